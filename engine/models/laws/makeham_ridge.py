"""A short cut along the ridge of the Gompertz-Makeham likelihood.

The data fix the hazard's level and its rise, but hardly how the level is split between ageing and the constant. In
the law's own parameters that ridge is curved, and takes hundreds of evaluations to follow. In these it is straight.
"""

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.fitting import Model, Parameter, maximise

# In the slope's own scale: the change of parameters needs a slope and a rise above zero.
_LEAST = 0.01


def _own_parameters(level: float, rise: float, slope: float) -> Array:
    """The scale, slope and Makeham constant of the hazard level + rise (exp(slope t) - 1) / slope."""
    return np.array([slope / rise, slope, level - rise / slope])


def along_makeham_ridge(model: Model, start: Array) -> Array:
    """A start at the top of the ridge, or the given one if the top needs a negative constant."""

    def objective(straight: Array) -> tuple[float, Array]:
        _, rise, slope = straight
        value, (by_scale, by_slope, by_constant) = model.objective(_own_parameters(*straight))
        by_rise = -by_scale * slope / rise**2 - by_constant / slope
        return value, np.array([by_constant, by_rise, by_slope + by_scale / rise + by_constant * rise / slope**2])

    scale, slope, constant = start
    unit, level = model.parameters[1].scale, 1 / scale + constant
    if slope <= 0:
        return start
    parameters = (
        Parameter("level", level / 2, 0.0),
        Parameter("rise", unit * level, _LEAST * slope / scale),
        Parameter("slope", unit, _LEAST * unit),
    )
    top = maximise(Model(parameters, objective, (np.array([level, slope / scale, slope]),), model.size))
    found = _own_parameters(*top.theta)
    return found if found[2] > 0 and np.isfinite(top.log_likelihood) else start
