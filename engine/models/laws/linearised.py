"""Laws without a limit, each written as a straight line, so that least squares can fit many life tables at once.

Once one shape parameter is fixed, a power of the hazard h is linear in a term of the age x:

    h^power = level + slope × term(x, shape),    where a power of 0 stands for log h.

A life table needs only the hazard in the middle of each interval, so these laws state no cumulative hazard.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.laws.law import Theta

_AGEING_RATES = np.geomspace(0.04, 0.25, 72)
_PLATEAU_AGES = np.append(np.arange(90, 115, 0.5), 200)
_PEAK_AGES = 100 + np.geomspace(2, 2000, 32)


@dataclass(frozen=True, eq=False)
class LinearisedLaw:
    """`shapes` is the grid on which the shape parameter is sought."""

    title: str
    power: int
    shapes: Array
    term: Callable[[Array, Array], Array]

    def linearise(self, hazards: Array) -> Array:
        return hazards**self.power if self.power else np.log(hazards)

    def hazard(self, theta: Theta, ages: Array) -> Array:
        level, slope, shape = theta
        line = level + slope * self.term(ages, shape)
        return line**self.power if self.power else np.exp(line)


LIMITLESS_LAWS = (
    # Beard (1959): 1 / h = level + slope exp(−rate (x − 100)).
    LinearisedLaw("Kannisto or gamma-Gompertz", -1, _AGEING_RATES, lambda x, rate: np.exp(-rate * (x - 100))),
    # Makeham (1860): h = level + slope exp(rate (x − 100)).
    LinearisedLaw("Gompertz-Makeham", 1, _AGEING_RATES, lambda x, rate: np.exp(rate * (x - 100))),
    # Gompertz (1825), held flat from the age `start`: log h = level + slope (min(x, start) − 100).
    LinearisedLaw("Gompertz up to a plateau", 0, _PLATEAU_AGES, lambda x, start: np.minimum(x, start) - 100),
    # Coale and Kisker (1990), held flat from its peak: log h = level − slope (min(x, peak) − peak)².
    LinearisedLaw("Log-quadratic up to a plateau", 0, _PEAK_AGES, lambda x, peak: -((np.minimum(x, peak) - peak) ** 2)),
)
