"""The three forecasts of the next record, and of the highest age by the horizon."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.compare.asking import Notes, evt_on_titleholders
from lifespanlab.engine.analyses.compare.chances import AtLevel, ByMrad, ByProcess, ByTrend, Chances, Forecaster
from lifespanlab.engine.analyses.compare.settings import CompareSettings, plain
from lifespanlab.engine.analyses.evt.models import fit_maxima
from lifespanlab.engine.analyses.evt.sample import sample_of
from lifespanlab.engine.analyses.mrad import forecast as mrad
from lifespanlab.engine.analyses.mrad.definition import MRAD
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.record import study as record
from lifespanlab.engine.analyses.record.definition import RECORD
from lifespanlab.engine.analyses.record.history import History, observed
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE, day_number
from lifespanlab.engine.datasets.holders import age_to_beat, holders_through
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.datasets.populations import Trajectories
from lifespanlab.engine.framework.arrays import Array, first_crossing, tails
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.framework.results import Quantity

OVER_PARAMETERS = "quantiles over parameters"
# The age at which the papers' forecasts are usually compared.
FAR_AGE = 130.0
_OLDEST_SHOWN = 140.0
FIRST_MRAD_ORIGIN = 2000
# Three methods, with and without Calment, live and pinned.
_KEPT_CURVES = 12


@lru_cache(_KEPT_CURVES)
def _by_year(forecaster: Forecaster, age: float, years: tuple[float, ...]) -> AtLevel:
    return lru_cache(1)(forecaster.by_year(age, np.array(years)))


@lru_cache(_KEPT_CURVES)
def _by_age(forecaster: Forecaster, ages: tuple[float, ...], end: float) -> AtLevel:
    return lru_cache(1)(forecaster.by_age(np.array(ages), end))


@dataclass(eq=False)
class Forecasts:
    """By method: the chance of `age` by each of `years`, and of each of `ages` by the last of those years."""

    history: History
    age: float
    years: Array
    ages: Array
    title_changes: float
    level: float
    by_year: dict[str, Chances] = field(default_factory=dict)
    by_age: dict[str, Chances] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)

    def add(self, method: str, forecaster: Forecaster) -> None:
        checkpoint()
        self.by_year[method] = _by_year(forecaster, self.age, tuple(self.years))(self.level)
        checkpoint()
        self.by_age[method] = _by_age(forecaster, tuple(self.ages), self.years[-1])(self.level)

    def year(self, method: str) -> Quantity:
        name, unit = f"{method}.record_year", "calendar year"
        if not (chances := self.by_year.get(method)):
            return Quantity(name, np.nan, unit=unit)
        early, late = (first_crossing(self.years, chances.predictive, tail) for tail in tails(self.level))
        median = first_crossing(self.years, chances.estimate, 0.5)
        return Quantity(name, median, np.nan, early, late, unit, "predictive quantiles")

    def by_horizon(self, method: str) -> Quantity:
        chances, name = self.by_year[method], f"{method}.p_record_by@{self.years[-1]:.0f}"
        ends = chances.lower[-1], chances.upper[-1]
        return Quantity(name, chances.estimate[-1], np.nan, *ends, "probability", OVER_PARAMETERS)

    def headline(self, method: str) -> tuple[str, Quantity]:
        """The median year with the words that lead up to it, or the chance by the horizon where it lies beyond."""
        if np.isfinite((year := self.year(method)).estimate):
            return f"{self.age:.2f} by", year
        return f"{self.age:.2f} by {self.years[-1]:.0f}", self.by_horizon(method)

    def reach(self, method: str, age: float) -> Quantity:
        chances = self.by_age[method]
        estimate, lower, upper = (
            float(np.interp(age, self.ages, curve)) for curve in (chances.estimate, chances.lower, chances.upper)
        )
        return Quantity(f"{method}.p_reach@{age:g}", estimate, np.nan, lower, upper, "probability", OVER_PARAMETERS)


def forecasts_of(inputs: Inputs, settings: CompareSettings) -> Forecasts:
    return _forecasts(inputs, plain(settings))


@lru_cache(maxsize=4)
def _forecasts(inputs: Inputs, settings: CompareSettings) -> Forecasts:
    people, history = observed(inputs.need(Titleholders), settings.record.through)
    now, youngest = history.ends[-1], np.ceil(history.ages[-1])
    years = np.append(now, np.arange(np.floor(now) + 1, max(settings.mrad.to_year, now + 2) + 1))
    ages = np.arange(youngest, max(_OLDEST_SHOWN, youngest + 10) + 0.1, 0.5)
    age, title_changes = age_to_beat(settings.record_age, people["age"]), settings.title_changes
    forecasts = Forecasts(history, age, years, ages, title_changes or 1 / history.mean_reign, settings.level)
    for method, ask in (
        ("The record process", _ask_process),
        ("The GEV", _ask_trend),
        ("The MRAD forecast", _ask_mrad),
    ):
        with forecasts.notes.asking(method):
            ask(forecasts, inputs, settings)
    return forecasts


def _ask_process(forecasts: Forecasts, inputs: Inputs, settings: CompareSettings) -> None:
    study, notes = record.study_of(inputs, settings.record), forecasts.notes
    notes.pass_on(RECORD, RECORD.summary_among(inputs, settings.record).cautions, "record.record_year")
    if study.degenerate:
        notes.warnings.append("The record process is left out: its fit ends on a boundary or degenerates.")
        return
    forecasts.add("record", ByProcess(study, settings.seed))
    notes.settings["record"] = settings.record
    notes.populations["record"] = f"{len(study.people)} titleholders, worldwide"


def _ask_trend(forecasts: Forecasts, inputs: Inputs, settings: CompareSettings) -> None:
    own = evt_on_titleholders(inputs, settings, forecasts.notes)
    trend = fit_maxima(sample_of(inputs, own), "trend", own.covariate)
    if trend and trend.fit.usable:
        forecasts.add("gev", ByTrend(trend, forecasts.history, forecasts.title_changes, settings.seed))
    else:
        forecasts.notes.warnings.append("The GEV with a trend did not converge to a regular maximum, and is left out.")


def _mrad_as_of(day: date | None, inputs: Inputs, settings: MradSettings, notes: Notes) -> MradSettings:
    """For a list cut at an earlier day, the projection starts before it and is calibrated on earlier deaths."""
    if day is None or day_number(day) >= holders_through(inputs.need(Titleholders), None)["until"].iloc[-1]:
        return settings
    notes.warnings.append(f"The titleholders stop at {day}, but the other data files may know of what came after.")
    if inputs.find(Trajectories):
        return settings
    if day.year < FIRST_MRAD_ORIGIN:
        raise InputError(f"Its projection cannot start before {FIRST_MRAD_ORIGIN}.")
    from_year = min(settings.from_year, day.year - day.year % 5)
    calibrate_through = min(day.year - 1, settings.calibrate_through or day.year)
    return replace(settings, from_year=from_year, calibrate_through=calibrate_through)


def _ask_mrad(forecasts: Forecasts, inputs: Inputs, settings: CompareSettings) -> None:
    notes = forecasts.notes
    own = _mrad_as_of(settings.record.through, inputs, settings.mrad, notes)
    share = MRAD.share_of(inputs)
    forecasts.add("mrad", ByMrad(mrad.forecast_of(share, own, forecasts.history)))  # type: ignore[arg-type]
    notes.settings["mrad"] = own
    notes.populations["mrad"] = mrad.describe(share, own)
    if (last_entry := mrad.last_entry_year(share, own)) + forecasts.age - SUPERCENTENARIAN_AGE < forecasts.years[-1]:
        notes.warnings.append(f"The trajectories end in {last_entry:.0f}, so the MRAD curve ends too low.")
    notes.pass_on(MRAD, MRAD.summary_among(inputs, own).cautions, "mrad.record_year")
