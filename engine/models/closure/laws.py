"""The laws that close a life table. Each is fitted to every table of a batch at once, and gives a rate for each age."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from lifespanlab.engine.datasets.life_tables import LifeTable, survival_from
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.closure.schedules import Schedules
from lifespanlab.engine.models.laws.catalogue import LOG_QUADRATIC
from lifespanlab.engine.models.laws.poisson import FEWEST_AGES, LOGISTIC_LAWS, PoissonLaw
from lifespanlab.engine.models.weon.curves import fit_curves

# Every law gives a rate at each of these ages, so an age is also its own index.
AGES = np.arange(151)
# With fewer deaths, the slope's standard error is as large as the slope over ten years of age.
FEWEST_DEATHS = 20
# Coale and Kisker's death rates at 110.
RATE_AT_110 = {"female": 0.8, "male": 1.0, "total": 0.9}
# In Denuit and Goderniaux's law, everybody who reaches this age dies within the year.
_CERTAIN_DEATH = 130
# Nobody survives a year at this rate, and a higher one could overflow.
_HIGHEST_RATE = 1e3
# Weon's shape is singular at the characteristic life, so ages within this many years of it are not fitted.
_WEON_GAP = 1.0


@dataclass(frozen=True, eq=False)
class Curve:
    """`rates[table, age]` is NaN for a table that could not be fitted. The fit rests on the ages from `first_age`."""

    rates: Array
    first_age: Array | int
    parameter_count: int
    parameters: dict[str, Array] = field(default_factory=dict)

    @property
    def fitted(self) -> Array:
        return np.isfinite(self.rates[:, -1])


def _poisson(law: PoissonLaw, tables: Schedules, first: int, last: int) -> Curve:
    ages = tables.between(first, last)
    exposed = tables.exposures[:, ages] > 0
    fits = law.fit_many(tables.ages[ages], tables.deaths[:, ages] * exposed, tables.exposures[:, ages])
    theta = np.where(law.usable(fits)[:, None], fits.theta, np.nan)
    free = {each.name: theta[:, at] for at, each in enumerate(law.parameters) if each.name not in law.fixed}
    return Curve(law.rates(theta, AGES + 0.5), first, len(free), free)


def _coale_kisker(tables: Schedules, first: int, last: int) -> Curve:
    """The log-quadratic law through a given m(110), which is the hazard at 110.5."""
    return _poisson(PoissonLaw(LOG_QUADRATIC, 110.5, {"level": np.log(RATE_AT_110[tables.sex])}), tables, first, last)


def _denuit_goderniaux(tables: Schedules, first: int, last: int) -> Curve:
    """log q(x) = c (130 − x)², by least squares over the ages with deaths, where q = 1 − exp(−m).

    The rate at 130 would be infinite, so that at 129 is kept from there on.
    """
    ages = tables.between(first, last)
    rates = tables.rates[:, ages]
    seen = rates > 0
    log_chances = np.log(-np.expm1(-np.where(seen, rates, 1)))
    squares = seen * (_CERTAIN_DEATH - tables.ages[ages]) ** 2.0
    c = np.sum(squares * log_chances, axis=1) / np.sum(squares**2, axis=1)
    log_fitted = c[:, None] * np.maximum(_CERTAIN_DEATH - AGES, 1) ** 2
    return Curve(-np.log(-np.expm1(log_fitted)), first, 1, {"c": c})


def _weon(tables: Schedules, first: int, last: int) -> Curve:
    """As in the Weon analysis, from the characteristic life up to `last`. It needs the survival from birth."""
    ages = tables.between(0, last)
    survivors = survival_from(tables.dying[:, ages])[:, :-1]
    curves = fit_curves(LifeTable("", "", tables.years, tables.ages[ages], survivors), _WEON_GAP, last)
    rates = np.exp(curves.upper.log_hazard(curves.alpha, AGES + 0.5))
    # Past its endpoint, the curve's hazard is negative.
    rates = np.where(curves.fitted[:, None], np.nan_to_num(rates), np.nan)
    first_age = tables.ages[ages][curves.upper.used.argmax(axis=1)]
    shape = {f"beta{power}": each for power, each in enumerate(curves.upper.coefficients)}
    return Curve(rates, first_age, 3, {"alpha": curves.alpha} | shape)


_FITS: dict[str, Callable[[Schedules, int, int], Curve]] = {
    **{name: partial(_poisson, law) for name, law in LOGISTIC_LAWS.items()},
    "log_quadratic": partial(_poisson, PoissonLaw(LOG_QUADRATIC, 80, {})),
    "coale_kisker": _coale_kisker,
    "denuit_goderniaux": _denuit_goderniaux,
    "weon": _weon,
}
LAWS = tuple(_FITS)


def has_ages(tables: Schedules, first: int, last: int) -> Array:
    return tables.known[:, tables.between(first, last)].sum(axis=1) == last - first + 1


def has_deaths(tables: Schedules, first: int, last: int) -> Array:
    deaths = np.where(tables.exposures > 0, tables.deaths, 0)[:, tables.between(first, last)]
    return (np.count_nonzero(deaths, axis=1) >= FEWEST_AGES) & (deaths.sum(axis=1) >= FEWEST_DEATHS)


def fit_law(law: str, tables: Schedules, first: int, last: int) -> Curve:
    """Fitted at the ages `first` to `last`. From there on a rate never falls with age: it is held at its peak."""
    able = has_ages(tables, first, last) & has_deaths(tables, first, last)

    def of_all(values: Array | int) -> Array:
        spread = np.full((len(able), *np.shape(values)[1:]), np.nan)
        spread[able] = values
        return spread

    if not able.any():
        return Curve(np.full((len(able), len(AGES)), np.nan), first, 0)
    with np.errstate(all="ignore"):
        curve = _FITS[law](tables.rows(able), first, last)
    rates, first_age = of_all(np.minimum(curve.rates, _HIGHEST_RATE)), of_all(curve.first_age)
    fitted_on = first_age[:, None] <= AGES
    rates = np.where(fitted_on, np.maximum.accumulate(np.where(fitted_on, rates, 0), axis=1), rates)
    return Curve(
        rates, first_age, curve.parameter_count, {name: of_all(each) for name, each in curve.parameters.items()}
    )
