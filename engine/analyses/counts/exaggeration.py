"""The share of centenarians who die at 105 or over, which overstated ages inflate."""

from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.common.verdicts import AT_SIZE, Verdict
from lifespanlab.engine.analyses.counts.countries import (
    Country,
    deaths_from,
    span,
)
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.analyses.counts.shares import FEWEST_PEOPLE, Shares, relative_share
from lifespanlab.engine.analyses.counts.topic import Topic
from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.results import Quantity

RATIO, RELATIVE = "ratio_105_100", "ratio_105_100.relative"
# Death rates lower by a third from 100 to 105 would give this multiple honestly; countries hardly differ so much.
SUSPECT_MULTIPLE = 2.5
# Rates lower by a seventh give this one, which is commonplace. The test must rule it out, not merely equality.
ORDINARY_MULTIPLE = 1.5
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


def _rejected(p_values: dict[int, float]) -> list[int]:
    """With Bonferroni's correction, since every decade gets its chance to look suspect."""
    return [decade for decade, p in p_values.items() if Verdict(p * len(p_values)).rejects]


def _decades(country: Country, sex: str) -> dict[int, Shares]:
    shares = chosen_shares(country, sex)
    firsts = shares.years // 10 * 10
    decades = {int(first): shares.subset(firsts == first) for first in np.unique(firsts)}
    return {first: own for first, own in decades.items() if own.of.sum() >= FEWEST_PEOPLE}


def above_later(country: Country, sex: str) -> list[int] | None:
    """The decades whose ratio is well above that of all later years in the file. None if none can be tested."""
    everything, p_values = oldest_shares(country, sex), {}
    for first, own in _decades(country, sex).items():
        later = everything.subset(everything.years >= first + 10)
        if len(later.years) >= _FEWEST_LATER_YEARS and later.of.sum() >= FEWEST_PEOPLE:
            p_values[first] = own.excess_over(later, _SUSPECT_EXCESS)
    return _rejected(p_values) if p_values else None


def above_trusted(country: Country, trusted: Country, sex: str) -> list[int]:
    """The decades whose ratio is a suspect multiple of the trusted country's, beyond chance."""
    p_values = {}
    for first, decade in _decades(country, sex).items():
        own, standard = decade.shared_with(oldest_shares(trusted, sex))
        if min(own.of.sum(), standard.of.sum()) >= FEWEST_PEOPLE:
            large = own.share >= SUSPECT_MULTIPLE * standard.share
            p_values[first] = own.excess_over(standard, ORDINARY_MULTIPLE) if large else 1.0
    return _rejected(p_values)


def exceeds(relative: Quantity, multiple: float) -> bool:
    log_error = relative.std_error / relative.estimate
    return bool(log_error > 0) and Verdict(special.ndtr(np.log(multiple / relative.estimate) / log_error)).rejects


def is_suspect(relative: Quantity) -> bool:
    return relative.estimate >= SUSPECT_MULTIPLE and exceeds(relative, ORDINARY_MULTIPLE)


def in_decades(firsts: list[int]) -> str:
    """'in the 1930s and 1950s to 1970s'."""
    runs = np.split(firsts, np.flatnonzero(np.diff(firsts) > 10) + 1)
    return "in the " + listed([f"{run[0]}s" + (f" to {run[-1]}s" if len(run) > 1 else "") for run in runs])


def assess(country: Country, trusted: Country, settings: CountsSettings) -> Topic:
    topic, shares = Topic(country.prefix), chosen_shares(country, settings.sex)
    part = topic.part
    ratio = part.keep(shares.pooled(RATIO, settings.level))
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
    when = in_decades(suspects) if suspects else "over these years as a whole" if is_suspect(topic[RELATIVE]) else ""
    share = ratio.text if ratio.estimate else "none"
    topic.brief = f"Of centenarians, {share} died at 105 or over{f'; ages look exaggerated {when}' if when else ''}."
    if when:
        part.warn(f"Ages look exaggerated {when}, which raises the highest age and lowers mortality.", RATIO)
    return topic


def _against_trusted(topic: Topic, country: Country, trusted: Country, settings: CountsSettings) -> list[int]:
    part, sex = topic.part, settings.sex
    own, standard = chosen_shares(country, sex), oldest_shares(trusted, sex)
    relative = part.keep(relative_share(RELATIVE, own, standard, settings.level))
    opening = f"Year for year, the ratio is {relative.phrase} times that of {trusted.place}"
    if np.isnan(relative.estimate):
        part.findings.append(f"The years shared with {trusted.place} have too few deaths to give a multiple.")
    elif exceeds(relative, 1):
        cause = "and too high for the usual differences in" if is_suspect(relative) else "perhaps just from lower"
        part.findings.append(f"{opening}: higher {AT_SIZE}, {cause} mortality.")
    else:
        part.findings.append(f"{opening}: not higher {AT_SIZE}.")
    if suspects := above_trusted(country, trusted, sex):
        part.findings.append(f"It is at least {SUSPECT_MULTIPLE:g} times as high {in_decades(suspects)}.")
    return suspects


def _against_later(topic: Topic, country: Country, sex: str) -> list[int]:
    suspects, findings = above_later(country, sex), topic.part.findings
    excess = f"exceeds that of later years by over {_SUSPECT_EXCESS - 1:.0%}"
    if suspects:
        findings.append(f"It {excess} {in_decades(suspects)} ({AT_SIZE}), though falling mortality should raise it.")
    elif suspects is not None:
        findings.append(f"No decade's ratio {excess} {AT_SIZE}, which does not prove the ages right.")
    return suspects or []
