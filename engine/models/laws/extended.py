"""The further laws of Belzile (2025), each written as its two formulas."""

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.derivatives import Term, expm1_over, log1p_over
from lifespanlab.engine.inference.fitting import Parameter
from lifespanlab.engine.models.laws.classic import EXPONENTIAL, GOMPERTZ, PARETO, WEIBULL, past_entry
from lifespanlab.engine.models.laws.law import FormulaLaw, Nested, scale_for, slope_for

# Per mean lifetime. A steeper slope fits only the gap before the first death, which is a false peak.
_STEEPEST = 30.0
# As for the Pareto, there is no maximum below -1. A large positive shape is a hazard that levels off early.
_SHAPE = Parameter("shape", 0.1, -1.0)


class ExtendedPareto(FormulaLaw):
    """A Pareto law in Gompertz time. With a positive shape it is the gamma-Gompertz, and Beard's law."""

    name, title = "extgp", "Extended Pareto"
    nested = Nested(PARETO, at=1, value=0.0), Nested(GOMPERTZ, at=2, value=0.0)
    many_peaks = True

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return scale_for(mean), slope_for(mean, _STEEPEST), _SHAPE

    def starts(self, mean: float) -> tuple[Array, ...]:
        # The hazard is flat wherever shape = slope × scale, so peaks can lie anywhere along that ridge.
        return tuple(np.array([mean, shape / mean, shape]) for shape in (3.0, 1.0))

    def cumulative(self, t: Array, scale: Term, slope: Term, shape: Term) -> Term:
        return log1p_over(shape, expm1_over(slope, t) / scale)

    def logarithm(self, t: Array, scale: Term, slope: Term, shape: Term) -> Term:
        return slope * t - np.log(scale + shape * expm1_over(slope, t))


class ExtendedWeibull(FormulaLaw):
    """A Pareto law in Weibull time."""

    name, title = "extweibull", "Extended Weibull"
    nested = Nested(PARETO, at=1, value=1.0), Nested(WEIBULL, at=2, value=0.0)

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return scale_for(mean), Parameter("power", 0.5, 1e-3), _SHAPE

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([mean, 1.0, 0.0]),)

    def cumulative(self, t: Array, scale: Term, power: Term, shape: Term) -> Term:
        return log1p_over(shape, (t / scale) ** power)

    def logarithm(self, t: Array, scale: Term, power: Term, shape: Term) -> Term:
        t = past_entry(t)
        weibull_time = (t / scale) ** power
        return np.log(power * weibull_time / t) - np.log1p(shape * weibull_time)


class Perks(FormulaLaw):
    """The logistic hazard a exp(slope t) / (1 + a exp(slope t)). It starts at 1 / scale, so a = 1 / (scale - 1)."""

    name, title = "perks", "Perks"
    nested = (Nested(EXPONENTIAL, at=1, value=0.0),)

    def parameters(self, mean: float) -> tuple[Parameter, ...]:
        return Parameter("scale", mean / 2, 1.0), slope_for(mean, _STEEPEST)

    def starts(self, mean: float) -> tuple[Array, ...]:
        return (np.array([max(mean, 1.1), 0.1 / mean]),)

    def cumulative(self, t: Array, scale: Term, slope: Term) -> Term:
        return log1p_over(slope, expm1_over(slope, t) / scale)

    def logarithm(self, t: Array, scale: Term, slope: Term) -> Term:
        return -np.log1p((scale - 1) * np.exp(-slope * t))


EXTENDED_PARETO, EXTENDED_WEIBULL, PERKS = ExtendedPareto(), ExtendedWeibull(), Perks()
