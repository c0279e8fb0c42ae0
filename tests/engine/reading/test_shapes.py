"""The same life tables must come out of every shape, in any language, order and container."""

import random

import numpy as np
import pytest

from lifespanlab.engine.framework.errors import AmbiguityError
from support import as_csv, source, table_bytes

AGES = range(101)
YEARS = (2010, 2020)
SEXES = ("Females", "Males")
WORDS = {
    "en": ("Age", "Year", "Sex", "Indicator", "Value", "Females", "Males", "{} years", "{} years and over"),
    "fr": ("Âge", "Année", "Sexe", "Indicateur", "Valeur", "Femmes", "Hommes", "{} ans", "{} ans et plus"),
    "de": ("Alter", "Jahr", "Geschlecht", "Merkmal", "Wert", "weiblich", "männlich", "{} Jahre", "{} Jahre und mehr"),
    "es": ("Edad", "Periodo", "Sexo", "Funciones", "Total", "Mujeres", "Hombres", "{} años", "{} y más años"),
    "codes": ("age", "TIME_PERIOD", "sex", "indic_de", "OBS_VALUE", "F", "M", "Y{}", "Y_GE{}"),
}
MEASURES = {
    "en": {"qx": "Probability of dying", "lx": "Number of survivors", "Lx": "Person-years lived"},
    "fr": {"qx": "Quotient de mortalité", "lx": "Survivants", "Lx": "Années vécues"},
    "de": {"qx": "Sterbewahrscheinlichkeit", "lx": "Überlebende", "Lx": "Durchlebte Jahre"},
    "es": {"qx": "Riesgo de muerte", "lx": "Supervivientes", "Lx": "Población estacionaria"},
    "codes": {"qx": "q(x)", "lx": "l(x)", "Lx": "L(x)"},
}


def survival(sex, year, age):
    return np.exp(
        -((np.asarray(age) / (80 + 5 * (sex == "Females") + (year - 2010) / 5)) ** 7) - 0.0004 * np.asarray(age)
    )


def number(measure, sex, year, age):
    alive, later = survival(sex, year, age), survival(sex, year, age + 1)
    return float(
        {"lx": round(1e5 * alive, 2), "qx": round(1 - later / alive, 7), "Lx": round(5e4 * (alive + later))}[measure]
    )


class Publisher:
    """Lays the tables out in its own words, with its columns in its own order."""

    def __init__(self, language, seed):
        self.age, self.year, self.sex, self.indicator, self.value, *sexes, self._age, self._open = WORDS[language]
        self.sexes = dict(zip(SEXES, sexes, strict=True))
        self.random = random.Random(seed)
        self.measures = dict(self.random.sample(list(MEASURES[language].items()), 3))
        self.order = self.random.sample(SEXES, 2)
        self.pairs = [(sex, year) for sex in self.order for year in YEARS]

    def label(self, age):
        return (self._open if age == AGES[-1] else self._age).format(age)

    def numbers(self, sex, year, age):
        return [number(measure, sex, year, age) for measure in self.measures]

    def long(self):
        rows = [
            [self.label(age), year, self.sexes[sex], title, number(measure, sex, year, age)]
            for sex, year in self.pairs
            for measure, title in self.measures.items()
            for age in AGES
        ]
        self.random.shuffle(rows)
        order = self.random.sample(range(5), 5)
        header = [self.age, self.year, self.sex, self.indicator, self.value]
        return {"Data": [[row[at] for at in order] for row in [header, *rows]]}

    def years_across(self):
        rows = [
            [title, self.sexes[sex], self.label(age), *(number(measure, sex, year, age) for year in YEARS)]
            for measure, title in self.measures.items()
            for sex in self.order
            for age in AGES
        ]
        return {"Data": [[self.indicator, self.sex, self.age, *YEARS], *rows]}

    def ages_across(self):
        rows = [[self.sexes[sex], year, *(number("qx", sex, year, age) for age in AGES)] for sex, year in self.pairs]
        return {"Data": [[self.measures["qx"]], [self.sex, self.year, *AGES], *rows]}

    def sheet_a_year(self):
        first, second = (self.sexes[sex] for sex in self.order)
        titles = [self.age, *self.measures.values()]
        return {
            str(year): [["", "", first, "", "", "", "", second], [*titles, "", *titles]]
            + [
                [age, *self.numbers(self.order[0], year, age), "", age, *self.numbers(self.order[1], year, age)]
                for age in AGES
            ]
            for year in YEARS
        }

    def sheet_a_sex(self):
        return {
            self.sexes[sex]: [[self.measures["lx"]], [self.age, *YEARS]]
            + [[age, *(number("lx", sex, year, age) for year in YEARS)] for age in AGES]
            for sex in self.order
        }

    def sexes_under_measures(self):
        rows = [["", *(cell for title in self.measures.values() for cell in (title, ""))]]
        rows.append(["", *[self.sexes[sex] for sex in self.order] * 3])
        for year in YEARS:
            rows.append([f"{year}/{year % 100 + 2}"])
            for age in AGES:
                rows.append(
                    [self.label(age), *(number(m, sex, year, age) for m in self.measures for sex in self.order)]
                )
        return {"Data": rows}

    def one_under_another(self):
        rows = []
        for sex in self.order:
            rows += [[self.sexes[sex]], [self.year, self.age, *self.measures.values()]]
            rows += [["" if age else year, age, *self.numbers(sex, year, age)] for year in YEARS for age in AGES] + [[]]
        return {"Data": [*rows, ["Source: our own calculations, 2024"]]}

    def three_rows_of_titles(self):
        blocks = [(self.sexes[sex] if year == YEARS[0] else "", year) for sex, year in self.pairs]
        rows = [[self.age, *(cell for sex, _ in blocks for cell in (sex, "", ""))]]
        rows += [
            ["", *(cell for _, year in blocks for cell in (year, "", ""))],
            ["", *list(self.measures.values()) * 4],
        ]
        return {"Data": rows + [[age, *(n for pair in self.pairs for n in self.numbers(*pair, age))] for age in AGES]}

    def labels_in_titles(self):
        titles = [f"{title} {self.sexes[sex]}" for sex in self.order for title in self.measures.values()]
        rows = [
            [year, age, *(n for sex in self.order for n in self.numbers(sex, year, age))]
            for year in YEARS
            for age in AGES
        ]
        return {"Data": [[self.year, self.age, *titles], *rows]}


