"""Two laws with a parameter for each piece of age. The pieces begin at `breaks`, the first of which is zero.

They take one vector of parameters and one row of times, and write their gradients out.
"""

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.box_cox import Curve, log_inverse_box_cox
from lifespanlab.engine.inference.fitting import Parameter
from lifespanlab.engine.models.laws.catalogue import SHAPE
from lifespanlab.engine.models.laws.law import Law, Theta, scale_for, within_support


class PiecewiseLaw(Law):
    def __init__(self, breaks: Array) -> None:
        self.breaks = breaks

    def log_hazard(self, theta: Theta, t: Array) -> Array:
        return self.log_hazard_with_gradient(np.asarray(theta), t)[0]

    def cumulative_hazard(self, theta: Theta, t: Array) -> Array:
        return self.cumulative_hazard_with_gradient(np.asarray(theta), t)[0]

    def _piece_of(self, t: Array) -> Array:
        return np.searchsorted(self.breaks, t, side="right") - 1


class Stepwise(PiecewiseLaw):
    """The piecewise exponential law (Friedman 1982): h(t) = exp(theta[k]) in piece k.

    H(t) is the sum over the pieces of exp(theta[k]) times the time spent in piece k before t.
    """

    name, title = "stepwise", "Stepwise hazard"
    log_linear = True

    def log_hazard_with_gradient(self, theta: Array, t: Array) -> Curve:
        piece = self._piece_of(t)
        return theta[piece], (piece == np.arange(len(theta))[:, None]).astype(float)

    def cumulative_hazard_with_gradient(self, theta: Array, t: Array) -> Curve:
        widths = np.append(self.breaks[1:], np.inf) - self.breaks
        time_spent = np.minimum(np.maximum(t - self.breaks[:, None], 0), widths[:, None])
        gradient = np.exp(theta)[:, None] * time_spent
        return gradient.sum(axis=0), gradient

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        names = [f"log_hazard_{index}" for index in range(len(self.breaks))]
        return tuple(Parameter(name, 0.5, -12, 5, may_vanish=True) for name in names)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.full(len(self.breaks), -np.log(mean)),)


class PiecewisePareto(PiecewiseLaw):
    """Northrop and Coleman (2014): h(t) = 1 / (scale[k] + shape[k] (t − breaks[k])) in piece k.

    The hazard is continuous, so the parameters are the first scale and the shapes. H(t) is the sum over the pieces of
    log(1 + shape[k] u / scale[k]) / shape[k], where u is the time spent in piece k before t.
    """

    name, title = "piecewise", "Piecewise Pareto"

    def __init__(self, breaks: Array) -> None:
        super().__init__(breaks)
        self._widths = np.diff(breaks)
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
        piece = self._piece_of(t)
        return piece, t - self.breaks[piece]

    def _within(self, theta: Array, piece: Array, time: Array) -> Curve:
        """The Pareto cumulative hazard over the first `time` of a piece."""
        scale, shape = (theta @ self._scale_weights)[piece], theta[1:][piece]
        value, by_shape = log_inverse_box_cox(shape, time / scale)
        by_scale = -time / (scale * (scale + shape * time))
        gradient = self._scale_weights.take(piece, axis=1) * by_scale
        gradient[1 + piece, np.arange(len(piece))] = by_shape
        return value, gradient

    def cumulative_hazard_with_gradient(self, theta: Array, t: Array) -> Curve:
        whole, whole_gradient = self._within(theta, np.arange(len(self._widths)), self._widths)
        before = np.append(0, np.cumsum(whole))
        before_gradient = np.column_stack([np.zeros(len(theta)), np.cumsum(whole_gradient, axis=1)])
        piece, time = self._placed(t)
        value, gradient = self._within(theta, piece, time)
        return within_support(before[piece] + value, before_gradient.take(piece, axis=1) + gradient)

    def log_hazard_with_gradient(self, theta: Array, t: Array) -> Curve:
        piece, time = self._placed(t)
        weights = self._scale_weights.take(piece, axis=1)
        weights[1 + piece, np.arange(len(t))] = time
        reciprocal = theta @ weights
        return -np.log(reciprocal), -weights / reciprocal
