"""The hazard during the titleholders' reigns, against the flat and the rising hazard of the IDL."""

from itertools import pairwise

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.verdicts import AT_SIZE, Verdict
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.record.study import RECENT_FROM, history_of
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.framework.arrays import tails, weighted_quantiles
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import p_value, percent
from lifespanlab.engine.models.forecasts.forecast import Chances
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.laws.poisson import rate_intervals
from lifespanlab.engine.models.maximum_age.bundled_hazards import IDL_VERSION, bundled_hazard
from lifespanlab.engine.models.reigns import Reigns

_LAWS = {"flat": Colour.GREEN, "rising": Colour.PURPLE}
_AGE_GROUPS = (0, 110, 112, 114, 116, 118, np.inf)
# A group watched for a few weeks has a vast interval, so the axis ends at this multiple of the whole's upper bound.
_HIGHEST_SHOWN = 3


def _expected(reigns: Reigns, law: str) -> float:
    return float(reigns.expected_deaths(bundled_hazard(law).point)[0])


def _hazard(name: str, reigns: Reigns, level: float) -> Quantity:
    deaths, years = reigns.deaths, reigns.years
    lower, upper = np.nan_to_num(rate_intervals(np.array(deaths), np.array(years), level))  # no deaths: from zero
    return Quantity(name, deaths / years, np.sqrt(deaths) / years, lower, upper, "per year", "exact Poisson")


def finding(reigns: Reigns, opening: str) -> str:
    """The deaths against each law's expectation. A law is faulted only where its test rejects it."""
    told, faults = [], {}
    for law in _LAWS:
        expected, p = _expected(reigns, law), reigns.p_value(bundled_hazard(law).posterior)
        told.append(f"{expected:.0f} deaths ({p_value(p)})")
        if Verdict(p).rejects:
            faults[law] = "low" if expected < reigns.deaths else "high"
    if not faults:
        conclusion = "Neither is rejected"
    elif len(faults) > 1 and faults["flat"] == faults["rising"]:
        conclusion = f"Both are too {faults['flat']}"
    else:
        conclusion = ", and ".join(f"the {law} hazard is too {fault}" for law, fault in faults.items()).capitalize()
    return (
        f"{opening}, {reigns.deaths} titleholder{'s' * (reigns.deaths != 1)} died in {reigns.years:.1f} years. A flat "
        f"hazard past 110 would give {told[0]}, and a rising hazard {told[1]}. {conclusion} {AT_SIZE}."
    )


def hazard_in_reigns(inputs: Inputs, settings: RecordSettings) -> Part:
    history, part, level = history_of(inputs, settings), Part(), settings.level
    reigns = Reigns.of(history)
    periods = {"All reigns": reigns}
    _add_numbers(part, reigns, "", level)
    before, since = reigns.in_years(0, RECENT_FROM), reigns.in_years(RECENT_FROM, np.inf)
    if before.years and since.years:
        periods |= {f"Before {RECENT_FROM}": before, f"Since {RECENT_FROM}": since}
        _add_numbers(part, since, f"_since@{RECENT_FROM}", level)
        part.findings.append(
            f"{finding(since, f'Since {RECENT_FROM}')} That year was chosen after seeing the data, so these p-values "
            "are too small."
        )
    part.warn("A late validation of someone's age can rewrite the list, and with it these reigns.", standing=True)
    part.methods.append(
        "The hazard of the titleholders was estimated as their deaths over the years watched from each accession, with "
        "an exact Poisson interval, and the deaths were tested against those expected under a flat and under a "
        f"Gompertz hazard, both estimated from {IDL_VERSION} [@idl]."
    )
    groups = {_age_group(*ends): each for ends in pairwise(_AGE_GROUPS) if (each := reigns.at_ages(*ends)).years}
    part.figures += [_by_age(reigns, groups, level), _by_year(reigns, history)]
    rows = []
    for title, each in (groups | periods).items():
        hazard = _hazard("", each, level)
        expected = [_expected(each, law) for law in _LAWS]
        rows.append((title, each.years, each.deaths, *expected, hazard.estimate, hazard.lower, hazard.upper))
    columns = ["Reigns", "Years", "Deaths", "Expected if flat", "Expected if rising", "Hazard", "Lower", "Upper"]
    caption = (
        f"Each holder is watched from the death of the one before. The hazard is deaths over years, with its exact "
        f"{percent(level)} Poisson interval. Both laws are those of {IDL_VERSION}."
    )
    part.tables.append(Table("reigns_by_group", "Deaths during reigns", pd.DataFrame(rows, columns=columns), caption))
    return part


