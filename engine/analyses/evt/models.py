"""Each model of the thesis, fitted to a sample."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.common.records import Excesses, beyond
from lifespanlab.engine.analyses.evt.gev import Form, Gev
from lifespanlab.engine.analyses.evt.sample import FEWEST, Sample, years_of
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.fitting import Fit
from lifespanlab.engine.inference.profile import Target
from lifespanlab.engine.models.laws.classic import EXPONENTIAL, PARETO, Law, box_cox_of_exp
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes, pareto_endpoint

FORMS = {
    "gev": Form(),
    "gumbel": Form(gumbel=True),
    "trend": Form(1),
    "quadratic": Form(2),
    "trend_log_scale": Form(1, "log"),
    "trend_scale": Form(1, "identity"),
}
TAILS: dict[str, Law] = {"gp": PARETO, "exp": EXPONENTIAL}


@dataclass(frozen=True, eq=False)
class Maxima:
    """A GEV model. Its covariate is the year less `first_year`."""

    gev: Gev
    fit: Fit
    first_year: float


@dataclass(frozen=True, eq=False)
class Tail:
    """A model of the excesses over a threshold, which a `share` of the sample passes."""

    distribution: Law
    excesses: Observations
    fit: Fit
    threshold: float
    share: float

    def return_level(self, period: float) -> Target:
        reach = np.array([np.log(period * self.share)])

        def measure(theta: Array) -> tuple[float, Array]:
            (factor,), (by_shape,) = box_cox_of_exp(theta[1] if len(theta) > 1 else 0.0, reach)
            return theta[0] * factor, np.array([factor, theta[0] * by_shape])[: len(theta)]

        def solve(value: float, theta: Array) -> float:
            return value / measure(theta)[1][0]

        return Target(0, measure, solve, low=1e-6, shown=lambda value: self.threshold + value)


def has_trend(sample: Sample, covariate: str) -> bool:
    years = years_of(sample.people, covariate)
    return bool(np.isfinite(years).all() and len(np.unique(years)) >= 4 and sample.counts.sum() >= 8)


def fit_maxima(sample: Sample, name: str, covariate: str) -> Maxima | None:
    """None where a trend model lacks the years it needs."""
    if not FORMS[name].degree:
        return _fit_maxima(sample, name, "")
    return _fit_maxima(sample, name, covariate) if has_trend(sample, covariate) else None


@lru_cache(maxsize=32)
def _fit_maxima(sample: Sample, name: str, covariate: str) -> Maxima:
    form = FORMS[name]
    years = years_of(sample.people, covariate) if covariate else np.zeros(len(sample.people))
    ages, widths, sizes = (sample.people[column].to_numpy() for column in ("earliest", "width", "size"))
    gev = Gev(form, ages, sample.living, years - years.min(), widths, sample.counts, sizes)
    return Maxima(gev, gev.fit(), years.min())


def _over(sample: Sample, threshold: float) -> Array:
    earliest, width = (sample.people[name].to_numpy() for name in ("earliest", "width"))
    return np.asarray((earliest > threshold) | ((earliest == threshold) & (width > 0)))


def lifetimes_over(sample: Sample, threshold: float) -> Observations:
    """Records with sampling windows are taken exactly as the survival analysis takes them."""
    if sample.records:
        return beyond(sample.records, threshold).data
    over = _over(sample, threshold)
    earliest, width = (sample.people[name].to_numpy()[over] for name in ("earliest", "width"))
    excess = earliest - threshold
    return Observations.of(excess, np.where(sample.living[over], np.inf, excess + width), weights=sample.counts[over])


def excesses_over(sample: Sample, threshold: float) -> Excesses:
    if sample.records:
        return beyond(sample.records, threshold)
    return Excesses(sample.people[_over(sample, threshold)], lifetimes_over(sample, threshold))


@lru_cache(maxsize=8)
def fit_tail(sample: Sample, name: str, threshold: float) -> Tail | None:
    """None where too few deaths lie above the threshold."""
    excesses = lifetimes_over(sample, threshold)
    if excesses.weights[np.isfinite(excesses.latest)].sum() < FEWEST:
        return None
    fit = fit_lifetimes(TAILS[name], excesses)
    fit = replace(fit, converged=False) if fit.on_bound.any() else fit
    return Tail(TAILS[name], excesses, fit, threshold, excesses.size / sample.counts.sum())


def fit_named(sample: Sample, name: str, covariate: str, threshold: float) -> Maxima | Tail | None:
    return fit_tail(sample, name, threshold) if name in TAILS else fit_maxima(sample, name, covariate)


def endpoint_target(model: Maxima | Tail) -> Target:
    return pareto_endpoint(model.excesses, model.threshold) if isinstance(model, Tail) else model.gev.endpoint()
