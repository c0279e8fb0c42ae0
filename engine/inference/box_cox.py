"""The Box-Cox transform (y^shape - 1) / shape and its inverse, with y on the log scale.

They are the cumulative hazards of Gompertz's law and of the generalised Pareto. Both tend to z as the shape nears zero.
"""

import numpy as np

from lifespanlab.engine.framework.arrays import Array

# Values, and their derivatives.
Curve = tuple[Array, Array]
# Nearer zero than this, the closed forms lose their digits, and series exact to a billionth take over.
_TINY_SHAPE, _TINY_PRODUCT = 1e-6, 1e-3
_NUDGE = 1e-8
# The values alone lose no digits, however small the shape.
_ALMOST_ZERO = 2.0**-200


def _nearly_linear(shape: float | Array, product: Array) -> bool:
    return (
        not isinstance(shape, np.ndarray)
        and abs(shape) < _TINY_SHAPE
        and np.abs(product).max(initial=0) < _TINY_PRODUCT
    )


def _off_zero(shapes: Array) -> Array:
    """A batch has no use for the series: so small a nudge is lost in its tolerance."""
    return np.where(np.abs(shapes) < _NUDGE, _NUDGE, shapes)


def over_shape(function: np.ufunc, shape: float | Array, z: Array) -> Array:
    """function(shape z) / shape, for expm1 or log1p: the value of either transform without its derivative."""
    shape = np.where(shape == 0, _ALMOST_ZERO, shape)
    return np.asarray(function(shape * z) / shape)


def log_inverse_box_cox(shape: float | Array, z: Array) -> Curve:
    """log(1 + shape z) / shape and its derivative in the shape, smooth through a shape of zero."""
    shape = _off_zero(shape) if isinstance(shape, np.ndarray) else shape
    product = shape * z
    if _nearly_linear(shape, product):
        return z * (1 - product / 2 + product**2 / 3), z * z * (2 * product / 3 - 0.5 - 0.75 * product**2)
    value = np.log1p(product) / shape
    return value, (z / (1 + product) - value) / shape


def box_cox_of_exp(shape: float | Array, z: Array) -> Curve:
    """(exp(shape z) - 1) / shape, the inverse of `log_inverse_box_cox`, and its derivative in the shape."""
    shape = _off_zero(shape) if isinstance(shape, np.ndarray) else shape
    product = shape * z
    if _nearly_linear(shape, product):
        return z * (1 + product / 2 + product**2 / 6), z * z * (0.5 + product / 3 + product**2 / 8)
    grown = np.expm1(product)
    return grown / shape, (z * (grown + 1) - grown / shape) / shape