def _add_numbers(part: Part, reigns: Reigns, suffix: str, level: float) -> None:
    part.add(f"reigns.deaths{suffix}", reigns.deaths, "people")
    part.add(f"reigns.years{suffix}", reigns.years, "years")
    part.keep(_hazard(f"reigns.hazard{suffix}", reigns, level))
    for law in _LAWS:
        posterior = bundled_hazard(law).posterior
        lower, upper = weighted_quantiles(reigns.expected_deaths(posterior), posterior.weights, tails(level))
        name = f"reigns.expected_{law}{suffix}"
        part.keep(Quantity(name, _expected(reigns, law), np.nan, lower, upper, "people", "quantiles over parameters"))
        part.add(f"p_value.reigns_{law}{suffix}", reigns.p_value(posterior), "probability")


def _age_group(youngest: float, oldest: float) -> str:
    if np.isinf(oldest):
        return f"Ages {youngest} and over"
    return f"Ages {youngest} to {oldest - 1}" if youngest else f"Ages under {oldest}"


def _by_age(reigns: Reigns, groups: dict[str, Reigns], level: float) -> Figure:
    ages = np.linspace(reigns.first.min(), reigns.last.max(), 50)
    layers: list[Layer] = []
    for law, colour in _LAWS.items():
        fit, t = bundled_hazard(law), ages - SUPERCENTENARIAN_AGE
        curve = Chances(fit.point.hazard(t)[0], fit.posterior.hazard(t), fit.posterior.weights)
        lower, upper = curve.interval(level)
        layers += [Band(ages, lower, upper, colour=colour), Line(ages, curve.estimate, f"{law.title()} hazard", colour)]
    rows, notes = [], []
    for title, each in groups.items():
        hazard = _hazard("", each, level)
        rows.append((each.mean_age, hazard.estimate, hazard.lower, hazard.upper))
        notes.append(f"{title}\n{each.deaths} died in {each.years:.1f} years: {hazard.phrase}")
    middles, estimates, lower, upper = np.array(rows).T
    layers.append(Whiskers(middles, estimates, lower, upper, "Titleholders", Colour.INK, notes=notes))
    caption = (
        f"Points above a line mean that titleholders die sooner than that law expects. The laws come from "
        f"{IDL_VERSION}, and the intervals are {percent(level)}."
    )
    scale = 0, 1.05 * min(upper.max(), _HIGHEST_SHOWN * _hazard("", reigns, level).upper)
    axes = "Age (years)", "Hazard (per year)"
    return Figure("reigns_hazard", "Risk of death while holding the title", *axes, layers, caption, y_range=scale)


def _by_year(reigns: Reigns, history: History) -> Figure:
    """Each law's expectation is summed to the end of each reign."""
    so_far = [reigns.in_years(0, end) for end in history.ends]
    dates = (reigns.born + reigns.last)[reigns.died]
    steps = np.concatenate([history.ends[:1], np.repeat(dates, 2), history.ends[-1:]])
    layers: list[Layer] = [Line(steps, np.repeat(np.arange(len(dates) + 1), 2), "Observed", Colour.INK, width=1.4)]
    for law, colour in _LAWS.items():
        expected = np.array([_expected(each, law) for each in so_far])
        layers.append(Line(history.ends, expected, f"{law.title()} hazard", colour))
    caption = "Where the steps climb faster than a law's line, titleholders are dying sooner than it expects."
    title = "Titleholders' deaths, observed and expected"
    return Figure("reigns_deaths", title, "Year", "Deaths so far", layers, caption)
