"""How far future mortality may depart from the UN's medium path, learnt from how life expectancy moved in the past.

In a period of Δ years, the life expectancy at birth of country c gains

    pace(c) Δ + √Δ (σ Z + τ Z(c)),

where Z and Z(c) are standard normal shocks, one shared by all countries and one its own. Under Jeffreys priors σ² and
τ² have scaled inverse chi-squared posteriors. A deviation of life expectancy becomes death rates as in Lee and Carter:

    log μ(x, t) = medium log μ(x, t) − pattern(x) shift(t),

with the shift that gives that life expectancy. The pattern is the UN's own decline by age, which fades at high ages.
"""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.models.projection.cohorts import LONGEST_REACH, cohort_sizes
from lifespanlab.engine.models.projection.countries import KEPT_COUNTRIES
from lifespanlab.engine.models.projection.death_rates import hazard_paths, life_expectancy, log_hazards

# Single years outside this span show the catch-up after the war and the pandemic, which do not accumulate.
_ORDINARY_YEARS = (1952, 2020)
# Single years are thinned to this step, since year-to-year noise does not accumulate either.
_STEP_YEARS = 5
# Fewer leave the variances under three degrees of freedom, and their posterior without a mean.
_FEWEST_PERIODS = 5
# The shifts at which life expectancy is tabulated, close together near none. The first and last are caps.
_SHIFTS = np.sinh(np.linspace(-2, 2, 17))
# The pattern of decline averages 1 at these ages, where most future gains in life expectancy lie.
_PATTERN_AGES = slice(60, 90)
# A little decline at every age, so that a table in which the UN foresees none is still uncertain.
_LEAST_DECLINE = 0.02
# Child mortality falls so fast that, unchecked, it would slow the series of `cohort_hazards` and add nothing.
_STEEPEST_DECLINE = 1.5


@dataclass(frozen=True, eq=False)
class Shocks:
    """Posterior draws of σ² (`shared`) and τ² (`own`), estimated from a past of `span` years."""

    shared: Array
    own: Array
    span: float


def fit_shocks(times: Array, expectancy: Array, draws: int, rng: np.random.Generator) -> Shocks:
    """`expectancy[country, sex, time]` is life expectancy at birth. The sexes count as one observation."""
    steps, span = np.diff(times), float(times[-1] - times[0])
    pace = (expectancy[..., -1:] - expectancy[..., :1]) / span
    residuals = (np.diff(expectancy) - pace * steps) / np.sqrt(steps)
    countries, degrees = len(expectancy), len(steps) - 1
    common = residuals.mean(axis=0)
    together = (common**2).mean(axis=0).sum() / rng.chisquare(degrees, draws)
    if countries == 1:
        return Shocks(np.zeros(draws), together, span)
    own = ((residuals - common) ** 2).mean(axis=1).sum() / rng.chisquare(degrees * (countries - 1), draws)
    return Shocks(np.maximum(together - own / countries, 0), own, span)


def past_shocks(dataset: Populations, countries: tuple[str, ...], draws: int, seed: int) -> Shocks:
    times = dataset.grids["mxF"].times
    ordinary = np.flatnonzero((times > _ORDINARY_YEARS[0]) & (times < _ORDINARY_YEARS[1]))
    stride = max(1, round(_STEP_YEARS / np.diff(times, append=np.inf)[0]))
    past = np.sort(ordinary[::-stride])
    if len(past) < _FEWEST_PERIODS:
        raise InputError(f"{dataset.label} needs death rates for at least five periods before 2020 to learn from.")
    surfaces = [log_hazards(dataset, country)[1] for country in countries]
    expectancy = np.array([life_expectancy(np.exp(surface[:, past])) for surface in surfaces])
    return fit_shocks(times[past], expectancy, draws, np.random.default_rng([seed, 0]))


def random_walks(variance: Array, span: float, times: Array, rng: np.random.Generator) -> Array:
    """Random walks from time zero, whose pace is as uncertain as `span` years of data leave it."""
    lengths = np.diff(times, prepend=0)
    walk = np.cumsum(rng.standard_normal((len(variance), len(times))) * np.sqrt(lengths), axis=1)
    drift = rng.standard_normal((len(variance), 1)) / np.sqrt(span) * times
    return np.sqrt(variance)[:, None] * (walk + drift)


@dataclass(frozen=True, eq=False)
class Mortality:
    """One sex of one country, as far ahead as any horizon. `sizes` are those of `cohort_sizes`.

    `path[year, age]` is the medium log hazard, and `gains[year, shift]` what each of `_SHIFTS` adds to life expectancy.
    """

    sizes: Array
    path: Array
    pattern: Array
    gains: Array

    def shifts(self, deviations: Array) -> Array:
        """Those that move life expectancy by `deviations[year, row]`."""
        return np.array([np.interp(row, gains, _SHIFTS) for row, gains in zip(deviations, self.gains, strict=False)])

    def expectancy(self, deviations: Array) -> Array:
        """At birth, by [row, year]."""
        lowered = self.path[: len(deviations)] - self.shifts(deviations).T[..., None] * self.pattern
        return life_expectancy(np.exp(lowered))


@derived(of="dataset", keep=KEPT_COUNTRIES)
def mortality_by_sex(dataset: Populations, country: str, base: int) -> list[Mortality]:
    paths, found = hazard_paths(dataset, country, base, LONGEST_REACH), []
    last_tables = log_hazards(dataset, country)[1][:, -1]
    for sizes, path, last in zip(cohort_sizes(dataset, country, base, paths), paths, last_tables, strict=True):
        checkpoint()
        hazard = np.exp(path)
        decline = np.maximum(path[0] - last, 0) + _LEAST_DECLINE * np.maximum(1 - hazard[0], 0)
        pattern = np.minimum(decline / decline[_PATTERN_AGES].mean(), _STEEPEST_DECLINE)
        shifted = np.array([life_expectancy(hazard * np.exp(-shift * pattern)) for shift in _SHIFTS])
        found.append(Mortality(sizes, path, pattern, (shifted - life_expectancy(hazard)).T))
    return found
