"""Poisson births with gamma-Gompertz lifespans (equations 22 to 24 and 29)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lifespanlab.engine.framework.arrays import Array

REFERENCE_YEAR = 2000


@dataclass(frozen=True)
class Births:
    """People reach `entry_age` at the rate exp(log_scale + growth year)."""

    entry_age: int
    log_scale: float
    growth: float

    def log_rate(self, born: Any) -> Array:
        return self.log_scale + self.growth * (born + self.entry_age)


PUBLISHED_BIRTHS = {
    age: Births(age, float(np.log(scale)), growth)
    for age, scale, growth in ((0, 6270, 0.004987), (30, 4.680e-9, 0.01876), (60, 3.249e-11, 0.02085))
}


def gauss_legendre(count: int) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


_NODES, _WEIGHTS = gauss_legendre(24)
_TAIL_NODES = np.concatenate([8 * _NODES, 8 + 80 * _NODES])
_TAIL_WEIGHTS = np.concatenate([8 * _WEIGHTS, 80 * _WEIGHTS])


@dataclass(frozen=True, eq=False)
class Process:
    """Parameters may be arrays that broadcast against times and ages, to treat many draws at once."""

    births: Births
    alpha: Any
    log_k: Any
    gamma: Any
    ageing_rate: Any
    makeham: Any

    @classmethod
    def of(cls, births: Births, theta: Array, axes: int = 0) -> "Process":
        """With rows of draws in `theta`, `axes` is the number of axes that will follow the draws' own."""
        alpha, log_k, gamma, rate, makeham = (value.reshape(value.shape + (1,) * axes) for value in theta.T)
        return cls(births, alpha, log_k, np.maximum(gamma, 1e-12), rate, makeham)

    def level(self, born: Any) -> Array:
        """A cohort's hazard at the entry age."""
        return np.exp(self.log_k - self.alpha * (born + self.births.entry_age - REFERENCE_YEAR))

    def _individual(self, born: Any, age: Any) -> Array:
        return self.level(born) * np.expm1(self.ageing_rate * (age - self.births.entry_age)) / self.ageing_rate

    def cumulative_hazard(self, born: Any, age: Any) -> Array:
        senescent = np.log1p(self.gamma * self._individual(born, age)) / self.gamma
        return senescent + self.makeham * (age - self.births.entry_age)

    def hazard(self, born: Any, age: Any) -> Array:
        individual = self._individual(born, age)
        return (self.level(born) + self.ageing_rate * individual) / (1 + self.gamma * individual) + self.makeham

    def age_at(self, born: Any, cumulative: Array) -> Array:
        """The inverse of the cumulative hazard."""
        individual = np.expm1(self.gamma * cumulative) / self.gamma
        age = self.births.entry_age + np.log1p(self.ageing_rate * individual / self.level(born)) / self.ageing_rate
        for _ in range(30 if np.any(self.makeham) else 0):
            step = (self.cumulative_hazard(born, age) - cumulative) / self.hazard(born, age)
            age = np.maximum(age - step, self.births.entry_age)
            if np.abs(step).max(initial=0) < 1e-9:
                break
        return age

    def log_reaching(self, born: Any, age: Any) -> Array:
        """Log of the number, per year of birth, who reach an age."""
        return self.births.log_rate(born) - self.cumulative_hazard(born, age)

    def alive_above(self, time: Array, age: Array) -> Array:
        """The expected number alive above an age: the exponent of equation 7."""
        ages = age[..., None] + _TAIL_NODES
        return np.exp(self.log_reaching(time[..., None] - ages, ages)) @ _TAIL_WEIGHTS

    def alive_between(self, time: Array, younger: Array, older: Array) -> Array:
        ages = younger[:, None] + (older - younger)[:, None] * _NODES
        return np.exp(self.log_reaching(time[:, None] - ages, ages)) @ _WEIGHTS * (older - younger)
