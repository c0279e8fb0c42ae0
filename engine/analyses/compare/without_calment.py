"""How far each headline rests on one life."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.forecast_words import age_text, year_phrase
from lifespanlab.engine.analyses.common.titleholders import observed
from lifespanlab.engine.analyses.common.verdicts import AT_SIZE, Verdict
from lifespanlab.engine.analyses.compare.evidence import establishes_limit, evidence_of, overall_p, tested
from lifespanlab.engine.analyses.compare.forecasts import FAR_AGE, POOLED, forecasts_of, table_name
from lifespanlab.engine.analyses.compare.limits import RECORDS, limits_of
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.analyses.evt.definition import EVT
from lifespanlab.engine.analyses.mrad.definition import MRAD
from lifespanlab.engine.analyses.record.definition import RECORD
from lifespanlab.engine.analyses.survival.definition import SURVIVAL
from lifespanlab.engine.datasets.holders import calment_position, distinct_names
from lifespanlab.engine.datasets.people import Lifetimes, Titleholders
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.labels import Labels
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import signed_change

_WHOLE = "p_value.limit"
# The other tabs' own numbers, beside those that Compare has under names of its own.
_OF_TABS = {
    RECORD: ("p_holder_reaches", "alpha", "mean_age_per_decade"),
    EVT: ("trend.slope", "trend.shape"),
    SURVIVAL: ("exp.rate", "exp.one_year_survival", "gp.shape"),
    MRAD: ("mrad", "people_reaching_110", "rate"),
}
_LABELS = Labels.in_package(__package__)


def _with_her(inputs: Inputs, settings: CompareSettings, name: str | None, included: bool) -> CompareSettings:
    """Every tab's settings with her in or out, whatever each now says. `name` is hers on the list of titleholders."""
    others = tuple(each for each in settings.evt.exclude if not name or each.casefold() not in name.casefold())
    # She is not among simulated records, so their power need not be simulated again.
    real = (records := inputs.find(Lifetimes)) and not records.simulated
    survival = replace(settings.survival, include_calment=included) if real else settings.survival
    # A section is given a stand-in for its settings, which `replace` cannot copy.
    return replace(
        CompareSettings(**{each.name: getattr(settings, each.name) for each in fields(CompareSettings)}),
        record=replace(settings.record, include_calment=included),
        evt=replace(settings.evt, exclude=others if included or not name else (*others, name)),
        survival=survival,
        mrad=replace(settings.mrad, survival=survival),
    )


@dataclass(frozen=True)
class _Headlines:
    """`rows` have a title and a quantity, by the quantity's name. `methods` are the forecasts' titles."""

    rows: dict[str, tuple[str, Quantity]]
    methods: dict[str, str]
    limit_established: bool
    horizon: float

    def __getitem__(self, name: str) -> Quantity:
        return self.rows[name][1] if name in self.rows else Quantity(name, np.nan)


def _headlines(inputs: Inputs, settings: CompareSettings) -> _Headlines:
    forecasts, limits = forecasts_of(inputs, settings), limits_of(inputs, settings)
    evidence, horizon = evidence_of(inputs, limits), forecasts.horizon
    tests, age = tested(evidence), age_text(forecasts.age)
    titles = {name: table_name(method.title) for name, method in forecasts.methods.items()}
    rows = [
        *((f"{title}: year of age {age}", forecasts.year(each)) for each, title in titles.items()),
        *(
            (f"{title}: chance of {age} by {horizon}", forecasts.by_horizon(each))
            for each, title in titles.items()
            if np.isinf(forecasts.year(each).estimate)
        ),
        *(
            (f"{title}: chance of {FAR_AGE:g} by {horizon}", forecasts.reach(each, FAR_AGE))
            for each, title in titles.items()
        ),
        *((f"Limit: {row.title}", row.age) for row in limits.rows),
        *(
            (f"p-value of a limit: {each.data}", Quantity(f"{_WHOLE}.{name}", each.p))
            for name, each in evidence.items()
            if each in tests
        ),
        ("p-value of a limit: all the evidence", Quantity(_WHOLE, overall_p(tests))),
    ]
    asked = forecasts.notes.settings | limits.notes.settings
    for tab, names in _OF_TABS.items():
        if tab.name in asked and not (tab is SURVIVAL and evidence[tab.name].simulated):
            found = tab.summary_among(inputs, asked[tab.name]).named
            for name in filter(found.__contains__, names):
                rows.append((f"{tab.title}: {_LABELS.of(name)}", replace(found[name], name=f"{tab.name}.{name}")))
    return _Headlines(
        {quantity.name: (title, quantity) for title, quantity in rows},
        titles,
        establishes_limit(tests),
        forecasts.years[-1],
    )


def without_calment(inputs: Inputs, settings: CompareSettings) -> Part:
    part = Part()
    people, history = observed(inputs.need(Titleholders), settings.record.through)
    position = calment_position(people)
    name = None if position is None else distinct_names(people).iloc[position]
    before, after = (_headlines(inputs, _with_her(inputs, settings, name, included)) for included in (True, False))
    rows = []
    for key, (title, _) in (before.rows | after.rows).items():
        old, new = before[key], after[key]
        part.keep(replace(new, name=f"without_calment.{key}"))
        change = "none" if old.text == new.text else signed_change(old.estimate, new.estimate, new.unit)
        rows.append((title, _cell(old, before.horizon), _cell(new, after.horizon), change))
    part.findings += _findings(before, after)
    caption = (
        "Her life is taken out of every fit, but cannot be taken out of life tables or a published rate. The age to "
        "beat stays the same."
    )
    if position is None:
        caption += " She is not on this list of titleholders."
    elif position == len(people) - 1 and history.living:
        caption += " She holds the title on the last day in use, so the forecasts still start from her."
    frame = pd.DataFrame(rows, columns=["Headline", "With Calment", "Without", "Change"])
    part.tables.append(
        Table(
            "without_calment",
            "Each answer with and without Jeanne Calment",
            frame,
            caption,
            "All the data of the comparison",
        )
    )
    return part


def _cell(quantity: Quantity, horizon: float) -> str:
    if np.isnan(quantity.estimate):
        return "no estimate"
    return year_phrase(quantity, horizon) if quantity.unit == "calendar year" else quantity.phrase


def _findings(before: _Headlines, after: _Headlines) -> list[str]:
    findings = []
    names = {title: f"{method}.p_reach@{FAR_AGE:g}" for method, title in before.methods.items() if method != POOLED}
    shifts = {title: abs(after[name].estimate - before[name].estimate) for title, name in names.items()}
    if known := [title for title, shift in shifts.items() if np.isfinite(shift)]:
        title = max(known, key=shifts.__getitem__)
        old, new = before[names[title]].text, after[names[title]].text
        findings.append(
            f"Without Calment, the chance of {FAR_AGE:g} moves most in the {title}, from {old} to {new}."
            if old != new
            else f"Without Calment, no method's chance of {FAR_AGE:g} moves."
        )
    old_floor, new_floor = (f"{each[RECORDS].lower:.1f}" for each in (before, after))
    if old_floor != new_floor and np.isfinite(before[RECORDS].lower + after[RECORDS].lower):
        findings.append(f"The lowest limit that the records allow goes from {old_floor} to {new_floor}.")
    if Verdict(after[_WHOLE].estimate).known:
        link = "still" if before.limit_established == after.limit_established else "then"
        outcome = "supports" if after.limit_established else "does not establish"
        findings.append(f"The evidence as a whole {link} {outcome} a limit {AT_SIZE}.")
    return findings
