"""Deaths and exposures by single year of age, with a row for each table, whatever the data they come from."""

from dataclasses import dataclass, replace

import numpy as np

from lifespanlab.engine.datasets.counts import CountTable
from lifespanlab.engine.datasets.life_tables import LifeTable, dying_from_rates
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.death_counts.tables import FIRST_EXTINCT_AGE, cells, reaching, single_ages

RADIX = 100_000
# The rough chance of dying that places deaths within their year is held below this, since the last few all die.
_HIGHEST_ROUGH_CHANCE = 0.6


@dataclass(frozen=True, eq=False)
class Schedules:
    """`deaths` and `exposures` are indexed [table, age], and NaN where unknown.

    `ages` are consecutive, and hold no open group. `sex` is "female", "male" or "total". Within a year of age the
    hazard is constant, unless those who die are taken to do so in `mid_year`.
    """

    sex: str
    years: Array
    ages: Array
    deaths: Array
    exposures: Array
    mid_year: bool = False

    @property
    def known(self) -> Array:
        return np.isfinite(self.deaths + self.exposures)

    @property
    def rates(self) -> Array:
        return self.deaths / np.where(self.exposures > 0, self.exposures, np.nan)

    @property
    def dying(self) -> Array:
        """The chance of dying within a year. Infants die early in theirs."""
        rates = self.rates
        dying = chance_of_dying(rates, self.mid_year)
        if 0 in self.ages:
            dying[:, 0] = _infant_dying(rates[:, 0])
        return dying

    def between(self, first: float, last: float) -> Array:
        return (self.ages >= first) & (self.ages <= last)

    def rows(self, chosen: Array) -> "Schedules":
        return replace(self, years=self.years[chosen], deaths=self.deaths[chosen], exposures=self.exposures[chosen])

    def pooled(self) -> "Schedules":
        """One table of the sums. An age that any table lacks is unknown, so that all ages rest on the same years."""
        deaths, exposures = (each.sum(axis=0, keepdims=True) for each in (self.deaths, self.exposures))
        return replace(self, years=self.years[:1], deaths=deaths, exposures=exposures)

    def by_cohort(self) -> "Schedules":
        """The diagonals of yearly tables, each named by its year less its age."""
        born = self.years - self.ages[0]
        wanted = self.years[:, None] + np.arange(len(self.ages))
        rows = np.searchsorted(self.years, wanted).clip(max=len(self.years) - 1)
        deaths, exposures = (
            np.where(self.years[rows] == wanted, each[rows, np.arange(len(self.ages))], np.nan)
            for each in (self.deaths, self.exposures)
        )
        return replace(self, years=born, deaths=deaths, exposures=exposures)

    def with_deaths(self, deaths: Array) -> "Schedules":
        """One table many times over, with other deaths in the same exposures."""
        exposures = np.broadcast_to(self.exposures, deaths.shape)
        return replace(self, years=np.repeat(self.years, len(deaths)), deaths=deaths, exposures=exposures)


def chance_of_dying(rates: Array, mid_year: bool) -> Array:
    """q = m / (1 + m / 2) with deaths in the middle of the year, and q = 1 − exp(−m) under a constant hazard."""
    return rates / (1 + rates / 2) if mid_year else -np.expm1(-rates)


def from_counts(deaths: CountTable, exposures: CountTable, sex: str) -> Schedules:
    years = np.intersect1d(deaths.years, exposures.years).astype(int)
    ages = np.intersect1d(single_ages(deaths.ages, deaths.end_age), single_ages(exposures.ages, exposures.end_age))
    died, lived = (cells(each, sex, years[:, None], ages) for each in (deaths, exposures))
    return Schedules(sex, years, ages, died, lived)


def from_deaths(deaths: CountTable, sex: str) -> Schedules:
    """By extinct cohorts: N people enter an age and D die in it, so they live N − (1 − a) D years there.

    Under a constant hazard m, those who die have lived a = 1/m − 1/(exp(m) − 1) of the year, or nearly 1/2 − m/12.
    That hardly depends on m, so one rough m for each age serves all years. With a = 1/2, rates at 105 are 4% too low.
    """
    years, ages = deaths.years.astype(int), single_ages(deaths.ages, deaths.end_age)
    ages = ages[ages >= FIRST_EXTINCT_AGE]
    entering = reaching(deaths, sex, ages)
    died = np.where(np.isnan(entering), np.nan, cells(deaths, sex, years[:, None], ages))
    rough_chance = np.nansum(died, axis=0) / np.maximum(np.nansum(entering, axis=0), 1)
    rough_rate = -np.log1p(-np.minimum(rough_chance, _HIGHEST_ROUGH_CHANCE))
    lived_by_dying = 1 / 2 - rough_rate / 12
    return Schedules(sex, years, ages, died, entering - (1 - lived_by_dying) * died)


def from_life_table(table: LifeTable, sex: str) -> Schedules:
    """d(x) stands for the deaths, and the mean of l(x) and l(x + 1) for the exposure, except among infants."""
    ages = single_ages(table.ages, np.inf)
    entering, leaving = (RADIX * table.survivors[:, np.searchsorted(table.ages, each)] for each in (ages, ages + 1))
    died, lived = entering - leaving, (entering + leaving) / 2
    if 0 in ages:
        seen = died[:, 0] > 0
        chance = rate = died[seen, 0] / entering[seen, 0]
        # The rate that gives this chance. Each step gains a digit or more.
        for _ in range(8):
            rate = rate * chance / _infant_dying(rate)
        lived[seen, 0] = died[seen, 0] / rate
    return Schedules(sex, table.years.astype(int), ages, died, lived, mid_year=True)


def _infant_dying(rates: Array) -> Array:
    return dying_from_rates(np.column_stack([rates, rates]), np.arange(2))[:, 0]
