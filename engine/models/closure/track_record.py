"""How well each law has predicted the deaths at ages that it was not fitted to.

The record across countries was computed from the Human Mortality Database by `packaging/build_closures.py`.
"""

from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.closure.schedules import Schedules
from lifespanlab.engine.models.laws.poisson import deviances

FILE = "closure_record.csv"
# In the record, every law is fitted up to the first of these ages, and scored from the next up to the second.
RECORD_FIT_TO, LAST_SCORED = 99, 109


def scored_ages(tables: Schedules, fit_to: int) -> Array:
    """[table, age]: the ages above the fit that have exposure."""
    return tables.between(fit_to + 1, LAST_SCORED) & tables.known & (tables.exposures > 0)


def deviance_above(tables: Schedules, rates: Array, fit_to: int) -> Array:
    """The Poisson deviance of each table at the scored ages; NaN if it has none."""
    ages = tables.between(fit_to + 1, LAST_SCORED)
    scored = scored_ages(tables, fit_to)[:, ages]
    expected = np.where(scored, tables.exposures[:, ages] * rates[:, tables.ages[ages]], 1)
    total = deviances(np.where(scored, tables.deaths[:, ages], 1), expected).sum(axis=1)
    return np.where(scored.any(axis=1), total, np.nan)


@cache
def bundled_record(cohort: bool, from_birth: bool = False) -> pd.DataFrame:
    """A row for each law and first fitted age, the best first. Weon's law is scored only on tables `from_birth`.

    `deviance` is the mean for one age of one table. `survivors` is the predicted over the observed number who reach
    110. `wins` is the share of tables in which the law's deviance is below that of Kannisto's law fitted from 80.
    """
    with (files("lifespanlab.data") / FILE).open(encoding="utf-8") as file:
        record = pd.read_csv(file)
    chosen = (record["kind"] == ("cohort" if cohort else "period")) & (record["from_birth"] == from_birth)
    return record[chosen].sort_values("deviance", ignore_index=True)


def best_on_record(cohort: bool, law: str | None = None) -> tuple[str, int]:
    """The best law and its first fitted age, or the best first age of the given law."""
    record = bundled_record(cohort, from_birth=law == "weon")
    best = (record[record["law"] == law] if law else record).iloc[0]
    return best["law"], int(best["fit_from"])
