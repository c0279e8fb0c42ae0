"""The answer and its evidence, and the verdict that follows once the controls and hindcasts have run."""

from dataclasses import replace

import numpy as np

from lifespanlab.engine.analyses.common.forecast_words import (
    age_text,
    interval_text,
    lead_of,
    named_age,
    year_span,
    year_text,
)
from lifespanlab.engine.analyses.common.scoreboard import scoring_method
from lifespanlab.engine.analyses.compare import evidence, track_record
from lifespanlab.engine.analyses.compare.forecasts import (
    FAR_AGE,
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
from lifespanlab.engine.analyses.mrad.definition import MRAD
from lifespanlab.engine.analyses.mrad.methods import people_and_hazards
from lifespanlab.engine.datasets.dates import date_at
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Caution, Part, Pending
from lifespanlab.engine.framework.wording import day_text, percent

_COUNTS = {2: "two", 3: "three", 4: "four"}
_CITED = {
    "record": "the Markov process of the oldest person's age [@kiss2024]",
    "gev": "a generalised extreme-value distribution of the titleholders' ages, with a linear trend in year of birth "
    "[@coles2001; @musonere2020]",
    "mrad": "a projection of supercentenarians under a flat hazard [@pearce2021]",
    "mrad_rising": "the same projection under a rising hazard",
}


def summarise(inputs: Inputs, settings: CompareSettings) -> Part:
    forecasts, limits, part = forecasts_of(inputs, settings), limits_of(inputs, settings), Part()
    part.as_of, part.lead = date_at(forecasts.years[0]), _lead(forecasts)
    part.subject = f"The world's oldest people, as of {day_text(part.as_of)}"
    part.add("record_age", forecasts.age, "years")
    part.add("start", forecasts.years[0], "calendar year")
    part.add("title_changes", forecasts.title_changes, "per year")
    part.quantities += map(forecasts.year, TITLES)
    _feature(part, forecasts)
    part.findings += filter(None, [_range_of_methods(part, forecasts), _two_futures(forecasts)])
    part.findings.append(Pending("Trying the forecasts on the past, and the limits on data without one…"))
    part.methods += _methods(inputs, forecasts)
    _warn_about_pool(part, forecasts)
    part.quantities += [row.age for row in limits.rows]
    for text in dict.fromkeys(forecasts.notes.warnings + limits.notes.warnings):
        part.warn(text)
    for row in limits.rows:
        if np.isnan(row.age.estimate):
            text = f"'{row.title}' gives no estimate of a limit, and is left out. Its own tab says why."
            part.warn(text, row.age.name, standing=True)
    part.cautions += (forecasts.notes.passed_on | limits.notes.passed_on).values()
    return part


def _lead(forecasts: Forecasts) -> str:
    age, horizon, count = forecasts.age, forecasts.years[-1], len(forecasts.members)
    if forecasts.already_past:
        return f"The oldest person in the world is already past {age_text(age)}."
    if not forecasts.quoted:
        return "No method gives a forecast of the world's highest age on these data."
    year, chance = forecasts.year(forecasts.quoted.name), forecasts.by_horizon(forecasts.quoted.name)
    basis = f"By {_COUNTS[count]} methods together" if count > 1 else "By the only method that applies"
    if np.isinf(year.estimate):
        interval = interval_text(chance.span, forecasts.level)
        return (
            f"{basis}, the chance that anyone reaches {named_age(age)} by {horizon:.0f} is {chance.text} ({interval})."
        )
    interval = interval_text(year_span(year, horizon), forecasts.level)
    answer = f"{basis}, someone in the world reaches {named_age(age)} around {year.text} ({interval})."
    return lead_of(answer, forecasts.years_alone)


def _feature(part: Part, forecasts: Forecasts) -> None:
    if not (quoted := forecasts.quoted):
        return
    if np.isfinite((year := forecasts.year(quoted.name)).estimate) and not forecasts.already_past:
        part.feature(f"Year in which someone reaches {age_text(forecasts.age)}", year)
    chances = {age: forecasts.reach(quoted.name, age) for age in (NEAR_AGE, FAR_AGE)}
    for age, chance in sorted((chances | {forecasts.age: forecasts.by_horizon(quoted.name)}).items()):
        part.feature(f"Chance anyone reaches {age_text(age)} by {forecasts.horizon}", chance)


def _range_of_methods(part: Part, forecasts: Forecasts) -> str:
    years = {each.title: forecasts.year(each.name).estimate for each in forecasts.earliest_first}
    if len(years) < 2:
        return f"The answer rests on the {listed(list(years))} alone." * len(years)
    part.add("pooled.methods", len(years))
    part.add("pooled.earliest_year", min(years.values()), "calendar year")
    part.add("pooled.latest_year", max(years.values()), "calendar year")
    pooled = f"The answer is a pool: the mean of {_COUNTS[len(years)]} methods' chances, with equal weights."
    (first, earliest), *_, (last, latest) = ((title, year_text(y, forecasts.years[-1])) for title, y in years.items())
    if forecasts.already_past:
        return pooled
    if np.isinf(years[first]):
        return f"{pooled} None of them gives even odds of {age_text(forecasts.age)} by {forecasts.horizon}."
    if earliest == latest:
        return f"{pooled} Each of them alone gives {earliest}."
    return f"{pooled} Alone, their years run from {earliest} ({first}) to {latest} ({last})."


def _two_futures(forecasts: Forecasts) -> str:
    if not MRAD_HAZARDS.keys() <= forecasts.methods.keys():
        return ""
    flat, rising = (forecasts.reach(method, NEAR_AGE).text for method in MRAD_HAZARDS)
    countries = forecasts.methods["mrad"].countries
    return (
        f"By the MRAD{f' for {countries}' * bool(countries)}, the chance of {NEAR_AGE:g} by {forecasts.horizon} is "
        f"{flat} with a flat hazard past 110, and {rising} with a rising hazard. That is a little more than on the "
        "MRAD's own tab, which leaves out those who reach 110 in the last twenty years."
    )


def _methods(inputs: Inputs, forecasts: Forecasts) -> list[str]:
    if not (members := [each.name for each in forecasts.members]):
        return []
    history = forecasts.history
    sentences = [
        f"The chance that anyone reaches the age of {age_text(forecasts.age)} after "
        f"{day_text(date_at(history.ends[-1]))} was forecast from a list of {len(history.ends)} successive oldest "
        f"people, by {'; by '.join(_CITED[name] for name in members)}."
    ]
    if forecasts.without_calment:
        fits = listed([TITLES[name] for name in forecasts.without_calment])
        sentences.append(f"Jeanne Calment's life was left out of the fit of the {fits}.")
    if "gev" in members:
        sentences.append(f"The title was taken to change hands {forecasts.title_changes:.2f} times a year.")
    if "mrad" in members:
        sentences += people_and_hazards(MRAD.share_of(inputs), forecasts.notes.settings["mrad"])
    level = percent(forecasts.level)
    if len(members) == 1:
        return [*sentences, f"The {level} intervals are quantiles over draws of the parameters."]
    pooled = f"The {_COUNTS[len(members)]} methods' probabilities were averaged with equal weights"
    return [*sentences, f"{pooled}, and the {level} intervals are quantiles of the mixture of their distributions."]


def _warn_about_pool(part: Part, forecasts: Forecasts) -> None:
    rising = forecasts.methods.get("mrad_rising")
    if rising and rising.countries:
        text = (
            f"The MRAD forecasts are for {rising.countries} and the present holder, not for the world. They stay out "
            "of the pool, and are not scored on the world's ages."
        )
        part.cautions += [Caution(text, f"{method}.record_year") for method in MRAD_HAZARDS]
    elif rising:
        part.warn(HINDSIGHT, "mrad_rising.record_year", standing=True)
    if POOLED in forecasts.methods and (missing := TITLES.keys() - {POOLED, *(m.name for m in forecasts.members)}):
        absent = listed([title for method, title in TITLES.items() if method in missing])
        part.warn(f"This pool lacks the {absent}, so it is not the usual pool of four.", "pooled.record_year")


def verdict(inputs: Inputs, settings: CompareSettings) -> Part:
    forecasts, limits, part = forecasts_of(inputs, settings), limits_of(inputs, settings), Part()
    entries = track_record.entries_of(forecasts)
    if forecasts.members:
        part.findings.append(track_record.finding(entries, settings.level))
    if len(entries) > 1:
        part.methods.append(scoring_method(entries[0].track))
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
    part.methods += evidence.methods(bodies)
    part.lead = lead_of(_lead(forecasts), evidence.in_brief(bodies))
    return part
