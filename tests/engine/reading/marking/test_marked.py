"""Made-up tables in languages that the vocabulary lacks, read by their marks and compared with what was put in."""

import io
from itertools import product

import numpy as np
import openpyxl
import pytest

from lifespanlab.engine.reading.marking.cells import file_cells
from lifespanlab.engine.reading.marking.marks import letters
from lifespanlab.engine.reading.marking.recalling import recalled, template_of
from lifespanlab.engine.reading.marking.suggesting import suggest
from support import SHARED, needs_shared, source

AGES = range(101)
YEARS = (1986, 1987, 1988)
FINNISH = {"female": "Naisväki", "male": "Miesväki"}
WORDS = {f"word.{sex}": word for sex, word in FINNISH.items()}


def survivors(sex="female", year=1986):
    level = {"female": 2e-4, "male": 4e-4}[sex] * (1 - (year - 1986) / 20)
    return np.round(1e5 * np.exp(-level * np.expm1(0.095 * np.array(AGES)))).astype(int)


def age_label(age):
    return f"{age} vuotta" if age < 100 else "100 ja yli"


def text(rows, separator=";"):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def marks(**regions):
    """A region is a keyword, so `r1_2` stands for the rows 1-2 and `B_C` for the columns B-C."""
    return {f"mark.{region.removeprefix('r').replace('_', '-')}": mark for region, mark in regions.items()}


def assert_holds(file, sexes=tuple(FINNISH), years=YEARS):
    tables = {table.sex: table for table in file.dataset.tables}
    assert len(tables) == len(file.dataset.tables) == len(sexes) and not file.reading.warnings
    for sex in sexes:
        table = tables[f"{sex.capitalize()}s"]
        assert table.years.tolist() == list(years) and table.ages.tolist() == list(AGES)
        assert table.survivors * 1e5 == pytest.approx(np.array([survivors(sex, year) for year in years]))


def laid_out(where):
    """A table whose sex, year and age each stand in a "column", in a "row" of the header or in a "heading"."""
    values = {"sex": list(FINNISH), "year": YEARS, "age": AGES}
    write = {"sex": FINNISH.get, "year": "Vuosi {}".format, "age": age_label}
    down, across, stacked = ([key for key in where if where[key] == place] for place in ("column", "row", "heading"))

    def each(keys):
        return [dict(zip(keys, labels, strict=True)) for labels in product(*(values[key] for key in keys))]

    rows = [["Eloonjäämistaulu"]]
    for block in each(stacked):
        rows += [[write[key](block[key])] for key in stacked]
        for key in across:
            labels = [write[key](column[key]) for column in each(across)]
            spanning = [label * (label != before) for before, label in zip(["", *labels], labels, strict=False)]
            rows.append([*[""] * len(down), *spanning])
        rows.append([*(f"Otsikko {name}" for name in "abc"[: len(down)]), *["Elossa"] * len(each(across))])
        for line in each(down):
            cells = [block | line | column for column in each(across)]
            numbers = [survivors(cell["sex"], cell["year"])[cell["age"]] for cell in cells]
            rows.append([*(write[k](line[k]) for k in down), *numbers])
        rows.append([])
    options = {f"mark.{row}": role for row, role in enumerate([*stacked, *across, "header"], start=2)}
    options |= {f"mark.{letters(at)}": key for at, key in enumerate(down)}
    options[f"mark.{letters(len(down))}-{letters(len(down) + len(each(across)) - 1)}"] = "lx"
    return text([*rows, ["Lähde: Tilastokeskus"]]), options | WORDS


PLACES = ("column", "row", "heading")
LAYOUTS = [places for places in product(PLACES, PLACES, PLACES[:2]) if "column" in places]


@pytest.mark.slow
@pytest.mark.parametrize("places", LAYOUTS, ids="-".join)
def test_sex_year_and_age_may_each_stand_anywhere(places):
    content, options = laid_out(dict(zip(("sex", "year", "age"), places, strict=True)))
    assert_holds(source(content, **options))


SIDE_BY_SIDE = text(
    [["", "Miesväki", "Naisväki"], ["Ikä", "Elossa", "Elossa"]]
    + [[age_label(age), survivors("male")[age], survivors()[age]] for age in AGES]
)
BOTH = marks(r1_2="header", A="age", B="lx,male", C="lx,female", table="1986")


