"""The finding, and the verdict that follows once the controls and hindcasts have run."""

from dataclasses import replace

import numpy as np

from lifespanlab.engine.analyses.common.scoreboard import tally
from lifespanlab.engine.analyses.compare import evidence, track_record
from lifespanlab.engine.analyses.compare.forecasts import FAR_AGE, TITLES, Forecasts, forecasts_of
from lifespanlab.engine.analyses.compare.limits import limits_of
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.datasets.dates import date_at
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Pending

# Methods have parted where their chances of one age differ by this much.
_APART = 0.1


def summarise(inputs: Inputs, settings: CompareSettings) -> Part:
    forecasts, limits, part = forecasts_of(inputs, settings), limits_of(inputs, settings), Part()
    part.as_of = date_at(forecasts.years[0])
    part.add("record_age", forecasts.age, "years")
    part.add("start", forecasts.years[0], "calendar year")
    part.add("title_changes", forecasts.title_changes, "per year")
    part.quantities += map(forecasts.year, TITLES)
    for method in forecasts.by_year:
        event, answer = forecasts.headline(method)
        part.feature(f"{TITLES[method]}: {event}", answer)
    if forecasts.by_year:
        part.findings.append(_when(forecasts))
    if len(forecasts.by_age) > 1:
        part.findings.append(_where_they_part(part, forecasts))
    part.findings.append(Pending("Trying the forecasts on the past, and the limits on data without one…"))
    part.quantities += [row.age for row in limits.rows]
    for text in dict.fromkeys(forecasts.notes.warnings + limits.notes.warnings):
        part.warn(text)
    for row in limits.rows:
        if np.isnan(row.age.estimate):
            part.warn(
                f"'{row.title}' gives no estimate of a limit, and is left out. Its own tab says why.", row.age.name
            )
    part.cautions += (forecasts.notes.passed_on | limits.notes.passed_on).values()
    return part


def _when(forecasts: Forecasts) -> str:
    years = {TITLES[method]: forecasts.year(method) for method in forecasts.by_year}
    within = [f"{year.text} ({title})" for title, year in years.items() if np.isfinite(year.estimate)]
    beyond = [title for title, year in years.items() if np.isinf(year.estimate)]
    age, horizon = f"{forecasts.age:.2f}", forecasts.horizon
    if forecasts.history.living and forecasts.history.ages[-1] >= forecasts.age:
        return f"The present holder is already past {age}."
    if not within:
        return f"No method gives even odds that someone reaches {age} by {horizon}."
    late = f"; for the {listed(beyond)} that lies beyond {horizon}" if beyond else ""
    return f"Someone reaches {age} with even odds by {listed(within)}{late}."


def _where_they_part(part: Part, forecasts: Forecasts) -> str:
    ages, horizon = forecasts.ages, forecasts.horizon
    gaps = np.ptp([chances.estimate for chances in forecasts.by_age.values()], axis=0)
    if gaps.max() < _APART:
        return f"Their chances of every age by {horizon} agree to within {100 * _APART:.0f} points."
    parting = part.add("parting_age", ages[np.argmax(gaps >= _APART)], "years").estimate
    telling = FAR_AGE if np.interp(FAR_AGE, ages, gaps) >= _APART else float(ages[np.argmax(gaps)])
    chances = {TITLES[method]: forecasts.reach(method, telling) for method in forecasts.by_age}
    lowest, *_, highest = sorted(chances, key=lambda title: chances[title].estimate)
    return (
        f"They part from age {parting:g}: the chance of {telling:g} by {horizon} runs from {chances[lowest].text} "
        f"({lowest}) to {chances[highest].text} ({highest})."
    )


def verdict(inputs: Inputs, settings: CompareSettings) -> Part:
    forecasts, limits, part = forecasts_of(inputs, settings), limits_of(inputs, settings), Part()
    entries = track_record.entries_of(forecasts)
    if forecasts.by_year:
        part.findings.append(track_record.finding(entries, settings.level))
    for entry in entries[:-1]:
        event, answer = forecasts.headline(entry.name)
        part.feature(f"{entry.title} (held {tally(entry.track, settings.level)}): {event}", answer)
    bodies = evidence.evidence_of(inputs, limits)
    part.add("p_value.limit", evidence.overall_p(evidence.tested(bodies)), "probability")
    for name, body in bodies.items():
        prefix = f"{name}_simulated" if body.simulated else name
        part.add(f"p_value.limit.{prefix}", body.p, "probability")
        controls = [each for key, each in body.numbers.items() if key.startswith(("control.", "power@"))]
        part.quantities += [replace(each, name=f"{prefix}.{each.name}") for each in controls]
    part.findings.append(evidence.finding(bodies, limits, settings.level))
    return part
