"""The rate and the population behind the forecast."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.common.records import FEWEST_DEATHS, Excesses, Records, Selection, beyond, select
from lifespanlab.engine.analyses.mrad.calibration import Calibration, calibrate
from lifespanlab.engine.analyses.mrad.cohorts import LONGEST_REACH, base_year
from lifespanlab.engine.analyses.mrad.countries import choose_countries
from lifespanlab.engine.analyses.mrad.entrants import Entrants
from lifespanlab.engine.analyses.mrad.maximum import Maximum, entrants_per_head
from lifespanlab.engine.analyses.mrad.posterior import Posterior, Rate, rate_from
from lifespanlab.engine.analyses.mrad.projection import Projection, project
from lifespanlab.engine.analyses.mrad.register import register_of
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.datasets.people import Lifetimes, Windows
from lifespanlab.engine.datasets.populations import Populations, Trajectories
from lifespanlab.engine.framework.arrays import Array, first_crossing, weighted_quantiles
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import checkpoint

# The paper counts those who reach 110 this long before the horizon, by which nearly all of them have died.
YEARS_TO_DIE = 20
# The highest age by a year is found on a grid of this step, up to a cumulative hazard that nobody survives.
_AGE_STEP, _FATAL_HAZARD = 0.25, 30
# A first pass takes one age in so many, and the others are worked out only where a quantile lies.
_STRIDE = 6


@dataclass(frozen=True)
class Study:
    """`entrants` are people reaching 110, or `from_file` the five-yearly populations aged 110-114.

    Equation 5 turns those into such people. `records` and `excesses` are None with the published rate.
    """

    rate: Rate
    records: Records | None
    excesses: Excesses | None
    entrants: Entrants
    projection: Projection | None
    last_entry: int
    factor: float
    from_file: bool = False

    @property
    def years(self) -> Array:
        return self.entrants.years

    @property
    def oldest_possible(self) -> float:
        """The age at the horizon of someone who reached 110 on the first day."""
        return float(SUPERCENTENARIAN_AGE + self.last_entry + YEARS_TO_DIE - self.years[0])

    @property
    def calibration(self) -> Calibration | None:
        return self.projection.calibration if self.projection else None

    def uncalibrated(self) -> "Study":
        """By the paper's method."""
        if not self.projection:
            return self
        return replace(self, entrants=_counted(self.projection, *self.years[[0, -1]], calibrated=False))

    def multipliers(self, posterior: Posterior) -> Array:
        if not self.from_file:
            return np.ones(len(posterior.rates))
        flat = (posterior.shapes == 0).all()
        return entrants_per_head(posterior.rates if flat else np.full(len(posterior.rates), self.rate.estimate))

    def maximum(self, posterior: Posterior | None = None, factor: float | None = None) -> Maximum:
        posterior = posterior or self.rate.posterior
        counts = self.entrants.total_by(np.array([self.last_entry]))[:, 0]
        return Maximum(posterior, counts, self.multipliers(posterior), factor or self.factor, self.oldest_possible)

    def passing_by(self, years: Array, age: float | Array, since: float) -> tuple[Array, Array]:
        """The expected number, by [node, group, year], who reach `age` by then, among those 110 after `since`.

        With several ages and one year, the last axis is by age.
        """
        posterior, wait = self.rate.posterior, np.atleast_1d(age) - SUPERCENTENARIAN_AGE
        counts, weights = self.entrants.grouped_between(since, years - wait)
        each = self.multipliers(posterior)[:, None] * posterior.survival(wait, self.factor)
        return each[:, None] * counts, posterior.weights[:, None] * weights

    def reached_by(self, years: Array, age: float | Array) -> Array:
        """The chance that someone has reached `age` by each year, among all who have had the time."""
        expected, weights = self.passing_by(years, age, self.years[0])
        return np.tensordot(weights, -np.expm1(-expected), 2)

    def highest_by(self, year: float, probabilities: tuple[float, ...]) -> Array:
        """Quantiles of the highest age that any of them has reached by the year."""
        checkpoint()
        lowest_rate = self.factor * weighted_quantiles(self.rate.posterior.rates, self.rate.posterior.weights, 0.001)
        longest = min(year - self.years[0], _FATAL_HAZARD / float(lowest_rate))
        ages = SUPERCENTENARIAN_AGE + np.arange(0, longest + _AGE_STEP, _AGE_STEP)
        by_then, coarse = np.array([year]), np.append(ages[:-1:_STRIDE], ages[-1])
        after = np.searchsorted(1 - self.reached_by(by_then, coarse), probabilities)
        ages = ages[np.unique(np.clip(_STRIDE * after[:, None] - np.arange(_STRIDE + 1), 0, len(ages) - 1))]
        nobody = 1 - self.reached_by(by_then, ages)
        return np.array([first_crossing(ages, nobody, probability) for probability in probabilities])


