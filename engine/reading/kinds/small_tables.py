"""Yearly birth counts and sampling windows."""

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.counts import BASES, BirthCounts, RegisteredDeaths
from lifespanlab.engine.datasets.people import Span, Windows
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.reading.sheet import Sheet


def read_births(sheet: Sheet) -> BirthCounts:
    years, counts = (sheet.numbers(field, required=True, whole=True) for field in ("year", "births"))
    sheet.reject("births", (counts <= 0) | np.isinf(counts), "is not a positive count")
    sheet.reject("year", pd.Series(years).duplicated().to_numpy() | np.isinf(years), "is not a new year")
    if len(sheet) < 3:
        sheet.remark("error", "a trend in births needs at least three years")
    sheet.stop_on_errors()
    order = np.argsort(years)
    return BirthCounts(sheet.name, years[order], counts[order])


def read_windows(sheet: Sheet) -> Windows:
    countries = pd.Series(sheet.text("country")).str.upper()
    sheet.reject("country", (countries.duplicated() | (countries == "")).to_numpy(), "is blank or appears twice")
    spans: list[list[Span]] = []
    for age in (110, 105):
        first, last = (sheet.numbers(f"{end}_{age}", whole=True) for end in ("from", "to"))
        usable = (first >= 1000) & (first <= last) & (last <= 3000)
        faulty = ~usable & ~(np.isnan(first) & np.isnan(last))
        sheet.flag("error", faulty, f"the window from age {age} needs a first year and a last year, in that order")
        spans.append([(int(a), int(b)) if given else None for a, b, given in zip(first, last, usable, strict=True)])
    sheet.stop_on_errors()
    return Windows(sheet.name, dict(zip(countries, zip(*spans, strict=True), strict=True)))


def read_registered_deaths(sheet: Sheet) -> RegisteredDeaths:
    numbers = {
        field: sheet.numbers(field, required=True, whole=True) for field in ("first_year", "last_year", "deaths")
    }
    periods = pd.DataFrame({"country": sheet.text("country"), **numbers})
    sheet.reject("country", (periods["country"] == "").to_numpy(), "is blank")
    for field in ("first_year", "last_year"):
        years = numbers[field]
        sheet.reject(field, (years < 1000) | (years > 3000) | (np.nan_to_num(years, posinf=0) % 1 > 0), "is not a year")
    sheet.reject("last_year", numbers["last_year"] < numbers["first_year"], "is before the first year")
    sheet.reject("deaths", (numbers["deaths"] < 0) | np.isinf(numbers["deaths"]), "is not a count")
    if sheet.has("basis"):
        periods["basis"] = sheet.column("basis").map(lambda text: text.casefold() or BASES[0])
        sheet.reject("basis", ~periods["basis"].isin(BASES).to_numpy(), f"is not one of {listed(BASES)}")
    series = ["country", "basis"] if sheet.has("basis") else ["country"]
    ordered = periods.sort_values([*series, "first_year"])
    overlapping = ordered["first_year"] <= ordered.groupby(series)["last_year"].shift()
    sheet.flag("error", overlapping.sort_index().to_numpy(), "this period overlaps another of the same country")
    sheet.stop_on_errors()
    sheet.detected["Deaths"] = f"{periods['deaths'].sum():,.0f} in {periods['country'].nunique()} countries"
    return RegisteredDeaths(sheet.name, periods.astype({"first_year": int, "last_year": int}))
