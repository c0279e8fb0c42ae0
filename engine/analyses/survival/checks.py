"""The model shown, against the nonparametric curve and in a quantile plot."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.survival_settings import MODELS, SurvivalSettings
from lifespanlab.engine.analyses.survival.turnbull import turnbull
from lifespanlab.engine.framework.arrays import thinned
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.hypotheses import rank_band
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes, uniform_scores


def add_checks(part: Part, data: Observations, settings: SurvivalSettings) -> None:
    model, curve, threshold = MODELS[settings.model], turnbull(data), settings.threshold
    fit = fit_lifetimes(model, data)
    layers: list[Layer] = []
    floor = 0.3 / data.size
    if curve.failure:
        part.warn(f"There is no nonparametric curve: {curve.failure}.", "turnbull.steps")
    else:
        part.add("turnbull.steps", curve.steps)
        above = np.cumsum(curve.masses[::-1])[::-1]
        ranked = thinned(len(above), 400)
        x = np.column_stack([curve.starts, np.where(np.isinf(curve.ends), np.nan, curve.ends)])[ranked].ravel()
        y = np.column_stack([above, np.append(above[1:], floor)])[ranked].ravel()
        layers.append(
            Line(threshold + np.append(0, x), np.append(1, np.maximum(y, floor)), "Turnbull", Colour.INK, width=1.4)
        )
        frame = pd.DataFrame(
            {"From age": threshold + curve.starts, "To age": threshold + curve.ends, "Mass": curve.masses}
        )
        part.tables.append(Table("turnbull", "The nonparametric estimate", frame.assign(**{"Survival before": above})))
    if fit.usable:
        excess = np.linspace(0, 1.05 * data.earliest.max(), 200)
        layers.append(Line(threshold + excess, model.survival(fit.theta, excess), model.title))
    else:
        part.findings.append(f"The {model.title} fit has no regular maximum. Choose another under Model shown.")
    if layers:
        caption = "The nonparametric curve is conditional on dying at an age that could have been recorded."
        part.figures.append(
            Figure(
                "turnbull_curve",
                "Survival: nonparametric and fitted",
                "Age (years)",
                "Share surviving",
                layers,
                caption,
                y_range=(floor, 1.3),
                log_y=True,
            )
        )
    if fit.usable:
        part.figures.append(_quantile_plot(data, settings))


def _quantile_plot(data: Observations, settings: SurvivalSettings) -> Figure:
    """Each death is moved to the age that has the same rank without truncation. Censored ones get a random rank."""
    model = MODELS[settings.model]
    theta = fit_lifetimes(model, data).theta
    early = uniform_scores(model, theta, data)
    late = uniform_scores(model, theta, Observations(data.latest, data.latest, data.windows, data.weights))
    scores = early + np.random.default_rng(settings.seed).random(len(early)) * (late - early)
    order = np.argsort(scores)
    ranks = np.cumsum(data.weights[order]) - (data.weights[order] - 1) / 2
    kept = thinned(len(order), 400)
    expected, seen, lower, upper = (
        settings.threshold + model.inverse_survival(theta, 1 - np.clip(p, 0, 1 - 0.01 / data.size))
        for p in (
            ranks[kept] / (data.size + 1),
            scores[order][kept],
            *rank_band(ranks[kept], data.size, settings.level),
        )
    )
    layers: list[Layer] = [
        Band(expected, lower, upper, f"{percent(settings.level)} pointwise band"),
        Line(expected, expected, model.title),
        Points(expected, seen, "Deaths", size=4),
    ]
    title, caption = "Quantile plot, adjusted for truncation", "A good fit keeps the points inside the band."
    return Figure("quantile_plot", title, "Model age (years)", "Adjusted age at death (years)", layers, caption)
