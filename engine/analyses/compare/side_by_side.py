"""The forecasts in one picture, and why the methods differ."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.forecast_words import age_rule, age_text, year_phrase
from lifespanlab.engine.analyses.compare.forecasts import (
    COLOURS,
    FAR_AGE,
    MRAD_HAZARDS,
    POOLED,
    TABLE_NOTE,
    Forecasts,
    Method,
    forecasts_of,
    table_name,
)
from lifespanlab.engine.analyses.compare.limits import Limits, limits_of
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Band, Figure, Layer, Line
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.forecasts.forecast import Chances

_ASSUMPTIONS = {
    "record": ("Record process", "Births grow, and mortality at all ages falls at a steady pace for ever."),
    "evt": ("Extreme values", "Titleholders' ages are independent extremes, with or without a straight trend."),
    "survival": ("Survival", "One Pareto law holds past the threshold, the same in every cohort."),
    "mrad": ("Flat MRAD", "The hazard past 110 is flat and never improves; only the number of people grows."),
    "mrad_rising": ("Rising MRAD", "The same, but the hazard goes on rising with age as it does past 105."),
    "weon": ("Weon", "A quadratic fitted to ages up to 110 holds until its hazard is zero."),
}
# Methods have parted where their chances of one age differ by this much.
_APART = 0.1
# Medians closer than this are called the same.
_SAME_YEARS = 2


def side_by_side(inputs: Inputs, settings: CompareSettings) -> Part:
    forecasts, part, level = forecasts_of(inputs, settings), Part(), settings.level
    if not forecasts.methods:
        part.findings.append("No method gives a forecast on these data.")
        return part
    years, ages, scale = forecasts.years, forecasts.ages, (0, 1.03)
    whole = ages % 1 == 0
    if POOLED in forecasts.methods:
        part.findings.append(_far_tail(part, forecasts))
    for name, method in forecasts.methods.items():
        lower, upper = method.by_year.interval(level)[:, 1:]
        series = method.by_year.estimate[1:], lower, upper
        part.add_by_year(f"{name}.p_record_by", years[1:], series, "probability", method.interval)
        part.quantities += [forecasts.reach(name, age) for age in ages[whole]]

    title, intervals = f"Chance that someone has reached {age_text(forecasts.age)}", f"{percent(level)} intervals"
    caption = f"A curve crosses one half in the year of even odds. The bands are each method's {intervals}."
    of_tables = f"With {intervals}." + f" {TABLE_NOTE}" * any(each.name == "mrad" for each in forecasts.members)
    layers, frame = _curves("Year", years, {each: each.by_year for each in forecasts.methods.values()}, level)
    part.figures.append(Figure("chances", title, "Year", "Probability", layers, caption, y_range=scale))
    part.tables.append(
        Table("chances_by_year", f"{title} by 1 January", frame.iloc[1:].reset_index(drop=True), of_tables, folded=True)
    )

    title = f"Chance that someone reaches each age by {forecasts.horizon}"
    caption = f"The bands are {intervals}." + " The pool is the mean of the methods for the world." * (
        POOLED in forecasts.methods
    )
    layers, frame = _curves("Age", ages, {each: each.by_age for each in forecasts.methods.values()}, level)
    layers.append(age_rule(forecasts.age))
    part.figures.append(
        Figure("chance_of_each_age", title, "Age (years)", "Probability", layers, caption, y_range=scale)
    )
    part.tables.append(Table("chances_by_age", title, frame[whole].reset_index(drop=True), of_tables, folded=True))
    return part


def _far_tail(part: Part, forecasts: Forecasts) -> str:
    """`parting_age` is about the papers' own methods, of which the rising MRAD is not one."""
    ages, horizon = forecasts.ages, forecasts.horizon
    published = np.ptp([each.by_age.estimate for each in forecasts.members if each.name != "mrad_rising"], axis=0)
    if published.max() >= _APART:
        part.add("parting_age", ages[np.argmax(published >= _APART)], "years")
    gaps = np.ptp([each.by_age.estimate for each in forecasts.members], axis=0)
    if gaps.max() < _APART:
        return f"The methods' chances of every age by {horizon} agree to within {100 * _APART:.0f} points."
    age = FAR_AGE if np.interp(FAR_AGE, ages, gaps) >= _APART else float(ages[np.argmax(gaps)])
    chances = {each.title: forecasts.reach(each.name, age) for each in forecasts.members}
    lowest, *_, highest = sorted(chances, key=lambda title: chances[title].estimate)
    return (
        f"The pooled chance of {age:g} by {horizon} is {forecasts.reach(POOLED, age).phrase}. The methods' own "
        f"run from {chances[lowest].text} ({lowest}) to {chances[highest].text} ({highest})."
    )


