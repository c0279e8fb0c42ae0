"""Each model of the thesis, fitted to a sample."""

from dataclasses import replace

import numpy as np

from lifespanlab.engine.analyses.common.records import Excesses, beyond, from_lowest_ages
from lifespanlab.engine.analyses.evt.sample import FEWEST, Sample, years_of
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.inference.profile import Target
from lifespanlab.engine.models.extremes.gev import FORMS, FittedGev, Gev
from lifespanlab.engine.models.extremes.threshold import FittedTail
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, PARETO
from lifespanlab.engine.models.lifetimes.late_entry import next_edge
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes, pareto_endpoint

TAILS = {"gp": PARETO, "exp": EXPONENTIAL}
_ROUNDING = 1e-9


def has_trend(sample: Sample, covariate: str) -> bool:
    years = years_of(sample.people, covariate)
    return bool(np.isfinite(years).all() and len(np.unique(years)) >= 4 and sample.counts.sum() >= 8)


def fit_maxima(sample: Sample, name: str, covariate: str) -> FittedGev | None:
    """None where a trend model lacks the years it needs."""
    if not FORMS[name].degree:
        return _fit_maxima(sample, name, "")
    return _fit_maxima(sample, name, covariate) if has_trend(sample, covariate) else None


@derived(of="sample", keep=10)
def _fit_maxima(sample: Sample, name: str, covariate: str) -> FittedGev:
    years = years_of(sample.people, covariate) if covariate else np.zeros(len(sample.people))
    ages, widths, sizes = (sample.people[column].to_numpy() for column in ("earliest", "width", "size"))
    gev = Gev(FORMS[name], ages, sample.living, years - years.min(), widths, sample.counts, sizes)
    return FittedGev(gev, gev.fit(), years.min())


def excesses_over(sample: Sample, threshold: float) -> Excesses:
    """Records with sampling windows are taken exactly as the survival analysis takes them."""
    if sample.records:
        return beyond(sample.records, threshold)
    earliest, width = (sample.people[name].to_numpy() for name in ("earliest", "width"))
    latest = np.where(sample.living, np.inf, earliest + width)
    edge = next_edge(earliest, latest, threshold)
    over = (earliest > edge) | ((earliest == edge) & (width > 0))
    windows = np.tile([edge - threshold, np.inf, np.inf, np.inf], (len(over), 1))
    data = Observations(earliest - threshold, latest - threshold, windows, sample.counts).subset(over)
    excesses = Excesses(sample.people[over], data, edge=edge if edge > threshold else None)
    return from_lowest_ages(excesses, threshold) if sample.may_start_late else excesses


@derived(of="sample", keep=4)
def fit_tail(sample: Sample, name: str, threshold: float) -> FittedTail | None:
    """None where too few deaths lie above the threshold."""
    excesses = excesses_over(sample, threshold)
    if excesses.deaths < FEWEST:
        return None
    fit = fit_lifetimes(TAILS[name], excesses.data)
    fit = replace(fit, converged=False) if fit.on_bound.any() else fit
    data, entry = excesses.data, max([excesses.edge or threshold, *excesses.lowest.values()]) - threshold
    share = data.weights[data.earliest >= entry - _ROUNDING].sum() / sample.counts.sum()
    return FittedTail(TAILS[name], data, fit, threshold, share, entry)


def fit_named(sample: Sample, name: str, covariate: str, threshold: float) -> FittedGev | FittedTail | None:
    return fit_tail(sample, name, threshold) if name in TAILS else fit_maxima(sample, name, covariate)


def endpoint_target(model: FittedGev | FittedTail) -> Target:
    return pareto_endpoint(model.excesses, model.threshold) if isinstance(model, FittedTail) else model.gev.endpoint()
