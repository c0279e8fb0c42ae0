"""The same data must give the same dataset however it was saved."""

import csv
import gzip
import html
import io
import random
from datetime import date
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from lifespanlab.engine.workspace.outputs import table_bytes
from lifespanlab.engine.workspace.sources import open_file
from support import SHARED, TITLEHOLDERS, needs_shared, simulated_idl, source, weon_survival

pytestmark = pytest.mark.slow


def typed(cell):
    for pattern in ("%Y-%m-%d", "%d/%m/%Y"):
        if len(cell) == 10 and not pd.isna(day := pd.to_datetime(cell, format=pattern, errors="coerce")):
            return day.date()
    return int(cell) if cell.isdecimal() else cell


def rows_of(text, delimiter):
    return [[typed(cell) for cell in row] for row in csv.reader(io.StringIO(text), delimiter=delimiter)]


SAMPLES = {
    "titleholders": rows_of(TITLEHOLDERS, ","),
    "lifetimes": rows_of(simulated_idl(seed=1, scale=0.01), ";"),
    "life_tables": [["Year", "Age", "mx", "lx"]]
    + [
        [year, "110+" if age == 110 else age, 0.01, round(1e5 * share, 2)]
        for year in (1999, 2000)
        for age, share in enumerate(weon_survival(np.arange(111.0), year - 1915))
    ],
}
DATE_STYLES = [
    lambda d: d.isoformat(),
    lambda d: f"{d.day}/{d.month}/{d.year}",
    lambda d: f"{d:%m/%d}/{d.year}",
    lambda d: f"{d:%d.%m}.{d.year}",
    lambda d: f"{d:%b}. {d.day}, {d.year}",
    lambda d: f"{d.day} {d:%B} {d.year}[3]",
    lambda d: f"{d.isoformat()} 00:00:00",
    lambda d: (d - date(1899, 12, 30)).days if d.year > 1906 else f"{d.day}-{d:%b}-{d.year}",
]


def as_old_workbook(rows, dates_1904=False):
    book, content = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = dates_1904
    book.add_sheet("Notes").write(0, 0, "Notes on the data")
    sheet, dated = book.add_sheet("Data"), xlwt.easyxf(num_format_str="DD/MM/YY")
    for number, row in enumerate(rows):
        for at, cell in enumerate(row):
            if isinstance(cell, date) and cell.year > 1904:
                sheet.write(number, at, cell, dated)
            else:
                sheet.write(number, at, cell.isoformat() if isinstance(cell, date) else cell)
    book.save(content)
    return content.getvalue()


def as_workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on the data"])
    sheet = book.create_sheet("Data")
    for row in rows:
        sheet.append([cell.isoformat() if isinstance(cell, date) and cell.year < 1901 else cell for cell in row])
    book.save(content)
    return content.getvalue()


WORKBOOKS = {"xlsx": as_workbook, "xls": as_old_workbook, "xls from a Mac": partial(as_old_workbook, dates_1904=True)}


def as_text(rows, layout, width):
    if layout == "html":
        body = "".join(
            f"<tr>{''.join(f'<td>{html.escape(cell)}<sup>1</sup></td>' for cell in row)}</tr>\n" for row in rows
        )
        return f"<html><body><table><tr><td>Menu</td></tr></table><table>{body}</table></body></html>"
    if layout in ("ljust", "rjust"):
        sizes = [max(len(row[at]) for row in rows if len(row) == width) for at in range(width)]
        return "".join(
            "  ".join(getattr(str, layout)(c, n) for c, n in zip(row, sizes, strict=False)) + "\n" for row in rows
        )
    text = io.StringIO()
    csv.writer(text, delimiter=layout).writerows(rows)
    return text.getvalue()


