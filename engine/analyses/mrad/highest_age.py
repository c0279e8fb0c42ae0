"""The chance of each age, and how it grows with the horizon."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.mrad.hazards import COLOURS, TITLES
from lifespanlab.engine.analyses.mrad.intervals import (
    PREDICTIVE,
    Fan,
    curve_with_band,
    fan_probabilities,
    keep_for_each_hazard,
    probabilities,
    record_year,
)
from lifespanlab.engine.analyses.mrad.population import people_reaching_110
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import Study, study_of
from lifespanlab.engine.datasets.dates import CALMENT_AGE
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Points, Rule, Whiskers, histogram
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.maximum_age.distribution import Maximum
from lifespanlab.engine.models.maximum_age.supercentenarians import YEARS_TO_DIE

TABLE_AGES = np.arange(120.0, 144)
# The findings quote an age that is about as likely as not, and the round one that the paper is known for.
QUOTED_AGES = np.array([126.0, 130.0])
_ALGORITHM_DRAWS = 100_000


def chance_of_each_age(inputs: Inputs, settings: MradSettings) -> Part:
    study, part, level = study_of(inputs, settings), Part(), settings.level
    record = settings.record_age or CALMENT_AGE
    maxima = {hazard: each.maximum() for hazard, each in study.under_each_hazard().items()}
    chances = {hazard: maximum.chances(TABLE_AGES) for hazard, maximum in maxima.items()}
    reached = {hazard: probabilities("p_reach", TABLE_AGES, each, level) for hazard, each in chances.items()}
    keep_for_each_hazard(part, reached)
    chosen, other = (part.named[f"{hazard}.p_reach@{QUOTED_AGES[1]:g}"].text for hazard in reached)
    part.findings.append(f"The chance of {QUOTED_AGES[1]:g} is {chosen}, or {other} under the {study.other} hazard.")
    layers: list[Layer] = []
    for hazard, each in chances.items():
        notes = [f"Age {age:g}: {quantity.phrase}" for age, quantity in zip(TABLE_AGES, reached[hazard], strict=True)]
        layers += curve_with_band(TABLE_AGES, each, hazard, level)
        layers.append(Points(TABLE_AGES, each.estimate, colour=COLOURS[hazard], size=5, notes=notes))
    if study.calibration:
        paper = _add_uncalibrated(part, study, level)
        layers.append(Line(TABLE_AGES, paper, f"{study.chosen.capitalize()}, uncalibrated", Colour.ORANGE, width=1.4))
    layers.append(rule := Rule(record, f"{record:.2f}", Colour.RED, setting="record_age"))
    title = f"Chance of each age, among those 110 by {study.last_entry}"
    caption = f"The paper's rule for {study.horizon}, with {percent(level)} bands."
    part.figures.append(
        Figure("chance_of_each_age", title, "Age (years)", "Probability", layers, caption, y_range=(0, 1.03))
    )
    draws = np.sort(maxima[study.chosen].simulate(_ALGORITHM_DRAWS, settings.seed))
    part.figures.append(_density(maxima, draws, rule))
    lower, upper = chances[study.chosen].interval(level)
    frame = pd.DataFrame(
        {
            "Age": TABLE_AGES.astype(int),
            "Probability": chances[study.chosen].estimate,
            "Lower": lower,
            "Upper": upper,
            "Algorithm 1": 1 - np.searchsorted(draws, TABLE_AGES) / len(draws),
            TITLES[study.other]: chances[study.other].estimate,
        }
    )
    part.tables.append(Table("probabilities", "Chance of reaching each age", frame, _applied(study)))
    return part


def _add_uncalibrated(part: Part, study: Study, level: float) -> Array:
    """Returns its chance of each of `TABLE_AGES`."""
    paper = study.uncalibrated()
    people = part.keep(people_reaching_110("uncalibrated.people_reaching_110", paper, level))
    chances = paper.maximum().reach(TABLE_AGES)
    younger, older = (
        part.add(f"uncalibrated.p_reach@{age:g}", np.interp(age, TABLE_AGES, chances), "probability").text
        for age in QUOTED_AGES
    )
    method = "By the paper's method, uncalibrated" if study.chosen == "flat" else "Uncalibrated"
    part.findings.append(
        f"{method}, {people.text} people reach 110, and the chances of {QUOTED_AGES[0]:g} and {QUOTED_AGES[1]:g} are "
        f"{younger} and {older}."
    )
    return chances


def _applied(study: Study) -> str:
    return f"Under the {study.chosen} hazard, except where a column names the {study.other} one."


def _density(maxima: dict[str, Maximum], draws: Array, rule: Rule) -> Figure:
    """`draws` are from the first of `maxima`."""
    ends = np.array([maximum.quantiles((1e-4, 0.998)) for maximum in maxima.values()])
    ages = np.linspace(ends.min() - 0.5, ends.max() + 0.5, 150)
    layers: list[Layer] = [histogram(draws, "Algorithm 1", max(round(np.ptp(ends[0]) / 12) / 4, 0.25))]
    for hazard, maximum in maxima.items():
        density = -np.diff(maximum.reach(ages)) / np.diff(ages)
        layers.append(Line((ages[1:] + ages[:-1]) / 2, density, TITLES[hazard], COLOURS[hazard]))
    title, caption = "Density of the highest age", f"Quadrature, checked by {_ALGORITHM_DRAWS:,} simulated futures."
    x_label, span = "Highest age at death (years)", (min(ages[0], rule.value - 0.5), ages[-1])
    return Figure("mrad_density", title, x_label, "Density (per year)", [*layers, rule], caption, span)


def horizon(inputs: Inputs, settings: MradSettings) -> Part:
    study, part = study_of(inputs, settings), Part()
    record, level = settings.record_age or CALMENT_AGE, settings.level
    years = np.arange(settings.from_year, settings.to_year + 1.0)
    horizons, quantities, fans = years[YEARS_TO_DIE::5], {}, {}
    layers: list[Layer] = []
    for hazard, each in study.under_each_hazard().items():
        people = each.people()
        chances = people.reached(record, years)
        quantiles = [people.highest_by(year, fan_probabilities(level)) for year in horizons]
        fans[hazard] = Fan(horizons, np.array(quantiles).T, level)
        quantities[hazard] = [
            *probabilities("p_record_by", years, chances, level),
            record_year(years, chances, level),
            *fans[hazard].quantities("mrad", "years", PREDICTIVE),
        ]
        layers += curve_with_band(years, chances, hazard, level)
    keep_for_each_hazard(part, quantities)
    chosen, other = (_when(part.named[f"{hazard}.record_year"], study.horizon) for hazard in quantities)
    part.findings.append(
        f"The median year in which someone reaches {record:.2f} is {chosen} under the {study.chosen} hazard, and "
        f"{other} under the {study.other} one."
    )
    title = f"Chance that someone has reached {record:.2f}"
    caption = f"With {percent(level)} bands. Those already past 110 in {settings.from_year} are not counted."
    part.figures.append(Figure("record_falls", title, "Year", "Probability", layers, caption, y_range=(0, 1.03)))
    _add_highest_by_year(part, study, fans, record)
    return part


def _when(year: Quantity, last_year: int) -> str:
    return year.phrase if np.isfinite(year.estimate) else f"after {last_year}"


def _add_highest_by_year(part: Part, study: Study, fans: dict[str, Fan], record: float) -> None:
    fan, (median, lower, upper), last = fans[study.chosen], fans[study.other].series, study.entrants.years[-1]
    layers: list[Layer] = [
        *fan.layers(TITLES[study.chosen], COLOURS[study.chosen]),
        Whiskers(fan.years, median, lower, upper, TITLES[study.other], COLOURS[study.other]),
        Rule(record, f"Age {record:.2f}", Colour.RED, vertical=False, setting="record_age"),
    ]
    title = "Highest age reached by each year"
    caption = (
        f"Medians and intervals. Everyone who has had the time counts, not only those 110 by {study.last_entry}."
        if last > study.last_entry
        else f"Medians and intervals. The file ends in {last:.0f}, and nobody who reaches 110 later is counted."
    )
    part.figures.append(Figure("mrad_by_horizon", title, "Year", "Age (years)", layers, caption))
    frame = fan.frame().assign(**{f"{TITLES[study.other]}: median": median})
    part.tables.append(Table("mrad_quantiles", title, frame, _applied(study)))
