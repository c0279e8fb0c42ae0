import re
from datetime import date

import numpy as np
import pytest
from scipy import integrate, stats

from lifespanlab.engine.analyses.record.age import age_law, fixed_point_age
from lifespanlab.engine.analyses.record.falling import record_chance_by
from lifespanlab.engine.analyses.record.history import observed
from lifespanlab.engine.analyses.record.homogeneous import Homogeneous, survival_integral
from lifespanlab.engine.analyses.record.likelihood import fit_process, record_model
from lifespanlab.engine.analyses.record.omissions import omission_warnings
from lifespanlab.engine.analyses.record.process import PUBLISHED_BIRTHS, Births, Process
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.record.simulation import simulate, simulate_future
from lifespanlab.engine.analyses.record.study import study_through
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.workspace.workspace import Workspace
from support import TITLEHOLDERS, analyse, csv_text, numerical_gradient, source

BIRTHS = PUBLISHED_BIRTHS[0]
THETA = np.array([0.01277, np.log(2.951e-5), 0.08596, 0.09, 0.0])
PROCESS = Process.of(BIRTHS, THETA)
HISTORY = observed(source(TITLEHOLDERS).dataset, date(2018, 4, 21))[1]


@pytest.fixture(scope="module")
def published():
    return analyse("record", through="2018-04-21")


def test_table_2_and_section_2_4_are_reproduced(published):
    expected = {"n": 63, "alpha": 0.01277, "K": 2.951e-5, "gamma": 0.08596, "log_likelihood": -119.64}
    assert {name: published[name].estimate for name in expected} == pytest.approx(expected, rel=5e-4)
    assert published["p_outlier@Jeanne Calment"].estimate == pytest.approx(0.000286, rel=0.01)
    assert published["mean_reign@2019"].estimate == pytest.approx(1.188, abs=0.003)
    assert published["backtest.alpha"].estimate == pytest.approx(0.01516, abs=1e-5)
    assert any("ahead of the data" in finding for finding in published.findings)


def test_table_3_is_reproduced(published):
    row = published.tables["sensitivity"].set_index(["Ageing rate", "Entry age"]).loc[0.15, 60]
    assert list(row[["alpha", "K", "gamma", "Log-likelihood"]]) == pytest.approx(
        [0.01842, 0.001281, 0.1674, -116.91], 5e-4
    )


@pytest.mark.parametrize("entry_age", [0, 60])
def test_gradient_in_all_five_parameters(entry_age):
    objective = record_model(HISTORY, PUBLISHED_BIRTHS[entry_age]).objective
    theta = np.array([0.012, np.log(2.9e-5) + 0.1 * entry_age, 0.09, 0.091, 0.002])
    assert objective(theta)[1] == pytest.approx(numerical_gradient(lambda each: objective(each)[0], theta), rel=1e-5)


@pytest.mark.parametrize("gamma", [1e-9, 1e-3, 0.011, 0.086, 0.6])
@pytest.mark.parametrize("makeham", [0, 0.01])
def test_equation_30_matches_quadrature_even_where_it_would_overflow(gamma, makeham):
    process, ages = Process.of(BIRTHS, np.array([*THETA[:2], gamma, 0.09, makeham])), np.array([0.0, 70, 105, 120])
    survival = lambda age: np.exp(-process.cumulative_hazard(1900, age))  # noqa: E731
    expected = [integrate.quad(survival, age, age + 400, epsabs=0, epsrel=1e-10, limit=200)[0] for age in ages]
    assert survival_integral(process, 1900, ages) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("makeham", [0, 0.01])
def test_simulated_ages_follow_equation_7(makeham):
    process, rng = Process.of(BIRTHS, np.append(THETA[:4], makeham)), np.random.default_rng(1)
    ages = [simulate(process, 2049.9, 2050, rng).ages[-1] for _ in range(1200)]
    law = age_law(process, np.array([2050.0]))
    assert stats.kstest(ages, lambda age: np.interp(age, law.ages[0], law.cdf[0])).pvalue > 0.01
    assert (np.mean(ages), np.std(ages)) == pytest.approx((law.mean[0], law.sd[0]), abs=0.13)


def test_fixed_point_lies_a_little_above_the_exact_mean():
    year = np.array([2000.0])
    assert fixed_point_age(PROCESS, year) - age_law(PROCESS, year).mean == pytest.approx(0.12, abs=0.03)


