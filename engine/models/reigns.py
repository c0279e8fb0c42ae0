"""The titleholders' reigns as lifetimes, which estimate the hazard at the highest ages.

Each holder is watched from the death of the one before, aged z, until their own death or the end of the list, aged y.
Who is oldest depends only on the past, so these are ordinary left-truncated lifetimes. With D deaths,

    the hazard is estimated by D / Σ (y − z),   and a law with cumulative hazard H expects E = Σ (H(y) − H(z)) deaths.

Someone is always being watched, so under a flat hazard D is exactly Poisson with mean E. Otherwise it is nearly so.
"""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.maximum_age.hazard import HazardPosterior


@dataclass(frozen=True, eq=False)
class Reigns:
    """Each holder was `born` at a decimal year, and watched from the age `first` to the age `last`."""

    born: Array
    first: Array
    last: Array
    died: Array

    @classmethod
    def of(cls, history: History) -> "Reigns":
        """The first holder's accession is unknown, so that reign is left out."""
        position = np.arange(1, len(history.ages))
        columns = history.born[1:], history.successors, history.ages[1:], position < history.deaths
        return cls(*(column[position != history.left_out] for column in columns))

    def at_ages(self, youngest: Array | float, oldest: Array | float) -> "Reigns":
        """What was seen from one age to just under another."""
        died = self.died & (youngest <= self.last) & (self.last < oldest)
        return Reigns(self.born, np.clip(self.first, youngest, oldest), np.clip(self.last, youngest, oldest), died)

    def in_years(self, start: float, end: float) -> "Reigns":
        return self.at_ages(start - self.born, end - self.born)

    @property
    def deaths(self) -> int:
        return int(self.died.sum())

    @property
    def years(self) -> float:
        return float(np.sum(self.last - self.first))

    @property
    def mean_age(self) -> float:
        """Over the time watched."""
        return float(np.average((self.first + self.last) / 2, weights=self.last - self.first))

    def expected_deaths(self, hazard: HazardPosterior) -> Array:
        """E at each node of the posterior. The law is carried on below 110, where the earliest reigns began."""
        theta, years_past_110 = hazard.parameters.T[..., None], np.array([self.first, self.last]) - SUPERCENTENARIAN_AGE
        at_first, at_last = (hazard.law.cumulative_hazard(theta, t) for t in years_past_110)
        return hazard.factor * np.sum(at_last - at_first, axis=-1)

    def p_value(self, hazard: HazardPosterior) -> float:
        """Twice the smaller tail of D, which is Poisson given E, with E averaged over the law's uncertainty."""
        expected = self.expected_deaths(hazard)
        at_most = hazard.weights @ special.gammaincc(self.deaths + 1, expected)
        at_least = hazard.weights @ special.gammainc(self.deaths, expected) if self.deaths else 1.0
        return float(min(1.0, 2 * at_most, 2 * at_least))
