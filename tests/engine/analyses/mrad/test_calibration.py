from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lifespanlab.engine.analyses.mrad.forecast import people_at
from lifespanlab.engine.analyses.mrad.hazards import hazard_of
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import register_of, study_of
from lifespanlab.engine.analyses.mrad.summary import summarise
from lifespanlab.engine.datasets.counts import CountTable, DeathCounts, RegisteredDeaths
from lifespanlab.engine.datasets.dates import day_in_year
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.calibration import ratio_model
from lifespanlab.engine.models.calibration.past_projections import calibrate, lead_of, projected_in_past
from lifespanlab.engine.models.calibration.register import DeathTotal
from lifespanlab.engine.models.projection.cohorts import medium_entrants
from support import bundled_dataset, csv_text, source

TABLES, REGISTER = bundled_dataset("wpp2024"), bundled_dataset("deaths_at_110")
ALL = MradSettings(calibrate_on="reported")


def inputs(*datasets, register=REGISTER):
    return Inputs((TABLES, *datasets), references=(register,))


def test_each_decade_of_lead_learns_from_projections_that_looked_as_far():
    assert lead_of(2020, np.array([2015, 2029, 2030, 2039, 2040, 2090])).tolist() == [0, 0, 1, 1, 2, 2]
    second = projected_in_past(TABLES, "Japan", 2020, 1, np.array([2009, 2010]))
    from_1990, from_2000 = (medium_entrants(TABLES, "Japan", base, 30) for base in (1990, 2000))
    assert second.tolist() == [from_1990[19], from_2000[10]]
    first = calibrate(TABLES, register_of(inputs(), ALL), 2020, 20, 1).cells[0]
    cell = (first.countries == "japan") & (first.deaths == 77)
    assert first.projected[cell] == pytest.approx(from_2000[:5].sum())
    assert first.blocks[cell] == ratio_model.block_of(np.array(2000)) == ratio_model.block_of(np.array(2004))


def test_later_deaths_estimates_and_the_us_register_change_nothing():
    periods = REGISTER.periods
    unseen = (periods["last_year"] > 2011) | (periods["basis"] == "estimated")
    unseen |= (periods["country"] == "United States") & (periods["basis"] == "registered")
    other = RegisteredDeaths("other", periods.assign(deaths=periods["deaths"] * np.where(unseen, 9, 1)))
    settings = MradSettings(2010, 2040, countries=("Japan", "USA"), trajectories=50, calibrate_through=2015)
    ours, theirs = (study_of(inputs(register=each), settings) for each in (REGISTER, other))
    assert np.array_equal(ours.entrants.totals, theirs.entrants.totals)
    assert ours.calibration.years == (1982, 2011)
    later = replace(settings, calibrate_through=2016)
    assert (
        study_of(inputs(register=other), later).entrants.totals[:, -1].mean() > 2 * ours.entrants.totals[:, -1].mean()
    )
    free = replace(settings, calibrate_through=None)
    at_origin = [
        people_at(inputs(register=each), free, year).entrants.totals
        for year in (2016, 2017)
        for each in (REGISTER, other)
    ]
    assert np.array_equal(*at_origin[:2])
    assert not np.array_equal(*at_origin[2:])


def test_an_origin_counts_those_who_reached_110_before_it():
    study = people_at(inputs(), MradSettings(countries=("France",), calibration="none"), 2005)
    counted = np.diff(study.entrants.total_by(np.array([1995.0, 2000, 2015])))[0]
    from_1990, from_2000 = (medium_entrants(TABLES, "France", base, 30) for base in (1990, 2000))
    assert counted == pytest.approx([from_1990[5:10].sum(), from_2000[:15].sum()])


def test_the_rate_at_an_origin_allows_for_those_still_alive():
    rng = np.random.default_rng(4)
    entered = rng.uniform(day_in_year(1996), day_in_year(2000), 4000)
    days = np.round([entered - 110 * 365.25, entered + 365.25 * rng.exponential(1 / 0.6, 4000)])
    records = source(csv_text("born,died", *days.astype(int).astype("datetime64[D]"))).dataset
    study = people_at(inputs(records), MradSettings(countries=("France",)), 2000)
    known = hazard_of(inputs(records), MradSettings(), "flat", 2000).estimate
    assert known.records == pytest.approx((days[1] < day_in_year(2000)).sum(), abs=10)
    assert study.hazard.weights @ study.hazard.rates == pytest.approx(0.6, abs=0.08)


def counts(place, years, each, ages=(109, 110)):
    values = np.full((len(years), len(ages)), each / 2)
    return CountTable(place, "deaths", np.array(years), np.array(ages), {"female": values, "male": values})


