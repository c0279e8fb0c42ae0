"""The catalogue of laws of mortality. `LAWS`, at the end, lists them.

Each law states its hazard h(t), its cumulative hazard H(t) and its source; t is the time past an origin of age.
Two functions recur, and both equal z where a = 0:

    expm1_over(a, z) = (exp(a z) − 1) / a        log1p_over(a, z) = log(1 + a z) / a

Gradients are found from the formulas. Only the three laws that are fitted thousands of times write theirs out.
"""

import numpy as np

from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.box_cox import Curve, box_cox_of_exp, log_inverse_box_cox
from lifespanlab.engine.inference.derivatives import Term, expm1_over, log1p_over
from lifespanlab.engine.inference.fitting import Model, Parameter
from lifespanlab.engine.models.laws.law import Law, Nested, Theta, scale_for, slope_for, within_support
from lifespanlab.engine.models.laws.makeham_ridge import along_makeham_ridge
from lifespanlab.engine.models.quadrature import gauss_legendre

# Below -1 the likelihood has no maximum: it grows without bound as the endpoint nears the highest value.
SHAPE = Parameter("shape", 0.1, -1.0, 5.0)
# In the extended laws, a large positive shape is a hazard that levels off early.
_EXTENDED_SHAPE = Parameter("shape", SHAPE.scale, SHAPE.lower)
_FRAILTY = Parameter("frailty", 0.1, 0.0, may_vanish=True)
# Per mean lifetime. A steeper slope fits only the gap before the first death, which is a false peak.
_STEEPEST = 30.0
# Newton's method for an inverse stops at a step of this many years, or after this many steps.
_SMALLEST_STEP, _MOST_STEPS = 1e-9, 30
# Quadrature with this many is exact to ten digits for a smooth hazard over fifty years of age.
_NODES = 16


class Exponential(Law):
    """A flat hazard, the plateau of Gampe (2010): h(t) = 1 / scale and H(t) = t / scale."""

    name, title = "exp", "Exponential"

    def log_hazard(self, theta: Theta, t: Array) -> Term:
        return np.zeros_like(t) - np.log(theta[0])

    def cumulative_hazard(self, theta: Theta, t: Array) -> Term:
        return t / theta[0]

    def inverse_cumulative_hazard(self, theta: Theta, cumulative: Array) -> Array:
        return theta[0] * cumulative

    def log_hazard_with_gradient(self, theta: Array, t: Array) -> Curve:
        return self.log_hazard(theta, t), np.array([np.zeros_like(t) - 1 / theta[0]])

    def cumulative_hazard_with_gradient(self, theta: Array, t: Array) -> Curve:
        return t / theta[0], np.array([-t / theta[0] ** 2])

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return (scale_for(mean),)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean]),)


EXPONENTIAL = Exponential()


class GeneralisedPareto(Law):
    """Pickands (1975): h(t) = 1 / (scale + shape t) and H(t) = log(1 + shape t / scale) / shape.

    A negative shape puts a limit to life at t = −scale / shape.
    """

    name, title = "gp", "Generalised Pareto"
    nested = (Nested(EXPONENTIAL, at=1, value=0.0),)

    def log_hazard(self, theta: Theta, t: Array) -> Term:
        scale, shape = theta
        return -np.log(scale + shape * t)

    def cumulative_hazard(self, theta: Theta, t: Array) -> Term:
        scale, shape = theta
        return log1p_over(shape, t / scale)

    def inverse_cumulative_hazard(self, theta: Theta, cumulative: Array) -> Array:
        scale, shape = theta
        return scale * expm1_over(shape, cumulative)

    def log_hazard_with_gradient(self, theta: Array, t: Array) -> Curve:
        hazard = 1 / (theta[0] + theta[1] * t)
        return np.log(hazard), np.array([-hazard, -t * hazard])

    def cumulative_hazard_with_gradient(self, theta: Array, t: Array) -> Curve:
        scale, shape = theta
        value, by_shape = log_inverse_box_cox(shape, t / scale)
        return within_support(value, np.array([-t / (scale * (scale + shape * t)), by_shape]))

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return scale_for(mean), SHAPE

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 0.0]),)


