"""What life tables and counts of deaths share: rows keyed by a place, a sex, a year and a group of ages."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.reading.columns import Column
from lifespanlab.engine.reading.shapes.repeats import key_codes
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.ages import group_start, is_all_ages, period_start
from lifespanlab.engine.reading.values.numbers import without_footnote

_CALENDAR_YEARS = (1500, 2400)


def skip_summary_rows(sheet: Sheet) -> None:
    """The rows for all ages or all years together, and those for a territory as it was before a change."""
    for field in ("age", "year"):
        cause = f"this row is for all {field}s together, and was skipped"
        sheet.skip("note", sheet.column(field).map(is_all_ages, bool), cause)
    years = sheet.column("year")
    if after := {text[:-1] for text in years.values if text.endswith("+")}:
        before = years.map(lambda text: text.endswith("-") and text[:-1] in after, bool)
        for year in sorted({years[at][:-1] for at in np.flatnonzero(before).tolist()}):
            sheet.remark("note", f"the territory changed in {year}, and the rows for after the change were read")
        sheet.table = sheet.table.take(~before)


def first_ages(sheet: Sheet, rewrite: Callable[[str], str] = group_start) -> Array:
    ages = sheet.numbers("age", required=True, small=True, rewrite=rewrite)
    sheet.reject("age", (ages < 0) | (ages > 200) | (np.nan_to_num(ages, posinf=0) % 1 != 0), "is not a whole age")
    return ages


def first_years(sheet: Sheet) -> Array:
    """0 for a table that has no year."""
    if not sheet.has("year"):
        return np.zeros(len(sheet))
    years = sheet.numbers("year", required=True, whole=True, rewrite=period_start)
    odd = ((years < _CALENDAR_YEARS[0]) & (years != 0)) | (years > _CALENDAR_YEARS[1])
    cause = "is not a calendar year; if the table has no years, say so with --read column.year="
    # Whole numbers may be the years of a simulation. Fractions are something else, such as years left to live.
    if ((years[odd] % 1 != 0) | (years[odd] < 0) | (years[odd] > 9999)).any() or odd.mean() < 0.5:
        sheet.reject("year", odd, cause)
    elif odd.any():
        sheet.remark(
            "warning", f"the numbers under {sheet.header('year')} are no calendar years, but were read as such"
        )
    return years


def refuse_repeated_rows(sheet: Sheet, ages: Column, years: Column) -> None:
    repeated = pd.Series(row_keys(sheet, [ages, years])).duplicated().to_numpy()
    sheet.flag("error", repeated, "this year and age appear earlier in the table")


def row_keys(sheet: Sheet, columns: Sequence[Column]) -> Array:
    others = [sheet.column(field).rewritten(str) for field in ("population", "sex", "triangle") if sheet.has(field)]
    return key_codes([*columns, *others])


def names_under(sheet: Sheet, field: str) -> Column:
    return sheet.column(field).rewritten(lambda text: "" if text == "." else without_footnote(text))


def rows_of_each(*columns: Column) -> dict[tuple[str, ...], Array]:
    """The positions of the rows that share their cells in these columns, in the order of the file."""
    codes = key_codes(columns)
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    return {tuple(column[members[0]] for column in columns): members for members in groups}