def test_open_counts_replace_whole_periods_and_are_never_counted_twice():
    sweden, italy = counts("Sweden", range(1960, 2015), 2.0), counts("Italy, Total Population", [2020, 2021], 8.0)
    ignored = (
        counts("U.S.A.", [2000], 90.0),
        counts("Spain", [1980], 50.0, (99, 100)),
        replace(sweden, measure="exposures"),
    )
    own = DeathCounts("own", (*ignored, sweden, italy))
    periods = register_of(inputs(own), ALL).periods
    expected = [DeathTotal("sweden", year, year, 2) for year in range(1972, 2012)]
    assert [each for each in periods if each.country == "sweden"] == [
        *expected,
        ("sweden", 2012, 2016, 3, "estimated"),
        ("sweden", 2017, 2021, 3, "estimated"),
    ]
    bundled = set(register_of(inputs(), ALL).periods)
    assert set(periods) - bundled == {*expected, DeathTotal("italy", 2020, 2020, 8), DeathTotal("italy", 2021, 2021, 8)}
    assert max(each.last_year for each in register_of(inputs(own), ALL, 2013).periods) == 2013
    assert (
        set(register_of(inputs(RegisteredDeaths("again", pd.concat([REGISTER.periods] * 2))), ALL).periods) == bundled
    )


def test_open_counts_narrow_their_countrys_interval():
    settings = MradSettings(2020, 2045, countries=("Italy",), trajectories=400)
    years = np.arange(1990, 2020)
    deaths = np.round(0.35 * projected_in_past(TABLES, "Italy", 2020, 0, years))[:, None]
    own = DeathCounts("own", (CountTable("Italy", "deaths", years + 2, np.array([110]), {"total": deaths}),))
    without, with_counts = (
        np.log(study_of(each, settings).calibration.ratios("Italy", 2020, np.array([2020]))[0])
        for each in (inputs(), inputs(own))
    )
    assert with_counts.mean() < without.mean() - 0.3
    assert with_counts.std() < 0.85 * without.std()


def test_the_usa_follows_its_validated_deaths_and_moves_no_other_country():
    periods = REGISTER.periods
    validated = periods["basis"] == "validated"
    ours, without = (
        calibrate(TABLES, register_of(inputs(register=each), MradSettings()), 2020, 1000, 1)
        for each in (REGISTER, RegisteredDeaths("without", periods[~validated]))
    )
    for country in ("Japan", "Italy"):
        assert np.array_equal(*(each.ratios(country, 2020, np.arange(2020, 2080))[0] for each in (ours, without)))
    years = np.arange(1980, 2000)
    expected = ours.ratios("USA", 2020, years)[0] @ projected_in_past(TABLES, "United States", 2020, 0, years)
    deaths = periods["deaths"][validated].sum()
    assert expected.mean() == pytest.approx(deaths, rel=0.03)
    assert expected.std() == pytest.approx(np.sqrt(deaths), rel=0.15)
    ahead = np.log(ours.ratios("USA", 2020, np.array([1995, 2025, 2075]))[0])
    assert (np.diff(ahead.std(axis=0)) > 0.1).all()


def own_totals(table, **dataset):
    given = inputs(DeathCounts("own", (table,), **dataset))
    summary = summarise(given, MradSettings(countries=("Italy",), trajectories=20))
    return sorted(register_of(given, MradSettings()).added), " ".join(summary.warnings)


def test_estimated_years_in_open_counts_are_left_out_and_named():
    table = counts("Italy", range(2000, 2006), 4.0)
    # As when an open group of ages has been spread over single ones, though the sum at 110 happens to be whole.
    female = table.by_sex["female"] + np.outer(table.years > 2003, [0.4, 0])
    table = replace(table, by_sex=table.by_sex | {"female": female})
    totals, warned = own_totals(table)
    assert [total.first_year for total in totals] == [2000, 2001, 2002, 2003]
    assert "partly estimates" in warned and "Italy (2 years in 2004-2005)" in warned
    assert len(register_of(inputs(DeathCounts("own", (table,))), ALL).added) == 6


def test_deaths_by_five_year_period_calibrate_as_their_single_years_do():
    single = counts("Italy", range(1997, 2017), 6.0)
    grouped = replace(counts("Italy", range(1997, 2017, 5), 30.0, (105, 110)), period_widths=5)
    yearly, by_period = (
        calibrate(TABLES, register_of(inputs(DeathCounts("own", (table,))), MradSettings()), 2020, 20, 1).ratios(
            "Italy", 2020, np.arange(2020, 2060)
        )[1]
        for table in (single, grouped)
    )
    assert by_period == pytest.approx(yearly)


@pytest.mark.parametrize(
    "change", [{"cohort": True}, {"end_age": 111}, {"ages": np.array([100, 105])}, {"ages": np.array([108, 112])}]
)
def test_counts_that_do_not_give_all_deaths_at_110_by_year_are_left_out_with_a_sentence(change):
    totals, warned = own_totals(replace(counts("Italy", range(2000, 2006), 4.0), **change))
    assert not totals and "Italy are not in the calibration" in warned


def test_simulated_deaths_never_enter_the_calibration():
    totals, warned = own_totals(counts("Italy", range(2000, 2006), 4.0), simulated=True)
    assert not totals and "own is simulated" in warned


def test_an_older_register_without_a_basis_is_told_of():
    older = RegisteredDeaths("older", REGISTER.periods.query("basis != 'validated'").drop(columns="basis"))
    few = MradSettings(countries=("Japan",), trajectories=20)
    assert "older copy" in summarise(inputs(register=older), few).warnings[-1]
    reported = [summarise(inputs(register=each), replace(few, calibrate_on="reported")) for each in (older, REGISTER)]
    assert reported[0].findings == reported[1].findings
    assert all(caution.standing for caution in reported[0].cautions)
