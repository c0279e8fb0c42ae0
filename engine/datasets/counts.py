"""Counts of births and deaths."""

from dataclasses import dataclass
from typing import ClassVar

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
