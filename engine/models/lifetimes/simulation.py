"""Samples like the real one: everyone is drawn again from a law, within their own windows, and the law is refitted.

Many or large samples are drawn as counts in narrow cells of age, which cost the same for any number of people. With
p_c the law's chance of dying in cell c, d_c the deaths in it, a_c the people last seen alive at its start t_c, and n_g
the people who share the windows g,

    log L = Σ d_c log p_c − Σ a_c H(t_c) − Σ n_g log Σ(c in g) p_c.

Windows are rounded to the cells' edges, in the simulation and the likelihood alike, so the rounding biases no fit.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array, weighted_quantiles
from lifespanlab.engine.framework.progress import checkpoint, tracked
from lifespanlab.engine.inference.batch import Fits, maximise_batch
from lifespanlab.engine.inference.fitting import maximise
from lifespanlab.engine.models.laws.law import Law
from lifespanlab.engine.models.lifetimes.likelihood import Observations, lifetime_model, simulate_within

# Cells of a fifth of the mean lifetime lose 0.3% of the information in exact ages.
_CELLS_PER_MEAN = 5
# The last cell is open, and starts at an age that this many people of an untruncated sample would pass.
_IN_LAST_CELL = 0.05
_MOST_CELLS = 150
# The bootstrap of a larger sample is drawn in cells.
_MOST_DRAWN_SINGLY = 20_000


@dataclass(frozen=True, eq=False)
class CellCounts:
    """By [sample, cell]: the deaths in the cell, and the people last seen alive at its start."""

    deaths: Array
    living: Array


@dataclass(frozen=True, eq=False)
class AgeCells:
    """`inside[group, cell]` is 1 where the cell lies in the windows of a group, which has `sizes[group]` people.

    `lost[group, cell]` is the chance that follow-up ends at the cell's start, for someone still followed then.
    """

    starts: Array
    inside: Array
    sizes: Array
    lost: Array
    mean: float

    def draw(self, law: Law, theta: Array, count: int, rng: np.random.Generator) -> CellCounts:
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
        return CellCounts(deaths, living)

    def fit(self, law: Law, samples: CellCounts, starts: Array, fixed: Mapping[str, float] | None = None) -> Fits:
        def objective(theta: Array, rows: Array) -> tuple[Array, Array]:
            cumulative, cumulative_gradient = law.cumulative_hazard_with_gradient(theta.T[:, :, None], self.starts)
            survival = np.exp(-cumulative)
            chances = -np.diff(survival, axis=1, append=0)
            deaths, living, in_windows = samples.deaths[rows], samples.living[rows], chances @ self.inside.T
            # An empty cell adds nothing, even where the law gives it no chance.
            where_seen = np.where(deaths > 0, chances, 1)
            value = np.einsum("rc,rc->r", deaths, np.log(where_seen)) - np.log(in_windows) @ self.sizes
            by_chance = deaths / where_seen - (self.sizes / in_windows) @ self.inside
            by_cumulative = -survival * np.diff(by_chance, axis=1, prepend=0) - living
            value -= np.einsum("rc,rc->r", living, np.where(living > 0, cumulative, 0))
            return value, np.einsum("prc,rc->rp", cumulative_gradient, by_cumulative)

        every_start = np.broadcast_to(starts, (len(samples.deaths), starts.shape[-1]))
        return maximise_batch(objective, law.parameters(self.mean), every_start, fixed)


def cells_like(data: Observations, law: Law, theta: Array) -> AgeCells:
    """Cells that span the lifetimes of this law, no finer than the data's own ages."""
    oldest = float(law.inverse_survival(theta, np.array([_IN_LAST_CELL / data.size]))[0])
    precision = weighted_quantiles((data.latest - data.earliest)[data.ended], data.weights[data.ended], 0.5)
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
    return AgeCells(cell * width, inside.astype(float), sizes, lost, mean)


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


def resample(law: Law, theta: Array, data: Observations, rng: np.random.Generator) -> Observations:
    """New lifetimes in the same windows, coarsened to the same width or censored at the same age as each original."""
    people = np.repeat(np.arange(len(data.weights)), data.weights.astype(int))
    windows, earliest, latest = data.windows[people], data.earliest[people], data.latest[people]
    ages = simulate_within(law, theta, windows, rng)
    width = np.where(np.isinf(latest), 0, latest - earliest)
    intervals_on = np.floor((ages - earliest) / np.where(width > 0, width, 1))
    start = np.where(width > 0, earliest + intervals_on * width, ages)
    alive = np.isinf(latest) & (ages > earliest)
    new_earliest = np.where(alive, earliest, np.maximum(start, 0))
    return Observations.of(new_earliest, np.where(alive, np.inf, start + width), windows)


def bootstrap_refits(law: Law, theta: Array, data: Observations, count: int, seed: int) -> Array:
    """The parametric bootstrap: a row of parameters for each of `count` samples whose fit converged."""
    rng = np.random.default_rng(seed)
    if data.size > _MOST_DRAWN_SINGLY:
        cells = cells_like(data, law, theta)
        batch = cells.fit(law, cells.draw(law, theta, count, rng), theta)
        return batch.theta[batch.converged]
    samples = (resample(law, theta, data, rng) for _ in tracked(range(count), "Bootstrap"))
    fits = (maximise(lifetime_model(law, sample), theta) for sample in samples)
    return np.array([fit.theta for fit in fits if fit.converged])
