"""The distribution of the highest age: equations 2, 5 and 6."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from lifespanlab.engine.analyses.mrad.anyone import Anyone
from lifespanlab.engine.analyses.mrad.posterior import Posterior
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array, weighted_quantiles
from lifespanlab.engine.framework.progress import checkpoint

# Trajectories are averaged within this many groups, which moves no probability by 0.1%.
_GROUPS = 100
# Quantiles are sought up to this age, to a thousandth of a year.
_SEARCH_TOP, _HALVINGS = 366.0, 18


def entrants_per_head(rate: Array | float) -> Array:
    """Equation 5: people who reached 110 in five years, for each one alive aged 110-114 at their end."""
    return np.asarray(5 * rate / -np.expm1(-5 * rate))


def condensed(counts: Array, groups: int = _GROUPS) -> tuple[Array, Array]:
    """Means and weights of groups of similar trajectories, along the first axis, with finer groups in the tails."""
    edges = np.unique(np.round(len(counts) * (1 - np.cos(np.linspace(0, np.pi, groups + 1))) / 2).astype(int))
    sizes = np.diff(edges)
    return (np.add.reduceat(np.sort(counts, axis=0), edges[:-1]).T / sizes).T, sizes / len(counts)


@lru_cache(maxsize=1)
def _random_numbers(posterior: Posterior, trajectories: int, draws: int, seed: int) -> tuple[Array, Array, Array]:
    rng = np.random.default_rng(seed)
    node = rng.choice(len(posterior.weights), draws, p=posterior.weights)
    return node, rng.choice(trajectories, draws), np.log(1 - rng.random(draws))


@dataclass(frozen=True, eq=False)
class Maximum:
    """The highest age among `counts[trajectory]` × `multipliers[node]` people, given a posterior of their survival.

    None of them can be older than `oldest` by the horizon, however long they go on to live.
    """

    posterior: Posterior
    counts: Array
    multipliers: Array
    factor: float = 1.0
    oldest: float = np.inf

    @cached_property
    def _groups(self) -> tuple[Array, Array]:
        counts, weights = condensed(self.counts)
        return self.multipliers[:, None] * counts, self.posterior.weights[:, None] * weights

    @cached_property
    def _anyone(self) -> Anyone:
        return Anyone.among(*condensed(self.counts))

    def _log_dying_before(self, ages: Array) -> Array:
        """For one person, by [age, node, 1]."""
        survival = self.posterior.survival(ages - SUPERCENTENARIAN_AGE, self.factor) * (ages <= self.oldest)
        return np.log1p(-np.minimum(survival, 1 - 1e-16)).T[..., None]

    def reach(self, ages: Array) -> Array:
        """The chance that someone reaches each age."""
        checkpoint()
        intensities = -self._log_dying_before(np.asarray(ages))[..., 0] * self.multipliers
        return np.asarray(self._anyone.chance(intensities) @ self.posterior.weights)

    def reach_with_quantiles(self, ages: Array, probabilities: tuple[float, ...]) -> Array:
        """For each age, that chance, and then its quantiles over the rate and the population."""
        people, weights = self._groups
        rows = []
        for log_dying in self._log_dying_before(ages):
            checkpoint()
            chances = -np.expm1(people * log_dying)
            rows.append([np.vdot(weights, chances), *weighted_quantiles(chances, weights, probabilities, rising=True)])
        return np.array(rows)

    def quantiles(self, probabilities: tuple[float, ...]) -> Array:
        low, high = np.full(len(probabilities), SUPERCENTENARIAN_AGE), np.full(len(probabilities), _SEARCH_TOP)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            short = 1 - self.reach(middle) < probabilities
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.where(high < min(_SEARCH_TOP, self.oldest), (low + high) / 2, self.oldest)

    def variance_parts(self) -> dict[str, float]:
        """For a flat hazard: the law of total variance, with the exact moments of an exponential maximum."""
        people, weights = self._groups
        rates = self.factor * self.posterior.rates[:, None]
        mean = (special.digamma(people + 1) + np.euler_gamma) / rates
        by_rate = (weights * mean).sum(axis=1, keepdims=True) / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
        return {
            "chance": float(np.vdot(weights, (np.pi**2 / 6 - special.polygamma(1, people + 1)) / rates**2)),
            "rate": float((weights * (by_rate - np.vdot(weights, mean)) ** 2).sum()),
            "population": float(np.vdot(weights, (mean - by_rate) ** 2)),
        }

    def simulate(self, draws: int, seed: int) -> Array:
        """The paper's Algorithm 1, for a flat hazard."""
        node, trajectory, log_uniform = _random_numbers(self.posterior, len(self.counts), draws, seed)
        people = np.maximum(self.multipliers[node] * self.counts[trajectory], 1e-9)
        excess = -np.log(-np.expm1(log_uniform / people)) / (self.factor * self.posterior.rates[node])
        return np.minimum(SUPERCENTENARIAN_AGE + excess, self.oldest)
