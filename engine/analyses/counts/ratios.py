"""The ratio of deaths at 105 and over to those at 100 and over, decade by decade."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.counts import exaggeration
from lifespanlab.engine.analyses.counts.countries import PEOPLE, shown_country, trusted_country
from lifespanlab.engine.analyses.counts.exaggeration import chosen_shares, oldest_shares
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.analyses.counts.shares import FEWEST_PEOPLE, Shares, decade_name, wilson
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table

RATIO_AXIS = "Deaths at 105+ over deaths at 100+"


def _whiskers(decades: Shares, label: str, colour: Colour, shift: float, level: float) -> Whiskers:
    rows = zip(decades.years, decades.some, decades.of, strict=True)
    notes = [f"{label}, {decade_name(year)}: {some:,.0f} of {of:,.0f}" for year, some, of in rows]
    return Whiskers(decades.years + shift, *wilson(decades.some, decades.of, level), label, colour, notes=notes)


def section(inputs: Inputs, settings: CountsSettings) -> Part:
    country, trusted, sex = shown_country(inputs, settings), trusted_country(inputs, settings), settings.sex
    part, shares = exaggeration.assess(country, trusted, settings).section(), chosen_shares(country, sex)
    if not country.prefix:
        part.findings.append("Open a second country's deaths, with ages that you trust, to compare like years.")
    if len((decades := shares.by_decade(FEWEST_PEOPLE)).years):
        layers: list[Layer] = []
        standard = oldest_shares(trusted, sex)
        standard = standard.subset(np.isin(standard.years, country.years)).by_decade(FEWEST_PEOPLE)
        if trusted is not country and len(standard.years):
            layers.append(_whiskers(standard, trusted.place, Colour.GREY, np.ptp(country.years) / 150, settings.level))
        layers.append(Line(*decades.course(), width=1.2))
        layers.append(_whiskers(decades, country.place, Colour.BLUE, 0, settings.level))
        title = f"Centenarians who died at 105 or over: {PEOPLE[sex]}"
        caption = (
            f"Decades with more than {FEWEST_PEOPLE} deaths at 100 or over, the open group included. Lower mortality "
            "raises the ratio too, so compare like periods."
        )
        view = country.years[0] - 1, country.years[-1] + 1
        part.figures.append(Figure("ratio_by_decade", title, "Year", RATIO_AXIS, layers, caption, x_range=view))
    decades = shares.by_decade()
    names = np.array([decade_name(year) for year in decades.years])
    columns = {"Decade": names, "Deaths at 100+": decades.of, "Deaths at 105+": decades.some}
    columns |= zip(("Ratio", "Lower", "Upper"), wilson(decades.some, decades.of, settings.level), strict=True)
    signs = {"Above later years": exaggeration.above_later(country, sex) or []}
    if trusted is not country:
        signs[f"Above {trusted.place}"] = exaggeration.above_trusted(country, trusted, sex)
    columns |= {sign: np.where(np.isin(decades.years // 10 * 10, firsts), "yes", "") for sign, firsts in signs.items()}
    part.tables.append(Table("ratios", "The ratio by decade", pd.DataFrame(columns)))
    return part
