"""The first rows of a grid, from which its header and its shape are told."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.columns import clean
from lifespanlab.engine.reading.containers.grid import CellGrid
from lifespanlab.engine.reading.table import Rows

# Row numbers with their cells, without blank rows or blanks at the end of a row.
TopRows = list[tuple[int, list[str]]]
SEARCHED_ROWS = 100
_PARSED_ROWS = 30
_FEWEST_NUMBERED_ROWS = 8
_JOINED_KEYS = re.compile(r"\s*\w+(?:, ?[\w ]+){2,}\\[\w ]+")


def top_rows_of(name: str, grid: CellGrid) -> TopRows:
    rows: TopRows = []
    try:
        for number, cells in islice(grid.rows(), _PARSED_ROWS if grid.ready else SEARCHED_ROWS):
            if len(cells) > limits.MAX_COLUMNS and not grid.positional:
                limits.refuse_too_large(name, columns=len(cells))
            if "".join(cells).strip():
                rows.append((number, [clean(cell[:200]) for cell in cells[: limits.MAX_COLUMNS + 1]]))
    except limits.LimitError:
        raise
    except InputError:  # the wrong delimiter can make quotes look unbalanced
        pass
    if grid.lines:
        _title_row_names(rows)
    return [(number, trimmed(cells)) for number, cells in rows if any(cells)]


def trimmed(cells: list[str]) -> list[str]:
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)]


def _title_row_names(rows: TopRows) -> None:
    """R's write.table gives the column of row numbers no title."""
    for position, (_, header) in enumerate(rows[:-3]):
        below = (cells for _, cells in rows[position + 1 :])
        width = len(trimmed(header))
        if all(cells[0] == str(count) and len(cells) > width for count, cells in enumerate(below, start=1)):
            if not header[0].isdecimal():
                header.insert(0, "")
            return


def with_keys_apart(grid: CellGrid) -> CellGrid:
    """Eurostat joins the keys of a row with commas, under a title such as unit,sex,age,geo\\time."""
    with suppress(InputError):
        for number, cells in islice(grid.rows(), 0 if grid.positional or grid.ready else _PARSED_ROWS):
            for index, cell in enumerate(cells[: limits.MAX_COLUMNS] if len(cells) > 1 else ()):
                if "\\" in cell and _JOINED_KEYS.fullmatch(cell[:200]):
                    return replace(grid, rows=partial(_split_keys, grid, number, index))
    return grid


def _split_keys(grid: CellGrid, header_row: int, index: int) -> Rows:
    for number, cells in grid.rows():
        if number >= header_row and index < len(cells):
            cells = [*cells[:index], *cells[index].partition("\\")[0].split(","), *cells[index + 1 :]]
        yield number, cells


def numbers_the_columns(cells: Sequence[str]) -> bool:
    """Printed tables have (1), (2), (3) under their titles."""
    return len(cells) > 2 and all(cell.strip("()") == str(at) for at, cell in enumerate(cells, start=1))


def numbers_the_rows(cells: Sequence[str]) -> bool:
    """The index that R, pandas or a spreadsheet writes: 1, 2, 3 or 0, 1, 2 down a column."""
    indexes = ([str(first + at) for at in range(len(cells))] for first in (0, 1))
    return len(cells) >= _FEWEST_NUMBERED_ROWS and list(cells) in indexes
