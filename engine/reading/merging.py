"""Several files of one kind as one dataset."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.counts import DeathCounts
from lifespanlab.engine.datasets.kinds import KIND_TITLES, AnyDataset
from lifespanlab.engine.datasets.life_tables import LifeTable, LifeTables
from lifespanlab.engine.datasets.people import OTHER_COLUMN, YEAR_ONLY, Lifetimes
from lifespanlab.engine.datasets.populations import Populations, Trajectories
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.reading.joined_counts import joined_counts

MERGEABLE = ("lifetimes", "life_tables", "populations", "trajectories", "death_counts")


def merge(datasets: tuple[Any, ...], wanted: Collection[str] = ("death_counts",)) -> tuple[AnyDataset, tuple[str, ...]]:
    """The merged dataset, and any warnings. Death counts become life tables where they are not a `wanted` kind."""
    merged, warnings = _merged(datasets[:-1], datasets[-1])
    return merged.life_tables if isinstance(merged, DeathCounts) and merged.kind not in wanted else merged, warnings


@derived(of="latest", keep=2)
def _merged(earlier: tuple[Any, ...], latest: Any) -> tuple[AnyDataset, tuple[str, ...]]:
    datasets = *earlier, latest
    if len(datasets) == 1 and datasets[0].kind not in ("life_tables", "death_counts"):
        return datasets[0], ()
    label = listed([dataset.label for dataset in datasets], 4)
    match datasets[0]:
        case Lifetimes():
            return _lifetimes(label, datasets)
        case LifeTables():
            return LifeTables(label, _told_apart([table for dataset in datasets for table in dataset.tables])), ()
        case DeathCounts():
            return _death_counts(label, datasets)
        case Populations():
            return _populations(label, datasets), ()
        case Trajectories():
            return _trajectories(label, datasets), ()
    raise InputError(f"{label} are all {KIND_TITLES[datasets[0].kind]}; use one at a time.")


def _lifetimes(label: str, datasets: Sequence[Lifetimes]) -> tuple[Lifetimes, tuple[str, ...]]:
    people = pd.concat([dataset.people for dataset in datasets], ignore_index=True)
    people = people.fillna({name: "" for name in people if name.startswith(OTHER_COLUMN)})
    origin = pd.Series(np.repeat(np.arange(len(datasets)), [len(dataset.people) for dataset in datasets]))
    identity = [people["born"], people["died"], people["sex"], (people["age"] * 10).round()]
    # The same full dates in two files are one person; a year alone is not enough to tell, unless the name agrees.
    identity.append(people["name"].where(people[YEAR_ONLY].any(axis=1), ""))
    again = origin > origin.groupby(identity).transform("min")
    warning = f"{again.sum():,} people appear in more than one of {label}, and are counted once."
    merged = Lifetimes(label, people[~again].reset_index(drop=True), any(dataset.simulated for dataset in datasets))
    return merged, (warning,) if again.any() else ()


def _told_apart(tables: Sequence[LifeTable]) -> tuple[LifeTable, ...]:
    named: dict[str, LifeTable] = {}
    for table in tables:
        place, copy = table.place, 1
        while table.label in named:
            table = replace(table, place=f"{place} ({(copy := copy + 1)})")
        named[table.label] = table
    return tuple(named.values())


def _death_counts(label: str, datasets: Sequence[DeathCounts]) -> tuple[DeathCounts, tuple[str, ...]]:
    merged = datasets[0]
    if len(datasets) > 1:
        tables = joined_counts(label, [table for dataset in datasets for table in dataset.tables])
        merged = DeathCounts(label, tables, any(dataset.simulated for dataset in datasets))
    places = [table.place for table in merged.tables if table.from_population]
    warning = (
        f"The population of {listed(places, 3)} stands in for the years lived at each age. That is close if it was "
        "counted in the middle of the year, and less so if on 1 January."
    )
    return merged, (warning,) if places else ()


def _populations(label: str, datasets: Sequence[Populations]) -> Populations:
    grids = {}
    for dataset in datasets:
        for name, grid in dataset.grids.items():
            if name in grids:
                raise InputError(f"{dataset.label} is a second {name} table; use one of each.")
            grids[name] = grid
    return Populations(label, grids, frozenset().union(*(dataset.regions for dataset in datasets)))


def _trajectories(label: str, datasets: Sequence[Trajectories]) -> Trajectories:
    first = datasets[0]
    countries = frozenset().union(*(dataset.countries for dataset in datasets))
    alike = all(d.counts.shape == first.counts.shape and (d.years == first.years).all() for d in datasets)
    if not alike or len(countries) < sum(len(dataset.countries) for dataset in datasets):
        raise InputError(f"{label} can be summed only with the same years and trajectories, and different countries.")
    return Trajectories(label, first.years, np.sum([dataset.counts for dataset in datasets], axis=0), countries)
