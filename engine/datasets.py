"""The kinds of data that analyses take. Datasets are immutable and compare by identity, so they can key caches."""

from dataclasses import dataclass
from typing import ClassVar, TypeVar

import numpy as np
import pandas as pd

from lifespanlab.engine.arrays import Array
from lifespanlab.engine.dates import iso_dates
from lifespanlab.engine.errors import InputError
from lifespanlab.engine.results import Provenance

# Columns that mark the dates of which only the year is known.
YEAR_ONLY = ["born_year_only", "died_year_only"]


def _with_iso_dates(people: pd.DataFrame) -> pd.DataFrame:
    dated = [name for name in ("born", "died", "last_known_alive") if name in people]
    return people.assign(**{name: iso_dates(people[name].to_numpy()) for name in dated})


@dataclass(frozen=True, eq=False)
class Titleholders:
    """The world's oldest people in order of succession.

    `people` has row, name, sex, country, born, died, last_known_alive and age. `faults` say why the list
    cannot be a succession.
    """

    kind: ClassVar[str] = "titleholders"
    label: str
    people: pd.DataFrame
    faults: tuple[str, ...] = ()

    def frame(self) -> pd.DataFrame:
        return _with_iso_dates(self.people.drop(columns="row"))


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """Individual records.

    `people` has row, name, sex, country, born, died, the `YEAR_ONLY` columns, age, age_upper (infinite for the
    living), count, validated, the truncation ages ltrunc, rtrunc, ltrunc2 and rtrunc2, in_days, and the layout it
    was read from: "idl", "idl_2016" or "list".
    """

    kind: ClassVar[str] = "lifetimes"
    label: str
    people: pd.DataFrame
    simulated: bool = False

    def frame(self) -> pd.DataFrame:
        shown = _with_iso_dates(self.people.drop(columns=["row", *YEAR_ONLY, "in_days", "layout"]))
        for name in ("born", "died"):
            shown[name] = shown[name].mask(self.people[f"{name}_year_only"], shown[name].str[:4])
        shown["validated"] = np.where(shown["validated"], "yes", "no")
        unused = [name for name in shown if (shown[name].isna() | (shown[name] == "")).all()]
        return shown.drop(columns=unused).assign(**({"note": "simulated"} if self.simulated else {}))


@dataclass(frozen=True, eq=False)
class LifeTable:
    """One population. `survivors[year, age]` is a share of births, NaN where the table has none."""

    place: str
    sex: str
    years: Array
    ages: Array
    survivors: Array
    cohort: bool = False

    @property
    def label(self) -> str:
        return " ".join(filter(None, [self.place, self.sex, "cohorts" if self.cohort else ""]))


@dataclass(frozen=True, eq=False)
class LifeTables:
    kind: ClassVar[str] = "life_tables"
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


@dataclass(frozen=True, eq=False)
class Grid:
    """`values[country, time, age]`. A period stands at its middle; `ages` are the starts of the groups."""

    countries: tuple[str, ...]
    times: Array
    ages: Array
    values: Array


@dataclass(frozen=True, eq=False)
class Populations:
    """UN tables by their names in the wpp packages: popF and popM in thousands, mxF, mxM, and e0F95l and so on."""

    kind: ClassVar[str] = "populations"
    label: str
    grids: dict[str, Grid]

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
    label: str
    years: Array
    counts: Array
    countries: frozenset[str]

    def frame(self) -> pd.DataFrame:
        year, trajectory = np.meshgrid(self.years, np.arange(1, len(self.counts) + 1))
        return pd.DataFrame({"year": year.ravel(), "trajectory": trajectory.ravel(), "indicator": self.counts.ravel()})


@dataclass(frozen=True, eq=False)
class BirthCounts:
    """People born, or reaching the entry age, in each year."""

    kind: ClassVar[str] = "births"
    label: str
    years: Array
    counts: Array

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame({"year": self.years, "births": self.counts})


Span = tuple[int, int] | None


@dataclass(frozen=True, eq=False)
class Windows:
    """By country, the first and last year of death collected at ages 110+ and at ages 105-109."""

    kind: ClassVar[str] = "windows"
    label: str
    spans: dict[str, tuple[Span, Span]]

    def frame(self) -> pd.DataFrame:
        unknown = (np.nan, np.nan)
        rows = [(country, *(old or unknown), *(young or unknown)) for country, (old, young) in self.spans.items()]
        return pd.DataFrame(rows, columns=["country", "110+ from", "110+ to", "105-109 from", "105-109 to"])


Dataset = Titleholders | Lifetimes | LifeTables | Populations | Trajectories | BirthCounts | Windows
Kind = TypeVar("Kind", bound=Dataset)

KIND_TITLES = {
    "titleholders": "titleholders",
    "lifetimes": "individual lifetimes",
    "life_tables": "life tables",
    "populations": "UN population tables",
    "trajectories": "population trajectories",
    "births": "yearly birth counts",
    "windows": "sampling windows",
}


@dataclass(frozen=True)
class Inputs:
    """The datasets handed to an analysis, at most one of each kind, and what was said while reading them."""

    datasets: tuple[Dataset, ...]
    provenance: tuple[Provenance, ...] = ()
    warnings: tuple[str, ...] = ()

    def find(self, kind: type[Kind]) -> Kind | None:
        return next((dataset for dataset in self.datasets if isinstance(dataset, kind)), None)

    def need(self, kind: type[Kind]) -> Kind:
        dataset = self.find(kind)
        if dataset is None:
            raise InputError(f"This analysis needs {KIND_TITLES[kind.kind]}, and none are chosen.")
        return dataset
