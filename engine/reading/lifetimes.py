"""Individual records: the IDL in both layouts, lists of supercentenarians, and plain columns of ages."""

import re

import numpy as np

from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR, age_between, day_in_year
from lifespanlab.engine.datasets.people import OTHER_COLUMN, Lifetimes
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.reading.fields import simplified
from lifespanlab.engine.reading.people import OLDEST_CREDIBLE, People
from lifespanlab.engine.reading.sheet import Sheet

BOUNDS = ("ltrunc", "rtrunc", "ltrunc2", "rtrunc2")
_LAYOUT_TITLES = {"idl": "IDL, current layout", "idl_2016": "IDL, older layout", "list": "list of people"}
_YES, _NO = {"1", "true", "yes", "y", "t"}, {"0", "false", "no", "n", "f"}
_STATES = {"dead": False, "died": False, "deceased": False, "alive": True, "living": True, "censored": True}
_LIFE_TABLE_HEADERS = {"dx", "ex", "tx", "px", "exposure", "exposures"}
_PREFIX = re.compile(r"[A-Za-z]{2,3}")


def read_lifetimes(sheet: Sheet, people: People) -> Lifetimes:
    if _LIFE_TABLE_HEADERS & {simplified(header) for header in sheet.table.headers} and "kind" not in sheet.options:
        sheet.remark("error", "this looks like a life table, but it has no column lx, qx or mx")
    frame = people.frame.copy()
    if people.layout == "idl":
        frame["country"] = _idl_countries(sheet)
        sheet.flag("warning", _repeated_ids(sheet), "this IDNUMBER appears earlier in the file; both rows are used")
    living = _living(sheet, people)
    undated = living & frame["age"].isna().to_numpy() & frame["born"].notna().to_numpy()
    frame.loc[undated, "age"] = age_between(frame["born"][undated], frame["died"].max())
    sheet.flag("warning", undated, "this person is living with no date, so is censored at the file's last death")
    if sheet.has("year") and not sheet.has("died"):
        frame["died"], frame["died_year_only"] = day_in_year(sheet.numbers("year", whole=True), 7), True
    bounds = np.array([sheet.numbers(field, whole=sheet.has("age_in_days")) for field in BOUNDS])
    in_days = bool((bounds[np.isfinite(bounds)] > 10 * OLDEST_CREDIBLE).any())
    if in_days:
        bounds /= DAYS_PER_YEAR
        frame["age"] = _days_lived(sheet, people) / DAYS_PER_YEAR
        sheet.detected["Truncation bounds"] = "in days"
    age = frame["age"].to_numpy()
    upper = sheet.numbers("age_upper", small=True)
    count = sheet.numbers("count", required=True, whole=True) if sheet.has("count") else np.ones(len(sheet))
    sheet.reject("age_upper", upper < age, "is below the age")
    if sheet.has("age_upper") and not any(map(sheet.has, ("died", "dead", "alive"))):
        cause = f"the blank under {sheet.header('age_upper')} was taken as a death at this age; write inf if living"
        sheet.flag("warning", np.isnan(upper) & np.isfinite(age), cause)
    sheet.reject("count", (count < 0) | np.isinf(count), "is not a count")
    for first in (0, 2):
        sheet.reject(BOUNDS[first + 1], bounds[first + 1] < bounds[first], "is below the left bound")
    sheet.reject("ltrunc2", bounds[2] < bounds[1], "lies inside the first interval")
    sheet.flag("warning", np.isnan(age), "there is no age, so the row was left out")
    if ((age < 0) | (age > OLDEST_CREDIBLE)).any():
        sheet.remark("warning", f"some ages lie outside 0 to {OLDEST_CREDIBLE}; check that they are in years")
    used = np.isfinite(age) & (count > 0)
    if not used.any():
        sheet.remark("error", "no row has an age")
    sheet.stop_on_errors()
    frame = frame.drop(columns="last_known_alive").assign(
        age_upper=np.where(living, np.inf, np.where(np.isnan(upper), age, upper)),
        count=count,
        validated=sheet.column("validated").map(lambda text: text.casefold() not in {"sample out", *_NO}, bool),
        **dict(zip(BOUNDS, bounds, strict=True)),
        in_days=in_days,
        layout=people.layout,
        **_other_columns(sheet),
    )
    sheet.detected["Layout"] = _LAYOUT_TITLES[people.layout]
    sheet.detected["Records"] = f"{count[used].sum():,.0f}, aged {np.nanmin(age):.1f} to {np.nanmax(age):.1f}"
    if people.layout == "list" and not any(map(sheet.has, BOUNDS)):
        sheet.remark("note", "this list has no known sampling window")
    simulated = any(note.casefold() == "simulated" for note in sheet.column("note").values)
    return Lifetimes(sheet.name, frame[used].reset_index(drop=True), simulated)


def _other_columns(sheet: Sheet) -> dict[str, Array]:
    used = set(sheet.mapping.values())
    columns = enumerate(zip(sheet.table.headers, sheet.table.columns, strict=True))
    return {OTHER_COLUMN + header: column.map(str) for at, (header, column) in columns if header and at not in used}


def _repeated_ids(sheet: Sheet) -> Array:
    repeated = np.ones(len(sheet), dtype=bool)
    repeated[np.unique(sheet.column("id").codes, return_index=True)[1]] = False
    return repeated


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


def _living(sheet: Sheet, people: People) -> Array:
    """From a status column where there is one, else from a blank date of death. The IDL lists only the dead."""
    living = people.frame["died"].isna().to_numpy() & (sheet.has("died") and people.layout == "list")
    for field, alive_if in (("dead", _NO), ("alive", _YES)):
        if sheet.has(field):
            meanings = _STATES | {word: word in alive_if for word in _YES | _NO}
            column = sheet.column(field)
            states = np.array([meanings.get(text.casefold(), np.nan) for text in column.values], float)[column.codes]
            if not sheet.has("died"):
                sheet.reject(field, np.isnan(states), "says neither dead nor alive; use 1 and 0, or the words")
            living = np.where(np.isnan(states), living, states == 1)
    return living
