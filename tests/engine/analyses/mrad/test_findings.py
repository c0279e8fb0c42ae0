from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from lifespanlab.engine.analyses.mrad.definition import MRAD
from lifespanlab.engine.analyses.mrad.highest_age import chance_of_each_age
from lifespanlab.engine.analyses.mrad.hindcast import hindcast
from lifespanlab.engine.analyses.mrad.population import population
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import register_of, study_of
from lifespanlab.engine.analyses.mrad.summary import summarise
from lifespanlab.engine.datasets.counts import CountTable, DeathCounts
from lifespanlab.engine.datasets.populations import Populations, Trajectories
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.calibration.backtest import backtest
from lifespanlab.engine.models.calibration.register import DeathTotal, Register
from lifespanlab.engine.models.projection.cohorts import medium_entrants
from lifespanlab.engine.models.projection.death_rates import log_hazards
from lifespanlab.engine.workspace.project import load_project
from lifespanlab.engine.workspace.sources import open_file
from support import ROOT, SHARED, bundled_dataset, csv_text, needs_shared, source

TABLES, REGISTER = bundled_dataset("wpp2024"), bundled_dataset("deaths_at_110")


def inputs(*datasets):
    return Inputs(datasets or (TABLES,), references=(REGISTER,))


def summary(*datasets, **settings):
    return summarise(inputs(*datasets), MradSettings(**{"trajectories": 200} | settings))


def warnings(part):
    return " ".join(caution.text for caution in part.cautions if not caution.standing)


def tables_of(*countries):
    grids = {
        name: replace(grid, countries=countries, values=grid.values[list(map(grid.countries.index, countries))])
        for name, grid in TABLES.grids.items()
    }
    return Populations("extract", grids)


def test_the_papers_method_stands_beside_the_calibrated_answer():
    calibrated, paper = summary(), summary(calibration="none")
    section = chance_of_each_age(inputs(), MradSettings(trajectories=200))
    for name in ("people_reaching_110", "p_reach@126", "p_reach@130"):
        theirs = paper.named[name]
        assert section.named[f"uncalibrated.{name}"].estimate == pytest.approx(theirs.estimate, rel=0.004)
        assert calibrated.named[name].estimate < 0.85 * theirs.estimate
        assert name == "p_reach@126" or theirs.text in section.findings[1].partition("Without calibration")[2]
        assert calibrated.named[name].text in calibrated.findings[1] + section.findings[0]
    assert (calibrated.as_of, paper.as_of) == (date(2021, 12, 31), date(2020, 7, 1))
    assert (warnings(calibrated), "not calibrated" in warnings(paper)) == ("", True)


def test_the_fan_carries_the_calibrations_uncertainty():
    part = population(inputs(), MradSettings(trajectories=200))
    alive = part.named["population_110_114@2025"]
    assert alive.upper / alive.lower > 1.6
    entering = study_of(inputs(), MradSettings(trajectories=200)).entrants.total_by(np.array([2025.0]))
    assert alive.estimate == pytest.approx(np.median(entering) * (1 - np.exp(-5 * 0.733)) / (5 * 0.733), rel=0.04)
    assert part.named["people_reaching_110_medium"].estimate == pytest.approx(
        summary().named["people_reaching_110"].estimate, rel=0.2
    )


def test_a_short_horizon_leads_with_everyone_who_has_had_the_time():
    part, study = summary(to_year=2045), study_of(inputs(), MradSettings(to_year=2045, trajectories=200))
    rng = np.random.default_rng(1)
    highest = []
    for totals in np.tile(study.entrants.totals, (8, 1)):
        entered = np.repeat(study.entrants.years[:-1], np.diff(totals).astype(int))
        lives = rng.exponential(1 / rng.normal(0.733, 0.024), len(entered))
        highest.append(110 + np.minimum(lives, 2045 - entered - rng.random(len(entered))).max())
    (_, fallen), _, (_, by_then) = part.headlines[:3]
    assert fallen.estimate == pytest.approx(np.mean(np.array(highest) > 122.45), abs=0.04)
    assert (by_then.estimate, by_then.lower) == pytest.approx(np.quantile(highest, (0.5, 0.025)), abs=0.2)
    assert f"by 2045 is {fallen.text}." in part.findings[0]
    assert f"{fallen.text} above would be {part.named['uncalibrated.p_record_by'].text}." in part.findings[3]
    assert summary().headlines[0][1].name == "flat.record_year"


@pytest.mark.parametrize("countries", [("Japan",), ("Iceland",)])
@pytest.mark.parametrize("year", [2021, 2030, 2100])
def test_the_highest_age_by_a_year_is_where_its_chance_crosses_each_probability(countries, year):
    study = study_of(inputs(), MradSettings(countries=countries, trajectories=200))
    ages, probabilities = np.arange(110, 150, 0.25), (0.005, 0.25, 0.5, 0.75, 0.995)
    nobody = 1 - study.people().reached(ages, year).estimate
    assert study.people().highest_by(year, probabilities) == pytest.approx(np.interp(probabilities, nobody, ages))


