"""The laws of mortality that the controls are simulated from."""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.laws.classic import box_cox_of_exp

# Run backwards, the Gompertz law never gathers more than a finite hazard. What lies beyond is simply a young death.
_SMALLEST = 1e-12


@dataclass(frozen=True)
class Law:
    """A hazard up to its level, which is fitted to the data. It is 1 at `origin`.

    Without a `limit` it is Gompertz's, exp(ageing × years past the origin), and flat if `ageing` is zero.
    With one it is the Pareto's, proportional to 1 / (limit - age).
    """

    origin: float
    ageing: float = 0.0
    limit: float = np.inf

    def cumulative(self, ages: Array) -> Array:
        """The cumulative hazard from the origin; negative before it."""
        years, room = ages - self.origin, self.limit - self.origin
        return -room * np.log1p(-years / room) if np.isfinite(room) else box_cox_of_exp(self.ageing, years)[0]

    def age_at(self, cumulative: Array) -> Array:
        room = self.limit - self.origin
        if np.isfinite(room):
            return self.origin - room * np.expm1(-cumulative / room)
        if self.ageing:
            return self.origin + np.log(np.maximum(1 + self.ageing * cumulative, _SMALLEST)) / self.ageing
        return self.origin + cumulative
