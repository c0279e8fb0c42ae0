"""The answer and its evidence, and the observed process beside the model."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import DRAWN, add_parameter, add_profiled
from lifespanlab.engine.analyses.common.forecast_words import age_text, interval_text, named_age, year_span
from lifespanlab.engine.analyses.common.scoreboard import record_year
from lifespanlab.engine.analyses.record.omissions import omission_warnings
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.record.study import study_of
from lifespanlab.engine.datasets.counts import BirthCounts
from lifespanlab.engine.datasets.dates import date_at, iso_dates
from lifespanlab.engine.datasets.holders import age_to_beat, distinct_names, hover_notes
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.arrays import tails
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Label, Layer, Line, Points
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Pending, Quantity, Table
from lifespanlab.engine.framework.wording import day_text, percent
from lifespanlab.engine.inference.profile import parameter_target
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.record_process.age_distribution import age_distribution
from lifespanlab.engine.models.record_process.forecast import FittedProcess
from lifespanlab.engine.models.record_process.process import Process

AGE_AXIS = "Age (years)"
_RECENT_YEARS = 10
_FAR_YEAR = 2300


def summarise(inputs: Inputs, settings: RecordSettings) -> Part:
    (people, fitted), part, level = study_of(inputs, settings), Part(), settings.level
    history, fit = fitted.history, fitted.fit
    part.add("n", history.transitions, "transitions")
    add_parameter(part, "alpha", fit, level, "per year")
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
    year, own = _first_passage(fitted, age, settings.seed, level)
    part.quantities += [year, own]
    rise = part.add("mean_age_per_decade", _rise_per_decade(fitted), "years")
    part.lead, part.subject, part.as_of = lead(inputs, settings), subject_of(history), date_at(history.ends[-1])
    part.add("recent_gap", _recent_gap(fitted), "years")
    part.methods += _methods(inputs, fitted, settings)
    if fitted.degenerate:
        part.findings.append("The fit ends on a boundary or describes no real lifespan, so it gives no forecast.")
    else:
        last = part.keep(_oldest_age(fitted, settings))
        part.feature(f"Year in which someone reaches {age_text(age)}", year)
        if history.living:
            part.feature(f"{distinct_names(people).iloc[-1]}'s chance of age {age_text(age)}", own)
        part.feature(f"Age of the oldest person in {settings.to_year}", last)
        part.feature("Rise in the oldest age, years a decade", rise)
        part.findings += [
            f"The model was fitted to the {history.transitions} changes of title since {int(history.ends[0])}. "
            f"It expects the oldest person to be about {last.estimate:.0f} in {settings.to_year}."
            + f" It gives even odds that someone has reached {age_text(age)} by {year.text}."
            * bool(np.isfinite(year.estimate)),
            Pending("Trying the forecast on the past…"),
        ]
        part.warn(
            "The forecast carries the past trend in death rates forward for ever. If progress slows, it is too early.",
            "record_year",
            standing=True,
        )
    _warn(part, fitted, settings)
    for warning in omission_warnings(people, fitted, inputs.reference(Titleholders)):
        part.warn(warning)
    return part


def subject_of(history: History) -> str:
    without = "" if history.left_out is None else ", without Calment"
    return f"The world's oldest people, {int(history.ends[0])}-{int(history.ends[-1])}{without}"


def _rise_per_decade(fitted: FittedProcess) -> float:
    ends = fitted.history.ends[[0, -1]]
    return float(10 * np.diff(age_distribution(fitted.process, ends).mean)[0] / np.ptp(ends))


def lead(inputs: Inputs, settings: RecordSettings) -> str:
    people, fitted = study_of(inputs, settings)
    history, rise, age = fitted.history, _rise_per_decade(fitted), age_to_beat(settings.record_age, people["age"])
    if fitted.degenerate:
        return (
            f"With these settings, the model does not describe the world's oldest people since {int(history.ends[0])}, "
            "so it gives no forecast. Reset the settings, or use more of the list."
        )
    year = _first_passage(fitted, age, settings.seed, settings.level)[0]
    whose = f"{'The' if history.left_out is None else 'Without Calment, the'} age of the world's oldest person"
    pace = f"{'risen' if rise > 0 else 'fallen'} {abs(rise):.1f} years a decade"
    trend = f"{whose} has {pace if round(rise, 1) else 'hardly changed'} since {int(history.ends[0])}."
    if history.living and history.ages[-1] >= age:
        return f"{trend} The oldest person alive is already past {age_text(age)}."
    if np.isinf(year.estimate):
        return f"{trend} At that pace, the odds are against anyone reaching {named_age(age)} before {_FAR_YEAR}."
    interval = interval_text(year_span(year, _FAR_YEAR), settings.level)
    return f"{trend} At that pace, someone reaches {named_age(age)} around {year.text} ({interval})."


def _oldest_age(fitted: FittedProcess, settings: RecordSettings) -> Quantity:
    """In the last year of the forecast. The interval allows for chance and for the parameters."""
    year, draws = np.array([float(settings.to_year)]), Process.of(fitted.births, fitted.draws(settings.seed), axes=2)
    drawn, median = age_distribution(draws, year), age_distribution(fitted.process, year).quantile(0.5)[0]
    lower, upper = (drawn.quantile(tail)[0] for tail in tails(settings.level))
    return Quantity(f"oldest_age@{settings.to_year}", median, np.nan, lower, upper, "years", "predictive quantiles")


def _methods(inputs: Inputs, fitted: FittedProcess, settings: RecordSettings) -> list[str]:
    history, births = fitted.history, fitted.births
    if settings.birth_scale or settings.birth_growth is not None:
        origin = "set by hand"
    else:
        origin = "regressed on yearly counts" if inputs.find(BirthCounts) else "as in that paper"
    entering = f"Entries at age {births.entry_age}" if births.entry_age else "Births"
    rate = "estimated" if settings.ageing_rate is None else f"fixed at {settings.ageing_rate:g} a year"
    sentences = [
        f"The age of the world's oldest person was modelled as the Markov process of @kiss2024, fitted by maximum "
        f"likelihood to {history.transitions} changes of title from {day_text(date_at(history.ends[0]))} to "
        f"{day_text(date_at(history.ends[-1]))}"
        + (", when the last holder's life was censored." if history.living else "."),
        "Jeanne Calment's own life was left out of the likelihood." * (history.left_out is not None),
        f"{entering} formed a Poisson process with the rate C exp(κt), where C = {np.exp(births.log_scale):.4g} and "
        f"κ = {births.growth:.4g} ({origin}).",
        f"Lifespans followed a gamma-Gompertz law{' with a Makeham term' * settings.makeham}, whose level changed "
        f"exponentially with year of birth and whose ageing rate was {rate}.",
        f"Parameters were given {percent(settings.level)} profile-likelihood intervals [@venzon1988].",
        f"The intervals of forecasts came from {len(fitted.draws(settings.seed))} draws of α, log K and γ from their "
        "asymptotic normal distribution, and those of future ages and years also allowed for chance."
        if not fitted.degenerate
        else "The fit was degenerate, so no forecast was made.",
    ]
    return list(filter(None, sentences))


@derived(of="fitted", keep=2)
def _first_passage(fitted: FittedProcess, age: float, seed: int, level: float) -> tuple[Quantity, Quantity]:
    """The year in which someone reaches the age, and the present holder's chance of it."""
    if fitted.degenerate:
        year = Quantity("record_year", np.nan, unit="calendar year")
        return year, Quantity("p_holder_reaches", np.nan, unit="probability")
    forecast, now = fitted.forecast(seed), fitted.history.ends[-1]
    years = np.arange(now, max(_FAR_YEAR, now + 1), 0.25)
    year = record_year("record_year", years, forecast.by_year(age, years), level)
    own = forecast.by_holder(np.array([age]))
    lower, upper = own.interval(level)[:, 0]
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
        part.warn(f"With only {fitted.history.transitions} changes of title, the intervals are rough.", "n")
    if not fitted.history.living:
        part.warn("The list ends with a death, so the forecast starts with the successor unknown.", "record_year")


def model_layers(fitted: FittedProcess, level: float, label: str, colour: Colour, last: float) -> list[Layer]:
    times = np.linspace(fitted.history.ends[0], last, 30)
    ages = age_distribution(fitted.process, times)
    lower, upper = (ages.quantile(tail) for tail in tails(level))
    return [Band(times, lower, upper, colour=colour, opacity=0.16), Line(times, ages.mean, label, colour)]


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
        *model_layers(fitted, settings.level, "Expected by the model", Colour.BLUE, history.ends[-1]),
        *observed_layers(people, history),
        *(Label(history.ends[at], history.ages[at], people["name"].iloc[at]) for at in rarest),
    ]
    caption = (
        "The age climbs while one person holds the title, and drops when they die. The band should hold it "
        f"{percent(settings.level)} of the time."
    )
    title = "Age of the oldest person alive"
    part.figures.append(Figure("age_process", title, "Year", AGE_AXIS, layers, caption))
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
    caption = (
        "Ages and reigns are in years. The outlier probability is the model's chance that the oldest person on the "
        "holder's last day is at least that old."
    )
    part.tables.append(Table("titleholders", "Titleholders", frame, caption))
    return part
