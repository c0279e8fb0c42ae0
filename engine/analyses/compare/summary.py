"""The finding, and the verdict that follows once the controls and hindcasts have run."""

from dataclasses import replace

import numpy as np

from lifespanlab.engine.analyses.common.scoreboard import tally
from lifespanlab.engine.analyses.compare import evidence, track_record
from lifespanlab.engine.analyses.compare.forecasts import (
    HINDSIGHT,
    MRAD_HAZARDS,
    NEAR_AGE,
    POOLED,
    TITLES,
    Forecasts,
    forecasts_of,
)
from lifespanlab.engine.analyses.compare.limits import limits_of
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.datasets.dates import date_at
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Caution, Part, Pending
from lifespanlab.engine.framework.wording import percent

_COUNTS = {2: "two", 3: "three", 4: "four"}


def summarise(inputs: Inputs, settings: CompareSettings) -> Part:
    forecasts, limits, part = forecasts_of(inputs, settings), limits_of(inputs, settings), Part()
    part.as_of = date_at(forecasts.years[0])
    part.add("record_age", forecasts.age, "years")
    part.add("start", forecasts.years[0], "calendar year")
    part.add("title_changes", forecasts.title_changes, "per year")
    part.quantities += map(forecasts.year, TITLES)
    _feature(part, forecasts, {})
    if forecasts.answers:
        part.findings += filter(None, [_when(part, forecasts), _two_futures(forecasts)])
        _warn_about_pool(part, forecasts)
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


def _feature(part: Part, forecasts: Forecasts, remarks: dict[str, str]) -> None:
    """The pool, and then the earliest and the latest of its methods."""
    ranked = forecasts.earliest_first
    shown = [forecasts.answers[POOLED], ranked[0], ranked[-1]] if POOLED in forecasts.answers else ranked
    for answer in shown:
        event, quantity = forecasts.headline(answer.name)
        part.feature(f"{answer.title}{remarks.get(answer.name, '')}: {event}", quantity)


def _when(part: Part, forecasts: Forecasts) -> str:
    """The answer to quote, and the range of the methods behind it."""
    age, told = f"{forecasts.age:.2f}", forecasts.told
    years = {each.title: forecasts.year(each.name).estimate for each in forecasts.earliest_first}
    if POOLED in forecasts.answers:
        part.add("pooled.methods", len(years))
        part.add("pooled.earliest_year", min(years.values()), "calendar year")
        part.add("pooled.latest_year", max(years.values()), "calendar year")
    if forecasts.history.living and forecasts.history.ages[-1] >= forecasts.age:
        return f"The present holder is already past {age}."
    if not years:
        return "No method gives a forecast for the world on these data."
    quoted = POOLED if len(years) > 1 else forecasts.members[0].name
    year, chance = forecasts.year(quoted), forecasts.by_horizon(quoted)
    source = f"Pooling {_COUNTS[len(years)]} methods" if quoted == POOLED else f"By the {TITLES[quoted]} alone"
    if np.isfinite(year.estimate):
        interval = f"{percent(forecasts.level)} interval {told(year.lower)} to {told(year.upper)}"
        answer = f"{source}, someone reaches {age} with even odds by {year.text} ({interval})."
    else:
        answer = f"{source}, the chance that someone reaches {age} by {forecasts.horizon} is {chance.phrase}."
    first, *others = years
    if not others:
        return answer
    if np.isinf(years[first]):
        return f"{answer} None of them gives even odds by then."
    if told(years[first]) == told(years[others[-1]]):
        return f"{answer} Each of them alone gives {told(years[first])}."
    earliest, latest = (f"{told(years[title])} ({title})" for title in (first, others[-1]))
    return f"{answer} Alone, they run from {earliest} to {latest}."


def _two_futures(forecasts: Forecasts) -> str:
    if not MRAD_HAZARDS.keys() <= forecasts.answers.keys():
        return ""
    flat, rising = (forecasts.reach(method, NEAR_AGE).text for method in MRAD_HAZARDS)
    countries = forecasts.answers["mrad"].countries
    return (
        f"By the MRAD{f' for {countries}' * bool(countries)}, the chance of {NEAR_AGE:g} by {forecasts.horizon} is "
        f"{flat} if the hazard past 110 is flat, and {rising} if it rises with age."
    )


def _warn_about_pool(part: Part, forecasts: Forecasts) -> None:
    rising = forecasts.answers.get("mrad_rising")
    if rising and rising.countries:
        text = (
            f"The MRAD forecasts are for {rising.countries} and the present holder, not for the world. They stay out "
            "of the pool, and are not scored on the world's ages."
        )
        part.cautions += [Caution(text, f"{method}.record_year") for method in MRAD_HAZARDS]
    elif rising:
        part.warn(HINDSIGHT, "mrad_rising.record_year")
    if POOLED in forecasts.answers and (missing := TITLES.keys() - {POOLED, *(m.name for m in forecasts.members)}):
        absent = listed([title for method, title in TITLES.items() if method in missing])
        part.warn(f"This pool lacks the {absent}, so it is not the usual pool of four.", "pooled.record_year")


def verdict(inputs: Inputs, settings: CompareSettings) -> Part:
    forecasts, limits, part = forecasts_of(inputs, settings), limits_of(inputs, settings), Part()
    entries = track_record.entries_of(forecasts)
    if forecasts.members:
        part.findings.append(track_record.finding(entries, settings.level))
    _feature(part, forecasts, {each.name: f" (held {tally(each.track, settings.level)})" for each in entries})
    bodies = evidence.evidence_of(inputs, limits)
    part.add("p_value.limit", evidence.overall_p(evidence.tested(bodies)), "probability")
    for name, body in bodies.items():
        prefix = f"{name}_simulated" if body.simulated else name
        part.add(f"p_value.limit.{prefix}", body.p, "probability")
        controls = [
            each for key, each in body.numbers.items() if key.startswith(("control.", "power@", "power_to_claim@"))
        ]
        part.quantities += [replace(each, name=f"{prefix}.{each.name}") for each in controls]
    part.findings.append(evidence.finding(bodies, limits, settings.level))
    return part
