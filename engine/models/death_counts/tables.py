"""Cells and sums of a table of deaths by year and age, and the chance of dying by the method of extinct cohorts."""

from dataclasses import replace

import numpy as np

from lifespanlab.engine.datasets.counts import CountTable
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.death_counts.shares import Shares

# Below this age, migration is too common for the method of extinct cohorts.
FIRST_EXTINCT_AGE = 80
# Deaths that stop short of this age without an open group leave out too many people to count a cohort by.
NEARLY_EXTINCT = 105
# Tables in groups of ages may still give single ages below this one.
_CHILDHOOD = 5


def with_total(table: CountTable) -> CountTable:
    if table.by_sex.keys() != {"female", "male"}:
        return table
    return replace(table, by_sex=table.by_sex | {"total": table.by_sex["female"] + table.by_sex["male"]})


def cells(table: CountTable, sex: str, years: Array, ages: Array) -> Array:
    """The counts at these years and ages, which broadcast against each other. NaN where the table has none."""
    if sex not in table.by_sex:
        return np.full(np.broadcast(years, ages).shape, np.nan)
    rows = np.searchsorted(table.years, years).clip(max=len(table.years) - 1)
    columns = np.searchsorted(table.ages, ages).clip(max=len(table.ages) - 1)
    present = (table.years[rows] == years) & (table.ages[columns] == ages)
    return np.where(present, table.by_sex[sex][rows, columns], np.nan)


def period_ends(table: CountTable, years: Array) -> Array:
    """The last years of the periods that begin in these years."""
    return table.last_years[np.searchsorted(table.years, years).clip(max=len(table.years) - 1)]


def single_ages(starts: Array, end: float) -> Array:
    """The last run of single years of age, among groups that begin at `starts`. Children alone make no run."""
    single = np.flatnonzero(np.diff(starts, append=end) == 1)
    run = np.split(single, np.flatnonzero(np.diff(single) > 1) + 1)[-1]
    return starts[run if len(run) and starts[run[-1]] >= _CHILDHOOD else run[:0]].astype(int)


def has_single_old_ages(table: CountTable) -> bool:
    """Whether single years of age lead up to the open group, or to the end."""
    return bool(np.isin(table.age_widths[table.ages >= min(FIRST_EXTINCT_AGE, table.ages[-2:][0])], (1, np.inf)).all())


def can_follow_cohorts(deaths: CountTable) -> bool:
    by_year = deaths.cohort or deaths.has_single_years
    return by_year and has_single_old_ages(deaths) and deaths.end_age >= NEARLY_EXTINCT


def deaths_from(deaths: CountTable, sex: str, years: Array, age: int) -> Array:
    """Each year's deaths at this age and over; NaN if a cell is missing, or no group of ages starts there."""
    return cells(deaths, sex, years[:, None], np.append(age, deaths.ages[deaths.ages > age])).sum(axis=1)


def _later_deaths(deaths: CountTable, sex: str, years: Array, age: int) -> Array:
    """[year, k]: the deaths k years later of those who reached this age, up to the open group."""
    later = np.arange(max(deaths.ages[-1] - age, 1) + 1)
    died = cells(deaths, sex, years[:, None] + (0 if deaths.cohort else later), age + later)
    return died if can_follow_cohorts(deaths) else died * np.nan


def reaching(deaths: CountTable, sex: str, ages: Array) -> Array:
    """[year, age]: the people who reached each age, as in `dying_at`. NaN where they have not all died."""
    sums = [_later_deaths(deaths, sex, deaths.years, age).sum(axis=1) for age in ages]
    return np.reshape(sums, (len(ages), len(deaths.years))).T


def dying_at(deaths: CountTable, sex: str, years: Array, age: int) -> Shares:
    """Vincent (1951): once a cohort has died out, those who reached an age are those who died at it or later.

    With D(x, y) the deaths at age x in year y, the chance of dying is D(x, y) out of N(x, y) = Σ D(x + k, y + k).
    Only the years whose diagonal is whole up to the open group are kept.
    """
    diagonals = _later_deaths(deaths, sex, years, age)
    return Shares.known(years, diagonals[:, 0], diagonals.sum(axis=1))
