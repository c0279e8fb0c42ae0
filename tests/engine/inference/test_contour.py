from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from lifespanlab.engine.inference.contour import farthest
from lifespanlab.engine.inference.fitting import Model, Parameter, maximise
from lifespanlab.engine.inference.profile import Profile, parameter_target
from lifespanlab.engine.models.extremes.gev import Gev, GevForm

DEPTH = stats.chi2.ppf(0.95, 1) / 2


def normal_fit(covariance, size=100, lower=-np.inf):
    precision, count = np.linalg.inv(covariance), len(covariance)
    parameters = tuple(Parameter(f"x{index}", 1.0, lower) for index in range(count))
    return maximise(Model(parameters, lambda x: (-x @ precision @ x / 2, -precision @ x), (np.ones(count),), size))


def first(theta):
    return theta[0], np.eye(len(theta))[0]


@given(st.integers(1, 8), st.integers(0, 999))
def test_the_contour_of_a_normal_likelihood_gives_walds_interval(count, seed):
    rng = np.random.default_rng(seed)
    root, weights = rng.standard_normal((count, count + 3)), rng.standard_normal(count)
    fit = normal_fit(covariance := root @ root.T)
    expected = stats.norm(0, np.sqrt(weights @ covariance @ weights)).interval(0.95)
    found = [farthest(fit, lambda x: (weights @ x, weights), side, DEPTH, side * np.inf) for side in (-1, 1)]
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_far_return_level_and_its_curve_match_scipy(seed):
    ages = stats.genextreme(0.1, 114, 1.5).rvs(60, random_state=seed)
    gev = Gev(GevForm(), ages, np.zeros(60, dtype=bool), np.zeros(60))
    fit, target = gev.fit(), gev.return_level(200, 0)

    def drop(level):
        def minus(x):
            location = level - stats.genextreme.isf(1 / 200, x[1], 0, x[0])
            return np.nan_to_num(stats.genextreme.nnlf((x[1], location, x[0]), ages), posinf=1e9)

        starts = [((level - 114) / stats.genextreme.isf(1 / 200, shape), shape) for shape in (0.1, -0.1)]
        options = {"xatol": 1e-6, "fatol": 1e-8}
        best = min(optimize.minimize(minus, start, method="Nelder-Mead", options=options).fun for start in starts)
        return -best - fit.log_likelihood

    for side in (-1, 1):
        end = target.shown(farthest(fit, target.measure, side, DEPTH, side * np.inf))
        assert drop(end) == pytest.approx(-DEPTH, abs=1e-4)
    levels, drops = Profile(fit, target).curve(0.95)
    assert drops[::20] == pytest.approx([drop(level) for level in levels[::20]], abs=2e-4)


def test_a_small_sample_or_a_bound_is_left_to_the_walk():
    covariance = np.array([[1.0, 0.8], [0.8, 1.0]])
    assert farthest(normal_fit(covariance), first, 1, DEPTH, 1.5) == 1.5
    small = normal_fit(covariance, size=10)
    assert np.isnan(farthest(small, first, 1, DEPTH, np.inf))
    assert Profile(small, parameter_target(small, "x0")).interval(0.95) == pytest.approx(stats.norm.interval(0.95))
    free = normal_fit(covariance)
    bounded = maximise(replace(free.model, parameters=(Parameter("x0", 1.0), Parameter("x1", 1.0, -1.0))))
    assert np.isnan(farthest(bounded, first, -1, DEPTH, -np.inf))
    # With x1 held at -1, x0 is normal around -0.8, and x1 has used up 1 of the deviance.
    lower = -0.8 - 0.6 * np.sqrt(2 * DEPTH - 1)
    assert Profile(bounded, parameter_target(bounded, "x0")).interval(0.95)[0] == pytest.approx(lower, abs=1e-4)
