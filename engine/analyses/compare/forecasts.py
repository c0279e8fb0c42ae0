"""Each method's forecast of the next record and of the highest age by the horizon, under its own tab's settings."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

import numpy as np

from lifespanlab.engine.analyses.common.forecast_words import year_text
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
from lifespanlab.engine.datasets.holders import age_to_beat, calment_position, distinct_names, holders_through
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.datasets.populations import Trajectories
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.figures import Colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Quantity
from lifespanlab.engine.models.forecasts.forecast import Chances, Forecast, ForecastOfLives, pool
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
# In tables, the flat MRAD has the name that scripts know it by.
_TABLE_NAMES = {TITLES["mrad"]: "MRAD forecast"}
TABLE_NOTE = "The MRAD forecast is the one with a flat hazard."
MRAD_HAZARDS = {"mrad": "flat", "mrad_rising": "rising"}
HINDSIGHT = "The rising MRAD was chosen with the past known, so its track record and the pool's may be too good."
# The ages at which the papers' forecasts are usually compared.
NEAR_AGE, FAR_AGE = 126.0, 130.0
_OLDEST_SHOWN = 140.0
# The oldest person alive is sought from this age, in steps of at most this many years.
_YOUNGEST_OLDEST, _AGE_STEP = 100.0, 0.25


def table_name(title: str) -> str:
    return _TABLE_NAMES.get(title, title)


@derived(of="forecast", keep=2)
def _by_year(forecast: Forecast, age: float, years: tuple[float, ...]) -> Chances:
    return forecast.by_year(age, np.array(years))


@derived(of="forecast", keep=2)
def _by_age(forecast: Forecast, ages: tuple[float, ...], end: float) -> Chances:
    return forecast.by_age(np.array(ages), end)


@derived(of="forecast", keep=1)
def _oldest_alive(forecast: ForecastOfLives, ages: tuple[float, ...], year: int) -> Chances:
    return forecast.oldest_alive(np.array(ages), year)


@derived(of="first", keep=1)
def _pool(first: Chances, *others: Chances) -> Chances:
    return pool([first, *others])


@dataclass(frozen=True, eq=False)
class Method:
    """One method's chances by year and by age. Its track record is slow to make, so this holds the means to make it.

    A forecast for other `countries` than the default answers another question, so it is neither pooled nor scored.
    The pool has no `forecast` of its own.
    """

    name: str
    by_year: Chances
    by_age: Chances
    track_record: Callable[[], TrackRecord]
    countries: str = ""
    forecast: ForecastOfLives | None = None

    @property
    def title(self) -> str:
        return TITLES[self.name] + f" for {self.countries}" * bool(self.countries)

    @property
    def interval(self) -> str:
        return "quantiles over " + "methods and " * (self.name == POOLED) + "parameters"


@dataclass(eq=False)
class Forecasts:
    """By method, the pool first: the chance of `age` by each of `years`, and of each of `ages` by the last of them.

    `holder` is the last name on the list. All methods know who will be alive until `last_year`, and those in
    `without_calment` were fitted without her life.
    """

    history: History
    holder: str
    age: float
    years: Array
    ages: Array
    title_changes: float
    level: float
    last_year: float
    without_calment: list[str] = field(default_factory=list)
    methods: dict[str, Method] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)

    def add(
        self, method: str, forecast: ForecastOfLives, track: Callable[[], TrackRecord], countries: str = ""
    ) -> None:
        by_year = _by_year(forecast, self.age, tuple(self.years))
        by_age = _by_age(forecast, tuple(self.ages), self.years[-1])
        self.methods[method] = Method(method, by_year, by_age, track, countries, forecast)

    def add_pool(self) -> None:
        if len(members := self.members) > 1:
            by_year, by_age = _pool(*(each.by_year for each in members)), _pool(*(each.by_age for each in members))
            pooled = Method(POOLED, by_year, by_age, lambda: TrackRecord.pooled([m.track_record() for m in members]))
            self.methods = {POOLED: pooled, **self.methods}

    @property
    def members(self) -> list[Method]:
        """The methods that forecast the world's highest age."""
        return [each for each in self.methods.values() if each.name != POOLED and not each.countries]

    @property
    def quoted(self) -> Method | None:
        """The pool, or else the only method for the world."""
        return self.methods.get(POOLED) or next(iter(self.members), None)

    @property
    def already_past(self) -> bool:
        return bool(self.history.living and self.history.ages[-1] >= self.age)

    @property
    def earliest_first(self) -> list[Method]:
        """The members by their year of even odds, or beyond the horizon by their chance until then."""
        return sorted(self.members, key=lambda each: (self.year(each.name).estimate, -each.by_year.estimate[-1]))

    @property
    def years_alone(self) -> str:
        """A sentence on the range of the members' own years, if there is one."""
        years = list(
            dict.fromkeys(year_text(self.year(each.name).estimate, self.years[-1]) for each in self.earliest_first)
        )
        return f"The methods range from {years[0]} to {years[-1]}." if len(years) > 1 else ""

    @property
    def horizon(self) -> str:
        return f"{self.years[-1]:.0f}"

    def year(self, method: str) -> Quantity:
        if method not in self.methods:
            return Quantity(f"{method}.record_year", np.nan, unit="calendar year")
        return record_year(f"{method}.record_year", self.years, self.methods[method].by_year, self.level)

    def by_horizon(self, method: str) -> Quantity:
        chosen = self.methods[method]
        return self._chance(chosen, f"p_record_by@{self.horizon}", chosen.by_year, self.years, self.years[-1])

    def reach(self, method: str, age: float) -> Quantity:
        chosen = self.methods[method]
        return self._chance(chosen, f"p_reach@{age:g}", chosen.by_age, self.ages, age)

    def _chance(self, method: Method, name: str, chances: Chances, x: Array, at: float) -> Quantity:
        curves = chances.estimate, *chances.interval(self.level)
        estimate, lower, upper = (float(np.interp(at, x, curve)) for curve in curves)
        return Quantity(f"{method.name}.{name}", estimate, np.nan, lower, upper, "probability", method.interval)

    def _with_pool(self, ask: Callable[[ForecastOfLives], Chances]) -> dict[Method, Chances]:
        found = {each: ask(each.forecast) for each in self.members if each.forecast}
        return ({self.methods[POOLED]: _pool(*found.values())} if len(found) > 1 else {}) | found

    def by_holder(self) -> dict[str, Quantity]:
        """By method for the world: the present holder's own chance of the age."""
        age = np.array([self.age])
        found = self._with_pool(lambda forecast: forecast.by_holder(age))
        return {each.name: self._chance(each, "p_holder_reaches", found[each], age, self.age) for each in found}

    def oldest_alive(self, year: int) -> dict[str, Quantity]:
        """By method for the world: the age of the oldest person on 1 January of the year."""
        holders_age = year - self.history.born[-1]
        youngest = min(_YOUNGEST_OLDEST, holders_age - 10)
        ages = np.linspace(youngest, holders_age, int((holders_age - youngest) / _AGE_STEP) + 2)
        found = {}
        for each, chances in self._with_pool(lambda forecast: _oldest_alive(forecast, tuple(ages), year)).items():
            median, lower, upper = chances.median_age_and_range(ages, self.level)
            name = f"{each.name}.oldest_age@{year}"
            found[each.name] = Quantity(name, median, np.nan, lower, upper, "years", "predictive quantiles")
        return found


