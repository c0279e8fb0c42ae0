from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.common.titleholders import observed
from lifespanlab.engine.analyses.evt.models import fit_maxima
from lifespanlab.engine.analyses.evt.sample import sample_of
from lifespanlab.engine.analyses.mrad.forecast import forecast_of
from lifespanlab.engine.models.forecasts.forecast import Chances, pool
from lifespanlab.engine.models.forecasts.gev_trend import trend_forecast
from lifespanlab.engine.models.forecasts.straight_line import StraightLine
from lifespanlab.engine.models.laws.catalogue import GOMPERTZ
from lifespanlab.engine.models.maximum_age.hazard import HazardPosterior
from lifespanlab.engine.models.maximum_age.supercentenarians import Entrants, MradForecast, Supercentenarians
from lifespanlab.engine.models.record_process.forecast import fit_process
from lifespanlab.engine.models.record_process.process import PUBLISHED_BIRTHS
from lifespanlab.engine.models.record_process.simulation import simulate_future
from lifespanlab.engine.workspace.workspace import Workspace
from support import TITLEHOLDERS, csv_text, source

HISTORY = observed(source(TITLEHOLDERS).dataset, None)[1]
YEARS, AGE, RUNS = np.array([2033.0, 2040, 2050, 2060]), 122.45, 12_000


def test_gev_curve_matches_simulated_titleholders_who_change_at_the_stated_rate():
    workspace, rng, rate = Workspace(), np.random.default_rng(1), 0.9
    model = fit_maxima(sample_of(workspace.inputs("evt"), workspace.settings("evt")), "trend", "birth_year")
    theta, born = model.fit.theta, HISTORY.born[-1]
    start, slope = np.polyfit([0, 1], model.gev.location(theta, np.array([0.0, 1])), 1)[::-1]

    def law(births):
        return stats.genextreme(
            -theta[-1], start + slope * (np.floor(births) - model.first_year), model.gev.unit * theta[-2]
        )

    births = born + rng.exponential(1 / (rate * (1 + slope)), (RUNS, 130)).cumsum(axis=1)
    ages = law(births).rvs(random_state=rng)
    assert (np.abs(births + ages - 2080) < 20).sum() / RUNS / 40 == pytest.approx(rate, rel=0.02)
    own = law(born).isf(rng.random(RUNS) * law(born).sf(HISTORY.ages[-1]))
    first = np.where(own >= AGE, born, np.where(ages >= AGE, births, np.inf).min(axis=1)) + AGE
    simulated, trend = (first[:, None] <= YEARS).mean(axis=0), trend_forecast(model, HISTORY, rate, 1)
    assert trend.by_year(AGE, YEARS).estimate == pytest.approx(simulated, abs=0.02)
    by_age = [trend.by_age(np.array([AGE]), year).estimate[0] for year in YEARS]
    assert by_age == pytest.approx(simulated, abs=0.02)
    alive = (births + ages > 2050) & (births < 1950)
    assert_oldest_alive_is_as_simulated(trend, 2050.0, np.where(alive, 2050 - births, 0).max(axis=1))


def test_mrad_curve_matches_simulated_supercentenarians():
    file = csv_text("year,trajectory,indicator", range(2025, 2081, 5), [1] * 12, [0.4] * 12)
    workspace, rng = Workspace().with_sources([source(file)]), np.random.default_rng(2)
    given, born = (workspace.inputs("mrad"), workspace.settings("mrad")), HISTORY.born[-1]
    first = []
    for rate in rng.normal(0.733, 0.024, RUNS):
        people = rng.poisson(30 * 400 * rate / (1 - np.exp(-5 * rate)))
        births = rng.uniform(born, born + 30, rng.binomial(people, np.exp(-rate * (AGE - 110))))
        own = HISTORY.ages[-1] + rng.exponential(1 / rate) >= AGE
        first.append(AGE + (born if own else births.min(initial=np.inf)))
    simulated = (np.array(first)[:, None] <= YEARS).mean(axis=0)
    forecast = forecast_of(*given, HISTORY)
    assert forecast.by_year(AGE, YEARS).estimate == pytest.approx(simulated, abs=0.02)
    by_age = [forecast.by_age(np.array([118, AGE]), year).estimate[1] for year in YEARS]
    assert by_age == pytest.approx(simulated, abs=0.02)
    # Those who passed an age and died before the start do not count.
    vacant = forecast_of(*given, replace(HISTORY, living=False))
    assert vacant.by_age(np.array([112.0]), HISTORY.ends[-1]).estimate == pytest.approx(0)


