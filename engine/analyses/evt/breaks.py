"""Did the yearly highest age stop rising? The break, and how much it rests on one life and on the year chosen."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.verdicts import SMALLEST_DRAWN_P, Verdict
from lifespanlab.engine.analyses.evt.sample import Sample, sample_of, years_of
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.datasets.dates import CALMENT_AGE
from lifespanlab.engine.datasets.holders import hover_notes
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.figures import Colour, Figure, Label, Layer, Line, Points, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part
from lifespanlab.engine.framework.wording import number, p_value
from lifespanlab.engine.inference.hypotheses import TEST_SIZE
from lifespanlab.engine.models.extremes.breaks import FEWEST_A_SIDE, YearlyMaxima, line_through

# One more than the search needs, so that it can be repeated without the oldest.
_FEWEST_YEARS = 2 * FEWEST_A_SIDE + 1
_TWO_DAYS = 0.006
_OF_RECORDS = "A break is no limit: a change in the countries covered, or in how many grow old, makes one too."
_OF_TITLEHOLDERS = "Titleholders' ages are not independent, so the p-values of the break are too small."


@dataclass(frozen=True, eq=False)
class _Oldest:
    """`rest` is the series without its `oldest`. Leaving out a year's oldest leaves out the year."""

    people: pd.DataFrame
    left_out: pd.DataFrame
    series: YearlyMaxima
    rest: YearlyMaxima
    oldest: str


@derived(of="sample", keep=2)
def _maxima(sample: Sample, whole_years: bool, seed: int) -> _Oldest | None:
    dead = pd.concat([sample.everyone, sample.unfitted]) if len(sample.unfitted) else sample.everyone
    dead = dead[~dead["living"] & dead["died"].notna()]
    dead = dead.assign(year=years_of(dead, "death_year"), shown=dead["earliest" if whole_years else "age"])
    everyone = dead.loc[dead["age"].groupby(dead["year"]).idxmax()]
    kept = ~everyone.index.isin(sample.left_out.index)
    people = everyone[kept]
    if len(people) < _FEWEST_YEARS:
        return None
    years, ages, top = people["year"].to_numpy(), people["shown"].to_numpy(), int(people["age"].argmax())
    oldest = people.iloc[top]
    is_calment = abs(oldest["age"] - CALMENT_AGE) < _TWO_DAYS and oldest["year"] == 1997
    rest = YearlyMaxima(np.delete(years, top), np.delete(ages, top), seed)
    name = "Jeanne Calment" if is_calment else oldest["name"]
    return _Oldest(people, everyone[~kept], YearlyMaxima(years, ages, seed), rest, name)


