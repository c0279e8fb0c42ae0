"""A forecast of the highest age that anyone reaches in a period, and its score on what happened."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lifespanlab.engine.framework.arrays import Array, tails

# An age counted in days and one counted in decimal years differ by up to this much.
_ONE_DAY = 0.003


@dataclass(frozen=True, eq=False)
class Forecast:
    """`cdf` is the chance that the highest age stays below each of `ages`, and is straight between them.

    The ages run from the holder's at the start to the holder's at the end, should they live. No other outcome is
    possible, so whatever chance lies beyond either end sits on that end.
    """

    ages: Array
    cdf: Array

    def quantile(self, probability: float) -> float:
        return float(np.interp(probability, self.cdf, self.ages))

    def interval(self, level: float) -> tuple[float, float]:
        lower, upper = map(self.quantile, tails(level))
        return lower, upper

    def crps(self, outcome: float) -> float:
        """The continuous ranked probability score: the integral of (F(x) − [x ≥ outcome])², in years."""
        below, above = np.minimum(self.ages, outcome), np.maximum(self.ages, outcome)
        too_low = _integral_of_square(np.interp(below, self.ages, self.cdf), below)
        too_high = _integral_of_square(1 - np.interp(above, self.ages, self.cdf), above)
        outside = max(outcome - self.ages[-1], self.ages[0] - outcome, 0)
        return float(too_low + too_high + outside)


# A table scores the same forecasts in many groups.
_score = lru_cache(maxsize=128)(Forecast.crps)


def _integral_of_square(values: Array, x: Array) -> float:
    """Exact for a curve that is straight between its points."""
    left, right = values[:-1], values[1:]
    return float((left**2 + left * right + right**2) @ np.diff(x) / 3)


@dataclass(frozen=True)
class Period:
    """The `span` years from `origin`. Their highest age was `outcome`, by the holder at position `holder`."""

    origin: int
    span: int
    outcome: float
    holder: int


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """One method's forecasts of past periods."""

    forecasts: dict[Period, Forecast]

    def __len__(self) -> int:
        return len(self.forecasts)

    def among(self, periods: Container[Period]) -> "TrackRecord":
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
        return np.array([_score(forecast, period.outcome) for period, forecast in self.forecasts.items()])

    @property
    def errors(self) -> Array:
        """Each forecast's median less the outcome."""
        return np.array([forecast.quantile(0.5) - period.outcome for period, forecast in self.forecasts.items()])

    def held(self, level: float) -> Array:
        """Whether each interval held its outcome."""
        lower, upper = np.reshape([forecast.interval(level) for forecast in self.forecasts.values()], (-1, 2)).T
        outcomes = np.array([period.outcome for period in self.forecasts])
        return (lower - _ONE_DAY <= outcomes) & (outcomes <= upper + _ONE_DAY)

    def tally(self, level: float) -> str:
        return f"{self.held(level).sum()} of {len(self)}"


def independent_outcomes(periods: Iterable[Period]) -> int:
    """The most periods that neither overlap nor owe their highest age to the same person."""
    count, free_from, last_holder = 0, -np.inf, -1
    for period in sorted(periods, key=lambda each: (each.origin + each.span, each.span)):
        if period.origin >= free_from and period.holder != last_holder:
            count, free_from, last_holder = count + 1, period.origin + period.span, period.holder
    return count
