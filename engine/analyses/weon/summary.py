"""What Weon's method finds, and what the tables in use do not allow it to."""

import numpy as np

from lifespanlab.engine.analyses.weon.answer import first_sentence, methods_of, subject_of
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.study import (
    curves_of,
    limit_of,
    limit_quantity,
    shown_population,
    shown_row,
    why_no_limit,
    why_no_omega,
)
from lifespanlab.engine.analyses.weon.trends import per_decade
from lifespanlab.engine.datasets.life_tables import LifeTable
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Pending, Quantity
from lifespanlab.engine.framework.wording import shortened
from lifespanlab.engine.models.weon.curves import FEWEST_AGES, Curves, NoOmega
from lifespanlab.engine.models.weon.ultimate_limit import FEWEST_BLOCKS, FEWEST_RESAMPLES, FEWEST_TABLES

_LIMIT = "ultimate_limit"
# Cutting the United States' tables at 100 lowers their limit by three years, and at 105 by less than one.
_SHORT_TABLE = 105
_LONG_EXTRAPOLATION = 5
_NOTABLE_FAILURES, _NOTABLE_GAPS = 0.02, 0.1
# The pace of α is told only over at least this many years.
_SHORTEST_TREND = 5
_LONGEST_ON_CARD = 24


def summarise(inputs: Inputs, settings: WeonSettings) -> Part:
    fitted, shown, part = curves_of(inputs, settings), shown_population(inputs, settings), Part()
    if not any(np.isfinite(curves.alpha).any() for curves in fitted):
        raise InputError(f"No table of {shown.table.label} can be fitted: {why_no_omega(shown)[-1]}.")
    part.lead = f"{first_sentence(inputs, settings)} Whether that shows a limit to life is being tested."
    part.subject, part.methods = subject_of([curves.table for curves in fitted]), methods_of(fitted, settings)
    part.options = {"population": [c.table.label for c in fitted], "year": shown.table.years.astype(int).tolist()}
    _add_latest(part, shown, fitted, settings)
    _add_ultimate(part, fitted, settings)
    part.findings.append(Pending("Checking what the method finds in tables that have no limit…"))
    reasons = np.concatenate([curves.no_omega for curves in fitted])
    part.add("n", len(reasons), "tables")
    if failed := int(part.add("n_without_omega", np.count_nonzero(reasons), "tables").estimate):
        text = f"There is no highest age ω for {failed:,} of {len(reasons):,} tables; the section Trends says why."
        part.warn(text, "n_without_omega", standing=failed < _NOTABLE_GAPS * len(reasons))
    _warn_of_ages(part, fitted)
    if settings.combine_sexes and not any(curves.table.sex == "Combined" for curves in fitted):
        part.warn("No population has both a female and a male table to combine.")
    return part


def _told_from_others(table: LifeTable, fitted: tuple[Curves, ...]) -> str:
    """As little as a card needs to say whose number it shows."""
    if len(fitted) == 1:
        return ""
    same_place = all(curves.table.place == table.place for curves in fitted)
    return table.sex.lower() if same_place else shortened([table.label], _LONGEST_ON_CARD)[0]


def _add_latest(part: Part, shown: Curves, fitted: tuple[Curves, ...], settings: WeonSettings) -> None:
    row, table = shown_row(shown, None), shown.table
    when = f" {'born in' if table.cohort else 'in'} {table.years[row]:.0f}" if table.years[row] else ""
    on_card = ", ".join(filter(None, [_told_from_others(table, fitted), when.strip().removeprefix("in ")]))
    on_card = f" ({on_card})" if on_card else ""
    alpha, omega = Quantity("alpha", shown.alpha[row], unit="years"), Quantity("omega", shown.omega[row], unit="years")
    if len(fitted) == 1:
        part.quantities += [alpha, omega]
    if np.isnan(alpha.estimate):
        part.findings.append(f"No table of {table.label} can be fitted: {why_no_omega(shown)[row]}.")
        return
    part.feature(f"Age that 37% reach{on_card}", alpha)
    trend, pace = "", per_decade(table.years, shown.alpha)
    if np.ptp(table.years[np.isfinite(shown.alpha)]) >= _SHORTEST_TREND:
        trend = f", {'up' if pace > 0 else 'down'} {abs(pace):.2f} years a decade"
    if omega.estimate < settings.max_omega:
        ending = f"the fitted hazard reaches zero at ω = {omega.text}"
        if shown.exact[row]:
            ending += ", judging by only three ages"
        else:
            part.feature(f"End of the curve{on_card}", omega)
    elif np.isfinite(omega.estimate):
        ending = f"the fitted hazard does not reach zero before {settings.max_omega:g}"
    else:
        ending = f"there is no ω ({why_no_omega(shown)[row]})"
        above = (table.ages > alpha.estimate) & (table.ages <= shown.top_age) & np.isfinite(shown.shapes[row])
        if shown.no_omega[row] == NoOmega.TOO_FEW_AGES and above.sum() >= FEWEST_AGES:
            ending += ", unless the gap is made smaller"
    part.findings.append(
        f"For {table.label}{when}, the characteristic life α, which 37% reach, is {alpha.text}{trend}; {ending}."
    )


