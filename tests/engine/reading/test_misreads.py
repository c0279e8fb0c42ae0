"""Kinds of misreading found in publishers' files, each in made-up variants, and the advice that a refusal gives."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pytest

from lifespanlab.engine.framework.errors import AmbiguityError
from lifespanlab.engine.reading.containers.r_data import _local_days
from support import csv_text, source, table_bytes

AGES = np.arange(101)


def dying(level=1.0):
    return (level * (0.0005 + 2e-5 * np.exp(0.1 * AGES))).round(6)


def alive(level=1.0):
    return (1e5 * np.cumprod([1, *(1 - dying(level)[:-1])])).round(2)


def survivors(file):
    return {table.sex: table.survivors[0] for table in file.dataset.tables}


def assert_sexes(file, **levels):
    found = survivors(file)
    assert found.keys() == levels.keys()
    for sex, level in levels.items():
        assert found[sex] == pytest.approx(alive(level) / 1e5, abs=1e-6)


@pytest.mark.parametrize(
    ("men", "women", "both", "read_as"),
    [
        ("Männer", "Frauen", "Männer und Frauen", "Total"),
        ("Hommes", "Femmes", "Femmes et hommes", "Total"),
        ("Hombres", "Mujeres", "Hombres y mujeres", "Total"),
        ("Males", "Females", "Persons", "Total"),
        ("Males", "Females", "Kokku", "Kokku"),
    ],
)
def test_a_block_for_both_sexes_is_of_neither(men, women, both, read_as):
    columns = [each(level) for level in (1.4, 1, 1.2) for each in (dying, alive)]
    content = csv_text(f",{men},,{women},,{both},\nage" + ",qx,lx" * 3, AGES, *columns)
    assert_sexes(source(content), Males=1.4, Females=1, **{read_as: 1.2})


@pytest.mark.parametrize(
    "header",
    [
        "Age,Num. Male Lives,Num. Female Lives",
        "Alter,Über- lebende Männer,Über- lebende Frauen",
        "Age,Tab 1986/88 M,Tab 1986/88 F",
    ],
)
def test_a_sex_inside_a_title(header):
    assert_sexes(source(csv_text(header, AGES, alive(1.4), alive())), Males=1.4, Females=1)


@pytest.mark.parametrize("units", ["Age,no.,rate,years", "Alter,Anzahl,Anteil,Jahre", "Âge,persons,‰ / 1000,années"])
def test_a_row_of_units_is_not_the_header(units):
    file = source(csv_text(f",lx,qx,ex\n{units}", AGES, alive(), dying(), 80.5 - 0.78 * AGES))
    assert_sexes(file, **{"": 1})
    assert file.dataset.tables[0].years.tolist() == [0]


@pytest.mark.parametrize("total", ["Total", "Both sexes", "Kokku"])
def test_rows_of_totals_are_no_further_people(total):
    rows = [
        (age, sex, count)
        for age, f, m in ((105, 60, 21), (106, 30, 9))
        for sex, count in (("F", f), ("M", m), (total, f + m))
    ]
    file = source(csv_text("age,sex,count", *zip(*rows, ("Total", total, 120), strict=True)))
    assert file.dataset.people["count"].sum() == 120


def test_a_year_that_ends_lower_than_others_is_whole_unless_it_ends_the_file():
    rows = [
        (year, age, alive()[age]) for year, last in ((1980, 95), (2020, 100), (2021, 93)) for age in range(last + 1)
    ]
    assert source(csv_text("year,age,lx", *zip(*rows, strict=True))).dataset.tables[0].closed_years == {1980}


def test_a_cohort_stays_one_in_any_shape():
    content = csv_text("Cohort,Age,lx male,lx female", 0 * AGES + 1900, AGES, alive(1.4), alive())
    assert all(table.cohort for table in source(content).dataset.tables)
    by_year = csv_text("Age,1900,1901", AGES, alive(1.4), alive())
    assert source(by_year, "cohort_tables.csv").dataset.tables[0].cohort
    assert not source("Period life tables\n" + by_year, "cohort_study.csv").dataset.tables[0].cohort


@pytest.mark.parametrize(
    ("years", "middles"),
    [
        ((1953, 1958), [1952.5, 1957.5]),
        (("1950-1955", "1955-1960"), [1952.5, 1957.5]),
        ((1950, 1955), [1950.5, 1955.5]),
    ],
)
def test_the_uns_rates_stand_at_the_middle_of_their_period_under_the_countrys_name(years, middles):
    rows = [(752, year, age, 0.1, 0.2) for year in years for age in (0, 100)]
    grid = source(csv_text("country_code,year,age,mxM,mxF", *zip(*rows, strict=True))).dataset.grids["mxF"]
    assert (grid.countries, grid.times.tolist()) == (("Sweden",), middles)


@pytest.mark.parametrize("header", ["valid", "Verified", "validé"])
def test_who_is_validated(header):
    people = source(f"age,{header}\n110.5,yes\n111.5,no\n").dataset.people
    assert people["validated"].tolist() == [True, False]


def test_years_alone_put_an_age_between_bounds():
    header = "ndays,bdate,byear,ddate,dmonth,dyear,ltrunc,rtrunc\n"
    file = source(header + "38500,1900-01-01,1900,2005-05-30,5,2005,38350,42000\n,,1900,,2,2008,,\n")
    person = file.dataset.people.iloc[1]
    assert person[["age", "age_upper"]].tolist() == pytest.approx([107 + 32 / 365.25, 108 + 59 / 365.25])
    assert person[["ltrunc", "rtrunc"]].isna().all()


@pytest.mark.parametrize("zone", ["Pacific/Auckland", "America/Los_Angeles", "Europe/Paris", "UTC"])
@pytest.mark.parametrize("times", [("00:00", "00:00"), ("23:40", "09:15"), ("12:00", "12:00")])
def test_a_time_falls_on_its_day_in_its_own_zone(zone, times):
    days = ["1995-01-15", "2003-07-20"]
    seconds = [pd.Timestamp(f"{day} {time}", tz=zone).timestamp() for day, time in zip(days, times, strict=True)]
    found = _local_days(np.array([*seconds, np.nan]), zone)
    np.testing.assert_equal(found, [*np.array(days, dtype="datetime64[D]").astype(float), np.nan])


NEXT_YEAR = date.today().year + 1
PEOPLE = [f"19{at:02}-01-01,20{at + 8:02}-03-0{9 - at}" for at in (3, 0, 2, 1, 5, 4)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "\n".join(["born,died", *PEOPLE, f"1920-01-01,{NEXT_YEAR}-06-01\n"]),
            "row 8: '.*' under died lies in the future",
        ),
        (csv_text("age,year", [110.5] * 5, [2000] * 4 + [NEXT_YEAR]), "row 6: '.*' under year lies in the future"),
        (csv_text("year,age,lx", 80.5 - 0.78 * AGES, AGES, alive()), "is not a calendar year"),
        (csv_text("age,deaths,exposure", AGES, AGES + 1, alive()), "deaths only numbers the rows"),
        (csv_text("age,qx", AGES, ["", *dying()[1:]]), "no survival can be worked out"),
    ],
    ids=range(5),
)
def test_impossible_values_are_refused(content, message):
    assert re.search(message, str(source(content).reading.error))


@pytest.mark.parametrize("header", [",Lebensjahr x,lx", "X,Age,lx"])
def test_row_numbers_are_not_ages(header):
    ages = np.array([0, 1, *range(5, 101, 5)])
    (table,) = source(csv_text(header, range(len(ages)), ages, alive()[ages])).dataset.tables
    assert table.ages.tolist() == ages.tolist()


def test_blank_tables_are_named():
    rows = [(year, age, "." if year == 1915 else dying()[age]) for year in (1913, 1915) for age in AGES]
    problems = source(csv_text("year,age,qx", *zip(*rows, strict=True))).reading.problems
    assert any("tables of 1915 come out wholly blank" in problem.cause for problem in problems)


def test_a_table_may_start_above_birth():
    (table,) = source(csv_text("age,qx", AGES[60:], dying()[60:])).dataset.tables
    assert table.survivors[0] == pytest.approx(alive()[60:] / alive()[60], abs=1e-6)


def test_one_cause_gives_one_message():
    reading = source("born,died,age\n" + "1890-01-01,2001-01-01,105\n" * 900, kind="lifetimes").reading
    (problem,) = [problem for problem in reading.problems if problem.severity == "warning"]
    assert problem.rows == tuple(range(2, 902))
    assert reading.warnings[0].endswith("The same holds for rows 3, 4, 5 and 896 more.")


def test_one_cause_in_many_sheets_gives_one_message():
    rows = [["age", "qx"], *zip(AGES.tolist(), dying().tolist(), strict=True), ["Provisional figures"]]
    reading = source(table_bytes({str(year): rows for year in range(2000, 2010)}, "xlsx"), "tables.xlsx").reading
    (problem,) = reading.problems
    assert "sheet '2000', row 103" in problem.sentence("tables.xlsx")
    assert problem.explanation.endswith("The same holds in the sheets 2001, 2002, 2003 and 6 more.")


COUNTED = (alive() * dying()).round()
QUESTIONS = {
    "probabilities": csv_text("age,a", AGES, dying()),
    "survivors off a round radix": csv_text("age,a", AGES, alive() * 0.73),
    "counts by sex": csv_text("year,age,female,male", 0 * AGES + 2000, AGES, COUNTED, COUNTED),
    "counts by year from 80": csv_text("age,2000,2001", AGES[80:], COUNTED[80:], COUNTED[80:]),
    "counts in a column of values": csv_text("geo,age,year,value", ["UT"] * 101, AGES, 0 * AGES + 2000, COUNTED),
    "order of dates": "born,died\n01/02/1890,03/04/2001\n",
    "century": "born,died\n1/13/90,2001-01-01\n",
    "decimal mark": 'age,ltrunc\n110.5,"110,250"\n'.replace("110.5", "111"),
    "sex of a UN table": "name,age,2020\nA,0-4,5\nA,100+,2\n",
}


@pytest.mark.slow
@pytest.mark.parametrize("case", QUESTIONS)
def test_every_answer_offered_to_a_question_is_accepted(case):
    question = source(QUESTIONS[case]).reading.error
    assert isinstance(question, AmbiguityError)
    for choice in question.choices:
        assert source(QUESTIONS[case], **{question.option: choice}).reading.error is None


PERSONS = "name,born,died,dead\nA,1890-01-01,2001-01-01,0\nB,1889-01-01,2002-01-01,0\nC,1887-01-01,,1\n"
SHEETS = table_bytes({name: [["age"], [110.5], [age]] for name, age in (("a", 111.5), ("b", 112.5))}, "xlsx")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "advice", "followed", "is_right"),
    [
        (
            csv_text("age,a,b", AGES[60:], dying()[60:], alive()[60:]),
            "column.qx",
            {"column.qx": "a"},
            lambda data: data.tables[0].survivors[0, 1] == pytest.approx(1 - dying()[60]),
        ),
        (
            csv_text("age,a,b", AGES[60:], COUNTED[60:], alive()[60:]),
            "column.deaths",
            {"column.deaths": "a"},
            lambda data: data.tables[0].by_sex["total"].sum() == COUNTED[60:].sum(),
        ),
        (
            "a,b\n1890-01-01,2001-01-01\n",
            "column.FIELD=HEADER",
            {"column.born": "a", "column.died": "b"},
            lambda data: data.people["age"].tolist() == [111],
        ),
        (
            csv_text("year,age,lx", 80.5 - 0.78 * AGES, AGES, alive()),
            "column.year=",
            {"column.year": ""},
            lambda data: data.tables[0].years.tolist() == [0],
        ),
        (PERSONS, "column.dead=", {"column.dead": ""}, lambda data: np.isinf(data.people["age_upper"]).sum() == 1),
        (
            "\n".join(["born,died", *PEOPLE, f"1920-01-01,{NEXT_YEAR}-06-01\n"]),
            "leave the row out",
            {"leave_out": "8"},
            lambda data: len(data.people) == 6,
        ),
        (
            "age,sex,gender\n110.5,F,M\n111.5,F,F\n",
            "set column.sex",
            {"column.sex": "gender"},
            lambda data: data.people["sex"].tolist() == ["M", "F"],
        ),
        (
            "age,sampling weight\n110.5,2\n111.5,3\n",
            "column.count",
            {"column.count": "sampling weight"},
            lambda data: data.people["count"].sum() == 5,
        ),
        (
            "age,was verified\n110.5,1\n111.5,0\n",
            "column.validated",
            {"column.validated": "was verified"},
            lambda data: data.people["validated"].sum() == 1,
        ),
        (
            csv_text("age,qx,lx", AGES, dying(0.5), alive()),
            "measure=qx",
            {"measure": "qx"},
            lambda data: data.tables[0].survivors[0, 90] == pytest.approx(alive(0.5)[90] / 1e5),
        ),
        (
            csv_text("age,a", AGES, [*dying()[:-1], 1]),
            "set measure",
            {"measure": "mx"},
            lambda data: data.tables[0].survivors[0, 90] == pytest.approx(np.exp(-dying()[:90].sum()), rel=0.01),
        ),
        (
            "name,age\nDvořák,110.5\n".encode("cp1250"),
            "set encoding",
            {"encoding": "cp1250"},
            lambda data: data.people["name"].tolist() == ["Dvořák"],
        ),
        (SHEETS, "set sheet", {"sheet": "b"}, lambda data: data.people["age"].max() == 112.5),
    ],
    ids=range(13),
)
def test_advice_works(content, advice, followed, is_right):
    before, after = source(content).reading, source(content, **followed).reading
    assert advice in " ".join([str(before.error), *before.warnings])
    assert after.error is None and advice not in " ".join(after.warnings)
    assert is_right(after.dataset)


def test_a_population_in_thousands_is_refused_until_its_title_says_so():
    columns = AGES, COUNTED, (alive() / 1000).round(3)
    assert "write (thousands)" in str(source(csv_text("age,deaths,population", *columns)).reading.error)
    exposures = source(csv_text("age,deaths,population (thousands)", *columns)).dataset.tables[1]
    assert exposures.by_sex["total"][0] == pytest.approx(alive(), abs=0.51)
