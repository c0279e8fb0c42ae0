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

# Ages at death say much the same as the holder's age, and falls in age as the lengths of reigns.
_TWINS = ("peaks", "jumps")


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
        f"If births and death rates stayed as they were for the holder of {frozen}, the title would be held for "
        f"{model.mean_reign:.2f} years on average. The real reigns have averaged {history.mean_reign:.2f} years."
    )

    def draw(name: str, title: str, axis: str, seen: Array, x: Array, density: Array, caption: str) -> None:
        shown = x[(density > 2e-3) | ((x >= seen.min()) & (x <= seen.max()))]
        bars = histogram(seen, "Observed", 0.5)
        span = min(shown.min(), bars.edges[0]), max(shown.max(), bars.edges[-1])
        layers: list[Layer] = [bars, Line(x, density, "Model")]
        folded = name in _TWINS
        part.figures.append(
            Figure(name, title, axis, "Density (per year)", layers, caption, x_range=span, folded=folded)
        )

    def moved(times: Array, ages: Array) -> Array:
        return ages - np.interp(times, knots, typical) + frozen_age

    months = np.arange(history.ends[0], history.ends[-1], 1 / 12)
    deaths = slice(history.deaths)
    lengths, jumps = np.diff(history.ends[deaths]), history.ages[:-1] - history.successors
    spans = np.linspace(0, max(8, lengths.max(), jumps.max()) + 0.5, 120)
    held, peaks = moved(months, history.age_at(months)), moved(history.ends[deaths], history.ages[deaths])
    shift = f"The trend is taken out of the observed ages, so that all stand as in {frozen}."
    draw("stationary", "Age of the oldest person", "Age (years)", held, model.ages, model.stationary, shift)
    draw("peaks", "Holders' ages at death", "Age (years)", peaks, model.ages, model.peaks, shift)
    density, completed = model.reigns(spans), "A reign is one person's time with the title. Only completed ones count."
    draw("reigns", "Length of a reign", "Reign (years)", lengths, spans, density, completed)
    alike = "With births and death rates frozen, falls and reigns have the same distribution."
    draw("jumps", "Fall in age at a succession", "Fall (years)", jumps, spans, density, alike)
    return part
