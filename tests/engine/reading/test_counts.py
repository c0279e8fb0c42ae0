"""The same death counts must come out of every publisher's layout. The files imitate theirs, with made-up numbers."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.reading.merging import merge
from support import source, table_bytes

AGES, YEARS, SEXES = range(101), (2018, 2019), ("female", "male")


def exposure(sex, year, age):
    return round(60_000 * np.exp(-((age / (88 - 5 * (sex == "male"))) ** 7))) + year - 2000


def deaths(sex, year, age):
    if sex == "total":
        return sum(deaths(each, year, age) for each in SEXES)
    return round(exposure(sex, year, age) * (0.0005 + 2e-5 * np.exp(0.1 * age))) + 2 * (year - 2017)


def label(age, single="{}", open_group="{}+"):
    return (open_group if age == AGES[-1] else single).format(age)


def cells(sexes=SEXES, ages=AGES):
    return [(sex, year, age) for year in YEARS for sex in sexes for age in ages]


def long_form(titles, names, single="{}", open_group="{}+"):
    sexes = dict(zip((*SEXES, "total"), names, strict=False))
    return [titles, *([y, label(a, single, open_group), sexes[s], deaths(s, y, a)] for s, y, a in cells(sexes))]


def years_across(title, keys, names, single, open_group, year="{}"):
    rows = [
        ["00 Utopia", label(age, single, open_group), name, *(deaths(sex, each, age) for each in YEARS)]
        for age in AGES
        for sex, name in zip(SEXES, names, strict=True)
    ]
    return [[title], [], [*keys, *map(year.format, YEARS)], *rows]


def wonder():
    titles = ["Notes", "Year", "Year Code", "Sex", "Sex Code", "Single-Year Ages", "Single-Year Ages Code"]
    rows = [[*titles, "Deaths", "Population", "Crude Rate"]]
    for year in YEARS:
        for sex in SEXES:
            keys = [year, year, sex.title(), sex[0].upper()]
            for age in AGES:
                name, size = label(age, "{} years", "{}+ years") if age else "< 1 year", exposure(sex, year, age)
                rest = [size, "12.5"] if age < 85 else ["Not Applicable"] * 2
                rows.append(["", *keys, name, age, deaths(sex, year, age), *rest])
            rows.append(["", *keys, "Not Stated", "NS", 0, "Not Applicable", "Not Applicable"])
            rows.append(["Total", *keys, "", "", 99_999, 9_999_999, "9.9"])
        rows.append(["Total", year, year, "", "", "", "", 199_999, 19_999_999, "9.9"])
    notes = [
        "---",
        "Dataset: Underlying Cause of Death, 2018-2021",
        "Group By: Year; Sex",
        "---",
        "Caveats:",
        "1. See help.",
    ]
    return [*rows, *([note] for note in notes)]


def un_portal():
    titles = (
        "IndicatorId,IndicatorName,LocationId,Location,TimeId,Time,Variant,SexId,Sex,AgeId,AgeStart,AgeEnd,Age,Value"
    )
    names = {"female": (2, "Female"), "male": (1, "Male"), "total": (3, "Both sexes")}
    start = [69, "Deaths by 1-year age groups and sex", 999, "Utopia"]
    rows = [
        [*start, y - 1949, y, "Median", *names[s], a + 42, a, a + 1, label(a), deaths(s, y, a)]
        for s, y, a in cells(names)
    ]
    return [titles.split(","), *rows]


def un_files():
    titles = "LocID,Location,Variant,Time,MidPeriod,AgeGrp,AgeGrpStart,AgeGrpSpan,DeathMale,DeathFemale,DeathTotal"
    sexes = "male", "female", "total"
    rows = [
        [999, "Utopia", "Medium", y, y + 0.5, label(a), a, 1, *(deaths(s, y, a) / 1000 for s in sexes)]
        for _, y, a in cells(["both"])
    ]
    return [titles.split(","), *rows]


def statistics_canada():
    rows = [["REF_DATE", "GEO", "Age at time of death", "Sex", "Characteristics", "UOM", "VECTOR", "VALUE", "STATUS"]]
    for sex, year, _ in cells(ages=[0]):
        counts = {label(age, "{} years", "{} years and over"): deaths(sex, year, age) for age in AGES}
        for age, count in {"all ages": sum(counts.values()), **counts, "not stated": 0}.items():
            keys = [year, "Utopia, place of residence", f"Age at time of death, {age}", f"{sex.title()}s"]
            rows.append([*keys, "Number of deaths", "Number", f"v{len(rows) % 206}", count, ""])
    return rows


def eurostat_ages(sex, year):
    named = {"Y_LT1" if not age else "Y_OPEN" if age == 100 else f"Y{age}": deaths(sex, year, age) for age in AGES}
    return dict(sorted({"TOTAL": sum(named.values()), "UNK": 0, **named}.items()))


def eurostat():
    rows = [
        [f"A,NR,{sex[0].upper()},{age},UT", ": ", *(f"{eurostat_ages(sex, year)[age]} p" for year in YEARS)]
        for sex in (*SEXES, "total")
        for age in eurostat_ages(sex, 2018)
    ]
    return [["freq,unit,sex,age,geo\\TIME_PERIOD", "2017 ", "2018 ", "2019 "], *rows]


def eurostat_sdmx():
    rows = [
        ["ESTAT:DEMO_MAGEC(1.0)", "NR", sex[0].upper(), age, "UT", year, count, ""]
        for sex, year, _ in cells(ages=[0])
        for age, count in eurostat_ages(sex, year).items()
    ]
    return [["DATAFLOW", "unit", "sex", "age", "geo", "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG"], *rows]


def undata():
    """Town and country beside their total, and groups of ages beside the single ones."""
    rows = [["Country or Area", "Year", "Area", "Sex", "Age", "Record Type", "Deaths"]]
    for area, share in (("Urban", 0.5), ("Total", 1), ("Rural", 0.5)):
        for sex, year, age in cells():
            keys = ["Utopia", year, area, sex.title()]
            if age % 5 == 0 and age < 100:
                rows.append([*keys, f"{age} - {age + 4}", "Final", sum(deaths(sex, year, age + at) for at in range(5))])
            rows.append([*keys, label(age, open_group="{} +"), "Final", int(share * deaths(sex, year, age))])
    return rows


def triangles():
    rows = [
        [y, label(a), y - a - upper, *((deaths(s, y, a) + upper) // 2 for s in SEXES)]
        for _, y, a in cells(["both"])
        for upper in (0, 1)
    ]
    return [["Décès par âge"], ["Année", "Âge", "Génération", "Femmes", "Hommes"], *rows]


def blocks():
    above = ["", "Frauen", "", "Männer", "", "Männer und Frauen", ""]
    rows = []
    for year in YEARS:
        rows.append([year])
        for age in AGES:
            pairs = [(deaths(sex, year, age), exposure(sex, year, age)) for sex in SEXES]
            rows.append([label(age, "{} Jahre", "{} Jahre und mehr"), *pairs[0], *pairs[1], *np.sum(pairs, axis=0)])
    return [above, ["Alter", *["Gestorbene", "Bevölkerung"] * 3], *rows]


def by_indicator():
    rows = [
        [name, sex, label(age), *(count(sex, year, age) for year in YEARS)]
        for name, count in (("Population", exposure), ("Deaths", deaths))
        for sex in SEXES
        for age in AGES
    ]
    return [["Measure", "Sex", "Age", *YEARS], *rows]


def ages_across():
    rows = [[year, sex, *(deaths(sex, year, age) for age in AGES), 99_999] for sex, year, _ in cells(ages=[0])]
    return [["Number of deaths"], ["Year", "Sex", *map(label, AGES), "Total"], *rows]


def from_r():
    rows = [[n + 1, y, a, s, deaths(s, y, a), exposure(s, y, a)] for n, (s, y, a) in enumerate(cells())]
    return [["X", "Year", "Age", "Sex", "Dx", "Ex"], *rows]


LAYOUTS = {
    "long": lambda: long_form(["year", "age", "sex", "deaths"], ["F", "M", "T"]),
    "long in Spanish": lambda: long_form(
        ["Periodo", "Edad", "Sexo", "Defunciones"], ["Mujeres", "Hombres", "Ambos sexos"], "{} años", "{} y más años"
    ),
    "long in Dutch": lambda: long_form(
        ["Perioden", "Leeftijd", "Geslacht", "Overledenen"],
        ["Vrouwen", "Mannen", "Totaal mannen en vrouwen"],
        "{} jaar",
        "{} jaar of ouder",
    ),
    "a total under an unknown name": lambda: long_form(["year", "age", "sex", "deaths"], ["F", "M", "Kokku"]),
    "Statistics Sweden": lambda: years_across(
        "Deaths by region, age, sex and year", ["region", "age", "sex"], ["women", "men"], "{} years", "{}+ years"
    ),
    "in Swedish": lambda: years_across(
        "", ["region", "ålder", "kön"], ["kvinnor", "män"], "{} år", "{}+ år", "Döda {}"
    ),
    "CDC WONDER": wonder,
    "the UN's portal": un_portal,
    "the UN's files": un_files,
    "Eurostat": eurostat,
    "Eurostat's SDMX": eurostat_sdmx,
    "UNdata": undata,
    "triangles": triangles,
    "blocks": blocks,
    "by indicator": by_indicator,
    "ages across": ages_across,
    "from R": from_r,
    "Statistics Canada": statistics_canada,
}


def assert_deaths(table, ages=AGES):
    assert (table.measure, list(table.years), list(table.ages)) == ("deaths", list(YEARS), list(ages))
    assert table.end_age == np.inf and table.has_single_years and not table.cohort
    for sex in (*SEXES, "total"):
        np.testing.assert_equal(table.by_sex[sex], [[deaths(sex, year, age) for age in ages] for year in YEARS])


def deaths_in(dataset):
    (table,) = [table for table in dataset.tables if table.measure == "deaths"]
    return table


@pytest.mark.slow
@pytest.mark.parametrize("turn", [0, 2])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_deaths(layout, turn):
    container = [",", ";", "\t", "xlsx"][(list(LAYOUTS).index(layout) + turn) % 4]
    name = "estat_demo_magec.tsv" if layout == "Eurostat" else "download"
    file = source(table_bytes({"Data": LAYOUTS[layout]()}, container), name)
    assert_deaths(deaths_in(file.dataset))
    assert not file.reading.warnings


def test_deaths_that_may_be_thousands_are_warned_of_and_can_be_marked_so():
    rows = [["year", "age", "sex", "deaths"], *([y, label(a), s, deaths(s, y, a) / 1000] for s, y, a in cells())]
    content = table_bytes({"": rows}, ",")
    assert "if they are thousands" in source(content).reading.warnings[0]
    marks = {"1": "header", "A": "year", "B": "age", "C": "sex", "D": "deaths", "table": "thousands"}
    marked = source(content, **{f"mark.{region}": role for region, role in marks.items()})
    assert_deaths(deaths_in(marked.dataset))
    assert not marked.reading.warnings


def hmd(title, count=deaths, ages=AGES, year="{}"):
    rows = [
        f"{year.format(y, y + 4)} {label(a)} {count('female', y, a)} {count('male', y, a)}"
        for _, y, a in cells(["both"], ages)
    ]
    return "\n".join([title, "", "Year Age Female Male", *rows, ""])


def archive(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as packed:
        for name, text in files.items():
            packed.writestr(name, text)
    return content.getvalue()


def test_an_archive_gives_the_finest_period_counts_of_every_country():
    files = {}
    for place in ("Utopia", "Erewhon"):
        files[f"{place}/cExposures_1x1.txt"] = hmd(f"{place}, Exposure to risk (cohort 1x1)")
        files[f"{place}/Deaths_1x5.txt"] = hmd(f"{place}, Deaths (period 1x5)", year="{}-{}")
        files[f"{place}/Deaths_1x1.txt"] = hmd(f"{place}, Deaths (period 1x1)")
        files[f"{place}/Population.txt"] = hmd(f"{place}, Population size (1-year)")
        files[f"{place}/Exposures_1x1.txt"] = hmd(f"{place}, Exposure to risk (period 1x1)", exposure)
    tables = source(archive(files), "hmd.zip").dataset.tables
    assert [(table.place, table.measure) for table in tables] == [
        (place, measure) for place in ("Utopia", "Erewhon") for measure in ("deaths", "exposures")
    ]
    assert_deaths(tables[2])
    assert tables[3].by_sex["male"][1, 50] == exposure("male", 2019, 50)


@pytest.mark.parametrize("split", ["year", "sex"])
def test_sheets_and_files_of_one_place_are_put_together(split):
    if split == "year":
        sheets = {
            str(y): [
                ["Deaths"],
                ["Age", "Men", "Women"],
                *([label(a), deaths("male", y, a), deaths("female", y, a)] for a in AGES),
            ]
            for y in YEARS
        }
    else:
        sheets = {
            s: [["Deaths"], ["Age", *YEARS], *([label(a), *(deaths(s, y, a) for y in YEARS)] for a in AGES)]
            for s in SEXES
        }
        files = [source(table_bytes({"": rows}, ","), f"utopia_{sex}.csv") for sex, rows in sheets.items()]
        assert_deaths(*merge(tuple(file.dataset for file in files))[0].tables)
    assert_deaths(*source(table_bytes(sheets, "xlsx")).dataset.tables)


def test_files_of_deaths_and_of_exposures_name_one_place():
    files = [
        source(hmd("", count, range(80, 101)), name)
        for count, name in ((deaths, "Utopia deaths.txt"), (exposure, "exposures_Utopia.txt"))
    ]
    first, second = merge(tuple(file.dataset for file in files))[0].tables
    assert (first.place, second.place, second.measure) == ("Utopia", "Utopia", "exposures")
    assert_deaths(first, range(80, 101))


def read_table(text, **options):
    return deaths_in(source(text, "deaths.csv", **options).dataset)


@pytest.mark.parametrize(
    ("ages", "widths"),
    [
        (["0", "1-4", "5-9", "10+"], [1, 4, 5, np.inf]),
        (["0", "1", "5", "10", "15"], [1, 4, 5, 5, np.inf]),
        (["85-89", "90-94", "95-99"], [5, 5, 5]),
        (["97 years", "98 years", "99 years"], [1, 1, 1]),
    ],
)
def test_widths_of_ages_are_kept(ages, widths):
    table = read_table("year,age,female,male\n" + "".join(f"2000,{age},70,90\n" for age in ages))
    assert table.age_widths.tolist() == widths


@pytest.mark.parametrize("periods", [("1990-1994", "1995-1999"), ("1990-1995", "1995-2000"), ("1990/94", "1995/99")])
@pytest.mark.parametrize("across", [False, True])
def test_widths_of_periods_are_kept_and_survive_an_export(periods, across):
    rows = [f"{period},{age},70,90" for period in periods for age in ("98", "99", "100+")]
    text = (
        f"age,{','.join(periods)}\n98,70,80\n99,60,70\n100+,50,60\n"
        if across
        else "\n".join(["year,age,female,male", *rows, ""])
    )
    for table in (read_table(text), read_table(read_table(text).frame().to_csv(index=False))):
        assert (table.years.tolist(), table.last_years.tolist()) == ([1990, 1995], [1994, 1999])


def test_an_open_group_that_rises_over_the_years_loses_no_deaths():
    file = source("year,age,deaths\n2000,98,50\n2000,99+,70\n2001,98,52\n2001,99,40\n2001,100+,33\n")
    np.testing.assert_equal(deaths_in(file.dataset).by_sex["total"], [[50, 70, np.nan], [52, 40, 33]])
    assert "in 2000 the open group starts at a lower age" in file.reading.warnings[0]


def test_a_nil_is_told_from_a_gap():
    table = read_table("age,2000,2001,2002\n97,9,8,500\n98,-,Suppressed,\n99,2,..,300\n100+,1,2,200\n")
    np.testing.assert_equal(table.by_sex["total"][:, 1:3], [[0, 2], [np.nan, np.nan], [np.nan, 300]])
    omitted = source("year,age,deaths\n2000,97,9\n2000,99,2\n2001,97,7\n2001,98,3\n")
    np.testing.assert_equal(deaths_in(omitted.dataset).by_sex["total"], [[9, 0, 2], [7, 3, 0]])
    assert "taken to have no deaths" in omitted.reading.warnings[0]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (hmd("Utopia, Exposure to risk (cohort 1x1)", exposure), "by cohort"),
        (hmd("Utopia, Exposure to risk (period 5x1)", exposure, range(0, 101, 5)), "different groups of ages"),
        (hmd("Utopia, Exposure to risk (period 1x5)", exposure, year="{}-{}"), "periods of different lengths"),
        (
            hmd("Utopia, Exposure to risk (period 1x1)", lambda *cell: exposure(*cell) // 1000),
            "more deaths than people",
        ),
        (hmd("Utopia, Deaths (period 1x1)"), "a second table of deaths"),
    ],
    ids=range(5),
)
def test_tables_that_do_not_belong_together_are_refused(other, message):
    with pytest.raises(InputError, match=message):
        merge((source(hmd("Utopia, Deaths (period 1x1)")).dataset, source(other).dataset))


@pytest.mark.parametrize(
    ("header", "name"), [("cohort", "x.csv"), ("year of birth", "x.csv"), ("year", "cExposures_1x1.csv")]
)
def test_years_of_birth_make_a_cohort_table(header, name):
    rows = "".join(f"1900,{age},50,{900 - age}\n" for age in range(80, 90))
    assert all(table.cohort for table in source(f"{header},age,deaths,exposure\n{rows}", name).dataset.tables)


def test_a_total_that_is_not_the_sum_is_warned_of():
    rows = "".join(f"2000,{age},70,160,90\n" for age in range(80, 90))
    assert "not the sum" in source(f"year,age,female,male,total\n{rows}", "deaths.csv").reading.warnings[0]


def test_fractions_at_100_and_over_show_which_years_were_estimated():
    rows = ["2000,99,10.5,3", "2000,100,1002.9,2", "2001,99,9,3", "2001,100,7.4,2.6", "2002,99,9,3", "2002,100,7,2.5"]
    table = read_table("\n".join(["year,age,female,male", *rows, ""]))
    assert table.is_counted().tolist() == [True, False, False]
    assert table.is_counted("female").tolist() == [True, False, True]


def test_deaths_and_exposures_from_birth_make_the_life_table_of_their_rates():
    made = source(table_bytes({"": from_r()}, ",")).dataset.life_tables.tables[1]
    rates = np.array([deaths("male", 2019, age) / exposure("male", 2019, age) for age in AGES])
    assert made.sex == "Males"
    assert made.survivors[1, 1:] == pytest.approx(np.exp(-np.cumsum(rates))[:-1], abs=1e-3)
    with pytest.raises(InputError, match="make no life table"):
        _ = source(hmd("Utopia, Deaths (period 1x1)")).dataset.life_tables


@pytest.mark.parametrize(
    ("content", "kind", "others"),
    [
        ("year,age,deaths\n2000,105,9\n2000,106,4\n2001,105,7\n", "lifetimes", ("death_counts",)),
        ("year,age,deaths\n2000,80,90\n2000,81,40\n2001,80,70\n", "death_counts", ("lifetimes",)),
        ("age,deaths,exposure,mx\n0,5,1000,0.005\n1,2,1000,0.002\n", "life_tables", ("death_counts",)),
        ("age,lx,deaths,population\n0,1000,5,900\n1,995,2,800\n", "life_tables", ()),
        ("age,death,exposure\n107,1,2.5\n105,0,0.5\n111,1,6.1\n", "lifetimes", ()),
        ("age,sex,population\n107,F,1\n105,M,2\n111,F,1\n", "lifetimes", ()),
        ("Deaths per 1000\nage,2000,2001\n0,5.1,4.9\n1,0.4,0.3\n", "life_tables", ()),
    ],
)
def test_counts_are_told_from_people_and_life_tables(content, kind, others):
    file = source(content)
    assert (file.reading.kind, file.reading.other_kinds) == (kind, others)
    for other in others:
        assert file.as_one_of([other]).kind == other


@pytest.mark.parametrize("version", [114, 118])
def test_stata_files_are_read_with_their_labels_and_dates(version):
    def saved(frame, **options):
        frame.to_stata(content := io.BytesIO(), write_index=False, version=version, **options)
        return source(content.getvalue(), "data.dta")

    titles, *rows = LAYOUTS["long"]()
    assert_deaths(deaths_in(saved(pd.DataFrame(rows, columns=titles).astype({"sex": "category"})).dataset))
    people = pd.DataFrame(
        {"born": pd.to_datetime(["1890-03-04", "1880-05-06"]), "died": pd.to_datetime(["2001-01-02", None])}
    )
    frame = saved(people, convert_dates={"born": "td", "died": "td"}).dataset.frame()
    assert set(frame["born"]) == {"1890-03-04", "1880-05-06"} and set(frame["died"]) == {"2001-01-02", ""}
    assert "cut-off Stata file" in str(source(saved(people).content[:200]).reading.error)