class Gompertz(Law):
    """Gompertz (1825): h(t) = exp(slope t) / scale and H(t) = (exp(slope t) − 1) / (slope scale)."""

    name, title = "gompertz", "Gompertz"
    nested = (Nested(EXPONENTIAL, at=1, value=0.0),)

    def log_hazard(self, theta: Theta, t: Array) -> Term:
        scale, slope = theta
        return slope * t - np.log(scale)

    def cumulative_hazard(self, theta: Theta, t: Array) -> Term:
        scale, slope = theta
        return expm1_over(slope, t) / scale

    def inverse_cumulative_hazard(self, theta: Theta, cumulative: Array) -> Array:
        scale, slope = theta
        return log1p_over(slope, scale * cumulative)

    def log_hazard_with_gradient(self, theta: Array, t: Array) -> Curve:
        value = self.log_hazard(theta, t)
        zero = np.zeros_like(value)
        return value, np.array([zero - 1 / theta[0], zero + t])

    def cumulative_hazard_with_gradient(self, theta: Array, t: Array) -> Curve:
        scale, slope = theta
        grown, by_slope = box_cox_of_exp(slope, t)
        return grown / scale, np.array([-grown / scale**2, by_slope / scale])

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return scale_for(mean), slope_for(mean)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 0.0]),)


PARETO, GOMPERTZ = GeneralisedPareto(), Gompertz()


def _makeham_constant(mean: float) -> Parameter:
    return Parameter("makeham", 0.2 / mean, 0.0, may_vanish=True)


class GompertzMakeham(Law):
    """Makeham (1860): h(t) = exp(slope t) / scale + makeham, and H(t) is Gompertz's plus makeham t."""

    name, title = "gompertz_makeham", "Gompertz-Makeham"
    nested = (Nested(GOMPERTZ, at=2, value=0.0),)

    def log_hazard(self, theta: Theta, t: Array) -> Term:
        scale, slope, makeham = theta
        return np.log(np.exp(slope * t) / scale + makeham)

    def cumulative_hazard(self, theta: Theta, t: Array) -> Term:
        scale, slope, makeham = theta
        return expm1_over(slope, t) / scale + makeham * t

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return Parameter("scale", 5 * mean, 1e-6 * mean), slope_for(mean), _makeham_constant(mean)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([1.1 * mean, 0.05 / mean, 0.0]),)

    def nearer(self, model: Model, start: Array) -> Array:
        return along_makeham_ridge(model, start)


class GammaGompertz(Law):
    """Vaupel, Manton and Stallard (1979): Gompertz lives, with a gamma-distributed frailty of variance `frailty`.

    With Gompertz's hazard g(t) and cumulative hazard G(t), h(t) = g(t) / (1 + frailty G(t)) and
    H(t) = log(1 + frailty G(t)) / frailty. The hazard levels off at slope / frailty.
    """

    name, title = "gamma_gompertz", "Gamma-Gompertz"
    nested: tuple[Nested, ...] = (Nested(GOMPERTZ, at=2, value=0.0),)

    def log_hazard(self, theta: Theta, t: Array) -> Term:
        scale, slope, frailty = theta
        return slope * t - np.log(scale + frailty * expm1_over(slope, t))

    def cumulative_hazard(self, theta: Theta, t: Array) -> Term:
        scale, slope, frailty = theta
        return log1p_over(frailty, expm1_over(slope, t) / scale)

    def inverse_cumulative_hazard(self, theta: Theta, cumulative: Array) -> Array:
        scale, slope, frailty = theta
        return log1p_over(slope, scale * expm1_over(frailty, cumulative))

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return scale_for(mean), slope_for(mean), _FRAILTY

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 0.05 / mean, 0.0]),)


MAKEHAM, GAMMA_GOMPERTZ = GompertzMakeham(), GammaGompertz()


