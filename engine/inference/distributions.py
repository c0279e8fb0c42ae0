"""Lifetime distributions, each given by its cumulative hazard and log hazard with their gradients.

Gradients have one row for each parameter. Outside the support the cumulative hazard is infinite.
"""

from abc import ABC, abstractmethod

import numpy as np

from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.fitting import Parameter

Curve = tuple[Array, Array]
_TINY = 1e-6
_NUDGE = 1e-8
# Below -1 the likelihood has no maximum: it grows without bound as the endpoint nears the highest value.
SHAPE = Parameter("shape", 0.1, -1.0, 5.0)


def _off_zero(shapes: Array) -> Array:
    """A batch has no use for the series below: so small a nudge is lost in its tolerance."""
    return np.where(np.abs(shapes) < _NUDGE, _NUDGE, shapes)


def bent_log(shape: float | Array, z: Array) -> Curve:
    """log(1 + shape z) / shape and its derivative in the shape, smooth through a shape of zero."""
    shape = _off_zero(shape) if isinstance(shape, np.ndarray) else shape
    bend = shape * z
    if not isinstance(shape, np.ndarray) and abs(shape) < _TINY and np.abs(bend).max(initial=0) < 1e-3:
        return z * (1 - bend / 2 + bend**2 / 3), z * z * (2 * bend / 3 - 0.5 - 0.75 * bend**2)
    value = np.log1p(bend) / shape
    return value, (z / (1 + bend) - value) / shape


def bent_exp(shape: float | Array, z: Array) -> Curve:
    """(exp(shape z) - 1) / shape, the inverse of `bent_log`, and its derivative in the shape."""
    shape = _off_zero(shape) if isinstance(shape, np.ndarray) else shape
    bend = shape * z
    if not isinstance(shape, np.ndarray) and abs(shape) < _TINY and np.abs(bend).max(initial=0) < 1e-3:
        return z * (1 + bend / 2 + bend**2 / 6), z * z * (0.5 + bend / 3 + bend**2 / 8)
    grown = np.expm1(bend)
    return grown / shape, (z * (grown + 1) - grown / shape) / shape


class Distribution(ABC):
    name: str
    title: str

    @abstractmethod
    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        """Scaled for lifetimes of about this mean."""

    @abstractmethod
    def starts(self, mean: float) -> tuple[Array, ...]: ...

    @abstractmethod
    def cumulative_hazard(self, theta: Array, t: Array) -> Curve: ...

    @abstractmethod
    def log_hazard(self, theta: Array, t: Array) -> Curve: ...

    def survival(self, theta: Array, t: Array) -> Array:
        with np.errstate(all="ignore"):
            survival = np.exp(-self.cumulative_hazard(theta, np.where(np.isinf(t), 0, t))[0])
        return np.where(np.isinf(t), 0, np.nan_to_num(survival))

    def hazard(self, theta: Array, t: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.exp(self.log_hazard(theta, t)[0])

    def outlived_by(self, theta: Array, share: Array) -> Array:
        """The time that a given share of people survive, by bisection unless a closed form overrides it."""
        low, high = np.zeros(len(share)), np.ones(len(share))
        while (short := self.survival(theta, high) > share).any() and high.max() < 1e12:
            high[short] *= 4
        for _ in range(50):
            middle = (low + high) / 2
            short = self.survival(theta, middle) > share
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high


def _scale(mean: float) -> Parameter:
    return Parameter("scale", mean / 2, 1e-6 * mean)


class Exponential(Distribution):
    name, title = "exp", "Exponential"

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return (_scale(mean),)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean]),)

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        return t / theta[0], -t[None] / theta[0] ** 2

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        return np.full(len(t), -np.log(theta[0])), np.full((1, len(t)), -1 / theta[0])

    def outlived_by(self, theta: Array, share: Array) -> Array:
        return -theta[0] * np.log(share)


class GeneralisedPareto(Distribution):
    name, title = "gp", "Generalised Pareto"

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return _scale(mean), SHAPE

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 0.0]),)

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        scale, shape = theta
        value, by_shape = bent_log(shape, t / scale)
        gradient = np.array([-t / (scale * (scale + shape * t)), by_shape])
        if (shape < 0).any() and (beyond := ~np.isfinite(value)).any():
            value[beyond], gradient[:, beyond] = np.inf, 0
        return value, gradient

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        hazard = 1 / (theta[0] + theta[1] * t)
        return np.log(hazard), np.array([-hazard, -t * hazard])

    def outlived_by(self, theta: Array, share: Array) -> Array:
        return theta[0] * bent_exp(theta[1], -np.log(share))[0]


