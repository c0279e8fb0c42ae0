"""The share of centenarians who die at 105 or over, which overstated ages inflate."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import special

from lifespanlab.engine.analyses.counts.countries import (
    PEOPLE,
    Country,
    deaths_from,
    shown_country,
    span,
    trusted_country,
)
from lifespanlab.engine.analyses.counts.extinct import FEWEST_PEOPLE
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.analyses.counts.shares import Shares, decade_name, relative_share, wilson
from lifespanlab.engine.analyses.counts.topic import Topic
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.inference.verdicts import AT_SIZE, Verdict

RATIO, RELATIVE = "ratio_105_100", "ratio_105_100.relative"
RATIO_AXIS = "Deaths at 105+ over deaths at 100+"
# Doubling the ratio honestly takes death rates about a quarter lower at every age from 100 to 105.
SUSPECT_MULTIPLE = 2.0
# Mortality has fallen, which raises the ratio, so a smaller excess over later years is already a sign.
_SUSPECT_EXCESS = 1.25
# A few small birth cohorts, as after a war, can move the ratio of a shorter period.
_FEWEST_LATER_YEARS = 20


@lru_cache(maxsize=256)
def oldest_shares(country: Country, sex: str) -> Shares:
    """For every year of the file, chosen or not."""
    years = country.deaths.years.astype(int)
    return Shares.known(years, deaths_from(country, sex, 105, years), deaths_from(country, sex, 100, years))


def chosen_shares(country: Country, sex: str) -> Shares:
    shares = oldest_shares(country, sex)
    return shares.subset(np.isin(shares.years, country.years))


def suspect_decades(country: Country, sex: str) -> list[str] | None:
    """The decades whose ratio is well above that of all later years in the file. None if none can be tested."""
    everything, chosen = oldest_shares(country, sex), chosen_shares(country, sex)
    tested = {}
    for decade in np.unique(chosen.years // 10):
        own, later = chosen.subset(chosen.years // 10 == decade), everything.subset(everything.years // 10 > decade)
        if len(later.years) >= _FEWEST_LATER_YEARS and min(own.of.sum(), later.of.sum()) >= FEWEST_PEOPLE:
            tested[decade_name(10 * decade)] = own.excess_over(later, _SUSPECT_EXCESS)
    # Bonferroni's correction, since every decade gets its chance to look suspect.
    return [name for name, p in tested.items() if Verdict(p * len(tested)).rejects] if tested else None


def is_suspect(relative: Quantity) -> bool:
    """Against the trusted country: a large multiple, and one that chance does not explain."""
    if not relative.estimate >= SUSPECT_MULTIPLE:
        return False
    log_error = relative.std_error / relative.estimate
    return Verdict(special.ndtr(-np.log(relative.estimate) / log_error)).rejects


def assess(country: Country, trusted: Country, settings: CountsSettings) -> Topic:
    topic, shares = Topic(country.prefix), chosen_shares(country, settings.sex)
    part = topic.part
    ratio = part.keep(shares.pooled(RATIO, settings.level))
    if np.isnan(ratio.estimate):
        cause = "no centenarian died" if len(shares.years) else "the deaths at 105 and over are not given"
        topic.brief = f"Ages cannot be checked for exaggeration: {cause}."
        return topic
    topic.headline = "Centenarians dying at 105+", ratio
    part.findings.append(
        f"In {span(shares.years)}, {shares.some.sum():,.0f} of the {shares.of.sum():,.0f} centenarians' deaths were at "
        "105 or over."
    )
    signs = [*_against_trusted(topic, country, trusted, settings), *_against_later(topic, country, settings.sex)]
    topic.brief = f"{ratio.text} of centenarians died at 105 or over".capitalize()
    topic.brief += f"; ages look exaggerated {' and '.join(signs)}." if signs else "."
    if signs:
        part.warn("Exaggerated ages raise the highest age and lower mortality: every result here is affected.", RATIO)
    return topic


def _against_trusted(topic: Topic, country: Country, trusted: Country, settings: CountsSettings) -> list[str]:
    part, sex = topic.part, settings.sex
    if country is trusted:
        return []
    relative = part.keep(
        relative_share(RELATIVE, chosen_shares(country, sex), oldest_shares(trusted, sex), settings.level)
    )
    if np.isnan(relative.estimate):
        part.findings.append(f"It cannot be set against {trusted.place}: the shared years lack deaths at 105 or over.")
        return []
    opening = f"Year for year, the ratio is {relative.phrase} times that of {trusted.place}"
    if is_suspect(relative):
        part.findings.append(f"{opening}: higher {AT_SIZE}, and by more than lower mortality is likely to explain.")
        return [f"beside those of {trusted.place}"]
    part.findings.append(f"{opening}, which chance or a difference in mortality could explain.")
    return []


def _against_later(topic: Topic, country: Country, sex: str) -> list[str]:
    suspects, findings = suspect_decades(country, sex), topic.part.findings
    if suspects is None:
        return []
    topic.part.add(f"{RATIO}.suspect_decades", len(suspects), "decades")
    excess = f"exceeds that of later years by over {_SUSPECT_EXCESS - 1:.0%} {AT_SIZE}"
    if not suspects:
        findings.append(f"No decade's ratio {excess}; that does not prove the ages right.")
        return []
    findings.append(f"In the {listed(suspects, 9)} the ratio {excess}, though falling mortality should have raised it.")
    return [
        f"in the {listed(suspects, 3)}" if len(suspects) <= 3 else f"in {len(suspects)} decades to the {suspects[-1]}"
    ]


def _whiskers(decades: Shares, label: str, colour: Colour, shift: float, level: float) -> Whiskers:
    rows = zip(decades.years, decades.some, decades.of, strict=True)
    notes = [f"{label}, {decade_name(year)}: {some:,.0f} of {of:,.0f}" for year, some, of in rows]
    return Whiskers(decades.years + shift, *wilson(decades.some, decades.of, level), label, colour, notes=notes)


def section(inputs: Inputs, settings: CountsSettings) -> Part:
    country, trusted, sex = shown_country(inputs, settings), trusted_country(inputs, settings), settings.sex
    part, shares = assess(country, trusted, settings).section(), chosen_shares(country, sex)
    if not country.prefix:
        part.findings.append("Open a second country's deaths, with ages that you trust, to compare like years.")
    if len((decades := shares.by_decade(FEWEST_PEOPLE)).years):
        layers: list[Layer] = []
        standard = oldest_shares(trusted, sex)
        standard = standard.subset(np.isin(standard.years, country.years)).by_decade(FEWEST_PEOPLE)
        if trusted is not country and len(standard.years):
            layers.append(_whiskers(standard, trusted.place, Colour.GREY, np.ptp(country.years) / 150, settings.level))
        layers.append(Line(decades.years, decades.some / decades.of, width=1.2))
        layers.append(_whiskers(decades, country.place, Colour.BLUE, 0, settings.level))
        title = f"Centenarians who died at 105 or over: {PEOPLE[sex]}"
        caption = (
            f"Decades with more than {FEWEST_PEOPLE} deaths at 100 or over, the open group included. Lower mortality "
            "raises the ratio too, so compare like periods."
        )
        view = country.years[0] - 1, country.years[-1] + 1
        part.figures.append(Figure("ratio_by_decade", title, "Year", RATIO_AXIS, layers, caption, x_range=view))
    decades, suspects = shares.by_decade(), suspect_decades(country, sex) or []
    names = [decade_name(year) for year in decades.years]
    columns = {"Decade": names, "Deaths at 100+": decades.of, "Deaths at 105+": decades.some}
    columns |= zip(("Ratio", "Lower", "Upper"), wilson(decades.some, decades.of, settings.level), strict=True)
    columns["Above later years"] = ["yes" if name in suspects else "" for name in names]
    part.tables.append(Table("ratios", "The ratio by decade", pd.DataFrame(columns)))
    return part
