"""Counts of births and deaths."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array


@dataclass(frozen=True, eq=False)
class BirthCounts:
    """People born, or reaching the entry age, in each year."""

    kind: ClassVar[str] = "births"
    title: ClassVar[str] = "yearly birth counts"
    label: str
    years: Array
    counts: Array

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame({"year": self.years, "births": self.counts})


@dataclass(frozen=True, eq=False)
class RegisteredDeaths:
    """Deaths registered at 110 and over, both sexes. `periods` has country, first_year, last_year and deaths."""

    kind: ClassVar[str] = "registered_deaths"
    title: ClassVar[str] = "deaths at 110 by period"
    label: str
    periods: pd.DataFrame

    def frame(self) -> pd.DataFrame:
        return self.periods.copy()


@dataclass(frozen=True, eq=False)
class CountTable:
    """One country's deaths or exposures. `by_sex[sex][year, age]` is NaN where the file has no number.

    The sexes are "female", "male" and "total". The last of `ages` is the open group.
    """

    place: str
    measure: Literal["deaths", "exposures"]
    years: Array
    ages: Array
    by_sex: dict[str, Array]


@dataclass(frozen=True, eq=False)
class DeathCounts:
    kind: ClassVar[str] = "death_counts"
    title: ClassVar[str] = "death counts"
    label: str
    tables: tuple[CountTable, ...]

    def frame(self) -> pd.DataFrame:
        return pd.concat(
            pd.DataFrame(
                {
                    "population": table.place,
                    "measure": table.measure,
                    "year": np.repeat(table.years, len(table.ages)),
                    "age": np.tile(table.ages, len(table.years)),
                    **{sex: counts.ravel() for sex, counts in table.by_sex.items()},
                }
            )
            for table in self.tables
        )
