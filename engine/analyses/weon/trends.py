"""The trends of all populations."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.weon.populations import AXES, Group, gathered, groups_of, measure, scatter
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.study import curves_of, why_no_omega
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Figure, Layer, Line, Points
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.models.weon.curves import Curves

_MEASURES = ("alpha", "beta0", "beta1", "beta2", "r_squared", "vertex", "plateau", "omega")
_ENDS = "ω is the age at which the fitted hazard reaches zero. Values above {:g} are not drawn."
_MOST_VERTICES = 3000


def per_decade(years: Array, values: Array) -> float:
    known = np.isfinite(values)
    if known.sum() < 2:
        return np.nan
    elapsed = years[known] - years[known].mean()
    return float(10 * elapsed @ values[known] / (elapsed @ elapsed))


def trends(inputs: Inputs, settings: WeonSettings) -> Part:
    fitted, groups, part = curves_of(inputs, settings), groups_of(inputs, settings), Part()
    slopes = [_add_quantities(part, curves, len(fitted) > 1) for curves in tracked(fitted, "Trends")]
    if any(len(curves.table.years) > 1 for curves in fitted):
        for name, title, highest, caption in (
            ("alpha", "Characteristic life α", np.inf, "The characteristic life α is the age that 37% reach."),
            ("omega", "End of the fitted curve, ω,", settings.max_omega, _ENDS.format(settings.max_omega)),
            ("beta2", "Quadratic coefficient β2", np.inf, "The more negative it is, the sooner the curve ends."),
        ):
            layers = [_over_time(group, name, highest) for group in groups]
            titles = f"{title} by year", "Year", AXES[name]
            part.figures.append(Figure(f"{name}_by_year", *titles, layers, caption, folded=name == "beta2"))
    else:
        part.findings.append("Trends need tables of more than one year.")
    if sum(np.isfinite(curves.vertex).sum() for curves in fitted) > 1:
        layers, correlation = scatter(groups, "vertex", "alpha", "vertex", settings.max_omega)
        axes, caption = (AXES["vertex"], AXES["alpha"]), f"Weon found that ν falls as α rises. {correlation}"
        part.figures.append(
            Figure("alpha_against_vertex", "α against ν", *axes, layers, caption, folded=bool(part.figures))
        )
    columns = ["Population", "From", "To", "alpha per decade", "beta2 per decade"]
    part.tables.append(Table("slopes", "Change in a decade", pd.DataFrame(slopes, columns=columns)))
    frame = gathered(fitted, *_MEASURES)
    frame["Ages fitted"] = np.concatenate([curves.upper.used.sum(axis=1) for curves in fitted])
    frame["Why no omega"] = np.concatenate([why_no_omega(curves) for curves in fitted])
    part.tables.append(Table("by_year", "Every table", frame, folded=True))
    if len(failed := frame.loc[frame["Why no omega"] != "", ["Population", "Year", "Why no omega"]]):
        part.tables.append(Table("not_fitted", "Tables without ω", failed))
    return part


def _add_quantities(part: Part, curves: Curves, labelled: bool) -> tuple[str, int, int, float, float]:
    """Returns the population's row of the table of slopes."""
    prefix, years = f"{curves.table.label}." if labelled else "", curves.table.years
    alpha = part.add(f"{prefix}alpha_per_decade", per_decade(years, curves.alpha), "years")
    beta2 = part.add(f"{prefix}beta2_per_decade", per_decade(years, measure(curves, "beta2")))
    suffixes = [f"@{year:.0f}" if year else "" for year in years]
    for name in _MEASURES:
        unit = "" if name.startswith(("beta", "r_")) else "years"
        values = zip(suffixes, measure(curves, name).tolist(), strict=True)
        part.quantities += [Quantity(f"{prefix}{name}{suffix}", value, unit=unit) for suffix, value in values]
    return curves.table.label, int(years[0]), int(years[-1]), alpha.estimate, beta2.estimate


def _over_time(group: Group, name: str, highest: float) -> Layer:
    """One line, broken between the populations of a crowd."""
    step = 1 + sum(len(curves.alpha) for curves in group.members) // _MOST_VERTICES
    years = np.concatenate([np.append(curves.table.years[::step], np.nan) for curves in group.members])[:-1]
    values = np.concatenate([np.append(measure(curves, name)[::step], np.nan) for curves in group.members])[:-1]
    values[values >= highest] = np.nan
    if np.isfinite(values).sum() < 3 * len(group.members):
        return Points(years, values, group.label, group.colour)
    width, opacity = (0.6, 0.5) if group.crowd else (1.4, 1)
    return Line(years, values, group.label, group.colour, width=width, opacity=opacity)