def test_under_a_rising_hazard_the_holder_starts_from_the_risk_of_their_own_age():
    rising = HazardPosterior(GOMPERTZ, np.array([[1 / 0.7, 0.04]]), np.ones(1))
    nobody_else = Entrants.of(np.array([2020.0, 2100]), np.zeros((1, 1)))
    forecast, lives = MradForecast(Supercentenarians(rising, nobody_else), HISTORY), stats.gompertz(0.7 / 0.04, 110, 25)
    own = lives.sf(AGE) / lives.sf(HISTORY.ages[-1])
    assert forecast.by_holder(np.array([AGE])).estimate == pytest.approx(own)
    assert forecast.by_year(AGE, YEARS).estimate == pytest.approx(own)


def assert_oldest_alive_is_as_simulated(forecast, year, simulated):
    ages = np.linspace(100, year - HISTORY.born[-1], 200)
    chances = forecast.oldest_alive(ages, year)
    assert chances.estimate == pytest.approx((simulated[:, None] >= ages - 1e-9).mean(axis=0), abs=0.03)
    assert chances.median_age_and_range(ages, 0.8)[0] == pytest.approx(np.median(simulated), abs=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("year", [2027.0, 2029.0, 2050.0])
def test_the_oldest_alive_matches_simulated_futures_of_the_process(year):
    fitted, rng = fit_process(HISTORY, PUBLISHED_BIRTHS[0], 0.09, False), np.random.default_rng(4)
    simulated = np.array([simulate_future(fitted.process, HISTORY, year, rng).ages[-1] for _ in range(5000)])
    assert_oldest_alive_is_as_simulated(fitted.forecast(1), year, simulated)


@pytest.mark.slow
@pytest.mark.parametrize("year", [2027.0, 2029.0, 2050.0])
def test_the_oldest_alive_matches_simulated_supercentenarians(year):
    rng, born, a_year = np.random.default_rng(5), HISTORY.born[-1], 60
    rising, lives = HazardPosterior(GOMPERTZ, np.array([[1 / 0.7, 0.04]]), np.ones(1)), stats.gompertz(17.5, 110, 25)
    entrants = Entrants.of(np.arange(2020.0, 2101), np.full((1, 80), a_year))
    ages_then = rng.uniform(110, year - born, (4000, round(a_year * (year - born - 110))))
    others = (ages_then * (rng.random(ages_then.shape) < lives.sf(ages_then))).max(axis=1)
    holder_lives = rng.random(4000) < lives.sf(year - born) / lives.sf(HISTORY.ages[-1])
    forecast = MradForecast(Supercentenarians(rising, entrants), HISTORY)
    assert_oldest_alive_is_as_simulated(forecast, year, np.where(holder_lives, year - born, others))


def test_the_line_matches_deaths_drawn_about_a_least_squares_fit():
    past, rng = HISTORY.until(1985), np.random.default_rng(2)
    dates, ages = past.ends[:-1], past.ages[:-1]
    line, count = stats.linregress(dates, ages), round(10 / np.diff(dates).mean())
    deaths = 1985 + 10 * (np.arange(count) + 0.5) / count
    variance = line.stderr**2 * (dates.var() * (len(dates) + 1) + (deaths - dates.mean()) ** 2)
    drawn = line.intercept + line.slope * deaths + np.sqrt(variance) * rng.standard_t(len(dates) - 2, (400_000, count))
    highest, asked = drawn[drawn[:, 0] > past.ages[-1]].max(axis=1), np.array([115.0, 116, 117, 118])
    chances = StraightLine(past).by_age(asked, 1995).estimate
    assert chances == pytest.approx((highest[:, None] > asked).mean(axis=0), abs=0.008)


def test_a_method_that_gives_chances_by_age_gives_them_by_year_too():
    line = StraightLine(HISTORY)
    assert line.by_year(AGE, YEARS).estimate.tolist() == [line.by_age(np.array([AGE]), y).estimate[0] for y in YEARS]


def test_a_pool_weighs_each_method_equally_however_many_draws_it_has():
    rng = np.random.default_rng(3)
    few, nodes = rng.uniform(0, 0.4, (2000, 1)), np.linspace(0.6, 1, 9001)[:, None]
    triangle = np.linspace(0, 1, 9001)
    pooled = pool([Chances(np.array([0.2]), few), Chances.of_posterior(nodes, triangle / triangle.sum())])
    mixture = np.where(rng.random(200_000) < 0.5, rng.uniform(0, 0.4, 200_000), rng.triangular(0.6, 1, 1, 200_000))
    assert [*pooled.estimate, *pooled.predictive] == pytest.approx([mixture.mean()] * 2, abs=0.005)
    assert pooled.interval(0.8)[:, 0] == pytest.approx(np.quantile(mixture, [0.1, 0.9]), abs=0.01)