def forecasts_of(inputs: Inputs, settings: CompareSettings) -> Forecasts:
    people, history = observed(inputs.need(Titleholders), settings.record.through)
    now, youngest = history.ends[-1], np.ceil(history.ages[-1])
    years = np.append(now, np.arange(np.floor(now) + 1, max(settings.mrad.to_year, now + 2) + 1))
    ages = np.arange(youngest, max(_OLDEST_SHOWN, youngest + 10) + 0.1, 0.5)
    age, title_changes = age_to_beat(settings.record_age, people["age"]), settings.title_changes
    holder, pace = distinct_names(people).iloc[-1], title_changes or 1 / history.mean_reign
    forecasts = Forecasts(history, holder, age, years, ages, pace, settings.level, years[-1])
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
    forecasts.without_calment += ["record"] * (fitted.history.left_out is not None)
    notes.settings["record"], notes.populations["record"] = own, f"{len(people)} titleholders, worldwide"


def _ask_trend(forecasts: Forecasts, inputs: Inputs, settings: CompareSettings) -> None:
    own = evt_on_titleholders(inputs, settings, forecasts.notes)
    trend = fit_maxima(sample := sample_of(inputs, own), "trend", own.covariate)
    if trend and trend.fit.usable:
        given = forecasts.history, settings.title_changes, settings.seed
        forecasts.add("gev", trend_forecast(trend, *given), partial(trend_track_record, *given))
        on_list = calment_position(observed(inputs.need(Titleholders), own.through)[0]) is not None
        forecasts.without_calment += ["gev"] * (on_list and calment_position(sample.people) is None)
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
    last = mrad.last_entry_year(share, own)
    if not countries:
        forecasts.last_year = min(forecasts.last_year, last)
    if last + forecasts.age - SUPERCENTENARIAN_AGE < forecasts.years[-1]:
        notes.warnings.append(f"The trajectories end in {last:.0f}, so the MRAD curves end too low.")
    notes.pass_on(MRAD, MRAD.summary_among(inputs, own).cautions, "mrad.record_year")
