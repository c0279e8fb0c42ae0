"""The GEV likelihood with trends and right censoring.

Ages are centred and divided by their spread, and the covariate likewise, so that the fitter always meets
parameters of about one. `Gev` turns them back into the data's units.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.distributions import SHAPE, bent_exp, bent_log
from lifespanlab.engine.inference.fitting import Fit, Model, Parameter, maximise
from lifespanlab.engine.inference.profile import Target, endpoint_from

_LOCATION_NAMES = ("location", "slope", "curvature")


@dataclass(frozen=True)
class Form:
    """`degree` is that of the location's polynomial; `scale_link` is blank, "log" or "identity"."""

    degree: int = 0
    scale_link: str = ""
    gumbel: bool = False


class Gev:
    """Parameters are the location's coefficients, the scale's one or two, and the shape."""

    def __init__(self, form: Form, ages: Array, censored: Array, covariate: Array) -> None:
        self.form, self.ages, self.censored, self.covariate = form, ages, censored, covariate
        self._middle, self._width = float(covariate.mean()), float(covariate.std()) or 1.0
        self._design = self._powers(covariate)
        self.centre = float(ages.mean())
        centred = ages - self.centre
        self._trend = np.linalg.lstsq(self._design.T, centred, rcond=None)[0] if form.degree else np.zeros(1)
        residuals = np.sort(centred - self._trend @ self._design)
        self._quartiles = residuals[[len(ages) // 4, len(ages) // 2, 3 * len(ages) // 4]]
        self._residuals = residuals
        self.unit = float((self._quartiles[2] - self._quartiles[0]) / 1.57 or residuals.std() or 1.0)
        self._x = centred / self.unit
        self._count = form.degree + 1
        self._dead = 1.0 - censored
        self._any_censored = bool(censored.any())
        self._constant = -self._dead.sum() * np.log(self.unit)

    def _powers(self, covariate: Array) -> Array:
        return ((covariate - self._middle) / self._width) ** np.arange(self.form.degree + 1)[:, None]

    def _scale(self, theta: Array, powers: Array) -> Array:
        if not self.form.scale_link:
            return theta[self._count]
        line = theta[self._count : -1] @ powers[:2]
        return np.exp(line) if self.form.scale_link == "log" else line

    def objective(self, theta: Array) -> tuple[float, Array]:
        shape, scale = theta[-1], self._scale(theta, self._design)
        z = (self._x - theta[: self._count] @ self._design) / scale
        if self._any_censored and shape > 0:
            # Someone alive below the lower end of the support is simply certain to be.
            z = np.where(self.censored, np.maximum(z, (1e-9 - 1) / shape), z)
        gumbel, by_shape = bent_log(shape, z)
        intensity = np.exp(-gumbel)
        terms = -np.log(scale) - (1 + shape) * gumbel - intensity
        by_gumbel = intensity - (1 + shape)
        if self._any_censored:
            alive = np.minimum(intensity[self.censored], 500)
            terms[self.censored] = np.log(-np.expm1(-alive))
            by_gumbel[self.censored] = -alive / np.expm1(alive)
        by_location = -by_gumbel / (scale * (1 + shape * z))
        by_scale = by_location * z - self._dead / scale
        gradient = np.empty(len(theta))
        gradient[: self._count] = self._design @ by_location
        if self.form.scale_link:
            gradient[self._count : -1] = self._design[:2] @ (by_scale * (scale if self.form.scale_link == "log" else 1))
        else:
            gradient[-2] = by_scale.sum()
        gradient[-1] = by_gumbel @ by_shape - self._dead @ gumbel
        return terms.sum() + self._constant, gradient

    def _start(self, offset: float, scale: float, shape: float) -> Array:
        location = self._trend / self.unit
        location[0] += offset
        scales = {"": [scale], "log": [np.log(scale), 0], "identity": [scale, 0]}[self.form.scale_link]
        return np.array([*location, *scales, shape])

    def _starts(self) -> tuple[Array, ...]:
        """Hosking's L-moment estimates; Gumbel by quartiles; and a Gumbel so wide that it holds every age."""
        ordered, count = self._residuals / self.unit, len(self._residuals)
        rank = np.arange(count) / (count - 1)
        first, second = ordered @ rank / count, ordered @ (rank * (np.arange(count) - 1) / (count - 2)) / count
        mean = ordered.mean()
        spread = max(2 * first - mean, 1e-9)
        ratio = spread / max(3 * second - mean, 1e-9) - np.log(2) / np.log(3)
        shape = float(np.clip(-7.859 * ratio - 2.9554 * ratio**2, -0.45, 0.7))
        scale = spread / np.log(2) * (1 - 0.9 * shape)
        wide = max(ordered.std(), -ordered[0] / 4, 1e-3)
        median = self._quartiles[1] / self.unit
        return (
            self._start(median - 0.367 * scale, scale, shape),
            self._start(median - 0.367, 1.0, 0.0),
            self._start(mean - 0.5 * wide, wide, 0.0),
        )

    @cached_property
    def model(self) -> Model:
        lowest = -np.inf if self.form.scale_link == "log" else 1e-6
        parameters = [Parameter(name, 0.5) for name in _LOCATION_NAMES[: self._count]]
        parameters += [Parameter("scale", 0.3, lowest), *[Parameter("scale_slope", 0.2)] * bool(self.form.scale_link)]
        return Model((*parameters, SHAPE), self.objective, self._starts(), len(self.ages))

    def fit(self, start: Array | None = None) -> Fit:
        fit = maximise(self.model, start, {"shape": 0.0} if self.form.gumbel else None)
        return fit if not fit.on_bound.any() else Fit(fit.model, fit.theta, fit.log_likelihood, False, fit.free)

    def location(self, theta: Array, covariate: Array) -> Array:
        return self.centre + self.unit * (theta[..., : self._count] @ self._powers(covariate))

    def scale(self, theta: Array, covariate: Array) -> Array:
        return self.unit * self._scale(theta, self._powers(covariate)) * np.ones(len(covariate))

    def gumbel_residuals(self, theta: Array, ages: Array, covariate: Array) -> Array:
        """Ages on the standard Gumbel scale; infinite outside the support."""
        z = (ages - self.location(theta, covariate)) / self.scale(theta, covariate)
        with np.errstate(all="ignore"):
            return np.where(1 + theta[-1] * z > 0, bent_log(theta[-1], z)[0], np.copysign(np.inf, z))

    def exceedance(self, theta: Array, ages: Array | float, covariate: Array) -> Array:
        residuals = self.gumbel_residuals(theta, np.asarray(ages), covariate)
        return -np.expm1(-np.exp(-np.maximum(residuals, -50)))

    def from_gumbel(self, theta: Array, residuals: Array, covariate: Array) -> Array:
        return self.location(theta, covariate) + self.scale(theta, covariate) * bent_exp(theta[-1], residuals)[0]

    def coefficient(self, name: str) -> Target:
        """A parameter in the data's units, with the covariate starting from zero."""
        index, shift, width = self.model.index(name), -self._middle / self._width, self._width
        weights = np.zeros(len(self.model.parameters))
        if name in _LOCATION_NAMES:
            rows = [[1, shift, shift**2], [0, 1 / width, 2 * shift / width], [0, 0, 1 / width**2]]
            weights[: self._count] = rows[index][: self._count]
        elif name == "scale" and self.form.scale_link:
            weights[index : index + 2] = 1, shift
        else:
            weights[index] = 1 / width if name == "scale_slope" else 1

        def shown(value: float) -> float:
            if name == "shape" or (name == "scale_slope" and self.form.scale_link == "log"):
                return value
            if name == "scale" and self.form.scale_link == "log":
                return self.unit * np.exp(value)
            return self.unit * value + self.centre * (name == "location")

        def solve(value: float, theta: Array) -> float:
            return theta[index] + (value - weights @ theta) / weights[index]

        low, high = self.model.box[1:, index] if weights[index] == 1 else (-np.inf, np.inf)
        low = low + 1e-3 if name == "shape" else low
        return Target(index, lambda theta: (float(weights @ theta), weights), solve, low, high, shown)

    def endpoint(self) -> Target:
        """For a model with constant scale; with a trend, that of the last year."""
        powers = self._powers(self.covariate.max(keepdims=True))[:, 0]
        origin = float(self._trend @ powers) / self.unit

        def measure(theta: Array) -> tuple[float, Array]:
            scale, shape = theta[-2:]
            divisor = shape * (theta[:-2] @ powers - origin) - scale
            return shape / divisor, np.array([*(-(shape**2) * powers), shape, -scale]) / divisor**2

        def solve(value: float, theta: Array) -> float:
            return value * theta[-2] / (value * (theta[:-2] @ powers - origin) - 1)

        highest = np.inf if self.form.degree else (1 - 1e-7) / self._x.max()
        shown = endpoint_from(self.centre + self.unit * origin, self.unit)
        return Target(self._count + 1, measure, solve, 0.0, highest, shown)

    def return_level(self, period: float, covariate: float) -> Target:
        """For a model with constant scale. Solving for the scale keeps far levels well conditioned."""
        powers, residual = self._powers(np.array([covariate]))[:, 0], np.array([gumbel_quantile(1 - 1 / period)])

        def measure(theta: Array) -> tuple[float, Array]:
            (reach,), (by_shape,) = bent_exp(theta[-1], residual)
            return theta[:-2] @ powers + theta[-2] * reach, np.array([*powers, reach, theta[-2] * by_shape])

        def solve(value: float, theta: Array) -> float:
            return (value - theta[:-2] @ powers) / bent_exp(theta[-1], residual)[0][0]

        return Target(self._count, measure, solve, shown=lambda value: self.centre + self.unit * value)


def gumbel_quantile(probability: Array | float) -> Array:
    return -np.log(-np.log(probability))
