"""What the records can bear on a limit: the verdict, the power of its test, and the Pareto model's profiles."""

from dataclasses import replace

import pandas as pd

from lifespanlab.engine.analyses.common.fits import endpoint_figure, profile_figure
from lifespanlab.engine.analyses.common.limit_test import power_figure, power_quantities, share_of_trials
from lifespanlab.engine.analyses.common.records import excesses_of
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.common.verdicts import AT_SIZE, Verdict
from lifespanlab.engine.analyses.survival.answer import course_of
from lifespanlab.engine.analyses.survival.sample import Sample
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.inference.profile import parameter_target
from lifespanlab.engine.models.laws.catalogue import PARETO
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes, pareto_endpoint
from lifespanlab.engine.models.lifetimes.limit import SAMPLES, beyond_gompertz_p, limit_test_of
from lifespanlab.engine.models.limit_test import LimitTest, PowerCurve

# The limits that Belzile et al. put to the test, and those that complete the curve of the power.
_LIMITS, _FURTHER_LIMITS = (125, 130, 135), (120, 145, 160)
# Under this power, the rise that a limit causes is missed more often than it is found.
_WEAK = 0.5


def limit_test(inputs: Inputs, settings: SurvivalSettings) -> LimitTest:
    return limit_test_of(excesses_of(inputs, settings).data, settings.threshold, _LIMITS, settings.seed)


def _add_power_curve(part: Part, data: Observations, settings: SurvivalSettings) -> None:
    nearest = int(settings.threshold + data.earliest.max()) + 1
    limits = tuple(sorted(limit for limit in {nearest, *_LIMITS, *_FURTHER_LIMITS} if limit >= nearest))
    test, level = limit_test_of(data, settings.threshold, limits, settings.seed), settings.level
    rise, claim = test.power_to_find_rise, test.power_to_claim
    if not rise:
        return
    rows = zip(limits, rise.shares, *rise.interval(level), claim.shares, *claim.interval(level), strict=True)
    columns = ["Limit", "Power", "Lower", "Upper", "Power to claim", "Claim lower", "Claim upper"]
    caption = (
        f"Of {SAMPLES:,} samples drawn with that limit, Power is the share in which a rise is found {AT_SIZE}, and "
        "Power to claim the share in which Gompertz's law is rejected too, so that a limit is claimed."
    )
    part.figures.append(power_figure("power", test, "samples", level))
    frame = pd.DataFrame(rows, columns=columns).dropna()
    part.tables.append(Table("power_by_limit", "Power against each limit", frame, caption, folded=True))


def limit(inputs: Inputs, settings: SurvivalSettings) -> Part:
    data, part, level = excesses_of(inputs, settings).data, Part(), settings.level
    fit = fit_lifetimes(PARETO, data)
    if not fit.usable:
        part.findings.append("The Pareto fit has no regular maximum, so it has no profiles and its test no power.")
        return part
    _add_power_curve(part, data, settings)
    target = pareto_endpoint(data, settings.threshold)
    part.figures.append(endpoint_figure("profile_endpoint", "Limits that a Pareto law allows", fit, target, level))
    target = parameter_target(fit, "shape")
    shape = profile_figure("profile_shape", "Profile of the Pareto shape", "Pareto shape", fit, target, level)
    part.figures.append(replace(shape, folded=True))
    return part


def verdict(inputs: Inputs, settings: SurvivalSettings) -> Part:
    test, data, part = limit_test(inputs, settings), excesses_of(inputs, settings).data, Part()
    if not test.known:
        return part
    course = course_of(data, settings.threshold, settings.level)
    part.lead = course.lead(Sample(inputs, settings).in_brief, test.claims_limit)
    part.quantities += power_quantities("power", test.power_to_find_rise, settings.level)
    part.quantities += power_quantities("power_to_claim", test.power_to_claim, settings.level)
    if course.rise.rejects:
        faster = Verdict(beyond_gompertz_p(data, settings.seed))
        part.add("p_value.limit_against_gompertz", faster.p, "probability")
        part.findings += _after_a_rise(faster, test)
    else:
        part.findings += _without_a_rise(test)
    part.methods.append("A limit was claimed only if Gompertz's law, which rises without one, was rejected as well.")
    if test.power_to_claim:
        limits = listed([f"{limit:g}" for limit, _ in test.power_to_claim])
        part.methods.append(
            f"The power against a limit at {limits} was estimated from {SAMPLES:,} samples for each, simulated from "
            "the likeliest Pareto law with that endpoint, under the same sampling as the data."
        )
    return part


def _after_a_rise(faster: Verdict, test: LimitTest) -> list[str]:
    if not faster.known:
        return ["The rise does not show a limit: a hazard can rise for ever, and Gompertz's law could not be fitted."]
    gompertz = f"Gompertz's law, which rises without one, {faster.says('is rejected', 'is not rejected')}"
    if faster.rejects:
        return [f"The rise is evidence for a limit: {gompertz}."]
    points = [f"The rise does not show a limit: {gompertz}."]
    if test.power_to_claim:
        limit, share = _told(test.power_to_claim)
        points.append(
            f"If life ended at {limit}, records like these would show that limit in {share_of_trials(share)} of "
            "samples."
        )
    return points


def _without_a_rise(test: LimitTest) -> list[str]:
    text = "There is no evidence of a limit"
    if not test.power_to_claim:
        return [f"{text}. No power is given, since no law ending by {_LIMITS[-1]} fits these ages."]
    limit, claim = _told(test.power_to_claim)
    _, rise = _told(test.power_to_find_rise)
    text += ", but that says little" if max(share for _, share in test.power_to_find_rise) < _WEAK else ""
    return [
        f"{text}. If life ended at {limit}, records like these would show a rising hazard in {share_of_trials(rise)} "
        f"of samples, and the limit itself in {share_of_trials(claim)}."
    ]


def _told(curve: PowerCurve) -> tuple[float, float]:
    """The limit that the finding speaks of, which is the middle one unless somebody outlived it, and its power."""
    return min(curve, key=lambda point: abs(point[0] - _LIMITS[1]))
