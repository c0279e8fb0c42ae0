"""Forecasts from past dates, each made from the list as it then stood, and their scores on what followed."""

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.models.forecasts.forecast import Forecast
from lifespanlab.engine.models.forecasts.history import FEWEST_TRANSITIONS, History

FIRST_ORIGIN, ORIGIN_STEP = 1980, 5
SPANS = (5, 10)
_AGES_A_YEAR = 8
# An age counted in days and one counted in decimal years differ by up to this much.
_ONE_DAY = 0.003


@dataclass(frozen=True)
class ForecastPeriod:
    """The `span` years from `origin`. Their highest age was `outcome`, by the holder at position `holder`."""

    origin: int
    span: int
    outcome: float
    holder: int


@dataclass(frozen=True, eq=False)
class Hindcast:
    """A forecast of the highest age that anyone reaches in a past period, with the `outcome`.

    `cdf` is the chance that the highest age stays below each of `ages`, and is straight between them. The ages run
    from the holder's at the start to the holder's at the end, should they live. No other outcome is possible, so
    whatever chance lies beyond either end sits on that end.
    """

    ages: Array
    cdf: Array
    outcome: float

    def quantile(self, probability: float) -> float:
        return float(np.interp(probability, self.cdf, self.ages))

    def interval(self, level: float) -> tuple[float, float]:
        lower, upper = map(self.quantile, tails(level))
        return lower, upper

    def held(self, level: float) -> bool:
        lower, upper = self.interval(level)
        return lower - _ONE_DAY <= self.outcome <= upper + _ONE_DAY

    @cached_property
    def crps(self) -> float:
        """The continuous ranked probability score, in years: ∫ (F(x) − [x ≥ outcome])² dx."""
        below, above = np.minimum(self.ages, self.outcome), np.maximum(self.ages, self.outcome)
        too_low = _integral_of_square(np.interp(below, self.ages, self.cdf), below)
        too_high = _integral_of_square(1 - np.interp(above, self.ages, self.cdf), above)
        outside = max(self.outcome - self.ages[-1], self.ages[0] - self.outcome, 0)
        return float(too_low + too_high + outside)


def _integral_of_square(values: Array, x: Array) -> float:
    """Exact for a curve that is straight between its points."""
    left, right = values[:-1], values[1:]
    return float((left**2 + left * right + right**2) @ np.diff(x) / 3)


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """One method's forecasts of past periods."""

    forecasts: dict[ForecastPeriod, Hindcast]

    @classmethod
    def pooled(cls, members: Sequence["TrackRecord"]) -> "TrackRecord":
        """That of the members' equal-weight pool, over the periods that all of them forecast."""
        forecasts = {}
        for period, first in members[0].forecasts.items():
            if all(period in each.forecasts for each in members):
                cdf = np.mean([each.forecasts[period].cdf for each in members], axis=0)
                forecasts[period] = Hindcast(first.ages, cdf, first.outcome)
        return cls(forecasts)

    def __len__(self) -> int:
        return len(self.forecasts)

    def among(self, periods: Container[ForecastPeriod]) -> "TrackRecord":
        return TrackRecord({period: each for period, each in self.forecasts.items() if period in periods})

    def over(self, span: int) -> "TrackRecord":
        return self.among([period for period in self.forecasts if period.span == span])

    def since(self, origin: int) -> "TrackRecord":
        return self.among([period for period in self.forecasts if period.origin >= origin])

    @property
    def first_origin(self) -> int:
        return min(period.origin for period in self.forecasts)

    @property
    def scores(self) -> Array:
        return np.array([each.crps for each in self.forecasts.values()])

    @property
    def errors(self) -> Array:
        """Each forecast's median less the outcome."""
        return np.array([each.quantile(0.5) - each.outcome for each in self.forecasts.values()])

    def held(self, level: float) -> Array:
        """Whether each interval held its outcome."""
        return np.array([each.held(level) for each in self.forecasts.values()], dtype=bool)


def past_periods(history: History) -> list[ForecastPeriod]:
    """Those that start with enough of the list behind them, and that have ended."""
    periods = []
    for origin in range(FIRST_ORIGIN, int(history.ends[-1]), ORIGIN_STEP):
        first = int(history.holder_at(origin))
        for span in SPANS:
            if first >= FEWEST_TRANSITIONS and origin + span <= history.ends[-1]:
                ages = history.until(origin + span).ages[first:]
                periods.append(ForecastPeriod(origin, span, float(ages.max()), first + int(ages.argmax())))
    return periods


def hindcast(history: History, method: Callable[[History], Forecast | None]) -> TrackRecord:
    """`method` is shown the past alone, once for each origin. It gives None where it cannot forecast from that."""
    periods, forecasts = past_periods(history), {}
    for origin in tracked(sorted({period.origin for period in periods}), "Forecasting from past dates"):
        past = history.until(origin)
        if forecast := method(past):
            for period in (each for each in periods if each.origin == origin):
                ages = past.ages[-1] + np.linspace(0, period.span, _AGES_A_YEAR * period.span + 1)
                reached = forecast.by_age(ages, origin + period.span).predictive
                forecasts[period] = Hindcast(ages, np.maximum.accumulate(1 - reached), period.outcome)
    return TrackRecord(forecasts)


def independent_outcomes(periods: Iterable[ForecastPeriod]) -> int:
    """The most periods that neither overlap nor owe their highest age to the same person."""
    count, free_from, last_holder = 0, -np.inf, -1
    for period in sorted(periods, key=lambda each: (each.origin + each.span, each.span)):
        if period.origin >= free_from and period.holder != last_holder:
            count, free_from, last_holder = count + 1, period.origin + period.span, period.holder
    return count