def test_homogeneous_laws_match_a_long_simulation():
    process = Process.of(Births(0, np.log(8e7), 0.0), np.array([0, np.log(1.3e-4), *THETA[2:]]))
    model, history = Homogeneous(process, 1900), simulate(process, 0, 30_000, np.random.default_rng(2))
    lengths, spans = np.diff(history.ends[:-1]), np.linspace(0, 25, 2001)
    samples = [
        (lengths, spans, model.reigns(spans)),
        (history.ages[:-1] - history.successors, spans, model.jumps(spans)),
        (history.ages[:-1], model.ages, model.peaks),
        (history.age_at(np.arange(0.0, 30_000)), model.ages, model.stationary),
    ]
    for values, x, density in samples:
        cdf = integrate.cumulative_trapezoid(density, x, initial=0)
        assert np.abs(stats.ecdf(values).cdf.evaluate(x) - cdf).max() < 0.015
    assert lengths.mean() == pytest.approx(model.mean_reign, rel=0.02)


def test_parameters_are_recovered_with_honest_errors():
    rng = np.random.default_rng(3)
    fits = [fit_process(simulate(PROCESS, 1900, 2100, rng), BIRTHS, 0.09, False) for _ in range(120)]
    scores = np.array([(fit.theta - THETA)[:3] / np.sqrt(np.diag(fit.covariance)[:3]) for fit in fits])
    assert all(fit.converged for fit in fits)
    assert np.abs(scores.mean(axis=0)).max() < 0.4
    assert scores.std(axis=0) == pytest.approx(1, abs=0.2)


def test_chance_that_the_record_falls_matches_simulated_futures():
    rng, years, age = np.random.default_rng(4), np.array([2020.0, 2025.0, 2035.0]), 120.0
    futures = [simulate_future(PROCESS, HISTORY, 2035, rng) for _ in range(3000)]
    # Whoever is the first to reach the age holds the title at some time after.
    first = np.array([np.min(future.born[future.ages >= age] + age, initial=np.inf) for future in futures])
    assert record_chance_by(PROCESS, HISTORY, age, years) == pytest.approx(
        (first[:, None] <= years).mean(axis=0), abs=0.025
    )


def test_the_living_holder_is_censored_at_the_last_known_day_not_today():
    dataset = source(TITLEHOLDERS).dataset
    assert observed(dataset, date(2099, 1, 1))[1].ages[-1] == observed(dataset, None)[1].ages[-1] == 116
    people, history = observed(dataset, date(1995, 2, 21))
    assert (people["name"].iloc[-1], history.ages[-1], history.living) == ("Jeanne Calment", 120, True)


def test_a_free_ageing_rate_warns_that_it_degenerates():
    result = analyse("record", ageing_rate="free", makeham=True, futures=0)
    assert any("degenerates" in warning for warning in result.warnings)
    assert result["log_likelihood"].estimate >= analyse("record")["log_likelihood"].estimate


def test_birth_rate_is_regressed_from_yearly_counts():
    years = np.arange(1950, 2000)
    result = analyse("record", csv_text("Year,Births", years, np.round(6000 * np.exp(0.005 * years))))
    assert (result["birth_scale"].estimate, result["birth_growth"].estimate) == pytest.approx((6000, 0.005), rel=1e-5)


def test_an_impossible_succession_names_both_rows():
    with pytest.raises(InputError, match=r"row 35: Eva Morris was born before Sarah Knauss \(row 34\)"):
        analyse("record", TITLEHOLDERS.replace("1885-11-08", "1880-09-01"))


def omissions_in(text, through=None):
    inputs = Workspace().with_sources([source(text)]).inputs("record")
    return omission_warnings(study_through(inputs, RecordSettings(), through), *inputs.references)


def test_each_single_holder_left_out_of_the_real_list_is_named():
    header, *lines = TITLEHOLDERS.splitlines(keepends=True)
    for at in range(1, len(lines) - 1):
        (warning,) = omissions_in("".join([header, *lines[:at], *lines[at + 1 :]]))
        assert f"(row {at + 1})" in warning and f"has {lines[at].partition(',')[0]} there" in warning
    assert omissions_in(TITLEHOLDERS) == omissions_in(TITLEHOLDERS, date(1995, 2, 21)) == []


def test_in_a_list_of_strangers_a_run_of_missing_holders_is_suspected():
    strangers = re.sub(r"\b\d{4}(?=-)", lambda year: str(int(year[0]) + 4), TITLEHOLDERS).splitlines(keepends=True)
    assert omissions_in("".join(strangers)) == []
    result = analyse("record", "".join(strangers[:45] + strangers[54:]))
    assert any("may be missing" in text and "so young a successor" in text for text in result.warnings)
