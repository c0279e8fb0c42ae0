"""Every open country side by side."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.death_rates import capitalised, span, the
from lifespanlab.engine.analyses.common.verdicts import AT_SIZE
from lifespanlab.engine.analyses.counts import exaggeration, extinct_cohorts, highest_age
from lifespanlab.engine.analyses.counts.countries import (
    PEOPLE,
    Country,
    countries_of,
    decade_name,
    shown_country,
    trusted_country,
)
from lifespanlab.engine.analyses.counts.extinct_cohorts import CHANCE_AXIS, HEADLINE_AGE
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.analyses.counts.summary import estimates, gaps, topics, total_deaths
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Points, Rule, Whiskers, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.models.death_counts.exaggeration import ORDINARY_MULTIPLE, SUSPECT_MULTIPLE, RelativeShare
from lifespanlab.engine.models.death_counts.highest_age import highest_ages
from lifespanlab.engine.models.death_counts.shares import Shares

# As many as the palette has clear colours for, and as many rows as a figure has room for.
_MOST_COLOURED = 6
_MOST_ROWS = 12
# These curves carry no intervals, so a decade needs enough people to be drawn.
_FEWEST_DRAWN = 100
_COLUMNS = {
    "Highest age, years a decade": highest_age.PACE,
    "q at 100": "extinct.q@100",
    "Year of laws": "laws.year",
    "Kannisto level": "kannisto.level",
    "Kannisto slope": "kannisto.slope",
    "105+ / 100+": exaggeration.RATIO,
    "Times trusted": exaggeration.RELATIVE,
}


def _mean_highest_age(country: Country) -> Shares:
    """A decade's mean is its sum of ages out of its number of years."""
    ages = highest_ages(country.deaths, country.sex, country.years)
    return Shares.known(country.years, ages, np.ones(len(country.years))).by_decade()


