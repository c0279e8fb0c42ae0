"""What every forecast of the highest age answers: the chance that someone reaches an age by a year."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array, first_crossing, tails, weighted_quantiles
from lifespanlab.engine.framework.caching import derived


@dataclass(frozen=True, eq=False)
class Chances:
    """A curve of probabilities, with the uncertainty of the parameters behind it.

    `estimate` is the curve that the method reports. `draws` has one row for each set of parameters, and `weights` are
    the rows' probabilities, which are equal if not given.
    """

    estimate: Array
    draws: Array
    weights: Array | None = None

    @classmethod
    def of_posterior(cls, chances: Array, weights: Array) -> "Chances":
        """The estimate is the posterior mean. `chances` has the axes of `weights`, and then the curve's."""
        draws = chances.reshape(weights.size, -1)
        return cls(weights.ravel() @ draws, draws, weights.ravel())

    @property
    def predictive(self) -> Array:
        """The curve averaged over the parameters."""
        return self.draws.mean(axis=0) if self.weights is None else self.weights @ self.draws

    def median_and_range(self, years: Array, level: float) -> tuple[float, float, float]:
        """For a curve by year: when the estimate reaches one half, and the predictive quantiles of that time."""
        predictive = self.predictive
        early, late = (first_crossing(years, predictive, tail) for tail in tails(level))
        median = first_crossing(years, self.estimate, 0.5)
        return median, min(early, median), max(late, median)

    def median_age_and_range(self, ages: Array, level: float) -> tuple[float, float, float]:
        """The same for the chances of at least each of `ages`. Whatever chance is left at the last age sits on it."""
        younger = Chances(1 - self.estimate, 1 - self.draws, self.weights)
        median, lower, upper = np.minimum(younger.median_and_range(ages, level), ages[-1])
        return median, lower, upper

    @derived(of="self", keep=2)
    def interval(self, level: float) -> Array:
        """The lower and the upper curve of the central interval over the parameters.

        A mean of skewed chances can lie outside their central quantiles, so the interval is widened to the estimate.
        """
        if self.weights is None:
            lower, upper = np.quantile(self.draws, tails(level), axis=0)
        else:
            bounds = [weighted_quantiles(column, self.weights, tails(level), rising=True) for column in self.draws.T]
            lower, upper = np.array(bounds).T
        return np.array([np.minimum(lower, self.estimate), np.maximum(upper, self.estimate)])


class Forecast(ABC):
    """The chance that someone reaches an age, between the last day of a list of titleholders and a later time."""

    @abstractmethod
    def by_age(self, ages: Array, end: float) -> Chances:
        """The chance of each of `ages` by the time `end`. The ages rise, and none is below the present holder's."""

    def by_year(self, age: float, years: Array) -> Chances:
        """The chance of one age by each of the rising `years`. A method overrides this where it has a quicker way."""
        points = [self.by_age(np.array([age]), year) for year in years]
        estimate, draws = np.hstack([each.estimate for each in points]), np.hstack([each.draws for each in points])
        return Chances(estimate, draws, points[0].weights)


class ForecastOfLives(Forecast):
    """One that follows the holder and everyone born later, and so can say who is alive when."""

    @abstractmethod
    def by_holder(self, ages: Array) -> Chances:
        """The present holder's own chance of each age."""

    @abstractmethod
    def oldest_alive(self, ages: Array, time: float) -> Chances:
        """The chance that the oldest person alive at `time` is at least each of `ages`.

        The ages rise in small steps, up to that which the present holder would then have.
        """


def pool(members: Sequence[Chances]) -> Chances:
    """The linear opinion pool with equal weights: P = (P₁ + … + Pₖ) / k (Stone 1961).

    Its draws are those of all the members, so its interval covers the choice of method as well as the parameters.
    """
    weights = [
        np.full(len(each.draws), 1 / len(each.draws)) if each.weights is None else each.weights for each in members
    ]
    estimate = np.mean([each.estimate for each in members], axis=0)
    return Chances(estimate, np.vstack([each.draws for each in members]), np.concatenate(weights) / len(members))
