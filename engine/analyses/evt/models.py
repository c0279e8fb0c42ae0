"""Each model of the thesis, fitted to a sample."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.evt.gev import Form, Gev
from lifespanlab.engine.analyses.evt.sample import FEWEST, Sample, years_of
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.distributions import EXPONENTIAL, PARETO, Distribution, bent_exp
from lifespanlab.engine.inference.fitting import Fit
from lifespanlab.engine.inference.likelihood import Observations, fit_lifetimes
from lifespanlab.engine.inference.profile import Target

FORMS = {
    "gev": Form(),
    "gumbel": Form(gumbel=True),
    "trend": Form(1),
    "quadratic": Form(2),
    "trend_log_scale": Form(1, "log"),
    "trend_scale": Form(1, "identity"),
}
TAILS: dict[str, Distribution] = {"gp": PARETO, "exp": EXPONENTIAL}


@dataclass(frozen=True, eq=False)
class Maxima:
    """A GEV model. Its covariate is the year less `first_year`."""

    gev: Gev
    fit: Fit
    first_year: float


@dataclass(frozen=True, eq=False)
class Tail:
    """A model of the excesses over a threshold, which a `share` of the sample passes."""

    distribution: Distribution
    excesses: Observations
    fit: Fit
    threshold: float
    share: float

    def return_level(self, period: float) -> Target:
        reach = np.array([np.log(period * self.share)])

        def measure(theta: Array) -> tuple[float, Array]:
            (factor,), (by_shape,) = bent_exp(theta[1] if len(theta) > 1 else 0.0, reach)
            return theta[0] * factor, np.array([factor, theta[0] * by_shape])[: len(theta)]

        def solve(value: float, theta: Array) -> float:
            return value / measure(theta)[1][0]

        return Target(0, measure, solve, low=1e-6, shown=lambda value: self.threshold + value)


def has_trend(sample: Sample, covariate: str) -> bool:
    years = years_of(sample.people, covariate)
    return bool(np.isfinite(years).all() and len(np.unique(years)) >= 4 and len(years) >= 8)


def fit_maxima(sample: Sample, name: str, covariate: str) -> Maxima | None:
    """None where a trend model lacks the years it needs."""
    if not FORMS[name].degree:
        return _fit_maxima(sample, name, "")
    return _fit_maxima(sample, name, covariate) if has_trend(sample, covariate) else None


@lru_cache(maxsize=32)
def _fit_maxima(sample: Sample, name: str, covariate: str) -> Maxima:
    form = FORMS[name]
    years = years_of(sample.people, covariate) if covariate else np.zeros(len(sample.people))
    gev = Gev(form, sample.ages, sample.living, years - years.min())
    return Maxima(gev, gev.fit(), years.min())


def excesses_over(sample: Sample, threshold: float) -> Observations:
    above = sample.ages > threshold
    excess = sample.ages[above] - threshold
    return Observations.of(excess, np.where(sample.living[above], np.inf, excess))


@lru_cache(maxsize=8)
def fit_tail(sample: Sample, name: str, threshold: float) -> Tail | None:
    """None where too few deaths lie above the threshold."""
    excesses = excesses_over(sample, threshold)
    if excesses.exact.sum() < FEWEST:
        return None
    fit = fit_lifetimes(TAILS[name], excesses)
    fit = replace(fit, converged=False) if fit.on_bound.any() else fit
    return Tail(TAILS[name], excesses, fit, threshold, excesses.size / len(sample.people))


def fit_named(sample: Sample, name: str, covariate: str, threshold: float) -> Maxima | Tail | None:
    return fit_tail(sample, name, threshold) if name in TAILS else fit_maxima(sample, name, covariate)
