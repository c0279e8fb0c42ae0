from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from lifespanlab.engine.inference.box_cox import box_cox_of_exp, log_inverse_box_cox
from lifespanlab.engine.inference.fitting import Model, Parameter, maximise
from lifespanlab.engine.inference.hypotheses import uniformity_p
from lifespanlab.engine.inference.profile import Profile, parameter_target
from lifespanlab.engine.models.laws import catalogue as laws
from lifespanlab.engine.models.laws.catalogue import EXTENDED_PARETO, EXTENDED_WEIBULL, PERKS
from lifespanlab.engine.models.laws.linearised import LIMITLESS_LAWS
from lifespanlab.engine.models.laws.piecewise import PiecewisePareto, Stepwise
from lifespanlab.engine.models.lifetimes.likelihood import (
    Observations,
    fit_lifetimes,
    lifetime_model,
    pareto_endpoint,
    simulate_within,
    uniform_scores,
)
from lifespanlab.engine.models.lifetimes.regression import regression_model
from support import numerical_gradient

LAWS = [
    (laws.EXPONENTIAL, [1.4]),
    (laws.PARETO, [1.5, -0.08]),
    (laws.PARETO, [1.5, 0.0]),
    (laws.PARETO, [1.5, 0.2]),
    (laws.GOMPERTZ, [1.8, 0.1]),
    (laws.MAKEHAM, [2.5, 0.15, 0.2]),
    (laws.GAMMA_GOMPERTZ, [1.8, 0.3, 0.2]),
    (laws.WEIBULL, [1.5, 1.2]),
    (EXTENDED_PARETO, [1.7, 0.2, 0.3]),
    (EXTENDED_PARETO, [1.7, 0.02, -0.1]),
    (EXTENDED_PARETO, [1.7, 0.0, 0.0]),
    (EXTENDED_WEIBULL, [1.5, 1.1, -0.08]),
    (PERKS, [1.8, 0.1]),
    (PiecewisePareto(np.array([0.0, 1, 3])), [1.6, -0.2, 0.1, -0.1]),
    (laws.KANNISTO, [-0.5, 0.12]),
    (laws.BEARD, [-0.5, 0.12, 0.7]),
    (laws.BEARD, [-0.5, 0.12, 0.0]),
    (laws.LOG_QUADRATIC, [-0.5, 0.12, -0.002]),
    (laws.GAMMA_GOMPERTZ_MAKEHAM, [1.8, 0.3, 0.2, 0.1]),
    (Stepwise(np.array([0.0, 1, 3])), [-0.5, -0.2, 0.1]),
]
every_law = pytest.mark.parametrize(("law", "theta"), [(law, np.array(theta)) for law, theta in LAWS])
# A death, a right-censored life, an interval-censored death, and a death truncated to two intervals.
MIXED = Observations(
    np.array([1.0, 2.0, 1.0, 5.5]),
    np.array([1.0, np.inf, 2.0, 5.5]),
    np.array([[0.5, 30, np.inf, np.inf], [1, np.inf, np.inf, np.inf], [0, 1.5, np.inf, np.inf], [0.2, 2, 5, 7]]),
    np.array([2.0, 1.0, 3.0, 1.0]),
)


@every_law
def test_cumulative_hazard_is_the_integral_of_the_hazard(law, theta):
    integral = integrate.quad(lambda t: law.hazard(theta, np.array([t]))[0], 0, 4, points=[1, 3])[0]
    assert law.cumulative_hazard(theta, np.array([4.0]))[0] == pytest.approx(integral, rel=1e-7)
    assert law.survival(theta, law.inverse_survival(theta, np.array([0.9, 0.01]))) == pytest.approx([0.9, 0.01])


def test_every_law_of_the_catalogue_is_tested_here():
    assert set(laws.LAWS) <= {law for law, _ in LAWS}


