"""Histories of titleholders like the observed one, under any law of mortality.

Holders' ages rise with the number of people who grow old, so a GEV fitted to them mostly describes that growth.
Their reigns do not: from the day of accession a holder is an ordinary life, watched from a known age. The statistic
is therefore the Pareto against the exponential, fitted to the reigns.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.evt.control.bending import pareto_bounds
from lifespanlab.engine.analyses.evt.control.laws import Law
from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.fitting import Model, Parameter, maximise

# Only the longest life of each short spell of births is drawn. At this density about 3% of holders are lost.
_SPELLS_PER_HOLDER = 16
# A simulated history may end with a holder born later than the last real one.
_LATER_YEARS = 6.0
# With fewer holders than this, the growth of the cohorts is taken as steady.
_ENOUGH_FOR_A_CURVE = 25
_NODES = 12


@dataclass(frozen=True, eq=False)
class Histories:
    """A row for each history, filled up with NaN. `entries` are the ages at accession, unknown for the first holder."""

    entries: Array
    ages: Array
    dead: Array


class Succession:
    """`holders` is the whole list in order, and `kept` marks those who are not left out. Times are in years."""

    noun = "histories"

    def __init__(self, holders: pd.DataFrame, kept: Array) -> None:
        self._born, self._until = (holders[name].to_numpy() / DAYS_PER_YEAR for name in ("born", "until"))
        ages, living = self._until - self._born, holders["living"].to_numpy()
        self._accession = np.append(np.nan, self._until[:-1] - self._born[1:])
        self.observed = Histories(self._accession[None], np.where(kept, ages, np.nan)[None], ~living[None])
        self.origin, self.highest = float(np.median(ages)), float(ages[kept].max())
        self.deaths = int((kept & ~living)[1:].sum())
        self.cells = _SPELLS_PER_HOLDER * len(holders)
        self._with_living = bool(living[-1])
        self._left_out_ranks = ranks_from_top(ages[None])[0, ~kept]

    def statistic(self, histories: Histories) -> Array:
        return pareto_bounds(histories.entries, histories.ages, histories.dead).statistic

    def fit(self, law: Law) -> Array:
        """The level of the hazard, then the coefficients of the log number of people a year who reach the origin."""
        entries, ages, dead = self.observed.entries[0], self.observed.ages[0], self.observed.dead[0]
        watched = np.isfinite(entries + ages)
        exposure = (law.cumulative(ages[watched]) - law.cumulative(entries[watched])).sum()
        level = dead[watched].sum() / exposure
        return np.append(level, self._growth(law, level))

    def _powers(self, born: Array) -> Array:
        """Outside the observed years of birth the cohorts stay as they were."""
        first, last = self._born[0], self._born[-1]
        position = np.clip(2 * (born - first) / (last - first) - 1, -1, 1)
        return position[:, None] ** np.arange(3 if len(self._born) >= _ENOUGH_FOR_A_CURVE else 2)

    def _growth(self, law: Law, level: float) -> Array:
        """At each death the successor was alive, and nobody born between the two was: a Poisson likelihood."""
        gaps = np.diff(self._born)
        between = self._born[:-1, None] + gaps[:, None] * (np.arange(_NODES) + 0.5) / _NODES
        # Someone left out may have outlived the limit that is being tried.
        ages_then = np.minimum(self._until[:-1, None] - between, self.highest)
        exposure = (np.exp(-level * law.cumulative(ages_then)) * gaps[:, None] / _NODES).ravel()
        successors, nobody = self._powers(self._born[1:]), self._powers(between.ravel())
        found = successors.sum(axis=0)

        def objective(coefficients: Array) -> tuple[float, Array]:
            expected = exposure * np.exp(nobody @ coefficients)
            return found @ coefficients - expected.sum(), found - expected @ nobody

        start = np.zeros(len(found))
        start[0] = np.log(len(gaps) / exposure.sum())
        parameters = tuple(Parameter(f"power_{power}", 1.0) for power in range(len(found)))
        return maximise(Model(parameters, objective, (start,), len(gaps))).theta

    def simulate(self, law: Law, theta: Array, count: int, rng: np.random.Generator) -> Histories:
        """From the first holder's death to the last day of the list."""
        level, growth, end = theta[0], theta[1:], self._until[-1]
        born, spell = np.linspace(self._born[0], self._born[-1] + _LATER_YEARS, self.cells, retstep=True)
        log_entrants = self._powers(born) @ growth + np.log(spell)
        # The longest of a Poisson number of lives has a Gumbel cumulative hazard.
        cumulative = log_entrants - np.log(rng.standard_exponential((count, self.cells)))
        died = born + law.age_at(cumulative / level)
        died[:, 0] = self._until[0]
        # A person holds the title if they outlive everyone born before them.
        acceded = np.maximum.accumulate(died, axis=1)[:, :-1]
        rows, spells = np.nonzero((died[:, 1:] > acceded) & (acceded < end))
        place = 1 + np.arange(len(rows)) - np.searchsorted(rows, rows)
        entries, ages = np.full((2, count, place.max(initial=0) + 1), np.nan)
        dead = np.ones(ages.shape, dtype=bool)
        birth, death = born[spells + 1], died[rows, spells + 1]
        ages[:, 0] = self._until[0] - self._born[0]
        ages[rows, place] = np.minimum(death, end) - birth
        entries[rows, place] = acceded[rows, spells] - birth
        dead[rows, place] = death <= end
        if not self._with_living:
            ages[~dead] = np.nan
        return Histories(entries, without_ranks(ages, self._left_out_ranks), dead)


def ranks_from_top(ages: Array) -> Array:
    return np.argsort(np.argsort(-ages, axis=1), axis=1)


def without_ranks(ages: Array, ranks: Array) -> Array:
    """Leaving out the oldest makes any data look bounded, so each simulated sample loses the same ranks."""
    return np.where(np.isin(ranks_from_top(ages), ranks), np.nan, ages) if len(ranks) else ages
