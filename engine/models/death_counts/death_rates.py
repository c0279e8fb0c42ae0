"""The laws of Gompertz, Kannisto and Beard, fitted to deaths and exposures (Thatcher, Kannisto and Vaupel, 1998).

The deaths D(x) at age x are Poisson, with mean E(x) μ(x + ½), where E(x) is the exposure and μ the law's hazard.
So the log-likelihood is Σ (D log μ − E μ).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifespanlab.engine.datasets.counts import CountTable
from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.batch import Fits, maximise_batch
from lifespanlab.engine.inference.fitting import Fit, Model, maximise
from lifespanlab.engine.inference.hypotheses import RatioTest, ratio_test
from lifespanlab.engine.models.death_counts.tables import cells
from lifespanlab.engine.models.laws.catalogue import BEARD

LEVEL_AGE = 80
TOP_AGE = 109
FEWEST_AGES = 3
# Gompertz's law is Beard's with a damping of 0, and Kannisto's with one of 1.
_PARAMETERS = BEARD.parameters(mean=1.0)
_USUAL_SLOPE = 0.1
# Pearson's residuals are far from normal where fewer deaths than this are expected.
_FEWEST_EXPECTED = 5


def unbounded_at_limit(name: str, value: float) -> float:
    """An interval that reaches a bound of the fit has no end on that side."""
    limit = next(each.upper for each in _PARAMETERS if each.name == name)
    return float(value if abs(value) < limit else value * np.inf)


def death_rate(theta: Array, ages: Array) -> Array:
    """At exact ages, for one set of parameters or a row of each. The level is fitted as its logarithm."""
    return BEARD.hazard(theta.T[..., None], ages - LEVEL_AGE)


def log_likelihood(theta: Array, middles: Array, deaths: Array, exposures: Array) -> tuple[Array, Array]:
    """With its gradient, for one set of parameters or a row of each."""
    log_rate, gradient = BEARD.log_hazard_with_gradient(theta.T[..., None], middles - LEVEL_AGE)
    expected = exposures * np.exp(log_rate)
    return np.sum(deaths * log_rate - expected, axis=-1), np.sum((deaths - expected) * gradient, axis=-1).T


def _start(middles: Array, deaths: Array, exposures: Array) -> Array:
    """The Gompertz law with the usual slope that gives as many deaths as were seen."""
    level = deaths.sum(axis=-1) / (exposures @ np.exp(_USUAL_SLOPE * (middles - LEVEL_AGE)))
    return np.stack(np.broadcast_arrays(np.log(level), _USUAL_SLOPE, 0.0), axis=-1)


@dataclass(frozen=True, eq=False)
class DeathRates:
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

    @cached_property
    def fits(self) -> dict[str, Fit]:
        gompertz, kannisto = (maximise(self.model, fixed={"damping": each}) for each in (0.0, 1.0))
        return {"gompertz": gompertz, "kannisto": kannisto, "beard": maximise(self.model, gompertz.theta)}

    @property
    def is_rising(self) -> bool:
        """Whether Gompertz's slope is significantly above zero; only then can the rise be said to slow."""
        flat, gompertz = maximise(self.model, fixed={"slope": 0.0, "damping": 0.0}), self.fits["gompertz"]
        return gompertz["slope"] > 0 and ratio_test(flat, gompertz).rejects

    @property
    def slowing_test(self) -> RatioTest:
        """Gompertz against Beard, divided by the dispersion so that rough data do not pass for a bend."""
        test = ratio_test(self.fits["gompertz"], self.fits["beard"], on_boundary=True)
        return replace(test, statistic=test.statistic / self.dispersion(self.fits["beard"]))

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


def rates_in(deaths: CountTable, exposures: CountTable, sex: str, year: int, from_age: int) -> DeathRates:
    ages = _ages(deaths, exposures, from_age)
    died, lived = (cells(table, sex, np.array(year), ages) for table in (deaths, exposures))
    known = np.isfinite(died + lived)
    used = known & (lived > 0)
    return DeathRates(ages[used], died[used], lived[used], ages[~known], float(died[known & ~used].sum()))


def fit_every_year(
    deaths: CountTable, exposures: CountTable, sex: str, years: Array, from_age: int
) -> tuple[Array, Fits, Fits]:
    """The years that can be fitted, with their Gompertz and Kannisto laws."""
    ages = _ages(deaths, exposures, from_age)
    died, lived = (cells(table, sex, years[:, None], ages) for table in (deaths, exposures))
    # An age with no deaths and no exposure adds nothing to the likelihood.
    died, lived = np.where(np.isfinite(died) & (lived > 0), [died, lived], 0)
    enough = np.count_nonzero(died, axis=1) >= FEWEST_AGES
    died, lived, middles = died[enough], lived[enough], ages + 0.5

    def objective(theta: Array, rows: Array) -> tuple[Array, Array]:
        return log_likelihood(theta, middles, died[rows], lived[rows])

    starts = _start(middles, died, lived)
    gompertz, kannisto = (maximise_batch(objective, _PARAMETERS, starts, {"damping": each}) for each in (0.0, 1.0))
    return years[enough], gompertz, kannisto
