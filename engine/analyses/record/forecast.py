"""The holder's age in years to come, and when the record falls."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import DRAWN
from lifespanlab.engine.analyses.common.forecast_words import age_rule, age_text
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.record.study import study_of
from lifespanlab.engine.analyses.record.summary import AGE_AXIS
from lifespanlab.engine.datasets.holders import age_to_beat, distinct_names
from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.framework.figures import Band, Colour, Family, Figure, Layer, Line, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.record_process.age_distribution import age_distribution, fixed_point_age
from lifespanlab.engine.models.record_process.process import Process
from lifespanlab.engine.models.record_process.simulation import simulate_future

_KNOTS = 9


def age_forecast(inputs: Inputs, settings: RecordSettings) -> Part:
    (people, fitted), part, ends = study_of(inputs, settings), Part(), tails(settings.level)
    process, history = fitted.process, fitted.history
    record = age_to_beat(settings.record_age, people["age"])
    years = history.years_to(settings.to_year)
    exact = age_distribution(process, years)
    mean, sd = exact.mean, exact.sd
    # What parameter uncertainty and the fixed point add changes slowly, so it is found at a few years only.
    knots = np.linspace(years[0], years[-1], _KNOTS)
    drawn = age_distribution(Process.of(fitted.births, fitted.draws(settings.seed), axes=2), knots)
    centre = age_distribution(process, knots).mean

    def between_knots(values: np.ndarray) -> np.ndarray:
        return mean + np.interp(years, knots, values - centre)

    lower, upper = (exact.quantile(tail) for tail in ends)
    wide_lower, wide_upper = (between_knots(drawn.quantile(tail)) for tail in ends)
    mean_lower, mean_upper = map(between_knots, np.quantile(drawn.mean, ends, axis=0))
    fixed_point = between_knots(fixed_point_age(process, knots))
    above = -np.expm1(-process.alive_above(years, np.full(len(years), record)))
    for at, year in enumerate(years.astype(int)):
        part.keep(Quantity(f"mean_age@{year}", mean[at], np.nan, mean_lower[at], mean_upper[at], "years", DRAWN))
        part.add(f"sd_age@{year}", sd[at], "years")
        part.add(f"fixed_point_age@{year}", fixed_point[at], "years")
        part.add(f"p_holder_above_record@{year}", above[at], "probability")
    level, rng = percent(settings.level), np.random.default_rng(settings.seed)
    layers: list[Layer] = [
        Band(years, wide_lower, wide_upper, "With uncertain parameters", opacity=0.1),
        Band(years, lower, upper, "Chance alone", opacity=0.18),
        Line(*history.saw_tooth(), "Observed", Colour.INK, width=1),
    ]
    for number in range(settings.futures):
        times, ages = simulate_future(process, history, years[-1], rng).saw_tooth()
        path = np.append(history.ends[-1], times), np.append(history.ages[-1], ages)
        layers.append(Line(*path, "" if number else "Sample futures", Colour.GREEN, width=0.9, opacity=0.5))
    layers += [
        Line(years, mean, "Expected age", width=2.4),
        Line(years, fixed_point, "Fixed-point approximation", Colour.ORANGE, dashed=True, width=1.4),
        age_rule(record, vertical=False),
    ]
    caption = f"If death rates go on changing at their past pace. The bands are {level} intervals."
    title = "Forecast of the oldest person's age"
    part.figures.append(Figure("age_forecast", title, "Year", AGE_AXIS, layers, caption))
    part.figures.append(_densities(process, np.array(settings.density_years, dtype=float), record))
    columns = {
        "Year": years.astype(int),
        "Mean": mean,
        "Fixed point": fixed_point,
        "SD": sd,
        "Lower": lower,
        "Median": exact.quantile(0.5),
        "Upper": upper,
        "Lower, uncertain parameters": wide_lower,
        "Upper, uncertain parameters": wide_upper,
        "P(holder above record)": above,
    }
    title, caption = "The oldest person's age on 1 January", f"In years, with {level} intervals."
    part.tables.append(Table("age_by_year", title, pd.DataFrame(columns), caption, folded=True))
    return part


def _densities(process: Process, years: Array, record: float) -> Figure:
    exact = age_distribution(process, years)
    ages = np.linspace(exact.quantile(1e-4).min(), exact.quantile(0.998).max(), 400)
    rows = np.array([np.interp(ages, *curve, left=0, right=0) for curve in zip(exact.ages, exact.density, strict=True)])
    layers: list[Layer] = [Family(ages, rows, years, "Year"), age_rule(record)]
    caption = f"Each curve shows how likely each age is on 1 January of one year, from {years[0]:g} to {years[-1]:g}."
    title = "Distribution of the oldest person's age"
    return Figure("age_densities", title, AGE_AXIS, "Density (per year)", layers, caption, folded=True)


def record_falls(inputs: Inputs, settings: RecordSettings) -> Part:
    (people, fitted), part, level = study_of(inputs, settings), Part(), settings.level
    history, forecast = fitted.history, fitted.forecast(settings.seed)
    age, first_year = age_to_beat(settings.record_age, people["age"]), np.ceil(history.ends[-1])
    years = np.arange(first_year, max(settings.to_year, first_year + 1) + 1)
    chances = forecast.by_year(age, years)
    reached, (lower, upper) = chances.estimate, chances.interval(level)
    part.add_by_year("p_record_by", years, (reached, lower, upper), "probability", DRAWN)
    title, band = f"Chance that someone has reached {age_text(age)}", f"The band is a {percent(level)} interval."
    layers: list[Layer] = [
        Band(years, lower, upper),
        Line(years, reached, "Chance by that year"),
        Rule(0.5, "Even odds", vertical=False),
    ]
    caption = f"It counts anyone who has reached the age, whether or not they are still alive. {band}"
    part.figures.append(Figure("record_falls", title, "Year", "Probability", layers, caption, y_range=(0, 1.02)))
    frame = pd.DataFrame({"Year": years.astype(int), "Probability": reached, "Lower": lower, "Upper": upper})
    caption = f"With {percent(level)} intervals."
    part.tables.append(Table("record_by_year", f"{title} by 1 January", frame, caption, folded=True))
    if history.living:
        ages, name = np.linspace(history.ages[-1], max(age, history.ages[-1]) + 2, 80), distinct_names(people).iloc[-1]
        own = forecast.by_holder(ages)
        lower, upper = own.interval(level)
        layers = [
            Band(ages, lower, upper, colour=Colour.GREEN),
            Line(ages, own.estimate, "Chance of reaching the age", Colour.GREEN),
            age_rule(age),
        ]
        title, caption = f"How old will {name} become?", f"The holder was {ages[0]:.2f} when last known alive. {band}"
        part.figures.append(Figure("holder_chance", title, "Age (years)", "Probability", layers, caption, log_y=True))
    return part
