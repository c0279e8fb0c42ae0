"""A law fitted to deaths and exposures by age (Thatcher, Kannisto and Vaupel, 1998).

The deaths D(x) at age x are Poisson, with mean E(x) μ(x + ½), where E(x) is the exposure and μ the law's hazard.
So the log-likelihood is Σ (D log μ − E μ). Ages run along the last axis, and tables along the one before it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.inference.batch import Fits, maximise_batch
from lifespanlab.engine.inference.fitting import Model, Parameter
from lifespanlab.engine.models.laws.catalogue import BEARD
from lifespanlab.engine.models.laws.law import Law

# A law needs deaths at this many ages.
FEWEST_AGES = 3
# Pearson's residuals are far from normal where fewer deaths than this are expected.
_FEWEST_EXPECTED = 5


@dataclass(frozen=True, eq=False)
class PoissonLaw:
    """A law whose time runs from the age `origin`, with some parameters `fixed`. Its first is the log of a level."""

    law: Law
    origin: float
    fixed: Mapping[str, float]

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.law.parameters(mean=1.0)

    def rates(self, theta: Array, ages: Array) -> Array:
        """At exact ages, for one set of parameters or a row of each."""
        return self.law.hazard(theta.T[..., None], ages - self.origin)

    def log_likelihood(self, theta: Array, ages: Array, deaths: Array, exposures: Array) -> tuple[Array, Array]:
        """With its gradient. `ages` are whole ages."""
        log_rate, gradient = self.law.log_hazard_with_gradient(theta.T[..., None], ages + 0.5 - self.origin)
        expected = exposures * np.exp(log_rate)
        return np.sum(deaths * log_rate - expected, axis=-1), np.sum((deaths - expected) * gradient, axis=-1).T

    def _start(self, ages: Array, deaths: Array, exposures: Array) -> Array:
        """The law's usual start, at the level that gives as many deaths as were seen."""
        theta = np.tile(self.law.starts(mean=1.0)[0], (*deaths.shape[:-1], 1))
        theta[..., 0] += np.log(deaths.sum(axis=-1) / np.sum(exposures * self.rates(theta, ages + 0.5), axis=-1))
        return theta

    def model(self, ages: Array, deaths: Array, exposures: Array) -> Model:
        """Of one table, for a fit with profile intervals. The caller fixes the parameters."""

        def objective(theta: Array) -> tuple[float, Array]:
            value, gradient = self.log_likelihood(theta, ages, deaths, exposures)
            return float(value), gradient

        return Model(self.parameters, objective, (self._start(ages, deaths, exposures),), float(deaths.sum()))

    def fit_many(self, ages: Array, deaths: Array, exposures: Array) -> Fits:
        """Many tables as one batch. An age with no deaths and no exposure adds nothing to the likelihood."""

        def objective(theta: Array, rows: Array) -> tuple[Array, Array]:
            return self.log_likelihood(theta, ages, deaths[rows], exposures[rows])

        return maximise_batch(objective, self.parameters, self._start(ages, deaths, exposures), self.fixed)

    def usable(self, fits: Fits) -> Array:
        """Which fits converged, and not on a bound that is no model of its own."""
        lower = [-np.inf if each.may_vanish else each.lower for each in self.parameters]
        upper = [each.upper for each in self.parameters]
        return fits.converged & ((fits.theta > lower) & (fits.theta < upper)).all(axis=1)


# Gompertz's law is Beard's with a damping of 0, and Kannisto's with one of 1. Each has its level at age 80.
LOGISTIC_LAWS = {
    "gompertz": PoissonLaw(BEARD, 80, {"damping": 0.0}),
    "kannisto": PoissonLaw(BEARD, 80, {"damping": 1.0}),
    "beard": PoissonLaw(BEARD, 80, {}),
}


def deviances(deaths: Array, expected: Array) -> Array:
    """Each age's part of the Poisson deviance: 2 (D log(D / expected) − D + expected)."""
    return np.maximum(2 * (special.xlogy(deaths, deaths / expected) - deaths + expected), 0)


def deviance_residuals(deaths: Array, expected: Array) -> Array:
    """Near standard normal if the law holds."""
    return np.sign(deaths - expected) * np.sqrt(deviances(deaths, expected))


@dataclass(frozen=True)
class Scatter:
    """Pearson's statistic Σ (D − expected)² / expected of one table about a fitted law, and its degrees of freedom."""

    pearson: float
    degrees: int

    @classmethod
    def about(cls, deaths: Array, expected: Array, parameter_count: int) -> "Scatter":
        enough = expected >= _FEWEST_EXPECTED
        return cls(float(np.sum((deaths - expected)[enough] ** 2 / expected[enough])), enough.sum() - parameter_count)

    @property
    def dispersion(self) -> float:
        """How many times the Poisson variance the deaths scatter about the law; at least 1."""
        return max(self.pearson / self.degrees, 1.0) if self.degrees > 0 else 1.0


def rate_intervals(deaths: Array, exposures: Array, level: float) -> tuple[Array, Array]:
    """Garwood's (1936) exact interval for a Poisson count above zero, over the exposure."""
    low, high = tails(level)
    return special.gammaincinv(deaths, low) / exposures, special.gammaincinv(deaths + 1, high) / exposures
