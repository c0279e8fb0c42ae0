"""Forecasts of the highest age and their track records, as quantities, figures, tables and words."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.holders import distinct_names
from lifespanlab.engine.framework.arrays import Array, segments
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Points, Whiskers
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.forecasts.forecast import Chances
from lifespanlab.engine.models.forecasts.hindcast import SPANS, TrackRecord, independent_outcomes
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.forecasts.straight_line import line_track_record

# The forecasts from one origin are drawn this many years apart, or closer if they would fill more than the room.
_SIDE_STEP, _ROOM = 0.8, 3.3


@dataclass(frozen=True)
class Entry:
    """A method on the scoreboard. `name` starts its quantities' names. The yardstick is the last entry of a list."""

    name: str
    title: str
    colour: Colour
    track: TrackRecord


def line_entry(history: History, name: str = "line") -> Entry:
    return Entry(name, "Straight line", Colour.GREY, line_track_record(history))


def record_year(name: str, years: Array, chances: Chances, level: float) -> Quantity:
    """When an age is reached, from its chance by each of `years`."""
    median, early, late = chances.median_and_range(years, level)
    return Quantity(name, median, np.nan, early, late, "calendar year", "predictive quantiles")


def tally(track: TrackRecord, level: float) -> str:
    """How many intervals held their outcome."""
    return f"{track.held(level).sum()} of {len(track)}"


def off_by(error: float) -> str:
    """A forecast less its outcome, in years."""
    return f"{abs(error):.1f} years too {'high' if error > 0 else 'low'}" if round(error, 1) else "neither high nor low"


def scoring_method(track: TrackRecord) -> str:
    origins = sorted({period.origin for period in track.forecasts})
    spans = " and ".join(map(str, sorted({period.span for period in track.forecasts})))
    dates = f"every fifth year from {origins[0]} to {origins[-1]}" if len(origins) > 1 else str(origins[0])
    return (
        f"The highest age of the next {spans} years was also forecast from 1 January of {dates}, with the list as it "
        "then stood, and scored by the continuous ranked probability score [@gneiting2007] and by the coverage of its "
        "intervals, beside a linear trend in the holders' ages at death."
    )


def few_outcomes(track: TrackRecord, people: pd.DataFrame) -> str:
    holder, count = Counter(period.holder for period in track.forecasts).most_common(1)[0]
    independent = independent_outcomes(track.forecasts)
    repeated = f", and {distinct_names(people).iloc[holder]} alone sets {count}" if count > 1 else ""
    return (
        f"Of the {len(track)} outcomes forecast from past dates, only {independent} "
        f"{'is' if independent == 1 else 'are'} independent: periods overlap{repeated}. So few can expose a poor "
        "method, but hardly rank good ones."
    )


def hindcast_figures(entries: Sequence[Entry], people: pd.DataFrame, level: float) -> list[Figure]:
    """The longer span repeats most outcomes of the shorter, so its figure is folded."""
    spans = [span for span in SPANS if entries[-1].track.over(span)]
    return [_figure(entries, distinct_names(people), span, level, span != spans[0]) for span in spans]


def _figure(entries: Sequence[Entry], names: pd.Series, span: int, level: float, folded: bool) -> Figure:
    layers: list[Layer] = []
    step = min(_SIDE_STEP, _ROOM / len(entries))
    for place, entry in enumerate(entries):
        if forecasts := entry.track.over(span).forecasts:
            rows = [(period.origin, each.quantile(0.5), *each.interval(level)) for period, each in forecasts.items()]
            origins, medians, lower, upper = np.array(rows).T
            notes = ["{}, from {}\n{:.1f} ({:.1f} to {:.1f})".format(entry.title, *row) for row in rows]
            beside = origins + step * (place - (len(entries) - 1) / 2)
            layers.append(Whiskers(beside, medians, lower, upper, entry.title, entry.colour, notes=notes))
    periods = list(entries[-1].track.over(span).forecasts)
    origins, outcomes = np.array([(period.origin, period.outcome) for period in periods]).T
    half_width = step * len(entries) / 2 + 0.3
    notes = [
        f"{each.origin} to {each.origin + span}\n{names.iloc[each.holder]}, {each.outcome:.2f}" for each in periods
    ]
    layers += [
        Line(segments(origins - half_width, origins + half_width), segments(outcomes, outcomes), "Outcome", Colour.INK),
        Points(origins, outcomes, notes=notes, size=2),
    ]
    title = f"Past forecasts of the highest age in the next {span} years"
    caption = (
        f"Each forecast, with its {percent(level)} interval, knew only the list up to that year. The black bar is what "
        "happened."
    )
    return Figure(f"hindcast_{span}", title, "Forecast made in", "Age (years)", layers, caption, folded=folded)


def _score_row(entry: Entry, track: TrackRecord, yardstick: TrackRecord, level: float) -> dict[str, object]:
    periods = list(track.forecasts)
    return {
        "Method": entry.title,
        "Origins": f"{periods[0].origin} to {periods[-1].origin}",
        "Years ahead": periods[0].span,
        "Independent": independent_outcomes(periods),
        "CRPS": round(track.scores.mean(), 2),
        "Line's CRPS": round(yardstick.among(periods).scores.mean(), 2),
        f"{percent(level)} interval held": tally(track, level),
        "Median less outcome": round(track.errors.mean(), 2),
    }


def add_scores(part: Part, entries: Sequence[Entry], level: float, folded: bool = False) -> None:
    """Where a method starts later than the rest, all are scored again from its first origin."""
    rows, yardstick = [], entries[-1].track
    for entry, span in product(entries, SPANS):
        if track := entry.track.over(span):
            part.add(f"{entry.name}.crps@{span}", track.scores.mean(), "years")
            part.add(f"{entry.name}.coverage@{span}", track.held(level).mean(), "probability")
            part.add(f"{entry.name}.independent@{span}", independent_outcomes(track.forecasts), "outcomes")
    starts = sorted({entries[-1].track.first_origin, max(entry.track.first_origin for entry in entries)})
    for start, span, entry in product(starts, SPANS, entries):
        track = entry.track.over(span).since(start)
        if track and (start == starts[-1] or entry.track.first_origin < starts[-1]):
            rows.append(_score_row(entry, track, yardstick, level))
    caption = (
        "CRPS is a forecast's typical miss, in years, so lower is better. The straight line's is taken on the same "
        "periods. A positive last column means that the method forecast too high."
    )
    part.tables.append(Table("hindcast_scores", "Scores on the past", pd.DataFrame(rows), caption, folded=folded))
    cases = [
        (entry.title, period.origin, period.span, each.quantile(0.5), *each.interval(level), each.outcome, each.crps)
        for entry in entries
        for period, each in entry.track.forecasts.items()
    ]
    columns = ["Method", "Origin", "Years ahead", "Median", "Lower", "Upper", "Outcome", "CRPS"]
    frame, caption = pd.DataFrame(cases, columns=columns), f"The highest age in years, with {percent(level)} intervals."
    part.tables.append(Table("hindcasts", "Every forecast from a past date", frame, caption, folded=True))
