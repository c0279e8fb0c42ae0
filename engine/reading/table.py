"""A table of text cells. Each column keeps its distinct values once, so that each is parsed once."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.progress import announce
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.layouts import Rows

_BATCH = 2_000
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u200e\u200f\u2060]")
_ESCAPED_FORMULA = ("'=", "'+", "'-", "'@")


def clean(cell: str) -> str:
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    cell = " ".join(cell.split())
    return cell[1:] if cell.startswith(_ESCAPED_FORMULA) else cell


@dataclass(frozen=True, eq=False)
class Column:
    """`raw` holds the distinct cells as written, packed: as Python strings they would take four times the memory."""

    codes: Array
    raw: Array

    @classmethod
    def of(cls, codes: Array, cells: Iterable[str]) -> "Column":
        return cls(codes, np.array(list(cells), dtype=np.dtypes.StringDType()))

    @property
    def values(self) -> list[str]:
        return [clean(cell) for cell in self.raw.tolist()]

    def __getitem__(self, position: int) -> str:
        return clean(self.raw[self.codes[position]])

    def map(self, convert: Callable[[str], Any], dtype: Any = object) -> Array:
        return np.array([convert(value) for value in self.values], dtype=dtype)[self.codes]

    def take(self, chosen: Array) -> "Column":
        used, codes = np.unique(self.codes[chosen], return_inverse=True)
        return Column(codes.astype(np.int32), self.raw[used])


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` are the row numbers that the user sees in the file; `widths` count each row's cells."""

    headers: tuple[str, ...]
    columns: tuple[Column, ...]
    rows: Array
    widths: Array

    def cells(self, position: int) -> list[str]:
        return [column[position] for column in self.columns]

    def take(self, chosen: Array) -> "Table":
        if chosen.all():
            return self
        return Table(self.headers, tuple(c.take(chosen) for c in self.columns), self.rows[chosen], self.widths[chosen])

    def with_column(self, header: str) -> "Table":
        """One more column, of blanks. Rows that were whole stay whole."""
        blank = Column.of(np.zeros(len(self.rows), dtype=np.int32), [""])
        return replace(self, headers=(*self.headers, header), columns=(*self.columns, blank))

    def with_cells(self, edits: Mapping[tuple[int, int], str]) -> "Table":
        """Cells replaced by (row number, column index). A row number not in the table adds a row."""
        added = sorted({row for row, _ in edits} - set(self.rows.tolist()))
        rows = np.append(self.rows, added).astype(int)
        columns = []
        for index, column in enumerate(self.columns):
            raw = [*column.raw, ""]
            codes = np.append(column.codes, np.full(len(added), len(raw) - 1, dtype=np.int32))
            for (row, place), text in edits.items():
                if place == index:
                    codes[rows == row] = len(raw)
                    raw.append(text)
            columns.append(Column.of(codes, raw).take(np.ones(len(rows), dtype=bool)))
        return Table(self.headers, tuple(columns), rows, np.append(self.widths, [self.widths.min()] * len(added)))


def collect(name: str, headers: Sequence[str], body: Rows, expected_rows: int) -> Table:
    """Gather the rows that are not blank. Cells beyond the header's width get columns without a title."""
    known: list[dict[str, int]] = []
    codes: list[list[Array]] = []
    numbers: list[int] = []
    widths: list[int] = []
    while batch := list(islice(body, _BATCH)):
        announce(min(batch[-1][0] / expected_rows, 1), f"Reading {name}")
        width = max(len(headers), len(known), *(len(cells) for _, cells in batch))
        refuse_too_large(name, batch[-1][0] - 1, width)
        batch = [(number, cells) for number, cells in batch if "".join(cells).strip()]
        while len(known) < width:
            known.append({"": 0} if numbers else {})
            codes.append([np.zeros(len(numbers), dtype=np.int32)])
        across = zip_longest(*(cells for _, cells in batch), fillvalue="")
        for seen, pieces, cells in zip_longest(known, codes, across):
            found = [seen.setdefault(cell, len(seen)) for cell in cells or [""] * len(batch)]
            pieces.append(np.array(found, dtype=np.int32))
        numbers += [number for number, _ in batch]
        widths += [len(cells) for _, cells in batch]
    if not numbers:
        raise InputError(f"{name} has a header but no rows of data.")
    columns = tuple(Column.of(np.concatenate(pieces), seen) for seen, pieces in zip(known, codes, strict=True))
    return Table((*headers, *[""] * (len(columns) - len(headers))), columns, np.array(numbers), np.array(widths))


def refuse_too_large(name: str, rows: int, columns: int = 0) -> None:
    if rows > limits.MAX_ROWS:
        raise InputError(f"{name} has more than the limit of {limits.MAX_ROWS:,} rows.")
    if columns > limits.MAX_COLUMNS:
        raise InputError(f"{name} has more than the limit of {limits.MAX_COLUMNS:,} columns.")
