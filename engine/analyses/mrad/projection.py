"""A probabilistic cohort-component projection of the people who reach 110."""

import zlib
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.mrad.calibration import Calibration
from lifespanlab.engine.analyses.mrad.cohorts import ENTRY_AGE, cohort_hazards, cohort_sizes, medium_entrants
from lifespanlab.engine.analyses.mrad.countries import seed_name
from lifespanlab.engine.analyses.mrad.mortality import hazard_paths, life_expectancy, log_hazards
from lifespanlab.engine.analyses.mrad.shocks import Shocks, past_shocks, teachers, wander
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.progress import checkpoint, tracked

# Shifts of the log hazard at which life expectancy is tabulated: close together near none, and wide enough for all.
_SHIFTS = np.sinh(np.linspace(-2, 2, 17))
_NO_SHIFT = len(_SHIFTS) // 2
# The pattern of decline averages 1 at these ages, where most future gains in life expectancy lie.
_PATTERN_AGES = slice(60, 90)
# A little decline at every age, so that a table in which the UN foresees none can still stray.
_LEAST_DECLINE = 0.02
# Child mortality falls so fast that, unchecked, it would slow the series of `cohort_hazards` and add nothing.
_STEEPEST_DECLINE = 1.5
# Where the tables start after the base year, the last observed rates are taken to be this many years old.
_AGE_OF_MISSING_RATES = 10


@dataclass(frozen=True, eq=False)
class Futures:
    """What the simulated futures of all countries share. `shared[trajectory, k]` is in years of life expectancy."""

    dataset: Populations
    base: int
    seed: int
    shocks: Shocks
    elapsed: Array
    shared: Array

    def deviations(self, country: str) -> Array:
        """Of life expectancy from the medium path, by [trajectory, year]."""
        rng = np.random.default_rng([self.seed, zlib.crc32(seed_name(country).encode())])
        return self.shared + wander(self.shocks.own, self.shocks.span, self.elapsed, rng)

    def paths(self, country: str) -> Array:
        return hazard_paths(self.dataset, country, self.base, len(self.elapsed))

    def straying(self, country: str, sex: int, path: Array, deviations: Array) -> tuple[Array, Array]:
        """An age pattern, and the shifts along it by [row, year] that move life expectancy by `deviations`."""
        # Straying follows the UN's own age pattern of decline, which fades at the highest ages.
        first, last = path[0], log_hazards(self.dataset, country)[1][sex, -1]
        decline = np.maximum(first - last, 0) + _LEAST_DECLINE * np.maximum(1 - np.exp(first), 0)
        pattern = np.minimum(decline / decline[_PATTERN_AGES].mean(), _STEEPEST_DECLINE)
        expectancy = life_expectancy(path - _SHIFTS[:, None, None] * pattern)
        gains = expectancy - expectancy[_NO_SHIFT]
        shifts = [np.interp(wanted, gain, _SHIFTS) for wanted, gain in zip(deviations.T, gains.T, strict=True)]
        return pattern, np.array(shifts).T

    def expectancy(self, country: str, probabilities: tuple[float, ...]) -> Array:
        """Quantiles of life expectancy at birth, by [sex, probability, year]."""
        spread, quantiles = np.quantile(self.deviations(country), probabilities, axis=0), []
        for sex, path in enumerate(self.paths(country)):
            pattern, shifts = self.straying(country, sex, path, spread)
            quantiles.append(life_expectancy(path - shifts[..., None] * pattern))
        return np.array(quantiles)


@dataclass(frozen=True, eq=False)
class Projection:
    """`entrants[trajectory, k]` people reach 110 in the year from `base + k`, and `medium[country][k]` at its centre.

    `uncalibrated` is `entrants` by the paper's method; without a calibration the two are the same.
    """

    base: int
    entrants: Array
    uncalibrated: Array
    medium: dict[str, Array]
    futures: Futures
    calibration: Calibration | None


@lru_cache(maxsize=2)
def _futures(dataset: Populations, shocks: Shocks, base: int, years: int, seed: int) -> Futures:
    middles, known = base + 0.5 + np.arange(years), dataset.grids["mxF"].times
    # Uncertainty starts to grow at the last death rates that were observed, not at the base year.
    last_observed = known[known <= middles[0]].max(initial=base - _AGE_OF_MISSING_RATES)
    elapsed = middles - last_observed
    shared = wander(shocks.shared, shocks.span, elapsed, np.random.default_rng([seed, 1]))
    return Futures(dataset, base, seed, shocks, elapsed, shared)


# Kept by country, so that a change of countries projects only the new ones.
@lru_cache(maxsize=28)
def _entrants(futures: Futures, country: str) -> Array:
    deviations, paths = futures.deviations(country), futures.paths(country)
    sizes, entrants = cohort_sizes(futures.dataset, country, futures.base, paths), np.zeros_like(deviations)
    for sex, path in enumerate(paths):
        checkpoint()
        pattern, shifts = futures.straying(country, sex, path, deviations)
        entrants += sizes[sex] * np.exp(-cohort_hazards(path, pattern, shifts))
    return entrants


@lru_cache(maxsize=2)
def project(
    dataset: Populations,
    countries: tuple[str, ...],
    base: int,
    last_year: int,
    draws: int,
    seed: int,
    calibration: Calibration | None = None,
) -> Projection:
    years = last_year - base
    if years >= ENTRY_AGE:
        reach = base + ENTRY_AGE - 1
        raise InputError(f"From a population of {base}, the projection reaches {reach} at most; lower to_year.")
    futures = _futures(dataset, past_shocks(dataset, teachers(dataset, countries), draws, seed), base, years, seed)
    uncalibrated, expected, medium = np.zeros((draws, years)), np.zeros((draws, years)), {}
    for country in tracked(countries, "Projecting each country"):
        entrants, medium[country] = _entrants(futures, country), medium_entrants(dataset, country, base, years)
        uncalibrated += entrants
        if calibration:
            ratios, typical = calibration.ratios(country, base, base + np.arange(years))
            expected += ratios * entrants
            medium[country] = typical * medium[country]
    # Whole people, since chance alone matters in a small country.
    entrants = np.random.default_rng([seed, 2]).poisson(expected).astype(float) if calibration else uncalibrated
    return Projection(base, entrants, uncalibrated, medium, futures, calibration)
