"""The deaths at 110 and over that the projection is held against: the bundled register, and the user's counts."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lifespanlab.engine.analyses.mrad.cohorts import ENTRY_AGE
from lifespanlab.engine.analyses.mrad.countries import country_key
from lifespanlab.engine.analyses.mrad.ratios import FIRST_YEAR
from lifespanlab.engine.datasets.counts import CountTable, DeathCounts, RegisteredDeaths
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.inputs import Inputs

# People live about a year and a half past 110, and the UN's years start on 1 July. So those who reach 110 in the
# UN's year y die, on the whole, in the calendar year y + 2.
YEARS_TO_REGISTER = 2
# Its registered deaths at 110 are about three times the validated ones.
EXAGGERATED = "united states"


class Period(NamedTuple):
    """`country` is a `country_key`. Both years of death are included."""

    country: str
    first_year: int
    last_year: int
    deaths: float

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def entry_years(self) -> Array:
        return np.array(self.years) - YEARS_TO_REGISTER

    @property
    def middle_entry_year(self) -> int:
        return (self.first_year + self.last_year + 1) // 2 - YEARS_TO_REGISTER


@dataclass(frozen=True)
class Register:
    """No two `periods` of a country overlap. `added` are the user's, from the (key, name) pairs in `opened`."""

    periods: tuple[Period, ...]
    added: frozenset[Period] = frozenset()
    opened: tuple[tuple[str, str], ...] = ()

    def without(self, *countries: str) -> "Register":
        return Register(tuple(period for period in self.periods if period.country not in countries))


def _periods(dataset: RegisteredDeaths | None) -> list[Period]:
    rows = dataset.periods[list(Period._fields)].itertuples(index=False) if dataset else ()
    return [Period(country_key(name), int(first), int(last), float(deaths)) for name, first, last, deaths in rows]


def _place(table: CountTable) -> str:
    """The HMD adds the kind of population to some names, as in 'France, Total Population'."""
    name, _, kind = table.place.rpartition(",")
    return name if "population" in kind.casefold() else table.place


def _single_years(table: CountTable) -> list[Period]:
    """None from a table whose open age group starts under 110, or that lacks a sex."""
    by_sex, old = table.by_sex, table.ages >= ENTRY_AGE
    sexes = ["total"] if "total" in by_sex else ["female", "male"]
    if ENTRY_AGE not in table.ages or not by_sex.keys() >= set(sexes):
        return []
    deaths = np.sum([by_sex[sex][:, old] for sex in sexes], axis=(0, 2))
    known = zip(table.years[np.isfinite(deaths)], deaths[np.isfinite(deaths)], strict=True)
    return [Period(country_key(_place(table)), int(year), int(year), float(count)) for year, count in known]


def _country_years(periods: list[Period]) -> set[tuple[str, int]]:
    return {(period.country, year) for period in periods for year in period.years}


def _without_overlap(periods: list[Period]) -> list[Period]:
    """The earlier in the list of two periods that overlap is kept."""
    kept, taken = [], set[tuple[str, int]]()
    for period in periods:
        if taken.isdisjoint(years := _country_years([period])):
            kept.append(period)
            taken |= years
    return kept


@lru_cache(maxsize=16)
def _combined(bundled: RegisteredDeaths | None, own: RegisteredDeaths | DeathCounts | None, through: float) -> Register:
    def usable(period: Period) -> bool:
        in_time = FIRST_YEAR + YEARS_TO_REGISTER <= period.first_year <= period.last_year <= through
        return in_time and period.country != EXAGGERATED

    if isinstance(own, DeathCounts):
        tables = [table for table in own.tables if table.measure == "deaths"]
        added, names = [period for table in tables for period in _single_years(table)], list(map(_place, tables))
    else:
        added, names = _periods(own), own.periods["country"].tolist() if own else []
    added = list(filter(usable, added))
    # The user's counts replace a bundled period that they cover whole, and give way to one that they cover in part.
    covered = _country_years(added)
    standing = [period for period in filter(usable, _periods(bundled)) if not _country_years([period]) <= covered]
    opened = {country_key(name): name for name in names}
    periods = sorted(_without_overlap(standing + added))
    return Register(tuple(periods), frozenset(periods).difference(standing), tuple(opened.items()))


def register_of(inputs: Inputs, through: int | None = None) -> Register:
    """Only periods that end by the year `through`, so that no later death is seen."""
    own = inputs.find(DeathCounts) or inputs.find(RegisteredDeaths)
    return _combined(inputs.reference(RegisteredDeaths), own, np.inf if through is None else through)
