"""The exact distribution of the oldest person's age Y at a time t (equations 5 and 7).

With n(x) = λ(t − x) S(x) people alive per year of age at age x, and N(x) = ∫ n(u) du over the ages above x,

    P(Y < x) = exp(−N(x)),   and its density is n(x) exp(−N(x)).
"""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.record_process.process import Process

_POINTS = 200
# Y lies between the ages at which log n has these values, but for a negligible chance.
_CROWDED, _EMPTY = 4.5, -18


@dataclass(frozen=True, eq=False)
class AgeDistribution:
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


def age_distribution(process: Process, times: Array, cohorts: Array | None = None) -> AgeDistribution:
    """With `cohorts`, everyone alive at a time has the mortality of that one cohort."""

    def log_alive(ages: Array) -> Array:
        born = times[:, None] - ages
        mortality_of = born if cohorts is None else cohorts[:, None]
        return process.births.log_rate(born) - process.cumulative_hazard(mortality_of, ages)

    coarse = np.arange(process.births.entry_age, 260.0, 3)
    from_oldest = np.maximum.accumulate(log_alive(coarse[None]).reshape(-1, len(times), len(coarse))[..., ::-1], -1)
    first = np.maximum((from_oldest > _CROWDED).sum(axis=-1).min(axis=0) - 1, 0)
    last = np.clip((from_oldest > _EMPTY).sum(axis=-1).max(axis=0), 1, len(coarse) - 1)
    ages = np.linspace(coarse[first], coarse[last], _POINTS, axis=1)
    logs = log_alive(ages)
    alive, cdf = np.exp(logs), np.ones(logs.shape)
    # Each step of N is integrated as an exponential, which n nearly is.
    fall = -np.diff(logs) + 1e-300
    steps = alive[..., :-1] * -np.expm1(-fall) / fall * np.diff(ages)
    cdf[..., :-1] = np.exp(-np.cumsum(steps[..., ::-1], axis=-1)[..., ::-1])
    density = alive * cdf
    density[..., -1] += 1e-300  # a wild parameter draw can put every age beyond the grid
    return AgeDistribution(ages, cdf, density)


def fixed_point_age(process: Process, times: Array) -> Array:
    """Equation 28: the age d that is the mean of Y if everyone has the mortality of the cohort born at t − d."""
    age = age_distribution(process, times).mean
    for _ in range(30):
        earlier, age = age, age_distribution(process, times, times - age).mean
        if np.abs(age - earlier).max() < 1e-4:
            break
    return age
