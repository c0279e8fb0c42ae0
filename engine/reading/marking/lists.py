"""A marked table with one row for each record: a list of people, or one of the small tables."""

from collections.abc import Mapping

import numpy as np

from lifespanlab.engine.datasets.kinds import KIND_TITLES
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.reading.columns import Column, NumberColumn
from lifespanlab.engine.reading.fields import FIELDS, satisfies
from lifespanlab.engine.reading.marking.keys import Keys, having_label
from lifespanlab.engine.reading.marking.marks import letters
from lifespanlab.engine.reading.marking.roles import KEYS, OF_COLUMNS, SKIP, STATES
from lifespanlab.engine.reading.marking.rows import MarkedSheet, keep_data_rows
from lifespanlab.engine.reading.marking.words import (
    fits,
    meanings_of,
    numbers_of_age,
    plain_age,
    plain_date,
    with_months,
    word_in,
)
from lifespanlab.engine.reading.shapes.dated_cells import join_date_parts, split_life_dates
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.calendars import DATE_FIELDS

_FIELDS = {"place": "country", "life_dates": "age"}
_KINDS = ("lifetimes", "births", "windows", "registered_deaths", "trajectories", "populations")
_WHAT_IS_NEEDED = (
    "A life table needs ages with lx, qx or mx, death counts need ages with deaths, "
    "and a list of people needs ages or the dates of birth and death"
)


def fields_of(marked: MarkedSheet) -> dict[str, int]:
    """The column of each field that only one column is marked as."""
    roles = {role: marked.columns(role) for role in OF_COLUMNS}
    return {_FIELDS.get(role, role): columns[0] for role, columns in roles.items() if len(columns) == 1}


def tidy_list(marked: MarkedSheet) -> tuple[Sheet, str]:
    """The table with its fields, and its kind."""
    sheet, kind = marked.sheet, _kind(marked)
    keys = Keys(marked, keep_data_rows(marked))
    _translate(sheet, marked.marks.words)
    for key in ("sex", "place", "year"):
        if _is_given_outside_columns(marked, key) and (labels := keys.of(key, marked.columns(*OF_COLUMNS)[0])):
            sheet.set_column(_FIELDS.get(key, key), labels)
    unwanted = np.any([having_label(sheet.column(field), SKIP) for field in ("sex", "country", "year", "age")], axis=0)
    sheet.skip("note", unwanted, "this row has a word that is marked to be left out")
    if kind in ("lifetimes", "titleholders"):
        _refuse_unmarked_numbers(marked)
        split_life_dates(sheet)
        join_date_parts(sheet)
    return sheet, kind


def _is_given_outside_columns(marked: MarkedSheet, key: str) -> bool:
    marks = [marked.marks.table, marked.marks.sheets, *(span.mark for span in marked.marks.rows)]
    return any(key in mark.roles or mark.label(key) for mark in marks)


def _kind(marked: MarkedSheet) -> str:
    sheet, marks = marked.sheet, marked.marks
    for roles in (*([role] for role in OF_COLUMNS), ["age", "life_dates"]):
        if len(columns := marked.columns(*roles)) > 1 and (roles != ["age"] or sheet.has("born")):
            marked.fail(
                f"columns {listed(list(map(letters, columns)))} are all marked as {' or '.join(roles)}; keep one"
            )
    fields = {**{_FIELDS.get(key, key): 0 for key in KEYS if _is_given_outside_columns(marked, key)}, **sheet.mapping}
    kinds = [sheet.options["kind"]] if "kind" in sheet.options else _KINDS
    # Places under a row of years are a UN table only on request, since the marks may be unfinished.
    titles = sheet.table.headers if "kind" in sheet.options else ()
    possible = [kind for kind in kinds if satisfies(kind, fields, titles)]
    if not (possible and sheet.mapping):
        wanted = f"for {KIND_TITLES[kinds[0]]}" if len(kinds) == 1 else "yet"
        marked.fail(f"the marks are not enough {wanted}. {_WHAT_IS_NEEDED}")
    kind = min(possible, key=lambda kind: len(fields.keys() - FIELDS[kind].keys()))
    if strays := sorted(fields.keys() - FIELDS[kind].keys()):
        marked.fail(f"it is marked as {KIND_TITLES[kind]}, which have no {listed(strays)}. {_WHAT_IS_NEEDED}")
    for span in marks.columns:
        if any(map(span.mark.label, KEYS.keys() - {"measure"})):
            marked.fail(f"column {letters(span.first)} is marked '{span.mark}', but no column of numbers by age is")
    if any(span.mark.age or "age" in span.mark.roles for span in marks.rows) or marks.table.age:
        marked.fail("ages are marked in its rows, but no column is marked as lx, qx, mx or deaths")
    return kind


def _translate(sheet: Sheet, words: Mapping[str, str]) -> None:
    """Write the user's words, and ages and dates in unknown words, as the kinds know them."""
    for field in sheet.mapping.keys() & {*DATE_FIELDS, *STATES, "sex", "country", "age", "year"}:
        column = sheet.column(field)
        if isinstance(column, NumberColumn) and not words:
            continue
        texts = column.values
        if field == "age" and sheet.has("count"):  # counts may be of groups of ages
            new = [label or text for label, text in zip(meanings_of("age", texts, words), texts, strict=True)]
        else:
            new = [_translated(field, text, words) for text in texts]
        if new != texts:
            sheet.set_column(field, Column.distinct(column.codes, new))


def _translated(field: str, text: str, words: Mapping[str, str]) -> str:
    if field in DATE_FIELDS:
        return "" if words.get(text) == "alive" else plain_date(with_months(text, words))
    meaning = words.get(word_in(field, text), "")
    if fits(field, meaning) or (meaning == SKIP and field not in STATES):
        return meaning
    return plain_age(text) if field == "age" else plain_date(text) if field == "year" else text


def _refuse_unmarked_numbers(marked: MarkedSheet) -> None:
    """A life table whose ages alone are marked so far must not pass for a list of people who died at those ages."""
    sheet = marked.sheet
    only_keys = sheet.has("age") and sheet.mapping.keys() <= {"age", "year", "sex", "country"}
    only_keys &= marked.cells.width > 1
    if only_keys and "kind" not in sheet.options and numbers_of_age(sheet.column("age")[0])[:1] == [0]:
        marked.fail("the ages are marked, but no numbers yet; mark a column as lx, qx, mx or deaths")
