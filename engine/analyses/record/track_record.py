"""How the process has done on the past: the verdict beside its forecast, and the Backtest section."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.forecast_words import lead_of
from lifespanlab.engine.analyses.common.scoreboard import (
    Entry,
    add_scores,
    few_outcomes,
    hindcast_figures,
    line_entry,
    off_by,
    scoring_method,
    tally,
)
from lifespanlab.engine.analyses.common.titleholders import observed
from lifespanlab.engine.analyses.record import hazard
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.record.study import RECENT_FROM, earlier_fit, study_of, track_record_of
from lifespanlab.engine.analyses.record.summary import AGE_AXIS, lead, model_layers, observed_layers
from lifespanlab.engine.datasets.dates import day_number, decimal_year
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Colour, Figure, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import day_text, percent
from lifespanlab.engine.models.forecasts.hindcast import SPANS
from lifespanlab.engine.models.record_process.age_distribution import age_distribution
from lifespanlab.engine.models.record_process.forecast import FittedProcess
from lifespanlab.engine.models.reigns import Reigns


def mean_ages(fitted: FittedProcess, start: float, end: float) -> tuple[Array, Array]:
    """Evenly spaced times, and the model's mean age at them."""
    times = np.linspace(start, end, 401)
    return times, np.interp(times, times[::50], age_distribution(fitted.process, times[::50]).mean)


def _band_coverage(earlier: FittedProcess, fitted: FittedProcess, level: float) -> float:
    """The share of the time since the earlier fit in which its band held the real age."""
    times = np.linspace(earlier.history.ends[-1], fitted.history.ends[-1], 401)
    chance_of_younger = np.exp(-earlier.process.alive_above(times, fitted.history.age_at(times)))
    return float(np.mean(np.abs(chance_of_younger - 0.5) < level / 2))


def _mean_gap(earlier: FittedProcess, fitted: FittedProcess) -> float:
    times, mean = mean_ages(earlier, earlier.history.ends[-1], fitted.history.ends[-1])
    return float(np.mean(mean - fitted.history.age_at(times)))


def _since_cutoff(earlier: FittedProcess, fitted: FittedProcess, settings: RecordSettings) -> str:
    return (
        f"Fitted only to the list up to {day_text(settings.backtest_cutoff)}, the model's forecast of the oldest "
        f"person's age has since been {off_by(_mean_gap(earlier, fitted))} on average. Its {percent(settings.level)} "
        f"band has held the real age {_band_coverage(earlier, fitted, settings.level):.0%} of the time."
    )


def verdict(inputs: Inputs, settings: RecordSettings) -> Part:
    fitted, part, level = study_of(inputs, settings)[1], Part(), settings.level
    opening = "During their reigns" if fitted.history.left_out is None else "During all reigns but Calment's"
    of_reigns = hazard.finding(Reigns.of(fitted.history), opening)
    if fitted.degenerate:
        return Part([of_reigns])
    history, track = fitted.history, track_record_of(inputs, settings, settings.seed)
    if track:
        line = line_entry(observed(inputs.need(Titleholders), settings.through)[1]).track.among(track.forecasts)
        crps = part.add("hindcast.crps", track.scores.mean(), "years").estimate
        part.add("hindcast.coverage", track.held(level).mean(), "probability")
        part.lead = lead_of(
            lead(inputs, settings),
            f"In past trials, the model's intervals held {track.held(level).sum()} times in {len(track)}.",
        )
        part.findings.append(
            f"Made from past dates, the model's {percent(level)} interval for the highest age of the next "
            f"{SPANS[0]} or {SPANS[1]} years held in {tally(track, level)} cases. It scored "
            f"{'better' if crps < line.scores.mean() else 'no better'} than a straight line through past ages."
        )
        part.methods.append(scoring_method(track))
    else:
        part.findings.append("The list is too short to try this forecast on the past.")
    if earlier := earlier_fit(inputs, settings, settings.backtest_cutoff, Part()):
        part.findings.append(_since_cutoff(earlier, fitted, settings))
    if history.ends[0] < RECENT_FROM < history.ends[-1] - SPANS[0]:
        times, mean = mean_ages(fitted, RECENT_FROM, history.ends[-1])
        below = part.add(f"below_mean_since@{RECENT_FROM}", np.mean(history.age_at(times) < mean), "probability")
        part.findings.append(
            f"Since {RECENT_FROM}, the oldest person has been younger than the model expects {below.estimate:.0%} of "
            "the time."
        )
    part.findings.append(of_reigns)
    return part


def backtest(inputs: Inputs, settings: RecordSettings) -> Part:
    part = _from_cutoff(inputs, settings)
    if track := track_record_of(inputs, settings, settings.seed):
        people, history = observed(inputs.need(Titleholders), settings.through)
        entries = [Entry("hindcast", "Record process", Colour.BLUE, track), line_entry(history, "hindcast.line")]
        part.warn(few_outcomes(entries[-1].track, people), standing=True)
        part.figures += hindcast_figures(entries, people, settings.level)
        add_scores(part, entries, settings.level)
    return part


def _from_cutoff(inputs: Inputs, settings: RecordSettings) -> Part:
    (people, fitted), part = study_of(inputs, settings), Part()
    history, cutoff, level = fitted.history, settings.backtest_cutoff, settings.level
    fits = {"All data": fitted}
    layers = model_layers(fitted, level, "Fit to all data", Colour.BLUE, history.ends[-1])
    if earlier := earlier_fit(inputs, settings, cutoff, part):
        fits[f"Through {cutoff}"] = earlier
        layers[:0] = model_layers(earlier, level, "Fit to the cut-off", Colour.ORANGE, history.ends[-1])
        part.add("backtest.mean_gap", _mean_gap(earlier, fitted), "years")
        part.add("backtest.coverage", _band_coverage(earlier, fitted, level), "probability")
        part.add("backtest.n", earlier.history.transitions, "transitions")
        for name, value in earlier.estimates.items():
            part.add(f"backtest.{name}", value)
        part.findings.append(_since_cutoff(earlier, fitted, settings))
    position = float(np.clip(decimal_year(day_number(cutoff)), history.ends[0], history.ends[-1]))
    layers += [*observed_layers(people, history), Rule(position, "Cut-off", Colour.RED, setting="backtest_cutoff")]
    caption = f"One fit knows nothing after the cut-off. The bands are {percent(level)} intervals."
    part.figures.append(
        Figure("backtest", "What an earlier fit would have forecast", "Year", AGE_AXIS, layers, caption)
    )
    rows = [{"Fit": title, "n": each.history.transitions, **each.estimates} for title, each in fits.items()]
    part.tables.append(Table("backtest_fits", "Parameters of both fits", pd.DataFrame(rows), folded=True))
    return part
