"""Sampling windows: the ages at which a person's death would have been collected (Pearce and Raftery, 2021).

A country that supplied the deaths of the years y1 to y2 holds someone born on the day b only if they died at an age

    from (1 January of y1 − b) / 365.25 to (1 January of y2 + 1 − b) / 365.25.

The IDL has one span of years for deaths under 110 and another from 110, so a row of windows holds two intervals of
age: (start, end, start, end).
"""

import numpy as np

from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR, SUPERCENTENARIAN_AGE, day_in_year
from lifespanlab.engine.datasets.people import Span
from lifespanlab.engine.framework.arrays import Array

# By country, the first and last year of death collected at ages 110 and over, and then at ages under 110.
Spans = dict[str, tuple[Span, Span]]
_ROUNDING = 1e-9


def ages_within(span: Span, born: Array, youngest: float, oldest: float) -> Array:
    """The interval of age, kept from `youngest` to `oldest`, that each person spent in the years of `span`."""
    if span is None:
        return np.full((len(born), 2), SUPERCENTENARIAN_AGE)
    return np.clip((day_in_year([span[0], span[1] + 1]) - born[:, None]) / DAYS_PER_YEAR, youngest, oldest)


def within_years(windows: Array, born: Array, first: float, last: float) -> Array:
    """The windows, kept to the ages that each person had in the years `first` to `last`, which may be infinite."""
    opening, closing = (day_in_year(year) if np.isfinite(year) else year for year in (first, last + 1))
    return np.clip(windows, (opening - born[:, None]) / DAYS_PER_YEAR, (closing - born[:, None]) / DAYS_PER_YEAR)


def observable(earliest: Array, latest: Array, windows: Array) -> Array:
    """Whether each death, known to lie from `earliest` to `latest`, can have happened inside its windows."""
    starts, ends = windows[:, ::2], windows[:, 1::2]
    earliest, latest = earliest[:, None], latest[:, None]
    within = (earliest >= starts - _ROUNDING) & (earliest <= ends + _ROUNDING) & (ends > starts)
    overlapping = np.minimum(latest, ends) > np.maximum(earliest, starts)
    return np.asarray(np.where(earliest == latest, within, overlapping).any(axis=1))


def windows_beyond(windows: Array, threshold: float) -> Array:
    """In years beyond the threshold. Where the two intervals touch or one is empty, the first holds it all."""
    windows = np.maximum(windows - threshold, 0)
    first_empty, second_empty = windows[:, 0] >= windows[:, 1], windows[:, 2] >= windows[:, 3]
    windows[first_empty, :2] = windows[first_empty, 2:]
    touching = ~first_empty & (windows[:, 1] == windows[:, 2])
    windows[touching, 1] = windows[touching, 3]
    windows[first_empty | second_empty | touching, 2:] = np.inf
    return windows
