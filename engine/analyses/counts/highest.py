"""The highest age at death and its trend, in words and figures."""

import numpy as np

from lifespanlab.engine.analyses.common.verdicts import Verdict
from lifespanlab.engine.analyses.counts.countries import Country, cells, span
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.analyses.counts.topic import Topic
from lifespanlab.engine.analyses.counts.trend import Trend, change_of_pace, highest_ages, maxima_of, trends_of
from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.framework.wording import number

PACE = "maximum.per_decade"
# With more of its ages in the open group than this, a least-squares slope is too low by about its standard error.
_MOST_OPEN = 0.1
# Sharing out deaths of unknown age moves a count less than this; a larger fraction was estimated.
_NEARLY_WHOLE = 0.1
# The last few years of a file often are; more than this share of the years can move the lines.
_MOST_ESTIMATED = 0.1


def _add_estimates(part: Part, pattern: str, trend: Trend, level: float) -> None:
    """A line that goes through every point says nothing of its own error."""
    errors = trend.std_errors if trend.residual_squares else np.full(len(trend.names), np.nan)
    reach = special.stdtrit(trend.degrees, tails(level)[1]) * errors
    for name, estimate, error, half in zip(trend.names, trend.coefficients, errors, reach, strict=True):
        unit = "years a year" if name.startswith("slope") else "years"
        part.keep(Quantity(pattern + name, estimate, error, estimate - half, estimate + half, unit, "least squares"))


def _add_censored(part: Part, trend: Trend, level: float) -> None:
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


def _moved(slope: Quantity) -> str:
    change = round(10 * slope.estimate, 2)
    return f"{'fell' if change < 0 else 'rose'} by {abs(change):.2f} years a decade" if change else "stayed level"


def _doubt(slope: Quantity, degrees: int) -> str:
    """A clause for a slope that may well be zero."""
    verdict = Verdict(2 * special.stdtr(degrees, -abs(slope.estimate / slope.std_error)))
    return f", which is within chance {verdict.evidence}" if verdict.known and not verdict.rejects else ""


def assess(country: Country, settings: CountsSettings) -> Topic:
    topic, trends = Topic(country.prefix), trends_of(country, settings.from_year, settings.break_year)
    part, maxima = topic.part, maxima_of(country)
    part.add("maximum.n", len(maxima.ages), "maxima")
    part.add("maximum.n_open", maxima.in_open_group.sum(), "maxima")
    if not trends:
        topic.brief = f"{country.place}, {span(country.years)}: a trend in the highest age needs more years."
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
    remarks = np.array([remarks_on(country, sex, highest_ages(country, sex)) for sex in ("female", "male")])
    if len(estimated := country.years[(remarks == "estimated").any(axis=0)]) > _MOST_ESTIMATED * len(country.years):
        years = f"{len(estimated)} years, mostly in {span(np.quantile(estimated, [0, 0.9], method='nearest'))}"
        part.warn(f"In {years}, the oldest deaths are fractions: estimated, not registered at that age.", PACE)
    return topic


def _describe(topic: Topic, country: Country, trend: Trend) -> None:
    """The latest pace is the headline. It is the least-squares one unless the open group flattens that."""
    maxima, part, group = trend.maxima, topic.part, f"{country.open_age}+"
    latest, since = ("slope", maxima.years.min()) if trend.break_year is None else ("slope_after", trend.break_year)
    flattened = maxima.in_open_group[maxima.years >= since].mean() > _MOST_OPEN
    stem = "maximum.censored." if flattened else "maximum."
    slope, opening = topic[stem + latest], f"{country.place}, {span(maxima.years)}: the highest age at death"
    in_open = f"{maxima.in_open_group.sum()} of the {len(maxima.ages)} highest ages"
    estimate, error, lower, upper = (10 * each for each in (slope.estimate, slope.std_error, slope.lower, slope.upper))
    pace = part.keep(Quantity(PACE, estimate, error, lower, upper, "years a decade", slope.interval))
    if np.isnan(slope.estimate):
        topic.brief = f"{opening} is too often in the open group {group} to show a trend."
        part.warn(f"{in_open} are only known to be {group}: the lines describe that ceiling.", f"maximum.{latest}")
        return
    topic.headline = f"Highest age since {since}, years a decade", pace
    doubt = _doubt(slope, trend.degrees)
    if trend.break_year is None:
        topic.brief = f"{opening} {_moved(slope)}{doubt}."
    else:
        before = topic[stem + "slope_before"]
        topic.brief = f"{opening} {_moved(before)} until {since}, then {_moved(slope)}{doubt}."
        verdict = Verdict(topic["p_value.change_of_pace"].estimate)
        changed = verdict.says("changed", "shows no change", "cannot be tested for a change")
        part.findings.append(f"In {since}, the pace {changed}.")
    if np.isfinite(shift := topic["maximum.male"].estimate):
        part.findings.append(
            f"Men's highest age is {abs(shift):.1f} years {'above' if shift > 0 else 'below'} women's."
        )
    if flattened:
        plain = f"least squares gives {number(10 * topic['maximum.' + latest].estimate, 2)}"
        part.warn(f"{in_open} are in the open group {group}. This pace takes them as 'at least'; {plain}.", PACE)
    elif np.isfinite(censored := topic[f"maximum.censored.{latest}"].estimate):
        part.findings.append(
            f"The open group {group} holds {in_open}; taken as 'at least', they make the latest pace "
            f"{number(10 * censored, 3)} years a decade."
        )


def remarks_on(country: Country, sex: str, ages: Array) -> Array:
    """Why a highest age is not a registered one, or nothing."""
    count = cells(country.deaths, sex, country.years, np.floor(ages))
    estimated = np.abs(count - np.maximum(count.round(), 1)) > _NEARLY_WHOLE
    return np.select([np.isnan(ages), ages > country.open_age, estimated], ["missing", "open group", "estimated"], "")
