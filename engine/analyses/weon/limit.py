"""The pooled fit of the ultimate limit, and how it moves with the analyst's choices."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.weon.curves import fit_curves
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.study import admitted, curves_of, tables_of
from lifespanlab.engine.analyses.weon.summary import BETA2_AXIS, OMEGA_AXIS, VERTEX_AXIS, by_year, scatter
from lifespanlab.engine.analyses.weon.ultimate import fit_ultimate
from lifespanlab.engine.framework.figures import Colour, Figure, Line, Rule, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Table

_ALTERNATIVES = [
    *(("max_omega", value) for value in (150, 200, 300, 1000)),
    *(("gap", value) for value in (0.5, 1, 2, 3)),
    *(("top_age", value) for value in (100, 105, 110)),
]


def ultimate_limit(inputs: Inputs, settings: WeonSettings) -> Part:
    fitted, part = curves_of(inputs, settings), Part()
    frames = [frame[frame["omega"] < settings.max_omega] for frame in map(by_year, fitted)]
    _, beta2, omega = admitted(fitted, settings.max_omega)
    if not len(omega):
        part.findings.append(f"No table has ω below {settings.max_omega:g}.")
        return part
    fit, layers, caption = fit_ultimate(beta2, omega), scatter(frames, "beta2", "omega"), "There is no pooled fit."
    if np.isfinite(limit := fit.limit[0]):
        x = np.linspace(beta2.min(), beta2.max(), 120)
        layers.append(Line(x, limit + fit.amplitude[0] * np.exp(x / fit.decay[0]), "Pooled fit", Colour.INK))
        layers.append(Rule(limit, f"Ultimate limit {limit:.1f}", Colour.RED, vertical=False))
        caption = (
            f"ω = {limit:.1f} + {fit.amplitude[0]:.4g} exp(β2 / {fit.decay[0]:.2g}), with r² = {fit.r_squared[0]:.3f}."
        )
    part.figures.append(Figure("omega_against_beta2", "ω against β2", BETA2_AXIS, OMEGA_AXIS, layers, caption))
    frame = _sensitivity(inputs, settings)
    for row in frame.itertuples(index=False):
        part.add(f"ultimate_limit@{row[0]}={row[1]:g}", row[2], "years")
    if np.isfinite(limits := frame["Ultimate limit"].to_numpy()).any():
        part.findings.append(
            f"Other reasonable choices move the ultimate limit from {np.nanmin(limits):.1f} to {np.nanmax(limits):.1f}."
        )
        names = [f"{name} {value:g}" for name, value in _ALTERNATIVES]
        anchor = np.where(np.isfinite(limit), limit, limits)
        stems = Whiskers(
            np.arange(len(names)),
            limits,
            np.minimum(limits, anchor),
            np.maximum(limits, anchor),
            horizontal=True,
            notes=names,
        )
        layers = [stems, *([Rule(limit, "In use", Colour.RED)] if np.isfinite(limit) else [])]
        title, caption = (
            "Sensitivity of the ultimate limit",
            "One setting is changed at a time; a blank row has no fit.",
        )
        part.figures.append(
            Figure("limit_sensitivity", title, "Ultimate limit (years)", "", layers, caption, categories=names)
        )
    layers, caption = scatter(frames, "vertex", "omega"), "A later vertex goes with a later limit."
    part.figures.append(Figure("vertex_against_omega", "ν against ω", VERTEX_AXIS, OMEGA_AXIS, layers, caption))
    part.tables.append(Table("sensitivity", "Sensitivity of the ultimate limit", frame))
    return part


def _sensitivity(inputs: Inputs, settings: WeonSettings) -> pd.DataFrame:
    rows = []
    for name, value in tracked(_ALTERNATIVES, "Sensitivity"):
        gap = value if name == "gap" else settings.gap
        top_age = int(value) if name == "top_age" else settings.top_age
        fitted = [fit_curves(table, gap, top_age) for table in tables_of(inputs, settings)]
        _, beta2, omega = admitted(fitted, value if name == "max_omega" else settings.max_omega)
        fit = fit_ultimate(beta2, omega)
        rows.append((name, value, fit.limit[0], len(omega), fit.r_squared[0]))
    return pd.DataFrame(rows, columns=["Setting", "Value", "Ultimate limit", "Tables", "r_squared"])
