"""What life tables and counts of deaths share: rows keyed by a year and a group of ages."""

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.reading.columns import Column
from lifespanlab.engine.reading.shapes.repeats import key_codes
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.ages import age_span, group_start, is_all_ages, period_start


def years_and_ages(sheet: Sheet) -> tuple[Array, Array]:
    """Each row's year, 0 if the table has none, and first age. Rows that only repeat others are skipped."""
    _skip_redundant_rows(sheet)
    ages = sheet.numbers("age", required=True, small=True, rewrite=group_start)
    years = sheet.numbers("year", required=True, whole=True, rewrite=period_start) if sheet.has("year") else 0 * ages
    sheet.reject("age", (ages < 0) | (ages > 200) | (np.nan_to_num(ages, posinf=0) % 1 != 0), "is not a whole age")
    sheet.reject("year", (years < 0) | (years > 9999), "is not a year")
    sheet.stop_on_errors()
    repeated = pd.Series(_row_keys(sheet)).duplicated().to_numpy()
    sheet.flag("error", repeated, "this year and age appear earlier in the table")
    return years, ages


def _row_keys(sheet: Sheet) -> Array:
    keys: list[Column] = [sheet.column("age").rewritten(group_start), sheet.column("year").rewritten(period_start)]
    return key_codes(keys + [sheet.column(field).rewritten(str) for field in ("population", "sex") if sheet.has(field)])


def _skip_redundant_rows(sheet: Sheet) -> None:
    sheet.skip("note", sheet.column("age").map(is_all_ages, bool), "this row is for all ages together, and was skipped")
    years = sheet.column("year")
    after = {text[:-1] for text in years.values if text.endswith("+")}
    if after:
        before = years.map(lambda text: text.endswith("-") and text[:-1] in after, bool)
        for year in sorted({years[at][:-1] for at in np.flatnonzero(before).tolist()}):
            sheet.remark("note", f"the territory changed in {year}, and the rows for after the change were read")
        sheet.table = sheet.table.take(~before)
    is_open = sheet.column("age").map(lambda text: (age_span(text) or (0, 0))[1] == np.inf, bool)
    spans = list(filter(None, map(age_span, sheet.column("age").values)))
    if {first for first, end in spans if end == np.inf} & {first for first, end in spans if end < np.inf}:
        keys = _row_keys(sheet)
        covered = is_open & np.isin(keys, keys[~is_open])
        sheet.skip("note", covered, "this open group of ages is also given age by age, and was skipped")
