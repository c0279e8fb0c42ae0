"""The chance of each age, and how it grows with the horizon."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.mrad.intervals import (
    POSTERIOR,
    PREDICTIVE,
    Fan,
    fan_probabilities,
    median_and_ends,
    predicted,
    probabilities,
)
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import study_of
from lifespanlab.engine.datasets.dates import CALMENT_AGE
from lifespanlab.engine.framework.arrays import first_crossing
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points, Rule, histogram
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.maximum_age.supercentenarians import YEARS_TO_DIE

TABLE_AGES = np.arange(120.0, 144)
_ALGORITHM_DRAWS = 100_000


def chance_of_each_age(inputs: Inputs, settings: MradSettings) -> Part:
    study, part, record = study_of(inputs, settings), Part(), settings.record_age or CALMENT_AGE
    maximum = study.maximum()
    reached = list(map(part.keep, probabilities("p_reach", TABLE_AGES, maximum.chances(TABLE_AGES), settings.level)))
    estimate, lower, upper = np.array([(each.estimate, each.lower, each.upper) for each in reached]).T
    rule = Rule(record, f"{record:.2f}", Colour.RED, setting="record_age")
    notes = [f"Age {age:g}: {quantity.text}" for age, quantity in zip(TABLE_AGES, reached, strict=True)]
    layers: list[Layer] = [
        Band(TABLE_AGES, lower, upper, f"{percent(settings.level)} over rate and population"),
        Line(TABLE_AGES, estimate, "Probability"),
        Points(TABLE_AGES, estimate, colour=Colour.BLUE, size=5, notes=notes),
        rule,
    ]
    if study.calibration:
        paper = study.uncalibrated().maximum().reach(TABLE_AGES)
        layers.insert(1, Line(TABLE_AGES, paper, "Uncalibrated", Colour.ORANGE, width=1.4))
    title = f"Chance of each age, among those 110 by {study.last_entry}"
    caption = f"The paper's rule for {settings.to_year}. The section By year counts those who reach 110 later too."
    part.figures.append(
        Figure("chance_of_each_age", title, "Age (years)", "Probability", layers, caption, y_range=(0, 1.03))
    )
    draws = np.sort(maximum.simulate(_ALGORITHM_DRAWS, settings.seed))
    first, last = np.quantile(draws, (1e-4, 0.998))
    ages = np.linspace(first - 0.5, last + 0.5, 150)
    density = Line((ages[1:] + ages[:-1]) / 2, -np.diff(maximum.reach(ages)) / np.diff(ages), "Exact")
    layers = [histogram(draws, "Algorithm 1", max(round((last - first) / 12) / 4, 0.25)), density, rule]
    title, caption = "Density of the highest age", f"Quadrature, checked by {_ALGORITHM_DRAWS:,} simulated futures."
    span = min(ages[0], record - 0.5), ages[-1]
    part.figures.append(
        Figure("mrad_density", title, "Highest age at death (years)", "Density (per year)", layers, caption, span)
    )
    columns = {"Age": TABLE_AGES.astype(int), "Probability": estimate, "Lower": lower, "Upper": upper}
    frame = pd.DataFrame(columns | {"Algorithm 1": (len(draws) - np.searchsorted(draws, TABLE_AGES)) / len(draws)})
    part.tables.append(Table("probabilities", "Chance of reaching each age", frame))
    return part


def horizon(inputs: Inputs, settings: MradSettings) -> Part:
    study, part = study_of(inputs, settings), Part()
    record, level = settings.record_age or CALMENT_AGE, percent(settings.level)
    years = np.arange(settings.from_year, settings.to_year + 1.0)
    people = study.people()
    chances = people.reached(record, years)
    mean, (lower, upper) = chances.estimate, chances.interval(settings.level)
    part.add_by_year("p_record_by", years, (mean, lower, upper), "probability", POSTERIOR)
    crossings = [first_crossing(years, mean, probability) for probability in median_and_ends(settings.level)]
    year = part.keep(predicted("record_year", crossings, "calendar year"))
    part.findings.append(f"The median year in which someone reaches {record:.2f} is {year.phrase}.")
    layers: list[Layer] = [Band(years, lower, upper, f"{level} band"), Line(years, mean, "Probability")]
    caption = f"Those already past 110 in {settings.from_year} are not counted."
    title = f"Chance that someone has reached {record:.2f}"
    part.figures.append(Figure("record_falls", title, "Year", "Probability", layers, caption, y_range=(0, 1.03)))
    horizons = years[YEARS_TO_DIE::5]
    quantiles = [people.highest_by(year, fan_probabilities(settings.level)) for year in horizons]
    fan = Fan(horizons, np.array(quantiles).T, settings.level)
    part.add_by_year("mrad", horizons, fan.series, "years", PREDICTIVE)
    layers = [*fan.layers(), Rule(record, f"Age {record:.2f}", Colour.RED, vertical=False, setting="record_age")]
    caption = (
        f"Everyone who has had time to get so old counts, not only those 110 by {study.last_entry}."
        if study.entrants.years[-1] > study.last_entry
        else f"The file ends in {study.entrants.years[-1]:.0f}, and nobody who reaches 110 later is counted."
    )
    part.figures.append(
        Figure("mrad_by_horizon", "Highest age reached by each year", "Year", "Age (years)", layers, caption)
    )
    part.tables.append(Table("mrad_quantiles", "Highest age reached by each year", fan.frame()))
    return part
