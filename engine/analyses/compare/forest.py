"""The estimates of a limit, each beside its control or its power."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.limit_test import outcome, share_of_trials
from lifespanlab.engine.analyses.compare.evidence import Evidence, evidence_of, overall_p, tested
from lifespanlab.engine.analyses.compare.limits import SIMULATED, Limit, limits_of
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.datasets.dates import CALMENT_AGE
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Colour, Figure, Label, Layer, Rule, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import p_value, percent
from lifespanlab.engine.models.limit_test import PowerCurve

# Estimates outside these ages leave the scale.
_YOUNGEST, _OLDEST = 100, 160
# Where a row's own tab has the estimate that the same method makes from data without a limit.
_CONTROLS = {
    "limit.gev": "control.gev.endpoint",
    "limit.gp_titleholders": "control.gp.endpoint",
    "limit.weon": "control.ultimate_limit",
}
_LIMITLESS = "The same method on data without a limit"


def a_limit(inputs: Inputs, settings: CompareSettings) -> Part:
    limits, part = limits_of(inputs, settings), Part()
    evidence = evidence_of(inputs, limits)
    if not (rows := [row for row in limits.rows if not np.isnan(row.age.estimate)]):
        part.findings.append("No model gives an estimate of a limit on these data.")
        return part
    data = [
        f"{'simulated ' * evidence[name].simulated}{evidence[name].data}"
        for name in dict.fromkeys(row.analysis for row in rows)
    ]
    subject = listed(data).capitalize()
    part.figures.append(replace(_forest(rows, evidence, settings.level), subject=subject))
    cells = [
        (row.title, age.estimate, age.lower, age.upper, age.interval, own.p, outcome(own.test), _control(row, own))
        for row in rows
        for age, own in [(row.age, evidence[row.analysis])]
    ]
    columns = ["Model and data", "Limit", "Lower", "Upper", "Interval", "p-value", "The test finds", "Control or power"]
    tests = tested(evidence)
    caption = "Rows on the same data share one test against data without a limit. " + (
        f"The smallest of the {len(tests)} p-values of real data, times {len(tests)}, gives "
        f"{p_value(overall_p(tests))} for the whole."
        if len(tests) > 1
        else ""
    )
    title, frame = "The estimates with their tests, as a table", pd.DataFrame(cells, columns=columns)
    part.tables.append(Table("limits", title, frame, caption.strip(), subject, folded=True))
    return part


def _limitless_estimate(row: Limit, evidence: Evidence) -> Quantity | None:
    control = evidence.numbers.get(_CONTROLS.get(row.age.name, ""))
    return control if control and not np.isnan(control.estimate) else None


def _control(row: Limit, evidence: Evidence, briefly: bool = False) -> str:
    """What the same method does where the truth is known."""
    if control := _limitless_estimate(row, evidence):
        return f"data without a limit give {control.text if briefly else control.phrase}"
    claims, rises = evidence.test.power_to_claim, evidence.test.power_to_find_rise
    told = [f"a true limit would be found {_shares(claims, 1 if briefly else None)}"] if claims else []
    if rises and not (briefly and claims):
        told.append(f"a true limit would show as a rise {_shares(rises, 1 if briefly else None)}")
    return "; ".join(told) or "no control"


def _shares(curve: PowerCurve, most: int | None) -> str:
    return ", ".join(f"in {share_of_trials(share)} of trials at {age:g}" for age, share in sorted(curve)[:most])


def _whisker(position: float, age: Quantity, title: str, colour: Colour, label: str) -> Whiskers:
    place, estimate, lower, upper = np.array([[position], [age.estimate], [age.lower], [age.upper]])
    return Whiskers(place, estimate, lower, upper, label, colour, True, [f"{title}\n{age.phrase}"])


def _forest(rows: list[Limit], evidence: dict[str, Evidence], level: float) -> Figure:
    controls = filter(None, (_limitless_estimate(row, evidence[row.analysis]) for row in rows))
    drawn = [*(row.age for row in rows), *controls]
    ages = np.array([(CALMENT_AGE, each.estimate, each.lower, each.upper) for each in drawn])
    ages = ages[np.isfinite(ages)]
    first, last = max(ages.min(), _YOUNGEST) - 3, min(ages.max(), _OLDEST) + 3
    layers: list[Layer] = [Rule(CALMENT_AGE, "Calment's age", Colour.RED)]

    def once(label: str) -> str:
        return "" if any(getattr(layer, "label", "") == label for layer in layers) else label

    for position, row in enumerate(rows):
        own = evidence[row.analysis]
        colour, label = (Colour.GREY, "Simulated records") if row.age.name == SIMULATED else (Colour.BLUE, "Real data")
        layers.append(_whisker(position, row.age, row.title, colour, once(label)))
        if control := _limitless_estimate(row, own):
            layers.append(_whisker(position + 0.22, control, _LIMITLESS, Colour.ORANGE, once(_LIMITLESS)))
        test = f" ({p_value(own.p)})" if own.test.known else ""
        words = f"{row.age.text}{test}; {_control(row, own, briefly=True)}"
        layers.append(Label(CALMENT_AGE, position - 0.3, words))
    caption = (
        f"With {percent(level)} intervals; an arrow runs off the scale or has no end. A model can give a limit where "
        "there is none, so only a small p-value is evidence of one."
    )
    titles = [row.title for row in rows]
    return Figure(
        "forest", "Estimates of a limit", "Age (years)", "", layers, caption, (first, last), categories=titles
    )
