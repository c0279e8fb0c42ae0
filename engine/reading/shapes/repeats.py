"""Rows of the same year and age that belong to different populations, such as the variants of a projection."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.reading.columns import Column, NumberColumn
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.ages import is_all_ages
from lifespanlab.engine.reading.values.labels import labels_in
from lifespanlab.engine.reading.values.numbers import is_number

KEYS = ("population", "sex", "year", "age", "triangle", "indicator")
# A column that names populations has at least this many rows for each name; a column of measurements has not.
_FEWEST_ROWS = 5


def key_codes(columns: Sequence[Column]) -> Array:
    """A number for each distinct combination of cells, in the order of their first rows."""
    codes = np.zeros(len(columns[0].codes), dtype=np.int64)
    for column in columns:
        codes = pd.factorize(codes * len(column.raw) + column.codes)[0]
    return codes


def one_spelling(column: Column) -> Column:
    """Labels that differ only in their spaces, or in the case of a name, are one label."""
    first: dict[str, str] = {}
    # A capital tells Lx from lx, so the case counts in whatever names a measure.
    return column.rewritten(lambda text: text if labels_in(text).measure else first.setdefault(text.casefold(), text))


def tell_apart(sheet: Sheet) -> None:
    """Add to a population's name whatever other column parts its repeated rows. Without one they stay, as errors."""
    keys = [sheet.column(field) for field in KEYS if sheet.has(field)]
    codes = key_codes(keys)
    repeated = np.bincount(codes)[codes] > 1
    if not repeated.any():
        return
    table, used = sheet.table, {at for field, at in sheet.mapping.items() if field != "group"}
    spare = [(table.headers[at], column) for at, column in enumerate(table.columns) if at not in used]
    spare += [("sheet", table.parts)] if table.parts else []
    spare = [(title, column) for title, column in spare if len(column.raw) * _FEWEST_ROWS <= len(sheet)]
    spare.sort(key=lambda each: (all(map(is_number, each[1].values)), len(each[1].raw)))
    for title, column in spare:
        if key_codes([*keys, column]).max() + 1 == len(sheet):
            places = sheet.column("population")
            affected = np.isin(places.codes, places.codes[repeated])
            pairs = key_codes([places, column])
            names = [
                f"{places[at] or sheet.caption.place} {column[at]}" if affected[at] else places[at]
                for at in np.unique(pairs, return_index=True)[1].tolist()
            ]
            sheet.set_column("population", Column.distinct(pairs, names))
            sheet.remark("warning", f"years and ages repeat, and were taken as a population for each {title or 'name'}")
            return


def keep_totals(sheet: Sheet) -> None:
    """Where another column splits counts, as by cause or by town and country, and has their total, read that alone."""
    used = set(sheet.mapping.values())
    for at in range(len(sheet.table.columns)):
        column = sheet.table.columns[at]
        if at in used or isinstance(column, NumberColumn) or not 1 < len(column.raw) <= len(sheet) / _FEWEST_ROWS:
            continue
        if (is_total := column.map(is_all_ages, bool)).any():
            codes = key_codes([sheet.column(field) for field in KEYS if sheet.has(field)])
            cause = f"this row is part of the total under {sheet.table.headers[at]}, which was read instead"
            sheet.skip("note", ~is_total & np.isin(codes, codes[is_total]), cause)
