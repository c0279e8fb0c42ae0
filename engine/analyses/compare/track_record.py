"""The methods' and the pool's forecasts from past dates, scored beside a straight line."""

import math
from dataclasses import replace

import pandas as pd

from lifespanlab.engine.analyses.common.forecast_words import year_phrase
from lifespanlab.engine.analyses.common.scoreboard import (
    Entry,
    add_scores,
    few_outcomes,
    hindcast_figures,
    line_entry,
    off_by,
    tally,
)
from lifespanlab.engine.analyses.common.titleholders import observed
from lifespanlab.engine.analyses.compare.forecasts import (
    COLOURS,
    FAR_AGE,
    HINDSIGHT,
    POOLED,
    TABLE_NOTE,
    Forecasts,
    forecasts_of,
    table_name,
)
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.forecasts.hindcast import independent_outcomes

TOO_SHORT = "The list is too short to try the forecasts on the past."
_PUBLISHED_HAZARD = "Unless dated records are open, the flat hazard is the published one, which has seen later deaths."
# A mean error of this many years, about the spread of one forecast, is worth a word in the finding.
_BIAS = 1.0


def entries_of(forecasts: Forecasts) -> list[Entry]:
    """The forecasts for the world that can be made in the past too, then the line."""
    worldwide = [each for each in forecasts.methods.values() if not each.countries]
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


def _of_pool(pooled: Entry, members: list[Entry], line: Entry, level: float) -> str:
    track, best = pooled.track, min(members, key=lambda each: _score_beside(each, pooled))
    beats_line, beats_best = (track.scores.mean() < _score_beside(each, pooled) for each in (line, best))
    return (
        f"Made from past dates since {track.first_origin}, the pool's {percent(level)} interval for the highest age "
        f"held {tally(track, level)} times, with {_how_few(pooled)}. Its forecasts were {off_by(track.errors.mean())} "
        "on average. It "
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
    part.warn(few_outcomes(line.track, people), standing=True)
    if "mrad_rising" in tried:
        part.warn(HINDSIGHT, standing=True)
        if settings.mrad.hindcast_rate == "published":
            part.warn(_PUBLISHED_HAZARD, standing=True)
    start, errors = _recent_errors(methods)
    told = listed([f"{off_by(error)} ({title})" for title, error in errors.items()])
    part.findings.append(f"From {start} on, the forecasts were on average {told}.")
    untried = [each for each in forecasts.methods.values() if each.name not in tried]
    if titles := [each.title for each in untried if not each.countries]:
        part.findings.append(f"The {listed(titles)} cannot be made from a past date with these data.")
    if titles := [each.title for each in untried if each.countries]:
        part.findings.append(f"The {listed(titles)} are not scored, since these outcomes are the world's.")
    part.figures += hindcast_figures(entries, people, level)
    latest = max(methods, key=lambda each: each.track.first_origin)
    rows = [
        {
            "Method": table_name(each.title),
            f"{forecasts.age:.2f} by": year_phrase(forecasts.year(each.name), forecasts.years[-1]),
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
        "CRPS is a forecast's typical miss, in years. Only the last column sets the methods side by side on the same "
        "periods. None has been tried further than ten years ahead, and today's forecasts reach much further."
    ) + f" {TABLE_NOTE}" * ("mrad" in tried)
    part.tables.append(Table("track_records", "Each forecast beside its track record", pd.DataFrame(rows), caption))
    add_scores(part, [replace(each, title=table_name(each.title)) for each in entries], level, folded=True)
    return part
