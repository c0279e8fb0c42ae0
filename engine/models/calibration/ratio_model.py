"""A hierarchical model of registered over projected deaths, by country and five-year block.

    deaths ~ Poisson(projected × ratio)
    log ratio = common level and trend + country's level + common walk + country's walk + noise in that block

Every term is normal around zero, so a country with few deaths stays near the common value, and one with none gets
that value with the whole spread between countries. The trend and the walks let the future's error differ.
The Poisson likelihood is replaced by its normal approximation at the mode, and the four unknown standard deviations
are integrated out by importance sampling.

A country whose deaths are known in another way can be set apart. It takes the common terms from the others and gives
nothing back to them, and its level has a wide prior of its own.
"""

import zlib
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.models.calibration.importance_sampling import KEPT, PRIOR_MEDIANS, posterior_spreads

# Blocks of years of reaching 110: from 1970, the first with a projection 20 years old, to the farthest horizon.
FIRST_YEAR, BLOCK_YEARS, BLOCKS = 1970, 5, 31
# Among the five terms, in the order of the formula above: the country's level, its walk and the noise.
_OWN_TERMS = [1, 3, 4]
# The walks start from the block 2005-2009, amid the register, so that a level means the level of those years.
_ANCHOR = 7
# Before any deaths are seen, the projection may well be out by a factor of two.
_COMMON_LEVEL_SD = 0.7
# The closure lets death rates past 100 fall with those at 80-99. If they do not, the error grows steadily, perhaps by
# 1% a year. This is for a block, in units of the common level's standard deviation.
_TREND_SD = 0.01 * BLOCK_YEARS / _COMMON_LEVEL_SD
# The level of a country set apart may be out by a factor of seven, which leaves it to the counts.
_APART_LEVEL_SD = 2.0
# Newton's method, damped to steps of at most 1 in the log ratio.
_MOST_STEPS, _TOLERANCE = 40, 1e-3
# So many covariance matrices are factored at a time, which bounds the memory.
_BATCH = 12


