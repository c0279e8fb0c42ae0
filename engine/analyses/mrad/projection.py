"""A cohort-component projection of the people who reach 110. All of them are alive today, so it needs no births."""

import zlib
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.mrad.mortality import AGES, country_values, interpolation, life_expectancy, log_hazards
from lifespanlab.engine.analyses.mrad.shocks import Shocks, fit_shocks, wander
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.progress import tracked

IDL_COUNTRIES = (
    "Austria", "Belgium", "Canada", "Denmark", "Finland", "France", "Germany", "Japan", "Norway", "Spain", "Sweden",
    "United Kingdom", "United States",
)  # fmt: skip
SPREAD_PROBABILITIES = (0.025, 0.1, 0.5, 0.9, 0.975)
_ALIASES = {"united states of america": "united states", "usa": "united states", "uk": "united kingdom"}
_TABLES = ("popF", "popM", "mxF", "mxM")
# Later figures in UN tables are themselves projections.
_LAST_ESTIMATE = 2024
# Single years outside this span show the catch-up after the war and the pandemic, which do not accumulate.
_ORDINARY_YEARS = (1952, 2020)
_SHIFTS = np.sinh(np.linspace(-2, 2, 17))


@dataclass(frozen=True, eq=False)
class Projection:
    """`entrants[trajectory, k]` people reach 110 in the year from `base + k`.

    `expectancy[country][sex, probability, k]` holds quantiles of life expectancy at birth in that year.
    """

    base: int
    entrants: Array
    medium: dict[str, Array]
    expectancy: dict[str, Array]
    shocks: Shocks


def _key(name: str) -> str:
    return _ALIASES.get(name.casefold(), name.casefold())


def is_idl_country(name: str) -> bool:
    return _key(name) in map(_key, IDL_COUNTRIES)


def available_countries(dataset: Populations) -> tuple[str, ...]:
    if missing := [table for table in _TABLES if table not in dataset.grids]:
        raise InputError(f"The projection needs popF, popM, mxF and mxM; {dataset.label} lacks {listed(missing)}.")
    return dataset.grids["popF"].countries


def choose_countries(dataset: Populations, wanted: tuple[str, ...]) -> tuple[str, ...]:
    present = {_key(name): name for name in available_countries(dataset)}
    if [name.casefold() for name in wanted] == ["all"]:
        return tuple(present.values())
    for name in wanted:
        if _key(name) not in present:
            raise InputError(
                f"Setting countries: {dataset.label} has no '{name}'. It has {listed(list(present.values()))}."
            )
    chosen = sorted({present[_key(name)] for name in wanted or IDL_COUNTRIES if _key(name) in present})
    if not chosen:
        raise InputError(
            f"{dataset.label} has none of the IDL countries by name. Name others in the setting countries."
        )
    return tuple(chosen)


def base_year(dataset: Populations, from_year: int) -> int:
    years = np.intersect1d(dataset.grids["popF"].times, dataset.grids["popM"].times)
    if not (usable := years[years <= min(from_year, _LAST_ESTIMATE)]).size:
        raise InputError(
            f"{dataset.label} has no population for both sexes in {min(from_year, _LAST_ESTIMATE)} or before."
        )
    return int(usable[-1])


def _past_shocks(dataset: Populations, chosen: tuple[str, ...], draws: int, seed: int) -> Shocks:
    """From the IDL countries where the data has them: wars and famines elsewhere say little about the very old."""
    teachers = [name for name in dataset.grids["mxF"].countries if is_idl_country(name)] or list(chosen)
    surfaces = [log_hazards(dataset, country) for country in teachers]
    times = surfaces[0][0]
    # Single years are thinned to five, since year-to-year noise does not accumulate.
    past = np.flatnonzero((times > _ORDINARY_YEARS[0]) & (times < _ORDINARY_YEARS[1]))
    past = past[:: -max(1, round(5 / np.diff(times, append=np.inf)[0]))][::-1]
    if len(past) < 5:
        raise InputError(f"{dataset.label} needs death rates for at least five periods before 2020 to learn from.")
    expectancy = np.array([life_expectancy(logs[:, past]) for _, logs in surfaces])
    return fit_shocks(times[past], expectancy, draws, np.random.default_rng([seed, 0]))


