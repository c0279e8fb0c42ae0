"""Yearly maxima like the observed ones, under any law of mortality: each the oldest of as many deaths as its year had.

The statistic is the GEV against the Gumbel, allowing for the sizes of the years.
"""

import numpy as np

from lifespanlab.engine.analyses.evt.control.bending import gev_bounds
from lifespanlab.engine.analyses.evt.control.laws import Law
from lifespanlab.engine.analyses.evt.control.succession import Histories, ranks_from_top, without_ranks
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.fitting import Model, Parameter, maximise

# A maximum on the very birthday from which deaths are counted is placed at noon.
_HALF_A_DAY = 0.0014


class Blocks:
    """`sizes` count each year's deaths from the age `origin`, and `kept` marks the maxima that are not left out."""

    noun = "series"

    def __init__(self, ages: Array, sizes: Array, kept: Array, origin: float) -> None:
        self.origin, self.highest, self.deaths = origin, float(ages[kept].max()), int(kept.sum())
        self.observed = _as_histories(np.where(kept, ages, np.nan)[None])
        self.cells = 4 * len(ages)
        self._ages, self._sizes, self._kept = ages, sizes, kept
        self._in_whole_years = bool((ages % 1 == ages[0] % 1).all())
        self._left_out_ranks = ranks_from_top(ages[None])[0, ~kept]

    def statistic(self, histories: Histories) -> Array:
        return gev_bounds(histories.ages, self._sizes).statistic

    def fit(self, law: Law) -> Array:
        """The level of the hazard. The oldest of m deaths has the distribution function (1 - survival)^m."""
        cumulative = np.maximum(law.cumulative(self._ages[self._kept]), _HALF_A_DAY)
        younger = self._sizes[self._kept] - 1

        def objective(theta: Array) -> tuple[float, Array]:
            gathered = theta[0] * cumulative
            terms = np.log(theta[0]) - gathered + younger * np.log(-np.expm1(-gathered))
            slopes = 1 / theta[0] - cumulative + younger * cumulative / np.expm1(gathered)
            return terms.sum(), slopes.sum(keepdims=True)

        start = np.array([np.mean(1 + np.log1p(np.maximum(younger, 0))) / cumulative.mean()])
        return maximise(Model((Parameter("level", start[0] / 4, 1e-9),), objective, (start,), len(younger))).theta

    def simulate(self, law: Law, theta: Array, count: int, rng: np.random.Generator) -> Histories:
        log_chance = -rng.standard_exponential((count, len(self._sizes)))
        survival = -np.expm1(log_chance / self._sizes)
        ages = law.age_at(-np.log(survival) / theta[0])
        if self._in_whole_years:
            ages = np.floor(ages) + self._ages[0] % 1
        return _as_histories(without_ranks(ages, self._left_out_ranks))


def _as_histories(ages: Array) -> Histories:
    return Histories(np.full(ages.shape, np.nan), ages, np.ones(ages.shape, dtype=bool))
