"""Signs of exaggerated ages in the ratio D(105+) / D(100+), the share of centenarians who die at 105 or over.

Jdanov et al. (2008) use such ratios. The margins by which one must exceed another are this program's.
"""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.datasets.counts import CountTable
from lifespanlab.engine.framework import special
from lifespanlab.engine.inference.hypotheses import TEST_SIZE
from lifespanlab.engine.models.death_counts.shares import FEWEST_PEOPLE, Shares
from lifespanlab.engine.models.death_counts.tables import deaths_from

# Death rates lower by a third from 100 to 105 would give this multiple honestly; countries hardly differ so much.
SUSPECT_MULTIPLE = 2.5
# Rates lower by a seventh give this one, which is commonplace. The test must rule it out, not merely equality.
ORDINARY_MULTIPLE = 1.5
# Mortality has fallen, which raises the ratio, so a smaller excess over later years is already a sign.
SUSPECT_EXCESS = 1.25
# A few small birth cohorts, as after a war, can move the ratio of a shorter period.
_FEWEST_LATER_YEARS = 20


def oldest_shares(deaths: CountTable, sex: str) -> Shares:
    years = deaths.years.astype(int)
    return Shares.known(years, deaths_from(deaths, sex, years, 105), deaths_from(deaths, sex, years, 100))


@dataclass(frozen=True)
class RelativeShare:
    """One share as a multiple of another, with the standard error of its logarithm."""

    ratio: float
    log_error: float

    def exceeds(self, multiple: float) -> bool:
        return bool(self.log_error > 0 and special.ndtr(np.log(multiple / self.ratio) / self.log_error) < TEST_SIZE)

    @property
    def is_suspect(self) -> bool:
        return self.ratio >= SUSPECT_MULTIPLE and self.exceeds(ORDINARY_MULTIPLE)


def mantel_haenszel(own: Shares, standard: Shares) -> RelativeShare:
    """Σ (a m / (n + m)) / Σ (b n / (n + m)) over the years, for a out of n against the standard's b out of m.

    The variance is Greenland and Robins's (1985).
    """
    own, standard = own.shared_with(standard)
    everyone = own.of + standard.of
    above, below = np.sum(own.some * standard.of / everyone), np.sum(standard.some * own.of / everyone)
    if not (above > 0 and below > 0):
        return RelativeShare(np.nan, np.nan)
    spread = own.of * standard.of * (own.some + standard.some) - own.some * standard.some * everyone
    return RelativeShare(above / below, np.sqrt(np.sum(spread / everyone**2) / (above * below)))


def _decades(shares: Shares) -> dict[int, Shares]:
    firsts = shares.years // 10 * 10
    decades = {int(first): shares.subset(firsts == first) for first in np.unique(firsts)}
    return {first: own for first, own in decades.items() if own.of.sum() >= FEWEST_PEOPLE}


def _rejected(p_values: dict[int, float]) -> list[int]:
    """With Bonferroni's correction, since every decade gets its chance to look suspect."""
    return [decade for decade, p in p_values.items() if p * len(p_values) < TEST_SIZE]


def above_later(chosen: Shares, every_year: Shares) -> list[int] | None:
    """The chosen decades whose ratio is well above that of all later years. None if none can be tested."""
    p_values = {}
    for first, own in _decades(chosen).items():
        later = every_year.subset(every_year.years >= first + 10)
        if len(later.years) >= _FEWEST_LATER_YEARS and later.of.sum() >= FEWEST_PEOPLE:
            p_values[first] = own.excess_over(later, SUSPECT_EXCESS)
    return _rejected(p_values) if p_values else None


def above_trusted(chosen: Shares, trusted: Shares) -> list[int]:
    """The decades whose ratio is a suspect multiple of the trusted country's, beyond chance."""
    p_values = {}
    for first, decade in _decades(chosen).items():
        own, standard = decade.shared_with(trusted)
        if min(own.of.sum(), standard.of.sum()) >= FEWEST_PEOPLE:
            large = own.share >= SUSPECT_MULTIPLE * standard.share
            p_values[first] = own.excess_over(standard, ORDINARY_MULTIPLE) if large else 1.0
    return _rejected(p_values)
