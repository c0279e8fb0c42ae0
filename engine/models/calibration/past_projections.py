"""How far the projection errs, learnt by starting it in the past on the same UN tables.

Its error depends on how far ahead it looks. In the first decade those who reach 110 were centenarians in the base
year, whose number and ages are least certain; later ones pass through the whole Kannisto closure. So each decade of
lead is calibrated on past projections that looked as far ahead.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.models.calibration.ratio_model import BlockCounts, RatioPosterior, block_of, fit_ratios
from lifespanlab.engine.models.calibration.register import EXAGGERATED, DeathTotal, Register
from lifespanlab.engine.models.projection.cohorts import base_years, medium_entrants
from lifespanlab.engine.models.projection.countries import KEPT_COUNTRIES, by_key, country_key

DECADE = 10
# Past the third decade of lead the base year no longer shows: everyone was under 90 in it.
LEADS = 3
# A cell in which the projection expects almost nobody cannot measure a ratio.
_FEWEST_EXPECTED = 0.1


def lead_of(base: int, years: Array) -> Array:
    return np.clip((years - base) // DECADE, 0, LEADS - 1)


@derived(of="dataset", keep=256)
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


@derived(of="dataset", keep=64)
def _cells(dataset: Populations, periods: tuple[DeathTotal, ...], base: int, lead: int) -> BlockCounts:
    names = by_key(dataset)
    members: dict[tuple[str, int], dict[DeathTotal, float]] = defaultdict(dict)
    for period in periods:
        if period.country in names:
            projected = projected_in_past(dataset, names[period.country], base, lead, period.entry_years).sum()
            if np.isfinite(projected):
                members[period.country, period.block][period] = projected
    members = {cell: within for cell, within in members.items() if sum(within.values()) > _FEWEST_EXPECTED}
    return BlockCounts(
        countries=np.array([country for country, _ in members], dtype=str),
        blocks=np.array([block for _, block in members], dtype=int),
        deaths=np.array([sum(period.deaths for period in within) for within in members.values()]),
        projected=np.array([sum(within.values()) for within in members.values()]),
    )


@dataclass(frozen=True, eq=False)
class Calibration:
    """`cells[lead]` is what each decade of lead learns from. `periods` are the counts that were used.

    The USA's validated deaths are in `apart[lead]`. They are far fewer than projected, because the UN's population
    shares the register's exaggerated ages, and that says nothing of how much other countries differ.
    """

    cells: tuple[BlockCounts, ...]
    apart: tuple[BlockCounts, ...]
    periods: tuple[DeathTotal, ...]
    draws: int
    seed: int

    @property
    def countries(self) -> set[str]:
        return {period.country for period in self.periods}

    @property
    def years(self) -> tuple[int, int]:
        return min(period.first_year for period in self.periods), max(period.last_year for period in self.periods)

    @derived(of="self", keep=LEADS)
    def _posterior(self, cells: BlockCounts) -> RatioPosterior:
        return fit_ratios(cells, self.draws, self.seed)

    @derived(of="self", keep=KEPT_COUNTRIES * LEADS)
    def _log_ratios(self, country: str, lead: int, first_block: int, last_block: int) -> Array:
        posterior, apart = self._posterior(self.cells[lead]), self.apart[lead]
        logs = posterior.log_ratios_apart(apart) if country in apart.countries else posterior.log_ratios(country)
        return logs[:, first_block : last_block + 1].T.copy()

    def ratios(self, country: str, base: int, years: Array) -> tuple[Array, Array]:
        """True over projected people reaching 110, by [draw, year], and its median by year."""
        leads, blocks = lead_of(base, years), block_of(years)
        drawn, median = np.empty((len(years), self.draws)), np.empty(len(years))
        for lead in np.unique(leads):
            within = blocks[leads == lead]
            logs, rows = self._log_ratios(country_key(country), lead, within.min(), within.max()), within - within.min()
            drawn[leads == lead], median[leads == lead] = np.exp(logs)[rows], np.exp(logs.mean(axis=1))[rows]
        return drawn.T, median


def _by_lead(dataset: Populations, periods: tuple[DeathTotal, ...], base: int) -> tuple[BlockCounts, ...]:
    """Tables that start late have no old projections; the nearest lead that they do have stands in."""
    found = [_cells(dataset, periods, base % DECADE, lead) for lead in range(LEADS)]
    filled = [lead for lead, cells in enumerate(found) if cells.deaths.size] or [0]
    return tuple(found[filled[np.abs(np.subtract(filled, lead)).argmin()]] for lead in range(LEADS))


def calibrate(dataset: Populations, register: Register, base: int, draws: int, seed: int) -> Calibration | None:
    """None if no past projection from these tables meets any of the register's counts."""
    pooled = _by_lead(dataset, register.without(EXAGGERATED).periods, base)
    apart = _by_lead(dataset, tuple(period for period in register.periods if period.country == EXAGGERATED), base)
    used = {cell for cells in pooled + apart for cell in zip(cells.countries, cells.blocks, strict=True)}
    periods = tuple(period for period in register.periods if (period.country, period.block) in used)
    return Calibration(pooled, apart, periods, draws, seed) if periods else None
