"""A list of people as a succession of titleholders."""

from itertools import pairwise

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR, age_between
from lifespanlab.engine.datasets.people import YEAR_ONLY, Titleholders
from lifespanlab.engine.reading.kinds.people import People
from lifespanlab.engine.reading.kinds.status import living_of
from lifespanlab.engine.reading.sheet import Sheet

_OTHER_LISTS = ("count", "ltrunc", "rtrunc", "age_upper")
# The title has passed about once a year, and never more than four times.
_MOST_DEATHS_A_YEAR, _FEWEST_TO_TELL = 6, 20
_YOUNGEST_HOLDER = 90


def _in_order(people: pd.DataFrame) -> pd.DataFrame:
    return people.sort_values(["died", "born"], kind="stable").reset_index(drop=True)


def looks_like_succession(sheet: Sheet, people: People) -> bool:
    """Titleholders die in the order of their births. A few exceptions are mistakes; many mean another kind of list."""
    if people.layout != "list" or not sheet.has("born", "died") or any(map(sheet.has, _OTHER_LISTS)):
        return False
    ordered = _in_order(people.frame)
    exceptions = (np.diff(ordered["born"]) < 0).sum() + max(ordered["died"].isna().sum() - 1, 0)
    years = (ordered["died"].max() - ordered["died"].min()) / DAYS_PER_YEAR + 1
    if len(ordered) >= _FEWEST_TO_TELL and len(ordered) > _MOST_DEATHS_A_YEAR * years:
        return False
    exceptions += ordered.duplicated(["born", "died"]).sum()
    return bool(exceptions <= max(0.1 * len(ordered), 1) and not ordered["age"].median() < _YOUNGEST_HOLDER)


def read_titleholders(sheet: Sheet, people: People) -> Titleholders:
    sheet.flag("error", people.frame["born"].isna().to_numpy(), "a titleholder needs a date of birth")
    sheet.stop_on_errors()
    if sheet.has("dead") or sheet.has("alive"):
        living_of(sheet, people)  # only for its checks: a titleholder's dates decide
        sheet.stop_on_errors()
    vague = people.frame[YEAR_ONLY].any(axis=1).to_numpy()
    sheet.flag("warning", vague, "a date is only a year, and was taken as 1 July")
    ordered = _in_order(people.frame.drop(columns=YEAR_ONLY))
    ordered["name"] = ordered["name"].mask(ordered["name"] == "", "Row " + ordered["row"].astype(str))
    living = ordered["died"].isna()
    # A living holder's stated age dates the list, unless it is in whole years and so earlier than the accession.
    by_age = ordered["born"] + np.round(ordered["age"] * DAYS_PER_YEAR)
    by_age = by_age.where(by_age >= ordered["died"].max())
    ordered["last_known_alive"] = ordered["last_known_alive"].fillna(by_age).where(living)
    known_until = np.fmax(ordered["last_known_alive"], ordered["died"].max())
    ordered["age"] = ordered["age"].mask(living, age_between(ordered["born"], known_until))
    faults = _faults(ordered)
    for row, cause in faults:
        sheet.remark("warning", cause, row)
    sheet.detected["Titleholders"] = f"{len(ordered)}, of whom {living.sum()} living"
    return Titleholders(sheet.name, ordered, tuple(f"{sheet.name}, row {row}: {cause}." for row, cause in faults))


def _faults(ordered: pd.DataFrame) -> list[tuple[int, str]]:
    faults = []
    for before, after in pairwise(ordered.itertuples()):
        other = f"{before.name} (row {before.row})"
        if np.isnan(before.died):
            cause = f"{after.name} and {other} are both living, but only one can hold the title"
        elif (after.born, after.died) == (before.born, before.died):
            cause = f"{after.name} has the same dates as {other}"
        elif after.born < before.born:
            cause = (
                f"{after.name} was born before {other} and lived on after them, so this is no succession: "
                "a successor cannot be older than the predecessor, nor already dead"
            )
        elif after.born > before.died:
            cause = f"{after.name} was not yet born when {other} died, so this is no succession"
        else:
            continue
        faults.append((int(after.row), cause))
    return faults