def _curves(heading: str, x: Array, curves: dict[Method, Chances], level: float) -> tuple[list[Layer], pd.DataFrame]:
    """The curves and bands, for a figure and for a table. The pool's band would cover all the others."""
    bands, lines, columns = [], [], {heading: x.astype(int)}
    for method, each in curves.items():
        title, colour, (lower, upper) = method.title, COLOURS[method.name], each.interval(level)
        if method.name != POOLED:
            bands.append(Band(x, lower, upper, colour=colour, opacity=0.12))
        width = 3.2 if method.name == POOLED else 1.8
        lines.append(Line(x, each.estimate, title, colour, dashed=bool(method.countries), width=width))
        name = table_name(title)
        columns |= {name: each.estimate, f"{name}, lower": lower, f"{name}, upper": upper}
    return [*bands, *lines], pd.DataFrame(columns)


def why_they_differ(inputs: Inputs, settings: CompareSettings) -> Part:
    forecasts, limits, part = forecasts_of(inputs, settings), limits_of(inputs, settings), Part()
    populations = forecasts.notes.populations | limits.notes.populations
    rows = [
        (
            table_name(forecasts.methods[analysis].title) if analysis in MRAD_HAZARDS else title,
            populations[analysis],
            assumption,
            _answer(forecasts, limits, analysis),
        )
        for analysis, (title, assumption) in _ASSUMPTIONS.items()
        if analysis in populations
    ]
    frame = pd.DataFrame(rows, columns=["Method", "Population", "Assumption", "Answer"])
    part.tables.append(Table("methods", "What each method assumes", frame, subject="All the data of the comparison"))
    if {"record", "mrad"} <= {each.name for each in forecasts.members}:
        part.findings.append(
            f"{_order(forecasts)} The process and the GEV carry the past rise of the oldest ages forward for ever, "
            "which may err high. The MRAD covers only its countries and never lets mortality past 110 fall, which may "
            "err low."
        )
    if "mrad_rising" in forecasts.methods:
        part.warn(
            "The two MRAD forecasts differ only in the hazard past 110. The Record holder tab's Hazard section sets "
            "both hazards against the deaths of the titleholders.",
            standing=True,
        )
    part.warn(
        "The GEV with a trend learns its tail from a few dozen people, so one life such as Calment's can move it. "
        "Models without a trend read the rise over time as spread, and so tend to find a limit just above the oldest "
        "age seen. Weon's limit comes from a curve extrapolated beyond the table, not from anyone's death.",
        standing=True,
    )
    return part


def _order(forecasts: Forecasts) -> str:
    process, flat = (forecasts.year(method).estimate for method in ("record", "mrad"))
    if np.isinf(process) and np.isinf(flat):
        by_process, by_flat = (forecasts.by_horizon(method).text for method in ("record", "mrad"))
        return (
            f"Both the record process and the flat MRAD put {age_text(forecasts.age)} beyond {forecasts.horizon}; "
            f"their chances of it by then are {by_process} and {by_flat}."
        )
    if abs(flat - process) <= _SAME_YEARS:
        return f"The flat MRAD reaches {age_text(forecasts.age)} at about the same time as the record process."
    when = "later" if flat > process else "earlier"
    return f"The flat MRAD reaches {age_text(forecasts.age)} {when} than the record process."


def _answer(forecasts: Forecasts, limits: Limits, analysis: str) -> str:
    method, parts = "gev" if analysis == "evt" else analysis, []
    if method in forecasts.methods:
        year = forecasts.year(method)
        when = (
            f"by {year_phrase(year, forecasts.years[-1])}"
            if np.isfinite(year.estimate)
            else f"not by {forecasts.horizon}"
        )
        parts.append(f"{age_text(forecasts.age)} {when}")
    if limit := next((row.age for row in limits.rows if row.analysis == analysis), None):
        told = "no estimate of a limit" if np.isnan(limit.estimate) else f"limit {limit.phrase}"
        parts.append(told + (" without the trend" if analysis == "evt" else ""))
    return "; ".join(parts).capitalize()
