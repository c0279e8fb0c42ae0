"""The finding, and the observed process beside the model."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import DRAWN, add_parameter, add_profiled
from lifespanlab.engine.analyses.record.age import age_law
from lifespanlab.engine.analyses.record.falling import holder_chance, record_chance_by
from lifespanlab.engine.analyses.record.omissions import omission_warnings
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.record.study import Study, study_of
from lifespanlab.engine.datasets.dates import date_at, iso_dates
from lifespanlab.engine.datasets.holders import age_to_beat, distinct_names, hover_notes
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.arrays import first_crossing, tails
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Label, Layer, Line, Points
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.framework.results import Part, Pending, Quantity, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.profile import parameter_target

AGE_AXIS = "Age of the oldest person (years)"
_RECENT_YEARS = 10
_FAR_YEAR = 2300


def summarise(inputs: Inputs, settings: RecordSettings) -> Part:
    study, part, level = study_of(inputs, settings), Part(), settings.level
    history, fit = study.history, study.fit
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
    part.add("birth_scale", np.exp(study.births.log_scale), "per year")
    part.add("birth_growth", study.births.growth, "per year")
    part.add("observed_mean_reign", history.mean_reign, "years")
    age = part.add("record_age", age_to_beat(settings.record_age, study.people["age"]), "years").estimate
    checkpoint()
    year, own = _add_falling(part, study, age, settings)
    checkpoint()
    first, now, last = age_law(study.process, np.array([history.ends[0], history.ends[-1], settings.to_year])).mean
    rise = part.add("mean_age_per_decade", 10 * (now - first) / (history.ends[-1] - history.ends[0]), "years")
    part.as_of = date_at(history.ends[-1])
    part.add("recent_gap", _recent_gap(study), "years")
    if study.degenerate:
        part.findings.append("The fit ends on a boundary or describes no real lifespan, so it gives no forecast.")
    else:
        part.findings.append(
            f"Over {history.transitions} changes of title{'' if history.struck is None else ', without Calment'}, the "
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
            part.feature(f"By {study.people['name'].iloc[-1]}", own)
        part.feature("Yearly fall in mortality, α", alpha)
        part.feature("Rise in age, years a decade", rise)
        part.findings.append(Pending("Trying the forecast on the past…"))
    _warn(part, study, settings)
    for warning in omission_warnings(study, inputs.reference(Titleholders)):
        part.warn(warning)
    return part


def _add_falling(part: Part, study: Study, age: float, settings: RecordSettings) -> tuple[Quantity, Quantity]:
    if study.degenerate:
        return part.add("record_year", np.nan, "calendar year"), part.add("p_holder_reaches", np.nan, "probability")
    history, draws, ends = study.history, study.draws(settings.seed, 1), tails(settings.level)
    years = np.arange(history.ends[-1], max(_FAR_YEAR, history.ends[-1] + 1), 0.25)
    median = first_crossing(years, record_chance_by(study.process, history, age, years), 0.5)
    # The draws cost far more, and their interval mostly ends within the first third of the years.
    for searched in (years[: len(years) // 3 + 1], years):
        predictive = record_chance_by(draws, history, age, searched).mean(axis=0)
        lower, upper = (first_crossing(searched, predictive, tail) for tail in ends)
        if np.isfinite(upper):
            break
    year = Quantity("record_year", median, np.nan, lower, upper, "calendar year", "predictive quantiles")
    lower, upper = np.quantile(holder_chance(draws, history, age), ends)
    own = float(holder_chance(study.process, history, age))
    return part.keep(year), part.keep(Quantity("p_holder_reaches", own, np.nan, lower, upper, "probability", DRAWN))


def _recent_gap(study: Study) -> float:
    """The model's mean less the holders' real age, over the last years."""
    history = study.history
    times = np.linspace(max(history.ends[-1] - _RECENT_YEARS, history.ends[0]), history.ends[-1], 1001)
    return float(age_law(study.process, times[::250]).mean.mean() - history.age_at(times).mean())


def _warn(part: Part, study: Study, settings: RecordSettings) -> None:
    fit = study.fit
    if settings.ageing_rate is None:
        part.warn(
            f"With the ageing rate free the fit degenerates (b = {fit['ageing_rate']:.3g}): it describes no real "
            "lifespan. Fix the rate."
            if study.degenerate
            else "The data hardly identify the ageing rate; forecast bands hold it at its estimate.",
            "ageing_rate",
        )
    for name in ("alpha", "gamma", "makeham"):
        if fit.on_bound[fit.model.index(name)]:
            part.warn(f"The estimate of {name} lies on its bound, {fit[name]:g}, so it has no standard error.", name)
    if study.history.transitions < 20:
        part.warn(f"Only {study.history.transitions} changes of title: the intervals are rough.", "n")
    if not study.history.living:
        part.warn("The list ends with a death, so the forecast starts with the successor unknown.", "record_year")


def model_layers(study: Study, level: float, label: str, colour: Colour, last: float) -> list[Layer]:
    times = np.linspace(study.history.ends[0], last, 30)
    law = age_law(study.process, times)
    lower, upper = (law.quantile(tail) for tail in tails(level))
    return [Band(times, lower, upper, f"{percent(level)} band", colour, 0.16), Line(times, law.mean, label, colour)]


def observed_layers(study: Study) -> list[Layer]:
    history = study.history
    return [
        Line(*history.saw_tooth(), "Observed", Colour.INK, width=1.2),
        Points(history.ends, history.ages, notes=hover_notes(study.people), size=4),
    ]


def age_process(inputs: Inputs, settings: RecordSettings) -> Part:
    study, part = study_of(inputs, settings), Part()
    history, people = study.history, study.people
    outlier = -np.expm1(-study.process.alive_above(history.ends, history.ages))
    for name, probability in zip(distinct_names(people), outlier, strict=True):
        part.add(f"p_outlier@{name}", probability, "probability")
    rarest = [at for at in np.argsort(outlier)[:2] if outlier[at] < 0.025]
    layers = [
        *model_layers(study, settings.level, "Model mean", Colour.BLUE, history.ends[-1]),
        *observed_layers(study),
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
