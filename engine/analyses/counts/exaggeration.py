"""The share of centenarians who die at 105 or over, which overstated ages inflate."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.verdicts import AT_SIZE
from lifespanlab.engine.analyses.counts.countries import (
    PEOPLE,
    Country,
    Topic,
    decade_name,
    pooled_share,
    shown_country,
    span,
    trusted_country,
)
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.models.death_counts.exaggeration import (
    SUSPECT_EXCESS,
    SUSPECT_MULTIPLE,
    RelativeShare,
    above_later,
    above_trusted,
    mantel_haenszel,
    oldest_shares,
)
from lifespanlab.engine.models.death_counts.shares import FEWEST_PEOPLE, Shares, wilson

RATIO, RELATIVE = "ratio_105_100", "ratio_105_100.relative"
RATIO_AXIS = "Deaths at 105+ over deaths at 100+"


def chosen_shares(country: Country, sex: str) -> Shares:
    return oldest_shares(country.deaths, sex).within(country.years)


def relative_share(country: Country, trusted: Country, sex: str) -> RelativeShare:
    return mantel_haenszel(chosen_shares(country, sex), oldest_shares(trusted.deaths, sex))


def suspect_beside_trusted(country: Country, trusted: Country, sex: str) -> list[int]:
    return above_trusted(chosen_shares(country, sex), oldest_shares(trusted.deaths, sex))


def _suspect_beside_later(country: Country, sex: str) -> list[int] | None:
    return above_later(chosen_shares(country, sex), oldest_shares(country.deaths, sex))


def in_decades(firsts: list[int]) -> str:
    """'in the 1930s and 1950s to 1970s'."""
    runs = np.split(firsts, np.flatnonzero(np.diff(firsts) > 10) + 1)
    return "in the " + listed([f"{run[0]}s" + (f" to {run[-1]}s" if len(run) > 1 else "") for run in runs])


def assess(country: Country, trusted: Country, settings: CountsSettings) -> Topic:
    topic, shares = Topic(country.prefix), chosen_shares(country, settings.sex)
    part = topic.part
    ratio = part.keep(pooled_share(RATIO, shares, settings.level))
    if np.isnan(ratio.estimate):
        cause = "no centenarian died" if len(shares.years) else "the deaths at 105 and over are not given"
        topic.brief = f"Ages cannot be checked for exaggeration: {cause}."
        return topic
    topic.headline = "Centenarians dying at 105+", ratio
    counted = f"{shares.some.sum():,.0f} of the {shares.of.sum():,.0f} centenarians' deaths"
    part.findings.append(f"In {span(shares.years)}, {counted} were at 105 or over.")
    beside_trusted = [] if country is trusted else _against_trusted(topic, country, trusted, settings)
    suspects = sorted({*beside_trusted, *_against_later(topic, country, settings.sex)})
    part.add(f"{RATIO}.suspect_decades", len(suspects), "decades")
    overall = country is not trusted and relative_share(country, trusted, settings.sex).is_suspect
    when = in_decades(suspects) if suspects else "over these years as a whole" if overall else ""
    share = ratio.text if ratio.estimate else "none"
    topic.brief = f"Of centenarians, {share} died at 105 or over{f'; ages look exaggerated {when}' if when else ''}."
    if when:
        part.warn(f"Ages look exaggerated {when}, which raises the highest age and lowers mortality.", RATIO)
    return topic


def _against_trusted(topic: Topic, country: Country, trusted: Country, settings: CountsSettings) -> list[int]:
    part, sex = topic.part, settings.sex
    found = relative_share(country, trusted, sex)
    ratio, factor = found.ratio, np.exp(critical_root(settings.level) * found.log_error)
    method = "Mantel-Haenszel" if np.isfinite(ratio) else ""
    relative = part.keep(Quantity(RELATIVE, ratio, ratio * found.log_error, ratio / factor, ratio * factor, "", method))
    opening = f"Year for year, the ratio is {relative.phrase} times that of {trusted.place}"
    if np.isnan(relative.estimate):
        part.findings.append(f"The years shared with {trusted.place} have too few deaths to give a multiple.")
    elif found.exceeds(1):
        cause = "and too high for the usual differences in" if found.is_suspect else "perhaps just from lower"
        part.findings.append(f"{opening}: higher {AT_SIZE}, {cause} mortality.")
    else:
        part.findings.append(f"{opening}: not higher {AT_SIZE}.")
    if suspects := suspect_beside_trusted(country, trusted, sex):
        part.findings.append(f"It is at least {SUSPECT_MULTIPLE:g} times as high {in_decades(suspects)}.")
    return suspects


def _against_later(topic: Topic, country: Country, sex: str) -> list[int]:
    suspects, findings = _suspect_beside_later(country, sex), topic.part.findings
    excess = f"exceeds that of later years by over {SUSPECT_EXCESS - 1:.0%}"
    if suspects:
        findings.append(f"It {excess} {in_decades(suspects)} ({AT_SIZE}), though falling mortality should raise it.")
    elif suspects is not None:
        findings.append(f"No decade's ratio {excess} {AT_SIZE}, which does not prove the ages right.")
    return suspects or []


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
        standard = oldest_shares(trusted.deaths, sex).within(country.years).by_decade(FEWEST_PEOPLE)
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
    signs = {"Above later years": _suspect_beside_later(country, sex) or []}
    if trusted is not country:
        signs[f"Above {trusted.place}"] = suspect_beside_trusted(country, trusted, sex)
    columns |= {sign: np.where(np.isin(decades.years // 10 * 10, firsts), "yes", "") for sign, firsts in signs.items()}
    part.tables.append(Table("ratios", "The ratio by decade", pd.DataFrame(columns)))
    return part
