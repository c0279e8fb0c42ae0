"""Individual records: the IDL in its layouts, lists of supercentenarians, plain columns of ages, and counts by age."""

import re

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR, age_between, day_in_year
from lifespanlab.engine.datasets.people import OTHER_COLUMN, Lifetimes
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.reading.fields import is_titled
from lifespanlab.engine.reading.kinds.partial_dates import bracket_by_years
from lifespanlab.engine.reading.kinds.people import OLDEST_CREDIBLE, People, check_not_future
from lifespanlab.engine.reading.kinds.status import entry_ages, living_of, state_of
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.ages import age_span
from lifespanlab.engine.reading.vocabulary import simplified

BOUNDS = ("ltrunc", "rtrunc", "ltrunc2", "rtrunc2")
_LAYOUT_TITLES = {
    "idl_2024": "IDL, codebook of 2024",
    "idl": "IDL, version 3",
    "idl_2016": "IDL, older layout",
    "list": "list of people",
}
_OLDEST_LIKELY = 135
_PREFIX = re.compile(r"[A-Za-z]{2,3}")
_SEX_LETTERS = {"female": "F", "male": "M"}


def read_lifetimes(sheet: Sheet, people: People) -> Lifetimes:
    frame = people.frame.copy()
    if people.layout in ("idl", "idl_2024"):
        frame["country"] = _idl_countries(sheet) if people.layout == "idl" else frame["country"].str.upper()
        cause = f"this {sheet.header('id')} appears earlier in the file; both rows are used"
        sheet.flag("warning", pd.Series(sheet.column("id").codes).duplicated().to_numpy(), cause)
    living = living_of(sheet, people)
    undated = living & frame["age"].isna().to_numpy() & frame["born"].notna().to_numpy()
    frame.loc[undated, "age"] = age_between(frame["born"][undated], frame["died"].max())
    sheet.flag("warning", undated, "this person is living with no date, so is censored at the file's last death")
    if sheet.has("year") and not sheet.has("died"):
        years = sheet.numbers("year", whole=True)
        frame["died"], frame["died_year_only"] = day_in_year(years, 7), True
        check_not_future(sheet, "year", day_in_year(years))
    bounds, in_days = _bounds(sheet)
    if in_days:
        frame["age"] = _days_lived(sheet, people) / DAYS_PER_YEAR
    age = frame["age"].to_numpy()
    if sheet.has("entry") and not sheet.has("ltrunc"):
        bounds[0] = entry_ages(sheet, age)
    count = sheet.numbers("count", required=True, whole=True) if sheet.has("count") else np.ones(len(sheet))
    sheet.reject("count", (count < 0) | np.isinf(count), "is not a count")
    upper = _upper_ages(sheet, age)
    if (np.isnan(age) & ~living).any():
        age, upper = bracket_by_years(sheet, frame, upper, living)
    sheet.flag("warning", np.isnan(age), "there is no age, so the row was left out")
    if ((age < 0) | (age > OLDEST_CREDIBLE)).any():
        sheet.remark("warning", f"some ages lie outside 0 to {OLDEST_CREDIBLE}; check that they are in years")
    else:
        sheet.flag("warning", age > _OLDEST_LIKELY, lambda at: f"an age of {age[at]:.0f} is far past the record of 122")
    used = np.isfinite(age) & (count > 0)
    if not used.any():
        sheet.remark("error", "no row has an age")
    sheet.stop_on_errors()
    frame = frame.drop(columns="last_known_alive").assign(
        age_upper=np.where(living, np.inf, upper),
        count=count,
        validated=sheet.column("validated").map(_is_validated, bool),
        **dict(zip(BOUNDS, bounds, strict=True)),
        in_days=in_days,
        layout=people.layout,
        **_other_columns(sheet),
    )
    if wanted := _SEX_LETTERS.get(sheet.options.get("sex", "")):
        frame["sex"] = frame["sex"] if sheet.has("sex") else wanted
        used &= (frame["sex"] == wanted).to_numpy()
        if not used.any():
            sheet.fail(f"nobody in it is {sheet.options['sex']}")
        sheet.detected["Sex"] = f"only {sheet.options['sex']}, on request"
    sheet.detected["Layout"] = _LAYOUT_TITLES[people.layout]
    sheet.detected["Records"] = f"{count[used].sum():,.0f}, aged {age[used].min():.1f} to {age[used].max():.1f}"
    grades = [text for text in sheet.column("validated").values if text and not state_of(text)]
    if people.layout == "list" and len(grades) > 1:
        sheet.remark("note", f"{listed(grades)} under {sheet.header('validated')} all count as validated")
    if people.layout == "list" and np.isnan(bounds).all():
        sheet.remark("note", "this list has no known sampling window")
    simulated = any(note.casefold() == "simulated" for note in sheet.column("note").values)
    return Lifetimes(sheet.name, frame[used].reset_index(drop=True), simulated)


