"""The finding, and the observed process beside the model."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import DRAWN, add_parameter, add_profiled
from lifespanlab.engine.analyses.common.scoreboard import record_year
from lifespanlab.engine.analyses.record.omissions import omission_warnings
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.record.study import study_of
from lifespanlab.engine.datasets.dates import date_at, iso_dates
from lifespanlab.engine.datasets.holders import age_to_beat, distinct_names, hover_notes
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.arrays import tails
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Label, Layer, Line, Points
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Pending, Quantity, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.profile import parameter_target
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.record_process.age_distribution import age_distribution
from lifespanlab.engine.models.record_process.forecast import FittedProcess

AGE_AXIS = "Age of the oldest person (years)"
_RECENT_YEARS = 10
_FAR_YEAR = 2300


def summarise(inputs: Inputs, settings: RecordSettings) -> Part:
    (people, fitted), part, level = study_of(inputs, settings), Part(), settings.level
    history, fit = fitted.history, fitted.fit
    part.add("n", history.transitions, "transitions")
    alpha = add_parameter(part, "alpha", fit, level, "per year")
    add_profiled(part, "K", fit, parameter_target(fit, "log_k", np.exp), level, "per year")
    add_parameter(part, "gamma", fit, level)
    for name in ("ageing_rate", "makeham"):
        if fit.free[fit.model.index(name)]:
            add_parameter(part, name, fit, level, "per year")
        else:
            part.add(name, fit[name], "per year")
    part.add("log_likelihood", fit.log_likelihood)
    part.add("birth_scale", np.exp(fitted.births.log_scale), "per year")
    part.add("birth_growth", fitted.births.growth, "per year")
    part.add("observed_mean_reign", history.mean_reign, "years")
    age = part.add("record_age", age_to_beat(settings.record_age, people["age"]), "years").estimate
    year, own = _first_passage(fitted, age, settings)
    part.quantities += [year, own]
    first, now, last = age_distribution(fitted.process, np.append(history.ends[[0, -1]], settings.to_year)).mean
    rise = part.add("mean_age_per_decade", 10 * (now - first) / (history.ends[-1] - history.ends[0]), "years")
    part.as_of = date_at(history.ends[-1])
    part.add("recent_gap", _recent_gap(fitted), "years")
    if fitted.degenerate:
        part.findings.append("The fit ends on a boundary or describes no real lifespan, so it gives no forecast.")
    else:
        without = "" if history.left_out is None else ", without Calment"
        part.findings.append(
            f"Over {history.transitions} changes of title{without}, the "
            f"oldest person's expected age {'rose' if rise.estimate > 0 else 'fell'} by {abs(rise.estimate):.2f} years "
            f"a decade; the model has it at {last:.1f} in {settings.to_year}. "
            + (
                f"Someone reaches {age:.2f} by {year.text} with even odds."
                if np.isfinite(year.estimate)
                else f"The odds are against anyone reaching {age:.2f} before {_FAR_YEAR}."
            )
        )
        part.feature(f"Age {age:.2f} is reached", year)
        if history.living:
            part.feature(f"By {people['name'].iloc[-1]}", own)
        part.feature("Yearly fall in mortality, α", alpha)
        part.feature("Rise in age, years a decade", rise)
        part.findings.append(Pending("Trying the forecast on the past…"))
    _warn(part, fitted, settings)
    for warning in omission_warnings(people, fitted, inputs.reference(Titleholders)):
        part.warn(warning)
    return part


def _first_passage(fitted: FittedProcess, age: float, settings: RecordSettings) -> tuple[Quantity, Quantity]:
    """The year in which someone reaches the age, and the present holder's chance of it."""
    if fitted.degenerate:
        year = Quantity("record_year", np.nan, unit="calendar year")
        return year, Quantity("p_holder_reaches", np.nan, unit="probability")
    forecast, now = fitted.forecast(settings.seed), fitted.history.ends[-1]
    years = np.arange(now, max(_FAR_YEAR, now + 1), 0.25)
    year = record_year("record_year", years, forecast.by_year(age, years), settings.level)
    own = forecast.by_holder(np.array([age]))
    lower, upper = own.interval(settings.level)[:, 0]
    return year, Quantity("p_holder_reaches", own.estimate[0], np.nan, lower, upper, "probability", DRAWN)


