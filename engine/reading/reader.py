"""The one way in: a file's bytes and reading options to a dataset, with everything noticed on the way."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from lifespanlab.engine.datasets.kinds import KIND_TITLES, AnyDataset
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.reading.death_counts import holds_counts, read_death_counts
from lifespanlab.engine.reading.fields import FIELDS, NEEDS, matched, recognise
from lifespanlab.engine.reading.life_tables import read_life_tables
from lifespanlab.engine.reading.lifetimes import read_lifetimes
from lifespanlab.engine.reading.locating import Located, chosen_columns, locate
from lifespanlab.engine.reading.options import check_options, edited_cells, left_out
from lifespanlab.engine.reading.people import read_people
from lifespanlab.engine.reading.projections import read_populations, read_trajectories
from lifespanlab.engine.reading.sheet import Problem, Sheet
from lifespanlab.engine.reading.small_tables import read_births, read_registered_deaths, read_windows
from lifespanlab.engine.reading.table import Table
from lifespanlab.engine.reading.titleholders import looks_like_succession, read_titleholders
from lifespanlab.engine.reading.trimming import trim

_READERS = {
    "life_tables": read_life_tables,
    "populations": read_populations,
    "trajectories": read_trajectories,
    "births": read_births,
    "windows": read_windows,
    "registered_deaths": read_registered_deaths,
    "death_counts": read_death_counts,
}
NO_SUCCESSION = "these people did not die in the order of their births, so this is not a succession of titleholders"
_QUOTED_WARNINGS = 3


@dataclass(eq=False)
class Reading:
    """Either `dataset` or `error` is set. The rest is filled in as far as reading got, so that it can be put right."""

    dataset: AnyDataset | None = None
    error: InputError | None = None
    kind: str = ""
    table: Table | None = None
    mapping: dict[str, int] = field(default_factory=dict)
    sheets: tuple[str, ...] = ()
    detected: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    warnings: tuple[str, ...] = ()


def read(name: str, content: bytes, options: Mapping[str, str]) -> Reading:
    reading, sheet = Reading(), None
    try:
        check_options(name, options)
        located = locate(name, content, options)
        reading.table, reading.sheets, reading.detected = located.table, located.sheets, dict(located.detected)
        sheet = _open_sheet(name, located, options, reading)
        trim(sheet, located)
        reading.dataset = _dataset(sheet, reading)
    except InputError as error:
        reading.error = error.with_traceback(None)
    if sheet is not None:
        reading.detected |= sheet.detected
        reading.problems = sorted(sheet.problems, key=lambda problem: (problem.severity != "error", problem.row or 0))
        warnings = [problem.sentence(name) for problem in reading.problems if problem.severity == "warning"]
        unquoted = sheet.totals["warning"] - _QUOTED_WARNINGS
        more = [f"{name} has {unquoted:,} more warnings; see the Data tab or inspect."] if unquoted > 0 else []
        reading.warnings = (*warnings[:_QUOTED_WARNINGS], *more)
    return reading


def _open_sheet(name: str, located: Located, options: Mapping[str, str], reading: Reading) -> Sheet:
    table, chosen, wanted = located.table, chosen_columns(options), options.get("kind", "")
    found = recognise(table.headers, wanted, chosen)
    reading.kind, reading.mapping = found or (wanted, matched(wanted or "lifetimes", table.headers, chosen))
    present = listed([f"'{header[:30]}'" for header in table.headers if header], 8)
    for column, header in chosen.items():
        if header and column in FIELDS[reading.kind or "lifetimes"] and column not in reading.mapping:
            raise InputError(f"{name} has no column '{header}', only {present}.")
    if found is None:
        kinds = [wanted] if wanted else ["titleholders", "lifetimes", "life_tables", "trajectories"]
        needs = "; ".join(f"{KIND_TITLES[kind]} need {NEEDS[kind]}" for kind in kinds)
        raise InputError(
            f"{name}, {located.detected['Header']}: the columns {present} were not recognised: {needs}. "
            "Name them in the Data tab, or with --read column.FIELD=HEADER."
        )
    if edits := edited_cells(options):
        for column in sorted({column for _, column in edits} - reading.mapping.keys()):
            reading.mapping[column] = len(table.headers)
            table = table.with_column(column)
        table = reading.table = table.with_cells({(row, reading.mapping[c]): v for (row, c), v in edits.items()})
    kept = ~np.isin(table.rows, list(left_out(options)))
    if not kept.any():
        raise InputError(f"{name}: every row is left out.")
    sheet = Sheet(name, table.take(kept), reading.mapping, options, located.title)
    for remark in located.remarks:
        sheet.remark("warning", remark)
    if not kept.all():
        sheet.remark("warning", f"left out on request: row {listed(table.rows[~kept].tolist())}")
    if edits:
        sheet.remark("warning", f"edited or added on request: row {listed(sorted({row for row, _ in edits}))}")
    return sheet


def _dataset(sheet: Sheet, reading: Reading) -> AnyDataset:
    if reading.kind == "life_tables" and "kind" not in sheet.options and holds_counts(sheet):
        reading.kind = "death_counts"
    if reading.kind in _READERS:
        return _READERS[reading.kind](sheet)  # type: ignore[return-value]
    people = read_people(sheet)
    guessing = "kind" not in sheet.options
    if reading.kind == "titleholders" or (guessing and looks_like_succession(sheet, people)):
        reading.kind = "titleholders"
        return read_titleholders(sheet, people)
    if guessing and people.layout == "list" and sheet.has("born", "died"):
        sheet.remark("note", NO_SUCCESSION)
    return read_lifetimes(sheet, people)
