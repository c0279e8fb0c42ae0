"""Every kind of dataset, by the name that `--read kind=` takes."""

from typing import get_args

from lifespanlab.engine.datasets.counts import BirthCounts, DeathCounts, RegisteredDeaths
from lifespanlab.engine.datasets.life_tables import LifeTables
from lifespanlab.engine.datasets.people import Lifetimes, Titleholders, Windows
from lifespanlab.engine.datasets.populations import Populations, Trajectories

AnyDataset = (
    Titleholders
    | Lifetimes
    | LifeTables
    | Populations
    | Trajectories
    | BirthCounts
    | Windows
    | RegisteredDeaths
    | DeathCounts
)
KIND_TITLES: dict[str, str] = {each.kind: each.title for each in get_args(AnyDataset)}
