"""Where the search for the GEV's maximum begins."""

import numpy as np

from lifespanlab.engine.framework.arrays import Array

# Of the standard Gumbel law.
GUMBEL_MEDIAN = 0.367
GUMBEL_QUARTILE_RANGE = 1.57
# Hosking's approximation holds between these shapes, and a start outside them seldom lies in the support.
_SHAPES = -0.45, 0.7
# The wide start keeps the lowest age within this many scales, where the Gumbel density has not yet vanished.
_SCALES_BELOW = 4
_TINY = 1e-9


def evenly_drawn(weights: Array, most: int) -> tuple[Array, Array]:
    """Individuals standing for weighted rows: the row of each, and how far through that row it comes, from 0 to 1."""
    ends = np.cumsum(weights)
    count = int(min(max(round(ends[-1]), len(weights)), most))
    positions = (np.arange(count) + 0.5) * ends[-1] / count
    rows = np.searchsorted(ends, positions)
    return rows, 1 - (ends[rows] - positions) / weights[rows]


def starting_points(ordered: Array) -> list[tuple[float, float, float]]:
    """Location, scale and shape for sorted ages in units of their spread, best first. The last holds every age."""
    median = ordered[len(ordered) // 2]
    scale, shape = _by_l_moments(ordered)
    wide = max(ordered.std(), -ordered[0] / _SCALES_BELOW, 1e-3)
    return [
        (median - GUMBEL_MEDIAN * scale, scale, shape),
        (median - GUMBEL_MEDIAN, 1.0, 0.0),
        (ordered.mean() - wide / 2, wide, 0.0),
    ]


def _by_l_moments(ordered: Array) -> tuple[float, float]:
    """The scale and shape of Hosking, Wallis and Wood (1985), from the probability-weighted moments b0, b1 and b2."""
    count, below = len(ordered), np.arange(len(ordered))
    b0 = ordered.mean()
    b1 = ordered @ (below / (count - 1)) / count
    b2 = ordered @ (below * (below - 1) / ((count - 1) * (count - 2))) / count
    l_scale = max(2 * b1 - b0, _TINY)
    c = l_scale / max(3 * b2 - b0, _TINY) - np.log(2) / np.log(3)
    shape = float(np.clip(-7.859 * c - 2.9554 * c**2, *_SHAPES))
    # A straight line in the shape stands in for their ratio of gamma functions.
    return l_scale / np.log(2) * (1 - 0.9 * shape), shape
