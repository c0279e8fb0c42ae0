"""The hazard past 110, and its posterior by quadrature (Pearce and Raftery 2021, equations 1 and 7).

    flat      h(t) = λ              with the prior 1 / λ, as in the paper
    rising    h(t) = λ exp(b t)     Gompertz's law, with the same prior on λ and a flat one on the slope b ≥ 0

Here t is the time since 110. The posterior is the prior times the truncated likelihood of the records, which for the
rising hazard may start before 110. The generalised Pareto law lets the hazard rise or fall instead.
"""

from dataclasses import dataclass, replace

import numpy as np

from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.inference.fitting import Fit, maximise
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, GOMPERTZ, PARETO
from lifespanlab.engine.models.laws.law import Law
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes

# The nodes of the rate, in standard errors from its estimate.
_NODES = np.linspace(-6, 6, 61)
# The far tail depends steeply on the slope, so that has a fine grid. Given the slope, a few levels are enough.
_SLOPE_NODES, _SLOPE_REACH, _LEVEL_NODES = 25, 5, np.linspace(-3, 3, 5)
# Nodes that weigh less are dropped. Under the Pareto law even faint ones matter, since their tails are so heavy.
_LEAST_WEIGHT = {GOMPERTZ: 1e-6, PARETO: 1e-8}


@dataclass(frozen=True, eq=False)
class HazardPosterior:
    """Weighted nodes. `parameters[node]` are the law's, its scale first. `factor` multiplies the hazard at all ages."""

    law: Law
    parameters: Array
    weights: Array
    factor: float = 1.0

    @property
    def rates(self) -> Array:
        """The hazard at 110, by node."""
        return self.factor / self.parameters[:, 0]

    @derived(of="self", keep=2)
    def scaled(self, factor: float) -> "HazardPosterior":
        return replace(self, factor=factor)

    def survival(self, years_past_110: Array) -> Array:
        """By [node, time]."""
        return self.law.survival(self.parameters.T[..., None], np.maximum(years_past_110, 0)) ** self.factor

    def survival_from(self, age: float, ages: Array) -> Array:
        """The chance of living from `age` to each of `ages`, by [node, age]. The law is carried on below 110."""
        years_past_110 = np.append(age, np.maximum(ages, age)) - SUPERCENTENARIAN_AGE
        cumulative = self.factor * self.law.cumulative_hazard(self.parameters.T[..., None], years_past_110)
        return np.exp(cumulative[:, :1] - cumulative[:, 1:])

    def hazard(self, years_past_110: Array) -> Array:
        """By [node, time]."""
        return self.factor * self.law.hazard(self.parameters.T[..., None], years_past_110)


@dataclass(frozen=True, eq=False)
class HazardEstimate:
    """The maximum-likelihood estimates of λ (`rate`) and b, from so many `records` past the age `from_age`."""

    rate: float
    std_error: float
    posterior: HazardPosterior
    records: float = np.nan
    from_age: float = SUPERCENTENARIAN_AGE
    slope: float = 0.0
    slope_error: float = 0.0
    correlation: float = 0.0

    @property
    def point(self) -> HazardPosterior:
        """The estimates as the only node."""
        return HazardPosterior(GOMPERTZ, np.array([[1 / self.rate, self.slope]]), np.ones(1))


def _normalised(log_weights: Array) -> Array:
    weights = np.exp(np.nan_to_num(log_weights - np.nanmax(log_weights), nan=-np.inf))
    return weights / weights.sum()


def _likelihood_weights(fit: Fit, nodes: Array) -> Array:
    """The posterior on an even grid of coordinates in which the prior is flat."""
    logs = []
    with np.errstate(all="ignore"):
        for node in nodes:
            checkpoint()
            logs.append(fit.model.objective(node)[0])
    return _normalised(np.where(np.isfinite(logs), logs, np.nan))


def _without_faint_nodes(law: Law, nodes: Array, weights: Array) -> HazardPosterior:
    kept = weights > _LEAST_WEIGHT[law]
    return HazardPosterior(law, nodes[kept], weights[kept] / weights[kept].sum())


def normal_flat_posterior(rate: float, std_error: float) -> HazardPosterior:
    """From an estimate and its standard error alone."""
    return HazardPosterior(EXPONENTIAL, 1 / (rate + std_error * _NODES[:, None]), _normalised(-(_NODES**2) / 2))


