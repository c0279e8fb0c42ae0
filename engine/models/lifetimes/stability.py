"""Whether the generalised Pareto fit depends on the threshold.

If the law holds above u0 with the scale σ0 and the shape ξ, it holds above any higher u with the same shape and the
scale σ0 + ξ (u − u0) (Coles, 2001). Northrop and Coleman (2014) test that by the likelihood ratio of a law whose shape
may change at given ages, with one degree of freedom for each change.
"""

import numpy as np

from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.inference.fitting import Fit, maximise
from lifespanlab.engine.inference.hypotheses import RatioTest, ratio_test
from lifespanlab.engine.inference.profile import Profile, critical_root, parameter_target
from lifespanlab.engine.models.laws.catalogue import PARETO
from lifespanlab.engine.models.laws.piecewise import PiecewisePareto
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes, lifetime_model


def stable_parameters(fit: Fit, above_lowest: float, level: float) -> tuple[float, ...]:
    """From a Pareto fit at u = u0 + `above_lowest`: ξ with its profile interval, then σ0 with Wald's."""
    shape_ends = Profile(fit, parameter_target(fit, "shape")).interval(level)
    carry_back = np.array([1.0, -above_lowest])
    scale, margin = carry_back @ fit.theta, critical_root(level) * fit.std_error(carry_back)
    return fit["shape"], *shape_ends, scale, scale - margin, scale + margin


@derived(of="data", keep=2)
def fit_piecewise(data: Observations, pieces: tuple[float, ...]) -> Fit:
    """`data` are the lives beyond the first piece. Starting from their single Pareto, it never ends below that."""
    scale, shape = fit_lifetimes(PARETO, data).theta
    law = PiecewisePareto(np.array(pieces) - pieces[0])
    return maximise(lifetime_model(law, data), np.append(scale, np.full(len(pieces), shape)))


def stable_shape_test(data: Observations, pieces: tuple[float, ...]) -> RatioTest:
    return ratio_test(fit_lifetimes(PARETO, data), fit_piecewise(data, pieces))
