from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lifespanlab.engine.analyses.mrad import ratios
from lifespanlab.engine.analyses.mrad.calibration import calibrate, lead_of, projected_in_past
from lifespanlab.engine.analyses.mrad.cohorts import medium_entrants
from lifespanlab.engine.analyses.mrad.origins import study_at
from lifespanlab.engine.analyses.mrad.ratios import Cells, fit_ratios
from lifespanlab.engine.analyses.mrad.register import Period, register_of
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import study_of
from lifespanlab.engine.datasets.counts import CountTable, DeathCounts, RegisteredDeaths
from lifespanlab.engine.datasets.dates import day_in_year
from lifespanlab.engine.framework.inputs import Inputs
from support import bundled_dataset, csv_text, source
from validation.mrad import world_rates

TABLES, REGISTER = bundled_dataset("wpp2024"), bundled_dataset("deaths_at_110")
BLOCKS = np.arange(4, 10)


def inputs(*datasets, register=REGISTER):
    return Inputs((TABLES, *datasets), references=(register,))


def cells(true_ratios, sizes, rng):
    names = np.repeat([f"country {at}" for at in range(len(sizes))], 6)
    projected = np.repeat(sizes, 6).astype(float)
    return Cells(names, np.tile(BLOCKS, len(sizes)), rng.poisson(projected * np.repeat(true_ratios, 6)), projected)


def test_large_countries_keep_their_ratio_and_small_ones_borrow():
    rng = np.random.default_rng(1)
    truth = np.array([0.4, 0.5, 0.6, 0.7, 0.9, 0.6, 0.5, 0.7, 0.0])
    posterior = fit_ratios(cells(truth, [3000] * 8 + [0.3], rng), 2000, 1)
    large, empty, unknown = (posterior.log_ratios(f"country {at}", BLOCKS[-1:]) for at in (0, 8, 99))
    assert np.exp(large.mean()) == pytest.approx(0.4, rel=0.06)
    assert np.exp(unknown.mean()) == pytest.approx(stats.gmean(truth[:8]), rel=0.06)
    assert unknown.mean() - 0.25 < empty.mean() < unknown.mean()
    # With eight ratios known exactly, a ninth has the variance τ² (1 + 1/8), averaged over the posterior of τ.
    tau = np.linspace(0.01, 2, 400)
    density = tau**-7 * np.exp(-4 * np.log(truth[:8]).var() / tau**2) * stats.halfnorm.pdf(tau, scale=0.4)
    assert unknown.std() == pytest.approx(np.sqrt(9 / 8 * np.average(tau**2, weights=density)), rel=0.15)
    assert large.std() < 0.03


def test_draws_match_the_exact_posterior_of_a_single_count():
    one = Cells(np.array(["a"]), np.array([9]), np.array([30.0]), np.array([60.0]))
    rng = np.random.default_rng(2)
    level, walk, own_walk, noise = np.abs(rng.normal(size=(4, 400_000))) * [[0.4], [0.1], [0.1], [0.2]]

    def normal(sd):
        return rng.normal(0, sd, 400_000)

    trend = normal(0.05)
    lasting = normal(0.7) + 2 * trend + normal(level) + normal(np.sqrt(2 * (walk**2 + own_walk**2)))
    later = lasting + 10 * trend + normal(np.sqrt(10 * (walk**2 + own_walk**2))) + normal(noise)
    now = lasting + normal(noise)
    weights = stats.poisson.pmf(30, 60 * np.exp(now))
    drawn = fit_ratios(one, 8000, 1).log_ratios("a", np.array([9, 19]))
    for ours, exact in zip(drawn.T, (now, later), strict=True):
        mean = np.average(exact, weights=weights)
        assert ours.mean() == pytest.approx(mean, abs=0.04)
        assert ours.std() == pytest.approx(np.sqrt(np.average((exact - mean) ** 2, weights=weights)), rel=0.1)


def test_evidence_is_the_normal_density():
    rng = np.random.default_rng(3)
    roots, observed = rng.normal(size=(3, 5, 5)), rng.normal(size=5)
    covariances = roots @ roots.transpose(0, 2, 1) + np.eye(5)
    expected = [stats.multivariate_normal.logpdf(observed, cov=each) + 2.5 * np.log(2 * np.pi) for each in covariances]
    assert ratios._log_evidence(covariances, observed) == pytest.approx(expected)


def test_intervals_cover_in_simulated_worlds():
    shares = [rate.share for rate in world_rates("The errors wander", 20)]
    assert min(shares) >= 0.8


