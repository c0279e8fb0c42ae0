"""The chance of dying within a year, from deaths alone: those who reached an age are those who died at it or later."""

import pandas as pd

from lifespanlab.engine.analyses.common.death_rates import AGE_AXIS
from lifespanlab.engine.analyses.counts.countries import Country, Topic, pooled_share, shown_country
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Band, Figure, Layer, Line, Points, Whiskers, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.death_counts.shares import FEWEST_PEOPLE, Shares, wilson
from lifespanlab.engine.models.death_counts.tables import FIRST_EXTINCT_AGE, can_follow_cohorts, dying_at

CHANCE_AXIS = "Chance of dying within a year"
HEADLINE_AGE = 100
_QUOTED_AGES = (90, HEADLINE_AGE, 105)


# Room for every age.
@derived(of="country", keep=64)
def dying(country: Country, age: int) -> Shares:
    return dying_at(country.deaths, country.sex, country.years, age)


def _ages(country: Country) -> range:
    """Everybody in the open group dies in it, so it has no chance of its own."""
    return range(max(FIRST_EXTINCT_AGE, int(country.deaths.ages[0])), country.open_age)


def assess(country: Country, settings: CountsSettings) -> Topic:
    topic = Topic(country.prefix)
    for age in _ages(country):
        topic.part.keep(pooled_share(f"extinct.q@{age}", dying(country, age), settings.level))
    quoted = [age for age in _QUOTED_AGES if dying(country, age).of.sum() >= FEWEST_PEOPLE]
    if not quoted:
        cause = "too few cohorts have died out" if can_follow_cohorts(country.deaths) else f"they {country.layout}"
        topic.brief = f"The deaths alone give no chance of dying, since {cause}."
        topic.part.findings.append(topic.brief)
        return topic
    periods = {age: country.period(dying(country, age).years) for age in quoted}
    chances = [f"{topic[f'extinct.q@{age}'].text} at {age} ({periods[age]})".removesuffix(" ()") for age in quoted]
    topic.brief = f"Among {country.whom(country.years[:0])}, the chance of dying within a year was {listed(chances)}."
    age = HEADLINE_AGE if HEADLINE_AGE in quoted else quoted[0]
    chance, years = topic[f"extinct.q@{age}"], dying(country, age).years
    topic.headline = f"Chance of dying within a year at {age}{country.when(years)}", chance
    topic.lead = f"At {age}, the chance of dying within a year was {chance.text} for {country.whom(years)}."
    topic.part.findings.append(
        "Those who reached an age are those who died at it or later, so only cohorts that have died out count."
        + " Younger ages therefore rest on earlier years." * (len(set(periods.values())) > 1)
    )
    topic.part.methods.append(
        f"Chances of dying were found by the method of extinct cohorts [@vincent1951], with Wilson's "
        f"{percent(settings.level)} intervals."
    )
    return topic


def _over_time(country: Country, settings: CountsSettings) -> list[Layer]:
    layers: list[Layer] = []
    for index, age in enumerate(_QUOTED_AGES):
        decades, colour = dying(country, age).by_decade(FEWEST_PEOPLE), nth_colour(index)
        if len(decades.years) > 1:
            chance, lower, upper = wilson(decades.some, decades.of, settings.level)
            years, course = decades.course()
            layers.append(Band(years, decades.with_gaps(lower), decades.with_gaps(upper), "", colour))
            layers.append(Line(years, course, f"At {age}", colour))
            layers.append(Points(decades.years, chance, "", colour, size=4))
    return layers


def section(inputs: Inputs, settings: CountsSettings) -> Part:
    country = shown_country(inputs, settings)
    topic = assess(country, settings)
    part, rows, broken = topic.section(), [], 0
    if not can_follow_cohorts(country.deaths):
        part.findings.append("That needs deaths by single year and age up to an open group, as in Deaths_1x1.txt.")
        return part
    for age in _ages(country):
        shares, chance = dying(country, age), topic[f"extinct.q@{age}"]
        extinct = country.years + country.open_age - age <= country.deaths.years[-1]
        broken = max(broken, extinct.sum() - len(shares.years))
        years = country.period(shares.years)
        rows.append((age, years, shares.of.sum(), shares.some.sum(), chance.estimate, chance.lower, chance.upper))
    if broken and not country.deaths.cohort:
        part.warn(f"At some ages, up to {broken} cohorts are left out because they run through a missing cell or year.")
    frame = pd.DataFrame(rows, columns=["Age", "Years", "Reached", "Died", "q", "Lower", "Upper"])
    if len(known := frame.dropna()):
        notes = [f"Age {row.Age}, {row.Years}: {row.Died:,.0f} of {row.Reached:,.0f}" for row in known.itertuples()]
        ages, chances, lower, upper = (known[name].to_numpy() for name in ("Age", "q", "Lower", "Upper"))
        whiskers = Whiskers(ages, chances, lower, upper, notes=notes)
        caption = "Each age pools the years whose cohorts have died out. A fall with age points to exaggerated ages."
        title = "Chance of dying, by age"
        part.figures.append(Figure("extinct_by_age", title, AGE_AXIS, CHANCE_AXIS, [whiskers], caption))
    if layers := _over_time(country, settings):
        caption = f"A decade is drawn if more than {FEWEST_PEOPLE} people reached the age in it."
        title = "Chance of dying, by decade"
        part.figures.append(Figure("extinct_by_decade", title, country.year_axis, CHANCE_AXIS, layers, caption))
    caption = f"Those who died at {country.open_age} or over are taken to have died at {country.open_age}."
    title = "Chance of dying, from extinct cohorts"
    part.tables.append(Table("extinct_cohorts", title, frame, caption))
    return part
