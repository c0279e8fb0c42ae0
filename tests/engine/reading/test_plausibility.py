"""Files that once gave a wrong number without a word: each now gives the right one, or says why not."""

import numpy as np
import pytest

from lifespanlab.engine.reading.merging import merge
from lifespanlab.engine.reading.values.ages import age_span
from support import csv_text, source

AGES = np.arange(101)
DYING = np.minimum(0.0005 + 2e-5 * np.exp(0.1 * AGES), 1).round(6)
ALIVE = (1e5 * np.cumprod([1, *(1 - DYING[:-1])])).round(2)
PEOPLE = "A,1890-01-01,2001-01-01,{}\nB,1889-01-01,2002-01-01,{}\nC,1888-01-01,2003-01-01,{}\nD,1887-01-01,,{}\n"


def people(content, **options):
    return source(content, **options).dataset.people


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,born,died,dead\n" + PEOPLE.format(0, 0, 0, 1), "the column dead contradicts the dates"),
        ("age,dead,alive\n110.5,1,0\n111.5,1,1\n", "row 3: '1' under alive contradicts dead"),
        ("entry,age\n110.2,110.5\n112.5,111.5\n110.1,113\n", "row 3: '112.5' under entry is above the age"),
        (csv_text("age,foo,bar", AGES[60:], DYING[60:], ALIVE[60:]), "a row for each age, as in a life table"),
        (csv_text("age,sex,foo", np.repeat(AGES[60:], 2), ["F", "M"] * 41, range(82)), "a row for each age"),
        (csv_text("age,n", range(105, 111), [32, 16, 8, 4, 2, 1]), "a row for each age"),
        (csv_text("age,foo", AGES, DYING), "like a life table, but does not say what they are"),
        ("country,first_year,last_year,deaths\nA,1990,1995,3\nA,1995,1999,4\n", "row 3: this period overlaps"),
        ("country_code,name,age,2020\n4,A,0-4,1\n4,A,0-4,2\n4,A,100+,2\n", "row 3: an earlier row has the same"),
    ],
)
def test_nonsense_is_refused(content, message):
    assert message in str(source(content).reading.error)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,born,died,dead\n" + PEOPLE.format(1, 1, 0, 0), "row 4: dead says alive, so the date under died"),
        ("age,sex,gender\n110.5,F,M\n111.5,F,F\n", "two columns could be sex"),
        ("sex,age\nF,110.5\n,111.5\n,112.5\n,110.1\n", "3 people have no sex given"),
        ("age,age\n110.5,112\n111.5,113\n", "two columns could be age"),
        ("age,sampling weight\n110.5,2\n111.5,3\n", "the column 'sampling weight' was not used"),
        ("age,outcome\n110.5,dead\n111.5,alive\n", "the column 'outcome' was not used"),
        ("entry,age\n1,110.5\n2,111.5\n3,112.5\n", "entry does not hold ages at entry"),
        ("age,age in days\n110.5,40360\n111.5,42000\n", "row 3: age in days and age disagree"),
        (csv_text("age,qx,lx", AGES, DYING / 2, ALIVE), "lx and qx disagree"),
        (csv_text("age,lx", AGES, [*ALIVE[:70], *[""] * 15, *ALIVE[85:]]), "row 72: lx is blank"),
        (csv_text("age,qx", AGES, ["", *DYING[1:]]), "row 2: qx is blank"),
        ("entry,age\n110.1,110.5\n,111.5\n", "row 3: there is no age under entry"),
        (csv_text("age,qx", range(111), [0.001] * 111), "like that of no human population"),
    ],
)
def test_doubts_are_warned_of(content, message):
    assert message in " ".join(source(content).reading.warnings)


def test_a_status_that_contradicts_the_dates_can_be_ruled_out():
    file = source("name,born,died,dead\n" + PEOPLE.format(0, 0, 0, 1), **{"column.dead": ""})
    assert np.isinf(file.dataset.people["age_upper"]).tolist() == [False, False, False, True]


def test_died_may_say_whether_and_not_when():
    assert people("age,died\n110.5,1\n111.5,0\n")["age_upper"].tolist() == [110.5, np.inf]


@pytest.mark.parametrize(
    "content",
    [
        csv_text("age,qx,lx\n(1),(2),(3)", AGES, DYING, ALIVE),
        csv_text('"age" "lx"', [f'"{age + 1}"' for age in AGES], AGES, ALIVE).replace(",", " "),
        csv_text("AGE,DEATHPROB,NUMBEROFLIVES\n-,-,-", AGES, DYING, ALIVE),
        csv_text("year,age,female,male", 0 * AGES + 2000, AGES, ALIVE, ALIVE),
    ],
)
def test_numbered_columns_numbered_rows_and_survivors_by_sex(content):
    assert source(content).dataset.tables[0].survivors[0] == pytest.approx(ALIVE / 1e5)


def test_blank_survivors_are_worked_out_from_the_probabilities():
    file = source(csv_text("age,qx,lx", AGES, DYING, [*ALIVE[:70], *[""] * 15, *ALIVE[85:]]))
    assert file.dataset.tables[0].survivors[0] == pytest.approx(ALIVE / 1e5, abs=1e-6)
    assert "worked out from qx" in file.reading.warnings[0]