def _is_validated(text: str) -> bool:
    return simplified(text) != "sampleout" and state_of(text) != "no"


def _bounds(sheet: Sheet) -> tuple[Array, bool]:
    """The ages of truncation in years, and whether the file gives them in days."""
    bounds = np.array([sheet.numbers(field, whole=sheet.has("age_in_days")) for field in BOUNDS])
    for first in (0, 2):
        sheet.reject(BOUNDS[first + 1], bounds[first + 1] < bounds[first], "is below the left bound")
    sheet.reject("ltrunc2", bounds[2] < bounds[1], "lies inside the first interval")
    if not (bounds[np.isfinite(bounds)] > 10 * OLDEST_CREDIBLE).any():
        return bounds, False
    sheet.detected["Truncation bounds"] = "in days"
    return bounds / DAYS_PER_YEAR, True


def _upper_ages(sheet: Sheet, age: Array) -> Array:
    """The age by which each death had happened. Deaths that are counted by whole age fell somewhere in that year."""
    counted = sheet.has("count") and not (sheet.has("age_upper") or sheet.has("born", "died"))
    if counted and (age[np.isfinite(age)] % 1 == 0).all():
        sheet.remark("warning", "the counts are by whole age, so a death at x was taken to fall between x and x + 1")
        ends = sheet.column("age").map(lambda text: (age_span(text) or (0, np.nan))[1], float)
        return np.where(np.isnan(ends), age + 1, ends)
    upper = sheet.numbers("age_upper", small=True)
    sheet.reject("age_upper", upper < age, "is below the age")
    if sheet.has("age_upper") and not any(map(sheet.has, ("died", "dead", "alive"))):
        cause = f"the blank under {sheet.header('age_upper')} was taken as a death at this age; write inf if living"
        sheet.flag("warning", np.isnan(upper) & np.isfinite(age), cause)
    return np.where(np.isnan(upper), age, upper)


def _other_columns(sheet: Sheet) -> dict[str, Array]:
    used = set(sheet.mapping.values()) | sheet.replaced
    if not is_titled(sheet.header("validated"), "validation"):  # it may have grades, by which people can be compared
        used -= {sheet.mapping["validated"]}
    columns = enumerate(zip(sheet.table.headers, sheet.table.columns, strict=True))
    return {OTHER_COLUMN + header: column.map(str) for at, (header, column) in columns if header and at not in used}


def _idl_countries(sheet: Sheet) -> Array:
    """Sampling windows belong to the country that supplied a record, which need not be the country of death."""
    if sheet.options.get("column.country"):
        return sheet.text("country")
    sheet.mapping.pop("country", None)
    sheet.detected["Country"] = f"the prefix of {sheet.header('id')}"
    countries = sheet.column("id").map(_country_prefix)
    sheet.reject("id", countries == "", "does not start with a country code")
    return countries


def _country_prefix(identifier: str) -> str:
    found = _PREFIX.match(identifier)
    return found[0].upper() if found else ""


def _days_lived(sheet: Sheet, people: People) -> Array:
    frame = people.frame
    if sheet.has("age_in_days"):
        return np.where(np.isnan(people.age_in_days), frame["died"] - frame["born"], people.age_in_days)
    if frame["age"].median() > 10 * OLDEST_CREDIBLE:
        return frame["age"].to_numpy()
    return (frame["died"] - frame["born"]).fillna(frame["age"] * DAYS_PER_YEAR).to_numpy()
