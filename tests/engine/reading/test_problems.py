"""Whatever cannot be read with certainty is refused, asked about, or reported."""

import io
import zipfile

import numpy as np
import pytest

from lifespanlab.engine.framework.errors import AmbiguityError, InputError
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.merging import merge
from lifespanlab.engine.workspace.sources import open_file
from support import TITLEHOLDERS, source

EITHER_WAY = "name,born,died\nA,01/02/1880,03/04/1992\nB,05/06/1881,07/08/1993\n"
OLD_IDL = "Id;Age(years);Age(days since last birthday);Age(days);Sex;Country of death;Date of birth;Date of death\n"


def column(content, name, **options):
    return source(content, **options).dataset.frame()[name].tolist()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "input.csv is empty"),
        (bytes(range(256)) * 4, "binary file"),
        (b"PK\x03\x04 and no more", "damaged or cut-off workbook"),
        (b"\xd0\xcf\x11\xe0 and no more", "damaged, cut-off or password-protected workbook"),
        (b"%PDF-1.7", "is a PDF"),
        ("<html><table><tr><td>age<tr><td>110", "cut off"),
        ("age\n", "no rows of data"),
        ("colour,size\nred,3\n", "'colour' and 'size' were not recognised"),
        (TITLEHOLDERS.replace("1875-02-21", "1875-02-30"), "row 32: '1875-02-30' under born is not a date"),
        (TITLEHOLDERS.replace("1997-08-04", "1797-08-04"), "row 32: the birth comes after the death"),
        (TITLEHOLDERS.replace("1997-08-04", "unknown"), "row 32: 'unknown' under died is not a date"),
        (TITLEHOLDERS.replace("Jeanne Calment", "Calment, Jeanne"), "row 32: .* is a separator unquoted"),
        (TITLEHOLDERS.replace("Jeanne Calment", '"Jeanne Calment'), "row 32: a quotation mark is never closed"),
        (TITLEHOLDERS[: TITLEHOLDERS.index(",2022-04-19")], "row 66: the file stops in the middle"),
        (TITLEHOLDERS.rstrip()[:-1], "row 71: the file stops in the middle"),
        ("born,died\n21/02/1875,1990-01-01\n22/02/1876,1991-01-01\n02/23/1877,1992-01-01\n", "row 4: .* mixes both"),
        ("age,lx\n0,1000\n1,900\n2,950\n", "row 4: '950' under lx .* survivors cannot increase"),
        ("age,qx\n0,0.1\n1,12\n", "row 3: '12' under qx is not a probability"),
        ("age,qx\n0,0.1\n1,0.1\n3,0.1\n4,0.1\n", "row 4: the ages between 1 and 3 are missing"),
        ("year,age,lx\n2000,0,10\n2000,0,10\n", "row 3: this year and age appear earlier"),
        ("Year Age Female Male\n2000 0 250 310\n", "does not say what they are"),
        ("year,age,dx,ex\n2000,0,300,80\n", "looks like a life table"),
        ("year,trajectory,indicator\n2025,1,1\n2030,1,1\n2025,2,1\n", "trajectory 2 has no row for 2030"),
        ("age\n#VALUE!\n110.5\n111.5\n", "row 2: '#VALUE!' under age is not a number"),
        ("age\n110.5\n#WERT!\n111.5\n112\n", "row 3: '#WERT!' under age is not a number"),
        ("age\n110.5\n111.5\n112\n#DIV/0!\n", "row 5: '#DIV/0!' under age is not a number"),
        ("age,event\n110.5,1\n111.5,2\n", "row 3: '2' under event says neither dead nor alive"),
    ],
)
def test_bad_input_is_refused_with_file_row_and_cause(content, message):
    with pytest.raises(InputError, match=message) as refusal:
        _ = source(content).dataset
    assert str(refusal.value).startswith("input.csv")


@pytest.mark.parametrize(
    ("content", "option", "answer", "name", "expected"),
    [
        (EITHER_WAY, "date_order", "mdy", "born", "1880-01-02"),
        (EITHER_WAY, "date_order", "dmy", "born", "1880-02-01"),
        ("born,died\n21/02/75,04/08/1997\n", "born_century", "1825", "born", "1875-02-21"),
        ('name,year,age,popF\nA,2020,0,"1,234"\n', "decimal", "comma", "popF", 1.234),
    ],
)
def test_an_ambiguity_is_asked_about_and_an_option_settles_it(content, option, answer, name, expected):
    error = source(content).reading.error
    assert isinstance(error, AmbiguityError) and error.option == option and answer in error.choices
    assert "row 2" in str(error)
    assert column(content, name, **{option: answer})[0] == expected


def test_an_age_column_settles_order_and_century():
    assert column("born,died,age\n01/02/1880,03/09/1992,112.18\n", "died") == ["1992-03-09"]
    assert column("born,died,age\n21/02/1875,14/08/97,122\n", "died") == ["1997-08-14"]


def test_one_cell_turned_round_is_put_right_by_its_age_and_reported():
    file = source("born,died,age\n02/21/1875,1997-08-04,122.45\n02/05/1901,2018-07-22,117.22\n")
    assert file.dataset.frame()["born"].tolist() == ["1875-02-21", "1901-05-02"]
    assert "row 3: day and month under born were swapped" in file.reading.warnings[0]


