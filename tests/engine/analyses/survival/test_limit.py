import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.survival.definition import SURVIVAL
from lifespanlab.engine.framework.results import Pending
from lifespanlab.engine.models.laws.catalogue import GOMPERTZ, PARETO
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes
from lifespanlab.engine.workspace.workspace import Workspace
from support import csv_text, source


def summary(ages, with_verdict=True, **settings):
    workspace = Workspace().with_sources([source(csv_text("age", ages))]).with_settings("survival", settings)
    return SURVIVAL.summary_among(workspace.inputs("survival"), workspace.settings("survival"), with_verdict)


def spread_out(law, count):
    """A sample without noise."""
    return 110 + law.ppf((np.arange(count) + 0.5) / count)


def test_the_finding_claims_nothing_before_the_power_is_known():
    findings = summary(spread_out(stats.expon(scale=1.4), 400), with_verdict=False).findings
    assert isinstance(findings[-1], Pending) and "evidence" not in " ".join(findings)


def test_a_flat_hazard_is_told_with_its_power():
    part = summary(spread_out(stats.expon(scale=1.4), 1000))
    near, middle, far = (part.named[f"power@{limit}"] for limit in (125, 130, 135))
    assert 1 > near.estimate > middle.estimate > far.estimate > 0.3
    assert "flat at the 5% level" in part.findings[0] and "says little" not in part.findings[-1]
    assert f"at 130, records like these would show a rising hazard in {middle.estimate:.0%} of" in part.findings[-1]
    assert part.named["power_to_claim@130"].estimate < 0.01 and "the limit itself in under 1%" in part.findings[-1]
    wilson = stats.binomtest(round(1000 * middle.estimate), 1000).proportion_ci(method="wilson")
    assert (middle.lower, middle.upper) == pytest.approx(wilson)
    assert middle.std_error == pytest.approx(stats.binom(1000, middle.estimate).std() / 1000)


@pytest.mark.slow
def test_few_records_say_little_and_an_outlived_limit_has_no_power():
    assert "says little" in summary(spread_out(stats.expon(scale=1.4), 40)).findings[-1]
    part = summary(np.append(spread_out(stats.expon(scale=2), 300), 126))
    assert np.isnan(part.named["power@125"].estimate) and part.named["power@130"].estimate > 0
    assert np.isnan(part.named["power_to_claim@125"].estimate)
    assert "ended at 135" in summary(np.append(spread_out(stats.expon(scale=3), 300), 131)).findings[-1]


@pytest.mark.slow
def test_a_real_limit_is_found_and_a_gompertz_rise_is_not_one():
    ages = spread_out(stats.genpareto(-0.3, scale=2), 5500)
    part = summary(ages)
    assert (
        "rises: a flat one is rejected at the 5% level" in part.findings[0]
        and "is evidence for a limit" in part.findings[-1]
    )
    gain = np.subtract(*(fit_lifetimes(law, Observations.of(ages - 110)).log_likelihood for law in (PARETO, GOMPERTZ)))
    assert part.named["p_value.limit_against_gompertz"].estimate == pytest.approx(stats.chi2.sf(2 * gain, 1) / 2)
    limitless = summary(spread_out(stats.gompertz(2, scale=4), 3000)).findings[2]
    assert "does not show a limit" in limitless and "is not rejected at the 5% level" in limitless
    assert (
        "falls: a flat one is rejected at the 5% level"
        in summary(spread_out(stats.genpareto(0.2), 800), False).findings[0]
    )


def test_the_level_changes_intervals_and_no_verdict():
    ages = spread_out(stats.genpareto(-0.04, scale=1.5), 500)
    narrow, wide = (summary(ages, False, level=level) for level in (0.5, 0.99))
    shape, _, scale = stats.genpareto.fit(ages - 110, floc=0)
    gain = (
        stats.genpareto.logpdf(ages, shape, 110, scale).sum() - stats.expon.logpdf(ages, 110, ages.mean() - 110).sum()
    )
    assert narrow.named["p_value.limit"].estimate == pytest.approx(stats.norm.cdf(-np.sqrt(2 * gain)), abs=1e-3)
    assert narrow.named["gp.endpoint"].upper < wide.named["gp.endpoint"].upper == np.inf
    assert narrow.findings[0] == wide.findings[0]


def test_a_fit_on_its_bound_gives_no_headline_and_no_verdict():
    part = summary(spread_out(stats.beta(1, 0.5, scale=4), 200))
    assert np.isnan([part.named["gp.shape"].estimate, part.named["gp.endpoint"].estimate]).all()
    assert len(part.findings) == 1 and "cannot be tested" in part.findings[0]


def test_a_rise_among_few_deaths_is_warned_of():
    few, many = (summary(spread_out(stats.genpareto(-0.3), count), False) for count in (100, 300))
    assert [any("flat sample in ten" in each.text for each in part.cautions) for part in (few, many)] == [True, False]
