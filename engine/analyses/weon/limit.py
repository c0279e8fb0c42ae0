"""The pooled fit of the ultimate limit beside its control, and how it moves with the analyst's choices."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.weon.answer import one_year, subject_of
from lifespanlab.engine.analyses.weon.one_table import in_year
from lifespanlab.engine.analyses.weon.populations import AXES, Group, groups_of, points, scatter
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.study import (
    chosen_tables,
    control_of,
    curves_of,
    fit_all,
    shown_population,
    shown_row,
    tables_of,
    why_no_limit,
)
from lifespanlab.engine.datasets.life_tables import LifeTables
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Points, Rule, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.models.laws.linearised import LIMITLESS_LAWS
from lifespanlab.engine.models.weon.curves import Curves
from lifespanlab.engine.models.weon.life_tables import mean_hazards
from lifespanlab.engine.models.weon.null_tables import null_table
from lifespanlab.engine.models.weon.steepening import LIMITLESS_CURVATURE, SPAN, tails_of
from lifespanlab.engine.models.weon.ultimate_limit import FEWEST_TABLES, Pool, admitted, fit_ultimate

_MOST_CURVATURES = 1500
# Curvatures are drawn per decade squared, which puts them near one.
_PER_DECADE_SQUARED = 100
_MAX_OMEGAS, _GAPS, _TOP_AGES = (150, 200, 300, 1000), (0.5, 1, 2, 3), (100, 105, 110)
# The years are cut at the decades nearest to these shares of their span.
_FROM_SHARES, _TO_SHARES = (0.25, 0.5), (0.5, 0.75)
_MOST_DRAWN = 10


def ultimate_limit(inputs: Inputs, settings: WeonSettings) -> Part:
    fitted, groups, part = curves_of(inputs, settings), groups_of(inputs, settings), Part()
    pool = admitted(fitted, settings.max_omega)
    if len(pool.omega) < FEWEST_TABLES:
        part.findings.append(f"Too few tables have ω below {settings.max_omega:g} for a pooled fit.")
        part.figures += _hazard_figure(shown_population(inputs, settings), settings)
    if len(pool.omega) > 1:
        part.figures.append(_pooled_figure(fitted, control_of(fitted, settings), settings.max_omega))
    _add_sensitivity(part, inputs, settings, fit_ultimate(pool).limit)
    part.figures += _curvature_figure(groups)
    if len(pool.omega) > 1:
        layers, correlation = scatter(groups, "vertex", "omega", "omega", settings.max_omega)
        axes, caption = (AXES["vertex"], AXES["omega"]), f"Both come from the same quadratic. {correlation}"
        part.figures.append(Figure("vertex_against_omega", "ν against ω", *axes, layers, caption, folded=True))
    best = np.concatenate([null_table(c.table, c.top_age).law[c.fitted] for c in fitted])
    counts = [(law.title, (best == at).sum()) for at, law in enumerate(LIMITLESS_LAWS)]
    frame = pd.DataFrame(counts, columns=["Law", "Tables"])
    part.tables.append(
        Table("control_laws", "Laws of the limitless tables", frame, "Each table gets its best law.", folded=True)
    )
    return part


def _pooled_figure(fitted: tuple[Curves, ...], controls: tuple[Curves, ...], max_omega: float) -> Figure:
    dots: list[Layer] = []
    lines: list[Layer] = []
    caption = "There is no pooled fit."
    for group in (Group("These tables", Colour.BLUE, fitted), Group("Limitless tables", Colour.RED, controls)):
        pool, control = admitted(group.members, max_omega), group.members is controls
        fit = fit_ultimate(pool)
        if not fit.failure:
            x = np.linspace(pool.beta2.min(), pool.beta2.max(), 120)
            lines.append(Line(x, fit.at(x), "", group.colour, dashed=control))
            if control:
                caption += f" Limitless tables, fitted to these and treated alike, level off at {fit.limit:.1f}."
            else:
                curve = f"{fit.limit:.1f} + {fit.amplitude:.4g} exp(β2 / {fit.decay:.2g})"
                caption = f"The fit is ω = {curve}, with r² = {fit.r_squared:.3f}."
        dots.append(points(group, "beta2", "omega", "omega", max_omega, hollow=control))
    title = "Where ω levels off, in real and in limitless tables"
    return Figure("omega_against_beta2", title, AXES["beta2"], AXES["omega"], [*dots, *lines], caption)


def _hazard_figure(shown: Curves, settings: WeonSettings) -> list[Figure]:
    """The control for one table: Weon's hazard falls to zero whether or not the table has a limit."""
    row, (control,) = shown_row(shown, settings.year), control_of((shown,), settings)
    if not shown.fitted[row]:
        return []
    rows, layers = np.array([row]), list[Layer]()
    series = (shown, "This table", Colour.BLUE, 8), (control, "Limitless table", Colour.RED, 4)
    for curves, label, colour, size in series:
        middles, (hazards,) = mean_hazards(curves.table.ages, curves.table.survivors[rows])
        past = (middles > shown.alpha[row]) & np.isfinite(hazards)
        if curves.omega[row] < settings.max_omega:
            ages = np.linspace(shown.alpha[row], curves.omega[row], 200)
            fit = np.nan_to_num(np.exp(curves.upper.log_hazard(curves.alpha, ages, rows)[0]))
            layers.append(Line(ages, fit, "", colour, dashed=curves is control))
        layers.append(Points(middles[past], hazards[past], label, colour, size=size, hollow=curves is control))
    title = f"The hazard beside that of a limitless table{in_year(shown, row)}"
    caption = "The lines are Weon's fits. The limitless table comes from a law whose hazard never falls, rounded alike."
    subject = subject_of([one_year(shown, row)])
    return [Figure("control_hazard", title, "Age (years)", "Hazard (per year)", layers, caption, subject=subject)]


