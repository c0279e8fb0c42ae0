"""The header of a grid: the row whose titles are best understood."""

import re
from collections.abc import Mapping
from dataclasses import replace

from lifespanlab.engine.reading.containers.grid import CellGrid
from lifespanlab.engine.reading.fields import FIELDS, PERIOD, recognise
from lifespanlab.engine.reading.options import MEASURES, SEXES, asks_for_counts, chosen_columns, edited_cells
from lifespanlab.engine.reading.shapes.by_age import plan_of
from lifespanlab.engine.reading.shapes.counts_or_not import may_hold_counts, rather_counts
from lifespanlab.engine.reading.shapes.header import BARE_NUMBERS, RECOGNISED, UNKNOWN, Header
from lifespanlab.engine.reading.shapes.plan import Plan
from lifespanlab.engine.reading.shapes.top_rows import TopRows, top_rows_of, with_keys_apart
from lifespanlab.engine.reading.values.spelling import DateForm, spell

_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?([eE][-+]?\d+)?|NA|NaN|nan")


def find_header(name: str, grid: CellGrid, options: Mapping[str, str]) -> Header | None:
    header = _header_of(name, with_keys_apart(grid), options)
    if not (header and header.recognised and grid.realign):
        return header
    numbered = not header.cells[0]
    if numbered and all(len(cells) == len(header.cells) for number, cells in header.top_rows if number > header.row):
        return header
    aligned = replace(grid, rows=grid.realign(header.row + (not header.in_file)), realign=None)
    again = _header_of(name, aligned, options) if header.plan or numbered else None
    return again if again and (again.plan or numbered) else replace(header, grid=aligned)


def _header_of(name: str, grid: CellGrid, options: Mapping[str, str]) -> Header | None:
    if not (top_rows := top_rows_of(name, grid)):
        return None
    named = _by_titles(grid, top_rows, options)
    if asks_for_counts(options) and not (named and named.kind == "registered_deaths"):
        return _as_counts(grid, top_rows, named, options) or named
    usual = _as_life_tables(grid, top_rows, named, options) or named
    if "kind" in options or options.get("measure") or not may_hold_counts(usual):
        return usual
    counted = _as_counts(grid, top_rows, named, options)
    return counted if counted and rather_counts(counted, usual, named) else usual


def _planned(grid: CellGrid, top_rows: TopRows, plan: Plan) -> Header:
    kind = "death_counts" if plan.counts else "life_tables"
    return Header((RECOGNISED, plan.understood), grid, top_rows, plan.row, plan.titles, kind, plan.mapping, plan)


def _as_life_tables(
    grid: CellGrid, top_rows: TopRows, named: Header | None, options: Mapping[str, str]
) -> Header | None:
    if options.get("kind", "life_tables") != "life_tables" or not _may_be_by_age(named, options):
        return None
    if not (plan := plan_of(top_rows, grid, options)):
        return None
    from_the_un = named and named.kind == "populations" and named.row <= plan.row
    return (
        None
        if named and from_the_un and not _rather_life_tables(named, plan, options)
        else _planned(grid, top_rows, plan)
    )


def _as_counts(grid: CellGrid, top_rows: TopRows, named: Header | None, options: Mapping[str, str]) -> Header | None:
    if _may_be_by_age(named, options) and (plan := plan_of(top_rows, grid, options, counts=True)):
        return _planned(grid, top_rows, plan)
    if _may_be_by_age(named, options) and not asks_for_counts(options):
        return None
    plain = _by_titles(grid, top_rows, {**options, "kind": "death_counts"})
    return plain if plain and plain.kind else None


def _may_be_by_age(named: Header | None, options: Mapping[str, str]) -> bool:
    """Whoever names the row of titles, the columns of numbers or a cell has a plain table in mind."""
    chosen = {field for field, header in chosen_columns(options).items() if header}
    keys = {*FIELDS["life_tables"], "triangle"} - {*MEASURES, *SEXES, "ax"}
    if options.get("shape") == "plain" or "header" in options or edited_cells(options) or chosen - keys:
        return False
    return not (named and (named.kind in ("windows", "trajectories") or {"born", "died"} <= named.mapping.keys()))


def _rather_life_tables(named: Header, plan: Plan, options: Mapping[str, str]) -> bool:
    """The UN's tables are ages by years too, but say neither their sex nor their measure except by their name."""
    if "year" in named.mapping or "country_code" in named.mapping:
        return "shape" in options
    said = any(series.measure for series in plan.series) and not re.search("mx_?[FM]", named.grid.file, re.IGNORECASE)
    return said or bool({"shape", "measure"} & options.keys() or {"sex", "indicator"} & plan.keys.keys())


def _by_titles(grid: CellGrid, top_rows: TopRows, options: Mapping[str, str]) -> Header | None:
    kind, chosen, given = options.get("kind", ""), chosen_columns(options), options.get("header", "")
    best = None
    for position, (number, cells) in enumerate(top_rows[:1] if given == "none" else top_rows):
        if given.isdecimal() and number != int(given):
            continue
        found = recognise(cells, kind, chosen)
        below = [row for _, row in top_rows[position + 1 : position + 12]]
        if found and _heads(cells, below, grid.positional):
            periods = sum(bool(PERIOD.fullmatch(cell)) for cell in cells) * (found[0] == "populations")
            header = Header((RECOGNISED, len(found[1]) + periods), grid, top_rows, number, cells, *found)
        else:
            header = Header((UNKNOWN, 0 if grid.positional else len(cells)), grid, top_rows, number, cells)
        if best is None or header.rank > best.rank:
            best = header
    bare = len(top_rows) > 2 and all(len(cells) == 1 and _NUMBER.fullmatch(cells[0]) for _, cells in top_rows[1:])
    if best and not best.recognised and bare:
        headed = not _NUMBER.fullmatch(top_rows[0][1][0])
        found = recognise(["age"], kind, chosen) or ("", {})
        return Header(
            (BARE_NUMBERS, 0), grid, top_rows, top_rows[0][0] if headed else 0, ["age"], *found, in_file=headed
        )
    if best and (given == "none" or (not given and _is_data(best))):
        return replace(best, row=best.row - 1, cells=[f"#{at + 1}" for at in range(len(best.cells))], in_file=False)
    return best


def _is_data(header: Header) -> bool:
    """Where columns were named by their place, the row taken for their titles may be the first of the data."""
    cells = [
        header.cells[at] for field, at in header.mapping.items() if field in ("born", "died", "age", "age_in_days")
    ]
    return any(spell(cell).form not in (DateForm.BLANK, DateForm.UNREADABLE) for cell in cells)


def _heads(cells: list[str], below: list[list[str]], positional: bool) -> bool:
    """A title that happens to hold the word "age" is no header: the rows under it do not have its width."""
    fitting = [len(row) >= len(cells) / 2 if positional else len(row) > 1 or len(cells) == 1 for row in below]
    return not below or sum(fitting) >= len(below) / 2
