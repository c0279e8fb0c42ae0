from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.record.falling import record_chance_by, record_chance_of_ages
from lifespanlab.engine.analyses.record.hindcast import hindcast, line_record, periods_of, process_record, straight_line
from lifespanlab.engine.analyses.record.history import observed
from lifespanlab.engine.analyses.record.likelihood import record_model
from lifespanlab.engine.analyses.record.process import PUBLISHED_BIRTHS, Process
from lifespanlab.engine.analyses.record.scoring import Forecast, Period, TrackRecord, independent_outcomes
from lifespanlab.engine.analyses.record.simulation import simulate_future
from lifespanlab.engine.analyses.record.study import study_of
from lifespanlab.engine.workspace.workspace import Workspace
from support import TITLEHOLDERS, analyse, numerical_gradient, source
from validation import record as validation

BIRTHS = PUBLISHED_BIRTHS[0]
THETA = np.array([0.01277, np.log(2.951e-5), 0.08596, 0.09, 0.0])
PROCESS = Process.of(BIRTHS, THETA)
DATASET = source(TITLEHOLDERS).dataset
PEOPLE, HISTORY = observed(DATASET, None)


@pytest.fixture(scope="module")
def result():
    return analyse("record")


@pytest.mark.parametrize("outcome", [95.0, 115.3, 117.0, 121.9, 140.0])
def test_crps_matches_the_closed_form_for_a_normal_law(outcome):
    ages, z = np.linspace(105, 129, 2001), (outcome - 117) / 1.5
    expected = 1.5 * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - 1 / np.sqrt(np.pi))
    assert Forecast(ages, stats.norm.cdf(ages, 117, 1.5)).crps(outcome) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_crps_matches_the_energy_formula_with_chance_on_both_ends(seed):
    rng = np.random.default_rng(seed)
    forecast, outcome = Forecast(np.arange(115.0, 121), np.sort(rng.random(6))), rng.uniform(114, 121)
    draws = np.interp((np.arange(1500) + 0.5) / 1500, forecast.cdf, forecast.ages)
    expected = np.abs(draws - outcome).mean() - np.abs(draws - draws[:, None]).mean() / 2
    assert forecast.crps(outcome) == pytest.approx(expected, abs=3e-3)


def test_an_interval_holds_only_what_lies_within_it():
    even = Forecast(np.array([110.0, 120]), np.array([0.0, 1]))
    track = TrackRecord({Period(1980, 5, outcome, 0): even for outcome in (110.9, 111.0, 119.0, 119.1)})
    assert track.held(0.8).tolist() == [False, True, True, False] and track.tally(0.8) == "2 of 4"
    assert track.errors == pytest.approx([4.1, 4, -4, -4.1])


def test_outcomes_are_the_highest_ages_of_each_period():
    periods = {(each.origin, each.span): each for each in periods_of(HISTORY)}
    assert list(periods) == [(year, span) for year in range(1980, 2021, 5) for span in (5, 10)][:-1]
    for (origin, span), period in periods.items():
        days = np.linspace(origin, origin + span, 400 * span)
        assert period.outcome == pytest.approx(HISTORY.age_at(days).max(), abs=0.005)
    assert PEOPLE["name"].iloc[periods[1990, 5].holder] == "Jeanne Calment"
    assert PEOPLE["name"].iloc[periods[2020, 5].holder] == "Kane Tanaka"


