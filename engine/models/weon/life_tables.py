"""The arithmetic of a life table."""

import numpy as np

from lifespanlab.engine.datasets.life_tables import LifeTable
from lifespanlab.engine.framework.arrays import Array

_MALE_SHARE = 105 / 205
_UNITS = (1e-3, 1e-4, 1e-5, 1e-6)


def mean_hazards(ages: Array, survivors: Array) -> tuple[Array, Array]:
    """The middle of each interval of age, and log(l(x) / l(x + n)) / n: NaN where nobody dies or nobody survives."""
    with np.errstate(divide="ignore", invalid="ignore"):
        hazards = np.log(survivors[:, :-1] / survivors[:, 1:]) / np.diff(ages)
    return (ages[:-1] + ages[1:]) / 2, np.where(np.isfinite(hazards) & (hazards > 0), hazards, np.nan)


def rounding_unit(table: LifeTable) -> float:
    """One survivor as a share of births, if the table counts whole people out of a usual radix; else zero."""
    latest = np.nan_to_num(table.survivors[-1])
    whole = (unit for unit in _UNITS if np.abs(latest / unit - np.round(latest / unit)).max() < 1e-6)
    return next(whole, 0)


def both_sexes(female: LifeTable, male: LifeTable) -> LifeTable:
    """The mean of their survivors, weighted by 105 boys born to 100 girls, at the years and ages that both have."""
    (years, *rows), (ages, *columns) = (
        np.intersect1d(getattr(female, axis), getattr(male, axis), return_indices=True) for axis in ("years", "ages")
    )
    women, men = (table.survivors[np.ix_(rows[at], columns[at])] for at, table in enumerate((female, male)))
    # Death rates stop where a sex has died out.
    women, men = (np.where(np.isnan(s) & (np.fmin.accumulate(s, axis=1) < 1e-4), 0, s) for s in (women, men))
    survivors = (1 - _MALE_SHARE) * women + _MALE_SHARE * men
    closed = female.closed_years & male.closed_years
    return LifeTable(female.place, "Combined", years, ages, survivors, female.cohort, closed)
