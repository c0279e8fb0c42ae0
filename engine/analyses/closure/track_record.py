"""Each law's record at ages that it was not fitted to: in the user's own data, and across countries."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.closure.settings import LAW_TITLES, ClosureSettings
from lifespanlab.engine.analyses.closure.study import SUPERCENTENARIAN, Study, law_name, study_of
from lifespanlab.engine.analyses.common.death_rates import capitalised, span
from lifespanlab.engine.framework.figures import Figure, Layer, Points, Rule, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.models.closure.track_record import LAST_SCORED, RECORD_FIT_TO, bundled_record

_KINDS = {False: "period", True: "cohort"}
_SCORED = f"{RECORD_FIT_TO + 1}–{LAST_SCORED}"
# A law that has sent this many times too many or too few people to 110 earns a warning.
_FAR_OFF = 1.5
# A rival whose deviance is within this ratio of the best one is named beside it.
_AS_GOOD = 1.1
_COLUMNS = {
    "deviance": "Deviance for each age",
    "wins": "Share of tables better than the usual fit",
    "survivors": f"Survivors to {SUPERCENTENARIAN}, predicted over observed",
}


def _fitted_at(row: Any) -> str:
    return f"up to {RECORD_FIT_TO}" if row.law == "weon" else f"{row.fit_from}–{RECORD_FIT_TO}"


def _fit_name(row: Any) -> str:
    return f"{law_name(row.law)} fitted {'' if row.law == 'weon' else 'at '}{_fitted_at(row)}"


def _tables(row: Any) -> str:
    return f"{row.tables} {row.kind} tables of {row.populations} populations"


def _subject(row: Any) -> str:
    years = f"{'born ' * (row.kind == 'cohort')}{row.first_year}–{row.last_year}"
    return f"{_tables(row)} in the Human Mortality Database, {years}"


def _nearest_on_record(study: Study) -> Any:
    """The chosen law, fitted at the ages most like the chosen ones."""
    record = bundled_record(study.population.cohort, from_birth=study.plan.law == "weon")
    rows = record[record["law"] == study.plan.law].itertuples()
    return min(rows, key=lambda row: abs(row.fit_from - study.plan.fit_from))


def _expected_above(study: Study, law: str) -> float:
    return float(
        study.table.exposures[0, np.isin(study.table.ages, study.scored)] @ study.curves[law].rates[0, study.scored]
    )


def _observed_above(study: Study) -> float:
    return float(study.table.deaths[0, np.isin(study.table.ages, study.scored)].sum())


def _own_record(study: Study) -> str:
    if not study.has_counts:
        return "A life table's oldest ages may already be smoothed, so the laws cannot be scored on it."
    if not study.deviances:
        return (
            f"No age above the fit and under {LAST_SCORED + 1} has exposure, so the laws are not scored on these data."
        )
    law, best = study.plan.law, min(study.deviances, key=lambda law: study.deviances[law])
    counts = (
        f"At {'ages' if len(study.scored) > 1 else 'age'} {span(study.scored)}, above the fit, {law_name(law)} expects "
        f"{_expected_above(study, law):,.0f} deaths where there were {_observed_above(study):,.0f}."
    )
    if len(study.estimated):
        return f"{counts} Those deaths are already smoothed, so they cannot say which law is best."
    own = f"{study.deviances[law]:,.1f}"
    if law == best:
        return f"{counts} No other law fits those ages better: its deviance is {own}."
    rival = f"{capitalised(law_name(best))} fits those ages better, with a deviance of {study.deviances[best]:,.1f}"
    return f"{counts} {rival} against {own}."


def add_to_summary(part: Part, study: Study) -> None:
    row = _nearest_on_record(study)
    rank = (bundled_record(study.population.cohort, row.from_birth)["deviance"] < row.deviance).sum() + 1
    fits = len(bundled_record(study.population.cohort, row.from_birth))
    part.add("record.deviance", row.deviance)
    part.add("record.survivors", row.survivors)
    sent = f"sent {row.survivors:.2g} times as many people to {SUPERCENTENARIAN} as got there"
    part.findings += [
        _own_record(study),
        f"On {_tables(row)}, {_fit_name(row)} ranks {rank} of {fits} fits at ages {_SCORED}. It {sent}.",
    ]
    if not 1 / _FAR_OFF < row.survivors < _FAR_OFF:
        part.warn(f"On past {row.kind} tables, {_fit_name(row)} {sent}.", "survival_100_to_110")
    if study.plan.fit_to < RECORD_FIT_TO - 4:
        reach = f"The fit ends at {study.plan.fit_to}, so the law must reach further than on its record"
        part.warn(f"{reach}, where it was fitted up to {RECORD_FIT_TO}.", "survival_100_to_110")


def methods_sentence(study: Study) -> str:
    best = next(bundled_record(study.population.cohort).itertuples())
    return (
        f"The law was chosen for having the lowest deviance at ages {RECORD_FIT_TO + 1} to {LAST_SCORED}, when fitted "
        f"at {best.fit_from} to {RECORD_FIT_TO}, on {_tables(best)} in the Human Mortality Database [@hmd]."
    )


@cache
def _winner(cohort: bool) -> str:
    best, *others = bundled_record(cohort).itertuples()
    rival = next(row for row in others if row.law != best.law)
    close = f", and {law_name(rival.law)} nearly as well" * (rival.deviance < _AS_GOOD * best.deviance)
    return f"On {best.kind} tables, {_fit_name(best)} has done best{close}."


@cache
def _weons_record() -> str:
    ranks = []
    for cohort in _KINDS:
        rows = list(bundled_record(cohort, from_birth=True).itertuples())
        rank, row = next((rank, row) for rank, row in enumerate(rows, start=1) if row.law == "weon")
        ranks.append(f"{rank} of {len(rows)} on {row.tables} {row.kind} tables")
    return f"Weon's law, which needs a table from birth, ranks {' and '.join(ranks)}."


@cache
def _figure(cohort: bool, column: str, title: str, axis: str, caption: str) -> Figure:
    record = bundled_record(cohort)
    laws = list(dict.fromkeys(record["law"]))
    layers: list[Layer] = [Rule(1)]
    for index, (first, rows) in enumerate(record.groupby("fit_from")):
        places = np.array([laws.index(law) for law in rows["law"]]) + 0.18 * (index - 1)
        notes = [f"{LAW_TITLES[row.law]}, {_fitted_at(row)}: {getattr(row, column):.3g}" for row in rows.itertuples()]
        label = f"Fitted at {first}–{RECORD_FIT_TO}"
        layers.append(Points(rows[column].to_numpy(), places, label, nth_colour(index), notes, 8))
    names, subject = [LAW_TITLES[law] for law in laws], _subject(record.iloc[0])
    name, title = f"{_KINDS[cohort]}_record_{column}", f"{title}: {_KINDS[cohort]} tables"
    return Figure(name, title, axis, "", layers, caption, log_x=True, categories=names, subject=subject)


@cache
def _table(name: str, title: str, cohort: bool, from_birth: bool) -> Table:
    record = bundled_record(cohort, from_birth)
    fits = {"Law": record["law"].map(LAW_TITLES), "Ages fitted": [_fitted_at(row) for row in record.itertuples()]}
    frame = pd.DataFrame(fits).join(record[list(_COLUMNS)].rename(columns=_COLUMNS))
    caption = f"The best at ages {_SCORED} comes first. The usual fit is Kannisto's law from age 80."
    kind = _KINDS[cohort]
    return Table(f"{kind}_{name}", f"{title}: {kind} tables", frame, caption, _subject(record.iloc[0]), folded=True)


def _own_table(study: Study) -> Table:
    rows = [(LAW_TITLES[law], value, _expected_above(study, law)) for law, value in study.deviances.items()]
    frame = pd.DataFrame(rows, columns=["Law", "Deviance", "Deaths expected"]).sort_values(
        "Deviance", ignore_index=True
    )
    frame["Deaths observed"] = _observed_above(study)
    caption = (
        f"Each law is fitted at ages {study.plan.ages} and scored at {span(study.scored)}. "
        f"One that holds has a deviance near {len(study.scored)}, the number of ages."
    )
    return Table("own_record", "The record on these data", frame, caption)


def section(inputs: Inputs, settings: ClosureSettings) -> Part:
    study = study_of(inputs, settings)
    kinds = study.population.cohort, not study.population.cohort
    part = Part([*map(_winner, kinds), _weons_record()])
    part.add("scored_ages", len(study.scored), "ages")
    for law in LAW_TITLES:
        part.add(f"{law}.deviance", study.deviances.get(law, np.nan))
    if study.deviances:
        part.tables.append(_own_table(study))
        part.methods.append(f"The laws were compared by their Poisson deviance at ages {span(study.scored)}.")
    misses = f"Misses at ages {_SCORED}", _COLUMNS["deviance"], "Lower is better, and chance alone gives about 1."
    reach = f"Survivors to {SUPERCENTENARIAN}", "Predicted over observed", "Above 1, the law lets too many survive."
    for cohort in kinds:
        part.figures += [_figure(cohort, "deviance", *misses), _figure(cohort, "survivors", *reach)]
        part.tables.append(_table("record", "Every law's record", cohort, False))
        part.tables.append(_table("record_from_birth", "With Weon's law", cohort, True))
    return part
