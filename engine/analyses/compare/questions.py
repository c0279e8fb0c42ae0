"""The five questions that are asked most often, each with one answer that can be quoted alone."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.forecast_words import (
    age_text,
    interval_text,
    named_age,
    year_phrase,
    year_span,
)
from lifespanlab.engine.analyses.compare import evidence
from lifespanlab.engine.analyses.compare.forecasts import POOLED, Forecasts, forecasts_of
from lifespanlab.engine.analyses.compare.limits import limits_of
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.analyses.mrad.definition import MRAD
from lifespanlab.engine.analyses.mrad.hazards import HAZARDS, hazard_of
from lifespanlab.engine.datasets.dates import CALMENT_AGE, date_at
from lifespanlab.engine.datasets.life_tables import LifeTables
from lifespanlab.engine.datasets.people import Lifetimes, Titleholders
from lifespanlab.engine.datasets.populations import Populations, Trajectories
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Answer, Part, Quantity, Table
from lifespanlab.engine.framework.settings import departures
from lifespanlab.engine.framework.wording import day_text, percent
from lifespanlab.engine.models.forecasts.forecast import Chances, pool
from lifespanlab.engine.version import VERSION

_NO_FORECAST = "No method gives a forecast for the world on these data."
_PROGRAM = f"Lifespan Lab {VERSION}"
_TESTED_KINDS = {"evt": Titleholders.kind, "survival": Lifetimes.kind, "weon": LifeTables.kind}


def questions(inputs: Inputs, settings: CompareSettings) -> Part:
    forecasts, part = forecasts_of(inputs, settings), Part()
    source = _forecast_source(inputs, settings, forecasts)
    part.answers += [
        _when(forecasts, source),
        _oldest(part, forecasts, settings.year, source),
        _holder(part, forecasts, source),
        _survival(part, inputs, settings),
        _limit(inputs, settings, forecasts),
    ]
    if POOLED in forecasts.methods:
        part.tables.append(_by_method(part, forecasts, settings.year))
    return part


def _by_method(part: Part, forecasts: Forecasts, year: int) -> Table:
    """The forecasts behind the first three answers."""
    names = [POOLED, *(each.name for each in forecasts.members)]
    columns = {
        "Method": [forecasts.methods[name].title for name in names],
        "Year of the age to beat": [year_phrase(forecasts.year(name), forecasts.years[-1]) for name in names],
    }
    for heading, quantity in ("Oldest person's age", f"oldest_age@{year}"), ("Holder's chance", "p_holder_reaches"):
        if f"{POOLED}.{quantity}" in part.named:
            columns[heading] = [part.named[f"{name}.{quantity}"].phrase for name in names]
    caption = (
        f"The age to beat is {age_text(forecasts.age)}, and the oldest person's age is for 1 January {year}. The pool "
        f"is the mean of the others' chances. In brackets are {percent(forecasts.level)} intervals."
    )
    return Table("answers_by_method", "What each method says alone", pd.DataFrame(columns), caption)


def _unanswered(question: str, reason: str) -> Answer:
    return Answer(question, "No answer", "", reason, "")


def _data(inputs: Inputs, kinds: Iterable[str]) -> str:
    """The inputs of these kinds, by their credit where they have one."""
    used = [each for each in inputs.provenance if each.kind in kinds]
    return "; ".join(
        dict.fromkeys((each.credit or each.name) + ", as edited by the user" * each.edited for each in used)
    )


def _forecast_source(inputs: Inputs, settings: CompareSettings, forecasts: Forecasts) -> str:
    methods, kinds = forecasts.members, {Titleholders.kind}
    if any(each.name.startswith(MRAD.name) for each in methods):
        kinds |= {Populations.kind, Trajectories.kind}
    how = f"the mean of {len(methods)} forecasts" if len(methods) > 1 else listed([each.title for each in methods])
    if settings.title_changes or any(map(departures, (settings.record, settings.evt, settings.mrad))):
        how += ", with the user's own settings"
    return f"Source: {_PROGRAM}, {how}, as of {day_text(date_at(forecasts.years[0]))}. Data: {_data(inputs, kinds)}."


def _is_record(forecasts: Forecasts) -> bool:
    return bool(forecasts.age == max(CALMENT_AGE, forecasts.history.ages.max()))


def _when(forecasts: Forecasts, source: str) -> Answer:
    age, horizon, quoted = forecasts.age, forecasts.years[-1], forecasts.quoted
    question = "When will the record fall?" if _is_record(forecasts) else f"When will someone reach {age_text(age)}?"
    if forecasts.already_past:
        return Answer(question, "Already", "", f"The oldest person alive is already past {age_text(age)}.", source)
    if not quoted:
        return _unanswered(question, _NO_FORECAST)
    year, chance = forecasts.year(quoted.name), forecasts.by_horizon(quoted.name)
    interval = interval_text(year_span(year, horizon), forecasts.level) if np.isfinite(year.lower) else ""
    if np.isfinite(year.estimate):
        sentence = f"The odds are even that someone in the world reaches {named_age(age)} by {year.text} ({interval})."
        return Answer(question, year.text, interval, f"{sentence} {forecasts.years_alone}".strip(), source)
    of_chance = interval_text(chance.span, forecasts.level)
    sentence = f"The chance that anyone in the world reaches {named_age(age)} by {horizon:.0f} is {chance.text}"
    return Answer(question, f"After {horizon:.0f}", interval, f"{sentence} ({of_chance}).", source)


def _oldest(part: Part, forecasts: Forecasts, year: int, source: str) -> Answer:
    question, first = f"How old will the oldest person be in {year}?", int(forecasts.years[1])
    if not forecasts.quoted:
        return _unanswered(question, _NO_FORECAST)
    if not first <= year <= forecasts.last_year:
        return _unanswered(
            question, f"These forecasts run from {first} to {forecasts.last_year:.0f}. Choose such a year."
        )
    part.quantities += (ages := forecasts.oldest_alive(year)).values()
    age = ages[forecasts.quoted.name]
    interval = interval_text(f"{age.lower:.1f} to {age.upper:.1f}", forecasts.level)
    sentence = f"On 1 January {year}, the oldest person in the world will be about {age.estimate:.0f} ({interval})."
    return Answer(question, f"{age.text} years", interval, sentence, source)


def _holder(part: Part, forecasts: Forecasts, source: str) -> Answer:
    history, name, age = forecasts.history, forecasts.holder, forecasts.age
    feat = "break the record" if _is_record(forecasts) else f"reach {age_text(age)}"
    if not history.living:
        reason = f"The list ends with the death of {name}. Add the successor in the Data tab."
        return _unanswered(f"Will the oldest person {feat}?", reason)
    question = f"Will the oldest person, {name}, {feat}?"
    was = f"{name} was {int(history.ages[-1])} on {day_text(date_at(history.ends[-1]))}"
    if forecasts.already_past:
        return Answer(question, "Already", "", f"{was}, and so is already past {age_text(age)}.", source)
    if not forecasts.quoted:
        return _unanswered(question, _NO_FORECAST)
    part.quantities += (chances := forecasts.by_holder()).values()
    chance = chances[forecasts.quoted.name]
    interval = interval_text(chance.span, forecasts.level)
    sentence = f"{was}, and the chance of living on to {named_age(age)} is {chance.text} ({interval})."
    return Answer(question, f"{chance.text} chance", interval, sentence, source)


def _survival(part: Part, inputs: Inputs, settings: CompareSettings) -> Answer:
    """The mean of the chances under the MRAD's two hazards, with an interval that spans both."""
    start, end, level = settings.from_age, settings.to_age, settings.level
    question = f"What is the chance of living from {start:g} to {end:g}?"
    if end <= start:
        return _unanswered(question, "The second age must be above the first.")
    try:
        hazards = {name: hazard_of(MRAD.share_of(inputs), settings.mrad, name) for name in HAZARDS}
    except InputError as error:
        return _unanswered(question, str(error))
    chances, ends = {}, np.array([end])
    for name, hazard in hazards.items():
        point, posterior = hazard.estimate.point, hazard.estimate.posterior
        draws = posterior.survival_from(start, ends)
        chances[name] = Chances(point.survival_from(start, ends)[0], draws, posterior.weights)
    chances[POOLED] = pool(list(chances.values()))
    for name, each in chances.items():
        (lower,), (upper,) = each.interval(level)
        kind = f"quantiles over {'both hazards and ' * (name == POOLED)}parameters"
        part.keep(Quantity(f"{name}.p_survive", each.estimate[0], np.nan, lower, upper, "probability", kind))
    chance = part.named[f"{POOLED}.p_survive"]
    interval = interval_text(chance.span, level)
    sentence = f"For someone who has reached {start:g}, the chance of living to {end:g} is {chance.text} ({interval})."
    if end > CALMENT_AGE:
        sentence += " That is an extrapolation, beyond the age of Jeanne Calment."
    data = listed(list(dict.fromkeys(hazard.data for hazard in hazards.values())))
    last_day = day_text(max(hazard.last_day for hazard in hazards.values()))
    source = (
        f"Source: {_PROGRAM}, the mean of a flat and a rising risk of death, for both sexes. Data: "
        f"{data.replace('IDL', 'International Database on Longevity')}, to {last_day}."
    )
    part.methods.append(
        f"The chance of living from {start:g} to {end:g} was the mean of those under the flat and the rising hazard, "
        "with the quantiles of the mixture of their posteriors as its interval."
    )
    return Answer(question, f"{chance.text} chance", interval, sentence, source)