def find_break(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part = sample_of(inputs, settings), Part()
    if not (maxima := _maxima(sample, settings.whole_years, settings.seed)):
        part.findings.append(f"The search for a break needs deaths in at least {_FEWEST_YEARS} calendar years.")
        return part
    series, independent = maxima.series, sample.kind != "titleholders"
    year = settings.break_year or series.best_year
    part.add("break.n", len(series.years), "people")
    part.add("break.slope_single", line_through(series.years, series.ages)[0], "years per year")
    if series.can_break_at(year):
        _add_chosen(part, maxima, year, tested=independent and bool(settings.break_year))
    else:
        first, last = series.years[1] + 1, series.years[-2]
        part.findings.append(f"A break in {year} leaves too little on one side. Choose from {first:.0f} to {last:.0f}.")
    searched = _add_search(part, maxima)
    if independent:
        part.findings += [searched, _OF_RECORDS]
    else:
        part.findings.append(
            f"The best break is in {series.best_year:.0f}; without {maxima.oldest}, in {maxima.rest.best_year:.0f}. "
            "No break is claimed, since among titleholders the test finds one too often."
        )
        for name in ("break", "break_searched", "break_resampled"):
            part.warn(_OF_TITLEHOLDERS, f"p_value.{name}", standing=True)
    part.methods.append(
        "A break in the yearly highest age was sought by comparing two unjoined least-squares lines with one "
        "[@dong2016]. The search over years was allowed for by simulation, with normal and with resampled errors."
    )
    part.figures += [_lines_figure(maxima, year), _evidence_figure(maxima, year)]
    return part


def _add_chosen(part: Part, maxima: _Oldest, year: float, tested: bool) -> None:
    series, rest = maxima.series, maxima.rest
    after = series.years >= year
    before, since = (line_through(series.years[side], series.ages[side])[0] for side in (~after, after))
    part.add("break.year", year, "calendar year")
    part.add("break.slope_before", before, "years per year")
    part.add("break.slope_after", since, "years per year")
    part.add("break.mean_after", series.ages[after].mean(), "years")
    statistic = part.add("test.break", series.statistic(year)).estimate
    test = Verdict(part.add("p_value.break", series.p(statistic), "probability").estimate)
    without = float(rest.p(rest.statistic(year))) if rest.can_break_at(year) else np.nan
    part.add("p_value.break_without_oldest", without, "probability")
    finding = (
        f"The highest age {_moved(before)} a year before {year:.0f}, and {_moved(since)} a year from then on, "
        f"when it averaged {series.ages[after].mean():.1f}."
    )
    # The p-value of a year that the search picked would mislead.
    if tested:
        finding += f" Had that year been chosen in advance, two lines {test.says('beat one', 'would not beat one')}"
        finding += "." if np.isnan(without) else f"; without {maxima.oldest}, {p_value(without)}."
    part.findings.append(finding)


def _moved(slope: float) -> str:
    return f"{'rose' if slope >= 0 else 'fell'} by {number(abs(slope), 2)}"


def _add_search(part: Part, maxima: _Oldest) -> str:
    """Returns the verdict. Normal errors understate outliers, so it takes the larger of the two p-values."""
    tests = []
    for suffix, series in (("", maxima.series), ("_without_oldest", maxima.rest)):
        part.add(f"break.best_year{suffix}", series.best_year, "calendar year")
        part.add(f"test.break_searched{suffix}", series.statistics.max())
        part.add(f"p_value.break_searched{suffix}", series.searched_p, "probability")
        part.add(f"p_value.break_resampled{suffix}", series.resampled_p, "probability")
        tests.append(Verdict(max(series.searched_p, series.resampled_p)))
    whole, rest = tests
    return (
        f"Allowing for the search and for outliers, the best break, {maxima.series.best_year:.0f}, "
        f"{whole.says('holds', 'may be chance')}. Without {maxima.oldest} the best is {maxima.rest.best_year:.0f}, and "
        f"{'holds' if rest.rejects else 'may be chance'} ({p_value(rest.p)})."
    )


def _break_rule(series: YearlyMaxima, year: float) -> Rule:
    within = float(np.clip(year, series.years[0], series.years[-1]))
    return Rule(within, f"Break {year:.0f}", Colour.RED, setting="break_year")


def _two_lines(series: YearlyMaxima, year: float) -> tuple[Array, Array]:
    sides = series.years < year, series.years >= year
    x = [series.years[side][[0, -1]] for side in sides]
    y = [line_through(series.years[side], series.ages[side])[1][[0, -1]] for side in sides]
    return np.array([*x[0], np.nan, *x[1]]), np.array([*y[0], np.nan, *y[1]])


def _lines_figure(maxima: _Oldest, year: float) -> Figure:
    series, rest = maxima.series, maxima.rest
    single = line_through(series.years, series.ages)[1]
    layers: list[Layer] = [Line(series.years[[0, -1]], single[[0, -1]], "One line", Colour.GREY, width=1.5)]
    if series.can_break_at(year):
        layers.append(Line(*_two_lines(series, year), "Two lines"))
    if rest.can_break_at(year):
        layers.append(Line(*_two_lines(rest, year), f"Without {maxima.oldest}", Colour.ORANGE, dashed=True))
    for people, label, hollow in ((maxima.people, "Oldest death", False), (maxima.left_out, "Left out", True)):
        if len(people):
            x, y, names = people["year"].to_numpy(), people["shown"].to_numpy(), people["name"].tolist()
            colour = Colour.RED if hollow else Colour.INK
            layers.append(Points(x, y, label, colour, hover_notes(people), 5 + 2 * hollow, hollow, "exclude", names))
    top = maxima.people.iloc[int(maxima.people["age"].argmax())]
    layers += [Label(top["year"], top["shown"], maxima.oldest), _break_rule(series, year)]
    caption = "The two lines are fitted by least squares, and not joined. The break year starts the second."
    return Figure("break", "The highest age at death, by year", "Year of death", "Age (years)", layers, caption)


def _evidence_figure(maxima: _Oldest, year: float) -> Figure:
    layers: list[Layer] = [Rule(TEST_SIZE, f"p = {TEST_SIZE:g}", vertical=False)]
    for series, label, colour in (
        (maxima.series, "Everyone", Colour.BLUE),
        (maxima.rest, f"Without {maxima.oldest}", Colour.ORANGE),
    ):
        years, p = series.candidates, np.maximum(series.p(series.statistics), SMALLEST_DRAWN_P)
        notes = [f"{each:.0f}: {p_value(value)}" for each, value in zip(years, p, strict=True)]
        layers.append(Line(years, p, label, colour, dashed=series is maxima.rest))
        layers.append(Points(years, p, colour=colour, notes=notes, size=4))
    layers.append(_break_rule(maxima.series, year))
    caption = "Each p-value holds only for a year chosen in advance. The lowest of many is low by chance."
    title = "How much the year chosen matters"
    return Figure("break_evidence", title, "Break year", "p-value, two lines against one", layers, caption, log_y=True)
