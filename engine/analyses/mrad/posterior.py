"""Posteriors of survival past 110, by quadrature."""

from dataclasses import dataclass
from datetime import date
from functools import cache, lru_cache

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.models.laws.classic import EXPONENTIAL, PARETO
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes

PUBLISHED_RATE, PUBLISHED_ERROR = 0.733, 0.024
# The last day of the sampling windows behind it.
PUBLISHED_THROUGH = date(2017, 12, 31)
# The nodes of the rate, in standard errors from its estimate.
_NODES = np.linspace(-6, 6, 61)


@dataclass(frozen=True, eq=False)
class Posterior:
    """Weighted nodes. `rates` are hazards at 110, and `shapes` are zero for a flat hazard."""

    rates: Array
    shapes: Array
    weights: Array

    def survival(self, excess: Array, factor: float = 1.0) -> Array:
        """By node, then by the axes of `excess`, with the hazard multiplied by `factor`."""
        rates, shapes = (values.reshape(-1, *[1] * excess.ndim) for values in (self.rates, self.shapes))
        z, shapes = rates * np.maximum(excess, 0), np.where(shapes == 0, 1e-12, shapes)
        with np.errstate(divide="ignore"):
            return np.exp(-factor * np.log1p(np.maximum(shapes * z, -1)) / shapes)


@dataclass(frozen=True, eq=False)
class Rate:
    """The maximum-likelihood estimate with its standard error, and the posterior under the prior 1 / rate."""

    estimate: float
    std_error: float
    posterior: Posterior


def _normalised(log_weights: Array) -> Array:
    weights = np.exp(np.nan_to_num(log_weights - np.nanmax(log_weights), nan=-np.inf))
    return weights / weights.sum()


@cache
def published_rate() -> Rate:
    """As a normal law."""
    rates, weights = PUBLISHED_RATE + PUBLISHED_ERROR * _NODES, _normalised(-(_NODES**2) / 2)
    return Rate(PUBLISHED_RATE, PUBLISHED_ERROR, Posterior(rates, np.zeros_like(rates), weights))


@lru_cache(maxsize=12)
def rate_from(data: Observations | None) -> Rate | None:
    """Without data, the published estimate. None if the fit does not converge."""
    if data is None:
        return published_rate()
    fit = fit_lifetimes(EXPONENTIAL, data)
    spread = fit.std_error(np.ones(1)) / fit["scale"]
    if not spread < 1:
        return None
    # The prior is flat in the logarithm of the rate, so on this grid the weights are the likelihood.
    rates = np.exp(spread * _NODES) / fit["scale"]
    log_weights = np.array([fit.model.objective(np.array([1 / rate]))[0] for rate in rates])
    posterior = Posterior(rates, np.zeros_like(rates), _normalised(log_weights))
    return Rate(1 / fit["scale"], spread / fit["scale"], posterior)


@lru_cache(maxsize=2)
def pareto_posterior(data: Observations) -> Posterior | None:
    """The prior is flat in the shape and in the logarithm of the scale."""
    fit = fit_lifetimes(PARETO, data)
    if not (np.diag(fit.covariance) > 0).all():
        return None
    # Shape first, so that it has a fine, even grid of its own: the far tail depends on it steeply.
    to_logs = np.array([[0, 1], [1 / fit["scale"], 0]])
    root = np.linalg.cholesky(to_logs @ fit.covariance @ to_logs.T)
    grid = np.meshgrid(np.linspace(-5, 8, 53), np.linspace(-5, 5, 11))
    shapes, log_scales = np.array([[fit["shape"]], [np.log(fit["scale"])]]) + root @ np.reshape(grid, (2, -1))
    log_weights = []
    with np.errstate(all="ignore"):
        for scale, shape in zip(np.exp(log_scales), shapes, strict=True):
            checkpoint()
            log_weights.append(fit.model.objective(np.array([scale, shape]))[0] if shape > -1 else np.nan)
    weights = _normalised(np.where(np.isfinite(log_weights), log_weights, np.nan))
    kept = weights > 1e-8
    return Posterior(np.exp(-log_scales[kept]), shapes[kept], weights[kept] / weights[kept].sum())
