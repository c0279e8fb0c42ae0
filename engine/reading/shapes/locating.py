"""Finding the table in a file: its sheets, the way its rows split, and its header."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby, islice

from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.reading.containers.grid import CellGrid
from lifespanlab.engine.reading.shapes.header import Header
from lifespanlab.engine.reading.shapes.headers import find_header
from lifespanlab.engine.reading.shapes.top_rows import SEARCHED_ROWS
from lifespanlab.engine.reading.table import CellTable, collect
from lifespanlab.engine.reading.values.ages import age_span, period_end

_ROWS_OF_A_SHEET = 50_000


@dataclass(frozen=True, eq=False)
class Located:
    """`headers` has one for each sheet to be read."""

    headers: tuple[Header, ...]
    detected: dict[str, str]
    remarks: tuple[str, ...]


def sheet_names(grids: Sequence[CellGrid]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(grid.part for grid in grids if grid.part))


def locate(name: str, grids: Sequence[CellGrid], options: Mapping[str, str]) -> Located:
    sheets = sheet_names(grids)
    if sheets and (wanted := options.get("sheet")):
        grids = [grid for grid in grids if grid.part == wanted]
        if not grids:
            raise InputError(f"{name} has no sheet '{wanted}', only {listed(sheets)}.")
    found = [best for _, ways in groupby(grids, lambda grid: grid.part) if (best := _best(name, list(ways), options))]
    if not found:
        for _ in grids[0].rows() if grids else ():  # lets a damaged file say what is wrong with it
            pass
        raise InputError(f"{name} holds no table.")
    best = max(found, key=_merit)
    if best.kind == "death_counts":
        headers = _finest([header for header in found if header.kind == best.kind])
    else:
        headers = [header for header in found if header is best or _goes_with(header, best)]
    best, grid = headers[0], headers[0].grid
    detected = {"Encoding": grid.encoding} if grid.encoding else {}
    detected["Format"] = grid.description
    remarks = list(dict.fromkeys(remark for header in headers for remark in header.grid.remarks))
    if len(sheets) > 1:
        detected["Sheet"] = listed([header.grid.part for header in headers], 3)
        # Beside life tables, a lone column of ages is part of the notes.
        if sum(header.recognised and (header.rank[1] > 1 or not best.plan) for header in found) > len(headers):
            read = f"'{grid.part}' was" if len(headers) == 1 else f"{len(headers)} were"
            remarks.append(f"it has several tables of data and only {read} read; set sheet for another")
    absent = "none" if best.recognised or "header" in options else "none: a column of ages"
    detected["Header"] = absent if not best.in_file else f"row {best.row}" if best.row else "the names of the columns"
    return Located(tuple(headers), detected, tuple(remarks))


def _best(name: str, ways: Sequence[CellGrid], options: Mapping[str, str]) -> Header | None:
    checkpoint()
    return max(filter(None, (find_header(name, grid, options) for grid in ways)), key=_merit, default=None)


def _goes_with(header: Header, best: Header) -> bool:
    """Whether two sheets are parts of one set of life tables."""

    def sort(each: Header) -> tuple[object, ...]:
        assert each.plan
        return {series.measure for series in each.plan.series}, "indicator" in each.mapping, each.caption.cohort

    return bool(header.plan and best.plan) and header.kind == best.kind and sort(header) == sort(best)


def _finest(counts: list[Header]) -> list[Header]:
    """The HMD's archives hold the same counts in several widths, by period and by cohort, and their raw sources."""

    def coarseness(header: Header) -> tuple[bool, ...]:
        spans = filter(None, map(age_span, header.sample("age")))
        grouped = any(1 < end - first < math.inf for first, end in spans)
        return any(period_end(year) > 0 for year in header.sample("year")), grouped, "triangle" in header.mapping

    titled = [header for header in counts if header.caption.from_hmd]
    finest: dict[tuple[str, str], Header] = {}
    for header in sorted([header for header in titled if not header.caption.cohort] or titled, key=coarseness):
        finest.setdefault((header.caption.place, header.caption.measure), header)
    return [header for header in counts if not titled or any(header is each for each in finest.values())]


def _merit(header: Header) -> tuple[object, ...]:
    """Splitting at spaces breaks headers into words that look like more columns, so the rows must bear it out."""
    trust = min(len(header.cells), 2)
    if header.grid.positional and header.recognised:
        widths: list[int] = []
        with suppress(InputError):
            widths = [len(cells) for _, cells in islice(header.rows_below(), SEARCHED_ROWS) if any(cells)]
        trust = int(widths.count(len(header.cells)) > 0.7 * len(widths))
    # With one column, the right delimiter is the one that leaves none in the header.
    tidy = not header.cells[-1].endswith((",", ";", "|"))
    return header.rank[0], trust if header.recognised else 0, header.rank[1], tidy


def table_under(name: str, header: Header) -> CellTable:
    grid = header.grid
    if grid.ready and header.row == grid.ready.rows[0] - 1:
        return replace(grid.ready, headers=(*header.cells, *grid.ready.headers[len(header.cells) :]))
    table = collect(name, header.cells, header.rows_below(), grid.lines or _ROWS_OF_A_SHEET)
    # A sheet's rows stop at their last cell, so their widths say nothing.
    return table if grid.lines else replace(table, widths=0 * table.widths)
