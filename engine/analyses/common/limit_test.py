"""A test for a limit as quantities, words and a figure, alike in every tab."""

import numpy as np

from lifespanlab.engine.analyses.common.verdicts import AT_SIZE
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points, Rule
from lifespanlab.engine.framework.results import Quantity
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.hypotheses import TEST_SIZE
from lifespanlab.engine.models.limit_test import LimitTest, PowerCurve


def outcome(test: LimitTest) -> str:
    """What the test finds, as a cell of a table."""
    if not test.known:
        return "not tested"
    return "a limit" if test.claims_limit else "only a rising hazard" if test.only_rising else "no sign of a limit"


def share_of_trials(power: float) -> str:
    """So few samples are simulated that none of them does not mean never, nor all of them always."""
    return "over 99%" if power > 0.99 else "under 1%" if power < 0.01 else f"{power:.0%}"


def power_quantities(name: str, curve: PowerCurve, level: float) -> list[Quantity]:
    """`name@LIMIT` for each limit, with the error of simulation."""
    rows = zip(curve.limits, curve.shares, curve.std_errors, *curve.interval(level), strict=True)
    return [
        Quantity(f"{name}@{limit:g}", share, error, lower, upper, "probability", "simulation error")
        for limit, share, error, lower, upper in rows
    ]


def power_figure(name: str, test: LimitTest, simulated: str, level: float) -> Figure:
    """Both powers against the true limit. `simulated` names what was simulated, such as "samples" or "histories"."""
    layers: list[Layer] = []
    for label, colour, curve in (
        ("A rising hazard is found", Colour.ORANGE, test.power_to_find_rise),
        ("A limit is claimed", Colour.BLUE, test.power_to_claim),
    ):
        if curve:
            known = np.isfinite(curve.shares)
            limits, shares, lower, upper = np.array([curve.limits, curve.shares, *curve.interval(level)])[:, known]
            notes = [f"Limit at {limit:g}\n{label} in {share_of_trials(share)}" for limit, share in curve]
            layers += [
                Band(limits, lower, upper, colour=colour),
                Line(limits, shares, label, colour, dashed=curve is test.power_to_find_rise),
                Points(limits, shares, colour=colour, notes=notes),
            ]
    layers.append(Rule(TEST_SIZE, f"False alarms, {percent(TEST_SIZE)}", vertical=False))
    caption = (
        f"The share of {simulated}, simulated with that limit, in which each conclusion is reached {AT_SIZE}. "
        "A rise is easier to show than a limit. The bands give the error of simulation."
    )
    title = "Would a limit have been found?"
    return Figure(name, title, "True limit (years)", "Power (share of samples)", layers, caption, y_range=(0, 1.03))
