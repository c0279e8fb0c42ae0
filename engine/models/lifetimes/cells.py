"""Samples like the real one, simulated and refitted as counts in narrow cells of age.

A sample then costs the same however many people it holds, and weights stay weights. Windows are rounded to the
cells' edges, in the simulation and the likelihood alike, so that the rounding biases no fit.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array, weighted_quantiles
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.inference.batch import Fits, maximise_batch
from lifespanlab.engine.models.laws.law import Law
from lifespanlab.engine.models.lifetimes.likelihood import Observations

# Cells of a fifth of the mean lifetime lose 0.3% of the information in exact ages.
_CELLS_PER_MEAN = 5
# The last cell is open, and starts at an age that this many people of an untruncated sample would pass.
_IN_LAST_CELL = 0.05
_MOST_CELLS = 150


@dataclass(frozen=True, eq=False)
class Samples:
    """By [sample, cell]: the deaths in the cell, and the people last seen alive at its start."""

    deaths: Array
    living: Array


@dataclass(frozen=True, eq=False)
class Cells:
    """`inside[group, cell]` is 1 where the cell lies in the windows of a group, which has `sizes[group]` people.

    `lost[group, cell]` is the chance that follow-up ends at the cell's start, for someone still followed then.
    """

    starts: Array
    inside: Array
    sizes: Array
    lost: Array
    mean: float

    def draw(self, law: Law, theta: Array, count: int, rng: np.random.Generator) -> Samples:
        """Everyone again from the law, within their own windows."""
        chances = -np.diff(law.survival(theta, self.starts), append=0) * self.inside
        reaching = np.cumsum(chances[:, ::-1], axis=1)[:, ::-1]
        followed = np.cumprod(1 - self.lost, axis=1)
        last_seen = -np.diff(followed, axis=1, prepend=1)
        outcomes = np.hstack([chances * followed, reaching * last_seen])
        counts = np.zeros((outcomes.shape[1], count))
        for size, outcome in zip(self.sizes, outcomes, strict=True):
            checkpoint()
            possible = np.flatnonzero(outcome > 0)
            counts[possible] += rng.multinomial(size, outcome[possible] / outcome[possible].sum(), count).T
        deaths, living = (np.ascontiguousarray(half.T) for half in np.split(counts, 2))
        return Samples(deaths, living)

    def fit(self, law: Law, samples: Samples, starts: Array, fixed: Mapping[str, float] | None = None) -> Fits:
        censored = self.lost.any()

        def objective(theta: Array, rows: Array) -> tuple[Array, Array]:
            cumulative, cumulative_gradient = law.cumulative_hazard_with_gradient(theta.T[:, :, None], self.starts)
            survival = np.exp(-cumulative)
            chances = -np.diff(survival, axis=1, append=0)
            deaths, in_windows = samples.deaths[rows], chances @ self.inside.T
            # An empty cell adds nothing, even where the law gives it no chance.
            where_seen = np.where(deaths > 0, chances, 1)
            value = np.einsum("rc,rc->r", deaths, np.log(where_seen)) - np.log(in_windows) @ self.sizes
            by_chance = deaths / where_seen - (self.sizes / in_windows) @ self.inside
            by_cumulative = -survival * np.diff(by_chance, axis=1, prepend=0)
            if censored:
                living = samples.living[rows]
                value -= np.einsum("rc,rc->r", living, np.where(living > 0, cumulative, 0))
                by_cumulative -= living
            return value, np.einsum("prc,rc->rp", cumulative_gradient, by_cumulative)

        every_start = np.broadcast_to(starts, (len(samples.deaths), starts.shape[-1]))
        return maximise_batch(objective, law.parameters(self.mean), every_start, fixed)


def cells_like(data: Observations, law: Law, theta: Array) -> Cells:
    """Cells that span the lifetimes of this law, no finer than the data's own ages."""
    oldest = float(law.inverse_survival(theta, np.array([_IN_LAST_CELL / data.size]))[0])
    ended = np.isfinite(data.latest)
    precision = weighted_quantiles((data.latest - data.earliest)[ended], data.weights[ended], 0.5)
    mean = float(law.inverse_survival(theta, np.exp([-1.0]))[0])
    width = max(mean / _CELLS_PER_MEAN, float(precision), oldest / _MOST_CELLS)
    count = max(int(oldest / width), 1) + 1
    corners = np.round(np.minimum(data.windows / width, count)).astype(int)
    # The first interval is never empty, so it keeps at least one cell.
    corners[:, 0] = np.minimum(corners[:, 0], count - 1)
    corners[:, 1] = np.maximum(corners[:, 1], corners[:, 0] + 1)
    keys = np.ravel_multi_index(tuple(corners.T), (count + 1,) * 4)
    _, examples, group = np.unique(keys, return_index=True, return_inverse=True)
    first, stop, second_first, second_stop = corners[examples].T[:, :, None]
    cell = np.arange(count)
    inside = ((cell >= first) & (cell < stop)) | ((cell >= second_first) & (cell < second_stop))
    sizes = np.round(np.bincount(group, data.weights)).astype(int)
    lost = _loss_to_follow_up(data, width, corners[:, 0], count) * ((cell > first) & (stop == count))
    return Cells(cell * width, inside.astype(float), sizes, lost, mean)


def _loss_to_follow_up(data: Observations, width: float, entries: Array, count: int) -> Array:
    """Kaplan-Meier with the roles reversed: of those followed to each edge, the share last seen there."""
    living, open_ended = np.isinf(data.latest), np.isinf(data.windows[:, 1])
    last_edge = np.where(living, np.round(data.earliest / width), np.floor(data.earliest / width))
    last_edge = np.clip(last_edge, entries + living, count).astype(int)

    def by_edge(edges: Array, chosen: Array) -> Array:
        return np.bincount(edges[chosen], data.weights[chosen], count + 1)

    joining, leaving = by_edge(entries + 1, open_ended), by_edge(last_edge + 1, open_ended & (last_edge < count))
    followed = np.cumsum(joining - leaving)
    lost = by_edge(last_edge, living & open_ended)
    shares = np.divide(lost, followed, out=np.zeros(count + 1), where=lost > 0)
    # If the oldest person is alive, nobody was followed further, though some may have died just past that edge.
    if living[oldest := data.earliest.argmax()]:
        shares[last_edge[oldest]] = 1
    return shares[:count].clip(0, 1)
