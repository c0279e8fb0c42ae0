"""A table of cells, with the row numbers that the user sees in the file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.progress import announce
from lifespanlab.engine.reading.columns import Column
from lifespanlab.engine.reading.limits import refuse_too_large

Rows = Iterator[tuple[int, list[str]]]
_BATCH = 2_000


@dataclass(frozen=True, eq=False)
class CellTable:
    """`widths` count each row's cells. `parts` names each row's sheet, where several were put together."""

    headers: tuple[str, ...]
    columns: tuple[Column, ...]
    rows: Array
    widths: Array
    parts: Column | None = None

    @staticmethod
    def of(columns: Mapping[str, Column], rows: Array) -> "CellTable":
        return CellTable(tuple(columns), tuple(columns.values()), rows, np.zeros(len(rows), dtype=np.int16))

    def cells(self, position: int) -> list[str]:
        return [column[position] for column in self.columns]

    def take(self, chosen: Array) -> "CellTable":
        if chosen.all():
            return self
        columns = tuple(column.take(chosen) for column in self.columns)
        parts = self.parts and self.parts.take(chosen)
        return CellTable(self.headers, columns, self.rows[chosen], self.widths[chosen], parts)

    def with_column(self, header: str, column: Column | None = None) -> "CellTable":
        """One more column, of blanks unless given. Rows that were whole stay whole."""
        column = column or Column.constant("", len(self.rows))
        return replace(self, headers=(*self.headers, header), columns=(*self.columns, column))

    def with_cells(self, edits: Mapping[tuple[int, int], str]) -> "CellTable":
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
        return CellTable(self.headers, tuple(columns), rows, np.append(self.widths, [self.widths.min()] * len(added)))


def collect(name: str, headers: Sequence[str], body: Rows, expected_rows: int) -> CellTable:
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
    return CellTable((*headers, *[""] * (len(columns) - len(headers))), columns, np.array(numbers), np.array(widths))