class GammaGompertzMakeham(Law):
    """The lifespans of Kiss, Németh and Vető: the gamma-Gompertz h(t) plus makeham, and its H(t) plus makeham t."""

    name, title = "gamma_gompertz_makeham", "Gamma-Gompertz-Makeham"
    nested = Nested(GAMMA_GOMPERTZ, at=3, value=0.0), Nested(MAKEHAM, at=2, value=0.0)

    def log_hazard(self, theta: Theta, t: Array) -> Term:
        *senescent, makeham = theta
        return np.log(np.exp(GAMMA_GOMPERTZ.log_hazard(senescent, t)) + makeham)

    def cumulative_hazard(self, theta: Theta, t: Array) -> Term:
        *senescent, makeham = theta
        return GAMMA_GOMPERTZ.cumulative_hazard(senescent, t) + makeham * t

    def inverse_cumulative_hazard(self, theta: Theta, cumulative: Array) -> Array:
        """By Newton's method, from the time that it would take without Makeham's constant."""
        *senescent, makeham = theta
        t = GAMMA_GOMPERTZ.inverse_cumulative_hazard(senescent, cumulative)
        for _ in range(_MOST_STEPS if np.any(makeham) else 0):
            step = (self.cumulative_hazard(theta, t) - cumulative) / self.hazard(theta, t)
            t = np.maximum(t - step, 0)
            if np.abs(step).max(initial=0) < _SMALLEST_STEP:
                break
        return t

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return *GAMMA_GOMPERTZ.parameters(mean), _makeham_constant(mean)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 0.05 / mean, 0.0, 0.0]),)


class ExtendedPareto(GammaGompertz):
    """Belzile (2025): the gamma-Gompertz h(t) and H(t), with a `shape` for the frailty, which may be negative.

    It is a Pareto law in Gompertz time, and a negative shape puts a limit to life.
    """

    name, title = "extgp", "Extended Pareto"
    nested = Nested(PARETO, at=1, value=0.0), Nested(GOMPERTZ, at=2, value=0.0)
    many_peaks = True

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return scale_for(mean), slope_for(mean, _STEEPEST), _EXTENDED_SHAPE

    def starts(self, mean: float) -> tuple[Array, ...]:
        # The hazard is flat wherever shape = slope × scale, so peaks can lie anywhere along that ridge.
        return tuple(np.array([mean, shape / mean, shape]) for shape in (3.0, 1.0))


class Weibull(Law):
    """Weibull (1951): h(t) = (shape / scale) (t / scale)^(shape − 1) and H(t) = (t / scale)^shape."""

    name, title = "weibull", "Weibull"
    nested = (Nested(EXPONENTIAL, at=1, value=1.0),)

    def log_hazard(self, theta: Theta, t: Array) -> Term:
        scale, shape = theta
        return np.log(shape / scale) + (shape - 1) * np.log(_past_entry(t) / scale)

    def cumulative_hazard(self, theta: Theta, t: Array) -> Term:
        scale, shape = theta
        return (t / scale) ** shape

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return scale_for(mean), Parameter("shape", 0.5, 1e-3)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 1.0]),)


def _past_entry(t: Array) -> Array:
    """A Weibull hazard at zero is zero or infinite, so a death on the very day of entry is placed at noon."""
    return np.where(t > 0, t, 0.5 / DAYS_PER_YEAR)


WEIBULL = Weibull()


class ExtendedWeibull(Law):
    """Belzile (2025): a Pareto law in Weibull time, W(t) = (t / scale)^power.

    h(t) = power W(t) / (t (1 + shape W(t))) and H(t) = log(1 + shape W(t)) / shape.
    """

    name, title = "extweibull", "Extended Weibull"
    nested = Nested(PARETO, at=1, value=1.0), Nested(WEIBULL, at=2, value=0.0)

    def log_hazard(self, theta: Theta, t: Array) -> Term:
        scale, power, shape = theta
        t = _past_entry(t)
        weibull_time = (t / scale) ** power
        return np.log(power * weibull_time / t) - np.log1p(shape * weibull_time)

    def cumulative_hazard(self, theta: Theta, t: Array) -> Term:
        scale, power, shape = theta
        return log1p_over(shape, (t / scale) ** power)

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return scale_for(mean), Parameter("power", 0.5, 1e-3), _EXTENDED_SHAPE

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 1.0, 0.0]),)


