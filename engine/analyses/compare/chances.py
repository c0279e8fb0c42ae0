"""One event under three methods: someone reaches an age after the present holder was last known alive.

Each method gives its chance in two ways: of one age by each year, and of each age by one year. Forecasters are
equal when their models are, so that their answers can be kept.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from lifespanlab.engine.analyses.record import study as record
from lifespanlab.engine.analyses.record.falling import (
    chance_by,
    chance_of_ages,
    later_cohorts,
    record_chance_by,
    record_chance_of_ages,
)
from lifespanlab.engine.analyses.record.history import History
from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.framework.figures import Colour
from lifespanlab.engine.models.extremes.gev import FittedGev
from lifespanlab.engine.models.forecasts import forecast

TITLES = {"record": "Record process", "gev": "GEV with trend", "mrad": "MRAD forecast"}
COLOURS = {"record": Colour.BLUE, "gev": Colour.ORANGE, "mrad": Colour.GREEN}
_DRAWS = 200
# The trend is fitted to whole years of birth, which lie on average this far below the dates.
_MID_YEAR = 0.5


@dataclass(frozen=True, eq=False)
class Chances:
    """`predictive` averages over the parameters; `estimate` is what the method's own tab reports."""

    estimate: Array
    lower: Array
    upper: Array
    predictive: Array


# The chances at any confidence level.
AtLevel = Callable[[float], Chances]


def _over_draws(estimate: Array, drawn: Array, level: float) -> Chances:
    lower, upper = np.quantile(drawn, tails(level), axis=0)
    return Chances(estimate, lower, upper, drawn.mean(axis=0))


def _over_posterior(chances: forecast.Chances, level: float) -> Chances:
    lower, upper = chances.interval(level)
    return Chances(chances.estimate, lower, upper, chances.estimate)


@dataclass(frozen=True)
class ByProcess:
    study: record.Study
    seed: int

    def by_year(self, age: float, years: Array) -> AtLevel:
        processes = self.study.process, self.study.draws(self.seed, 1)
        estimate, drawn = (record_chance_by(each, self.study.history, age, years) for each in processes)
        return partial(_over_draws, estimate, drawn)

    def by_age(self, ages: Array, end: float) -> AtLevel:
        processes = self.study.process, self.study.draws(self.seed, 2)
        estimate, drawn = (record_chance_of_ages(each, self.study.history, ages, end) for each in processes)
        return partial(_over_draws, estimate, drawn)


@dataclass(frozen=True)
class ByTrend:
    """Later holders are a Poisson process along the years of birth, each with the GEV of their cohort."""

    model: FittedGev
    history: History
    title_changes: float
    seed: int

    @cached_property
    def _parameters(self) -> Array:
        """Rows of intercepts, slopes, scales and shapes, in years: first the estimate, then the draws."""
        gev, fit = self.model.gev, self.model.fit
        theta = np.vstack([fit.theta, fit.draws(_DRAWS, self.seed)])
        intercept, a_year_on = gev.location(theta, np.array([0.0, 1.0])).T
        shape = np.where(theta[:, -1] == 0, 1e-12, theta[:, -1])
        return np.array([intercept, a_year_on - intercept, gev.unit * theta[:, -2], shape])[..., None, None]

    def _exceedance(self, birth_year: Array, age: Array | float) -> Array:
        """The chance that a holder passes an age, by parameter set and then two axes of the arguments."""
        intercept, slope, scale, shape = self._parameters
        z = (age - intercept - slope * (birth_year - self.model.first_year)) / scale
        with np.errstate(divide="ignore", over="ignore"):
            return -np.expm1(-np.exp(-np.log1p(np.maximum(shape * z, -1)) / shape))

    def _passing(self, birth_year: Array, age: Array | float) -> Array:
        """A holder born a year later dies 1 + slope years later, so a year of birth has that many years' holders."""
        slope = self._parameters[1]
        return self.title_changes * np.maximum(1 + slope, 0) * self._exceedance(birth_year, age)

    def _own(self, ages: Array) -> Array:
        birth_year, now = np.floor(self.history.born[-1]), self.history.ages[-1]
        so_far, then = self._exceedance(birth_year, now), self._exceedance(birth_year, np.maximum(ages, now))
        return (then / np.maximum(so_far, 1e-300))[:, 0] * self.history.living

    def by_year(self, age: float, years: Array) -> AtLevel:
        cohorts = later_cohorts(self.history, age, years[-1])
        middles = cohorts + (cohorts[1] - cohorts[0]) / 2
        passing = self._passing(np.floor(middles), age)[:, 0]
        chances = chance_by(years, age, self.history, self._own(np.array([age])), cohorts, passing)
        return partial(_over_draws, chances[0], chances[1:])

    def by_age(self, ages: Array, end: float) -> AtLevel:
        chances = self._of_ages(ages, end)
        return partial(_over_draws, chances[0], chances[1:])

    def reach(self, ages: Array, end: float) -> Array:
        return self._of_ages(ages, end)[1:].mean(axis=0)

    def _of_ages(self, ages: Array, end: float) -> Array:
        own = self._own(ages)
        return chance_of_ages(self.history, ages, end, own, lambda born, age: self._passing(born - _MID_YEAR, age))


@dataclass(frozen=True)
class ByMrad:
    """TEMPORARY, until Compare takes a `Forecast` as it is."""

    model: forecast.Forecast

    def by_year(self, age: float, years: Array) -> AtLevel:
        return partial(_over_posterior, self.model.by_year(age, years))

    def by_age(self, ages: Array, end: float) -> AtLevel:
        return partial(_over_posterior, self.model.by_age(ages, end))


Forecaster = ByProcess | ByTrend | ByMrad
