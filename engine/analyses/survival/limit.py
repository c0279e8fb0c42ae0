"""What the records can bear on a limit: the verdict, the power of its test, and the Pareto model's profiles."""

import pandas as pd

from lifespanlab.engine.analyses.common.fits import endpoint_figure, profile_figure
from lifespanlab.engine.analyses.common.limit_test import power_quantities
from lifespanlab.engine.analyses.common.records import excesses_of
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.common.verdicts import AT_SIZE, Verdict
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.hypotheses import TEST_SIZE
from lifespanlab.engine.inference.profile import parameter_target
from lifespanlab.engine.models.laws.catalogue import PARETO
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes, pareto_endpoint
from lifespanlab.engine.models.lifetimes.limit import SAMPLES, beyond_gompertz_p, limit_test_of
from lifespanlab.engine.models.limit_test import LimitTest, PowerCurve

# The limits that Belzile et al. put to the test, and those that complete the curve of the power.
_LIMITS, _FURTHER_LIMITS = (125, 130, 135), (120, 145, 160)
# Under this power the test misses a limit more often than it finds one.
_WEAK = 0.5


def limit_test(inputs: Inputs, settings: SurvivalSettings) -> LimitTest:
    return limit_test_of(excesses_of(inputs, settings).data, settings.threshold, _LIMITS, settings.seed)


def _add_power_curve(part: Part, data: Observations, settings: SurvivalSettings) -> None:
    nearest = int(settings.threshold + data.earliest.max()) + 1
    limits = tuple(sorted(limit for limit in {nearest, *_LIMITS, *_FURTHER_LIMITS} if limit >= nearest))
    curve = limit_test_of(data, settings.threshold, limits, settings.seed).power_to_find_rise
    if not curve:
        return
    rows = zip(curve.limits, curve.shares, *curve.interval(settings.level), strict=True)
    frame = pd.DataFrame(rows, columns=["Limit", "Power", "Lower", "Upper"]).dropna()
    x, power, lower, upper = frame.to_numpy().T
    notes = [f"Limit at {limit:g}\nRevealed in {share:.0%}" for limit, share in zip(x, power, strict=True)]
    layers: list[Layer] = [
        Band(x, lower, upper, "Simulation error"),
        Line(x, power, "Power"),
        Points(x, power, colour=Colour.BLUE, notes=notes),
        Rule(TEST_SIZE, f"False alarms, {percent(TEST_SIZE)}", vertical=False),
    ]
    caption = f"The share of {SAMPLES:,} samples, drawn with that limit, whose hazard is found to rise {AT_SIZE}."
    title = "Would a limit have been revealed?"
    part.figures.append(Figure("power", title, "True limit (years)", "Power", layers, caption, y_range=(0, 1.03)))
    part.tables.append(Table("power_by_limit", "Power against each limit", frame, caption))


def limit(inputs: Inputs, settings: SurvivalSettings) -> Part:
    data, part, level = excesses_of(inputs, settings).data, Part(), settings.level
    fit = fit_lifetimes(PARETO, data)
    if not fit.usable:
        part.findings.append("The Pareto fit has no regular maximum, so it has no profiles and its test no power.")
        return part
    _add_power_curve(part, data, settings)
    target = pareto_endpoint(data, settings.threshold)
    part.figures.append(endpoint_figure("profile_endpoint", "Profile of the endpoint", fit, target, level))
    target = parameter_target(fit, "shape")
    part.figures.append(profile_figure("profile_shape", "Profile of the shape", "Pareto shape", fit, target, level))
    return part


def verdict(inputs: Inputs, settings: SurvivalSettings) -> Part:
    test, part = limit_test(inputs, settings), Part()
    if not test.known:
        return part
    part.quantities += power_quantities("power", test.power_to_find_rise, settings.level)
    if Verdict(test.p_rise).rejects:
        faster = Verdict(beyond_gompertz_p(excesses_of(inputs, settings).data, settings.seed))
        part.add("p_value.limit_against_gompertz", faster.p, "probability")
        part.findings.append(_after_a_rise(faster))
    else:
        part.findings.append(_without_a_rise(test.power_to_find_rise))
    return part


def _after_a_rise(faster: Verdict) -> str:
    if not faster.known:
        return "That does not show a limit: a hazard can rise without one, and Gompertz's law could not be fitted."
    claim = "is evidence for" if faster.rejects else "does not show"
    outcome = faster.says("is rejected", "is not rejected")
    return f"That {claim} a limit: Gompertz's law, which rises without one, {outcome}."


def _without_a_rise(curve: PowerCurve) -> str:
    text = "There is no evidence of a limit"
    if not curve:
        return f"{text}. No power is given, since no law ending by {_LIMITS[-1]} fits these ages."
    shares = [f"{'over 99%' if share > 0.99 else f'{share:.0%}'} at {limit}" for limit, share in curve]
    text += ", but that says little" if max(share for _, share in curve) < _WEAK else ""
    return f"{text}: the chance that these records would reveal one is {listed(shares)}."
