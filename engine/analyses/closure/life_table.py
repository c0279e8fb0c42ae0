"""The closed life table: the chosen one, or one for every year, sex and population."""

from operator import attrgetter

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.closure.plan import plan_for
from lifespanlab.engine.analyses.closure.populations import Population, populations_of
from lifespanlab.engine.analyses.closure.settings import ClosureSettings
from lifespanlab.engine.analyses.closure.study import INTERVAL, Study, law_name, measured, resampled, spread, study_of
from lifespanlab.engine.analyses.common.death_rates import runs
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.models.closure.life_table import ClosedTables
from lifespanlab.engine.models.closure.schedules import RADIX

_COLUMNS = (
    f"mx is the death rate, qx the chance of dying, lx the survivors of {RADIX:,}, dx their deaths, Lx and Tx the "
    "years lived at and above the age, and ex life expectancy."
)


def _frame(population: Population, sex: str, periods: list[str], closed: ClosedTables, kept: Array) -> pd.DataFrame:
    """In a layout that the program reads back. `periods` name the rows of `closed`."""
    ages = closed.ages
    rows, columns = np.nonzero(kept[:, None] & (ages >= closed.first_age[:, None]))
    keys = {
        "population": population.place,
        "sex": sex,
        "cohort" if population.cohort else "year": np.array(periods, dtype=object)[rows],
        "age": ages[columns],
    }
    numbers = {name: values[rows, columns] for name, values in closed.columns().items()}
    frame = pd.DataFrame(keys | numbers | {"closed": np.where(columns >= closed.close_from[rows], "yes", "no")})
    return frame if any(periods) else frame.drop(columns=list(keys)[2])


def _every_table(part: Part, inputs: Inputs, settings: ClosureSettings) -> Table:
    frames, left_out, laws, count = [], [], set(), 0
    populations = populations_of(inputs)
    for population, sex in tracked([(each, sex) for each in populations for sex in each.given], "Closing every table"):
        tables = population.by_sex[sex]
        within = population.overlapping(tables.years, settings.from_year, settings.to_year)
        tables, name = tables.rows(within & tables.known.any(axis=1)), f"{population.name}, {sex}"
        try:
            plan = plan_for(population, tables, settings) if len(tables.years) else None
        except InputError:
            plan = None
        if plan is None:
            left_out.append(name)
            continue
        curve = plan.fit(tables)
        closed = plan.close(tables, curve, plan.takeover(population, tables.years, pooled=False))
        periods = [population.period(year) for year in tables.years[:, None]]
        frames.append(_frame(population, sex, periods, closed, curve.fitted))
        laws.add(f"{law_name(plan.law)} fitted at ages {plan.ages}")
        count += curve.fitted.sum()
        if not curve.fitted.all():
            left_out.append(f"{name} ({runs(tables.years[~curve.fitted])})")
    if left_out:
        cause = "lack the years or the fitted ages, have too few deaths, or did not converge"
        part.warn(
            f"These tables are left out, since they {cause}: {'; '.join(left_out[:6] + ['…'] * (len(left_out) > 6))}."
        )
    if len({each.cohort for each in populations}) > 1:
        # One column must hold both kinds of year, so the name says which are cohorts.
        frames = [
            each.rename(columns={"cohort": "year"}).assign(population=each["population"] + " cohorts")
            if "cohort" in each
            else each
            for each in frames
        ]
    how = listed(sorted(laws))
    part.methods.append(f"In the same way, {count:,} tables of one year and sex were each closed by {how}.")
    caption = f"These {count:,} tables are each closed by {how}. {_COLUMNS}"
    subject = f"{listed([each.name for each in populations], 3)}, by year and sex"
    frame = pd.concat(frames, ignore_index=True)
    if "year" in frame:
        frame["year"] = frame["year"].fillna("0")
    return Table("life_table", "Closed life tables", frame, caption, subject)


def _chosen_table(study: Study) -> Table:
    frame = _frame(
        study.population, study.table.sex, [study.population.period(study.years)], study.closed, np.ones(1, bool)
    )
    caption = (
        f"It is closed from age {study.close_from} by {law_name(study.plan.law)}, and {study.plan.to_age} is an open "
        f"group. {_COLUMNS}"
    )
    return Table("life_table", "Closed life table", frame, caption)


def _parameters(study: Study, settings: ClosureSettings) -> list[Quantity]:
    samples, quantities = resampled(study, settings.seed), []
    for name, values in study.curve.parameters.items():
        error, lower, upper = spread(samples.parameters[name], settings.level) if samples else np.full(3, np.nan)
        quantities.append(Quantity(f"parameter.{name}", values[0], error, lower, upper, "", INTERVAL * bool(samples)))
    return quantities


def section(inputs: Inputs, settings: ClosureSettings) -> Part:
    study = study_of(inputs, settings)
    part, ages = Part(quantities=_parameters(study, settings)), study.closed.ages[study.first_age :]
    for column, unit in ("ex", "years"), ("mx", "per year"), ("qx", "probability"), ("lx", "survivors"):
        names = [f"{column}@{age}" for age in ages]
        part.quantities += measured(study, settings, names, attrgetter(column), unit)
    part.tables.append(_every_table(part, inputs, settings) if settings.every_table else _chosen_table(study))
    return part