def test_columns_are_labelled_outright_and_a_place_is_named():
    file = source(SIDE_BY_SIDE, **BOTH | marks(table="1986,cohort,place:Suomi"))
    assert_holds(file, years=[1986])
    assert [table.label for table in file.dataset.tables] == ["Suomi Females cohorts", "Suomi Males cohorts"]
    assert file.reading.detected["Open age group"] == "'100 ja yli', read as 100+"


def test_blocks_of_rows_are_labelled_outright():
    rows = [[age, survivors(sex)[age]] for sex in FINNISH for age in AGES]
    options = marks(A="age", B="lx", r1_101="female", r102_202="male", table="1986")
    assert_holds(source(text(rows), **options), years=[1986])
    del options["mark.102-202"]
    assert "row 102: the number in column B has no sex" in str(source(text(rows), **options).reading.error)


def test_blocks_side_by_side_continue_each_other_with_their_own_ages():
    rows = [[age, survivors()[age], *([age + 51, survivors()[age + 51]] if age < 50 else [])] for age in range(51)]
    options = marks(A="age", B="lx", C="age", D="lx", table="female,1986")
    assert_holds(source(text([["ikä", "elossa"] * 2, *rows]), **options | marks(r1="header")), ["female"], [1986])


def test_a_long_form_reads_the_measures_that_are_named_and_rates_per_1000():
    dying = 1 - np.append(survivors()[1:], 0) / survivors()
    rows = [[name, age, value] for age in AGES for name, value in (("Vaara", f"{1000 * dying[age]:.8f}"), ("Odote", 7))]
    options = marks(A="measure", B="age", C="value,per 1000", table="female,1986") | {"word.qx": "Vaara"}
    assert_holds(source(text(rows), **options), ["female"], [1986])