def in_order(dataset):
    frame = dataset.frame().drop(columns="population", errors="ignore")
    return frame.sort_values(list(frame.columns[:2])).reset_index(drop=True)


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=60)
@given(
    layout=st.sampled_from([",", ";", "\t", "|", "html", "ljust", "rjust", *WORKBOOKS]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    style=st.sampled_from(DATE_STYLES),
    case=st.sampled_from([str, str.upper, str.lower]),
    living=st.sampled_from(["", "Living", "N/A"]),
    decimal_comma=st.booleans(),
    decorated=st.booleans(),
    shuffle=st.integers(0, 99).map(random.Random),
)
def test_any_way_of_saving_gives_the_same_data(
    kind, layout, encoding, style, case, living, decimal_comma, decorated, shuffle
):
    header, *rows = SAMPLES[kind]
    expected = source(as_text([[str(cell) for cell in row] for row in SAMPLES[kind]], ",", 0)).dataset
    rows = [
        [living if cell == "" and title == "died" else cell for title, cell in zip(header, row, strict=True)]
        for row in rows
    ]
    order = shuffle.sample(range(len(header)), len(header))
    rows = [[row[at] for at in order] for row in [list(map(case, header)), *shuffle.sample(rows, len(rows))]]
    if decorated:
        rows = [["Ages of the very old, 2nd edition"], [], *rows[:9], [], *rows[9:], [], ["Source: our archive, 2018"]]
    if layout in WORKBOOKS:
        content = WORKBOOKS[layout](rows)
    else:
        mark = "," if decimal_comma else "."
        rows = [
            [
                str(style(c)) if isinstance(c, date) else str(c).replace(".", mark) if isinstance(c, float) else str(c)
                for c in row
            ]
            for row in rows
        ]
        content = as_text(rows, layout, len(header)).encode(encoding)
    again = source(content)
    assert again.dataset.kind == kind
    pd.testing.assert_frame_equal(in_order(again.dataset), in_order(expected))


@pytest.mark.parametrize("kind", SAMPLES)
def test_what_inspect_prints_reads_back_the_same(kind):
    dataset = source(as_text([[str(cell) for cell in row] for row in SAMPLES[kind]], ",", 0)).dataset
    pd.testing.assert_frame_equal(in_order(source(table_bytes(dataset.frame())).dataset), in_order(dataset))


@pytest.mark.parametrize("saved", ["tabs", "spaces", "columns", "narrow columns", "columns from R"])
def test_headers_and_cells_with_spaces_in_them(saved):
    frame = pd.read_csv(io.StringIO(TITLEHOLDERS), dtype=str, keep_default_na=False)
    wordy = frame.set_axis(["Full name", "Sex", "Place of death", "Birth date", "Death date", "Last seen"], axis=1)
    content = {
        "tabs": wordy.assign(**{"Age or years of residence": "?"}).to_csv(sep="\t", index=False),
        "spaces": wordy.to_csv(sep=" ", index=False),
        "columns": wordy.to_string() + "\n",
        "columns from R": wordy.set_axis(frame.index + 1).to_string() + "\n",
        "narrow columns": frame.to_string(index=False) + "\n",
    }[saved]
    pd.testing.assert_frame_equal(in_order(source(content).dataset), in_order(source(TITLEHOLDERS).dataset))


@settings(max_examples=200)
@given(
    st.sampled_from(list(SAMPLES)),
    st.sampled_from(["csv", "xlsx", "xls", "gz"]),
    st.floats(0, 1),
    st.binary(max_size=12),
    st.booleans(),
)
def test_damage_gives_a_dataset_or_a_sentence_never_a_crash(kind, container, place, noise, cut):
    rows = SAMPLES[kind][:40]
    content = WORKBOOKS[container](rows) if container in WORKBOOKS else as_text(rows, ",", 0).encode()
    content = gzip.compress(content, mtime=0) if container == "gz" else content
    at = int(place * len(content))
    reading = source(content[:at] + noise + (b"" if cut else content[at + len(noise) :])).reading
    assert reading.dataset is not None or str(reading.error).startswith("input.csv")


@needs_shared
def test_every_real_file_opens_without_a_warning():
    paths = sorted((SHARED / "data").glob("*/*"))
    assert len(paths) > 20
    for path in paths:
        reading = open_file(path).reading
        assert (path.name, reading.error, reading.warnings) == (path.name, None, ())
