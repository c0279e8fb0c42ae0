"""Each method's forecast of the next record and of the highest age by the horizon, under its own tab's settings."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

import numpy as np

from lifespanlab.engine.analyses.common.scoreboard import record_year
from lifespanlab.engine.analyses.common.titleholders import observed
from lifespanlab.engine.analyses.compare.asking import Notes, evt_on_titleholders
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.analyses.evt.models import fit_maxima
from lifespanlab.engine.analyses.evt.sample import sample_of
from lifespanlab.engine.analyses.mrad import forecast as mrad
from lifespanlab.engine.analyses.mrad.definition import MRAD
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.record import study as record
from lifespanlab.engine.analyses.record.definition import RECORD
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE, day_number
from lifespanlab.engine.datasets.holders import age_to_beat, holders_through
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.datasets.populations import Trajectories
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.figures import Colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Quantity
from lifespanlab.engine.framework.wording import in_unit
from lifespanlab.engine.models.forecasts.forecast import Chances, Forecast, pool
from lifespanlab.engine.models.forecasts.gev_trend import trend_forecast, trend_track_record
from lifespanlab.engine.models.forecasts.hindcast import TrackRecord
from lifespanlab.engine.models.forecasts.history import History

POOLED = "pooled"
TITLES = {
    POOLED: "Pool",
    "record": "Record process",
    "gev": "GEV with trend",
    "mrad": "Flat MRAD",
    "mrad_rising": "Rising MRAD",
}
COLOURS = {
    POOLED: Colour.INK,
    "record": Colour.BLUE,
    "gev": Colour.ORANGE,
    "mrad": Colour.GREEN,
    "mrad_rising": Colour.PURPLE,
}
MRAD_HAZARDS = {"mrad": "flat", "mrad_rising": "rising"}
HINDSIGHT = "The rising MRAD was chosen with the past known, so its track record and the pool's may be too good."
# The ages at which the papers' forecasts are usually compared.
NEAR_AGE, FAR_AGE = 126.0, 130.0
_OLDEST_SHOWN = 140.0


@derived(of="forecast", keep=2)
def _by_year(forecast: Forecast, age: float, years: tuple[float, ...]) -> Chances:
    return forecast.by_year(age, np.array(years))


@derived(of="forecast", keep=2)
def _by_age(forecast: Forecast, ages: tuple[float, ...], end: float) -> Chances:
    return forecast.by_age(np.array(ages), end)


@derived(of="first", keep=1)
def _pool(first: Chances, *others: Chances) -> Chances:
    return pool([first, *others])


@dataclass(frozen=True, eq=False)
class Answer:
    """One method's chances by year and by age. Its track record is slow to make, so this holds the means to make it.

    A forecast for other `countries` than the default answers another question, so it is neither pooled nor scored.
    """

    name: str
    by_year: Chances
    by_age: Chances
    track_record: Callable[[], TrackRecord]
    countries: str = ""

    @property
    def title(self) -> str:
        return TITLES[self.name] + f" for {self.countries}" * bool(self.countries)

    @property
    def interval(self) -> str:
        return "quantiles over " + "methods and " * (self.name == POOLED) + "parameters"


@dataclass(eq=False)
class Forecasts:
    """By method, the pool first: the chance of `age` by each of `years`, and of each of `ages` by the last of them."""

    history: History
    age: float
    years: Array
    ages: Array
    title_changes: float
    level: float
    answers: dict[str, Answer] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)

    def add(self, method: str, forecast: Forecast, track: Callable[[], TrackRecord], countries: str = "") -> None:
        by_year = _by_year(forecast, self.age, tuple(self.years))
        by_age = _by_age(forecast, tuple(self.ages), self.years[-1])
        self.answers[method] = Answer(method, by_year, by_age, track, countries)

    def add_pool(self) -> None:
        if len(members := self.members) > 1:
            by_year, by_age = _pool(*(each.by_year for each in members)), _pool(*(each.by_age for each in members))
            pooled = Answer(POOLED, by_year, by_age, lambda: TrackRecord.pooled([m.track_record() for m in members]))
            self.answers = {POOLED: pooled, **self.answers}

    @property
    def members(self) -> list[Answer]:
        """The methods that forecast the world's highest age."""
        return [each for each in self.answers.values() if each.name != POOLED and not each.countries]

    @property
    def earliest_first(self) -> list[Answer]:
        """The members by their year of even odds, or beyond the horizon by their chance until then."""
        return sorted(self.members, key=lambda each: (self.year(each.name).estimate, -each.by_year.estimate[-1]))

    @property
    def horizon(self) -> str:
        return f"{self.years[-1]:.0f}"

    def year(self, method: str) -> Quantity:
        if method not in self.answers:
            return Quantity(f"{method}.record_year", np.nan, unit="calendar year")
        return record_year(f"{method}.record_year", self.years, self.answers[method].by_year, self.level)

    def told(self, year: float) -> str:
        """A year in words, which may lie beyond the horizon."""
        return in_unit(year, "calendar year") if np.isfinite(year) else f"after {self.horizon}"

    def by_horizon(self, method: str) -> Quantity:
        answer = self.answers[method]
        return self._chance(answer, f"p_record_by@{self.horizon}", answer.by_year, self.years, self.years[-1])

    def reach(self, method: str, age: float) -> Quantity:
        answer = self.answers[method]
        return self._chance(answer, f"p_reach@{age:g}", answer.by_age, self.ages, age)

    def _chance(self, answer: Answer, name: str, chances: Chances, x: Array, at: float) -> Quantity:
        curves = chances.estimate, *chances.interval(self.level)
        estimate, lower, upper = (float(np.interp(at, x, curve)) for curve in curves)
        return Quantity(f"{answer.name}.{name}", estimate, np.nan, lower, upper, "probability", answer.interval)

    def headline(self, method: str) -> tuple[str, Quantity]:
        """The median year with the words that lead up to it, or the chance by the horizon where it lies beyond."""
        if np.isfinite((year := self.year(method)).estimate):
            return f"{self.age:.2f} by", year
        return f"{self.age:.2f} by {self.horizon}", self.by_horizon(method)


