"""The two functions through which a shape or a slope bends time, with their derivatives."""

import numpy as np

from lifespanlab.engine.framework.arrays import Array

# Values, and their derivatives.
Curve = tuple[Array, Array]
# Nearer zero than this, the closed forms lose their digits, and series exact to a billionth take over.
_TINY_SHAPE, _TINY_BEND = 1e-6, 1e-3
_NUDGE = 1e-8


def _nearly_straight(shape: float | Array, bend: Array) -> bool:
    return not isinstance(shape, np.ndarray) and abs(shape) < _TINY_SHAPE and np.abs(bend).max(initial=0) < _TINY_BEND


def _off_zero(shapes: Array) -> Array:
    """A batch has no use for the series: so small a nudge is lost in its tolerance."""
    return np.where(np.abs(shapes) < _NUDGE, _NUDGE, shapes)


def bent_log(shape: float | Array, z: Array) -> Curve:
    """log(1 + shape z) / shape and its derivative in the shape, smooth through a shape of zero."""
    shape = _off_zero(shape) if isinstance(shape, np.ndarray) else shape
    bend = shape * z
    if _nearly_straight(shape, bend):
        return z * (1 - bend / 2 + bend**2 / 3), z * z * (2 * bend / 3 - 0.5 - 0.75 * bend**2)
    value = np.log1p(bend) / shape
    return value, (z / (1 + bend) - value) / shape


def bent_exp(shape: float | Array, z: Array) -> Curve:
    """(exp(shape z) - 1) / shape, the inverse of `bent_log`, and its derivative in the shape."""
    shape = _off_zero(shape) if isinstance(shape, np.ndarray) else shape
    bend = shape * z
    if _nearly_straight(shape, bend):
        return z * (1 + bend / 2 + bend**2 / 6), z * z * (0.5 + bend / 3 + bend**2 / 8)
    grown = np.expm1(bend)
    return grown / shape, (z * (grown + 1) - grown / shape) / shape
