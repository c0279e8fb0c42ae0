"""Life tables."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array

SEXES = {"female": "Females", "male": "Males", "total": "Total"}


@dataclass(frozen=True, eq=False)
class LifeTable:
    """One population. `survivors[year, age]` is a share of those at the first age, NaN where the table has none.

    `sex` is "Females", "Males", "Total" for both together, or whatever else the file says. A period is named by its
    first year. In `closed_years` the table stops at an age of its own, and is whole although other years go
    higher.
    """

    place: str
    sex: str
    years: Array
    ages: Array
    survivors: Array
    cohort: bool = False
    closed_years: frozenset[float] = frozenset()

    @property
    def label(self) -> str:
        return " ".join(filter(None, [self.place, self.sex, "cohorts" if self.cohort else ""]))


@dataclass(frozen=True, eq=False)
class LifeTables:
    kind: ClassVar[str] = "life_tables"
    title: ClassVar[str] = "life tables"
    label: str
    tables: tuple[LifeTable, ...]

    def frame(self) -> pd.DataFrame:
        return pd.concat(
            pd.DataFrame(
                {
                    "population": table.label,
                    "year": np.repeat(table.years, len(table.ages)),
                    "age": np.tile(table.ages, len(table.years)),
                    "lx": 1e5 * table.survivors.ravel(),
                }
            )
            for table in self.tables
        )


def dying_from_rates(rates: Array, ages: Array, years_lived: Array | None = None) -> Array:
    """q = n m / (1 + (n - a) m) in each group of ages but the last, from the death rates m[year, age].

    n is the width of the group, and a the years lived in it by those who die in it. Where `years_lived` does not
    give a, it is half a year in single ages, as in the HMD, and in wider groups what a constant hazard would give.
    Infants die early in their year: a = 0.049 + 2.742 m, up to 0.34 (Coale and Demeny, the sexes averaged).
    """
    widths, rates = np.diff(ages), rates[:, :-1]
    hazard = np.clip(widths * rates, 1e-6, 500)
    lived = np.where(widths == 1, 0.5, widths * (1 / hazard - 1 / np.expm1(hazard)))
    if ages[0] == 0 and widths[0] == 1:
        lived[:, 0] = np.minimum(0.049 + 2.742 * rates[:, 0], 0.34)
    if years_lived is not None:
        lived = np.where(np.isnan(years_lived[:, :-1]), lived, years_lived[:, :-1])
    with np.errstate(divide="ignore", invalid="ignore"):
        return widths * rates / (1 + (widths - lived) * rates)


def survival_from(dying: Array) -> Array:
    """The share that reaches each group of ages, from the probabilities of dying in those before it."""
    surviving = np.cumprod(1 - np.minimum(dying, 1), axis=1)
    surviving[np.fmin.accumulate(surviving, axis=1) == 0] = 0
    return np.column_stack([np.ones(len(dying)), surviving])
