"""Workbooks, archives and R files, and the limits that hold inside them."""

import bz2
import gzip
import io
import lzma
import struct
import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest
import rdata
import xlwt

from lifespanlab.engine.reading import limits
from support import source

TABLE = "age,lx\n0,1000\n1,900\n2,700\n"


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name.replace("_", "."), member)
    return content.getvalue()


def written(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def xlsx(rows, merged=""):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if merged:
        book.active.merge_cells(merged)
    return written(book)


def ods(*rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    table = f'<table:table table:name="List">{"".join(rows)}</table:table>'
    return zipped(content_xml=f"<office:document-content {spaces}>{table}</office:document-content>")


def ods_row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def ods_cell(text="", attributes=""):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def r_integers(*values):
    return struct.pack(f">{len(values)}i", *values)


def r_text(text):
    return r_integers(0x40009, len(text)) + text.encode()


def r_file(body):
    return b"X\n" + r_integers(2, 0x40000, 0x20300) + body


def r_attribute(name, *texts):
    return r_integers(0x402, 1) + r_text(name) + r_integers(16, len(texts)) + b"".join(map(r_text, texts))


def test_a_merged_cell_holds_for_all_its_rows():
    old = xlwt.Workbook()
    sheet = old.add_sheet("List")
    for row, cell in enumerate(["age", 110.5, 111.5, 112.5]):
        sheet.write(row, 0, cell)
    sheet.write(0, 1, "sex")
    sheet.write_merge(1, 2, 1, 1, "F")
    open_document = ods(
        ods_row(ods_cell("age"), ods_cell("sex")),
        ods_row(ods_cell("110,5", 'office:value="110.5"'), ods_cell("F", 'table:number-rows-spanned="2"')),
        ods_row(ods_cell("112", 'office:value="111.5"'), "<table:covered-table-cell/>"),
        ods_row(ods_cell("112.5"), ods_cell("", 'table:number-columns-repeated="16000"')),
        ods_row(ods_cell(), times=9_000_000),
    )
    for content in (xlsx([["age", "sex"], [110.5, "F"], [111.5], [112.5]], "B2:B3"), written(old), open_document):
        assert source(content).dataset.people[["age", "sex"]].to_numpy().tolist() == [
            [110.5, "F"],
            [111.5, "F"],
            [112.5, ""],
        ]


def test_a_title_merged_over_a_row_of_units_is_no_name():
    content = xlsx([["name", "age"], [None, "in completed years"], ["A", 110.5], ["B", 111.5]], "A1:A2")
    assert source(content).dataset.people["name"].tolist() == ["A", "B"]


@pytest.mark.parametrize("style", ["DD/MM/YYYY", "General"])
def test_a_workbook_that_counts_from_1904(style):
    serials = [(day - date(1904, 1, 1)).days for day in (date(1875, 2, 21), date(1997, 8, 4))]
    old, new = xlwt.Workbook(), openpyxl.Workbook()
    old.dates_1904, new.epoch = True, openpyxl.utils.datetime.CALENDAR_MAC_1904
    sheet = old.add_sheet("List")
    for at, (title, serial) in enumerate(zip(("born", "died"), serials, strict=True)):
        sheet.write(0, at, title)
        sheet.write(1, at, serial, xlwt.easyxf(num_format_str=style))
        new.active.cell(1, at + 1, title)
        new.active.cell(2, at + 1, serial).number_format = style
    for book in (old, new):
        assert source(written(book)).dataset.frame()[["born", "died"]].to_numpy().tolist() == [
            ["1875-02-21", "1997-08-04"]
        ]


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda table: zipped(t_csv=table, a_txt="Read me")]
)
def test_packed_files(pack):
    assert source(pack(TABLE.encode())).dataset.tables[0].survivors.tolist() == [[1, 0.9, 0.7]]
    assert "damaged or cut-off" in str(source(pack(TABLE.encode())[:-9]).reading.error)


