"""Probability, quantile, density and return-level plots, and the profile likelihoods, of the model shown."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.evt.gev import gumbel_quantile
from lifespanlab.engine.analyses.evt.models import Maxima, Tail, fit_named
from lifespanlab.engine.analyses.evt.sample import Sample, sample_of
from lifespanlab.engine.analyses.evt.settings import MODEL_TITLES, EvtSettings
from lifespanlab.engine.analyses.evt.summary import endpoint_target
from lifespanlab.engine.datasets.holders import hover_notes
from lifespanlab.engine.framework.arrays import Array, tails, thinned
from lifespanlab.engine.framework.figures import Band, Figure, Layer, Line, Points, histogram
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.presenting import add_profiled, endpoint_figure, profile_figure
from lifespanlab.engine.inference.profile import Target, parameter_target

_SIMULATIONS = 999
_MOST_POINTS = 400


@dataclass(frozen=True, eq=False)
class _Fitted:
    """The deaths on the model's own scale: ages, or standard Gumbel residuals where there is a trend."""

    people: pd.DataFrame
    values: Array
    probabilities: Array
    quantile: Callable[[Array], Array]
    axis: str
    share: float = 1.0


def _shown_model(sample: Sample, settings: EvtSettings, part: Part) -> Maxima | Tail | None:
    model = fit_named(sample, settings.model, settings.covariate, settings.threshold)
    if model and model.fit.converged:
        return model
    cause = "did not converge" if model else "lacks the dates, or the ages above the threshold, that it needs"
    part.findings.append(f"The {MODEL_TITLES[settings.model]} fit {cause}. Choose another under Model shown.")
    return None


def _fitted(sample: Sample, model: Maxima | Tail) -> _Fitted:
    theta = model.fit.theta
    if isinstance(model, Tail):
        people = sample.people[~sample.living & (sample.ages > model.threshold)]
        ages, law, start = people["age"].to_numpy(), model.distribution, model.threshold
        below = 1 - law.survival(theta, ages - start)
        return _Fitted(people, ages, below, lambda p: start + law.outlived_by(theta, 1 - p), "age (years)", model.share)
    gev, dead = model.gev, ~sample.living
    residuals = gev.gumbel_residuals(theta, sample.ages, gev.covariate)[dead]
    below = np.exp(-np.exp(-residuals))
    if gev.form.degree:
        return _Fitted(sample.people[dead], residuals, below, gumbel_quantile, "residual (Gumbel scale)")

    def quantile(probability: Array) -> Array:
        return gev.from_gumbel(theta, gumbel_quantile(probability), np.zeros(len(probability)))

    return _Fitted(sample.people[dead], sample.ages[dead], below, quantile, "age (years)")


def _envelope(ranks: Array, count: int, level: float, seed: int) -> Array:
    """Limits for chosen order statistics of simulated uniform samples, drawn as ratios of gamma spacings."""
    spacings = np.random.default_rng(seed).gamma(np.diff([0, *ranks, count + 1]), size=(_SIMULATIONS, len(ranks) + 1))
    totals = spacings.cumsum(axis=1)
    return np.quantile(totals[:, :-1] / totals[:, -1:], tails(level), axis=0)


def diagnostics(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part = sample_of(inputs, settings), Part()
    if not (model := _shown_model(sample, settings, part)):
        return part
    fitted, title = _fitted(sample, model), MODEL_TITLES[settings.model]
    count, kept = len(fitted.values), thinned(len(fitted.values), _MOST_POINTS)
    order = np.argsort(fitted.values)[kept]
    people, values, expected = fitted.people.iloc[order], fitted.values[order], (kept + 1) / (count + 1)
    low, high = _envelope(kept + 1, count, settings.level, settings.seed)
    envelope, axis = f"{percent(settings.level)} simulation envelope", fitted.axis

    def plot(x: Array, y: Array, centre: Array, lower: Array, upper: Array) -> list[Layer]:
        notes, names = hover_notes(people), people["name"].tolist()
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
    part.figures += [
        Figure(
            "quantile_plot",
            f"{title}: quantile plot",
            f"Model {axis}",
            f"Observed {axis}",
            plot(middle, values, middle, lower, upper),
            "A good fit keeps the points inside the envelope.",
        ),
        Figure(
            "density_plot",
            f"{title}: density",
            axis[0].upper() + axis[1:],
            "Density",
            density,
            "The living are in the fit but not in these four plots.",
            x_range=span,
        ),
        Figure(
            "probability_plot",
            f"{title}: probability plot",
            "Empirical probability",
            "Model probability",
            plot(expected, fitted.probabilities[order], expected, low, high),
            "This stresses the middle of the sample.",
        ),
        Figure(
            "return_level_plot",
            f"{title}: return levels",
            "Return period (people)",
            axis[0].upper() + axis[1:],
            returns,
            "A curve that levels off has a finite endpoint.",
            log_x=True,
        ),
    ]
    return part


def profiles(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part, level, name = sample_of(inputs, settings), Part(), settings.level, settings.model
    for stationary in ("gev", "gp"):
        each = fit_named(sample, stationary, settings.covariate, settings.threshold)
        for period in settings.return_periods:
            if each and (target := _return_level(each, period)):
                add_profiled(part, f"{stationary}.return_level_{period:g}", each.fit, target, level, "years")
    if not (model := _shown_model(sample, settings, part)):
        return part
    fit, title = model.fit, MODEL_TITLES[name]
    if name in ("gev", "gp"):
        figure = endpoint_figure("profile_endpoint", f"{title}: endpoint", fit, endpoint_target(model), level)
        part.figures.append(figure)
    for parameter, free in reversed(list(zip(fit.model.parameters, fit.free, strict=True))):
        if free:
            word = parameter.name
            target = model.gev.coefficient(word) if isinstance(model, Maxima) else parameter_target(fit, word)
            axis = word.replace("_", " ").capitalize() + (" (years)" if word in ("location", "scale") else "")
            heading = f"{title}: {word.replace('_', ' ')}"
            part.figures.append(profile_figure(f"profile_{word}", heading, axis, fit, target, level))
    period = max(settings.return_periods)
    if target := _return_level(model, period):
        latest = isinstance(model, Maxima) and model.gev.form.degree
        heading = f"{title}: 1-in-{period:g} level{' in the last year' if latest else ''}"
        part.figures.append(profile_figure("profile_return_level", heading, "Return level (years)", fit, target, level))
    return part


def _return_level(model: Maxima | Tail, period: float) -> Target | None:
    if isinstance(model, Tail):
        return model.return_level(period) if period * model.share > 1.5 else None
    return None if model.gev.form.scale_link else model.gev.return_level(period, model.gev.covariate.max())
