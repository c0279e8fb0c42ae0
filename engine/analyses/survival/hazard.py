"""One-year survival by age, the fitted hazards, and checks of the model shown."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.survival.records import excesses_of
from lifespanlab.engine.analyses.survival.settings import MODELS, SurvivalSettings
from lifespanlab.engine.analyses.survival.turnbull import turnbull
from lifespanlab.engine.framework.arrays import Array, thinned
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points, Whiskers, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.distributions import EXPONENTIAL, Stepwise
from lifespanlab.engine.inference.fitting import maximise
from lifespanlab.engine.inference.hypotheses import rank_band
from lifespanlab.engine.inference.likelihood import Observations, fit_lifetimes, lifetime_model, uniform_scores
from lifespanlab.engine.inference.profile import critical_root

_FEWEST_IN_STEP = 5
_MOST_STEPS = 30


def _breaks(data: Observations) -> Array:
    """Whole years, widened where deaths are few; the last step is open."""
    ended = np.isfinite(data.latest)
    width = max(1, np.ceil(data.earliest.max() / _MOST_STEPS))
    deaths = np.bincount((data.earliest[ended] // width).astype(int), data.weights[ended])
    breaks, gathered = [0.0], 0.0
    for step, count in enumerate(deaths):
        gathered += count
        if gathered >= _FEWEST_IN_STEP and deaths[step + 1 :].sum() >= _FEWEST_IN_STEP:
            breaks.append((step + 1) * width)
            gathered = 0
    return np.array(breaks)


def by_age(data: Observations, threshold: float, level: float) -> pd.DataFrame:
    """A stepwise hazard fitted with the truncation, with Wald intervals on the log scale, and the plain share."""
    breaks = _breaks(data)
    fit = maximise(lifetime_model(Stepwise(breaks), data))
    margin = critical_root(level) * np.sqrt(np.diag(fit.covariance))
    log_hazard = np.where(fit.on_bound | (not fit.converged), np.nan, fit.theta)
    reaching = np.array([data.weights[data.earliest >= age].sum() for age in breaks])
    # Each year of life that is begun counts as one trial.
    begun = np.clip(np.floor(data.earliest) + 1 - breaks[:, None], 0, np.diff(breaks, append=np.inf)[:, None])
    step = np.searchsorted(breaks, data.earliest, side="right") - 1
    dying = np.bincount(step, data.weights * np.isfinite(data.latest), len(breaks))
    with np.errstate(over="ignore"):
        hazard, low, high = (np.exp(log_hazard + side * margin) for side in (0, -1, 1))
    return pd.DataFrame(
        {
            "From age": threshold + breaks,
            "To age": threshold + np.append(breaks[1:], max(data.earliest.max(), breaks[-1] + 1)),
            "Reaching": reaching,
            "Uncorrected survival": 1 - dying / (begun @ data.weights),
            "One-year survival": np.exp(-hazard),
            "Lower": np.exp(-high),
            "Upper": np.exp(-low),
            "Hazard": hazard,
        }
    )


def hazards(inputs: Inputs, settings: SurvivalSettings) -> Part:
    data, part, threshold = excesses_of(inputs, settings).data, Part(), settings.threshold
    frame = by_age(data, threshold, settings.level)
    start, end, reaching, plain, survival, lower, upper, hazard = frame.to_numpy().T
    middle, label = (start + end) / 2, f"Corrected for truncation, {percent(settings.level)}"
    notes = [
        f"Ages {a:g} to {b:.4g}\n{n:,.0f} records reach {a:g}" for a, b, n in zip(start, end, reaching, strict=True)
    ]
    flat, span = fit_lifetimes(EXPONENTIAL, data), np.array([start[0], end[-1]])
    layers: list[Layer] = [
        Whiskers(middle, survival, lower, upper, label, notes=notes),
        Points(middle + 0.2, plain, "Uncorrected", Colour.GREY, notes, hollow=True),
    ]
    if flat.converged:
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
    excess = np.linspace(0.02, end[-1] - threshold, 150)
    with np.errstate(divide="ignore"):
        layers = [Whiskers(middle, hazard, -np.log(upper), -np.log(lower), "By age", Colour.INK, notes=notes)]
    for index, model in enumerate(MODELS.values()):
        if (fit := fit_lifetimes(model, data)).converged:
            curve = model.hazard(fit.theta, excess)
            layers.append(Line(threshold + excess, curve, model.title, nth_colour(index), dashed=index > 2, width=1.7))
    top = 2.0 * np.nanmax([*hazard[reaching >= 10], 1 / flat["scale"]])
    caption = "Models that reduce to a simpler one lie on top of it."
    part.figures.append(
        Figure("hazards", "Fitted hazards", "Age (years)", "Hazard (per year)", layers, caption, y_range=(0, top))
    )
    part.tables.append(Table("survival_by_age", "Survival by age", frame))
    return part


def model_check(inputs: Inputs, settings: SurvivalSettings) -> Part:
    data, part, threshold = excesses_of(inputs, settings).data, Part(), settings.threshold
    model, curve = MODELS[settings.model], turnbull(data)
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
    if fit.converged:
        excess = np.linspace(0, 1.05 * data.earliest.max(), 200)
        layers.append(Line(threshold + excess, model.survival(fit.theta, excess), model.title))
    else:
        part.findings.append(f"The {model.title} fit did not converge. Choose another under Model shown.")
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
    if fit.converged:
        part.figures.append(_quantile_plot(data, settings))
    return part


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
        settings.threshold + model.outlived_by(theta, 1 - np.clip(p, 0, 1 - 0.01 / data.size))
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
