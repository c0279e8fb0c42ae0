"""How far the projection errs, learnt by starting it in the past on the same UN tables.

Its error depends on how far ahead it looks. In the first decade those who reach 110 were centenarians in the base
year, whose number and ages are least certain; later ones pass through the whole Kannisto closure. So each decade of
lead is calibrated on past projections that looked as far ahead.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from lifespanlab.engine.analyses.mrad.cohorts import LONGEST_REACH, base_years, medium_entrants
from lifespanlab.engine.analyses.mrad.countries import KEPT_COUNTRIES, by_key, country_key
from lifespanlab.engine.analyses.mrad.ratios import Cells, RatioPosterior, block_of, fit_ratios
from lifespanlab.engine.analyses.mrad.register import Period, Register
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.progress import checkpoint

DECADE = 10
# Past the third decade of lead the base year no longer shows: everyone was under 90 in it.
LEADS = 3
# A cell in which the projection expects almost nobody cannot measure a ratio.
_FEWEST_EXPECTED = 0.1


def lead_of(base: int, years: Array) -> Array:
    return np.clip((years - base) // DECADE, 0, LEADS - 1)


@lru_cache(maxsize=256)
def _past_projections(dataset: Populations, country: str, phase: int) -> dict[tuple[int, int], float]:
    """People reaching 110 by (lead, year), projected from the base years that end in the digit `phase`."""
    checkpoint()
    projected: dict[tuple[int, int], float] = {}
    for base in base_years(dataset):
        if base % DECADE == phase:
            try:
                entrants = medium_entrants(dataset, country, base, LEADS * DECADE)
            except InputError:
                continue  # A gap in the tables costs the calibration those years, and is no fault of the forecast.
            projected |= {(ahead // DECADE, base + ahead): people for ahead, people in enumerate(entrants)}
    return projected


def projected_in_past(dataset: Populations, country: str, base: int, lead: int, years: Array) -> Array:
    """From base years a whole number of decades from `base`, `lead` decades ahead. NaN where there is none."""
    projected = _past_projections(dataset, country, base % DECADE)
    return np.array([projected.get((lead, year), np.nan) for year in years])


@lru_cache(maxsize=96)
def _cells(dataset: Populations, periods: tuple[Period, ...], base: int, lead: int) -> tuple[Cells, list[Period]]:
    """With the periods that went into them."""
    names = by_key(dataset)
    members: dict[tuple[str, int], dict[Period, float]] = defaultdict(dict)
    blocks = block_of(np.array([period.middle_entry_year for period in periods])).tolist()
    for period, block in zip(periods, blocks, strict=True):
        if period.country in names:
            projected = projected_in_past(dataset, names[period.country], base, lead, period.entry_years).sum()
            if np.isfinite(projected):
                members[period.country, block][period] = projected
    members = {cell: within for cell, within in members.items() if sum(within.values()) > _FEWEST_EXPECTED}
    cells = Cells(
        countries=np.array([country for country, _ in members]),
        blocks=np.array([block for _, block in members]),
        deaths=np.array([sum(period.deaths for period in within) for within in members.values()]),
        projected=np.array([sum(within.values()) for within in members.values()]),
    )
    return cells, [period for within in members.values() for period in within]


@dataclass(frozen=True, eq=False)
class Calibration:
    """`cells[lead]` is what each decade of lead learns from. `periods` are the counts that were used."""

    cells: tuple[Cells, ...]
    periods: tuple[Period, ...]
    draws: int
    seed: int
    _fitted: dict[Cells, RatioPosterior] = field(default_factory=dict)

    @property
    def countries(self) -> set[str]:
        return {period.country for period in self.periods}

    @property
    def years(self) -> tuple[int, int]:
        return min(period.first_year for period in self.periods), max(period.last_year for period in self.periods)

    def posterior(self, lead: int) -> RatioPosterior:
        if (cells := self.cells[lead]) not in self._fitted:
            self._fitted[cells] = fit_ratios(cells, self.draws, self.seed)
        return self._fitted[cells]

    def ratios(self, country: str, base: int, years: Array) -> tuple[Array, Array]:
        """True over projected people reaching 110, by [draw, year], and its median by year."""
        leads, blocks = lead_of(base, years), block_of(years)
        drawn, median = np.empty((len(years), self.draws)), np.empty(len(years))
        for lead in np.unique(leads):
            within = leads == lead
            # The last lead is drawn as far as any horizon, so that another horizon finds it made.
            last = blocks[within].max(initial=block_of(np.array(base + LONGEST_REACH)) if lead == LEADS - 1 else 0)
            first = blocks[within].min()
            by_block, medians = self._drawn(country_key(country), lead, first, last)
            drawn[within], median[within] = by_block[blocks[within] - first], medians[blocks[within] - first]
        return drawn.T, median

    def _draw(self, country: str, lead: int, first: int, last: int) -> tuple[Array, Array]:
        """By [block, draw], for the blocks from `first` to `last`."""
        logs = self.posterior(lead).log_ratios(country, np.arange(first, last + 1)).T
        return np.exp(logs, order="C"), np.exp(logs.mean(axis=1))

    @cached_property
    def _drawn(self) -> Callable[[str, int, int, int], tuple[Array, Array]]:
        """A cache of its own, which no other calibration can fill."""
        return lru_cache(KEPT_COUNTRIES * LEADS)(self._draw)


def calibrate(
    dataset: Populations, register: Register, base: int, draws: int, seed: int, hindcast: bool = False
) -> Calibration | None:
    """None if no past projection from these tables meets any of the register's counts."""
    return (_for_hindcasts if hindcast else _for_forecasts)(dataset, register, base % DECADE, draws, seed)


def _calibrate(dataset: Populations, register: Register, phase: int, draws: int, seed: int) -> Calibration | None:
    found = [_cells(dataset, register.periods, phase, lead) for lead in range(LEADS)]
    if not (filled := [lead for lead, (_, used) in enumerate(found) if used]):
        return None
    # Tables that start late have no old projections; the nearest lead that they do have stands in.
    nearest = [filled[np.abs(np.subtract(filled, lead)).argmin()] for lead in range(LEADS)]
    periods = sorted({period for _, used in found for period in used})
    return Calibration(tuple(found[lead][0] for lead in nearest), tuple(periods), draws, seed)


# Kept apart, or the hindcasts' many small calibrations would push out the forecast's few large ones.
_for_forecasts, _for_hindcasts = lru_cache(maxsize=4)(_calibrate), lru_cache(maxsize=24)(_calibrate)
