"""The projection started in the past, beside the deaths that were then registered."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.parallel import in_parallel
from lifespanlab.engine.models.calibration.past_projections import DECADE, LEADS, calibrate
from lifespanlab.engine.models.calibration.register import Register
from lifespanlab.engine.models.projection.cohorts import medium_entrants
from lifespanlab.engine.models.projection.countries import by_key

# The ends of a 95% interval then rest on 25 draws each.
_DRAWS = 1000
# With more countries than this, several are left out at a time, which is quicker and no easier.
_MOST_FOLDS = 12
_SPAN = LEADS * DECADE


@dataclass(frozen=True, eq=False)
class Backtest:
    """One entry for each registered period after the base year. `projected[period, year]` is uncalibrated."""

    dataset: Populations
    base: int
    seed: int
    keys: Array
    countries: Array
    blocks: Array
    registered: Array
    projected: Array
    years: tuple[int, int]

    @property
    def uncalibrated(self) -> Array:
        return self.projected.sum(axis=1)

    def _expected(self, register: Register, keys: Array) -> Array:
        """By [draw, period], for these countries. NaN for others, and if the register has nothing to calibrate on."""
        expected = np.full((_DRAWS, len(self.keys)), np.nan)
        ahead = np.flatnonzero(self.projected.any(axis=0))
        if calibration := calibrate(self.dataset, register, self.base, _DRAWS, self.seed):
            for key in keys:
                ratios, _ = calibration.ratios(key, self.base, self.base + ahead)
                expected[:, self.keys == key] = ratios @ self.projected[self.keys == key][:, ahead].T
        return expected

    def _deaths(self, expected: Array) -> Array:
        drawn = np.random.default_rng([self.seed, 5]).poisson(np.nan_to_num(expected))
        return np.where(np.isnan(expected), np.nan, drawn)

    @derived(of="self", keep=1)
    def calibrated(self, register: Register) -> Array:
        """Predicted deaths by [draw, period]. NaN where the register has nothing to calibrate on."""
        return self._deaths(self._expected(register, np.unique(self.keys)))

    @derived(of="self", keep=1)
    def left_out(self, register: Register) -> Array:
        """The same, with each country's calibration blind to that country's deaths."""
        keys = np.unique(self.keys)
        folds = [keys[fold::_MOST_FOLDS] for fold in range(min(len(keys), _MOST_FOLDS))]
        blind = in_parallel(
            lambda fold: self._expected(register.without(*fold), fold), folds, "Leaving out each country"
        )
        return self._deaths(reduce(np.fmax, blind))


@derived(of="dataset", keep=2)
def backtest(dataset: Populations, register: Register, base: int, seed: int) -> Backtest | None:
    """None if the register has no period that a projection from `base` covers."""
    names = by_key(dataset)
    periods = [
        period
        for period in register.periods
        if period.country in names and base <= period.entry_years[0] and period.entry_years[-1] < base + _SPAN
    ]
    if not periods:
        return None
    projected = np.zeros((len(periods), _SPAN))
    for row, period in zip(projected, periods, strict=True):
        ahead = period.entry_years - base
        row[ahead] = medium_entrants(dataset, names[period.country], base, _SPAN)[ahead]
    keys, first_years, last_years, deaths, _ = map(np.array, zip(*periods, strict=True))
    blocks = np.array([period.block for period in periods])
    countries, years = np.array([names[key] for key in keys]), (first_years.min(), last_years.max())
    return Backtest(dataset, base, seed, keys, countries, blocks, deaths, projected, years)
