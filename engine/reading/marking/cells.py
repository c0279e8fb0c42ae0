"""A file's own cells, whole and before any header is looked for: what the user sees and marks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from weakref import WeakValueDictionary

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.reading.containers.grid import CellGrid
from lifespanlab.engine.reading.containers.opening import open_grids
from lifespanlab.engine.reading.containers.text import split_at
from lifespanlab.engine.reading.options import SEPARATORS
from lifespanlab.engine.reading.shapes.header import Header
from lifespanlab.engine.reading.shapes.locating import sheet_names
from lifespanlab.engine.reading.shapes.top_rows import SEARCHED_ROWS, TopRows, top_rows_of, trimmed, with_keys_apart
from lifespanlab.engine.reading.table import CellTable, collect
from lifespanlab.engine.reading.values.numbers import is_number

_USUAL_ROWS = 50_000
_FEWEST_ROWS_OF_DATA = 10


@dataclass(frozen=True, eq=False)
class SheetCells:
    """The rows of one sheet that are not blank. `separator` is blank unless the sheet is text that had to be split."""

    name: str
    grid: CellGrid
    separator: str

    @cached_property
    def top(self) -> TopRows:
        return top_rows_of(self.name, self.grid)

    @cached_property
    def table(self) -> CellTable:
        """Where a parser has read the data already, it lacks the header, which is among the `top` rows alone."""
        if self.grid.ready:
            return self.grid.ready
        if not self.top:
            raise InputError(f"{self.name} holds no table{f' in the sheet {self.grid.part}' * bool(self.grid.part)}.")
        top = dict(self.top)
        # R writes no title over the numbers of its rows, and the top rows have a blank put there.
        rows = ((n, ["", *cells] if _lacks_first_title(cells, top.get(n)) else cells) for n, cells in self.grid.rows())
        return collect(self.name, (), rows, self.grid.lines or _USUAL_ROWS)

    @property
    def has_data(self) -> bool:
        """A sheet of notes or of contents has few numbers."""
        return sum(sum(map(is_number, cells)) > 1 for _, cells in self.top) >= _FEWEST_ROWS_OF_DATA

    @cached_property
    def _above_table(self) -> dict[int, list[str]]:
        return {number: cells for number, cells in self.top if number < self.table.rows[0]}

    @cached_property
    def numbers(self) -> Array:
        """The number of each row in the file."""
        return np.array([*self._above_table, *self.table.rows.tolist()])

    @cached_property
    def width(self) -> int:
        columns = self.table.columns
        return next((at + 1 for at in reversed(range(len(columns))) if any(columns[at].raw)), 1)

    def row(self, number: int) -> list[str]:
        """The cells of a row, as many as the sheet is wide."""
        position = int(np.searchsorted(self.table.rows, number))
        listed_there = position < len(self.table.rows) and self.table.rows[position] == number
        cells = self.table.cells(position) if listed_there else self._above_table.get(number, [])
        return [*cells, *[""] * self.width][: self.width]


def _lacks_first_title(cells: list[str], among_top: list[str] | None) -> bool:
    return bool(among_top and not among_top[0] and cells[0].strip() and len(among_top) == len(trimmed(cells)) + 1)


class FileCells:
    """The sheets of a file, each parsed when it is first asked for."""

    def __init__(self, name: str, grids: Sequence[CellGrid]) -> None:
        self.name, self.grids = name, grids
        self.sheet_names = sheet_names(grids)
        self._opened: dict[tuple[str, str], SheetCells] = {}

    def sheet(self, part: str = "", separator: str = "") -> SheetCells:
        """Without a name, the sheet with the most numbers at its top. Without a separator, the likeliest."""
        if not (part and self.sheet_names) and len(self.sheet_names) > 1:
            return max(self.sheets(separator), key=lambda sheet: _count_numbers(sheet.top))
        grid = next((grid for grid in self.grids if grid.part == part or not (part and self.sheet_names)), None)
        if grid is None:
            missing = f"has no sheet '{part}', only {listed(self.sheet_names)}" if part else "holds no table"
            raise InputError(f"{self.name} {missing}.")
        if (grid.part, separator) not in self._opened:
            self._opened[grid.part, separator] = self._open(grid, separator)
        return self._opened[grid.part, separator]

    def _open(self, grid: CellGrid, separator: str) -> SheetCells:
        if not grid.text:
            return self.sheet(grid.part) if separator else SheetCells(self.name, with_keys_apart(grid), "")
        if separator:
            return SheetCells(self.name, with_keys_apart(split_at(self.name, grid, separator)), separator)
        # Fixed positions always give rows of one width, so they are used only on request.
        ways = [way for way in SEPARATORS if way != "positions"]
        return self.sheet(grid.part, max(ways, key=lambda way: _regularity(split_at(self.name, grid, way))))

    def separator_like(self, header: Header) -> str:
        """The separator that splits a text as it was split when this header was found in it."""
        ways = (self.sheet(header.grid.part, separator) for separator in SEPARATORS)
        return next((cells.separator for cells in ways if cells.top == header.top_rows), "")

    def sheets(self, separator: str = "") -> Iterator[SheetCells]:
        return (self.sheet(part, separator) for part in self.sheet_names or [""])


def _count_numbers(rows: TopRows) -> int:
    return sum(is_number(cell) for _, cells in rows for cell in cells)


def _regularity(grid: CellGrid) -> tuple[bool, bool, bool, int]:
    """Most rows should split into equally many cells. A delimiter goes before spaces, and tabs before commas."""
    widths = Counter[int]()
    with suppress(InputError):  # the wrong delimiter can make quotes look unbalanced
        widths.update(len(cells) for _, cells in islice(grid.rows(), SEARCHED_ROWS) if "".join(cells).strip())
    width, count = max(widths.items(), key=lambda each: each[1], default=(0, 0))
    regular = width > 1 and count > widths.total() / 2
    if regular and grid.positional:
        # Splitting at single spaces is right if it leaves more rows alike, as where a number fills its column.
        return True, False, False, count
    return regular, not grid.positional, width > 1, 0


# Only weak references, so that a file is parsed once while the Data tab shows it, and is not kept after that.
_in_use: WeakValueDictionary[tuple[str, bytes, str], FileCells] = WeakValueDictionary()


def file_cells(name: str, content: bytes, options: Mapping[str, str]) -> FileCells:
    key = name, content, options.get("encoding", "")
    if (cells := _in_use.get(key)) is None:
        cells = _in_use[key] = FileCells(name, open_grids(name, content, {"encoding": key[2]}))
    return cells
