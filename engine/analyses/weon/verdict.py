"""Whether the tables can be told from limitless ones, which is all that could make Weon's limit evidence of one."""

import numpy as np

from lifespanlab.engine.analyses.common.verdicts import AT_SIZE, Verdict
from lifespanlab.engine.analyses.weon.curves import Curves
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.steepening import YOUNGEST, may_be_arithmetic, steepening_test, tails_of
from lifespanlab.engine.analyses.weon.study import control_of, curves_of, limit_of, shown_population, shown_row
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.models.limit_test import LimitTest

# The limitless laws do not fit exactly, which alone can set two limits this many years apart.
_SAME_LIMIT = 2.0


def limit_test(inputs: Inputs, settings: WeonSettings) -> LimitTest:
    part = Part()
    _conclusion(part, curves_of(inputs, settings), settings, False, False)
    return LimitTest(part.named["test.control"].estimate, part.named["p_value.control"].estimate)


def verdict(inputs: Inputs, settings: WeonSettings) -> Part:
    fitted, part = curves_of(inputs, settings), Part()
    controls = control_of(fitted, settings)
    found, found_in_control = limit_of(fitted, settings), limit_of(controls, settings)
    control = part.keep(found_in_control.quantity("control.ultimate_limit", settings.level))
    shown = shown_population(inputs, settings)
    row, twin = shown_row(shown, None), controls[[c.table for c in fitted].index(shown.table)]
    omega = part.add("control.omega", twin.omega[row], "years")
    differ, compared = False, True
    if found.stable and found_in_control.stable:
        part.feature("Limitless control", control)
        opening = f"Limitless tables fitted to these give {control.phrase}."
        differ = limits_differ(found.judged, found_in_control.judged)
    elif found.stable:
        compared = not found_in_control.fit.failure
        loosely = f"{control.text}, though loosely" if compared else "no ultimate limit"
        opening = f"Limitless tables fitted to these give {loosely}."
    elif np.maximum(shown.omega[row], omega.estimate) < settings.max_omega and not shown.exact[row]:
        year = shown.table.years[row]
        part.feature("ω, limitless control", omega)
        opening = f"A limitless table fitted to {f'that of {year:.0f}' if year else 'it'} gives ω = {omega.text}."
    else:
        opening, compared = "", False
    part.findings.append(f"{opening} {_conclusion(part, fitted, settings, compared, differ)}".strip())
    return part


def limits_differ(real: Quantity, control: Quantity) -> bool:
    disjoint = real.lower > control.upper or control.lower > real.upper
    return disjoint and abs(real.estimate - control.estimate) > _SAME_LIMIT


def _conclusion(part: Part, fitted: tuple[Curves, ...], settings: WeonSettings, compared: bool, differ: bool) -> str:
    curvature, p = steepening_test(fitted, settings.block_years)
    if Verdict(p).rejects and may_be_arithmetic(fitted, settings.block_years):
        curvature, p = steepening_test(fitted, settings.block_years, as_rates=True)
        part.warn("The oldest hazards steepen, but only as q = m / (1 + m / 2) would make them.", "p_value.control")
    walls = {curves.table.label: wall for curves in fitted if np.isfinite(wall := tails_of(curves).wall)}
    # One population's closed table must not decide for all the others.
    if walled := 2 * len(walls) > len(fitted):
        p = 0.0
    elif walls:
        part.warn(f"The tables of {listed(list(walls), 3)} end abruptly, as if closed by rule.", "ultimate_limit")
    test = Verdict(p)
    part.add("test.control", curvature)
    part.add("p_value.control", p)
    part.add("control.told_apart", test.rejects if test.known else np.nan)
    if not test.known:
        return f"There are too few ages past {YOUNGEST} to test for a limit, so these tables are no evidence of one."
    subject, rival = ("The two", "apart") if compared else ("These tables", "apart from limitless ones")
    if test.rejects:
        part.warn(
            "Publishers often close a table by a rule, which can look like a limit. ω does not estimate that limit.",
            "ultimate_limit",
        )
        if walled:
            age = max(walls.values())
            return f"{subject} can be told {rival}: survivors drop abruptly to none by age {age:.0f}, as at a limit."
        return (
            f"{subject} can be told {rival} {test.evidence}: the oldest hazards steepen, as they would before a limit."
        )
    part.warn(
        "Tables may not show a limit beyond their last age, and the HMD smooths its oldest ages with a limitless law.",
        "ultimate_limit",
    )
    if differ:
        return f"The two differ, but not as a limit would make them, so {AT_SIZE} this is no evidence of one."
    return f"{subject} cannot be told {rival} {AT_SIZE}, so this is no evidence of a limit."
