"""The Pareto model's profiles and threshold stability, and the parametric bootstrap."""

from functools import lru_cache

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.survival.records import Records, beyond, excesses_of, records_of
from lifespanlab.engine.analyses.survival.settings import MODELS, SurvivalSettings
from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Rule, histogram
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.inference.distributions import EXPONENTIAL, PARETO, Distribution
from lifespanlab.engine.inference.fitting import maximise
from lifespanlab.engine.inference.likelihood import (
    Observations,
    fit_lifetimes,
    lifetime_model,
    pareto_endpoint,
    simulate_within,
)
from lifespanlab.engine.inference.presenting import endpoint_figure, profile_figure
from lifespanlab.engine.inference.profile import parameter_target
from lifespanlab.engine.inference.stability import stability_figure, stability_frame

_MOST_SIMULATED = 2_000_000


@lru_cache(maxsize=2)
def stability(records: Records, level: float) -> pd.DataFrame:
    """At up to twelve whole thresholds that leave 30 deaths or more."""
    ages = records.people["age"].to_numpy()
    first, last = np.floor(ages.min() + 0.01), np.floor(ages.max())
    candidates = {
        threshold: beyond(records, threshold)
        for threshold in np.arange(first, last, np.ceil((last - first + 1) / 24))[:24]
    }
    usable = {threshold: each.data for threshold, each in candidates.items() if each.deaths >= 30}
    return stability_frame(dict(list(usable.items())[-12:]), level)


def limit(inputs: Inputs, settings: SurvivalSettings) -> Part:
    data, part, level = excesses_of(inputs, settings).data, Part(), settings.level
    fit, frame = fit_lifetimes(PARETO, data), stability(records_of(inputs, settings), level)
    if len(frame):
        part.figures.append(stability_figure(frame, "Shape", settings.threshold, level))
    if fit.converged:
        target = pareto_endpoint(data, settings.threshold)
        part.figures.append(endpoint_figure("profile_endpoint", "Profile of the endpoint", fit, target, level))
        target = parameter_target(fit, "shape")
        part.figures.append(profile_figure("profile_shape", "Profile of the shape", "Pareto shape", fit, target, level))
    else:
        part.findings.append("The Pareto fit did not converge, so it has no profiles.")
    if len(frame):
        part.figures.append(stability_figure(frame, "Scale", settings.threshold, level))
        part.tables.append(Table("stability", "The Pareto fit by threshold", frame))
    return part


def resample(model: Distribution, theta: Array, data: Observations, rng: np.random.Generator) -> Observations:
    """New lifetimes in the same windows, coarsened to the same width or censored at the same age as each original."""
    people = np.repeat(np.arange(len(data.weights)), data.weights.astype(int))
    windows, earliest, latest = data.windows[people], data.earliest[people], data.latest[people]
    ages = simulate_within(model, theta, windows, rng)
    width = np.where(np.isinf(latest), 0, latest - earliest)
    floor = np.where(width > 0, earliest + np.floor((ages - earliest) / np.where(width > 0, width, 1)) * width, ages)
    alive = np.isinf(latest) & (ages > earliest)
    return Observations.of(
        np.where(alive, earliest, np.maximum(floor, 0)), np.where(alive, np.inf, floor + width), windows
    )


def bootstrap(inputs: Inputs, settings: SurvivalSettings) -> Part:
    data, part, model = excesses_of(inputs, settings).data, Part(), MODELS[settings.model]
    fit = fit_lifetimes(model, data)
    if settings.bootstrap < 20 or not fit.converged or (data.weights % 1).any() or data.size > _MOST_SIMULATED:
        part.findings.append(
            f"The bootstrap needs 20 samples or more, a fit that converged, and whole counts of at most "
            f"{_MOST_SIMULATED:,} people."
        )
        return part
    rng = np.random.default_rng(settings.seed)
    refits = []
    for _ in tracked(range(settings.bootstrap), "Bootstrap"):
        refit = maximise(lifetime_model(model, resample(model, fit.theta, data, rng)), fit.theta)
        refits += [refit.theta] * refit.converged
    if failed := settings.bootstrap - len(refits):
        part.warn(f"{failed} of {settings.bootstrap} bootstrap fits did not converge and are left out.")
    if len(refits) < 10:
        return part
    names = [parameter.name for parameter in fit.model.parameters]
    series = {name: (fit[name], values) for name, values in zip(names, np.array(refits).T, strict=True)}
    if model is EXPONENTIAL:
        series["rate"] = 1 / fit["scale"], 1 / series["scale"][1]
    rows = []
    for name, (estimate, values) in series.items():
        lower, upper = np.quantile(values, tails(settings.level))
        rows.append((name, estimate, values.std(ddof=1), lower, upper))
        part.keep(Quantity(f"bootstrap.{model.name}.{name}", *rows[-1][1:], interval="bootstrap percentiles"))
        if np.ptp(values) > 0:
            layers: list[Layer] = [histogram(values, "Refits"), Rule(estimate, "Estimate", Colour.BLUE)]
            layers += [Rule(lower, "Lower", Colour.RED), Rule(upper, "Upper", Colour.RED)]
            title, caption = f"{model.title}: {name}", f"{len(values)} samples simulated in the records' own windows."
            part.figures.append(Figure(f"bootstrap_{name}", title, name.capitalize(), "Density", layers, caption))
    frame = pd.DataFrame(rows, columns=["Parameter", "Estimate", "Std. error", "Lower", "Upper"])
    part.tables.append(Table("bootstrap", f"Parametric bootstrap of the {model.title} model", frame))
    return part
