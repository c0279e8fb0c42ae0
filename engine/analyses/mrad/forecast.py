"""The MRAD as a forecast of the highest age, made today or at a past origin. Compare needs nothing else.

The forecasts are kept on the history. They hold arrays only, and so keep no other dataset open.
"""

import re
from contextlib import suppress

import numpy as np

from lifespanlab.engine.analyses.mrad.hazards import hazard_of
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import base_year, choose_countries, register_of, study_of, un_tables
from lifespanlab.engine.datasets.populations import Populations, Trajectories
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.calibration.past_projections import Calibration, calibrate, projected_in_past
from lifespanlab.engine.models.calibration.register import Register
from lifespanlab.engine.models.forecasts.forecast import Forecast, ForecastOfLives
from lifespanlab.engine.models.forecasts.hindcast import SPANS, TrackRecord, hindcast, past_periods
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.maximum_age.bundled_hazards import IDL_VERSION, ORIGINS
from lifespanlab.engine.models.maximum_age.supercentenarians import Entrants, MradForecast, Supercentenarians
from lifespanlab.engine.models.projection.cohorts import medium_entrants
from lifespanlab.engine.models.projection.countries import IDL_COUNTRIES, are_the_idl_countries

FIRST_MRAD_ORIGIN = ORIGINS[0]
# Of those who reached 110 more than this many years before the origin, one in 60,000 is still alive.
_LOOK_BACK = 15
# Enough for a distribution whose spread is nearly all chance.
_DRAWS = 200
# A file of trajectories for no named place, or for the UN's world, stands for everyone.
_THE_WORLD = ("", "900", "world")
_TAKES_ARTICLE = re.compile(r"^United |Republic|Islands$|^(Netherlands|Philippines|World)$")
_MOST_WORDS_IN_A_PLACE = 5


def forecast_of(inputs: Inputs, settings: MradSettings, history: History) -> ForecastOfLives:
    """Under the hazard that the settings choose."""
    return _forecast(history, study_of(inputs, settings).people())


@derived(of="history", keep=2)
def _forecast(history: History, people: Supercentenarians) -> ForecastOfLives:
    return MradForecast(people, history)


def describe(inputs: Inputs, settings: MradSettings) -> str:
    """Whom the forecast is about, and where its hazard comes from."""
    study = study_of(inputs, settings)
    where = other_countries(inputs, settings) or ("the IDL's countries" if study.projection else "the file's countries")
    calibrated = "calibrated" if study.calibration else "uncalibrated"
    source = "fitted to the records" if study.hazards[study.chosen].records else f"of {IDL_VERSION}"
    return f"Future supercentenarians of {where}, {calibrated}; {study.chosen} hazard {source}"


def other_countries(inputs: Inputs, settings: MradSettings) -> str:
    """Names the countries of the forecast, unless they are the IDL's 13 or a file stands for the world."""
    if file := inputs.find(Trajectories):
        count = len(named := [country for country in file.countries if country.casefold() not in _THE_WORLD])
        if not count or are_the_idl_countries(named):
            return ""
        return f"the file's {count} countries" if count > 1 else "the file's one country"
    countries = choose_countries(un_tables(inputs), settings.countries)
    if are_the_idl_countries(countries):
        return ""
    names = listed([f"the {name}" if _TAKES_ARTICLE.search(name) else name for name in countries])
    short = len(countries) == 1 or (len(countries) == 2 and len(names.split()) <= _MOST_WORDS_IN_A_PLACE)
    return names if short else f"{len(countries)} countries"


def place_of(inputs: Inputs, settings: MradSettings) -> str:
    """As it would follow "in"."""
    usual = "the file's countries" if inputs.find(Trajectories) else f"{len(IDL_COUNTRIES)} countries"
    return other_countries(inputs, settings) or usual


def last_entry_year(inputs: Inputs, settings: MradSettings) -> float:
    """Nobody who reaches 110 later is in the forecast."""
    return float(study_of(inputs, settings).entrants.years[-1])


def track_record_of(inputs: Inputs, settings: MradSettings, history: History) -> TrackRecord:
    """Empty for a file of trajectories, or for tables that do not go back."""
    by_origin = {}
    for origin in sorted({period.origin for period in past_periods(history) if period.origin >= FIRST_MRAD_ORIGIN}):
        with suppress(InputError):
            by_origin[origin] = people_at(inputs, settings, origin)
    return _track_record(history, tuple(by_origin.items()))


@derived(of="history", keep=2)
def _track_record(history: History, by_origin: tuple[tuple[int, Supercentenarians], ...]) -> TrackRecord:
    def method(past: History) -> Forecast | None:
        people = dict(by_origin).get(int(past.ends[-1]))
        return MradForecast(people, past) if people else None

    return hindcast(history, method)


def people_at(inputs: Inputs, settings: MradSettings, origin: int) -> Supercentenarians:
    """As forecast on 1 January of `origin`, knowing no death from that day on.

    The UN's tables are always those that are open, though they were made later.
    """
    dataset, calibration = un_tables(inputs), None
    if settings.calibration != "none":
        register = register_of(inputs, settings, min(origin - 1, settings.calibrate_through or origin))
        if not (calibration := _calibration_at(dataset, register, base_year(dataset, origin), settings.seed)):
            raise InputError(f"No deaths registered before {origin} can calibrate {dataset.label}.")
    entrants = _entrants_at(dataset, choose_countries(dataset, settings.countries), origin, calibration)
    posterior = hazard_of(inputs, settings, settings.hazard, origin).estimate.posterior
    return Supercentenarians(posterior.scaled(settings.hazard_factor), entrants)


@derived(of="dataset", keep=8)
def _calibration_at(dataset: Populations, register: Register, base: int, seed: int) -> Calibration | None:
    return calibrate(dataset, register, base, _DRAWS, seed)


@derived(of="dataset", keep=8)
def _entrants_at(
    dataset: Populations, countries: tuple[str, ...], origin: int, calibration: Calibration | None
) -> Entrants:
    """Those who reach 110 before the origin too. So near it, the death rates are taken as known."""
    base, years = base_year(dataset, origin), np.arange(origin - _LOOK_BACK, origin + max(SPANS))
    counts = np.zeros((_DRAWS, len(years)))
    for country in countries:
        earlier = np.nan_to_num(projected_in_past(dataset, country, base, 0, years[years < base]))
        later = medium_entrants(dataset, country, base, int(years[-1]) + 1 - base)[max(years[0] - base, 0) :]
        counts += np.append(earlier, later) * (calibration.ratios(country, base, years)[0] if calibration else 1)
    return Entrants.of(np.append(years, years[-1] + 1.0), counts)
