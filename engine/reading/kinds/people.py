"""Lists of people: the dates and ages that titleholders and individual records share."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR, age_between, day_in_year, day_number, year_of
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.reading.columns import NumberColumn
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.ages import age_span, years_and_days_pattern
from lifespanlab.engine.reading.values.calendars import read_dates
from lifespanlab.engine.reading.values.labels import sexes_of
from lifespanlab.engine.reading.values.numbers import MISSING, tidy
from lifespanlab.engine.reading.vocabulary import simplified

OLDEST_CREDIBLE = 200
# Merged cells that are saved as text leave blanks, more than an odd unknown would.
_MANY_BLANKS = 0.2
_MANY_IN_FUTURE = 0.25
# It is already tomorrow somewhere.
_TIME_ZONES = 1
_LETTERS = {"Females": "F", "Males": "M"}


@dataclass(frozen=True, eq=False)
class People:
    """`frame` has row, name, sex, country, born, died, born_year_only, died_year_only, last_known_alive and age.

    The age runs to death, or for the living to the last day they are known to have been alive, and may be NaN.
    """

    frame: pd.DataFrame
    age_in_days: Array
    layout: str


def layout_of(sheet: Sheet) -> str:
    if simplified(sheet.header("id")) == "idlid":
        return "idl_2024"
    if sheet.has("id", "days_since_birthday"):
        return "idl" if simplified(sheet.header("id")) == "idnumber" else "idl_2016"
    return "list"


def read_people(sheet: Sheet) -> People:
    layout = layout_of(sheet)
    in_days = sheet.numbers("age_in_days", whole=True)
    stated, in_whole_years, tolerance = _stated_ages(sheet, in_days)
    middle = stated + 0.5 * in_whole_years
    dates = read_dates(sheet, middle, tolerance, "" if layout == "list" else "dmy")
    sheet.stop_on_errors()
    born, died, alive = dates["born"].days, dates["died"].days, dates["last_known_alive"].days
    year_only = dates["born"].year_only | dates["died"].year_only
    dated = age_between(born, np.where(np.isnan(died), alive, died))
    check_not_future(sheet, "died", np.where(dates["died"].year_only, day_in_year(year_of(died)), died))
    sheet.flag("error", dated < 0, "the birth comes after the death, or after the last day known alive")
    sheet.flag("error", dated > OLDEST_CREDIBLE, lambda at: f"the dates give an age of {dated[at]:.0f} years")
    sheet.flag(
        "warning",
        np.isfinite(died) & (np.abs(dated - middle) > tolerance + year_only),
        lambda at: f"the dates give an age of {dated[at]:.2f}, but the file states {stated[at]:.6g}",
    )
    sexes = sheet.column("sex")
    letters = np.array([_LETTERS.get(title, "") for title in sexes_of(sexes.values)], dtype=object)[sexes.codes]
    unknown = (letters == "") & ~sexes.map(lambda text: text.casefold() in MISSING, bool)
    sheet.flag("warning", unknown, lambda at: f"'{sexes[at][:20]}' is neither F nor M, so the sex is taken as unknown")
    blank = sexes.map(lambda text: not text, bool)
    if blank.mean() > _MANY_BLANKS and blank.sum() > 2 and not blank[0]:
        cause = f"{blank.sum():,} people have no sex given; if a blank stands for the cell above it, fill it in"
        sheet.remark("warning", cause)
    trust_stated = np.isfinite(stated) & (
        np.isnan(dated) | (year_only & ~in_whole_years) | (layout != "list") | sheet.has("age_upper")
    )
    frame = pd.DataFrame(
        {
            "row": sheet.table.rows,
            "name": sheet.text("name" if sheet.has("name") else "id"),
            "sex": letters,
            "country": sheet.text("country"),
            "born": born,
            "died": died,
            "last_known_alive": np.where(np.isnan(died), alive, np.nan),
            **{f"{name}_year_only": dates[name].year_only for name in ("born", "died")},
            "age": np.where(trust_stated, stated, dated),
        }
    )
    return People(frame, in_days, layout)


def check_not_future(sheet: Sheet, field: str, days: Array) -> None:
    """A few such deaths are slips. Many are a simulation or a projection, which may be meant."""
    future = days > day_number(date.today()) + _TIME_ZONES
    if sheet.has("dead") or sheet.has("alive") or future.mean() > _MANY_IN_FUTURE:
        sheet.flag("warning", future, f"the date under {sheet.header(field)} lies in the future")
    else:
        sheet.reject(field, future, "lies in the future; correct it, or leave the row out")


def _stated_ages(sheet: Sheet, in_days: Array) -> tuple[Array, Array, Array]:
    """The ages as the file gives them, which of them are only completed years, and how far each may be off."""
    column = sheet.column("age")
    days_in_text = np.full(len(sheet), np.nan) if isinstance(column, NumberColumn) else column.map(_days_in_text, float)
    years = sheet.numbers("age", small=True, rewrite=_counted_age if sheet.has("count") else _years_in_text)
    days = np.where(np.isnan(days_in_text), sheet.numbers("days_since_birthday", whole=True), days_in_text)
    sheet.reject("days_since_birthday", np.isnan(days_in_text) & ((days < 0) | (days > 366)), "is not 0 to 366 days")
    sheet.reject("age", np.isinf(years), "is not an age")
    sheet.reject("age_in_days", np.isinf(in_days) | (in_days < 0), "is not an age")
    sheet.stop_on_errors()
    known = years[np.isfinite(years)]
    whole = np.isfinite(years) & np.isnan(days) & bool((known % 1 == 0).all())
    by_days = np.isfinite(in_days) & (np.isnan(years) | whole)
    stated = np.where(by_days, in_days / DAYS_PER_YEAR, years + np.nan_to_num(days) / DAYS_PER_YEAR)
    apart = np.abs(in_days / DAYS_PER_YEAR - years - np.nan_to_num(days) / DAYS_PER_YEAR) > 1.01
    cause = f"{sheet.header('age_in_days')} and {sheet.header('age')} disagree by more than a year"
    sheet.flag("warning", apart, cause)
    coarse = np.allclose(known * 10, np.round(known * 10), rtol=0, atol=1e-6)
    tolerance = np.where(by_days | np.isfinite(days), 0.012, np.where(whole, 0.505, 0.105 if coarse else 0.015))
    return stated, whole & ~by_days, tolerance


def _years_in_text(text: str) -> str:
    found = years_and_days_pattern().fullmatch(text := tidy(text))
    return found[1] if found else text


def _counted_age(text: str) -> str:
    """In a table of counts an age may be a group, such as "110+"."""
    span = age_span(text)
    return str(span[0]) if span else _years_in_text(text)


def _days_in_text(text: str) -> float:
    found = None if text[-1:].isdecimal() else years_and_days_pattern().fullmatch(tidy(text))
    return float(found[2]) if found and found[2] else np.nan
