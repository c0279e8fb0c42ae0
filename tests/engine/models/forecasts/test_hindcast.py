from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import integrate, stats

from lifespanlab.engine.analyses.common.scoreboard import tally
from lifespanlab.engine.analyses.common.titleholders import observed
from lifespanlab.engine.models.forecasts.hindcast import (
    ForecastPeriod,
    Hindcast,
    TrackRecord,
    independent_outcomes,
    past_periods,
)
from lifespanlab.engine.models.forecasts.straight_line import line_track_record
from lifespanlab.engine.models.record_process.forecast import process_track_record
from lifespanlab.engine.models.record_process.process import PUBLISHED_BIRTHS
from support import TITLEHOLDERS, source

BIRTHS = PUBLISHED_BIRTHS[0]
DATASET = source(TITLEHOLDERS).dataset
PEOPLE, HISTORY = observed(DATASET, None)


@pytest.mark.parametrize("outcome", [95.0, 115.3, 117.0, 121.9, 140.0])
def test_crps_matches_the_closed_form_for_a_normal_law(outcome):
    ages, z = np.linspace(105, 129, 2001), (outcome - 117) / 1.5
    expected = 1.5 * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - 1 / np.sqrt(np.pi))
    assert Hindcast(ages, stats.norm.cdf(ages, 117, 1.5), outcome).crps == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_crps_matches_the_energy_formula_with_chance_on_both_ends(seed):
    rng = np.random.default_rng(seed)
    forecast = Hindcast(np.arange(115.0, 121), np.sort(rng.random(6)), rng.uniform(114, 121))
    draws = np.interp((np.arange(1500) + 0.5) / 1500, forecast.cdf, forecast.ages)
    expected = np.abs(draws - forecast.outcome).mean() - np.abs(draws - draws[:, None]).mean() / 2
    assert forecast.crps == pytest.approx(expected, abs=3e-3)


def test_an_interval_holds_only_what_lies_within_it():
    even, outcomes = (np.array([110.0, 120]), np.array([0.0, 1])), (110.9, 111.0, 119.0, 119.1)
    track = TrackRecord({ForecastPeriod(1980, 5, each, 0): Hindcast(*even, each) for each in outcomes})
    assert track.held(0.8).tolist() == [False, True, True, False] and tally(track, 0.8) == "2 of 4"
    assert track.errors == pytest.approx([4.1, 4, -4, -4.1])


def test_outcomes_are_the_highest_ages_of_each_period():
    periods = {(each.origin, each.span): each for each in past_periods(HISTORY)}
    assert list(periods) == [(year, span) for year in range(1980, 2021, 5) for span in (5, 10)][:-1]
    for (origin, span), period in periods.items():
        days = np.linspace(origin, origin + span, 400 * span)
        assert period.outcome == pytest.approx(HISTORY.age_at(days).max(), abs=0.005)
    assert PEOPLE["name"].iloc[periods[1990, 5].holder] == "Jeanne Calment"
    assert PEOPLE["name"].iloc[periods[2020, 5].holder] == "Kane Tanaka"


def test_periods_that_overlap_or_share_a_person_count_once():
    assert independent_outcomes([ForecastPeriod(1980 + 5 * at, 10, 115, at) for at in range(5)]) == 3
    assert independent_outcomes([ForecastPeriod(1980 + 5 * at, 5, 115, at // 2) for at in range(6)]) == 3
    assert independent_outcomes([ForecastPeriod(1980 + 5 * at, 5, 115, at) for at in range(6)]) == 6


@pytest.mark.parametrize("year", [1980, 1995, 2020])
def test_the_past_is_the_list_as_it_stood(year):
    past, listed = HISTORY.until(year), observed(DATASET, date(year, 1, 1))[1]
    for name in ("ends", "ages", "successors", "living"):
        assert getattr(past, name) == pytest.approx(getattr(listed, name), abs=0.003)


def test_what_came_after_an_origin_cannot_change_its_forecast():
    later = HISTORY.ends > 2000
    other = replace(HISTORY, ends=HISTORY.ends + 0.3 * later, ages=HISTORY.ages + 0.3 * later)
    for track in (line_track_record, lambda history: process_track_record(history, BIRTHS, 0.09, False, 1)):
        pairs = zip(track(HISTORY).forecasts.items(), track(other).forecasts.values(), strict=True)
        for (period, real), changed in pairs:
            assert np.allclose(real.cdf, changed.cdf, atol=1e-6) == (period.origin <= 2000)


def test_a_pool_is_scored_where_all_its_members_forecast_and_no_worse_than_their_mean():
    line, process = line_track_record(HISTORY), process_track_record(HISTORY, BIRTHS, 0.09, False, 1).since(2000)
    pooled = TrackRecord.pooled([line, process])
    assert list(pooled.forecasts) == list(process.forecasts)
    for period, each in pooled.forecasts.items():
        first, second = line.forecasts[period], process.forecasts[period]
        # The score is a square, so pooling gains exactly a quarter of the squared distance between the two.
        gain = integrate.simpson((first.cdf - second.cdf) ** 2, x=each.ages) / 4
        assert each.crps == pytest.approx((first.crps + second.crps) / 2 - gain, abs=2e-3)
