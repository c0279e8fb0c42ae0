"""Populations by age, observed or projected."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array


@dataclass(frozen=True, eq=False)
class Grid:
    """`values[country, time, age]`. A period stands at its middle; `ages` are the starts of the groups."""

    countries: tuple[str, ...]
    times: Array
    ages: Array
    values: Array


@dataclass(frozen=True, eq=False)
class Populations:
    """UN tables by their names in the wpp packages: popF and popM in thousands, mxF, mxM, and e0F95l and so on.

    `regions` are those among the grids' countries that are sums of others, such as the world.
    """

    kind: ClassVar[str] = "populations"
    title: ClassVar[str] = "UN population tables"
    label: str
    grids: dict[str, Grid]
    regions: frozenset[str] = frozenset()

    def frame(self) -> pd.DataFrame:
        columns = {
            name: pd.Series(
                grid.values.ravel(),
                pd.MultiIndex.from_product([grid.countries, grid.times, grid.ages], names=["name", "year", "age"]),
            )
            for name, grid in self.grids.items()
        }
        return pd.DataFrame(columns).reset_index()


@dataclass(frozen=True, eq=False)
class Trajectories:
    """`counts[trajectory, year]` is the population aged 110-114, summed over countries, in the file's unit."""

    kind: ClassVar[str] = "trajectories"
    title: ClassVar[str] = "population trajectories"
    label: str
    years: Array
    counts: Array
    countries: frozenset[str]

    def frame(self) -> pd.DataFrame:
        year, trajectory = np.meshgrid(self.years, np.arange(1, len(self.counts) + 1))
        return pd.DataFrame({"year": year.ravel(), "trajectory": trajectory.ravel(), "indicator": self.counts.ravel()})
