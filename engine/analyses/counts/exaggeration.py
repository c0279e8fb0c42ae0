"""The share of centenarians who die at 105 or over, which overstated ages inflate."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.death_rates import the
from lifespanlab.engine.analyses.common.verdicts import AT_SIZE
from lifespanlab.engine.analyses.counts.countries import (
    Country,
    Topic,
    decade_name,
    pooled_share,
    shown_country,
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
from lifespanlab.engine.models.death_counts.tables import period_ends

RATIO, RELATIVE = "ratio_105_100", "ratio_105_100.relative"
RATIO_AXIS = "Share dying at 105 or over"
DOUBT = "Some ages look exaggerated."


def chosen_shares(country: Country) -> Shares:
    return oldest_shares(country.deaths, country.sex).within(country.years)


def _standard_for(country: Country, trusted: Country) -> Shares:
    """The trusted country's shares in the periods that are the same in both, which cohorts and years never are."""
    own, other = country.deaths, trusted.deaths
    same = np.isin(other.years, own.years) & (period_ends(own, other.years) == other.last_years)
    return oldest_shares(other, country.sex).within(other.years[same & (own.cohort == other.cohort)])


def relative_share(country: Country, trusted: Country) -> RelativeShare:
    return mantel_haenszel(chosen_shares(country), _standard_for(country, trusted))


def suspect_beside_trusted(country: Country, trusted: Country) -> list[int]:
    return above_trusted(chosen_shares(country), _standard_for(country, trusted))


def _suspect_beside_later(country: Country) -> list[int] | None:
    return above_later(chosen_shares(country), oldest_shares(country.deaths, country.sex))


def in_decades(firsts: list[int]) -> str:
    """'in the 1930s and 1950s to 1970s'."""
    runs = np.split(firsts, np.flatnonzero(np.diff(firsts) > 10) + 1)
    return "in the " + listed([f"{run[0]}s" + (f" to {run[-1]}s" if len(run) > 1 else "") for run in runs])


def assess(country: Country, trusted: Country, settings: CountsSettings) -> Topic:
    topic, shares = Topic(country.prefix), chosen_shares(country)
    part = topic.part
    ratio = part.keep(pooled_share(RATIO, shares, settings.level))
    if np.isnan(ratio.estimate):
        cause = "no centenarian died" if len(shares.years) else "the deaths at 105 and over are not given"
        topic.brief = f"Ages cannot be checked for exaggeration: {cause}."
        part.findings.append(topic.brief)
        return topic
    topic.headline = f"Centenarians who died at 105 or over{country.when(shares.years)}", ratio
    counted = f"{shares.some.sum():,.0f} of the {shares.of.sum():,.0f} centenarians' deaths"
    part.findings.append(f"{counted}{country.when(shares.years)} were at 105 or over.")
    beside_trusted = [] if country is trusted else _against_trusted(topic, country, trusted, settings)
    suspects = sorted({*beside_trusted, *_against_later(topic, country)})
    part.add(f"{RATIO}.suspect_decades", len(suspects), "decades")
    overall = country is not trusted and relative_share(country, trusted).is_suspect
    when = in_decades(suspects) if suspects else "over these years as a whole" if overall else ""
    share = ratio.text if ratio.estimate else "none"
    died = f"{share} of centenarians died at 105 or over"
    verdict = f", and ages look exaggerated {when}" if when else ". That gives no sign of overstated ages"
    standards = [] if _suspect_beside_later(country) is None else ["with that of later years"]
    if np.isfinite(topic[RELATIVE].estimate):
        standards.append(f"with that of {the(trusted.place)} by the Mantel-Haenszel method [@greenland1985]")
    if standards:
        part.methods.append(
            "To check for exaggerated ages, the share of deaths at 100 and over that were at 105 and over "
            f"[@jdanov2008] was compared {' and '.join(standards)}."
        )
    elif not when:
        verdict = ". Without later years or another country to compare, that says nothing of overstated ages"
    topic.brief = f"Among {country.whom(shares.years)}, {died}{verdict}."
    topic.lead = f"Among {country.whom(shares.years)}, {died}."
    if when:
        part.warn(f"Ages look exaggerated {when}, which raises the highest age and lowers mortality.", RATIO)
    return topic


