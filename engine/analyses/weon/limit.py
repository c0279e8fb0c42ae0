"""The pooled fit of the ultimate limit, beside its control."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.weon.curves import Curves
from lifespanlab.engine.analyses.weon.limitless import LAWS, limitless_twin
from lifespanlab.engine.analyses.weon.populations import (
    BETA2_AXIS,
    OMEGA_AXIS,
    VERTEX_AXIS,
    Group,
    groups_of,
    points,
    scatter,
)
from lifespanlab.engine.analyses.weon.sensitivity import add_sensitivity
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.steepening import LIMITLESS_CURVATURE, SPAN, tails_of
from lifespanlab.engine.analyses.weon.study import admitted, control_of, curves_of
from lifespanlab.engine.analyses.weon.ultimate import fit_ultimate
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Points, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table

_MOST_CURVATURES = 1500
# Curvatures are drawn per decade squared, which puts them near one.
_PER_DECADE_SQUARED = 100


def ultimate_limit(inputs: Inputs, settings: WeonSettings) -> Part:
    fitted, groups, part = curves_of(inputs, settings), groups_of(inputs, settings), Part()
    pool, curvature = admitted(fitted, settings.max_omega), _curvature_figure(groups)
    if not len(pool.omega):
        part.findings.append(f"No table has ω below {settings.max_omega:g}.")
        part.figures += curvature
        return part
    part.figures.append(_pooled_figure(fitted, control_of(fitted, settings), settings.max_omega))
    add_sensitivity(part, inputs, settings, fit_ultimate(pool).limit)
    part.figures += curvature
    layers = scatter(groups, "vertex", "omega", "omega", settings.max_omega)
    caption = "A later vertex goes with a later limit."
    part.figures.append(Figure("vertex_against_omega", "ν against ω", VERTEX_AXIS, OMEGA_AXIS, layers, caption))
    best = np.concatenate([limitless_twin(c.table, c.top_age).law[c.fitted] for c in fitted])
    frame = pd.DataFrame({"Law": [law.title for law in LAWS], "Tables": np.bincount(best[best >= 0], None, len(LAWS))})
    part.tables.append(Table("control_laws", "Laws of the limitless tables", frame, "Each table gets its best law."))
    return part


def _pooled_figure(fitted: tuple[Curves, ...], controls: tuple[Curves, ...], max_omega: float) -> Figure:
    dots: list[Layer] = []
    lines: list[Layer] = []
    caption = "There is no pooled fit."
    for group in (Group("These tables", Colour.BLUE, fitted), Group("Limitless tables", Colour.ORANGE, controls)):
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


def _curvature_figure(groups: list[Group]) -> list[Figure]:
    layers: list[Layer] = []
    for group in groups:
        years = np.concatenate([curves.table.years for curves in group.members])
        curvature = _PER_DECADE_SQUARED * np.concatenate([tails_of(curves).curvature for curves in group.members])
        drawn = np.flatnonzero(np.isfinite(curvature) & (years > 0))[:: 1 + len(years) // _MOST_CURVATURES]
        if len(drawn):
            layers.append(
                Points(years[drawn], curvature[drawn], group.label, group.colour, size=3 if group.crowd else 4)
            )
    if not layers:
        return []
    layers.append(Rule(_PER_DECADE_SQUARED * LIMITLESS_CURVATURE, "A limit lies above", Colour.RED, vertical=False))
    caption = f"Over each table's last {SPAN} reliable ages. Before a limit the log hazard must curve upwards."
    return [
        Figure("tail_curvature", "Do the oldest hazards steepen?", "Year", "Curvature (per decade²)", layers, caption)
    ]
