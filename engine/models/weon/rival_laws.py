"""The classic laws of mortality fitted to a life table's oldest ages, as rivals of Weon's curve.

`survival` is that from `ages[0]` to each of `ages`. Its deaths are taken as interval-censored counts.
"""

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.fitting import maximise
from lifespanlab.engine.models.laws.catalogue import GAMMA_GOMPERTZ, GOMPERTZ, KANNISTO, MAKEHAM, WEIBULL
from lifespanlab.engine.models.laws.law import Law
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes, lifetime_model

RIVALS = (GOMPERTZ, MAKEHAM, WEIBULL, KANNISTO, GAMMA_GOMPERTZ)
_RADIX = 10_000


def _deaths(survival: Array) -> Array:
    return -np.diff(survival, append=0)


def fit_rival(law: Law, ages: Array, survival: Array, grid: Array) -> Array | None:
    """The cumulative hazard from `ages[0]` to each of `grid`, if the fit converged. Weibull's law runs from birth."""
    origin, weights = 0 if law is WEIBULL else ages[0], _RADIX * _deaths(survival)
    windows = np.tile([ages[0] - origin, np.inf, np.inf, np.inf], (len(ages), 1))
    data = Observations(ages - origin, np.append(ages[1:], np.inf) - origin, windows, weights).subset(weights > 0)
    fit = maximise(lifetime_model(law, data), np.array([ages[0], 6.0])) if law is WEIBULL else fit_lifetimes(law, data)
    if not fit.converged:
        return None
    return law.cumulative_hazard(fit.theta, grid - origin) - law.cumulative_hazard(fit.theta, ages[:1] - origin)


def deviance(survival: Array, fitted: Array) -> float:
    """2 Σ d log(d / fitted d), for deaths d that add up to 10,000."""
    deaths = _deaths(survival)
    with np.errstate(divide="ignore", invalid="ignore"):
        return 2 * _RADIX * np.sum((deaths * np.log(deaths / _deaths(fitted)))[deaths > 0])
