"""Whether the tables can be told from limitless ones, which is all that could make Weon's limit evidence of one."""

import numpy as np

from lifespanlab.engine.analyses.common.verdicts import AT_SIZE, Verdict
from lifespanlab.engine.analyses.weon.answer import first_sentence
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.study import (
    control_of,
    curves_of,
    limit_of,
    limit_quantity,
    shown_population,
    shown_row,
)
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.inference.hypotheses import TEST_SIZE
from lifespanlab.engine.models.weon.curves import Curves
from lifespanlab.engine.models.weon.steepening import SPAN, YOUNGEST, TablesTest, tables_test

# The limitless laws do not fit exactly, which alone can set two limits this many years apart.
_SAME_LIMIT = 2.0
_CLOSED_BY_RULE = (
    "Publishers often close a table by a rule, which can look like a limit. ω does not estimate that limit."
)
_OUT_OF_SIGHT = (
    "Tables may not show a limit beyond their last age, and the HMD smooths its oldest ages with a limitless law."
)


def limit_test(inputs: Inputs, settings: WeonSettings) -> TablesTest:
    return tables_test(curves_of(inputs, settings), settings.block_years)


def verdict(inputs: Inputs, settings: WeonSettings) -> Part:
    fitted, part = curves_of(inputs, settings), Part()
    controls = control_of(fitted, settings)
    found, found_in_control = limit_of(fitted, settings), limit_of(controls, settings)
    control = part.keep(limit_quantity("control.ultimate_limit", found_in_control, settings.level))
    shown = shown_population(inputs, settings)
    row, null = shown_row(shown, None), controls[[c.table for c in fitted].index(shown.table)]
    omega = part.add("control.omega", null.omega[row], "years")
    differ, compared, alike = False, True, ""
    if found.stable and found_in_control.stable:
        part.feature("Apparent limit in tables that have none", control)
        opening = f"Limitless tables fitted to these give {control.phrase}."
        # The user's level must not change the verdict.
        differ = limits_differ(*(limit_quantity("", each, 1 - TEST_SIZE) for each in (found, found_in_control)))
        alike = "" if differ else control.text
    elif found.stable:
        compared = not found_in_control.fit.failure
        loosely = f"{control.text}, though loosely" if compared else "no ultimate limit"
        opening = f"Limitless tables fitted to these give {loosely}."
    elif np.maximum(shown.omega[row], omega.estimate) < settings.max_omega and not shown.exact[row]:
        year = shown.table.years[row]
        part.feature("End of the curve in a table with no limit", omega)
        alike = omega.text if abs(omega.estimate - shown.omega[row]) <= _SAME_LIMIT else ""
        opening = f"A limitless table fitted to {f'that of {year:.0f}' if year else 'it'} gives ω = {omega.text}."
    else:
        opening, compared = "", False
    test = limit_test(inputs, settings)
    _add_test(part, test, fitted)
    part.findings.append(f"{opening} {_conclusion(test, compared, differ)}".strip())
    part.lead = f"{first_sentence(inputs, settings)} {_on_a_limit(test, alike)}"
    part.methods.append(
        "As a control, each table was continued beyond α by the limitless law of mortality that fitted it best, and "
        "the procedure was repeated."
    )
    if test.known:
        part.methods.append(
            f"A limit was tested {AT_SIZE}, one-sided, by the upward curvature of the log hazard over each table's "
            f"last {SPAN} reliable ages from {YOUNGEST} on, and by an abrupt end of the survivors."
        )
    return part


def _on_a_limit(test: TablesTest, alike: str) -> str:
    """The lead's second sentence. `alike` is what limitless tables give, if that is much the same."""
    if not test.known:
        return "Too few old ages are given to test for a limit to life."
    if test.claims_limit:
        return (
            "The oldest ages behave as before a real limit, though a publisher's way of ending tables can mimic that."
        )
    if alike:
        return f"Tables built with no limit give {alike}, so this is no evidence of a limit to life."
    return "The oldest ages give no evidence of a limit to life."


def limits_differ(real: Quantity, control: Quantity) -> bool:
    disjoint = real.lower > control.upper or control.lower > real.upper
    return disjoint and abs(real.estimate - control.estimate) > _SAME_LIMIT


def _add_test(part: Part, test: TablesTest, fitted: tuple[Curves, ...]) -> None:
    part.add("test.control", test.statistic)
    part.add("p_value.control", test.p_limit)
    part.add("control.told_apart", test.claims_limit if test.known else np.nan)
    if test.as_rates:
        part.warn("The oldest hazards steepen, but only as q = m / (1 + m / 2) would make them.", "p_value.control")
    abrupt = [curves.table.label for curves, wall in zip(fitted, test.walls, strict=True) if np.isfinite(wall)]
    if abrupt and not test.walled:
        part.warn(f"The tables of {listed(abrupt, 3)} end abruptly, as if closed by rule.", "ultimate_limit")
    if test.known:
        part.warn(
            _CLOSED_BY_RULE if test.claims_limit else _OUT_OF_SIGHT, "ultimate_limit", standing=not test.claims_limit
        )


def _conclusion(test: TablesTest, compared: bool, differ: bool) -> str:
    if not test.known:
        return f"There are too few ages past {YOUNGEST} to test for a limit, so these tables are no evidence of one."
    subject, rival = ("The two", "apart") if compared else ("These tables", "apart from limitless ones")
    if test.walled:
        age = np.nanmax(test.walls)
        return f"{subject} can be told {rival}: survivors drop abruptly to none by age {age:.0f}, as at a limit."
    if test.claims_limit:
        evidence = Verdict(test.p_limit).evidence
        return f"{subject} can be told {rival} {evidence}: the oldest hazards steepen, as they would before a limit."
    if differ:
        return f"The two differ, but not as a limit would make them, so {AT_SIZE} this is no evidence of one."
    return f"{subject} cannot be told {rival} {AT_SIZE}, so this is no evidence of a limit."