@every_law
def test_the_formulas_give_the_same_values_with_and_without_gradients(law, theta):
    t = np.array([0.0, 0.5, 2.0, 4.0])
    assert law.log_hazard(theta, t) == pytest.approx(law.log_hazard_with_gradient(theta, t)[0], rel=1e-12)
    assert law.cumulative_hazard(theta, t) == pytest.approx(law.cumulative_hazard_with_gradient(theta, t)[0], rel=1e-12)


@pytest.mark.parametrize(("law", "theta"), [each for each in LAWS if each[0] in laws.LAWS])
def test_a_column_of_each_parameter_gives_a_row_for_each_set(law, theta):
    thetas, t = np.array(theta) * [[1.0], [0.9], [1.1]], np.array([0.5, 2.0, 4.0, 5.0])
    columns = thetas.T[:, :, None]
    for method in (law.hazard, law.cumulative_hazard, law.inverse_cumulative_hazard):
        assert method(tuple(columns), t) == pytest.approx(np.array([method(each, t) for each in thetas]))
    for method in (law.log_hazard_with_gradient, law.cumulative_hazard_with_gradient):
        one_by_one = np.stack([method(each, t)[1] for each in thetas], axis=1)
        assert method(columns, t)[1] == pytest.approx(one_by_one, rel=1e-5)


def test_the_linearised_laws_are_those_of_the_catalogue():
    t, (logistic, makeham, *_) = np.arange(-10.0, 20), LIMITLESS_LAWS
    beard = laws.BEARD.hazard((-0.5, 0.12, 0.7), t)
    assert logistic.hazard((0.7, np.exp(0.5), 0.12), 100 + t) == pytest.approx(beard)
    assert makeham.hazard((0.02, 0.4, 0.1), 100 + t) == pytest.approx(laws.MAKEHAM.hazard((2.5, 0.1, 0.02), t))


