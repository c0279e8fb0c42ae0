"""From a file and its marks to the tidy table that a guessed shape would give."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from lifespanlab.engine.datasets.kinds import KIND_TITLES
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.reading.marking.by_age import tidy_by_age
from lifespanlab.engine.reading.marking.cells import FileCells, SheetCells, file_cells
from lifespanlab.engine.reading.marking.lists import fields_of, tidy_list
from lifespanlab.engine.reading.marking.marks import Marks, changed, is_mark, is_replaced_by_marks, letters, parse_marks
from lifespanlab.engine.reading.marking.roles import COHORT, COUNTS, KEYS, NUMBERS, OF_COLUMNS, SKIP, TRIANGLE, role_of
from lifespanlab.engine.reading.marking.rows import MarkedSheet, header_rows
from lifespanlab.engine.reading.marking.titles import column_titles, offset_of, titles_of
from lifespanlab.engine.reading.marking.words import word_in
from lifespanlab.engine.reading.options import chosen_columns, edited_cells
from lifespanlab.engine.reading.sheet import Log, Problem, Sheet
from lifespanlab.engine.reading.values.captions import Caption, caption_of


def marked_sheets(name: str, content: bytes, options: Mapping[str, str], log: Log) -> list[MarkedSheet]:
    """The sheet that was marked and, if the names of the sheets are marked too, the others with its header."""
    if replaced := list(filter(is_replaced_by_marks, options)):
        raise InputError(f"{name}: {listed(replaced)} cannot be given together with marks, which say the same thing.")
    file = file_cells(name, content, options)
    if len(file.sheet_names) > 1 and "sheet" not in options:
        raise InputError(
            f"{name} has the sheets {listed(file.sheet_names)}. Say which is marked, with --read sheet=NAME."
        )
    cells = file.sheet(options.get("sheet", ""), options.get("separator", ""))
    marks = marks_on(cells, options)
    _refuse_marks_outside(name, cells, marks)
    found = _sheets_alike(file, cells, marks, log) if marks.sheets else [(cells, marks)]
    grid = cells.grid
    log.detected |= {"Encoding": grid.encoding} if grid.encoding else {}
    log.detected["Format"] = grid.description
    if len(file.sheet_names) > 1:
        log.detected["Sheet"] = listed([each.grid.part for each, _ in found], 3)
    log.detected["Header"] = f"row {listed(rows)}" if (rows := header_rows(cells, marks)) else "none"
    log.detected["Shape"] = "as marked"
    for remark in grid.remarks:
        log.add(Problem("warning", None, remark))
    return [marked_sheet(each, own, options, log, len(found) > 1) for each, own in found]


def _refuse_marks_outside(name: str, cells: SheetCells, marks: Marks) -> None:
    """Such a mark was meant for another file, or for another way of splitting this one."""
    if marks.columns and marks.columns[-1].last >= cells.width:
        last, marked = letters(cells.width - 1), letters(marks.columns[-1].last)
        raise InputError(f"{name}: column {marked} is marked, but the table ends at column {last}.")
    if marks.rows and marks.rows[-1].first > cells.numbers[-1]:
        raise InputError(
            f"{name}: row {marks.rows[-1].first} is marked, but the table ends at row {cells.numbers[-1]}."
        )


def marks_on(cells: SheetCells, options: Mapping[str, str]) -> Marks:
    """Advice to set `column.FIELD` works beside marks too: it marks a column, or with a blank takes the mark away."""
    marks = parse_marks(cells.name, options)
    columns, titles = marks.columns, column_titles(cells, marks)
    places = {title: at for at, title in enumerate(titles)} | {f"#{at + 1}": at for at in range(cells.width)}
    for field, title in chosen_columns(options).items():
        role = frozenset([role_of(field)])
        columns = tuple(span for span in columns if span.mark.roles != role)
        if title and title not in places:
            raise InputError(f"{cells.name} has no column '{title}', only {listed(list(filter(None, titles)), 8)}.")
        if title:
            columns = changed(columns, places[title], places[title], partial(replace, roles=role))
    return replace(marks, columns=columns)


def _sheets_alike(file: FileCells, cells: SheetCells, marks: Marks, log: Log) -> list[tuple[SheetCells, Marks]]:
    if not (titles := titles_of(cells, marks)):
        raise InputError(f"{file.name}: mark the header rows, so that the sheets with the same header can be found.")
    columns = [at for span in marks.columns if span.mark.roles for at in range(span.first, span.last + 1)]
    found, others = [(cells, marks)], []
    for other in file.sheets(cells.separator):
        checkpoint()
        if other is cells or any(marks.words.get(word_in(key, other.grid.part)) == SKIP for key in marks.sheets.roles):
            continue
        if (offset := offset_of(titles, other, columns)) is None or other.width <= max(columns, default=0):
            others.append(other)
        else:
            found.append((other, marks.moved(offset)))
    for severity, holds_data in (("warning", True), ("note", False)):
        if names := [other.grid.part for other in others if other.has_data == holds_data]:
            log.add(Problem(severity, None, f"these sheets have another header, and were not read: {listed(names)}"))  # type: ignore[arg-type]
    return found


def marked_sheet(
    cells: SheetCells, marks: Marks, options: Mapping[str, str], log: Log, several: bool = False
) -> MarkedSheet:
    """Only the name of the place is taken from the lines above the table. All else must be marked."""
    grid, first_row = cells.grid, min(header_rows(cells, marks), default=0)
    above = [" ".join(filter(None, texts)) for number, texts in cells.top if number < first_row]
    roles = {*marks.words.values(), *marks.table.roles, *(role for span in marks.columns for role in span.mark.roles)}
    found = caption_of(above, grid.part, grid.file, counts=bool(roles & COUNTS.keys()))
    caption = Caption(found.file, found.place, cohort=COHORT in marks.table.roles, from_hmd=found.from_hmd)
    titles = column_titles(cells, marks)
    table = replace(cells.table, headers=(*titles, *[""] * (len(cells.table.columns) - len(titles))))
    marked = MarkedSheet(cells, marks, Sheet(cells.name, table, {}, options, caption, log, grid.part * several))
    marked.sheet.mapping = fields = fields_of(marked)
    # The kinds do not question a column that the user has chosen.
    marked.sheet.options = {**options, **{f"column.{field}": f"#{at + 1}" for field, at in fields.items()}}
    marked.sheet.counts_from_1904 = grid.counts_from_1904
    return marked


def tidy_marked(sheets: list[MarkedSheet]) -> tuple[Sheet, str]:
    """The tidy table, and its kind."""
    first, wanted = sheets[0], sheets[0].sheet.options.get("kind")
    if not first.columns(*NUMBERS) or first.sheet.has("first_year"):
        if len(sheets) > 1:
            first.fail("several sheets are read together only once a column is marked as lx, qx, mx or deaths")
        return tidy_list(first)
    for role in (role for role in OF_COLUMNS if role not in KEYS | NUMBERS | TRIANGLE and first.columns(role)):
        column, numbers = letters(first.columns(role)[0]), letters(first.columns(*NUMBERS)[0])
        first.fail(
            f"column {column} is marked as {role}, which a table of numbers by age (column {numbers}) cannot have"
        )
    for _, field in edited_cells(first.sheet.options):
        if field not in fields_of(first):
            first.fail(f"a cell under {field} cannot be edited, since no single column is marked as {field}")
    sheet, kind = tidy_by_age(sheets)
    if wanted not in (None, kind):
        first.fail(f"it is marked as {KIND_TITLES[kind]}, but its kind is set to {KIND_TITLES[wanted]}")
    return sheet, kind


def options_with(marks: Marks, cells: SheetCells, options: Mapping[str, str]) -> dict[str, str]:
    """A file's options with these marks in place of any others. They name the sheet and separator that were marked."""
    others = {key: value for key, value in options.items() if not (is_mark(key) or is_replaced_by_marks(key))}
    kept = {key: value for key, value in others.items() if not key.startswith("column.")}
    grid = {"sheet": cells.grid.part, "separator": cells.separator}
    return kept | {key: value for key, value in grid.items() if value and marks} | marks.options()
