import numpy as np
import pytest
from scipy import optimize, stats

from lifespanlab.engine.analyses.survival import power
from lifespanlab.engine.analyses.survival.bootstrap import resample
from lifespanlab.engine.analyses.survival.definition import SURVIVAL
from lifespanlab.engine.framework.results import Pending
from lifespanlab.engine.models.laws.classic import EXPONENTIAL, GOMPERTZ, PARETO
from lifespanlab.engine.models.lifetimes.cells import cells_like
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes
from lifespanlab.engine.workspace.workspace import Workspace
from support import csv_text, source
from validation.survival import FLAT, LIMITED, RISING, claims_limit, samples


def summary(ages, with_verdict=True, **settings):
    workspace = Workspace().with_sources([source(csv_text("age", ages))]).with_settings("survival", settings)
    return SURVIVAL.summary_among(workspace.inputs("survival"), workspace.settings("survival"), with_verdict)


def spread_out(law, count):
    """A sample without noise."""
    return 110 + law.ppf((np.arange(count) + 0.5) / count)


def test_the_law_with_a_given_limit_is_scipys_best():
    ages = np.random.default_rng(1).exponential(1.4, 300)
    best = optimize.minimize_scalar(lambda s: -stats.genpareto.logpdf(ages, -s / 15, scale=s).sum(), bounds=(1, 3)).x
    assert power.pareto_ending_at(Observations.of(ages), 15) == pytest.approx([best, -best / 15], rel=1e-4)
    assert power.pareto_ending_at(Observations.of(ages), ages.max()) is None


def test_the_batch_in_cells_has_the_power_of_exact_refits_under_truncation():
    data, rng = next(samples(LIMITED, 1)).data, np.random.default_rng(2)
    theta = power.pareto_ending_at(data, 20)
    exact = stats.norm.ppf([power.rise_test(resample(PARETO, theta, data, rng)).p for _ in range(150)])
    roots = power.simulated_roots(data, theta, 1000, 1)
    assert stats.ks_2samp(roots, exact).pvalue > 0.01
    assert roots.mean() == pytest.approx(exact.mean(), abs=0.2)
    assert power.power_against(data, 20, 1) == np.mean(roots < stats.norm.ppf(0.05))


def test_cells_keep_two_windows_and_find_nothing_in_a_flat_hazard():
    data, theta = next(samples(FLAT, 1, threshold=105, size=1500)).data, np.array([1.4, 0.0])
    roots = power.simulated_roots(data, theta, 600, 1)
    assert np.mean(roots < -1.645) == pytest.approx(0.06, abs=0.025) and roots.std() == pytest.approx(1, abs=0.1)
    cells = cells_like(data, PARETO, theta)
    deaths = cells.draw(PARETO, theta, 200, np.random.default_rng(1)).deaths
    assert (deaths.sum(axis=1) == 1500).all()
    assert deaths[:, cells.starts > 4.9].sum() / 200 == pytest.approx((data.earliest > 5).sum(), rel=0.15)


def test_cells_keep_the_censoring_the_late_entry_and_the_weights():
    rng = np.random.default_rng(3)
    entry = rng.uniform(0, 1, 2000)
    lives, followed = entry + rng.exponential(1.4, 2000), entry + rng.exponential(2, 2000)
    seen, windows = np.minimum(lives, followed), np.column_stack([entry, np.full((2000, 3), np.inf)])
    data = Observations.of(seen, np.where(lives < followed, seen, np.inf), windows, np.full(2000, 500.0))
    fit = fit_lifetimes(EXPONENTIAL, data)
    cells = cells_like(data, EXPONENTIAL, fit.theta)
    drawn = cells.draw(EXPONENTIAL, fit.theta, 300, rng)
    assert drawn.living.sum() / 300 / data.size == pytest.approx(np.mean(lives > followed), abs=0.02)
    scales = cells.fit(EXPONENTIAL, drawn, np.array([1.0]))["scale"]
    assert scales.mean() == pytest.approx(fit["scale"], rel=1e-3)
    assert scales.std() == pytest.approx(np.sqrt(fit.covariance[0, 0]), rel=0.12)


def test_completed_years_are_simulated_as_completed_years():
    data = Observations.of(np.arange(4.0), np.arange(1.0, 5), weights=np.array([80.0, 40, 20, 10]))
    assert np.diff(cells_like(data, EXPONENTIAL, np.array([1.4])).starts) == pytest.approx(1)


def test_a_hazard_that_rises_without_a_limit_is_not_called_a_limit():
    drawn = [each.data for each in samples(RISING, 25, threshold=105)]
    assert sum(power.rise_test(data).rejects for data in drawn) >= 22
    assert sum(map(claims_limit, drawn)) <= 1


def test_the_finding_claims_nothing_before_the_power_is_known():
    findings = summary(spread_out(stats.expon(scale=1.4), 400), with_verdict=False).findings
    assert isinstance(findings[-1], Pending) and "evidence" not in " ".join(findings)


