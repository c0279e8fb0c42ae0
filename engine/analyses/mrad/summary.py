"""The answer and its evidence."""

from datetime import date

import numpy as np

from lifespanlab.engine.analyses.common.forecast_words import age_text, interval_text, lead_of, named_age, year_text
from lifespanlab.engine.analyses.mrad.cautions import warn
from lifespanlab.engine.analyses.mrad.forecast import place_of
from lifespanlab.engine.analyses.mrad.highest_age import PAPERS_AGES, quoted_ages
from lifespanlab.engine.analyses.mrad.intervals import (
    POSTERIOR,
    keep_for_each_hazard,
    median_and_ends,
    predicted,
    probabilities,
    record_year,
)
from lifespanlab.engine.analyses.mrad.methods import people_and_hazards
from lifespanlab.engine.analyses.mrad.population import people_reaching_110
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import Study, register_of, study_of
from lifespanlab.engine.datasets.dates import CALMENT_AGE, SUPERCENTENARIAN_AGE
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import tails, weighted_quantiles
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.framework.wording import chance, in_unit, percent
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.models.maximum_age.hazard import HazardEstimate

# The uncalibrated chance of a record is quoted beside the calibrated one where they differ by this much.
_CHANCE_GAP = 0.02
# Where the record has a lower chance than this under both hazards, the answer is about the likely highest age alone.
_WITHIN_REACH = 0.25
_COURSE = {"flat": "stays flat", "rising": "keeps rising"}


def summarise(inputs: Inputs, settings: MradSettings) -> Part:
    study, part = study_of(inputs, settings), Part()
    record = settings.record_age or CALMENT_AGE
    futures = study.under_each_hazard()
    keep_for_each_hazard(part, {hazard: _future(each, record, settings.level) for hazard, each in futures.items()})
    people = part.keep(people_reaching_110("people_reaching_110", study, settings.level))
    _keep_hazards(part, study, settings.level)
    if study.calibration:
        uncalibrated = study.uncalibrated().people().reached(record, study.horizon)
        part.add("uncalibrated.p_record_by", uncalibrated.estimate[0], "probability")
    place = place_of(inputs, settings)
    fallen = [part.named[f"{hazard}.p_record_by@{study.horizon}"].estimate for hazard in futures]
    about_record = bool(settings.record_age) or max(fallen) >= _WITHIN_REACH
    part.lead = _lead(part, study, place, record if about_record else None, settings.level)
    part.subject = f"People who reach 110 in {place} from {settings.from_year} on"
    _feature(part, study, record, about_record)
    age = quoted_ages(study)[0]
    chosen, other = (chance(each.maximum().reach(np.array([age]))[0]) for each in futures.values())
    part.findings += [
        _both_futures(part, study, record),
        f"In {place}, {people.phrase} people reach 110 from {settings.from_year} to {study.last_entry}. The "
        f"chance that one of them reaches {age:g} is {chosen} under the {study.chosen} hazard, and {other} under the "
        f"{study.other} hazard.",
        _both_hazards(study, part.named["rising.slope"]),
        _origin_of_people(part, inputs, study, settings),
    ]
    part.methods += [
        f"The maximum reported age at death by {study.horizon} was forecast after @pearce2021.",
        *people_and_hazards(inputs, settings),
        f"The distribution of the maximum was averaged over the trajectories and over the posterior of each hazard, "
        f"and the {percent(settings.level)} intervals are its posterior quantiles.",
    ]
    if study.projection:
        part.options["countries"] = inputs.need(Populations).grids["popF"].countries
    part.as_of = _last_day_known(study)
    warn(part, inputs, study, settings)
    return part


def _future(study: Study, record: float, level: float) -> list[Quantity]:
    """Under one hazard: first by the paper's rule, and then by the calendar."""
    people, maximum, horizon = study.people(), study.maximum(), study.horizon
    years = np.arange(study.entrants.years[0], horizon + 1)
    return [
        predicted("mrad", maximum.quantiles(median_and_ends(level)), "years"),
        Quantity("p_record", maximum.reach(np.array([record]))[0], unit="probability"),
        *probabilities("p_reach", PAPERS_AGES, maximum.chances(PAPERS_AGES), level),
        *probabilities("p_record_by", years[-1:], people.reached(record, horizon), level),
        record_year(years, people.reached(record, years), level),
        predicted(f"mrad@{horizon}", people.highest_by(horizon, median_and_ends(level)), "years"),
    ]


def _lead(part: Part, study: Study, place: str, record: float | None, level: float) -> str:
    hazards, horizon = (study.chosen, study.other), study.horizon
    first, second = (part.named[f"{hazard}.mrad@{horizon}"] for hazard in hazards)
    if first.estimate <= SUPERCENTENARIAN_AGE:
        start = int(study.entrants.years[0])
        return f"In {place}, the odds are against anyone reaching {SUPERCENTENARIAN_AGE:g} from {start} to {horizon}."
    # The forecast knows nothing of younger ages, so a lower end of 110 means that nobody may get so far.
    spans = [
        f"{'under ' * bool(each.lower <= SUPERCENTENARIAN_AGE)}{each.lower:.0f} to {each.upper:.0f}"
        for each in (first, second)
    ]
    answer = (
        f"In {place}, the highest age by {horizon} is about {first.estimate:.0f} ({interval_text(spans[0], level)}) if "
        f"the risk of death {_COURSE[study.chosen]} past 110, or {second.estimate:.0f} ({spans[1]}) if it "
        f"{_COURSE[study.other]}."
    )
    scaled = f"That risk is multiplied by {study.factor:g}." * (study.factor != 1)
    years = [part.named[f"{hazard}.record_year"].estimate for hazard in hazards]
    if record is None or np.isinf(years).all():
        return lead_of(answer, scaled)
    when = " or ".join(year_text(year, horizon) for year in years)
    event = "The world record falls there" if record == CALMENT_AGE else f"Someone there reaches {age_text(record)}"
    return lead_of(answer, scaled, f"{event} {'around ' * bool(np.isfinite(years[0]))}{when}.")


