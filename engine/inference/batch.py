"""Maximum likelihood for many simulated samples at once: the fitter's damped Newton steps, with a row for each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.inference.fitting import Parameter, box_of
from lifespanlab.engine.inference.newton import FLATTEST, LONGEST_STEP, SHORTENING

# From theta[row, parameter] and the numbers of the samples in those rows, to log-likelihoods[row] and
# gradients[row, parameter]. Outside the support the log-likelihood is minus infinity or NaN.
BatchObjective = Callable[[Array, Array], tuple[Array, Array]]

# Test statistics are compared with values near 1, so a gain below this cannot change a verdict.
_TOLERANCE = 1e-5
# The shift, in a parameter's scale, over which the curvature is measured.
_DIFFERENCE = 1e-4
# Regular samples need about five steps; those still moving after this many have no regular maximum.
_MOST_STEPS = 40
_MOST_SHORTENINGS = 12


@dataclass(frozen=True, eq=False)
class Fits:
    """A row for each sample. One that did not converge keeps the highest point that it reached."""

    parameters: Sequence[Parameter]
    theta: Array
    log_likelihood: Array
    converged: Array
    on_bound: Array

    def __getitem__(self, name: str) -> Array:
        return self.theta[:, [parameter.name for parameter in self.parameters].index(name)]


def maximise_batch(
    objective: BatchObjective,
    parameters: Sequence[Parameter],
    starts: Array,
    fixed: Mapping[str, float] | None = None,
) -> Fits:
    """Fit each sample from its row of `starts`, which must lie inside that sample's support."""
    fixed, box = fixed or {}, box_of(parameters)
    free = np.array([parameter.name not in fixed for parameter in parameters])
    theta = np.clip(np.array(starts, dtype=float), box[1], box[2])
    theta[:, ~free] = [fixed[parameter.name] for parameter in parameters if parameter.name in fixed]
    converged = np.zeros(len(theta), dtype=bool)
    with np.errstate(all="ignore"):
        value, gradient = _evaluate(objective, theta, np.arange(len(theta)))
        rows = np.flatnonzero(np.isfinite(value))
        for _ in range(_MOST_STEPS):
            if not len(rows):
                break
            here, slope = theta[rows], gradient[rows]
            pressed = ((here <= box[1]) & (slope <= 0)) | ((here >= box[2]) & (slope >= 0))
            information = _information(objective, here, rows, slope, box, free)
            step = _newton_steps(information, slope, free & ~pressed)
            gain = (slope * step).sum(axis=1)
            converged[rows] = gain < _TOLERANCE
            going = gain >= _TOLERANCE
            rows = _advance(objective, theta, value, gradient, rows[going], step[going], box)
    return Fits(parameters, theta, value, converged, (free & ((theta <= box[1]) | (theta >= box[2]))).any(axis=1))


def signed_root(simple: Fits, richer: Fits, name: str) -> Array:
    """The root of the likelihood-ratio statistic, with the sign of the parameter that `simple` holds at zero."""
    gain = np.maximum(richer.log_likelihood - simple.log_likelihood, 0)
    return np.sign(richer[name]) * np.sqrt(2 * gain)


def _evaluate(objective: BatchObjective, theta: Array, rows: Array) -> tuple[Array, Array]:
    checkpoint()
    value, gradient = objective(theta, rows)
    feasible = np.isfinite(value + gradient.sum(axis=1))
    return np.where(feasible, value, -np.inf), np.where(feasible[:, None], gradient, np.nan)


def _information(
    objective: BatchObjective, theta: Array, rows: Array, gradient: Array, box: Array, free: Array
) -> Array:
    """Minus each Hessian, from differences of the gradient on whichever side lies in the support."""
    information = np.zeros((*theta.shape, len(free)))
    for index in np.flatnonzero(free):
        missing = np.arange(len(rows))
        for side in (1, -1):
            shift = side * _DIFFERENCE * box[0, index]
            moved = theta[missing]
            moved[:, index] += shift
            information[missing, index] = (gradient[missing] - _evaluate(objective, moved, rows[missing])[1]) / shift
            missing = missing[np.isnan(information[missing, index, index])]
            if not len(missing):
                break
    return (information + information.transpose(0, 2, 1)) / 2


def _newton_steps(information: Array, gradient: Array, moving: Array) -> Array:
    """Newton's directions for the `moving` parameters, turned uphill where the surface is not concave."""
    measured: Array = np.isfinite(information.sum(axis=(1, 2)))
    coupled = moving[:, :, None] & moving[:, None, :] & measured[:, None, None]
    information = np.where(coupled, information, np.eye(gradient.shape[1]))
    spread = np.sqrt(np.abs(np.einsum("rii->ri", information)) + FLATTEST**2)
    curvatures, axes = np.linalg.eigh(information / spread[:, :, None] / spread[:, None, :])
    along_axes = np.einsum("ri,ria->ra", gradient * moving / spread, axes) / np.maximum(np.abs(curvatures), FLATTEST)
    steps = np.einsum("ria,ra->ri", axes, along_axes) / spread * moving
    return np.where(measured[:, None], steps, np.nan)


def _advance(
    objective: BatchObjective, theta: Array, value: Array, gradient: Array, rows: Array, step: Array, box: Array
) -> Array:
    """Shorten each step until it gains, and take it in place. Returns the samples that moved."""
    step = step * np.minimum(1, LONGEST_STEP / np.abs(step / box[0]).max(axis=1, keepdims=True))
    waiting = rows
    for _ in range(_MOST_SHORTENINGS):
        if not len(waiting):
            break
        moved = np.clip(theta[waiting] + step, box[1], box[2])
        new_value, new_gradient = _evaluate(objective, moved, waiting)
        better = new_value > value[waiting]
        taken = waiting[better]
        theta[taken], value[taken], gradient[taken] = moved[better], new_value[better], new_gradient[better]
        waiting, step = waiting[~better], SHORTENING * step[~better]
    return np.setdiff1d(rows, waiting, assume_unique=True)
