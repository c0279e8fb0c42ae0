"""The parametric bootstrap of the model shown."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from lifespanlab.engine.analyses.common.records import excesses_of
from lifespanlab.engine.analyses.common.survival_settings import MODELS, SurvivalSettings
from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Rule, histogram
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.inference.fitting import maximise
from lifespanlab.engine.models.laws.classic import EXPONENTIAL, Law
from lifespanlab.engine.models.lifetimes.cells import cells_like
from lifespanlab.engine.models.lifetimes.likelihood import (
    Observations,
    fit_lifetimes,
    lifetime_model,
    simulate_within,
)

_FEWEST_SAMPLES = 20
# A larger sample is simulated as counts by age, which costs the same for any number of people.
_MOST_DRAWN_SINGLY = 20_000


def resample(model: Law, theta: Array, data: Observations, rng: Generator) -> Observations:
    """New lifetimes in the same windows, coarsened to the same width or censored at the same age as each original."""
    people = np.repeat(np.arange(len(data.weights)), data.weights.astype(int))
    windows, earliest, latest = data.windows[people], data.earliest[people], data.latest[people]
    ages = simulate_within(model, theta, windows, rng)
    width = np.where(np.isinf(latest), 0, latest - earliest)
    intervals_on = np.floor((ages - earliest) / np.where(width > 0, width, 1))
    start = np.where(width > 0, earliest + intervals_on * width, ages)
    alive = np.isinf(latest) & (ages > earliest)
    new_earliest = np.where(alive, earliest, np.maximum(start, 0))
    return Observations.of(new_earliest, np.where(alive, np.inf, start + width), windows)


def _refits_by_person(model: Law, theta: Array, data: Observations, count: int, rng: Generator) -> Array:
    samples = (resample(model, theta, data, rng) for _ in tracked(range(count), "Bootstrap"))
    fits = (maximise(lifetime_model(model, sample), theta) for sample in samples)
    return np.array([fit.theta for fit in fits if fit.converged])


def _refits_in_cells(model: Law, theta: Array, data: Observations, count: int, rng: Generator) -> Array:
    cells = cells_like(data, model, theta)
    fits = cells.fit(model, cells.draw(model, theta, count, rng), theta)
    return fits.theta[fits.converged]


def bootstrap(inputs: Inputs, settings: SurvivalSettings) -> Part:
    data, part, model = excesses_of(inputs, settings).data, Part(), MODELS[settings.model]
    fit = fit_lifetimes(model, data)
    if settings.bootstrap < _FEWEST_SAMPLES or not fit.usable or (data.weights % 1).any():
        part.findings.append(f"The bootstrap needs {_FEWEST_SAMPLES} samples or more, a regular fit, and whole counts.")
        return part
    refit = _refits_in_cells if data.size > _MOST_DRAWN_SINGLY else _refits_by_person
    refits = refit(model, fit.theta, data, settings.bootstrap, np.random.default_rng(settings.seed))
    if failed := settings.bootstrap - len(refits):
        part.warn(f"{failed} of {settings.bootstrap} bootstrap fits did not converge and are left out.")
    if len(refits) < _FEWEST_SAMPLES / 2:
        return part
    names = [parameter.name for parameter in fit.model.parameters]
    series = {name: (fit[name], values) for name, values in zip(names, refits.T, strict=True)}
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