def _add_ultimate(part: Part, fitted: tuple[Curves, ...], settings: WeonSettings) -> None:
    found = limit_of(fitted, settings)
    pool, limit, count = found.pool, part.keep(limit_quantity(_LIMIT, found, settings.level)), len(found.pool.omega)
    for name in ("amplitude", "decay", "r_squared"):
        part.add(f"ultimate.{name}", getattr(found.fit, name))
    part.add("ultimate.n", count, "tables")
    below = f"with ω below {settings.max_omega:g}"
    if count < FEWEST_TABLES:
        part.findings.append(f"An ultimate limit needs {FEWEST_TABLES} tables {below}, and the data has {count}.")
    elif found.fit.failure:
        part.findings.append(f"The {count} tables {below} give no ultimate limit: {why_no_limit(found.fit, pool)}.")
    elif not found.stable:
        part.findings.append(f"Over {count:,} tables, ω does not level off clearly enough to give an ultimate limit.")
        why = f"its interval reaches below {pool.oldest:.0f}" if limit.span else f"{found.failed:.0%} of resamples fail"
        part.warn(f"The fit of Weon's limit, {limit.text}, is too loose to be quoted: {why}.", _LIMIT)
    else:
        part.findings.append(f"Over {count:,} tables, ω levels off at {limit.phrase}: Weon's “ultimate limit”.")
        part.feature("Apparent limit, from all the tables", limit)
        if not limit.span and settings.bootstrap >= FEWEST_RESAMPLES:
            part.warn(f"The years make fewer than {FEWEST_BLOCKS} bootstrap blocks, so there is no interval.", _LIMIT)
        if found.failed > _NOTABLE_FAILURES:
            part.warn(f"{found.failed:.0%} of the resamples gave no limit, and the interval leaves them out.", _LIMIT)
        if limit.estimate < pool.omega.min() - _LONG_EXTRAPOLATION:
            part.warn(f"No table has ω below {pool.omega.min():.0f}: the limit is a long extrapolation.", _LIMIT)
    if not found.fit.failure:
        part.warn("ω is where a fitted hazard reaches zero, not an age that nobody passes.", _LIMIT, standing=True)
        _warn_of_pooling(part, [curves for curves in fitted if (curves.omega < settings.max_omega).any()])


def _warn_of_pooling(part: Part, pooled: list[Curves]) -> None:
    tables = [curves.table for curves in pooled]
    totals = {(table.place, table.cohort) for table in tables if table.sex == "Total"}
    twice = {table.place for table in tables if table.sex != "Total" and (table.place, table.cohort) in totals}
    if twice:
        places = listed(sorted(twice), 3)
        part.warn(f"The limit counts the people of {places} twice, by sex and in the total.", _LIMIT)
    if len({table.cohort for table in tables}) > 1:
        part.warn("The limit pools period tables with cohort tables.", _LIMIT)


def _warn_of_ages(part: Part, fitted: tuple[Curves, ...]) -> None:
    usable = [curves for curves in fitted if np.isfinite(curves.omega).any()]
    if any(np.diff(curves.table.ages).max(initial=0) > 1 for curves in fitted):
        part.warn("In an abridged table α is interpolated across a group of ages, and ω rests on few of them.", "omega")
    if any(curves.exact.any() for curves in usable):
        part.warn("Some quadratics rest on only three ages, which they fit exactly whatever the truth.", "omega")
    if (last := min(curves.last_age for curves in fitted)) < _SHORT_TABLE:
        text = f"The highest age depends on the last age fitted: here tables end at {last:.0f}, and Weon's at 110."
        part.warn(text, "omega")
