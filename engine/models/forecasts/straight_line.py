"""The yardstick that a forecast must beat."""

import numpy as np

from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.models.forecasts.forecast import Chances, Forecast
from lifespanlab.engine.models.forecasts.hindcast import TrackRecord, hindcast
from lifespanlab.engine.models.forecasts.history import History


class StraightLine(Forecast):
    """Least squares through the holders' ages at death against the date: age = a + b date + error.

    Deaths go on at their past pace, each scattered about the line independently by the regression's predictive
    distribution, Student's t. The first is the holder's, and so cannot come below the age that they have already.
    """

    def __init__(self, history: History) -> None:
        self.history = history
        self.dates, ages = history.ends[: history.deaths], history.ages[: history.deaths]
        self.slope, self.intercept = np.polyfit(self.dates, ages, 1)
        self.degrees = len(ages) - 2
        self.variance = np.sum((ages - self.intercept - self.slope * self.dates) ** 2) / self.degrees

    def _exceedance(self, dates: Array, age: Array | float) -> Array:
        """The chance that a holder who dies at each date is older than `age`."""
        middle = self.dates.mean()
        leverage = 1 / len(self.dates) + (dates - middle) ** 2 / np.sum((self.dates - middle) ** 2)
        spread = np.sqrt(self.variance * (1 + leverage))
        return special.stdtr(self.degrees, (self.intercept + self.slope * dates - age) / spread)

    def by_age(self, ages: Array, end: float) -> Chances:
        now = self.history.ends[-1]
        count = max(1, round((end - now) / self.history.mean_reign))
        deaths = now + (end - now) * (np.arange(count) + 0.5) / count
        passes = self._exceedance(deaths, ages[:, None])
        passes[:, 0] /= max(self._exceedance(deaths[0], self.history.ages[-1]), 1e-300)
        reached = 1 - np.prod(1 - passes, axis=1)
        return Chances(reached, reached[None])


@derived(of="history", keep=1)
def line_track_record(history: History) -> TrackRecord:
    return hindcast(history, StraightLine)
