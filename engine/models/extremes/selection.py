"""How a sample was chosen, where that can pass for a trend or a limit.

A trend. Birth = death − age. So among people chosen by when they died, a later birth goes with a lower age whatever the
trend: the slope in year of birth is biased by −var(age) / var(birth). Among people chosen by when they were born, the
slope in year of death is biased upwards alike. The date of choosing is free of this, and shows a true trend just as
well, since a slope β in year of birth is a slope β / (1 + β) in year of death.

A limit. The oldest of m deaths tells of the tail only if all m are counted from the same age.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.hypotheses import TEST_SIZE, ratio_test
from lifespanlab.engine.models.extremes.gev import FittedGev

# The date of choosing has sharp ends, and the other spreads beyond them by the range of the ages. A span this much
# shorter than the other's is therefore the one that was chosen.
_NARROWER = 0.8
_UNLIKELY = 0.01


def was_chosen_by(dates: Array, other_dates: Array) -> bool:
    """Whether people were plainly chosen by `dates`, of birth or of death, and not by the other."""
    return bool(np.ptp(dates) < _NARROWER * np.ptp(other_dates))


@dataclass(frozen=True)
class TrendTest:
    """`p` tests the absence of a trend, and is NaN if that cannot be done. `rises` gives its direction."""

    p: float
    rises: bool = False

    @property
    def direction(self) -> int:
        """+1 or −1 for a trend that is found, and otherwise 0."""
        return (1 if self.rises else -1) if self.p < TEST_SIZE else 0


def trend_test(stationary: FittedGev, trends: Sequence[FittedGev | None]) -> TrendTest:
    """`trends` has a linear trend in each date by which the sample may have been chosen, or None where there is none.

    A trend must show in all of them, with one sign. So p is the largest of their likelihood-ratio p-values, which keeps
    its size whichever date it was: the intersection-union test of Berger (1982).
    """
    fits = [each.fit for each in trends if each and each.fit.usable]
    if len(fits) < len(trends) or not stationary.fit.usable:
        return TrendTest(np.nan)
    rises = {bool(fit["slope"] > 0) for fit in fits}
    if len(rises) > 1:
        return TrendTest(1.0)
    return TrendTest(max(ratio_test(stationary.fit, fit).p for fit in fits), rises.pop())


def some_start_higher(deaths: Array, old: Array) -> bool:
    """Whether some sources report only their old deaths. Each has `deaths` in all, of which `old` are past an age.

    If all report alike, and a share s of deaths is old, then m deaths are all old with the chance s^m. The number of
    deaths in wholly old sources is referred to a Poisson law with the mean Σ m s^m.
    """
    wholly_old = old == deaths
    if wholly_old.all() or not wholly_old.any():
        return False
    share = (old[~wholly_old].sum() + 1) / (deaths[~wholly_old].sum() + 1)
    expected = deaths @ share**deaths
    return bool(special.gammainc(deaths[wholly_old].sum(), expected) < _UNLIKELY)
