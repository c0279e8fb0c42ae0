"""Ages against time, autocorrelation, and what the linear trend says of cohorts to come."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.evt.gev import gumbel_quantile
from lifespanlab.engine.analyses.evt.models import FORMS, Maxima, fit_maxima
from lifespanlab.engine.analyses.evt.sample import Sample, sample_of, years_of
from lifespanlab.engine.analyses.evt.settings import MODEL_TITLES, EvtSettings
from lifespanlab.engine.datasets.dates import decimal_year
from lifespanlab.engine.datasets.holders import age_to_beat, hover_notes
from lifespanlab.engine.framework.arrays import Array, segments, tails, thinned
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points, Rule, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.presenting import DRAWN, add_profiled
from lifespanlab.engine.inference.profile import critical_root

YEAR_AXES = {"birth_year": "Year of birth", "death_year": "Year of death"}
DRAWS = 1000
_MOST_POINTS = 1500
_NO_TREND = "This needs a trend, and the sample has too few dates for one, or its fit did not converge."


def person_points(sample: Sample, covariate: str) -> list[Layer]:
    """The dead, the living and those left out; a click toggles a person."""
    groups = (
        (sample.people[~sample.living], "Dead", Colour.INK, False),
        (sample.people[sample.living], "Living", Colour.GREEN, True),
        (sample.left_out, "Left out", Colour.RED, True),
    )
    layers: list[Layer] = []
    for group, label, colour, hollow in groups:
        if len(people := group.sort_values("age").iloc[thinned(len(group), _MOST_POINTS)]):
            x, ages, names = years_of(people, covariate), people["age"].to_numpy(), people["name"].tolist()
            layers.append(Points(x, ages, label, colour, hover_notes(people), 5 + 2 * hollow, hollow, "exclude", names))
    return layers


def autocorrelation(values: Array, lags: Array) -> Array:
    centred = values - values.mean()
    return np.array([centred[:-lag] @ centred[lag:] for lag in lags]) / (centred @ centred)


def over_time(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part = sample_of(inputs, settings), Part()
    name = settings.model if settings.model in FORMS and FORMS[settings.model].degree else "trend"
    for covariate, axis in YEAR_AXES.items():
        if np.isfinite(years_of(sample.people, covariate)).any():
            layers: list[Layer] = []
            if (model := fit_maxima(sample, name, covariate)) and model.fit.converged:
                t = np.linspace(0, model.gev.covariate.max(), 40)
                lower, median, upper = (
                    model.gev.from_gumbel(model.fit.theta, np.full(len(t), gumbel_quantile(p)), t)
                    for p in (0.1, 0.5, 0.9)
                )
                years = model.first_year + t
                layers += [Band(years, lower, upper, "Central 80%"), Line(years, median, "Median")]
            layers += person_points(sample, covariate)
            caption = f"Model: {MODEL_TITLES[name]}." if model and model.fit.converged else ""
            part.figures.append(
                Figure(f"age_by_{covariate}", f"Age by {axis.lower()}", axis, "Age (years)", layers, caption)
            )
    part.figures.append(_autocorrelations(sample, fit_maxima(sample, name, settings.covariate), settings.level))
    dated = sample.people[sample.people["until"].notna()]
    if len(dated):
        dated = dated.iloc[thinned(len(dated), 300)]
        ends, ages = decimal_year(dated["until"].to_numpy()), dated["age"].to_numpy()
        floor = np.floor(ages.min()) - 3
        layers = [
            Line(segments(ends - ages + floor, ends), segments(0 * ages + floor, ages), "Lives", width=1, opacity=0.6),
            Points(ends, ages, "Death, or last known alive", notes=hover_notes(dated), size=4),
        ]
        part.figures.append(Figure("lexis", "Lexis diagram", "Year", "Age (years)", layers, "Each line is one life."))
    return part


def _autocorrelations(sample: Sample, model: Maxima | None, level: float) -> Figure:
    dead = ~sample.living
    series = {"Ages": sample.ages[dead]}
    if model and model.fit.converged:
        series["Trend removed"] = (sample.ages - model.gev.location(model.fit.theta, model.gev.covariate))[dead]
    lags = np.arange(1, min(20, dead.sum() - 1))
    limit = np.full(2, critical_root(level) / np.sqrt(dead.sum()))
    layers: list[Layer] = [
        Band(np.array([0, lags[-1] + 1]), -limit, limit, f"{percent(level)} if independent", Colour.GREY)
    ]
    for index, (label, values) in enumerate(series.items()):
        x, y = lags + 0.25 * index, autocorrelation(values, lags)
        layers.append(Line(segments(x, x), segments(0 * y, y), colour=nth_colour(index), width=1.5))
        layers.append(Points(x, y, label, nth_colour(index), hollow=bool(index)))
    caption = "Dependence that vanishes with the trend was only the trend."
    return Figure("autocorrelation", "Autocorrelation", "Lag (deaths)", "Autocorrelation", layers, caption)


def cohorts(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part, level = sample_of(inputs, settings), Part(), settings.level
    model = fit_maxima(sample, "trend", settings.covariate)
    if not (model and model.fit.converged):
        part.findings.append(_NO_TREND)
        return part
    gev, theta, axis = model.gev, model.fit.theta, YEAR_AXES[settings.covariate]
    last_seen = model.first_year + gev.covariate.max()
    # By year of death, the cohort limit stands for the year in which that cohort is 110.
    last = max(settings.last_cohort + 110 * (settings.covariate == "death_year"), last_seen)
    years = np.arange(model.first_year, last + 1)
    t, columns = (
        years - model.first_year,
        {axis: years.astype(int), "Extrapolated": np.where(years > last_seen, "yes", "no")},
    )
    extrapolated = Rule(last_seen, "Extrapolated from here")
    knots = np.unique([*np.linspace(years[0], last_seen, 3).round(), *np.linspace(last_seen, last, 3).round()])
    layers: list[Layer] = []
    for index, period in enumerate(tracked(settings.return_periods, "Return levels")):
        levels = gev.from_gumbel(theta, np.full(len(t), gumbel_quantile(1 - 1 / period)), t)
        columns[f"1 in {period:g}"] = levels
        margins = []
        for year, value in zip(years, levels, strict=True):
            name = f"return_level_{period:g}@{year:.0f}"
            if year in knots:
                found = add_profiled(part, name, model.fit, gev.return_level(period, year - years[0]), level, "years")
                margins.append((found.lower - value, found.upper - value))
            else:
                part.add(name, value, "years")
        lower, upper = (levels + np.interp(years, knots, margin) for margin in np.clip(margins, -1e3, 1e3).T)
        layers.append(Band(years, lower, upper, colour=nth_colour(index), opacity=0.1))
        layers.append(Line(years, levels, f"1 in {period:g}", nth_colour(index)))
    layers += [*person_points(sample, settings.covariate), extrapolated]
    caption = f"Under the linear trend. Bands join {percent(level)} profile intervals at {len(knots)} years."
    part.figures.append(Figure("return_levels", "Return levels by cohort", axis, "Age (years)", layers, caption))
    record = age_to_beat(settings.record_age, sample.everyone["age"])
    chance = gev.exceedance(theta, record, t)
    drawn = [gev.exceedance(draw, record, t) for draw in model.fit.draws(DRAWS, settings.seed)]
    lower, upper = np.quantile(drawn, tails(level), axis=0)
    part.add_by_year("p_record", years, (chance, lower, upper), "probability", DRAWN)
    layers = [Band(years, lower, upper, f"{percent(level)} band"), Line(years, chance, "Estimate"), extrapolated]
    caption = f"For one of the {sample.noun} from that year, if the trend goes on."
    title = f"Chance of passing {record:.2f}"
    part.figures.append(Figure("record_chance", title, axis, "Probability", layers, caption, y_range=(0, 1.02)))
    columns |= {"P(record)": chance, "P lower": lower, "P upper": upper}
    part.tables.append(Table("cohorts", "Return levels and the chance of a record", pd.DataFrame(columns)))
    return part
