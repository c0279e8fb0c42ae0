"""The three methods' forecasts from past dates, scored beside a straight line."""

import pandas as pd

from lifespanlab.engine.analyses.common.scoreboard import (
    Entry,
    add_scores,
    few_outcomes,
    hindcast_figures,
    line_entry,
    tally,
)
from lifespanlab.engine.analyses.common.titleholders import observed
from lifespanlab.engine.analyses.compare.forecasts import COLOURS, FAR_AGE, TITLES, Forecasts, forecasts_of
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.forecasts.hindcast import independent_outcomes

TOO_SHORT = "The list is too short to try the forecasts on the past."
# A mean error of this many years, about the spread of one forecast, is worth a word in the finding.
_BIAS = 1.0


def entries_of(forecasts: Forecasts) -> list[Entry]:
    """The methods that gave a forecast today and could give one in the past, then the line."""
    entries = [Entry(name, TITLES[name], COLOURS[name], make()) for name, make in forecasts.track_records.items()]
    return [*(each for each in entries if each.track), line_entry(forecasts.history)]


def _line_score(entry: Entry, line: Entry) -> float:
    """On the same periods as the entry's."""
    return float(line.track.among(entry.track.forecasts).scores.mean())


def finding(entries: list[Entry], level: float) -> str:
    *methods, line = entries
    if not methods:
        return TOO_SHORT
    better = [each.title for each in methods if each.track.scores.mean() < _line_score(each, line)]
    if len(methods) > 1 and len(better) in (0, len(methods)):
        against_line = f"{'each' if better else 'none'} beat a straight line"
    elif better:
        against_line = f"{'only ' * (len(methods) > 1)}the {listed(better)} beat a straight line"
    else:
        against_line = f"the {methods[0].title} did not beat a straight line"
    count, (start, errors) = independent_outcomes(line.track.forecasts), _recent_errors(methods)
    ran = "high" if min(errors.values()) > _BIAS else "low" if max(errors.values()) < -_BIAS else ""
    bias = f", and from {start} on {'all' if len(methods) > 1 else 'it'} ran {ran}" if ran else ""
    return (
        f"Tried on the past (just {count} independent outcome{'s' * (count > 1)}), {against_line}; {percent(level)} "
        f"intervals held {listed([tally(each.track, level) for each in methods])} times{bias}."
    )


def _recent_errors(methods: list[Entry]) -> tuple[int, dict[str, float]]:
    """The first origin that the methods share, and by how much each one's medians have been too high since."""
    start = max(each.track.first_origin for each in methods)
    return start, {each.title: recent.errors.mean() for each in methods if (recent := each.track.since(start))}


def _recent_bias(methods: list[Entry]) -> str:
    start, errors = _recent_errors(methods)
    told = [f"{abs(error):.1f} years too {'high' if error > 0 else 'low'} ({title})" for title, error in errors.items()]
    return f"From {start} on, the medians were on average {listed(told)}."


def track_record(inputs: Inputs, settings: CompareSettings) -> Part:
    forecasts, part, level = forecasts_of(inputs, settings), Part(), settings.level
    *methods, line = entries = entries_of(forecasts)
    if not methods:
        part.findings.append(TOO_SHORT)
        return part
    people = observed(inputs.need(Titleholders), settings.record.through)[0]
    part.findings.append(few_outcomes(line.track, people))
    part.findings.append(_recent_bias(methods))
    if untried := [TITLES[name] for name in forecasts.by_year if name not in [each.name for each in methods]]:
        part.findings.append(f"The {listed(untried)} cannot be made from a past date with these data.")
    part.figures += hindcast_figures(entries, people, level)
    rows = [
        {
            "Method": each.title,
            f"{forecasts.age:.2f} by": forecasts.year(each.name).phrase,
            f"{FAR_AGE:g} by {forecasts.horizon}": forecasts.reach(each.name, FAR_AGE).text,
            f"{percent(level)} interval held": tally(each.track, level),
            "CRPS": round(each.track.scores.mean(), 2),
            "Line's CRPS": round(_line_score(each, line), 2),
        }
        for each in methods
    ]
    caption = "No method has been tried further than ten years ahead, and today's forecasts reach much further."
    part.tables.append(Table("track_records", "Each forecast beside its track record", pd.DataFrame(rows), caption))
    add_scores(part, entries, level)
    return part
