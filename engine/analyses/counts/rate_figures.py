"""The figures and tables of the mortality laws."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.counts.countries import PEOPLE, Country, cells, runs, span
from lifespanlab.engine.analyses.counts.laws import DAMPING, Rates, death_rate, fit_every_year, fit_law
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.datasets.counts import CountTable
from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import tails
from lifespanlab.engine.framework.figures import Band, Bars, Colour, Figure, Layer, Line, Points, Rule, Whiskers
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import number, percent
from lifespanlab.engine.inference.profile import critical_root

_COLOURS = {"gompertz": Colour.ORANGE, "kannisto": Colour.BLUE, "beard": Colour.GREEN}
_AGE_AXIS, _RATE_AXIS = "Age (years)", "Death rate (per year)"
_CENTENARIAN = 100


def one_year(rates: Rates, who: str, level: float) -> list[Figure]:
    fits = {law: fit for law in DAMPING if (fit := fit_law(rates, law)).usable}
    seen = rates.deaths > 0
    deaths, exposures = rates.deaths[seen], rates.exposures[seen]
    # Garwood's exact interval for a Poisson count.
    lower, upper = (special.gammaincinv(deaths + more, tail) / exposures for more, tail in enumerate(tails(level)))
    rows = zip(rates.ages[seen], deaths, exposures, strict=True)
    notes = [f"Age {age}: {number(died)} deaths in {number(lived)} years lived" for age, died, lived in rows]
    observed = deaths / exposures
    curves: list[Layer] = [Whiskers(rates.middles[seen], observed, lower, upper, "Observed", Colour.GREY, notes=notes)]
    reach = np.full(2, critical_root(level))
    errors: list[Layer] = [Band(rates.middles[[0, -1]], -reach, reach, f"{percent(level)} by chance", Colour.GREY)]
    ages = np.linspace(rates.ages[0], rates.ages[-1] + 1, 80)
    for law, fit in fits.items():
        style = law.capitalize(), _COLOURS[law], law == "beard"
        curves.append(Line(ages, death_rate(fit.theta, ages), *style))
        errors.append(Line(rates.middles, rates.residuals(fit), *style, width=1.4))
    drawn = np.concatenate([observed, *(death_rate(fit.theta, ages) for fit in fits.values())])
    view = 0.7 * drawn.min(), 1.6 * drawn.max()
    caption = (
        "Deaths over exposure, unsmoothed. Ages without deaths are fitted but not drawn; the open group is neither."
    )
    misfit = "Above zero, more people died than the law expects. A run on one side shows where it goes wrong."
    return [
        Figure("death_rates", f"Death rates: {who}", _AGE_AXIS, _RATE_AXIS, curves, caption, y_range=view, log_y=True),
        Figure("law_residuals", "Where each law misses", _AGE_AXIS, "Deviance residual", errors, misfit),
    ]


def rates_table(rates: Rates, year: int) -> Table:
    columns = {"Age": rates.ages, "Deaths": rates.deaths, "Exposure": rates.exposures}
    columns["Rate"] = rates.deaths / rates.exposures
    for law in DAMPING:
        fit = fit_law(rates, law)
        columns[law.capitalize()] = np.where(fit.usable, death_rate(fit.theta, rates.middles), np.nan)
    return Table("rates", f"Death rates in {year}", pd.DataFrame(columns))


def deaths_by_age(country: Country, sex: str, from_age: int, who: str) -> Figure:
    """What can be shown without exposures."""
    ages = np.arange(min(from_age, country.open_age), country.open_age + 1)
    deaths = np.nansum(cells(country.deaths, sex, country.years[:, None], ages), axis=0)
    bars = Bars(np.append(ages, ages[-1] + 1), deaths, colour=Colour.BLUE)
    title, caption = f"Deaths by age: {who}, {span(country.years)}", "The last bar is the open group."
    return Figure("deaths_by_age", title, _AGE_AXIS, "Deaths", [bars], caption)


def add_every_year(part: Part, country: Country, exposures: CountTable, settings: CountsSettings, year: int) -> None:
    years, gompertz, kannisto = fit_every_year(country, exposures, settings.sex, settings.from_age)
    usable = gompertz.converged & kannisto.converged & ~gompertz.on_bound & ~kannisto.on_bound
    if not usable.all():
        part.warn(f"The laws have no regular maximum in {runs(years[~usable])}, so those years are left out.")
    if usable.sum() < 2:
        return
    years, lead = years[usable], (kannisto.log_likelihood - gompertz.log_likelihood)[usable]
    part.findings.append(f"Kannisto's law beats Gompertz's in {np.sum(lead > 0)} of {len(years)} years.")
    frame = pd.DataFrame({"Year": years})
    rate_lines: list[Layer] = []
    for law, fits in (("gompertz", gompertz), ("kannisto", kannisto)):
        theta, title = fits.theta[usable], law.capitalize()
        frame[f"{title} level"], frame[f"{title} slope"] = np.exp(theta[:, 0]), theta[:, 1]
        at_100 = death_rate(theta, np.array([_CENTENARIAN]))[:, 0]
        rate_lines.append(Line(years, at_100, title, _COLOURS[law], width=1.4))
    frame["Kannisto's lead"] = lead
    marker = [Rule(year, "Year shown", setting="year")] if years[0] <= year <= years[-1] else []
    notes = [f"{each}: {gain:+.1f}" for each, gain in zip(years, lead, strict=True)]
    leads: list[Layer] = [Rule(0, vertical=False), Points(years, lead, "", Colour.BLUE, notes, 4), *marker]
    title = f"Fitted death rate at {_CENTENARIAN}: {country.place}, {PEOPLE[settings.sex]}"
    caption = "Each year is fitted on its own."
    part.figures.append(Figure("rate_at_100", title, "Year", _RATE_AXIS, [*rate_lines, *marker], caption))
    axis, caption = "Gain in log-likelihood", "Above zero Kannisto's law fits better. Both have two parameters."
    part.figures.append(Figure("kannisto_lead", "Kannisto's lead over Gompertz", "Year", axis, leads, caption))
    part.tables.append(Table("laws_by_year", "The laws of every year", frame))
