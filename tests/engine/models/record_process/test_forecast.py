from dataclasses import replace

import numpy as np
import pytest

from lifespanlab.engine.analyses.common.titleholders import observed
from lifespanlab.engine.models.forecasts.hindcast import (
    hindcast,
)
from lifespanlab.engine.models.record_process.forecast import ProcessForecast
from lifespanlab.engine.models.record_process.process import PUBLISHED_BIRTHS, Process
from lifespanlab.engine.models.record_process.simulation import simulate_future
from support import TITLEHOLDERS, source

BIRTHS = PUBLISHED_BIRTHS[0]
THETA = np.array([0.01277, np.log(2.951e-5), 0.08596, 0.09, 0.0])
PROCESS = Process.of(BIRTHS, THETA)
HISTORY = observed(source(TITLEHOLDERS).dataset, None)[1]


def forecast_from(history):
    return ProcessForecast(history, Process.of(BIRTHS, np.array([THETA, THETA]), axes=2))


@pytest.mark.slow
def test_chance_that_the_record_falls_matches_simulated_futures():
    rng, years, age = np.random.default_rng(4), np.array([2020.0, 2025.0, 2035.0]), 120.0
    past = HISTORY.until(2018.3)
    futures = [simulate_future(PROCESS, past, 2035, rng) for _ in range(3000)]
    # Whoever is the first to reach the age holds the title at some time after.
    first = np.array([np.min(future.born[future.ages >= age] + age, initial=np.inf) for future in futures])
    assert forecast_from(past).by_year(age, years).estimate == pytest.approx(
        (first[:, None] <= years).mean(axis=0), abs=0.025
    )


@pytest.mark.slow
def test_forecast_of_the_highest_age_matches_simulated_futures():
    rng, past = np.random.default_rng(1), HISTORY.until(2020)
    track = hindcast(HISTORY, forecast_from)
    forecast = list(track.forecasts.values())[-1]
    highest = np.array([simulate_future(PROCESS, past, 2025, rng).ages.max() for _ in range(2000)])
    assert forecast.ages[[0, -1]] == pytest.approx([117, 122], abs=0.01)
    assert forecast.cdf == pytest.approx((highest[:, None] < forecast.ages - 1e-6).mean(axis=0), abs=0.03)


def test_chance_by_age_agrees_with_chance_by_year():
    ages = np.array([118.0, 124, 130])
    by_year = [forecast_from(HISTORY).by_year(age, np.array([2070.0])).estimate[0] for age in ages]
    assert forecast_from(HISTORY).by_age(ages, 2070).estimate == pytest.approx(by_year, rel=1e-3)


def test_nobody_reaches_an_age_before_the_holder_could():
    years = np.array([2026.0, 2031, 2033])
    assert (forecast_from(HISTORY).by_year(122.45, years).estimate > 0).tolist() == [False, False, True]
    # Those who passed 115 and have died since must not be subtracted from the future.
    widowed = forecast_from(replace(HISTORY, living=False))
    assert widowed.by_year(115, HISTORY.ends[-1] - np.array([0.5, 0.3])).estimate.tolist() == [0, 0]
