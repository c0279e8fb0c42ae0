"""How far life expectancy may stray from the UN's medium path, learnt from how it moved in the past.

Each country's gain in a period is its own mean pace, plus a shock shared by all countries, plus one of its
own. Under Jeffreys priors the two variances have scaled inverse chi-squared posteriors.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.mrad.countries import is_idl_country
from lifespanlab.engine.analyses.mrad.mortality import life_expectancy, log_hazards
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError

# Single years outside this span show the catch-up after the war and the pandemic, which do not accumulate.
_ORDINARY_YEARS = (1952, 2020)
# Single years are thinned to this step, since year-to-year noise does not accumulate either.
_STEP_YEARS = 5
# Fewer leave the variances under three degrees of freedom, and their posterior without a mean.
_FEWEST_PERIODS = 5


@dataclass(frozen=True, eq=False)
class Shocks:
    """Posterior draws of the variances per year, estimated from a past of `span` years."""

    shared: Array
    own: Array
    span: float


def fit_shocks(times: Array, expectancy: Array, draws: int, rng: np.random.Generator) -> Shocks:
    """`expectancy[country, sex, time]` is life expectancy at birth. The sexes count as one observation."""
    steps, span = np.diff(times), float(times[-1] - times[0])
    pace = (expectancy[..., -1:] - expectancy[..., :1]) / span
    surprises = (np.diff(expectancy) - pace * steps) / np.sqrt(steps)
    countries, degrees = len(expectancy), len(steps) - 1
    common = surprises.mean(axis=0)
    together = (common**2).mean(axis=0).sum() / rng.chisquare(degrees, draws)
    if countries == 1:
        return Shocks(np.zeros(draws), together, span)
    own = ((surprises - common) ** 2).mean(axis=1).sum() / rng.chisquare(degrees * (countries - 1), draws)
    return Shocks(np.maximum(together - own / countries, 0), own, span)


def teachers(dataset: Populations, chosen: tuple[str, ...]) -> tuple[str, ...]:
    """The IDL countries where the data has them: wars and famines elsewhere say little about the very old."""
    return tuple(name for name in dataset.grids["mxF"].countries if is_idl_country(name)) or chosen


@lru_cache(maxsize=4)
def past_shocks(dataset: Populations, countries: tuple[str, ...], draws: int, seed: int) -> Shocks:
    times = dataset.grids["mxF"].times
    ordinary = np.flatnonzero((times > _ORDINARY_YEARS[0]) & (times < _ORDINARY_YEARS[1]))
    table_step = np.diff(times, append=np.inf)[0]
    stride = max(1, round(_STEP_YEARS / table_step))
    latest_first = ordinary[::-stride]
    past = latest_first[::-1]
    if len(past) < _FEWEST_PERIODS:
        raise InputError(f"{dataset.label} needs death rates for at least five periods before 2020 to learn from.")
    surfaces = [log_hazards(dataset, country)[1] for country in countries]
    expectancy = np.array([life_expectancy(np.exp(surface[:, past])) for surface in surfaces])
    return fit_shocks(times[past], expectancy, draws, np.random.default_rng([seed, 0]))


def wander(variance: Array, span: float, times: Array, rng: np.random.Generator) -> Array:
    """Random walks from time zero, whose pace is as uncertain as `span` years of data leave it."""
    lengths = np.diff(times, prepend=0)
    walk = np.cumsum(rng.standard_normal((len(variance), len(times))) * np.sqrt(lengths), axis=1)
    drift = rng.standard_normal((len(variance), 1)) / np.sqrt(span) * times
    return np.sqrt(variance)[:, None] * (walk + drift)
