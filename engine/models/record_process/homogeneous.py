"""The homogeneous model: a constant birth rate λ, and one lifespan with survival S and density f."""

from functools import cached_property

import numpy as np

from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.quadrature import gauss_legendre
from lifespanlab.engine.models.record_process.process import Process

_NODES, _WEIGHTS = gauss_legendre(96)


def survival_integral(process: Process, born: float, ages: Array) -> Array:
    """I(x) = ∫ S(u) du over the ages above x. Equation 30 overflows as printed; after Pfaff's transformation it is

        I(x) = S(x) ₂F₁(1/γ, 1; 1 + 1/γ + c/b; w) / (b/γ + c),   where w = (b − aγ) / (b + aγ (exp(b x) − 1)).

    Where that series is slow, quadrature takes over.
    """
    rate, gamma, level = process.ageing_rate, max(float(process.gamma), 1e-12), process.level(born)
    cumulative = process.cumulative_hazard(born, ages)
    argument = (rate - level * gamma) / (rate + level * gamma * np.expm1(rate * (ages - process.births.entry_age)))
    direct = (np.abs(argument) < 0.9) & (gamma > 0.01)
    remaining = np.empty(len(ages))
    series = special.hyp2f1(1 / gamma, 1, 1 + 1 / gamma + process.makeham / rate, argument[direct])
    remaining[direct] = series / (rate / gamma + process.makeham)
    start = ages[~direct, None]
    length = process.age_at(born, cumulative[~direct, None] + 36) - start
    remaining[~direct] = (process.survival(born, start, start + length * _NODES) * length) @ _WEIGHTS
    return np.exp(-cumulative) * remaining


class Homogeneous:
    """Everyone has the mortality, and the births stay at the rate, of the cohort born at `born`."""

    def __init__(self, process: Process, born: float) -> None:
        self.process, self.born = process, born
        log_rate = float(process.births.log_rate(born))
        self.rate = np.exp(log_rate)
        first, last = process.age_at(born, np.maximum(log_rate + np.array([-5.0, 16.0]), 0))
        self.ages = np.linspace(first, last, 240)
        self._step = self.ages[1] - self.ages[0]

    def _survival(self, ages: Array) -> Array:
        return np.exp(-self.process.cumulative_hazard(self.born, ages))

    def _deaths(self, ages: Array) -> Array:
        return self._survival(ages) * self.process.hazard(self.born, ages)

    @cached_property
    def _nobody_older(self) -> Array:
        return np.exp(-self.rate * survival_integral(self.process, self.born, self.ages))

    @cached_property
    def stationary(self) -> Array:
        """The density of the holder's age at `ages`: h(x) = λ S(x) exp(−λ I(x)) (equation 9)."""
        return self._nobody_older * self.rate * self._survival(self.ages)

    @cached_property
    def _death_share(self) -> float:
        """The share of all people who die holding the title: D = ∫ h(x) S(x) dx (equation 19)."""
        return float(self.stationary @ self._survival(self.ages) * self._step)

    @property
    def peaks(self) -> Array:
        """The density of the holders' ages at death at `ages`: f(x) exp(−λ I(x)) / D (equation 14)."""
        return self._deaths(self.ages) * self._nobody_older / self._death_share

    @property
    def mean_reign(self) -> float:
        return 1 / (self.rate * self._death_share)

    def reigns(self, lengths: Array) -> Array:
        """The density of a reign's length w: ∫ h(x) f(x + w) dx / D (equation 18, given that someone is alive).

        It is also that of the fall in age at a succession, since a fall of w to age x needs a death at x + w.
        """
        return self._deaths(self.ages + lengths[:, None]) @ self.stationary * self._step / self._death_share
