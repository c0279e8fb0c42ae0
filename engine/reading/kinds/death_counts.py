"""Deaths or exposures by year, age and sex, as in the HMD's Deaths_1x1 and Exposures_1x1."""

from typing import Literal

import numpy as np

from lifespanlab.engine.datasets.counts import CountTable, DeathCounts
from lifespanlab.engine.reading.kinds.by_age import years_and_ages
from lifespanlab.engine.reading.options import SEXES
from lifespanlab.engine.reading.sheet import Sheet


def read_death_counts(sheet: Sheet) -> DeathCounts:
    years, ages = years_and_ages(sheet)
    counts = {sex: sheet.numbers(sex) for sex in SEXES}
    for sex, values in counts.items():
        sheet.reject(sex, (values < 0) | np.isinf(values), "is not a count")
    if len(sheet.column("population").raw) > 1:
        sheet.remark("error", "counts of deaths are read one population to a file")
    sheet.stop_on_errors()
    if not sheet.has("total"):
        counts["total"] = counts["female"] + counts["male"]
    (all_years, row), (all_ages, column) = (np.unique(key, return_inverse=True) for key in (years, ages))
    by_sex = {sex: np.full((len(all_years), len(all_ages)), np.nan) for sex in counts}
    for sex, values in counts.items():
        by_sex[sex][row, column] = values
    caption = sheet.caption
    measure: Literal["deaths", "exposures"] = "exposures" if caption.counts == "exposures" else "deaths"
    if caption.counts:
        sheet.detected["Publisher"] = "Human Mortality Database"
    place = caption.place or sheet.name
    sheet.detected["Counts"] = f"{measure} of {place}, {all_years[0]:.0f} to {all_years[-1]:.0f}"
    return DeathCounts(sheet.name, (CountTable(place, measure, all_years, all_ages, by_sex),))
