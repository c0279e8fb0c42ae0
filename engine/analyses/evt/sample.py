"""The ages that the models are fitted to."""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR, day_number, year_of
from lifespanlab.engine.datasets.holders import distinct_names, holders_through
from lifespanlab.engine.datasets.people import Lifetimes, Titleholders
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs

FEWEST = 5
_MOST_EXPANDED = 5_000_000


@dataclass(frozen=True, eq=False)
class Sample:
    """`people` has name, born, died, until, age and living, in order of time. `everyone` adds those left out."""

    everyone: pd.DataFrame
    people: pd.DataFrame
    noun: str

    @property
    def ages(self) -> Array:
        return self.people["age"].to_numpy()

    @property
    def living(self) -> Array:
        return self.people["living"].to_numpy()

    @property
    def left_out(self) -> pd.DataFrame:
        return self.everyone.drop(self.people.index)


def years_of(people: pd.DataFrame, covariate: str) -> Array:
    """Whole years. The year of death of a living person is that of censoring."""
    return year_of(people["born" if covariate == "birth_year" else "until"].to_numpy())


def sample_of(inputs: Inputs, settings: EvtSettings) -> Sample:
    dataset = inputs.find(Titleholders) or inputs.need(Lifetimes)
    return select(dataset, settings.through, settings.include_living, settings.maxima, settings.exclude)


@lru_cache(maxsize=8)
def select(
    dataset: Titleholders | Lifetimes, through: date | None, living: bool, maxima: str, exclude: tuple[str, ...]
) -> Sample:
    if isinstance(dataset, Titleholders):
        everyone, noun = holders_through(dataset, through), "titleholders"
    else:
        everyone, noun = _records(dataset, through, maxima)
    everyone = everyone.assign(name=distinct_names(everyone)).reset_index(drop=True)
    excluded = [find_person(everyone["name"], name, dataset.label) for name in exclude]
    everyone = everyone[everyone["age"].notna() & (living | ~everyone["living"])]
    people = everyone[~everyone["name"].isin(excluded)]
    deaths = people["age"][~people["living"]]
    if len(deaths) < FEWEST or deaths.nunique() < 3:
        raise InputError(
            f"{dataset.label} leaves {len(deaths)} deaths at {deaths.nunique()} different ages; "
            f"the fit needs at least {FEWEST} deaths and three ages."
        )
    return Sample(everyone, people, f"simulated {noun}" if getattr(dataset, "simulated", False) else noun)


def find_person(names: pd.Series, wanted: str, label: str) -> str:
    folded = names.str.casefold()
    found = names[folded == wanted.casefold()]
    found = found if len(found) else names[folded.str.contains(wanted.casefold(), regex=False)]
    if len(found) != 1:
        cause = f"could be {listed(found.tolist())}" if len(found) else f"is not in the sample from {label}"
        raise InputError(f"Setting exclude: '{wanted}' {cause}.")
    return str(found.iloc[0])


def _records(dataset: Lifetimes, through: date | None, maxima: str) -> tuple[pd.DataFrame, str]:
    people = dataset.people
    living = np.isinf(people["age_upper"])
    until = people["died"].fillna(people["born"] + np.round(people["age"] * DAYS_PER_YEAR))
    age = people["age"].mask(~living, (people["age"] + people["age_upper"]) / 2)
    people = people.assign(living=living, until=until, age=age)
    if through:
        if until.isna().any():
            raise InputError(f"Setting through needs dates of death, and {dataset.label} lacks some.")
        people = people[living | (until <= day_number(through))]
        people = people.assign(age=people["age"] - np.maximum(people["until"] - day_number(through), 0) / DAYS_PER_YEAR)
    collected = (people["layout"] != "list") | people["ltrunc"].notna() | people["rtrunc"].notna()
    if maxima == "yearly" or (maxima == "auto" and collected.any() and people["died"].notna().any()):
        dead = people[people["died"].notna()]
        if dead.empty:
            raise InputError(f"Yearly maxima need years of death, and {dataset.label} has none.")
        return dead.loc[dead["age"].groupby(year_of(dead["died"].to_numpy())).idxmax()], "yearly maxima"
    if (people["count"] % 1).any() or people["count"].sum() > _MOST_EXPANDED:
        raise InputError(f"{dataset.label}: counts must be whole and total at most {_MOST_EXPANDED:,} here.")
    people = people.loc[people.index.repeat(people["count"].astype(int))].reset_index(drop=True)
    return people.sort_values(["until", "age"] if until.notna().all() else "row", kind="stable"), "ages"
