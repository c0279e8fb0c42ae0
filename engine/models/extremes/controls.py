"""Samples like the observed one, simulated under any law of mortality: the controls of the test for a limit.

The hazard is level × baseline(age). The baseline is given, and the level is fitted to the data.
"""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.fitting import Model, Parameter, maximise
from lifespanlab.engine.models.extremes.endpoint_statistic import gev_endpoints, pareto_endpoints
from lifespanlab.engine.models.laws.catalogue import GOMPERTZ, PARETO
from lifespanlab.engine.models.laws.law import Law

# Only the longest life of each short spell of births is drawn. At this density about 3% of holders are lost.
_SPELLS_PER_HOLDER = 16
# A simulated history may end with a holder born later than the last real one.
_LATER_YEARS = 6.0
# With fewer holders than this, the growth of the cohorts is taken as steady.
_ENOUGH_FOR_A_CURVE = 25
_NODES = 12
# A maximum on the very birthday from which deaths are counted is placed at noon.
_HALF_A_DAY = 0.0014
_ALMOST_ALL = 1 - 1e-12


@dataclass(frozen=True)
class Baseline:
    """A hazard that is 1 at the age `origin`: the Pareto's if it has a `limit`, and else Gompertz's, of this slope."""

    origin: float
    ageing: float = 0.0
    limit: float = np.inf

    def _law(self) -> tuple[Law, tuple[float, float]]:
        limited = np.isfinite(self.limit)
        return (PARETO, (1, -1 / (self.limit - self.origin))) if limited else (GOMPERTZ, (1, self.ageing))

    def cumulative_hazard(self, ages: Array) -> Array:
        """From the origin, and so negative before it."""
        law, theta = self._law()
        return law.cumulative_hazard(theta, ages - self.origin)

    def age_at(self, cumulative: Array) -> Array:
        """Run backwards, Gompertz's law gathers a hazard of 1 / ageing at most. What lies beyond is a young death."""
        law, theta = self._law()
        lowest = -_ALMOST_ALL / self.ageing if self.ageing else -np.inf
        return self.origin + law.inverse_cumulative_hazard(theta, np.maximum(cumulative, lowest))


@dataclass(frozen=True, eq=False)
class Histories:
    """A row for each history, filled up with NaN. `entries` are the ages at accession, unknown for the first holder."""

    entries: Array
    ages: Array
    dead: Array


class Succession:
    """Titleholders in order, with times in years. `kept` marks those who are not left out.

    Holders' ages rise with the number who grow old, so a GEV fitted to them mostly describes that growth. But from
    accession a holder is an ordinary life, watched from a known age, so the statistic is the Pareto's on the reigns.
    """

    def __init__(self, born: Array, until: Array, living: Array, kept: Array) -> None:
        self._born, self._until, ages = born, until, until - born
        self._accession = np.append(np.nan, self._until[:-1] - self._born[1:])
        self.observed = Histories(self._accession[None], np.where(kept, ages, np.nan)[None], ~living[None])
        self.origin, self.highest = float(np.median(ages)), float(ages[kept].max())
        self.deaths = int((kept & ~living)[1:].sum())
        self.cells = _SPELLS_PER_HOLDER * len(born)
        self._with_living = bool(living[-1])
        self._left_out_ranks = ranks_from_top(ages[None])[0, ~kept]

    def statistic(self, histories: Histories) -> Array:
        return pareto_endpoints(histories.entries, histories.ages, histories.dead).statistic

    def fit(self, baseline: Baseline) -> Array:
        """The level of the hazard, then the coefficients of the log number of people a year who reach the origin."""
        entries, ages, dead = self.observed.entries[0], self.observed.ages[0], self.observed.dead[0]
        watched = np.isfinite(entries + ages)
        exposure = (baseline.cumulative_hazard(ages[watched]) - baseline.cumulative_hazard(entries[watched])).sum()
        level = dead[watched].sum() / exposure
        return np.append(level, self._growth(baseline, level))

    def _powers(self, born: Array) -> Array:
        """Outside the observed years of birth the cohorts stay as they were."""
        first, last = self._born[0], self._born[-1]
        position = np.clip(2 * (born - first) / (last - first) - 1, -1, 1)
        return position[:, None] ** np.arange(3 if len(self._born) >= _ENOUGH_FOR_A_CURVE else 2)

    def _growth(self, baseline: Baseline, level: float) -> Array:
        """At each death the successor was alive, and nobody born between the two was.

        With λ(b) people born at b reaching the origin, and S their survival to that death, the Poisson log-likelihood
        is Σ log λ(successor's birth) − Σ ∫ λ(b) S db, each integral running between the two births.
        """
        gaps = np.diff(self._born)
        between = self._born[:-1, None] + gaps[:, None] * (np.arange(_NODES) + 0.5) / _NODES
        # Someone left out may have outlived the limit that is being tried.
        ages_then = np.minimum(self._until[:-1, None] - between, self.highest)
        exposure = (np.exp(-level * baseline.cumulative_hazard(ages_then)) * gaps[:, None] / _NODES).ravel()
        successors, nobody = self._powers(self._born[1:]), self._powers(between.ravel())
        found = successors.sum(axis=0)

        def objective(coefficients: Array) -> tuple[float, Array]:
            expected = exposure * np.exp(nobody @ coefficients)
            return found @ coefficients - expected.sum(), found - expected @ nobody

        start = np.zeros(len(found))
        start[0] = np.log(len(gaps) / exposure.sum())
        parameters = tuple(Parameter(f"power_{power}", 1.0) for power in range(len(found)))
        return maximise(Model(parameters, objective, (start,), len(gaps))).theta

    def simulate(self, baseline: Baseline, theta: Array, count: int, rng: np.random.Generator) -> Histories:
        """From the first holder's death to the last day of the list."""
        level, growth, end = theta[0], theta[1:], self._until[-1]
        born, spell = np.linspace(self._born[0], self._born[-1] + _LATER_YEARS, self.cells, retstep=True)
        log_entrants = self._powers(born) @ growth + np.log(spell)
        # The longest of a Poisson number of lives has a Gumbel cumulative hazard.
        cumulative = log_entrants - np.log(rng.standard_exponential((count, self.cells)))
        died = born + baseline.age_at(cumulative / level)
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


