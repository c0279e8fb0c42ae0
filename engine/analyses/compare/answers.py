"""What each method says under its own tab's settings. One that fails leaves the others standing."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.compare.chances import Chances, by_mrad, by_record_process, by_trend_gev
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.analyses.evt.definition import EVT
from lifespanlab.engine.analyses.evt.models import Maxima, fit_maxima
from lifespanlab.engine.analyses.evt.sample import sample_of
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.analyses.mrad import study as mrad
from lifespanlab.engine.analyses.mrad.definition import MRAD
from lifespanlab.engine.analyses.record import study as record
from lifespanlab.engine.analyses.record.definition import RECORD
from lifespanlab.engine.analyses.record.history import History, observed
from lifespanlab.engine.analyses.survival.definition import SURVIVAL
from lifespanlab.engine.analyses.weon.definition import WEON
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.datasets.holders import age_to_beat
from lifespanlab.engine.datasets.people import Lifetimes, Titleholders
from lifespanlab.engine.framework.analysis import Analysis
from lifespanlab.engine.framework.arrays import Array, first_crossing, tails
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Caution, Part, Quantity
from lifespanlab.engine.inference.presenting import add_profiled

METHODS = {"record": "Record process", "gev": "GEV with trend", "mrad": "MRAD forecast"}


@dataclass(eq=False)
class Answers:
    """`limits` are by their row in the forest plot; `populations` describe each method's data, by analysis."""

    history: History
    age: float
    years: Array
    title_changes: float
    chances: dict[str, Chances] = field(default_factory=dict)
    limits: dict[str, Quantity] = field(default_factory=dict)
    populations: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    passed_on: dict[str, Caution] = field(default_factory=dict)

    def year(self, method: str, level: float) -> Quantity:
        chances = self.chances[method]
        early, late = (first_crossing(self.years, chances.predictive, tail) for tail in tails(level))
        median = first_crossing(self.years, chances.estimate, 0.5)
        return Quantity(f"{method}.record_year", median, np.nan, early, late, "calendar year", "predictive quantiles")

    def pass_on(self, analysis: Analysis, cautions: Iterable[Caution], about: str) -> None:
        """Repeat another tab's warnings beside the quantity `about`; one that two tabs share is told once."""
        for caution in cautions:
            self.passed_on.setdefault(caution.text, Caution(f"{analysis.title}: {caution.text}", about))


def answers_of(inputs: Inputs, settings: CompareSettings) -> Answers:
    others = settings.record, settings.evt, settings.mrad, settings.survival, settings.weon
    own = CompareSettings(settings.record_age, settings.title_changes, settings.level, settings.seed, *others)
    return _answers(inputs, own)


@lru_cache(maxsize=2)
def _answers(inputs: Inputs, settings: CompareSettings) -> Answers:
    people, history = observed(inputs.need(Titleholders), settings.record.through)
    now = history.ends[-1]
    years = np.append(now, np.arange(np.floor(now) + 1, max(settings.mrad.to_year, now + 2) + 1))
    age = age_to_beat(settings.record_age, people["age"])
    answers = Answers(history, age, years, settings.title_changes or 1 / history.mean_reign)
    for method, ask in (
        ("The record process", _ask_record_process),
        ("Extreme value analysis", _ask_extreme_values),
        ("Survival analysis", _ask_survival),
        ("The MRAD forecast", _ask_mrad),
        ("Weon's method", _ask_weon),
    ):
        try:
            ask(answers, inputs, settings)
        except InputError as error:
            answers.warnings.append(f"{method} is left out. {error}")
    return answers


def _ask_record_process(answers: Answers, inputs: Inputs, settings: CompareSettings) -> None:
    study = record.study_of(inputs, settings.record)
    answers.chances["record"] = by_record_process(study, answers.age, answers.years, settings.level, settings.seed)
    answers.populations["record"] = f"{len(study.people)} titleholders, worldwide"
    answers.pass_on(RECORD, RECORD.summary_among(inputs, settings.record).cautions, "record.record_year")