@every_law
def test_gradient_matches_differences_under_every_pattern(law, theta):
    objective = lifetime_model(law, MIXED).objective
    with np.errstate(all="ignore"):
        expected = numerical_gradient(lambda each: objective(each)[0], theta, 1e-4)
        assert objective(theta)[1] == pytest.approx(expected, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("count", [5, 2**17 - 1])
def test_pooling_equal_windows_keeps_the_likelihood(count):
    # With 2**17 times, counting infinity, four corners read as one integer would overflow and lose the first.
    rng, law = np.random.default_rng(4), stats.expon(scale=1.4)
    windows = np.column_stack([np.arange(count - 3) / count, np.tile([2, 3, 5], (count - 3, 1))]).repeat(2, axis=0)
    ages, weights = rng.uniform(1, 2, len(windows)), rng.integers(1, 4, len(windows)).astype(float)
    model = lifetime_model(laws.EXPONENTIAL, Observations.of(ages, None, windows, weights))
    expected = (law.logpdf(ages) - np.log(law.sf(windows) @ [1, -1, 1, -1])) @ weights
    assert model.objective(np.array([1.4]))[0] == pytest.approx(expected, rel=1e-10)


@given(st.lists(st.floats(-2, 1), min_size=3, max_size=3))
def test_the_stepwise_curvature_matches_differences_under_every_pattern(theta):
    model, theta = lifetime_model(Stepwise(np.array([0.0, 1, 3])), MIXED), np.array(theta)
    expected = [numerical_gradient(lambda each, at=at: -model.objective(each)[1][at], theta, 1e-4) for at in range(3)]
    assert model.curvature(theta) == pytest.approx(np.array(expected), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("fixed", [{}, {"log_hazard_1": -0.3}])
def test_a_formula_for_the_curvature_changes_neither_a_fit_nor_its_covariance(fixed):
    rng = np.random.default_rng(3)
    starts = rng.uniform(0, 2, 400)
    windows = np.column_stack([starts, starts + 6, np.full((400, 2), np.inf)])
    data = Observations.of(simulate_within(laws.EXPONENTIAL, np.array([1.4]), windows, rng), windows=windows)
    model = lifetime_model(Stepwise(np.array([0.0, 1, 3])), data)
    by_formula, by_differences = (maximise(each, fixed=fixed) for each in (model, replace(model, curvature=None)))
    assert by_formula.converged and by_formula.theta == pytest.approx(by_differences.theta, abs=1e-5)
    assert by_formula.covariance == pytest.approx(by_differences.covariance, rel=1e-4)


@every_law
def test_a_law_becomes_each_law_that_it_calls_nested(law, theta):
    t = np.array([0.5, 2.0, 4.0])
    for simpler in law.nested:
        rest = np.delete(theta, simpler.at)
        reduced = law.survival(np.insert(rest, simpler.at, simpler.value), t)
        assert reduced == pytest.approx(simpler.law.survival(rest, t))


def test_the_further_laws_have_their_published_survival():
    t, a = np.array([0.5, 2.0, 9.0]), 1.25
    extgp = (1 + 0.3 * np.expm1(0.2 * t) / (0.2 * 1.7)) ** (-1 / 0.3)
    assert EXTENDED_PARETO.survival(np.array([1.7, 0.2, 0.3]), t) == pytest.approx(extgp)
    extweibull = stats.genpareto(-0.2).sf((t / 1.5) ** 1.1)
    assert EXTENDED_WEIBULL.survival(np.array([1.5, 1.1, -0.2]), t) == pytest.approx(extweibull)
    perks = ((1 + a) / (1 + a * np.exp(0.1 * t))) ** (1 / 0.1)
    assert PERKS.survival(np.array([1 + 1 / a, 0.1]), t) == pytest.approx(perks)
    piecewise = PiecewisePareto(np.array([0.0, 1, 3])).hazard(np.array([1.6, -0.2, 0.1, -0.1]), t)
    assert 1 / piecewise == pytest.approx([1.5, 1.5, 1.0])


def test_regression_gives_each_person_a_gompertz_law_of_their_own():
    x, theta = np.array([0.0, 1.0, -2.0, 3.0]), np.array([1.8, 0.1, 0.25])
    objective = regression_model(laws.GOMPERTZ, MIXED, {"x": x}).objective
    own = [
        lifetime_model(laws.GOMPERTZ, MIXED.subset([at])).objective(np.array([1.8 * np.exp(-0.25 * x[at]), 0.1]))[0]
        for at in range(4)
    ]
    assert objective(theta)[0] == pytest.approx(sum(own))
    assert objective(theta)[1] == pytest.approx(numerical_gradient(lambda each: objective(each)[0], theta), rel=1e-5)


def test_likelihood_matches_scipy_under_every_pattern():
    law = stats.genpareto(0.1, scale=1.5)
    expected = (
        2 * np.log(law.pdf(1) / (law.sf(0.5) - law.sf(30)))
        + np.log(law.sf(2) / law.sf(1))
        + 3 * np.log((law.sf(1) - law.sf(1.5)) / law.cdf(1.5))
        + np.log(law.pdf(5.5) / (law.sf(0.2) - law.sf(2) + law.sf(5) - law.sf(7)))
    )
    assert lifetime_model(laws.PARETO, MIXED).objective(np.array([1.5, 0.1]))[0] == pytest.approx(expected)


@given(st.floats(-1e-4, 1e-4), st.floats(0, 30))
def test_shape_passes_smoothly_through_zero(shape, z):
    value, slope = log_inverse_box_cox(shape, np.array([z]))
    assert value[0] == pytest.approx(sum((-shape) ** k * z ** (k + 1) / (k + 1) for k in range(8)), rel=1e-9, abs=1e-12)
    assert slope[0] == pytest.approx(-(z**2) / 2 + 2 * shape * z**3 / 3, rel=1e-4, abs=1e-8)
    assert box_cox_of_exp(shape, value)[0][0] == pytest.approx(z, rel=1e-8, abs=1e-12)


def truncated_sample(seed, count=3000, theta=(1.5, -0.08)):
    rng = np.random.default_rng(seed)
    start = rng.uniform(0, 2, count) * (rng.random(count) < 0.5)
    windows = np.column_stack([start, start + rng.uniform(0.5, 3, count), np.full(count, 6), np.full(count, 12)])
    return Observations.of(simulate_within(laws.PARETO, np.array(theta), windows, rng), None, windows)


def test_truncated_simulation_and_fit_recover_the_law():
    data = truncated_sample(1)
    fit = fit_lifetimes(laws.PARETO, data)
    assert (np.abs(fit.theta - [1.5, -0.08]) < 3 * np.sqrt(np.diag(fit.covariance))).all()
    assert stats.kstest(uniform_scores(laws.PARETO, np.array([1.5, -0.08]), data), "uniform").pvalue > 0.01


def test_counts_weigh_as_repeated_rows():
    ages, counts = np.array([0.3, 1.1, 2.0, 4.2]), np.array([9, 5, 2, 1])
    weighted = fit_lifetimes(laws.WEIBULL, Observations.of(ages, weights=counts.astype(float)))
    shape, _, scale = stats.weibull_min.fit(np.repeat(ages, counts), floc=0)
    assert weighted.theta == pytest.approx([scale, shape], rel=1e-3)


def test_profile_interval_of_an_endpoint_matches_a_direct_search():
    ages = stats.genpareto(-0.3, scale=2).rvs(150, random_state=2)
    data = Observations.of(ages)
    fit = fit_lifetimes(laws.PARETO, data)

    def deviance(end):
        best = optimize.minimize_scalar(
            lambda shape: -stats.genpareto.logpdf(ages, shape, scale=-shape * end).sum(), bounds=(-1, -1e-3)
        )
        return 2 * (fit.log_likelihood + best.fun)

    for end in Profile(fit, pareto_endpoint(data, 0)).interval(0.9):
        assert deviance(end) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=2e-3)


def test_endpoint_is_unbounded_when_the_shape_may_be_zero():
    data = Observations.of(np.random.default_rng(3).exponential(1.4, 400))
    fit = fit_lifetimes(laws.PARETO, data)
    lower, upper = Profile(fit, pareto_endpoint(data, 110)).interval(0.95)
    assert Profile(fit, parameter_target(fit, "shape")).interval(0.95)[1] > 0
    assert 110 + data.earliest.max() < lower < upper == np.inf


def test_a_maximum_on_a_bound_is_found_and_equals_the_simpler_model():
    data = Observations.of(stats.genpareto(0.3).rvs(500, random_state=4))
    gompertz = fit_lifetimes(laws.GOMPERTZ, data)
    assert gompertz.converged and gompertz["slope"] == 0
    assert gompertz.log_likelihood == pytest.approx(fit_lifetimes(laws.EXPONENTIAL, data).log_likelihood)


def test_the_short_cut_along_the_makeham_ridge_ends_where_the_long_way_does():
    data = Observations.of(laws.MAKEHAM.inverse_survival(np.array([8.0, 0.3, 0.45]), (np.arange(2000) + 0.5) / 2000))
    model, start = lifetime_model(laws.MAKEHAM, data), np.append(fit_lifetimes(laws.GOMPERTZ, data).theta, 0)
    assert laws.MAKEHAM.nearer(model, start) == pytest.approx(maximise(model, start).theta, rel=1e-3)


def test_a_likelihood_without_a_maximum_is_not_called_converged():
    model = Model((Parameter("x", 1),), lambda x: (x[0] + np.sin(x[0]) / 2, 1 + np.cos(x) / 2), (np.zeros(1),), 1)
    assert not maximise(model).converged


def test_uniformity_test_agrees_with_scipy():
    scores = np.random.default_rng(5).beta(1.3, 1, 60)
    assert uniformity_p(scores) == pytest.approx(stats.kstest(scores, "uniform").pvalue, abs=0.01)
