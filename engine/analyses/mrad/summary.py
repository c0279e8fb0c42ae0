"""The finding."""

from datetime import date

import numpy as np

from lifespanlab.engine.analyses.mrad.cautions import warn
from lifespanlab.engine.analyses.mrad.countries import available_countries
from lifespanlab.engine.analyses.mrad.maximum import Maximum
from lifespanlab.engine.analyses.mrad.posterior import PUBLISHED_THROUGH
from lifespanlab.engine.analyses.mrad.register import register_of
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import Study, study_of
from lifespanlab.engine.datasets.dates import CALMENT_AGE, to_date
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array, tails, weighted_quantiles
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.framework.wording import chance, in_unit

POSTERIOR = "posterior quantiles"
PREDICTIVE = "posterior predictive quantiles"
# The finding quotes an age that is about as likely as not, and the round one that the paper is known for.
_QUOTED_AGES = (126.0, 130.0)
# The paper's rule leaves out those who reach 110 late, and lets the rest live past the horizon. Where that moves the
# chance of a record or the highest age by this much, the horizon is short and the headlines count by the calendar.
_CHANCE_GAP, _AGE_GAP = 0.02, 0.75


def chances_of_reaching(maximum: Maximum, ages: Array, level: float) -> list[Quantity]:
    return [
        Quantity(f"p_reach@{age:g}", estimate, np.nan, lower, upper, "probability", POSTERIOR)
        for age, (estimate, lower, upper) in zip(ages, maximum.reach_with_quantiles(ages, tails(level)), strict=True)
    ]


def chance_bands(chances: Array, weights: Array, level: float) -> tuple[Array, Array, Array]:
    """The mean and interval, for each year, of chances by [node, group, year]."""
    bounds = []
    for in_year in np.moveaxis(chances, -1, 0):
        checkpoint()
        bounds.append(weighted_quantiles(in_year, weights, tails(level), rising=True))
    lower, upper = np.array(bounds).T
    return np.tensordot(weights, chances, 2), lower, upper


def _people(name: str, study: Study, level: float) -> Quantity:
    maximum, probabilities = study.maximum(), (0.5, *tails(level))
    if study.calibration:
        # Whole people would be shown in full, with digits that are only the simulation's noise.
        median, lower, upper = (float(f"{count:.3g}") for count in np.quantile(maximum.counts, probabilities))
    elif study.from_file:
        # By equation 5, a file's count depends on the rate as well.
        counts = maximum.multipliers[:, None] * maximum.counts
        weights = np.broadcast_to(maximum.posterior.weights[:, None], counts.shape)
        median, lower, upper = weighted_quantiles(counts, weights, probabilities)
    else:
        # Rounded, so that a probability which falls between two trajectories takes their mean.
        median, lower, upper = np.quantile(maximum.counts, np.round(probabilities, 12), method="averaged_inverted_cdf")
    return Quantity(name, median, np.nan, lower, upper, "people", POSTERIOR)


def summarise(inputs: Inputs, settings: MradSettings) -> Part:
    study, part, ends = study_of(inputs, settings), Part(), tails(settings.level)
    maximum, record = study.maximum(), settings.record_age or CALMENT_AGE
    people = part.keep(_people("people_reaching_110", study, settings.level))
    median, lower, upper = maximum.quantiles((0.5, *ends))
    highest = part.keep(Quantity("mrad", median, np.nan, lower, upper, "years", PREDICTIVE))
    among_counted = part.add("p_record", maximum.reach(np.array([record]))[0], "probability")
    younger, older = map(part.keep, chances_of_reaching(maximum, np.array(_QUOTED_AGES), settings.level))
    fallen = _record_by_horizon(part, study, record, settings)
    opening = f"The chance that someone has reached {record:.2f} by {settings.to_year} is {fallen.text}"
    paper = _papers_method(part, study, record, settings)
    if paper and abs((theirs := part.named["uncalibrated.p_record_by"]).estimate - fallen.estimate) > _CHANCE_GAP:
        opening += f" ({theirs.text} uncalibrated)"
    below, above = study.reached_by(np.array([settings.to_year]), highest.estimate + np.array([-_AGE_GAP, _AGE_GAP]))
    if abs(fallen.estimate - among_counted.estimate) > _CHANCE_GAP or not below >= 0.5 >= above:
        median, lower, upper = study.highest_by(settings.to_year, (0.5, *ends))
        by_then = part.keep(Quantity(f"mrad@{settings.to_year}", median, np.nan, lower, upper, "years", PREDICTIVE))
        opening += f", and the highest age reached by then is {by_then.phrase}"
        part.feature(f"{record:.2f} reached by {settings.to_year}", fallen)
        part.feature(f"Highest age by {settings.to_year}", by_then)
    else:
        part.feature(f"Highest age by {settings.to_year}", highest)
        part.feature(f"Someone reaches {_QUOTED_AGES[1]:g}", older)
    part.feature(f"Reach 110 by {study.last_entry}", people)
    method, place = _method_and_place(inputs, study, settings)
    part.findings.append(
        f"{opening}. {method}, about {people.text} people reach 110 from {settings.from_year} to {study.last_entry}"
        f"{place}. With {_hazard(part, study, settings.level)}, the chance that one of them reaches "
        f"{_QUOTED_AGES[0]:g} is {younger.text}, and {_QUOTED_AGES[1]:g}, {older.text}.{paper}"
    )
    if study.projection:
        part.options["countries"] = available_countries(inputs.need(Populations))
    part.as_of = _last_day_known(study)
    warn(part, inputs, study, settings)
    return part


