"""The homogeneous model: constant births and one lifespan distribution (sections 1.3 to 1.5)."""

from functools import cached_property

import numpy as np

from lifespanlab.engine.analyses.record.process import Process, gauss_legendre
from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array

_NODES, _WEIGHTS = gauss_legendre(96)


def survival_integral(process: Process, born: float, ages: Array) -> Array:
    """The integral of survival above each age: equation 30.

    As printed, its factors overflow for a small gamma. Pfaff's transformation gathers them into the survival
    function, leaving a series between 1 and about 1 / gamma. Where that series is slow, quadrature takes over.
    """
    rate, gamma, level = process.ageing_rate, process.gamma, process.level(born)
    cumulative = process.cumulative_hazard(born, ages)
    argument = (rate - level * gamma) / (rate + level * gamma * np.expm1(rate * (ages - process.births.entry_age)))
    direct = (np.abs(argument) < 0.9) & (gamma > 0.01)
    remaining = np.empty(len(ages))
    series = special.hyp2f1(1 / gamma, 1, 1 + 1 / gamma + process.makeham / rate, argument[direct])
    remaining[direct] = series / (rate / gamma + process.makeham)
    start, reached = ages[~direct, None], cumulative[~direct, None]
    length = process.age_at(born, reached + 36) - start
    surviving = np.exp(reached - process.cumulative_hazard(born, start + length * _NODES))
    remaining[~direct] = (surviving * length) @ _WEIGHTS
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
        """Equation 9, at `ages`."""
        return self._nobody_older * self.rate * self._survival(self.ages)

    @cached_property
    def _death_share(self) -> float:
        """The share of all people who die holding the title: equation 19."""
        return float(self.stationary @ self._survival(self.ages) * self._step)

    @property
    def peaks(self) -> Array:
        """Equation 14, at `ages`."""
        return self._deaths(self.ages) * self._nobody_older / self._death_share

    @property
    def mean_reign(self) -> float:
        return 1 / (self.rate * self._death_share)

    def reigns(self, lengths: Array) -> Array:
        """Equation 18, without the negligible chance that nobody is alive."""
        return self._deaths(self.ages + lengths[:, None]) @ self.stationary * self._step / self._death_share

    def jumps(self, sizes: Array) -> Array:
        """The density of the fall at a change of title: equation 8 averaged over the peaks.

        A fall of s to age x needs a death at x + s, as a reign of s from age x does, so the two laws coincide.
        """
        return self.reigns(sizes)
