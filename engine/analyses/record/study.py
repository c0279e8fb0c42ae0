"""The fitted process that every section of the analysis starts from."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.record.history import History, observed, without_calment
from lifespanlab.engine.analyses.record.likelihood import fit_process
from lifespanlab.engine.analyses.record.process import PUBLISHED_BIRTHS, Births, Process
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.datasets.counts import BirthCounts
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.inference.fitting import Fit

_DRAWS = 200
_PIVOT_YEAR = 1900
# Below this hazard at age 60, nobody would die before 100.
_DEGENERATE_HAZARD = 1e-4


def drawn_processes(births: Births, fit: Fit, seed: int, axes: int) -> Process:
    """The normal approximation fails for the ageing rate and the Makeham term, so they stay at their estimates."""
    held = replace(fit, free=np.array([True, True, True, False, False]))
    return Process.of(births, held.draws(_DRAWS, seed), axes)


@dataclass(frozen=True)
class Study:
    people: pd.DataFrame = field(compare=False)
    history: History
    births: Births
    fit: Fit

    @property
    def process(self) -> Process:
        return Process.of(self.births, self.fit.theta)

    def draws(self, seed: int, axes: int) -> Process:
        return drawn_processes(self.births, self.fit, seed, axes)

    @property
    def degenerate(self) -> bool:
        """The fit was stopped by a bound, or its free ageing rate describes no real lifespan."""
        free_rate = self.fit.free[self.fit.model.index("ageing_rate")]
        empty_youth = self.process.hazard(self.history.born.mean(), 60) < _DEGENERATE_HAZARD
        return bool(not self.fit.usable or (free_rate and empty_youth))

    def transforms(self, process: Process) -> tuple[Array, Array]:
        """For each death and each succession, the chance of a younger age. Uniform if the model is right."""
        history = self.history
        born = history.born[1 : history.deaths]
        reign = process.cumulative_hazard(born, history.ages[1 : history.deaths]) - process.cumulative_hazard(
            born, history.successors[: history.deaths - 1]
        )
        skipped = process.alive_between(history.ends[:-1], history.successors, history.ages[:-1])
        return -np.expm1(-reign), np.exp(-skipped)


def births_of(inputs: Inputs, settings: RecordSettings) -> Births:
    births = PUBLISHED_BIRTHS[settings.entry_age]
    if counts := inputs.find(BirthCounts):
        growth, log_scale = np.polyfit(counts.years, np.log(counts.counts), 1)
        births = Births(settings.entry_age, float(log_scale), float(growth))
    if settings.birth_growth is not None:
        turn = (births.growth - settings.birth_growth) * _PIVOT_YEAR
        births = Births(births.entry_age, births.log_scale + turn, settings.birth_growth)
    return replace(births, log_scale=float(np.log(settings.birth_scale))) if settings.birth_scale else births


def study_through(inputs: Inputs, settings: RecordSettings, through: date | None) -> Study:
    dataset = inputs.need(Titleholders)
    people, history = observed(dataset, through)
    if not settings.include_calment:
        history = without_calment(dataset, through)
    births = births_of(inputs, settings)
    cohort_sizes = births.log_rate(history.born) / np.log(10)
    if cohort_sizes.min() < 2 or cohort_sizes.max() > 12:
        raise InputError(
            f"The birth rate gives the holders' cohorts about 10^{np.median(cohort_sizes):.0f} people a year, which is "
            "not credible. Check C and κ, and that yearly counts are people, not thousands."
        )
    if history.successors.min() <= births.entry_age:
        raise InputError(f"{dataset.label} has a titleholder younger than the entry age, {births.entry_age}.")
    fit = fit_process(history, births, settings.ageing_rate, settings.makeham)
    if not fit.converged:
        raise InputError(
            f"The fit to {dataset.label}{f' through {through}' if through else ''} did not converge. "
            "Fix the ageing rate, leave out the Makeham term, or use more of the list."
        )
    return Study(people, history, births, fit)


def study_of(inputs: Inputs, settings: RecordSettings) -> Study:
    return study_through(inputs, settings, settings.through)
