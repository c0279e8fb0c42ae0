"""How death rates stray from the UN's medium path when life expectancy does."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.mrad.cohorts import LONGEST_REACH, cohort_sizes
from lifespanlab.engine.analyses.mrad.countries import KEPT_COUNTRIES
from lifespanlab.engine.analyses.mrad.mortality import hazard_paths, life_expectancy, log_hazards
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.progress import checkpoint

# Shifts of the log hazard at which life expectancy is tabulated: close together near none. The last is a cap.
_SHIFTS = np.sinh(np.linspace(-2, 2, 17))
_NO_SHIFT = len(_SHIFTS) // 2
# The pattern of decline averages 1 at these ages, where most future gains in life expectancy lie.
_PATTERN_AGES = slice(60, 90)
# A little decline at every age, so that a table in which the UN foresees none can still stray.
_LEAST_DECLINE = 0.02
# Child mortality falls so fast that, unchecked, it would slow the series of `cohort_hazards` and add nothing.
_STEEPEST_DECLINE = 1.5


@dataclass(frozen=True, eq=False)
class Straying:
    """For one sex of one country, as far ahead as any horizon. `sizes` are those of `cohort_sizes`.

    The log hazard `path[year, age]`, lowered by `pattern[age]` times each of `_SHIFTS`, adds `gains[shift, year]` to
    life expectancy.
    """

    sizes: Array
    path: Array
    pattern: Array
    gains: Array

    def shifts(self, deviations: Array) -> Array:
        """Those that move life expectancy by `deviations[year, row]`. It is `np.interp` for all years at once."""
        years = len(deviations)
        gains = self.gains[:, :years, None]
        piece = (deviations > gains[1:-1]).view(np.uint8).sum(axis=0, dtype=np.uint8)
        slopes = np.diff(_SHIFTS)[:, None, None] / np.diff(gains, axis=0)
        intercepts = _SHIFTS[:-1, None, None] - slopes * gains[:-1]
        cell = piece.astype(np.intp) * years + np.arange(years)[:, None]
        return np.clip(intercepts.take(cell) + slopes.take(cell) * deviations, _SHIFTS[0], _SHIFTS[-1])

    def expectancy(self, deviations: Array) -> Array:
        """At birth, by [row, year]."""
        lowered = self.path[: len(deviations)] - self.shifts(deviations).T[..., None] * self.pattern
        return life_expectancy(np.exp(lowered))


@lru_cache(KEPT_COUNTRIES)
def strayings(dataset: Populations, country: str, base: int) -> list[Straying]:
    """By sex. Straying follows the UN's own age pattern of decline, which fades at the highest ages."""
    paths, found = hazard_paths(dataset, country, base, LONGEST_REACH), []
    lasts = log_hazards(dataset, country)[1][:, -1]
    for sizes, path, last in zip(cohort_sizes(dataset, country, base, paths), paths, lasts, strict=True):
        checkpoint()
        decline = np.maximum(path[0] - last, 0) + _LEAST_DECLINE * np.maximum(1 - np.exp(path[0]), 0)
        pattern = np.minimum(decline / decline[_PATTERN_AGES].mean(), _STEEPEST_DECLINE)
        # A shift at a time: all at once would need fresh pages of memory, which cost more than the arithmetic.
        hazard = np.exp(path)
        expectancy = np.array([life_expectancy(hazard * np.exp(-shift * pattern)) for shift in _SHIFTS])
        found.append(Straying(sizes, path, pattern, expectancy - expectancy[_NO_SHIFT]))
    return found
