"""The evidence of an endpoint in each of many samples, all fitted at once. Samples are rows, filled up with NaN.

The statistic is the signed root of the likelihood ratio, ±√(2 (l1 − l0)), positive where the endpoint is finite. l1 is
the greatest log-likelihood of the Pareto or GEV, and l0 that of the exponential or Gumbel. With `depth` the distance
below a sample's highest age, in units of its range, the inverse Box-Cox transform

    transformed age = −log(1 + power × depth) / power

makes a Pareto law exponential and a GEV a Gumbel. Their maxima have a closed form, or nearly, which leaves only the
power to search for. The endpoint lies 1 / power above the highest age, and a power of zero or less means none.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.progress import checkpoint

# The search runs over log(1 + power): from a heavy tail to an endpoint within days of the highest age.
_GRID = np.arange(-3.0, 7.0)
_FINER_STEP = 0.15
# The formulas divide by the power, and are exact to rounding this close to zero.
_NEARLY_ZERO = 1e-9
_NEWTON_STEPS = 3


@dataclass(frozen=True, eq=False)
class EndpointFits:
    statistic: Array
    endpoint: Array


def pareto_endpoints(entries: Array, ages: Array, dead: Array) -> EndpointFits:
    """The Pareto against the exponential, for lives watched from the ages in `entries`."""
    watched = np.isfinite(entries + ages)
    highest = np.where(watched, ages, -np.inf).max(axis=1)
    span = highest - np.where(watched, entries, np.inf).min(axis=1)
    entry_depth, depth = (np.where(watched, (highest[:, None] - x) / span[:, None], 0) for x in (entries, ages))
    died = watched & dead
    deaths = died.sum(axis=1)

    def log_likelihood(power: Array) -> Array:
        at_entry, at_exit = np.log1p(power[:, None] * entry_depth), np.log1p(power[:, None] * depth)
        exposure = (at_entry - at_exit).sum(axis=1) / power
        # The shape is -power / rate, and is kept above -1 as in every other fit.
        rate = np.maximum(deaths / exposure, power)
        return deaths * np.log(rate) - rate * exposure - (at_exit * died).sum(axis=1)

    return _maximise(log_likelihood, highest, span)


def gev_endpoints(ages: Array, sizes: Array | float = 1.0) -> EndpointFits:
    """The GEV against the Gumbel, for the maxima of blocks of these relative sizes."""
    present = np.isfinite(ages)
    highest = np.nanmax(ages, axis=1)
    span = highest - np.nanmin(ages, axis=1)
    depth = np.where(present, (highest[:, None] - ages) / span[:, None], 0)
    count, weights = present.sum(axis=1), present * sizes

    def log_likelihood(power: Array) -> Array:
        log_slope = np.log1p(power[:, None] * depth)
        transformed = -log_slope / power[:, None]
        mean = transformed.sum(axis=1) / count
        centred = (transformed - mean[:, None]) * present
        # The location has a closed form. The rate, 1 / scale, starts from the method of moments.
        rate = np.pi / np.sqrt(6 * (centred**2).sum(axis=1) / count)
        for _ in range(_NEWTON_STEPS):
            intensity = weights * np.exp(-rate[:, None] * centred)
            total, moment = intensity.sum(axis=1), intensity * centred
            first, second = moment.sum(axis=1) / total, (moment * centred).sum(axis=1) / total
            score, information = 1 / rate + first, 1 / rate**2 + second - first**2
            rate = np.maximum(rate + score / information, rate / 4)
        rate = np.maximum(rate, power)
        total = (weights * np.exp(-rate[:, None] * centred)).sum(axis=1)
        return count * np.log(rate / total) - log_slope.sum(axis=1)

    return _maximise(log_likelihood, highest, span)


def _maximise(log_likelihood: Callable[[Array], Array], highest: Array, span: Array) -> EndpointFits:
    """A coarse grid, then a parabola through its best point, then a finer one."""
    rows = np.arange(len(highest))

    def at(position: Array | float) -> Array:
        checkpoint()
        power = np.expm1(position + 0 * highest)
        return np.nan_to_num(log_likelihood(np.where(np.abs(power) < _NEARLY_ZERO, _NEARLY_ZERO, power)), nan=-np.inf)

    with np.errstate(all="ignore"):
        coarse = np.array([at(position) for position in _GRID])
        middle = np.clip(coarse.argmax(axis=0), 1, len(_GRID) - 2)
        near = _GRID[middle] + _uphill(*(coarse[middle + side, rows] for side in (-1, 0, 1)))
        position = near + _FINER_STEP * _uphill(*(at(near + side * _FINER_STEP) for side in (-1, 0, 1)))
        gain = np.maximum(at(position), coarse.max(axis=0)) - coarse[_GRID == 0][0]
        statistic = np.sign(position) * np.sqrt(2 * gain)
        endpoint = np.where(position > 0, highest + span / np.expm1(position), np.inf)
    return EndpointFits(np.nan_to_num(statistic), endpoint)


def _uphill(left: Array, centre: Array, right: Array) -> Array:
    """The peak of the parabola through three equally spaced values, or one step towards it."""
    curvature = 2 * centre - left - right
    offset = np.where(curvature > 0, (right - left) / (2 * curvature), np.sign(right - left))
    return np.clip(np.nan_to_num(offset), -1, 1)
