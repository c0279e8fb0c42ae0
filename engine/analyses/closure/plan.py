"""The law and the ages that the settings come to for one population, once everything automatic is filled in."""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.analyses.closure.populations import Population
from lifespanlab.engine.analyses.closure.settings import ClosureSettings
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.models.closure.laws import Curve, fit_law
from lifespanlab.engine.models.closure.life_table import HMD_FIT, HMD_LATEST, ClosedTables, close, hmd_takeover
from lifespanlab.engine.models.closure.schedules import Schedules
from lifespanlab.engine.models.closure.track_record import RECORD_FIT_TO, best_on_record
from lifespanlab.engine.models.laws.poisson import FEWEST_AGES

# An automatic end of the fitted ages keeps at least the first distance from the other end. Where the first age must
# give way, it goes to the second.
_NARROWEST, _USUAL_REACH = 4, 9


@dataclass(frozen=True)
class Plan:
    """`close_from` is None where the HMD's rule decides it."""

    law: str
    fit_from: int
    fit_to: int
    close_from: int | None
    to_age: int
    as_hmd: bool

    @property
    def ages(self) -> str:
        return f"{self.fit_from}–{self.fit_to}"

    def fit(self, tables: Schedules, law: str = "") -> Curve:
        return fit_law(law or self.law, tables, self.fit_from, self.fit_to)

    def close(self, tables: Schedules, curve: Curve, close_from: Array | int) -> ClosedTables:
        return close(tables, curve.rates, self.fit_from, close_from, self.to_age, self.as_hmd)

    def takeover(self, population: Population, years: Array, pooled: bool) -> Array | int:
        """The age at which the law takes over, for each of the years or for their sum. A life table has no counts."""
        if self.close_from is not None or population.deaths is None:
            return self.close_from or HMD_LATEST
        sexes = [each.rows(np.isin(each.years, years)) for each in population.by_sex.values()]
        return np.min([hmd_takeover(each.pooled() if pooled else each) for each in sexes], axis=0)


def plan_for(population: Population, tables: Schedules, settings: ClosureSettings) -> Plan:
    known, as_hmd = tables.ages[tables.known.any(axis=0)], settings.law == "hmd"
    if as_hmd:
        law, (first, last) = "kannisto", HMD_FIT
    else:
        law, first = best_on_record(population.cohort, None if settings.law == "best" else settings.law)
        last = RECORD_FIT_TO
    last = settings.fit_to or int(min(max(last, (settings.fit_from or 0) + _NARROWEST), known[-1]))
    first = settings.fit_from or int(max(first if first <= last - _NARROWEST else last - _USUAL_REACH, known[0]))
    if last - first + 1 < FEWEST_AGES and known[0] <= first <= known[-1] and last >= known[0]:
        raise InputError(f"A law needs at least {FEWEST_AGES} ages, but the fit is from {first} to {last}.")
    if first < known[0] or first > known[-1] or last > known[-1] or last < first:
        asked = f"from {first} to {last}" if first <= last else f"from {first}"
        cause = ", since deaths alone give rates only where a cohort has died out, and from 80"
        raise InputError(
            f"The law cannot be fitted {asked}. In the chosen years, {population.name} has single ages only from "
            f"{known[0]} to {known[-1]}{cause * (population.basis == 'deaths alone')}."
        )
    close_from = settings.close_from or (None if as_hmd else min(last + 1, settings.to_age))
    if (close_from or 0) > settings.to_age:
        raise InputError(f"The law cannot take over at {close_from}, since the table ends at {settings.to_age}.")
    return Plan(law, first, last, close_from, settings.to_age, as_hmd)
