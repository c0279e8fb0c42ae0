"""The laws of one year and of every year, in words, figures and tables."""

from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.common.fits import (
    add_log_likelihood,
    add_parameter,
    add_profiled,
    add_test,
    comparison_frame,
)
from lifespanlab.engine.analyses.common.verdicts import AT_SIZE, Verdict
from lifespanlab.engine.analyses.counts import laws, rate_figures
from lifespanlab.engine.analyses.counts.countries import PEOPLE, Country, cells, runs, shown_country, span
from lifespanlab.engine.analyses.counts.laws import DAMPING, FEWEST_AGES, Rates, fit_law, rates_in, slowing_test
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.analyses.counts.topic import Topic
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import number
from lifespanlab.engine.inference.profile import endpoint_from, parameter_target

_HEADLINE = "kannisto.slope"
# Chance alone rarely doubles the Poisson variance over some twenty ages.
_ROUGH = 2.0


def years_with_both(country: Country, sex: str) -> Array:
    """Every year of the files, chosen or not, with a number in both."""
    if country.exposures is None:
        return np.empty(0, dtype=int)
    years, ages = country.deaths.years.astype(int), country.deaths.ages
    both = cells(country.deaths, sex, years[:, None], ages) + cells(country.exposures, sex, years[:, None], ages)
    return years[np.isfinite(both).any(axis=1)]


def year_of(country: Country, settings: CountsSettings) -> int:
    if settings.year is not None:
        return settings.year
    chosen = np.intersect1d(country.years, years_with_both(country, settings.sex))
    return int(chosen[-1] if len(chosen) else country.years[-1])


def _rates(country: Country, sex: str, year: int, from_age: int) -> Rates | str:
    """The rates, or the reason why no law can be fitted."""
    if country.exposures is None:
        return "the exposures are not open"
    if year not in (both := years_with_both(country, sex)):
        if len(both):
            return f"{year} lacks deaths or exposures; both cover {runs(both)}"
        covered = f"the deaths cover {span(country.deaths.years)} and the exposures {span(country.exposures.years)}"
        return f"no year has both counts for {PEOPLE[sex]}; {covered}"
    rates = rates_in(country.deaths, country.exposures, sex, year, from_age)
    return rates if rates.can_be_fitted else f"in {year}, fewer than {FEWEST_AGES} ages from {from_age} have deaths"


def assess(country: Country, settings: CountsSettings) -> Topic:
    return _assess(country, settings.sex, year_of(country, settings), settings.from_age, settings.level)


@lru_cache(maxsize=128)
def _assess(country: Country, sex: str, year: int, from_age: int, level: float) -> Topic:
    topic, rates = Topic(country.prefix), _rates(country, sex, year, from_age)
    part = topic.part
    if isinstance(rates, str):
        topic.brief = f"No law is fitted: {rates}."
        for name in ("gompertz.level", "gompertz.slope", "kannisto.level", "kannisto.slope"):
            part.add(name, np.nan, "per year")
        return topic
    part.add("laws.year", year, "calendar year")
    part.add("laws.deaths", rates.deaths.sum(), "deaths")
    for law in DAMPING:
        fit = fit_law(rates, law)
        add_parameter(part, f"{law}.level", fit, level, "per year", laws.shown_level)
        add_parameter(part, f"{law}.slope", fit, level, "per year", laws.shown_slope)
        add_log_likelihood(part, f"{law}.log_likelihood", law.capitalize(), fit)
    beard, test = fit_law(rates, "beard"), slowing_test(rates)
    add_profiled(part, "beard.plateau", beard, parameter_target(beard, "damping", endpoint_from(0)), level, "per year")
    add_test(part, "slowing", test)
    if fit_law(rates, "kannisto").usable:
        topic.headline = f"Kannisto slope in {year}", topic[_HEADLINE]
    if laws.is_rising(rates):
        slows = Verdict(test.p).says("slows with age", "shows no slowing with age", "cannot be tested for slowing")
        topic.brief = f"In {year}, the rise of mortality after {from_age} {slows}."
    else:
        topic.brief = f"In {year}, the counts do not show mortality rising after {from_age} {AT_SIZE}."
    _describe(topic, rates)
    return topic


def _describe(topic: Topic, rates: Rates) -> None:
    part, lead = topic.part, topic["kannisto.log_likelihood"].estimate - topic["gompertz.log_likelihood"].estimate
    if np.isfinite(lead):
        better, worse = ("Kannisto", "Gompertz") if lead > 0 else ("Gompertz", "Kannisto")
        part.findings.append(f"{better}'s law fits better than {worse}'s, by {abs(lead):.1f} in log-likelihood.")
    if slowing_test(rates).rejects:
        part.findings.append(f"Beard's levels off at a death rate of {topic['beard.plateau'].phrase} a year.")
    if (beard := fit_law(rates, "beard")).usable:
        dispersion = part.add("laws.dispersion", rates.dispersion(beard)).estimate
        if dispersion > _ROUGH:
            rough = "The deaths scatter more than chance allows"
            part.warn(f"{rough}, so the laws' intervals should be {dispersion**0.5:.1f} times as wide.", _HEADLINE)
    if len(rates.missing):
        part.warn(f"The laws leave out the ages with a missing cell: {runs(rates.missing)}.", _HEADLINE)
    if rates.unexposed:
        part.warn(f"The laws leave out the deaths at ages without exposure: {number(rates.unexposed)}.")


def section(inputs: Inputs, settings: CountsSettings) -> Part:
    country, sex = shown_country(inputs, settings), settings.sex
    part, year = assess(country, settings).section(), year_of(country, settings)
    rates, who = _rates(country, sex, year, settings.from_age), f"{country.place}, {PEOPLE[sex]}"
    if isinstance(rates, str):
        part.findings.append(f"A law needs the deaths and the exposures of one year, but {rates}.")
        if country.exposures is None:
            part.findings.append("Download Exposures_1x1.txt from the Human Mortality Database, and open it too.")
        part.figures.append(rate_figures.deaths_by_age(country, sex, settings.from_age, who))
    else:
        part.figures += rate_figures.one_year(rates, f"{who}, {year}", settings.level)
        fits = {law.capitalize(): fit_law(rates, law) for law in DAMPING}
        frame = comparison_frame(fits, {"Beard": ("Gompertz", slowing_test(rates))})
        caption = "n is the number of deaths. The LRT is divided by the dispersion."
        part.tables.append(Table("laws", f"The laws in {year}", frame, caption))
        part.tables.append(rate_figures.rates_table(rates, year))
    if country.exposures is not None:
        if len(alone := np.setdiff1d(country.years, years_with_both(country, sex))):
            part.warn(f"No law is fitted for {runs(alone)}, where the deaths or the exposures are missing.")
        rate_figures.add_every_year(part, country, country.exposures, settings, year)
    return part
