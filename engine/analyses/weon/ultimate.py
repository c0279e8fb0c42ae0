"""The ultimate limit: the least-squares fit of ω = limit + amplitude × exp(β2 / decay)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.progress import checkpoint

FEWEST_TABLES = 8
# Decays tried, as logs of a share of the range of β2. At one end the curve is a step, at the other a straight line.
_LOG_DECAYS = np.linspace(-6, 3, 181)
_COARSE = 10


@dataclass(frozen=True, eq=False)
class Pool:
    """The tables that enter the fit, in order of year. `oldest` is the highest age that anyone in them reaches."""

    years: Array
    beta2: Array
    omega: Array
    oldest: float = 0

    def between(self, first: float, last: float) -> "Pool":
        kept = (self.years >= first) & (self.years <= last)
        return Pool(self.years[kept], self.beta2[kept], self.omega[kept], self.oldest)


@dataclass(frozen=True)
class Ultimate:
    """`failure` says why there is no limit, and is blank if there is one."""

    limit: float = np.nan
    amplitude: float = np.nan
    decay: float = np.nan
    r_squared: float = np.nan
    failure: str = ""

    def at(self, beta2: Array) -> Array:
        return self.limit + self.amplitude * np.exp(beta2 / self.decay)


def _lines(pool: Pool, log_decays: Array, mean: Callable[[Array], Array]) -> tuple[Array, Array, Array]:
    """Given the decay, ω is linear in x = exp(β2 / decay): the intercept, slope and explained variance for each."""
    x = np.exp((pool.beta2 - pool.beta2.max())[:, None] / (np.ptp(pool.beta2) * np.exp(log_decays)))
    omega = pool.omega[:, None]
    mean_x, mean_omega = mean(x), mean(omega)
    covariance = mean(x * omega) - mean_x * mean_omega
    with np.errstate(all="ignore"):
        slope = covariance / (mean(x * x) - mean_x**2)
        return mean_omega - slope * mean_x, slope, np.nan_to_num(slope * covariance, posinf=0)


def peak_offset(before: Array, peak: Array, after: Array) -> Array:
    """How many steps from the middle of three evenly spaced values the parabola through them peaks."""
    with np.errstate(all="ignore"):
        offset = (before - after) / (2 * (before - 2 * peak + after))
    return np.where(np.abs(offset) <= 1, offset, 0)


def fit_ultimate(pool: Pool) -> Ultimate:
    if len(pool.omega) < FEWEST_TABLES:
        return Ultimate(failure=f"it needs {FEWEST_TABLES} tables")
    if np.ptp(pool.beta2) == 0:
        return Ultimate(failure="the tables are all alike")
    shares = np.full(len(pool.omega), 1 / len(pool.omega))
    near = _COARSE * int(_lines(pool, _LOG_DECAYS[::_COARSE], shares.dot)[2].argmax())
    logs = _LOG_DECAYS[max(near - _COARSE, 0) : near + _COARSE + 1]
    explained = _lines(pool, logs, shares.dot)[2]
    best = int(explained.argmax())
    if best in (0, len(logs) - 1):
        return Ultimate(failure="ω does not level off, and the fit ends on its boundary")
    log_decay = logs[best] + (logs[1] - logs[0]) * peak_offset(*explained[best - 1 : best + 2])
    (limit,), (slope,), (variance,) = _lines(pool, np.array([log_decay]), shares.dot)
    if not slope > 0:
        return Ultimate(failure="ω does not fall as β2 does")
    if limit < pool.oldest:
        return Ultimate(failure=f"the fit levels off below {pool.oldest:.0f}, an age that people in the tables reach")
    decay = np.ptp(pool.beta2) * np.exp(log_decay)
    with np.errstate(over="ignore"):
        return Ultimate(limit, slope * np.exp(-pool.beta2.max() / decay), decay, variance / pool.omega.var())


def refit_limits(pool: Pool, counts: Array) -> Array:
    """The limit when each distinct year is taken `counts[resample, year]` times; NaN where the fit has none."""
    _, starts, sizes = np.unique(pool.years, return_index=True, return_counts=True)
    shares = counts / (counts @ sizes)[:, None]
    pieces = []
    for logs in np.array_split(_LOG_DECAYS, _COARSE):
        checkpoint()
        pieces.append(_lines(pool, logs, lambda values: shares @ np.add.reduceat(values, starts)))
    limits, slopes, explained = np.concatenate(pieces, axis=2)
    best, rows = explained.argmax(axis=1), np.arange(len(counts))
    inner = np.clip(best, 1, len(_LOG_DECAYS) - 2)
    around = rows, inner + np.array([[-1], [0], [1]])
    offset, (before, middle, after) = peak_offset(*explained[around]), limits[around]
    limit = middle + offset * (after - before) / 2 + offset**2 * (after - 2 * middle + before) / 2
    return np.where((best == inner) & (slopes[rows, inner] > 0), limit, np.nan)
