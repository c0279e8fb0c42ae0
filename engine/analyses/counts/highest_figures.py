"""The figures and the table of the highest age at death."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.counts.countries import PEOPLE, Country, deaths_from, shown_country
from lifespanlab.engine.analyses.counts.highest import assess, remarks_on
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.analyses.counts.trend import Trend, highest_ages, maxima_of, trends_of
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Points, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table

AGE_AXIS = "Highest age at death (years)"
# Women's dots are the larger, so that they show behind men's of the same age.
_STYLES = {"female": (Colour.BLUE, 7.0), "male": (Colour.ORANGE, 4.8)}
# With a smaller share of the highest ages in the open group, allowing for it changes nothing that can be seen.
_NOTABLY_OPEN = 0.05
# With a larger one, the size of the open group earns a figure of its own.
_LARGELY_OPEN = 0.2


def _dots(country: Country, sex: str, ages: Array, remarks: Array) -> list[Layer]:
    (colour, size), people = _STYLES[sex], PEOPLE[sex].capitalize()
    layers: list[Layer] = []
    for hollow in (False, True):
        chosen = np.isfinite(ages) & ((remarks != "") == hollow)
        rows = zip(country.years[chosen], ages[chosen], remarks[chosen], strict=True)
        notes = [f"{people}, {year}: {int(age)}{f' ({why})' if why else ''}" for year, age, why in rows]
        label = f"{people}, estimated or {country.open_age}+" if hollow else people
        if notes or not hollow:
            layers.append(
                Points(country.years[chosen], ages[chosen], label if notes else "", colour, notes, size, hollow)
            )
    return layers


def _lines(trend: Trend, sex: str) -> list[Layer]:
    known, colour = trend.maxima.years[trend.maxima.male == (sex == "male")], _STYLES[sex][0]
    if not len(known):
        return []
    years = np.unique([known.min(), trend.break_year or known.min(), known.max()])
    design = trend.design_at(years, np.full(len(years), sex == "male"))
    lines: list[Layer] = [Line(years, design @ trend.coefficients, "", colour)]
    if trend.maxima.in_open_group.mean() > _NOTABLY_OPEN and trend.censored:
        label = f"{PEOPLE[sex].capitalize()}, allowing for {trend.maxima.open_age}+"
        lines.append(Line(years, design @ trend.censored.theta[:-1], label, colour, width=1.0, opacity=0.7))
    return lines


def _open_group(country: Country) -> Figure:
    layers = [
        Line(
            country.years, deaths_from(country, sex, country.open_age, country.years), PEOPLE[sex].capitalize(), colour
        )
        for sex, (colour, _) in _STYLES.items()
    ]
    title = f"{country.place}: deaths at {country.open_age} and over"
    caption = "Where the highest age is hidden, the size of the open group is all that the file tells."
    return Figure("open_group", title, "Year", "Deaths", layers, caption)


def section(inputs: Inputs, settings: CountsSettings) -> Part:
    country = shown_country(inputs, settings)
    part, trends = assess(country, settings).section(), trends_of(country, settings.from_year, settings.break_year)
    layers: list[Layer] = []
    frame = pd.DataFrame({"Year": country.years})
    for sex in _STYLES:
        ages, people = highest_ages(country, sex), PEOPLE[sex].capitalize()
        remarks = remarks_on(country, sex, ages)
        frame[people], frame[f"{people}: remark"] = ages, remarks
        layers += _dots(country, sex, ages, remarks) + (_lines(trends[-1], sex) if trends else [])
    caption = "Least squares, after Wilmoth et al. (2000)."
    if trends and trends[-1].break_year is not None:
        layers.append(Rule(trends[-1].break_year, "Break", setting="break_year"))
        caption += " The test holds for a break year chosen before looking."
    part.figures.append(
        Figure("highest_age", f"{country.place}: highest age at death", "Year", AGE_AXIS, layers, caption)
    )
    if (is_open := maxima_of(country).in_open_group).sum() > _LARGELY_OPEN * len(is_open):
        part.figures.append(_open_group(country))
    part.tables.append(Table("highest_ages", "Highest age by year", frame, "The middle of the highest whole age."))
    return part
