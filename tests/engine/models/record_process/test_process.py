from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import integrate, stats

from lifespanlab.engine.analyses.common.titleholders import observed
from lifespanlab.engine.models.record_process.age_distribution import age_distribution, fixed_point_age
from lifespanlab.engine.models.record_process.forecast import fit_process
from lifespanlab.engine.models.record_process.homogeneous import Homogeneous, survival_integral
from lifespanlab.engine.models.record_process.likelihood import record_model
from lifespanlab.engine.models.record_process.process import PUBLISHED_BIRTHS, Births, Process
from lifespanlab.engine.models.record_process.simulation import simulate
from support import TITLEHOLDERS, numerical_gradient, source

BIRTHS = PUBLISHED_BIRTHS[0]
THETA = np.array([0.01277, np.log(2.951e-5), 0.08596, 0.09, 0.0])
PROCESS = Process.of(BIRTHS, THETA)
HISTORY = observed(source(TITLEHOLDERS).dataset, date(2018, 4, 21))[1]


@pytest.mark.parametrize("entry_age", [0, 60])
def test_gradient_in_all_five_parameters(entry_age):
    objective = record_model(HISTORY, PUBLISHED_BIRTHS[entry_age]).objective
    theta = np.array([0.012, np.log(2.9e-5) + 0.1 * entry_age, 0.09, 0.091, 0.002])
    assert objective(theta)[1] == pytest.approx(numerical_gradient(lambda each: objective(each)[0], theta), rel=1e-5)


@pytest.mark.parametrize("gamma", [0.0, 0.09])
def test_the_likelihood_is_equation_27_under_the_catalogues_law(gamma):
    theta = np.array([0.012, np.log(1e-5 + 2e-4 * gamma), gamma, 0.091, 0.002])
    process, born, ages = Process.of(BIRTHS, theta), HISTORY.born, HISTORY.ages
    lives = np.log(process.hazard(born, ages)[: HISTORY.deaths]).sum() - process.cumulative_hazard(born, ages).sum()
    times = HISTORY.ends[:-1]
    others = BIRTHS.log_rate(times - HISTORY.successors) - process.alive_between(times, HISTORY.successors, ages[:-1])
    assert record_model(HISTORY, BIRTHS).objective(theta)[0] == pytest.approx(lives + others.sum(), rel=1e-7)


def test_striking_a_life_out_removes_its_own_terms_alone():
    at = int(HISTORY.ages.argmax())
    born, age = HISTORY.born[at], HISTORY.ages[at]
    whole, struck = (record_model(each, BIRTHS).objective for each in (HISTORY, replace(HISTORY, left_out=at)))
    own = PROCESS.log_reaching(born, age) + np.log(PROCESS.hazard(born, age))
    assert whole(THETA)[0] - struck(THETA)[0] == pytest.approx(own, abs=1e-4)
    theta = THETA + np.array([0, 0, 0, 0, 0.002])
    assert struck(theta)[1] == pytest.approx(numerical_gradient(lambda each: struck(each)[0], theta), rel=1e-4)


@pytest.mark.parametrize("gamma", [1e-9, 1e-3, 0.011, 0.086, 0.6])
@pytest.mark.parametrize("makeham", [0, 0.01])
def test_equation_30_matches_quadrature_even_where_it_would_overflow(gamma, makeham):
    process, ages = Process.of(BIRTHS, np.array([*THETA[:2], gamma, 0.09, makeham])), np.array([0.0, 70, 105, 120])
    survival = lambda age: np.exp(-process.cumulative_hazard(1900, age))  # noqa: E731
    expected = [integrate.quad(survival, age, age + 400, epsabs=0, epsrel=1e-10, limit=200)[0] for age in ages]
    assert survival_integral(process, 1900, ages) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize("makeham", [0, 0.01])
def test_simulated_ages_follow_equation_7(makeham):
    process, rng = Process.of(BIRTHS, np.append(THETA[:4], makeham)), np.random.default_rng(1)
    ages = [simulate(process, 2049.9, 2050, rng).ages[-1] for _ in range(1200)]
    law = age_distribution(process, np.array([2050.0]))
    assert stats.kstest(ages, lambda age: np.interp(age, law.ages[0], law.cdf[0])).pvalue > 0.01
    assert (np.mean(ages), np.std(ages)) == pytest.approx((law.mean[0], law.sd[0]), abs=0.13)


def test_fixed_point_lies_a_little_above_the_exact_mean():
    year = np.array([2000.0])
    assert fixed_point_age(PROCESS, year) - age_distribution(PROCESS, year).mean == pytest.approx(0.12, abs=0.03)


def test_homogeneous_laws_match_a_long_simulation():
    process = Process.of(Births(0, np.log(8e7), 0.0), np.array([0, np.log(1.3e-4), *THETA[2:]]))
    model, history = Homogeneous(process, 1900), simulate(process, 0, 30_000, np.random.default_rng(2))
    lengths, spans = np.diff(history.ends[:-1]), np.linspace(0, 25, 2001)
    samples = [
        (lengths, spans, model.reigns(spans)),
        (history.ages[:-1] - history.successors, spans, model.reigns(spans)),
        (history.ages[:-1], model.ages, model.peaks),
        (history.age_at(np.arange(0.0, 30_000)), model.ages, model.stationary),
    ]
    for values, x, density in samples:
        cdf = integrate.cumulative_trapezoid(density, x, initial=0)
        assert np.abs(stats.ecdf(values).cdf.evaluate(x) - cdf).max() < 0.015
    assert lengths.mean() == pytest.approx(model.mean_reign, rel=0.02)


@pytest.mark.slow
def test_parameters_are_recovered_with_honest_errors():
    rng = np.random.default_rng(3)
    fits = [fit_process(simulate(PROCESS, 1900, 2100, rng), BIRTHS, 0.09, False).fit for _ in range(120)]
    scores = np.array([(fit.theta - THETA)[:3] / np.sqrt(np.diag(fit.covariance)[:3]) for fit in fits])
    assert all(fit.converged for fit in fits)
    assert np.abs(scores.mean(axis=0)).max() < 0.4
    assert scores.std(axis=0) == pytest.approx(1, abs=0.2)
