"""One-year survival by age, the fitted hazards, and the test for a plateau."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.records import excesses_of
from lifespanlab.engine.analyses.common.survival_settings import USUAL_LAWS, SurvivalSettings
from lifespanlab.engine.analyses.survival.by_age import by_age, hazard_ceiling, hazard_whiskers, step_notes
from lifespanlab.engine.analyses.survival.plateau import add_plateau
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Points, Whiskers, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.laws.classic import EXPONENTIAL
from lifespanlab.engine.models.laws.law import Law
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes


def hazards(inputs: Inputs, settings: SurvivalSettings) -> Part:
    excesses, part, threshold = excesses_of(inputs, settings), Part(), settings.threshold
    data = excesses.data
    frame = by_age(data, threshold, settings.level)
    start, end, _, plain, survival, lower, upper, _ = frame.to_numpy().T
    middle, label = (start + end) / 2, f"Corrected for truncation, {percent(settings.level)}"
    notes = step_notes(frame)
    flat, span = fit_lifetimes(EXPONENTIAL, data), np.array([start[0], end[-1]])
    layers: list[Layer] = [
        Whiskers(middle, survival, lower, upper, label, notes=notes),
        Points(middle + 0.2, plain, "Uncorrected", Colour.GREY, notes, hollow=True),
    ]
    if flat.usable:
        layers.append(Line(span, np.full(2, np.exp(-1 / flat["scale"])), "Flat hazard", Colour.ORANGE, dashed=True))
    caption = "The highest ages are pooled. Uncorrected shares ignore who could not have been recorded."
    part.figures.append(
        Figure(
            "one_year_survival",
            "Chance of living another year",
            "Age (years)",
            "Probability",
            layers,
            caption,
            y_range=(0, 1),
        )
    )
    part.figures.append(laws_figure("hazards", "Fitted hazards", USUAL_LAWS, data, frame))
    part.tables.append(Table("survival_by_age", "Survival by age", frame))
    add_plateau(part, excesses, settings)
    return part


def laws_figure(name: str, title: str, laws: Sequence[Law], data: Observations, frame: pd.DataFrame) -> Figure:
    """The laws' hazards over those of `by_age`."""
    threshold = frame["From age"].iloc[0]
    excess = np.linspace(0.02, frame["To age"].iloc[-1] - threshold, 150)
    layers: list[Layer] = [hazard_whiskers(frame, "By age", Colour.INK)]
    for index, law in enumerate(laws):
        if (fit := fit_lifetimes(law, data)).usable:
            curve = law.hazard(fit.theta, excess)
            layers.append(Line(threshold + excess, curve, law.title, nth_colour(index), dashed=index > 2, width=1.7))
    top = hazard_ceiling(frame, 1 / fit_lifetimes(EXPONENTIAL, data)["scale"])
    caption = "Models that reduce to a simpler one lie on top of it."
    return Figure(name, title, "Age (years)", "Hazard (per year)", layers, caption, y_range=(0, top))
