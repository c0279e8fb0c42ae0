"""The holder's age in years to come, and when the record falls."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import DRAWN
from lifespanlab.engine.analyses.record.age import age_law, fixed_point_age
from lifespanlab.engine.analyses.record.falling import holder_chance, record_chance_by
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.record.simulation import simulate_future
from lifespanlab.engine.analyses.record.study import study_of
from lifespanlab.engine.analyses.record.summary import AGE_AXIS
from lifespanlab.engine.datasets.holders import age_to_beat
from lifespanlab.engine.framework.arrays import tails
from lifespanlab.engine.framework.figures import Band, Colour, Family, Figure, Layer, Line, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import chance, percent

_KNOTS = 9


def age_forecast(inputs: Inputs, settings: RecordSettings) -> Part:
    study, part, ends = study_of(inputs, settings), Part(), tails(settings.level)
    process, history = study.process, study.history
    record = age_to_beat(settings.record_age, study.people["age"])
    years = history.years_to(settings.to_year)
    law = age_law(process, years)
    mean, sd = law.mean, law.sd
    # What parameter uncertainty and the fixed point add changes slowly, so it is found at a few years only.
    knots = np.linspace(years[0], years[-1], _KNOTS)
    checkpoint()
    drawn, centre = age_law(study.draws(settings.seed, 2), knots), age_law(process, knots).mean
    checkpoint()

    def between_knots(values: np.ndarray) -> np.ndarray:
        return mean + np.interp(years, knots, values - centre)

    lower, upper = (law.quantile(tail) for tail in ends)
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
        Band(years, wide_lower, wide_upper, f"{level} with parameter uncertainty", opacity=0.1),
        Band(years, lower, upper, f"{level} band", opacity=0.18),
        Line(*history.saw_tooth(), "Observed", Colour.INK, width=1),
    ]
    for number in range(settings.futures):
        times, ages = simulate_future(process, history, years[-1], rng).saw_tooth()
        path = np.append(history.ends[-1], times), np.append(history.ages[-1], ages)
        layers.append(Line(*path, "" if number else "Sample futures", Colour.GREEN, width=0.9, opacity=0.5))
    layers += [
        Line(years, mean, "Exact mean", width=2.4),
        Line(years, fixed_point, "Fixed point", Colour.ORANGE, dashed=True, width=1.4),
        Rule(record, f"Age {record:.2f}", Colour.RED, vertical=False, setting="record_age"),
    ]
    caption = "The trend in mortality is extrapolated, and the ageing rate is taken as known."
    part.figures.append(Figure("age_forecast", "Forecast of the holder's age", "Year", AGE_AXIS, layers, caption))
    part.figures.append(_densities(inputs, settings, record))
    columns = {
        "Year": years.astype(int),
        "Mean": mean,
        "Fixed point": fixed_point,
        "SD": sd,
        "Lower": lower,
        "Median": law.quantile(0.5),
        "Upper": upper,
        "Lower, uncertain parameters": wide_lower,
        "Upper, uncertain parameters": wide_upper,
        "P(holder above record)": above,
    }
    part.tables.append(Table("age_by_year", "The holder's age on 1 January", pd.DataFrame(columns)))
    return part


def _densities(inputs: Inputs, settings: RecordSettings, record: float) -> Figure:
    years = np.array(settings.density_years, dtype=float)
    law = age_law(study_of(inputs, settings).process, years)
    ages = np.linspace(law.quantile(1e-4).min(), law.quantile(0.998).max(), 400)
    rows = np.array([np.interp(ages, *curve, left=0, right=0) for curve in zip(law.ages, law.density, strict=True)])
    layers: list[Layer] = [Family(ages, rows, years, "Year"), Rule(record, f"{record:.2f}", Colour.RED)]
    caption = f"On 1 January of {', '.join(f'{year:g}' for year in years)}."
    return Figure("age_densities", "Density of the holder's age", AGE_AXIS, "Density (per year)", layers, caption)


def record_falls(inputs: Inputs, settings: RecordSettings) -> Part:
    study, part, ends = study_of(inputs, settings), Part(), tails(settings.level)
    history, draws, band = study.history, study.draws(settings.seed, 1), f"{percent(settings.level)} band"
    age = age_to_beat(settings.record_age, study.people["age"])
    years = np.arange(np.ceil(history.ends[-1]), max(settings.to_year, np.ceil(history.ends[-1]) + 1) + 1)
    reached = record_chance_by(study.process, history, age, years)
    lower, upper = np.quantile(record_chance_by(draws, history, age, years), ends, axis=0)
    part.add_by_year("p_record_by", years, (reached, lower, upper), "probability", DRAWN)
    part.figures.append(
        Figure(
            "record_falls",
            f"Chance that someone has reached {age:.2f}",
            "Year",
            "Probability",
            [Band(years, lower, upper, band), Line(years, reached, "Estimate"), Rule(0.5, vertical=False)],
            "Given the present holder. This is another event than the holder at that date being older than the record.",
            y_range=(0, 1.02),
        )
    )
    if history.living:
        name, ages = study.people["name"].iloc[-1], np.linspace(history.ages[-1], max(age, history.ages[-1]) + 2, 80)
        low_own, high_own = np.quantile(holder_chance(draws, history, ages), ends, axis=0)
        layers: list[Layer] = [
            Band(ages, low_own, high_own, band, Colour.GREEN),
            Line(ages, holder_chance(study.process, history, ages), "Estimate", Colour.GREEN),
            Rule(age, f"{age:.2f}", Colour.RED, setting="record_age"),
        ]
        own = chance(float(holder_chance(study.process, history, age)))
        caption = f"Aged {history.ages[-1]:.2f} when last known alive, with a chance of {own} of reaching {age:.2f}."
        title = f"The chance of {name}"
        part.figures.append(Figure("holder_chance", title, "Age (years)", "Probability", layers, caption, log_y=True))
    frame = pd.DataFrame({"Year": years.astype(int), "Probability": reached, "Lower": lower, "Upper": upper})
    part.tables.append(Table("record_by_year", f"Chance that someone has reached {age:.2f} by 1 January", frame))
    return part
