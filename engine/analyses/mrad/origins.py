"""The forecast as it would have been made at a past origin, for scoring on what followed."""

from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.common.records import FEWEST_DEATHS, Excesses
from lifespanlab.engine.analyses.mrad.calibration import calibrate, projected_in_past
from lifespanlab.engine.analyses.mrad.cohorts import base_year, medium_entrants
from lifespanlab.engine.analyses.mrad.countries import choose_countries
from lifespanlab.engine.analyses.mrad.entrants import Entrants
from lifespanlab.engine.analyses.mrad.posterior import published_rate, rate_from
from lifespanlab.engine.analyses.mrad.register import register_of
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import Study, supercentenarians
from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR, day_in_year
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.lifetimes.likelihood import Observations

# Of those who reached 110 more than this many years before the origin, one in 60,000 is still alive.
_LOOK_BACK = 15
# Enough for a distribution whose spread is nearly all chance.
_DRAWS = 200


def _entrants(inputs: Inputs, settings: MradSettings, origin: int, years: Array) -> Array:
    """Expected people reaching 110 by [draw, year]. So near the origin, death rates have no time to stray."""
    dataset = inputs.need(Populations)
    base, calibration = base_year(dataset, origin), None
    if settings.calibration != "none":
        through = min(origin - 1, settings.calibrate_through or origin)
        if not (
            calibration := calibrate(dataset, register_of(inputs, through), base, _DRAWS, settings.seed, hindcast=True)
        ):
            raise InputError(f"No deaths registered before {origin} can calibrate {dataset.label}.")
    entrants = np.zeros((_DRAWS, len(years)))
    for country in choose_countries(dataset, settings.countries):
        earlier = np.nan_to_num(projected_in_past(dataset, country, base, 0, years[years < base]))
        later = medium_entrants(dataset, country, base, int(years[-1]) + 1 - base)[max(years[0] - base, 0) :]
        entrants += np.append(earlier, later) * (calibration.ratios(country, base, years)[0] if calibration else 1)
    return entrants


@lru_cache(maxsize=8)
def _dead_before(excesses: Excesses, origin: int) -> Excesses | None:
    """Those who had died by the origin, truncated there. None if they are too few, or their dates unknown."""
    data, years_left = excesses.data, (day_in_year(origin) - excesses.people["died"].to_numpy()) / DAYS_PER_YEAR
    known = (years_left > 0) & np.isfinite(data.latest)
    if data.weights[known].sum() < FEWEST_DEATHS:
        return None
    excess_at_origin = np.maximum(data.earliest + years_left, data.latest)[:, None]
    windows = np.minimum(data.windows, excess_at_origin)
    windows[windows[:, 2] == windows[:, 3], 2:] = np.inf
    return Excesses(
        excesses.people[known], Observations(data.earliest, data.latest, windows, data.weights).subset(known)
    )


def study_at(inputs: Inputs, settings: MradSettings, origin: int, horizon: int = 10) -> Study:
    """For the `horizon` years from 1 January of `origin`, knowing no death from that day on.

    Without dated records the rate is the published one, and the UN's tables are always those that are open: both
    were made later. The study also counts those who reached 110 before the origin.
    """
    years = np.arange(origin - _LOOK_BACK, origin + horizon + 1)
    entrants = Entrants.of(years.astype(float), _entrants(inputs, settings, origin, years[:-1]))
    records, excesses = supercentenarians(inputs, settings)
    known = _dead_before(excesses, origin) if excesses else None
    if not (known and (rate := rate_from(known.data))):
        records, known, rate = None, None, published_rate()
    return Study(rate, records, known, entrants, None, origin + horizon, settings.hazard_factor)
