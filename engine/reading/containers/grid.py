"""Rows of cells, as a container hands them over."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from lifespanlab.engine.reading.table import CellTable, Rows

# The first row, the last row and the column of cells merged downwards, counted from 0.
Merge = tuple[int, int, int]


@dataclass(frozen=True, eq=False)
class CellGrid:
    """One sheet, or one way of splitting a text. `rows` yields each row's number in the file and its cells.

    `part` is the name that the option `sheet` takes, and `file` the name of the file that holds the grid. Only text
    has `lines` and `text`. `realign` gives rows that are split by the header at a row number. `ready` holds the
    rows under the header where a parser has read them already; if `typed`, they cannot hold comments or footers.
    """

    description: str
    rows: Callable[[], Rows]
    part: str = ""
    file: str = ""
    encoding: str = ""
    remarks: tuple[str, ...] = ()
    lines: int = 0
    ends_abruptly: bool = False
    positional: bool = False
    realign: Callable[[int], Callable[[], Rows]] | None = None
    ready: CellTable | None = None
    typed: bool = False
    counts_from_1904: bool = False
    text: str = ""


def ready_rows(above: Sequence[str], table: CellTable) -> Rows:
    """The lines above a parsed table, its header and its rows."""
    header = (int(table.rows[0]) - 1, list(table.headers))
    body = ((int(number), table.cells(position)) for position, number in enumerate(table.rows))
    return chain(((number, [line]) for number, line in enumerate(above, start=1)), [header], body)


def unmerged(rows: Iterable[list[str]], merges: Iterable[Merge]) -> Rows:
    """A merged cell holds for every row that it spans, though the file keeps its value in the first alone."""
    waiting = sorted((merge for merge in merges if merge[1] > merge[0]), reverse=True)
    spanning: dict[int, tuple[int, str]] = {}
    for row, cells in enumerate(rows):
        while cells and not cells[-1]:
            cells.pop()
        spanning = {column: span for column, span in spanning.items() if span[0] >= row}
        for column, (_, text) in spanning.items() if cells else ():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        while waiting and waiting[-1][0] <= row:
            _, last, column = waiting.pop()
            if column < len(cells):
                spanning[column] = last, cells[column]
        yield row + 1, cells
