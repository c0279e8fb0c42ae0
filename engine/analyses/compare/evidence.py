"""What the evidence for a limit can bear, as a whole.

Models of the same data are one piece of evidence, and it counts only through a test against data without a limit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifespanlab.engine.analyses.common.limit_test import share_of_trials
from lifespanlab.engine.analyses.common.verdicts import Verdict
from lifespanlab.engine.analyses.compare.limits import RECORDS, Limits
from lifespanlab.engine.analyses.evt.definition import EVT
from lifespanlab.engine.analyses.evt.verdict import limit_test as evt_test
from lifespanlab.engine.analyses.survival.definition import SURVIVAL
from lifespanlab.engine.analyses.survival.limit import limit_test as survival_test
from lifespanlab.engine.analyses.weon.definition import WEON
from lifespanlab.engine.analyses.weon.verdict import limit_test as weon_test
from lifespanlab.engine.datasets.people import Lifetimes
from lifespanlab.engine.framework.analysis import Analysis
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Quantity
from lifespanlab.engine.framework.wording import p_value, percent
from lifespanlab.engine.models.limit_test import LimitTest

DATA = {"evt": "titleholders", "survival": "records", "weon": "life tables"}
_TESTS: dict[str, tuple[Analysis, Callable[[Inputs, Any], LimitTest]]] = {
    "evt": (EVT, evt_test),
    "survival": (SURVIVAL, survival_test),
    "weon": (WEON, weon_test),
}
# A test that claims a true limit this often would hardly have missed one.
_AMPLE_POWER = 0.8


@dataclass(frozen=True, eq=False)
class Evidence:
    """One body of data, with its test for a limit. `numbers` are all those of its own tab's summary and verdict."""

    data: str
    test: LimitTest
    numbers: dict[str, Quantity]
    simulated: bool = False

    @property
    def p(self) -> float:
        return self.test.p_limit


def evidence_of(inputs: Inputs, limits: Limits) -> dict[str, Evidence]:
    """By analysis. This runs their simulated controls."""
    evidence = {}
    for name, settings in limits.notes.settings.items():
        analysis, limit_test = _TESTS[name]
        numbers = analysis.summary_among(inputs, settings, with_verdict=True).named
        simulated = name == "survival" and inputs.need(Lifetimes).simulated
        evidence[name] = Evidence(DATA[name], limit_test(analysis.share_of(inputs), settings), numbers, simulated)
    return evidence


def tested(evidence: dict[str, Evidence]) -> list[Evidence]:
    return [each for each in evidence.values() if each.test.known and not each.simulated]


def overall_p(tests: list[Evidence]) -> float:
    """Bonferroni's, which holds although the same people are in several of the data."""
    return min(1.0, len(tests) * min(each.p for each in tests)) if tests else np.nan


def establishes_limit(tests: list[Evidence]) -> bool:
    """Life tables cannot do it alone, as their oldest ages are their publisher's model."""
    return any(Verdict(len(tests) * each.p).rejects for each in tests if each.data != DATA["weon"])


def records_claim_limit(evidence: dict[str, Evidence]) -> bool:
    return any(each.test.claims_limit for each in tested(evidence) if each.data == DATA["survival"])


def endpoint_of_records(limits: Limits) -> Quantity:
    """Of real records. Only their endpoint is the very parameter that its test is about."""
    return next((row.age for row in limits.rows if row.age.name == RECORDS), Quantity(RECORDS, np.nan))


def in_brief(evidence: dict[str, Evidence]) -> str:
    if not (tests := tested(evidence)):
        return "These data cannot be tested for a limit to life."
    if establishes_limit(tests):
        return "The data point to a limit to human life."
    return "The data neither show a limit to human life nor rule one out."


def methods(evidence: dict[str, Evidence]) -> list[str]:
    if not (tests := tested(evidence)):
        return []
    combined = ", and the smallest p-value was multiplied by the number of tests (Bonferroni)" * (len(tests) > 1)
    return [f"The {_names(tests)} were tested for a limit to life against models that have none{combined}."]


def finding(evidence: dict[str, Evidence], limits: Limits, level: float) -> str:
    if not (tests := tested(evidence)):
        return "None of these data can be tested for a limit, so the estimates of one show nothing."
    whole = Verdict(overall_p(tests))
    for_limit = sorted((each for each in tests if each.test.claims_limit), key=lambda each: each.p)
    endpoint = endpoint_of_records(limits)
    if establishes_limit(tests):
        sentence = f"The evidence as a whole supports a limit {whole.evidence}: it is in the {_names(for_limit)}"
        if others := [each for each in tests if each not in for_limit]:
            sentence += f", though not in the {_names(others)}"
        return f"{sentence}." + (f" The records put it at {endpoint.phrase}." if records_claim_limit(evidence) else "")
    if whole.rejects:
        return (
            f"The life tables point to a limit {whole.evidence}, but a publisher's rule for closing a table can look "
            "the same, so it is not established."
        )
    if for_limit:
        return (
            f"A limit is not established {whole.evidence}: the {for_limit[0].data} alone would suggest one "
            f"({p_value(for_limit[0].p)}), but theirs is the best of {len(tests)} tests."
        )
    if any(each.test.only_rising for each in tests if each.data == DATA["survival"]):
        return (
            f"A limit is not established {whole.evidence}. The records' hazard rises, as it would before a limit at "
            f"{endpoint.text}, but a Gompertz law without one fits them too."
        )
    floor = ""
    if np.isfinite(endpoint.lower):
        floor = (
            f" If one Pareto law holds, the records put any limit above {endpoint.lower:.1f} with {percent(level)} "
            "confidence."
        )
    return f"The {_names(tests)} give no evidence of a limit {whole.evidence}{_what_could_be_missed(tests)}{floor}"


def _names(tests: list[Evidence]) -> str:
    return listed([each.data for each in tests])


def _what_could_be_missed(tests: list[Evidence]) -> str:
    """The lowest limit that even the best of the tests would often fail to claim. To find a rise is not enough."""
    powers = [pair for each in tests for pair in each.test.power_to_claim]
    if not powers:
        return ", which does not rule one out."
    for age in sorted(dict(powers)):
        # A test claims a limit at least as often as it claims a higher one.
        best = max(power for limit, power in powers if limit >= age)
        if best < _AMPLE_POWER:
            missed = f"the best test would claim a true limit at {age:g} in {share_of_trials(best)} of trials"
            return f", nor rule one out: {missed}."
    return f". They would probably have established one up to {age:g}, but cannot rule out a higher one."
