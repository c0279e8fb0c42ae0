"""The chosen table, closed by every law, with the sampling error of the chosen one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifespanlab.engine.analyses.closure.plan import Plan, plan_for
from lifespanlab.engine.analyses.closure.populations import Population, population_named
from lifespanlab.engine.analyses.closure.settings import LAW_TITLES, ClosureSettings
from lifespanlab.engine.analyses.common.death_rates import runs
from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Quantity
from lifespanlab.engine.models.closure.laws import FEWEST_DEATHS, LAWS, Curve, has_ages, has_deaths
from lifespanlab.engine.models.closure.life_table import ClosedTables
from lifespanlab.engine.models.closure.resampling import redrawn
from lifespanlab.engine.models.closure.schedules import Schedules
from lifespanlab.engine.models.closure.track_record import RECORD_FIT_TO, deviance_above, scored_ages
from lifespanlab.engine.models.laws.poisson import FEWEST_AGES

CENTENARIAN, SUPERCENTENARIAN = 100, 110
INTERVAL = "parametric bootstrap with overdispersion"


def law_name(law: str) -> str:
    """As it stands in a sentence."""
    if law == "log_quadratic":
        return "the log-quadratic law"
    return f"{LAW_TITLES[law].replace('-', ' and ')}'s law"


@dataclass(frozen=True, eq=False)
class Study:
    """`table` is the sum over `years`. The chosen years that lack a fitted age are `left_out`."""

    population: Population
    plan: Plan
    table: Schedules
    years: Array
    left_out: Array

    @property
    def whom(self) -> str:
        return self.population.whom(self.table.sex, self.years)

    @property
    def has_counts(self) -> bool:
        return self.population.deaths is not None

    @property
    def deaths(self) -> float:
        return float(self.table.deaths[0, self.table.between(self.plan.fit_from, self.plan.fit_to)].sum())

    @cached_property
    def curves(self) -> dict[str, Curve]:
        """Of the laws that could be fitted."""
        curves = {law: self.plan.fit(self.table, law) for law in LAWS}
        return {law: curve for law, curve in curves.items() if curve.fitted[0]}

    @property
    def curve(self) -> Curve:
        return self.curves[self.plan.law]

    @cached_property
    def asked_from(self) -> int:
        """The age at which the law takes over, unless the data give out before it."""
        return int(np.max(self.plan.takeover(self.population, self.years, pooled=True)))

    @cached_property
    def closed_by(self) -> dict[str, ClosedTables]:
        return {law: self.plan.close(self.table, curve, self.asked_from) for law, curve in self.curves.items()}

    @property
    def closed(self) -> ClosedTables:
        return self.closed_by[self.plan.law]

    @property
    def first_age(self) -> int:
        return int(self.closed.first_age[0])

    @property
    def close_from(self) -> int:
        return int(self.closed.close_from[0])

    @property
    def scored(self) -> Array:
        """The ages on which the laws are scored. Those of a life table may be another closure, so it has none."""
        return self.table.ages[scored_ages(self.table, self.plan.fit_to)[0] & self.has_counts]

    @cached_property
    def deviances(self) -> dict[str, float]:
        if not len(self.scored):
            return {}
        return {law: deviance_above(self.table, each.rates, self.plan.fit_to)[0] for law, each in self.curves.items()}

    @property
    def estimated(self) -> Array:
        return self.population.estimated(self.table.sex, self.years)

    def why_unfitted(self, law: str) -> str:
        if law != "weon":
            return f"did not converge at ages {self.plan.ages}"
        if self.table.ages[0] > 0 or not np.isfinite(self.table.dying[0, self.table.ages < self.plan.fit_from]).all():
            return "needs a table from birth"
        return f"needs {FEWEST_AGES} ages up to {self.plan.fit_to} that fewer than 37% of births reach"


@dataclass(frozen=True, eq=False)
class Resampled:
    """The chosen law in each sample that it could be fitted to, and the share of the samples in which it `failed`."""

    rates: Array
    parameters: dict[str, Array]
    closed: ClosedTables
    failed: float


@derived(of="study", keep=1)
def resampled(study: Study, seed: int) -> Resampled | None:
    """None for a life table, which does not say how many people it rests on, and where most of the fits fail."""
    if not study.has_counts:
        return None
    tables = redrawn(study.table, study.curve, study.plan.fit_to, seed)
    curve = study.plan.fit(tables)
    if curve.fitted.mean() < 0.5:
        return None
    kept = Curve(curve.rates[curve.fitted], 0, curve.parameter_count)
    closed = study.plan.close(tables.rows(curve.fitted), kept, study.close_from)
    parameters = {name: values[curve.fitted] for name, values in curve.parameters.items()}
    return Resampled(kept.rates, parameters, closed, 1 - curve.fitted.mean())


def spread(samples: Array, level: float) -> Array:
    """The standard error, lower end and upper end, over the first axis."""
    quantile = np.nanquantile if np.isnan(samples).any() else np.quantile
    return np.array([np.nanstd(samples, axis=0), *quantile(samples, tails(level), axis=0)])


def measured(
    study: Study, settings: ClosureSettings, names: list[str], of: Callable[[ClosedTables], Array], unit: str
) -> list[Quantity]:
    """`of` gives one value for each table, or else columns, of which the last are named."""

    def columns(tables: ClosedTables) -> Array:
        return of(tables).reshape(len(tables.mx), -1)[:, -len(names) :]

    estimates, samples = columns(study.closed)[0], resampled(study, settings.seed)
    if samples is None:
        return [Quantity(name, float(value), unit=unit) for name, value in zip(names, estimates, strict=True)]
    errors = spread(columns(samples.closed), settings.level)
    rows = zip(names, estimates.tolist(), *errors.tolist(), strict=True)
    return [Quantity(name, value, error, lower, upper, unit, INTERVAL) for name, value, error, lower, upper in rows]


def _chosen_years(population: Population, tables: Schedules, first: int | None, last: int | None) -> Array:
    given = tables.years[tables.known.any(axis=1)]
    if not len(given):
        if not len(tables.ages):
            cause = "it needs single years of age, and these are groups of ages, or end too young"
        elif population.basis == "deaths alone":
            cause = "without its exposures, it needs deaths by single years until a cohort has died out"
        else:
            cause = "no year has both deaths and exposures"
        raise InputError(f"No table of {population.name} can be closed: {cause}.")
    if last is None:
        reliable = tables.known[:, tables.ages <= RECORD_FIT_TO].sum(axis=1)
        latest = tables.years[reliable == reliable.max()][-1]
        last = latest if first is None or first <= latest else given[-1]
    first = last if first is None else first
    if not population.overlapping(given, first, last).any():
        asked = f"for {last}" if first == last else f"from {first} to {last}"
        raise InputError(f"{population.name} has no death rates {asked}, only for {runs(given)}.")
    return population.overlapping(tables.years, first, last)


@derived(of="population", keep=4)
def _study(population: Population, sex: str, years: tuple[int, ...], plan: Plan) -> Study:
    tables = population.by_sex[sex]
    tables = tables.rows(np.isin(tables.years, years))
    whole = has_ages(tables, plan.fit_from, plan.fit_to)
    if not whole.any():
        lacking = tables.ages[tables.between(plan.fit_from, plan.fit_to) & ~tables.known.all(axis=0)]
        raise InputError(
            f"The law cannot be fitted at ages {plan.ages}: the table of {population.whom(sex, tables.years)} lacks "
            f"{runs(lacking)}. Choose other ages or years."
        )
    study = Study(population, plan, tables.rows(whole).pooled(), tables.years[whole], tables.years[~whole])
    if not has_deaths(study.table, plan.fit_from, plan.fit_to)[0]:
        raise InputError(
            f"There are too few deaths to fit a law: {study.deaths:,.0f} at ages {plan.ages} among {study.whom}. It "
            f"needs {FEWEST_DEATHS}, at {FEWEST_AGES} ages or more. Pool more years, or fit from a lower age."
        )
    if plan.law not in study.curves:
        others = listed([LAW_TITLES[law] for law in study.curves], len(LAWS))
        raise InputError(
            f"For {study.whom}, {law_name(plan.law)} {study.why_unfitted(plan.law)}, so it closes no table. "
            + (f"These can be fitted: {others}." if others else "Pool more years, or fit other ages.")
        )
    return study


def study_of(inputs: Inputs, settings: ClosureSettings) -> Study:
    population = population_named(inputs, settings.population)
    tables = population.by_sex[population.sex_named(settings.sex)]
    tables = tables.rows(_chosen_years(population, tables, settings.from_year, settings.to_year))
    return _study(population, tables.sex, tuple(tables.years.tolist()), plan_for(population, tables, settings))
