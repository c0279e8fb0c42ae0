"""How far the ultimate limit would move had other years been seen: a block bootstrap, widened where it falls short."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.weon.ultimate import Pool, Ultimate, fit_ultimate, refit_limits
from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.framework.results import Quantity
from lifespanlab.engine.inference.hypotheses import TEST_SIZE

FEWEST_RESAMPLES = 20
FEWEST_BLOCKS = 3
# A smooth misfit looks like perfect memory, which would widen the interval without end.
_LONGEST_MEMORY = 0.9
# If this share of the resamples has no limit, the fit is as good as on its boundary.
_UNSTABLE = 0.25


@dataclass(frozen=True, eq=False)
class Resampled:
    """A fit with its resampled `limits`, of which there are none when the years make too few `blocks`."""

    fit: Ultimate
    limits: Array
    oldest: float
    blocks: float = 0
    variance_kept: float = 1

    @property
    def failed(self) -> float:
        return float(np.isnan(self.limits).mean()) if len(self.limits) else 0

    @property
    def judged(self) -> Quantity:
        """The limit with the interval on which verdicts rest, so that the user's level cannot change them."""
        return self.quantity("limit", 1 - TEST_SIZE)

    @property
    def stable(self) -> bool:
        """Whether the limit is clear of the fit's boundary, and its interval of the ages that people reach."""
        too_loose = self.failed >= _UNSTABLE or self.judged.lower < self.oldest
        return not (self.fit.failure or too_loose)

    def quantity(self, name: str, level: float) -> Quantity:
        """Percentiles, stretched for the variance that blocks lose and by Student's t for having few of them."""
        limit = self.fit.limit
        if not len(self.limits) or self.failed >= _UNSTABLE:
            return Quantity(name, limit, unit="years")
        stretch = np.sqrt(self.blocks / (self.blocks - 1) / self.variance_kept)
        upper_tail = tails(level)[1]
        student = special.stdtrit(self.blocks - 1, upper_tail) / special.ndtri(upper_tail)
        lower, upper = limit + stretch * student * (np.nanquantile(self.limits, tails(level)) - limit)
        error = stretch * np.nanstd(self.limits, ddof=1)
        return Quantity(name, limit, error, max(min(lower, limit), 0), max(upper, limit), "years", "block bootstrap")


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


@lru_cache(maxsize=8)
def resampled(pool: Pool, block_years: int, samples: int, seed: int) -> Resampled:
    """All populations of a year are drawn together."""
    fit, years = fit_ultimate(pool), np.unique(pool.years)
    if fit.failure or len(years) < FEWEST_BLOCKS:
        return Resampled(fit, np.empty(0), pool.oldest)
    length = max(1, round(block_years / np.median(np.diff(years))))
    blocks = len(years) / length
    if blocks < FEWEST_BLOCKS or samples < FEWEST_RESAMPLES:
        return Resampled(fit, np.empty(0), pool.oldest)
    limits = refit_limits(pool, block_counts(len(years), length, samples, seed))
    return Resampled(fit, limits, pool.oldest, blocks, variance_kept(_memory(pool, fit), length))
