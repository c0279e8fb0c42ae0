"""The hazard past 110, and its posterior by quadrature (Pearce and Raftery 2021, equations 1 and 7).

A life lasts t years past 110 with the chance S(t) = exp(−λt) if the hazard is flat. The posterior of λ is the truncated
likelihood of the records times the prior 1 / λ. The generalised Pareto law lets the hazard rise or fall instead.
"""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.inference.fitting import Fit
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, PARETO
from lifespanlab.engine.models.laws.law import Law
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes

PUBLISHED_RATE, PUBLISHED_ERROR = 0.733, 0.024
# The last day of the sampling windows behind it.
PUBLISHED_THROUGH = date(2017, 12, 31)
# The nodes of the rate, in standard errors from its estimate.
_NODES = np.linspace(-6, 6, 61)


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

    def scaled(self, factor: float) -> "HazardPosterior":
        return replace(self, factor=factor)

    def survival(self, years_past_110: Array) -> Array:
        """By [node, time]."""
        return self.law.survival(self.parameters.T[..., None], np.maximum(years_past_110, 0)) ** self.factor


@dataclass(frozen=True, eq=False)
class HazardEstimate:
    """The maximum-likelihood estimate of the hazard at 110 with its standard error, and the posterior."""

    rate: float
    std_error: float
    posterior: HazardPosterior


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


def published_hazard() -> HazardEstimate:
    """With a normal law for the rate."""
    scales = 1 / (PUBLISHED_RATE + PUBLISHED_ERROR * _NODES[:, None])
    posterior = HazardPosterior(EXPONENTIAL, scales, _normalised(-(_NODES**2) / 2))
    return HazardEstimate(PUBLISHED_RATE, PUBLISHED_ERROR, posterior)


@derived(of="data", keep=1)
def flat_hazard(data: Observations) -> HazardEstimate | None:
    """None if the fit does not converge."""
    fit = fit_lifetimes(EXPONENTIAL, data)
    relative_error = fit.std_error(np.ones(1)) / fit["scale"]
    if not relative_error < 1:
        return None
    scales = fit["scale"] / np.exp(relative_error * _NODES[:, None])
    posterior = HazardPosterior(EXPONENTIAL, scales, _likelihood_weights(fit, scales))
    return HazardEstimate(1 / fit["scale"], relative_error / fit["scale"], posterior)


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
    weights = _likelihood_weights(fit, nodes)
    kept = weights > 1e-8
    return HazardPosterior(PARETO, nodes[kept], weights[kept] / weights[kept].sum())
