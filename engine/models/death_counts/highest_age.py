"""The highest age at death in each year, and two joined lines through it (Wilmoth et al., 2000)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifespanlab.engine.datasets.counts import CountTable
from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.fitting import Fit, Model, Parameter, maximise
from lifespanlab.engine.models.death_counts.tables import cells, has_single_old_ages

# Counts can be fractions, so half a death is taken for one.
_A_DEATH = 0.5
# With fewer ages outside the open group, a line is held by little more than its lower bounds.
_FEWEST_EXACT = 5


def shows_highest_ages(deaths: CountTable) -> bool:
    """The highest age of five years is higher than that of one, and that of a cohort belongs to no one year."""
    return has_single_old_ages(deaths) and deaths.has_single_years and not deaths.cohort


def separate_sexes(deaths: CountTable) -> list[str]:
    """Both together only if the table has neither alone."""
    return [sex for sex in ("female", "male") if sex in deaths.by_sex] or ["total"]


def highest_ages(deaths: CountTable, sex: str, years: Array) -> Array:
    """The middle of the highest age with half a death at or above it; NaN if a missing cell may hide a higher one."""
    ages = np.arange(deaths.ages[-1], -1, -1)
    at_or_above = cells(deaths, sex, years[:, None], ages).cumsum(axis=1)
    reached = at_or_above.round(6) >= _A_DEATH
    return np.where(reached.any(axis=1) & shows_highest_ages(deaths), ages[reached.argmax(axis=1)] + 0.5, np.nan)


@dataclass(frozen=True, eq=False)
class HighestAges:
    """One entry for each year and sex. An age in the open group, from `open_age`, is only a lower bound."""

    years: Array
    male: Array
    ages: Array
    open_age: int

    @property
    def in_open_group(self) -> Array:
        return self.ages > self.open_age

    @classmethod
    def of(cls, deaths: CountTable, years: Array) -> "HighestAges":
        sexes = separate_sexes(deaths)
        ages = np.concatenate([highest_ages(deaths, sex, years) for sex in sexes])
        known, male = np.isfinite(ages), np.repeat(np.array(sexes) == "male", len(years))
        return cls(np.tile(years, len(sexes))[known], male[known], ages[known], int(deaths.ages[-1]))


@dataclass(frozen=True, eq=False)
class JoinedLines:
    """Age = intercept + slope × (year − origin) + male × [is male], with another slope after `break_year`."""

    maxima: HighestAges
    origin: int
    break_year: int | None = None

    def terms(self, years: Array, male: Array) -> dict[str, Array]:
        terms = {"intercept": np.ones(len(years))}
        if self.break_year is None:
            terms["slope"] = years - self.origin
        else:
            terms["slope_before"] = np.minimum(years, self.break_year) - self.origin
            terms["slope_after"] = np.maximum(years - self.break_year, 0)
        return terms | ({"male": male} if np.ptp(self.maxima.male.astype(int)) else {})

    @cached_property
    def names(self) -> list[str]:
        return list(self.terms(self.maxima.years, self.maxima.male))

    def design_at(self, years: Array, male: Array) -> Array:
        return np.column_stack(list(self.terms(years, male).values()))

    @cached_property
    def design(self) -> Array:
        return self.design_at(self.maxima.years, self.maxima.male)

    @property
    def degrees(self) -> int:
        return len(self.maxima.ages) - len(self.names)

    @property
    def can_be_fitted(self) -> bool:
        return len(self.maxima.ages) > 2 and self.degrees > 0 and np.linalg.matrix_rank(self.design) == len(self.names)

    @cached_property
    def coefficients(self) -> Array:
        return np.linalg.lstsq(self.design, self.maxima.ages, rcond=None)[0].round(12)

    @cached_property
    def residual_squares(self) -> float:
        return round(float(np.sum((self.maxima.ages - self.design @ self.coefficients) ** 2)), 9)

    @cached_property
    def std_errors(self) -> Array:
        variance = self.residual_squares / self.degrees
        return np.sqrt(variance * np.linalg.inv(self.design.T @ self.design).diagonal())

    @cached_property
    def censored(self) -> Fit | None:
        """The same lines by maximum likelihood, with the open group as "at least". None if it hides too much."""
        exact = ~self.maxima.in_open_group
        years = self.maxima.years[exact]
        sides = [years] if self.break_year is None else [years[years < self.break_year], years[years > self.break_year]]
        if min(map(len, sides)) < _FEWEST_EXACT or not self.residual_squares:
            return None
        fit = maximise(_censored_normal(self))
        return fit if fit.usable else None


def _censored_normal(trend: JoinedLines) -> Model:
    """Tobin (1958): with z = (age − line) / spread, an age adds log(φ(z) / spread), an open group log(1 − Φ(z))."""
    is_open, design = trend.maxima.in_open_group, trend.design
    ages = np.where(is_open, trend.maxima.open_age, trend.maxima.ages)

    def objective(theta: Array) -> tuple[float, Array]:
        log_spread = theta[-1]
        z = (ages - design @ theta[:-1]) / np.exp(log_spread)
        log_density = -(z**2 + np.log(2 * np.pi)) / 2
        log_tail = special.log_ndtr(-z)
        score = np.where(is_open, np.exp(log_density - log_tail), z)  # Minus each term's derivative in z.
        gradient = np.append(score @ design / np.exp(log_spread), score @ z - np.sum(~is_open))
        return float(np.where(is_open, log_tail, log_density - log_spread).sum()), gradient

    parameters = [Parameter(name, 0.05 if name.startswith("slope") else 2.0) for name in trend.names]
    start = np.append(trend.coefficients, np.log(trend.residual_squares / len(ages)) / 2)
    return Model((*parameters, Parameter("log_spread", 0.5, lower=-4)), objective, (start,), len(ages))


def change_of_pace(straight: JoinedLines, bent: JoinedLines) -> tuple[float, float]:
    """F and its p-value. With an open group, F comes from the likelihood ratio as it does in least squares."""
    if not bent.maxima.in_open_group.any() and bent.residual_squares:
        squares_ratio = straight.residual_squares / bent.residual_squares
    elif straight.censored and bent.censored:
        gain = bent.censored.log_likelihood - straight.censored.log_likelihood
        squares_ratio = np.exp(2 * gain / len(bent.maxima.ages))
    else:
        return np.nan, np.nan
    statistic = bent.degrees * max(squares_ratio - 1, 0)
    return statistic, float(special.fdtrc(1, bent.degrees, statistic))


def fit_trends(maxima: HighestAges, origin: int, break_year: int | None) -> tuple[JoinedLines, ...]:
    """One line, then two if the break has years on both sides. Empty if there are too few years for a line."""
    straight = JoinedLines(maxima, origin)
    if not straight.can_be_fitted:
        return ()
    bent = JoinedLines(maxima, origin, break_year)
    return (straight, bent) if break_year is not None and bent.can_be_fitted else (straight,)
