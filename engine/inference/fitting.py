"""The maximum-likelihood fitter: a model, its fit, and what follows from the curvature there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.newton import Curvature, Objective, information_at, inside_box, newton_maximum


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
    """`objective` gives the log-likelihood and its gradient. The last of `starts` must lie inside the support.

    `curvature` gives minus the Hessian, where there is a formula; differences cost an evaluation for each parameter.
    """

    parameters: tuple[Parameter, ...]
    objective: Objective
    starts: tuple[Array, ...]
    size: float
    curvature: Curvature | None = None

    def index(self, name: str) -> int:
        return [parameter.name for parameter in self.parameters].index(name)

    @cached_property
    def box(self) -> Array:
        return box_of(self.parameters)


@dataclass(frozen=True, eq=False)
class Fit:
    """`information` is the search's last, rough curvature in the free parameters."""

    model: Model
    theta: Array
    log_likelihood: float
    converged: bool
    free: Array
    information: Array | None = None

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
        with np.errstate(all="ignore"):
            try:
                root = np.linalg.inv(np.linalg.cholesky(self._observed_information(inside)))
                covariance[np.ix_(inside, inside)] = root.T @ root if self.converged else np.nan
            except np.linalg.LinAlgError:
                covariance[:] = np.nan
        return covariance

    def _observed_information(self, inside: Array) -> Array:
        if self.model.curvature:
            return self.model.curvature(self.theta)[np.ix_(inside, inside)]
        theta, box = self.theta[inside], self.model.box[:, inside]
        objective = restricted(self.model.objective, self.theta, inside)
        gradient = objective(theta)[1]
        forward, backward = (information_at(objective, theta, gradient, box, side) for side in (1, -1))
        return (forward + backward) / 2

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
        return inside_box(self.theta + np.concatenate([shifts, -shifts]), self.model.box)


def _with_values(theta: Array, free: Array, values: Array) -> Array:
    whole = theta.copy()
    whole[free] = values
    return whole


def restricted(objective: Objective, theta: Array, free: Array) -> Objective:
    """The objective as a function of the free parameters alone."""
    if free.all():
        return objective

    def partial(values: Array) -> tuple[float, Array]:
        value, gradient = objective(_with_values(theta, free, values))
        return value, gradient[free]

    return partial


def _restricted_curvature(curvature: Curvature, theta: Array, free: Array) -> Curvature:
    return lambda values: curvature(_with_values(theta, free, values))[np.ix_(free, free)]


def maximise(model: Model, start: Array | Fit | None = None, fixed: Mapping[str, float] | None = None) -> Fit:
    """Fit from `start`, then from the model's own starts until one converges.

    The fit of nearly the same data, as a start, lends its curvature too.
    """
    start, information = (start.theta, start.information) if isinstance(start, Fit) else (start, None)
    held = {model.index(name): value for name, value in (fixed or {}).items()}
    free = np.array([index not in held for index in range(len(model.parameters))])
    attempts = []
    for candidate in model.starts if start is None else (start, *model.starts):
        theta = inside_box(candidate, model.box)
        theta[list(held)] = list(held.values())
        objective = restricted(model.objective, theta, free)
        curvature = _restricted_curvature(model.curvature, theta, free) if model.curvature else None
        reached = newton_maximum(objective, theta[free], model.box[:, free], information, curvature=curvature)
        theta[free], information = reached.theta, None
        attempts.append(Fit(model, theta, reached.value, reached.converged, free, reached.information))
        if reached.converged:
            return attempts[-1]
    return max(attempts, key=lambda fit: fit.log_likelihood)
