"""Whether the generalised Pareto fit depends on the threshold.

If the law holds above u0 with the scale σ0 and the shape ξ, it holds above any higher u with the same shape and the
scale σ0 + ξ (u − u0) (Coles, 2001). Northrop and Coleman (2014) test that by the likelihood ratio of a law whose shape
may change at given ages, with one degree of freedom for each change.
"""

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.inference.fitting import Fit, maximise
from lifespanlab.engine.inference.hypotheses import RatioTest, ratio_test
from lifespanlab.engine.inference.profile import Profile, critical_root, parameter_target
from lifespanlab.engine.models.laws.catalogue import PARETO
from lifespanlab.engine.models.laws.piecewise import PiecewisePareto
from lifespanlab.engine.models.lifetimes.likelihood import CORNER_SIGNS, Observations, fit_lifetimes, lifetime_model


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


def moved_piece_tests(data: Observations, pieces: tuple[float, ...]) -> list[RatioTest]:
    """The same test with the later pieces starting earlier, by a quarter and by a half of the narrowest one's width.

    A lasting change of shape is found wherever the pieces start. A bunch of deaths is found only if they frame it.
    """
    first, *later = pieces
    moves = np.diff(pieces).min() * np.array([0.25, 0.5])
    return [stable_shape_test(data, (first, *(age - move for age in later))) for move in moves]


def deaths_and_expected(data: Observations, edges: Array) -> tuple[Array, Array]:
    """Between each two edges: Σ w P(T there | T in A and W), and Σ w P(T there | T in W) under one Pareto law.

    The first is the count of deaths if all ages are exact. The letters are those of `likelihood.py`.
    """
    theta, exact = fit_lifetimes(PARETO, data).theta, data.exact

    def shared_out(sets: Array, weights: Array) -> Array:
        by_edge = [PARETO.survival(theta, np.minimum(sets, edge)) @ CORNER_SIGNS for edge in edges]
        return np.diff(by_edge, axis=0) @ (weights / (PARETO.survival(theta, sets) @ CORNER_SIGNS))

    censored = np.clip(data.windows, data.earliest[:, None], data.latest[:, None])[~exact]
    counted = np.histogram(data.earliest[exact], edges, weights=data.weights[exact])[0]
    return counted + shared_out(censored, data.weights[~exact]), shared_out(data.windows, data.weights)
