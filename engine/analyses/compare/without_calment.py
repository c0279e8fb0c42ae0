"""How far each headline rests on one life."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.compare.chances import TITLES
from lifespanlab.engine.analyses.compare.evidence import evidence_of, overall_p, tested
from lifespanlab.engine.analyses.compare.forecasts import FAR_AGE, forecasts_of
from lifespanlab.engine.analyses.compare.limits import limits_of
from lifespanlab.engine.analyses.compare.settings import CompareSettings, plain
from lifespanlab.engine.analyses.record.history import observed
from lifespanlab.engine.datasets.holders import calment_position, distinct_names
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import signed_change
from lifespanlab.engine.inference.verdicts import Verdict

_WHOLE = "p_value.limit"


def _with_her(settings: CompareSettings, name: str | None, included: bool) -> CompareSettings:
    """Every tab's settings with her in or out, whatever each now says. `name` is hers on the list of titleholders."""
    others = tuple(each for each in settings.evt.exclude if not name or each.casefold() not in name.casefold())
    survival = replace(settings.survival, include_calment=included)
    return replace(
        settings,
        record=replace(settings.record, include_calment=included),
        evt=replace(settings.evt, exclude=others if included or not name else (*others, name)),
        survival=survival,
        mrad=replace(settings.mrad, survival=survival),
    )


def _headlines(inputs: Inputs, settings: CompareSettings) -> dict[str, tuple[str, Quantity]]:
    forecasts, limits = forecasts_of(inputs, settings), limits_of(inputs, settings)
    evidence, horizon = evidence_of(inputs, limits), forecasts.years[-1]
    rows = [(f"{TITLES[each]}: {forecasts.age:.2f} by", forecasts.year(each)) for each in forecasts.by_year]
    rows += [
        (f"{TITLES[each]}: {FAR_AGE:g} by {horizon:.0f}", forecasts.reach(each, FAR_AGE)) for each in forecasts.by_age
    ]
    rows += [(f"Limit: {row.title}", row.age) for row in limits.rows]
    rows += [
        (f"p-value of a limit: {each.data}", Quantity(f"{_WHOLE}.{name}", each.p))
        for name, each in evidence.items()
        if not each.simulated
    ]
    rows.append(("p-value of a limit: all the evidence", Quantity(_WHOLE, overall_p(tested(evidence)))))
    return {quantity.name: (title, quantity) for title, quantity in rows}


def without_calment(inputs: Inputs, settings: CompareSettings) -> Part:
    settings, part = plain(settings), Part()
    people, history = observed(inputs.need(Titleholders), settings.record.through)
    position = calment_position(people)
    name = None if position is None else distinct_names(people).iloc[position]
    before, after = (_headlines(inputs, _with_her(settings, name, included)) for included in (True, False))
    rows = []
    for key, (title, _) in (before | after).items():
        old, new = (each.get(key, ("", Quantity(key, np.nan)))[1] for each in (before, after))
        part.keep(replace(new, name=f"without_calment.{key}"))
        change = "none" if old.text == new.text else signed_change(old.estimate, new.estimate, new.unit)
        rows.append((title, *(_cell(each) for each in (old, new)), change))
    part.findings += _findings(before, after)
    caption = "Her life is taken out of every fit. The age to beat stays the same, and life tables have no individuals."
    if position is None:
        caption += " She is not on this list of titleholders."
    elif position == len(people) - 1 and history.living:
        caption += " She holds the title on the last day in use, so the forecasts still start from her."
    frame = pd.DataFrame(rows, columns=["Headline", "With Calment", "Without", "Change"])
    part.tables.append(Table("without_calment", "Every headline without Jeanne Calment", frame, caption))
    return part


def _cell(quantity: Quantity) -> str:
    return "no estimate" if np.isnan(quantity.estimate) else quantity.phrase


def _findings(before: dict[str, tuple[str, Quantity]], after: dict[str, tuple[str, Quantity]]) -> list[str]:
    findings = []
    far = [(method, f"{method}.p_reach@{FAR_AGE:g}") for method in TITLES]
    moves = {TITLES[method]: (before[key][1], after[key][1]) for method, key in far if key in before and key in after}
    if moves:
        title = max(moves, key=lambda each: abs(moves[each][0].estimate - moves[each][1].estimate))
        old, new = moves[title]
        findings.append(
            f"Without her, the chance of {FAR_AGE:g} moves most in the {title}, from {old.text} to {new.text}."
            if old.text != new.text
            else f"Without her, no method's chance of {FAR_AGE:g} moves."
        )
    with_her, without = (Verdict(each[_WHOLE][1].estimate) for each in (before, after))
    if with_her.known and without.known:
        outcome = "supports a limit" if without.rejects else "does not establish a limit"
        link = "still" if with_her.rejects == without.rejects else "then"
        findings.append(f"The evidence as a whole {link} {outcome} {without.evidence}.")
    return findings