def forecasts_of(inputs: Inputs, settings: CompareSettings) -> Forecasts:
    people, history = observed(inputs.need(Titleholders), settings.record.through)
    now, youngest = history.ends[-1], np.ceil(history.ages[-1])
    years = np.append(now, np.arange(np.floor(now) + 1, max(settings.mrad.to_year, now + 2) + 1))
    ages = np.arange(youngest, max(_OLDEST_SHOWN, youngest + 10) + 0.1, 0.5)
    age, title_changes = age_to_beat(settings.record_age, people["age"]), settings.title_changes
    forecasts = Forecasts(history, age, years, ages, title_changes or 1 / history.mean_reign, settings.level)
    for method, ask in {"record process": _ask_process, "GEV": _ask_trend, "MRAD forecast": _ask_mrad}.items():
        with forecasts.notes.asking(f"The {method}"):
            ask(forecasts, inputs, settings)
    forecasts.add_pool()
    return forecasts


def _ask_process(forecasts: Forecasts, inputs: Inputs, settings: CompareSettings) -> None:
    own, notes, seed = settings.record, forecasts.notes, settings.seed
    people, fitted = record.study_of(inputs, own)
    notes.pass_on(RECORD, RECORD.summary_among(inputs, own).cautions, "record.record_year")
    if fitted.degenerate:
        notes.warnings.append("The record process is left out: its fit ends on a boundary or degenerates.")
        return
    forecasts.add("record", fitted.forecast(seed), partial(record.track_record_of, inputs, own, seed))
    notes.settings["record"], notes.populations["record"] = own, f"{len(people)} titleholders, worldwide"


def _ask_trend(forecasts: Forecasts, inputs: Inputs, settings: CompareSettings) -> None:
    own = evt_on_titleholders(inputs, settings, forecasts.notes)
    trend = fit_maxima(sample_of(inputs, own), "trend", own.covariate)
    if trend and trend.fit.usable:
        given = forecasts.history, settings.title_changes, settings.seed
        forecasts.add("gev", trend_forecast(trend, *given), partial(trend_track_record, *given))
    else:
        forecasts.notes.warnings.append("The GEV with a trend did not converge to a regular maximum, and is left out.")


def _mrad_as_of(day: date | None, inputs: Inputs, settings: MradSettings, notes: Notes) -> MradSettings:
    """For a list cut at an earlier day, the projection starts before it and is calibrated on earlier deaths."""
    if day is None or day_number(day) >= holders_through(inputs.need(Titleholders), None)["until"].iloc[-1]:
        return settings
    notes.warnings.append(f"The titleholders stop at {day}, but the other data files may know of what came after.")
    if inputs.find(Trajectories):
        return settings
    if day.year < mrad.FIRST_MRAD_ORIGIN:
        raise InputError(f"Its projection cannot start before {mrad.FIRST_MRAD_ORIGIN}.")
    from_year = min(settings.from_year, day.year - day.year % 5)
    calibrate_through = min(day.year - 1, settings.calibrate_through or day.year)
    return replace(settings, from_year=from_year, calibrate_through=calibrate_through)


def _ask_mrad(forecasts: Forecasts, inputs: Inputs, settings: CompareSettings) -> None:
    """Under both hazards, whichever its own tab shows."""
    notes, history, share = forecasts.notes, forecasts.history, MRAD.share_of(inputs)
    own = _mrad_as_of(settings.record.through, inputs, settings.mrad, notes)
    countries = mrad.other_countries(share, own)
    for method, hazard in MRAD_HAZARDS.items():
        today, in_past = replace(own, hazard=hazard), replace(settings.mrad, hazard=hazard)
        track = partial(mrad.track_record_of, share, in_past, history)
        forecasts.add(method, mrad.forecast_of(share, today, history), track, countries)
        notes.populations[method] = mrad.describe(share, today)
    notes.settings["mrad"] = own
    if (last := mrad.last_entry_year(share, own)) + forecasts.age - SUPERCENTENARIAN_AGE < forecasts.years[-1]:
        notes.warnings.append(f"The trajectories end in {last:.0f}, so the MRAD curves end too low.")
    notes.pass_on(MRAD, MRAD.summary_among(inputs, own).cautions, "mrad.record_year")