def _recent_gap(fitted: FittedProcess) -> float:
    """The model's mean less the holders' real age, over the last years."""
    history = fitted.history
    times = np.linspace(max(history.ends[-1] - _RECENT_YEARS, history.ends[0]), history.ends[-1], 1001)
    return float(age_distribution(fitted.process, times[::250]).mean.mean() - history.age_at(times).mean())


def _warn(part: Part, fitted: FittedProcess, settings: RecordSettings) -> None:
    fit = fitted.fit
    if settings.ageing_rate is None:
        part.warn(
            f"With the ageing rate free the fit degenerates (b = {fit['ageing_rate']:.3g}): it describes no real "
            "lifespan. Fix the rate."
            if fitted.degenerate
            else "The data hardly identify the ageing rate; forecast bands hold it at its estimate.",
            "ageing_rate",
        )
    for name in ("alpha", "gamma", "makeham"):
        if fit.on_bound[fit.model.index(name)]:
            part.warn(f"The estimate of {name} lies on its bound, {fit[name]:g}, so it has no standard error.", name)
    if fitted.history.transitions < 20:
        part.warn(f"Only {fitted.history.transitions} changes of title: the intervals are rough.", "n")
    if not fitted.history.living:
        part.warn("The list ends with a death, so the forecast starts with the successor unknown.", "record_year")


def model_layers(fitted: FittedProcess, level: float, label: str, colour: Colour, last: float) -> list[Layer]:
    times = np.linspace(fitted.history.ends[0], last, 30)
    ages = age_distribution(fitted.process, times)
    lower, upper = (ages.quantile(tail) for tail in tails(level))
    return [Band(times, lower, upper, f"{percent(level)} band", colour, 0.16), Line(times, ages.mean, label, colour)]


def observed_layers(people: pd.DataFrame, history: History) -> list[Layer]:
    return [
        Line(*history.saw_tooth(), "Observed", Colour.INK, width=1.2),
        Points(history.ends, history.ages, notes=hover_notes(people), size=4),
    ]


def age_process(inputs: Inputs, settings: RecordSettings) -> Part:
    (people, fitted), part = study_of(inputs, settings), Part()
    history = fitted.history
    outlier = -np.expm1(-fitted.process.alive_above(history.ends, history.ages))
    for name, probability in zip(distinct_names(people), outlier, strict=True):
        part.add(f"p_outlier@{name}", probability, "probability")
    rarest = [at for at in np.argsort(outlier)[:2] if outlier[at] < 0.025]
    layers = [
        *model_layers(fitted, settings.level, "Model mean", Colour.BLUE, history.ends[-1]),
        *observed_layers(people, history),
        *(Label(history.ends[at], history.ages[at], people["name"].iloc[at]) for at in rarest),
    ]
    caption = "The age climbs through each reign and drops at each death. The band holds the age at any one date."
    part.figures.append(Figure("age_process", "The world's oldest person", "Year", AGE_AXIS, layers, caption))
    frame = pd.DataFrame(
        {
            "Name": people["name"],
            "Born": iso_dates(people["born"].to_numpy()),
            "Died": iso_dates(people["died"].to_numpy()),
            "Age": history.ages,
            "Age at accession": np.append(np.nan, history.successors),
            "Reign": np.diff(history.ends, prepend=np.nan),
            "Outlier probability": outlier,
        }
    )
    caption = "The outlier probability is the chance that the oldest person on that day is at least that old."
    part.tables.append(Table("titleholders", "Titleholders", frame, caption))
    return part