def _feature(part: Part, study: Study, record: float, about_record: bool) -> None:
    """The record's median year if both hazards have one before the horizon, and else its chance by then."""
    hazards, horizon, age = (study.chosen, study.other), study.horizon, age_text(record)
    cards = {f"mrad@{horizon}": f"Highest age by {horizon}"}
    if all(np.isfinite(part.named[f"{hazard}.record_year"].estimate) for hazard in hazards):
        cards = {"record_year": f"Year {age} is reached"} | cards
    elif about_record:
        cards = {f"p_record_by@{horizon}": f"Chance of {age} by {horizon}"} | cards
    for name, caption in cards.items():
        for hazard in hazards:
            part.feature(f"{caption}, {hazard} hazard", part.named[f"{hazard}.{name}"])
    if not about_record:
        part.feature(f"People who reach 110 by {study.last_entry}", part.named["people_reaching_110"])


def _both_futures(part: Part, study: Study, record: float) -> str:
    def chance_and_year(hazard: str) -> str:
        fallen, year = (part.named[f"{hazard}.{name}"] for name in (f"p_record_by@{study.horizon}", "record_year"))
        return fallen.text + (f", with even odds by {year.text}" if np.isfinite(year.estimate) else "")

    return (
        f"If the hazard past 110 {_COURSE[study.chosen]}, the chance that someone has reached {named_age(record)} by "
        f"{study.horizon} is {chance_and_year(study.chosen)}. If it {_COURSE[study.other]}, the chance is "
        f"{chance_and_year(study.other)}."
    )


def _origin_of_people(part: Part, inputs: Inputs, study: Study, settings: MradSettings) -> str:
    if not study.projection:
        return f"The file of trajectories is used as it is, in {settings.unit} and without calibration."
    if not (calibration := study.calibration):
        return "The number of people is projected from the UN's tables, without calibration."
    register = register_of(inputs, settings, settings.calibrate_through)
    added = {period.country for period in register.added.intersection(calibration.periods)}
    own = f", the open counts of {listed([name for key, name in register.opened if key in added], 2)} among them"
    basis, (first, last) = "counted" if settings.calibrate_on == "counts" else "registered", calibration.years
    text = (
        f"The number of people is projected from the UN's tables, and calibrated to the deaths at 110 that were "
        f"{basis} in {first}-{last}{own if added else ''}."
    )
    fallen, plain = part.named[f"p_record_by@{study.horizon}"], part.named["uncalibrated.p_record_by"]
    if abs(plain.estimate - fallen.estimate) > _CHANCE_GAP:
        text += f" Without that, the chance of {fallen.text} above would be {plain.text}."
    return text


def _hazard_at_110(name: str, hazard: HazardEstimate, level: float, factor: float = 1.0) -> Quantity:
    if hazard.slope_error:
        # The rising hazard's nodes are too few along this direction to give its quantiles.
        margin = critical_root(level) * hazard.std_error / hazard.rate
        ends, kind = hazard.rate * np.exp([-margin, margin]), "Wald, log scale"
    else:
        ends, kind = weighted_quantiles(hazard.posterior.rates, hazard.posterior.weights, tails(level)), POSTERIOR
    estimate, error, lower, upper = factor * np.array([hazard.rate, hazard.std_error, *ends])
    return Quantity(name, estimate, error, lower, upper, "per year", kind)


def _keep_hazards(part: Part, study: Study, level: float) -> None:
    part.keep(_hazard_at_110("rate", study.hazard, level))
    if study.factor != 1:
        part.keep(_hazard_at_110("rate_applied", study.hazard, level, study.factor))
    for name, hazard in study.hazards.items():
        part.keep(_hazard_at_110(f"{name}.hazard@110", hazard.estimate, level))
    rising = study.hazards["rising"].estimate
    slope, margin = rising.slope, critical_root(level) * rising.slope_error
    part.keep(
        Quantity("rising.slope", slope, rising.slope_error, max(slope - margin, 0), slope + margin, "per year", "Wald")
    )
    part.add("rising.from_age", rising.from_age)
    part.add("rising.n", rising.records)


def _both_hazards(study: Study, slope: Quantity) -> str:
    flat, rising = study.hazards["flat"], study.hazards["rising"]
    flat_rate, rising_rate = (in_unit(each.estimate.rate, "per year") for each in (flat, rising))
    yearly, lower, upper = np.expm1([slope.estimate, slope.lower, slope.upper])
    growth = f"grows by {yearly:.1%} a year ({lower:.1%} to {upper:.1%})"
    scaled = f" Both are multiplied by {study.factor:g} here." if study.factor != 1 else ""
    return (
        f"The flat hazard is {flat_rate} a year, {flat.source}. The rising one is {rising_rate} at 110 and {growth}, "
        f"{rising.source}.{scaled}"
    )


def _last_day_known(study: Study) -> date:
    """The latest of the records behind the hazards, the base population and the deaths of the calibration."""
    days = [hazard.last_day for hazard in study.hazards.values()]
    if study.projection:
        days.append(date(study.projection.base, 7, 1))
    if study.calibration:
        days.append(date(study.calibration.years[1], 12, 31))
    return max(days)
