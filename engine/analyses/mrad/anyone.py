"""The chance that anyone survives, averaged over uncertain numbers of people.

Rate and age act on it only through one person's survival, so one table serves every pair of them.
"""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array

# In the logarithm of the intensity. Cubic pieces of this length are right to seven digits.
_STEP = 0.05
# The table runs from so few expected survivors that the chance is proportional to them, to so many that it is flat.
_FEWEST, _MOST = 1e-8, 30.0
# The table is not lengthened for smaller counts, which no survival could make matter.
_TINY_COUNT = 1e-12
# Its exponential is exactly zero, and unlike minus infinity it can be interpolated.
_LOG_OF_NONE = -1000.0


@dataclass(frozen=True, eq=False)
class Anyone:
    """The log chance and its slope, at even steps of the log intensity from `first`."""

    first: float
    logs: Array
    slopes: Array

    @classmethod
    def among(cls, counts: Array, weights: Array) -> "Anyone":
        if not counts.any():
            return cls(0.0, np.full(2, _LOG_OF_NONE), np.zeros(2))
        present = np.maximum(counts[counts > 0], _TINY_COUNT)
        grid = np.arange(np.log(_FEWEST / present.max()), np.log(_MOST / present.min()) + _STEP, _STEP)
        expected = np.exp(grid)[:, None] * counts
        chances = -np.expm1(-expected)
        mean = chances @ weights
        return cls(grid[0], np.log(mean), (expected * (1 - chances)) @ weights / mean)

    def chance(self, intensity: Array) -> Array:
        """The mean of 1 - exp(-count × intensity)."""
        with np.errstate(divide="ignore"):
            steps = (np.log(intensity) - self.first) / _STEP
        inside = np.clip(steps, 0, len(self.logs) - 1)
        piece = np.minimum(inside.astype(int), len(self.logs) - 2)
        along, rise = inside - piece, self.logs[piece + 1] - self.logs[piece]
        bend = (1 - along) * (_STEP * self.slopes[piece] - rise) - along * (_STEP * self.slopes[piece + 1] - rise)
        logs = self.logs[piece] + along * (rise + (1 - along) * bend) + _STEP * np.minimum(steps, 0)
        return np.exp(np.minimum(logs, 0))