def test_no_interval_reaches_an_impossible_age():
    part = summary(to_year=2045, hazard_factor=0.5)
    assert part.named["mrad"].upper == 135
    assert part.named["mrad@2045"].upper < 135
    reach = study_of(inputs(), MradSettings(to_year=2045, trajectories=200)).maximum().reach(np.array([135, 135.1]))
    assert reach[0] > reach[1] == 0


def test_a_scaled_hazard_is_told_apart_from_the_published_one():
    part = summary(hazard_factor=1.3)
    assert "0.733 a year, published for IDL version 3" in part.findings[2] and "multiplied by 1.3" in part.findings[2]
    assert part.named["rate_applied"].upper == pytest.approx(1.3 * part.named["rate"].upper)


def test_a_trajectories_file_is_used_as_it_is():
    file = Trajectories("file", np.arange(2025, 2081, 5), np.full((2, 12), 3.0), frozenset("4"))
    part = summary(file)
    assert "used as it is" in part.findings[3]
    people, rate = part.named["people_reaching_110"], part.named["rate"]
    assert people.upper == pytest.approx(36_000 * 5 * rate.upper / (1 - np.exp(-5 * rate.upper)), rel=0.01)
    with pytest.raises(InputError, match="no rows for 2080"):
        summary(replace(file, years=file.years[:-1], counts=file.counts[:, :-1]))
    assert part.named["mrad"].estimate == summary(file, calibration="none").named["mrad"].estimate
    assert "no past" in hindcast(inputs(file), MradSettings()).findings[0]


def test_countries_and_tables_that_cannot_be_calibrated_are_told():
    assert "wider interval are used for Italy." in warnings(summary(countries=("Italy", "USA", "Spain")))
    alone = summary(tables_of("Italy"), countries=("Italy",))
    assert "could not be calibrated" in warnings(alone)
    assert "without calibration" in alone.findings[3]
    assert not hindcast(inputs(tables_of("Italy")), MradSettings()).figures
    assert hindcast(inputs(tables_of("Spain")), MradSettings()).named["hindcast.countries"].estimate == 0
    with pytest.raises(InputError, match=r"Did you mean Germany\?"):
        summary(countries=("Germny",))


def test_open_counts_are_named_when_used_unused_or_suspect():
    def table(place, each):
        return CountTable(place, "deaths", np.arange(2000, 2010), np.array([110]), {"total": np.full((10, 1), each)})

    tables = table("Italy", 5.0), table("Russia", 90.0), table("West Germany", 3.0), table("United States", 80.0)
    part = summary(TABLES, DeathCounts("own", tables), countries=("Italy",))
    assert "the open counts of Italy and Russia among them" in part.findings[3]
    assert "Italy registers" not in warnings(part)
    for words in ("Russia registers 900", "West Germany are not in", "United States are not in"):
        assert words in warnings(part)


@pytest.mark.parametrize("calibration", ["registered", "none"])
def test_horizons_up_to_project_to_share_their_futures(calibration):
    def totals(**settings):
        chosen = MradSettings(trajectories=50, countries=("Japan",), calibration=calibration, **settings)
        return study_of(inputs(), chosen).entrants.totals

    assert np.array_equal(totals(to_year=2060), totals()[:, :41])
    assert np.array_equal(totals(to_year=2110), totals(to_year=2120)[:, :91])
    assert np.array_equal(totals(to_year=2110, project_to=2100), totals(to_year=2110, project_to=None))
    assert not np.array_equal(totals(to_year=2060, project_to=None), totals(to_year=2060))
    # From a population of 2000 nobody can be followed to 2120, which is no reason to refuse an earlier horizon.
    assert totals(from_year=2000, to_year=2030).shape == (50, 31)


def test_the_figures_of_the_population_end_at_the_horizon():
    figures = population(inputs(), MradSettings(trajectories=50, to_year=2060)).figures
    assert max(layer.x.max() for figure in figures for layer in figure.layers) == 2059.5


def test_a_project_of_format_1_keeps_its_numbers():
    project = load_project(ROOT / "tests/fixtures/version1.lifespan")
    assert project.settings("mrad").project_to is None
    found = MRAD.summary.part(project.inputs("mrad"), project.settings("mrad")).named
    # As the release that saved it gave them.
    released = {
        "mrad": (126.932128906, 124.258300781, 131.679199219),
        "p_reach@126": (0.719979529596, 0.401918035663, 0.978304320904),
    }
    for name, numbers in released.items():
        assert (found[name].estimate, found[name].lower, found[name].upper) == pytest.approx(numbers, rel=1e-7)