class Perks(Law):
    """Perks (1932), as in Belzile (2025): a logistic hazard that starts at 1 / scale and levels off at 1.

    h(t) = 1 / (1 + (scale − 1) exp(−slope t)) and H(t) = log(1 + (exp(slope t) − 1) / scale) / slope.
    """

    name, title = "perks", "Perks"
    nested = (Nested(EXPONENTIAL, at=1, value=0.0),)

    def log_hazard(self, theta: Theta, t: Array) -> Term:
        scale, slope = theta
        return -np.log1p((scale - 1) * np.exp(-slope * t))

    def cumulative_hazard(self, theta: Theta, t: Array) -> Term:
        scale, slope = theta
        return log1p_over(slope, expm1_over(slope, t) / scale)

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return Parameter("scale", mean / 2, 1.0), slope_for(mean, _STEEPEST)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([max(mean, 1.1), 0.1 / mean]),)


class Kannisto(Law):
    """Thatcher, Kannisto and Vaupel (1998): the logit of the hazard is a straight line, so it levels off at 1.

    With g(t) = exp(level + slope t), h(t) = g(t) / (1 + g(t)) and H(t) = log((1 + g(t)) / (1 + g(0))) / slope.
    """

    name, title = "kannisto", "Kannisto"

    def log_hazard(self, theta: Theta, t: Array) -> Term:
        level, slope = theta
        return -np.logaddexp(0, -level - slope * t)

    def cumulative_hazard(self, theta: Theta, t: Array) -> Term:
        level, slope = theta
        return (np.logaddexp(0, level + slope * t) - np.logaddexp(0, level)) / slope

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return Parameter("level", 0.5), Parameter("slope", 0.05, 1e-4)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([-np.log(mean), 0.1]),)


KANNISTO = Kannisto()


class Beard(Law):
    """Beard (1959): a logistic hazard that levels off at 1 / damping. A damping of 0 gives Gompertz's law.

    With g(t) = exp(level + slope t), h(t) = g(t) / (1 + damping g(t)) and
    H(t) = log((1 + damping g(t)) / (1 + damping g(0))) / (damping slope).
    """

    name, title = "beard", "Beard"
    nested = (Nested(KANNISTO, at=2, value=1.0),)

    def log_hazard(self, theta: Theta, t: Array) -> Term:
        level, slope, damping = theta
        log_gompertz = level + slope * t
        return log_gompertz - np.log1p(damping * np.exp(log_gompertz))

    def cumulative_hazard(self, theta: Theta, t: Array) -> Term:
        level, slope, damping = theta
        first_hazard = 1 / (np.exp(-level) + damping)
        return log1p_over(damping * slope, first_hazard * expm1_over(slope, t))

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        # A slope beyond one a year is a jump between two ages, not a law; no lesser slope needs a more extreme level.
        level, slope = Parameter("level", 1.0, -50.0, 50.0), Parameter("slope", 0.05, -1.0, 1.0)
        return level, slope, Parameter("damping", 1.0, 0.0, 50.0, may_vanish=True)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([-np.log(mean), 0.1, 0.0]),)


class LogQuadratic(Law):
    """Coale and Kisker (1990): h(t) = exp(level + slope t + bend t²), whose relative rise changes steadily with age.

    H(t) has no elementary formula, and is found by quadrature.
    """

    name, title = "log_quadratic", "Log-quadratic"

    def log_hazard(self, theta: Theta, t: Array) -> Term:
        level, slope, bend = theta
        return level + slope * t + bend * t**2

    def cumulative_hazard(self, theta: Theta, t: Array) -> Term:
        nodes = zip(*gauss_legendre(_NODES), strict=True)
        return t * sum(weight * np.exp(self.log_hazard(theta, node * t)) for node, weight in nodes)

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return Parameter("level", 1.0), Parameter("slope", 0.05), Parameter("bend", 0.002, -0.1, 0.1)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([-np.log(mean), 0.1, 0.0]),)


GAMMA_GOMPERTZ_MAKEHAM, EXTENDED_PARETO, EXTENDED_WEIBULL = GammaGompertzMakeham(), ExtendedPareto(), ExtendedWeibull()
PERKS, BEARD, LOG_QUADRATIC = Perks(), Beard(), LogQuadratic()

LAWS = (
    EXPONENTIAL,
    PARETO,
    GOMPERTZ,
    MAKEHAM,
    GAMMA_GOMPERTZ,
    GAMMA_GOMPERTZ_MAKEHAM,
    EXTENDED_PARETO,
    WEIBULL,
    EXTENDED_WEIBULL,
    PERKS,
    KANNISTO,
    BEARD,
    LOG_QUADRATIC,
)