def _curves(countries: list[Country], named: list[Country], decades_of: Callable[[Country], Shares]) -> list[Layer]:
    """The `named` countries in colour, over the others in grey. Pointing at a dot names any of them."""
    layers: list[Layer] = []
    # While only the longest series has begun, there is nothing to compare.
    second_start = sorted(country.years[0] for country in countries)[1]
    for country in sorted(countries, key=lambda country: country in named):
        decades = decades_of(country)
        decades = decades.subset(decades.years // 10 >= second_start // 10)
        values = decades.some / decades.of
        rows = zip(decades.years, values, strict=True)
        notes = [f"{country.place}, {decade_name(year)}: {value:.4g}" for year, value in rows]
        if not notes:
            continue
        if country in named:
            colour = nth_colour(named.index(country))
            layers += [
                Line(*decades.course(), country.place, colour),
                Points(decades.years, values, "", colour, notes, 5),
            ]
        else:
            layers.append(Line(*decades.course(), "Other countries", Colour.GREY, width=0.8, opacity=0.5))
            layers.append(Points(decades.years, values, "", Colour.GREY, notes, 2))
    return layers


def _over_time(countries: list[Country], named: list[Country]) -> list[Figure]:
    highest = _curves(countries, named, _mean_highest_age)
    ratio = _curves(countries, named, lambda each: exaggeration.chosen_shares(each).by_decade(_FEWEST_DRAWN))
    dying = _curves(countries, named, lambda each: extinct_cohorts.dying(each, HEADLINE_AGE).by_decade(_FEWEST_DRAWN))
    enough = f"A decade is drawn if it has more than {_FEWEST_DRAWN} centenarians."
    capped = "Each dot is the mean of a decade. Larger countries reach higher ages, and the open group caps them."
    year = listed(sorted({country.year_axis for country in countries})).replace(" and Year", ", or year")
    figures = [
        Figure("countries_ratio", "Centenarians who died at 105 or over", year, exaggeration.RATIO_AXIS, ratio, enough),
        Figure("countries_highest_age", "Highest age at death", year, highest_age.AGE_AXIS, highest, capped),
        Figure("countries_extinct", f"Chance of dying at {HEADLINE_AGE}", year, CHANCE_AXIS, dying, enough),
    ]
    return [figure for figure in figures if figure.layers]


def _is_suspect(relative: Quantity) -> bool:
    return RelativeShare(relative.estimate, relative.std_error / relative.estimate).is_suspect


def _ranking(relatives: dict[str, Quantity], shown: Country, trusted: Country) -> Figure:
    places = sorted(relatives, key=lambda place: -relatives[place].estimate)
    caption = "Each country is compared in the years that it shares with the trusted one."
    if len(places) > _MOST_ROWS:
        caption += f" These are the highest of {len(places)}, the lowest and the one shown; the table has all."
        places = [place for at, place in enumerate(places) if at < _MOST_ROWS - 2 or place in (places[-1], shown.place)]
    layers: list[Layer] = [Rule(1, trusted.place), Rule(SUSPECT_MULTIPLE, "Suspect", Colour.RED)]
    for colour, suspect in ((Colour.BLUE, False), (Colour.RED, True)):
        rows = [at for at, place in enumerate(places) if _is_suspect(relatives[place]) == suspect]
        if chosen := [relatives[places[at]] for at in rows]:
            estimate, lower, upper = np.array([(each.estimate, each.lower, each.upper) for each in chosen]).T
            layers.append(Whiskers(np.array(rows), estimate, lower, upper, "", colour, horizontal=True))
    title, axis = f"Dying at 105 or over, against {the(trusted.place)}", "Multiple of the trusted country's share"
    return Figure("countries_relative_ratio", title, axis, "", layers, caption, log_x=True, categories=places)


def _describe(part: Part, relatives: dict[str, Quantity], trusted: Country, countries: list[Country]) -> None:
    suspects = [place for place, relative in relatives.items() if _is_suspect(relative)]
    suspects.sort(key=lambda place: -relatives[place].estimate)
    share, standard = "share of centenarians dying at 105 or over", the(trusted.place)
    sign = f"at least {SUSPECT_MULTIPLE:g} times that of {standard}, and over {ORDINARY_MULTIPLE:g} times {AT_SIZE}"
    for country in countries:
        if country.place not in suspects and (decades := exaggeration.suspect_beside_trusted(country, trusted)):
            suspects.append(f"{country.place} ({exaggeration.in_decades(decades).removeprefix('in the ')})")
    if suspects:
        part.findings.append(f"Ages look exaggerated for {listed(suspects, 6)}: the {share} is {sign}.")
    elif relatives:
        part.findings.append(f"No country's {share} is {sign}.")
    if untested := [each.place for each in countries if each is not trusted and each.place not in relatives]:
        part.warn(f"Too few deaths at 105 or over in the years shared with {trusted.place}: {listed(untested)}.")
    if len({country.period(country.years) for country in countries}) > 1:
        first, last = max(each.years[0] for each in countries), min(each.years[-1] for each in countries)
        shared = f"all cover {span(np.array([first, last]))}" if first <= last else "no year is in all of them"
        part.warn(f"The table's rows rest on different years; {shared}. Set From and To to compare like periods.")
    if without := [country.place for country in countries if country.exposures is None]:
        part.warn(f"Without exposures, no law is fitted for {listed(without)}.")


def section(inputs: Inputs, settings: CountsSettings) -> Part:
    countries, part = countries_of(inputs, settings), Part()
    shown, trusted = shown_country(inputs, settings), trusted_country(inputs, settings)
    rows, doubts, relatives = [], [], {}
    for country in tracked(countries, "Comparing the countries"):
        assessed = topics(country, trusted, settings)
        part.quantities += [quantity for topic in assessed for quantity in topic.quantities]
        part.add(f"{country.prefix}deaths", total_deaths(country), "deaths")
        own = {name: quantity for topic in assessed for name, quantity in topic.part.named.items()}
        numbers: Array = np.array([own[name].estimate if name in own else np.nan for name in _COLUMNS.values()])
        cautions = [caution.text for topic in assessed for caution in topic.part.cautions]
        doubts += [(country.place, text) for text in (*gaps(country, settings), *estimates(country), *cautions)]
        rows.append((country.place, country.period(country.years), *numbers))
        if np.isfinite(numbers[-1]):
            relatives[country.place] = own[exaggeration.RELATIVE]
    if len(countries) > 1:
        named = countries if len(countries) <= _MOST_COLOURED else list(dict.fromkeys([shown, trusted]))
        part.figures += [_ranking(relatives, shown, trusted)] if len(relatives) > 1 else []
        part.figures += _over_time(countries, named)
        _describe(part, relatives, trusted, countries)
    else:
        part.findings.append("Open the deaths of more countries to compare them here.")
    frame = pd.DataFrame(rows, columns=["Country", "Years", *_COLUMNS])
    caption = "The rise of the highest age is that of both sexes since the break. Chances and shares pool the years."
    part.tables.append(Table("countries", "Every country", frame, caption))
    if doubts and len(countries) > 1:
        frame = pd.DataFrame(doubts, columns=["Country", "Warning"])
        part.tables.append(Table("countries_warnings", "Warnings by country", frame, folded=True))
    years = span(np.concatenate([country.years for country in countries]))
    subject = f"{capitalised(PEOPLE[shown.sex])} in {len(countries)} populations, {years}"
    return part.about(subject) if len(countries) > 1 else part
