"""From the inputs and settings to the fitted process that every section starts from."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.titleholders import observed
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.datasets.counts import BirthCounts
from lifespanlab.engine.datasets.dates import day_number
from lifespanlab.engine.datasets.holders import calment_position
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part
from lifespanlab.engine.models.forecasts.hindcast import TrackRecord, past_periods
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.record_process.forecast import FittedProcess, fit_process, process_track_record
from lifespanlab.engine.models.record_process.process import PUBLISHED_BIRTHS, Births

# The recent past, in which the holders have been younger than the models expect, starts in this year.
RECENT_FROM = 2000
# A growth of births that is set alone keeps the birth rate of this year.
_PIVOT_YEAR = 1900


def _births(inputs: Inputs, settings: RecordSettings) -> Births:
    births = PUBLISHED_BIRTHS[settings.entry_age]
    if counts := inputs.find(BirthCounts):
        growth, log_scale = np.polyfit(counts.years, np.log(counts.counts), 1)
        births = Births(settings.entry_age, float(log_scale), float(growth))
    if settings.birth_growth is not None:
        turn = (births.growth - settings.birth_growth) * _PIVOT_YEAR
        births = Births(births.entry_age, births.log_scale + turn, settings.birth_growth)
    return replace(births, log_scale=float(np.log(settings.birth_scale))) if settings.birth_scale else births


def _history_through(inputs: Inputs, settings: RecordSettings, through: date | None) -> History:
    people, history = observed(inputs.need(Titleholders), through)
    return history if settings.include_calment else history.without(calment_position(people))


def history_of(inputs: Inputs, settings: RecordSettings) -> History:
    return _history_through(inputs, settings, settings.through)


def _fit_through(inputs: Inputs, settings: RecordSettings, through: date | None) -> FittedProcess:
    dataset, births = inputs.need(Titleholders), _births(inputs, settings)
    history = _history_through(inputs, settings, through)
    cohort_sizes = births.log_rate(history.born) / np.log(10)
    if cohort_sizes.min() < 2 or cohort_sizes.max() > 12:
        raise InputError(
            f"The birth rate gives the holders' cohorts about 10^{np.median(cohort_sizes):.0f} people a year, which is "
            "not credible. Check C and κ, and that yearly counts are people, not thousands."
        )
    if history.successors.min() <= births.entry_age:
        raise InputError(f"{dataset.label} has a titleholder younger than the entry age, {births.entry_age}.")
    fitted = fit_process(history, births, settings.ageing_rate, settings.makeham)
    if not fitted.fit.converged:
        raise InputError(
            f"The fit to {dataset.label}{f' through {through}' if through else ''} did not converge. "
            "Fix the ageing rate, leave out the Makeham term, or use more of the list."
        )
    return fitted


def study_of(inputs: Inputs, settings: RecordSettings) -> tuple[pd.DataFrame, FittedProcess]:
    """The titleholders in use, and the process fitted to them."""
    return observed(inputs.need(Titleholders), settings.through)[0], _fit_through(inputs, settings, settings.through)


def earlier_fit(inputs: Inputs, settings: RecordSettings, day: date, part: Part) -> FittedProcess | None:
    """The fit as of `day`. Where there is none to test, a finding of `part` says why."""
    if day_number(day) >= study_of(inputs, settings)[0]["until"].iloc[-1]:
        part.findings.append(f"The list in use has nothing after {day}, so there is nothing to test that fit on.")
        return None
    try:
        return _fit_through(inputs, settings, day)
    except InputError as error:
        part.findings.append(f"There is no fit through {day}. {error}")
        return None


def track_record_of(inputs: Inputs, settings: RecordSettings, seed: int) -> TrackRecord:
    """On the whole list: to leave Calment out at a past date would take knowledge of what came after."""
    cut, uncut = (observed(inputs.need(Titleholders), through)[1] for through in (settings.through, None))
    periods, model = set(past_periods(cut)), (_births(inputs, settings), settings.ageing_rate, settings.makeham)
    # Each forecast sees only its own past, so those of the uncut list serve again when the cut is moved.
    return process_track_record(uncut if periods <= set(past_periods(uncut)) else cut, *model, seed).among(periods)
