"""The methods' and the pool's forecasts from past dates, scored beside a straight line."""

import math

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
from lifespanlab.engine.analyses.compare.forecasts import COLOURS, FAR_AGE, HINDSIGHT, POOLED, Forecasts, forecasts_of
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.forecasts.hindcast import independent_outcomes

TOO_SHORT = "The list is too short to try the forecasts on the past."
_PUBLISHED_HAZARD = " Unless dated records are open, the flat hazard is the published one, which has seen later deaths."
# A mean error of this many years, about the spread of one forecast, is worth a word in the finding.
_BIAS = 1.0


def entries_of(forecasts: Forecasts) -> list[Entry]:
    """The forecasts for the world that can be made in the past too, then the line."""
    worldwide = [each for each in forecasts.answers.values() if not each.countries]
    entries = [Entry(each.name, each.title, COLOURS[each.name], each.track_record()) for each in worldwide]
    return [*(each for each in entries if each.track), line_entry(forecasts.history)]


def _score_beside(entry: Entry, other: Entry) -> float:
    """The mean CRPS on the periods that the other forecast too, or NaN if there are none."""
    shared = entry.track.among(other.track.forecasts)
    return float(shared.scores.mean()) if shared else math.nan


def finding(entries: list[Entry], level: float) -> str:
    """On the pool, where it has a track record, and otherwise on the methods that have."""
    *methods, line = entries
    if not methods:
        return TOO_SHORT
    if methods[0].name == POOLED:
        return _of_pool(methods[0], methods[1:], line, level)
    better = [each.title for each in methods if each.track.scores.mean() < _score_beside(line, each)]
    if len(methods) > 1 and len(better) in (0, len(methods)):
        against_line = f"{'each' if better else 'none'} beat a straight line"
    elif better:
        against_line = f"{'only ' * (len(methods) > 1)}the {listed(better)} beat a straight line"
    else:
        against_line = f"the {methods[0].title} did not beat a straight line"
    start, errors = _recent_errors(methods)
    ran = "high" if min(errors.values()) > _BIAS else "low" if max(errors.values()) < -_BIAS else ""
    bias = f", and from {start} on {'all' if len(methods) > 1 else 'it'} ran {ran}" if ran else ""
    held = listed([f"{tally(each.track, level)} times ({each.title})" for each in methods])
    return f"Tried on the past ({_how_few(line)}), {against_line}; {percent(level)} intervals held {held}{bias}."


def _how_few(entry: Entry) -> str:
    count = independent_outcomes(entry.track.forecasts)
    return f"just {count} independent outcome{'s' * (count > 1)}"


def _off_by(error: float) -> str:
    return f"{abs(error):.1f} years too {'high' if error > 0 else 'low'}" if round(error, 1) else "neither high nor low"


def _of_pool(pooled: Entry, members: list[Entry], line: Entry, level: float) -> str:
    track, best = pooled.track, min(members, key=lambda each: _score_beside(each, pooled))
    beats_line, beats_best = (track.scores.mean() < _score_beside(each, pooled) for each in (line, best))
    return (
        f"Tried from {track.first_origin} on ({_how_few(pooled)}), the pool's {percent(level)} interval for the "
        f"highest age held {tally(track, level)} times, and its median ran {_off_by(track.errors.mean())}. It "
        f"{'beat' if beats_line else 'did not beat'} a straight line, {'and' if beats_line == beats_best else 'but'} "
        f"{'beat each of its methods' if beats_best else f'did not beat the {best.title}'}."
    )


def _recent_errors(methods: list[Entry]) -> tuple[int, dict[str, float]]:
    """The first origin that the methods share, and by how much each one's medians have been too high since."""
    start = max(each.track.first_origin for each in methods)
    return start, {each.title: recent.errors.mean() for each in methods if (recent := each.track.since(start))}


def track_record(inputs: Inputs, settings: CompareSettings) -> Part:
    forecasts, part, level = forecasts_of(inputs, settings), Part(), settings.level
    *methods, line = entries = entries_of(forecasts)
    if not methods:
        part.findings.append(TOO_SHORT)
        return part
    people, tried = observed(inputs.need(Titleholders), settings.record.through)[0], [each.name for each in methods]
    part.findings.append(few_outcomes(line.track, people))
    if "mrad_rising" in tried:
        part.findings.append(HINDSIGHT + _PUBLISHED_HAZARD * (settings.mrad.hindcast_rate == "published"))
    start, errors = _recent_errors(methods)
    told = listed([f"{_off_by(error)} ({title})" for title, error in errors.items()])
    part.findings.append(f"From {start} on, the medians were on average {told}.")
    untried = [each for each in forecasts.answers.values() if each.name not in tried]
    if titles := [each.title for each in untried if not each.countries]:
        part.findings.append(f"The {listed(titles)} cannot be made from a past date with these data.")
    if titles := [each.title for each in untried if each.countries]:
        part.findings.append(f"The {listed(titles)} are not scored, since these outcomes are the world's.")
    part.figures += hindcast_figures(entries, people, level)
    latest = max(methods, key=lambda each: each.track.first_origin)
    rows = [
        {
            "Method": each.title,
            f"{forecasts.age:.2f} by": forecasts.year(each.name).phrase,
            f"{FAR_AGE:g} by {forecasts.horizon}": forecasts.reach(each.name, FAR_AGE).text,
            "Tried from": each.track.first_origin,
            f"{percent(level)} interval held": tally(each.track, level),
            "CRPS": round(each.track.scores.mean(), 2),
            "Line's CRPS": round(_score_beside(line, each), 2),
            f"CRPS from {start}": round(_score_beside(each, latest), 2),
        }
        for each in methods
    ]
    caption = (
        "Only the last column sets the methods side by side on the same periods. None has been tried further than ten "
        "years ahead, and today's forecasts reach much further."
    )
    part.tables.append(Table("track_records", "Each forecast beside its track record", pd.DataFrame(rows), caption))
    add_scores(part, entries, level)
    return part
