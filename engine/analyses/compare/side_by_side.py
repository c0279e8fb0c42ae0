"""The three forecasts in one picture, and why the methods differ."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.compare.forecasts import COLOURS, OVER_PARAMETERS, TITLES, Forecasts, forecasts_of
from lifespanlab.engine.analyses.compare.limits import Limits, limits_of
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.datasets.dates import date_at
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.forecasts.forecast import Chances

_ASSUMPTIONS = {
    "record": ("Record process", "Births grow, and mortality at all ages falls at a steady pace for ever."),
    "evt": ("Extreme values", "Titleholders' ages are independent extremes, with or without a straight trend."),
    "survival": ("Survival", "One Pareto law holds past the threshold, the same in every cohort."),
    "mrad": ("MRAD forecast", "The hazard past 110 is flat and never improves; only the number of people grows."),
    "weon": ("Weon", "A quadratic fitted to ages up to 110 holds until its hazard is zero."),
}
# Medians closer than this are called the same.
_SAME_YEARS = 2


def side_by_side(inputs: Inputs, settings: CompareSettings) -> Part:
    forecasts, part, level = forecasts_of(inputs, settings), Part(), settings.level
    if not forecasts.by_year:
        part.findings.append("No method gives a forecast on these data.")
        return part
    years, ages, scale = forecasts.years, forecasts.ages, (0, 1.03)
    whole = ages % 1 == 0
    for method, chances in forecasts.by_year.items():
        lower, upper = chances.interval(level)[:, 1:]
        series = chances.estimate[1:], lower, upper
        part.add_by_year(f"{method}.p_record_by", years[1:], series, "probability", OVER_PARAMETERS)
        part.quantities += [forecasts.reach(method, age) for age in ages[whole]]

    title = f"Chance that someone has reached {forecasts.age:.2f}"
    caption = f"From {date_at(years[0])}, given the holder then, with {percent(level)} bands."
    caption += f" The GEV assumes {forecasts.title_changes:.2f} changes of title a year." * ("gev" in forecasts.by_year)
    layers, frame = _curves("Year", years, forecasts.by_year, level)
    part.figures.append(Figure("chances", title, "Year", "Probability", layers, caption, y_range=scale))
    part.tables.append(Table("chances_by_year", f"{title} by 1 January", frame.iloc[1:].reset_index(drop=True)))

    title = f"Chance that someone reaches each age by {forecasts.horizon}"
    caption = "Methods that agree on the next record need not agree on the far tail."
    layers, frame = _curves("Age", ages, forecasts.by_age, level)
    layers.append(Rule(forecasts.age, f"{forecasts.age:.2f}", Colour.RED, setting="record_age"))
    part.figures.append(
        Figure("chance_of_each_age", title, "Age (years)", "Probability", layers, caption, y_range=scale)
    )
    part.tables.append(Table("chances_by_age", title, frame[whole].reset_index(drop=True)))
    return part


def _curves(heading: str, x: Array, methods: dict[str, Chances], level: float) -> tuple[list[Layer], pd.DataFrame]:
    """The methods' curves and bands, for a figure and for a table."""
    bands, lines, columns = [], [], {heading: x.astype(int)}
    for name, each in methods.items():
        title, (lower, upper) = TITLES[name], each.interval(level)
        bands.append(Band(x, lower, upper, colour=COLOURS[name], opacity=0.14))
        lines.append(Line(x, each.estimate, title, COLOURS[name], width=2.4))
        columns |= {title: each.estimate, f"{title}, lower": lower, f"{title}, upper": upper}
    return [*bands, *lines], pd.DataFrame(columns)


def why_they_differ(inputs: Inputs, settings: CompareSettings) -> Part:
    forecasts, limits, part = forecasts_of(inputs, settings), limits_of(inputs, settings), Part()
    populations = forecasts.notes.populations | limits.notes.populations
    rows = [
        (title, populations[analysis], assumption, _answer(forecasts, limits, analysis))
        for analysis, (title, assumption) in _ASSUMPTIONS.items()
        if analysis in populations
    ]
    frame = pd.DataFrame(rows, columns=["Method", "Population", "Assumption", "Answer"])
    part.tables.append(Table("methods", "Each method", frame))
    if {"record", "mrad"} <= forecasts.by_year.keys():
        part.findings.append(
            f"{_order(forecasts)} The process carries the past rise of the oldest ages forward, for the whole world; "
            "the MRAD forecast lets only the number of supercentenarians grow, in its chosen countries."
        )
    part.findings.append(
        "The GEV with a trend learns its tail from a few dozen people, so one life such as Calment's can move it. "
        "Models without a trend read the rise over time as spread, and so tend to find a limit just above the oldest "
        "age seen. Weon's limit comes from a curve extrapolated beyond the table, not from anyone's death."
    )
    return part


def _order(forecasts: Forecasts) -> str:
    process, flat = (forecasts.year(method).estimate for method in ("record", "mrad"))
    if np.isinf(process) and np.isinf(flat):
        by_process, by_flat = (forecasts.by_horizon(method).text for method in ("record", "mrad"))
        return (
            f"Both the record process and the MRAD forecast put {forecasts.age:.2f} beyond {forecasts.horizon}; "
            f"their chances of it by then are {by_process} and {by_flat}."
        )
    if abs(flat - process) <= _SAME_YEARS:
        return "The MRAD forecast has the age reached at about the same time as the record process."
    return f"The MRAD forecast has the age reached {'later' if flat > process else 'earlier'} than the record process."


def _answer(forecasts: Forecasts, limits: Limits, analysis: str) -> str:
    method, parts = "gev" if analysis == "evt" else analysis, []
    if method in forecasts.by_year:
        year = forecasts.year(method)
        when = f"by {year.phrase}" if np.isfinite(year.estimate) else f"not by {forecasts.horizon}"
        parts.append(f"{forecasts.age:.2f} {when}")
    if limit := next((row.age for row in limits.rows if row.analysis == analysis), None):
        told = "no estimate of a limit" if np.isnan(limit.estimate) else f"limit {limit.phrase}"
        parts.append(told + (" without the trend" if analysis == "evt" else ""))
    return "; ".join(parts).capitalize()
