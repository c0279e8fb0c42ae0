"""The chance of dying within a year, from deaths alone: those who reached an age are those who died at it or later."""

import pandas as pd

from lifespanlab.engine.analyses.counts.countries import PEOPLE, Country, Topic, pooled_share, shown_country, span
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Band, Figure, Layer, Line, Points, Whiskers, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.models.death_counts.shares import FEWEST_PEOPLE, Shares, wilson
from lifespanlab.engine.models.death_counts.tables import FIRST_EXTINCT_AGE, dying_at

CHANCE_AXIS = "Chance of dying within a year"
HEADLINE_AGE = 100
_QUOTED_AGES = (90, HEADLINE_AGE, 105)


# Room for every age of one sex.
@derived(of="country", keep=64)
def dying(country: Country, sex: str, age: int) -> Shares:
    return dying_at(country.deaths, sex, country.years, age)


def _ages(country: Country) -> range:
    """Everybody in the open group dies in it, so it has no chance of its own."""
    return range(FIRST_EXTINCT_AGE, country.open_age)


def assess(country: Country, settings: CountsSettings) -> Topic:
    topic, sex = Topic(country.prefix), settings.sex
    for age in _ages(country):
        topic.part.keep(pooled_share(f"extinct.q@{age}", dying(country, sex, age), settings.level))
    quoted = [age for age in _QUOTED_AGES if dying(country, sex, age).of.sum() >= FEWEST_PEOPLE]
    if not quoted:
        topic.brief = "Too few cohorts have died out to give the chance of dying."
        return topic
    chances = listed([f"{topic[f'extinct.q@{age}'].text} at {age}" for age in quoted])
    topic.brief = f"For {PEOPLE[sex]}, the chance of dying within a year is {chances}."
    if HEADLINE_AGE in quoted:
        years = span(dying(country, sex, HEADLINE_AGE).years)
        topic.headline = f"Dying at {HEADLINE_AGE}, {years}", topic[f"extinct.q@{HEADLINE_AGE}"]
    periods = {age: span(dying(country, sex, age).years) for age in quoted}
    if len(set(periods.values())) > 1:
        used = listed([f"{years} at {age}" for age, years in periods.items()])
        topic.part.findings.append(
            f"Only cohorts that have died out count, so the ages rest on different years: {used}."
        )
    else:
        topic.part.findings.append(f"The cohorts that reached {listed(quoted)} in {periods[quoted[0]]} have died out.")
    return topic


def _over_time(country: Country, settings: CountsSettings) -> list[Layer]:
    layers: list[Layer] = []
    for index, age in enumerate(_QUOTED_AGES):
        decades, colour = dying(country, settings.sex, age).by_decade(FEWEST_PEOPLE), nth_colour(index)
        if len(decades.years) > 1:
            chance, lower, upper = wilson(decades.some, decades.of, settings.level)
            years, course = decades.course()
            layers.append(Band(years, decades.with_gaps(lower), decades.with_gaps(upper), "", colour))
            layers.append(Line(years, course, f"At {age}", colour))
            layers.append(Points(decades.years, chance, "", colour, size=4))
    return layers


def section(inputs: Inputs, settings: CountsSettings) -> Part:
    country = shown_country(inputs, settings)
    topic, who = assess(country, settings), f"{country.place}, {PEOPLE[settings.sex]}"
    part, rows, broken = topic.section(), [], 0
    for age in _ages(country):
        shares, chance = dying(country, settings.sex, age), topic[f"extinct.q@{age}"]
        extinct = country.years + country.open_age - age <= country.deaths.years[-1]
        broken = max(broken, extinct.sum() - len(shares.years))
        years = span(shares.years) if len(shares.years) else ""
        rows.append((age, years, shares.of.sum(), shares.some.sum(), chance.estimate, chance.lower, chance.upper))
    if broken:
        part.warn(f"At some ages, up to {broken} cohorts are left out because they run through a missing cell or year.")
    frame = pd.DataFrame(rows, columns=["Age", "Years", "Reached", "Died", "q", "Lower", "Upper"])
    if len(known := frame.dropna()):
        notes = [f"Age {row.Age}, {row.Years}: {row.Died:,.0f} of {row.Reached:,.0f}" for row in known.itertuples()]
        ages, chances, lower, upper = (known[name].to_numpy() for name in ("Age", "q", "Lower", "Upper"))
        whiskers = Whiskers(ages, chances, lower, upper, notes=notes)
        caption = f"{country.open_age}+ is taken as {country.open_age}. A fall with age points to exaggerated ages."
        part.figures.append(Figure("extinct_by_age", f"By age: {who}", "Age (years)", CHANCE_AXIS, [whiskers], caption))
    else:
        last = int(country.deaths.years[-1])
        part.findings.append(
            f"No cohort of these years can be followed to {country.open_age} by {last}, the last year."
        )
    if layers := _over_time(country, settings):
        caption = f"Decades in which more than {FEWEST_PEOPLE} people reached the age."
        part.figures.append(Figure("extinct_by_decade", f"By decade: {who}", "Year", CHANCE_AXIS, layers, caption))
    part.tables.append(Table("extinct_cohorts", "Extinct cohorts", frame))
    return part
