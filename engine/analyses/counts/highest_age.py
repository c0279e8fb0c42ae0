"""The highest age at death and its trend, in words, figures and a table."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.death_rates import span, the
from lifespanlab.engine.analyses.common.verdicts import Verdict
from lifespanlab.engine.analyses.counts.countries import PEOPLE, Country, Topic, shown_country
from lifespanlab.engine.analyses.counts.laws import deaths_by_age
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Points, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import number, percent
from lifespanlab.engine.models.death_counts.highest_age import (
    HighestAges,
    JoinedLines,
    change_of_pace,
    fit_trends,
    highest_ages,
    separate_sexes,
    shows_highest_ages,
)
from lifespanlab.engine.models.death_counts.tables import deaths_from

PACE = "maximum.per_decade"
# With more of its ages in the open group than this, a least-squares slope is too low by about its standard error.
_MOST_OPEN = 0.1
AGE_AXIS = "Highest age at death (years)"
# Women's dots are the larger, so that they show behind men's of the same age.
_STYLES = {"female": (Colour.BLUE, 7.0), "male": (Colour.ORANGE, 4.8), "total": (Colour.BLUE, 6.0)}
# With a smaller share of the highest ages in the open group, allowing for it changes nothing that can be seen.
_NOTABLY_OPEN = 0.05
# With a larger one, the size of the open group earns a figure of its own.
_LARGELY_OPEN = 0.2


@derived(of="country", keep=2)
def _trends(country: Country, from_year: int | None, break_year: int | None) -> tuple[JoinedLines, ...]:
    origin = int(country.years[0]) if from_year is None else from_year
    return fit_trends(HighestAges.of(country.deaths, country.years), origin, break_year)


def _add_estimates(part: Part, pattern: str, trend: JoinedLines, level: float) -> None:
    """A line that goes through every point says nothing of its own error."""
    errors = trend.std_errors if trend.residual_squares else np.full(len(trend.names), np.nan)
    reach = special.stdtrit(trend.degrees, tails(level)[1]) * errors
    for name, estimate, error, half in zip(trend.names, trend.coefficients, errors, reach, strict=True):
        unit = "years a year" if name.startswith("slope") else "years"
        part.keep(Quantity(pattern + name, estimate, error, estimate - half, estimate + half, unit, "least squares"))


def _add_censored(part: Part, trend: JoinedLines, level: float) -> None:
    fit = trend.censored
    for name in [name for name in trend.names if name.startswith("slope")]:
        if fit is None:
            part.add(f"maximum.censored.{name}", np.nan, "years a year")
            continue
        # Maximum likelihood divides by the number of ages, where least squares divides by the degrees of freedom.
        error = fit.std_error(np.eye(len(fit.theta))[fit.model.index(name)]) * np.sqrt(fit.model.size / trend.degrees)
        half = special.stdtrit(trend.degrees, tails(level)[1]) * error
        ends = fit[name] - half, fit[name] + half
        part.keep(Quantity(f"maximum.censored.{name}", fit[name], error, *ends, "years a year", "censored regression"))


def _pace_in_words(slope: Quantity) -> str:
    change = round(10 * slope.estimate, 2)
    return f"{'fell' if change < 0 else 'rose'} by {abs(change):.2f} years a decade" if change else "stayed level"


def _within_chance(slope: Quantity, degrees: int) -> str:
    """A clause for a slope that may well be zero."""
    verdict = Verdict(2 * special.stdtr(degrees, -abs(slope.estimate / slope.std_error)))
    return f", which is within chance {verdict.evidence}" if verdict.known and not verdict.rejects else ""


def assess(country: Country, settings: CountsSettings) -> Topic:
    topic, trends = Topic(country.prefix), _trends(country, settings.from_year, settings.break_year)
    part, maxima = topic.part, HighestAges.of(country.deaths, country.years)
    part.add("maximum.n", len(maxima.ages), "maxima")
    part.add("maximum.n_open", maxima.in_open_group.sum(), "maxima")
    if not trends:
        topic.brief = "A trend in the highest age needs more years."
        if not shows_highest_ages(country.deaths):
            topic.brief = f"No yearly highest age can be given, since the deaths {country.layout}."
        part.findings.append(topic.brief)
        return topic
    trend = trends[-1]
    _add_estimates(part, "maximum.", trend, settings.level)
    if maxima.in_open_group.any():
        _add_censored(part, trend, settings.level)
    if trend.break_year is not None:
        statistic, p = change_of_pace(*trends)
        part.add("test.change_of_pace", statistic)
        part.add("p_value.change_of_pace", p, "probability")
    elif settings.break_year is not None:
        part.findings.append(f"The break year {settings.break_year} is not inside these years, so one line is fitted.")
    _describe(topic, country, trend)
    part.methods.append(_methods(trend, settings.level))
    return topic


def _methods(trend: JoinedLines, level: float) -> str:
    lines = "A straight line was" if trend.break_year is None else f"Two lines joined in {trend.break_year} were"
    maxima, shift = trend.maxima, ", with a shift for men," * ("male" in trend.names)
    censored = f", and by normal regression with the open group censored at {maxima.open_age}"
    return (
        f"{lines} fitted to the {len(maxima.ages)} yearly highest ages at death{shift} by least squares "
        f"[@wilmoth2000]{censored * bool(maxima.in_open_group.any() and trend.censored)}, with {percent(level)} "
        "intervals from Student's t."
    )


def _describe(topic: Topic, country: Country, trend: JoinedLines) -> None:
    """The latest pace is the headline. It is the least-squares one unless the open group flattens that."""
    maxima, part, group = trend.maxima, topic.part, f"{country.open_age}+"
    latest, since = ("slope", maxima.years.min()) if trend.break_year is None else ("slope_after", trend.break_year)
    flattened = maxima.in_open_group[maxima.years >= since].mean() > _MOST_OPEN
    stem = "maximum.censored." if flattened else "maximum."
    slope, opening = topic[stem + latest], f"In {span(maxima.years)}, the highest age at death"
    in_open = f"{maxima.in_open_group.sum()} of the {len(maxima.ages)} highest ages"
    estimate, error, lower, upper = (10 * each for each in (slope.estimate, slope.std_error, slope.lower, slope.upper))
    pace = part.keep(Quantity(PACE, estimate, error, lower, upper, "years a decade", slope.interval))
    if np.isnan(slope.estimate):
        topic.brief = f"{opening} is too often in the open group {group} to show a trend."
        part.warn(f"{in_open} are only known to be {group}: the lines describe that ceiling.", f"maximum.{latest}")
        return
    period, doubt = span(maxima.years[maxima.years >= since]), _within_chance(slope, trend.degrees)
    topic.headline = f"Rise of the highest age in {period}, years a decade", pace
    change = "showed no clear trend" if doubt else _pace_in_words(slope)
    ends = sorted(each if doubt or estimate > 0 else -each for each in (lower, upper))
    within = f" ({ends[0]:.2f} to {ends[1]:.2f}{' years a decade' * bool(doubt)})".replace("-", "−") * bool(error > 0)
    topic.lead = f"In {the(country.place)}, the highest age at death {change}{within} in {period}."
    if trend.break_year is None:
        topic.brief = f"{opening} {_pace_in_words(slope)}{doubt}."
    else:
        before = topic[stem + "slope_before"]
        topic.brief = f"{opening} {_pace_in_words(before)} until {since}, then {_pace_in_words(slope)}{doubt}."
        verdict = Verdict(topic["p_value.change_of_pace"].estimate)
        changed = verdict.says("changed", "shows no change", "cannot be tested for a change")
        part.findings.append(f"In {since}, the pace {changed}.")
    if np.isfinite(shift := topic["maximum.male"].estimate):
        part.findings.append(
            f"Men's highest age is {abs(shift):.1f} years {'above' if shift > 0 else 'below'} women's."
        )
    if flattened:
        plain = f"at face value they give {number(10 * topic['maximum.' + latest].estimate, 2)}"
        part.warn(f"{in_open} are in the open group {group}. The rise allows for that; {plain}.", PACE)
    elif np.isfinite(censored := topic[f"maximum.censored.{latest}"].estimate):
        part.findings.append(
            f"The open group {group} holds {in_open}; taken as 'at least', they make the latest pace "
            f"{number(10 * censored, 3)} years a decade."
        )


def _remarks(country: Country, sex: str) -> Array:
    """Why a highest age is not a registered one, or nothing."""
    ages = highest_ages(country.deaths, sex, country.years)
    counted = country.deaths.years[country.deaths.is_counted(sex)]
    estimated = ~np.isin(country.years, counted)
    return np.select([np.isnan(ages), ages > country.open_age, estimated], ["missing", "open group", "estimated"], "")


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


def _lines(trend: JoinedLines, sex: str) -> list[Layer]:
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


def _subject(country: Country) -> str:
    sexes = separate_sexes(country.deaths)
    return country.subject(country.years, sexes[0] if len(sexes) == 1 else "total")


def _open_group(country: Country) -> Figure:
    years, layers = country.years, []
    for sex in separate_sexes(country.deaths):
        deaths = deaths_from(country.deaths, sex, years, country.open_age)
        layers.append(Line(years, deaths, PEOPLE[sex].capitalize(), _STYLES[sex][0]))
    title = f"Deaths at {country.open_age} and over"
    caption = "Where the highest age is hidden, the size of the open group is all that the file tells."
    return Figure("open_group", title, "Year", "Deaths", layers, caption, subject=_subject(country))


def section(inputs: Inputs, settings: CountsSettings) -> Part:
    country = shown_country(inputs, settings)
    part, trends = assess(country, settings).section(), _trends(country, settings.from_year, settings.break_year)
    if not shows_highest_ages(country.deaths):
        part.figures.append(deaths_by_age(country, settings.from_age))
        return part
    layers: list[Layer] = []
    frame = pd.DataFrame({"Year": country.years})
    for sex in separate_sexes(country.deaths):
        ages, people = highest_ages(country.deaths, sex, country.years), PEOPLE[sex].capitalize()
        remarks = _remarks(country, sex)
        frame[people], frame[f"{people}: remark"] = ages, remarks
        layers += _dots(country, sex, ages, remarks) + (_lines(trends[-1], sex) if trends else [])
    caption = "Each dot is a year's oldest death."
    if trends and trends[-1].break_year is not None:
        layers.append(Rule(trends[-1].break_year, "Break", setting="break_year"))
        caption += " The test needs a break chosen in advance."
    title, subject = "Highest age at death", _subject(country)
    part.figures.append(Figure("highest_age", title, "Year", AGE_AXIS, layers, caption, subject=subject))
    if (is_open := HighestAges.of(country.deaths, country.years).in_open_group).sum() > _LARGELY_OPEN * len(is_open):
        part.figures.append(_open_group(country))
    caption = "Each age is the middle of the highest year of age at which somebody died."
    part.tables.append(Table("highest_ages", "Highest age by year", frame, caption, subject, folded=True))
    return part