def _against_trusted(topic: Topic, country: Country, trusted: Country, settings: CountsSettings) -> list[int]:
    part = topic.part
    found = relative_share(country, trusted)
    ratio, factor = found.ratio, np.exp(critical_root(settings.level) * found.log_error)
    method = "Mantel-Haenszel" if np.isfinite(ratio) else ""
    relative = part.keep(Quantity(RELATIVE, ratio, ratio * found.log_error, ratio / factor, ratio * factor, "", method))
    opening = f"Year for year, that share is {relative.phrase} times that of {the(trusted.place)}"
    if np.isnan(relative.estimate):
        part.findings.append(f"The years shared with {trusted.place} have too few deaths to give a multiple.")
    elif found.exceeds(1):
        cause = "and too high for the usual differences in" if found.is_suspect else "perhaps just from lower"
        part.findings.append(f"{opening}: higher {AT_SIZE}, {cause} mortality.")
    else:
        part.findings.append(f"{opening}: not higher {AT_SIZE}.")
    if suspects := suspect_beside_trusted(country, trusted):
        part.findings.append(f"It is at least {SUSPECT_MULTIPLE:g} times as high {in_decades(suspects)}.")
    return suspects


def _against_later(topic: Topic, country: Country) -> list[int]:
    suspects, findings = _suspect_beside_later(country), topic.part.findings
    excess = f"exceeds that of later years by over {SUSPECT_EXCESS - 1:.0%}"
    if suspects:
        findings.append(f"It {excess} {in_decades(suspects)} ({AT_SIZE}), though falling mortality should raise it.")
    elif suspects is not None:
        findings.append(f"No decade's share {excess} {AT_SIZE}, which does not prove the ages right.")
    return suspects or []


def _whiskers(decades: Shares, label: str, colour: Colour, shift: float, level: float) -> Whiskers:
    rows = zip(decades.years, decades.some, decades.of, strict=True)
    notes = [f"{label}, {decade_name(year)}: {some:,.0f} of {of:,.0f}" for year, some, of in rows]
    return Whiskers(decades.years + shift, *wilson(decades.some, decades.of, level), label, colour, notes=notes)


def section(inputs: Inputs, settings: CountsSettings) -> Part:
    country, trusted = shown_country(inputs, settings), trusted_country(inputs, settings)
    part, shares = assess(country, trusted, settings).section(), chosen_shares(country)
    if not shares.of.sum() > 0:
        return part
    if not country.prefix:
        part.findings.append("Open a second country's deaths, with ages that you trust, to compare like years.")
    if len((decades := shares.by_decade(FEWEST_PEOPLE)).years):
        layers: list[Layer] = []
        standard = _standard_for(country, trusted).within(country.years).by_decade(FEWEST_PEOPLE)
        if trusted is not country and len(standard.years):
            layers.append(_whiskers(standard, trusted.place, Colour.GREY, np.ptp(country.years) / 150, settings.level))
        layers.append(Line(*decades.course(), width=1.2))
        layers.append(_whiskers(decades, country.place, Colour.BLUE, 0, settings.level))
        title = "Centenarians who died at 105 or over"
        caption = (
            f"A decade is drawn if over {FEWEST_PEOPLE} centenarians died in it. Overstated ages raise this share, but "
            "so does lower mortality, so compare like periods."
        )
        view = country.years[0] - 1, country.years[-1] + 1
        axis = country.year_axis
        part.figures.append(Figure("ratio_by_decade", title, axis, RATIO_AXIS, layers, caption, x_range=view))
    decades = shares.by_decade()
    names = np.array([decade_name(year) for year in decades.years])
    columns = {"Decade": names, "Deaths at 100+": decades.of, "Deaths at 105+": decades.some}
    columns |= zip(("Ratio", "Lower", "Upper"), wilson(decades.some, decades.of, settings.level), strict=True)
    signs = {"Above later years": _suspect_beside_later(country) or []}
    if trusted is not country:
        signs[f"Above {trusted.place}"] = suspect_beside_trusted(country, trusted)
    columns |= {sign: np.where(np.isin(decades.years // 10 * 10, firsts), "yes", "") for sign, firsts in signs.items()}
    frame = pd.DataFrame(columns)
    caption = "The ratio is that of the deaths at 105 and over to those at 100 and over."
    part.tables.append(Table("ratios", "Centenarians' deaths by decade", frame, caption))
    return part
