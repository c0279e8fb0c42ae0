"""The forecast of the highest age from a GEV of the titleholders' ages, whose location rises with year of birth."""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.models.extremes.gev import FORMS, FittedGev, Gev
from lifespanlab.engine.models.forecasts.first_passage import COHORT_STEP, PoissonForecast
from lifespanlab.engine.models.forecasts.hindcast import TrackRecord, hindcast
from lifespanlab.engine.models.forecasts.history import History

_DRAWS = 200
# The trend is fitted to whole years of birth, which lie on average this far below the dates.
_MID_YEAR = 0.5


@dataclass(frozen=True, eq=False)
class TrendForecast(PoissonForecast):
    """A holder born in year c passes age x with the chance G(x, c) = 1 − exp(−(1 + ξ (x − μ − β c) / σ)^(−1/ξ)).

    The title changes hands ν times a year (`title_changes`). A holder born a year later dies 1 + β years later, so
    ν (1 + β) G(x, c) holders per year of birth reach x. c counts from `first_year`.
    """

    title_changes: float
    first_year: float
    location: Array
    slope: Array
    scale: Array
    shape: Array

    def _exceedance(self, birth_year: Array, age: Array | float) -> Array:
        z = (age - self.location - self.slope * (birth_year - self.first_year)) / self.scale
        with np.errstate(divide="ignore", over="ignore"):
            return -np.expm1(-np.exp(-np.log1p(np.maximum(self.shape * z, -1)) / self.shape))

    def holder_survives(self, ages: Array) -> Array:
        birth_year = np.floor(self.history.born[-1])
        so_far = self._exceedance(birth_year, self.history.ages[-1])
        return self._exceedance(birth_year, ages) / np.maximum(so_far, 1e-300)

    def reaching(self, born: Array, age: Array | float) -> Array:
        return self.title_changes * np.maximum(1 + self.slope, 0) * self._exceedance(born - _MID_YEAR, age)

    def reaching_on_grid(self, cohorts: Array, age: float) -> Array:
        """The grid is fine enough to follow the whole years of birth."""
        return self.reaching(np.floor(cohorts + COHORT_STEP / 2) + _MID_YEAR, age)


@derived(of="model", keep=2)
def trend_forecast(model: FittedGev, history: History, title_changes: float | None, seed: int) -> TrendForecast:
    """Without `title_changes`, the title goes on changing hands at its past pace."""
    theta = np.vstack([model.fit.theta, model.fit.draws(_DRAWS, seed)])
    location, a_year_on = model.gev.location(theta, np.array([0.0, 1.0])).T
    scale, shape = model.gev.unit * theta[:, -2], np.where(theta[:, -1] == 0, 1e-12, theta[:, -1])
    parameters = np.array([location, a_year_on - location, scale, shape])[..., None, None]
    return TrendForecast(history, title_changes or 1 / history.mean_reign, model.first_year, *parameters)


@derived(of="history", keep=4)
def trend_track_record(history: History, title_changes: float | None, seed: int) -> TrackRecord:
    def method(past: History) -> TrendForecast | None:
        birth_years = np.floor(past.born + 1e-3)
        censored = np.arange(len(past.ages)) >= past.deaths
        gev = Gev(FORMS["trend"], past.ages, censored, birth_years - birth_years.min())
        model = FittedGev(gev, gev.fit(), birth_years.min())
        return trend_forecast(model, past, title_changes, seed) if model.fit.usable else None

    return hindcast(history, method)
