"""Profile likelihood for a parameter or any function of the parameters, warm-started point by point."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.contour import farthest
from lifespanlab.engine.inference.fitting import Fit
from lifespanlab.engine.inference.newton import CONVERGED_GAIN, inside_box, newton_maximum

# An end is found when the root of the deviance is this near its target; one more Newton step then polishes it.
_ROOT_TOLERANCE = 2e-3
# In standard errors: a bracket this narrow holds a jump in the profile, which no further step would resolve.
_NARROWEST_BRACKET = 1e-5
# Each trial goes at most this many times as far as the last, so that its warm start stays good.
_LONGEST_STRIDE = 2.5
# The first trial stays this share of the way to the end of the range, where fits are hardest.
_FIRST_REACH = 0.8
# Enough strides to pass any finite end, and enough halvings to reach the edge of the support.
_MOST_TRIALS, _MOST_HALVINGS = 40, 24
# Newton steps allowed to a constrained fit: at first, and after many have failed.
_FIRST_PATIENCE, _LEAST_PATIENCE = 100, 15
# A point of a curve stops at this gain, and its last step is estimated: good to 0.0001 in the log-likelihood.
_DRAWN_GAIN = 1e-4
# Without a standard error, this share of the parameter's scale stands in for it.
_GUESSED_SPREAD = 0.1
# In standard errors: the shift that differentiates the reported value, and how far an unbounded profile is drawn.
_DELTA_SHIFT, _FARTHEST_DRAWN = 1e-3, 8
# A profile is drawn until the root of its deviance is this far past the cut-off.
_DRAWN_BEYOND = 0.5


def critical_root(level: float) -> float:
    """The normal quantile whose square bounds the deviance inside an interval."""
    return NormalDist().inv_cdf((1 + level) / 2)


@dataclass(frozen=True, eq=False)
class Target:
    """A function of the parameters that can be held fixed by solving for the parameter at `index`.

    `measure` gives its value and gradient, `solve` that parameter from a value and the others, and `shown`
    turns values, monotonically, into what is reported. Values range from `low` to `high`.
    """

    index: int
    measure: Callable[[Array], tuple[float, Array]]
    solve: Callable[[float, Array], float]
    low: float = -np.inf
    high: float = np.inf
    shown: Callable[[float], float] = float


def parameter_target(fit: Fit, name: str, shown: Callable[[float], float] = float) -> Target:
    index = fit.model.index(name)
    unit = np.eye(len(fit.theta))[index]
    _, low, high = fit.model.box[:, index]
    return Target(index, lambda theta: (theta[index], unit), lambda value, _: value, low, high, shown)


def endpoint_from(origin: float, unit: float = 1.0) -> Callable[[float], float]:
    """Endpoints are profiled as 1 / (endpoint - origin), which passes smoothly through "none" at zero."""
    return lambda reciprocal: origin + unit / reciprocal if reciprocal > 0 else np.inf


@dataclass(frozen=True, eq=False)
class _Point:
    value: float
    rest: Array
    log_likelihood: float
    slope: float
    converged: bool
    information: Array | None


class Profile:
    """`reliable` turns false when an end of an interval rests on a constrained fit that did not converge."""

    def __init__(self, fit: Fit, target: Target) -> None:
        self.fit, self.target, self.reliable = fit, target, fit.converged
        self._patience = _FIRST_PATIENCE
        self._rest = fit.free.copy()
        self._rest[target.index] = False
        self._centre, gradient = target.measure(fit.theta)
        spread = fit.std_error(gradient)
        if np.isfinite(spread):
            self._spread, self._tangent = spread, (fit.covariance @ gradient / spread**2)[self._rest]
        else:
            self._spread = _GUESSED_SPREAD * abs(gradient[target.index]) * fit.model.box[0, target.index]
            self._tangent = np.zeros(self._rest.sum())
        self._points = [_Point(self._centre, fit.theta[self._rest], fit.log_likelihood, 0.0, fit.converged, None)]

    @property
    def estimate(self) -> float:
        return self.target.shown(self._centre)

    @property
    def std_error(self) -> float:
        """Of the reported value, by the delta method."""
        spread = self.fit.std_error(self.target.measure(self.fit.theta)[1])
        if not np.isfinite(self.estimate + spread):
            return np.nan
        above, below = (self.target.shown(self._centre + side * _DELTA_SHIFT * spread) for side in (1, -1))
        return abs(above - below) / (2 * _DELTA_SHIFT)

    def interval(self, level: float) -> tuple[float, float]:
        """The reported values whose deviance is below the chi-squared quantile."""
        if not self.fit.usable:
            return np.nan, np.nan
        lower, upper = sorted(self.target.shown(self._end(side, critical_root(level))) for side in (-1, 1))
        return lower, upper

    def drops(self, values: Array) -> Array:
        """The profile log-likelihood less its maximum, at values on the target's own scale."""
        drops = np.empty(len(values))
        for index in np.argsort(np.abs(values - self._centre)):
            point = self._at(values[index], _DRAWN_GAIN)
            drops[index] = point.log_likelihood - self.fit.log_likelihood if point else np.nan
        return drops

    def curve(self, level: float, count: int = 41) -> tuple[Array, Array]:
        """Reported values and drops, somewhat beyond the interval on each side."""
        ends = [self._end(side, critical_root(level) + _DRAWN_BEYOND, vouch=False) for side in (-1, 1)]
        reach = _FARTHEST_DRAWN * self._spread
        low, high = np.nan_to_num(ends, neginf=self._centre - reach, posinf=self._centre + reach)
        values = np.linspace(low, high, count)
        return np.array([self.target.shown(value) for value in values]), self.drops(values)

    def _end(self, side: int, root: float, vouch: bool = True) -> float:
        """Along the contour, or failing that by Newton's method on the root of the deviance, inside a bracket."""
        limit = self.target.high if side > 0 else self.target.low
        room = side * (limit - self._centre)
        if room <= 0:
            return limit
        if not np.isnan(end := farthest(self.fit, self.target.measure, side, root**2 / 2, limit)):
            return end
        inside, outside, distance = 0.0, np.inf, min(root * self._spread, _FIRST_REACH * room)
        point = None
        for _ in range(_MOST_TRIALS):
            point = self._at(self._centre + side * distance)
            reached = np.sqrt(2 * max(self.fit.log_likelihood - point.log_likelihood, 0)) if point else np.inf
            if reached < root and distance >= room:
                return limit
            inside, outside = (distance, outside) if reached < root else (inside, distance)
            fall = -side * point.slope if point else 0.0
            proposal = distance + (root - reached) * reached / fall if fall > 0 and reached > 0 else np.inf
            if abs(reached - root) < _ROOT_TOLERANCE and np.isfinite(proposal):
                distance = min(proposal, room)
                break
            if outside - inside < _NARROWEST_BRACKET * self._spread:
                break
            if not inside < proposal < outside:
                proposal = (inside + outside) / 2
            distance = min(proposal, _LONGEST_STRIDE * distance, room)
        else:
            if np.isinf(outside):
                return limit
        if vouch and not (point and point.converged):
            self.reliable = False
        return self._centre + side * distance

    def _at(self, value: float, least_gain: float = CONVERGED_GAIN) -> _Point | None:
        """Walk towards `value` from the nearest solved point, in shorter steps where a start leaves the support."""
        goal = value
        for _ in range(_MOST_HALVINGS):
            near, *others = sorted(self._points, key=lambda point: abs(point.value - goal))
            if near.value == value:
                return near
            tangent = (others[0].rest - near.rest) / (others[0].value - near.value) if others else self._tangent
            point = self._solve(goal, near.rest + tangent * (goal - near.value), near, least_gain)
            point = point or self._solve(goal, near.rest, near, least_gain)
            if point is None:
                goal = (goal + near.value) / 2
                if goal == near.value:
                    break
                continue
            self._points.append(point)
            if goal == value:
                return point
            goal = value
        return None

    def _solve(self, value: float, start: Array, near: _Point, least_gain: float) -> _Point | None:
        model, target, index = self.fit.model, self.target, self.target.index
        slopes: dict[bytes, float] = {}

        def objective(rest: Array) -> tuple[float, Array]:
            theta = self.fit.theta.copy()
            theta[self._rest] = rest
            theta[index] = target.solve(value, theta)
            if not model.box[1, index] <= theta[index] <= model.box[2, index]:
                return -np.inf, rest
            log_likelihood, gradient = model.objective(theta)
            tilt = target.measure(theta)[1]
            # At the constrained maximum this multiplier is the slope of the profile.
            slope = slopes[rest.tobytes()] = gradient[index] / tilt[index]
            return log_likelihood, (gradient - slope * tilt)[self._rest]

        box = model.box[:, self._rest]
        close = abs(value - near.value) < self._spread
        information = near.information if close else None
        reached = newton_maximum(objective, inside_box(start, box), box, information, self._patience, least_gain)
        if not np.isfinite(reached.value):
            return None
        # Where fits keep failing the likelihood is irregular, and more steps would only cost time.
        self._patience = self._patience if reached.converged else max(self._patience * 2 // 3, _LEAST_PATIENCE)
        slope = slopes[reached.theta.tobytes()]
        # So near the reached, what the last step would give is known without taking it.
        rest, log_likelihood = inside_box(reached.theta + reached.step, box), reached.value + reached.gain / 2
        return _Point(value, rest, log_likelihood, slope, reached.converged, reached.information)
