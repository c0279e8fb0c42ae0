"""The populations in use, fitted."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.datasets.life_tables import LifeTable, LifeTables
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Quantity
from lifespanlab.engine.models.weon.curves import Curves, NoOmega, fit_curves
from lifespanlab.engine.models.weon.life_tables import both_sexes
from lifespanlab.engine.models.weon.null_tables import null_table
from lifespanlab.engine.models.weon.ultimate_limit import (
    FEWEST_TABLES,
    NoLimit,
    Pool,
    Resampled,
    Ultimate,
    admitted,
    resampled,
)


@derived(of="dataset", keep=4)
def chosen_tables(dataset: LifeTables, combine: bool, first: int | None, last: int | None) -> tuple[LifeTable, ...]:
    tables = list(dataset.tables)
    for female in [table for table in tables if combine and table.sex == "Females"]:
        for male in [t for t in tables if (t.place, t.sex, t.cohort) == (female.place, "Males", female.cohort)]:
            if np.isin(female.years, male.years).any():
                tables[tables.index(female)] = both_sexes(female, male)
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
    return tuple(fit_curves(table, gap, top_age) for table in tables)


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


def limit_of(fitted: tuple[Curves, ...], settings: WeonSettings) -> Resampled:
    return resampled(admitted(fitted, settings.max_omega), settings.block_years, settings.bootstrap, settings.seed)


def control_of(fitted: tuple[Curves, ...], settings: WeonSettings) -> tuple[Curves, ...]:
    """Weon's curves for the null table of each population."""
    nulls = [null_table(curves.table, curves.top_age).table for curves in tracked(fitted, "Fitting limitless tables")]
    return fit_all(nulls, settings.gap, settings.top_age)


def limit_quantity(name: str, found: Resampled, level: float) -> Quantity:
    error, lower, upper = found.uncertainty(level)
    return Quantity(name, found.fit.limit, error, lower, upper, "years", "" if np.isnan(error) else "block bootstrap")


def why_no_omega(curves: Curves) -> Array:
    """For each year; blank where it has an ω."""
    kind, last = "cohort" if curves.table.cohort else "table", curves.table.ages[-1]
    words = {
        NoOmega.NO_BIRTHS: "no survivors at birth are given",
        NoOmega.INCOMPLETE: f"incomplete {kind}: the oldest ages are missing",
        NoOmega.NO_ALPHA: f"survival never falls to 1/e, since over 37% outlive the last age given, {last:.0f}",
        NoOmega.TOO_FEW_AGES: "too few ages above α for a quadratic",
        NoOmega.NO_ROOT: "no root: the fitted hazard never reaches zero",
    }
    return np.array([words.get(cause, "") for cause in curves.no_omega.tolist()], dtype=object)


def why_no_limit(fit: Ultimate, pool: Pool) -> str:
    return {
        None: "",
        NoLimit.TOO_FEW_TABLES: f"it needs {FEWEST_TABLES} tables",
        NoLimit.ALL_ALIKE: "the tables are all alike",
        NoLimit.ON_BOUNDARY: "ω does not level off, and the fit ends on its boundary",
        NoLimit.NOT_FALLING: "ω does not fall as β2 does",
        NoLimit.BELOW_OLDEST: f"the fit levels off below {pool.oldest:.0f}, an age that people in the tables reach",
    }[fit.failure]
