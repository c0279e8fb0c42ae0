"""The comparison in words, figures and a table."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.compare.answers import METHODS, Answers, answers_of
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.datasets.dates import CALMENT_AGE, date_at
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Label, Layer, Line, Rule, Whiskers, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import percent

_ASSUMPTIONS = {
    "record": ("Record process", "Births grow, and mortality at all ages falls at a steady pace for ever."),
    "evt": ("Extreme values", "Titleholders' ages are independent extremes, with or without a straight trend."),
    "survival": ("Survival", "One Pareto law holds past the threshold, the same in every cohort."),
    "mrad": ("MRAD forecast", "The hazard past 110 is flat and never improves; only the number of people grows."),
    "weon": ("Weon", "A quadratic fitted to ages up to 110 holds until its hazard is zero."),
}
_LIMITS_OF = {"evt": ("limit.gev",), "survival": ("limit.gp_records", "limit.gp_simulated"), "weon": ("limit.weon",)}


def summarise(inputs: Inputs, settings: CompareSettings) -> Part:
    answers, part = answers_of(inputs, settings), Part()
    part.add("record_age", answers.age, "years")
    part.add("start", answers.years[0], "calendar year")
    part.add("title_changes", answers.title_changes, "per year")
    years = {method: part.keep(answers.year(method, settings.level)) for method in answers.chances}
    for method, year in years.items():
        part.feature(f"{METHODS[method]}: {answers.age:.2f} by", year)
    if years:
        told = listed([f"{year.text} ({METHODS[method]})" for method, year in years.items()])
        part.findings.append(f"The median year in which someone reaches {answers.age:.2f} is {told}.")
    real = [q for q in answers.limits.values() if q.name != "limit.gp_simulated" and not np.isnan(q.estimate)]
    if finite := [q.estimate for q in real if np.isfinite(q.estimate)]:
        open_ended = sum(np.isinf(q.upper) for q in real)
        part.findings.append(
            f"Finite estimates of a limit run from {min(finite):.0f} to {max(finite):.0f} years; {open_ended} of the "
            f"{len(real)} models of real data {'allows' if open_ended == 1 else 'allow'} that there is none."
        )
    part.quantities += answers.limits.values()
    for text in answers.warnings:
        part.warn(text)
    for row, limit in answers.limits.items():
        if np.isnan(limit.estimate):
            part.warn(f"'{row}' gives no estimate of a limit, and is left out. Its own tab says why.", limit.name)
    part.cautions += answers.passed_on.values()
    return part


def side_by_side(inputs: Inputs, settings: CompareSettings) -> Part:
    answers, part = answers_of(inputs, settings), Part()
    years, columns = answers.years, {"Year": answers.years[1:].astype(int)}
    layers: list[Layer] = []
    for method, chances in answers.chances.items():
        title, colour = METHODS[method], nth_colour(list(METHODS).index(method))
        layers.insert(0, Band(years, chances.lower, chances.upper, colour=colour, opacity=0.14))
        layers.append(Line(years, chances.estimate, title, colour, width=2.4))
        series = chances.estimate[1:], chances.lower[1:], chances.upper[1:]
        columns |= dict(zip((title, f"{title}, lower", f"{title}, upper"), series, strict=True))
        part.add_by_year(f"{method}.p_record_by", years[1:], series, "probability", "quantiles over parameters")
    if layers:
        caption = (
            f"From {date_at(years[0])}, given the holder then, with {percent(settings.level)} bands. The GEV assumes "
            f"{answers.title_changes:.2f} changes of title a year."
        )
        title = f"Chance that someone has reached {answers.age:.2f}"
        part.figures.append(Figure("chances", title, "Year", "Probability", layers, caption, y_range=(0, 1.03)))
        part.tables.append(Table("chances_by_year", f"{title} by 1 January", pd.DataFrame(columns)))
    if limits := {row: q for row, q in answers.limits.items() if not np.isnan(q.estimate)}:
        part.figures.append(_forest(limits, settings.level))
        rows = [(row, q.estimate, q.lower, q.upper, q.interval) for row, q in limits.items()]
        frame = pd.DataFrame(rows, columns=["Model and data", "Limit", "Lower", "Upper", "Interval"])
        part.tables.insert(0, Table("limits", "Estimates of a limit", frame))
    return part


def _forest(limits: dict[str, Quantity], level: float) -> Figure:
    layers: list[Layer] = [Rule(CALMENT_AGE, "Calment", Colour.RED)]
    numbers = np.array([(CALMENT_AGE, q.estimate, q.lower, q.upper) for q in limits.values()])
    numbers = numbers[np.isfinite(numbers)]
    span = max(numbers.min(), 90) - 3, min(numbers.max(), 200) + 8
    for position, (row, limit) in enumerate(limits.items()):
        colour = Colour.GREY if limit.name == "limit.gp_simulated" else Colour.BLUE
        place, estimate, lower, upper = np.array([[position], [limit.estimate], [limit.lower], [limit.upper]])
        layers.append(Whiskers(place, estimate, lower, upper, "", colour, True, [f"{row}\n{limit.phrase}"]))
        layers.append(Label(float(np.clip(limit.estimate, CALMENT_AGE, span[1])), position - 0.27, limit.phrase))
    caption = f"With {percent(level)} intervals. An arrow runs off the scale or has no end; alone, it means no limit."
    return Figure("forest", "Estimates of a limit", "Age (years)", "", layers, caption, span, categories=list(limits))


def why_they_differ(inputs: Inputs, settings: CompareSettings) -> Part:
    answers, part = answers_of(inputs, settings), Part()
    rows = [
        (title, answers.populations[analysis], assumption, _answer(answers, analysis, settings.level))
        for analysis, (title, assumption) in _ASSUMPTIONS.items()
        if analysis in answers.populations
    ]
    part.tables.append(
        Table("methods", "Each method", pd.DataFrame(rows, columns=["Method", "Population", "Assumption", "Answer"]))
    )
    if {"record", "mrad"} <= answers.chances.keys():
        process, flat = (answers.year(method, settings.level).estimate for method in ("record", "mrad"))
        order = (
            "later than"
            if flat > process + 2
            else "earlier than"
            if flat < process - 2
            else "at about the same time as"
        )
        part.findings.append(
            f"The MRAD forecast has the age reached {order} the record process. The process carries the past rise of "
            "the oldest ages forward, for the whole world; the MRAD forecast lets only the number of supercentenarians "
            "grow, in its chosen countries."
        )
    part.findings.append(
        "The GEV with a trend learns its tail from a few dozen people, so one life such as Calment's can move "
        "it. Models without a trend read the rise over time as spread, and so tend to find a limit just "
        "above the oldest age seen. Weon's limit comes from a curve extrapolated beyond the table, "
        "not from anyone's death."
    )
    return part


def _answer(answers: Answers, analysis: str, level: float) -> str:
    method = "gev" if analysis == "evt" else analysis
    parts = [f"{answers.age:.2f} by {answers.year(method, level).phrase}"] if method in answers.chances else []
    for limit in answers.limits.values():
        if limit.name in _LIMITS_OF.get(analysis, ()):
            told = "no estimate of a limit" if np.isnan(limit.estimate) else f"limit {limit.phrase}"
            parts.append(told + (" without the trend" if analysis == "evt" else ""))
    return "; ".join(parts).capitalize()
