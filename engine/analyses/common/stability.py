"""Stability of the generalised Pareto fit over thresholds."""

from collections.abc import Mapping

import pandas as pd

from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points, Rule
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.laws.catalogue import PARETO
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes
from lifespanlab.engine.models.lifetimes.stability import stable_parameters

_COLUMNS = ["Threshold", "n", "Shape", "Shape lower", "Shape upper", "Scale", "Scale lower", "Scale upper"]


def stability_frame(excesses: Mapping[float, Observations], level: float) -> pd.DataFrame:
    """A row for each threshold at which the fit has a regular maximum."""
    rows = []
    for threshold in tracked(list(excesses), "Fitting each threshold"):
        fit = fit_lifetimes(PARETO, excesses[threshold])
        if fit.usable:
            rows.append((threshold, fit.model.size, *stable_parameters(fit, threshold - min(excesses), level)))
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=float)


def threshold_rule(threshold: float) -> Rule:
    return Rule(threshold, f"Threshold {threshold:g}", Colour.RED, setting="threshold")


def stability_figure(frame: pd.DataFrame, parameter: str, threshold: float, level: float) -> Figure:
    """`parameter` is "Shape" or "Scale"."""
    x, y, lower, upper = frame[["Threshold", parameter, f"{parameter} lower", f"{parameter} upper"]].to_numpy().T
    is_shape = parameter == "Shape"
    layers: list[Layer] = [
        Band(x, lower, upper, f"{percent(level)} {'profile' if is_shape else 'Wald'} interval"),
        Line(x, y, "Estimate"),
        Points(x, y, colour=Colour.BLUE, notes=[f"{n:,.0f} people" for n in frame["n"]], size=5),
        *([Rule(0, vertical=False)] if is_shape else []),
        threshold_rule(threshold),
    ]
    return Figure(
        f"stability_{parameter.lower()}",
        f"Stability of the generalised Pareto {parameter.lower()}",
        "Threshold (years)",
        "Shape" if is_shape else "Scale at the lowest threshold (years)",
        layers,
        "The estimate is level above a threshold where the model holds. Thresholds with no regular fit are left out.",
        folded=not is_shape,
    )
