"""One event under three methods: someone reaches an age after the present holder was last known alive."""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.analyses.evt.models import Maxima
from lifespanlab.engine.analyses.mrad import study as mrad
from lifespanlab.engine.analyses.mrad.summary import chance_bands
from lifespanlab.engine.analyses.record import study as record
from lifespanlab.engine.analyses.record.falling import chance_by, later_cohorts, record_chance_by
from lifespanlab.engine.analyses.record.history import History
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.framework.arrays import Array, tails

_DRAWS = 200


@dataclass(frozen=True, eq=False)
class Chances:
    """By year. `predictive` averages over the parameters; `estimate` is what the method's own tab reports."""

    estimate: Array
    lower: Array
    upper: Array
    predictive: Array


def _over_draws(estimate: Array, drawn: Array, level: float) -> Chances:
    lower, upper = np.quantile(drawn, tails(level), axis=0)
    return Chances(estimate, lower, upper, drawn.mean(axis=0))


def by_record_process(study: record.Study, age: float, years: Array, level: float, seed: int) -> Chances:
    processes = study.process, study.draws(seed, 1)
    estimate, drawn = (record_chance_by(process, study.history, age, years) for process in processes)
    return _over_draws(estimate, drawn, level)


def gev_chance(model: Maxima, theta: Array, history: History, rate: float, age: float, years: Array) -> Array:
    """Later holders are a Poisson process along the years of birth, each with the GEV of their cohort.

    A holder born a year later dies 1 + slope years later, so `rate` changes of title a calendar year make
    rate × (1 + slope) holders a year of birth.
    """
    gev, cohorts = model.gev, later_cohorts(history, age, years[-1])
    covariate = np.floor(cohorts + 0.125) - model.first_year
    slope = np.diff(gev.location(theta, np.array([0.0, 1.0])))[0]
    own_cohort = np.full(2, np.floor(history.born[-1]) - model.first_year)
    now, then = gev.exceedance(theta, np.array([history.ages[-1], max(age, history.ages[-1])]), own_cohort)
    own = then / now * history.living if now > 0 else 0.0
    return chance_by(years, age, history, own, cohorts, rate * (1 + slope) * gev.exceedance(theta, age, covariate))


def by_trend_gev(
    model: Maxima, history: History, rate: float, age: float, years: Array, level: float, seed: int
) -> Chances:
    thetas = [model.fit.theta, *model.fit.draws(_DRAWS, seed)]
    estimate, *drawn = (gev_chance(model, theta, history, rate, age, years) for theta in thetas)
    return _over_draws(estimate, np.array(drawn), level)


def by_mrad(study: mrad.Study, history: History, age: float, years: Array, level: float) -> Chances:
    """Everyone born after the present holder, and the holder, with the flat hazard."""
    born, posterior = history.born[-1], study.rate.posterior
    expected, weights = study.passing_by(years, age, born + SUPERCENTENARIAN_AGE)
    own = posterior.survival(np.array([age - history.ages[-1]]), study.factor)[..., None] * history.living
    mean, lower, upper = chance_bands(1 - (1 - own * (years >= born + age)) * np.exp(-expected), weights, level)
    return Chances(mean, lower, upper, mean)
