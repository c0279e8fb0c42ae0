"""Life tables."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array


@dataclass(frozen=True, eq=False)
class LifeTable:
    """One population. `survivors[year, age]` is a share of births, NaN where the table has none.

    `sex` is "Females", "Males", "Total" for both together, or whatever else the file says. A period is named by its
    first year. In `closed_years` the table ends with an open group of its own, so it is whole even if other years
    go to higher ages.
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
