"""The finding for the country that is shown."""

import numpy as np

from lifespanlab.engine.analyses.counts import exaggeration, extinct_cohorts, highest_age, laws
from lifespanlab.engine.analyses.counts.countries import (
    Country,
    Topic,
    countries_of,
    left_out,
    runs,
    shown_country,
    span,
    trusted_country,
    trusted_first,
)
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part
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


def gaps(country: Country, settings: CountsSettings) -> list[str]:
    """What the deaths lack of what was asked for."""
    texts, covered = [], country.deaths.years
    if (settings.from_year or covered[0]) < covered[0] or (settings.to_year or covered[-1]) > covered[-1]:
        texts.append(f"The deaths of {country.place} cover only {span(covered)}.")
    years, ages = np.arange(country.years[0], country.years[-1] + 1), np.arange(_OLD_AGE, country.open_age + 1)
    ages = ages[ages >= country.deaths.ages[0]]
    old = sum(cells(country.deaths, sex, years[:, None], ages) for sex in {"female", "male", settings.sex})
    if len(incomplete := years[np.isnan(old).any(axis=1)]):
        texts.append(
            f"Deaths of {country.place} at old ages are missing in {runs(incomplete)}. "
            "Whatever needs a missing cell leaves that year out."
        )
    if country.open_age != _USUAL_OPEN_AGE:
        texts.append(f"The last age of {country.place}, {country.open_age}, is taken as the open group.")
    return texts


def summarise(inputs: Inputs, settings: CountsSettings) -> Part:
    country, part = shown_country(inputs, settings), Part()
    for topic in topics(country, trusted_country(inputs, settings), settings):
        topic.add_to_summary(part)
    for text in (*left_out(inputs, settings), *gaps(country, settings)):
        part.warn(text)
    part.options = {
        "population": [each.place for each in countries_of(inputs, settings)],
        "standard": [each.place for each in trusted_first(inputs, settings)],
        "year": np.intersect1d(country.years, laws.years_with_both(country, settings.sex)).tolist(),
    }
    return part