def test_a_table_of_rates_under_row_and_column_is_a_life_table():
    file = source(
        'Table Name:,"Invented table, Female"\nTable Identity:,17\n\n' + csv_text("Row\\Column,1", AGES, DYING)
    )
    (table,) = file.dataset.tables
    assert table.sex == "Females" and table.survivors[0] == pytest.approx(ALIVE / 1e5, abs=1e-6)


@pytest.mark.parametrize("header", ["entry,age,event", "enter,exit,status", "Eintrittsalter,Alter,Ereignis"])
def test_late_entry_truncates(header):
    assert people(header + "\n110.2,110.5,1\n111,111.5,0\n")["ltrunc"].tolist() == [110.2, 111]


def test_counts_by_whole_age_are_intervals_and_stay_weights():
    found = people("âge;effectif\n100-104;9000\n105;1000\n106;500\n107+;400\n")
    assert found[["age", "age_upper", "count"]].to_numpy().tolist() == [
        [100, 105, 9000],
        [105, 106, 1000],
        [106, 107, 500],
        [107, np.inf, 400],
    ]


@pytest.mark.parametrize(
    "options", [{"column.born": "#2", "column.died": "#3"}, {"column.born": "1890-01-01", "column.died": "#3"}]
)
def test_without_a_header_the_first_row_is_a_person(options):
    assert people(PEOPLE.format(*"FFMF"), **options)["row"].tolist() == [1, 2, 3, 4]


def test_many_deaths_a_year_are_no_succession():
    born = np.repeat(np.arange(1880, 1890), 10)
    assert source(csv_text("born,died", born, born + 111)).kind == "lifetimes"


def test_both_dates_in_one_cell():
    cells = [
        "3 February 1855 – 4 July 1969<br>114 years, 151 days",
        "24 octobre 1856 – 16 novembre 1970 (114 ans et 23 jours)",
        "born 1 June 1858<br>113 years, 107 days",
    ]
    page = "<table><tr><th>Age(s) when oldest<th>Lifespan" + "".join(f"<tr><td>112–114<td>{cell}" for cell in cells)
    file = source(page + "</table>")
    assert file.dataset.frame()["died"].tolist() == ["1969-07-04", "1970-11-16", ""]
    assert file.dataset.frame()["age"].tolist() == pytest.approx([114.413, 114.063, 113.293], abs=1 / 365)


@pytest.mark.parametrize("separator", [";", ",", "\t"])
def test_the_idl_codebook_has_a_layout_of_its_own(separator):
    lines = [
        "COUNTRY;IDL_ID;AGEYEARS;DAYSSINCEBD;SEX;BIRTH_YEAR;BIRTH_MONTH;BIRTH_DAY;DEATH_YEAR;DEATH_MONTH;DEATH_DAY;DEATH_COUNTRY",
        "EAW;X1;111;81;M;1868;02;24;1979;05;16;GBR",
        "USA;X2;110;10;F;1880;;NA;1990;.;;USA",
    ]
    dataset = source("\n".join([*lines, ""]).replace(";", separator)).dataset
    assert dataset.frame()[["country", "born", "died"]].to_numpy().tolist() == [
        ["EAW", "1868-02-24", "1979-05-16"],
        ["USA", "1880", "1990"],
    ]
    assert set(dataset.people["layout"]) == {"idl_2024"}


def test_m_is_a_woman_beside_h_and_a_sex_can_be_picked():
    assert people("edad,sexo\n110.5,M\n111.5,H\n")["sex"].tolist() == ["F", "M"]
    assert people("age,sex,town\n110.5,M,Ys\n111.5,F,Ur\n", sex="female")["other:town"].tolist() == ["Ur"]


@pytest.mark.parametrize("coded", [True, False])
def test_regions_are_told_from_countries(coded):
    places = [(900, "World"), (904, "South America"), (1830, "South America"), (710, "South Africa")]
    lines = [f"{f'{code},' * coded}{name},{age},5" for code, name in places for age in ("0-4", "100+")]
    dataset = source("\n".join(["country_code," * coded + "name,age,2020", *lines, ""]), "popF.csv").dataset
    assert set(dataset.grids["popF"].countries) - dataset.regions == {"South Africa"}


def test_deaths_and_exposures_merge_into_one_dataset():
    rows = "\n\nYear Age Female Male Total\n2000 109 3.00 1.00 4.00\n2000 110+ 2.00 . 2.00\n"
    files = [source(f"Utopia, {title}{rows}") for title in ("Deaths (1x1)", "Exposure to risk (period 1x1)")]
    deaths, exposures = merge(tuple(file.dataset for file in files))[0].tables
    assert (deaths.place, deaths.measure, exposures.measure) == ("Utopia", "deaths", "exposures")
    np.testing.assert_equal(deaths.by_sex["male"], [[1, np.nan]])


@pytest.mark.parametrize(
    ("label", "span"),
    [
        *((label, (0, 1)) for label in ("<1 year", "Y_LT1", "AGELT1", "Moins de 1 an", "unter 1 Jahr")),
        *((label, (1, 5)) for label in ("1-4 years", "AGE1-4", "De 1 a 4 años", "1 bis unter 5 Jahre", "Y1-4")),
        *((label, (85, np.inf)) for label in ("85+", "AGE85PLUS", "85 ans ou plus", "85 Jahre und älter")),
        *((label, None) for label in ("0.5", "-1", "1 month", "100,000", "4-Jan", "2020")),
    ],
)
def test_labels_of_ages(label, span):
    assert age_span(label) == span