def test_periods_that_overlap_or_share_a_person_count_once():
    assert independent_outcomes([Period(1980 + 5 * at, 10, 115, at) for at in range(5)]) == 3
    assert independent_outcomes([Period(1980 + 5 * at, 5, 115, at // 2) for at in range(6)]) == 3
    assert independent_outcomes([Period(1980 + 5 * at, 5, 115, at) for at in range(6)]) == 6


@pytest.mark.parametrize("year", [1980, 1995, 2020])
def test_the_past_is_the_list_as_it_stood(year):
    past, listed = HISTORY.until(year), observed(DATASET, date(year, 1, 1))[1]
    for name in ("ends", "ages", "successors", "living"):
        assert getattr(past, name) == pytest.approx(getattr(listed, name), abs=0.003)


def test_what_came_after_an_origin_cannot_change_its_forecast():
    later = HISTORY.ends > 2000
    other = replace(HISTORY, ends=HISTORY.ends + 0.3 * later, ages=HISTORY.ages + 0.3 * later)
    for track in (line_record, lambda history: process_record(history, BIRTHS, 0.09, False, 1)):
        pairs = zip(track(HISTORY).forecasts.items(), track(other).forecasts.values(), strict=True)
        for (period, real), changed in pairs:
            assert np.allclose(real.cdf, changed.cdf, atol=1e-6) == (period.origin <= 2000)


def test_forecast_of_the_highest_age_matches_simulated_futures():
    rng, past = np.random.default_rng(1), HISTORY.until(2020)
    track = hindcast(HISTORY, lambda known: lambda ages, end: record_chance_of_ages(PROCESS, known, ages, end))
    forecast = list(track.forecasts.values())[-1]
    highest = np.array([simulate_future(PROCESS, past, 2025, rng).ages.max() for _ in range(2000)])
    assert forecast.ages[[0, -1]] == pytest.approx([117, 122], abs=0.01)
    assert forecast.cdf == pytest.approx((highest[:, None] < forecast.ages - 1e-6).mean(axis=0), abs=0.03)


def test_chance_by_age_agrees_with_chance_by_year():
    ages = np.array([118.0, 124, 130])
    by_year = [record_chance_by(PROCESS, HISTORY, age, np.array([2070.0]))[0] for age in ages]
    assert record_chance_of_ages(PROCESS, HISTORY, ages, 2070) == pytest.approx(by_year, rel=1e-3)


def test_nobody_reaches_an_age_before_the_holder_could():
    years = np.array([2026.0, 2031, 2033])
    assert (record_chance_by(PROCESS, HISTORY, 122.45, years) > 0).tolist() == [False, False, True]
    # Those who passed 115 and have died since must not be subtracted from the future.
    widowed = replace(HISTORY, living=False)
    assert record_chance_by(PROCESS, widowed, 115, HISTORY.ends[-1] - np.array([0.5, 0.3])).tolist() == [0, 0]


def test_the_line_matches_deaths_drawn_about_a_least_squares_fit():
    past, rng = HISTORY.until(1985), np.random.default_rng(2)
    dates, ages = past.ends[:-1], past.ages[:-1]
    line, count = stats.linregress(dates, ages), round(10 / np.diff(dates).mean())
    deaths = 1985 + 10 * (np.arange(count) + 0.5) / count
    variance = line.stderr**2 * (dates.var() * (len(dates) + 1) + (deaths - dates.mean()) ** 2)
    drawn = line.intercept + line.slope * deaths + np.sqrt(variance) * rng.standard_t(len(dates) - 2, (400_000, count))
    highest, asked = drawn[drawn[:, 0] > past.ages[-1]].max(axis=1), np.array([115.0, 116, 117, 118])
    assert straight_line(past)(asked, 1995) == pytest.approx((highest[:, None] > asked).mean(axis=0), abs=0.008)


def test_the_track_record_stands_beside_the_forecast(result):
    summary, cases = " ".join(result.summary.findings), result.tables["hindcasts"].query("Method == 'Record process'")
    held = cases["Outcome"].between(cases["Lower"] - 0.003, cases["Upper"] + 0.003)
    assert f"next 5 or 10 years held in {held.sum()} of 17 cases, and it scored better than a straight line" in summary
    assert result["hindcast.crps"].estimate == pytest.approx(cases["CRPS"].mean())
    assert result["hindcast.crps@5"].estimate == pytest.approx(cases[cases["Years ahead"] == 5]["CRPS"].mean())
    assert ". Its band from 1988 held the real age 50% of the time, and since 2000" in summary
    assert result["below_mean_since@2000"].estimate > 0.75
    assert any("only 7 are independent" in text and "Calment alone sets 5" in text for text in result.findings)
    assert result.summary.as_of == date(2025, 8, 21)


def test_a_short_list_claims_no_track_record():
    summary = analyse("record", through="1983-01-01").summary
    assert "The list is too short to try this forecast on the past." in summary.findings and not summary.pending
    assert "since 2000" not in " ".join(summary.findings)


def test_striking_a_life_out_removes_its_own_terms_alone():
    at = int(HISTORY.ages.argmax())
    born, age = HISTORY.born[at], HISTORY.ages[at]
    whole, struck = (record_model(each, BIRTHS).objective for each in (HISTORY, replace(HISTORY, struck=at)))
    own = PROCESS.log_reaching(born, age) + np.log(PROCESS.hazard(born, age))
    assert whole(THETA)[0] - struck(THETA)[0] == pytest.approx(own, abs=1e-4)
    theta = THETA + np.array([0, 0, 0, 0, 0.002])
    assert struck(theta)[1] == pytest.approx(numerical_gradient(lambda each: struck(each)[0], theta), rel=1e-4)


def test_calment_is_found_by_her_dates_and_leaves_a_lighter_tail(result):
    without = analyse("record", TITLEHOLDERS.replace("Jeanne Calment", "J. C."), include_calment=False)
    assert without["gamma"].estimate < result["gamma"].estimate
    assert without["record_year"].estimate > result["record_year"].estimate + 1


def test_a_fit_on_its_boundary_gives_no_headline():
    result = analyse("record", ageing_rate="free", futures=0)
    assert not result.summary.headlines and np.isnan(result["record_year"].estimate)
    assert "gives no forecast" in result.summary.findings[0]


def test_level_changes_no_verdict():
    def verdicts(level):
        workspace = Workspace().with_settings("record", {"level": level})
        return workspace.run("record").sections["Goodness of fit"].findings

    assert verdicts(0.5) == verdicts(0.95) and all("at the 5% level" in text for text in verdicts(0.5))


def test_intervals_cover_where_the_process_is_true():
    coverage = [rate.share for rate in validation.interval_rates(30)]
    assert min(coverage) >= 0.8


@pytest.mark.parametrize("age", [123, 135])
def test_the_year_of_the_record_has_its_interval_however_far_ahead(age):
    workspace = Workspace().with_settings("record", {"record_age": age})
    settings, year = workspace.settings("record"), next(workspace.stages("record"))["record_year"]
    draws = study_of(workspace.inputs("record"), settings).draws(settings.seed, 1)
    chances = record_chance_by(draws, HISTORY, age, np.array([year.lower, year.upper])).mean(axis=0)
    assert chances == pytest.approx([0.025, 0.975], abs=1e-3)