def test_a_flat_hazard_is_told_with_its_power():
    part = summary(spread_out(stats.expon(scale=1.4), 1000))
    near, middle, far = (part.named[f"power@{limit}"] for limit in (125, 130, 135))
    assert 1 > near.estimate > middle.estimate > far.estimate > 0.3
    assert "flat at the 5% level" in part.findings[0] and "says little" not in part.findings[1]
    assert f"{near.estimate:.0%} at 125, {middle.estimate:.0%} at 130 and" in part.findings[1]
    wilson = stats.binomtest(round(1000 * middle.estimate), 1000).proportion_ci(method="wilson")
    assert (middle.lower, middle.upper) == pytest.approx(wilson)
    assert middle.std_error == pytest.approx(stats.binom(1000, middle.estimate).std() / 1000)


def test_few_records_say_little_and_an_outlived_limit_has_no_power():
    assert "says little" in summary(spread_out(stats.expon(scale=1.4), 40)).findings[1]
    part = summary(np.append(spread_out(stats.expon(scale=2), 300), 126))
    assert np.isnan(part.named["power@125"].estimate) and part.named["power@130"].estimate > 0
    assert "at 125" not in part.findings[1]


def test_a_real_limit_is_found_and_a_gompertz_rise_is_not_one():
    ages = spread_out(stats.genpareto(-0.3, scale=2), 5500)
    part = summary(ages)
    assert "rises at the 5% level" in part.findings[0] and "is evidence for a limit" in part.findings[1]
    gain = np.subtract(*(fit_lifetimes(law, Observations.of(ages - 110)).log_likelihood for law in (PARETO, GOMPERTZ)))
    assert part.named["p_value.limit_against_gompertz"].estimate == pytest.approx(stats.chi2.sf(2 * gain, 1) / 2)
    limitless = summary(spread_out(stats.gompertz(2, scale=4), 3000)).findings[1]
    assert "does not show a limit" in limitless and "is not rejected at the 5% level" in limitless
    assert "falls at the 5% level" in summary(spread_out(stats.genpareto(0.2), 800), False).findings[0]


def test_the_level_changes_intervals_and_no_verdict():
    ages = spread_out(stats.genpareto(-0.04, scale=1.5), 500)
    narrow, wide = (summary(ages, False, level=level) for level in (0.5, 0.99))
    shape, _, scale = stats.genpareto.fit(ages - 110, floc=0)
    gain = (
        stats.genpareto.logpdf(ages, shape, 110, scale).sum() - stats.expon.logpdf(ages, 110, ages.mean() - 110).sum()
    )
    assert narrow.named["p_value.limit"].estimate == pytest.approx(stats.norm.cdf(-np.sqrt(2 * gain)), abs=1e-3)
    assert narrow.named["gp.endpoint"].upper < wide.named["gp.endpoint"].upper == np.inf
    assert narrow.findings[0].partition(" With")[0] == wide.findings[0].partition(" With")[0]


def test_a_fit_on_its_bound_gives_no_headline_and_no_verdict():
    part = summary(spread_out(stats.beta(1, 0.5, scale=4), 200))
    assert np.isnan([part.named["gp.shape"].estimate, part.named["gp.endpoint"].estimate]).all()
    assert len(part.findings) == 1 and "cannot be tested" in part.findings[0]


def test_a_narrow_rejection_of_gompertz_must_hold_among_gompertz_samples():
    def normal_p(data):
        gain = np.subtract(*(fit_lifetimes(law, data).log_likelihood for law in (PARETO, GOMPERTZ)))
        return stats.norm.sf(np.sqrt(2 * max(gain, 0)))

    drawn = (Observations.of(stats.gompertz(1).rvs(300, random_state=seed)) for seed in range(200))
    narrow = next(data for data in drawn if 0.035 < normal_p(data) < 0.05)
    assert 0.05 < power.beyond_gompertz_test(narrow, 1).p < 0.25


def test_a_rise_among_few_deaths_is_warned_of():
    few, many = (summary(spread_out(stats.genpareto(-0.3), count), False) for count in (100, 300))
    assert [any("flat sample in ten" in each.text for each in part.cautions) for part in (few, many)] == [True, False]


def test_nobody_is_followed_past_the_age_at_which_everyone_was_censored():
    lives = np.random.default_rng(4).exponential(1.4, 500)
    data = Observations.of(np.minimum(lives, 2.05), np.where(lives < 2.05, lives, np.inf))
    cells = cells_like(data, EXPONENTIAL, np.array([1.4]))
    deaths = cells.draw(EXPONENTIAL, np.array([1.4]), 20, np.random.default_rng(1)).deaths.sum(axis=0)
    assert (
        cells.starts[np.argmin(deaths > 0)] == pytest.approx(2.05, abs=0.14) and not deaths[cells.starts > 2.05].any()
    )


def test_cells_hold_both_windows_and_follow_the_usual_precision():
    windows = np.tile([1.0, 2, 4, 6], (3, 1))
    data = Observations(np.array([1.2, 1.0, 4.0]), np.array([1.2, 2.0, 5.0]), windows, np.array([10.0, 400, 100]))
    cells = cells_like(data, EXPONENTIAL, np.array([1.4]))
    assert cells.starts[cells.inside[0] > 0].tolist() == [1, 4, 5] and cells.sizes.tolist() == [510]


@pytest.mark.parametrize("law", [stats.gompertz(2, scale=4), stats.genpareto(0.2)])
def test_gompertz_stands_where_it_fits_better_or_the_pareto_has_no_end(law):
    assert power.beyond_gompertz_test(Observations.of(spread_out(law, 500) - 110), 1).p == 1
