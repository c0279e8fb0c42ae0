"""The end of a profile interval in one search, after Venzon and Moolgavkar (1988).

An end is the farthest that the target gets on a contour of the likelihood. Each step goes to that point on a
quadratic model, whose curvature starts as the fit's own and learns from the steps.
"""

import math
from collections.abc import Callable

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.inference.fitting import Fit
from lifespanlab.engine.inference.newton import feasible

# Of a step's squared length in standard errors. The end's own error is smaller still, in standard errors.
_TOLERANCE = 1e-6
# A regular end takes about six. More would seldom help, and the walk along the profile is the surer way.
_MOST_TRIALS = 25
# A trial this many times as far below the maximum as the contour has met a wall, which would teach a false curvature.
_TOO_DEEP = 2
# With fewer, a profile can have several branches. This search would keep to the nearest, and not notice the others.
_PEOPLE_PER_PARAMETER = 8


def farthest(fit: Fit, measure: Callable[[Array], tuple[float, Array]], side: int, depth: float, limit: float) -> float:
    """The extreme of `measure`, up to `limit`, where the log-likelihood is within `depth` of its maximum.

    NaN where the contour may be irregular, or meets a bound.
    """
    # From an estimate on a bound, this search would keep to the bound and miss a wider branch inside.
    if fit.model.size < _PEOPLE_PER_PARAMETER * fit.parameter_count or fit.on_bound.any():
        return math.nan
    checkpoint()
    theta, covariance, (_, lowest, highest) = fit.theta, fit.covariance, fit.model.box
    height, gradient, trials = depth, np.zeros(len(theta)), 0
    value, tilt = measure(theta)
    with np.errstate(all="ignore"):
        while True:
            uphill, along = covariance @ gradient, covariance @ tilt
            peak, variance = height + float(gradient @ uphill) / 2, float(tilt @ along)
            if not variance > 0:
                return math.nan
            multiplier = side * math.sqrt(2 * max(peak, 0) / variance)
            step, push = uphill + multiplier * along, gradient + multiplier * tilt
            if float(step @ push) < _TOLERANCE and peak > 0:
                return side * min(side * (value + float(tilt @ step)), side * limit)
            while True:
                if (trials := trials + 1) > _MOST_TRIALS:
                    return math.nan
                moved = theta + step
                if ((lowest <= moved) & (moved <= highest)).all():
                    log_likelihood, gradient = fit.model.objective(moved)
                    height = log_likelihood - fit.log_likelihood + depth
                    if feasible(height, gradient) and height > (1 - _TOO_DEEP) * depth:
                        break
                step = step / 2
            theta, (value, tilt) = moved, measure(moved)
            if height >= 0 and side * (value - limit) >= 0:
                return limit
            covariance = _learnt(covariance, step, push - gradient - multiplier * tilt)


def _learnt(covariance: Array, step: Array, fall: Array) -> Array:
    """The BFGS formula for the inverse of the information; no change where the curvature has the wrong sign."""
    seen = float(fall @ step)
    if not seen > 0:
        return covariance
    expected = covariance @ fall
    change = step[:, None] * ((seen + float(fall @ expected)) / (2 * seen**2) * step - expected / seen)
    return covariance + change + change.T
