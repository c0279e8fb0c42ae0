"""A Pareto law whose shape changes at given ages."""

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.box_cox import Curve, log_inverse_box_cox
from lifespanlab.engine.inference.fitting import Parameter
from lifespanlab.engine.models.laws.classic import SHAPE
from lifespanlab.engine.models.laws.law import Law, scale_for, within_support


class PiecewisePareto(Law):
    """Northrop and Coleman (2014): the hazard's reciprocal is continuous, and its slope is each piece's shape.

    The pieces begin at `breaks`, the first of which is zero. The parameters are the scale there, and the shapes.
    """

    name, title = "piecewise", "Piecewise Pareto"

    def __init__(self, breaks: Array) -> None:
        self.breaks, self._widths = breaks, np.diff(breaks)
        # The scale at the start of each piece is linear in the parameters, with these weights[parameter, piece].
        earlier = np.triu(np.ones((len(breaks), len(breaks))), 1)
        self._scale_weights = np.vstack([np.ones(len(breaks)), earlier * np.append(self._widths, 0)[:, None]])

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        # Only the last piece can hold an endpoint, so only its shape needs the Pareto's bound.
        lowest = [*[-np.inf] * len(self._widths), SHAPE.lower]
        return scale_for(mean), *(Parameter(f"shape_{piece}", SHAPE.scale, low) for piece, low in enumerate(lowest))

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.append(mean, np.zeros(len(self.breaks))),)

    def _placed(self, t: Array) -> tuple[Array, Array]:
        """The piece of each age, and the time since it began."""
        piece = np.searchsorted(self.breaks, t, side="right") - 1
        return piece, t - self.breaks[piece]

    def _within(self, theta: Array, piece: Array, time: Array) -> Curve:
        """The Pareto cumulative hazard over the first `time` of a piece."""
        scale, shape = (theta @ self._scale_weights)[piece], theta[1:][piece]
        value, by_shape = log_inverse_box_cox(shape, time / scale)
        by_scale = -time / (scale * (scale + shape * time))
        gradient = self._scale_weights.take(piece, axis=1) * by_scale
        gradient[1 + piece, np.arange(len(piece))] = by_shape
        return value, gradient

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        whole, whole_gradient = self._within(theta, np.arange(len(self._widths)), self._widths)
        before = np.append(0, np.cumsum(whole))
        before_gradient = np.column_stack([np.zeros(len(theta)), np.cumsum(whole_gradient, axis=1)])
        piece, time = self._placed(t)
        value, gradient = self._within(theta, piece, time)
        return within_support(before[piece] + value, before_gradient.take(piece, axis=1) + gradient)

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        piece, time = self._placed(t)
        weights = self._scale_weights.take(piece, axis=1)
        weights[1 + piece, np.arange(len(t))] = time
        reciprocal = theta @ weights
        return -np.log(reciprocal), -weights / reciprocal
