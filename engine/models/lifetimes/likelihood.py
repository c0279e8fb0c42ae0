"""One likelihood for every pattern of censoring and truncation."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.inference.fitting import Fit, Model, maximise
from lifespanlab.engine.inference.profile import Target, endpoint_from, parameter_target
from lifespanlab.engine.models.laws.law import Law

UNTRUNCATED = (0.0, np.inf, np.inf, np.inf)
# Log-likelihoods that differ by less than this belong to the same peak.
_SAME_PEAK = 1e-6


@dataclass(frozen=True, eq=False)
class Observations:
    """Lifetimes known to lie from `earliest` to `latest`: equal for a death, infinite for someone alive.

    Each row of `windows` holds the two intervals (start, end, start, end) in which that lifetime had to end
    to be in the data. An unused interval is empty.
    """

    earliest: Array
    latest: Array
    windows: Array
    weights: Array

    @classmethod
    def of(
        cls, earliest: Array, latest: Array | None = None, windows: Array | None = None, weights: Array | None = None
    ) -> "Observations":
        return cls(
            earliest,
            earliest if latest is None else latest,
            np.tile(UNTRUNCATED, (len(earliest), 1)) if windows is None else windows,
            np.ones(len(earliest)) if weights is None else weights,
        )

    def subset(self, chosen: Array) -> "Observations":
        return Observations(self.earliest[chosen], self.latest[chosen], self.windows[chosen], self.weights[chosen])

    @property
    def size(self) -> float:
        return float(self.weights.sum())

    @property
    def exact(self) -> Array:
        return self.earliest == self.latest

    @cached_property
    def mean(self) -> float:
        """Time lived for each death, ignoring truncation: a rough scale for a law's parameters."""
        ended = np.isfinite(self.latest)
        typical = np.where(ended, (self.earliest + self.latest) / 2, self.earliest)
        return float(typical @ self.weights / max(self.weights[ended].sum(), 1e-9)) or 1.0

    def sets(self) -> tuple[Array, Array]:
        """Sets of ages, as rows of windows, and the weights of their log-probabilities in the likelihood.

        Each censored lifetime adds that of the ages it may have ended at; then everyone's windows take theirs away.
        """
        censored = ~self.exact
        possible = np.clip(self.windows[censored], self.earliest[censored, None], self.latest[censored, None])
        return np.concatenate([possible, self.windows]), np.concatenate([self.weights[censored], -self.weights])

    @cached_property
    def terms(self) -> "_Terms":
        return _Terms(self)


def _number_rows(rows: Array, base: int) -> Array:
    """Equal rows get equal numbers, in order of appearance. A row is read as the digits of an integer, if it fits."""
    numbers = np.zeros(len(rows), dtype=np.int64)
    for digits in rows.T:
        if numbers.max(initial=0) >= np.iinfo(np.int64).max // base:
            numbers = pd.factorize(numbers)[0]
        numbers = numbers * base + digits
    return np.asarray(pd.factorize(numbers)[0])


class _Terms:
    """The data reduced to distinct ages and distinct sets of ages, so that ties cost nothing."""

    def __init__(self, data: Observations) -> None:
        exact = data.exact
        codes, self.deaths = pd.factorize(data.earliest[exact])
        self.death_counts = np.bincount(codes, data.weights[exact], len(self.deaths))
        sets, weights = data.sets()
        codes, times = pd.factorize(np.append(np.inf, sets))
        corners = codes[1:].reshape(-1, 4)
        groups = _number_rows(corners, len(times))
        self.set_weights = np.bincount(groups, weights)
        example = np.zeros(len(self.set_weights), dtype=int)
        example[groups] = np.arange(len(groups))
        self.corners = np.ascontiguousarray(corners[example].T)
        if (self.corners[2] == self.corners[3]).all():
            self.corners = self.corners[:2]
        self.signs = np.array([1.0, -1.0, 1.0, -1.0])[: len(self.corners)]
        self.ages = np.append(self.deaths, times[1:])

    def log_likelihood(self, distribution: Law, theta: Array) -> tuple[float, Array]:
        log_hazard, log_hazard_gradient = distribution.log_hazard_with_gradient(theta, self.deaths)
        (at_ages, gradients), count = distribution.cumulative_hazard_with_gradient(theta, self.ages), len(self.deaths)
        at_death, at_death_gradient = at_ages[:count], gradients[:, :count]
        cumulative, cumulative_gradient = at_ages[count:], gradients[:, count:]
        survival = np.concatenate([[0.0], np.exp(-cumulative)])
        probability = self.signs @ survival[self.corners]
        value = (log_hazard - at_death) @ self.death_counts + np.log(probability) @ self.set_weights
        pull = self.signs[:, None] * (self.set_weights / probability)
        by_time = (np.bincount(self.corners.ravel(), pull.ravel(), len(survival)) * survival)[1:]
        # Far in the tail the gradient can overflow, where nobody survives to feel it.
        if not np.isfinite(tail := cumulative_gradient @ by_time).all():
            tail = cumulative_gradient[:, by_time != 0] @ by_time[by_time != 0]
        return float(value), (log_hazard_gradient - at_death_gradient) @ self.death_counts - tail

    def curvature(self, distribution: Law, theta: Array) -> Array:
        """For a log-linear law, whose cumulative hazard has its own gradient as its only second derivatives."""
        (at_ages, gradients), count = distribution.cumulative_hazard_with_gradient(theta, self.ages), len(self.deaths)
        survival = np.concatenate([[0.0], np.exp(-at_ages[count:])])
        rises = np.column_stack([np.zeros(len(theta)), gradients[:, count:]])
        at_corners = self.signs[:, None] * survival[self.corners]
        shares = at_corners / at_corners.sum(axis=0)
        by_time = np.bincount(self.corners.ravel(), (shares * self.set_weights).ravel(), len(survival))
        by_set = sum(share * rises.take(corner, axis=1) for share, corner in zip(shares, self.corners, strict=True))
        diagonal = gradients[:, :count] @ self.death_counts + rises @ by_time
        return np.diag(diagonal) - (rises * by_time) @ rises.T + (by_set * self.set_weights) @ np.transpose(by_set)