def saved(sheets, container):
    return table_bytes(sheets, container) if container == "xlsx" else table_bytes(sheets, *container)


SHAPES = ["long", "years_across", "ages_across", "sheet_a_year", "sheet_a_sex", "sexes_under_measures"]
SHAPES += ["one_under_another", "three_rows_of_titles", "labels_in_titles"]
CONTAINERS = [",.", ";,", "\t.", "xlsx", ",,"]


@pytest.mark.slow
@pytest.mark.parametrize("language", WORDS)
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_tables(shape, language):
    seed = SHAPES.index(shape) + list(WORDS).index(language)
    file = source(saved(getattr(Publisher(language, seed), shape)(), CONTAINERS[seed % len(CONTAINERS)]))
    tables = sorted(file.dataset.tables, key=lambda table: table.sex)
    assert [table.sex for table in tables] == list(SEXES) and tables[0].place == tables[1].place
    for table in tables:
        assert list(table.years) == list(YEARS) and list(table.ages) == list(AGES)
        np.testing.assert_allclose(table.survivors, [survival(table.sex, year, AGES) for year in YEARS], atol=1e-5)
    assert not file.reading.warnings


def test_a_sex_and_a_sheet_can_be_picked_and_a_shape_overridden():
    content = saved(Publisher("en", 0).sheet_a_year(), "xlsx")
    assert source(content).reading.detected["Shape"] == "blocks side by side; 2 sheets put together"
    (table,) = source(content, sex="female", sheet="2020").dataset.tables
    assert (table.sex, list(table.years)) == ("Females", [2020])
    assert table.survivors[0] == pytest.approx(survival("Females", 2020, AGES), abs=1e-6)
    assert "no table for Total, only for Females and Males" in str(source(content, sex="total").reading.error)
    assert "cannot be read as a life table with a row for each" in str(source(content, shape="long").reading.error)


def test_blocks_read_as_a_plain_table_warn_and_a_column_can_be_named_by_place():
    rows = [[age, number("lx", "Males", 2010, age), age, number("lx", "Females", 2010, age)] for age in AGES]
    content = as_csv([["age", "lx", "age", "lx"], *rows])
    assert "two columns could be lx" in source(content, shape="plain").reading.warnings[0]
    assert source(content, **{"column.lx": "#4"}).dataset.tables[0].survivors[0, 80] == rows[80][3] / 1e5
    unnamed = source(content)
    assert [table.label for table in unnamed.dataset.tables] == ["input block 1", "input block 2"]
    assert "a population for each" in unnamed.reading.warnings[0]


@pytest.mark.parametrize("second", [["x", "lx"], ["x.1", "lx.1"]])
def test_the_old_ages_may_stand_beside_the_young(second):
    cells = [[age, number("lx", "Males", 2010, age)] for age in AGES] + [[]]
    (table,) = source(as_csv([["x", "lx", *second], *(cells[at] + cells[at + 51] for at in range(51))])).dataset.tables
    assert table.survivors[0] == pytest.approx(survival("Males", 2010, AGES), abs=1e-6)


def test_keys_joined_by_commas_flags_and_an_open_group_given_twice():
    ages = {"Y_LT1": 0, **{f"Y{age}": age for age in AGES[1:]}, "Y_GE85": 85}
    lines = [
        f"A,SURVIVORS,F,{code},XX\t{number('lx', 'Females', 2010, age)} p\t: " for code, age in sorted(ages.items())
    ]
    (table,) = source("\n".join(["freq,indic_de,sex,age,geo\\TIME_PERIOD\t2010 \t2011 ", *lines, ""])).dataset.tables
    assert (table.label, list(table.years)) == ("XX Females", [2010])
    assert table.survivors[0] == pytest.approx(survival("Females", 2010, AGES), abs=1e-6)


