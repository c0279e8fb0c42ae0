"""Lists of people, and the windows within which they were collected."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.dates import iso_dates

# Columns that mark the dates of which only the year is known.
YEAR_ONLY = ["born_year_only", "died_year_only"]
# A column of the file that the reader had no use for is kept as text, under its header with this in front.
OTHER_COLUMN = "other:"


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
    title: ClassVar[str] = "titleholders"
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
    was read from: "idl" (version 3), "idl_2016", "idl_2024" or "list". The file's other columns follow.
    """

    kind: ClassVar[str] = "lifetimes"
    title: ClassVar[str] = "individual lifetimes"
    label: str
    people: pd.DataFrame
    simulated: bool = False

    def frame(self) -> pd.DataFrame:
        others = [name for name in self.people if name.startswith(OTHER_COLUMN)]
        shown = _with_iso_dates(self.people.drop(columns=["row", *YEAR_ONLY, "in_days", "layout", *others]))
        for name in ("born", "died"):
            shown[name] = shown[name].mask(self.people[f"{name}_year_only"], shown[name].str[:4])
        shown["validated"] = np.where(shown["validated"], "yes", "no")
        unused = [name for name in shown if (shown[name].isna() | (shown[name] == "")).all()]
        return shown.drop(columns=unused).assign(**({"note": "simulated"} if self.simulated else {}))


Span = tuple[int, int] | None


@dataclass(frozen=True, eq=False)
class Windows:
    """By country, the first and last year of death collected at ages 110+ and at ages 105-109."""

    kind: ClassVar[str] = "windows"
    title: ClassVar[str] = "sampling windows"
    label: str
    spans: dict[str, tuple[Span, Span]]

    def frame(self) -> pd.DataFrame:
        unknown = (np.nan, np.nan)
        rows = [(country, *(old or unknown), *(young or unknown)) for country, (old, young) in self.spans.items()]
        return pd.DataFrame(rows, columns=["country", "110+ from", "110+ to", "105-109 from", "105-109 to"])
