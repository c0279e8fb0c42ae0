"""Weon's (2004) ultimate limit: the least-squares fit, over many tables, of ω = limit + amplitude × exp(β2 / decay).

Its interval is a circular block bootstrap over years, widened where that falls short.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.inference.hypotheses import TEST_SIZE
from lifespanlab.engine.models.weon.curves import Curves

FEWEST_TABLES = 8
# Decays tried, as logs of a share of the range of β2. At one end the curve is a step, at the other a straight line.
_LOG_DECAYS = np.linspace(-6, 3, 181)
FEWEST_RESAMPLES = 20
FEWEST_BLOCKS = 3
# A smooth misfit looks like perfect memory, which would widen the interval without end.
_LONGEST_MEMORY = 0.9
# If this share of the resamples has no limit, the fit is as good as on its boundary.
_UNSTABLE = 0.25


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


def admitted(fitted: tuple[Curves, ...], max_omega: float) -> Pool:
    """Every table that enters the fit of the ultimate limit."""
    pooled = np.concatenate([[c.table.years, c.upper.coefficients[2], c.omega] for c in fitted], axis=1)
    years, beta2, omega = pooled[:, pooled[2] < max_omega]
    oldest = max(c.table.ages[c.upper.used[c.omega < max_omega].any(axis=0)].max(initial=0) for c in fitted)
    order = np.argsort(years, kind="stable")
    return Pool(years[order], beta2[order], omega[order], oldest)


class NoLimit(IntEnum):
    TOO_FEW_TABLES, ALL_ALIKE, ON_BOUNDARY, NOT_FALLING, BELOW_OLDEST = range(1, 6)


@dataclass(frozen=True)
class Ultimate:
    limit: float = np.nan
    amplitude: float = np.nan
    decay: float = np.nan
    r_squared: float = np.nan
    failure: NoLimit | None = None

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
        return Ultimate(failure=NoLimit.TOO_FEW_TABLES)
    if np.ptp(pool.beta2) == 0:
        return Ultimate(failure=NoLimit.ALL_ALIKE)
    shares = np.full(len(pool.omega), 1 / len(pool.omega))
    explained = _lines(pool, _LOG_DECAYS, shares.dot)[2]
    best = int(explained.argmax())
    if best in (0, len(_LOG_DECAYS) - 1):
        return Ultimate(failure=NoLimit.ON_BOUNDARY)
    log_decay = _LOG_DECAYS[best] + (_LOG_DECAYS[1] - _LOG_DECAYS[0]) * peak_offset(*explained[best - 1 : best + 2])
    (limit,), (slope,), (variance,) = _lines(pool, np.array([log_decay]), shares.dot)
    if not slope > 0:
        return Ultimate(failure=NoLimit.NOT_FALLING)
    if limit < pool.oldest:
        return Ultimate(failure=NoLimit.BELOW_OLDEST)
    decay = np.ptp(pool.beta2) * np.exp(log_decay)
    with np.errstate(over="ignore"):
        return Ultimate(limit, slope * np.exp(-pool.beta2.max() / decay), decay, variance / pool.omega.var())


def refit_limits(pool: Pool, counts: Array) -> Array:
    """The limit when each distinct year is taken `counts[resample, year]` times; NaN where the fit has none."""
    _, starts, sizes = np.unique(pool.years, return_index=True, return_counts=True)
    shares = counts / (counts @ sizes)[:, None]
    limits, slopes, explained = _lines(pool, _LOG_DECAYS, lambda values: shares @ np.add.reduceat(values, starts))
    best, rows = explained.argmax(axis=1), np.arange(len(counts))
    inner = np.clip(best, 1, len(_LOG_DECAYS) - 2)
    around = rows, inner + np.array([[-1], [0], [1]])
    offset, (before, middle, after) = peak_offset(*explained[around]), limits[around]
    limit = middle + offset * (after - before) / 2 + offset**2 * (after - 2 * middle + before) / 2
    return np.where((best == inner) & (slopes[rows, inner] > 0), limit, np.nan)


@dataclass(frozen=True, eq=False)
class Resampled:
    """A fit with its resampled `limits`, of which there are none when the years make too few `blocks`."""

    fit: Ultimate
    limits: Array
    pool: Pool
    blocks: float = 0
    variance_kept: float = 1

    @property
    def failed(self) -> float:
        return float(np.isnan(self.limits).mean()) if len(self.limits) else 0

    @property
    def stable(self) -> bool:
        """Whether the limit is clear of the fit's boundary, and its 95% interval of the ages that people reach."""
        too_loose = self.failed >= _UNSTABLE or self.uncertainty(1 - TEST_SIZE)[1] < self.pool.oldest
        return not (self.fit.failure or too_loose)

    def uncertainty(self, level: float) -> tuple[float, float, float]:
        """The standard error, and the ends of the interval: limit + stretch × (t / z) × (percentile − limit).

        `stretch` restores the variance that blocks lose. Student's t over the normal z allows for having few of them.
        """
        if not len(self.limits) or self.failed >= _UNSTABLE:
            return np.nan, np.nan, np.nan
        limit, upper_tail = self.fit.limit, tails(level)[1]
        stretch = np.sqrt(self.blocks / (self.blocks - 1) / self.variance_kept)
        student = special.stdtrit(self.blocks - 1, upper_tail) / special.ndtri(upper_tail)
        lower, upper = limit + stretch * student * (np.nanquantile(self.limits, tails(level)) - limit)
        return stretch * np.nanstd(self.limits, ddof=1), max(min(lower, limit), 0), max(upper, limit)


def block_counts(years: int, length: int, samples: int, seed: int) -> Array:
    """How often each year is drawn in each resample of a circular block bootstrap."""
    starts = np.random.default_rng(seed).integers(years, size=(samples, -(-years // length), 1))
    drawn = ((starts + np.arange(length)) % years).reshape(samples, -1)[:, :years]
    cells = drawn + years * np.arange(samples)[:, None]
    return np.bincount(cells.ravel(), minlength=samples * years).reshape(samples, years)


def variance_kept(memory: float, length: int) -> float:
    """The share of a long mean's variance that blocks retain, if the correlation of years k apart is memory ** k."""
    return 1 - 2 * memory * (1 - memory**length) / (length * (1 - memory**2))


def _memory(pool: Pool, fit: Ultimate) -> float:
    """The correlation between the residuals of one year and the next."""
    _, position = np.unique(pool.years, return_inverse=True)
    with np.errstate(all="ignore"):
        residuals = np.bincount(position, pool.omega - fit.at(pool.beta2))
        correlation = residuals[1:] @ residuals[:-1] / (residuals @ residuals)
    return float(np.clip(np.nan_to_num(correlation), 0, _LONGEST_MEMORY))


def resampled(pool: Pool, block_years: int, samples: int, seed: int) -> Resampled:
    """All populations of a year are drawn together."""
    fit, years = fit_ultimate(pool), np.unique(pool.years)
    length = max(1, round(block_years / np.median(np.diff(years)))) if len(years) > 1 else 1
    blocks = len(years) / length
    if fit.failure or blocks < FEWEST_BLOCKS or samples < FEWEST_RESAMPLES:
        return Resampled(fit, np.empty(0), pool)
    limits = refit_limits(pool, block_counts(len(years), length, samples, seed))
    return Resampled(fit, limits, pool, blocks, variance_kept(_memory(pool, fit), length))
