"""The chance of living from one age to another, with its interval.

With t1 and t2 the two ages less the threshold, and H the law's cumulative hazard,

    P(T > t2 | T > t1) = exp(−(H(t2) − H(t1))).

For a law fitted to records, the interval is that of the profile likelihood of log(H(t2) − H(t1)). That difference falls
as the law's scale grows, so it is held fixed by solving for the scale.
"""

from dataclasses import dataclass, replace

import numpy as np

from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.framework.arrays import Array, tails, weighted_quantiles
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.inference.profile import Profile, Target
from lifespanlab.engine.models.laws.law import Law
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes
from lifespanlab.engine.models.maximum_age.hazard import HazardEstimate

# A cumulative hazard beyond this, which is a chance under 2 in a thousand million, counts as certain death.
_FATAL = np.log(20.0)
# The scale is sought within a factor of exp(this) of the estimate, to this precision in the logarithm of the hazard.
_WIDEST_FACTOR, _PRECISION, _MOST_STEPS = 20.0, 1e-10, 80


@dataclass(frozen=True)
class SurvivalChance:
    """NaN where the law has no regular fit. An interval is not `reliable` if a fit at one of its ends failed.

    A chance of zero has no interval if no nearby law lets anybody live so long.
    """

    estimate: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    reliable: bool = True


def _log_hazard_between(law: Law, theta: Array, times: Array) -> tuple[float, Array]:
    """log(H(t2) − H(t1)) and its gradient. It is infinite where the law ends life before t2."""
    with np.errstate(all="ignore"):
        cumulative, gradient = law.cumulative_hazard_with_gradient(theta, times)
        if np.isinf(cumulative[1]):
            return np.inf, np.zeros(len(theta))
        between = cumulative[1] - cumulative[0]
        return float(np.log(between)), (gradient[:, 1] - gradient[:, 0]) / between


def _scale_giving(value: float, law: Law, theta: Array, times: Array) -> float:
    """By Newton's method in the logarithm of the scale, with bisection where a step leaves the bracket."""
    log_scale = np.log(theta[0])
    low, high = log_scale - _WIDEST_FACTOR, log_scale + _WIDEST_FACTOR
    for _ in range(_MOST_STEPS):
        reached, gradient = _log_hazard_between(law, np.append(np.exp(log_scale), theta[1:]), times)
        if abs(reached - value) < _PRECISION:
            return float(np.exp(log_scale))
        low, high = (log_scale, high) if reached > value else (low, log_scale)
        slope = gradient[0] * np.exp(log_scale)
        step = log_scale + (value - reached) / slope if slope < 0 else np.nan
        log_scale = step if low < step < high else (low + high) / 2
    return np.nan


@derived(of="data", keep=12)
def fitted_chance(law: Law, data: Observations, start: float, end: float, level: float) -> SurvivalChance:
    """`start` and `end` are t1 and t2. The law's first parameter is its scale."""
    fit, times = fit_lifetimes(law, data), np.array([start, end])
    if not fit.usable:
        return SurvivalChance()
    target = Target(
        0,
        lambda theta: _log_hazard_between(law, theta, times),
        lambda value, theta: _scale_giving(value, law, theta, times),
        high=_FATAL,
        shown=lambda value: float(np.exp(-np.exp(value))) if value < _FATAL - _PRECISION else 0.0,
    )
    if target.measure(fit.theta)[0] > _FATAL:
        # The upper end is then sought from the nearest law that lets somebody live so long.
        fit = replace(fit, theta=np.append(target.solve(_FATAL, fit.theta), fit.theta[1:]))
        if not np.isfinite(target.measure(fit.theta)[0]):
            return SurvivalChance(0.0)
    profile = Profile(fit, target)
    return SurvivalChance(profile.estimate, *profile.interval(level), profile.reliable)


def chance_past_110(hazard: HazardEstimate, from_age: float, to_age: float, level: float) -> SurvivalChance:
    """Under a flat or a rising hazard past 110, such as a bundled one, with the quantiles of its posterior."""
    times = np.array([from_age, to_age]) - SUPERCENTENARIAN_AGE
    best, by_node = hazard.point.survival(times), hazard.posterior.survival(times)
    lower, upper = weighted_quantiles(by_node[:, 1] / by_node[:, 0], hazard.posterior.weights, tails(level))
    return SurvivalChance(best[0, 1] / best[0, 0], lower, upper)
