"""Whether the hazard still rises: the lead, four numbers, and the evidence that needs no simulation."""

import numpy as np

from lifespanlab.engine.analyses.common.fits import ENDPOINT_CARD, add_parameter
from lifespanlab.engine.analyses.common.records import excesses_of, records_of
from lifespanlab.engine.analyses.common.sampling_cautions import SIMULATED, warn_about_sampling
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings, format_windows
from lifespanlab.engine.analyses.common.verdicts import AT_SIZE
from lifespanlab.engine.analyses.survival.answer import DEATHS_FOR_THE_SIZE, Course, course_of
from lifespanlab.engine.analyses.survival.chances import add_asked_chance
from lifespanlab.engine.analyses.survival.covariates import column_values, conditions_offered
from lifespanlab.engine.analyses.survival.sample import Sample
from lifespanlab.engine.datasets.people import Lifetimes
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Pending
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.laws.catalogue import PARETO
from lifespanlab.engine.models.lifetimes.likelihood import fit_lifetimes

_PENDING = Pending("Simulating whether these records could show a limit…")


def summarise(inputs: Inputs, settings: SurvivalSettings) -> Part:
    excesses, level, threshold = excesses_of(inputs, settings), settings.level, settings.threshold
    dataset, data, sample = inputs.need(Lifetimes), excesses.data, Sample(inputs, settings)
    course = course_of(data, threshold, level)
    part = Part(lead=course.lead(sample.in_brief), subject=sample.in_full, methods=[*sample.methods, *_methods(level)])
    part.options["countries"] = sorted({country.upper() for country in dataset.people["country"].unique()} - {""})
    part.options["windows"] = [format_windows(records_of(inputs, settings).spans)]
    part.options["covariates"] = part.options["group_by"] = list(column_values(dataset))
    part.options["where"] = conditions_offered(dataset)
    part.add("n", data.size, "people")
    part.quantities += course.estimates.quantities
    part.cautions += course.estimates.cautions
    shape = add_parameter(part, "gp.shape", fit_lifetimes(PARETO, data), level)
    part.add("p_value.limit", course.rise.p, "probability")
    part.findings += _evidence(course, level)
    add_asked_chance(part, inputs, settings)
    part.feature("Deaths per year lived, on average", course.hazard)
    part.feature("Chance of another year, on average", course.one_year)
    part.feature("Yearly rise in the risk of death", course.growth)
    part.feature(ENDPOINT_CARD, course.endpoint)
    part.feature("Pareto shape, negative for a limit", shape)
    part.headlines = [(caption, each) for caption, each in part.headlines if not np.isnan(each.estimate)]
    if dataset.simulated:
        part.warn(SIMULATED, standing=True)
    if shape.estimate < -0.5:
        part.warn("The Pareto shape is below −0.5, where standard errors and intervals lose their theory.", "gp.shape")
    if excesses.deaths < 30:
        part.warn(f"There are only {excesses.deaths:.0f} deaths, so the intervals are rough.", "exp.rate")
    if course.rise.rejects and excesses.deaths < DEATHS_FOR_THE_SIZE:
        part.warn("With so few deaths, the test finds a rise in about one flat sample in ten.", "p_value.limit")
    warn_about_sampling(part, records_of(inputs, settings), excesses, threshold, "exp.rate")
    return part


def _evidence(course: Course, level: float) -> list[str]:
    if not course.rise.known:
        return ["The Pareto or the exponential fit has no regular maximum, so a flat hazard cannot be tested."]
    if course.falls:
        return [
            f"The hazard falls: a flat one is rejected {course.change.evidence}. Mixing unlike groups can cause that.",
            _PENDING,
        ]
    points = [f"The hazard {course.rise.says('rises: a flat one is rejected', 'is consistent with being flat')}."]
    if course.rise.rejects:
        points.append(f"A Pareto law, under which any rise ends in a limit, would end at {course.endpoint.phrase}.")
    elif np.isfinite(course.endpoint.lower):
        floor = f"{course.endpoint.lower:.1f}, with {percent(level)} confidence"
        points.append(f"Under a Pareto law, any limit is above {floor}.")
    return [*points, _PENDING]


def _methods(level: float) -> list[str]:
    return [
        "A constant hazard (the exponential law), the generalised Pareto law [@coles2001] and Gompertz's law "
        "[@gompertz1825] were fitted by maximum likelihood.",
        f"The {percent(level)} confidence intervals came from the profile likelihood [@venzon1988].",
        f"A rise of the hazard was tested {AT_SIZE}, one-sided, by the signed root of the likelihood ratio of the "
        "Pareto to the exponential law [@belzile2021], and its yearly size was taken from Gompertz's law.",
    ]
