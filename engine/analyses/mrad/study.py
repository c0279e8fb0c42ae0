"""The rate and the population behind the forecast."""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.analyses.mrad.maximum import Maximum, condensed, entrants_per_head
from lifespanlab.engine.analyses.mrad.mortality import interpolation
from lifespanlab.engine.analyses.mrad.posterior import Posterior, Rate, rate_from
from lifespanlab.engine.analyses.mrad.projection import Projection, base_year, choose_countries, project
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.survival.records import FEWEST_DEATHS, Excesses, Records, Selection, beyond, select
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.datasets.people import Lifetimes, Windows
from lifespanlab.engine.datasets.populations import Populations, Trajectories
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs

YEARS_TO_DIE = 20


@dataclass(frozen=True, eq=False)
class Study:
    """`totals[trajectory, i]` counts people from `from_year` up to `years[i]`.

    From a projection they are people reaching 110. From a file they are the five-yearly populations aged 110-114,
    which equation 5 turns into such people. `records` and `excesses` are None with the published rate.
    """

    rate: Rate
    records: Records | None
    excesses: Excesses | None
    years: Array
    totals: Array
    projection: Projection | None
    last_entry: int
    factor: float

    def multipliers(self, posterior: Posterior) -> Array:
        if self.projection:
            return np.ones(len(posterior.rates))
        flat = (posterior.shapes == 0).all()
        return entrants_per_head(posterior.rates if flat else np.full(len(posterior.rates), self.rate.estimate))

    def total_by(self, years: Array) -> Array:
        """Before the first year the count runs on backwards at its first pace; after the last it stays."""
        first_pace = self.totals[:, [1]] / (self.years[1] - self.years[0])
        return self.totals @ interpolation(years, self.years).T + first_pace * np.minimum(years - self.years[0], 0)

    def maximum(self, posterior: Posterior | None = None, factor: float | None = None) -> Maximum:
        posterior = posterior or self.rate.posterior
        counts = self.total_by(np.array([self.last_entry]))[:, 0]
        return Maximum(posterior, counts, self.multipliers(posterior), factor or self.factor)

    def passing_by(self, years: Array, age: float, since: float) -> tuple[Array, Array]:
        """The expected number, by [node, group, year], who reach `age` by then, among those 110 after `since`."""
        posterior, wait = self.rate.posterior, age - SUPERCENTENARIAN_AGE
        totals = self.total_by(np.append(since, years - wait))
        counts, weights = condensed(np.maximum(totals[:, 1:] - totals[:, :1], 0), 40)
        each = self.multipliers(posterior) * posterior.survival(np.array([wait]), self.factor)[:, 0]
        return each[:, None, None] * counts, posterior.weights[:, None] * weights


def _supercentenarians(inputs: Inputs, settings: MradSettings) -> tuple[Records, Excesses] | tuple[None, None]:
    dataset, survival = inputs.find(Lifetimes), settings.survival
    if dataset is None or dataset.simulated or settings.rate_source == "published":
        return None, None
    selection = Selection(
        survival.windows,
        survival.infer_windows,
        survival.year_only_date,
        survival.whole_years,
        survival.include_calment,
    )
    records = select(dataset, inputs.find(Windows), selection)
    excesses = beyond(records, SUPERCENTENARIAN_AGE)
    return (records, excesses) if excesses.deaths >= FEWEST_DEATHS else (None, None)


def study_of(inputs: Inputs, settings: MradSettings) -> Study:
    first, last_entry = settings.from_year, settings.to_year - YEARS_TO_DIE
    if last_entry < first + 5 or (last_entry - first) % 5:
        raise InputError("Setting to_year must be 25 years or more after from_year, in steps of five.")
    records, excesses = _supercentenarians(inputs, settings)
    rate = rate_from(excesses.data if excesses else None)
    if rate is None:
        raise InputError(
            f"The rate past 110 did not converge on {inputs.need(Lifetimes).label}; use the published one."
        )
    projection = None
    if file := inputs.find(Trajectories):
        years, totals = _from_file(file, first, last_entry)
        totals = totals * (1000 if settings.unit == "thousands" else 1)
    else:
        dataset = inputs.need(Populations)
        countries = choose_countries(dataset, settings.countries)
        base = base_year(dataset, first)
        projection = project(dataset, countries, base, settings.to_year, settings.trajectories, settings.seed)
        years, totals = (
            np.arange(first, settings.to_year + 1.0),
            np.cumsum(projection.entrants[:, first - base :], axis=1),
        )
    totals = np.column_stack([np.zeros(len(totals)), totals])
    return Study(rate, records, excesses, years, totals, projection, last_entry, settings.hazard_factor)


def _from_file(file: Trajectories, first: int, last_entry: int) -> tuple[Array, Array]:
    dates = np.arange(first + 5, max(file.years[-1], last_entry) + 1, 5)
    present = np.isin(dates, file.years)
    if missing := dates[~present & (dates <= last_entry)].astype(int).tolist():
        raise InputError(f"{file.label} has no rows for {listed(missing)}. Add them, or change from_year and to_year.")
    dates = dates[np.logical_and.accumulate(present)]
    return np.append(first, dates), np.cumsum(file.counts[:, np.searchsorted(file.years, dates)], axis=1)