class Gompertz(Distribution):
    """Hazard exp(slope t) / scale."""

    name, title = "gompertz", "Gompertz"

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return _scale(mean), Parameter("slope", 0.1 / mean, 0.0, may_vanish=True)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 0.0]),)

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        grown, by_slope = bent_exp(theta[1], t)
        return grown / theta[0], np.array([-grown / theta[0] ** 2, by_slope / theta[0]])

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        return theta[1] * t - np.log(theta[0]), np.array([np.full(len(t), -1 / theta[0]), t])


class GompertzMakeham(Gompertz):
    """The Gompertz hazard plus a constant."""

    name, title = "gompertz_makeham", "Gompertz-Makeham"

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        scale = Parameter("scale", 5 * mean, 1e-6 * mean)
        return scale, super().parameters(mean)[1], Parameter("makeham", 0.2 / mean, 0.0, may_vanish=True)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([1.1 * mean, 0.05 / mean, 0.0]),)

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        value, gradient = super().cumulative_hazard(theta, t)
        return value + theta[2] * t, np.vstack([gradient, t])

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        log_ageing, gradient = super().log_hazard(theta, t)
        ageing = np.exp(log_ageing)
        hazard = ageing + theta[2]
        return np.log(hazard), np.vstack([gradient * ageing / hazard, 1 / hazard])


class GammaGompertz(Gompertz):
    """Gompertz individuals whose frailty is gamma-distributed; the hazard levels off at slope / frailty."""

    name, title = "gamma_gompertz", "Gamma-Gompertz"

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return *super().parameters(mean), Parameter("frailty", 0.1, 0.0, may_vanish=True)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 0.05 / mean, 0.0]),)

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        individual, gradient = super().cumulative_hazard(theta, t)
        value, by_frailty = bent_log(theta[2], individual)
        return value, np.vstack([gradient / (1 + theta[2] * individual), by_frailty])

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        individual, cumulative_gradient = super().cumulative_hazard(theta, t)
        value, gradient = super().log_hazard(theta, t)
        selection = 1 + theta[2] * individual
        gradient = gradient - theta[2] * cumulative_gradient / selection
        return value - np.log(selection), np.vstack([gradient, -individual / selection])


class Weibull(Distribution):
    name, title = "weibull", "Weibull"

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return _scale(mean), Parameter("shape", 0.5, 1e-3)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 1.0]),)

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        scale, shape = theta
        value = (t / scale) ** shape
        return value, np.array([-shape * value / scale, value * np.log(np.where(t > 0, t, scale) / scale)])

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        scale, shape = theta
        # The hazard at zero is zero or infinite, so a death on the very day of entry is placed at noon.
        logs = np.log(np.where(t > 0, t, 0.5 / DAYS_PER_YEAR) / scale)
        return np.log(shape / scale) + (shape - 1) * logs, np.array([np.full(len(t), -shape / scale), 1 / shape + logs])


class Kannisto(Distribution):
    """A logistic hazard that levels off at 1: its logit is level + slope t."""

    name, title = "kannisto", "Kannisto"

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return Parameter("level", 0.5), Parameter("slope", 0.05, 1e-4)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([-np.log(mean), 0.1]),)

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        level, slope = theta
        value = (np.logaddexp(0, level + slope * t) - np.logaddexp(0, level)) / slope
        hazard, first = 1 / (1 + np.exp(-level - slope * t)), 1 / (1 + np.exp(-level))
        return value, np.array([hazard - first, t * hazard - value]) / slope

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        value = -np.logaddexp(0, -theta[0] - theta[1] * t)
        return value, -np.expm1(value) * np.array([np.ones(len(t)), t])


class Stepwise(Distribution):
    """A hazard that is constant between `breaks`, which start at zero. The parameters are its logarithms."""

    name, title = "stepwise", "Stepwise hazard"

    def __init__(self, breaks: Array) -> None:
        self.breaks = breaks

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        names = [f"log_hazard_{index}" for index in range(len(self.breaks))]
        return tuple(Parameter(name, 0.5, -12, 5, may_vanish=True) for name in names)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.full(len(self.breaks), -np.log(mean)),)

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        widths = np.diff(self.breaks, append=np.inf)
        gradient = np.exp(theta)[:, None] * np.clip(t - self.breaks[:, None], 0, widths[:, None])
        return gradient.sum(axis=0), gradient

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        piece = np.searchsorted(self.breaks, t, side="right") - 1
        return theta[piece], (piece == np.arange(len(theta))[:, None]).astype(float)


EXPONENTIAL, PARETO, GOMPERTZ = Exponential(), GeneralisedPareto(), Gompertz()
MAKEHAM, GAMMA_GOMPERTZ, WEIBULL, KANNISTO = GompertzMakeham(), GammaGompertz(), Weibull(), Kannisto()
