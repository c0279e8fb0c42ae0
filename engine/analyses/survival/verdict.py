"""What the records can bear on a limit, once the test's power is known."""

import numpy as np

from lifespanlab.engine.analyses.common.records import excesses_of
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.common.verdicts import Verdict
from lifespanlab.engine.analyses.survival.power import LIMITS, beyond_gompertz_test, powers, rise_test
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity

# Under this power the test misses a limit more often than it finds one.
_WEAK = 0.5


def verdict(inputs: Inputs, settings: SurvivalSettings) -> Part:
    data, part = excesses_of(inputs, settings).data, Part()
    rise = rise_test(data)
    if not rise.known:
        return part
    found = dict(zip(LIMITS, powers(data, settings.threshold, LIMITS, settings.seed, settings.level), strict=True))
    part.quantities += found.values()
    known = {limit: power for limit, power in found.items() if np.isfinite(power.estimate)}
    if rise.rejects:
        faster = beyond_gompertz_test(data, settings.seed)
        part.add("p_value.limit_against_gompertz", faster.p, "probability")
        part.findings.append(_after_a_rise(faster))
    else:
        part.findings.append(_without_a_rise(known))
    return part


def _after_a_rise(faster: Verdict) -> str:
    if faster.rejects:
        return f"That is evidence for a limit: Gompertz's law, which rises without one, is rejected {faster.evidence}."
    if faster.known:
        return (
            f"That does not show a limit: Gompertz's law, which rises without one, is not rejected {faster.evidence}."
        )
    return "That does not show a limit: a hazard can rise without one, and Gompertz's law could not be fitted."


def _share(power: float) -> str:
    return "over 99%" if power > 0.99 else f"{power:.0%}"


def _without_a_rise(known: dict[int, Quantity]) -> str:
    if not known:
        return (
            f"There is no evidence of a limit. No power is given, since no law ending by {LIMITS[-1]} fits these ages."
        )
    shares = [f"{_share(power.estimate)} at {limit}" for limit, power in known.items()]
    weak = max(power.estimate for power in known.values()) < _WEAK
    return (
        f"There is no evidence of a limit{', but that says little' if weak else ''}: the chance that these records "
        f"would reveal one is {listed(shares)}."
    )
