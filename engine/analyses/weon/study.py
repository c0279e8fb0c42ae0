"""The populations in use, fitted."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.weon.curves import Curves, fit_curves
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.datasets.life_tables import LifeTable, LifeTables
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs

_MALE_SHARE = 105 / 205


def _both_sexes(female: LifeTable, male: LifeTable) -> LifeTable:
    (years, *rows), (ages, *columns) = (
        np.intersect1d(getattr(female, axis), getattr(male, axis), return_indices=True) for axis in ("years", "ages")
    )
    women, men = (table.survivors[np.ix_(rows[at], columns[at])] for at, table in enumerate((female, male)))
    # Death rates stop where a sex has died out.
    women, men = (np.where(np.isnan(s) & (np.fmin.accumulate(s, axis=1) < 1e-4), 0, s) for s in (women, men))
    survivors = (1 - _MALE_SHARE) * women + _MALE_SHARE * men
    return LifeTable(female.place, "Combined", years, ages, survivors, female.cohort)


@lru_cache(maxsize=4)
def _tables(dataset: LifeTables, combine: bool, first: int | None, last: int | None) -> tuple[LifeTable, ...]:
    tables = list(dataset.tables)
    for female in [table for table in tables if combine and table.sex == "Females"]:
        for male in [t for t in tables if (t.place, t.sex, t.cohort) == (female.place, "Males", female.cohort)]:
            tables[tables.index(female)] = _both_sexes(female, male)
            tables.remove(male)
    chosen = []
    for table in tables:
        kept = (table.years >= (first or 0)) & (table.years <= (np.inf if last is None else last))
        if kept.any():
            chosen.append(replace(table, years=table.years[kept], survivors=table.survivors[kept]))
    if not chosen:
        raise InputError(f"{dataset.label} has no table from {first or 'its start'} to {last or 'its end'}.")
    return tuple(chosen)


def tables_of(inputs: Inputs, settings: WeonSettings) -> tuple[LifeTable, ...]:
    return _tables(inputs.need(LifeTables), settings.combine_sexes, settings.from_year, settings.to_year)


def curves_of(inputs: Inputs, settings: WeonSettings) -> list[Curves]:
    return [fit_curves(table, settings.gap, settings.top_age) for table in tables_of(inputs, settings)]


def shown_population(inputs: Inputs, settings: WeonSettings) -> Curves:
    """A population that was merged into "Combined" is shown as that."""
    fitted, wanted = curves_of(inputs, settings), ", ".join(settings.population).casefold()
    exact = [curves for curves in fitted if curves.table.label.casefold() == wanted]
    partial = [curves for curves in fitted if wanted in curves.table.label.casefold()]
    same_place = [curves for curves in fitted if wanted.startswith(curves.table.place.casefold())]
    if not (found := exact or partial or same_place):
        raise InputError(
            f"Setting population: there is no '{wanted}', only {listed([c.table.label for c in fitted], 8)}."
        )
    return found[0]


def shown_row(curves: Curves, year: int | None) -> int:
    """The nearest year, or the latest that could be fitted."""
    if year is not None:
        return int(np.abs(curves.table.years - year).argmin())
    fitted = np.flatnonzero(np.isfinite(curves.upper.coefficients[0]))
    return int(fitted[-1]) if len(fitted) else len(curves.alpha) - 1


def admitted(fitted: list[Curves], max_omega: float) -> tuple[Array, Array, Array]:
    """The year, β2 and ω of every table that enters the fit of the ultimate limit."""
    pooled = np.concatenate([[c.table.years, c.upper.coefficients[2], c.omega] for c in fitted], axis=1)
    years, beta2, omega = pooled[:, pooled[2] < max_omega]
    return years, beta2, omega
