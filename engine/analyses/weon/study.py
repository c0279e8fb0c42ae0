"""The populations in use, fitted."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.weon.curves import Curves, fit_curves
from lifespanlab.engine.analyses.weon.interval import Resampled, resampled
from lifespanlab.engine.analyses.weon.limitless import limitless_twin
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.ultimate import Pool
from lifespanlab.engine.datasets.life_tables import LifeTable, LifeTables
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import checkpoint, tracked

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


@lru_cache(maxsize=8)
def chosen_tables(dataset: LifeTables, combine: bool, first: int | None, last: int | None) -> tuple[LifeTable, ...]:
    tables = list(dataset.tables)
    for female in [table for table in tables if combine and table.sex == "Females"]:
        for male in [t for t in tables if (t.place, t.sex, t.cohort) == (female.place, "Males", female.cohort)]:
            if np.isin(female.years, male.years).any():
                tables[tables.index(female)] = _both_sexes(female, male)
                tables.remove(male)
                break
    chosen = []
    for table in tables:
        kept = (table.years >= (first or 0)) & (table.years <= (np.inf if last is None else last))
        if kept.any():
            chosen.append(replace(table, years=table.years[kept], survivors=table.survivors[kept]))
    if not chosen:
        raise InputError(f"{dataset.label} has no table from {first or 'its start'} to {last or 'its end'}.")
    return tuple(chosen)


def tables_of(inputs: Inputs, settings: WeonSettings) -> tuple[LifeTable, ...]:
    return chosen_tables(inputs.need(LifeTables), settings.combine_sexes, settings.from_year, settings.to_year)


def fit_all(tables: Iterable[LifeTable], gap: float, top_age: int | None) -> tuple[Curves, ...]:
    fitted = []
    for table in tables:
        checkpoint()
        fitted.append(fit_curves(table, gap, top_age))
    return tuple(fitted)


def curves_of(inputs: Inputs, settings: WeonSettings) -> tuple[Curves, ...]:
    return fit_all(tables_of(inputs, settings), settings.gap, settings.top_age)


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
    """The nearest year, or the latest that has a quadratic, or failing that an α."""
    if year is not None:
        return int(np.abs(curves.table.years - year).argmin())
    usable = curves.fitted if curves.fitted.any() else np.isfinite(curves.alpha)
    return int(np.flatnonzero(usable)[-1]) if usable.any() else len(usable) - 1


@lru_cache(maxsize=32)
def admitted(fitted: tuple[Curves, ...], max_omega: float) -> Pool:
    """Every table that enters the fit of the ultimate limit."""
    pooled = np.concatenate([[c.table.years, c.upper.coefficients[2], c.omega] for c in fitted], axis=1)
    years, beta2, omega = pooled[:, pooled[2] < max_omega]
    oldest = max(c.table.ages[c.upper.used[c.omega < max_omega].any(axis=0)].max(initial=0) for c in fitted)
    order = np.argsort(years, kind="stable")
    return Pool(years[order], beta2[order], omega[order], oldest)


def limit_of(fitted: tuple[Curves, ...], settings: WeonSettings) -> Resampled:
    return resampled(admitted(fitted, settings.max_omega), settings.block_years, settings.bootstrap, settings.seed)


def control_of(fitted: tuple[Curves, ...], settings: WeonSettings) -> tuple[Curves, ...]:
    """Weon's curves for the limitless twin of each population."""
    twins = [
        limitless_twin(curves.table, curves.top_age).table for curves in tracked(fitted, "Fitting limitless tables")
    ]
    return fit_all(twins, settings.gap, settings.top_age)
