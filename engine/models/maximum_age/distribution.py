"""The distribution of the highest age at death (Pearce and Raftery 2021, equations 2 and 6).

Of N people who reach 110, each lives t more years with the chance S(t). So

    P(the highest age is 110 + t or more) = 1 − (1 − S(t))^N,

which is averaged over the posterior of the hazard and over the trajectories of N.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.models.forecasts.forecast import Chances
from lifespanlab.engine.models.maximum_age.hazard import HazardPosterior

# Trajectories are averaged within this many groups, which moves no probability by 0.1%.
_GROUPS = 100
# Quantiles are sought up to this age, to a thousandth of a year.
_SEARCH_TOP, _HALVINGS = 366.0, 18
# The mean chance is tabulated from so few expected survivors that it is proportional to them, to so many that it is 1.
# At this step of the logarithm, cubic pieces are right to seven digits.
_FEWEST, _MOST, _STEP = 1e-8, 30.0, 0.05
# Even nodes of a standard Gumbel variable, which give the moments of a maximum to eight digits.
_GUMBEL_NODES = np.arange(-3.5, 25, 0.5)


def condensed(counts: Array, groups: int = _GROUPS) -> tuple[Array, Array]:
    """Means and weights of groups of similar trajectories, along the first axis, with finer groups in the tails."""
    edges = np.unique(np.round(len(counts) * (1 - np.cos(np.linspace(0, np.pi, groups + 1))) / 2).astype(int))
    sizes = np.diff(edges)
    return (np.add.reduceat(np.sort(counts, axis=0), edges[:-1]).T / sizes).T, sizes / len(counts)


def _cubic_hermite(values: Array, slopes: Array, positions: Array) -> Array:
    """Between `values` and `slopes` known at 0, 1, 2 and so on, holding the ends."""
    inside = np.clip(positions, 0, len(values) - 1)
    piece = np.minimum(inside.astype(int), len(values) - 2)
    along, rise = inside - piece, values[piece + 1] - values[piece]
    curvature = (1 - along) * (slopes[piece] - rise) - along * (slopes[piece + 1] - rise)
    return values[piece] + along * (rise + (1 - along) * curvature)


@dataclass(frozen=True, eq=False)
class Maximum:
    """The highest age among N = `counts[trajectory]` × `multipliers[node]` people.

    None of them can be older than `oldest` by the horizon, however long they go on to live.
    """

    hazard: HazardPosterior
    counts: Array
    multipliers: Array
    oldest: float = np.inf

    @cached_property
    def _groups(self) -> tuple[Array, Array]:
        """N and its weight, by [node, group of trajectories]."""
        counts, weights = condensed(self.counts)
        return self.multipliers[:, None] * counts, self.hazard.weights[:, None] * weights

    def _intensities(self, ages: Array) -> Array:
        """−log(1 − S) by [node, age], so that the chance among N people is 1 − exp(−N × intensity)."""
        checkpoint()
        survival = self.hazard.survival(ages - SUPERCENTENARIAN_AGE) * (ages <= self.oldest)
        return -np.log1p(-np.minimum(survival, 1 - 1e-16))

    def chances(self, ages: Array) -> Chances:
        """That someone reaches each age, for each hazard and population."""
        people, weights = self._groups
        return Chances.of_posterior(-np.expm1(-people[..., None] * self._intensities(ages)[:, None]), weights)

    def reach(self, ages: Array) -> Array:
        """The mean of `chances`. Hazard and age act only through the intensity, so one table serves them all."""
        if not self.counts.any():
            return np.zeros(len(ages))
        first, logs, slopes = self._table
        with np.errstate(divide="ignore"):
            steps = (np.log(self.multipliers[:, None] * self._intensities(ages)) - first) / _STEP
        log_chances = _cubic_hermite(logs, _STEP * slopes, steps) + _STEP * np.minimum(steps, 0)
        return self.hazard.weights @ np.exp(np.minimum(log_chances, 0))

    @cached_property
    def _table(self) -> tuple[float, Array, Array]:
        """The first of evenly spaced log intensities, and at each the log of the mean chance and its slope."""
        counts, weights = condensed(self.counts)
        present = np.maximum(counts[counts > 0], 1e-12)
        grid = np.arange(np.log(_FEWEST / present.max()), np.log(_MOST / present.min()) + _STEP, _STEP)
        expected = np.exp(grid)[:, None] * counts
        mean = -np.expm1(-expected) @ weights
        return grid[0], np.log(mean), (expected * np.exp(-expected)) @ weights / mean

    def quantiles(self, probabilities: tuple[float, ...]) -> Array:
        low, high = np.full(len(probabilities), SUPERCENTENARIAN_AGE), np.full(len(probabilities), _SEARCH_TOP)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            short = 1 - self.reach(middle) < probabilities
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.where(high < min(_SEARCH_TOP, self.oldest), (low + high) / 2, self.oldest)

    def _quantile(self, nodes: Array, people: Array, log_probability: Array) -> Array:
        """The t at which (1 − S(t))^N is that probability. The arguments broadcast."""
        survival = -np.expm1(log_probability / np.maximum(people, 1e-9))
        parameters = self.hazard.parameters.T[:, nodes]
        return self.hazard.law.inverse_cumulative_hazard(parameters, -np.log(survival) / self.hazard.factor)

    def variance_parts(self) -> dict[str, float]:
        """The law of total variance: given the hazard and N, between hazards, and between populations."""
        people, weights = self._groups
        log_cdf = -np.exp(-_GUMBEL_NODES)
        density = -log_cdf * np.exp(log_cdf)
        highest = self._quantile(np.arange(len(people))[:, None, None], people[..., None], log_cdf)
        mean = np.average(highest, axis=-1, weights=density)
        variance = np.average((highest - mean[..., None]) ** 2, axis=-1, weights=density)
        by_hazard = mean @ weights.sum(axis=0)[:, None]
        return {
            "chance": float(np.vdot(weights, variance)),
            "rate": float((weights * (by_hazard - np.vdot(weights, mean)) ** 2).sum()),
            "population": float(np.vdot(weights, (mean - by_hazard) ** 2)),
        }

    def simulate(self, draws: int, seed: int) -> Array:
        """The paper's Algorithm 1: draw a hazard, a population, and the maximum given both."""
        rng = np.random.default_rng(seed)
        nodes = rng.choice(len(self.hazard.weights), draws, p=self.hazard.weights)
        people = self.multipliers[nodes] * rng.choice(self.counts, draws)
        highest = SUPERCENTENARIAN_AGE + self._quantile(nodes, people, np.log(1 - rng.random(draws)))
        return np.minimum(highest, self.oldest)
