"""Layouts that are known exactly go straight through pandas' parser. Any irregularity sends a file the long way."""

import io
import re
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.columns import Column, NumberColumn
from lifespanlab.engine.reading.containers.grid import CellGrid, ready_rows
from lifespanlab.engine.reading.table import CellTable


@dataclass(frozen=True)
class _Layout:
    """`start` matches the lines above the header, and the header. The columns after `labels` hold plain numbers."""

    description: str
    start: str
    separator: str | None
    labels: int
    missing: str = ""


_LAYOUTS = (
    # The Human Mortality Database
    _Layout(
        "text in columns", r"((?:[^\n]*\n\s*\n)?)( *Year +Age(?: +(?:[a-zLT]x|Female|Male|Total))+) *\n", None, 2, "."
    ),
    # The UN's tables in the wpp packages
    _Layout("text separated by tabs", r"()(country_code\t(?:name|country)\tage(?:\t[-\d]+)+)\n", "\t", 3, "NA"),
    # The bundled extract of them
    _Layout("text separated by commas", r"()(name,year,age,popF,popM,mxF,mxM)\n", ",", 3),
    # The International Database on Longevity
    _Layout("text separated by semicolons", r'()("?IDNUMBER"?(?:;"?\w+"?)+)\n', ";", limits.MAX_COLUMNS),
)
_LONGEST_START = 10_000
_QUOTED = re.compile(r'"[^"\n]*"')
_ENDS_IN_GAP = re.compile(r" \. *\n")


def exact_grid(text: str, line_ends: int) -> CellGrid | None:
    for layout in _LAYOUTS:
        found = re.match(layout.start, text[:_LONGEST_START])
        if found and text.endswith("\n") and (table := _parsed(layout, text, found, line_ends)):
            rows = partial(ready_rows, found[1].split("\n")[:-1], table)
            return CellGrid(layout.description, rows, lines=line_ends, ready=table, typed=bool(layout.missing))
    return None


def _parsed(layout: _Layout, text: str, start: re.Match[str], line_ends: int) -> CellTable | None:
    headers = start[2].replace('"', "").split(layout.separator)
    above = start[0].count("\n")
    places, count = range(len(headers)), line_ends - above
    if len(headers) > limits.MAX_COLUMNS or not count:
        return None
    if layout.separator and _QUOTED.sub("", text).count(layout.separator) != (count + 1) * (len(headers) - 1):
        return None
    try:
        frame = pd.read_csv(
            io.BytesIO(text[start.end() :].encode()),
            sep=layout.separator or r"\s+",
            header=None,
            dtype={at: "category" if at < layout.labels else float for at in places},
            na_values={at: [layout.missing] for at in places[layout.labels :]},
            keep_default_na=False,
            low_memory=False,
        )
    except ValueError:
        return None
    if frame.shape != (count, len(headers)):
        return None
    # pandas fills a short row with the NaN that it gives a marked gap, so the marks must account for them all.
    if not layout.separator and (gaps := frame[places[-1]].isna().sum()) and gaps != len(_ENDS_IN_GAP.findall(text)):
        return None
    columns = [
        Column.of(cells.cat.codes.to_numpy(np.int32), cells.cat.categories)
        if at < layout.labels
        else NumberColumn(cells.to_numpy())
        for at, cells in frame.items()
    ]
    if any(column.codes.min() < 0 for column in columns[: layout.labels]):
        return None
    return CellTable(
        tuple(headers), tuple(columns), above + 1 + np.arange(count), np.full(count, len(headers), np.int16)
    )