def test_an_archive_names_what_it_left_unread():
    file = source(zipped(one_csv="age\n110.5\n111.5\n", two_csv="age\n112.5\n113.5\n"))
    assert file.reading.sheets == ("one.csv", "two.csv") and "only 'one.csv' was read" in file.reading.warnings[0]
    assert file.with_options({"sheet": "two.csv"}).dataset.people["age"].tolist() == [112.5, 113.5]


@pytest.mark.parametrize("suffix", ["rda", "rds"])
def test_r_data_frames_with_factors_and_missing_values(tmp_path, suffix):
    frame = pd.DataFrame({"age": [110.125, 111.5, None], "sex": pd.Categorical(["male", "female", None])})
    path = tmp_path / f"people.{suffix}"
    getattr(rdata, f"write_{suffix}")(path, frame if suffix == "rds" else {"note": "text", "people": frame})
    file = source(path.read_bytes())
    assert file.dataset.people[["age", "sex"]].to_numpy().tolist() == [[110.125, "M"], [111.5, "F"]]
    assert "row 3: there is no age" in file.reading.warnings[0]
    assert "damaged or cut-off R file" in str(source(gzip.decompress(path.read_bytes())[:-9]).reading.error)


def test_r_dates_count_from_1970():
    days = [(day - date(1970, 1, 1)).days for day in (date(1875, 2, 21), date(1997, 8, 4))]
    end = r_integers(254)
    columns = [r_integers(0x30E, 1) + struct.pack(">d", day) + r_attribute("class", "Date") + end for day in days]
    attributes = r_attribute("names", "bdate", "ddate") + r_attribute("class", "data.frame") + end
    frame = source(r_file(r_integers(0x313, 2) + b"".join(columns) + attributes)).dataset.frame()
    assert frame[["born", "died"]].to_numpy().tolist() == [["1875-02-21", "1997-08-04"]]


def long_r_sequence():
    """1:2e9, as R saves it in a few bytes."""
    kind = (
        r_integers(2, 1) + r_text("compact_intseq") + r_integers(2, 1) + r_text("base") + r_integers(2, 13, 1, 13, 254)
    )
    return r_file(r_integers(238) + kind + r_integers(14, 3) + struct.pack(">3d", 2e9, 1, 1) + r_integers(254))


WIDE = ["age", *(f"c{at}" for at in range(1200))]


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: ",".join(WIDE * 80) + "\n1\n", "1,000 columns"),
        (lambda: " ".join(WIDE) + "\n" + "1 " * 1201 + "\n", "1,000 columns"),
        (lambda: zipped(wide_csv=",".join(WIDE) + "\n1\n"), "1,000 columns"),
        (lambda: "<table><tr><td>" + "<td>".join(WIDE) + "<tr><td>110</table>", "1,000 columns"),
        (lambda: xlsx([WIDE, [110]]), "1,000 columns"),
        (lambda: ods(ods_row(ods_cell("age", 'table:number-columns-repeated="1201"'))), "1,000 columns"),
        (lambda: "<table>" + "<tr><td>110" * 600 + "</table>", "500 rows"),
        (lambda: "<table>" + "<tr><td colspan=900 rowspan=900>1" * 9 + "</table>", "cells for its format"),
        (lambda: zipped(long_csv=gzip.compress(b"110\n" * 600)), "500 rows"),
        (lambda: xlsx([[110]] * 600), "500 rows"),
        (lambda: ods(ods_row(ods_cell("110"), times=2_000_000_000)), "500 rows"),
        (lambda: r_file(r_integers(13, 600, *range(600))), "500 rows"),
        (long_r_sequence, "500 rows"),
        (lambda: bz2.compress(r_file(bytes(2_000_000))), "unpacks to more than"),
        (
            lambda: zipped(**{f"part{at}": gzip.compress(b" " * 400_000 + b"x") for at in range(3)}),
            "unpacks to more than",
        ),
    ],
)
def test_limits_hold_in_every_container(monkeypatch, make, limit):
    monkeypatch.setattr(limits, "MAX_ROWS", 500)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1_000_000)
    assert limit in str(source(make()).reading.error)
