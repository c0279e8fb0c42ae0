"""Following the people alive in a base year to age 110. All of them are born already, so no births are needed.

With P(x) people of one sex aged x in the base year, and no migration, those who reach 110 in year k number

    N(k) = P(109 − k) exp(−H(k)),    H(k) = Σ μ(110 − k + t, t) over the years t = 0 … k,

where the last year counts half, since the cohort reaches 110 in its middle.
"""

import numpy as np

from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.models.projection.death_rates import AGES, country_values, hazard_paths

ENTRY_AGE = 110
# In years. Any further, and those who reach 110 would not yet have been born in the base year.
LONGEST_REACH = ENTRY_AGE - 1
# Later figures in UN tables are themselves projections.
LAST_ESTIMATE = 2024
# Early tables end with an open group under 100, so only the groups up to this age must be filled in.
_LAST_NEEDED_GROUP = 95
# Each round removes most of the steps that are left between age groups; four leave none that can be seen.
_SMOOTHING_ROUNDS = 4
# Stands in for an empty age group, whose logarithm is needed.
_FEWEST_PEOPLE = 1e-3
# The series stops when a term moves no cohort's survivors by more than this fraction. Forty terms always suffice.
_SERIES_TOLERANCE, _MOST_TERMS = 1e-4, 40
# Taken a few years at a time, the powers stay in the processor's cache, and cohorts already past 110 are skipped.
_YEARS_AT_ONCE = 10


def base_years(dataset: Populations) -> Array:
    """The years with an observed population of both sexes."""
    years = np.intersect1d(dataset.grids["popF"].times, dataset.grids["popM"].times)
    return years[years <= LAST_ESTIMATE].astype(int)


def _single_ages(dataset: Populations, table: str, country: str, base: int, log_hazard: Array) -> Array:
    """Each age group is shared out by the life table's survivors, bent until neighbouring groups join smoothly."""
    grid, values = country_values(dataset, table, country)
    thousands = values[list(grid.times).index(base)]
    if np.isnan(thousands[grid.ages <= _LAST_NEEDED_GROUP]).any():
        raise InputError(f"The table {table} of {dataset.label} lacks some ages of {country} in {base}.")
    hazard = np.exp(log_hazard)
    survivors = np.exp(hazard / 2 - np.cumsum(hazard))
    group = np.searchsorted(grid.ages, AGES) - 1
    people = 1000 * np.nan_to_num(thousands)
    for _ in range(_SMOOTHING_ROUNDS):
        sums = np.bincount(group, survivors)
        mean_ages = np.bincount(group, survivors * AGES) / sums
        misfit = np.log(np.maximum(people, _FEWEST_PEOPLE) / sums)
        # Past the last group's middle, cohorts go on shrinking at the same pace.
        pace = (misfit[-1] - misfit[-2]) / (mean_ages[-1] - mean_ages[-2])
        beyond = np.minimum(pace * np.maximum(AGES - mean_ages[-1], 0), 0)
        survivors = survivors * np.exp(np.interp(AGES, mean_ages, misfit) + beyond)
    return people[group] * survivors / np.bincount(group, survivors)[group]


def cohort_sizes(dataset: Populations, country: str, base: int, paths: Array) -> Array:
    """By sex, the people in the base year who would reach 110 in each year of `paths[sex, year, age]`."""
    ages = ENTRY_AGE - 1 - np.arange(paths.shape[1])
    tables = zip(("popF", "popM"), paths, strict=True)
    return np.array([_single_ages(dataset, table, country, base, path[0])[ages] for table, path in tables])


def _lexis_diagonals(years: int) -> tuple[Array, Array]:
    """By [year, cohort]: the age that the cohort reaching 110 in year k turns, and the part of the year that counts."""
    year, cohort = np.indices((years, years))
    return np.minimum(ENTRY_AGE - cohort + year, ENTRY_AGE), np.sign(cohort - year) / 2 + 0.5


def _at_birthdays(by_age: Array) -> Array:
    """From the middles of ages to their starts, along the last axis."""
    return (np.roll(by_age, 1, axis=-1) + by_age) / 2


def _yearly_hazards(log_hazard: Array) -> Array:
    """The hazard that each cohort meets, by [year, cohort]. It spends half of its last year under 110."""
    ages, time_lived = _lexis_diagonals(len(log_hazard))
    return np.exp(np.take_along_axis(_at_birthdays(log_hazard), ages, axis=1)) * time_lived


def _series(log_hazard: Array, pattern: Array, largest_shifts: Array) -> Array:
    """The coefficients of the yearly hazards in the powers of that year's shift, by [power, year, cohort]."""
    terms, lowering = [_yearly_hazards(log_hazard)], -_at_birthdays(pattern)[_lexis_diagonals(len(log_hazard))[0]]
    for order in range(1, _MOST_TERMS):
        term = terms[-1] * lowering / order
        if (largest_shifts**order @ np.abs(term)).max() < _SERIES_TOLERANCE:
            break
        terms.append(term)
    return np.array(terms)


def cohort_hazards(log_hazard: Array, pattern: Array, shifts: Array) -> Array:
    """H by [cohort, trajectory], if `log_hazard[year, age]` falls by `pattern[age]` × `shifts[year, trajectory]`.

    Expanding exp(−pattern × shift) as a power series turns the sum over years into matrix products.
    """
    series, total = _series(log_hazard, pattern, np.abs(shifts).max(axis=1)), np.zeros_like(shifts)
    for first in range(0, len(shifts), _YEARS_AT_ONCE):
        years = slice(first, first + _YEARS_AT_ONCE)
        powers = np.empty((len(series), *shifts[years].shape))
        powers[0] = 1
        for order in range(1, len(series)):
            np.multiply(powers[order - 1], shifts[years], out=powers[order])
        total[first:] += np.tensordot(series[:, years, first:], powers, ((0, 1), (0, 1)))
    return total


@derived(of="dataset", keep=512)
def medium_entrants(dataset: Populations, country: str, base: int, years: int) -> Array:
    """N(k) for both sexes together, in each year from `base`, at the UN's own death rates."""
    paths = hazard_paths(dataset, country, base, years)
    survival = np.exp([-_yearly_hazards(path).sum(axis=0) for path in paths])
    return (cohort_sizes(dataset, country, base, paths) * survival).sum(axis=0)
