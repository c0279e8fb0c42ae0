"""What the analysis says and hands over, on each kind of data, and how it refuses."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from lifespanlab import engine
from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.datasets.counts import DeathCounts
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.settings import changed
from lifespanlab.engine.workspace.outputs import result_files
from lifespanlab.engine.workspace.switching import analyses_for
from lifespanlab.engine.workspace.workspace import Workspace
from made_up_counts import AGES, YEARS, country, expected, hmd_text, table
from plain_words import faults
from support import SHARED, analyse, csv_text, needs_shared, source
from validation import closure as validation

CLOSURE = ANALYSES["closure"]
SWEDEN = [SHARED / "publishers" / "hmd" / f"SWE.{measure}_1x1.txt.gz" for measure in ("Deaths", "Exposures")]


def run(*tables, **settings):
    *_, result = CLOSURE.stages(Inputs((DeathCounts("made up", tables),)), changed(CLOSURE.settings(), settings))
    assert not faults(result)
    return result


def counted(place="Utopia", **law):
    return country(place, np.random.default_rng(1), **law)


def said(result):
    return " ".join([*result.findings, *result.warnings])


def test_it_starts_on_the_bundled_life_tables_which_get_no_interval_and_no_score():
    result = engine.run("closure")
    assert result.lead.startswith("For women in the United States in 2022, life expectancy at 100 is 2.")
    assert np.isnan([result["ex@100"].lower, result["kannisto.deviance"].estimate]).all() and not faults(result)
    assert "may already be smoothed" in said(result) and "own_record" not in result.tables
    assert not result.tables.keys() & result.figures.keys() and np.isfinite(result["weon.ex@100"].estimate)


def test_counts_give_the_true_table_within_its_intervals_and_say_how():
    result, rates = run(*counted(), from_year=2000), validation.true_rates()
    for name, truth in ("mx@105", rates[105]), ("ex@100", validation.true_expectancy(rates, 100)):
        assert result[name].lower < truth < result[name].upper and result[name].estimate == approx(truth, rel=0.02)
    assert f"in 2000–2009, life expectancy at 100 is {result['ex@100'].estimate:.2f} years (" in result.lead
    assert f"1 in {round(1 / result['survival_100_to_110'].estimate, -1):,.0f} centenarians" in result.lead
    frame = result.tables["life_table"]
    assert list(frame["age"]) == list(range(80, 131)) and list(frame["closed"]) == ["no"] * 20 + ["yes"] * 31
    deaths = counted()[0].by_sex["female"][50:, 10:20].sum()
    assert f"at ages 90 to 99 ({deaths:,.0f} deaths)" in " ".join(result.summary.methods)
    assert "Across the 6 laws, from 1 in " in said(result) and run(*counted(), fit_to=96)["fit_from"].estimate == 90
    assert "widened" not in said(result) and "smoothed" not in said(result)


@pytest.mark.slow
@pytest.mark.parametrize(("damping", "winner", "loser"), [(0, "gompertz", "kannisto"), (1, "kannisto", "gompertz")])
def test_the_true_law_wins_on_the_users_own_ages_and_a_wrong_choice_is_told(damping, winner, loser):
    result = run(*counted(damping=damping), from_year=1950, law=loser, fit_from=80)
    assert result[f"{winner}.deviance"].estimate < 25 < 100 < result[f"{loser}.deviance"].estimate
    assert "fits those ages better, with" in said(result) and "widened to match" in said(result)
    assert ("On past period tables, Gompertz's" in " ".join(result.summary.warnings)) == (loser == "gompertz")
    best = result.tables["own_record"]["Law"][0].lower().replace("-", "_")
    assert "No other law fits" in said(run(*counted(damping=damping), from_year=1950, law=best, fit_from=80))


def test_cohorts_start_on_their_own_best_law():
    result = run(*(replace(each, cohort=True, years=YEARS - 100) for each in counted()), sex="male")
    assert "men in Utopia born in 1909" in result.lead and result["mx@110"].estimate == approx(1.0)
    assert "cohort" in result.tables["life_table"] and "cohort tables" in said(result)


@pytest.mark.slow
def test_deaths_alone_use_the_years_whose_cohorts_have_died_out():
    alone = run(country()[0], from_year=1970, to_year=2009)
    assert alone["ex@90"].estimate == approx(run(*country())["ex@90"].estimate, rel=1e-3)
    assert "leaves out 1990–2009" in said(alone) and alone.summary.subject == "Women in Utopia in 1970–1989"
    assert run(country()[0]).summary.subject.endswith("1979") and "already smoothed" in said(alone)


def test_periods_of_five_years_are_taken_whole_and_named_in_full():
    tables = [replace(each, years=1700 + 5 * np.arange(60), period_widths=5) for each in counted()]
    assert run(*tables, from_year=1952, to_year=1957).summary.subject == "Women in Utopia in 1950–1959"
    with pytest.raises(InputError, match="without its exposures, it needs deaths by single years"):
        run(tables[0])


def test_a_short_table_is_fitted_up_to_its_last_single_age_with_a_warning():
    deaths, exposures = (each[:, :11] for each in expected())
    result = run(table(deaths, ages=AGES[:11]), table(exposures, measure="exposures", ages=AGES[:11]))
    assert [result[name].estimate for name in ("fit_from", "fit_to", "close_from")] == [80, 89, 90]
    assert result["mx@105"].estimate == approx(validation.true_rates()[105], rel=1e-3)
    assert "must reach further" in said(result) and "not scored on these data" in said(result)


@pytest.mark.parametrize(
    ("law", "settings", "words"),
    [
        ({"size": 30}, {}, r"too few deaths to fit a law: \d+ at ages 90–99 among women in Utopia in 2009"),
        ({}, {"fit_from": 70}, "from 70 to 99.*single ages only from 80 to 109"),
        ({}, {"fit_to": 115}, "from 90 to 115.*single ages only from 80 to 109"),
        ({}, {"fit_from": 95, "fit_to": 90}, "at least 3 ages, but the fit is from 95 to 90"),
        ({}, {"close_from": 115, "to_age": 110}, "take over at 115, since the table ends at 110"),
        ({}, {"from_year": 2020, "to_year": 2030}, "no death rates from 2020 to 2030, only for 1950–2009"),
        ({}, {"law": "weon"}, "Weon's law needs a table from birth.*These can be fitted: Gompertz"),
        ({}, {"population": "Atlantis"}, "should name one of Utopia"),
    ],
)
def test_what_cannot_be_done_is_refused_in_a_sentence(law, settings, words):
    with pytest.raises(InputError, match=words):
        run(*counted(**law), **settings)


def test_data_that_give_no_rates_at_single_ages_are_refused():
    deaths, exposures = counted()
    with pytest.raises(InputError, match="gives no death rates"):
        run(exposures)
    with pytest.raises(InputError, match="groups of ages"):
        run(table(deaths.by_sex["female"][:, ::5], ages=AGES[::5]))
    deaths.by_sex["female"][-1, 15] = np.nan
    with pytest.raises(InputError, match="in 2009 lacks 95"):
        run(deaths, exposures, to_year=2009)


def test_a_law_that_does_not_converge_closes_no_table_and_is_named():
    deaths, exposures = np.zeros((2, 1, len(AGES)))
    deaths[0, 17:20], exposures[0] = (1, 30, 900), 1000
    tables = table(deaths, years=YEARS[:1]), table(exposures, measure="exposures", years=YEARS[:1])
    with pytest.raises(InputError, match="Kannisto's law did not converge at ages 90–99"):
        run(*tables)
    result = run(*tables, law="denuit_goderniaux")
    assert "Kannisto's law did not converge" in said(result)
    assert "gives no intervals" in said(result) and np.isnan(result["ex@100"].lower)


def test_falling_rates_are_held_flat_and_said_to_be():
    result = run(*counted(level=0.3, slope=-0.05))
    assert result["mx@100"].estimate == result["mx@130"].estimate and "do not rise" in said(result)


def test_every_table_holds_each_year_as_it_is_closed_alone_and_names_those_left_out():
    tiny = country("Lilliput", np.random.default_rng(2), size=np.where(YEARS < 1960, 5, 5000)[:, None])
    result = run(*counted(), *tiny, every_table=True, law="hmd")
    frame = result.tables["life_table"]
    assert len(frame.groupby(["population", "sex", "year"])) == 3 * (60 + 50) and "male (1950–1959)" in said(result)
    alone = run(*tiny, sex="male", to_year=1971, law="hmd").tables["life_table"]
    among = frame.query("population == 'Lilliput' and sex == 'male' and year == '1971'").reset_index(drop=True)
    pd.testing.assert_frame_equal(among, alone, rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{}, {"from_year": 2010, "sex": "total"}, {"every_table": True, "from_year": 2019}]
)
def test_an_exported_table_opens_again_and_gives_weon_the_same_survival(settings):
    ages = np.arange(106)
    other = csv_text("country,sex,year,age,mx", ["Erewhon"] * 106, ["m"] * 106, [2020] * 106, ages, 3e-5 * 1.1**ages)
    us = [replace(Workspace().source(key), origin="file") for key in ("usa_females", "usa_males")]
    exported = result_files(analyse("closure", *us, other, **settings), False)["life_table.csv"]
    reopened, frame = source(exported, "life_table.csv"), pd.read_csv(io.BytesIO(exported), dtype={"year": str})
    assert not reopened.reading.warnings
    tables = Workspace().with_sources([reopened]).inputs("weon").datasets[0].tables
    assert len(tables) == (3 if "every_table" in settings else 1)
    for read in tables:
        rows = frame[(frame["population"] == read.place) & (frame["sex"].str[0] == read.sex[0].lower())]
        assert list(read.years) == sorted({int(year[:4]) for year in rows["year"]})
        assert read.survivors.ravel() == approx(rows["lx"].to_numpy() / 1e5, rel=1e-9, abs=0)
    women = frame.query("population == 'United States' and sex != 'male' and age == 100")["lx"].iloc[-1]
    assert analyse("closure", reopened, population="United")["lx@100"].estimate == approx(women)


def test_opened_deaths_lead_to_death_counts_and_life_tables_to_weon():
    for content, first in (hmd_text(counted()[0]), "counts"), (csv_text("age,qx", range(100), [0.02] * 100), "weon"):
        opened = [source(content)]
        users = analyses_for(Workspace().with_sources(opened), opened)
        assert users[0] == first and "closure" in users


@pytest.mark.slow
def test_the_band_covers_with_and_without_overdispersion():
    rng = np.random.default_rng(3)
    for roughness in (0, 0.03):
        assert np.mean([validation.covered(rng, 300_000, roughness) for _ in range(25)]) >= 0.85


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(("year", "takeover"), [(1800, 86), (1900, 91), (1930, 93), (1970, 95)])
def test_the_hmds_method_gives_the_hmds_own_table(year, takeover):
    result = engine.run("closure", SWEDEN, settings={"law": "hmd", "to_year": year})
    published = pd.read_csv(SHARED / "data/hmd/SWE.fltper_1x1.txt", sep=r"\s+", skiprows=2).query("Year == @year")
    ours = result.tables["life_table"]
    assert result["close_from"].estimate == takeover
    for name, tolerance in ("mx", 5e-4), ("qx", 5e-4), ("ex", 0.015):
        assert ours[name][1:106].to_numpy() == approx(published[name][1:106].to_numpy(), abs=tolerance)


@needs_shared
@pytest.mark.slow
def test_the_bundled_record_is_what_its_script_gives():
    assert all(rate.share > 0.5 for rate in validation.record_rates())


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(7), 40])
def test_sparse_and_broken_counts_give_a_readable_result_or_a_refusal(seed):
    rng = np.random.default_rng(seed)
    tables = country("Utopia", rng, size=10 ** rng.uniform(2, 5), slope=rng.uniform(0, 0.2))[: rng.integers(1, 3)]
    for each in tables:
        each.by_sex["female"][rng.random((len(YEARS), len(AGES))) < rng.choice([0, 0.01, 0.05])] = np.nan
    choices = {
        "law": ["best", "hmd", "beard", "log_quadratic", "denuit_goderniaux"],
        "fit_from": [None, 80, 97, 103],
        "close_from": [None, None, 60, 85, 110],
        "from_year": [None, 1950],
        "to_age": [110, 150],
        "every_table": [False, True],
    }
    try:
        result = run(*tables, **{name: values[rng.integers(len(values))] for name, values in choices.items()})
    except InputError as error:
        assert str(error).endswith(".") and "nan" not in str(error)
    else:
        assert np.isfinite(result.tables["life_table"][["mx", "qx", "lx", "Lx", "ex"]]).all(axis=None)
        assert all(len(figure.frame()) for figure in result.figures.values())
