"""What the records can bear on a limit: the verdict, the power of its test, and the Pareto model's profiles."""

import pandas as pd

from lifespanlab.engine.analyses.common.fits import endpoint_figure, profile_figure
from lifespanlab.engine.analyses.common.limit_test import power_figure, power_quantities
from lifespanlab.engine.analyses.common.records import excesses_of
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.common.verdicts import AT_SIZE, Verdict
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
    part.quantities += power_quantities("power_to_claim", test.power_to_claim, settings.level)
    if Verdict(test.p_rise).rejects:
        faster = Verdict(beyond_gompertz_p(excesses_of(inputs, settings).data, settings.seed))
        part.add("p_value.limit_against_gompertz", faster.p, "probability")
        part.findings.append(_after_a_rise(faster, test))
    else:
        part.findings.append(_without_a_rise(test))
    return part


def _after_a_rise(faster: Verdict, test: LimitTest) -> str:
    if not faster.known:
        return "That does not show a limit: a hazard can rise without one, and Gompertz's law could not be fitted."
    gompertz = f"Gompertz's law, which rises without one, {faster.says('is rejected', 'is not rejected')}"
    if faster.rejects:
        return f"That is evidence for a limit: {gompertz}."
    text = f"That does not show a limit: {gompertz}."
    if not test.power_to_claim:
        return text
    limit, share = _told(test.power_to_claim)
    return f"{text} If life ended at {limit}, records like these would show that limit in {_share(share)} of samples."


def _without_a_rise(test: LimitTest) -> str:
    text = "There is no evidence of a limit"
    if not test.power_to_claim:
        return f"{text}. No power is given, since no law ending by {_LIMITS[-1]} fits these ages."
    limit, claim = _told(test.power_to_claim)
    _, rise = _told(test.power_to_find_rise)
    text += ", but that says little" if max(share for _, share in test.power_to_find_rise) < _WEAK else ""
    return (
        f"{text}. If life ended at {limit}, records like these would show a rising hazard in {_share(rise)} of "
        f"samples, and the limit itself in {_share(claim)}."
    )


def _told(curve: PowerCurve) -> tuple[float, float]:
    """The limit that the finding speaks of, which is the middle one unless somebody outlived it, and its power."""
    return min(curve, key=lambda point: abs(point[0] - _LIMITS[1]))


def _share(power: float) -> str:
    return "over 99%" if power > 0.99 else "under 1%" if power < 0.01 else f"{power:.0%}"
