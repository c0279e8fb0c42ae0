"""Two straight lines against one, through the yearly highest ages: Dong, Milholland and Vijg (2016).

With n years, and residual sums of squares R1 about one line and R2 about two, the statistic is

    F = ((R1 − R2) / 2) / (R2 / (n − 4)).

It has the F law for a break year chosen in advance. The law of its largest value over all years is simulated.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.inference.hypotheses import simulated_p

FEWEST_A_SIDE = 5
# 19,999 samples with the observed series, which gives a p-value of 0.05 to within 0.003.
_BATCHES, _BATCH = 10, 2000
# Residuals smaller than this, in years, are rounding error: the maxima lie on one line.
_EXACT = 1e-9


def line_through(years: Array, ages: Array) -> tuple[float, Array]:
    """The least-squares slope, and the fitted ages."""
    centred = years - years.mean()
    slope = centred @ ages / (centred @ centred)
    return float(slope), ages.mean() + slope * centred


def _f_statistic(one_line: Array, gain: Array, count: int) -> Array:
    """`one_line` is R1, and `gain` R1 − R2."""
    two_lines = np.maximum(one_line - gain, _EXACT**2)
    return np.where(one_line > _EXACT, (gain / 2) / (two_lines / (count - 4)), 0.0)


@dataclass(frozen=True, eq=False)
class YearlyMaxima:
    """One maximum for each of the rising `years`. A break year is the first of the second line."""

    years: Array
    ages: Array
    seed: int

    @cached_property
    def residuals(self) -> Array:
        return self.ages - line_through(self.years, self.ages)[1]

    @property
    def candidates(self) -> Array:
        return self.years[FEWEST_A_SIDE : len(self.years) - FEWEST_A_SIDE + 1]

    def can_break_at(self, year: float) -> bool:
        """Each line needs two points."""
        return bool(self.years[1] < year <= self.years[-2])

    def _directions(self, year: float) -> Array:
        """Four orthonormal columns: two span the single line, and two what a second line adds to it."""
        centred, after = self.years - self.years.mean(), self.years >= year
        return np.linalg.qr(np.column_stack([np.ones(len(centred)), centred, after, after * centred]))[0]

    def statistic(self, year: float) -> float:
        gain = ((self.ages @ self._directions(year)[:, 2:]) ** 2).sum()
        return float(_f_statistic(self.residuals @ self.residuals, gain, len(self.years)))

    def p(self, statistic: Array | float) -> Array:
        """For a year chosen before seeing the data."""
        return special.fdtrc(2, len(self.years) - 4, statistic)

    @cached_property
    def _searched_directions(self) -> Array:
        """By [direction, candidate, year]."""
        return np.array([self._directions(year) for year in self.candidates]).transpose(2, 0, 1).copy()

    def _search(self, errors: Array) -> tuple[Array, Array]:
        """For columns of departures from a line: what one line leaves, and what two take off it at each candidate."""
        line, added = self._searched_directions[:2, 0], self._searched_directions[2:]
        along = added @ errors
        one_line = np.einsum("ys,ys->s", errors, errors) - ((line @ errors) ** 2).sum(axis=0)
        return one_line, np.einsum("dcs,dcs->cs", along, along)

    @cached_property
    def statistics(self) -> Array:
        return _f_statistic(*self._search(self.residuals[:, None]), len(self.years))[:, 0]

    @property
    def best_year(self) -> float:
        return float(self.candidates[self.statistics.argmax()])

    @cached_property
    def searched_p(self) -> float:
        """How often one line with normal errors yields so good a break somewhere."""
        return self._simulated_p(resampled=False)

    @cached_property
    def resampled_p(self) -> float:
        """The same with errors drawn from the residuals, which allows for outliers."""
        return self._simulated_p(resampled=True)

    def _simulated_p(self, resampled: bool) -> float:
        rng, shape = np.random.default_rng(self.seed), (_BATCH, len(self.years))
        largest = []
        for _ in tracked(range(_BATCHES), "Simulating one line"):
            errors = rng.choice(self.residuals, shape) if resampled else rng.standard_normal(shape)
            one_line, gains = self._search(errors.T)
            largest.append(_f_statistic(one_line, gains.max(axis=0), len(self.years)))
        simulated = np.concatenate(largest)[1:]
        return float(simulated_p(self.statistics.max(), simulated))
