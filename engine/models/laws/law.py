"""What a lifetime distribution must say of itself.

Gradients have one row for each parameter. Outside the support the cumulative hazard is infinite.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.box_cox import Curve
from lifespanlab.engine.inference.derivatives import Term, Varying
from lifespanlab.engine.inference.fitting import Model, Parameter

# Bisection gives up on a law whose lifetimes pass the first; the second is the number of binary digits found.
_LONGEST_LIFE, _BISECTIONS = 1e12, 50


@dataclass(frozen=True)
class Nested:
    """A simpler law, which a richer one becomes when its parameter `at` has this `value`."""

    law: "Law"
    at: int
    value: float


def scale_for(mean: float) -> Parameter:
    return Parameter("scale", mean / 2, 1e-6 * mean)


def slope_for(mean: float, steepest: float = np.inf) -> Parameter:
    """Gompertz's slope, at most `steepest` per mean lifetime."""
    return Parameter("slope", 0.1 / mean, 0.0, steepest / mean, may_vanish=True)


class Law(ABC):
    """In a `log_linear` law, the hazard at any age is the exponential of one parameter."""

    name: str
    title: str
    nested: tuple[Nested, ...] = ()
    many_peaks = False
    log_linear = False

    @abstractmethod
    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        """Scaled for lifetimes of about this mean."""

    @abstractmethod
    def starts(self, mean: float) -> tuple[Array, ...]: ...

    @abstractmethod
    def cumulative_hazard(self, theta: Array, t: Array) -> Curve: ...

    @abstractmethod
    def log_hazard(self, theta: Array, t: Array) -> Curve: ...

    def nearer(self, model: Model, start: Array) -> Array:
        """A start closer to the maximum, for a law that knows a short cut."""
        return start

    def cumulative_hazards(self, thetas: Array, t: Array) -> Curve:
        """For many rows of parameters at once: values[row, age] and gradients[parameter, row, age]."""
        values, gradients = zip(*(self.cumulative_hazard(theta, t) for theta in thetas), strict=True)
        return np.array(values), np.stack(gradients, axis=1)

    def survival(self, theta: Array, t: Array) -> Array:
        with np.errstate(all="ignore"):
            survival = np.exp(-self.cumulative_hazard(theta, np.where(np.isinf(t), 0, t))[0])
        return np.where(np.isinf(t), 0, np.nan_to_num(survival))

    def hazard(self, theta: Array, t: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.exp(self.log_hazard(theta, t)[0])

    def inverse_survival(self, theta: Array, share: Array) -> Array:
        """The time that a given share of people survive, by bisection unless a closed form overrides it."""
        low, high = np.zeros(len(share)), np.ones(len(share))
        while (short := self.survival(theta, high) > share).any() and high.max() < _LONGEST_LIFE:
            high[short] *= 4
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            short = self.survival(theta, middle) > share
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high


class FormulaLaw(Law):
    """A law given by two formulas in the age and its parameters, whose gradients are found for it.

    `cumulative` is the cumulative hazard, and `logarithm` the log hazard.
    """

    cumulative: Callable[..., Term]
    logarithm: Callable[..., Term]

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        return within_support(*self._differentiated(self.cumulative, theta, t))

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        return self._differentiated(self.logarithm, theta, t)

    @staticmethod
    def _differentiated(formula: Callable[..., Term], theta: Array, t: Array) -> Curve:
        found = formula(t, *Varying.parameters(theta)) + np.zeros(len(t))
        return found.value, found.gradient * np.ones(len(t))


def within_support(cumulative: Array, gradient: Array) -> Curve:
    """Where a formula for the cumulative hazard has no value, life has ended."""
    if (beyond := ~np.isfinite(cumulative)).any():
        cumulative[beyond], gradient[:, beyond] = np.inf, 0
    return cumulative, gradient
