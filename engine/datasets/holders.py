"""The list of titleholders as it stood on a given day."""

from collections import Counter
from datetime import date

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.dates import CALMENT_AGE, age_between, day_number, iso_dates
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.caching import derived

# Published lists differ by a few days on the same person's dates.
DAYS_APART = 3
_CALMENT_BORN = day_number(date(1875, 2, 21))


@derived(of="dataset", keep=16)
def holders_through(dataset: Titleholders, through: date | None) -> pd.DataFrame:
    """Adds `living`, and `until`: the day of death or of censoring, to which `age` runs."""
    people, limit = dataset.people, day_number(through) if through else np.inf
    acceded = np.append(np.nan, people["died"].ffill())[:-1]
    listed = ~(acceded > limit) & (people["born"].to_numpy() < limit)
    born, died, known, age = (people[name].to_numpy()[listed] for name in ("born", "died", "last_known_alive", "age"))
    living, last_seen = ~(died <= limit), np.where(np.isnan(died), known, died)
    # Whoever succeeded was alive that day, whatever the file last knew of them.
    until = np.minimum(np.fmax(last_seen, acceded[listed]), limit)
    if through:
        until[np.isnan(last_seen)] = limit
    age = np.where(living, age_between(born, until), age)
    return people[listed].assign(living=living, until=until, age=age, died=np.where(living, np.nan, died))


def age_to_beat(chosen: float | None, ages: pd.Series) -> float:
    return chosen or max(CALMENT_AGE, float(ages.max()))


def calment_position(people: pd.DataFrame) -> int | None:
    """Found by her date of birth, however the list spells her name."""
    found = np.flatnonzero(np.abs(people["born"].to_numpy() - _CALMENT_BORN) <= DAYS_APART)
    return int(found[0]) if len(found) else None


def hover_notes(people: pd.DataFrame) -> list[str]:
    born, died = (iso_dates(people[name].to_numpy()).tolist() for name in ("born", "died"))
    return [
        "\n".join(filter(None, [name, f"{start} to {end or 'living'}" if start else "", f"Age {age:.2f}"]))
        for name, start, end, age in zip(people["name"].tolist(), born, died, people["age"].tolist(), strict=True)
    ]


def distinct_names(people: pd.DataFrame) -> pd.Series:
    """Names that can stand in a setting or a quantity: never blank, never repeated."""
    names, copies = [], Counter[str]()
    for given, row in zip(people["name"].tolist(), people["row"].tolist(), strict=True):
        name = f"Record {given}" if given.isdecimal() else given or f"Row {row}"
        copies[name] += 1
        names.append(name if copies[name] == 1 else f"{name} ({copies[name]})")
    return pd.Series(names, index=people.index, dtype=people["name"].dtype)
