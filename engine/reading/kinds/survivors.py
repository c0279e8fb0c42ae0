"""One population's survivors by year and age, from lx, qx or mx, checked against each other and against sense."""

import numpy as np

from lifespanlab.engine.datasets.life_tables import dying_from_rates, survival_from
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.reading.kinds.measures import Measures
from lifespanlab.engine.reading.sheet import Severity, Sheet

# How far survival from lx may lie from that of rounded probabilities, or of rates with a rule for ax.
_AGREEMENT = {"qx": 0.02, "mx": 0.05}
# Blanks are usual, and change nothing, where fewer than this share are left.
_FEW_LEFT = 0.001
# No population has had half of its births reach 105, or lost nearly all of them by 20.
_OLD, _MOST_WHEN_OLD = 105, 0.5
_YOUNG, _FEWEST_WHEN_YOUNG = 20, 1e-4


def survivors_of(sheet: Sheet, measures: Measures, positions: Array, ages: Array) -> Array:
    """A share of those at the first age, by [year, age]. `positions` has the row of each, or else -1."""
    given = {measure: np.append(values, np.nan)[positions] for measure, values in measures.values.items()}
    first = next(iter(given))
    for gap in np.flatnonzero(np.diff(np.diff(ages)) < 0)[: 1 if first == "lx" else None]:
        cause = f"the ages between {ages[gap]:.0f} and {ages[gap + 1]:.0f} are missing"
        _flag(sheet, "warning" if first == "lx" else "error", positions[:, gap + 1].max(keepdims=True), cause)
    if first != "lx":
        survivors = survival_from(_dying(given, ages))
    else:
        survivors = _scaled(sheet, measures.source, given["lx"], positions)
        if len(given) > 1:
            survivors = _with_second_source(sheet, survivors, list(given)[1], _dying(given, ages), positions)
    _check_blanks(sheet, first, survivors if first == "lx" else given[first], survivors, positions)
    senseless = ((ages >= _OLD) & (survivors > _MOST_WHEN_OLD)) | ((ages <= _YOUNG) & (survivors < _FEWEST_WHEN_YOUNG))
    cause = f"survival to this age is like that of no human population; check that the numbers are {first}"
    _flag(sheet, "warning", positions[senseless & (ages[0] == 0)][:1], cause)
    return survivors


def _flag(sheet: Sheet, severity: Severity, positions: Array, cause: str) -> None:
    if len(positions):
        sheet.flag(severity, np.isin(np.arange(len(sheet)), positions), cause)


def _scaled(sheet: Sheet, source: str, survivors: Array, positions: Array) -> Array:
    rising = positions[:, 1:][survivors[:, 1:] > np.fmin.accumulate(survivors, axis=1)[:, :-1] * (1 + 1e-9)]
    if len(rising):
        cause = "is more than at a younger age, but survivors cannot increase"
        sheet.reject(source, np.isin(np.arange(len(sheet)), rising), cause)
    return survivors / np.where(survivors[:, :1] > 0, survivors[:, :1], np.nan)


def _dying(given: dict[str, Array], ages: Array) -> Array:
    """The probability of dying in each group but the last: qx, or from mx with the table's ax or a rule for it."""
    if "qx" in given or len(ages) == 1:
        return given.get("qx", given.get("mx", ages))[:, :-1]
    return dying_from_rates(given["mx"], ages, given.get("ax"))


def _with_second_source(sheet: Sheet, survivors: Array, measure: str, dying: Array, positions: Array) -> Array:
    """Warn where the two sources disagree, and let the second fill the blanks of the first."""
    apart = np.abs(survivors - survival_from(dying)) > _AGREEMENT[measure]
    cause = f"from here lx and {measure} disagree about survival; lx was read, and measure={measure} reads the other"
    _flag(sheet, "warning", positions[apart][:1], cause)
    filled = survivors.copy()
    if np.isnan(survivors).any() and dying.size:
        filled[np.isnan(survivors[:, 0]) & np.isfinite(dying[:, 0]), 0] = 1
        for age in range(1, filled.shape[1]):
            carried = filled[:, age - 1] * (1 - np.minimum(dying[:, age - 1], 1))
            filled[:, age] = np.where(np.isnan(filled[:, age]), carried, filled[:, age])
        filled[(positions < 0) & np.isnan(survivors)] = np.nan
        cause = f"lx is blank here, and was worked out from {measure}, as were any further blanks"
        _flag(sheet, "warning", positions[np.isnan(survivors) & (filled > _FEW_LEFT)][:1], cause)
    return filled


def _check_blanks(sheet: Sheet, measure: str, given: Array, survivors: Array, positions: Array) -> None:
    known = np.isfinite(given)
    if known.all():
        return
    followed = np.logical_or.accumulate(known[:, ::-1], axis=1)[:, ::-1]
    # The early cohorts of a series, and the years before a register began, rightly start with many blanks.
    from_birth = known[:, :1] | (known[:, 1:2] & (not sheet.caption.cohort))
    inside = ~known & followed & from_birth & ~(np.fmin.accumulate(survivors, axis=1) <= _FEW_LEFT)
    for year, age in np.argwhere(inside)[:1]:
        effect = "the fit has a gap there" if measure == "lx" and age else "survival is unknown from there on"
        nearest = positions[year, age:][positions[year, age:] >= 0][:1]
        _flag(sheet, "warning", nearest, f"{measure} is blank or absent at or just before this row, so {effect}")
