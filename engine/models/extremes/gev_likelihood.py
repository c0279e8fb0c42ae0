"""The likelihood of the generalised extreme value (GEV) law: Musonere (2020), sections 2.1, 2.4 and 2.5.

The highest age of a block has the distribution function G, with

    z = (age − location) / scale,    g = log(1 + shape z) / shape,    intensity = size exp(−g),    G = exp(−intensity).

g is the age on the Gumbel scale, and the intensity is the expected number of deaths above that age. `size` is that of
the block, and is 1 in the thesis. A death adds log(size / scale) − (1 + shape) g − intensity to the log-likelihood, a
death between two ages log(G(upper) − G(lower)), and a living person log(1 − G).

Ages and the covariate are standardised, so that the fitter always meets parameters of about one.
"""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.box_cox import log_inverse_box_cox
from lifespanlab.engine.inference.fitting import Fit, Model, Parameter, maximise
from lifespanlab.engine.models.laws.catalogue import SHAPE

LOCATION_NAMES = ("location", "slope", "curvature")
# An end of an interval outside the support is moved to where 1 + shape z is this: the same probability, and finite.
_JUST_INSIDE = 1e-9
# exp(-500) is zero to every purpose, and exp(500) does not overflow.
_CERTAIN = 500.0
_ENOUGH_TO_START = 2000
# Of the standard Gumbel law.
_GUMBEL_MEDIAN = 0.367
_GUMBEL_QUARTILE_RANGE = 1.57
# Hosking's approximation holds between these shapes, and a start outside them seldom lies in the support.
_SHAPES = -0.45, 0.7
# The wide start keeps the lowest age within this many scales, where the Gumbel density has not yet vanished.
_SCALES_BELOW = 4
_TINY = 1e-9


@dataclass(frozen=True)
class GevForm:
    """`degree` is that of the location's polynomial; `scale_link` is blank, "log" or "identity"."""

    degree: int = 0
    scale_link: str = ""
    gumbel: bool = False


