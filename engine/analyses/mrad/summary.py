"""The finding, the chance of each age, and how it grows with the horizon."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.mrad.countries import IDL_COUNTRIES, available_countries, is_idl_country
from lifespanlab.engine.analyses.mrad.fan import Fan, fan_probabilities
from lifespanlab.engine.analyses.mrad.maximum import Maximum
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import Study, study_of
from lifespanlab.engine.analyses.survival.cautions import warn_about_sampling
from lifespanlab.engine.datasets.dates import CALMENT_AGE, SUPERCENTENARIAN_AGE
from lifespanlab.engine.datasets.people import Lifetimes
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array, first_crossing, tails, weighted_quantiles
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points, Rule, histogram
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import chance, percent

POSTERIOR = "posterior quantiles"
PREDICTIVE = "posterior predictive quantiles"
TABLE_AGES = np.arange(120.0, 144)
_ALGORITHM_DRAWS = 100_000


def _reach(maximum: Maximum, age: float, level: float) -> Quantity:
    lower, upper = maximum.reach_quantiles(age, tails(level))
    return Quantity(
        f"p_reach@{age:g}", maximum.reach(np.array([age]))[0], np.nan, lower, upper, "probability", POSTERIOR
    )


def chance_bands(chances: Array, weights: Array, level: float) -> tuple[Array, Array, Array]:
    """The mean and interval, for each year, of chances by [node, group, year]."""
    bounds = [weighted_quantiles(year, weights, tails(level)) for year in np.moveaxis(chances, -1, 0)]
    lower, upper = np.array(bounds).T
    return np.tensordot(weights, chances, 2), lower, upper


def summarise(inputs: Inputs, settings: MradSettings) -> Part:
    study, part, ends = study_of(inputs, settings), Part(), tails(settings.level)
    maximum, posterior, record = study.maximum(), study.rate.posterior, settings.record_age or CALMENT_AGE
    lower, upper = weighted_quantiles(posterior.rates, posterior.weights, ends)
    rate = part.keep(Quantity("rate", study.rate.estimate, study.rate.std_error, lower, upper, "per year", POSTERIOR))
    counts = maximum.multipliers[:, None] * maximum.counts
    middle, lower, upper = weighted_quantiles(counts, np.tile(posterior.weights, (counts.shape[1], 1)).T, (0.5, *ends))
    people = part.keep(Quantity("people_reaching_110", middle, np.nan, lower, upper, "people", POSTERIOR))
    middle, lower, upper = maximum.quantiles((0.5, *ends))
    highest = part.keep(Quantity("mrad", middle, np.nan, lower, upper, "years", PREDICTIVE))
    broken = part.add("p_record", maximum.reach(np.array([record]))[0], "probability")
    by_130 = _reach(maximum, 130, settings.level)
    part.feature(f"Highest age by {settings.to_year}", highest)
    part.feature("Someone reaches 130", by_130)
    part.feature(f"Reach 110 by {study.last_entry}", people)
    part.feature("Hazard past 110" + ("" if study.excesses else " (published)"), rate)
    source = f"fitted to {study.excesses.data.size:,.0f} records" if study.excesses else "as published"
    where = (
        f"in {len(study.projection.medium)} of the UN's countries" if study.projection else f"(file in {settings.unit})"
    )
    part.findings.append(
        f"About {people.text} people reach 110 from {settings.from_year} to {study.last_entry} {where}. With a flat "
        f"hazard of {rate.text} a year, {source}, the chance that one of them reaches {record:.2f} is {broken.text}; "
        f"126, {chance(maximum.reach(np.array([126.0]))[0])}; and 130, {by_130.text}."
    )
    if study.projection:
        part.options["countries"] = available_countries(inputs.need(Populations))
    _warn(part, inputs, study, settings, people.estimate)
    return part


def _warn(part: Part, inputs: Inputs, study: Study, settings: MradSettings, people: float) -> None:
    if study.records and study.excesses:
        warn_about_sampling(part, study.records, study.excesses, SUPERCENTENARIAN_AGE, "rate")
    elif (dataset := inputs.find(Lifetimes)) and settings.rate_source == "auto":
        cause = "is simulated" if dataset.simulated else "has too few deaths past 110"
        part.warn(f"{dataset.label} {cause}, so the published rate is used.", "rate")
    if study.factor != 1:
        part.warn(f"This is a what-if: the hazard past 110 is {study.factor:g} times the estimate.", "mrad")
    if study.projection:
        chosen = list(study.projection.medium)
        if others := [country for country in chosen if not is_idl_country(country)]:
            part.warn(f"The rate past 110 was not measured in {listed(others, 3)}; the IDL's is assumed.", "rate")
        elif not settings.countries and len(chosen) < len(IDL_COUNTRIES):
            part.warn(f"Only {len(chosen)} of the 13 IDL countries are in these tables.", "people_reaching_110")
    elif not 100 < people < 3e7:
        part.warn(
            f"So {'few' if people < 1e3 else 'many'} people suggest that the file's unit is wrong.",
            "people_reaching_110",
        )


def chance_of_each_age(inputs: Inputs, settings: MradSettings) -> Part:
    maximum, part, record = study_of(inputs, settings).maximum(), Part(), settings.record_age or CALMENT_AGE
    reached = [part.keep(_reach(maximum, age, settings.level)) for age in TABLE_AGES]
    estimate, lower, upper = np.array([(each.estimate, each.lower, each.upper) for each in reached]).T
    rule = Rule(record, f"{record:.2f}", Colour.RED, setting="record_age")
    layers: list[Layer] = [
        Band(TABLE_AGES, lower, upper, f"{percent(settings.level)} over rate and population"),
        Line(TABLE_AGES, estimate, "Probability"),
        Points(
            TABLE_AGES,
            estimate,
            colour=Colour.BLUE,
            size=5,
            notes=[f"Age {a:g}: {q.text}" for a, q in zip(TABLE_AGES, reached, strict=True)],
        ),
        rule,
    ]
    title, caption = (
        f"Chance that someone reaches each age by {settings.to_year}",
        "The line averages over all that is uncertain.",
    )
    part.figures.append(
        Figure("chance_of_each_age", title, "Age (years)", "Probability", layers, caption, y_range=(0, 1.03))
    )
    draws = maximum.simulate(_ALGORITHM_DRAWS, np.random.default_rng(settings.seed))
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
    frame = pd.DataFrame(columns | {"Algorithm 1": [np.mean(draws >= age) for age in TABLE_AGES]})
    part.tables.append(Table("probabilities", "Chance of reaching each age", frame))
    return part


def horizon(inputs: Inputs, settings: MradSettings) -> Part:
    study, part, ends = study_of(inputs, settings), Part(), tails(settings.level)
    record, level = settings.record_age or CALMENT_AGE, percent(settings.level)
    years = np.arange(settings.from_year, settings.to_year + 1.0)
    expected, weights = study.passing_by(years, record, settings.from_year)
    mean, lower, upper = chance_bands(-np.expm1(-expected), weights, settings.level)
    part.add_by_year("p_record_by", years, (mean, lower, upper), "probability", POSTERIOR)
    median, early, late = (first_crossing(years, mean, probability) for probability in (0.5, *ends))
    year = part.keep(Quantity("record_year", median, np.nan, early, late, "calendar year", PREDICTIVE))
    part.findings.append(f"The median year in which one of these people reaches {record:.2f} is {year.phrase}.")
    layers: list[Layer] = [Band(years, lower, upper, f"{level} band"), Line(years, mean, "Probability")]
    caption = f"Those already past 110 in {settings.from_year} are not counted."
    title = f"Chance that someone has reached {record:.2f}"
    part.figures.append(Figure("record_falls", title, "Year", "Probability", layers, caption, y_range=(0, 1.03)))
    horizons, ages = years[years >= settings.from_year + 20][::5], np.arange(110, 150 + 30 * (study.factor < 1), 0.25)
    below = []
    for age in ages:
        checkpoint()
        expected, weights = study.passing_by(horizons, age, settings.from_year)
        below.append(np.tensordot(weights, np.exp(-expected), 2))
    cdfs = np.array(below).T
    quantiles = [[first_crossing(ages, cdf, p) for cdf in cdfs] for p in fan_probabilities(settings.level)]
    fan = Fan(horizons, np.array(quantiles), settings.level)
    part.add_by_year("mrad", horizons, fan.series, "years", PREDICTIVE)
    layers = [*fan.layers(), Rule(record, f"Age {record:.2f}", Colour.RED, vertical=False, setting="record_age")]
    caption = (
        f"This counts everyone who has had time to get so old; the headline stops with those 110 by {study.last_entry}."
        if study.years[-1] > study.last_entry
        else f"The file ends in {study.years[-1]:.0f}, and nobody who reaches 110 later is counted."
    )
    part.figures.append(
        Figure("mrad_by_horizon", "Highest age reached by each year", "Year", "Age (years)", layers, caption)
    )
    part.tables.append(Table("mrad_quantiles", "Highest age reached by each year", fan.frame()))
    return part
