"""A probabilistic cohort-component projection of the people who reach 110."""

import zlib
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from lifespanlab.engine.analyses.mrad.calibration import Calibration
from lifespanlab.engine.analyses.mrad.cohorts import LONGEST_REACH, cohort_hazards, medium_entrants
from lifespanlab.engine.analyses.mrad.countries import KEPT_COUNTRIES, seed_name
from lifespanlab.engine.analyses.mrad.shocks import Shocks, past_shocks, teachers, wander
from lifespanlab.engine.analyses.mrad.straying import strayings
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.parallel import in_parallel
from lifespanlab.engine.framework.progress import checkpoint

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

    def expectancy(self, country: str, probabilities: tuple[float, ...], years: int) -> Array:
        """Quantiles of life expectancy at birth, by [sex, probability, year]."""
        spread = np.quantile(self.deviations(country)[:, :years], probabilities, axis=0).T
        return np.array([each.expectancy(spread) for each in strayings(self.dataset, country, self.base)])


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


@lru_cache(KEPT_COUNTRIES)
def _entrants(futures: Futures, country: str) -> Array:
    """By [year, trajectory]."""
    deviations = np.ascontiguousarray(futures.deviations(country).T)
    years, entrants = len(deviations), np.zeros_like(deviations)
    for sex in strayings(futures.dataset, country, futures.base):
        checkpoint()
        hazards = cohort_hazards(sex.path[:years], sex.pattern, sex.shifts(deviations))
        entrants += sex.sizes[:years, None] * np.exp(-hazards)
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
    if years > LONGEST_REACH:
        reach = base + LONGEST_REACH
        raise InputError(f"From a population of {base}, the projection reaches {reach} at most; lower to_year.")
    futures = _futures(dataset, past_shocks(dataset, teachers(dataset, countries), draws, seed), base, years, seed)
    uncalibrated, expected, medium = np.zeros((years, draws)), np.zeros((years, draws)), {}
    with closing(in_parallel(partial(_entrants, futures), countries, "Projecting each country")) as projected:
        for country in countries:
            # What needs no worker comes first, since they may still be busy.
            medium[country] = medium_entrants(dataset, country, base, LONGEST_REACH)[:years]
            if calibration:
                ratios, typical = calibration.ratios(country, base, base + np.arange(years))
                medium[country] = typical * medium[country]
            uncalibrated += (entrants := next(projected))
            if calibration:
                expected += ratios.T * entrants
    # Whole people, since chance alone matters in a small country.
    entrants = np.random.default_rng([seed, 2]).poisson(expected.T).astype(float) if calibration else uncalibrated.T
    return Projection(base, entrants, uncalibrated.T, medium, futures, calibration)
