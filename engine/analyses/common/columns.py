"""The columns of a file of individual records, by the names that the user knows them by."""

import difflib

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR, year_of
from lifespanlab.engine.datasets.people import OTHER_COLUMN
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError, listed

SEXES = {"F": "Females", "M": "Males"}
# Columns known not to depend on when someone died.
BLIND_TO_DEATH = ("sex", "cohort", "country")
_OWN = (*BLIND_TO_DEATH, "validated")
_MISSING = ("", ".", "-", "na", "n/a", "nan", "null")


def birth_years(people: pd.DataFrame) -> Array:
    """Whole years, from the date of death and the age where there is no date of birth."""
    born, died, age = (people[name].to_numpy() for name in ("born", "died", "age"))
    return year_of(np.where(np.isnan(born), died - np.round(age * DAYS_PER_YEAR), born))


def column_names(people: pd.DataFrame) -> list[str]:
    others = [name.removeprefix(OTHER_COLUMN) for name in people if name.startswith(OTHER_COLUMN)]
    return list(dict.fromkeys([*_OWN, *others]))


def column_named(people: pd.DataFrame, wanted: str, setting: str) -> str:
    """The column's own spelling of a name typed in any letter case."""
    names = column_names(people)
    folded = {name.casefold(): name for name in reversed(names)}
    if wanted in names or wanted.casefold() in folded:
        return wanted if wanted in names else folded[wanted.casefold()]
    close = difflib.get_close_matches(wanted.casefold(), folded, n=1)
    hint = f"Did you mean {folded[close[0]]}?" if close else f"There are {listed(names, 20)}."
    raise InputError(f"Setting {setting}: the records have no column '{wanted}'. {hint}")


def column_texts(people: pd.DataFrame, column: str) -> pd.Series:
    """Blank where the value is missing."""
    match column:
        case "sex":
            return people["sex"].map(SEXES).fillna("")
        case "cohort":
            codes, years = pd.factorize(birth_years(people))
            return pd.Series(np.array([*(f"{year:.0f}" for year in years), ""])[codes], people.index)
        case "validated":
            return people["validated"].map({True: "yes", False: "no"})
    texts = people["country" if column == "country" else OTHER_COLUMN + column].fillna("")
    return texts.mask(texts.isin([text for text in texts.unique() if text.strip().casefold() in _MISSING]), "")


def as_numbers(texts: pd.Series) -> Array:
    """With a decimal point or comma. NaN where a text is no number."""
    return np.asarray(pd.to_numeric(texts.astype(object).str.replace(",", "."), errors="coerce"), dtype=float)
