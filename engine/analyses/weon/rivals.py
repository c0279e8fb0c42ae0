"""The classic laws of mortality fitted to the same ages as Weon's quadratic."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.weon.one_table import table_title
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.study import shown_population, shown_row
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Points, Rule, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.inference.fitting import maximise
from lifespanlab.engine.models.laws.classic import GAMMA_GOMPERTZ, GOMPERTZ, KANNISTO, MAKEHAM, WEIBULL
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes, lifetime_model

_LAWS = (GOMPERTZ, MAKEHAM, WEIBULL, KANNISTO, GAMMA_GOMPERTZ)
_RADIX = 10_000
# Errors this close, in proportion or outright, differ only by where the fitter stopped.
_TIE = 1e-4


def _deaths(survival: Array) -> Array:
    return -np.diff(survival, append=0)


def fit_laws(ages: Array, survival: Array, grid: Array) -> dict[str, tuple[int, Array]]:
    """Parameter count and cumulative hazard on `grid`, given survival to `ages[0]`, of each law that converged.

    The table's deaths are interval-censored counts. Weibull runs from birth, as in Weon's model.
    """
    laws, weights = {}, _RADIX * _deaths(survival)
    for law in _LAWS:
        origin = 0 if law is WEIBULL else ages[0]
        windows = np.tile([ages[0] - origin, np.inf, np.inf, np.inf], (len(ages), 1))
        data = Observations(ages - origin, np.append(ages[1:], np.inf) - origin, windows, weights).subset(weights > 0)
        fit = (
            maximise(lifetime_model(law, data), np.array([ages[0], 6.0]))
            if law is WEIBULL
            else fit_lifetimes(law, data)
        )
        if fit.converged:
            cumulative = law.cumulative_hazard(fit.theta, np.append(ages[0], grid) - origin)
            laws[law.title] = len(fit.theta), cumulative[1:] - cumulative[0]
    return laws


def _best_law(frame: pd.DataFrame, column: str) -> str:
    """A law that fits no better than a simpler one inside it must not win by rounding."""
    tied = frame[np.isclose(frame[column], frame[column].min(), rtol=_TIE, atol=_TIE)]
    return str(tied["Law"][tied["Parameters"].idxmin()])


def other_laws(inputs: Inputs, settings: WeonSettings) -> Part:
    curves, part = shown_population(inputs, settings), Part()
    row = shown_row(curves, settings.year)
    used, title = curves.upper.used[row], table_title(curves, row)
    if used.sum() < 5:
        part.findings.append(f"{title} has too few ages above α to compare laws of mortality.")
        return part
    ages, survivors = curves.table.ages[used], curves.table.survivors[row, used]
    survival, grid = survivors / survivors[0], np.arange(ages[0], ages[-1] + 16)
    weon = (grid / curves.alpha[row]) ** np.minimum(curves.upper.at(grid, np.array([row]))[0], 100)
    laws = {"Weon": (3, weon - weon[0]), **fit_laws(ages, survival, grid)}
    if failed := [law.title for law in _LAWS if law.title not in laws]:
        part.warn(f"These fits did not converge and are left out: {', '.join(failed)}.")
    seen = Points((ages[1:] + ages[:-1]) / 2, -np.diff(np.log(survival)) / np.diff(ages), "Life table", size=5)
    hazards: list[Layer] = [seen]
    errors: list[Layer] = [Rule(0, vertical=False)]
    rows, deaths = [], _deaths(survival)
    for index, (name, (count, cumulative)) in enumerate(laws.items()):
        at_ages, colour = cumulative[np.searchsorted(grid, ages)], nth_colour(index)
        error = -at_ages - np.log(survival)
        with np.errstate(divide="ignore", invalid="ignore"):
            divergence = np.sum((deaths * np.log(deaths / _deaths(np.exp(-at_ages))))[deaths > 0])
        rows.append((name, count, 2 * _RADIX * divergence, np.sqrt(np.mean(error**2))))
        hazards.append(
            Line(grid[1:] - 0.5, np.maximum(np.diff(cumulative), 0), name, colour, dashed=index > 0, width=1.8)
        )
        errors.append(Line(ages, error, name, colour, dashed=index > 0, width=1.8))
    frame = pd.DataFrame(rows, columns=["Law", "Parameters", "Deviance per 10,000 deaths", "RMS error of log survival"])
    by_deaths, by_tail = (_best_law(frame, column) for column in frame.columns[2:])
    also = "also" if by_tail == by_deaths else by_tail
    part.findings.append(f"For {title}, {by_deaths} fits the bulk of deaths best, and {also} the log survival.")
    hazards.append(Rule(ages[-1], "Last age fitted", Colour.GREY))
    part.figures += [
        Figure(
            "laws_hazard",
            f"Hazard under each law: {title}",
            "Age (years)",
            "Hazard (per year)",
            hazards,
            "Beyond the last age fitted, every curve is an extrapolation.",
            y_range=(0, max(2 * seen.y.max(), 0.1)),
        ),
        Figure(
            "laws_error",
            "Error in log survival",
            "Age (years)",
            "Fitted less observed",
            errors,
            "Above zero, a law has too many survivors. Rounding of lx shows at the top ages.",
        ),
    ]
    caption = "The other laws minimise the deviance, and Weon's the squared error of β, so neither column is neutral."
    part.tables.append(Table("laws", f"Laws of mortality: {title}", frame, caption))
    return part
