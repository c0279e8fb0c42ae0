"""The pooled fit of the ultimate limit, beside its control."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.weon.curves import Curves
from lifespanlab.engine.analyses.weon.limitless import LAWS, limitless_twin, mean_hazards
from lifespanlab.engine.analyses.weon.one_table import table_title
from lifespanlab.engine.analyses.weon.populations import (
    BETA2_AXIS,
    OMEGA_AXIS,
    VERTEX_AXIS,
    Group,
    correlations,
    groups_of,
    points,
    scatter,
)
from lifespanlab.engine.analyses.weon.sensitivity import add_sensitivity
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.steepening import LIMITLESS_CURVATURE, SPAN, tails_of
from lifespanlab.engine.analyses.weon.study import admitted, control_of, curves_of, shown_population, shown_row
from lifespanlab.engine.analyses.weon.ultimate import FEWEST_TABLES, fit_ultimate
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Points, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table

_MOST_CURVATURES = 1500
# Curvatures are drawn per decade squared, which puts them near one.
_PER_DECADE_SQUARED = 100


def ultimate_limit(inputs: Inputs, settings: WeonSettings) -> Part:
    fitted, groups, part = curves_of(inputs, settings), groups_of(inputs, settings), Part()
    pool = admitted(fitted, settings.max_omega)
    if len(pool.omega) < FEWEST_TABLES:
        part.findings.append(f"Too few tables have ω below {settings.max_omega:g} for a pooled fit.")
        part.figures += _hazard_figure(shown_population(inputs, settings), settings)
    if len(pool.omega) > 1:
        part.figures.append(_pooled_figure(fitted, control_of(fitted, settings), settings.max_omega))
    add_sensitivity(part, inputs, settings, fit_ultimate(pool).limit)
    part.figures += _curvature_figure(groups)
    if len(pool.omega) > 1:
        drawn = "vertex", "omega", "omega", settings.max_omega
        layers, caption = scatter(groups, *drawn), f"Both come from the same quadratic. {correlations(fitted, *drawn)}"
        part.figures.append(Figure("vertex_against_omega", "ν against ω", VERTEX_AXIS, OMEGA_AXIS, layers, caption))
    best = np.concatenate([limitless_twin(c.table, c.top_age).law[c.fitted] for c in fitted])
    frame = pd.DataFrame({"Law": [law.title for law in LAWS], "Tables": np.bincount(best[best >= 0], None, len(LAWS))})
    part.tables.append(Table("control_laws", "Laws of the limitless tables", frame, "Each table gets its best law."))
    return part


def _pooled_figure(fitted: tuple[Curves, ...], controls: tuple[Curves, ...], max_omega: float) -> Figure:
    dots: list[Layer] = []
    lines: list[Layer] = []
    caption = "There is no pooled fit."
    for group in (Group("These tables", Colour.BLUE, fitted), Group("Limitless tables", Colour.RED, controls)):
        pool, control = admitted(group.members, max_omega), group.members is controls
        fit = fit_ultimate(pool)
        if not fit.failure:
            group = Group(f"{group.label}: limit {fit.limit:.1f}", group.colour, group.members)
            x = np.linspace(pool.beta2.min(), pool.beta2.max(), 120)
            lines.append(Line(x, fit.at(x), "", group.colour, dashed=control))
            if not control:
                caption = (
                    f"ω = {fit.limit:.1f} + {fit.amplitude:.4g} exp(β2 / {fit.decay:.2g}), r² = {fit.r_squared:.3f}."
                )
        dots.append(points(group, "beta2", "omega", "omega", max_omega, hollow=control))
    caption += " The limitless tables are fitted to these, and treated alike."
    title = "ω against β2, beside its control"
    return Figure("omega_against_beta2", title, BETA2_AXIS, OMEGA_AXIS, [*dots, *lines], caption)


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
            label += f": ω = {curves.omega[row]:.1f}"
        layers.append(Points(middles[past], hazards[past], label, colour, size=size, hollow=curves is control))
    title = f"Beside its control: {table_title(shown, row)}"
    caption = "The lines are Weon's fits. The limitless table comes from a law whose hazard never falls, rounded alike."
    return [Figure("control_hazard", title, "Age (years)", "Hazard (per year)", layers, caption)]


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
    caption = f"Over each table's last {SPAN} reliable ages. Before a limit the log hazard must curve upwards."
    return [
        Figure("tail_curvature", "Do the oldest hazards steepen?", "Year", "Curvature (per decade²)", layers, caption)
    ]
