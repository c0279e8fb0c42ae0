"""Deaths or exposures by year, age and sex, as in the HMD's Deaths_1x1 and Exposures_1x1."""

import re
from pathlib import PurePath
from typing import Literal

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.counts import CountTable, DeathCounts
from lifespanlab.engine.reading.life_tables import group_start
from lifespanlab.engine.reading.sheet import Sheet

_HMD_TITLE = re.compile(r"(?P<place>.+?),? +(?P<measure>Deaths|Exposures?)( to risk)? \(")
_HMD_NAME = re.compile(r"(?:(?P<place>\w+)\.)?(?P<measure>Deaths|Exposures)_\d")


def holds_counts(sheet: Sheet) -> bool:
    return sheet.has("female", "male") and bool(_HMD_TITLE.match(sheet.title) or _HMD_NAME.match(sheet.name))


def read_death_counts(sheet: Sheet) -> DeathCounts:
    ages = sheet.numbers("age", required=True, small=True, rewrite=group_start)
    years = sheet.numbers("year", required=True, whole=True, rewrite=group_start)
    counts = {sex: sheet.numbers(sex) for sex in ("female", "male", "total")}
    for sex, values in counts.items():
        sheet.reject(sex, (values < 0) | np.isinf(values), "is not a count")
    repeated = pd.DataFrame({"year": years, "age": ages}).duplicated().to_numpy()
    sheet.flag("error", repeated, "this year and age appear earlier in the table")
    sheet.stop_on_errors()
    if not sheet.has("total"):
        counts["total"] = counts["female"] + counts["male"]
    (all_years, row), (all_ages, column) = (np.unique(key, return_inverse=True) for key in (years, ages))
    by_sex = {sex: np.full((len(all_years), len(all_ages)), np.nan) for sex in counts}
    for sex, values in counts.items():
        by_sex[sex][row, column] = values
    found = _HMD_TITLE.match(sheet.title) or _HMD_NAME.match(sheet.name)
    place = (found and found["place"]) or PurePath(sheet.name).stem
    place = place.removeprefix("The ").replace("United States of America", "United States")
    measure: Literal["deaths", "exposures"] = "exposures" if found and found["measure"] != "Deaths" else "deaths"
    if found:
        sheet.detected["Publisher"] = "Human Mortality Database"
    sheet.detected["Counts"] = f"{measure} of {place}, {all_years[0]:.0f} to {all_years[-1]:.0f}"
    return DeathCounts(sheet.name, (CountTable(place, measure, all_years, all_ages, by_sex),))
