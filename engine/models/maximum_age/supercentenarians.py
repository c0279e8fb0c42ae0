"""The ages reached by each calendar year, by people who turn 110 as time goes on.

To be 110 + t by the year y, someone must reach 110 by y − t. If N(y − t) people do, those who also survive are Poisson:

    P(someone has reached 110 + t by y) = 1 − exp(−N(y − t) S(t)).
"""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.framework.arrays import Array, first_crossing, weighted_quantiles
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.models.forecasts.first_passage import first_passage
from lifespanlab.engine.models.forecasts.forecast import Chances, ForecastOfLives
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.maximum_age.distribution import Maximum, condensed
from lifespanlab.engine.models.maximum_age.hazard import HazardPosterior
from lifespanlab.engine.models.quadrature import gauss_legendre

# The paper counts those who reach 110 this long before the horizon, by which nearly all of them have died.
YEARS_TO_DIE = 20
# Results by year average over this many groups of similar trajectories.
_GROUPS_BY_YEAR = 40
# The highest age by a year is found on a grid of this step, up to a cumulative hazard that nobody survives.
_AGE_STEP, _FATAL_HAZARD = 0.25, 30
# A first pass takes one age in so many, and the others are worked out only where a quantile lies.
_STRIDE = 6


def entrants_per_head(hazard: HazardPosterior) -> Array:
    """By node: M = 5 / ∫₀⁵ S(t) dt people reached 110 in five years, for each one alive aged 110-114 at their end.

    For a flat hazard λ that is 5λ / (1 − exp(−5λ)), equation 5 of Pearce and Raftery (2021).
    """
    nodes, weights = gauss_legendre(16)
    return 1 / (hazard.survival(5 * nodes) @ weights)


@dataclass(frozen=True, eq=False)
class Entrants:
    """`totals[trajectory, i]` counts people from the first of the evenly spaced `years` up to `years[i]`."""

    years: Array
    totals: Array

    @classmethod
    def of(cls, years: Array, counts: Array) -> "Entrants":
        """From `counts[trajectory, i]` between `years[i]` and the next."""
        return cls(years, np.column_stack([np.zeros(len(counts)), np.cumsum(counts, axis=1)]))

    def total_by(self, years: Array) -> Array:
        """Before the first year the count runs on backwards at its first pace; after the last it stays."""
        steps = np.minimum((years - self.years[0]) / (self.years[1] - self.years[0]), len(self.years) - 1)
        before = np.clip(np.floor(steps).astype(int), 0, len(self.years) - 2)
        earlier, later = self.totals[:, before], self.totals[:, before + 1]
        return earlier + (steps - before) * (later - earlier)


@dataclass(frozen=True)
class Supercentenarians:
    """People who reach 110, and then live on under the `hazard`.

    With `per_head_from`, the `entrants` are people alive aged 110-114, whom equation 5 converts with that hazard.
    """

    hazard: HazardPosterior
    entrants: Entrants
    per_head_from: HazardPosterior | None = None

    @property
    def multipliers(self) -> Array:
        """People reaching 110 for each of `entrants`, by node."""
        per_head = entrants_per_head(self.per_head_from) if self.per_head_from else 1
        return per_head * np.ones(len(self.hazard.weights))

    def maximum(self, horizon: int) -> Maximum:
        """By the paper's rule: among those who reach 110 at least `YEARS_TO_DIE` before the horizon."""
        counts = self.entrants.total_by(np.array([horizon - YEARS_TO_DIE]))[:, 0]
        oldest = float(SUPERCENTENARIAN_AGE + horizon - self.entrants.years[0])
        return Maximum(self.hazard, counts, self.multipliers, oldest)

    def expected(self, ages: Array | float, years: Array | float, since: float) -> tuple[Array, Array]:
        """N S by [node, group of trajectories, pair of an age and a year], and the weights of the first two axes.

        Only those who reach 110 after `since` count.
        """
        checkpoint()
        waits = np.atleast_1d(ages) - SUPERCENTENARIAN_AGE
        totals = self.entrants.total_by(np.append(since, years - waits))
        counts, weights = condensed(np.maximum(totals[:, 1:] - totals[:, :1], 0), _GROUPS_BY_YEAR)
        per_count = self.multipliers[:, None] * self.hazard.survival(waits)
        return per_count[:, None] * counts, self.hazard.weights[:, None] * weights

    def alive(self, ages: Array, year: float) -> tuple[Array, Array]:
        """As `expected`, the number alive in the year who are between each of `ages` and the last of them."""
        waits = np.maximum(ages - SUPERCENTENARIAN_AGE, 0)
        counts, weights = condensed(-np.diff(self.entrants.total_by(year - waits)), _GROUPS_BY_YEAR)
        per_count = self.multipliers[:, None] * self.hazard.survival((waits[1:] + waits[:-1]) / 2)
        by_step = np.pad(per_count[:, None] * counts, ((0, 0), (0, 0), (0, 1)))
        return np.cumsum(by_step[..., ::-1], axis=-1)[..., ::-1], self.hazard.weights[:, None] * weights

    def reached(self, ages: Array | float, years: Array | float) -> Chances:
        """That someone has reached an age by a year, for each pair of them."""
        expected, weights = self.expected(ages, years, self.entrants.years[0])
        return Chances.of_posterior(-np.expm1(-expected), weights)

    def highest_by(self, year: float, probabilities: tuple[float, ...]) -> Array:
        """Quantiles of the highest age that anyone has reached by the year."""
        # A rising hazard is lowest at 110.
        lowest_rate = float(weighted_quantiles(self.hazard.rates, self.hazard.weights, 0.001))
        longest = min(year - self.entrants.years[0], _FATAL_HAZARD / lowest_rate)
        ages = SUPERCENTENARIAN_AGE + np.arange(0, longest + _AGE_STEP, _AGE_STEP)
        coarse = np.append(ages[:-1:_STRIDE], ages[-1])
        after = np.searchsorted(1 - self.reached(coarse, year).estimate, probabilities)
        ages = ages[np.unique(np.clip(_STRIDE * after[:, None] - np.arange(_STRIDE + 1), 0, len(ages) - 1))]
        nobody = 1 - self.reached(ages, year).estimate
        return np.array([first_crossing(ages, nobody, probability) for probability in probabilities])


@dataclass(frozen=True, eq=False)
class MradForecast(ForecastOfLives):
    """The first passage of an age by the present titleholder, or by any of the `people` who was born later."""

    people: Supercentenarians
    history: History

    def by_age(self, ages: Array, end: float) -> Chances:
        return self._chances(ages, end)

    def by_year(self, age: float, years: Array) -> Chances:
        return self._chances(np.array([age]), years)

    def by_holder(self, ages: Array) -> Chances:
        return Chances.of_posterior(self._own(ages), self.people.hazard.weights)

    def oldest_alive(self, ages: Array, time: float) -> Chances:
        alive, weights = self.people.alive(ages, time)
        return Chances.of_posterior(first_passage(self.history, ages, time, self._own(ages[-1:]), alive), weights)

    def _own(self, ages: Array) -> Array:
        return self.people.hazard.survival_from(self.history.ages[-1], ages)[:, None] * self.history.living

    def _chances(self, ages: Array, years: Array | float) -> Chances:
        history, longest_wait = self.history, ages.max() - SUPERCENTENARIAN_AGE
        # Those who passed the age before today and have died since do not count.
        since = max(history.born[-1] + SUPERCENTENARIAN_AGE, history.ends[-1] - longest_wait)
        expected, weights = self.people.expected(ages, years, since)
        return Chances.of_posterior(first_passage(history, ages, years, self._own(ages), expected), weights)