def test_spellings_may_be_mixed_in_one_column():
    born = ["Sept. 21, 1788", "21 February 1875*", "10/\xa0 22, 1877", "1st March 1880", "1890", "18910203"]
    content = "Date of Birth;Date of Death\n" + "".join(
        f"{day};{1900 + 20 * at}-01-01\n" for at, day in enumerate(born)
    )
    expected = ["1788-09-21", "1875-02-21", "1877-10-22", "1880-03-01", "1890", "1891-02-03"]
    assert column(content, "born") == expected


@pytest.mark.parametrize(
    "content", ["age\n110,234\n111,500\n112,250\n", "age,\n110.234,\n111.500,\n112.250,\n", "110.234\n111.5\n112.25"]
)
def test_a_single_column_of_ages(content):
    assert column(content, "age") == [110.234, 111.5, 112.25]


def test_a_failed_lookup_is_warned_of_and_a_comment_is_not():
    file = source("age\n110.5\n#N/A\n# checked!\n111.5\n112\n")
    assert file.dataset.frame()["age"].tolist() == [110.5, 111.5, 112]
    assert [warning for warning in file.reading.warnings if "row " in warning and "row 3" not in warning] == []
    assert any("row 3" in warning for warning in file.reading.warnings)


def test_a_blank_upper_age_is_warned_of_unless_a_status_explains_it():
    assert (
        "row 3: the blank under time2 was taken as a death" in source("time,time2\n110,111\n112,\n").reading.warnings[0]
    )
    explained = source("time,time2,event\n110,111,1\n112,,0\n")
    assert not explained.reading.warnings and explained.dataset.people["age_upper"].tolist() == [111, np.inf]


def test_thousands_separators_and_person_years_do_not_mislead():
    assert column('AGE,LX,LX\n0,"99,750","100,000"\n1,"99,100","99,500"\n2,600,512\n', "lx") == pytest.approx(
        [1e5, 99_500, 512]
    )


def test_hmd_cohort_abridged_and_rate_files():
    title = "Utopia, Life tables (cohort 5x5), Females\tLast modified: 1 Jan 2020\n\n"
    rows = "Year Age qx lx Lx\n1900-1904 0 0.1 100000 93000\n1900-1904 1-4 . 90000 .\n1900-1904 110+ . . .\n"
    (table,) = source(title + rows).dataset.tables
    assert (table.label, list(table.years), list(table.ages)) == ("Utopia Females cohorts", [1900], [0, 1, 110])
    assert table.survivors[0] == pytest.approx([1, 0.9, np.nan], nan_ok=True)
    rates = "Utopia, Death rates (period 5x1)\n\nYear Age Female Male Total\n" + "".join(
        f"2000 {age} {rate} {2 * rate} .\n" for age, rate in (("0", 0), ("1-4", 0.02), ("5-9", 0.1), ("10+", 1))
    )
    tables = source(rates).dataset.tables
    assert [table.sex for table in tables] == ["Females", "Males", "Total"]
    assert tables[1].survivors[0] == pytest.approx(np.exp([0, 0, -0.16, -1.16]))


def test_a_list_that_is_no_succession_says_so():
    file = source("name,born,died\nA,1890-01-01,2001-01-01\nB,1889-01-01,2002-01-01\nC,1888-01-01,2003-01-01\n")
    assert file.kind == "lifetimes"
    assert (
        "not a succession" in file.reading.problems[0].cause and "no known sampling" in file.reading.problems[1].cause
    )


def test_older_idl_files_merge_and_nobody_counts_twice():
    french = OLD_IDL + "1;110;20;40196;F;FRA;15/03/1880;04/04/1990\n"
    american = OLD_IDL + "2;111;30;40571;F;USA;1886;1997\n3;111;30;40571;F;USA;1886;1997\n"
    merged, warnings = merge(tuple(source(text).dataset for text in (french, american, french)))
    assert merged.people["age"].tolist() == pytest.approx([110 + 20 / 365.25] + [111 + 30 / 365.25] * 2)
    assert "counted once" in warnings[0]


def test_an_idl_country_is_the_prefix_of_the_id_unless_a_column_is_chosen():
    content = "IDNUMBER;AGEYEARS;DAYSSINCEBD;DCOUNTRY;BDATE;DDATE\nUK0123;110;20;GBR;15/03/1880;04/04/1990\n"
    assert column(content, "country") == ["UK"] and "country" not in source(content).reading.mapping
    assert column(content, "country", **{"column.country": "DCOUNTRY"}) == ["GBR"]


def test_corrections_map_columns_leave_rows_out_and_edit_cells():
    content = "who,start,end\nA,1880-01-01,1992-01-01\nB,soon,never\nC,1882-01-01,\n"
    options = {"column.born": "start", "column.died": "End", "leave_out": "3", "cell.4.died": "1995-01-01"}
    frame = source(content, **options, **{"cell.5.born": "1884-01-01", "cell.5.name": "D"}).dataset.frame()
    assert frame["age"].tolist() == [112, 113, 111] and frame["name"].iloc[-1] == "D"
    with pytest.raises(InputError, match="no reading option 'colour'"):
        _ = source(content, colour="red").dataset


def test_limits_refuse_a_file_at_once(tmp_path, monkeypatch):
    for name, value in (("MAX_BYTES", 2000), ("MAX_UNPACKED_BYTES", 5000), ("MAX_ROWS", 50)):
        monkeypatch.setattr(limits, name, value)
    (tmp_path / "large.csv").write_text(TITLEHOLDERS, "utf-8")
    with pytest.raises(InputError, match="larger than the limit"):
        open_file(tmp_path / "large.csv")
    assert "limit of 50 rows" in str(source(TITLEHOLDERS).reading.error)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 10_000)
    assert "unpacks to more than" in str(source(packed.getvalue()).reading.error)