def _single_ages(dataset: Populations, table: str, country: str, base: int, log_hazard: Array) -> Array:
    """Each age group is shared out by the life table's survivors, bent until neighbouring groups join smoothly."""
    grid, values = country_values(dataset, table, country)
    groups = values[list(grid.times).index(base)]
    if np.isnan(groups[grid.ages <= 95]).any():
        raise InputError(f"The table {table} of {dataset.label} lacks some ages of {country} in {base}.")
    hazard = np.exp(log_hazard)
    survivors = np.exp(hazard / 2 - np.cumsum(hazard))
    group = np.searchsorted(grid.ages, AGES) - 1
    totals = 1000 * np.nan_to_num(groups)
    for _ in range(4):
        sums = np.bincount(group, survivors)
        middles, misfit = np.bincount(group, survivors * AGES) / sums, np.log(np.maximum(totals, 1e-3) / sums)
        # Past the last group's middle, cohorts go on shrinking at the same pace.
        beyond = (misfit[-1] - misfit[-2]) / (middles[-1] - middles[-2]) * np.maximum(AGES - middles[-1], 0)
        survivors = survivors * np.exp(np.interp(AGES, middles, misfit) + np.minimum(beyond, 0))
    return totals[group] * survivors / np.bincount(group, survivors)[group]


def _along_cohorts(by_year_and_age: Array) -> Array:
    """Values by [year, cohort], at the age that the cohort reaching 110 in year k has at the year's middle."""
    year, cohort = np.indices((len(by_year_and_age), len(by_year_and_age)))
    age = np.minimum(110 - cohort + year, 110)
    return (by_year_and_age[year, age - 1] + by_year_and_age[year, age]) / 2


def cohort_hazards(log_hazard: Array, pattern: Array, shifts: Array) -> Array:
    """Cumulative hazard to 110 by [trajectory, cohort], when the log hazard is lowered by pattern × shift.

    Expanding the exponential as a series turns the sum over years into matrix products.
    """
    years = len(log_hazard)
    term = np.exp(_along_cohorts(log_hazard)) * (np.triu(np.ones((years, years)), 1) + 0.5 * np.eye(years))
    lowering, power = -_along_cohorts(np.tile(pattern, (years, 1))), np.ones_like(shifts)
    total = power @ term
    for order in range(1, 40):
        term, power = term * lowering / order, power * shifts
        if (np.abs(power).max(axis=0) @ np.abs(term)).max() < 1e-4:
            break
        total += power @ term
    return total


@lru_cache(maxsize=2)
def project(
    dataset: Populations, countries: tuple[str, ...], base: int, last_year: int, draws: int, seed: int
) -> Projection:
    years = last_year - base
    if years > 109:
        raise InputError(f"From a population of {base}, the projection reaches {base + 109} at most; lower to_year.")
    shocks = _past_shocks(dataset, countries, draws, seed)
    middles, known = base + 0.5 + np.arange(years), dataset.grids["mxF"].times
    # Uncertainty starts to grow at the last death rates that were observed, not at the base year.
    elapsed = middles - known[known <= middles[0]].max(initial=base - 10)
    shared = wander(shocks.shared, shocks.span, elapsed, np.random.default_rng([seed, 1]))
    entrants, medium, expectancy = np.zeros((draws, years)), {}, {}
    for country in tracked(countries, "Projecting each country"):
        own = np.random.default_rng([seed, zlib.crc32(_key(country).encode())])
        deviation = (shared + wander(shocks.own, shocks.span, elapsed, own)).T
        spread = np.quantile(deviation, SPREAD_PROBABILITIES, axis=1)
        times, surfaces = log_hazards(dataset, country)
        paths = interpolation(middles, times) @ surfaces
        medium[country], expectancy[country] = np.zeros(years), np.empty((2, *spread.shape))
        for sex, table in enumerate(("popF", "popM")):
            path = paths[sex]
            # Straying follows the UN's own age pattern of decline, which fades at the highest ages.
            pattern = np.maximum(path[0] - surfaces[sex, -1], 0) + 0.02 * np.maximum(1 - np.exp(path[0]), 0)
            pattern = np.minimum(pattern / pattern[60:90].mean(), 1.5)
            reached = life_expectancy(path - _SHIFTS[:, None, None] * pattern).T
            gains = reached - reached[:, [len(_SHIFTS) // 2]]
            shifts = np.array([np.interp(row, gain, _SHIFTS) for row, gain in zip(deviation, gains, strict=True)]).T
            middle = [np.interp(row, gain, _SHIFTS) for row, gain in zip(spread.T, gains, strict=True)]
            expectancy[country][sex] = life_expectancy(path - np.array(middle).T[..., None] * pattern)
            cohorts = _single_ages(dataset, table, country, base, path[0])[109 - np.arange(years)]
            entrants += cohorts * np.exp(-cohort_hazards(path, pattern, shifts))
            medium[country] += cohorts * np.exp(-cohort_hazards(path, pattern, np.zeros((1, years)))[0])
    return Projection(base, entrants, medium, expectancy, shocks)
