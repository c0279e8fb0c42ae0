"""Which of the individual records the settings ask for."""

import re
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.columns import as_numbers, birth_years, column_named, column_texts
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.datasets.dates import CALMENT_AGE, year_of
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.models.lifetimes.completeness import years_cut_at

_CONDITION = re.compile(r"(.+?)\s*(!=|>=|<=|=)\s*(.*)")


@dataclass(frozen=True)
class Selection:
    """The settings that decide which records are used, and with which windows."""

    windows: str = ""
    infer_windows: bool = False
    year_only_date: str = "07-01"
    whole_years: bool = False
    include_calment: bool = True
    include_us_under_110: bool = False
    include_uk_under_110: bool = False
    countries: tuple[str, ...] = ()
    sex: str = "all"
    validated_only: bool = False
    born_from: int | None = None
    born_to: int | None = None
    died_from: int | None = None
    died_to: int | None = None
    where: tuple[str, ...] = ()

    @classmethod
    def of(cls, settings: SurvivalSettings) -> "Selection":
        return cls(**{item.name: getattr(settings, item.name) for item in fields(cls)})

    @classmethod
    def sampling_of(cls, settings: SurvivalSettings) -> "Selection":
        """The Survival tab's windows, dates and samples, without its choice of people."""
        return cls.of(settings).unfiltered()

    def unfiltered(self) -> "Selection":
        everyone = replace(self, countries=(), sex="all", validated_only=False, where=())
        return replace(everyone, born_from=None, born_to=None, died_from=None, died_to=None)


def check_years(selection: Selection) -> None:
    for name in ("born", "died"):
        first, last = getattr(selection, f"{name}_from"), getattr(selection, f"{name}_to")
        if first and last and last < first:
            raise InputError(f"Setting {name}_to: {last} is before {name}_from, which is {first}.")


def by_origin(people: pd.DataFrame, selection: Selection, label: str) -> Array:
    """The filters on who somebody is, which leave their windows as they are."""
    wanted = np.ones(len(people), dtype=bool)
    if selection.countries:
        present = sorted(filter(None, people["country"].unique()))
        for country in selection.countries:
            if country.upper() not in present:
                others = listed(present, 20) or "blanks"
                raise InputError(f"Setting countries: {label} has no '{country}', only {others}.")
        wanted &= people["country"].isin([country.upper() for country in selection.countries])
    if selection.sex != "all":
        wanted &= people["sex"] == selection.sex[0].upper()
    if selection.born_from or selection.born_to:
        years = birth_years(people)
        if np.isnan(years).all():
            raise InputError(f"Settings born_from and born_to need years of birth, and {label} has none.")
        wanted &= (years >= (selection.born_from or -np.inf)) & (years <= (selection.born_to or np.inf))
    if not selection.include_calment:
        wanted &= (people["age"] - CALMENT_AGE).abs() > 0.006
    return np.asarray(wanted)


def by_columns(people: pd.DataFrame, selection: Selection) -> list[Array]:
    """The filters on other columns, which may depend on the death itself. A record must pass them all.

    Several values of one column are alternatives, and make one filter.
    """
    alternatives: dict[tuple[str, str], Array] = {}
    for condition in selection.where:
        if not (found := _CONDITION.fullmatch(condition)):
            raise InputError(f"Setting where: '{condition}' should look like 'COLUMN=VALUE'.")
        column, sign, value = column_named(people, found[1], "where"), found[2], found[3]
        key = column, sign if sign == "=" else condition
        alternatives[key] = _meeting(column_texts(people, column), column, sign, value) | alternatives.get(key, False)
    return [*alternatives.values(), *([people["validated"].to_numpy()] if selection.validated_only else [])]


def years_of_death(people: pd.DataFrame, selection: Selection, filters: list[Array]) -> tuple[float, float]:
    """The first and last year asked for, by the settings or by a filter on a column that amounts to the same."""
    cuts = [years_cut_at(year_of(people["died"].to_numpy()), chosen) for chosen in filters]
    firsts, lasts = zip((selection.died_from or -np.inf, selection.died_to or np.inf), *cuts, strict=True)
    return max(firsts), min(lasts)


def _meeting(texts: pd.Series, column: str, sign: str, value: str) -> Array:
    codes, values = pd.factorize(texts, sort=True)
    numbers, (number,) = as_numbers(pd.Series(values)), as_numbers(pd.Series([value]))
    if sign in (">=", "<="):
        if np.isnan(number) or np.isnan(numbers).all():
            raise InputError(f"Setting where: '{column}{sign}{value}' needs numbers, in the column and after {sign}.")
        return np.asarray(numbers >= number if sign == ">=" else numbers <= number)[codes]
    equal = (numbers == number) | [text.strip().casefold() == value.casefold() for text in values]
    if not equal.any():
        present = listed([text or "blanks" for text in values], 20)
        raise InputError(f"Setting where: the column {column} has no '{value}', only {present}.")
    return np.asarray(equal if sign == "=" else ~equal)[codes]
