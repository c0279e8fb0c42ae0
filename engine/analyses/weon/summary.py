"""The finding, and the trends of all populations."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.weon.curves import Curves
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.study import admitted, curves_of, shown_population, shown_row
from lifespanlab.engine.analyses.weon.ultimate import FEWEST_TABLES, bootstrap_limits, fit_ultimate
from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.figures import Figure, Layer, Line, Points, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity, Table

ALPHA_AXIS, OMEGA_AXIS, VERTEX_AXIS = "Characteristic life α (years)", "Limit ω (years)", "Vertex ν (years)"
BETA2_AXIS = "Quadratic coefficient β2"


def per_decade(years: Array, values: Array) -> float:
    known = np.isfinite(values)
    return float(10 * np.polyfit(years[known], values[known], 1)[0]) if known.sum() > 1 else np.nan


def summarise(inputs: Inputs, settings: WeonSettings) -> Part:
    fitted, shown, part = curves_of(inputs, settings), shown_population(inputs, settings), Part()
    if not any(np.isfinite(curves.alpha).any() for curves in fitted):
        raise InputError(f"No table of {shown.table.label} can be fitted: {shown.reasons[-1]}.")
    part.options = {"population": [c.table.label for c in fitted], "year": shown.table.years.astype(int).tolist()}
    row, table = shown_row(shown, None), shown.table
    when = f" in {table.years[row]:.0f}" if table.years[row] else ""
    pace = per_decade(table.years, shown.alpha)
    trend = (
        f", and has {'risen' if pace > 0 else 'fallen'} by {abs(pace):.2f} years a decade" if np.isfinite(pace) else ""
    )
    zero = f"reaches zero at {shown.omega[row]:.1f}" if np.isfinite(shown.omega[row]) else "gives no limit"
    if np.isfinite(shown.alpha[row]):
        part.findings.append(
            f"For {table.label}, the characteristic life is {shown.alpha[row]:.1f}{when}{trend}; "
            f"the fitted hazard {zero}."
        )
    _add_ultimate(part, fitted, settings)
    part.feature(f"α{when}", Quantity("alpha", shown.alpha[row], unit="years"))
    part.feature(f"ω{when}", Quantity("omega", shown.omega[row], unit="years"))
    part.feature("α, years a decade", Quantity("alpha_per_decade", pace, unit="years"))
    reasons = np.concatenate([curves.reasons for curves in fitted])
    part.add("n", len(reasons), "tables")
    if failed := int(part.add("n_without_omega", (reasons != "").sum(), "tables").estimate):
        part.warn(f"{failed} of {len(reasons)} tables give no ω; the section Trends lists why.", "n_without_omega")
    if any((curves.upper.used.sum(axis=1) == 3).any() for curves in fitted):
        part.warn("Some quadratics rest on only three ages, which they fit exactly whatever the truth.", "omega")
    if settings.combine_sexes and not any(curves.table.sex == "Combined" for curves in fitted):
        part.warn("No population has both a female and a male table to combine.")
    return part


def _add_ultimate(part: Part, fitted: list[Curves], settings: WeonSettings) -> None:
    years, beta2, omega = admitted(fitted, settings.max_omega)
    fit, error, lower, upper = fit_ultimate(beta2, omega), np.nan, np.nan, np.nan
    if np.isfinite(fit.limit[0]) and settings.bootstrap >= 20:
        if np.ptp(years) < 2 * settings.block_years:
            part.warn("The years span fewer than two bootstrap blocks, so there is no interval.", "ultimate_limit")
        else:
            limits = bootstrap_limits(years, beta2, omega, settings.block_years, settings.bootstrap, settings.seed)
            if (failed := np.isnan(limits).mean()) > 0.02:
                part.warn(
                    f"{failed:.0%} of the resamples gave no limit, so the interval is too narrow.", "ultimate_limit"
                )
            if failed < 0.5:
                error, (lower, upper) = float(np.nanstd(limits, ddof=1)), np.nanquantile(limits, tails(settings.level))
    limit = part.keep(Quantity("ultimate_limit", fit.limit[0], error, lower, upper, "years", "block bootstrap"))
    for name in ("amplitude", "decay", "r_squared"):
        part.add(f"ultimate.{name}", getattr(fit, name)[0])
    part.add("ultimate.n", len(omega), "tables")
    part.feature("Ultimate limit", limit)
    if np.isfinite(limit.estimate):
        part.findings.append(
            f"Over the {len(omega)} tables with ω below {settings.max_omega:g}, ω levels off at {limit.phrase} years."
        )
        part.warn(
            "ω is where a fitted hazard reaches zero, not an age that nobody passes; the HMD smooths its oldest ages.",
            "ultimate_limit",
        )
        if limit.estimate < omega.min() - 5:
            part.warn(f"No table has ω below {omega.min():.0f}: the limit is a long extrapolation.", "ultimate_limit")
    elif len(omega) < FEWEST_TABLES:
        part.findings.append(f"An ultimate limit needs {FEWEST_TABLES} tables with ω below {settings.max_omega:g}.")
    else:
        part.findings.append("The fit of the ultimate limit did not converge: ω does not level off in these tables.")


def by_year(curves: Curves) -> pd.DataFrame:
    columns = {
        "Population": curves.table.label,
        "Year": curves.table.years.astype(int),
        "alpha": curves.alpha,
        **{f"beta{power}": values for power, values in enumerate(curves.upper.coefficients)},
        "r_squared": curves.upper.r_squared,
        "vertex": curves.vertex,
        "plateau": curves.plateau,
        "omega": curves.omega,
        "Ages fitted": curves.upper.used.sum(axis=1),
        "Why no omega": curves.reasons,
    }
    return pd.DataFrame(columns)


def scatter(frames: list[pd.DataFrame], x: str, y: str) -> list[Layer]:
    """One colour for each population, while there are few enough to tell apart."""
    layers: list[Layer] = []
    for index, frame in enumerate(frames):
        label = frame["Population"].iloc[0] if len(frame) and len(frames) <= 8 else ""
        frame = frame.dropna(subset=[x, y]).iloc[:: 1 + sum(map(len, frames)) // 2500]
        notes = [f"{name}, {year}" for name, year in zip(frame["Population"], frame["Year"], strict=True)]
        layers.append(Points(frame[x].to_numpy(), frame[y].to_numpy(), label, nth_colour(index), notes, 4))
    return layers


def trends(inputs: Inputs, settings: WeonSettings) -> Part:
    fitted, part = curves_of(inputs, settings), Part()
    frames, slopes = [by_year(curves) for curves in fitted], []
    for curves, frame in zip(fitted, frames, strict=True):
        prefix, years = f"{curves.table.label}." if len(fitted) > 1 else "", curves.table.years
        paces = [per_decade(years, frame[name].to_numpy()) for name in ("alpha", "beta2")]
        part.add(f"{prefix}alpha_per_decade", paces[0], "years")
        part.add(f"{prefix}beta2_per_decade", paces[1])
        slopes.append((curves.table.label, int(years[0]), int(years[-1]), *paces))
        for name in ("alpha", "beta0", "beta1", "beta2", "r_squared", "vertex", "plateau", "omega"):
            unit = "" if name.startswith(("beta", "r_")) else "years"
            for year, value in zip(frame["Year"].tolist(), frame[name].tolist(), strict=True):
                part.add(f"{prefix}{name}@{year}" if year else f"{prefix}{name}", value, unit)
    for name, axis, title in (("alpha", ALPHA_AXIS, "α"), ("omega", OMEGA_AXIS, "ω"), ("beta2", BETA2_AXIS, "β2")):
        layers: list[Layer] = []
        for index, frame in enumerate(frames):
            years, values = frame["Year"].to_numpy(), frame[name].to_numpy()
            values = np.where(values < settings.max_omega, values, np.nan) if name == "omega" else values
            pace = per_decade(years, values)
            label = frame["Population"].iloc[0] + (f": {pace:+.3g}" if name != "omega" and np.isfinite(pace) else "")
            label = label if len(frames) <= 8 else ""
            few = np.isfinite(values).sum() < 3
            layers.append(
                Points(years, values, label, nth_colour(index))
                if few
                else Line(years, values, label, nth_colour(index), width=1.4 if label else 0.5)
            )
        caption = (
            f"Years with ω below {settings.max_omega:g}."
            if name == "omega"
            else "The legend gives the slope per decade."
        )
        part.figures.append(Figure(f"{name}_by_year", f"{title} over time", "Year", axis, layers, caption))
    near = [frame[frame["vertex"].between(0, settings.max_omega)] for frame in frames]
    caption = "Weon's complementarity: as α rises, the vertex tends to fall."
    part.figures.append(
        Figure(
            "alpha_against_vertex", "α against ν", VERTEX_AXIS, ALPHA_AXIS, scatter(near, "vertex", "alpha"), caption
        )
    )
    everything = pd.concat(frames, ignore_index=True)
    frame = pd.DataFrame(slopes, columns=["Population", "From", "To", "alpha per decade", "beta2 per decade"])
    part.tables.append(Table("slopes", "Slopes", frame))
    part.tables.append(
        Table("by_year", "Every table", everything, "Weon's Tables S1 to S3, for the populations in use.")
    )
    if len(failed := everything.loc[everything["Why no omega"] != "", ["Population", "Year", "Why no omega"]]):
        part.tables.append(Table("not_fitted", "Tables without ω", failed))
    return part
