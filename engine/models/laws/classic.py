"""The laws that every tab refits as its settings change. Their gradients are written out, for speed."""

import numpy as np

from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.box_cox import Curve, box_cox_of_exp, log_inverse_box_cox
from lifespanlab.engine.inference.fitting import Model, Parameter
from lifespanlab.engine.models.laws.law import Law, Nested, scale_for, slope_for, within_support
from lifespanlab.engine.models.laws.makeham_ridge import along_makeham_ridge

# Below -1 the likelihood has no maximum: it grows without bound as the endpoint nears the highest value.
SHAPE = Parameter("shape", 0.1, -1.0, 5.0)


class Exponential(Law):
    name, title = "exp", "Exponential"

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return (scale_for(mean),)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean]),)

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        return t / theta[0], -t[None] / theta[0] ** 2

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        return np.full(len(t), -np.log(theta[0])), np.full((1, len(t)), -1 / theta[0])

    def inverse_survival(self, theta: Array, share: Array) -> Array:
        return -theta[0] * np.log(share)


EXPONENTIAL = Exponential()


class GeneralisedPareto(Law):
    name, title = "gp", "Generalised Pareto"
    nested = (Nested(EXPONENTIAL, at=1, value=0.0),)

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return scale_for(mean), SHAPE

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 0.0]),)

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        scale, shape = theta
        value, by_shape = log_inverse_box_cox(shape, t / scale)
        return within_support(value, np.array([-t / (scale * (scale + shape * t)), by_shape]))

    def cumulative_hazards(self, thetas: Array, t: Array) -> Curve:
        return self.cumulative_hazard(thetas.T[:, :, None], t)

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        hazard = 1 / (theta[0] + theta[1] * t)
        return np.log(hazard), np.array([-hazard, -t * hazard])

    def inverse_survival(self, theta: Array, share: Array) -> Array:
        return theta[0] * box_cox_of_exp(theta[1], -np.log(share))[0]


class Gompertz(Law):
    """Hazard exp(slope t) / scale."""

    name, title = "gompertz", "Gompertz"
    nested = (Nested(EXPONENTIAL, at=1, value=0.0),)

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return scale_for(mean), slope_for(mean)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 0.0]),)

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        grown, by_slope = box_cox_of_exp(theta[1], t)
        return grown / theta[0], np.array([-grown / theta[0] ** 2, by_slope / theta[0]])

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        return theta[1] * t - np.log(theta[0]), np.array([np.full(len(t), -1 / theta[0]), t])


PARETO, GOMPERTZ = GeneralisedPareto(), Gompertz()


class GompertzMakeham(Gompertz):
    """The Gompertz hazard plus a constant."""

    name, title = "gompertz_makeham", "Gompertz-Makeham"
    nested = (Nested(GOMPERTZ, at=2, value=0.0),)

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        scale = Parameter("scale", 5 * mean, 1e-6 * mean)
        return scale, super().parameters(mean)[1], Parameter("makeham", 0.2 / mean, 0.0, may_vanish=True)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([1.1 * mean, 0.05 / mean, 0.0]),)

    def nearer(self, model: Model, start: Array) -> Array:
        return along_makeham_ridge(model, start)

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
    nested = (Nested(GOMPERTZ, at=2, value=0.0),)

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return *super().parameters(mean), Parameter("frailty", 0.1, 0.0, may_vanish=True)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 0.05 / mean, 0.0]),)

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        individual, gradient = super().cumulative_hazard(theta, t)
        value, by_frailty = log_inverse_box_cox(theta[2], individual)
        return value, np.vstack([gradient / (1 + theta[2] * individual), by_frailty])

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        individual, cumulative_gradient = super().cumulative_hazard(theta, t)
        value, gradient = super().log_hazard(theta, t)
        selection = 1 + theta[2] * individual
        gradient = gradient - theta[2] * cumulative_gradient / selection
        return value - np.log(selection), np.vstack([gradient, -individual / selection])


def past_entry(t: Array) -> Array:
    """A Weibull hazard at zero is zero or infinite, so a death on the very day of entry is placed at noon."""
    return np.where(t > 0, t, 0.5 / DAYS_PER_YEAR)


class Weibull(Law):
    name, title = "weibull", "Weibull"
    nested = (Nested(EXPONENTIAL, at=1, value=1.0),)

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return scale_for(mean), Parameter("shape", 0.5, 1e-3)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 1.0]),)

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        scale, shape = theta
        value = (t / scale) ** shape
        return value, np.array([-shape * value / scale, value * np.log(np.where(t > 0, t, scale) / scale)])

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        scale, shape = theta
        logs = np.log(past_entry(t) / scale)
        return np.log(shape / scale) + (shape - 1) * logs, np.array([np.full(len(t), -shape / scale), 1 / shape + logs])


class Kannisto(Law):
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


class Stepwise(Law):
    """A hazard that is constant between `breaks`, which start at zero. The parameters are its logarithms."""

    name, title = "stepwise", "Stepwise hazard"
    log_linear = True

    def __init__(self, breaks: Array) -> None:
        self.breaks, self._widths = breaks, np.diff(breaks, append=np.inf)[:, None]

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        names = [f"log_hazard_{index}" for index in range(len(self.breaks))]
        return tuple(Parameter(name, 0.5, -12, 5, may_vanish=True) for name in names)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.full(len(self.breaks), -np.log(mean)),)

    def cumulative_hazard(self, theta: Array, t: Array) -> Curve:
        gradient = np.exp(theta)[:, None] * np.minimum(np.maximum(t - self.breaks[:, None], 0), self._widths)
        return gradient.sum(axis=0), gradient

    def log_hazard(self, theta: Array, t: Array) -> Curve:
        piece = np.searchsorted(self.breaks, t, side="right") - 1
        return theta[piece], (piece == np.arange(len(theta))[:, None]).astype(float)


MAKEHAM, GAMMA_GOMPERTZ, WEIBULL, KANNISTO = GompertzMakeham(), GammaGompertz(), Weibull(), Kannisto()
