"""The exact distribution of the holder's age (equations 5 and 7), and the fixed point of equation 28."""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.analyses.record.process import Process
from lifespanlab.engine.framework.arrays import Array

_POINTS = 200


@dataclass(frozen=True, eq=False)
class AgeLaw:
    """One row for each time; with parameter draws, `cdf` and `density` have an axis of draws in front."""

    ages: Array
    cdf: Array
    density: Array

    @property
    def mean(self) -> Array:
        return (self.density * self.ages).sum(axis=-1) / self.density.sum(axis=-1)

    @property
    def sd(self) -> Array:
        squares = (self.ages - self.mean[..., None]) ** 2
        return np.sqrt((self.density * squares).sum(axis=-1) / self.density.sum(axis=-1))

    def quantile(self, probability: float) -> Array:
        """Of the mixture over draws, where there are draws."""
        cdf = self.cdf.reshape(-1, *self.ages.shape).mean(axis=0)
        # On the Gumbel scale the curve is nearly straight, so interpolation is precise.
        straight = -np.log(-np.log(np.clip(cdf, 1e-300, 1 - 1e-15)))
        goal = -np.log(-np.log(probability))
        return np.array([np.interp(goal, row, ages) for row, ages in zip(straight, self.ages, strict=True)])


def age_law(process: Process, times: Array, cohorts: Array | None = None) -> AgeLaw:
    """With `cohorts`, everyone alive at a time has the mortality of that one cohort, as in equation 28."""

    def log_alive(ages: Array) -> Array:
        born = times[:, None] - ages
        return process.births.log_rate(born) - process.cumulative_hazard(
            born if cohorts is None else cohorts[:, None], ages
        )

    coarse = np.arange(process.births.entry_age, 260.0, 3)
    scan = log_alive(coarse[None]).reshape(-1, len(times), len(coarse))
    crowded = (np.maximum.accumulate(scan[..., ::-1], axis=-1) > 4.5).sum(axis=-1).min(axis=0)
    occupied = (np.maximum.accumulate(scan[..., ::-1], axis=-1) > -18).sum(axis=-1).max(axis=0)
    first, last = coarse[np.maximum(crowded - 1, 0)], coarse[np.clip(occupied, 1, len(coarse) - 1)]
    ages = np.linspace(first, last, _POINTS, axis=1)
    logs = log_alive(ages)
    alive = np.exp(logs)
    # Each step is integrated as an exponential, which the number alive nearly is.
    fall = -np.diff(logs) + 1e-300
    steps = alive[..., :-1] * -np.expm1(-fall) / fall * np.diff(ages)
    above = np.concatenate([np.cumsum(steps[..., ::-1], axis=-1)[..., ::-1], np.zeros((*steps.shape[:-1], 1))], axis=-1)
    cdf = np.exp(-above)
    density = cdf * alive
    density[..., -1] += 1e-300  # a wild parameter draw can put every age beyond the grid
    return AgeLaw(ages, cdf, density)


def fixed_point_age(process: Process, times: Array) -> Array:
    age = age_law(process, times).mean
    for _ in range(30):
        earlier, age = age, age_law(process, times, times - age).mean
        if np.abs(age - earlier).max() < 1e-4:
            break
    return age
