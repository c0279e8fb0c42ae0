"""Rebuild the bundled track record of the laws that close a life table.

usage: python packaging/build_closures.py DEATHS [CODE=FILE ...]

DEATHS holds the Human Mortality Database's Deaths_1x1 of many populations, named by their codes. Each law is fitted
under 100 and scored at 100 to 109, on tables of one sex and one decade of years or of cohorts. Exposures come from
extinct cohorts. Weon's law needs the survival from birth too, so each CODE=FILE gives that population's life tables,
or its deaths and exposures, for the ages under 80. Both sexes together are scored only where a file has nothing else.
"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.counts import CountTable, DeathCounts
from lifespanlab.engine.datasets.life_tables import SEXES, LifeTable, LifeTables
from lifespanlab.engine.framework.inputs import Inputs, Kind
from lifespanlab.engine.models.closure.laws import LAWS, fit_law
from lifespanlab.engine.models.closure.schedules import Schedules, from_deaths, from_life_table
from lifespanlab.engine.models.closure.track_record import (
    FILE,
    LAST_SCORED,
    RECORD_FIT_TO,
    deviance_above,
    scored_ages,
)
from lifespanlab.engine.models.death_counts.tables import reaching
from lifespanlab.engine.reading.merging import merge
from lifespanlab.engine.workspace.sources import open_file

DATA = Path(__file__).resolve().parent.parent / "data"
# The first eight are reputed to overstate ages, and the last two repeat other populations.
LEFT_OUT = ("USA", "CAN", "CHL", "ESP", "PRT", "IRL", "NZL_NM", "POL", "DEUTNP", "GBR_NP")
FIRST_AGES = 80, 85, 90
USUAL = "kannisto", 80
# A decade needs this many people who reached 100 to test anything.
FEWEST_CENTENARIANS = 50
CENTENARIAN = RECORD_FIT_TO + 1
RECENT_YEARS = 5


def completed(deaths: CountTable, sex: str) -> CountTable:
    """With the deaths still to come of those who are 100 or over, at the ratios of the latest years.

    Extinct cohorts alone would end the record thirty years before the file. These deaths are never scored, and are a
    small part of the exposures at younger ages.
    """
    rows, old = list(deaths.by_sex[sex]), deaths.ages[1:] > CENTENARIAN
    recent = np.array(rows[-RECENT_YEARS - 1 :])
    ratios = np.where(old, recent[1:, 1:].sum(axis=0) / np.maximum(recent[:-1, :-1].sum(axis=0), 1), np.nan)
    for _ in range(old.sum()):
        rows.append(np.append(np.nan, rows[-1][:-1] * ratios))
    years = np.append(deaths.years, deaths.years[-1] + 1 + np.arange(old.sum()))
    return replace(deaths, years=years, by_sex={sex: np.array(rows)})


def decades(deaths: CountTable, sex: str, cohort: bool) -> Iterator[tuple[np.ndarray, Schedules, Schedules]]:
    """The years or cohorts of each decade whose scored deaths were counted, and their sum.

    The sum is given twice: with the years lived at each age, and with the people who entered it in their place.
    """
    followed = completed(deaths, sex)
    tables = from_deaths(followed, sex)
    counted = np.isin(tables.years, deaths.years[deaths.is_counted(sex)])
    tables.deaths[~counted[:, None] & (tables.ages >= CENTENARIAN)] = np.nan
    people = replace(tables, exposures=reaching(followed, sex, tables.ages))
    if cohort:
        tables, people = tables.by_cohort(), people.by_cohort()
    whole = tables.known.all(axis=1) & (tables.years + (LAST_SCORED + 1) * cohort <= deaths.years[-1])
    for decade in np.unique(tables.years[whole] // 10):
        chosen = whole & (tables.years // 10 == decade)
        if people.exposures[chosen][:, tables.ages == CENTENARIAN].sum() >= FEWEST_CENTENARIANS:
            yield tables.years[chosen], tables.rows(chosen).pooled(), people.rows(chosen).pooled()


def from_birth(old: Schedules, years: np.ndarray, life_table: LifeTable, cohort: bool) -> Schedules | None:
    """With the younger ages of the life table in front, if it has all of these years or cohorts."""
    young = from_life_table(life_table, old.sex)
    young = young.by_cohort() if cohort and not life_table.cohort else young
    below = young.ages < old.ages[0]
    chosen = np.isin(young.years, years) & young.known[:, below].all(axis=1)
    if chosen.sum() < len(years) or (life_table.cohort and not cohort):
        return None
    young = young.rows(chosen).pooled()
    deaths = np.hstack([young.deaths[:, below], old.deaths])
    exposures = np.hstack([young.exposures[:, below], old.exposures])
    return Schedules(old.sex, old.years, np.append(young.ages[below], old.ages), deaths, exposures)


def scores(table: Schedules, people: Schedules) -> Iterator[dict[str, object]]:
    """Weon's law chooses its own first age, so it is scored once."""
    scored = people.between(CENTENARIAN, LAST_SCORED)
    centenarians = people.exposures[0, scored][0]
    observed = centenarians * np.prod(1 - np.nan_to_num(people.rates[0, scored]))
    for law in LAWS:
        for first in FIRST_AGES if law != "weon" else FIRST_AGES[:1] if table.ages[0] == 0 else ():
            rates = fit_law(law, table, first, RECORD_FIT_TO).rates
            yield {
                "law": law,
                "fit_from": first,
                "deviance": deviance_above(table, rates, RECORD_FIT_TO)[0],
                "cells": scored_ages(table, RECORD_FIT_TO).sum(),
                "predicted": centenarians * np.exp(-rates[0, people.ages[scored]].sum()),
                "observed": observed,
            }


