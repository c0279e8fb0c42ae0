"""Mortality laws fitted to one year's deaths and exposures by Poisson likelihood."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from lifespanlab.engine.analyses.counts.countries import Country, cells
from lifespanlab.engine.datasets.counts import CountTable
from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.batch import Fits, maximise_batch
from lifespanlab.engine.inference.fitting import Fit, Model, Parameter, maximise
from lifespanlab.engine.inference.hypotheses import RatioTest, ratio_test

# All three are μ = g / (1 + damping × g), with g = level × exp(slope × (age − 80)). Beard's damping is fitted.
DAMPING = {"gompertz": 0.0, "kannisto": 1.0, "beard": None}
LEVEL_AGE = 80
TOP_AGE = 109
FEWEST_AGES = 3
# A slope beyond one a year is a jump between two ages, not a law; no lesser slope needs a more extreme level.
_STEEPEST, _MOST_LOG_LEVEL = 1.0, 50.0
_PARAMETERS = (
    Parameter("level", 1.0, -_MOST_LOG_LEVEL, _MOST_LOG_LEVEL),
    Parameter("slope", 0.05, -_STEEPEST, _STEEPEST),
    Parameter("damping", 1.0, 0, 50, may_vanish=True),
)
_USUAL_SLOPE = 0.1
# Pearson's residuals are far from normal where fewer deaths than this are expected.
_FEWEST_EXPECTED = 5


def shown_level(log_level: float) -> float:
    """An interval that reaches a bound of the fit has no end on that side."""
    return float(np.exp(log_level if abs(log_level) < _MOST_LOG_LEVEL else log_level * np.inf))


def shown_slope(slope: float) -> float:
    return float(slope if abs(slope) < _STEEPEST else slope * np.inf)


def death_rate(theta: Array, ages: Array) -> Array:
    """At exact ages, for one set of parameters or a row of each. The level is fitted as its logarithm."""
    log_level, slope, damping = theta.T[..., None]
    gompertz = np.exp(log_level + slope * (ages - LEVEL_AGE))
    return gompertz / (1 + damping * gompertz)


def log_likelihood(theta: Array, middles: Array, deaths: Array, exposures: Array) -> tuple[Array, Array]:
    """Σ (deaths × log μ − exposure × μ) over the ages, and its gradient."""
    rate = death_rate(theta, middles)
    excess = deaths - exposures * rate
    by_log_level = excess * (1 - theta[..., 2:] * rate)
    gradient = np.stack([by_log_level, by_log_level * (middles - LEVEL_AGE), -excess * rate], axis=-1)
    return np.sum(deaths * np.log(rate) - exposures * rate, axis=-1), gradient.sum(axis=-2)


def _start(middles: Array, deaths: Array, exposures: Array) -> Array:
    """The Gompertz law with the usual slope that gives as many deaths as were seen."""
    level = deaths.sum(axis=-1) / (exposures @ np.exp(_USUAL_SLOPE * (middles - LEVEL_AGE)))
    return np.stack(np.broadcast_arrays(np.log(level), _USUAL_SLOPE, 0.0), axis=-1)


@dataclass(frozen=True, eq=False)
class Rates:
    """The ages with exposure. `missing` are the ages without a number, `unexposed` the deaths without exposure."""

    ages: Array
    deaths: Array
    exposures: Array
    missing: Array
    unexposed: float

    @property
    def middles(self) -> Array:
        return self.ages + 0.5

    @property
    def can_be_fitted(self) -> bool:
        return bool(np.count_nonzero(self.deaths) >= FEWEST_AGES)

    @cached_property
    def model(self) -> Model:
        counts = self.middles, self.deaths, self.exposures

        def objective(theta: Array) -> tuple[float, Array]:
            value, gradient = log_likelihood(theta, *counts)
            return float(value), gradient

        return Model(_PARAMETERS, objective, (_start(*counts),), float(self.deaths.sum()))

    def expected(self, fit: Fit) -> Array:
        return self.exposures * death_rate(fit.theta, self.middles)

    def residuals(self, fit: Fit) -> Array:
        """Deviance residuals, near standard normal if the law holds."""
        expected = self.expected(fit)
        deviances = 2 * (special.xlogy(self.deaths, self.deaths / expected) - self.deaths + expected)
        return np.sign(self.deaths - expected) * np.sqrt(np.maximum(deviances, 0))

    def dispersion(self, fit: Fit) -> float:
        """How many times the Poisson variance the deaths scatter about the law; at least 1."""
        expected = self.expected(fit)
        enough = expected >= _FEWEST_EXPECTED
        degrees = enough.sum() - fit.parameter_count
        pearson = np.sum((self.deaths - expected)[enough] ** 2 / expected[enough])
        return max(float(pearson / degrees), 1.0) if degrees > 0 else 1.0


def _ages(deaths: CountTable, exposures: CountTable, from_age: int) -> Array:
    """The open group has no middle age, so it is never fitted."""
    return np.arange(from_age, min(TOP_AGE + 1, deaths.ages[-1], exposures.ages[-1]), dtype=int)


@lru_cache(maxsize=128)
def rates_in(deaths: CountTable, exposures: CountTable, sex: str, year: int, from_age: int) -> Rates:
    ages = _ages(deaths, exposures, from_age)
    died, lived = (cells(table, sex, np.array(year), ages) for table in (deaths, exposures))
    known = np.isfinite(died + lived)
    used = known & (lived > 0)
    return Rates(ages[used], died[used], lived[used], ages[~known], float(died[known & ~used].sum()))


@lru_cache(maxsize=384)
def fit_law(rates: Rates, law: str) -> Fit:
    damping = DAMPING[law]
    if damping is None:
        return maximise(rates.model, fit_law(rates, "gompertz").theta)
    return maximise(rates.model, fixed={"damping": damping})


def is_rising(rates: Rates) -> bool:
    """Whether Gompertz's slope is significantly above zero; only then can the rise be said to slow."""
    gompertz = fit_law(rates, "gompertz")
    flat = maximise(rates.model, fixed={"slope": 0.0, "damping": 0.0})
    return gompertz["slope"] > 0 and ratio_test(flat, gompertz).rejects


def slowing_test(rates: Rates) -> RatioTest:
    """Gompertz against Beard. The statistic is divided by the dispersion, so that rough data do not pass for a bend."""
    beard = fit_law(rates, "beard")
    test = ratio_test(fit_law(rates, "gompertz"), beard, on_boundary=True)
    return replace(test, statistic=test.statistic / rates.dispersion(beard))


@lru_cache(maxsize=4)
def fit_every_year(country: Country, exposures: CountTable, sex: str, from_age: int) -> tuple[Array, Fits, Fits]:
    """The chosen years that can be fitted, with their Gompertz and Kannisto laws."""
    ages = _ages(country.deaths, exposures, from_age)
    died, lived = (cells(table, sex, country.years[:, None], ages) for table in (country.deaths, exposures))
    # An age with no deaths and no exposure adds nothing to the likelihood.
    died, lived = np.where(np.isfinite(died) & (lived > 0), [died, lived], 0)
    enough = np.count_nonzero(died, axis=1) >= FEWEST_AGES
    died, lived, middles = died[enough], lived[enough], ages + 0.5

    def objective(theta: Array, rows: Array) -> tuple[Array, Array]:
        return log_likelihood(theta, middles, died[rows], lived[rows])

    starts = _start(middles, died, lived)
    gompertz, kannisto = (maximise_batch(objective, _PARAMETERS, starts, {"damping": each}) for each in (0.0, 1.0))
    return country.years[enough], gompertz, kannisto