class GevLikelihood:
    """Parameters are the location's coefficients, the scale's one or two, and the shape.

    A `censored` person is alive at their age. Any other died within `widths` years after it, at once by default.
    Each row stands for `weights` people, and is the maximum of a block of the relative size in `sizes`.
    """

    def __init__(
        self,
        form: GevForm,
        ages: Array,
        censored: Array,
        covariate: Array,
        widths: Array | None = None,
        weights: Array | None = None,
        sizes: Array | None = None,
    ) -> None:
        self.form, self.ages, self.censored, self.covariate = form, ages, censored, covariate
        self.widths = np.zeros(len(ages)) if widths is None else widths
        self.weights = np.ones(len(ages)) if weights is None else weights
        self.sizes = np.ones(len(ages)) if sizes is None else sizes
        self._locations = form.degree + 1
        self._middle, self._width = float(covariate.mean()), float(covariate.std()) or 1.0
        self._standardise()
        self._lay_out()

    def without(self, row: int) -> Self:
        """With one person fewer in that row. The units and starts stay, so that the whole sample's fit is near."""
        fewer, weights = copy(self), self.weights.copy()
        weights[row] -= 1
        columns = self.ages, self.censored, self.covariate, self.widths, weights, self.sizes
        fewer.ages, fewer.censored, fewer.covariate, fewer.widths, fewer.weights, fewer.sizes = (
            column[weights > 0] for column in columns
        )
        fewer._lay_out()
        fewer.model = replace(self.model, objective=fewer.objective, size=self.model.size - 1)
        return fewer

    def _lay_out(self) -> None:
        ages, censored = self.ages, self.censored
        # The likelihood is evaluated at each row's age, and then at the upper end of each interval.
        self._intervals = np.flatnonzero(~censored & (self.widths > 0))
        self._inexact = np.concatenate([self._intervals, np.flatnonzero(censored)])
        rows = np.concatenate([np.arange(len(ages)), self._intervals])
        ends = np.concatenate([ages, (ages + self.widths)[self._intervals]])
        self._x = (ends - self.centre) / self.unit
        self._design, self._size = self._powers(self.covariate[rows]), self.sizes[rows]
        self._exact = np.zeros(len(rows))
        self._exact[: len(ages)] = self.weights
        self._exact[self._inexact] = 0
        self._constant = self._exact @ np.log(self._size / self.unit)

    def _standardise(self) -> None:
        """The centre, a least-squares trend, and as the unit the scale of a Gumbel law with the same quartiles."""
        ages, covariate = self.ages + self.widths / 2, self.covariate
        if (self.weights != 1).any():
            rows, through = evenly_drawn(self.weights, _ENOUGH_TO_START)
            ages, covariate = self.ages[rows] + through * self.widths[rows], covariate[rows]
        self.centre = float(ages.mean())
        centred, powers = ages - self.centre, self._powers(covariate)
        self._trend = np.linalg.lstsq(powers.T, centred, rcond=None)[0] if self.form.degree else np.zeros(1)
        self._residuals = np.sort(centred - self._trend @ powers)
        quartile_range = self._residuals[3 * len(ages) // 4] - self._residuals[len(ages) // 4]
        self.unit = float(quartile_range / _GUMBEL_QUARTILE_RANGE or self._residuals.std() or 1.0)

    def _powers(self, covariate: Array) -> Array:
        """Rows of 1, t and t², as far as the degree goes."""
        t = (covariate - self._middle) / self._width
        return t ** np.arange(self._locations)[:, None]

    def _scale(self, theta: Array, powers: Array) -> Array:
        if not self.form.scale_link:
            return theta[..., self._locations, None]
        line = theta[..., self._locations : -1] @ powers[:2]
        return np.exp(line) if self.form.scale_link == "log" else line

    def objective(self, theta: Array) -> tuple[float, Array]:
        """The log-likelihood and its gradient. `by_x` is the derivative of each term with respect to x."""
        location = theta[: self._locations] @ self._design
        scale, shape = self._scale(theta, self._design), theta[-1]
        z = (self._x - location) / scale
        if len(self._inexact):
            self._move_inside(z, shape)
        gumbel, gumbel_by_shape = log_inverse_box_cox(shape, z)
        intensity = self._size * np.exp(-gumbel)
        if len(self._inexact):
            intensity[self._inexact] = np.minimum(intensity[self._inexact], _CERTAIN)
        log_density = -np.log(scale) - (1 + shape) * gumbel - intensity
        value = self._exact @ log_density + self._constant
        by_gumbel = self._exact * (intensity - (1 + shape))
        if len(self._inexact):
            value += self._add_intervals(intensity, by_gumbel)
        by_location = -by_gumbel / (scale * (1 + shape * z))
        by_scale = by_location * z - self._exact / scale
        gradient = np.empty(len(theta))
        gradient[: self._locations] = self._design @ by_location
        if self.form.scale_link:
            by_line = by_scale * scale if self.form.scale_link == "log" else by_scale
            gradient[self._locations : -1] = self._design[:2] @ by_line
        else:
            gradient[-2] = by_scale.sum()
        gradient[-1] = by_gumbel @ gumbel_by_shape - self._exact @ gumbel
        return value, gradient

    def _move_inside(self, z: Array, shape: float) -> None:
        """An interval may begin below the lowest possible age, and may end above the highest."""
        if shape > 0:
            z[self._inexact] = np.maximum(z[self._inexact], (_JUST_INSIDE - 1) / shape)
        elif shape < 0 and len(self._intervals):
            z[len(self.ages) :] = np.minimum(z[len(self.ages) :], (_JUST_INSIDE - 1) / shape)

    def _add_intervals(self, intensity: Array, by_gumbel: Array) -> float:
        """The log of exp(-upper) - exp(-lower), from the intensities at the two ends. Fills in its derivatives."""
        weights, count = self.weights[self._inexact], len(self._intervals)
        lower, upper = intensity[self._inexact], np.zeros(len(weights))
        upper[:count] = intensity[len(self.ages) :]
        log_probability = -upper + np.log(-np.expm1(upper - lower))
        by_lower = 1 / np.expm1(lower - upper)
        by_gumbel[self._inexact] = -weights * by_lower * lower
        by_gumbel[len(self.ages) :] = (weights * (1 + by_lower) * upper)[:count]
        return float(weights @ log_probability)

    def _start(self, offset: float, scale: float, shape: float) -> Array:
        location = self._trend / self.unit
        location[0] += offset
        scales = {"": [scale], "log": [np.log(scale), 0], "identity": [scale, 0]}[self.form.scale_link]
        return np.array([*location, *scales, shape])

    @cached_property
    def model(self) -> Model:
        parameters = [Parameter(name, 0.5) for name in LOCATION_NAMES[: self._locations]]
        parameters.append(Parameter("scale", 0.3, -np.inf if self.form.scale_link == "log" else 1e-6))
        if self.form.scale_link:
            parameters.append(Parameter("scale_slope", 0.2))
        starts = tuple(self._start(*point) for point in _starting_points(self._residuals / self.unit))
        return Model((*parameters, SHAPE), self.objective, starts, float(self.weights.sum()))

    def fit(self, start: Array | Fit | None = None) -> Fit:
        """On a bound there is no regular maximum, so that counts as not converged."""
        fit = maximise(self.model, start, {"shape": 0.0} if self.form.gumbel else None)
        return fit if not fit.on_bound.any() else replace(fit, converged=False)


def evenly_drawn(weights: Array, most: int) -> tuple[Array, Array]:
    """Individuals standing for weighted rows: the row of each, and how far through that row it comes, from 0 to 1."""
    ends = np.cumsum(weights)
    count = int(min(max(round(ends[-1]), len(weights)), most))
    positions = (np.arange(count) + 0.5) * ends[-1] / count
    rows = np.searchsorted(ends, positions)
    return rows, 1 - (ends[rows] - positions) / weights[rows]


def _starting_points(ordered: Array) -> list[tuple[float, float, float]]:
    """Location, scale and shape for sorted ages in units of their spread, best first. The last holds every age."""
    median = ordered[len(ordered) // 2]
    scale, shape = _by_l_moments(ordered)
    wide = max(ordered.std(), -ordered[0] / _SCALES_BELOW, 1e-3)
    return [
        (median - _GUMBEL_MEDIAN * scale, scale, shape),
        (median - _GUMBEL_MEDIAN, 1.0, 0.0),
        (ordered.mean() - wide / 2, wide, 0.0),
    ]


def _by_l_moments(ordered: Array) -> tuple[float, float]:
    """The scale and shape of Hosking, Wallis and Wood (1985), from the probability-weighted moments b0, b1 and b2."""
    count, below = len(ordered), np.arange(len(ordered))
    b0 = ordered.mean()
    b1 = ordered @ (below / (count - 1)) / count
    b2 = ordered @ (below * (below - 1) / ((count - 1) * (count - 2))) / count
    l_scale = max(2 * b1 - b0, _TINY)
    c = l_scale / max(3 * b2 - b0, _TINY) - np.log(2) / np.log(3)
    shape = float(np.clip(-7.859 * c - 2.9554 * c**2, *_SHAPES))
    # A straight line in the shape stands in for their ratio of gamma functions.
    return l_scale / np.log(2) * (1 - 0.9 * shape), shape
