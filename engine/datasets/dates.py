"""The conventions for dates and ages. In arrays a date is days since 1970, and NaN when missing."""

from datetime import date, timedelta

import numpy as np
import numpy.typing as npt

from lifespanlab.engine.framework.arrays import Array

DAYS_PER_YEAR = 365.25
CALMENT_AGE = 122 + 164 / DAYS_PER_YEAR
SUPERCENTENARIAN_AGE = 110.0
_EPOCH = date(1970, 1, 1)


def day_number(day: date) -> float:
    return float((day - _EPOCH).days)


def to_date(day: float) -> date:
    return _EPOCH + timedelta(days=int(day))


def _calendar(days: npt.ArrayLike) -> Array:
    return np.nan_to_num(np.asarray(days, dtype=float)).astype("int64").astype("datetime64[D]")


def iso_dates(days: Array) -> Array:
    return np.where(np.isnan(days), "", _calendar(days).astype(str))


def year_of(days: npt.ArrayLike) -> Array:
    years = _calendar(days).astype("datetime64[Y]").astype(float) + 1970
    return np.where(np.isnan(np.asarray(days, dtype=float)), np.nan, years)


def day_in_year(years: npt.ArrayLike, month: int | Array = 1, day: int = 1) -> Array:
    """The day number of one calendar day in each of the years."""
    known = np.asarray(years, dtype=float)
    months = ((np.nan_to_num(known) - 1970) * 12 + month - 1).astype("int64").astype("datetime64[M]")
    return np.where(np.isnan(known), np.nan, months.astype("datetime64[D]").astype(float) + day - 1)


def decimal_year(days: npt.ArrayLike) -> Array:
    years = year_of(days)
    first = day_in_year(years)
    return years + (np.asarray(days) - first) / (day_in_year(years + 1) - first)


def date_at(year: float) -> date:
    """The inverse of `decimal_year`, to the nearest day."""
    first, following = day_in_year([np.floor(year), np.floor(year) + 1])
    return to_date(round(first + year % 1 * (following - first)))


def age_between(born: npt.ArrayLike, day: npt.ArrayLike) -> Array:
    """Completed years plus days since the last birthday over 365.25. 29 February falls on 1 March in other years."""
    birth, end = np.broadcast_arrays(np.asarray(born, dtype=float), np.asarray(day, dtype=float))
    month = _calendar(birth).astype("datetime64[M]")
    into_month = _calendar(birth) - month.astype("datetime64[D]")

    def birthday(years: Array) -> Array:
        return ((month + years * np.timedelta64(12, "M")).astype("datetime64[D]") + into_month).astype(float)

    years = np.nan_to_num(year_of(end) - year_of(birth)).astype("int64")
    years = years - (birthday(years) > end)
    return np.where(np.isnan(birth), np.nan, years + (end - birthday(years)) / DAYS_PER_YEAR)
