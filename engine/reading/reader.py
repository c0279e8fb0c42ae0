"""The one way in: a file's bytes and reading options to a dataset, with everything noticed on the way."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from lifespanlab.engine.datasets.kinds import KIND_TITLES, AnyDataset
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.reading.containers.opening import open_grids
from lifespanlab.engine.reading.fields import FIELDS, NEEDS, matched
from lifespanlab.engine.reading.kinds.death_counts import read_death_counts
from lifespanlab.engine.reading.kinds.life_tables import read_life_tables
from lifespanlab.engine.reading.kinds.lifetimes import read_lifetimes
from lifespanlab.engine.reading.kinds.people import read_people
from lifespanlab.engine.reading.kinds.plausibility import check_columns, refuse_table_by_age
from lifespanlab.engine.reading.kinds.projections import read_populations, read_trajectories
from lifespanlab.engine.reading.kinds.small_tables import read_births, read_registered_deaths, read_windows
from lifespanlab.engine.reading.kinds.status import tell_status_from_date
from lifespanlab.engine.reading.kinds.titleholders import looks_like_succession, read_titleholders
from lifespanlab.engine.reading.kinds.totals import skip_totals
from lifespanlab.engine.reading.marking.marked import marked_sheets, tidy_marked
from lifespanlab.engine.reading.marking.marks import has_marks
from lifespanlab.engine.reading.options import SHAPES, check_options, chosen_columns, edited_cells, left_out
from lifespanlab.engine.reading.shapes.counts_or_not import other_kinds
from lifespanlab.engine.reading.shapes.header import Header
from lifespanlab.engine.reading.shapes.locating import locate, sheet_names, table_under
from lifespanlab.engine.reading.shapes.tidying import mapping_of, shape_of, tidied
from lifespanlab.engine.reading.sheet import Log, Problem, Sheet
from lifespanlab.engine.reading.table import CellTable

_READERS = {
    "life_tables": read_life_tables,
    "populations": read_populations,
    "trajectories": read_trajectories,
    "births": read_births,
    "windows": read_windows,
    "registered_deaths": read_registered_deaths,
}
NO_SUCCESSION = "these people did not die in the order of their births, so this is not a succession of titleholders"
_QUOTED_WARNINGS = 3


@dataclass(eq=False)
class Reading:
    """Either `dataset` or `error` is set. The rest is filled in as far as reading got, so that it can be put right.

    `table` has the rows as written. Where several sheets were read, it has those of the one named by `part`.
    `other_kinds` are those as which the file can rightly be read too, on request.
    """

    dataset: AnyDataset | None = None
    error: InputError | None = None
    kind: str = ""
    shape: str = ""
    table: CellTable | None = None
    part: str = ""
    mapping: dict[str, int] = field(default_factory=dict)
    sheets: tuple[str, ...] = ()
    other_kinds: tuple[str, ...] = ()
    detected: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    warnings: tuple[str, ...] = ()


def read(name: str, content: bytes, options: Mapping[str, str]) -> Reading:
    reading, log = Reading(), Log()
    try:
        check_options(name, options)
        tidy_sheets = _marked_sheets if has_marks(options) else _tidy_sheets
        reading.dataset = _dataset(tidy_sheets(name, content, dict(options), reading, log), reading)
    except InputError as error:
        reading.error = error.with_traceback(None)
    reading.detected = log.detected
    reading.problems = log.summary()
    warnings = [problem.sentence(name) for problem in reading.problems if problem.severity == "warning"]
    unquoted = len(warnings) - _QUOTED_WARNINGS
    more = [f"{name} has {unquoted:,} more warnings; see the Data tab or inspect."] if unquoted > 0 else []
    reading.warnings = (*warnings[:_QUOTED_WARNINGS], *more)
    return reading


def _marked_sheets(name: str, content: bytes, options: dict[str, str], reading: Reading, log: Log) -> list[Sheet]:
    parts = marked_sheets(name, content, options, log)
    first = parts[0].sheet
    _edit_cells(first)
    reading.table, reading.mapping, reading.part = first.table, first.mapping, first.part
    for part in parts:
        _leave_out_rows(part.sheet)
    sheet, reading.kind = tidy_marked(parts)
    return [sheet]


def _tidy_sheets(name: str, content: bytes, options: dict[str, str], reading: Reading, log: Log) -> list[Sheet]:
    """One, except that the sheets of counts stay apart: an archive of many countries would make too long a table."""
    grids = open_grids(name, content, options)
    reading.sheets = sheet_names(grids)
    located = locate(name, grids, options)
    log.detected |= located.detected
    first, several = located.headers[0], len(located.headers) > 1
    reading.table, reading.part = table_under(name, first), first.grid.part * several
    _recognise(name, first, options, reading, log.detected["Header"])
    reading.other_kinds = () if several or "kind" in options else other_kinds(first)
    for kind in reading.other_kinds:
        log.add(Problem("note", None, f"it can also be read as {KIND_TITLES[kind]}, with kind={kind}"))
    written, counts = reading.table, reading.kind == "death_counts"
    parts: list[tuple[Sheet, Header, CellTable]] = []
    for header in located.headers:
        table = table_under(name, header) if parts else written
        mapping = reading.mapping if not parts else mapping_of(header, options) if counts else header.mapping
        sheet = Sheet(name, table, mapping, options, header.caption, log, header.grid.part * several)
        sheet.counts_from_1904 = header.grid.counts_from_1904
        if not parts:
            for remark in located.remarks:
                log.add(Problem("warning", None, remark))
            _edit_cells(sheet)
            reading.table, reading.mapping = sheet.table, sheet.mapping
        _leave_out_rows(sheet)
        parts.append((sheet, header, table))
    return [tidied([part]) for part in parts] if counts else [tidied(parts)]


def _recognise(name: str, header: Header, options: dict[str, str], reading: Reading, place: str) -> None:
    chosen, wanted, shape = chosen_columns(options), options.get("kind", ""), options.get("shape", "plain")
    reading.kind, reading.shape = header.kind or wanted, shape_of(header, options)
    reading.mapping = mapping_of(header, options) or matched(wanted or "lifetimes", header.cells, chosen)
    present = listed([f"'{title[:30]}'" for title in header.cells if title], 8)
    if shape != "plain" and not (header.plan and (shape != "long" or reading.shape == shape)):
        raise InputError(f"{name} cannot be read as a life table with {SHAPES[shape]}: its columns are {present}.")
    for column, title in chosen.items():
        if title and column in FIELDS[reading.kind or "lifetimes"] and column not in reading.mapping:
            raise InputError(f"{name} has no column '{title}', only {present}.")
    if not header.kind:
        kinds = [wanted] if wanted else ["titleholders", "lifetimes", "life_tables", "death_counts", "trajectories"]
        needs = "; ".join(f"{KIND_TITLES[kind]} need {NEEDS[kind]}" for kind in kinds)
        raise InputError(
            f"{name}{f', {place}' * place.startswith('row')}: the columns {present} were not recognised: {needs}. "
            "Mark them in the Data tab, or with --read column.FIELD=HEADER."
        )


def _edit_cells(sheet: Sheet) -> None:
    if edits := edited_cells(sheet.options):
        for column in sorted({column for _, column in edits} - sheet.mapping.keys()):
            sheet.set_column(column, sheet.column(column))
        sheet.table = sheet.table.with_cells({(row, sheet.mapping[c]): text for (row, c), text in edits.items()})
        sheet.remark("warning", f"edited or added on request: row {listed(sorted({row for row, _ in edits}))}")


def _leave_out_rows(sheet: Sheet) -> None:
    unwanted = np.isin(sheet.table.rows, list(left_out(sheet.options)))
    if unwanted.all():
        raise InputError(f"{sheet.name}: every row is left out.")
    if unwanted.any():
        sheet.remark("warning", f"left out on request: row {listed(sheet.table.rows[unwanted].tolist())}")
        sheet.table = sheet.table.take(~unwanted)


def _dataset(sheets: list[Sheet], reading: Reading) -> AnyDataset:
    sheet = sheets[0]
    guessing = "kind" not in sheet.options
    if reading.kind == "lifetimes":
        tell_status_from_date(sheet)
    for each in sheets:
        check_columns(each, reading.kind)
    if reading.kind == "death_counts":
        return read_death_counts(*sheets)
    if reading.kind in _READERS:
        return _READERS[reading.kind](sheet)  # type: ignore[return-value]
    refuse_table_by_age(sheet)
    if sheet.has("count", "age") and not sheet.has("born", "died"):
        skip_totals(sheet)
    people = read_people(sheet)
    if reading.kind == "titleholders" or (guessing and looks_like_succession(sheet, people)):
        reading.kind = "titleholders"
        return read_titleholders(sheet, people)
    if guessing and people.layout == "list" and sheet.has("born", "died"):
        sheet.remark("note", NO_SUCCESSION)
    return read_lifetimes(sheet, people)