def _curvature_figure(groups: list[Group]) -> list[Figure]:
    dots = []
    for group in groups:
        years = np.concatenate([curves.table.years for curves in group.members])
        curvature = _PER_DECADE_SQUARED * np.concatenate([tails_of(curves).curvature for curves in group.members])
        drawn = np.flatnonzero(np.isfinite(curvature) & (years > 0))[:: 1 + len(years) // _MOST_CURVATURES]
        if len(drawn):
            dots.append(Points(years[drawn], curvature[drawn], group.label, group.colour, size=3 if group.crowd else 4))
    if sum(len(layer.x) for layer in dots) < 2:
        return []
    layers: list[Layer] = [*dots]
    layers.append(Rule(_PER_DECADE_SQUARED * LIMITLESS_CURVATURE, "Most without a limit", Colour.RED, vertical=False))
    caption = f"Before a limit the log hazard must curve upwards. Each point is one table's last {SPAN} reliable ages."
    return [
        Figure("tail_curvature", "Do the oldest hazards steepen?", "Year", "Curvature (per decade²)", layers, caption)
    ]


@dataclass(frozen=True, eq=False)
class _Choice:
    """`value` is NaN for a choice of data, which `text` then names."""

    setting: str
    value: float
    words: str
    pool: Pool
    text: str = ""


def _decades(years: np.ndarray, shares: tuple[float, ...]) -> list[int]:
    if not len(years):
        return []
    cuts = {int(round(years[0] + share * np.ptp(years), -1)) for share in shares}
    return sorted(cut for cut in cuts if years[0] < cut < years[-1])


def _choices(inputs: Inputs, settings: WeonSettings) -> Iterator[_Choice]:
    tables, fitted, highest = tables_of(inputs, settings), curves_of(inputs, settings), settings.max_omega
    for omega in _MAX_OMEGAS:
        yield _Choice("max_omega", omega, f"ω below {omega}", admitted(fitted, omega))
    for gap in _GAPS:
        yield _Choice("gap", gap, f"Gap of {gap:g}", admitted(fit_all(tables, gap, settings.top_age), highest))
    for top in _TOP_AGES:
        cut = top if any(table.ages[-1] > top for table in tables) else None
        yield _Choice("top_age", top, f"Ages to {top}", admitted(fit_all(tables, settings.gap, cut), highest))
    pool = admitted(fitted, highest)
    for year in _decades(pool.years, _FROM_SHARES):
        yield _Choice("from_year", year, f"Years from {year}", pool.between(year, np.inf))
    for year in _decades(pool.years, _TO_SHARES):
        yield _Choice("to_year", year, f"Years to {year}", pool.between(0, year))
    combine = not settings.combine_sexes
    regrouped = chosen_tables(inputs.need(LifeTables), combine, settings.from_year, settings.to_year)
    if len(regrouped) != len(tables):
        pool = admitted(fit_all(regrouped, settings.gap, settings.top_age), highest)
        yield _Choice(
            "combine_sexes", combine, f"Sexes {'combined' if combine else 'apart'}", pool, str(combine).lower()
        )
    for sex in ("Females", "Males"):
        if 0 < len(members := tuple(curves for curves in fitted if curves.table.sex == sex)) < len(fitted):
            yield _Choice("sex", np.nan, f"{sex} only", admitted(members, highest), sex.lower())


def _add_sensitivity(part: Part, inputs: Inputs, settings: WeonSettings, in_use: float) -> None:
    rows = []
    for choice in _choices(inputs, settings):
        checkpoint()
        fit = fit_ultimate(choice.pool)
        part.add(f"ultimate_limit@{choice.setting}={choice.text or format(choice.value, 'g')}", fit.limit, "years")
        cells = fit.limit, len(choice.pool.omega), fit.r_squared, choice.words, why_no_limit(fit, choice.pool)
        rows.append((choice.setting, float(choice.value), *cells))
    columns = ["Setting", "Value", "Ultimate limit", "Tables", "r_squared", "Choice", "Why no limit"]
    frame, title = pd.DataFrame(rows, columns=columns), "Sensitivity of the ultimate limit"
    part.tables.append(
        Table(
            "sensitivity",
            title,
            frame,
            "One choice is changed at a time.",
            folded=bool(frame["Ultimate limit"].notna().any()),
        )
    )
    found = frame.dropna(subset="Ultimate limit")
    if found.empty:
        return
    lowest, highest = (found.iloc[at] for at in (found["Ultimate limit"].argmin(), found["Ultimate limit"].argmax()))
    ends = [f"{row['Ultimate limit']:.1f} ({row['Choice'][0].lower()}{row['Choice'][1:]})" for row in (lowest, highest)]
    none = f"; {failed} of {len(frame)} give none" if (failed := len(frame) - len(found)) else ""
    part.findings.append(f"Other reasonable choices move the ultimate limit from {ends[0]} to {ends[1]}{none}.")
    part.figures.append(_sensitivity_figure(found, title, in_use))


def _sensitivity_figure(found: pd.DataFrame, title: str, in_use: float) -> Figure:
    limits = found["Ultimate limit"].to_numpy()
    anchor = in_use if np.isfinite(in_use) else np.median(limits)
    largest = np.argsort(-np.abs(limits - anchor), kind="stable")[:_MOST_DRAWN]
    limits, names = limits[largest], found["Choice"].iloc[largest].tolist()
    ends = np.fmin(limits, in_use), np.fmax(limits, in_use)
    layers: list[Layer] = [Whiskers(np.arange(len(names)), limits, *ends, horizontal=True, notes=names)]
    if np.isfinite(in_use):
        layers.append(Rule(in_use, "In use", Colour.INK))
    caption = "These are the choices that move it most, changed one at a time."
    return Figure("limit_sensitivity", title, "Ultimate limit (years)", "", layers, caption, categories=names)
