"""Blocks one under another: a row that holds only a label, or a key given once, holds for the rows that follow."""

import re

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.reading.columns import Column, NumberColumn
from lifespanlab.engine.reading.fields import is_titled
from lifespanlab.engine.reading.shapes.plan import Plan
from lifespanlab.engine.reading.shapes.top_rows import numbers_the_columns, trimmed
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.ages import age_span, is_all_ages, period_of
from lifespanlab.engine.reading.values.labels import labels_in
from lifespanlab.engine.reading.values.numbers import is_number

# More rows than this without an age are a fault of the file, and are left to be reported as one.
_MOST_LABELS = 50_000
_WORDS = re.compile(r"^(?!#\S+$).*[^\W\d_]{2}")


# For a field, the row numbers at which its label changes, each with the new label. Row 0 has that of the title.
Sections = dict[str, dict[int, str]]


def take_sections(sheet: Sheet, plan: Plan, first_title: str) -> Sections:
    """Skip the rows that are no data, and give what they say."""
    ages = _ages(sheet, plan)
    for position in range(min(len(plan.header_rows), len(sheet))):
        if numbers_the_columns(trimmed(sheet.table.cells(position))):
            ages[position] = np.nan
    data = np.flatnonzero(np.isfinite(ages))
    others = np.flatnonzero(np.isnan(ages))
    if not len(data) or len(others) > _MOST_LABELS:
        return {}
    skipped = np.zeros(len(sheet), dtype=bool)
    sections = {"sex": {0: sheet.caption.sex}, "year": {0: sheet.caption.year}, "group": {0: first_title}}
    for position in others.tolist():
        cells = trimmed(sheet.table.cells(position))
        text, following = " ".join(dict.fromkeys(filter(None, cells))), int(np.searchsorted(data, position))
        if cells in plan.header_rows:
            skipped[position] = True
        elif _is_label(cells, text, plan, following == len(data)):
            skipped[position] = True
            if following < len(data) and (not following or ages[data[following]] <= ages[data[following - 1]]):
                said = labels_in(text, plan.counts)
                for field, label in {"sex": said.sex, "year": said.year, "group": "" if said else text}.items():
                    if label and not sheet.has(field):
                        sections[field][int(sheet.table.rows[position])] = label
    sheet.skip("note", skipped, "this row is a heading, units or a note, and not data")
    return {field: labels for field, labels in sections.items() if len(labels) > 1}


def label_sections(sheet: Sheet, sections: Sections) -> bool:
    """True if the labels part several blocks."""
    for field, labels in sections.items():
        latest = np.searchsorted(list(labels), sheet.table.rows) - 1
        sheet.set_column(field, Column.distinct(latest, labels.values()))
    return any(len(sheet.column(field).raw) > 1 for field in sections)


def _ages(sheet: Sheet, plan: Plan) -> Array:
    """A row's age, or NaN if it has none. Where ages run across, any row with a number has them all."""
    columns = sheet.table.columns
    if "age" not in plan.keys:
        return np.where(
            np.any([columns[series.index].map(is_number, bool) for series in plan.series], axis=0), 0, np.nan
        )
    starts = [columns[at].map(lambda text: (age_span(text) or (np.nan,))[0], float) for at in plan.keys["age"]]
    return np.fmin.reduce(starts)


def _is_label(cells: list[str], text: str, plan: Plan, is_last: bool) -> bool:
    """A row with words in several columns of numbers is a different header, which must not pass unseen."""
    if text in cells:
        return bool(period_of(text) or labels_in(text).sex or _WORDS.search(text))
    under_numbers = [cells[series.index] for series in plan.series if series.index < len(cells)]
    return not is_last and not any(under_numbers) and bool(_WORDS.search(text))


def skip_subtotals(sheet: Sheet) -> None:
    """CDC WONDER writes "Total" in a column of notes, and leaves blank the keys that the row sums over."""
    notes = [column for title, column in zip(sheet.table.headers, sheet.table.columns, strict=True) if _is_notes(title)]
    for column in notes[:1]:
        sheet.skip("note", column.map(is_all_ages, bool), "this row is a total of others, and was skipped")


def _is_notes(title: str) -> bool:
    return is_titled(title, "note", "notes")


def fill_keys_down(sheet: Sheet) -> None:
    """A year, sex or place that is printed only on the first of its rows."""
    for field in ("population", "sex", "year", "indicator"):
        column = sheet.column(field)
        if not sheet.has(field) or isinstance(column, NumberColumn):
            continue
        given = column.map(bool, bool)
        if given[0] and given.mean() <= 0.5:
            sheet.set_column(field, column.take(np.maximum.accumulate(np.arange(len(sheet)) * given)))
            sheet.remark("note", f"each blank under {sheet.header(field)} was taken to repeat the cell above it")
