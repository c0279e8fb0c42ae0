"""What a law of mortality must state, and what follows from it.

A law states two formulas in the time t past an origin of age: the logarithm of its hazard h(t), and its cumulative
hazard H(t), the integral of h from 0 to t. Survival is then S(t) = exp(−H(t)).

`theta` holds the parameters, in the order of `Law.parameters`. Each may be an array that broadcasts against t, so that
one call serves many draws, cohorts or tables.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.box_cox import Curve
from lifespanlab.engine.inference.derivatives import Term, Varying
from lifespanlab.engine.inference.fitting import Model, Parameter

Theta = Array | Sequence[Term]

# Bisection gives up on a law whose lifetimes pass the first; the second is the number of binary digits found.
_LONGEST_LIFE, _BISECTIONS = 1e12, 50


@dataclass(frozen=True)
class Nested:
    """A simpler law, which a richer one becomes when its parameter `at` has this `value`."""

    law: "Law"
    at: int
    value: float


class Law(ABC):
    """A law with `many_peaks` in its likelihood is fitted from all its starts.

    In a `log_linear` law, the hazard at any age is the exponential of one parameter.
    """

    name: str
    title: str
    nested: tuple[Nested, ...] = ()
    many_peaks = False
    log_linear = False

    @abstractmethod
    def log_hazard(self, theta: Theta, t: Array) -> Term: ...

    @abstractmethod
    def cumulative_hazard(self, theta: Theta, t: Array) -> Term:
        """Not finite beyond the law's endpoint, if it has one."""

    @abstractmethod
    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        """With scales and bounds that suit lifetimes of about this mean."""

    @abstractmethod
    def starts(self, mean: float) -> tuple[Array, ...]:
        """Where a fit to lifetimes of about this mean may begin."""

    def nearer(self, model: Model, start: Array) -> Array:
        """A start closer to the maximum, for a law that knows a short cut."""
        return start

    def hazard(self, theta: Theta, t: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.exp(self.log_hazard(theta, t))

    def survival(self, theta: Theta, t: Array) -> Array:
        with np.errstate(all="ignore"):
            survival = np.exp(-self.cumulative_hazard(theta, np.where(np.isinf(t), 0, t)))
        return np.where(np.isinf(t), 0, np.nan_to_num(survival))

    def inverse_survival(self, theta: Theta, share: Array) -> Array:
        """The time that this share of people survive."""
        with np.errstate(divide="ignore"):
            return self.inverse_cumulative_hazard(theta, -np.log(share))

    def inverse_cumulative_hazard(self, theta: Theta, cumulative: Array) -> Array:
        """The time t at which H(t) = `cumulative`. Found by bisection, unless the law has a formula."""
        share = np.exp(-cumulative)
        low, high = np.zeros_like(share), np.ones_like(share)
        while (short := self.survival(theta, high) > share).any() and high.max() < _LONGEST_LIFE:
            high = np.where(short, 4 * high, high)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            short = self.survival(theta, middle) > share
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high

    def log_hazard_with_gradient(self, theta: Array, t: Array) -> Curve:
        """The gradient's first axis runs over the parameters. It is found from the formula, by the chain rule."""
        return _differentiated(self.log_hazard, theta, t)

    def cumulative_hazard_with_gradient(self, theta: Array, t: Array) -> Curve:
        """Beyond the law's endpoint, the value is infinite and the gradient zero."""
        return within_support(*_differentiated(self.cumulative_hazard, theta, t))


def _differentiated(formula: Callable[[Theta, Array], Term], theta: Array, t: Array) -> Curve:
    found = formula(Varying.parameters(theta), t)
    return found.value, found.gradient * np.ones_like(found.value)


def within_support(cumulative: Array, gradient: Array) -> Curve:
    """Where a formula for the cumulative hazard has no value, life has ended."""
    if (beyond := ~np.isfinite(cumulative)).any():
        cumulative[beyond], gradient[:, beyond] = np.inf, 0
    return cumulative, gradient


def scale_for(mean: float) -> Parameter:
    return Parameter("scale", mean / 2, 1e-6 * mean)


def slope_for(mean: float, steepest: float = np.inf) -> Parameter:
    """Gompertz's slope, at most `steepest` per mean lifetime."""
    return Parameter("slope", 0.1 / mean, 0.0, steepest / mean, may_vanish=True)
