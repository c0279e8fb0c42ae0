"""Who is living, and from which age each person could be seen, where a list says so in more than one way."""

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.reading.fields import is_titled
from lifespanlab.engine.reading.kinds.people import People
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.numbers import is_missing
from lifespanlab.engine.reading.vocabulary import meanings, simplified

# An age at entry may pass the age at exit by this much, in years, through rounding alone.
_ROUNDING = 0.011


def state_of(text: str) -> str:
    """One of "dead", "alive", "yes" and "no", or blank."""
    text = text.removesuffix(".0")
    return meanings("states").get(simplified(text), "") if text.replace(" ", "").isalnum() else ""


def tell_status_from_date(sheet: Sheet) -> None:
    """A column titled "died" may say whether, and not when."""
    column = sheet.column("died")
    given = [text for text in column.values if not is_missing(text)] if len(column.raw) <= 4 else []
    if given and not sheet.has("dead") and all(map(state_of, given)) and {"dead", "yes"} & set(map(state_of, given)):
        sheet.mapping["dead"] = sheet.mapping.pop("died")


def living_of(sheet: Sheet, people: People) -> Array:
    """From a status column where there is one, else from a blank date of death. The IDL lists only the dead."""
    dated = people.frame["died"].notna().to_numpy() | _has_year_of_death(sheet)
    living = ~dated & (sheet.has("died") and people.layout == "list")
    earlier = np.full(len(sheet), np.nan)
    for field, alive_if in (("dead", "no"), ("alive", "yes")):
        if not sheet.has(field):
            continue
        said = sheet.column(field).map(state_of)
        alive = np.where(said == "", np.nan, (said == "alive") | (said == alive_if))
        if not sheet.has("died"):
            sheet.reject(field, np.isnan(alive), "says neither dead nor alive; use 1 and 0, or the words")
        else:
            _check_against_dates(sheet, field, alive, dated)
        sheet.reject(field, alive == 1 - earlier, f"contradicts {sheet.header('dead')}")
        living, earlier = np.where(np.isnan(alive), living, alive == 1), alive
    return living


def _has_year_of_death(sheet: Sheet) -> Array:
    """Someone whose full date is unknown has still died, if another column gives the year."""
    columns = zip(sheet.table.headers, sheet.table.columns, strict=True)
    years = [column for title, column in columns if is_titled(title, "died_year")]
    return np.any([np.zeros(len(sheet), dtype=bool), *(~column.map(is_missing, bool) for column in years)], axis=0)


def _check_against_dates(sheet: Sheet, field: str, alive: Array, dated: Array) -> None:
    """A date beside "alive" may be the end of follow-up. It cannot be if the dead are the ones without a date."""
    living_dated, dead_dated, dead_undated = (alive == 1) & dated, (alive == 0) & dated, (alive == 0) & ~dated
    status, died = sheet.header(field), sheet.header("died")
    if living_dated.sum() > dead_dated.sum() and (not dead_dated.any() or dead_undated.sum() > (~dated).sum() / 2):
        sheet.fail(
            f"the column {status} contradicts the dates: it says that {living_dated.sum():,} people with a date under "
            f"{died} are alive. To go by the dates, choose no column for {field}, as with --read column.{field}="
        )
    sheet.flag("warning", living_dated, f"{status} says alive, so the date under {died} was taken as the last day seen")
    sheet.flag("warning", dead_undated, f"{status} says dead, but there is no date under {died}")


def entry_ages(sheet: Sheet, ages: Array) -> Array:
    """NaN throughout if the column turns out to hold dates or the numbers of the rows."""
    entry, missing = sheet.parsed("entry", small=True)
    numbered = len(sheet) > 2 and bool((np.diff(entry) == 1).all())
    if numbered or (np.isnan(entry) & ~missing).mean() > 0.5 or (entry > ages + _ROUNDING).mean() > 0.5:
        title = sheet.header("entry")
        sheet.remark("warning", f"the column {title} does not hold ages at entry, so no late entry was allowed for")
        return np.full(len(sheet), np.nan)
    sheet.reject("entry", (np.isnan(entry) & ~missing) | (entry < 0), "is not an age")
    sheet.reject("entry", entry > ages + _ROUNDING, "is above the age at death or exit")
    sheet.flag("warning", missing, f"there is no age under {sheet.header('entry')}, so no late entry was allowed for")
    sheet.detected["Late entry"] = f"at the ages under {sheet.header('entry')}"
    return np.minimum(entry, ages)
