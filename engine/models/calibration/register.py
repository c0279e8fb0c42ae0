"""The deaths at 110 and over that the projection is held against: the bundled register, and the user's counts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifespanlab.engine.datasets.counts import CountTable, DeathCounts, RegisteredDeaths
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.models.calibration.ratio_model import FIRST_YEAR, block_of
from lifespanlab.engine.models.projection.cohorts import ENTRY_AGE
from lifespanlab.engine.models.projection.countries import country_key

# People live about a year and a half past 110, and the UN's years start on 1 July. So those who reach 110 in the
# UN's year y die, on the whole, in the calendar year y + 2.
YEARS_TO_REGISTER = 2
# A table that stops at this age, with no open group, misses under one death at 110 or over in a thousand.
_COMPLETE_BY = 120
# Its registered deaths at 110 are about four times the validated ones.
EXAGGERATED = "united states"


class DeathTotal(NamedTuple):
    """`country` is a `country_key`. Both years of death are included. `basis` is as in `RegisteredDeaths`."""

    country: str
    first_year: int
    last_year: int
    deaths: float
    basis: str = "registered"

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def entry_years(self) -> Array:
        return np.array(self.years) - YEARS_TO_REGISTER

    @property
    def block(self) -> int:
        """That of the middle year of reaching 110."""
        return int(block_of((self.first_year + self.last_year + 1) // 2 - YEARS_TO_REGISTER))


@dataclass(frozen=True)
class Register:
    """No two `periods` of a country overlap. `added` are the user's, from the (key, name) pairs in `opened`.

    `estimated` are the user's that were left out for not being counts.
    """

    periods: tuple[DeathTotal, ...]
    added: frozenset[DeathTotal] = frozenset()
    opened: tuple[tuple[str, str], ...] = ()
    estimated: tuple[DeathTotal, ...] = ()

    def without(self, *countries: str) -> "Register":
        return Register(tuple(period for period in self.periods if period.country not in countries))


def _place(table: CountTable) -> str:
    """The HMD adds the kind of population to some names, as in 'France, Total Population'."""
    name, _, kind = table.place.rpartition(",")
    return name if "population" in kind.casefold() else table.place


def _table_totals(table: CountTable) -> list[DeathTotal]:
    """None from a table by year of birth, or that lacks a sex, or whose ages do not set apart all those from 110."""
    by_sex, old = table.by_sex, table.ages >= ENTRY_AGE
    sexes = ["total"] if "total" in by_sex else ["female", "male"]
    if table.cohort or ENTRY_AGE not in table.ages or table.end_age < _COMPLETE_BY or not by_sex.keys() >= set(sexes):
        return []
    deaths = np.sum([by_sex[sex][:, old] for sex in sexes], axis=(0, 2))
    country, bases = country_key(_place(table)), np.where(table.is_counted(), "registered", "estimated")
    rows = zip(table.years.tolist(), table.last_years.tolist(), deaths.tolist(), bases.tolist(), strict=True)
    return [DeathTotal(country, int(a), int(b), count, basis) for a, b, count, basis in rows if np.isfinite(count)]


@derived(of="dataset", keep=1)
def _totals(dataset: RegisteredDeaths | DeathCounts) -> tuple[list[DeathTotal], list[str]]:
    """Validated ones first, since they prevail where two overlap. With the names of the dataset's countries."""
    if isinstance(dataset, DeathCounts):
        tables = [table for table in dataset.tables if table.measure == "deaths"]
        return [total for table in tables for total in _table_totals(table)], list(map(_place, tables))
    rows = dataset.periods.assign(basis=dataset.basis)[list(DeathTotal._fields)].itertuples(index=False)
    totals = [DeathTotal(country_key(name), int(a), int(b), float(count), basis) for name, a, b, count, basis in rows]
    return sorted(totals, key=lambda total: total.basis != "validated"), dataset.periods["country"].tolist()


def _country_years(periods: list[DeathTotal]) -> set[tuple[str, int]]:
    return {(period.country, year) for period in periods for year in period.years}


def _without_overlap(periods: list[DeathTotal]) -> list[DeathTotal]:
    """The earlier in the list of two periods that overlap is kept."""
    kept, taken = [], set[tuple[str, int]]()
    for period in periods:
        if taken.isdisjoint(years := _country_years([period])):
            kept.append(period)
            taken |= years
    return kept


def combined_register(
    bundled: RegisteredDeaths | None, own: RegisteredDeaths | DeathCounts | None, through: int | None, counts_only: bool
) -> Register:
    """Only periods that end by the year `through`, so that no later death is seen.

    With `counts_only`, estimated totals are left out and the USA has its validated ones. Otherwise it has none.
    """

    def in_time(period: DeathTotal) -> bool:
        return FIRST_YEAR + YEARS_TO_REGISTER <= period.first_year <= period.last_year <= (through or np.inf)

    def usable(period: DeathTotal) -> bool:
        if period.country == EXAGGERATED:
            return in_time(period) and counts_only and period.basis == "validated"
        return in_time(period) and not (counts_only and period.basis == "estimated")

    (standing, _), (given, names) = (_totals(each) if each else ([], []) for each in (bundled, own))
    added = list(filter(usable, given))
    estimated = [period for period in given if in_time(period) and counts_only and period.basis == "estimated"]
    # The user's counts replace a bundled period that they cover whole, and give way to one that they cover in part.
    covered = _country_years(added)
    standing = [period for period in filter(usable, standing) if not _country_years([period]) <= covered]
    opened = {country_key(name): name for name in names}
    periods = sorted(_without_overlap(standing + added))
    return Register(tuple(periods), frozenset(periods).difference(standing), tuple(opened.items()), tuple(estimated))
