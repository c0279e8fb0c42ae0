"""The power of the test for a limit, and the Pareto model's profiles."""

import pandas as pd

from lifespanlab.engine.analyses.common.fits import endpoint_figure, profile_figure
from lifespanlab.engine.analyses.common.records import excesses_of
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.common.verdicts import AT_SIZE
from lifespanlab.engine.analyses.survival.power import LIMITS, SAMPLES, powers, rise_test
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.hypotheses import TEST_SIZE
from lifespanlab.engine.inference.profile import parameter_target
from lifespanlab.engine.models.laws.classic import PARETO
from lifespanlab.engine.models.lifetimes.likelihood import (
    Observations,
    fit_lifetimes,
    pareto_endpoint,
)

# Beside the paper's limits: the curve falls fast near the highest age, and slowly far from it.
_FURTHER_LIMITS = (120, 145, 160)


def _add_power_curve(part: Part, data: Observations, settings: SurvivalSettings) -> None:
    oldest = settings.threshold + data.earliest.max()
    nearest = int(oldest) + 1
    limits = tuple(sorted(limit for limit in {nearest, *LIMITS, *_FURTHER_LIMITS} if limit >= nearest))
    found = powers(data, settings.threshold, limits, settings.seed, settings.level)
    rows = [(limit, each.estimate, each.lower, each.upper) for limit, each in zip(limits, found, strict=True)]
    frame = pd.DataFrame(rows, columns=["Limit", "Power", "Lower", "Upper"]).dropna()
    if frame.empty:
        return
    x, power, lower, upper = frame.to_numpy().T
    notes = [f"Limit at {limit:g}\nRevealed in {share:.0%}" for limit, share in zip(x, power, strict=True)]
    layers: list[Layer] = [
        Band(x, lower, upper, "Simulation error"),
        Line(x, power, "Power"),
        Points(x, power, colour=Colour.BLUE, notes=notes),
        Rule(TEST_SIZE, f"False alarms, {percent(TEST_SIZE)}", vertical=False),
    ]
    caption = f"The share of {SAMPLES:,} samples, drawn with that limit, whose hazard is found to rise {AT_SIZE}."
    title = "Would a limit have been revealed?"
    part.figures.append(Figure("power", title, "True limit (years)", "Power", layers, caption, y_range=(0, 1.03)))
    part.tables.append(Table("power_by_limit", "Power against each limit", frame, caption))


def limit(inputs: Inputs, settings: SurvivalSettings) -> Part:
    data, part, level = excesses_of(inputs, settings).data, Part(), settings.level
    fit = fit_lifetimes(PARETO, data)
    if not fit.usable:
        part.findings.append("The Pareto fit has no regular maximum, so it has no profiles and its test no power.")
        return part
    if rise_test(data).known:
        _add_power_curve(part, data, settings)
    target = pareto_endpoint(data, settings.threshold)
    part.figures.append(endpoint_figure("profile_endpoint", "Profile of the endpoint", fit, target, level))
    target = parameter_target(fit, "shape")
    part.figures.append(profile_figure("profile_shape", "Profile of the shape", "Pareto shape", fit, target, level))
    return part
