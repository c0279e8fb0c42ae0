"""The first passage of an age: when the present holder, or anyone born later, next reaches it.

The holder, born at h, reaches age x with some chance p. Of those born at c, m(c) per year of birth reach it, as a
Poisson process. So by time t, Λ = ∫ m(c) dc of them are expected, with c from h to t − x, and

    P(someone has reached x by t) = 1 − (1 − p [h + x ≤ t]) exp(−Λ).

The oldest person alive at t is at least x if the holder is still alive, or anyone else born by t − x. So the same
formula gives that chance too, with p and m(c) taken at the ages that these people would have at t.
"""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array, running_integral
from lifespanlab.engine.models.forecasts.forecast import Chances, ForecastOfLives
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.quadrature import gauss_legendre

_NODES, _WEIGHTS = gauss_legendre(16)
_ROUNDING = 1e-9
COHORT_STEP = 0.25


def first_passage(
    history: History, age: Array | float, year: Array | float, holder_chance: Array | float, expected: Array
) -> Array:
    """The formula above, with `holder_chance` for p and `expected` for Λ. The arguments broadcast."""
    holder_in_time = history.born[-1] + age <= year + _ROUNDING
    return 1 - (1 - holder_chance * holder_in_time) * np.exp(-expected)


@dataclass(frozen=True, eq=False)
class PoissonForecast(ForecastOfLives):
    """A method that gives p and m(c), each by parameter set and then two axes of the arguments.

    The first set is the estimate, and the others are draws.
    """

    history: History

    @abstractmethod
    def holder_survives(self, ages: Array) -> Array:
        """p, for ages that the holder has not yet reached."""

    @abstractmethod
    def reaching(self, born: Array, age: Array | float) -> Array:
        """m(c)."""

    def reaching_on_grid(self, cohorts: Array, age: float) -> Array:
        """m(c) at dates of birth that lie `COHORT_STEP` apart."""
        return self.reaching(cohorts, age)

    def _own(self, ages: Array) -> Array:
        return self.holder_survives(np.maximum(ages, self.history.ages[-1]))[:, 0] * self.history.living

    def by_holder(self, ages: Array) -> Chances:
        return _chances(self._own(ages))

    def oldest_alive(self, ages: Array, time: float) -> Chances:
        younger = running_integral(self.reaching(time - ages, ages)[:, 0], ages)
        return _chances(first_passage(self.history, ages, time, self._own(ages[-1:]), younger[:, -1:] - younger))

    def by_age(self, ages: Array, end: float) -> Chances:
        years_of_birth = np.maximum(end - ages - self.history.born[-1], 0)
        cohorts = self.history.born[-1] + years_of_birth[:, None] * _NODES
        expected = self.reaching(cohorts, ages[:, None]) @ _WEIGHTS * years_of_birth
        return _chances(first_passage(self.history, ages, end, self._own(ages), expected))

    def by_year(self, age: float, years: Array) -> Chances:
        first, now = self.history.born[-1], self.history.ends[-1]
        cohorts = np.arange(first, max(years[-1] - age, first) + 1, COHORT_STEP)
        totals = running_integral(self.reaching_on_grid(cohorts, age)[:, 0], cohorts)
        by_then = np.array([np.interp(years - age, cohorts, total) for total in totals])
        # Those who passed the age before today and have died since do not count.
        gone = int(np.interp(now - age, cohorts, np.arange(len(cohorts))))
        expected = np.maximum(by_then - totals[:, [gone]], 0)
        return _chances(first_passage(self.history, age, years, self._own(np.array([age])), expected))


def _chances(by_parameters: Array) -> Chances:
    return Chances(by_parameters[0], by_parameters[1:])
