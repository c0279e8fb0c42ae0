"""Ages above a threshold: Musonere (2020), section 2.2.

The excess y of an age over the threshold has the generalised Pareto survival S(y) = (1 + shape y / scale)^(−1 / shape),
which is the exponential's, exp(−y / scale), at a shape of zero.
"""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.box_cox import box_cox_of_exp
from lifespanlab.engine.inference.fitting import Fit
from lifespanlab.engine.inference.profile import Target
from lifespanlab.engine.models.laws.law import Law
from lifespanlab.engine.models.lifetimes.likelihood import Observations


@dataclass(frozen=True, eq=False)
class FittedTail:
    """A law fitted to the excesses over a threshold, which a `share` of the sample passes."""

    law: Law
    excesses: Observations
    fit: Fit
    threshold: float
    share: float

    def return_level(self, period: float) -> Target:
        """The age passed by one in `period`: threshold + scale ((period × share)^shape − 1) / shape."""
        cumulative_hazard = np.array([np.log(period * self.share)])

        def measure(theta: Array) -> tuple[float, Array]:
            (factor,), (by_shape,) = box_cox_of_exp(theta[1] if len(theta) > 1 else 0.0, cumulative_hazard)
            return theta[0] * factor, np.array([factor, theta[0] * by_shape])[: len(theta)]

        def solve(value: float, theta: Array) -> float:
            return value / measure(theta)[1][0]

        return Target(0, measure, solve, low=1e-6, shown=lambda value: self.threshold + value)


def mean_excess(ages: Array, counts: Array, threshold: float) -> tuple[float, float]:
    """The mean of age − threshold among the deaths above it, and its standard error. NaN for a single death."""
    excess, weights = ages[ages > threshold] - threshold, counts[ages > threshold]
    if (count := weights.sum()) <= 1:
        return np.nan, np.nan
    mean = weights @ excess / count
    variance = weights @ (excess - mean) ** 2 / (count - 1)
    return mean, np.sqrt(variance / count)
