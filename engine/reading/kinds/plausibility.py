"""Checks of sense on the columns as a whole: they catch the misreadings that no single cell shows."""

import numpy as np

from lifespanlab.engine.reading.columns import Column
from lifespanlab.engine.reading.fields import FIELDS, is_titled, spellings
from lifespanlab.engine.reading.kinds.status import state_of
from lifespanlab.engine.reading.options import COUNTS, MEASURES
from lifespanlab.engine.reading.shapes.top_rows import numbers_the_rows
from lifespanlab.engine.reading.sheet import Severity, Sheet
from lifespanlab.engine.reading.values.ages import age_span
from lifespanlab.engine.reading.vocabulary import mentioned

# For these, a second column under another name says the same thing or the opposite. For a country or an age it may
# well say something else, such as the country of birth or the age in other units.
_SINGLE_FACTS = ("sex", "born", "died", "dead", "alive", "count", "entry", "ltrunc", "rtrunc")
_HARMLESS = ("name", "id", "note", "country", "validated", "indicator", "value", "group", "ax")
_QUANTITIES = (*MEASURES, *COUNTS, "value", "count", "age_in_days")
_SAMPLED_ROWS = 50
# So many ages in even steps, or equally often each, are not those of people.
_FEWEST_EXACT_STEPS, _FEWEST_STEPS, _FEWEST_EQUAL_AGES = 4, 8, 15


def check_columns(sheet: Sheet, kind: str) -> None:
    """Refuse row numbers as a measure. Warn of two columns that claim one field, and of an unused one that matters."""
    table, people = sheet.table, kind in ("lifetimes", "titleholders")
    for field in sheet.mapping.keys() & set(_QUANTITIES):
        if numbers_the_rows([sheet.column(field)[at] for at in range(min(len(sheet), _SAMPLED_ROWS))]):
            sheet.fail(f"the column {sheet.header(field)} only numbers the rows, so it cannot be {field}")
    fields = [field for field in sheet.mapping if field in FIELDS[kind] and field not in _HARMLESS]
    for index, (title, column) in enumerate(zip(table.headers, table.columns, strict=True)):
        if not title or index in sheet.mapping.values() or index in sheet.replaced:
            continue
        for field in fields:
            if _claims(sheet, title, field, people) and (column.map(str) != sheet.column(field).map(str)).any():
                sheet.remark(
                    "warning",
                    f"two columns could be {field}, and differ: '{sheet.header(field)}' (#{sheet.mapping[field] + 1}) "
                    f"was read and '{title}' (#{index + 1}) was not; set column.{field} to choose",
                )
                break
        else:
            if people and _seems_to_matter(sheet, title, column) and len(column.raw) > 1:
                sheet.remark(
                    "warning",
                    f"the column '{title}' was not used; if it holds ages at entry, a status, counts or who is "
                    "validated, set column.entry, column.dead, column.alive, column.count or column.validated to it",
                )


def _claims(sheet: Sheet, title: str, field: str, people: bool) -> bool:
    if f"column.{field}" in sheet.options:
        return False
    if not people:
        return title == sheet.header(field) and (field != "lx" or sheet.table.headers.count(sheet.header("age")) > 1)
    same_title = spellings(title)[0] == spellings(sheet.header(field))[0]
    return same_title or (field in _SINGLE_FACTS and is_titled(title, field))


def _seems_to_matter(sheet: Sheet, title: str, column: Column) -> bool:
    """A column that a field would take is unused only because the user said so."""
    if "kind" in sheet.options or is_titled(title, *_SINGLE_FACTS, "last_known_alive"):
        return False
    says_who_lives = len(column.raw) <= 4 and {"dead", "alive"} <= set(map(state_of, column.values))
    return bool(mentioned("matters", title)) or (says_who_lives and not sheet.has("died"))


def refuse_table_by_age(sheet: Sheet) -> None:
    """A table with a row for each age has a column of ages too, but nobody died at them."""
    severity: Severity = "warning" if "kind" in sheet.options else "error"
    unused = [title for at, title in enumerate(sheet.table.headers) if at not in sheet.mapping.values()]
    if severity == "error" and not sheet.has("born", "died") and any(is_titled(t, "of_life_tables") for t in unused):
        sheet.fail("this looks like a life table, but it has no column lx, qx or mx")
    if sheet.has("count") and any(is_titled(title, "population") for title in unused):
        sheet.remark("warning", "the counts were read as all the deaths of one group, and the population was not used")
    if sheet.has("born", "died") or sheet.has("count") or len(sheet.table.columns) == 1:
        return
    if _has_a_row_for_each_age(sheet) and not (sheet.has("name") and len(sheet.column("name").raw) == len(sheet)):
        sheet.remark(
            severity,
            "there is a row for each age, as in a life table and not a list of people, but no column is known as lx, "
            "qx, mx or a count; mark the columns in the Data tab, or name one with column.qx, column.deaths and so on",
        )
        sheet.stop_on_errors()


def _has_a_row_for_each_age(sheet: Sheet) -> bool:
    column = sheet.column("age")
    if len(column.raw) > 1_000:
        return False
    ages = column.map(lambda text: (age_span(text) or (np.nan,))[0], float)
    if np.isnan(ages).mean() > 0.1:
        return False
    steps = np.diff(ages)
    distinct, counts = np.unique(ages[np.isfinite(ages)], return_counts=True)
    regular = max((steps == step).sum() for step in (1, -1, 5, -5, 10))
    in_steps = regular >= _FEWEST_STEPS and regular > 0.8 * len(steps)
    exactly = regular == len(steps) >= _FEWEST_EXACT_STEPS and len(sheet.mapping) < len(sheet.table.columns)
    evenly = len(distinct) >= _FEWEST_EQUAL_AGES and np.ptp(counts) == 0 and np.ptp(np.diff(distinct)[2:]) == 0
    return bool(in_steps or exactly or evenly)
