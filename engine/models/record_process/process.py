"""Poisson births with gamma-Gompertz lifespans. `born` is always a date of birth, in decimal years."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.laws.catalogue import GAMMA_GOMPERTZ_MAKEHAM as LAW
from lifespanlab.engine.models.quadrature import gauss_legendre

REFERENCE_YEAR = 2000
_NODES, _WEIGHTS = gauss_legendre(24)
# An integral to infinity is taken closely over the first 8 years of age, and loosely over the next 80.
_TAIL_NODES = np.concatenate([8 * _NODES, 8 + 80 * _NODES])
_TAIL_WEIGHTS = np.concatenate([8 * _WEIGHTS, 80 * _WEIGHTS])


@dataclass(frozen=True)
class Births:
    """People reach the `entry_age` E at the rate λ(t) = C exp(κ t) (equation 22). `log_scale` is log C, `growth` κ."""

    entry_age: int
    log_scale: float
    growth: float

    def log_rate(self, born: Any) -> Array:
        return self.log_scale + self.growth * (born + self.entry_age)

    def cohort(self, born: Any) -> Array:
        """The year of reaching the entry age, counted from the reference year."""
        return born + self.entry_age - REFERENCE_YEAR


# The paper's Table 1.
PUBLISHED_BIRTHS = {
    age: Births(age, float(np.log(scale)), growth)
    for age, scale, growth in ((0, 6270, 0.004987), (30, 4.680e-9, 0.01876), (60, 3.249e-11, 0.02085))
}


@dataclass(frozen=True, eq=False)
class Process:
    """Those who reach the entry age at time t survive x more years with the chance (equations 23, 24 and 29)

        S(x) = exp(−c x) (1 + γ a (exp(b x) − 1) / b)^(−1/γ),   where a = K exp(−α (t − 2000)),

    b is the `ageing_rate` and c the `makeham` term. Parameters may be arrays of draws, which broadcast against ages.
    """

    births: Births
    alpha: Any
    log_k: Any
    gamma: Any
    ageing_rate: Any
    makeham: Any

    @classmethod
    def of(cls, births: Births, theta: Array, axes: int = 0) -> "Process":
        """With rows of draws in `theta`, `axes` is the number of axes that will follow the draws' own."""
        return cls(births, *(value.reshape(value.shape + (1,) * axes) for value in theta.T))

    def level(self, born: Any) -> Array:
        """A cohort's a."""
        return np.exp(self.log_k - self.alpha * self.births.cohort(born))

    def _law(self, born: Any) -> Any:
        return 1 / self.level(born), self.ageing_rate, self.gamma, self.makeham

    def cumulative_hazard(self, born: Any, age: Any) -> Array:
        return LAW.cumulative_hazard(self._law(born), age - self.births.entry_age)

    def hazard(self, born: Any, age: Any) -> Array:
        return LAW.hazard(self._law(born), age - self.births.entry_age)

    def age_at(self, born: Any, cumulative_hazard: Array) -> Array:
        return self.births.entry_age + LAW.inverse_cumulative_hazard(self._law(born), cumulative_hazard)

    def survival(self, born: Any, younger: Any, older: Any) -> Array:
        """The chance of living from one age to another."""
        return np.exp(self.cumulative_hazard(born, younger) - self.cumulative_hazard(born, older))

    def log_reaching(self, born: Any, age: Any) -> Array:
        """log λS, where λS is the number, per year of birth, who reach an age."""
        return self.births.log_rate(born) - self.cumulative_hazard(born, age)

    def reaching(self, born: Any, age: Any) -> Array:
        return np.exp(self.log_reaching(born, age))

    def alive_above(self, time: Array, age: Array) -> Array:
        """The expected number alive above an age: ∫ λS du over all higher ages u, each of the cohort `time` − u."""
        ages = age[..., None] + _TAIL_NODES
        return self.reaching(time[..., None] - ages, ages) @ _TAIL_WEIGHTS

    def alive_between(self, time: Array, younger: Array, older: Array) -> Array:
        ages = younger[:, None] + (older - younger)[:, None] * _NODES
        return self.reaching(time[:, None] - ages, ages) @ _WEIGHTS * (older - younger)
