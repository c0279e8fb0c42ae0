"""Signs that records were not collected, or not chosen, as their windows say."""

import numpy as np
import pandas as pd

from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array

# The level before a fall is the mean of so many years, and the fall must last for so many.
_YEARS_BEFORE, _YEARS_AFTER = 5, 2
# Small, since every country is tried and the year is chosen for its many deaths.
_FALSE_ALARMS = 1e-4
# A hazard twice the others' gives a separation of 0.17, so one beyond this is seldom a true difference.
_WIDE_SEPARATION = 0.2


def thinning_after(deaths: Array) -> int | None:
    """The position of the peak of these yearly deaths, if they then fall to under half of their level.

    Deaths at the highest ages grow from year to year, so such a fall means that the later ones were not all collected.
    Were the level unchanged, the deaths after the peak would be a binomial share of those around it.
    """
    peak = int(np.argmax(deaths))
    before, after = deaths[: peak + 1][-_YEARS_BEFORE:], deaths[peak + 1 :]
    if len(after) < _YEARS_AFTER or after.mean() >= before.mean() / 2:
        return None
    p = special.betainc(before.sum(), after.sum() + 1, len(before) / (len(before) + len(after)))
    return peak if p < _FALSE_ALARMS else None


def separation(values: Array, chosen: Array) -> float:
    """How far the chance that a chosen record has a higher value than another lies from one half (Mann and Whitney).

    It is zero if the difference is small, or within four of its standard errors, √((n + 1) / (12 n₁ n₂)).
    """
    known = np.isfinite(values)
    ranks, chosen = pd.Series(values[known]).rank().to_numpy(), chosen[known]
    some, others = int(chosen.sum()), int((~chosen).sum())
    if not some or not others:
        return 0.0
    distance = abs((ranks[chosen].mean() - (some + 1) / 2) / others - 0.5)
    error = np.sqrt((some + others + 1) / (12 * some * others))
    return float(distance) if distance > max(_WIDE_SEPARATION, 4 * error) else 0.0


def years_cut_at(years: Array, chosen: Array) -> tuple[float, float]:
    """The first and last year of death, if the chosen records are just the deaths of a run of years.

    An end is infinite unless others died in the very next year, which shows that the choice cuts there.
    """
    own, others = years[chosen], years[~chosen]
    if not len(own) or np.isnan(own).any() or ((others >= own.min()) & (others <= own.max())).any():
        return -np.inf, np.inf
    return own.min() if own.min() - 1 in others else -np.inf, own.max() if own.max() + 1 in others else np.inf
