from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.weon.definition import WEON
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.verdict import limits_differ
from lifespanlab.engine.datasets.life_tables import LifeTable
from lifespanlab.engine.framework.results import Quantity
from lifespanlab.engine.models.weon.curves import fit_curves
from lifespanlab.engine.models.weon.steepening import steepening_test, tails_of
from lifespanlab.engine.workspace.workspace import Workspace
from support import analyse
from validation._mortality import AGES, LIMITED, LIMITLESS, as_inputs, judged, simulated_table, through_rates

KANNISTO = LIMITLESS["Kannisto"]


def curves(table):
    return fit_curves(table, 1.0, None)


def curved(curvatures, noise=0.0):
    """A year for each second derivative of the log hazard, with enough survivors at every age."""
    middles = AGES[:-1] + 0.5
    logs = -1.6 + 0.06 * (middles - 100) + np.outer(curvatures, np.maximum(middles - 90, 0) ** 2 / 2) + noise
    survivors = np.exp(-np.cumsum(np.column_stack([np.zeros(len(logs)), np.exp(logs)]), axis=1))
    return curves(LifeTable("Curved", "", 1950.0 + np.arange(len(logs)), AGES, survivors))


@pytest.mark.parametrize("seed", [None, 1])
@pytest.mark.parametrize("law", LIMITLESS)
def test_limitless_tables_are_no_evidence_of_a_limit(law, seed):
    summary = judged(simulated_table(LIMITLESS[law], seed), bootstrap=100)
    assert summary.named["control.told_apart"].estimate == 0
    assert "cannot be told apart" in summary.findings[-1] and "no evidence of a limit" in summary.findings[-1]


@pytest.mark.parametrize("law", ["Kannisto", "gamma-Gompertz", "flat from 105", "Heligman-Pollard", "Lynch-Brown"])
def test_the_control_finds_the_same_limit_in_limitless_tables(law):
    summary = judged(simulated_table(LIMITLESS[law]), bootstrap=100)
    real, control = summary.named["ultimate_limit"], summary.named["control.ultimate_limit"]
    assert control.estimate == pytest.approx(real.estimate, abs=1)
    assert summary.headlines[-1][1] is control and control.phrase in summary.findings[-1]


@pytest.mark.parametrize("seed", [None, 1])
@pytest.mark.parametrize("law", [law for law in LIMITED if law != "Pareto from 100, limit 125"])
def test_tables_with_a_limit_are_told_apart(law, seed):
    summary = judged(simulated_table(LIMITED[law], seed), bootstrap=100)
    assert summary.named["control.told_apart"].estimate == 1
    assert "can be told apart" in summary.findings[-1] and "no evidence" not in summary.findings[-1]
    assert ("none by age 106" in summary.findings[-1]) == (law == "all die at 105")


@pytest.mark.parametrize("law", ["Gompertz", "Makeham", "Gompertz, limit 120"])
def test_the_arithmetic_of_a_life_table_is_not_taken_for_a_limit(law):
    table = through_rates(simulated_table(LIMITLESS.get(law) or LIMITED[law], count=30))
    summary = judged(replace(table, survivors=table.survivors.round(5)), bootstrap=0)
    assert summary.named["control.told_apart"].estimate == (law in LIMITED)
    assert any("q = m" in caution.text for caution in summary.cautions) == (law in LIMITLESS)


def test_survivors_rounded_to_none_after_a_wide_group_of_ages_are_no_wall():
    table = simulated_table(LIMITLESS["Gompertz"], seed=1, count=1, ages=np.r_[0, 1, 5:111:5].astype(float))
    assert list(table.survivors[0, -3:] > 2e-4) == [True, False, False] and np.isnan(tails_of(curves(table)).wall)


def test_a_wall_is_not_the_chance_end_of_a_small_population_nor_one_closed_table_among_others():
    small = simulated_table(KANNISTO, seed=1, births=150)
    assert not small.survivors[:, -1].any() and np.isnan(tails_of(curves(small)).wall)
    closed = replace(simulated_table(LIMITED["all die at 105"]), place="Closed")
    summary = judged(simulated_table(KANNISTO), closed, bootstrap=0)
    assert summary.named["control.told_apart"].estimate == 0
    assert any("Closed end abruptly" in caution.text for caution in summary.cautions)


def test_the_test_over_many_years_is_students_on_the_means_of_decades():
    curvatures = np.random.default_rng(1).normal(6e-4, 6e-4, 50)
    expected = stats.ttest_1samp(curvatures.reshape(5, 10).mean(axis=1), 4e-4, alternative="greater")
    assert steepening_test((curved(curvatures),), 10) == pytest.approx((curvatures.mean(), expected.pvalue))


