"""The laws of one year and of every year, in words, figures and tables."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.death_rates import (
    AGE_AXIS,
    LAW_COLOURS,
    RATE_AXIS,
    RESIDUAL_AXIS,
    chance_band,
    observed_rates,
    runs,
    span,
)
from lifespanlab.engine.analyses.common.fits import (
    add_log_likelihood,
    add_parameter,
    add_profiled,
    add_test,
    comparison_frame,
)
from lifespanlab.engine.analyses.common.verdicts import AT_SIZE, Verdict
from lifespanlab.engine.analyses.counts.countries import PEOPLE, Country, Topic, shown_country
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.datasets.counts import CountTable
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.figures import Bars, Colour, Figure, Layer, Line, Points, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import number, percent
from lifespanlab.engine.inference.batch import Fits
from lifespanlab.engine.inference.profile import endpoint_from, parameter_target
from lifespanlab.engine.models.death_counts.death_rates import (
    DeathRates,
    death_rate,
    fit_every_year,
    rates_in,
    unbounded_at_limit,
)
from lifespanlab.engine.models.death_counts.tables import cells, has_single_old_ages, period_ends
from lifespanlab.engine.models.laws.poisson import FEWEST_AGES, deviance_residuals

_SLOPE = "kannisto.slope"
# Chance alone rarely doubles the Poisson variance over some twenty ages.
_ROUGH = 2.0
_CENTENARIAN = 100


def years_with_both(country: Country) -> Array:
    """Every year of the files, chosen or not, with a number in both."""
    if country.exposures is None:
        return np.empty(0, dtype=int)
    years, ages, sex = country.deaths.years.astype(int), country.deaths.ages, country.sex
    both = cells(country.deaths, sex, years[:, None], ages) + cells(country.exposures, sex, years[:, None], ages)
    return years[np.isfinite(both).any(axis=1)]


def year_of(country: Country, settings: CountsSettings) -> int:
    """A period is named by its first year."""
    if settings.year is not None:
        starts = country.deaths.years
        within = starts[(starts <= settings.year) & (settings.year <= period_ends(country.deaths, starts))]
        return int(within[0]) if len(within) else settings.year
    chosen = np.intersect1d(country.years, years_with_both(country))
    return int(chosen[-1] if len(chosen) else country.years[-1])


@derived(of="country", keep=4)
def _rates(country: Country, year: int, from_age: int) -> DeathRates | str:
    """The rates, or the reason why no law can be fitted."""
    if not has_single_old_ages(country.deaths):
        return f"the deaths {country.layout}"
    if country.exposures is None:
        return "the exposures are not open"
    if year not in (both := years_with_both(country)):
        if len(both):
            return f"{year} lacks deaths or exposures; both cover {runs(both)}"
        covered = f"the deaths cover {span(country.deaths.years)} and the exposures {span(country.exposures.years)}"
        return f"no year has both counts for {PEOPLE[country.sex]}; {covered}"
    rates = rates_in(country.deaths, country.exposures, country.sex, year, from_age)
    return rates if rates.can_be_fitted else f"in {year}, fewer than {FEWEST_AGES} ages from {from_age} have deaths"


def assess(country: Country, settings: CountsSettings) -> Topic:
    return _assess(country, year_of(country, settings), settings.from_age, settings.level)


@derived(of="country", keep=4)
def _assess(country: Country, year: int, from_age: int, level: float) -> Topic:
    topic, rates = Topic(country.prefix), _rates(country, year, from_age)
    part = topic.part
    if isinstance(rates, str):
        topic.brief = f"No law is fitted: {rates}."
        for name in ("gompertz.level", "gompertz.slope", "kannisto.level", "kannisto.slope"):
            part.add(name, np.nan, "per year")
        return topic
    part.add("laws.year", year, "calendar year")
    part.add("laws.deaths", rates.deaths.sum(), "deaths")
    for law, fit in rates.fits.items():
        add_parameter(
            part, f"{law}.level", fit, level, "per year", lambda log: np.exp(unbounded_at_limit("level", log))
        )
        add_parameter(part, f"{law}.slope", fit, level, "per year", partial(unbounded_at_limit, "slope"))
        add_log_likelihood(part, f"{law}.log_likelihood", law.capitalize(), fit)
    beard, test = rates.fits["beard"], rates.slowing_test
    add_profiled(part, "beard.plateau", beard, parameter_target(beard, "damping", endpoint_from(0)), level, "per year")
    add_test(part, "slowing", test)
    whom, first = country.whom(np.array([year])), rates.ages[0]
    if rates.is_rising:
        slows = Verdict(test.p).says("slows with age", "shows no slowing with age", "cannot be tested for slowing")
        topic.brief = f"Among {whom}, the rise of mortality after {first} {slows}."
    else:
        topic.brief = f"Among {whom}, the counts do not show mortality rising after {first} {AT_SIZE}."
    part.methods.append(
        f"The laws of Gompertz, Kannisto and Beard [@gompertz1825; @thatcher1998; @beard1959] were fitted by Poisson "
        f"likelihood to the {rates.deaths.sum():,.0f} deaths at ages {first} to {rates.ages[-1]}"
        f"{country.when(np.array([year]))}, with {percent(level)} profile-likelihood intervals. Beard's was tested "
        "against Gompertz's by the likelihood ratio, divided by the dispersion [@self1987]."
    )
    _describe(topic, rates)
    return topic


def _describe(topic: Topic, rates: DeathRates) -> None:
    part, lead = topic.part, topic["kannisto.log_likelihood"].estimate - topic["gompertz.log_likelihood"].estimate
    if np.isfinite(lead):
        better, worse = ("Kannisto", "Gompertz") if lead > 0 else ("Gompertz", "Kannisto")
        part.findings.append(f"{better}'s law fits better than {worse}'s, by {abs(lead):.1f} in log-likelihood.")
    if rates.slowing_test.rejects:
        part.findings.append(f"Beard's law levels off at a death rate of {topic['beard.plateau'].phrase} a year.")
    if (beard := rates.fits["beard"]).usable:
        dispersion = part.add("laws.dispersion", rates.dispersion(beard)).estimate
        if dispersion > _ROUGH:
            rough = "The deaths scatter more than chance allows"
            part.warn(f"{rough}, so the laws' intervals should be {dispersion**0.5:.1f} times as wide.", _SLOPE)
    if len(rates.missing):
        part.warn(f"The laws leave out the ages with a missing cell: {runs(rates.missing)}.", _SLOPE)
    if rates.unexposed:
        part.warn(f"The laws leave out the deaths at ages without exposure: {number(rates.unexposed)}.")


def section(inputs: Inputs, settings: CountsSettings) -> Part:
    country = shown_country(inputs, settings)
    part, year = assess(country, settings).section(), year_of(country, settings)
    rates = _rates(country, year, settings.from_age)
    if isinstance(rates, str):
        part.findings.append(f"A law needs the deaths and the exposures at single ages, but {rates}.")
        if country.exposures is None and has_single_old_ages(country.deaths):
            part.findings.append("Download Exposures_1x1.txt from the Human Mortality Database, and open it too.")
        part.figures.append(deaths_by_age(country, settings.from_age))
    else:
        subject = country.subject(np.array([year]))
        part.figures += _one_year(rates, subject, settings.level)
        fits = {law.capitalize(): fit for law, fit in rates.fits.items()}
        frame = comparison_frame(fits, {"Beard": ("Gompertz", rates.slowing_test)})
        caption = "n is the number of deaths. The likelihood-ratio statistic is divided by the dispersion."
        part.tables += [Table("laws", "The three laws compared", frame, caption, subject), _rates_table(rates, subject)]
    if country.exposures is not None and has_single_old_ages(country.deaths):
        if len(alone := np.setdiff1d(country.years, years_with_both(country))):
            part.warn(f"No law is fitted for {runs(alone)}, where the deaths or the exposures are missing.")
        _add_every_year(part, country, country.exposures, settings, year)
    return part


def _one_year(rates: DeathRates, subject: str, level: float) -> list[Figure]:
    fits = {law: fit for law, fit in rates.fits.items() if fit.usable}
    observed = observed_rates(rates.ages, rates.deaths, rates.exposures, level, shift=0.5)
    curves: list[Layer] = [observed]
    errors: list[Layer] = [chance_band(rates.middles, level)]
    ages = np.linspace(rates.ages[0], rates.ages[-1] + 1, 80)
    for law, fit in fits.items():
        style = law.capitalize(), LAW_COLOURS[law], law == "beard"
        curves.append(Line(ages, death_rate(fit.theta, ages), *style))
        errors.append(Line(rates.middles, deviance_residuals(rates.deaths, rates.expected(fit)), *style, width=1.4))
    drawn = np.concatenate([observed.estimate, *(death_rate(fit.theta, ages) for fit in fits.values())])
    view = 0.7 * drawn.min(), 1.6 * drawn.max()
    caption = "Each rate is deaths over exposure, unsmoothed. Ages without deaths are fitted but not drawn."
    misfit = "Above zero, more people died than the law expects. A run on one side shows where it goes wrong."
    figures = [
        Figure(
            "death_rates", "Death rates and three laws", AGE_AXIS, RATE_AXIS, curves, caption, y_range=view, log_y=True
        ),
        Figure("law_residuals", "Where each law misses", AGE_AXIS, RESIDUAL_AXIS, errors, misfit),
    ]
    return [replace(figure, subject=subject) for figure in figures]


def _rates_table(rates: DeathRates, subject: str) -> Table:
    columns = {"Age": rates.ages, "Deaths": rates.deaths, "Exposure": rates.exposures}
    columns["Rate"] = rates.deaths / rates.exposures
    for law, fit in rates.fits.items():
        columns[law.capitalize()] = np.where(fit.usable, death_rate(fit.theta, rates.middles), np.nan)
    caption = "The last three columns are the rates of each law, per year."
    return Table("rates", "Observed and fitted death rates", pd.DataFrame(columns), caption, subject, folded=True)


def deaths_by_age(country: Country, from_age: int) -> Figure:
    """What any table of deaths can show."""
    shown = country.deaths.ages >= min(from_age, country.open_age)
    ages, widths = country.deaths.ages[shown], np.nan_to_num(country.deaths.age_widths[shown], posinf=1)
    deaths = np.nansum(cells(country.deaths, country.sex, country.years[:, None], ages), axis=0)
    bars = Bars(np.append(ages, ages[-1] + widths[-1]), deaths / widths, colour=Colour.BLUE)
    caption = "The last bar is the open group." if np.isinf(country.deaths.end_age) else ""
    return Figure("deaths_by_age", "Deaths by age", AGE_AXIS, "Deaths in each year of age", [bars], caption)


@derived(of="country", keep=2)
def _every_year(country: Country, exposures: CountTable, from_age: int) -> tuple[Array, Fits, Fits]:
    return fit_every_year(country.deaths, exposures, country.sex, country.years, from_age)


def _add_every_year(part: Part, country: Country, exposures: CountTable, settings: CountsSettings, year: int) -> None:
    years, gompertz, kannisto = _every_year(country, exposures, settings.from_age)
    usable = gompertz.converged & kannisto.converged & ~gompertz.on_bound & ~kannisto.on_bound
    if not usable.all():
        part.warn(f"The laws have no regular maximum in {runs(years[~usable])}, so those years are left out.")
    if usable.sum() < 2:
        return
    years, lead = years[usable], (kannisto.log_likelihood - gompertz.log_likelihood)[usable]
    tables = "cohorts" if country.deaths.cohort else "years" if country.deaths.has_single_years else "periods"
    part.findings.append(f"Kannisto's law beats Gompertz's in {np.sum(lead > 0)} of {len(years)} {tables}.")
    frame = pd.DataFrame({"Year": years})
    rate_lines: list[Layer] = []
    for law, fits in (("gompertz", gompertz), ("kannisto", kannisto)):
        theta, title = fits.theta[usable], law.capitalize()
        frame[f"{title} level"], frame[f"{title} slope"] = np.exp(theta[:, 0]), theta[:, 1]
        at_100 = death_rate(theta, np.array([_CENTENARIAN]))[:, 0]
        rate_lines.append(Line(years, at_100, title, LAW_COLOURS[law], width=1.4))
    frame["Kannisto's lead"] = lead
    marker = [Rule(year, "Year shown", setting="year")] if years[0] <= year <= years[-1] else []
    notes = [f"{each}: {gain:+.1f}" for each, gain in zip(years, lead, strict=True)]
    leads: list[Layer] = [Rule(0, vertical=False), Points(years, lead, "", Colour.BLUE, notes, 4), *marker]
    title, across = f"Fitted death rate at {_CENTENARIAN}", country.year_axis
    caption = f"Each of the {tables} is fitted on its own."
    part.figures.append(Figure("rate_at_100", title, across, RATE_AXIS, [*rate_lines, *marker], caption))
    axis, caption = "Gain in log-likelihood", "Above zero, Kannisto's law fits better. Both have two parameters."
    part.figures.append(Figure("kannisto_lead", "Kannisto's lead over Gompertz", across, axis, leads, caption))
    caption = "The level is the law's exponential term at age 80, and the slope is its rise with each year of age."
    part.tables.append(Table("laws_by_year", "The laws of every year", frame, caption, folded=True))
