"""The maximum-likelihood fitter: damped Newton steps inside box bounds.

These likelihoods are minus infinity outside a support that moves with the parameters. SciPy's gradient methods
stop at such a wall, and their overhead exceeds the cost of a whole fit here.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.progress import checkpoint

Objective = Callable[[Array], tuple[float, Array]]
# The shift, in a parameter's scale, over which the curvature is measured: near the cube root of the rounding error.
_DIFFERENCE = 1e-5
# In a parameter's scale. Far from the maximum, Newton's step can be absurdly long.
LONGEST_STEP = 4.0
# What is kept of a step that failed to gain.
SHORTENING = 0.4
# The least curvature of the standardised problem, so that a flat ridge gives a long step and not an infinite one.
FLATTEST = 1e-9


@dataclass(frozen=True)
class Parameter:
    """`scale` is the size of a substantial change; steps and differences are measured in it.

    With `may_vanish`, the lower bound gives a simpler model, so an estimate there is an answer. At any other bound the
    fit has merely been stopped.
    """

    name: str
    scale: float
    lower: float = -np.inf
    upper: float = np.inf
    may_vanish: bool = False


def box_of(parameters: Sequence[Parameter]) -> Array:
    """Rows of scales, lower bounds and upper bounds."""
    return np.array([(each.scale, each.lower, each.upper) for each in parameters], dtype=float).T


@dataclass(frozen=True, eq=False)
class Model:
    """`objective` gives the log-likelihood and its gradient. The last of `starts` must lie inside the support."""

    parameters: tuple[Parameter, ...]
    objective: Objective
    starts: tuple[Array, ...]
    size: float

    def index(self, name: str) -> int:
        return [parameter.name for parameter in self.parameters].index(name)

    @cached_property
    def box(self) -> Array:
        return box_of(self.parameters)


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    theta: Array
    log_likelihood: float
    converged: bool
    free: Array

    def __getitem__(self, name: str) -> float:
        return float(self.theta[self.model.index(name)])

    @property
    def on_bound(self) -> Array:
        return self.free & ((self.theta <= self.model.box[1]) | (self.theta >= self.model.box[2]))

    @cached_property
    def stopped(self) -> list[str]:
        """The parameters that ended on a bound which is no model of its own."""
        return [
            parameter.name
            for parameter, value, on_bound in zip(self.model.parameters, self.theta, self.on_bound, strict=True)
            if on_bound and not (parameter.may_vanish and value <= parameter.lower)
        ]

    @property
    def usable(self) -> bool:
        """Whether any number may be reported from this fit."""
        return self.converged and not self.stopped

    @property
    def parameter_count(self) -> int:
        return int(self.free.sum())

    @cached_property
    def covariance(self) -> Array:
        """Inverse observed information; zero for fixed parameters and those on a bound, NaN if it does not exist."""
        inside = self.free & ~self.on_bound
        covariance = np.zeros((len(self.theta), len(self.theta)))
        objective = restricted(self.model.objective, self.theta, inside)
        with np.errstate(all="ignore"):
            theta, box = self.theta[inside], self.model.box[:, inside]
            gradient = objective(theta)[1]
            information = sum(_information(objective, theta, gradient, box, side) for side in (1, -1)) / 2
            try:
                root = np.linalg.inv(np.linalg.cholesky(information))
                covariance[np.ix_(inside, inside)] = root.T @ root if self.converged else np.nan
            except np.linalg.LinAlgError:
                covariance[:] = np.nan
        return covariance

    def std_error(self, gradient: Array) -> float:
        """By the delta method, for a function of the parameters with this gradient."""
        variance = gradient @ self.covariance @ gradient
        return float(np.sqrt(variance)) if variance > 0 else np.nan

    def draws(self, count: int, seed: int) -> Array:
        """Parameters from the normal approximation, in mirrored pairs; the estimate alone where there is none."""
        varied = np.diag(self.covariance) > 0
        if not varied.any():
            return self.theta[None]
        normal = np.random.default_rng(seed).standard_normal((count // 2, varied.sum()))
        shifts = np.zeros((count // 2, len(self.theta)))
        shifts[:, varied] = normal @ np.linalg.cholesky(self.covariance[np.ix_(varied, varied)]).T
        return np.clip(self.theta + np.concatenate([shifts, -shifts]), *self.model.box[1:])


@dataclass(frozen=True, eq=False)
class Summit:
    theta: Array
    value: float
    converged: bool
    information: Array | None


def restricted(objective: Objective, theta: Array, free: Array) -> Objective:
    """The objective as a function of the free parameters alone."""
    if free.all():
        return objective

    def partial(values: Array) -> tuple[float, Array]:
        whole = theta.copy()
        whole[free] = values
        value, gradient = objective(whole)
        return value, gradient[free]

    return partial


def feasible(value: float, gradient: Array) -> bool:
    return bool(np.isfinite(value + gradient.sum()))


def maximise(model: Model, start: Array | None = None, fixed: Mapping[str, float] | None = None) -> Fit:
    """Fit from `start`, then from the model's own starts until one converges."""
    held = {model.index(name): value for name, value in (fixed or {}).items()}
    free = np.array([index not in held for index in range(len(model.parameters))])
    attempts = []
    for candidate in model.starts if start is None else (start, *model.starts):
        theta = np.clip(np.array(candidate, dtype=float), *model.box[1:])
        theta[list(held)] = list(held.values())
        summit = climb(restricted(model.objective, theta, free), theta[free], model.box[:, free])
        theta[free] = summit.theta
        attempts.append(Fit(model, theta, summit.value, summit.converged, free))
        if summit.converged:
            return attempts[-1]
    return max(attempts, key=lambda fit: fit.log_likelihood)


