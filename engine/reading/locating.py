"""Finding the table in a file: its layout, its header row and the titles above it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, dropwhile, islice

from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.reading.decoding import decode, unzipped
from lifespanlab.engine.reading.fields import PERIOD, recognise
from lifespanlab.engine.reading.layouts import Layout, Rows, text_layouts
from lifespanlab.engine.reading.table import Table, clean, collect, refuse_too_large
from lifespanlab.engine.reading.webpage import is_webpage, webpage_layouts
from lifespanlab.engine.reading.workbook import is_workbook, workbook_layouts

_SEARCHED_ROWS = 100
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?([eE][-+]?\d+)?|NA|NaN|nan")


@dataclass(frozen=True, eq=False)
class Located:
    """`width` counts the header's cells; `ends_abruptly` means that the last line has no line end."""

    table: Table
    width: int
    title: str
    positional: bool
    ragged: bool
    ends_abruptly: bool
    detected: dict[str, str]
    remarks: tuple[str, ...]
    sheets: tuple[str, ...]


@dataclass(frozen=True)
class _Header:
    """`rank` orders candidates: recognised columns first, then bare numbers, then merely the widest row."""

    rank: tuple[int, int]
    layout: Layout
    row: int
    cells: list[str]
    title: str

    @property
    def recognised(self) -> bool:
        return self.rank[0] == 2

    def rows_below(self) -> Rows:
        return dropwhile(lambda row: row[0] <= self.row, self.layout.rows())


def chosen_columns(options: Mapping[str, str]) -> dict[str, str]:
    return {key.removeprefix("column."): value for key, value in options.items() if key.startswith("column.")}


def locate(name: str, content: bytes, options: Mapping[str, str]) -> Located:
    content = unzipped(name, content)
    detected, remarks, text = {}, [], ""
    if is_workbook(content):
        layouts = workbook_layouts(name, content)
    else:
        text, detected["Encoding"], guessed = decode(name, content, options.get("encoding", ""))
        if guessed:
            remarks.append(f"it is not UTF-8 and was read as {detected['Encoding']}; if names look wrong, set encoding")
        if is_webpage(text):
            layouts, text = webpage_layouts(name, text), ""
        else:
            refuse_too_large(name, text.count("\n") - 1)
            layouts = text_layouts(name, text)
    sheets = tuple(layout.sheet for layout in layouts if layout.sheet)
    if sheets and (wanted := options.get("sheet")):
        layouts = [layout for layout in layouts if layout.sheet == wanted]
        if not layouts:
            raise InputError(f"{name} has no sheet '{wanted}', only {listed(sheets)}.")
    candidates = [_realigned(header) for layout in layouts if (header := _best_header(layout, options))]
    if not candidates:
        for _ in layouts[0].rows() if layouts else ():  # lets a damaged file say what is wrong with it
            pass
        raise InputError(f"{name} holds no table.")
    header = max(candidates, key=_merit)
    layout = header.layout
    detected["Format"] = layout.description
    if len(sheets) > 1:
        detected["Sheet"] = layout.sheet
        if not options.get("sheet") and sum(candidate.recognised for candidate in candidates) > 1:
            remarks.append(f"it has several tables of data and only '{layout.sheet}' was read; set sheet for another")
    detected["Header"] = f"row {header.row}" if header.row else "none: a column of ages"
    body = header.rows_below()
    lead = list(islice(body, _SEARCHED_ROWS))
    cells = _with_row_names(header.cells, [row for _, row in lead if any(row)]) if text else header.cells
    table = collect(name, cells, chain(lead, body), text.count("\n") + 1 if text else 50_000)
    if not text:  # a sheet's rows stop at their last cell, so their widths say nothing
        table = replace(table, widths=0 * table.widths)
    abrupt = bool(text) and not text.endswith("\n")
    return Located(
        table, len(cells), header.title, layout.positional, bool(text), abrupt, detected, (*remarks,), sheets
    )


def _realigned(header: _Header) -> _Header:
    realign = header.layout.realign
    return replace(header, layout=realign(header.row)) if realign and header.recognised else header


def _merit(header: _Header) -> tuple[object, ...]:
    """Splitting at spaces breaks headers into words that look like more columns, so the rows must bear it out."""
    trust = min(len(header.cells), 2)
    if header.layout.positional and header.recognised:
        widths: list[int] = []
        with suppress(InputError):
            below = islice(header.rows_below(), _SEARCHED_ROWS)
            widths = [len(cells) for _, cells in below if any(cells)]
        trust = int(widths.count(len(header.cells)) > 0.7 * len(widths))
    # With one column, the right delimiter is the one that leaves none in the header.
    tidy = not header.cells[-1].endswith((",", ";", "|"))
    return header.rank[0], trust if header.recognised else 0, header.rank[1], tidy


def _with_row_names(header: list[str], rows: list[list[str]]) -> list[str]:
    """R's write.table gives the column of row numbers no title."""
    numbered = [row[0].strip() for row in rows] == [str(number + 1) for number in range(len(rows))]
    return ["", *header] if len(rows) > 2 and numbered and all(len(row) > len(header) for row in rows) else header


def _best_header(layout: Layout, options: Mapping[str, str]) -> _Header | None:
    rows: list[tuple[int, list[str]]] = []
    with suppress(InputError):  # the wrong delimiter can make quotes look unbalanced
        for number, cells in islice(layout.rows(), _SEARCHED_ROWS):
            cells = [clean(cell[:200]) for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append((number, cells))
    best = None
    for position, (number, cells) in enumerate(rows):
        found = recognise(cells, options.get("kind", ""), chosen_columns(options))
        below = [row for _, row in rows[position + 1 : position + 12]]
        if found and _heads(cells, below, layout.positional):
            rank = 2, len(found[1]) + sum(bool(PERIOD.fullmatch(cell)) for cell in cells) * (found[0] == "populations")
        else:
            rank = 0, 0 if layout.positional else len(cells)
        if best is None or rank > best.rank:
            title = " ".join(cell for _, above in rows[:position] for cell in above if cell)
            best = _Header(rank, layout, number, cells, title)
    bare = len(rows) > 2 and all(len(cells) == 1 and _NUMBER.fullmatch(cells[0]) for _, cells in rows[1:])
    if best and best.rank[0] == 0 and bare:
        headed = not _NUMBER.fullmatch(rows[0][1][0])
        return _Header((1, 0), layout, rows[0][0] if headed else 0, ["age"], "")
    return best


def _heads(cells: list[str], below: list[list[str]], positional: bool) -> bool:
    """A title that happens to hold the word "age" is no header: the rows under it do not have its width."""
    fitting = [len(row) >= len(cells) / 2 if positional else len(row) > 1 or len(cells) == 1 for row in below]
    return not below or sum(fitting) >= len(below) / 2
