"""Probability, quantile, density and return-level plots of the model shown."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.evt.models import excesses_over, fit_named
from lifespanlab.engine.analyses.evt.sample import Sample, sample_of
from lifespanlab.engine.analyses.evt.settings import MODEL_TITLES, EvtSettings
from lifespanlab.engine.datasets.holders import hover_notes
from lifespanlab.engine.framework.arrays import Array, tails, thinned
from lifespanlab.engine.framework.figures import Band, Figure, Layer, Line, Points, histogram
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.extremes.gev import FittedGev, gumbel_quantile
from lifespanlab.engine.models.extremes.gev_likelihood import evenly_drawn
from lifespanlab.engine.models.extremes.threshold import FittedTail
from lifespanlab.engine.models.lifetimes.likelihood import uniform_scores

_SIMULATIONS = 999
_MOST_POINTS = 400
_MOST_PEOPLE = 200_000
# Keeps the quantiles finite for a death on the very edge of its window.
_EDGE = 1e-12
_AGE, _RESIDUAL = "age (years)", "residual (Gumbel scale)"
_RETURN_CAPTIONS = {
    _AGE: "This is the age passed once in so many cases. A curve that levels off has an endpoint.",
    _RESIDUAL: "The law differs by year, so residuals are drawn. Their curve never levels off, even with an endpoint.",
}


@dataclass(frozen=True, eq=False)
class _Fitted:
    """The deaths on the model's own scale: ages, or standard Gumbel residuals where the law differs by year.

    `rows` gives the row of `people` behind each value.
    """

    people: pd.DataFrame
    rows: Array
    values: Array
    probabilities: Array
    quantile: Callable[[Array], Array]
    axis: str
    share: float = 1.0


def shown_model(sample: Sample, settings: EvtSettings, part: Part) -> FittedGev | FittedTail | None:
    model = fit_named(sample, settings.model, settings.covariate, settings.threshold)
    if model and model.fit.converged:
        return model
    cause = "did not converge" if model else "lacks the dates, or the ages above the threshold, that it needs"
    part.findings.append(f"The {MODEL_TITLES[settings.model]} fit {cause}. Choose another under Model shown.")
    return None


def _spread(people: pd.DataFrame, lower: Array, upper: Array) -> tuple[Array, Array]:
    """Counted deaths become individuals, each with a row and a model probability between its interval's two."""
    rows, through = evenly_drawn(people["count"].to_numpy(), _MOST_PEOPLE)
    return rows, np.clip(lower[rows] + through * (upper - lower)[rows], _EDGE, 1 - _EDGE)


def _fitted_tail(sample: Sample, model: FittedTail) -> _Fitted:
    law, theta, excesses = model.law, model.fit.theta, excesses_over(sample, model.threshold)
    dead = np.isfinite(excesses.data.latest)
    people, data = sample.people.loc[excesses.people.index[dead]], excesses.data.subset(dead)
    lower, upper = (uniform_scores(law, theta, replace(data, earliest=end)) for end in (data.earliest, data.latest))
    rows, below = _spread(people, lower, upper)
    adjusted = _adjusted(sample, model) or not data.exact.all()
    ages = model.quantile(below) if adjusted else people["age"].to_numpy()[rows]
    return _Fitted(people, rows, ages, below, model.quantile, _AGE, model.share)


def _adjusted(sample: Sample, model: FittedGev | FittedTail) -> bool:
    """Whether people were seen over different ages, so that the plots show the ages that match their probabilities."""
    return isinstance(model, FittedTail) and bool(sample.records or model.entry)


def _fitted_maxima(sample: Sample, model: FittedGev) -> _Fitted:
    gev, theta, dead = model.gev, model.fit.theta, ~sample.living
    ends = [
        gev.gumbel_residuals(theta, end, gev.covariate, gev.sizes)[dead] for end in (gev.ages, gev.ages + gev.widths)
    ]
    people = sample.people[dead]
    with np.errstate(over="ignore"):
        rows, below = _spread(people, *(np.exp(-np.exp(-residuals)) for residuals in ends))
    residuals = np.where(gev.widths[dead][rows] > 0, gumbel_quantile(below), ends[0][rows])
    if gev.form.degree or sample.unequal_blocks:
        return _Fitted(people, rows, residuals, below, gumbel_quantile, _RESIDUAL)

    def quantile(probability: Array) -> Array:
        return gev.from_gumbel(theta, gumbel_quantile(probability), np.zeros(len(probability)))

    return _Fitted(people, rows, gev.from_gumbel(theta, residuals, 0 * residuals), below, quantile, _AGE)