class Blocks:
    """Yearly maxima, each the oldest of `sizes` deaths past the age `origin`. The statistic is the GEV's."""

    def __init__(self, ages: Array, sizes: Array, kept: Array, origin: float) -> None:
        self.origin, self.highest, self.deaths = origin, float(ages[kept].max()), int(kept.sum())
        self.observed = _as_histories(np.where(kept, ages, np.nan)[None])
        self.cells = 4 * len(ages)
        self._ages, self._sizes, self._kept = ages, sizes, kept
        self._in_whole_years = bool((ages % 1 == ages[0] % 1).all())
        self._left_out_ranks = ranks_from_top(ages[None])[0, ~kept]

    def statistic(self, histories: Histories) -> Array:
        return gev_endpoints(histories.ages, self._sizes).statistic

    def fit(self, baseline: Baseline) -> Array:
        """The level of the hazard. The oldest of m deaths has the distribution function (1 - survival)^m."""
        cumulative = np.maximum(baseline.cumulative_hazard(self._ages[self._kept]), _HALF_A_DAY)
        younger = self._sizes[self._kept] - 1

        def objective(theta: Array) -> tuple[float, Array]:
            hazard = theta[0] * cumulative
            terms = np.log(theta[0]) - hazard + younger * np.log(-np.expm1(-hazard))
            slopes = 1 / theta[0] - cumulative + younger * cumulative / np.expm1(hazard)
            return terms.sum(), slopes.sum(keepdims=True)

        start = np.array([np.mean(1 + np.log1p(np.maximum(younger, 0))) / cumulative.mean()])
        return maximise(Model((Parameter("level", start[0] / 4, 1e-9),), objective, (start,), len(younger))).theta

    def simulate(self, baseline: Baseline, theta: Array, count: int, rng: np.random.Generator) -> Histories:
        log_chance = -rng.standard_exponential((count, len(self._sizes)))
        survival = -np.expm1(log_chance / self._sizes)
        ages = baseline.age_at(-np.log(survival) / theta[0])
        if self._in_whole_years:
            ages = np.floor(ages) + self._ages[0] % 1
        return _as_histories(without_ranks(ages, self._left_out_ranks))


def _as_histories(ages: Array) -> Histories:
    return Histories(np.full(ages.shape, np.nan), ages, np.ones(ages.shape, dtype=bool))


def ranks_from_top(ages: Array) -> Array:
    return np.argsort(np.argsort(-ages, axis=1), axis=1)


def without_ranks(ages: Array, ranks: Array) -> Array:
    """Leaving out the oldest makes any data look bounded, so each simulated sample loses the same ranks."""
    return np.where(np.isin(ranks_from_top(ages), ranks), np.nan, ages) if len(ranks) else ages
