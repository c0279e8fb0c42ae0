"""The three methods' forecasts from past dates, scored beside a straight line."""

from functools import lru_cache

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.compare.chances import COLOURS, TITLES, ByTrend
from lifespanlab.engine.analyses.compare.forecasts import FAR_AGE, FIRST_MRAD_ORIGIN, forecasts_of
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.analyses.mrad.definition import MRAD
from lifespanlab.engine.analyses.mrad.forecast import MradForecast, people_at
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.record.hindcast import Reach, hindcast, line_record
from lifespanlab.engine.analyses.record.history import History, observed
from lifespanlab.engine.analyses.record.scoreboard import LINE, Entry, add_scores, few_outcomes, hindcast_figures
from lifespanlab.engine.analyses.record.scoring import TrackRecord, independent_outcomes
from lifespanlab.engine.analyses.record.track_record import track_record_of
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.figures import Colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.extremes.gev import FORMS, FittedGev, Gev

TOO_SHORT = "The list is too short to try the forecasts on the past."
# A mean error of this many years, about the spread of one forecast, is worth a word in the finding.
_BIAS = 1.0


@lru_cache(maxsize=4)
def trend_record(history: History, title_changes: float | None, seed: int) -> TrackRecord:
    def method(past: History) -> Reach | None:
        birth_years = np.floor(past.born + 1e-3)
        censored = np.arange(len(past.ages)) >= past.deaths
        gev = Gev(FORMS["trend"], past.ages, censored, birth_years - birth_years.min())
        if not (fit := gev.fit()).usable:
            return None
        trend = ByTrend(FittedGev(gev, fit, birth_years.min()), past, title_changes or 1 / past.mean_reign, seed)
        return trend.reach

    return hindcast(history, method)


@lru_cache(maxsize=2)
def mrad_record(history: History, inputs: Inputs, settings: MradSettings) -> TrackRecord:
    """Empty for a file of trajectories, or for tables that do not go back."""

    def method(past: History) -> Reach | None:
        if (origin := int(past.ends[-1])) < FIRST_MRAD_ORIGIN:
            return None
        try:
            forecast = MradForecast(people_at(inputs, settings, origin), past)  # type: ignore[arg-type]
            return lambda ages, end: forecast.by_age(ages, end).estimate
        except InputError:
            return None

    return hindcast(history, method)


def entries_of(inputs: Inputs, settings: CompareSettings) -> list[Entry]:
    """The methods that gave a forecast today and could give one in the past, then the line."""
    forecasts = forecasts_of(inputs, settings)
    history = forecasts.history
    records = {
        "record": lambda: track_record_of(inputs, settings.record, settings.seed),
        "gev": lambda: trend_record(history, settings.title_changes, settings.seed),
        "mrad": lambda: mrad_record(history, MRAD.share_of(inputs), settings.mrad),
    }
    entries = [Entry(method, TITLES[method], COLOURS[method], records[method]()) for method in forecasts.by_year]
    return [*(each for each in entries if each.track), Entry("line", LINE, Colour.GREY, line_record(history))]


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
        f"intervals held {listed([each.track.tally(level) for each in methods])} times{bias}."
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
    entries, part, level = entries_of(inputs, settings), Part(), settings.level
    *methods, line = entries
    if not methods:
        part.findings.append(TOO_SHORT)
        return part
    people, forecasts = observed(inputs.need(Titleholders), settings.record.through)[0], forecasts_of(inputs, settings)
    part.findings.append(few_outcomes(line.track, people))
    part.findings.append(_recent_bias(methods))
    if untried := [TITLES[name] for name in forecasts.by_year if name not in [each.name for each in methods]]:
        part.findings.append(f"The {listed(untried)} cannot be made from a past date with these data.")
    part.figures += hindcast_figures(entries, people, level)
    rows = [
        {
            "Method": each.title,
            f"{forecasts.age:.2f} by": forecasts.year(each.name).phrase,
            f"{FAR_AGE:g} by {forecasts.years[-1]:.0f}": forecasts.reach(each.name, FAR_AGE).text,
            f"{percent(level)} interval held": each.track.tally(level),
            "CRPS": round(each.track.scores.mean(), 2),
            "Line's CRPS": round(_line_score(each, line), 2),
        }
        for each in methods
    ]
    caption = "No method has been tried further than ten years ahead, and today's forecasts reach much further."
    part.tables.append(Table("track_records", "Each forecast beside its track record", pd.DataFrame(rows), caption))
    add_scores(part, entries, level)
    return part