@lru_cache(maxsize=4)
def _envelope(count: int, level: float, seed: int) -> Array:
    """Limits for the plotted order statistics of simulated uniform samples, drawn as ratios of gamma spacings."""
    ranks = thinned(count, _MOST_POINTS) + 1
    spacings = np.random.default_rng(seed).gamma(np.diff([0, *ranks, count + 1]), size=(_SIMULATIONS, len(ranks) + 1))
    totals = spacings.cumsum(axis=1)
    return np.quantile(totals[:, :-1] / totals[:, -1:], tails(level), axis=0)


def diagnostics(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part = sample_of(inputs, settings), Part()
    if not (model := shown_model(sample, settings, part)):
        return part
    fitted = _fitted_tail(sample, model) if isinstance(model, FittedTail) else _fitted_maxima(sample, model)
    title = MODEL_TITLES[settings.model]
    count, kept = len(fitted.values), thinned(len(fitted.values), _MOST_POINTS)
    order = np.argsort(fitted.values)[kept]
    people, values, expected = fitted.people.iloc[fitted.rows[order]], fitted.values[order], (kept + 1) / (count + 1)
    low, high = _envelope(count, settings.level, settings.seed)
    envelope, axis = f"{percent(settings.level)} simulation envelope", fitted.axis
    notes, names = hover_notes(people), people["name"].tolist()

    def plot(x: Array, y: Array, centre: Array, lower: Array, upper: Array) -> list[Layer]:
        deaths = Points(x, y, "Deaths", notes=notes, size=5, setting="exclude", keys=names)
        return [Band(x, lower, upper, envelope), Line(x, centre, "Model"), deaths]

    middle, lower, upper = (fitted.quantile(p) for p in (expected, low, high))
    periods = 1 / ((1 - expected) * fitted.share)
    far = 1 - np.geomspace(1 - expected[0], min(1 - expected[-1], 1e-3 / fitted.share), 60)
    returns = plot(periods, values, middle, lower, upper)
    returns[1] = Line(1 / ((1 - far) * fitted.share), fitted.quantile(far), "Model")
    grid = 1 / (1 + np.exp(-np.linspace(-7, 6, 200)))
    edges = fitted.quantile(grid)
    bars = histogram(fitted.values, "Deaths")
    span = bars.edges[0] - 0.1 * np.ptp(bars.edges), bars.edges[-1] + 0.1 * np.ptp(bars.edges)
    density: list[Layer] = [bars, Line((edges[1:] + edges[:-1]) / 2, np.diff(grid) / np.diff(edges), "Model")]
    quantiles = plot(middle, values, middle, lower, upper)
    probabilities = plot(expected, fitted.probabilities[order], expected, low, high)
    scale = axis[0].upper() + axis[1:]
    period = f"Return period ({'years' if sample.kind == 'yearly maxima' else 'people'})"

    def add(name: str, heading: str, x: str, y: str, layers: list[Layer], caption: str, **view: Any) -> None:
        part.figures.append(Figure(f"{name}_plot", f"{title}: {heading}", x, y, layers, caption, **view))

    caption = "Each point is a death, set against what the model expects. A good fit keeps them inside the envelope."
    add("quantile", "quantile plot", f"Model {axis}", f"Observed {axis}", quantiles, caption)
    caption = "The bars are the deaths, and the line is the model."
    caption += " The living are in the fit, but are not drawn." if sample.living.any() else ""
    caption += " Ages are adjusted for their windows." if _adjusted(sample, model) else ""
    add("density", "density", scale, "Density", density, caption, x_range=span, folded=True)
    caption = "This is the quantile plot on the scale of probabilities, which stresses the middle of the sample."
    axes = "Empirical probability", "Model probability"
    add("probability", "probability plot", *axes, probabilities, caption, folded=True)
    add("return_level", "return levels", period, scale, returns, _RETURN_CAPTIONS[axis], log_x=True)
    return part
