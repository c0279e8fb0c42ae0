"""The finding for the country that is shown."""

import numpy as np

from lifespanlab.engine.analyses.common.death_rates import SIMULATED, runs, the
from lifespanlab.engine.analyses.counts import exaggeration, extinct_cohorts, highest_age, laws
from lifespanlab.engine.analyses.counts.countries import (
    PEOPLE,
    Country,
    Topic,
    countries_of,
    left_out,
    shown_country,
    trusted_country,
    trusted_first,
)
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.datasets.counts import DeathCounts
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part
from lifespanlab.engine.framework.wording import MOST_WORDS_IN_A_LEAD
from lifespanlab.engine.models.death_counts.tables import cells

_OLD_AGE = 80
_USUAL_OPEN_AGE = 110


def topics(country: Country, trusted: Country, settings: CountsSettings) -> list[Topic]:
    return [
        highest_age.assess(country, settings),
        extinct_cohorts.assess(country, settings),
        laws.assess(country, settings),
        exaggeration.assess(country, trusted, settings),
    ]


def total_deaths(country: Country) -> float:
    """At all ages, in the chosen years."""
    deaths = cells(country.deaths, country.sex, country.years[:, None], country.deaths.ages)
    return float(np.nansum(deaths)) if np.isfinite(deaths).any() else np.nan


def gaps(country: Country, settings: CountsSettings) -> list[str]:
    """What the deaths lack of what was asked for."""
    texts, deaths, place = [], country.deaths, the(country.place)
    first, last = deaths.years[0], deaths.last_years[-1]
    if (settings.from_year or first) < first or (settings.to_year or last) > last:
        texts.append(f"The deaths of {place} cover only {country.covered}.")
    if settings.sex not in deaths.by_sex:
        instead = f", so those of {PEOPLE[country.sex]} are shown" * (country.sex != settings.sex)
        texts.append(f"The data do not give the deaths of {PEOPLE[settings.sex]} in {place}{instead}.")
    years = np.arange(country.years[0], country.years[-1] + 1) if deaths.has_single_years else country.years
    old = sum(cells(deaths, sex, years[:, None], deaths.ages[deaths.ages >= _OLD_AGE]) for sex in deaths.by_sex)
    if len(incomplete := years[np.isnan(old).any(axis=1)]):
        texts.append(
            f"Deaths of {place} at old ages are missing {'for those born ' * deaths.cohort}in {runs(incomplete)}. "
            "Whatever needs a missing cell leaves that year out."
        )
    if country.open_age != _USUAL_OPEN_AGE:
        texts.append(f"The last age of {place}, {country.open_age}, is taken as the open group.")
    return texts


def estimates(country: Country) -> list[str]:
    """The chosen years in which the oldest deaths of either sex were not counted."""
    sex = "total" if "total" in country.deaths.by_sex else next(iter(country.deaths.by_sex))
    years = np.intersect1d(country.years, country.deaths.years[~country.deaths.is_counted(sex)])
    if not len(years):
        return []
    *earlier, latest = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    when = runs(years) if years.any() else "this table"
    if len(earlier) > 1:
        when = f"{len(years)} years, such as {runs(np.append(max(earlier, key=len), latest))}"
    return [f"In {when}, the deaths past 100 are the publisher's estimates, not registered at those ages."]


def _lead(country: Country, assessed: list[Topic]) -> str:
    """The first two answers that there are, if they fit. A doubt about the ages is never left out."""
    first, *others = [topic.lead for topic in assessed if topic.lead] or [
        f"The deaths of {country.whom(country.years)} are too few, or too coarsely grouped, to show the highest ages."
    ]
    doubt = [exaggeration.DOUBT] * any(each.about == exaggeration.RATIO for each in assessed[-1].part.cautions)
    second = [each.replace(f" in {the(country.place)}", "", 1) for each in others[:1]]
    lead = " ".join([first, *second, *doubt])
    return lead if len(lead.split()) <= MOST_WORDS_IN_A_LEAD else " ".join([first, *doubt])


def summarise(inputs: Inputs, settings: CountsSettings) -> Part:
    country = shown_country(inputs, settings)
    part, whom = Part(subject=country.subject(country.years)), country.whom(country.years)
    deaths = np.nan_to_num(part.add("deaths", total_deaths(country), "deaths").estimate)
    ages = f" at ages {first:.0f} and over" if (first := country.deaths.ages[0]) else ""
    part.methods.append(f"The data were {deaths:,.0f} deaths{ages} of {whom}.")
    assessed = topics(country, trusted_country(inputs, settings), settings)
    for topic in assessed:
        topic.add_to_summary(part)
    part.findings.append(f"The data hold {deaths:,.0f} deaths{ages} of {whom}.")
    part.lead = _lead(country, assessed)
    for text in (*left_out(inputs, settings), *gaps(country, settings), *estimates(country)):
        part.warn(text)
    if inputs.need(DeathCounts).simulated:
        part.warn(SIMULATED, standing=True)
    part.options = {
        "population": [each.place for each in countries_of(inputs, settings)],
        "standard": [each.place for each in trusted_first(inputs, settings)],
        "year": np.intersect1d(country.years, laws.years_with_both(country)).tolist(),
    }
    return part
