"""Rows that are not data, and rows that are broken."""

import re

import numpy as np

from lifespanlab.engine.reading.columns import NumberColumn
from lifespanlab.engine.reading.shapes.header import Header
from lifespanlab.engine.reading.sheet import Severity, Sheet
from lifespanlab.engine.reading.table import CellTable
from lifespanlab.engine.reading.values.numbers import MISSING

_KEY_FIELDS = ("born", "died", "age", "age_in_days", "year", "from_110", "indicator", "lx", "qx", "mx")
_REMARK = re.compile(
    r"(sources?|notes?|totals?|sum|mean|average|(last )?(updated|modified)|generated|exported|downloaded|copyright)\b"
    r"|[*†©]|#(?!\d+$)|\[\w+\]|```",
    re.IGNORECASE,
)
# What a spreadsheet writes for a failed formula, in any language: a broken value, though it starts like a comment.
_FAILED_FORMULA = re.compile(r"#([A-ZÀ-Þ¡¿/0]+[!?]|N/[AD]|NV)")
_VALUE = re.compile(r"\d")
_PROSE = re.compile(r"[^\W\d]{2,}.* [^\W\d]{2,}")
_RULING = re.compile(r"[-=_:+|\s]{3,}")


def trim(sheet: Sheet, header: Header, read: CellTable) -> None:
    """Drop footers, comments and repeated headers, saying so; then flag rows with too few or too many cells.

    `read` is the table as the file has it, before any correction.
    """
    table = sheet.table
    first = next((column for column in table.columns if any(column.raw)), table.columns[0])
    marked = first.map(lambda text: text.startswith("#") or bool(_RULING.fullmatch(text)), bool)
    repeated = np.ones(len(sheet), dtype=bool)
    # A column of words usually rules out every row, and spares turning the numbers into text.
    for index in sorted(sheet.mapping.values(), key=lambda index: isinstance(table.columns[index], NumberColumn)):
        if not repeated.any():
            break
        repeated &= table.columns[index].map(table.headers[index].__eq__, bool)
    keep = np.ones(len(sheet), dtype=bool)
    for position in np.flatnonzero(marked | repeated).tolist():
        keep[position] = not _is_filler(sheet, position, bool(repeated[position]))
    sheet.flag("note", ~keep, "this row is a comment, a rule or the header again, and was skipped")
    if keep[0] and _is_units(sheet):
        keep[0] = False
        sheet.remark("warning", "this row has no digit, so it was taken for units and skipped", int(table.rows[0]))
    end = len(sheet)
    while end and (not keep[end - 1] or _is_footer(sheet, end - 1, header)):
        end -= 1
    for position in (np.flatnonzero(keep[end:]) + end).tolist():
        text = " ".join(filter(None, table.cells(position)))
        severity: Severity = "note" if _REMARK.match(text) else "warning"
        sheet.remark(severity, f"'{text[:40]}' was taken for a footer and skipped", int(table.rows[position]))
    keep[end:] = False
    if not keep.any():
        sheet.fail("there are no rows of data under the header")
    sheet.table = table.take(keep)
    _check_widths(sheet, header, read)


def _is_units(sheet: Sheet) -> bool:
    """Whether the first row gives units: it has words, but no digit and nobody's name."""
    if len(sheet.table.columns) > 1 and set(sheet.table.cells(0)) <= {"-", "–"}:
        return True
    cells = [cell for cell in sheet.table.cells(0) if cell.casefold() not in MISSING]
    names = [sheet.column(field)[0] for field in ("name", "id") if sheet.column(field)[0] != sheet.header(field)]
    named = any(name[:1].isalpha() for name in names)
    return bool(cells) and not named and not _VALUE.search("".join(cells)) and not _starts_broken(cells)


def _starts_broken(cells: list[str]) -> bool:
    return bool(cells and _FAILED_FORMULA.fullmatch(cells[0]))


def _is_filler(sheet: Sheet, position: int, repeated: bool) -> bool:
    cells = [cell for cell in sheet.table.cells(position) if cell]
    commented = bool(cells) and cells[0].startswith("#") and not _key_values(sheet, position)
    return repeated or (commented and not _starts_broken(cells)) or all(_RULING.fullmatch(cell) for cell in cells)


def _key_values(sheet: Sheet, position: int) -> list[str]:
    cells = [sheet.column(field)[position] for field in _KEY_FIELDS if sheet.has(field)] or sheet.table.cells(position)
    return [cell for cell in cells if _VALUE.search(cell) and (cell[0].isdigit() or not _PROSE.search(cell))]


def _is_footer(sheet: Sheet, position: int, header: Header) -> bool:
    cells = [cell for cell in sheet.table.cells(position) if cell]
    if _starts_broken(cells):
        return False
    dated = sheet.has("born") and sheet.column("born")[position] in _key_values(sheet, position)
    if not cells or (_REMARK.match(cells[0]) and not (dated and len(cells) > len(header.cells) / 2)):
        return True
    sparse = header.grid.positional or len(cells) <= max(len(header.cells) / 2, 1)
    return sparse and not _key_values(sheet, position) and bool(re.search(r"[^\W\d]{4}", " ".join(cells)))


def _check_widths(sheet: Sheet, header: Header, read: CellTable) -> None:
    table, width = sheet.table, max(map(len, header.plan.header_rows if header.plan else [header.cells]))
    if not header.grid.lines:
        return
    spilled = np.zeros(len(sheet), dtype=bool)
    for column in table.columns[width : len(read.columns)]:
        spilled |= column.map(bool, bool)
    usual = np.median(table.widths)
    # A last column with no title is harmless when every row has it and none of the used columns could have split.
    harmless = width > 2 and not header.grid.positional and bool((table.widths == usual).all())
    sheet.flag(
        "error", spilled & (not harmless), f"there are more cells than the header's {width}; is a separator unquoted?"
    )
    short = table.widths < width
    if header.grid.ends_abruptly and int(read.rows[-1]) in table.rows:
        last = int(np.argmax(table.rows == int(read.rows[-1])))
        if (short[last] and short.sum() == 1) or _cut_inside_cell(sheet, last, width - 1):
            sheet.remark("error", "the file stops in the middle of this row, so it was cut off", int(table.rows[last]))
            short[last] = False
    if header.grid.positional:
        sheet.flag("error", short, f"there are fewer cells than the header's {width}, and they do not line up with it")
    elif usual >= width:
        sheet.flag("warning", short, f"there are fewer cells than the header's {width}; the rest were taken as blank")
    sheet.stop_on_errors()


def _cut_inside_cell(sheet: Sheet, position: int, index: int) -> bool:
    """Whether the last cell is shorter than the one length that every other cell of its column has."""
    if index not in sheet.mapping.values():
        return False
    column = sheet.table.columns[index]
    lengths = set(np.delete(column.map(len, int), position).tolist()) - {0}
    cell = column[position]
    if re.fullmatch(r"\d{4}-\d\d-\d", cell):
        return not any(re.fullmatch(r"\d{4}-\d-\d+", value) for value in column.values)
    return len(lengths) == 1 and len(column.raw) > 10 and cell[:1].isdigit() and len(cell) < min(lengths)
