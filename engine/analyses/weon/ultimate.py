"""The ultimate limit: the least-squares fit of ω = limit + amplitude × exp(β2 / decay)."""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.progress import checkpoint

FEWEST_TABLES = 8


@dataclass(frozen=True, eq=False)
class Ultimate:
    """One entry for each row of weights. NaN where the best decay lies outside any sensible range."""

    limit: Array
    amplitude: Array
    decay: Array
    r_squared: Array


def fit_ultimate(beta2: Array, omega: Array, weights: Array | None = None) -> Ultimate:
    """Given the decay the fit is linear, so all decays on a grid and all resamples are solved by matrix products."""
    weights = np.ones((1, len(omega))) if weights is None else weights
    if len(omega) < FEWEST_TABLES or np.ptp(beta2) == 0:
        return Ultimate(*np.full((4, len(weights)), np.nan))
    logs = np.log(np.ptp(beta2)) + np.linspace(-6, 3, 181)
    shifted = beta2 - beta2.max()
    with np.errstate(all="ignore"):
        shares = weights / weights.sum(axis=1, keepdims=True)
        mean = shares @ omega
        x = np.exp(shifted[:, None] / np.exp(logs))
        mean_x = shares @ x
        explained = (shares @ (x * omega[:, None]) - mean[:, None] * mean_x) ** 2 / (shares @ x**2 - mean_x**2)
        best = np.nan_to_num(explained, posinf=0).argmax(axis=1)
        inner = np.clip(best, 1, len(logs) - 2)
        before, peak, after = (explained[np.arange(len(inner)), inner + side] for side in (-1, 0, 1))
        decay = np.exp(logs[inner] + (logs[1] - logs[0]) * (before - after) / (2 * (before - 2 * peak + after)))
        decay[best != inner] = np.nan
        x = np.exp(shifted / decay[:, None])
        centre = (shares * x).sum(axis=1)
        covariance, variance = (shares * x) @ omega - mean * centre, (shares * x**2).sum(axis=1) - centre**2
        slope = np.where(covariance > 0, covariance / variance, np.nan)
        r_squared = slope * covariance / (shares @ omega**2 - mean**2)
        return Ultimate(mean - slope * centre, slope * np.exp(-beta2.max() / decay), decay, r_squared)


def bootstrap_limits(years: Array, beta2: Array, omega: Array, block: int, samples: int, seed: int) -> Array:
    """A circular block bootstrap over the years in the fit. All populations of a year move together."""
    distinct, position = np.unique(years, return_inverse=True)
    length = max(1, round(block / np.median(np.diff(distinct))))
    rng, limits = np.random.default_rng(seed), []
    for done in range(0, samples, 100):
        checkpoint()
        starts = rng.integers(len(distinct), size=(min(100, samples - done), -(-len(distinct) // length), 1))
        drawn = ((starts + np.arange(length)) % len(distinct)).reshape(len(starts), -1)[:, : len(distinct)]
        counts = np.array([np.bincount(row, minlength=len(distinct)) for row in drawn])
        limits.append(fit_ultimate(beta2, omega, counts[:, position].astype(float)).limit)
    return np.concatenate(limits)