def _rising_grid(
    rate: float, std_error: float, slope: float, slope_error: float, correlation: float
) -> tuple[Array, Array]:
    """Even nodes of (1 / λ, b) with b > 0, and their log density if log λ and b are jointly normal."""
    lowest, highest = max(slope - _SLOPE_REACH * slope_error, 0), max(slope, 0) + _SLOPE_REACH * slope_error
    middles = lowest + (highest - lowest) * (np.arange(_SLOPE_NODES) + 0.5) / _SLOPE_NODES
    slopes, level_scores = (each.ravel() for each in np.meshgrid(middles, _LEVEL_NODES))
    slope_scores = (slopes - slope) / slope_error
    rate_scores = correlation * slope_scores + np.sqrt(1 - correlation**2) * level_scores
    rates = rate * np.exp(rate_scores * std_error / rate)
    return np.column_stack([1 / rates, slopes]), -(slope_scores**2 + level_scores**2) / 2


def normal_rising_posterior(
    rate: float, std_error: float, slope: float, slope_error: float, correlation: float
) -> HazardPosterior:
    """From the two estimates, their standard errors and their correlation alone."""
    nodes, log_density = _rising_grid(rate, std_error, slope, slope_error, correlation)
    return _without_faint_nodes(GOMPERTZ, nodes, _normalised(log_density))


@derived(of="data", keep=1)
def flat_hazard(data: Observations) -> HazardEstimate | None:
    """None if the fit does not converge."""
    fit = fit_lifetimes(EXPONENTIAL, data)
    relative_error = fit.std_error(np.ones(1)) / fit["scale"]
    if not relative_error < 1:
        return None
    scales = fit["scale"] / np.exp(relative_error * _NODES[:, None])
    posterior = HazardPosterior(EXPONENTIAL, scales, _likelihood_weights(fit, scales))
    return HazardEstimate(1 / fit["scale"], relative_error / fit["scale"], posterior, data.size)


@derived(of="data", keep=1)
def rising_hazard(data: Observations, from_age: float) -> HazardEstimate | None:
    """From the time lived past `from_age`. None if the fit does not converge."""
    fit, years_to_110 = fit_lifetimes(GOMPERTZ, data), SUPERCENTENARIAN_AGE - from_age
    # An estimate on the bound b = 0 has no curvature of its own, so the grid is laid around the peak beyond the bound.
    scale, slope = fit.model.parameters
    unbounded = replace(fit.model, parameters=(scale, replace(slope, lower=-np.inf)), starts=(fit.theta,))
    peak = maximise(unbounded) if fit.on_bound[1] else fit
    to_log_rate_and_slope = np.array([[-1 / peak["scale"], years_to_110], [0, 1]])
    covariance = to_log_rate_and_slope @ peak.covariance @ to_log_rate_and_slope.T
    if not (fit.usable and peak.usable and (np.diag(covariance) > 0).all()):
        return None
    relative_error, slope_error = np.sqrt(np.diag(covariance))
    correlation = covariance[0, 1] / (relative_error * slope_error)
    rate, peak_rate = (float(GOMPERTZ.hazard(each.theta, np.array([years_to_110]))[0]) for each in (fit, peak))
    nodes, log_density = _rising_grid(peak_rate, peak_rate * relative_error, peak["slope"], slope_error, correlation)
    if peak["slope"] > _SLOPE_REACH * slope_error:
        # A slope this well known has a normal posterior, and the likelihood of so many records is slow.
        weights = _normalised(log_density)
    else:
        scales_at_entry = nodes[:, 0] * np.exp(nodes[:, 1] * years_to_110)
        weights = _likelihood_weights(fit, np.column_stack([scales_at_entry, nodes[:, 1]]))
    posterior = _without_faint_nodes(GOMPERTZ, nodes, weights)
    return HazardEstimate(
        rate, rate * relative_error, posterior, data.size, from_age, fit["slope"], slope_error, correlation
    )


@derived(of="data", keep=1)
def pareto_posterior(data: Observations) -> HazardPosterior | None:
    """The prior is flat in the shape and in the logarithm of the scale."""
    fit = fit_lifetimes(PARETO, data)
    if not (np.diag(fit.covariance) > 0).all():
        return None
    # Shape first, so that it has a fine, even grid of its own: the far tail depends on it steeply.
    to_logs = np.array([[0, 1], [1 / fit["scale"], 0]])
    root = np.linalg.cholesky(to_logs @ fit.covariance @ to_logs.T)
    grid = np.meshgrid(np.linspace(-5, 8, 53), np.linspace(-5, 5, 11))
    shapes, log_scales = np.array([[fit["shape"]], [np.log(fit["scale"])]]) + root @ np.reshape(grid, (2, -1))
    nodes = np.column_stack([np.exp(log_scales), shapes])[shapes > -1]
    return _without_faint_nodes(PARETO, nodes, _likelihood_weights(fit, nodes))