def _for_titleholders(answers: Answers, inputs: Inputs, settings: CompareSettings) -> EvtSettings:
    """The Extreme values tab may be on other data, whose left-out people are not among the titleholders."""
    known = []
    for name in settings.evt.exclude:
        try:
            sample_of(inputs, replace(settings.evt, exclude=(name,)))
        except InputError:
            answers.warnings.append(f"'{name}' names no single titleholder, so it leaves nobody out here.")
        else:
            known.append(name)
    return replace(settings.evt, exclude=tuple(known), covariate="birth_year", level=settings.level)


@lru_cache(maxsize=2)
def _trend_endpoint(model: Maxima, level: float) -> Quantity:
    return add_profiled(Part(), "limit.trend", model.fit, model.gev.endpoint(), level, "years")


def _ask_extreme_values(answers: Answers, inputs: Inputs, settings: CompareSettings) -> None:
    own = _for_titleholders(answers, inputs, settings)
    sample, summary = sample_of(inputs, own), EVT.summary_among(inputs, own)
    answers.populations["evt"] = f"Ages of {len(sample.people)} titleholders"
    answers.limits["GEV, titleholders"] = replace(summary.named["gev.endpoint"], name="limit.gev")
    if pareto := summary.named.get("gp.endpoint"):
        answers.limits["Pareto, titleholders"] = replace(pareto, name="limit.gp_titleholders")
    answers.pass_on(EVT, summary.cautions, "limit.gev")
    trend = fit_maxima(sample, "trend", own.covariate)
    if not (trend and trend.fit.converged):
        answers.warnings.append("The GEV with a trend did not converge, and is left out.")
        return
    row = f"GEV with trend, born {trend.first_year + trend.gev.covariate.max():.0f}"
    answers.limits[row] = _trend_endpoint(trend, settings.level)
    answers.chances["gev"] = by_trend_gev(
        trend, answers.history, answers.title_changes, answers.age, answers.years, settings.level, settings.seed
    )


def _ask_survival(answers: Answers, inputs: Inputs, settings: CompareSettings) -> None:
    summary = SURVIVAL.summary_among(inputs, replace(settings.survival, level=settings.level))
    simulated = inputs.need(Lifetimes).simulated
    row = f"Pareto, {'SIMULATED records' if simulated else 'records'} past {settings.survival.threshold:g}"
    name = "limit.gp_simulated" if simulated else "limit.gp_records"
    answers.limits[row] = replace(summary.named["gp.endpoint"], name=name)
    answers.populations["survival"] = f"{summary.named['n'].text} {'SIMULATED' if simulated else 'individual'} records"
    answers.pass_on(SURVIVAL, summary.cautions, name)


def _ask_mrad(answers: Answers, inputs: Inputs, settings: CompareSettings) -> None:
    study = mrad.study_of(inputs, settings.mrad)
    answers.chances["mrad"] = by_mrad(study, answers.history, answers.age, answers.years, settings.level)
    where = f"{len(study.projection.medium)} of the UN's countries" if study.projection else "the file's countries"
    rate = "fitted" if study.excesses else "published"
    answers.populations["mrad"] = f"Future supercentenarians of {where}; {rate} rate"
    if study.years[-1] + answers.age - SUPERCENTENARIAN_AGE < answers.years[-1]:
        answers.warnings.append(f"The trajectories end in {study.years[-1]:.0f}, so the MRAD curve ends too low.")
    answers.pass_on(MRAD, MRAD.summary_among(inputs, settings.mrad).cautions, "mrad.record_year")


def _ask_weon(answers: Answers, inputs: Inputs, settings: CompareSettings) -> None:
    summary = WEON.summary_among(inputs, replace(settings.weon, level=settings.level))
    answers.limits["Weon, life tables"] = replace(summary.named["ultimate_limit"], name="limit.weon")
    answers.populations["weon"] = f"{summary.named['ultimate.n'].text} national life tables"
    answers.pass_on(WEON, [each for each in summary.cautions if each.about == "ultimate_limit"], "limit.weon")
