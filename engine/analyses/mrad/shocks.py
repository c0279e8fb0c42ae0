"""How far life expectancy may stray from the UN's medium path, learnt from how it moved in the past.

Each country's gain in a period is its own mean pace, plus a shock shared by all countries, plus one of its
own. Under Jeffreys priors the two variances have scaled inverse chi-squared posteriors.
"""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array


@dataclass(frozen=True, eq=False)
class Shocks:
    """Posterior draws of the variances per year, estimated from a past of `span` years."""

    shared: Array
    own: Array
    span: float


def fit_shocks(times: Array, expectancy: Array, draws: int, rng: np.random.Generator) -> Shocks:
    """`expectancy[country, sex, time]` is life expectancy at birth. The sexes count as one observation."""
    steps, span = np.diff(times), float(times[-1] - times[0])
    pace = (expectancy[..., -1:] - expectancy[..., :1]) / span
    surprises = (np.diff(expectancy) - pace * steps) / np.sqrt(steps)
    countries, degrees = len(expectancy), len(steps) - 1
    common = surprises.mean(axis=0)
    together = (common**2).mean(axis=0).sum() / rng.chisquare(degrees, draws)
    if countries == 1:
        return Shocks(np.zeros(draws), together, span)
    own = ((surprises - common) ** 2).mean(axis=1).sum() / rng.chisquare(degrees * (countries - 1), draws)
    return Shocks(np.maximum(together - own / countries, 0), own, span)


def wander(variance: Array, span: float, times: Array, rng: np.random.Generator) -> Array:
    """Random walks from time zero, whose pace is as uncertain as `span` years of data leave it."""
    lengths = np.diff(times, prepend=0)
    walk = np.cumsum(rng.standard_normal((len(variance), len(times))) * np.sqrt(lengths), axis=1)
    drift = rng.standard_normal((len(variance), 1)) / np.sqrt(span) * times
    return np.sqrt(variance)[:, None] * (walk + drift)