def block_of(years: Array | int) -> Array:
    return np.clip((years - FIRST_YEAR) // BLOCK_YEARS, 0, BLOCKS - 1).astype(int)


@dataclass(frozen=True, eq=False)
class BlockCounts:
    """One entry for each country and block with a count."""

    countries: Array
    blocks: Array
    deaths: Array
    projected: Array


def _covariances(countries: Array, blocks: Array, cells: BlockCounts) -> Array:
    """Of each term at unit variance, by [term, given country and block, cell]."""
    same_country, same_block = countries[:, None] == cells.countries, blocks[:, None] == cells.blocks
    here, there = blocks[:, None] - _ANCHOR, cells.blocks - _ANCHOR
    steps_shared = (np.abs(here) + np.abs(there) - np.abs(here - there)) / 2
    common_line = 1 + _TREND_SD**2 * here * there
    return np.array([common_line, same_country, steps_shared, same_country * steps_shared, same_country * same_block])


# Every decade of lead and every country left out asks for the same random numbers.
@lru_cache(maxsize=16)
def _unit_terms(name: str, draws: int, seed: int) -> tuple[Array, Array, Array]:
    """A level, a walk and noise by [draw, block], from their priors at unit variance."""
    rng = np.random.default_rng([seed, 3, zlib.crc32(name.encode())])
    level, steps, noise = rng.standard_normal((draws, 1)), *rng.standard_normal((2, draws, BLOCKS))
    walk = np.cumsum(steps, axis=1)
    return level, walk - walk[:, [_ANCHOR]], noise


@dataclass(frozen=True, eq=False)
class _Prior:
    """Draws of the log ratios before any deaths are seen. `sds[draw, term]` are the terms' standard deviations."""

    sds: Array
    seed: int

    @cached_property
    def _common(self) -> Array:
        level, walk, spare_noise = _unit_terms("", len(self.sds), self.seed)
        line = level + _TREND_SD * spare_noise[:, :1] * (np.arange(BLOCKS) - _ANCHOR)
        return self.sds[:, [0]] * line + self.sds[:, [2]] * walk

    def log_ratios(self, country: str) -> Array:
        """By [draw, block]."""
        level, walk, noise = _unit_terms(country, len(self.sds), self.seed)
        return self._common + self.sds[:, [1]] * level + self.sds[:, [3]] * walk + self.sds[:, [4]] * noise


@dataclass(frozen=True, eq=False)
class RatioPosterior:
    """Posterior draws by Matheron's rule: posterior draw = prior draw + K(·, cells) (K + V)⁻¹ (y − prior draw − e).

    K is the prior covariance, y the cells' log ratios, V their variances and e a draw of their error.
    `kriging_weights[draw, cell]` is all that follows K(·, cells).
    """

    cells: BlockCounts
    prior: _Prior
    kriging_weights: Array

    def log_ratios(self, country: str) -> Array:
        """By [draw, block], for any country, with counts or without."""
        covariances = _covariances(np.full(BLOCKS, country), np.arange(BLOCKS), self.cells)
        by_term = self.kriging_weights @ covariances.transpose(0, 2, 1)
        return self.prior.log_ratios(country) + np.einsum("dt,tdb->db", self.prior.sds**2, by_term)

    def log_ratios_apart(self, own: BlockCounts) -> Array:
        """For a country set apart with these counts: Matheron's rule again, in its own terms alone."""
        country, draws = own.countries[0], len(self.prior.sds)
        rng = np.random.default_rng([self.prior.seed, 7])
        before = self.log_ratios(country) + _APART_LEVEL_SD * rng.standard_normal((draws, 1))
        own_terms = _covariances(np.full(BLOCKS, country), np.arange(BLOCKS), own)[_OWN_TERMS]
        covariances = np.tensordot(self.prior.sds[:, _OWN_TERMS] ** 2, own_terms, 1) + _APART_LEVEL_SD**2
        observed, variances = np.log((own.deaths + 0.5) / own.projected), 1 / (own.deaths + 0.5)
        residuals = observed - before[:, own.blocks] - np.sqrt(variances) * rng.standard_normal((draws, len(observed)))
        weights = np.linalg.solve(covariances[:, own.blocks] + np.diag(variances), residuals[..., None])
        return before + (covariances @ weights)[..., 0]


def _normal_approximation(cells: BlockCounts, covariance: Array) -> tuple[Array, Array]:
    """Log ratios and their variances that stand in for the counts, even for counts of zero."""
    mode = np.log((cells.deaths + 0.5) / (cells.projected + 0.5))
    for _ in range(_MOST_STEPS):
        expected = cells.projected * np.exp(mode)
        working = mode + (cells.deaths - expected) / expected
        step = covariance @ np.linalg.solve(covariance + np.diag(1 / expected), working) - mode
        if np.abs(step).max(initial=0) < _TOLERANCE:
            break
        mode = mode + np.clip(step, -1, 1)
    return working, 1 / expected


def _log_evidence(covariance: Array, observed: Array) -> Array:
    """The normal log density for each of a stack of covariances, less its constant."""
    size = len(observed)
    # The Cholesky factor of the matrix bordered by the observations has them, standardised, in its last row.
    bordered = np.full((len(covariance), size + 1, size + 1), 1e30)
    bordered[:, :size, :size] = covariance
    bordered[:, size, :size] = bordered[:, :size, size] = observed
    root = np.linalg.cholesky(bordered)
    half_log_determinant = np.log(np.diagonal(root, axis1=1, axis2=2)[:, :size]).sum(axis=1)
    return -half_log_determinant - (root[:, size, :size] ** 2).sum(axis=1) / 2


def _with_common_level(spreads: Array) -> Array:
    return np.concatenate([np.full((*spreads.shape[:-1], 1), _COMMON_LEVEL_SD), spreads], axis=-1)


def _prior_covariance(terms: Array, spreads: Array) -> Array:
    checkpoint()
    return np.tensordot(_with_common_level(spreads) ** 2, terms, 1)


# Kept, since neither the seed nor the number of draws moves it.
@derived(of="cells", keep=1)
def _fit_spreads(cells: BlockCounts) -> tuple[Array, Array, Array]:
    """The log ratios and variances that stand in for the counts, and the sets of standard deviations that are kept."""
    terms = _covariances(cells.countries, cells.blocks, cells)
    observed, variances = _normal_approximation(cells, _prior_covariance(terms, PRIOR_MEDIANS))
    sampling = np.diag(variances)

    def log_evidence(spreads: Array) -> Array:
        batches = np.array_split(spreads, -(-len(spreads) // _BATCH))
        return np.concatenate([_log_evidence(_prior_covariance(terms, each) + sampling, observed) for each in batches])

    return observed, variances, posterior_spreads(log_evidence)


def fit_ratios(cells: BlockCounts, draws: int, seed: int) -> RatioPosterior:
    observed, variances, kept = _fit_spreads(cells)
    terms, sampling = _covariances(cells.countries, cells.blocks, cells), np.diag(variances)
    set_of_draw = ((np.arange(draws) + 0.5) * KEPT / draws).astype(int)
    prior = _Prior(_with_common_level(kept[set_of_draw]), seed)
    residuals = observed - np.sqrt(variances) * np.random.default_rng([seed, 4]).standard_normal((draws, len(observed)))
    for country in np.unique(cells.countries):
        own = cells.countries == country
        residuals[:, own] -= prior.log_ratios(country)[:, cells.blocks[own]]
    weights = np.empty_like(residuals)
    for index in np.unique(set_of_draw):
        rows = set_of_draw == index
        weights[rows] = np.linalg.solve(_prior_covariance(terms, kept[index]) + sampling, residuals[rows].T).T
    return RatioPosterior(cells, prior, weights)
