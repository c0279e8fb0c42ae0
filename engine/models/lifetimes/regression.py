"""The Gompertz regression of Barbi et al. (2018), under truncation and censoring.

Someone with the covariates x has, t years beyond the threshold, the hazard

    h(t | x) = exp(slope t + x · effects) / scale,  slope ≥ 0.

The likelihood is that of `likelihood.py`, with each person's own hazard in the chance of their windows too. The test
for a plateau compares this with slope = 0, where the effects are fitted again.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.fitting import Fit, Model, Parameter, maximise
from lifespanlab.engine.inference.hypotheses import RatioTest, ratio_test
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, GOMPERTZ
from lifespanlab.engine.models.laws.law import Law
from lifespanlab.engine.models.lifetimes.likelihood import CORNER_SIGNS, Observations, fit_lifetimes

# A substantial effect changes the log hazard by this much over one standard deviation of its covariate.
_SUBSTANTIAL = 0.2
# Beyond this cumulative hazard survival is zero to any precision; the cap keeps infinity out of the gradient.
_NOBODY_LEFT = 600.0
# A covariate with less than this share of its length outside the span of the others repeats them.
_REDUNDANT = 1e-8


class _PersonalTerms:
    """As in the plain likelihood, but every death and every set of ages carries its own person's covariates."""

    def __init__(self, data: Observations, covariates: Array) -> None:
        exact = data.exact
        self.death_at, self.deaths = pd.factorize(data.earliest[exact])
        self.death_weights, self.death_covariates = data.weights[exact], np.ascontiguousarray(covariates[:, exact])
        self.death_counts = np.bincount(self.death_at, self.death_weights, len(self.deaths))
        sets, self.set_weights = data.sets()
        self.set_covariates = np.concatenate([covariates[:, ~exact], covariates], axis=1)
        corners = np.ascontiguousarray(sets.T[:2] if (sets[:, 2] == sets[:, 3]).all() else sets.T)
        # Nobody survives to infinity, so such a corner counts for nothing.
        self.signs = CORNER_SIGNS[: len(corners), None] * np.isfinite(corners)
        corner_at, self.times = pd.factorize(np.where(np.isfinite(corners), corners, 0).ravel())
        self.corner_at = corner_at.reshape(corners.shape)

    def of_deaths(self, law: Law, theta: Array, effects: Array) -> tuple[float, Array]:
        """The log densities: log hazard less cumulative hazard."""
        log_hazard, log_hazard_gradient = law.log_hazard_with_gradient(theta, self.deaths)
        cumulative, cumulative_gradient = law.cumulative_hazard_with_gradient(theta, self.deaths)
        log_ratio = effects @ self.death_covariates
        weighted_ratio = self.death_weights * np.exp(log_ratio)
        expected = weighted_ratio * cumulative.take(self.death_at)
        value = log_hazard @ self.death_counts + log_ratio @ self.death_weights - expected.sum()
        at_risk = np.bincount(self.death_at, weighted_ratio, len(self.deaths))
        by_law = log_hazard_gradient @ self.death_counts - cumulative_gradient @ at_risk
        return value, np.append(by_law, self.death_covariates @ (self.death_weights - expected))

    def of_sets(self, law: Law, theta: Array, effects: Array) -> tuple[float, Array]:
        """The log probabilities of the censored lifetimes, less those of everyone's windows."""
        cumulative, cumulative_gradient = law.cumulative_hazard_with_gradient(theta, self.times)
        ratio = np.exp(effects @ self.set_covariates)
        own_cumulative = np.minimum(ratio * cumulative.take(self.corner_at), _NOBODY_LEFT)
        signed_survival = self.signs * np.exp(-own_cumulative)
        probability = signed_survival.sum(axis=0)
        # Minus the derivative of the log-likelihood in each person's cumulative hazard at each corner.
        by_cumulative = signed_survival * (self.set_weights / probability)
        by_time = np.bincount(self.corner_at.ravel(), (by_cumulative * ratio).ravel(), len(self.times))
        reached = cumulative < _NOBODY_LEFT / ratio.min()
        by_law = np.where(reached, cumulative_gradient, 0) @ by_time
        by_effect = self.set_covariates @ (by_cumulative * own_cumulative).sum(axis=0)
        return np.log(probability) @ self.set_weights, -np.append(by_law, by_effect)


def regression_model(law: Law, data: Observations, covariates: Mapping[str, Array]) -> Model:
    """The law's own parameters, which describe someone whose covariates are all zero, and then the effects."""
    effects = [Parameter(name, _SUBSTANTIAL / values.std()) for name, values in covariates.items()]
    terms = _PersonalTerms(data, np.array([*covariates.values()], dtype=float))
    own = law.parameters(data.mean)

    def objective(theta: Array) -> tuple[float, Array]:
        deaths, deaths_gradient = terms.of_deaths(law, theta[: len(own)], theta[len(own) :])
        sets, sets_gradient = terms.of_sets(law, theta[: len(own)], theta[len(own) :])
        return float(deaths + sets), deaths_gradient + sets_gradient

    starts = tuple(np.append(start, np.zeros(len(effects))) for start in law.starts(data.mean))
    return Model((*own, *effects), objective, starts, data.size)


def identifiable(covariates: Array) -> bool:
    """Whether none of these rows of covariates is constant or a linear combination of the others."""
    design = np.vstack([np.ones(covariates.shape[1]), covariates])
    products = design @ design.T
    lengths = np.sqrt(products.diagonal())
    return bool(lengths.all() and np.linalg.eigvalsh(products / lengths / lengths[:, None])[0] > _REDUNDANT)


@dataclass(frozen=True, eq=False)
class GompertzRegression:
    """`flat` is the fit with no slope."""

    data: Observations
    covariates: Mapping[str, Array]
    flat: Fit
    fit: Fit

    @property
    def plateau_test(self) -> RatioTest:
        return ratio_test(self.flat, self.fit, on_boundary=True)

    def hazard(self, t: Array, chosen: Array) -> Array:
        """For the average covariates of the chosen people."""
        weights = self.data.weights[chosen]
        effects = [self.fit[name] * np.average(x[chosen], weights=weights) for name, x in self.covariates.items()]
        return GOMPERTZ.hazard(self.fit.theta[:2], t) * np.exp(sum(effects))


def fit_regression(data: Observations, covariates: Mapping[str, Array]) -> GompertzRegression:
    if not covariates:
        return GompertzRegression(data, {}, fit_lifetimes(EXPONENTIAL, data), fit_lifetimes(GOMPERTZ, data))
    flat = maximise(regression_model(EXPONENTIAL, data, covariates))
    model = regression_model(GOMPERTZ, data, covariates)
    return GompertzRegression(data, covariates, flat, maximise(model, np.insert(flat.theta, model.index("slope"), 0.0)))
