"""What a fitted GEV says, in the data's units. Unless a size is given, it speaks of a block of size 1.

`theta` holds the standardised parameters of `GevLikelihood`. With a trend in the covariate t (Musonere, section 2.4),
location = intercept + slope t + curvature t², and the scale or its logarithm may be linear in t.
"""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.box_cox import box_cox_of_exp, log_inverse_box_cox
from lifespanlab.engine.inference.fitting import Fit
from lifespanlab.engine.inference.profile import Target, endpoint_from
from lifespanlab.engine.models.extremes.gev_likelihood import LOCATION_NAMES, GevForm, GevLikelihood

FORMS = {
    "gev": GevForm(),
    "gumbel": GevForm(gumbel=True),
    "trend": GevForm(1),
    "quadratic": GevForm(2),
    "trend_log_scale": GevForm(1, "log"),
    "trend_scale": GevForm(1, "identity"),
}
# Below this residual an age is passed for certain, and the exponential of it would overflow.
_LOWEST_RESIDUAL = -50
# Profiles stop this far short of a shape of -1, and of an endpoint at the highest age, where the likelihood fails.
_SHAPE_MARGIN, _ENDPOINT_MARGIN = 1e-3, 1e-7


def gumbel_quantile(probability: Array | float) -> Array:
    """g = −log(−log p), the inverse of the standard Gumbel distribution function."""
    return -np.log(-np.log(probability))


class Gev(GevLikelihood):
    def location(self, theta: Array, covariate: Array) -> Array:
        return self.centre + self.unit * (theta[..., : self._locations] @ self._powers(covariate))

    def scale(self, theta: Array, covariate: Array) -> Array:
        return self.unit * self._scale(theta, self._powers(covariate)) * np.ones(len(covariate))

    def gumbel_residuals(self, theta: Array, ages: Array, covariate: Array, sizes: Array | float = 1.0) -> Array:
        """Ages on the standard Gumbel scale; infinite outside the support. `theta` may have rows of draws."""
        shape = theta[..., -1:]
        z = (ages - self.location(theta, covariate)) / self.scale(theta, covariate)
        with np.errstate(all="ignore"):
            gumbel = np.where(1 + shape * z > 0, log_inverse_box_cox(shape, z)[0], np.copysign(np.inf, z))
        return gumbel - np.log(sizes)

    def exceedance(self, theta: Array, ages: Array | float, covariate: Array) -> Array:
        """1 − G(age), the chance that the maximum passes an age."""
        residuals = self.gumbel_residuals(theta, np.asarray(ages), covariate)
        intensity = np.exp(-np.maximum(residuals, _LOWEST_RESIDUAL))
        return -np.expm1(-intensity)

    def from_gumbel(self, theta: Array, residuals: Array, covariate: Array) -> Array:
        """The age location + scale z at a Gumbel residual g, where z = (exp(shape g) − 1) / shape."""
        z = box_cox_of_exp(theta[-1], residuals)[0]
        return self.location(theta, covariate) + self.scale(theta, covariate) * z

    def coefficient(self, name: str) -> Target:
        """A parameter in the data's units, with the covariate starting from zero."""
        index, factors = self.model.index(name), self._factors(name)

        def measure(theta: Array) -> tuple[float, Array]:
            return float(factors @ theta), factors

        def solve(value: float, theta: Array) -> float:
            return theta[index] + (value - factors @ theta) / factors[index]

        def shown(value: float) -> float:
            if name == "shape":
                return value
            if name == "location":
                return self.centre + self.unit * value
            if self.form.scale_link == "log" and name == "scale":
                return self.unit * np.exp(value)
            if self.form.scale_link == "log" and name == "scale_slope":
                return value
            return self.unit * value

        low, high = self.model.box[1:, index] if factors[index] == 1 else (-np.inf, np.inf)
        return Target(index, measure, solve, low + _SHAPE_MARGIN if name == "shape" else low, high, shown)

    def _factors(self, name: str) -> Array:
        """The fit is a + b t + c t² in t = start + step × covariate. These turn it into one power's coefficient."""
        start, step = -self._middle / self._width, 1 / self._width
        index, factors = self.model.index(name), np.zeros(len(self.model.parameters))
        if name in LOCATION_NAMES:
            of_a_b_c = {
                "location": [1, start, start**2],
                "slope": [0, step, 2 * start * step],
                "curvature": [0, 0, step**2],
            }
            factors[: self._locations] = of_a_b_c[name][: self._locations]
        elif name == "scale" and self.form.scale_link:
            factors[index : index + 2] = 1, start
        else:
            factors[index] = step if name == "scale_slope" else 1
        return factors

    def endpoint(self) -> Target:
        """location - scale / shape, for a model with constant scale; with a trend, that of the last year.

        It is profiled as 1 / (endpoint - origin), where the origin is the least-squares fit in that year.
        """
        powers = self._powers(self.covariate.max(keepdims=True))[:, 0]
        origin = float(self._trend @ powers) / self.unit

        def measure(theta: Array) -> tuple[float, Array]:
            location, scale, shape = theta[:-2] @ powers, theta[-2], theta[-1]
            divisor = shape * (location - origin) - scale
            by_location, by_scale, by_shape = -(shape**2), shape, -scale
            return shape / divisor, np.array([*(by_location * powers), by_scale, by_shape]) / divisor**2

        def solve_for_shape(reciprocal: float, theta: Array) -> float:
            location, scale = theta[:-2] @ powers, theta[-2]
            return reciprocal * scale / (reciprocal * (location - origin) - 1)

        oldest = (self.ages.max() - self.centre) / self.unit
        highest = (1 - _ENDPOINT_MARGIN) / oldest if oldest > 0 and not self.form.degree else np.inf
        shown = endpoint_from(self.centre + self.unit * origin, self.unit)
        return Target(self.model.index("shape"), measure, solve_for_shape, 0.0, highest, shown)

    def return_level(self, period: float, covariate: float) -> Target:
        """The age with G = 1 − 1 / period, for a constant scale. Solving for the scale keeps far levels well posed."""
        powers = self._powers(np.array([covariate]))[:, 0]
        residual = np.array([gumbel_quantile(1 - 1 / period)])

        def measure(theta: Array) -> tuple[float, Array]:
            location, scale, shape = theta[:-2] @ powers, theta[-2], theta[-1]
            (z,), (z_by_shape,) = box_cox_of_exp(shape, residual)
            return location + scale * z, np.array([*powers, z, scale * z_by_shape])

        def solve_for_scale(level: float, theta: Array) -> float:
            location, shape = theta[:-2] @ powers, theta[-1]
            (z,), _ = box_cox_of_exp(shape, residual)
            return (level - location) / z

        def shown(level: float) -> float:
            return self.centre + self.unit * level

        return Target(self.model.index("scale"), measure, solve_for_scale, shown=shown)


@dataclass(frozen=True, eq=False)
class FittedGev:
    """The covariate of `gev` is the year less `first_year`."""

    gev: Gev
    fit: Fit
    first_year: float
