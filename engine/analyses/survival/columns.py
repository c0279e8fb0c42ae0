"""The columns of the user's file, as groups of people and as covariates."""

import difflib

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.records import FEWEST_DEATHS, Excesses
from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR, year_of
from lifespanlab.engine.datasets.people import OTHER_COLUMN, Lifetimes
from lifespanlab.engine.framework.arrays import Array, weighted_quantiles
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.models.lifetimes.regression import identifiable

REFERENCE_COHORT = 1900
SEXES = {"F": "Females", "M": "Males"}
# More than these cannot be told apart in a figure.
MOST_GROUPS = 15
_OTHERS = "Others"
# Columns known not to depend on when someone died.
BLIND_TO_DEATH = ("sex", "cohort", "country")
_OWN = (*BLIND_TO_DEATH, "validated")
_MISSING = ("", ".", "-", "na", "n/a", "nan", "null")
# So many rows, spread over the file, are enough to see whether a column varies.
_ROWS_LOOKED_AT = 2000


def birth_years(people: pd.DataFrame) -> Array:
    """Whole years, from the date of death and the age where there is no date of birth."""
    born, died, age = (people[name].to_numpy() for name in ("born", "died", "age"))
    return year_of(np.where(np.isnan(born), died - np.round(age * DAYS_PER_YEAR), born))


def _names(people: pd.DataFrame) -> list[str]:
    others = [name.removeprefix(OTHER_COLUMN) for name in people if name.startswith(OTHER_COLUMN)]
    return list(dict.fromkeys([*_OWN, *others]))


def column_named(people: pd.DataFrame, wanted: str, setting: str) -> str:
    """The column's own spelling of a name typed in any letter case."""
    names = _names(people)
    folded = {name.casefold(): name for name in reversed(names)}
    if wanted in names or wanted.casefold() in folded:
        return wanted if wanted in names else folded[wanted.casefold()]
    close = difflib.get_close_matches(wanted.casefold(), folded, n=1)
    hint = f"Did you mean {folded[close[0]]}?" if close else f"There are {listed(names, 20)}."
    raise InputError(f"Setting {setting}: the records have no column '{wanted}'. {hint}")


def _texts(people: pd.DataFrame, column: str) -> pd.Series:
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


@derived(of="dataset", keep=1)
def varying_columns(dataset: Lifetimes) -> list[str]:
    """Those worth offering: with at least two values."""
    people = dataset.people.iloc[:: len(dataset.people) // _ROWS_LOOKED_AT + 1]
    return [name for name in _names(people) if len(set(_texts(people, name).unique()) - {""}) > 1]


def groups_by(people: pd.DataFrame, column: str, ranges: int = 4) -> pd.Categorical:
    """Each person's group, missing where there is none.

    Years of birth, and numbers with many values, are cut into `ranges` of like size. Groups with too few deaths for a
    rate are pooled, and so are the smallest where there are too many.
    """
    codes, values = pd.factorize(_texts(people, column).replace("", None), sort=True)
    weights, known = people["count"].to_numpy(), codes >= 0
    numbers = pd.to_numeric(pd.Series(values, dtype=object).str.replace(",", "."), errors="coerce").to_numpy(float)
    if len(values) and np.isfinite(numbers).all() and (column == "cohort" or len(values) > MOST_GROUPS):
        codes[known], values = _in_ranges(numbers[codes[known]], weights[known], ranges)
    deaths = np.bincount(codes[known], (weights * np.isfinite(people["age_upper"].to_numpy()))[known], len(values))
    largest = np.argsort(-deaths, kind="stable")[:MOST_GROUPS]
    kept = np.sort(largest[deaths[largest] >= FEWEST_DEATHS])
    labels = [str(values[code]) for code in kept]
    pooled = deaths.sum() - deaths[kept].sum() >= FEWEST_DEATHS and _OTHERS not in labels
    recoded = np.full(len(values) + 1, len(kept) if pooled else -1)
    recoded[kept], recoded[-1] = np.arange(len(kept)), -1
    return pd.Categorical.from_codes(recoded[codes], labels + [_OTHERS] * bool(pooled))


def _in_ranges(numbers: Array, weights: Array, ranges: int) -> tuple[Array, list[str]]:
    cuts = np.unique(weighted_quantiles(numbers, weights, np.arange(1, ranges) / ranges))
    codes = np.unique(np.searchsorted(cuts, numbers), return_inverse=True)[1]
    ends = [(numbers[codes == code].min(), numbers[codes == code].max()) for code in range(codes.max() + 1)]
    return codes, [f"{low:.10g}" if low == high else f"{low:.10g} to {high:.10g}" for low, high in ends]


def _covariates(people: pd.DataFrame, column: str) -> dict[str, Array]:
    """NaN where unknown. Any other column has an effect for each group but its largest."""
    if column == "sex":
        return {"male": people["sex"].map({"F": 0.0, "M": 1.0}).to_numpy(float)}
    if column == "cohort":
        return {"cohort": birth_years(people) - REFERENCE_COHORT}
    groups = groups_by(people, column)
    sizes = np.bincount(groups.codes + 1, people["count"], len(groups.categories) + 1)[1:]
    return {
        f"{column}={label}": np.where(groups.codes < 0, np.nan, groups.codes == code)
        for code, label in enumerate(groups.categories)
        if code != sizes.argmax()
    }


def covariates_of(excesses: Excesses, columns: list[str]) -> tuple[dict[str, Array], list[str], Array]:
    """The covariates by name, the columns that they come from, and the people for whom all of them are known.

    A column is passed over if it is known for too few deaths, or says nothing that the earlier ones do not.
    """
    covariates: dict[str, Array] = {}
    kept: list[str] = []
    known = np.ones(len(excesses.people), dtype=bool)
    for column in columns:
        if added := _covariates(excesses.people, column):
            values = np.array([*(covariates | added).values()])
            complete = np.isfinite(values).all(axis=0)
            if excesses.data.subset(complete).deaths >= FEWEST_DEATHS and identifiable(values[:, complete]):
                covariates, kept, known = covariates | added, [*kept, column], complete
    return {name: values[known] for name, values in covariates.items()}, kept, known
