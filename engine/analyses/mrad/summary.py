"""The finding."""

from datetime import date

import numpy as np

from lifespanlab.engine.analyses.mrad.cautions import warn
from lifespanlab.engine.analyses.mrad.intervals import POSTERIOR, median_and_ends, predicted, probabilities
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import Study, register_of, study_of
from lifespanlab.engine.datasets.dates import CALMENT_AGE, to_date
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import tails, weighted_quantiles
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.framework.wording import chance, in_unit
from lifespanlab.engine.models.maximum_age.hazard import PUBLISHED_THROUGH

# The finding quotes an age that is about as likely as not, and the round one that the paper is known for.
_QUOTED_AGES = np.array([126.0, 130.0])
# The paper's rule leaves out those who reach 110 late, and lets the rest live past the horizon. Where that moves the
# chance of a record or the highest age by this much, the horizon is short and the headlines count by the calendar.
_CHANCE_GAP, _AGE_GAP = 0.02, 0.75


def _people(name: str, study: Study, level: float) -> Quantity:
    maximum, shares = study.maximum(), median_and_ends(level)
    if study.calibration:
        # Whole people would be shown in full, with digits that are only the simulation's noise.
        median, lower, upper = (float(f"{count:.3g}") for count in np.quantile(maximum.counts, shares))
    elif not study.projection:
        # By equation 5, a file's count depends on the rate as well.
        counts = maximum.multipliers[:, None] * maximum.counts
        weights = np.broadcast_to(maximum.hazard.weights[:, None], counts.shape)
        median, lower, upper = weighted_quantiles(counts, weights, shares)
    else:
        # Rounded, so that a probability which falls between two trajectories takes their mean.
        median, lower, upper = np.quantile(maximum.counts, np.round(shares, 12), method="averaged_inverted_cdf")
    return Quantity(name, median, np.nan, lower, upper, "people", POSTERIOR)


def summarise(inputs: Inputs, settings: MradSettings) -> Part:
    study, part, level = study_of(inputs, settings), Part(), settings.level
    model, maximum = study.people(), study.maximum()
    record, horizon = settings.record_age or CALMENT_AGE, settings.to_year
    people = part.keep(_people("people_reaching_110", study, level))
    highest = part.keep(predicted("mrad", maximum.quantiles(median_and_ends(level)), "years"))
    among_counted = part.add("p_record", maximum.reach(np.array([record]))[0], "probability")
    younger, older = map(part.keep, probabilities("p_reach", _QUOTED_AGES, maximum.chances(_QUOTED_AGES), level))
    fallen = part.keep(*probabilities("p_record_by", np.array([horizon]), model.reached(record, horizon), level))
    opening = f"The chance that someone has reached {record:.2f} by {horizon} is {fallen.text}"
    paper = _papers_method(part, study, record, settings)
    if paper and abs((theirs := part.named["uncalibrated.p_record_by"]).estimate - fallen.estimate) > _CHANCE_GAP:
        opening += f" ({theirs.text} uncalibrated)"
    below, above = model.reached(highest.estimate + np.array([-_AGE_GAP, _AGE_GAP]), horizon).estimate
    if abs(fallen.estimate - among_counted.estimate) > _CHANCE_GAP or not below >= 0.5 >= above:
        by_then = part.keep(predicted(f"mrad@{horizon}", model.highest_by(horizon, median_and_ends(level)), "years"))
        opening += f", and the highest age reached by then is {by_then.phrase}"
        part.feature(f"{record:.2f} reached by {horizon}", fallen)
        part.feature(f"Highest age by {horizon}", by_then)
    else:
        part.feature(f"Highest age by {horizon}", highest)
        part.feature(f"Someone reaches {_QUOTED_AGES[1]:g}", older)
    part.feature(f"Reach 110 by {study.last_entry}", people)
    method, place = _method_and_place(inputs, study, settings)
    part.findings.append(
        f"{opening}. {method}, about {people.text} people reach 110 from {settings.from_year} to {study.last_entry}"
        f"{place}. With {_hazard(part, study, settings.level)}, the chance that one of them reaches "
        f"{_QUOTED_AGES[0]:g} is {younger.text}, and {_QUOTED_AGES[1]:g}, {older.text}.{paper}"
    )
    if study.projection:
        part.options["countries"] = inputs.need(Populations).grids["popF"].countries
    part.as_of = _last_day_known(study)
    warn(part, inputs, study, settings)
    return part


def _papers_method(part: Part, study: Study, record: float, settings: MradSettings) -> str:
    """Keeps the uncalibrated numbers and returns their sentence, if the forecast is calibrated."""
    if not study.calibration:
        return ""
    paper = study.uncalibrated()
    people = part.keep(_people("uncalibrated.people_reaching_110", paper, settings.level))
    part.add("uncalibrated.p_record_by", paper.people().reached(record, study.horizon).estimate[0], "probability")
    chances = paper.maximum().reach(_QUOTED_AGES)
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
    estimate, error, posterior = study.hazard.rate, study.hazard.std_error, study.hazard.posterior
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