def test_the_test_of_one_table_uses_the_scatter_of_its_last_fifteen_ages():
    noise = np.random.default_rng(1).normal(0, 0.02, (400, 110))
    tails = tails_of(curved(np.full(400, 1e-3), noise))
    assert (tails.ages == 15).all() and tails.curvature.mean() == pytest.approx(1e-3, rel=0.1)
    assert 1 < tails.error.mean() / tails.curvature.std() < 1.25
    p = stats.t.sf((tails.curvature[0] - 4e-4) / tails.error[0], 12)
    assert steepening_test((curved([1e-3], noise[0]),), 10) == pytest.approx((tails.curvature[0], p))


def test_the_level_of_intervals_does_not_change_the_verdict():
    table = curved(np.repeat([4e-4, 8e-4, 12e-4, 5e-4], 10)).table
    strict, lax = (judged(table, level=level).findings[-1] for level in (0.95, 0.8))
    assert all("cannot be told" in finding and "5% level" in finding for finding in (strict, lax))
    assert 0.05 < judged(table).named["p_value.control"].estimate < 0.2


def test_nothing_is_concluded_before_the_control_has_run():
    summary = WEON.summary_among(as_inputs(simulated_table(KANNISTO)), WeonSettings())
    assert summary.pending and "evidence" not in " ".join(summary.findings)


@pytest.mark.slow
def test_the_bundled_tables_beside_their_control_and_under_other_choices():
    result = analyse("weon")
    assert result["control.told_apart"].estimate == 0
    assert f"level off at {result['control.ultimate_limit'].text}." in result.figures["omega_against_beta2"].caption
    for name, value in (
        ("to_year", 1980),
        ("from_year", 1960),
        ("combine_sexes", "true"),
        ("top_age", 100),
        ("gap", 3),
    ):
        alone = analyse("weon", **{name: value})["ultimate_limit"]
        assert result[f"ultimate_limit@{name}={value}"].estimate == pytest.approx(alone.estimate)
    for sex in ("females", "males"):
        alone = Workspace().with_choice("weon", "Life tables", [f"usa_{sex}"]).run("weon")["ultimate_limit"]
        assert result[f"ultimate_limit@sex={sex}"].estimate == pytest.approx(alone.estimate)
    assert any("118.0 (sexes combined) to 128.3 (years to 1980)" in finding for finding in result.findings)


def test_a_loose_limit_is_kept_but_is_no_headline():
    result = analyse("weon", combine_sexes=True)
    assert result["ultimate_limit"].lower < 110 < result["ultimate_limit"].estimate
    assert not any("ultimate" in quantity.name for _, quantity in result.summary.headlines)
    assert not any(result["ultimate_limit"].text in finding for finding in result.summary.findings)


@pytest.mark.parametrize(
    ("other", "differ"),
    [((127, 126, 128), True), ((121, 120, 122), True), ((125.9, 125.5, 127), False), ((127, 124.5, 129), False)],
)
def test_limits_differ_when_their_intervals_are_apart_and_they_by_over_two_years(other, differ):
    estimate, lower, upper = other
    real, control = Quantity("", 124, lower=123, upper=125), Quantity("", estimate, lower=lower, upper=upper)
    assert limits_differ(real, control) == differ


def test_tables_that_differ_from_their_control_in_another_way_are_no_evidence_of_a_limit():
    def falling(age, gompertz):
        return KANNISTO(age, gompertz) * np.exp(-0.3 * np.maximum(age - 105, 0))

    summary = judged(simulated_table(falling))
    assert "The two differ, but not as a limit would" in summary.findings[-1]
    assert summary.named["control.told_apart"].estimate == 0


def test_the_error_of_one_curvature_is_whites_with_a_margin_for_few_ages():
    one = curved([1e-3], np.random.default_rng(2).normal(0, 0.02, 110))
    survivors = one.table.survivors[0, -16:]
    weights, design = survivors[:-1] / (survivors[:-1] + 2e-3), np.vander(np.arange(15.0), 3)
    influence = np.linalg.solve(design.T * weights @ design, design.T * weights)
    log_hazards = np.log(-np.diff(np.log(survivors)))
    residuals = log_hazards - design @ influence @ log_hazards
    assert tails_of(one).error[0] == pytest.approx(2 * np.linalg.norm(influence[0] * residuals) * 15 / 12)
