import re
from datetime import date

import numpy as np
import pytest

from lifespanlab.engine.analyses.common.titleholders import observed
from lifespanlab.engine.analyses.record.omissions import omission_warnings
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.record.study import study_of
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.workspace.workspace import Workspace
from plain_words import faults
from support import TITLEHOLDERS, analyse, csv_text, source
from validation import record as validation


@pytest.fixture(scope="module")
def published():
    return analyse("record", through="2018-04-21")


@pytest.fixture(scope="module")
def result():
    return analyse("record")


def test_table_2_and_section_2_4_are_reproduced(published):
    expected = {"n": 63, "alpha": 0.01277, "K": 2.951e-5, "gamma": 0.08596, "log_likelihood": -119.64}
    assert {name: published[name].estimate for name in expected} == pytest.approx(expected, rel=5e-4)
    assert published["p_outlier@Jeanne Calment"].estimate == pytest.approx(0.000286, rel=0.01)
    assert published["mean_reign@2019"].estimate == pytest.approx(1.188, abs=0.003)
    assert published["backtest.alpha"].estimate == pytest.approx(0.01516, abs=1e-5)
    assert any("years too high on average" in finding for finding in published.sections["Backtest"].findings)


def test_table_3_is_reproduced(published):
    row = published.tables["sensitivity"].set_index(["Ageing rate", "Entry age"]).loc[0.15, 60]
    assert list(row[["alpha", "K", "gamma", "Log-likelihood"]]) == pytest.approx(
        [0.01842, 0.001281, 0.1674, -116.91], 5e-4
    )


def test_the_living_holder_is_censored_at_the_last_known_day_not_today():
    dataset = source(TITLEHOLDERS).dataset
    assert observed(dataset, date(2099, 1, 1))[1].ages[-1] == observed(dataset, None)[1].ages[-1] == 116 + 360 / 365.25
    people, history = observed(dataset, date(1995, 2, 21))
    assert (people["name"].iloc[-1], history.ages[-1], history.living) == ("Jeanne Calment", 120, True)


@pytest.mark.slow
def test_a_free_ageing_rate_warns_that_it_degenerates():
    result = analyse("record", ageing_rate="free", makeham=True, futures=0)
    assert any("degenerates" in warning for warning in result.warnings)
    assert result["log_likelihood"].estimate >= analyse("record")["log_likelihood"].estimate


@pytest.mark.slow
def test_birth_rate_is_regressed_from_yearly_counts():
    years = np.arange(1950, 2000)
    result = analyse("record", csv_text("Year,Births", years, np.round(6000 * np.exp(0.005 * years))))
    assert (result["birth_scale"].estimate, result["birth_growth"].estimate) == pytest.approx((6000, 0.005), rel=1e-5)


def test_an_impossible_succession_names_both_rows():
    with pytest.raises(InputError, match=r"row 35: Eva Morris was born before Sarah Knauss \(row 34\)"):
        analyse("record", TITLEHOLDERS.replace("1885-11-08", "1880-09-01"))


def omissions_in(text, through=None):
    inputs = Workspace().with_sources([source(text)]).inputs("record")
    return omission_warnings(*study_of(inputs, RecordSettings(through)), *inputs.references)


@pytest.mark.slow
def test_each_single_holder_left_out_of_the_real_list_is_named():
    header, *lines = TITLEHOLDERS.splitlines(keepends=True)
    for at in range(1, len(lines) - 1):
        (warning,) = omissions_in("".join([header, *lines[:at], *lines[at + 1 :]]))
        assert f"(row {at + 1})" in warning and f"has {lines[at].partition(',')[0]} there" in warning
    assert omissions_in(TITLEHOLDERS) == omissions_in(TITLEHOLDERS, date(1995, 2, 21)) == []


@pytest.mark.slow
def test_in_a_list_of_strangers_a_run_of_missing_holders_is_suspected():
    strangers = re.sub(r"\b\d{4}(?=-)", lambda year: str(int(year[0]) - 4), TITLEHOLDERS).splitlines(keepends=True)
    assert omissions_in("".join(strangers)) == []
    result = analyse("record", "".join(strangers[:45] + strangers[54:]))
    assert any("may be missing" in text and "so young a successor" in text for text in result.warnings)


def test_the_track_record_stands_beside_the_forecast(result):
    summary, cases = " ".join(result.summary.findings), result.tables["hindcasts"].query("Method == 'Record process'")
    held = cases["Outcome"].between(cases["Lower"] - 0.003, cases["Upper"] + 0.003)
    assert f"next 5 or 10 years held in {held.sum()} of 17 cases. It scored better than a straight line" in summary
    assert result["hindcast.crps"].estimate == pytest.approx(cases["CRPS"].mean())
    assert result["hindcast.crps@5"].estimate == pytest.approx(cases[cases["Years ahead"] == 5]["CRPS"].mean())
    assert "up to 11 January 1988" in summary and "band has held the real age 49% of the time" in summary
    assert f"held {held.sum()} times in 17." in result.lead
    assert result["below_mean_since@2000"].estimate > 0.75
    assert any("only 7 are independent" in text and "Calment alone sets 5" in text for text in result.warnings)
    assert result.summary.as_of == date(2026, 8, 16)


def test_a_short_list_claims_no_track_record():
    summary = analyse("record", through="1983-01-01").summary
    assert "The list is too short to try this forecast on the past." in summary.findings and not summary.pending
    assert "Since 2000" not in " ".join(summary.findings)


@pytest.mark.slow
def test_calment_is_found_by_her_dates_and_leaves_a_lighter_tail(result):
    without = analyse("record", TITLEHOLDERS.replace("Jeanne Calment", "J. C."), include_calment=False)
    assert without["gamma"].estimate < result["gamma"].estimate
    assert without["record_year"].estimate > result["record_year"].estimate + 1


@pytest.mark.slow
def test_a_fit_on_its_boundary_gives_no_headline():
    result = analyse("record", ageing_rate="free", futures=0)
    assert not result.summary.headlines and np.isnan(result["record_year"].estimate)
    assert "gives no forecast" in result.lead and not faults(result)


@pytest.mark.slow
def test_level_changes_no_verdict():
    def verdicts(level):
        workspace = Workspace().with_settings("record", {"level": level})
        return workspace.run("record").sections["Goodness of fit"].findings

    assert verdicts(0.5) == verdicts(0.95) and all("at the 5% level" in text for text in verdicts(0.5))


@pytest.mark.slow
def test_intervals_cover_where_the_process_is_true():
    coverage = [rate.share for rate in validation.interval_rates(30)]
    assert min(coverage) >= 0.8


@pytest.mark.parametrize("age", [123, 135])
def test_the_year_of_the_record_has_its_interval_however_far_ahead(age):
    workspace = Workspace().with_settings("record", {"record_age": age})
    settings, year = workspace.settings("record"), next(workspace.stages("record"))["record_year"]
    forecast = study_of(workspace.inputs("record"), settings)[1].forecast(settings.seed)
    chances = forecast.by_year(age, np.array([year.lower, year.upper])).predictive
    assert chances == pytest.approx([0.025, 0.975], abs=1e-3)
