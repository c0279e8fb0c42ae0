"""The titles of a marked table, by which the same table is known in another sheet or another file."""

import re
from collections.abc import Sequence

from lifespanlab.engine.reading.marking.cells import SheetCells
from lifespanlab.engine.reading.marking.marks import Marks
from lifespanlab.engine.reading.marking.rows import header_rows
from lifespanlab.engine.reading.shapes.top_rows import TopRows

_YEAR = re.compile(r"\b[12]\d{3}\b")


def titles_of(cells: SheetCells, marks: Marks) -> TopRows:
    """The header rows at the top of the sheet. A row of one cell is a title of the table, and may differ."""
    marked = set(header_rows(cells, marks))
    rows = [(number, texts) for number, texts in cells.top if number in marked]
    return [(number, texts) for number, texts in rows if len(set(texts) - {""}) > 1] or rows


def offset_of(titles: TopRows, cells: SheetCells, columns: Sequence[int] | None = None) -> int | None:
    """How many rows further down a sheet has these titles, if it has them.

    With `columns`, only the titles of those count, and they may differ in the years that they name.
    """

    def compared(texts: list[str]) -> list[str]:
        return texts if columns is None else [_YEAR.sub("", "".join(texts[at : at + 1])) for at in columns]

    top = dict(cells.top)
    for offset in sorted((number - titles[0][0] for number in top), key=abs) if titles else ():
        if all(compared(top.get(number + offset, [])) == compared(texts) for number, texts in titles):
            return offset
    return None


def column_titles(cells: SheetCells, marks: Marks) -> tuple[str, ...]:
    """A title for each column, from the lowest row of the header that has one."""
    rows = [texts for _, texts in reversed(titles_of(cells, marks))]
    return tuple(next((texts[at] for texts in rows if texts[at:] and texts[at]), "") for at in range(cells.width))
