"""The rate and the population behind the forecast."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifespanlab.engine.analyses.mrad.calibration import Calibration, calibrate
from lifespanlab.engine.analyses.mrad.cohorts import base_year
from lifespanlab.engine.analyses.mrad.countries import choose_countries
from lifespanlab.engine.analyses.mrad.maximum import Maximum, condensed, entrants_per_head
from lifespanlab.engine.analyses.mrad.posterior import Posterior, Rate, rate_from
from lifespanlab.engine.analyses.mrad.projection import Projection, project
from lifespanlab.engine.analyses.mrad.register import register_of
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.survival.records import FEWEST_DEATHS, Excesses, Records, Selection, beyond, select
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.datasets.people import Lifetimes, Windows
from lifespanlab.engine.datasets.populations import Populations, Trajectories
from lifespanlab.engine.framework.arrays import Array, first_crossing, weighted_quantiles
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import checkpoint

# The paper counts those who reach 110 this long before the horizon, by which nearly all of them have died.
YEARS_TO_DIE = 20
# Results by year average over this many groups of similar trajectories.
_GROUPS_BY_YEAR = 40
# The highest age by a year is found on a grid of this step, up to a cumulative hazard that nobody survives.
_AGE_STEP, _FATAL_HAZARD = 0.25, 30


@dataclass(frozen=True, eq=False)
class Study:
    """`totals[trajectory, i]` counts people from the first of `years` up to `years[i]`.

    They are people reaching 110, or `from_file` the five-yearly populations aged 110-114, which equation 5 turns into
    such people. `records` and `excesses` are None with the published rate.
    """

    rate: Rate
    records: Records | None
    excesses: Excesses | None
    years: Array
    totals: Array
    projection: Projection | None
    last_entry: int
    factor: float
    from_file: bool = False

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
        skipped = int(self.years[0]) - self.projection.base
        return replace(self, totals=running_totals(self.projection.uncalibrated[:, skipped:]))

    def multipliers(self, posterior: Posterior) -> Array:
        if not self.from_file:
            return np.ones(len(posterior.rates))
        flat = (posterior.shapes == 0).all()
        return entrants_per_head(posterior.rates if flat else np.full(len(posterior.rates), self.rate.estimate))

    def total_by(self, years: Array) -> Array:
        """Before the first year the count runs on backwards at its first pace; after the last it stays."""
        steps = np.minimum((years - self.years[0]) / (self.years[1] - self.years[0]), len(self.years) - 1)
        before = np.clip(np.floor(steps).astype(int), 0, len(self.years) - 2)
        earlier, later = self.totals[:, before], self.totals[:, before + 1]
        return earlier + (steps - before) * (later - earlier)

    def maximum(self, posterior: Posterior | None = None, factor: float | None = None) -> Maximum:
        posterior = posterior or self.rate.posterior
        counts = self.total_by(np.array([self.last_entry]))[:, 0]
        return Maximum(posterior, counts, self.multipliers(posterior), factor or self.factor, self.oldest_possible)

    @cached_property
    def _grouped(self) -> dict[tuple[float, float], Array]:
        return {}

    def _grouped_between(self, since: float, dates: Array) -> tuple[Array, Array]:
        """The counts by [group, date], and the groups' weights. Each horizon asks for mostly the same dates."""
        spans = [(since, date) for date in dates.tolist()]
        new = [span for span in spans if span not in self._grouped]
        totals = self.total_by(np.array([since, *(date for _, date in new)]))
        counts, weights = condensed(np.maximum(totals[:, 1:] - totals[:, :1], 0), _GROUPS_BY_YEAR)
        self._grouped.update(zip(new, counts.T, strict=True))
        return np.column_stack([self._grouped[span] for span in spans]), weights

    def passing_by(self, years: Array, age: float | Array, since: float) -> tuple[Array, Array]:
        """The expected number, by [node, group, year], who reach `age` by then, among those 110 after `since`.

        With several ages and one year, the last axis is by age.
        """
        posterior, wait = self.rate.posterior, np.atleast_1d(age) - SUPERCENTENARIAN_AGE
        counts, weights = self._grouped_between(since, years - wait)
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
        nobody = 1 - self.reached_by(np.array([year]), ages)
        return np.array([first_crossing(ages, nobody, probability) for probability in probabilities])


def running_totals(counts: Array) -> Array:
    """By [trajectory, date], starting from none."""
    return np.column_stack([np.zeros(len(counts)), np.cumsum(counts, axis=1)])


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
        totals = running_totals(alive) * (1000 if settings.unit == "thousands" else 1)
        return Study(rate, records, excesses, years, totals, None, last_entry, settings.hazard_factor, from_file=True)
    projection = _projection(inputs, settings)
    years, totals = (
        np.arange(first, settings.to_year + 1.0),
        running_totals(projection.entrants[:, first - projection.base :]),
    )
    return Study(rate, records, excesses, years, totals, projection, last_entry, settings.hazard_factor)


def _projection(inputs: Inputs, settings: MradSettings) -> Projection:
    dataset = inputs.need(Populations)
    countries, base = choose_countries(dataset, settings.countries), base_year(dataset, settings.from_year)
    draws, seed, calibration = settings.trajectories, settings.seed, None
    if settings.calibration != "none":
        calibration = calibrate(dataset, register_of(inputs, settings.calibrate_through), base, draws, seed)
    return project(dataset, countries, base, settings.to_year, draws, seed, calibration)


def _from_file(file: Trajectories, first: int, last_entry: int) -> tuple[Array, Array]:
    dates = np.arange(first + 5, max(file.years[-1], last_entry) + 1, 5)
    present = np.isin(dates, file.years)
    if missing := dates[~present & (dates <= last_entry)].astype(int).tolist():
        raise InputError(f"{file.label} has no rows for {listed(missing)}. Add them, or change from_year and to_year.")
    dates = dates[np.logical_and.accumulate(present)]
    return np.append(first, dates), file.counts[:, np.searchsorted(file.years, dates)]
