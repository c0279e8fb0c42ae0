"""The people who reach 110, counted between dates."""

from dataclasses import dataclass, field

import numpy as np

from lifespanlab.engine.analyses.mrad.maximum import condensed
from lifespanlab.engine.framework.arrays import Array

# Results by year average over this many groups of similar trajectories.
_GROUPS_BY_YEAR = 40
# About a megabyte. Every section together asks for a few hundred.
_KEPT_SPANS = 2000


@dataclass(frozen=True, eq=False)
class Entrants:
    """`totals[trajectory, i]` counts people from the first of the evenly spaced `years` up to `years[i]`."""

    years: Array
    totals: Array
    _grouped: dict[tuple[float, float], Array] = field(default_factory=dict)

    @classmethod
    def of(cls, years: Array, counts: Array) -> "Entrants":
        """From `counts[trajectory, i]` between `years[i]` and the next."""
        return cls(years, np.column_stack([np.zeros(len(counts)), np.cumsum(counts, axis=1)]))

    def total_by(self, years: Array) -> Array:
        """Before the first year the count runs on backwards at its first pace; after the last it stays."""
        steps = np.minimum((years - self.years[0]) / (self.years[1] - self.years[0]), len(self.years) - 1)
        before = np.clip(np.floor(steps).astype(int), 0, len(self.years) - 2)
        earlier, later = self.totals[:, before], self.totals[:, before + 1]
        return earlier + (steps - before) * (later - earlier)

    def grouped_between(self, since: float, dates: Array) -> tuple[Array, Array]:
        """The counts by [group, date], and the groups' weights. Each horizon asks for mostly the same dates."""
        spans = [(since, date) for date in dates.tolist()]
        found = {span: self._grouped.get(span) for span in spans}
        new = [span for span, counts in found.items() if counts is None]
        totals = self.total_by(np.array([since, *(date for _, date in new)]))
        counts, weights = condensed(np.maximum(totals[:, 1:] - totals[:, :1], 0), _GROUPS_BY_YEAR)
        made = dict(zip(new, counts.T, strict=True))
        if len(self._grouped) > _KEPT_SPANS:
            self._grouped.clear()
        self._grouped.update(made)
        return np.array([made.get(span, found[span]) for span in spans]).T, weights
