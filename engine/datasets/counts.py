"""Counts of births and deaths."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.life_tables import SEXES, LifeTable, LifeTables, dying_from_rates, survival_from
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError

# An estimated total was partly spread over single ages by a model; a validated one counts only proven ages.
BASES = ("registered", "estimated", "validated")
SIMULATED_COUNTRY = "Simulated country"
_FIRST_ESTIMATED_AGE = 100
# Deaths of unknown age are shared out, which moves a true count this far from a whole number.
_ROUNDING, _SHARED_OUT = 0.02, 0.003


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


@dataclass(frozen=True, eq=False)
class RegisteredDeaths:
    """Deaths at 110 and over, both sexes. `periods` has country, first_year, last_year and deaths.

    It also has `basis`, one of `BASES`, if the file says how each total was obtained.
    """

    kind: ClassVar[str] = "registered_deaths"
    title: ClassVar[str] = "deaths at 110 by period"
    label: str
    periods: pd.DataFrame

    def frame(self) -> pd.DataFrame:
        return self.periods.copy()

    @property
    def basis(self) -> Array:
        """Of each period. A file that does not say holds registered deaths."""
        return self.periods["basis"].to_numpy() if "basis" in self.periods else np.full(len(self.periods), BASES[0])


@dataclass(frozen=True, eq=False)
class CountTable:
    """One country's deaths or exposures. `by_sex[sex][year, age]` is NaN where the file has no number.

    The sexes are those of "female", "male" and "total" that the file gives. "total" is both sexes, or people whose
    sex is not stated, and is never to be added to the others. `ages` are the first ages of consecutive groups, from
    any age; the last group ends just before `end_age`, and is open if that is infinite. Each of `years` is the first
    of a period of `period_widths` years. In a `cohort` table they are years of birth. Exposures `from_population`
    are population sizes that stand in for the years lived.
    """

    place: str
    measure: Literal["deaths", "exposures"]
    years: Array
    ages: Array
    by_sex: dict[str, Array]
    period_widths: Array | int = 1
    end_age: float = np.inf
    cohort: bool = False
    from_population: bool = False

    @property
    def last_years(self) -> Array:
        return self.years + self.period_widths - 1

    @property
    def age_widths(self) -> Array:
        return np.diff(self.ages, append=self.end_age)

    @property
    def has_single_years(self) -> bool:
        return bool(np.all(self.period_widths == 1))

    @property
    def has_single_ages(self) -> bool:
        """An open group does not count against it."""
        return bool(np.isin(self.age_widths, (1, np.inf)).all())

    def is_counted(self, sex: str = "total") -> Array:
        """For each of `years`, whether its deaths at 100 and over are whole numbers, and so counted.

        Where a country reports an open group of ages, the HMD spreads it over single ages with a Kannisto curve,
        which leaves fractions. Both sexes together are counted only if each of them is.
        """
        sexes = ["female", "male"] if sex == "total" and {"female", "male"} <= self.by_sex.keys() else [sex]
        deaths = np.array([self.by_sex[each][:, self.ages >= _FIRST_ESTIMATED_AGE] for each in sexes])
        fractional = np.abs(deaths - np.round(deaths)) > _ROUNDING + _SHARED_OUT * deaths
        return ~fractional.any(axis=(0, 2))

    def frame(self) -> pd.DataFrame:
        """Periods and groups of ages are written as ranges, so that the frame can be read again."""
        years = self.years if self.has_single_years else _ranges(self.years, self.last_years)
        ages = self.ages if self.has_single_ages else _ranges(self.ages, self.ages + self.age_widths - 1)
        keys = {
            "population": self.place,
            "measure": "population size" if self.from_population else self.measure,
            "cohort" if self.cohort else "year": np.repeat(years, len(ages)),
            "age": np.tile(ages, len(years)),
        }
        return pd.DataFrame(keys | {sex: self.by_sex[sex].ravel() for sex in SEXES if sex in self.by_sex})


def _ranges(firsts: Array, lasts: Array) -> Array:
    ends = [
        "+" if last == np.inf else f"-{last:.0f}" * (last > first)
        for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True)
    ]
    return np.array([f"{first:.0f}{end}" for first, end in zip(firsts, ends, strict=True)], dtype=object)


def death_rates(deaths: CountTable, exposures: CountTable, sex: str) -> tuple[Array, Array, Array]:
    """The years and ages that both tables have, and deaths over exposure at each: NaN where nobody was exposed."""
    years, *rows = np.intersect1d(deaths.years, exposures.years, return_indices=True)
    ages, *columns = np.intersect1d(deaths.ages, exposures.ages, return_indices=True)
    died, lived = (table.by_sex[sex][np.ix_(rows[at], columns[at])] for at, table in enumerate((deaths, exposures)))
    return years, ages, died / np.where(lived > 0, lived, np.nan)


@dataclass(frozen=True, eq=False)
class DeathCounts:
    kind: ClassVar[str] = "death_counts"
    title: ClassVar[str] = "death counts"
    label: str
    tables: tuple[CountTable, ...]
    simulated: bool = False

    def frame(self) -> pd.DataFrame:
        return pd.concat(table.frame() for table in self.tables)

    @cached_property
    def life_tables(self) -> LifeTables:
        """Of the places that have both deaths and exposures from birth."""
        exposures = {table.place: table for table in self.tables if table.measure == "exposures"}
        tables = []
        for deaths in (table for table in self.tables if table.measure == "deaths" and table.place in exposures):
            sexes = [sex for sex in SEXES if sex in deaths.by_sex and sex in exposures[deaths.place].by_sex]
            for sex in sexes:
                years, ages, rates = death_rates(deaths, exposures[deaths.place], sex)
                if len(years) and len(ages) > 1 and ages[0] == 0:
                    survivors = survival_from(dying_from_rates(rates, ages))
                    title = "" if sexes == ["total"] else SEXES[sex]
                    tables.append(LifeTable(deaths.place, title, years, ages, survivors, deaths.cohort))
        if not tables:
            raise InputError(
                f"{self.label} holds counts that make no life table. That needs the deaths of a place together with "
                "its exposures or population, for the same years and from age 0."
            )
        return LifeTables(self.label, tuple(tables))
