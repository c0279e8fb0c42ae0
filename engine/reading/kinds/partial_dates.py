"""People with no age and no full dates, whose years of birth and death still put their age within an interval."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.dates import age_between, day_in_year, year_of
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.reading.fields import is_titled
from lifespanlab.engine.reading.sheet import Sheet


def bracket_by_years(sheet: Sheet, frame: pd.DataFrame, upper: Array, living: Array) -> tuple[Array, Array]:
    """Everyone's lowest and highest age. These people's dates go into `frame`."""
    (first_born, last_born), (first_died, last_died) = (_possible_days(sheet, frame, date) for date in ("born", "died"))
    lowest, highest = np.maximum(age_between(last_born, first_died), 0), age_between(first_born, last_died)
    found = frame["age"].isna().to_numpy() & ~living & (highest > 0)
    for date, first in (("born", first_born), ("died", first_died)):
        blank = found & frame[date].isna().to_numpy()
        frame.loc[blank, date], frame.loc[blank, f"{date}_year_only"] = day_in_year(year_of(first[blank]), 7), True
    cause = "only the years or months of birth and death are known, so the age was taken to lie between two bounds"
    sheet.flag("warning", found, cause)
    frame.loc[found, "age"] = lowest[found]
    return frame["age"].to_numpy(), np.where(found, highest, upper)


def _possible_days(sheet: Sheet, frame: pd.DataFrame, date: str) -> tuple[Array, Array]:
    """The first and the last day on which a birth or a death can have fallen."""
    year, month = (_numbers_titled(sheet, f"{date}_{part}") for part in ("year", "month"))
    year = np.where((year > 1000) & (year < 3000), year, np.nan)
    has_month = (month >= 1) & (month <= 12)
    first = day_in_year(year, np.where(has_month, month, 1))
    last = day_in_year(year, np.where(has_month, month, 12) + 1) - 1
    known = frame[date].to_numpy()
    return np.where(np.isnan(known), first, known), np.where(np.isnan(known), last, known)


def _numbers_titled(sheet: Sheet, entry: str) -> Array:
    for at, title in enumerate(sheet.table.headers):
        if is_titled(title, entry):
            return replace(sheet, mapping={entry: at}).parsed(entry, whole=True)[0]
    return np.full(len(sheet), np.nan)
