"""Forecasts from past dates, each made from the list as it then stood."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from lifespanlab.engine.analyses.record.falling import record_chance_of_ages
from lifespanlab.engine.analyses.record.history import FEWEST_TRANSITIONS, History
from lifespanlab.engine.analyses.record.likelihood import fit_process
from lifespanlab.engine.analyses.record.process import Births
from lifespanlab.engine.analyses.record.scoring import Forecast, Period, TrackRecord
from lifespanlab.engine.analyses.record.study import drawn_processes
from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.progress import tracked

FIRST_ORIGIN, ORIGIN_STEP = 1980, 5
SPANS = (5, 10)
_AGES_A_YEAR = 8

# From rising ages and a last year, the chance that someone has reached each age by then.
Reach = Callable[[Array, float], Array]
# A method sees the past alone. It gives None where it cannot forecast from it.
Method = Callable[[History], Reach | None]


def periods_of(history: History) -> list[Period]:
    """Those that start with enough of the list behind them, and that have ended."""
    periods = []
    for origin in range(FIRST_ORIGIN, int(history.ends[-1]), ORIGIN_STEP):
        first = history.holder_at(origin)
        for span in SPANS:
            if first >= FEWEST_TRANSITIONS and origin + span <= history.ends[-1]:
                ages = history.until(origin + span).ages[first:]
                periods.append(Period(origin, span, float(ages.max()), first + int(ages.argmax())))
    return periods


def hindcast(history: History, method: Method) -> TrackRecord:
    periods, forecasts = periods_of(history), {}
    for origin in tracked(sorted({period.origin for period in periods}), "Forecasting from past dates"):
        past = history.until(origin)
        if reach := method(past):
            for period in (each for each in periods if each.origin == origin):
                forecasts[period] = _forecast(reach, float(past.ages[-1]), origin, period.span)
    return TrackRecord(forecasts)


@lru_cache(maxsize=64)
def _forecast(reach: Reach, holders_age: float, origin: int, span: int) -> Forecast:
    ages = holders_age + np.linspace(0, span, _AGES_A_YEAR * span + 1)
    return Forecast(ages, np.maximum.accumulate(1 - reach(ages, origin + span)))


@lru_cache(maxsize=32)
def _process_reach(births: Births, ageing_rate: float | None, makeham: bool, seed: int, past: History) -> Reach | None:
    fit = fit_process(past, births, ageing_rate, makeham)
    if not fit.usable:
        return None
    processes = drawn_processes(births, fit, seed, 2)
    return lambda ages, end: record_chance_of_ages(processes, past, ages, end).mean(axis=0)


@lru_cache(maxsize=4)
def process_record(
    history: History, births: Births, ageing_rate: float | None, makeham: bool, seed: int
) -> TrackRecord:
    return hindcast(history, partial(_process_reach, births, ageing_rate, makeham, seed))


def straight_line(past: History) -> Reach:
    """The yardstick: least squares through the holders' ages at death, against the date.

    Deaths go on at their past pace, each scattered about the line independently, by Student's t. The first is the
    holder's, and so cannot come below the age that they have already.
    """
    dates, ages, now = past.ends[: past.deaths], past.ages[: past.deaths], past.ends[-1]
    slope, intercept = np.polyfit(dates, ages, 1)
    degrees = len(dates) - 2
    variance = np.sum((ages - intercept - slope * dates) ** 2) / degrees

    def reach(highest: Array, end: float) -> Array:
        count = max(1, round((end - now) / past.mean_reign))
        deaths = now + (end - now) * (np.arange(count) + 0.5) / count
        leverage = 1 / len(dates) + (deaths - dates.mean()) ** 2 / np.sum((dates - dates.mean()) ** 2)
        centre, spread = intercept + slope * deaths, np.sqrt(variance * (1 + leverage))
        passes = special.stdtr(degrees, (centre - highest[:, None]) / spread)
        passes[:, 0] /= max(special.stdtr(degrees, (centre[0] - past.ages[-1]) / spread[0]), 1e-300)
        return 1 - np.prod(1 - passes, axis=1)

    return reach


@lru_cache(maxsize=4)
def line_record(history: History) -> TrackRecord:
    return hindcast(history, straight_line)