def _record_by_horizon(part: Part, study: Study, record: float, settings: MradSettings) -> Quantity:
    """Among everyone who has had the time, not only those 110 twenty years before."""
    expected, weights = study.passing_by(np.array([float(settings.to_year)]), record, settings.from_year)
    (mean,), (lower,), (upper,) = chance_bands(-np.expm1(-expected), weights, settings.level)
    return part.keep(Quantity(f"p_record_by@{settings.to_year}", mean, np.nan, lower, upper, "probability", POSTERIOR))


def _papers_method(part: Part, study: Study, record: float, settings: MradSettings) -> str:
    """Keeps the uncalibrated numbers and returns their sentence, if the forecast is calibrated."""
    if not study.calibration:
        return ""
    paper = study.uncalibrated()
    maximum, horizon = paper.maximum(), np.array([float(settings.to_year)])
    people = part.keep(_people("uncalibrated.people_reaching_110", paper, settings.level))
    part.add("uncalibrated.p_record_by", paper.reached_by(horizon, record)[0], "probability")
    chances = maximum.reach(np.array(_QUOTED_AGES))
    for age, probability in zip(_QUOTED_AGES, chances, strict=True):
        part.add(f"uncalibrated.p_reach@{age:g}", probability, "probability")
    return (
        f" The paper's method, uncalibrated, gives {people.text} people, {chance(chances[0])} and {chance(chances[1])}."
    )


def _method_and_place(inputs: Inputs, study: Study, settings: MradSettings) -> tuple[str, str]:
    if not study.projection:
        return f"With the trajectories file used as it is, in {settings.unit} and not calibrated", ""
    countries = list(study.projection.medium)
    place = f" in {listed(countries)}" if len(countries) <= 2 else f" in {len(countries)} countries"
    if not (calibration := study.calibration):
        return "By the paper's method, uncalibrated", place
    register = register_of(inputs, settings.calibrate_through)
    added = {period.country for period in register.added.intersection(calibration.periods)}
    own = f", the open counts of {listed([name for key, name in register.opened if key in added], 2)} among them"
    return (
        f"Calibrated to deaths registered in {calibration.years[0]}-{calibration.years[1]}{own if added else ''}",
        place,
    )


def _hazard(part: Part, study: Study, level: float) -> str:
    """Keeps and features the hazard past 110, and returns the words for it."""
    estimate, error, posterior = study.rate.estimate, study.rate.std_error, study.rate.posterior
    lower, upper = weighted_quantiles(posterior.rates, posterior.weights, tails(level))
    rate = part.keep(Quantity("rate", estimate, error, lower, upper, "per year", POSTERIOR))
    fitted = f"fitted to {study.excesses.data.size:,.0f} records" if study.excesses else ""
    if study.factor == 1:
        part.feature("Hazard past 110" + ("" if fitted else " (published)"), rate)
        return f"a flat hazard of {rate.text} a year, {fitted or 'as published'}"
    estimate, error, lower, upper = study.factor * np.array([estimate, error, lower, upper])
    part.feature(
        "Hazard past 110 (what if)",
        part.keep(Quantity("rate_applied", estimate, error, lower, upper, "per year", POSTERIOR)),
    )
    source = f"the {rate.text} {fitted}" if fitted else f"the published {rate.text}"
    return f"a flat hazard of {in_unit(estimate, 'per year')} a year, {study.factor:g} times {source}"


def _last_day_known(study: Study) -> date:
    """The latest of the records behind the rate, the base population and the deaths of the calibration."""
    died = study.excesses.people["died"].max() if study.excesses else np.nan
    days = [PUBLISHED_THROUGH if np.isnan(died) else to_date(died)]
    if study.projection:
        days.append(date(study.projection.base, 7, 1))
    if study.calibration:
        days.append(date(study.calibration.years[1], 12, 31))
    return max(days)