def opened_as(kind: type[Kind], path: Path) -> Kind:
    """Deaths with exposures can stand for life tables."""
    return Inputs((merge((open_file(path).dataset,), (kind.kind,))[0],)).need(kind)


def every_score(deaths_file: Path, younger_ages: Sequence[tuple[str, Path]] = ()) -> pd.DataFrame:
    """A row for each table, law and first fitted age."""
    life_tables = {
        (code, table.sex): table for code, path in younger_ages for table in opened_as(LifeTables, path).tables
    }
    rows = []
    for deaths in (each for each in opened_as(DeathCounts, deaths_file).tables if each.place not in LEFT_OUT):
        only_total = [sex for code, sex in life_tables if code == deaths.place] == [SEXES["total"]]
        for sex, kind in product(["female", "male"] + ["total"] * only_total, ("period", "cohort")):
            life_table = life_tables.get((deaths.place, SEXES[sex]))
            for years, table, people in decades(deaths, sex, kind == "cohort"):
                whole = from_birth(table, years, life_table, kind == "cohort") if life_table else None
                keys = {"kind": kind, "place": deaths.place, "sex": sex, "first": years[0], "last": years[-1]}
                rows += [keys | {"from_birth": whole is not None} | score for score in scores(whole or table, people)]
    return pd.DataFrame(rows)


def summarised(frame: pd.DataFrame) -> pd.DataFrame:
    """All laws on the same tables: once on those that allow Weon's, and once on all without it."""
    table = ["kind", "place", "sex", "first"]
    usual = frame[(frame["law"] == USUAL[0]) & (frame["fit_from"] == USUAL[1])].set_index(table)["deviance"]
    frame = frame.join(usual.rename("usual"), on=table)
    frame["wins"] = frame["deviance"] < frame["usual"]
    everywhere = frame[(frame["law"] != "weon") & (frame["sex"] != "total")]
    samples = everywhere.assign(from_birth=False), frame[frame["from_birth"]]
    fitted = pd.concat(each.groupby(table).filter(lambda rows: rows["deviance"].notna().all()) for each in samples)
    groups = fitted.groupby(["kind", "from_birth", "law", "fit_from"])
    sums = groups[["deviance", "cells", "predicted", "observed"]].sum()
    columns = {
        "populations": groups["place"].nunique(),
        "tables": groups.size(),
        "first_year": groups["first"].min(),
        "last_year": groups["last"].max(),
        "deviance": sums["deviance"] / sums["cells"],
        "wins": groups["wins"].mean(),
        "reached_110": sums["observed"],
        "survivors": sums["predicted"] / sums["observed"],
    }
    return pd.DataFrame(columns).reset_index()


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    named = [(code, Path(file)) for code, _, file in (each.partition("=") for each in sys.argv[2:])]
    record = summarised(every_score(Path(sys.argv[1]), named))
    record.to_csv(DATA / FILE, index=False, float_format="%.4g", lineterminator="\n")
