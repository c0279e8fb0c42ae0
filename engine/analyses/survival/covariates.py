"""The columns of the user's file as groups of people and as covariates."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.columns import as_numbers, birth_years, column_names, column_texts
from lifespanlab.engine.analyses.common.records import FEWEST_DEATHS, Excesses
from lifespanlab.engine.datasets.people import OTHER_COLUMN, Lifetimes
from lifespanlab.engine.framework.arrays import Array, weighted_quantiles
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.models.lifetimes.regression import identifiable

REFERENCE_COHORT = 1900
# More than these cannot be told apart in a figure.
MOST_GROUPS = 15
_OTHERS = "Others"
# So many rows, spread over the file, are enough to see whether a column varies.
_ROWS_LOOKED_AT = 2000
# A column with more values than this is an identifier or a measurement, and no list to tick.
_MOST_OFFERED = 60


@derived(of="dataset", keep=1)
def column_values(dataset: Lifetimes) -> dict[str, list[str]]:
    """The values of each column that is worth offering, which is one with at least two."""
    people = dataset.people.iloc[:: len(dataset.people) // _ROWS_LOOKED_AT + 1]
    values = {name: sorted(set(column_texts(people, name).unique()) - {""}) for name in column_names(people)}
    return {name: texts for name, texts in values.items() if len(texts) > 1}


def conditions_offered(dataset: Lifetimes) -> list[str]:
    """For the setting `where`: the values of the file's other columns, since sex and the like have their own."""
    return [
        f"{name}={text}"
        for name, texts in column_values(dataset).items()
        if OTHER_COLUMN + name in dataset.people and len(texts) <= _MOST_OFFERED
        for text in texts
    ]


def groups_by(people: pd.DataFrame, column: str, ranges: int = 4) -> pd.Categorical:
    """Each person's group, missing where there is none.

    Years of birth, and numbers with many values, are cut into `ranges` of like size. Groups with too few deaths for a
    rate are pooled, and so are the smallest where there are too many.
    """
    codes, values = pd.factorize(column_texts(people, column).replace("", None), sort=True)
    weights, known = people["count"].to_numpy(), codes >= 0
    numbers = as_numbers(pd.Series(values))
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
