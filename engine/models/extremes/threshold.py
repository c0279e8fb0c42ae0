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
    """A law fitted to the excesses over a threshold.

    Everyone is seen from the excess `entry` on, which a `share` of the sample passes. That is zero, unless the sample
    is a list of the oldest or its ages are known only to intervals.
    """

    law: Law
    excesses: Observations
    fit: Fit
    threshold: float
    share: float
    entry: float = 0.0

    def share_older(self, ages: Array) -> Array:
        """share × S(age − threshold) / S(entry)."""
        return self.share * self.law.survival(self.fit.theta, ages - self.threshold) / self._survival_to_entry

    def quantile(self, probability: Array) -> Array:
        """The age by which this proportion of those who pass the entry have died."""
        return self.threshold + self.law.inverse_survival(self.fit.theta, self._survival_to_entry * (1 - probability))

    @property
    def _survival_to_entry(self) -> Array:
        return self.law.survival(self.fit.theta, np.array([self.entry]))

    def return_level(self, period: float) -> Target:
        """The age passed by one in `period`, with factor = ((period × share)^shape − 1) / shape:

        threshold + entry + (scale + shape × entry) × factor.
        """
        cumulative_hazard = np.array([np.log(period * self.share)])

        def measure(theta: Array) -> tuple[float, Array]:
            shape = theta[1] if len(theta) > 1 else 0.0
            (factor,), (factor_by_shape,) = box_cox_of_exp(shape, cumulative_hazard)
            scale_at_entry = theta[0] + shape * self.entry
            by_shape = self.entry * factor + scale_at_entry * factor_by_shape
            return scale_at_entry * factor, np.array([factor, by_shape])[: len(theta)]

        def solve_for_scale(value: float, theta: Array) -> float:
            present, (factor, *_) = measure(theta)
            return theta[0] + (value - present) / factor

        return Target(0, measure, solve_for_scale, low=1e-6, shown=lambda value: self.threshold + self.entry + value)


def mean_excess(ages: Array, counts: Array, threshold: float) -> tuple[float, float]:
    """The mean of age − threshold among the deaths above it, and its standard error. NaN for a single death."""
    excess, weights = ages[ages > threshold] - threshold, counts[ages > threshold]
    if (count := weights.sum()) <= 1:
        return np.nan, np.nan
    mean = weights @ excess / count
    variance = weights @ (excess - mean) ** 2 / (count - 1)
    return mean, np.sqrt(variance / count)
