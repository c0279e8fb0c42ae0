"""The MRAD as a forecast of the highest age, made today or at a past origin. Compare needs nothing else."""

from contextlib import suppress

import numpy as np

from lifespanlab.engine.analyses.common.records import FEWEST_DEATHS, Excesses
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import (
    base_year,
    choose_countries,
    register_of,
    study_of,
    supercentenarian_records,
    un_tables,
)
from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR, day_in_year
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.calibration.past_projections import Calibration, calibrate, projected_in_past
from lifespanlab.engine.models.calibration.register import Register
from lifespanlab.engine.models.forecasts.forecast import Forecast
from lifespanlab.engine.models.forecasts.hindcast import SPANS, TrackRecord, hindcast
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.lifetimes.likelihood import Observations
from lifespanlab.engine.models.maximum_age.hazard import flat_hazard, published_hazard
from lifespanlab.engine.models.maximum_age.supercentenarians import Entrants, MradForecast, Supercentenarians
from lifespanlab.engine.models.projection.cohorts import medium_entrants

FIRST_MRAD_ORIGIN = 2000
# Of those who reached 110 more than this many years before the origin, one in 60,000 is still alive.
_LOOK_BACK = 15
# Enough for a distribution whose spread is nearly all chance.
_DRAWS = 200


def forecast_of(inputs: Inputs, settings: MradSettings, history: History) -> Forecast:
    return MradForecast(study_of(inputs, settings).people(), history)


def describe(inputs: Inputs, settings: MradSettings) -> str:
    """Whom the forecast is about."""
    study = study_of(inputs, settings)
    where = f"{len(study.projection.medium)} of the UN's countries" if study.projection else "the file's countries"
    calibrated = "calibrated" if study.calibration else "uncalibrated"
    return f"Future supercentenarians of {where}, {calibrated}; {'fitted' if study.excesses else 'published'} rate"


def last_entry_year(inputs: Inputs, settings: MradSettings) -> float:
    """Nobody who reaches 110 later is in the forecast."""
    return float(study_of(inputs, settings).entrants.years[-1])


def track_record_of(inputs: Inputs, settings: MradSettings, history: History) -> TrackRecord:
    """Empty for a file of trajectories, or for tables that do not go back."""

    def method(past: History) -> Forecast | None:
        if (origin := int(past.ends[-1])) >= FIRST_MRAD_ORIGIN:
            with suppress(InputError):
                return MradForecast(people_at(inputs, settings, origin), past)
        return None

    return hindcast(history, method)


def people_at(inputs: Inputs, settings: MradSettings, origin: int) -> Supercentenarians:
    """As forecast on 1 January of `origin`, knowing no death from that day on.

    Without dated records the rate is the published one, and the UN's tables are always those that are open: both
    were made later.
    """
    entrants, (_, excesses) = _entrants_at(inputs, settings, origin), supercentenarian_records(inputs, settings)
    known = _dead_before(excesses, origin) if excesses else None
    posterior = ((flat_hazard(known) if known else None) or published_hazard()).posterior
    return Supercentenarians(posterior.scaled(settings.hazard_factor), entrants, np.ones(len(posterior.weights)))


@derived(of="dataset", keep=8)
def _calibration_at(dataset: Populations, register: Register, base: int, seed: int) -> Calibration | None:
    return calibrate(dataset, register, base, _DRAWS, seed)


def _entrants_at(inputs: Inputs, settings: MradSettings, origin: int) -> Entrants:
    """Those who reach 110 before the origin too. So near it, the death rates are taken as known."""
    dataset, years = un_tables(inputs), np.arange(origin - _LOOK_BACK, origin + max(SPANS))
    base, calibration = base_year(dataset, origin), None
    if settings.calibration != "none":
        register = register_of(inputs, min(origin - 1, settings.calibrate_through or origin))
        if not (calibration := _calibration_at(dataset, register, base, settings.seed)):
            raise InputError(f"No deaths registered before {origin} can calibrate {dataset.label}.")
    counts = np.zeros((_DRAWS, len(years)))
    for country in choose_countries(dataset, settings.countries):
        earlier = np.nan_to_num(projected_in_past(dataset, country, base, 0, years[years < base]))
        later = medium_entrants(dataset, country, base, int(years[-1]) + 1 - base)[max(years[0] - base, 0) :]
        counts += np.append(earlier, later) * (calibration.ratios(country, base, years)[0] if calibration else 1)
    return Entrants.of(np.append(years, years[-1] + 1.0), counts)


@derived(of="excesses", keep=8)
def _dead_before(excesses: Excesses, origin: int) -> Observations | None:
    """Those who had died by the origin, truncated there. None if they are too few, or their dates unknown."""
    data, years_left = excesses.data, (day_in_year(origin) - excesses.people["died"].to_numpy()) / DAYS_PER_YEAR
    known = (years_left > 0) & np.isfinite(data.latest)
    if data.weights[known].sum() < FEWEST_DEATHS:
        return None
    excess_at_origin = np.maximum(data.earliest + years_left, data.latest)[:, None]
    windows = np.minimum(data.windows, excess_at_origin)
    windows[windows[:, 2] == windows[:, 3], 2:] = np.inf
    return Observations(data.earliest, data.latest, windows, data.weights).subset(known)
