"""What the linear trend says of cohorts to come."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import DRAWN, add_profiled
from lifespanlab.engine.analyses.evt.gev import gumbel_quantile
from lifespanlab.engine.analyses.evt.models import fit_maxima
from lifespanlab.engine.analyses.evt.sample import Sample, sample_of
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.analyses.evt.trend import MEDIAN_SIZE, YEAR_AXES, person_points
from lifespanlab.engine.datasets.dates import decimal_year
from lifespanlab.engine.datasets.holders import age_to_beat, hover_notes
from lifespanlab.engine.framework.arrays import segments, tails, thinned
from lifespanlab.engine.framework.figures import Band, Figure, Layer, Line, Points, Rule, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent

DRAWS = 1000
_NO_TREND = "This needs a trend, and the sample has too few dates for one, or its fit did not converge."


def cohorts(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part, level = sample_of(inputs, settings), Part(), settings.level
    model = fit_maxima(sample, "trend", settings.covariate)
    if not (model and model.fit.converged):
        part.findings.append(_NO_TREND)
        _add_lexis(part, sample)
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
    size = MEDIAN_SIZE if sample.unequal_blocks else ""
    part.figures.append(Figure("return_levels", "Return levels by cohort", axis, "Age (years)", layers, caption + size))
    record = age_to_beat(settings.record_age, sample.everyone["age"])
    chance = gev.exceedance(theta, record, t)
    drawn = gev.exceedance(model.fit.draws(DRAWS, settings.seed), record, t)
    lower, upper = np.quantile(drawn, tails(level), axis=0)
    part.add_by_year("p_record", years, (chance, lower, upper), "probability", DRAWN)
    layers = [Band(years, lower, upper, f"{percent(level)} band"), Line(years, chance, "Estimate"), extrapolated]
    caption = f"For one of the {sample.noun} from that year, if the trend goes on.{size}"
    title = f"Chance of passing {record:.2f}"
    part.figures.append(Figure("record_chance", title, axis, "Probability", layers, caption, y_range=(0, 1.02)))
    columns |= {"P(record)": chance, "P lower": lower, "P upper": upper}
    part.tables.append(Table("cohorts", "Return levels and the chance of a record", pd.DataFrame(columns)))
    _add_lexis(part, sample)
    return part


def _add_lexis(part: Part, sample: Sample) -> None:
    dated = sample.people[sample.people["until"].notna()]
    if len(dated):
        dated = dated.iloc[thinned(len(dated), 300)]
        ends, ages = decimal_year(dated["until"].to_numpy()), dated["age"].to_numpy()
        floor = np.floor(ages.min()) - 3
        layers: list[Layer] = [
            Line(segments(ends - ages + floor, ends), segments(0 * ages + floor, ages), "Lives", width=1, opacity=0.6),
            Points(ends, ages, "Death, or last known alive", notes=hover_notes(dated), size=4),
        ]
        part.figures.append(Figure("lexis", "Lexis diagram", "Year", "Age (years)", layers, "Each line is one life."))