def lifetime_model(distribution: Law, data: Observations) -> Model:
    terms = data.terms
    return Model(
        distribution.parameters(data.mean),
        lambda theta: terms.log_likelihood(distribution, theta),
        distribution.starts(data.mean),
        data.size,
        partial(terms.curvature, distribution) if distribution.log_linear else None,
    )


@derived(of="data", keep=16)
def fit_lifetimes(distribution: Law, data: Observations) -> Fit:
    """A law of three parameters starts from the fit of each law nested in it, so that it never ends below them."""
    model = lifetime_model(distribution, data)
    if len(model.parameters) < 3:
        return maximise(model)

    def fit_from(start: Array) -> Fit:
        return maximise(replace(model, starts=(distribution.nearer(model, start),)))

    simpler = {each: fit_lifetimes(each.law, data) for each in distribution.nested}
    fits = [fit_from(np.insert(fit.theta, each.at, each.value)) for each, fit in simpler.items()]
    # From a simpler fit on its bound, the new parameter may have no effect, and so no direction to go in.
    doubtful = any(fit.on_bound.any() for fit in simpler.values()) or not any(fit.usable for fit in fits)
    if doubtful or distribution.many_peaks:
        fits += map(fit_from, model.starts)
    # A peak inside the bounds beats a higher point on their edge, but no fit may lie below a law nested in it.
    floor = max((fit.log_likelihood for fit in simpler.values()), default=-np.inf)
    fits = [fit for fit in fits if fit.usable and fit.log_likelihood >= floor - _SAME_PEAK] or fits
    highest = max(fit.log_likelihood for fit in fits)
    return next(fit for fit in fits if fit.log_likelihood >= highest - _SAME_PEAK)


def exponential_rate(fit: Fit) -> Target:
    return parameter_target(fit, "scale", lambda scale: 1 / scale)


def pareto_endpoint(data: Observations, threshold: float) -> Target:
    def measure(theta: Array) -> tuple[float, Array]:
        scale, shape = theta
        return -shape / scale, np.array([shape / scale**2, -1 / scale])

    highest = (1 - 1e-7) / max(data.earliest.max(), 1e-9)
    return Target(1, measure, lambda value, theta: -value * theta[0], 0.0, highest, endpoint_from(threshold))


def window_survival(distribution: Law, theta: Array, windows: Array) -> Array:
    return distribution.survival(theta, windows.ravel()).reshape(-1, 4)


def uniform_scores(distribution: Law, theta: Array, data: Observations) -> Array:
    """The chance of dying earlier than each person did, given their windows. Uniform if the model is right."""
    signs = np.array([1, -1, 1, -1])
    earlier = window_survival(distribution, theta, np.minimum(data.windows, data.earliest[:, None]))
    return (earlier @ signs) / (window_survival(distribution, theta, data.windows) @ signs)


def simulate_within(distribution: Law, theta: Array, windows: Array, rng: np.random.Generator) -> Array:
    """One lifetime for each row of windows, conditional on ending inside them."""
    survival = window_survival(distribution, theta, windows)
    first, second = survival[:, 0] - survival[:, 1], survival[:, 2] - survival[:, 3]
    mass = rng.random(len(windows)) * (first + second)
    early = mass < first
    lifetimes = distribution.inverse_survival(
        theta, np.where(early, survival[:, 0] - mass, survival[:, 2] - mass + first)
    )
    return np.clip(lifetimes, *np.where(early, windows.T[:2], windows.T[2:]))
