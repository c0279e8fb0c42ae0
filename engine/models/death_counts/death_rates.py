"""The laws of Gompertz, Kannisto and Beard fitted to one year's deaths and exposures, and whether the rise slows."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifespanlab.engine.datasets.counts import CountTable
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.batch import Fits
from lifespanlab.engine.inference.fitting import Fit, Model, maximise
from lifespanlab.engine.inference.hypotheses import RatioTest, ratio_test
from lifespanlab.engine.models.death_counts.tables import cells, single_ages
from lifespanlab.engine.models.laws.poisson import FEWEST_AGES, LOGISTIC_LAWS, Scatter

# It contains the other two, so its model and its rates serve all three.
_BEARD = LOGISTIC_LAWS["beard"]
death_rate = _BEARD.rates
_TOP_AGE = 109


def unbounded_at_limit(name: str, value: float) -> float:
    """An interval that reaches a bound of the fit has no end on that side."""
    limit = next(each.upper for each in _BEARD.parameters if each.name == name)
    return float(value if abs(value) < limit else value * np.inf)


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
        return _BEARD.model(self.ages, self.deaths, self.exposures)

    @cached_property
    def fits(self) -> dict[str, Fit]:
        fits = {name: maximise(self.model, fixed=law.fixed) for name, law in LOGISTIC_LAWS.items() if law.fixed}
        return fits | {"beard": maximise(self.model, fits["gompertz"].theta)}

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

    def dispersion(self, fit: Fit) -> float:
        return Scatter.about(self.deaths, self.expected(fit), fit.parameter_count).dispersion


def _ages(deaths: CountTable, exposures: CountTable, from_age: int) -> Array:
    """A group of ages has no known middle, so it is never fitted."""
    ages = np.intersect1d(single_ages(deaths.ages, deaths.end_age), single_ages(exposures.ages, exposures.end_age))
    return ages[(ages >= from_age) & (ages <= _TOP_AGE)]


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
    died, lived = np.where(np.isfinite(died) & (lived > 0), [died, lived], 0)
    enough = np.count_nonzero(died, axis=1) >= FEWEST_AGES
    fits = [LOGISTIC_LAWS[name].fit_many(ages, died[enough], lived[enough]) for name in ("gompertz", "kannisto")]
    return years[enough], fits[0], fits[1]