@lru_cache(maxsize=2)
def _counted(projection: Projection, first: float, last: float, calibrated: bool) -> Entrants:
    people = projection.entrants if calibrated else projection.uncalibrated
    within = slice(int(first) - projection.base, int(last) - projection.base)
    return Entrants.of(np.arange(first, last + 1.0), people[:, within])


def real_records(inputs: Inputs, settings: MradSettings) -> Records | None:
    """With the Survival tab's windows and dates, but not its filters."""
    dataset, survival = inputs.find(Lifetimes), settings.survival
    if dataset is None or dataset.simulated:
        return None
    selection = Selection(
        survival.windows,
        survival.infer_windows,
        survival.year_only_date,
        survival.whole_years,
        survival.include_calment,
        survival.include_us_under_110,
    )
    return select(dataset, inputs.find(Windows), selection)


def supercentenarians(inputs: Inputs, settings: MradSettings) -> tuple[Records, Excesses] | tuple[None, None]:
    if settings.rate_source == "published" or not (records := real_records(inputs, settings)):
        return None, None
    excesses = beyond(records, SUPERCENTENARIAN_AGE)
    return (records, excesses) if excesses.deaths >= FEWEST_DEATHS else (None, None)


def study_of(inputs: Inputs, settings: MradSettings) -> Study:
    first, last_entry = settings.from_year, settings.to_year - YEARS_TO_DIE
    if last_entry < first + 5 or (last_entry - first) % 5:
        raise InputError("Setting to_year must be 25 years or more after from_year, in steps of five.")
    records, excesses = supercentenarians(inputs, settings)
    rate = rate_from(excesses.data if excesses else None)
    if rate is None:
        raise InputError(
            f"The rate past 110 did not converge on {inputs.need(Lifetimes).label}; use the published one."
        )
    if file := inputs.find(Trajectories):
        years, alive = _from_file(file, first, last_entry)
        entrants = Entrants.of(years, alive * (1000 if settings.unit == "thousands" else 1))
        return Study(rate, records, excesses, entrants, None, last_entry, settings.hazard_factor, from_file=True)
    projection = _projection(inputs, settings)
    entrants = _counted(projection, first, settings.to_year, calibrated=True)
    return Study(rate, records, excesses, entrants, projection, last_entry, settings.hazard_factor)


def _projection(inputs: Inputs, settings: MradSettings) -> Projection:
    dataset = inputs.need(Populations)
    countries, base = choose_countries(dataset, settings.countries), base_year(dataset, settings.from_year)
    draws, seed, calibration = settings.trajectories, settings.seed, None
    if settings.calibration != "none":
        calibration = calibrate(dataset, register_of(inputs, settings.calibrate_through), base, draws, seed)
    last_year = max(settings.to_year, min(settings.project_to or 0, base + LONGEST_REACH))
    return project(dataset, countries, base, last_year, draws, seed, calibration)


def _from_file(file: Trajectories, first: int, last_entry: int) -> tuple[Array, Array]:
    dates = np.arange(first + 5, max(file.years[-1], last_entry) + 1, 5)
    present = np.isin(dates, file.years)
    if missing := dates[~present & (dates <= last_entry)].astype(int).tolist():
        raise InputError(f"{file.label} has no rows for {listed(missing)}. Add them, or change from_year and to_year.")
    dates = dates[np.logical_and.accumulate(present)]
    return np.append(first, dates), file.counts[:, np.searchsorted(file.years, dates)]
