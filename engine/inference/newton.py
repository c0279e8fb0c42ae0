"""Damped Newton steps inside box bounds.

These likelihoods are minus infinity outside a support that moves with the parameters. SciPy's gradient methods
stop at such a wall, and their overhead exceeds the cost of a whole fit here. A `box` has rows of scales, lower
bounds and upper bounds. A step's `gain` is gradient times step: twice the rise in log-likelihood that it promises.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.progress import checkpoint

Objective = Callable[[Array], tuple[float, Array]]
Curvature = Callable[[Array], Array]

# A gain this small leaves the estimate within 0.00003 standard errors of the maximum.
CONVERGED_GAIN = 1e-9
# The relative rounding error of a sum over many records; no smaller gain can be seen.
_ROUNDING = 1e-13
# Where rounding stops every step, this gain still means a thousandth of a standard error.
_STALLED_GAIN = 1e-6
# Regular fits take under twenty steps, and those along a curved ridge about a hundred.
_MOST_STEPS = 200
# The shift, in a parameter's scale, over which the curvature is measured: near the cube root of the rounding error.
_DIFFERENCE = 1e-5
# Multiples of that shift to try in turn, since the edge of the support may be closer than it.
_SHIFTS = (1, -1, 1e-3, -1e-3)
# In a parameter's scale. Far from the maximum, Newton's step can be absurdly long.
LONGEST_STEP = 4.0
# What is kept of a step that failed to gain. Thirty such cuts leave 1e-12 of it, which is rounding.
SHORTENING, _MOST_SHORTENINGS = 0.4, 30
# Armijo's usual condition: a step must deliver this share of what the slope promises.
_SUFFICIENT_SHARE = 1e-4
# A step that delivers under this share of its gain creeps along the edge of the support. A few in a row end the fit.
_CREEPING_SHARE, _MOST_CREEPING = 1e-3, 3
# While each gain is under this share of the last, a secant update is as good as measuring the curvature again.
_CLOSING_IN = 0.3
# Under this gain the step is within a standard error, where the curvature hardly changes.
_NEARLY_QUADRATIC = 0.5
# The least curvature of the standardised problem, so that a flat ridge gives a long step and not an infinite one.
FLATTEST = 1e-9
# Keeps a parameter without any curvature from being divided by zero.
_LEAST_SPREAD = 1e-12


@dataclass(frozen=True, eq=False)
class NewtonResult:
    """`step` is the one whose `gain` was too small to take it."""

    theta: Array
    value: float
    converged: bool
    information: Array | None = None
    step: Array | float = 0.0
    gain: float = 0.0


def feasible(value: float, gradient: Array) -> bool:
    return math.isfinite(value + sum(gradient.tolist()))


def inside_box(theta: Array, box: Array) -> Array:
    """`np.clip`, without its overhead."""
    return np.minimum(np.maximum(theta, box[1]), box[2])


def newton_maximum(
    objective: Objective,
    theta: Array,
    box: Array,
    information: Array | None = None,
    steps: int = _MOST_STEPS,
    least_gain: float = CONVERGED_GAIN,
    curvature: Curvature | None = None,
) -> NewtonResult:
    """Go uphill from `theta`. The `information` of a neighbouring problem saves measuring the curvature again."""
    trusted = information is not None
    with np.errstate(all="ignore"):
        value, gradient = objective(theta)
        if not feasible(value, gradient):
            return NewtonResult(theta, -np.inf, False)
        tolerance = least_gain + _ROUNDING * abs(value)
        earlier_gain, creeping = np.inf, 0
        for _ in range(steps):
            checkpoint()
            measured = information is None
            if information is None:
                information = curvature(theta) if curvature else information_at(objective, theta, gradient, box)
                trusted = True
            step = _newton_step(information, gradient, theta, box)
            gain = float(gradient @ step)
            if abs(gain) < tolerance and trusted:
                return NewtonResult(theta, float(value), True, information, step, gain)
            found = _line_search(objective, theta, value, gradient, step, box) if gain >= tolerance else None
            if found is None:
                if measured:
                    return NewtonResult(theta, float(value), abs(gain) < _STALLED_GAIN)
                information = None
                continue
            delivered = found[1] - value
            creeping = creeping + 1 if delivered < _CREEPING_SHARE * min(gain, 1) else 0
            moved, value, new_gradient, whole_step = found
            if creeping > _MOST_CREEPING:
                return NewtonResult(moved, float(value), False)
            if whole_step and gain < _CLOSING_IN * earlier_gain:
                information = _secant_update(information, moved - theta, gradient - new_gradient)
                trusted = trusted and gain < _NEARLY_QUADRATIC
            else:
                information = None
            theta, gradient, earlier_gain = moved, new_gradient, gain
    return NewtonResult(theta, float(value), False)


def information_at(objective: Objective, theta: Array, gradient: Array, box: Array, side: int = 1) -> Array:
    """Minus the Hessian, from differences of the analytic gradient on whichever side lies in the support."""
    rows = np.full((len(theta), len(theta)), np.nan)
    for index, (scale, lower, upper) in enumerate(box.T):
        for factor in _SHIFTS:
            shift = side * factor * _DIFFERENCE * scale
            moved = theta.copy()
            moved[index] += shift
            if lower <= moved[index] <= upper and feasible(*(near := objective(moved))):
                rows[index] = (gradient - near[1]) / shift
                break
    return (rows + rows.T) / 2


def _newton_step(information: Array, gradient: Array, theta: Array, box: Array) -> Array:
    """Newton's direction, turned uphill where the surface is not concave, for parameters not pressed on a bound."""
    at_lower, at_upper = theta <= box[1], theta >= box[2]
    if not math.isfinite(information.sum()):
        return np.full(len(theta), np.nan)
    if not np.count_nonzero(at_lower | at_upper):
        return _solve_uphill(information, gradient)
    moving = ~((at_lower & (gradient <= 0)) | (at_upper & (gradient >= 0)))
    while True:
        step = np.zeros(len(theta))
        step[moving] = _solve_uphill(information[np.ix_(moving, moving)], gradient[moving])
        blocked = (at_lower & (step < 0)) | (at_upper & (step > 0))
        if not blocked.any():
            return step
        moving &= ~blocked


def _solve_uphill(information: Array, gradient: Array) -> Array:
    spread = np.sqrt(np.abs(information.diagonal())) + _LEAST_SPREAD
    curvatures, axes = np.linalg.eigh(information / spread / spread[:, None])
    along_axes = (gradient / spread) @ axes / np.maximum(np.abs(curvatures), FLATTEST)
    return axes @ along_axes / spread


def _line_search(
    objective: Objective, theta: Array, value: float, gradient: Array, step: Array, box: Array
) -> tuple[Array, float, Array, bool] | None:
    length = min(1.0, LONGEST_STEP / np.abs(step / box[0]).max())
    for _ in range(_MOST_SHORTENINGS):
        moved = inside_box(theta + length * step, box)
        new_value, new_gradient = objective(moved)
        required = max(_SUFFICIENT_SHARE * float(gradient @ (moved - theta)), 0)
        if feasible(new_value, new_gradient) and new_value > value + required:
            return moved, new_value, new_gradient, length == 1
        length *= SHORTENING
    return None


def _secant_update(information: Array, step: Array, fall: Array) -> Array | None:
    """The BFGS formula, or nothing where the curvature has the wrong sign."""
    pushed = information @ step
    seen, expected = fall @ step, pushed @ step
    if seen <= 0 or expected <= 0:
        return None
    return information + fall * fall[:, None] / seen - pushed * pushed[:, None] / expected