def workbook(sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["目次"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def japanese_sheet(year, title_lines=1):
    rows = [[f"生命表 {year}年"]] * title_lines
    for sex, word in (("male", "男"), ("female", "女")):
        labels = [f"{age}歳" if age < 100 else "１００歳以上" for age in AGES]
        rows += [[word], ["年齢", "生存数"], *map(list, zip(labels, survivors(sex, year).tolist(), strict=True))]
    return rows


def test_the_sheets_with_one_header_are_read_together_wherever_it_stands():
    sheets = {f"{year}年": japanese_sheet(year, lines) for lines, year in enumerate(YEARS, start=1)}
    options = marks(r2="sex", r3="header", A="age", B="lx", sheets="year") | {"word.male": "男", "word.female": "女"}
    file = source(workbook(sheets), "生命表.xlsx", sheet="1986年", **options)
    assert_holds(file)
    assert file.reading.detected["Open age group"].endswith("read as 100+")
    assert "Say which is marked" in str(source(workbook(sheets), "生命表.xlsx", **options).reading.error)
    sheets["1989年"] = [["年齢", "死亡数"], *([age, 5] for age in AGES)]
    assert "were not read: 1989年" in source(workbook(sheets), sheet="1986年", **options).reading.warnings[0]


def test_deaths_and_exposures_are_read_in_their_units_without_the_total():
    rows = [[sex, age_label(age), age + at, 2.5] for at, sex in enumerate(FINNISH.values()) for age in range(90, 101)]
    rows = [["Sukupuoli", "Ikä", "Kuolleet", "Väki"], *rows, ["Naisväki", "Kaikkiaan", 999, 9]]
    options = marks(r1="header", A="sex", B="age", C="deaths", D="exposures,thousands", table="1986") | WORDS
    assert "'Kaikkiaan' (in column B) is not known as an age" in str(source(text(rows), **options).reading.error)
    tables = {each.measure: each for each in source(text(rows), **options, **{"word.skip": "Kaikkiaan"}).dataset.tables}
    assert tables["deaths"].by_sex["male"].tolist() == [list(range(91, 102))] and tables["deaths"].end_age == np.inf
    assert (tables["exposures"].by_sex["female"] == 2500).all()
    assert source(text(rows[:11]), **options).dataset.tables[0].end_age == 100


PEOPLE = text(
    [
        ["氏名", "性別", "生年月日", "没年月日"],
        ["甲", "女", "1903年1月2日", "2022年4月19日"],
        ["乙", "男", "1897年4月19日", "2013年6月12日"],
        ["丙", "女", "1908年5月23日", "存命"],
    ]
)


def test_a_list_of_people_is_read_with_its_own_words_and_dates():
    options = marks(r1="header", A="name", B="sex", C="born", D="died", table="place:JPN")
    words = {"word.female": "女", "word.male": "男", "word.alive": "存命"}
    people = source(PEOPLE, kind="lifetimes", **options, **words).dataset.frame()
    assert people["sex"].tolist() == ["F", "M", "F"] and set(people["country"]) == {"JPN"}
    assert people["age"][:2].tolist() == pytest.approx([119.29, 116.15], abs=0.01) and people["age_upper"][2] == np.inf


def test_the_names_of_months_can_be_explained():
    content = text([["syntyi", "kuoli"], ["4. maaliskuuta 1890", "1. toukokuuta 2001"], ["1.5.1891", "30.3.2002"]])
    options = marks(r1="header", A="born", B="died") | {"word.march": "maaliskuuta", "word.may": "toukokuuta"}
    people = source(content, kind="lifetimes", date_order="dmy", **options).dataset.frame()
    assert people["born"].tolist() == ["1890-03-04", "1891-05-01"] and people["died"][0] == "2001-05-01"


def test_text_with_blank_cells_is_split_at_fixed_positions():
    lines = [f"{age:>3}{'' if age % 2 else 7:>6}{survivors()[age]:>9}\n" for age in AGES]
    content = "Ikä   Muu   Elossa\n" + "".join(lines)
    options = marks(r1="header", A="age", C="lx,female,1986")
    assert "separator=positions" in str(source(content, **options).reading.error)
    assert_holds(source(content, separator="positions", **options), ["female"], [1986])


def test_people_under_headings_take_their_sex_from_them():
    rows = [
        ["Naisväki"],
        ["Nimi", "Ikä"],
        ["A", "111 v"],
        ["B", "112,5 v"],
        ["Miesväki"],
        ["Nimi", "Ikä"],
        ["C", "110 v"],
    ]
    people = source(text(rows), **marks(r1="sex", r2="header", A="name", B="age"), **WORDS).dataset.frame()
    assert people[["name", "sex", "age"]].to_numpy().tolist() == [["A", "F", 111], ["B", "F", 112.5], ["C", "M", 110]]
    only_ages = source(text(rows), **marks(r1="sex", r2="header", B="age"), **WORDS).dataset.frame()
    assert only_ages["sex"].tolist() == ["F", "F", "M"]


def test_the_options_for_rows_cells_and_columns_work_beside_marks():
    options = marks(r1="header", A="name", B="sex", C="born", D="died")
    more = {"leave_out": "2", "cell.4.died": "2024-12-29", "column.sex": "", "kind": "lifetimes"}
    people = source(PEOPLE, **options, **more).dataset.frame()
    assert people["died"].tolist() == ["2013-06-12", "2024-12-29"] and "sex" not in people


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (marks(B="lx", C="lx"), "the cells B3 and C3 both give lx at age 0"),
        (marks(C="lx"), "column C has no sex"),
        (marks(table="male"), "the mark on the whole table gives the sex as male, but the mark on column C"),
        (marks(r1="sex") | {"word.female": "Miesväki"}, "header row gives the sex as female, but the mark on column B"),
        (marks(r1="sex", B="lx", C="lx"), "row 1: 'Miesväki' (above column B) is not known as a sex"),
        (marks(r2="year"), "'Elossa' (above column B) is not known as a year"),
        (marks(A=None), "no age is marked for column B"),
        (marks(A="year"), "'0 vuotta' (in column A) is not known as a year"),
        (marks(B="age", A="lx,male"), "is not known as an age"),
        (marks(B=None, C=None), "the ages are marked, but no numbers yet"),
        (marks(A=None, B=None, C=None), "the marks are not enough yet"),
        (marks(B="qx,male"), "lx is marked for female, but not for male"),
        (marks(B="qx,male", C="qx,female"), "is not a probability"),
        (marks(B="deaths,male"), "both as a life table (lx) and as counts (deaths)"),
        (marks(B="born"), "column B is marked as born"),
        (marks(B="value,male"), "nothing says what the values in column B are"),
        (marks(B="lx,male,per 1000"), "only qx and mx can be per so many"),
        (marks(E="qx"), "column E is marked, but the table ends at column C"),
        (marks(r500="header"), "row 500 is marked, but the table ends at row 103"),
        (marks(r3_103="skip"), "no row under the header has data"),
        ({"kind": "births"}, "it is marked as life tables, but its kind is set to yearly birth counts"),
        ({"shape": "wide"}, "shape cannot be given together with marks"),
    ],
)
def test_wrong_or_contradictory_marks_get_a_sentence(changes, cause):
    options = {option: value for option, value in (BOTH | changes).items() if value}
    reading = source(SIDE_BY_SIDE, **options).reading
    assert reading.dataset is None and cause in str(reading.error) and str(reading.error).startswith("input.csv")


