"""The observed death rates under every law's curve, and where the chosen law misses them."""

import numpy as np

from lifespanlab.engine.analyses.closure.settings import LAW_TITLES, ClosureSettings
from lifespanlab.engine.analyses.closure.study import Study, law_name, resampled, spread, study_of
from lifespanlab.engine.analyses.common.death_rates import (
    AGE_AXIS,
    LAW_COLOURS,
    RATE_AXIS,
    RESIDUAL_AXIS,
    chance_band,
    observed_rates,
)
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.laws.poisson import deviance_residuals

# The plots start at this age, or this many years below the fit, so that there is room to drag it down.
_FIRST_DRAWN, _ROOM = 80, 3
# Hardly anybody survives a year at this rate, so steeper curves may leave the plot.
_HIGHEST_DRAWN = 4.0


def law_line(study: Study, law: str, ages: Array, values: Array) -> Line:
    return Line(ages, values, LAW_TITLES[law], LAW_COLOURS[law], width=3.0 if law == study.plan.law else 1.1)


def _drawn_from(study: Study, law: str) -> int:
    return min(int(np.max(study.curves[law].first_age)), study.close_from)


def _rates_figure(study: Study, settings: ClosureSettings, shown: Array, first: int) -> Figure:
    table, plan = study.table, study.plan
    ages, rates = table.ages[shown], table.rates[0, shown]
    layers: list[Layer] = []
    caption = f"The table takes the thick curve, {law_name(plan.law)}, from age {study.close_from}."
    if samples := resampled(study, settings.seed):
        banded = np.arange(_drawn_from(study, plan.law), plan.to_age + 1)
        _, lower, upper = spread(samples.rates[:, banded], settings.level)
        layers.append(Band(banded, lower, upper, f"{percent(settings.level)} band", LAW_COLOURS[plan.law]))
    if study.has_counts:
        layers.append(observed_rates(ages, table.deaths[0, shown], table.exposures[0, shown], settings.level))
    else:
        layers.append(Points(ages[rates > 0], rates[rates > 0], "Life table", Colour.GREY, size=5))
    for law in sorted(study.curves, key=lambda law: law == plan.law):
        along = np.arange(_drawn_from(study, law), plan.to_age + 1)
        layers.append(law_line(study, law, along, study.curves[law].rates[0, along]))
    layers += [
        Rule(plan.fit_from, "Fit from", setting="fit_from"),
        Rule(plan.fit_to, "Fit to", setting="fit_to"),
        Rule(study.close_from, "Close from", Colour.INK, setting="close_from"),
    ]
    highest = min(max(curve.rates[0, plan.to_age] for curve in study.curves.values()), _HIGHEST_DRAWN)
    highest = max(highest, study.curve.rates[0, study.close_from], np.median(rates))
    across, up = (first - 1, plan.to_age + 1), (0.8 * rates[rates > 0].min(), 1.2 * highest)
    title = "Death rates and the laws that close them"
    return Figure("closure_rates", title, AGE_AXIS, RATE_AXIS, layers, caption, across, up, log_y=True)


def _residuals_figure(study: Study, level: float, shown: Array) -> Figure:
    table, plan = study.table, study.plan
    shown = shown & (table.ages >= _drawn_from(study, plan.law))
    ages, deaths = table.ages[shown], table.deaths[0, shown]
    expected = table.exposures[0, shown] * study.curve.rates[0, ages]
    layers: list[Layer] = [Rule(0, vertical=False)]
    if study.has_counts:
        misses, axis = deviance_residuals(deaths, expected), RESIDUAL_AXIS
        layers.append(chance_band(ages, level))
        caption = "Above zero, more people died than the law expects."
    else:
        misses, axis = 100 * (deaths / expected - 1), "The table's rate above the law's (%)"
        caption = "The table's oldest ages may be its publisher's own closure."
    fitted = (ages >= np.max(study.curve.first_age)) & (ages <= plan.fit_to)
    for label, chosen, hollow in ("Ages fitted", fitted, False), ("Ages not fitted", ~fitted, True):
        if chosen.any():
            layers.append(Points(ages[chosen], misses[chosen], label, LAW_COLOURS[plan.law], size=7, hollow=hollow))
    return Figure("closure_residuals", f"Where {law_name(plan.law)} misses", AGE_AXIS, axis, layers, caption)


def section(inputs: Inputs, settings: ClosureSettings) -> Part:
    study = study_of(inputs, settings)
    first = min(_FIRST_DRAWN, study.plan.fit_from - _ROOM, study.close_from - _ROOM)
    shown = study.table.between(first, study.plan.to_age) & np.isfinite(study.table.rates[0])
    return Part(figures=[_rates_figure(study, settings, shown, first), _residuals_figure(study, settings.level, shown)])