def test_keys_are_found_by_their_content_and_margins_of_error_are_passed_over():
    elements = {"Margin of error (m.e.(qx))": "Lx", "Death probability between age x and x+1 (qx)": "qx"}
    rows = [
        ["Country", 2010, "Male", f"{age} years", title, number(measure, "Males", 2010, age)]
        for age in AGES
        for title, measure in elements.items()
    ]
    (table,) = source(as_csv([["Type", "When", "Dim1", "Dim2", "What", "Value"], *rows])).dataset.tables
    assert (table.sex, list(table.years)) == ("Males", [2010])
    assert table.survivors[0] == pytest.approx(survival("Males", 2010, AGES), abs=1e-5)


@pytest.mark.parametrize(
    "head",
    [
        [["Âge", "Quotient de mortalité pour 100 000"]],
        [["age", "qx"], ["years", "per 100,000"]],
        [["Probability of dying, per 100,000"], ["age", "2010"]],
    ],
)
def test_a_rate_may_be_per_100_000(head):
    rows = [[age, round(1e5 * number("qx", "Males", 2010, age), 2)] for age in AGES]
    (table,) = source(as_csv(head + rows)).dataset.tables
    assert table.survivors[0] == pytest.approx(survival("Males", 2010, AGES), abs=1e-5)


@pytest.mark.parametrize("title", ["qx", "qx (%)", "lx"])
@pytest.mark.parametrize(("sign", "base", "mark"), [("%", 100, "."), (" %", 100, ","), ("‰", 1000, ".")])
def test_every_cell_may_carry_a_sign_for_its_base(title, sign, base, mark):
    values = survival("Males", 2010, AGES) if title == "lx" else [number("qx", "Males", 2010, age) for age in AGES]
    cells = [f"{base * value:.6f}{sign}".replace(".", mark) for value in values]
    (table,) = source(as_csv([["age", title], *zip(AGES, cells, strict=True)])).dataset.tables
    assert table.survivors[0] == pytest.approx(survival("Males", 2010, AGES), abs=1e-5)


def test_a_bare_number_among_percentages_is_not_guessed_at():
    rows = [[age, f"{100 * number('qx', 'Males', 2010, age):.4f}{'%' * (age != 40)}"] for age in AGES]
    assert "under qx is not a number" in str(source(as_csv([["age", "qx"], *rows])).reading.error)


def test_rates_that_do_not_say_what_they_are_are_asked_about():
    content = as_csv([["age", *YEARS], *([age, *(number("qx", "Males", year, age) for year in YEARS)] for age in AGES)])
    error = source(content).reading.error
    assert isinstance(error, AmbiguityError) and error.option == "measure" and "life table" in str(error)
    (table,) = source(content, measure="qx").dataset.tables
    assert table.survivors[1] == pytest.approx(survival("Males", 2020, AGES), abs=1e-5)


def test_a_column_for_each_country_and_variants_in_rows():
    rows = [[age, *(number("lx", sex, 2010, age) for sex in SEXES)] for age in AGES]
    tables = source(as_csv([["Survivors"], ["age", "Utopia", "Erewhon"], *rows])).dataset.tables
    assert [table.label for table in tables] == ["input Erewhon", "input Utopia"]
    assert tables[1].survivors[0, 80] == rows[80][1] / 1e5
    variants = [[name, row[0], row[at]] for at, name in ((1, "High"), (2, "Low")) for row in rows]
    tables = source(as_csv([["Variant", "age", "lx"], *variants])).dataset.tables
    assert [table.survivors[0, 80] for table in tables] == [rows[80][1] / 1e5, rows[80][2] / 1e5]


def test_a_second_block_with_another_header_is_refused():
    first = [[age, number("lx", "Males", 2010, age), number("qx", "Males", 2010, age)] for age in AGES]
    content = as_csv([["Males"], ["age", "lx", "qx"], *first, ["Females"], ["age", "Lx", "qx"], *first])
    assert "row 105: 'age' under age is not a number" in str(source(content).reading.error)


def test_the_hmd_reads_alike_by_the_quick_way_and_the_long_way():
    lines = [
        f"  {year:<6}{age:>5}{'+' * (age == 100):1}  {number('qx', 'Males', 2010, age):9.5f}"
        f"{14.67 if age == 100 else 0.5:6.2f}  {1e5 * survival('Males', int(year[:4]), age):7.0f}"
        for year in ("2009", "2010-", "2010+", *map(str, range(2011, 2030)))
        for age in AGES
    ]
    content = "\n".join(
        ["Utopia, Life tables (cohort 1x1), Males", "", "  Year      Age         qx    ax       lx", *lines, ""]
    )
    quick, slow = source(content), source(content + "Source: an invention\n")
    assert quick.dataset.frame().equals(slow.dataset.frame())
    assert quick.dataset.tables[0].label == "Utopia Males cohorts" and len(quick.dataset.tables[0].years) == 21
    assert "row 9: lx is blank" in source(content.replace(lines[5], lines[5][:-15], 1)).reading.warnings[0]
