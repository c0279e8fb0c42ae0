"""A marked table of numbers by age, brought to one row for each population, year and age, and a column a measure."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.columns import Column
from lifespanlab.engine.reading.marking.keys import Keys, having_label
from lifespanlab.engine.reading.marking.marks import BASES, letters, mark_at, marks_within
from lifespanlab.engine.reading.marking.roles import (
    COUNTS,
    KEYS,
    MEASURES,
    NUMBERS,
    OF_LIFE_TABLES,
    SKIP,
    THOUSANDS,
    TRIANGLE,
)
from lifespanlab.engine.reading.marking.rows import MarkedSheet, keep_data_rows, within
from lifespanlab.engine.reading.options import SEXES
from lifespanlab.engine.reading.shapes.repeats import key_codes
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.table import CellTable
from lifespanlab.engine.reading.values.numbers import is_missing

_HAVE_BASES = "qx and mx can be per so many, and only counts in thousands"


@dataclass(frozen=True, eq=False)
class _Series:
    """The numbers of one column, each with its keys and its row in the file."""

    marked: MarkedSheet
    column: int
    rows: Array
    keys: Mapping[str, Column]
    numbers: Column


def tidy_by_age(sheets: Sequence[MarkedSheet]) -> tuple[Sheet, str]:
    """The tidy table, and its kind."""
    first, series = sheets[0], list[_Series]()
    for each in (each for marked in sheets for each in _series_of(marked)):
        series.append(each)
        limits.refuse_too_large(first.sheet.name, sum(len(each.rows) for each in series))
    if not series:
        first.fail(f"none of its numbers is marked as {listed(list(MEASURES), 9).replace(' and ', ' or ')}")
    keys = {key: _joined(series, key) for key in KEYS | TRIANGLE if any(key in each.keys for each in series)}
    origins = np.repeat(np.arange(len(series)), [len(each.rows) for each in series])
    rows = np.concatenate([each.rows for each in series])
    _refuse_gaps_and_repeats(series, keys, origins, rows)
    measures = keys.pop("measure")
    kind = _kind(first, set(measures.values), "triangle" in keys)
    _refuse_mixed_measures(first, keys, measures)
    tidy_rows = key_codes(list(keys.values()))
    firsts = np.unique(tidy_rows, return_index=True)[1]
    columns = {key: labels.take(firsts) for key, labels in keys.items()}
    if "sex" in columns:
        columns["sex"] = columns["sex"].rewritten(SEXES.__getitem__)
    numbers = Column.joined([each.numbers for each in series])
    for measure in measures.values:
        chosen, positions = having_label(measures, measure), np.full(len(firsts), -1)
        positions[tidy_rows[chosen]] = np.flatnonzero(chosen)
        columns[measure] = numbers.spread(positions)
    parts = Column.distinct(origins[firsts], [each.marked.sheet.part for each in series]) if len(sheets) > 1 else None
    table = replace(CellTable.of(columns, rows[firsts]), parts=parts)
    mapping = {"population" if role == "place" else role: at for at, role in enumerate(columns)}
    sheet = replace(first.sheet, table=table, mapping=mapping, part="", bases=_bases(series))
    return sheet, kind


def _series_of(marked: MarkedSheet) -> Iterator[_Series]:
    keys, columns = Keys(marked, keep_data_rows(marked)), marked.columns(*NUMBERS)
    table = marked.sheet.table
    is_plain = len(columns) == len({mark_at(marked.marks.columns, column).roles for column in columns})
    for column in columns:
        checkpoint()
        labels = {key: found for key in KEYS if (found := keys.of(key, column))}
        if "age" not in labels:
            marked.fail(f"no age is marked for column {letters(column)}; mark the column or the row that has the ages")
        if "measure" not in labels:
            marked.fail(f"nothing says what the values in column {letters(column)} are; mark which measure they are")
        for at in marked.columns("triangle"):
            labels["triangle"] = table.columns[at]
        # A year of a wide life table may have no numbers at all. Among counts, a dash is 0.
        wanted = ~table.columns[column].map(is_missing, bool)
        if is_plain or COUNTS.keys() & labels["measure"].values:
            wanted |= labels["age"].map(bool, bool)
        for each in labels.values():
            wanted &= ~having_label(each, SKIP)
        if wanted.any():
            taken = {key: each.take(wanted) for key, each in labels.items()}
            yield _Series(marked, column, table.rows[wanted], taken, table.columns[column].take(wanted))


def _joined(series: Sequence[_Series], key: str) -> Column:
    return Column.joined([each.keys.get(key) or Column.constant("", len(each.rows)) for each in series])


def _refuse_gaps_and_repeats(
    series: Sequence[_Series], keys: Mapping[str, Column], origins: Array, rows: Array
) -> None:
    """Every number needs each key that any other has, and no two numbers may have all their keys alike."""
    for key, labels in keys.items():
        for position in np.flatnonzero(having_label(labels, ""))[:1]:
            each = series[origins[position]]
            cause = f"the number in column {letters(each.column)} has no {key}, though others have one"
            each.marked.fail(f"{cause}; give it one, or leave it out", int(rows[position]))
    starts = keys["age"].rewritten(lambda age: age.partition("-")[0])
    codes = key_codes([starts if key == "age" else labels for key, labels in keys.items()])
    for position in np.flatnonzero(pd.Series(codes).duplicated())[:1]:
        earlier = int(np.argmax(codes == codes[position]))
        each, other = series[origins[position]], series[origins[earlier]]
        sheet = f" of the sheet '{other.marked.sheet.part}'" * (other.marked is not each.marked)
        whose = ", ".join(keys[key][position] for key in ("place", "sex", "year") if key in keys)
        each.marked.fail(
            f"the cells {letters(other.column)}{rows[earlier]}{sheet} and {letters(each.column)}{rows[position]} "
            f"both give {keys['measure'][position]} at age {starts[position]}{f' for {whose}' * bool(whose)}; "
            "mark the sex, year or place that tells them apart, correct an age, or leave one out",
            int(rows[position]),
        )


def _refuse_mixed_measures(marked: MarkedSheet, keys: Mapping[str, Column], measures: Column) -> None:
    """All the life tables of a file take their survival from one measure."""
    names = [keys[key] for key in ("place", "sex") if key in keys]
    for measure in [measure for measure in OF_LIFE_TABLES if measure in measures.values][: bool(names)]:
        populations, given = key_codes(names), having_label(measures, measure)
        for lacking in np.flatnonzero(~np.isin(populations, populations[given]))[:1]:
            has, lacks = (" ".join(each[at] for each in names) for at in (int(np.argmax(given)), lacking))
            marked.fail(f"{measure} is marked for {has}, but not for {lacks}; mark the same measure for all")


def _bases(series: Sequence[_Series]) -> dict[str, int]:
    """1,000 for a rate that is marked as per 1,000, and for a count that is marked as in thousands."""
    bases: dict[str, str] = {}
    for each in series:
        marks, measures = each.marked.marks, each.keys["measure"]
        own = mark_at(marks.columns, each.column)
        if own.base and own.label("measure") and not _applies(own.base, own.label("measure")):
            each.marked.fail(f"column {letters(each.column)} is marked '{own}', but only {_HAVE_BASES}")
        for measure in measures.values:
            rows = each.rows[having_label(measures, measure)]
            for span in marks_within(marks.rows, rows.min(), rows.max()):
                said = [mark.base for mark in (marks.table, own, span.mark) if _applies(mark.base, measure)]
                for base in said or [""] if within(rows, span.first, span.last).any() else ():
                    if bases.setdefault(measure, base) != base:
                        units = [unit or "as written" for unit in (bases[measure], base)]
                        each.marked.fail(f"{measure} is marked with two units, '{units[0]}' and '{units[1]}'")
    return {measure: BASES[base] for measure, base in bases.items() if base}


def _applies(base: str, measure: str) -> bool:
    return bool(base) and measure in (COUNTS if base == THOUSANDS else ("qx", "mx"))


def _kind(marked: MarkedSheet, measures: set[str], has_triangles: bool) -> str:
    of_tables, counts = sorted(measures & OF_LIFE_TABLES.keys()), sorted(measures & COUNTS.keys())
    if of_tables and counts:
        marked.fail(
            f"it is marked both as a life table ({listed(of_tables)}) and as counts ({listed(counts)}); "
            "keep one of the two"
        )
    if of_tables and has_triangles:
        marked.fail("only counts can be added up over Lexis triangles, and a life table cannot")
    if of_tables == ["ax"]:
        marked.fail("a life table needs lx, qx or mx as well as ax")
    return "life_tables" if of_tables else "death_counts"
