"""All that the Data tab shows of one source, worked out on the engine thread."""

from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.kinds import KIND_TITLES
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.reading.marking.cells import FileCells, SheetCells, file_cells
from lifespanlab.engine.reading.marking.glossary import Glossary, glossary_of
from lifespanlab.engine.reading.marking.marked import marked_sheet, marks_on
from lifespanlab.engine.reading.marking.marks import Marks, has_marks
from lifespanlab.engine.reading.marking.recalling import template_of
from lifespanlab.engine.reading.marking.suggesting import suggest
from lifespanlab.engine.reading.options import edited_cells
from lifespanlab.engine.reading.reader import Reading, read
from lifespanlab.engine.reading.sheet import Log, Problem
from lifespanlab.engine.workspace.sources import Source
from lifespanlab.gui.data import templates


class Origin(Enum):
    """Where the marks on view come from."""

    USER = auto()
    DETECTED = auto()  # they show how the file was read without marks
    SUGGESTED = auto()  # the file was refused, and they are a guess
    RECALLED = auto()  # the file was refused, and they are those of an earlier file with its header


@dataclass(eq=False)
class Previews:
    """`options` has the marks on view, and `reading` is what they give. `cells` is None if no sheet could be opened.

    Holding `file` keeps it parsed from one mark to the next.
    """

    source: Source
    reading: Reading
    options: dict[str, str]
    origin: Origin = Origin.USER
    offer: templates.Offer | None = None
    file: FileCells | None = None
    cells: SheetCells | None = None
    marks: Marks = field(default_factory=Marks)
    glossary: Glossary = field(default_factory=lambda: Glossary({}, {}, [], {}))
    row_numbers: Array = field(default_factory=lambda: np.zeros(0, dtype=int))
    edited_rows: dict[int, list[str]] = field(default_factory=dict)
    severities: dict[int, str] = field(default_factory=dict)
    frames: tuple[pd.DataFrame, ...] = ()

    def row(self, number: int) -> list[str]:
        """The cells of a row, with the user's edits."""
        assert self.cells
        return self.edited_rows.get(number) or self.cells.row(number)


def previews_of(source: Source) -> Previews:
    checkpoint()  # waits while the Data tab is being painted
    previews = Previews(source, source.reading, dict(source.options))
    with suppress(InputError):  # the reading has the same error, and shows it
        _add_grid(previews)
    reading = previews.reading
    faults = [each for each in reading.problems if each.part in ("", reading.part) and each.severity != "note"]
    previews.severities = {row: each.severity for each in reversed(faults) for row in each.rows}
    previews.frames = _frames(source, previews.reading)
    return previews


def _add_grid(previews: Previews) -> None:
    source = previews.source
    previews.file = file = file_cells(source.name, source.content, source.options)
    if not has_marks(source.options):
        _propose_marks(previews, file)
    options = previews.options
    cells = file.sheet(options.get("sheet", ""), options.get("separator", ""))
    previews.edited_rows = _edited_rows(source, cells.width)
    previews.row_numbers = np.union1d(cells.numbers, list(previews.edited_rows)).astype(int)
    previews.cells = cells
    previews.marks = marks = marks_on(cells, options)
    if not (marks.columns and marks.columns[-1].last >= cells.width):
        names = [each.grid.part for each in file.sheets(cells.separator) if each.has_data] if marks.sheets else []
        previews.glossary = glossary_of(marked_sheet(cells, marks, options, Log()), names)
    if has_marks(source.options) and source.kind and (template := template_of(cells, source.sha256, options)):
        templates.remember(template)


def _propose_marks(previews: Previews, file: FileCells) -> None:
    source, refused = previews.source, previews.source.reading.error is not None
    previews.offer = templates.offer_for(source)
    if refused and previews.offer and source.options.keys() <= {"encoding"}:
        previews.origin, previews.options = Origin.RECALLED, {**source.options, **previews.offer.options}
    else:
        previews.origin = Origin.SUGGESTED if refused else Origin.DETECTED
        previews.options = suggest(file, source.options)
    if refused and has_marks(previews.options):
        previews.reading = read(source.name, source.content, previews.options)


def _edited_rows(source: Source, width: int) -> dict[int, list[str]]:
    if not (table := source.reading.table):
        return {}
    edited = np.flatnonzero(np.isin(table.rows, [row for row, _ in edited_cells(source.options)]))
    return {int(table.rows[at]): [*table.cells(at), *[""] * width][:width] for at in edited.tolist()}


def _frames(source: Source, reading: Reading) -> tuple[pd.DataFrame, ...]:
    """What was read, the problems, and what was detected."""
    problems = pd.DataFrame(
        [(p.row or np.nan, p.severity, _described(p)) for p in reading.problems],
        columns=["Row", "Severity", "Problem"],
    )
    facts = {"Kind": KIND_TITLES.get(reading.kind, "not recognised"), **reading.detected, "SHA-256": source.sha256}
    as_read = reading.dataset.frame() if reading.dataset else pd.DataFrame({"Nothing is read yet": []})
    return as_read, problems, pd.DataFrame(facts.items(), columns=["Property", "Detected"])


def _described(problem: Problem) -> str:
    return f"Sheet {problem.part}: " * bool(problem.part) + problem.explanation