@pytest.mark.parametrize(
    ("name", "released"),
    [
        # One release on three instruction sets: AVX-512, AVX2 and neither.
        ("version1", (159507.928584, 94766.5874318, 346121.942447)),
        ("version1", (159517.949374, 94657.9447918, 347063.439105)),
        ("version1", (159516.775261, 95247.2408714, 345969.405348)),
        ("version1_reading", (159507.82,)),
    ],
)
def test_an_uncalibrated_count_is_midway_between_the_trajectories_that_enclosed_the_released_one(name, released):
    project = load_project(ROOT / f"tests/fixtures/{name}.lifespan")
    given = project.inputs("mrad"), project.settings("mrad")
    counts, people = np.sort(study_of(*given).maximum().counts), MRAD.summary.part(*given).named["people_reaching_110"]
    quantiles = {0.5: people.estimate, 0.025: people.lower, 0.975: people.upper}
    for (probability, found), earlier in zip(quantiles.items(), released, strict=False):
        rank = round(probability * len(counts))
        below, above = counts[rank - 1 : rank + 1]
        assert below - 0.01 <= earlier <= above + 0.01
        assert found == pytest.approx((below + above) / 2, rel=1e-12)


@pytest.mark.slow
def test_the_hindcast_meets_the_register():
    section = next(each for each in MRAD.sections if each.title == "Hindcast")
    part = section.part(inputs(), MradSettings())
    found = {name.removeprefix("hindcast."): quantity.estimate for name, quantity in part.named.items()}
    later = REGISTER.periods.query("first_year >= 2002 and country != 'United States' and basis == 'registered'")
    assert found["registered"] == later["deaths"].sum()
    assert found["unseen_registered"] == later.query("first_year >= 2012")["deaths"].sum()
    projected = [
        medium_entrants(TABLES, name, 2000, 30)[year - 2002 : year - 1997].sum()
        for name, year in zip(later["country"], later["first_year"], strict=True)
    ]
    assert found["uncalibrated"] == pytest.approx(sum(projected), abs=0.5)
    assert found["calibrated"] == pytest.approx(found["registered"], rel=0.05)
    assert found["unseen"] == pytest.approx(found["unseen_registered"], rel=0.15)
    assert "only to 2011" in part.findings[1]
    table = part.tables[0].frame
    assert (
        found["countries_covered"]
        == table["Registered"].between(table["Lower"], table["Upper"]).sum()
        >= len(table) - 2
    )


def test_a_period_that_starts_before_the_base_year_is_not_scored():
    periods = DeathTotal("france", 2001, 2005, 30), DeathTotal("france", 2006, 2010, 60)
    assert backtest(TABLES, Register(periods), 2000, 1).registered.tolist() == [60]


def test_a_country_left_out_is_blind_to_its_own_deaths():
    few = tuple(
        each for each in register_of(inputs(), MradSettings()).periods if each.country in ("canada", "japan", "spain")
    )
    inflated = tuple(each._replace(deaths=20 * each.deaths) if each.country == "spain" else each for each in few)
    test = backtest(TABLES, Register(few), 2000, 1)
    usual, other = (test.left_out(Register(each)).mean(axis=0) for each in (few, inflated))
    spain = test.keys == "spain"
    assert other[spain] == pytest.approx(usual[spain], rel=0.03)
    assert (other[~spain] > 1.5 * usual[~spain]).all()


def test_the_closure_is_set_against_the_hazard_in_records():
    times, logs = log_hazards(TABLES, "France")
    closure = np.exp(logs[0, list(times).index(2020.5), 105:110])
    cumulative = np.append(0, np.cumsum([*1.2 * closure, 70]))
    ages = np.interp(np.random.default_rng(2).exponential(size=20_000), cumulative, [*range(105, 111), 210])
    records = source(csv_text("age,country", ages.round(4), ["France"] * len(ages))).dataset
    ratio = hindcast(inputs(tables_of("France"), records), MradSettings()).named["closure.hazard_ratio"]
    assert ratio.lower < 1 / 1.2 < ratio.upper < 1.06 * ratio.lower


@needs_shared
def test_us_records_under_110_are_told_of_when_used():
    records = open_file(SHARED / "data/idl/idl_complete.csv").dataset
    records = replace(records, people=records.people.replace({"country": {"FRA": "USA"}}))
    settings = MradSettings(countries=("USA",))
    given = inputs(tables_of("United States"), records)
    assert "UK records under 110 are left out" in " ".join(hindcast(given, settings).warnings)
    settings = replace(settings, survival=replace(settings.survival, include_us_under_110=True))
    assert "US records under 110 are used" in warnings(hindcast(given, settings))
