"""One likelihood for every pattern of censoring and truncation (Belzile, Davison, Rootzén and Zholud, 2021).

Person i has the weight w_i, is known to have died in the set of ages A_i, and is in the data only because that death
fell in the windows W_i. With T the time lived beyond the threshold, h its hazard and H its cumulative hazard,

    log L = Σ w_i (log P(T in A_i and W_i) − log P(T in W_i)),

where P(a < T < b) = exp(−H(a)) − exp(−H(b)), and a death at a known time t has the density h(t) exp(−H(t)).
"""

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
# The probability of a row of windows is the sum of the survival at its four corners, with these signs.
CORNER_SIGNS = np.array([1.0, -1.0, 1.0, -1.0])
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
    def ended(self) -> Array:
        return np.isfinite(self.latest)

    @property
    def deaths(self) -> float:
        return float(self.weights[self.ended].sum())

    @property
    def exact(self) -> Array:
        return self.earliest == self.latest

    @property
    def first_step(self) -> float:
        """Where steps of age start: the whole year in which people enter, or the lowest edge of ages by interval."""
        return float(np.floor(self.windows[:, 0].min()) if self.exact.any() else self.earliest.min())

    @cached_property
    def mean(self) -> float:
        """Time lived for each death, ignoring truncation: a rough scale for a law's parameters."""
        typical = np.where(self.ended, (self.earliest + self.latest) / 2, self.earliest)
        return float(typical @ self.weights / max(self.deaths, 1e-9)) or 1.0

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


class _Terms:
    """The data reduced to distinct ages and distinct sets of ages, so that ties cost nothing."""

    def __init__(self, data: Observations) -> None:
        exact = data.exact
        codes, self.deaths = pd.factorize(data.earliest[exact])
        self.death_counts = np.bincount(codes, data.weights[exact], len(self.deaths))
        sets, weights = data.sets()
        codes, times = pd.factorize(np.append(np.inf, sets))
        corners = codes[1:].reshape(-1, 4)
        groups = pd.DataFrame(corners).groupby([0, 1, 2, 3], sort=False).ngroup().to_numpy()
        self.set_weights = np.bincount(groups, weights)
        example = np.zeros(len(self.set_weights), dtype=int)
        example[groups] = np.arange(len(groups))
        self.corners = np.ascontiguousarray(corners[example].T)
        if (self.corners[2] == self.corners[3]).all():
            self.corners = self.corners[:2]
        self.signs = CORNER_SIGNS[: len(self.corners)]
        self.ages = np.append(self.deaths, times[1:])

    def log_likelihood(self, law: Law, theta: Array) -> tuple[float, Array]:
        log_hazard, log_hazard_gradient = law.log_hazard_with_gradient(theta, self.deaths)
        (at_ages, gradients), count = law.cumulative_hazard_with_gradient(theta, self.ages), len(self.deaths)
        at_death, at_death_gradient = at_ages[:count], gradients[:, :count]
        cumulative, cumulative_gradient = at_ages[count:], gradients[:, count:]
        survival = np.concatenate([[0.0], np.exp(-cumulative)])
        probability = self.signs @ survival[self.corners]
        value = (log_hazard - at_death) @ self.death_counts + np.log(probability) @ self.set_weights
        # Each `by_x` is a derivative of the log-likelihood in x; `by_time` is minus that in H at each distinct time.
        by_survival = self.signs[:, None] * (self.set_weights / probability)
        by_time = (np.bincount(self.corners.ravel(), by_survival.ravel(), len(survival)) * survival)[1:]
        # Far in the tail the gradient can overflow, where nobody survives to feel it.
        if not np.isfinite(tail := cumulative_gradient @ by_time).all():
            tail = cumulative_gradient[:, by_time != 0] @ by_time[by_time != 0]
        return float(value), (log_hazard_gradient - at_death_gradient) @ self.death_counts - tail

    def curvature(self, law: Law, theta: Array) -> Array:
        """Minus the Hessian, for a log-linear law: the only second derivatives of its H equal the first ones."""
        (at_ages, gradients), count = law.cumulative_hazard_with_gradient(theta, self.ages), len(self.deaths)
        survival = np.concatenate([[0.0], np.exp(-at_ages[count:])])
        rises = np.column_stack([np.zeros(len(theta)), gradients[:, count:]])
        at_corners = self.signs[:, None] * survival[self.corners]
        shares = at_corners / at_corners.sum(axis=0)
        by_time = np.bincount(self.corners.ravel(), (shares * self.set_weights).ravel(), len(survival))
        by_set = sum(share * rises.take(corner, axis=1) for share, corner in zip(shares, self.corners, strict=True))
        diagonal = gradients[:, :count] @ self.death_counts + rises @ by_time
        return np.diag(diagonal) - (rises * by_time) @ rises.T + (by_set * self.set_weights) @ np.transpose(by_set)


