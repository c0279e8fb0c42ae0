"""One year's table with Weon's fit and its rivals', and all years of one population."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.weon.answer import one_year, subject_of
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.study import shown_population, shown_row, why_no_omega
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Colour, Family, Figure, HeatMap, Layer, Line, Points, Rule, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.models.weon.curves import ADULT_AGE, Curves, Polynomials
from lifespanlab.engine.models.weon.rival_laws import RIVALS, deviance, fit_rival

_LAST_AGE = 150.0
_CAPTIONS = {
    "hazard": "The fitted hazard peaks at ρ and then falls to zero at ω, which Weon reads as a limit.",
    "shape": "Weon's shape β is fitted by a line below the age α, and above it by a quadratic that peaks at ν.",
    "survival": "The characteristic life α is the age that 37% reach.",
    "density": "Deaths usually peak near the characteristic life α.",
    "residuals": "A pattern here is a shape that the polynomials miss.",
}
_MARKS = {
    "α": "37% reach α = {:.1f}",
    "ν": "the fitted shape peaks at ν = {:.1f}",
    "ρ": "the fitted hazard peaks at ρ = {:.1f}",
    "ω": "the hazard ends at ω = {:.1f}",
}
# Errors this close, in proportion or outright, differ only by where the fitter stopped.
_TIE = 1e-4


def table_title(curves: Curves, row: int) -> str:
    year = curves.table.years[row]
    return f"{curves.table.label}{f', {year:.0f}' if year else ''}"


def in_year(curves: Curves, row: int) -> str:
    """For the end of a title."""
    year = curves.table.years[row]
    return f"{', born in' if curves.table.cohort else ' in'} {year:.0f}" if year else ""


def _away_from_alpha(curves: Curves) -> Array:
    return np.where(np.abs(curves.table.ages - curves.alpha[:, None]) > curves.gap, curves.shapes, np.nan)


def _shape_range(curves: Curves) -> tuple[float, float]:
    """The same for every year, so that the axes stand still during Play."""
    shapes = _away_from_alpha(curves)
    return 0.0, 1.15 * float(np.nanmax(shapes)) if np.isfinite(shapes).any() else 1.0


def one_table(inputs: Inputs, settings: WeonSettings) -> Part:
    curves, part = shown_population(inputs, settings), Part()
    row = shown_row(curves, settings.year)
    rows, title, alpha = np.array([row]), table_title(curves, row), curves.alpha[row]
    ages, survivors, shapes = curves.table.ages, curves.table.survivors[row], curves.shapes[row]
    marks = {"α": alpha, "ν": curves.vertex[row], "ρ": curves.plateau[row], "ω": curves.omega[row]}
    told = listed([_MARKS[symbol].format(value) for symbol, value in marks.items() if np.isfinite(value)])
    part.findings.append(f"{title}: {'; '.join(filter(None, [told, why_no_omega(curves)[row]]))}.")
    if np.isnan(alpha):
        return part
    when = in_year(curves, row)
    pieces = (
        (curves.lower, np.linspace(min(ADULT_AGE, alpha), alpha, 60), "Linear fit", Colour.ORANGE),
        (curves.upper, np.linspace(alpha, np.fmin(curves.omega[row], _LAST_AGE), 120), "Quadratic fit", Colour.BLUE),
    )

    def survival(fit: Polynomials, x: Array) -> Array:
        return np.exp(-fit.cumulative_hazard(curves.alpha, x, rows)[0])

    def hazard(fit: Polynomials, x: Array) -> Array:
        return np.exp(np.minimum(fit.log_hazard(curves.alpha, x, rows)[0], 50))

    def density(fit: Polynomials, x: Array) -> Array:
        return survival(fit, x) * hazard(fit, x)

    def draw(
        name: str, axis: str, seen: Points, fitted: Callable[[Polynomials, Array], Array], marked: str, **view: Any
    ) -> None:
        layers: list[Layer] = [seen, *(Line(x, fitted(fit, x), label, colour) for fit, x, label, colour in pieces)]
        layers += [Rule(marks[symbol], symbol) for symbol in marked if 0 < marks[symbol] < _LAST_AGE]
        heading = axis.partition(" (")[0] + when
        part.figures.append(Figure(name, heading, "Age (years)", axis, layers, _CAPTIONS[name], (0, _LAST_AGE), **view))

    def observed(x: Array, y: Array) -> Points:
        return Points(x, y, "Life table", size=3.5)

    middles, widths = (ages[1:] + ages[:-1]) / 2, np.diff(ages)
    with np.errstate(divide="ignore", invalid="ignore"):
        seen_hazard = -np.diff(np.log(survivors)) / widths
    deaths = -np.diff(curves.table.survivors) / widths
    span = _shape_range(curves)
    draw("hazard", "Hazard (per year)", observed(middles, seen_hazard), hazard, "αρω", y_range=(3e-5, 5), log_y=True)
    draw("shape", "Shape parameter β", observed(ages, shapes), lambda fit, x: fit.at(x, rows)[0], "ανω", y_range=span)
    draw("survival", "Survival", observed(ages, survivors), survival, "αω", y_range=(0, 1.03), folded=True)
    span = 0, 1.15 * float(np.nanmax(deaths[:, middles > 10], initial=0.01))
    draw(
        "density",
        "Density of deaths (per year)",
        observed(middles, deaths[row]),
        density,
        "αω",
        y_range=span,
        folded=True,
    )
    layers: list[Layer] = [Rule(0, vertical=False)]
    coefficients = []
    for fit, _, label, colour in pieces:
        used = fit.used[row]
        layers.append(Points(ages[used], (shapes - fit.at(ages, rows)[0])[used], label, colour, size=4))
        terms = [*fit.coefficients[:, row], np.nan][:3]
        coefficients.append((label, int(used.sum()), *terms, fit.r_squared[row]))
    part.figures.append(
        Figure(
            "residuals",
            f"Residuals{when}",
            "Age (years)",
            "β less its fit",
            layers,
            _CAPTIONS["residuals"],
            folded=True,
        )
    )
    frame = pd.DataFrame(coefficients, columns=["Fit", "Ages", "beta0", "beta1", "beta2", "r_squared"])
    part.tables.append(
        Table("coefficients", f"Coefficients{when}", frame, f"The line is fitted from age {ADULT_AGE} up to α.")
    )
    return part.about(subject_of([one_year(curves, row)]))


def all_years(inputs: Inputs, settings: WeonSettings) -> Part:
    curves, part = shown_population(inputs, settings), Part()
    table, shapes, span = curves.table, _away_from_alpha(curves), _shape_range(curves)
    family = Family(table.ages, shapes, table.years, "Year")
    title, caption = "Shape parameter β by age", "Each curve is one year. Its gap lies at α, where β is not defined."
    part.figures.append(
        Figure("shape_family", title, "Age (years)", "Shape parameter β", [family], caption, y_range=span)
    )
    if len(table.years) == 1:
        part.findings.append(f"{table.label} has only one table.")
        return part.about(subject_of([table]))
    layers: list[Layer] = [
        HeatMap(table.years, table.ages, shapes, "β", (0, span[1] / 1.15)),
        Line(table.years, curves.alpha, "α", Colour.RED),
    ]
    title, caption = "Shape parameter β by age and year", "Blank cells have no survivors, or lie next to α."
    part.figures.append(Figure("shape_heat_map", title, "Year", "Age (years)", layers, caption))
    return part.about(subject_of([table]))


def _best_law(frame: pd.DataFrame, column: str) -> str:
    """A law that fits no better than a simpler one inside it must not win by rounding."""
    tied = frame[np.isclose(frame[column], frame[column].min(), rtol=_TIE, atol=_TIE)]
    return str(tied["Law"][tied["Parameters"].idxmin()])


def other_laws(inputs: Inputs, settings: WeonSettings) -> Part:
    curves, part = shown_population(inputs, settings), Part()
    row = shown_row(curves, settings.year)
    used, title, when = curves.upper.used[row], table_title(curves, row), in_year(curves, row)
    if used.sum() < 5:
        part.findings.append(f"{title} has too few ages above α to compare laws of mortality.")
        return part
    ages, survivors = curves.table.ages[used], curves.table.survivors[row, used]
    survival, grid = survivors / survivors[0], np.arange(ages[0], ages[-1] + 16)
    weon = curves.upper.cumulative_hazard(curves.alpha, grid, np.array([row]))[0]
    laws = {"Weon": (3, weon - weon[0])}
    for law in RIVALS:
        if (cumulative := fit_rival(law, ages, survival, grid)) is not None:
            laws[law.title] = len(law.parameters(1)), cumulative
    if failed := [law.title for law in RIVALS if law.title not in laws]:
        part.warn(f"These fits did not converge and are left out: {', '.join(failed)}.")
    seen = Points((ages[1:] + ages[:-1]) / 2, -np.diff(np.log(survival)) / np.diff(ages), "Life table", size=5)
    hazards: list[Layer] = [seen]
    errors: list[Layer] = [Rule(0, vertical=False)]
    rows = []
    for index, (name, (count, cumulative)) in enumerate(laws.items()):
        at_ages, colour = cumulative[np.searchsorted(grid, ages)], nth_colour(index)
        error = -at_ages - np.log(survival)
        rows.append((name, count, deviance(survival, np.exp(-at_ages)), np.sqrt(np.mean(error**2))))
        hazard = np.maximum(np.diff(cumulative), 0)
        hazards.append(Line(grid[1:] - 0.5, hazard, name, colour, dashed=index > 0, width=1.8))
        errors.append(Line(ages, error, name, colour, dashed=index > 0, width=1.8))
    frame = pd.DataFrame(rows, columns=["Law", "Parameters", "Deviance per 10,000 deaths", "RMS error of log survival"])
    by_deaths, by_tail = (_best_law(frame, column) for column in frame.columns[2:])
    also = "also" if by_tail == by_deaths else by_tail
    part.findings.append(f"For {title}, {by_deaths} fits the bulk of deaths best, and {also} the log survival.")
    hazards.append(Rule(ages[-1], "Last age fitted", Colour.GREY))
    axes, caption = ("Age (years)", "Hazard (per year)"), "Beyond the last age fitted, every curve is an extrapolation."
    span = 0, max(2 * seen.y.max(), 0.1)
    part.figures.append(Figure("laws_hazard", f"Hazard under each law{when}", *axes, hazards, caption, y_range=span))
    caption = "Above zero, a law has too many survivors. The table's rounding shows at the top ages."
    part.figures.append(Figure("laws_error", "Error in log survival", axes[0], "Fitted less observed", errors, caption))
    caption = "The other laws minimise the deviance, and Weon's the squared error of β, so neither column is neutral."
    part.tables.append(Table("laws", f"Laws of mortality{when}", frame, caption))
    return part.about(subject_of([one_year(curves, row)]))