def _limit(inputs: Inputs, settings: CompareSettings, forecasts: Forecasts) -> Answer:
    limits, question = limits_of(inputs, settings), "Is there a limit to human life?"
    bodies = evidence.evidence_of(inputs, limits)
    tests = evidence.tested(bodies)
    if not tests:
        return _unanswered(question, evidence.in_brief(bodies))
    kinds = [_TESTED_KINDS[name] for name, each in bodies.items() if each in tests]
    source = (
        f"Source: {_PROGRAM}, tests against data simulated without a limit, as of "
        f"{day_text(date_at(forecasts.years[0]))}. Data: {_data(inputs, kinds)}."
    )
    sentence, age = evidence.in_brief(bodies), evidence.endpoint_of_records(limits)
    if not evidence.establishes_limit(tests):
        if not np.isfinite(age.lower):
            return Answer(question, "None shown", "and none ruled out", sentence, source)
        sure = f"with {percent(settings.level)} confidence"
        sentence += f" If there is one, a model of the individual records puts it above {age.lower:.1f}, {sure}."
        return Answer(question, "None shown", f"if any, above {age.lower:.1f}", sentence, source)
    if not evidence.records_claim_limit(bodies):
        return Answer(question, "Probably", "at an age that is not known", sentence, source)
    interval = interval_text(age.span, settings.level)
    return Answer(
        question, "Probably", f"near {age.phrase}", f"{sentence} It lies near {age.text} ({interval}).", source
    )
