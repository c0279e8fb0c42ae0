"""Shares of deaths: their intervals and their course by decade."""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.profile import critical_root

# A share of fewer people is too rough to quote or to follow over time.
FEWEST_PEOPLE = 20


@dataclass(frozen=True, eq=False)
class Shares:
    """In each of `years`, `some` people out of `of`."""

    years: Array
    some: Array
    of: Array

    @classmethod
    def known(cls, years: Array, some: Array, of: Array) -> "Shares":
        return cls(years, some, of).subset(np.isfinite(some + of))

    def subset(self, chosen: Array) -> "Shares":
        return Shares(self.years[chosen], self.some[chosen], self.of[chosen])

    def within(self, years: Array) -> "Shares":
        return self.subset(np.isin(self.years, years))

    def shared_with(self, other: "Shares") -> tuple["Shares", "Shares"]:
        """Both, in the years in which both have people."""
        years = np.intersect1d(self.years[self.of > 0], other.years[other.of > 0])
        return self.within(years), other.within(years)

    @property
    def share(self) -> float:
        return float(self.some.sum() / self.of.sum())

    def excess_over(self, other: "Shares", multiple: float) -> float:
        """The p-value for a share of more than `multiple` times the other's.

        The events of both fall to this side with a binomial chance; taking them as Poisson errs on the safe side.
        """
        own_part = multiple * self.of.sum() / (multiple * self.of.sum() + other.of.sum())
        return float(special.betainc(self.some.sum(), other.some.sum() + 1, own_part)) if self.some.sum() else 1.0

    def course(self) -> tuple[Array, Array]:
        """The years and shares of decades as a line."""
        return self.with_gaps(self.years), self.with_gaps(self.some / self.of)

    def with_gaps(self, values: Array) -> Array:
        """A value for each decade, broken where a decade is left out."""
        return np.insert(values, np.flatnonzero(np.diff(self.years // 10) > 1) + 1, np.nan)

    def by_decade(self, fewest: float = 0) -> "Shares":
        """Each decade of more than `fewest` people, placed at the mean of its years."""
        decade = np.unique(self.years // 10, return_inverse=True)[1]
        middles = np.bincount(decade, self.years) / np.bincount(decade)
        decades = Shares(middles, np.bincount(decade, self.some), np.bincount(decade, self.of))
        return decades.subset(decades.of > fewest)


def wilson(some: Array, of: Array, level: float) -> tuple[Array, Array, Array]:
    """The share and the ends of Wilson's (1927) score interval, which also suits counts that are fractions."""
    z = critical_root(level)
    share = np.minimum(some / of, 1)
    centre = (some + z**2 / 2) / (of + z**2)
    half_width = z * np.sqrt(of * share * (1 - share) + z**2 / 4) / (of + z**2)
    return share, np.clip(centre - half_width, 0, share), np.clip(centre + half_width, share, 1)
