"""Individual records as they were collected: within sampling windows, and in years of unequal size."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common import records as survival
from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR, SUPERCENTENARIAN_AGE, day_in_year, day_number, year_of
from lifespanlab.engine.datasets.people import Lifetimes
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.models.extremes.selection import some_start_higher
from lifespanlab.engine.models.lifetimes.likelihood import Observations

# Fewer deaths than this in the median year are no blocks: the file then holds little but the maxima themselves.
SMALLEST_TYPICAL_BLOCK = 3


def is_collected(dataset: Lifetimes) -> bool:
    """Whether the file is known to hold only the deaths of certain years."""
    people = dataset.people
    return bool(((people["layout"] != "list") | people["ltrunc"].notna() | people["rtrunc"].notna()).any())


def as_of(people: pd.DataFrame, through: date | None, label: str) -> pd.DataFrame:
    """Adds `living`, and `until`: the day of death or of censoring. A death lies within `width` of `age`."""
    living = np.isinf(people["age_upper"])
    until = people["died"].fillna(people["born"] + np.round(people["age"] * DAYS_PER_YEAR))
    people = people.assign(living=living, until=until, width=(people["age_upper"] - people["age"]).mask(living, 0))
    if not through:
        return people
    if until.isna().any():
        raise InputError(f"Setting through needs dates of death, and {label} lacks some.")
    people = people[living | (until <= day_number(through))]
    years_too_many = np.maximum(people["until"] - day_number(through), 0) / DAYS_PER_YEAR
    return people.assign(age=people["age"] - years_too_many, until=np.minimum(people["until"], day_number(through)))


def yearly_maxima(people: pd.DataFrame, label: str) -> tuple[pd.DataFrame, float]:
    """The oldest to die in each year, with `deaths_that_year`, and the age from which those are counted."""
    dead = people[people["died"].notna()]
    if dead.empty:
        raise InputError(f"Yearly maxima need years of death, and {label} has none.")
    years = year_of(dead["died"].to_numpy())
    start = _common_floor(dead, years)
    deaths = (dead["count"] * (dead["age"] >= start)).groupby(years).sum()
    oldest = dead.loc[(dead["age"] + dead["width"] / 2).groupby(years).idxmax()]
    return oldest.assign(deaths_that_year=deaths.to_numpy(), count=1.0), start


def _common_floor(dead: pd.DataFrame, years: Array) -> float:
    """An age from which every country and sex is complete in every year.

    That is 110 in most collections, and higher in a list of the oldest. A lower age serves only if too few reach 110,
    and all report from there.
    """
    youngest, ages = float(dead["age"].min()), dead["age"].to_numpy()
    lives = Observations.of(ages - youngest, dead["age_upper"].to_numpy() - youngest, weights=dead["count"].to_numpy())
    lowest = max(survival.from_lowest_ages(survival.Excesses(dead, lives), youngest).lowest.values(), default=youngest)
    usual = max(SUPERCENTENARIAN_AGE, lowest)
    counts = pd.DataFrame({"deaths": ages >= lowest, "old": ages >= usual}, dead.index).mul(dead["count"], axis=0)
    enough = counts["old"].groupby(years).sum().median() >= SMALLEST_TYPICAL_BLOCK
    by_source = counts.groupby([dead["country"], years]).sum().query("deaths > 0")
    return usual if enough or some_start_higher(*by_source.to_numpy().T) else lowest


def narrowed(
    records: survival.Records, people: pd.DataFrame, from_year: int | None, through: date | None
) -> survival.Records:
    """The records of these people alone, whose windows open no earlier than `from_year` and close by `through`."""
    windows = records.windows[people["position"].to_numpy()]
    born = (people["until"] - people["age"] * DAYS_PER_YEAR).to_numpy()
    if from_year:
        opening = (day_in_year(from_year) - born) / DAYS_PER_YEAR
        windows = np.maximum(windows, opening[:, None])
    if through:
        closing = (day_number(through) + 1 - born) / DAYS_PER_YEAR
        stays_open = people["living"] | (people["source"] == "none")
        windows = np.minimum(windows, np.where(stays_open, np.inf, closing)[:, None])
    upper = (people["earliest"] + people["width"]).mask(people["living"], np.inf)
    return replace(records, people=people.assign(age=people["earliest"], age_upper=upper), windows=windows)
