import numpy as np
import pytest

from lifespanlab.engine.analyses.compare import evidence
from lifespanlab.engine.analyses.compare.evidence import Evidence
from lifespanlab.engine.analyses.compare.limits import Limits
from lifespanlab.engine.framework.results import Quantity
from lifespanlab.engine.models.limit_test import LimitTest, PowerCurve
from support import csv_text, source
from validation import compare as validation


def bodies(evt=np.nan, survival=np.nan, weon=np.nan, power=None, only_rising=False, simulated=False):
    of_records = PowerCurve(list(power or {}), list((power or {}).values()))
    of_holders = PowerCurve((120, 125), (0.3, 0.02)) if power else PowerCurve()
    records = LimitTest(0, survival, 0 if only_rising else survival, of_records)
    return {
        "evt": Evidence("titleholders", LimitTest(0, evt, evt, of_holders), {}),
        "survival": Evidence("records", records, {}, simulated),
        "weon": Evidence("life tables", LimitTest(0, weon), {}),
    }


def words(found):
    limits = Limits()
    limits.add("Weon", "weon", "limit.weon", Quantity("", 119.0, np.nan, 118.0, 120.0, "years"))
    limits.add("Records", "survival", "limit.gp_records", Quantity("", 126.0, np.nan, 123.0, 140.0, "years"))
    return evidence.finding(found, limits, 0.9).replace("\N{NO-BREAK SPACE}", " ")


@pytest.mark.parametrize(
    ("found", "established", "expected"),
    [
        (bodies(), False, "None of these data can be tested"),
        (bodies(0.5, 0.01, 0.9), True, "(p = 0.03): it is in the records, though not in the titleholders and life"),
        (bodies(0.5, 0.01), True, "The records put it at 126.0 (123.0 to 140.0)."),
        (bodies(0.04), True, "supports a limit at the 5% level (p = 0.04): it is in the titleholders."),
        (bodies(0.04, 0.03, 0.9), False, "(p = 0.09): the records alone would suggest one (p = 0.03), but theirs is"),
        (bodies(0.5, 0.5, 0.001), False, "The life tables point to a limit at the 5% level (p = 0.003), but"),
        (bodies(0.5, 0.2, only_rising=True), False, "before a limit at 126.0, but a Gompertz law without one fits"),
        (bodies(0.3, 0.001, simulated=True), False, "give no evidence of a limit at the 5% level (p = 0.3)"),
        (bodies(0.9, 0.6), False, "titleholders and records give no evidence of a limit at the 5% level (p = 1), wh"),
        (bodies(0.9, 0.6), False, "the records put any limit above 123.0 with 90% confidence."),
        (bodies(0.9, 0.6, power={125: 0.85, 130: 0.6}), False, "would claim a true limit at 130 in 60% of trials"),
        (bodies(0.9, 0.6, power={125: 0.99, 130: 0.8}), False, "have established one up to 130, but"),
    ],
)  # fmt: skip
def test_the_finding_says_what_the_tests_can_bear(found, established, expected):
    assert expected in words(found)
    assert evidence.establishes_limit(evidence.tested(found)) == established == ("supports a limit" in words(found))


def test_the_power_to_find_a_rise_is_not_told_as_the_power_to_claim_a_limit():
    test = LimitTest(0, 0.6, 0.6, PowerCurve((125, 130), (0.004, 0.001)), PowerCurve((125, 130), (0.95, 0.7)))
    assert "would claim a true limit at 125 in under 1% of trials" in words({"survival": Evidence("records", test, {})})


def test_a_hazard_that_rises_for_ever_is_not_taken_for_a_limit():
    ages = 110 + np.log1p(0.3 * np.random.default_rng(1).exponential(size=400)) / 0.2
    claimed, finding = validation.conclusion([source(csv_text("age", ages.round(4)))])
    assert not claimed and "a Gompertz law without one fits them too" in finding


@pytest.mark.parametrize(
    ("law", "limited"), [(validation.flat, False), (validation.gompertz, False), (validation.ending_at(116), True)]
)
@pytest.mark.slow
def test_a_limit_is_claimed_in_a_world_that_has_one_and_only_there(law, limited):
    claimed, finding = validation.conclusion(validation.world(law, np.random.default_rng(1)))
    assert claimed == limited == ("supports a limit" in finding)
