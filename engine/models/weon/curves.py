"""Weon's (2004, section 3) curve, fitted to every year of a life table at once.

    S(t) = exp(−H(t)),    H(t) = (t / α)^β(t),    μ(t) = H(t) (β(t) / t + log(t / α) β′(t)).

t is age, S survival from birth and μ the hazard. The characteristic life α is the age at which S = 1/e. The shape is
read off the table as β = log(−log S) / log(t / α), and above α a quadratic β0 + β1 t + β2 t² is fitted to it by least
squares. ω is the first age above α at which that curve's hazard is zero.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from lifespanlab.engine.datasets.life_tables import LifeTable
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.progress import checkpoint

_CHARACTERISTIC = np.exp(-1)
FEWEST_AGES = 3
# Missing ages are harmless once fewer than this share of births survive.
_EXTINCT = 1e-3
_OLD_ENOUGH = 100
ADULT_AGE = 30
_FARTHEST = 1e5
# Far past its data a rising quadratic would overflow H. At this shape nobody is left anyway.
_LARGEST_SHAPE = 100


class NoOmega(IntEnum):
    """Why a year has no ω. The first that applies is given, and zero means that it has one."""

    NO_BIRTHS, INCOMPLETE, NO_ALPHA, TOO_FEW_AGES, NO_ROOT = range(1, 6)


@dataclass(frozen=True, eq=False)
class Polynomials:
    """One polynomial in age for each year: `coefficients[power, year]`, fitted where `used[year, age]`."""

    coefficients: Array
    r_squared: Array
    used: Array

    def at(self, ages: Array, rows: Array | slice = slice(None)) -> Array:
        return np.polynomial.polynomial.polyval(ages, self.coefficients[:, rows, None], tensor=False)

    def slope_at(self, ages: Array, rows: Array | slice = slice(None)) -> Array:
        derivative = np.polynomial.polynomial.polyder(self.coefficients)
        return np.polynomial.polynomial.polyval(ages, derivative[:, rows, None], tensor=False)

    def cumulative_hazard(self, alpha: Array, ages: Array, rows: Array | slice = slice(None)) -> Array:
        """H, with this polynomial as β."""
        return (ages / alpha[rows, None]) ** np.minimum(self.at(ages, rows), _LARGEST_SHAPE)

    def log_hazard(self, alpha: Array, ages: Array, rows: Array | slice = slice(None)) -> Array:
        """log μ, with this polynomial as β. NaN where the hazard is negative."""
        logs, shape = np.log(ages / alpha[rows, None]), self.at(ages, rows)
        with np.errstate(invalid="ignore", divide="ignore"):
            return shape * logs + np.log(shape / ages + logs * self.slope_at(ages, rows))


def least_squares(ages: Array, observed: Array, weights: Array, degree: int) -> Polynomials:
    """A polynomial for each year, by the normal equations in decades from the middle age. `weights` may be a mask."""
    used = weights > 0
    centre = float(ages[used.any(axis=0)].mean()) if used.any() else 0.0
    powers = ((ages - centre) / 10) ** np.arange(2 * degree + 1)[:, None]
    values = np.where(used, observed, 0)
    weighted, enough = weights * values, used.sum(axis=1) >= FEWEST_AGES
    normal = (weights @ powers.T)[:, np.add.outer(np.arange(degree + 1), np.arange(degree + 1))]
    normal[~enough] = np.eye(degree + 1)
    moments = weighted @ powers[: degree + 1].T
    local = np.linalg.solve(normal, moments[..., None])[..., 0]
    local[~enough] = np.nan
    squares = np.einsum("ij,ij->i", weighted, values)
    with np.errstate(invalid="ignore", divide="ignore"):
        about_fit = squares - (local * moments).sum(axis=1)
        about_mean = squares - moments[:, 0] ** 2 / normal[:, 0, 0]
        r_squared = 1 - about_fit / about_mean
    to_age = np.array([[1, -centre / 10, centre**2 / 100], [0, 0.1, -centre / 50], [0, 0, 0.01]])
    return Polynomials(to_age[: degree + 1, : degree + 1] @ local.T, np.minimum(r_squared, 1), used)


@dataclass(frozen=True, eq=False)
class Curves:
    """Arrays have one entry for each of the table's years. `shapes[year, age]` is β, and `upper` its quadratic."""

    table: LifeTable
    gap: float
    top_age: float
    alpha: Array
    shapes: Array
    upper: Polynomials
    omega: Array
    no_omega: Array

    @cached_property
    def lower(self) -> Polynomials:
        """The straight line through adult ages below α."""
        ages = self.table.ages
        used = np.isfinite(self.shapes) & (ages >= ADULT_AGE) & (ages < self.alpha[:, None] - self.gap)
        return least_squares(ages, self.shapes, used, 1)

    @property
    def fitted(self) -> Array:
        """Which years have a quadratic, whether or not it gives an ω."""
        return np.isfinite(self.upper.coefficients[0])

    @property
    def exact(self) -> Array:
        """Which years have so few ages that a quadratic passes through them whatever the truth."""
        return self.upper.used.sum(axis=1) == FEWEST_AGES

    @property
    def last_age(self) -> float:
        """The lowest age at which a table with an ω ends."""
        closed = np.isin(self.table.years, list(self.table.closed_years))
        ends = np.where(closed, read_shapes(self.table)[2], self.table.ages[-1])
        return float(ends[np.isfinite(self.omega)].min(initial=np.inf))

    @property
    def vertex(self) -> Array:
        """Where the quadratic has its maximum, if it has one."""
        _, linear, quadratic = self.upper.coefficients
        return -linear / (2 * np.where(quadratic < 0, quadratic, np.nan))

    @cached_property
    def plateau(self) -> Array:
        """Where the hazard peaks between α and ω, found on ever finer grids."""
        low, high = self.alpha, self.omega
        for _ in range(5):
            ages = np.linspace(low, high, 21, axis=1)
            peak = np.nan_to_num(self.upper.log_hazard(self.alpha, ages), nan=-np.inf).argmax(axis=1)
            low, high = (ages[np.arange(len(ages)), np.clip(peak + side, 0, 20)] for side in (-1, 1))
        return np.where(low > self.alpha, (low + high) / 2, np.nan)


