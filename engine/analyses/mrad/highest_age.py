"""The chance of each age, and how it grows with the horizon."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.forecast_words import age_rule, age_text, year_phrase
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
from lifespanlab.engine.datasets.dates import CALMENT_AGE, SUPERCENTENARIAN_AGE
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Points, Rule, Whiskers, histogram
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import chance, percent
from lifespanlab.engine.models.maximum_age.distribution import Maximum
from lifespanlab.engine.models.maximum_age.supercentenarians import YEARS_TO_DIE

# The ages of the paper's table. Of them it quotes one that is about as likely as not, and the round one.
TABLE_AGES, PAPERS_AGES = np.arange(120.0, 144), np.array([126.0, 130.0])
# Those two are quoted if the flat hazard's median is no more than this many years below the first.
_NEAR, _LOWEST_QUOTED = 2, 112
# Figures span the ages between these quantiles of the highest age, and the age to beat if it is so many years away.
_SHOWN, _RULE_WITHIN = (0.01, 0.998), 3
_ALGORITHM_DRAWS = 100_000


def quoted_ages(study: Study) -> Array:
    """The paper's two ages, or lower ones for a population that will hardly reach them."""
    median = np.round(replace(study, chosen="flat").maximum().quantiles((0.5,))[0])
    return (
        PAPERS_AGES if median >= PAPERS_AGES[0] - _NEAR else PAPERS_AGES - PAPERS_AGES[0] + max(median, _LOWEST_QUOTED)
    )


def _rule_near(record: float, youngest: float, oldest: float, vertical: bool = True) -> list[Rule]:
    """A far age to beat would only stretch the axis."""
    return [age_rule(record, vertical)] if youngest - _RULE_WITHIN <= record <= oldest + _RULE_WITHIN else []


def chance_of_each_age(inputs: Inputs, settings: MradSettings) -> Part:
    study, part, level = study_of(inputs, settings), Part(), settings.level
    maxima = {hazard: each.maximum() for hazard, each in study.under_each_hazard().items()}
    ends = np.array([maximum.quantiles(_SHOWN) for maximum in maxima.values()])
    youngest, oldest = np.floor(ends.min()), np.ceil(max(ends.max(), SUPERCENTENARIAN_AGE + _RULE_WITHIN))
    ages = np.arange(min(youngest, TABLE_AGES[0]), max(oldest, TABLE_AGES[-1]) + 1)
    chances = {hazard: maximum.chances(ages) for hazard, maximum in maxima.items()}
    reached = {hazard: probabilities("p_reach", ages, each, level) for hazard, each in chances.items()}
    keep_for_each_hazard(part, reached)
    layers: list[Layer] = []
    for hazard, each in chances.items():
        notes = [f"Age {age:g}: {quantity.phrase}" for age, quantity in zip(ages, reached[hazard], strict=True)]
        layers += curve_with_band(ages, each, hazard, level)
        layers.append(Points(ages, each.estimate, colour=COLOURS[hazard], size=5, notes=notes))
    far = quoted_ages(study)[1]
    chosen, other = (part.named[f"{hazard}.p_reach@{far:g}"].text for hazard in reached)
    part.findings.append(
        f"The chance of {far:g} is {chosen} under the {study.chosen} hazard, and {other} under the {study.other} one."
    )
    if study.calibration:
        plain = _add_uncalibrated(part, study, ages, level)
        layers.append(Line(ages, plain, "Without calibration", Colour.ORANGE, dashed=True, width=1.4))
    rules = _rule_near(settings.record_age or CALMENT_AGE, youngest, oldest)
    span = min([youngest, *(rule.value - 0.5 for rule in rules)]), max([oldest, *(rule.value + 0.5 for rule in rules)])
    title, axes = "Chance that someone reaches each age", ("Age (years)", "Probability")
    counted = f"Among those who are 110 by {study.last_entry}, followed to the end of their lives."
    caption = f"{counted} The bands are {percent(level)} intervals."
    part.figures.append(Figure("chance_of_each_age", title, *axes, layers + rules, caption, span, (0, 1.03)))
    draws = np.sort(maxima[study.chosen].simulate(_ALGORITHM_DRAWS, settings.seed))
    part.figures.append(_density(maxima, draws, span, rules, counted))
    lower, upper = chances[study.chosen].interval(level)
    frame = pd.DataFrame(
        {
            "Age": ages.astype(int),
            "Probability": chances[study.chosen].estimate,
            "Lower": lower,
            "Upper": upper,
            "Algorithm 1": 1 - np.searchsorted(draws, ages) / len(draws),
            TITLES[study.other]: chances[study.other].estimate,
        }
    )
    caption = f"{counted} {_applied(study, level)} Algorithm 1 is the simulation of Pearce and Raftery (2021), a check."
    part.tables.append(Table("probabilities", title, frame, caption))
    return part


