"""Cells and sums of a table of deaths by year and age, and the chance of dying by the method of extinct cohorts."""

import numpy as np

from lifespanlab.engine.datasets.counts import CountTable
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.death_counts.shares import Shares

# Below this age, migration is too common for the method of extinct cohorts.
FIRST_EXTINCT_AGE = 80


def cells(table: CountTable, sex: str, years: Array, ages: Array) -> Array:
    """The counts at these years and ages, which broadcast against each other. NaN where the table has none."""
    if sex not in table.by_sex:
        return np.full(np.broadcast(years, ages).shape, np.nan)
    rows = np.searchsorted(table.years, years).clip(max=len(table.years) - 1)
    columns = np.searchsorted(table.ages, ages).clip(max=len(table.ages) - 1)
    present = (table.years[rows] == years) & (table.ages[columns] == ages)
    return np.where(present, table.by_sex[sex][rows, columns], np.nan)


def end_of_single_ages(table: CountTable) -> int:
    """The age at which the open group starts, or else at which the table ends."""
    return int(table.ages[-1] if np.isinf(table.end_age) else table.end_age)


def deaths_from(deaths: CountTable, sex: str, years: Array, age: int) -> Array:
    """Each year's deaths at this age and over; NaN if a cell is missing, or the open group starts lower."""
    return cells(deaths, sex, years[:, None], np.arange(age, max(deaths.ages[-1], age) + 1)).sum(axis=1)


def _later_deaths(deaths: CountTable, sex: str, years: Array, age: int) -> Array:
    """[year, k]: the deaths k years later of those who reached this age, up to the open group."""
    later = np.arange(max(deaths.ages[-1] - age, 1) + 1)
    return cells(deaths, sex, years[:, None] + (0 if deaths.cohort else later), age + later)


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
