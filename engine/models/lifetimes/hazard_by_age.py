"""The hazard at each age, assuming no law: h(t) = exp(θ_k) in the k-th step of age, fitted with the truncation.

The chance of living a year in that step is exp(−exp(θ_k)), and its interval is Wald's for θ_k.
"""

import numpy as np
import pandas as pd

from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.inference.fitting import Fit, maximise
from lifespanlab.engine.inference.hypotheses import RatioTest
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.models.laws.piecewise import Stepwise
from lifespanlab.engine.models.lifetimes.likelihood import Observations, lifetime_model

_FEWEST_IN_STEP = 5
_MOST_STEPS = 30


def _breaks(data: Observations) -> Array:
    """Whole years, or the data's own age groups, widened where deaths are few; the last step is open."""
    precision = max(1, np.floor(np.median((data.latest - data.earliest)[data.ended])))
    width = precision * max(1, np.ceil(data.earliest.max() / precision / _MOST_STEPS))
    deaths = np.bincount((data.earliest[data.ended] // width).astype(int), data.weights[data.ended])
    breaks, gathered = [0.0], 0.0
    for step, count in enumerate(deaths):
        gathered += count
        if gathered >= _FEWEST_IN_STEP and deaths[step + 1 :].sum() >= _FEWEST_IN_STEP:
            breaks.append((step + 1) * width)
            gathered = 0
    return np.array(breaks)


def fit_steps(data: Observations, breaks: Array) -> Fit:
    return maximise(lifetime_model(Stepwise(breaks), data))


@derived(of="data", keep=2)
def by_age(data: Observations, threshold: float, level: float) -> pd.DataFrame:
    """A row for each step. The uncorrected survival is the plain share of survivors, which ignores the truncation."""
    if (first := data.first_step) > 0:
        windows = np.maximum(data.windows - first, 0)
        later = Observations(data.earliest - first, data.latest - first, windows, data.weights)
        return by_age(later, threshold + first, level)
    breaks = _breaks(data)
    fit = fit_steps(data, breaks)
    margin = critical_root(level) * np.sqrt(np.diag(fit.covariance))
    log_hazard = np.where(fit.on_bound | (not fit.converged), np.nan, fit.theta)
    reaching = np.array([data.weights[data.earliest >= age].sum() for age in breaks])
    # Each year of life that is begun counts as one trial.
    begun = np.clip(np.floor(data.earliest) + 1 - breaks[:, None], 0, np.diff(breaks, append=np.inf)[:, None])
    step = np.searchsorted(breaks, data.earliest, side="right") - 1
    dying = np.bincount(step, data.weights * data.ended, len(breaks))
    with np.errstate(over="ignore"):
        hazard, low, high = (np.exp(log_hazard + side * margin) for side in (0, -1, 1))
    return pd.DataFrame(
        {
            "From age": threshold + breaks,
            "To age": threshold + np.append(breaks[1:], max(data.earliest.max(), breaks[-1] + 1)),
            "Reaching": reaching,
            "Uncorrected survival": 1 - dying / (begun @ data.weights),
            "One-year survival": np.exp(-hazard),
            "Lower": np.exp(-high),
            "Upper": np.exp(-low),
            "Hazard": hazard,
        }
    )


def binomial_test(ages: Array, weights: Array, split: float) -> RatioTest:
    """Pearce and Raftery's test of one chance q of dying in a year, against one under `split` and another from it.

    With d years that ended in death and s that were survived, log L = d log q + s log(1 − q). It ignores truncation.
    """
    ages = np.floor(ages)
    deaths = np.array([ages < split, ages >= split]) @ weights
    survived = np.array([np.minimum(ages, split) - ages.min(), np.maximum(ages - split, 0)]) @ weights

    def highest(d: Array, s: Array) -> float:
        return float(np.sum(special.xlogy(d, d / (d + s)) + special.xlogy(s, s / (d + s))))

    return RatioTest(2 * (highest(deaths, survived) - highest(deaths.sum(), survived.sum())), 1, float(weights.sum()))