def _add_uncalibrated(part: Part, study: Study, ages: Array, level: float) -> Array:
    """Returns its chance of each of `ages`."""
    plain, far = study.uncalibrated(), quoted_ages(study)[1]
    people = part.keep(people_reaching_110("uncalibrated.people_reaching_110", plain, level))
    chances = plain.maximum().reach(ages)
    for age in PAPERS_AGES:
        part.add(f"uncalibrated.p_reach@{age:g}", np.interp(age, ages, chances), "probability")
    part.findings.append(
        f"Without calibration the first is {chance(np.interp(far, ages, chances))}, among {people.text} people."
    )
    return chances


def _applied(study: Study, level: float) -> str:
    return f"Under the {study.chosen} hazard, with {percent(level)} intervals, unless a column names the other."


def _density(
    maxima: dict[str, Maximum], draws: Array, span: tuple[float, float], rules: list[Rule], counted: str
) -> Figure:
    """`draws` are from the first of `maxima`."""
    ages, spread = np.linspace(*span, 150), np.ptp(np.quantile(draws, _SHOWN))
    layers: list[Layer] = [histogram(draws, "Simulated, as a check", max(round(spread / 12) / 4, 0.25))]
    for hazard, maximum in maxima.items():
        density = -np.diff(maximum.reach(ages)) / np.diff(ages)
        layers.append(Line((ages[1:] + ages[:-1]) / 2, density, TITLES[hazard], COLOURS[hazard]))
    title, axes = "Distribution of the highest age", ("Highest age at death (years)", "Density (per year)")
    return Figure("mrad_density", title, *axes, layers + rules, counted, span, folded=True)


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
    chosen, other = (year_phrase(part.named[f"{hazard}.record_year"], study.horizon) for hazard in quantities)
    if np.isfinite([part.named[f"{hazard}.record_year"].estimate for hazard in quantities]).any():
        part.findings.append(
            f"The year by which someone reaches {age_text(record)} with even odds is {chosen} under the {study.chosen} "
            f"hazard, and {other} under the {study.other} one."
        )
    _add_highest_by_year(part, study, fans, record)
    title = f"Chance that someone has reached {age_text(record)}"
    caption = f"With {percent(level)} bands. Those already past 110 in {settings.from_year} are not counted."
    highest = max(part.named[f"{hazard}.p_record_by@{study.horizon}"].upper for hazard in quantities)
    scale = 0, 1.03 * (1 if highest > 0.5 else max(highest, 1e-6))
    part.figures.append(Figure("record_falls", title, "Year", "Probability", layers, caption, y_range=scale))
    return part


def _add_highest_by_year(part: Part, study: Study, fans: dict[str, Fan], record: float) -> None:
    fan, (median, lower, upper), last = fans[study.chosen], fans[study.other].series, study.entrants.years[-1]
    layers: list[Layer] = [
        *fan.layers(TITLES[study.chosen], COLOURS[study.chosen]),
        Whiskers(fan.years, median, lower, upper, TITLES[study.other], COLOURS[study.other]),
        *_rule_near(record, min(lower.min(), fan.quantiles.min()), max(upper.max(), fan.quantiles.max()), False),
    ]
    title = "Highest age reached by each year"
    caption = f"Medians with {percent(fan.level)} intervals. " + (
        "Everyone who has had the time to reach an age counts."
        if last > study.last_entry
        else f"The file ends in {last:.0f}, and nobody who reaches 110 later is counted."
    )
    part.figures.append(Figure("mrad_by_horizon", title, "Year", "Age (years)", layers, caption))
    frame = fan.frame().assign(**{f"{TITLES[study.other]}: median": median})
    part.tables.append(Table("mrad_quantiles", title, frame, _applied(study, fan.level)))
