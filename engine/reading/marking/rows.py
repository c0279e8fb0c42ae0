"""Which rows of a marked sheet hold data, and which header rows and headings stand over each of them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NoReturn

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.reading.columns import Column, NumberColumn
from lifespanlab.engine.reading.marking.cells import SheetCells
from lifespanlab.engine.reading.marking.marks import Marks, mark_at
from lifespanlab.engine.reading.marking.roles import KEYS, NUMBERS, OF_COLUMNS, SKIP
from lifespanlab.engine.reading.marking.words import numbers_of_age
from lifespanlab.engine.reading.shapes.top_rows import numbers_the_columns, trimmed
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.numbers import is_number

_DIGIT = re.compile(r"\d")
# In a list of people, a row with no digit under any of these is a heading or a note.
_FACTS = ("born", "died", "life_dates", "age", "age_in_days", "count")
# More rows than this without data are not looked at one by one.
_MOST_HEADINGS = 20_000
# Fewer lines with numbers above a header are part of its title.
_FEWEST_ROWS_OF_A_TABLE = 8


@dataclass(eq=False)
class MarkedSheet:
    """One sheet with its marks. `sheet` has the rows under the header, and takes the problems that are found."""

    cells: SheetCells
    marks: Marks
    sheet: Sheet

    def columns(self, *roles: str) -> list[int]:
        spans = [span for span in self.marks.columns if span.mark.roles & set(roles)]
        return [column for span in spans for column in range(span.first, span.last + 1)]

    def fail(self, cause: str, row: int | None = None) -> NoReturn:
        self.sheet.remark("error", cause, row)
        raise InputError(self.sheet.log.problems[-1].sentence(self.sheet.name))


def header_rows(cells: SheetCells, marks: Marks) -> list[int]:
    """The numbers of the rows marked as header, without the blank ones."""
    spans = [span for span in marks.rows if span.mark.is_header]
    return [n for span in spans for n in cells.numbers[within(cells.numbers, span.first, span.last)].tolist()]


def spanning(texts: Sequence[str]) -> list[str]:
    """A cell of a header row holds for the blanks to its right, and a lone cell for the whole row."""
    filled = set(texts) - {""}
    if len(filled) == 1:
        return [*filled] * len(texts)
    return [texts[at] for at in accumulate((at if text else 0 for at, text in enumerate(texts)), max)]


def within(numbers: Array, first: int, last: int) -> Array:
    return (numbers >= first) & (numbers <= last)


def keep_data_rows(marked: MarkedSheet) -> dict[str, list[int]]:
    """Leave the rows of data in the sheet. Gives, for each key, the rows that say it of the data under them."""
    sheet = marked.sheet
    headers, rows = header_rows(marked.cells, marked.marks), sheet.table.rows
    echoed, skipped = _echoes(marked, headers), _skipped(marked)
    is_header, like_data = np.isin(rows, headers), _looks_like_data(marked) & ~echoed
    if (left_out := skipped & like_data).any():
        sheet.remark("warning", f"left out on request: row {listed(rows[left_out].tolist())}")
    _warn_of_data_in_header(marked, headers)
    titles = rows < min(headers, default=0)
    if (titles & like_data & ~skipped).sum() >= _FEWEST_ROWS_OF_A_TABLE:
        sheet.remark("warning", "the rows above this header were not read, though they look like data", headers[0])
    data = like_data & ~skipped & ~is_header & ~titles
    if not data.any():
        marked.fail("no row under the header has data in the marked columns")
    headings = find_headings(marked, data)
    explained = (
        titles | skipped | is_header | echoed | np.isin(rows, [row for found in headings.values() for row in found])
    )
    _report_other_rows(sheet, ~data & ~explained, data)
    sheet.table = sheet.table.take(data)
    _check_widths(marked, headers)
    return headings


def _warn_of_data_in_header(marked: MarkedSheet, headers: Sequence[int]) -> None:
    columns = marked.columns(*_FACTS, *NUMBERS)
    for number in headers:
        texts = marked.cells.row(number)
        gives_keys = mark_at(marked.marks.rows, number).roles & KEYS.keys()
        has_numbers = all(texts[at][:1].isdecimal() for at in columns) and not numbers_the_columns(trimmed(texts))
        if has_numbers and marked.columns(*_FACTS) and not gives_keys:
            marked.sheet.remark("warning", "this row is marked as header, but looks like data", number)


def likely_data(marked: MarkedSheet) -> Array:
    """Which rows of the sheet hold data, as far as marks that may be unfinished tell."""
    headers, rows = header_rows(marked.cells, marked.marks), marked.sheet.table.rows
    below = (rows > min(headers, default=-1)) & ~np.isin(rows, headers) & ~_skipped(marked) & ~_echoes(marked, headers)
    data = below & _looks_like_data(marked)
    return data if data.any() else below


def _skipped(marked: MarkedSheet) -> Array:
    rows = marked.sheet.table.rows
    skipped = np.zeros(len(rows), dtype=bool)
    for span in marked.marks.rows:
        skipped |= within(rows, span.first, span.last) & (SKIP in span.mark.roles)
    return skipped


def _holds(column: Column, test: Callable[[str], object]) -> Array:
    """Whether each cell passes a test that every number passes."""
    return ~np.isnan(column.numbers) if isinstance(column, NumberColumn) else column.map(lambda t: bool(test(t)), bool)


def _looks_like_data(marked: MarkedSheet) -> Array:
    """A row with an age and garbled numbers is data too, so that it is reported and not passed over."""
    columns, found = marked.sheet.table.columns, np.zeros(len(marked.sheet), dtype=bool)
    if not (numbers := marked.columns(*NUMBERS)):
        for at in marked.columns(*_FACTS) or marked.columns(*OF_COLUMNS):
            found |= _holds(columns[at], _DIGIT.search)
        return found
    aged, filled = found.copy(), found.copy()
    for at in marked.columns("age"):
        aged |= columns[at].map(lambda text: bool(numbers_of_age(text) or text in marked.marks.words), bool)
    for at in numbers:
        found |= _holds(columns[at], is_number)
        if (aged & ~found).any():
            filled |= isinstance(columns[at], NumberColumn) or columns[at].map(bool, bool)
    # Where text is split at spaces, a blank cell moves the numbers of its row to the left.
    if marked.cells.separator in ("gaps", "spaces") and (aged & ~found).any():
        for at in set(range(len(columns))) - set(marked.columns(*KEYS)):
            filled |= _holds(columns[at], is_number)
    return found | (aged & filled)


def _echoes(marked: MarkedSheet, headers: Sequence[int]) -> Array:
    """The rows that have the titles of a header row over the ages, or over the other keys, again."""
    table = marked.sheet.table
    keys = marked.columns("age") or marked.columns(*KEYS) or marked.columns(*_FACTS)
    echoed = np.zeros(len(table.rows), dtype=bool)
    for titles in {tuple(marked.cells.row(number)[at] for at in keys) for number in headers}:
        if any(titles) and not any(title[:1].isdecimal() for title in titles):
            echoed |= np.all([table.columns[at].map(t.__eq__, bool) for at, t in zip(keys, titles, strict=True)], 0)
    return echoed


def find_headings(marked: MarkedSheet, is_data: Array) -> dict[str, list[int]]:
    """A row that gives a key is marked once. Rows laid out like it give the key for the blocks further down."""
    rows, headers = marked.sheet.table.rows, header_rows(marked.cells, marked.marks)
    if not is_data.any():
        return {}
    data, others = rows[is_data], rows[~is_data & ~_skipped(marked) & ~np.isin(rows, headers)]
    cells, roles = marked.cells, {row: mark_at(marked.marks.rows, row).roles & KEYS.keys() for row in headers}
    patterns = [row for row in headers if roles[row] and row < data[0]]
    plain_titles = [cells.row(row) for row in headers if not roles[row]]
    candidates = others[(others > data[0]) & (others < data[-1])][: _MOST_HEADINGS * bool(patterns)]
    waiting: dict[int, list[int]] = {}
    for row in reversed(candidates.tolist()):
        # The rows of a gap are paired with the marked ones from the bottom up, so that a line of title may be missing.
        unpaired = waiting.setdefault(int(np.searchsorted(data, row)), patterns.copy())
        alike = [each for each in unpaired if _layout(cells.row(each)) == _layout(cells.row(row))]
        same = [each for each in alike if _without_digits(cells.row(each)) == _without_digits(cells.row(row))]
        if alike and cells.row(row) not in plain_titles:
            unpaired.remove(pattern := (same or alike)[-1])
            roles[row] = roles[pattern]
    return {key: found for key in KEYS if (found := sorted(row for row in roles if key in roles[row]))}


def _layout(cells: Sequence[str]) -> list[int]:
    """The first two columns that are filled, since a later block may be narrower."""
    return [at for at, cell in enumerate(cells) if cell][:2]


def _without_digits(cells: Sequence[str]) -> str:
    return _DIGIT.sub("", "".join(cells))


def _report_other_rows(sheet: Sheet, others: Array, data: Array) -> None:
    """Between rows of data, a row without any may be a heading that matters, or a broken row."""
    positions = np.flatnonzero(data)
    between = within(np.arange(len(data)), positions[0], positions[-1])

    def cause(position: int) -> str:
        text = " ".join(filter(None, sheet.table.cells(position)))
        return f"'{text[:40]}' has no data in the marked columns, and was skipped"

    sheet.flag("note", others & ~between, cause)
    sheet.flag("warning", others & between, cause)


def _check_widths(marked: MarkedSheet, headers: Sequence[int]) -> None:
    """In text, a row with more or fewer cells than the others has them under the wrong columns."""
    sheet, grid = marked.sheet, marked.cells.grid
    if not marked.cells.separator:
        return
    widths, whole = sheet.table.widths, marked.cells.table
    usual = int(np.bincount(widths.astype(int)).argmax())
    titled = int(whole.widths[np.isin(whole.rows, headers)].max(initial=0))
    if grid.positional:
        cause = (
            f"this row does not have {usual} cells like the others, so they may stand in the wrong columns. "
            "If some are blank, split the text at fixed positions, as with --read separator=positions"
        )
        sheet.flag("error", widths != usual, cause)
    else:
        for column in sheet.table.columns[max(usual, titled) : len(whole.columns)]:
            cause = f"there are more cells than the {max(usual, titled)} of other rows; is a separator unquoted?"
            sheet.flag("error", column.map(bool, bool), cause)
    if grid.ends_abruptly and sheet.table.rows[-1] == whole.rows[-1] and widths[-1] < widths[:-1].min(initial=usual):
        sheet.remark("error", "the file stops in the middle of this row, so it was cut off", int(whole.rows[-1]))
    sheet.stop_on_errors()
