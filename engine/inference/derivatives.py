"""Forward differentiation, so that a law can be written as its formulas alone."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.box_cox import box_cox_of_exp, log_inverse_box_cox, over_shape

# A Varying, an array or a number: whatever may stand in a formula.
Term = Any

# For each operation, its derivative in each argument, from the result and the arguments.
_RULES: dict[np.ufunc, tuple[Callable[..., Term], ...]] = {
    np.add: (lambda y, a, b: 1.0, lambda y, a, b: 1.0),
    np.subtract: (lambda y, a, b: 1.0, lambda y, a, b: -1.0),
    np.multiply: (lambda y, a, b: b, lambda y, a, b: a),
    np.divide: (lambda y, a, b: 1 / b, lambda y, a, b: -y / b),
    np.power: (
        lambda y, a, b: b * y / np.where(a == 0, 1, a),
        lambda y, a, b: y * np.log(np.where(a == 0, 1, a)),
    ),
    np.negative: (lambda y, a: -1.0,),
    np.exp: (lambda y, a: y,),
    np.log: (lambda y, a: 1 / a,),
    np.logaddexp: (lambda y, a, b: np.exp(a - y), lambda y, a, b: np.exp(b - y)),
    np.log1p: (lambda y, a: 1 / (1 + a),),
}


class Varying(NDArrayOperatorsMixin):
    """Values with their gradient, whose first axis runs over the parameters."""

    def __init__(self, value: Array, gradient: Array) -> None:
        self.value, self.gradient = value, gradient

    @classmethod
    def parameters(cls, theta: Array) -> list["Varying"]:
        """`theta[parameter]` is a number, or for a batch a column with a row for each sample."""
        units = np.eye(len(theta)).reshape(len(theta), len(theta), *[1] * max(theta.ndim - 1, 1))
        return [cls(value, unit) for value, unit in zip(theta, units, strict=True)]

    def __array_ufunc__(self, operation: np.ufunc, method: str, *terms: Term, **options: Any) -> "Varying":
        if method != "__call__" or options or operation not in _RULES:
            return NotImplemented
        values = [_value(term) for term in terms]
        result = operation(*values)
        gradients = [
            term.gradient * rule(result, *values)
            for term, rule in zip(terms, _RULES[operation], strict=True)
            if isinstance(term, Varying)
        ]
        return Varying(result, sum(gradients[1:], gradients[0]))


def _value(term: Term) -> Term:
    return term.value if isinstance(term, Varying) else term


def _chained(value: Array, shape: Varying, by_shape: Array, z: Term, by_z: Array) -> Varying:
    gradient = shape.gradient * by_shape
    return Varying(value, gradient + z.gradient * by_z if isinstance(z, Varying) else gradient)


def log1p_over(shape: Term, z: Term) -> Term:
    """log(1 + shape z) / shape, which is z at a shape of zero."""
    if not isinstance(shape, Varying):
        return over_shape(np.log1p, shape, z)
    value, by_shape = log_inverse_box_cox(shape.value, _value(z))
    return _chained(value, shape, by_shape, z, 1 / (1 + shape.value * _value(z)))


def expm1_over(slope: Term, z: Term) -> Term:
    """(exp(slope z) - 1) / slope, which is z at a slope of zero."""
    if not isinstance(slope, Varying):
        return over_shape(np.expm1, slope, z)
    value, by_slope = box_cox_of_exp(slope.value, _value(z))
    return _chained(value, slope, by_slope, z, 1 + slope.value * value)
