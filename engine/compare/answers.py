"""What each method says under its own tab's settings. One that fails leaves the others standing."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from lifespanlab.engine.arrays import Array, first_crossing, tails
from lifespanlab.engine.compare.chances import Chances, by_mrad, by_record_process, by_trend_gev
from lifespanlab.engine.compare.settings import CompareSettings
from lifespanlab.engine.datasets import Dataset, Inputs, Lifetimes, Titleholders
from lifespanlab.engine.errors import InputError
from lifespanlab.engine.evt.models import Maxima, Tail, fit_maxima, fit_tail
from lifespanlab.engine.evt.sample import Sample, sample_of
from lifespanlab.engine.evt.settings import EvtSettings
from lifespanlab.engine.evt.summary import endpoint_target
from lifespanlab.engine.holders import age_to_beat
from lifespanlab.engine.inference.presenting import add_profiled
from lifespanlab.engine.mrad import study as mrad
from lifespanlab.engine.record import study as record
from lifespanlab.engine.record.history import History, observed
from lifespanlab.engine.results import Part, Quantity
from lifespanlab.engine.survival.definition import SURVIVAL
from lifespanlab.engine.weon.definition import WEON

METHODS = {"record": "Record process", "gev": "GEV with trend", "mrad": "MRAD forecast"}


@dataclass(eq=False)
class Answers:
    """`limits` are by their row in the forest plot; `populations` describe each method's data, by analysis."""

    age: float
    years: Array
    title_changes: float
    chances: dict[str, Chances] = field(default_factory=dict)
    limits: dict[str, Quantity] = field(default_factory=dict)
    populations: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def year(self, method: str, level: float) -> Quantity:
        chances = self.chances[method]
        early, late = (first_crossing(self.years, chances.predictive, tail) for tail in tails(level))
        median = first_crossing(self.years, chances.estimate, 0.5)
        return Quantity(f"{method}.record_year", median, np.nan, early, late, "calendar year", "predictive quantiles")

    @contextmanager
    def attempting(self, method: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.warnings.append(f"{method} is left out. {error}")


def answers_of(inputs: Inputs, settings: CompareSettings) -> Answers:
    others = settings.record, settings.evt, settings.mrad, settings.survival, settings.weon
    own = CompareSettings(settings.record_age, settings.title_changes, settings.level, settings.seed, *others)
    return _answers(inputs.datasets, own)


@lru_cache(maxsize=2)
def _answers(datasets: tuple[Dataset, ...], settings: CompareSettings) -> Answers:
    inputs, level, seed = Inputs(datasets), settings.level, settings.seed
    people, history = observed(inputs.need(Titleholders), settings.record.through)
    now = history.ends[-1]
    years = np.append(now, np.arange(np.floor(now) + 1, max(settings.mrad.to_year, now + 2) + 1))
    answers = Answers(
        age_to_beat(settings.record_age, people["age"]), years, settings.title_changes or 1 / history.mean_reign
    )
    with answers.attempting("The record process"):
        study = record.study_of(inputs, settings.record)
        answers.chances["record"] = by_record_process(study, answers.age, years, level, seed)
        answers.populations["record"] = f"{len(people)} titleholders, worldwide"
    with answers.attempting("Extreme value analysis"):
        _extreme_values(answers, _titleholder_sample(inputs, settings.evt), history, settings)
    with answers.attempting("The MRAD forecast"):
        forecast = mrad.study_of(inputs, settings.mrad)
        answers.chances["mrad"] = by_mrad(forecast, history, answers.age, years, level)
        where = (
            f"{len(forecast.projection.medium)} of the UN's countries"
            if forecast.projection
            else "the file's countries"
        )
        answers.populations["mrad"] = (
            f"Future supercentenarians of {where}; {'fitted' if forecast.excesses else 'published'} rate"
        )
        if forecast.years[-1] + answers.age - 110 < years[-1]:
            answers.warnings.append(
                f"The trajectories end in {forecast.years[-1]:.0f}, so the MRAD curve ends too low."
            )
        if forecast.factor != 1:
            answers.warnings.append(f"The MRAD curve is a what-if, at {forecast.factor:g} times the hazard.")
    with answers.attempting("Survival analysis"):
        found = {q.name: q for q in SURVIVAL.summary.part(inputs, replace(settings.survival, level=level)).quantities}
        simulated = inputs.need(Lifetimes).simulated
        row = f"Pareto, {'SIMULATED records' if simulated else 'records'} past {settings.survival.threshold:g}"
        answers.limits[row] = replace(found["gp.endpoint"], name=f"limit.gp_{'simulated' if simulated else 'records'}")
        answers.populations["survival"] = f"{found['n'].text} {'SIMULATED' if simulated else 'individual'} records"
    with answers.attempting("Weon's method"):
        found = {q.name: q for q in WEON.summary.part(inputs, replace(settings.weon, level=level)).quantities}
        answers.limits["Weon, life tables"] = replace(found["ultimate_limit"], name="limit.weon")
        answers.populations["weon"] = f"{found['ultimate.n'].text} national life tables"
    return answers


def _titleholder_sample(inputs: Inputs, settings: EvtSettings) -> Sample:
    """The Extreme values tab may be on other data, whose left-out people are not among the titleholders."""
    known = []
    for name in settings.exclude:
        with suppress(InputError):
            sample_of(inputs, replace(settings, exclude=(name,)))
            known.append(name)
    return sample_of(inputs, replace(settings, exclude=tuple(known)))


@lru_cache(maxsize=6)
def _endpoint(name: str, model: Maxima | Tail, level: float) -> Quantity:
    return add_profiled(Part(), f"limit.{name}", model.fit, endpoint_target(model), level, "years")


def _extreme_values(answers: Answers, sample: Sample, history: History, settings: CompareSettings) -> None:
    level = settings.level
    answers.populations["evt"] = f"Ages of {len(sample.people)} titleholders"
    for name, row, model in (
        ("gev", "GEV, titleholders", fit_maxima(sample, "gev", "")),
        ("gp_titleholders", "Pareto, titleholders", fit_tail(sample, "gp", settings.evt.threshold)),
    ):
        if model:
            answers.limits[row] = _endpoint(name, model, level)
    trend = fit_maxima(sample, "trend", "birth_year")
    if not (trend and trend.fit.converged):
        answers.warnings.append("The GEV with a trend did not converge, and is left out.")
        return
    row = f"GEV with trend, born {trend.first_year + trend.gev.covariate.max():.0f}"
    answers.limits[row] = _endpoint("trend", trend, level)
    answers.chances["gev"] = by_trend_gev(
        trend, history, answers.title_changes, answers.age, answers.years, level, settings.seed
    )