def characteristic_life(ages: Array, survivors: Array) -> Array:
    """α, by linear interpolation of the survivors."""
    after = np.argmax(survivors <= _CHARACTERISTIC, axis=1)
    rows = np.arange(len(survivors))
    # A table may skip ages that others in the file have, so look back to the last one it has.
    before = np.maximum.accumulate(np.where(np.isnan(survivors), 0, np.arange(len(ages))), axis=1)[rows, after - 1]
    above, below = survivors[rows, before], survivors[rows, after]
    with np.errstate(invalid="ignore", divide="ignore"):
        alpha = ages[before] + (above - _CHARACTERISTIC) / (above - below) * (ages[after] - ages[before])
    return np.where(after > 0, alpha, np.nan)


def first_zero_hazard(alpha: Array, coefficients: Array) -> Array:
    """The first root above α of β(t) + t log(t / α) β'(t), which has the hazard's sign, by false position."""
    constant, linear, quadratic = coefficients

    def sign(t: Array) -> Array:
        return constant + t * (linear + t * quadratic) + t * np.log(t / alpha) * (linear + 2 * t * quadratic)

    with np.errstate(invalid="ignore", divide="ignore"):
        vertex = -linear / (2 * quadratic)
        # A falling parabola has one root, before β itself is zero. A rising one can have any only before its vertex.
        beta_zero = vertex + np.sqrt(vertex**2 - constant / quadratic)
        end = np.minimum(np.where(quadratic < 0, beta_zero, vertex), _FARTHEST)
        grid = alpha + (end - alpha) * np.linspace(0, 1, 33)[:, None] ** 2
        values = sign(grid)
        after, years = np.argmax(values <= 0, axis=0), np.arange(len(alpha))
        low, high = grid[after - 1, years], grid[after, years]
        at_low, at_high = values[after - 1, years], values[after, years]
        for _ in range(7):
            root = low + (high - low) * at_low / (at_low - at_high)
            value = sign(root)
            above = value > 0
            low, at_low = np.where(above, root, low), np.where(above, value, at_low)
            high, at_high = np.where(above, high, root), np.where(above, at_high, value)
    return np.where((after > 0) & (end > alpha), root, np.nan)


@derived(of="table", keep=1)
def read_shapes(table: LifeTable) -> tuple[Array, Array, Array]:
    """α, β at every age, and the last age given, for each year."""
    ages, survivors = table.ages, table.survivors
    alpha = np.where(ages[0] == 0, characteristic_life(ages, survivors), np.nan)
    with np.errstate(invalid="ignore", divide="ignore"):
        shapes = np.log(-np.log(survivors)) / (np.log(ages) - np.log(alpha)[:, None])
    shapes[~np.isfinite(shapes) | (ages == 0)] = np.nan
    return alpha, shapes, np.max(np.where(np.isnan(survivors), 0, ages), axis=1)


@derived(of="table", keep=10)
def fit_curves(table: LifeTable, gap: float, top_age: int | None) -> Curves:
    """The quadratic is fitted to the ages above α + `gap`, since β is singular at α, and up to `top_age`."""
    checkpoint()
    ages, survivors = table.ages, table.survivors
    alpha, shapes, last = read_shapes(table)
    wanted = ages <= (top_age or np.inf)
    # Where years end at different ages, reaching 100 is enough; a cohort must be followed to its end.
    enough = ages[wanted].max() if table.cohort else min(ages[wanted].max(), _OLD_ENOUGH)
    incomplete = (last < enough) & ~np.isin(table.years, list(table.closed_years))
    incomplete[incomplete] = ~(np.fmin.reduce(survivors[incomplete], axis=1) <= _EXTINCT)
    used = np.isfinite(shapes) & (ages > alpha[:, None] + gap) & wanted & ~incomplete[:, None]
    upper = least_squares(ages, shapes, used, 2)
    omega = first_zero_hazard(alpha, upper.coefficients)
    no_births = np.isnan(survivors[:, 0]) | (ages[0] > 0)
    causes = [no_births, incomplete, np.isnan(alpha), used.sum(axis=1) < FEWEST_AGES, np.isnan(omega)]
    return Curves(table, gap, top_age or np.inf, alpha, shapes, upper, omega, np.select(causes, list(NoOmega)))