def test_each_decade_of_lead_learns_from_projections_that_looked_as_far():
    assert lead_of(2020, np.array([2015, 2029, 2030, 2039, 2040, 2090])).tolist() == [0, 0, 1, 1, 2, 2]
    second = projected_in_past(TABLES, "Japan", 2020, 1, np.array([2009, 2010]))
    from_1990, from_2000 = (medium_entrants(TABLES, "Japan", base, 30) for base in (1990, 2000))
    assert second.tolist() == [from_1990[19], from_2000[10]]
    first = calibrate(TABLES, register_of(inputs()), 2020, 20, 1).cells[0]
    cell = (first.countries == "japan") & (first.deaths == 77)
    assert first.projected[cell] == pytest.approx(from_2000[:5].sum())
    assert first.blocks[cell] == ratios.block_of(np.array(2000)) == ratios.block_of(np.array(2004))


def test_later_deaths_and_those_of_the_usa_change_nothing():
    periods = REGISTER.periods
    unseen = (periods["last_year"] > 2011) | (periods["country"] == "United States")
    other = RegisteredDeaths("other", periods.assign(deaths=periods["deaths"] * np.where(unseen, 9, 1)))
    settings = MradSettings(2010, 2040, countries=("Japan", "USA"), trajectories=50, calibrate_through=2015)
    ours, theirs = (study_of(inputs(register=each), settings) for each in (REGISTER, other))
    assert np.array_equal(ours.entrants.totals, theirs.entrants.totals)
    assert ours.calibration.years == (1992, 2011)
    later = replace(settings, calibrate_through=2016)
    assert (
        study_of(inputs(register=other), later).entrants.totals[:, -1].mean() > 2 * ours.entrants.totals[:, -1].mean()
    )
    free = replace(settings, calibrate_through=None)
    at_origin = [
        study_at(inputs(register=each), free, year).entrants.totals
        for year in (2016, 2017)
        for each in (REGISTER, other)
    ]
    assert np.array_equal(*at_origin[:2])
    assert not np.array_equal(*at_origin[2:])


def test_an_origin_counts_those_who_reached_110_before_it():
    study = study_at(inputs(), MradSettings(countries=("France",), calibration="none"), 2005)
    counted = np.diff(study.entrants.total_by(np.array([1995.0, 2000, 2015])))[0]
    from_1990, from_2000 = (medium_entrants(TABLES, "France", base, 30) for base in (1990, 2000))
    assert counted == pytest.approx([from_1990[5:10].sum(), from_2000[:15].sum()])


def test_the_rate_at_an_origin_allows_for_those_still_alive():
    rng = np.random.default_rng(4)
    entered = rng.uniform(day_in_year(1996), day_in_year(2000), 4000)
    days = np.round([entered - 110 * 365.25, entered + 365.25 * rng.exponential(1 / 0.6, 4000)])
    records = source(csv_text("born,died", *days.astype(int).astype("datetime64[D]"))).dataset
    study = study_at(inputs(records), MradSettings(countries=("France",)), 2000)
    assert study.excesses.data.size == pytest.approx((days[1] < day_in_year(2000)).sum(), abs=10)
    assert study.rate.estimate == pytest.approx(0.6, abs=0.08)


def counts(place, years, each, ages=(109, 110)):
    values = np.full((len(years), len(ages)), each / 2)
    return CountTable(place, "deaths", np.array(years), np.array(ages), {"female": values, "male": values})


def test_open_counts_replace_whole_periods_and_are_never_counted_twice():
    sweden, italy = counts("Sweden", range(1960, 2015), 2.0), counts("Italy, Total Population", [2020, 2021], 9.0)
    ignored = (
        counts("U.S.A.", [2000], 90.0),
        counts("Spain", [1980], 50.0, (99, 100)),
        replace(sweden, measure="exposures"),
    )
    own = DeathCounts("own", (*ignored, sweden, italy))
    periods = register_of(inputs(own)).periods
    expected = [Period("sweden", year, year, 2) for year in range(1972, 2012)]
    assert [each for each in periods if each.country == "sweden"] == [
        *expected,
        ("sweden", 2012, 2016, 3),
        ("sweden", 2017, 2021, 3),
    ]
    bundled = set(register_of(inputs()).periods)
    assert set(periods) - bundled == {*expected, ("italy", 2020, 2020, 9), ("italy", 2021, 2021, 9)}
    assert max(each.last_year for each in register_of(inputs(own), 2013).periods) == 2013
    assert set(register_of(inputs(RegisteredDeaths("again", pd.concat([REGISTER.periods] * 2)))).periods) == bundled


def test_open_counts_narrow_their_countrys_interval():
    settings = MradSettings(2020, 2045, countries=("Italy",), trajectories=400)
    years = np.arange(1990, 2020)
    deaths = 0.35 * projected_in_past(TABLES, "Italy", 2020, 0, years)[:, None]
    own = DeathCounts("own", (CountTable("Italy", "deaths", years + 2, np.array([110]), {"total": deaths}),))
    without, with_counts = (
        np.log(study_of(each, settings).calibration.ratios("Italy", 2020, np.array([2020]))[0])
        for each in (inputs(), inputs(own))
    )
    assert with_counts.mean() < without.mean() - 0.3
    assert with_counts.std() < 0.85 * without.std()
