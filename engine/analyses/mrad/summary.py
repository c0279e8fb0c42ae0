"""The finding."""

from datetime import date

import numpy as np

from lifespanlab.engine.analyses.mrad.cautions import warn
from lifespanlab.engine.analyses.mrad.highest_age import QUOTED_AGES
from lifespanlab.engine.analyses.mrad.intervals import (
    POSTERIOR,
    keep_for_each_hazard,
    median_and_ends,
    predicted,
    probabilities,
    record_year,
)
from lifespanlab.engine.analyses.mrad.population import people_reaching_110
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import Study, register_of, study_of
from lifespanlab.engine.datasets.dates import CALMENT_AGE, to_date
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import tails, weighted_quantiles
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.framework.wording import in_unit
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.models.maximum_age.bundled_hazards import IDL_THROUGH
from lifespanlab.engine.models.maximum_age.hazard import HazardEstimate

# The uncalibrated chance of a record is quoted beside the calibrated one where they differ by this much.
_CHANCE_GAP = 0.02
_IF = {"flat": "stays flat", "rising": "goes on rising with age"}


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
    _feature_both_futures(part, study, record)
    part.feature(f"Reach 110 by {study.last_entry}", people)
    method, place = _method_and_place(inputs, study, settings)
    chosen, other = (part.named[f"{hazard}.p_reach@{QUOTED_AGES[0]:g}"].text for hazard in futures)
    part.findings += [
        _both_futures(part, study, record),
        f"{method}, about {people.text} people reach 110 from {settings.from_year} to {study.last_entry}{place}. The "
        f"chance that one of them reaches {QUOTED_AGES[0]:g} is {chosen}, or {other} under the {study.other} hazard.",
        _both_hazards(study, part.named["rising.slope"]),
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
        *probabilities("p_reach", QUOTED_AGES, maximum.chances(QUOTED_AGES), level),
        *probabilities("p_record_by", years[-1:], people.reached(record, horizon), level),
        record_year(years, people.reached(record, years), level),
        predicted(f"mrad@{horizon}", people.highest_by(horizon, median_and_ends(level)), "years"),
    ]


def _feature_both_futures(part: Part, study: Study, record: float) -> None:
    """The record's median year if both hazards have one before the horizon, and else its chance by then."""
    hazards, horizon = (study.chosen, study.other), study.horizon
    if all(np.isfinite(part.named[f"{hazard}.record_year"].estimate) for hazard in hazards):
        record_card = f"Year of {record:.2f}", "record_year"
    else:
        record_card = f"{record:.2f} by {horizon}", f"p_record_by@{horizon}"
    for caption, name in (record_card, (f"Highest age by {horizon}", f"mrad@{horizon}")):
        for hazard in hazards:
            part.feature(f"{caption}, {hazard}", part.named[f"{hazard}.{name}"])


def _both_futures(part: Part, study: Study, record: float) -> str:
    def chance_and_year(hazard: str, paper: Quantity | None = None) -> str:
        fallen, year = (part.named[f"{hazard}.{name}"] for name in (f"p_record_by@{study.horizon}", "record_year"))
        aside = f" ({paper.text} uncalibrated)" if paper and abs(paper.estimate - fallen.estimate) > _CHANCE_GAP else ""
        return fallen.text + aside + (f", with even odds by {year.text}" if np.isfinite(year.estimate) else "")

    chosen = chance_and_year(study.chosen, part.named.get("uncalibrated.p_record_by"))
    return (
        f"If the hazard past 110 {_IF[study.chosen]}, the chance that someone has reached {record:.2f} by "
        f"{study.horizon} is {chosen}. If it {_IF[study.other]}, the chance is {chance_and_year(study.other)}."
    )


def _method_and_place(inputs: Inputs, study: Study, settings: MradSettings) -> tuple[str, str]:
    if not study.projection:
        return f"With the trajectories file used as it is, in {settings.unit} and not calibrated", ""
    countries = list(study.projection.medium)
    place = f" in {listed(countries)}" if len(countries) <= 2 else f" in {len(countries)} countries"
    if not (calibration := study.calibration):
        return "By the paper's method, uncalibrated", place
    register = register_of(inputs, settings, settings.calibrate_through)
    added = {period.country for period in register.added.intersection(calibration.periods)}
    own = f", the open counts of {listed([name for key, name in register.opened if key in added], 2)} among them"
    basis, (first, last) = "counted" if settings.calibrate_on == "counts" else "registered", calibration.years
    return f"Calibrated to deaths {basis} in {first}-{last}{own if added else ''}", place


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
    growth = f"grows by {slope.estimate:.1%} a year ({slope.lower:.1%} to {slope.upper:.1%})"
    scaled = f" Both are multiplied by {study.factor:g} here." if study.factor != 1 else ""
    return (
        f"The flat hazard is {flat_rate} a year, {flat.source}. The rising one is {rising_rate} at 110 and {growth}, "
        f"{rising.source}.{scaled}"
    )


def _last_day_known(study: Study) -> date:
    """The latest of the records behind the hazards, the base population and the deaths of the calibration."""
    last_deaths = [each.excesses.people["died"].max() if each.excesses else np.nan for each in study.hazards.values()]
    days = [IDL_THROUGH if np.isnan(died) else to_date(died) for died in last_deaths]
    if study.projection:
        days.append(date(study.projection.base, 7, 1))
    if study.calibration:
        days.append(date(study.calibration.years[1], 12, 31))
    return max(days)