def test_a_row_of_data_that_is_marked_as_header_is_warned_of():
    warnings = source(SIDE_BY_SIDE, **BOTH, **marks(r3="header")).reading.warnings
    assert any("row 3: this row is marked as header, but looks like data" in warning for warning in warnings)


def test_the_heading_of_a_later_block_is_never_passed_over():
    content, options = laid_out({"sex": "heading", "year": "heading", "age": "column"})
    del options["word.male"]
    assert "'Miesväki' (above column B) is not known as a sex" in str(source(content, **options).reading.error)


@pytest.mark.parametrize(
    ("broken", "separator", "cause"),
    [
        ("50 v;x;y", ";", "is not a number"),
        ("50 v;1;2;3", ";", "more cells"),
        ("50 v  1", "  ", "3 cells"),
    ],
)
def test_a_broken_row_is_named(broken, separator, cause):
    lines = SIDE_BY_SIDE.replace(";", separator).splitlines()
    error = str(source("\n".join([*lines[:52], broken, *lines[53:], ""]), **BOTH).reading.error)
    assert "row 53" in error and cause in error


def suggested(file):
    return suggest(file_cells(file.name, file.content, {}), {})


def test_the_guess_at_an_unknown_language_goes_by_the_form_of_the_cells():
    assert suggested(source(SIDE_BY_SIDE)) == {"separator": "semicolon", **marks(r1_2="header", A="age", B_C="lx")}
    assert suggested(source(PEOPLE)) == {"separator": "semicolon", **marks(r1="header", C="born", D="died")}
    wide = text([["Ikä", *YEARS], *([age_label(age), *(survivors(year=y)[age] for y in YEARS)] for age in AGES)])
    assert_holds(source(wide, **suggested(source(wide)), sex="female"), ["female"])


def test_a_guess_at_stacked_blocks_gives_marks_that_read_the_same():
    rows = [row for sex in FINNISH for row in ([f"{sex}s"], ["age", "lx"], *enumerate(survivors(sex)))]
    guessed = source(text(rows))
    assert source(text(rows), **suggested(guessed)).dataset.frame().equals(guessed.dataset.frame())


def offered(earlier, later):
    cells = file_cells(earlier.name, earlier.content, {}).sheet()
    template = template_of(cells, earlier.sha256, earlier.options)
    return recalled(template, file_cells(later.name, later.content, {}), later.sha256)


def test_marks_are_offered_for_the_same_header_without_what_was_said_of_the_earlier_file_alone():
    earlier = source(SIDE_BY_SIDE, **BOTH, **marks(r103="skip"))
    assert offered(earlier, source(SIDE_BY_SIDE)) == earlier.options
    later = source("Uusi taulu\n" + SIDE_BY_SIDE + "Lähde\n")
    assert offered(earlier, later) == marks(r2_3="header", A="age", B="lx,male", C="lx,female")
    assert offered(earlier, source(SIDE_BY_SIDE.replace("Miesväki;Naisväki", "Naisväki;Miesväki"))) is None


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    "path",
    [
        "publishers/Sterbetafel2022-2024.zip",
        "publishers/nationallifetables3yruk.xlsx",
        "publishers/cohorts_female.xls",
        "publishers/BE0101D9_20210304-130831.csv",
        "publishers/englandwales.rda",
        "publishers/hmd/CAN.Deaths_5x1.txt.gz",
        "publishers/hmd/HUN.Deaths_lexis.txt.gz",
        "reference/inputs/eurostat-long.tsv",
        "reference/inputs/reigns.html",
        "reference/inputs/regions/mxF.txt",
        "reference/inputs/statcan-long.csv",
        "reference/inputs/years-with-signs.txt",
    ],
)
def test_the_marks_shown_for_a_publishers_file_read_it_as_the_guess_does(path):
    guessed = source((SHARED / path).read_bytes(), (SHARED / path).name)
    assert guessed.with_options(suggested(guessed)).dataset.frame().equals(guessed.dataset.frame())
