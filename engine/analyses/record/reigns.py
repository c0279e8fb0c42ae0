"""The homogeneous model against the observed ages, jumps and reigns."""

import numpy as np

from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.record.study import study_of
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Figure, Layer, Line, histogram
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part
from lifespanlab.engine.models.record_process.age_distribution import fixed_point_age
from lifespanlab.engine.models.record_process.homogeneous import Homogeneous


def homogeneous_model(inputs: Inputs, settings: RecordSettings) -> Part:
    fitted, part, frozen = study_of(inputs, settings)[1], Part(), settings.frozen_year
    history, process = fitted.history, fitted.process
    years = history.years_to(settings.to_year)
    knots = np.linspace(years[0], years[-1], 16)
    *typical, frozen_age = fixed_point_age(process, np.append(knots, frozen))
    reigns = [Homogeneous(process, year - age).mean_reign for year, age in zip(knots, typical, strict=True)]
    for year, reign in zip(years.astype(int), np.interp(years, knots, reigns), strict=True):
        part.add(f"mean_reign@{year}", reign, "years")
    model = Homogeneous(process, frozen - frozen_age)
    part.findings.append(
        f"With births and mortality frozen as for the holder of {frozen}, a reign lasts {model.mean_reign:.2f} years "
        f"on average; the observed mean is {history.mean_reign:.2f}."
    )

    def draw(name: str, title: str, axis: str, seen: Array, x: Array, density: Array, caption: str) -> None:
        shown = x[(density > 2e-3) | ((x >= seen.min()) & (x <= seen.max()))]
        bars = histogram(seen, "Observed", 0.5)
        span = min(shown.min(), bars.edges[0]), max(shown.max(), bars.edges[-1])
        layers: list[Layer] = [bars, Line(x, density, "Model")]
        part.figures.append(Figure(name, title, axis, "Density (per year)", layers, caption, x_range=span))

    def moved(times: Array, ages: Array) -> Array:
        return ages - np.interp(times, knots, typical) + frozen_age

    months = np.arange(history.ends[0], history.ends[-1], 1 / 12)
    deaths = slice(history.deaths)
    lengths, jumps = np.diff(history.ends[deaths]), history.ages[:-1] - history.successors
    spans = np.linspace(0, max(8, lengths.max(), jumps.max()) + 0.5, 120)
    held, peaks = moved(months, history.age_at(months)), moved(history.ends[deaths], history.ages[deaths])
    shift = f"Observed ages are moved to {frozen} along the fitted trend."
    draw("stationary", "Age of the holder", "Age (years)", held, model.ages, model.stationary, shift)
    draw("peaks", "Holders' ages at death", "Age (years)", peaks, model.ages, model.peaks, shift)
    density, alike = model.reigns(spans), "In the homogeneous model, falls and reigns have the same distribution."
    draw("reigns", "Length of a reign", "Reign (years)", lengths, spans, density, "Completed reigns only.")
    draw("jumps", "Fall in age at a succession", "Fall (years)", jumps, spans, density, alike)
    return part
