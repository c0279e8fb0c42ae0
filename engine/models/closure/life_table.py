"""A life table that keeps the observed rates up to some age, and takes a law's from there on."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.closure.schedules import RADIX, Schedules, chance_of_dying

# The Human Mortality Database fits Kannisto's law at these ages. Its law takes over at the first age with so few
# deaths of either sex, but not before the first fitted age nor after the latest.
HMD_FIT = 80, 109
_HMD_FEW_DEATHS, HMD_LATEST = 100, 95
# Every table gives the life expectancy of centenarians.
_LATEST_START = 100


@dataclass(frozen=True, eq=False)
class ClosedTables:
    """The columns are indexed [table, age], from age 0 to the open group, and are NaN below a table's `first_age`."""

    first_age: Array
    close_from: Array
    mx: Array
    qx: Array

    @property
    def ages(self) -> Array:
        return np.arange(self.mx.shape[1])

    @cached_property
    def lx(self) -> Array:
        given = self.ages >= self.first_age[:, None]
        surviving = np.cumprod(np.where(given, 1 - self.qx, 1), axis=1)
        return np.where(given, RADIX * np.column_stack([np.ones(len(given)), surviving[:, :-1]]), np.nan)

    @cached_property
    def years_lived(self) -> Array:
        """At each age, by each person who reaches it: L / l = q / m."""
        return np.where(self.mx == 0, 1, self.qx / np.where(self.mx == 0, 1, self.mx))

    @cached_property
    def ex(self) -> Array:
        """From the top down, e(x) = L(x) / l(x) + (1 − q(x)) e(x + 1), which holds even where nobody is left."""
        expectancy = self.years_lived.copy()
        for age in self.ages[-2::-1]:
            expectancy[:, age] += (1 - self.qx[:, age]) * expectancy[:, age + 1]
        return expectancy

    def survival(self, first: int, last: int) -> Array:
        return np.prod(1 - self.qx[:, first:last], axis=1)

    def columns(self) -> dict[str, Array]:
        lx = self.lx
        counts = {"lx": lx, "dx": lx * self.qx, "Lx": lx * self.years_lived, "Tx": lx * self.ex}
        return {"mx": self.mx, "qx": self.qx, **counts, "ex": self.ex}


def close(
    tables: Schedules, rates: Array, fit_from: int, close_from: Array | int, to_age: int, as_hmd: bool = False
) -> ClosedTables:
    """In the closed ages the hazard is constant within each year. The HMD has deaths in mid-year at every age.

    A table starts after the last gap in its data below `fit_from`. At a later gap, or where the data leave nobody
    alive, the law takes over at once.
    """
    ages = np.arange(to_age + 1)
    observed_rates, observed_dying = np.full((2, len(rates), len(ages)), np.nan)
    kept = tables.ages <= to_age
    observed_rates[:, tables.ages[kept]] = tables.rates[:, kept]
    observed_dying[:, tables.ages[kept]] = replace(tables, mid_year=tables.mid_year or as_hmd).dying[:, kept]
    gaps = ~(observed_dying < 1)
    needed = ages >= np.reshape(np.minimum(close_from, min(fit_from, _LATEST_START)), (-1, 1))
    first_age = np.max((gaps & ~needed) * (ages + 1), axis=1)
    taking_over = np.minimum(np.where(gaps & needed, ages, to_age).min(axis=1), close_from)
    law_rates = rates[:, : len(ages)]
    law_dying = chance_of_dying(law_rates, mid_year=as_hmd)
    closed, given = ages >= taking_over[:, None], ages >= first_age[:, None]
    mx = np.where(closed, law_rates, np.where(given, observed_rates, np.nan))
    qx = np.where(closed, law_dying, np.where(given, observed_dying, np.nan))
    qx[:, -1] = 1
    return ClosedTables(first_age, taking_over, mx, qx)


def hmd_takeover(tables: Schedules) -> Array:
    """For one sex. The HMD takes the lower of the women's and the men's."""
    few = (tables.deaths <= _HMD_FEW_DEATHS) & tables.between(HMD_FIT[0], HMD_LATEST)
    return np.where(few, tables.ages, HMD_LATEST).min(axis=1, initial=HMD_LATEST)