def climb(objective: Objective, theta: Array, box: Array, information: Array | None = None, steps: int = 200) -> Summit:
    """Go uphill from `theta`. The `information` of a neighbouring problem saves measuring the curvature again."""
    trusted = information is not None
    with np.errstate(all="ignore"):
        value, gradient = objective(theta)
        if not feasible(value, gradient):
            return Summit(theta, -np.inf, False, None)
        tolerance = 1e-9 + 1e-13 * abs(value)
        earlier_gain, creeping = np.inf, 0
        for _ in range(steps):
            checkpoint()
            measured = information is None
            if information is None:
                information, trusted = _information(objective, theta, gradient, box), True
            step = _newton_step(information, gradient, theta, box)
            gain = float(gradient @ step)
            if gain < tolerance and trusted:
                return Summit(theta, float(value), True, information)
            found = _line_search(objective, theta, value, gradient, step, box) if gain >= tolerance else None
            if found is None:
                if measured:
                    return Summit(theta, float(value), gain < 1e-6, None)
                information = None
                continue
            # Creeping along the edge of the support gains next to nothing of what each step promises.
            creeping = creeping + 1 if found[1] - value < min(1e-3 * gain, 1e-3) else 0
            moved, value, new_gradient, whole_step = found
            if creeping > 3:
                return Summit(moved, float(value), False, None)
            # While whole steps keep closing in fast, a secant update is as good as measuring again.
            if whole_step and gain < 0.3 * earlier_gain:
                information = _secant_update(information, moved - theta, gradient - new_gradient)
                trusted = trusted and gain < 0.5
            else:
                information = None
            theta, gradient, earlier_gain = moved, new_gradient, gain
    return Summit(theta, float(value), False, None)


def _information(objective: Objective, theta: Array, gradient: Array, box: Array, side: int = 1) -> Array:
    """Minus the Hessian, from differences of the analytic gradient on whichever side lies in the support."""
    rows = np.full((len(theta), len(theta)), np.nan)
    for index, (scale, lower, upper) in enumerate(box.T):
        for factor in (1, -1, 1e-3, -1e-3):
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
    if not np.isfinite(information.sum()):
        return np.full(len(theta), np.nan)
    if not (at_lower.any() or at_upper.any()):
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
    spread = np.sqrt(np.abs(information.diagonal())) + 1e-12
    if len(gradient) < 2:
        return gradient / spread**2
    curvatures, axes = np.linalg.eigh(information / spread / spread[:, None])
    return axes @ ((gradient / spread) @ axes / np.maximum(np.abs(curvatures), FLATTEST)) / spread


def _line_search(
    objective: Objective, theta: Array, value: float, gradient: Array, step: Array, box: Array
) -> tuple[Array, float, Array, bool] | None:
    length = min(1.0, LONGEST_STEP / np.abs(step / box[0]).max())
    for _ in range(30):
        moved = np.minimum(np.maximum(theta + length * step, box[1]), box[2])
        new_value, new_gradient = objective(moved)
        if feasible(new_value, new_gradient) and new_value > value + max(1e-4 * gradient @ (moved - theta), 0):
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
