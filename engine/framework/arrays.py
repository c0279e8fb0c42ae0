"""Small array helpers shared by the analyses."""

from typing import Any

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[Any]


def tails(level: float) -> tuple[float, float]:
    """The two probabilities that enclose a central interval."""
    return (1 - level) / 2, (1 + level) / 2


def running_integral(values: Array, x: Array) -> Array:
    """Trapezoidal integral along the last axis, starting from zero."""
    areas = 0.5 * (values[..., 1:] + values[..., :-1]) * np.diff(x)
    return np.concatenate([np.zeros((*areas.shape[:-1], 1)), np.cumsum(areas, axis=-1)], axis=-1)


def weighted_quantiles(values: Array, weights: Array, probabilities: npt.ArrayLike, rising: bool = False) -> Array:
    """Rows that are `rising` need only be merged, which takes a third of the time."""
    order = np.argsort(values, axis=None, kind="stable" if rising else None)
    ordered = weights.ravel()[order]
    middles = (np.cumsum(ordered) - ordered / 2) / ordered.sum()
    return np.interp(np.asarray(probabilities), middles, values.ravel()[order])


def first_crossing(x: Array, rising: Array, level: float) -> float:
    """Where a non-decreasing curve first reaches `level`; infinity if it never does."""
    if not rising[-1] >= level:
        return np.inf
    after = int(np.argmax(rising >= level))
    pair = slice(max(after - 1, 0), after + 1)
    return float(np.interp(level, rising[pair], x[pair]))


def segments(starts: Array, ends: Array) -> Array:
    """One coordinate of separate line segments, with the gaps that keep them apart."""
    return np.column_stack([starts, ends, np.full(len(starts), np.nan)]).ravel()


def thinned(count: int, most: int) -> Array:
    """Indices that keep a long series light enough to draw: the last quarter of them in full, the rest spread out."""
    if count <= most:
        return np.arange(count)
    tail = count - most // 4
    return np.append(np.linspace(0, tail - 1, most - most // 4).round().astype(int), np.arange(tail, count))
