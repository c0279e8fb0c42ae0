"""The open populations, each with its deaths and exposures by sex, and the one that is chosen."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifespanlab.engine.analyses.common.death_rates import SEX_CHOICES, span, whom
from lifespanlab.engine.datasets.counts import CountTable, DeathCounts
from lifespanlab.engine.datasets.life_tables import SEXES, LifeTable, LifeTables
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.closure.schedules import Schedules, from_counts, from_deaths, from_life_table
from lifespanlab.engine.models.death_counts.tables import NEARLY_EXTINCT, period_ends, with_total
from lifespanlab.engine.models.weon.life_tables import both_sexes


@dataclass(frozen=True, eq=False)
class Population:
    """`deaths` are its counts, if it has any. `given` are the sexes of the file; both together may have been added."""

    place: str
    cohort: bool
    basis: Literal["counts", "deaths alone", "life table"]
    by_sex: dict[str, Schedules]
    given: tuple[str, ...]
    deaths: CountTable | None = None

    @property
    def name(self) -> str:
        return f"{self.place} cohorts" if self.cohort else self.place

    def last_years(self, years: Array) -> Array:
        return period_ends(self.deaths, years) if self.deaths else years

    def overlapping(self, years: Array, first: float | None, last: float | None) -> Array:
        return (self.last_years(years) >= (first or 0)) & (years <= (np.inf if last is None else last))

    def period(self, years: Array) -> str:
        """Blank for a table that has no year."""
        return span(np.append(years, self.last_years(years))) if years.any() else ""

    def whom(self, sex: str, years: Array) -> str:
        return whom(self.place, sex, self.period(years), self.cohort, len(self.given) > 1)

    def estimated(self, sex: str, years: Array) -> Array:
        """Those of the years whose oldest deaths were spread over single ages by a model."""
        if self.deaths is None:
            return years
        return np.intersect1d(years, self.deaths.years[~self.deaths.is_counted(sex)])

    def sex_named(self, sex: str) -> str:
        if sex != "first" and sex not in self.by_sex:
            has = listed([SEX_CHOICES[each].lower().replace("both", "both sexes together") for each in self.by_sex])
            raise InputError(f"Setting sex: {self.name} has no table for '{sex}', only for {has}.")
        return self.given[0] if sex == "first" else sex


def _of_counts(dataset: DeathCounts) -> list[Population]:
    exposures = {(each.place, each.cohort): with_total(each) for each in dataset.tables if each.measure == "exposures"}
    populations = []
    for table in (each for each in dataset.tables if each.measure == "deaths"):
        deaths, lived = with_total(table), exposures.get((table.place, table.cohort))
        sexes = [sex for sex in SEXES if sex in deaths.by_sex]
        if lived and (by_sex := {sex: from_counts(deaths, lived, sex) for sex in sexes if sex in lived.by_sex}):
            populations.append(Population(table.place, table.cohort, "counts", by_sex, tuple(by_sex), deaths))
        elif deaths.end_age >= NEARLY_EXTINCT:
            by_sex = {sex: from_deaths(deaths, sex) for sex in sexes}
            populations.append(Population(table.place, table.cohort, "deaths alone", by_sex, tuple(by_sex), deaths))
    if not populations:
        raise InputError(
            f"{dataset.label} gives no death rates. Open deaths with their exposures, deaths alone that run to the "
            "highest ages, or a life table."
        )
    return populations


def _of_life_tables(dataset: LifeTables) -> list[Population]:
    """A table with another title than a sex, such as a unisex one, is a population of its own."""
    keys = {title: sex for sex, title in SEXES.items()}
    groups: dict[tuple[str, bool], dict[str, LifeTable]] = {}
    for table in dataset.tables:
        place = table.place if table.sex in keys else f"{table.place} {table.sex}".strip()
        groups.setdefault((place, table.cohort), {})[keys.get(table.sex, "total")] = table
    populations = []
    for (place, cohort), tables in groups.items():
        given = tuple(sex for sex in SEXES if sex in tables)
        if given == ("female", "male") and tables["female"].ages[0] == tables["male"].ages[0] == 0:
            tables["total"] = both_sexes(tables["female"], tables["male"])
        by_sex = {sex: from_life_table(table, sex) for sex, table in tables.items()}
        populations.append(Population(place, cohort, "life table", by_sex, given))
    return populations


@derived(of="dataset", keep=1)
def _populations(dataset: DeathCounts | LifeTables) -> list[Population]:
    return _of_counts(dataset) if isinstance(dataset, DeathCounts) else _of_life_tables(dataset)


def populations_of(inputs: Inputs) -> list[Population]:
    return _populations(inputs.find(DeathCounts) or inputs.need(LifeTables))


def population_named(inputs: Inputs, names: tuple[str, ...]) -> Population:
    populations, wanted = populations_of(inputs), ", ".join(names)
    exact = [each for each in populations if each.name.casefold() == wanted.casefold()]
    found = exact or [each for each in populations if wanted.casefold() in each.name.casefold()]
    if wanted and len(found) != 1:
        offered = listed([each.name for each in found or populations], 8)
        raise InputError(f"Setting population: '{wanted}' should name one of {offered}.")
    return found[0]
