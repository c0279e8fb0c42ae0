"""Trajectories of the number of people who reach 110 in each year, summed over countries."""

import zlib
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.parallel import in_parallel
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.models.projection.cohorts import LONGEST_REACH, cohort_hazards, medium_entrants
from lifespanlab.engine.models.projection.countries import KEPT_COUNTRIES, is_idl_country, seed_name
from lifespanlab.engine.models.projection.mortality_uncertainty import (
    Shocks,
    mortality_by_sex,
    past_shocks,
    random_walks,
)

# Where the tables start after the base year, the last observed rates are taken to be this many years old.
_AGE_OF_MISSING_RATES = 10
# For a country, a base year and later years: true over projected people by [trajectory, year], and its median by year.
Correction = Callable[[str, int, Array], tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class Futures:
    """Simulated mortality. `shared[trajectory, year]` is the deviation of life expectancy that all countries share."""

    dataset: Populations
    base: int
    seed: int
    shocks: Shocks
    elapsed: Array
    shared: Array

    def deviations(self, country: str) -> Array:
        """Of life expectancy from the medium path, by [trajectory, year]."""
        rng = np.random.default_rng([self.seed, zlib.crc32(seed_name(country).encode())])
        return self.shared + random_walks(self.shocks.own, self.shocks.span, self.elapsed, rng)

    def expectancy(self, country: str, probabilities: tuple[float, ...], years: int) -> Array:
        """Quantiles of life expectancy at birth, by [sex, probability, year]."""
        spread = np.quantile(self.deviations(country)[:, :years], probabilities, axis=0).T
        return np.array([sex.expectancy(spread) for sex in mortality_by_sex(self.dataset, country, self.base)])

    @derived(of="self", keep=KEPT_COUNTRIES)
    def entrants(self, country: str) -> Array:
        """The people expected to reach 110, by [trajectory, year]."""
        deviations = np.ascontiguousarray(self.deviations(country).T)
        years, entrants = len(deviations), np.zeros_like(deviations)
        for sex in mortality_by_sex(self.dataset, country, self.base):
            checkpoint()
            hazards = cohort_hazards(sex.path[:years], sex.pattern, sex.shifts(deviations))
            entrants += sex.sizes[:years, None] * np.exp(-hazards)
        return entrants.T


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


@derived(of="dataset", keep=2)
def _futures(dataset: Populations, peers: tuple[str, ...], base: int, years: int, draws: int, seed: int) -> Futures:
    middles, known = base + 0.5 + np.arange(years), dataset.grids["mxF"].times
    # Uncertainty starts to grow at the last death rates that were observed, not at the base year.
    last_observed = known[known <= middles[0]].max(initial=base - _AGE_OF_MISSING_RATES)
    shocks, elapsed = past_shocks(dataset, peers, draws, seed), middles - last_observed
    shared = random_walks(shocks.shared, shocks.span, elapsed, np.random.default_rng([seed, 1]))
    return Futures(dataset, base, seed, shocks, elapsed, shared)


@derived(of="dataset", keep=2)
def project(
    dataset: Populations,
    countries: tuple[str, ...],
    base: int,
    years: int,
    draws: int,
    seed: int,
    correction: Correction | None = None,
) -> Projection:
    """For so many `years` from `base`, which may be `LONGEST_REACH` at most."""
    # The IDL countries where the tables have them: wars and famines elsewhere say little about the very old.
    peers = tuple(filter(is_idl_country, dataset.grids["mxF"].countries)) or countries
    futures = _futures(dataset, peers, base, years, draws, seed)
    uncalibrated, expected, medium = np.zeros((years, draws)).T, np.zeros((years, draws)).T, {}
    with closing(in_parallel(futures.entrants, countries, "Projecting each country")) as projected:
        for country, entrants in zip(countries, projected, strict=True):
            uncalibrated += entrants
            medium[country] = medium_entrants(dataset, country, base, LONGEST_REACH)[:years]
            if correction:
                ratios, median = correction(country, base, base + np.arange(years))
                medium[country] = median * medium[country]
                expected += ratios * entrants
    # Whole people, since chance alone matters in a small country.
    entrants = np.random.default_rng([seed, 2]).poisson(expected).astype(float) if correction else uncalibrated
    return Projection(base, entrants, uncalibrated, medium, futures)