def lifetime_model(law: Law, data: Observations) -> Model:
    objective = partial(data.terms.log_likelihood, law)
    curvature = partial(data.terms.curvature, law) if law.log_linear else None
    return Model(law.parameters(data.mean), objective, law.starts(data.mean), data.size, curvature)


@derived(of="data", keep=16)
def fit_lifetimes(law: Law, data: Observations) -> Fit:
    """A law of three parameters starts from the fit of each law nested in it, so that it never ends below them."""
    model = lifetime_model(law, data)
    if len(model.parameters) < 3:
        return maximise(model)

    def fit_from(start: Array) -> Fit:
        return maximise(replace(model, starts=(law.nearer(model, start),)))

    simpler = {each: fit_lifetimes(each.law, data) for each in law.nested}
    fits = [fit_from(np.insert(fit.theta, each.at, each.value)) for each, fit in simpler.items()]
    # From a simpler fit on its bound, the new parameter may have no effect, and so no direction to go in.
    doubtful = any(fit.on_bound.any() for fit in simpler.values()) or not any(fit.usable for fit in fits)
    if doubtful or law.many_peaks:
        fits += map(fit_from, model.starts)
    # A peak inside the bounds beats a higher point on their edge, but no fit may lie below a law nested in it.
    floor = max((fit.log_likelihood for fit in simpler.values()), default=-np.inf)
    fits = [fit for fit in fits if fit.usable and fit.log_likelihood >= floor - _SAME_PEAK] or fits
    highest = max(fit.log_likelihood for fit in fits)
    return next(fit for fit in fits if fit.log_likelihood >= highest - _SAME_PEAK)


def exponential_rate(fit: Fit) -> Target:
    return parameter_target(fit, "scale", lambda scale: 1 / scale)


def pareto_endpoint(data: Observations, threshold: float) -> Target:
    """The endpoint is threshold − scale / shape. It is profiled as −shape / scale, which is zero for no endpoint."""

    def measure(theta: Array) -> tuple[float, Array]:
        scale, shape = theta
        return -shape / scale, np.array([shape / scale**2, -1 / scale])

    highest = (1 - 1e-7) / max(data.earliest.max(), 1e-9)
    return Target(1, measure, lambda value, theta: -value * theta[0], 0.0, highest, endpoint_from(threshold))


def uniform_scores(law: Law, theta: Array, data: Observations) -> Array:
    """The chance of dying earlier than each person did, given their windows. Uniform if the model is right."""
    earlier = law.survival(theta, np.minimum(data.windows, data.earliest[:, None]))
    return (earlier @ CORNER_SIGNS) / (law.survival(theta, data.windows) @ CORNER_SIGNS)


def simulate_within(law: Law, theta: Array, windows: Array, rng: np.random.Generator) -> Array:
    """One lifetime for each row of windows, conditional on ending inside them."""
    survival = law.survival(theta, windows)
    first, second = survival[:, 0] - survival[:, 1], survival[:, 2] - survival[:, 3]
    mass = rng.random(len(windows)) * (first + second)
    early = mass < first
    lifetimes = law.inverse_survival(theta, np.where(early, survival[:, 0] - mass, survival[:, 2] - mass + first))
    return np.clip(lifetimes, *np.where(early, windows.T[:2], windows.T[2:]))
