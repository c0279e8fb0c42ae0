"""Ages against time, what is left of them once the trend is removed, and what it says of cohorts to come."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import DRAWN, add_profiled
from lifespanlab.engine.analyses.evt.models import fit_maxima
from lifespanlab.engine.analyses.evt.sample import Sample, sample_of, years_of
from lifespanlab.engine.analyses.evt.settings import MODEL_TITLES, EvtSettings
from lifespanlab.engine.analyses.evt.trend_verdict import trend_verdict
from lifespanlab.engine.datasets.dates import decimal_year
from lifespanlab.engine.datasets.holders import age_to_beat, hover_notes
from lifespanlab.engine.framework.arrays import Array, segments, tails, thinned
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Label, Layer, Line, Points, Rule, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.models.extremes.gev import FORMS, FittedGev, gumbel_quantile

YEAR_AXES = {"birth_year": "Year of birth", "death_year": "Year of death"}
MEDIAN_SIZE = " This holds for a year with the median number of deaths."
_MOST_POINTS = 1500
DRAWS = 1000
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
    judged_by = trend_verdict(sample, settings.covariate).chosen_by
    shown = judged_by, settings.covariate
    for covariate, axis in sorted(YEAR_AXES.items(), key=lambda item: item[0] != judged_by):
        if np.isfinite(years_of(sample.people, covariate)).any():
            layers: list[Layer] = []
            if (model := fit_maxima(sample, name, covariate)) and model.fit.converged:
                layers += _central_band(model, by_own_size=sample.unequal_blocks and covariate == "death_year")
            layers += person_points(sample, covariate)
            caption = (
                f"The line and band are from the model “{MODEL_TITLES[name]}”." if model and model.fit.converged else ""
            )
            if caption and sample.unequal_blocks:
                caption += " They allow for each year's number of deaths." if covariate == "death_year" else MEDIAN_SIZE
            if caption and trend_verdict(sample, covariate).misleads:
                caption += " This slope misleads, because of the years that the sample covers."
            titles = f"Age by {axis.lower()}", axis, "Age (years)"
            part.figures.append(Figure(f"age_by_{covariate}", *titles, layers, caption, folded=covariate not in shown))
    if not part.figures:
        part.findings.append("These ages have no dates, so they show no trend. Diagnostics and Threshold draw them.")
    model = fit_maxima(sample, name, settings.covariate)
    if model and model.fit.converged and sample.people["died"].notna().any():
        part.figures.append(_detrended(sample, model, settings.covariate))
    # Counted deaths come in no order.
    if (sample.counts == 1).all():
        part.figures.append(_autocorrelations(sample, model, settings.level))
    return part


def _central_band(model: FittedGev, by_own_size: bool) -> list[Layer]:
    gev = model.gev
    t = gev.covariate if by_own_size else np.linspace(0, gev.covariate.max(), 40)
    log_sizes = np.log(gev.sizes) if by_own_size else np.zeros(len(t))
    lower, median, upper = (
        gev.from_gumbel(model.fit.theta, gumbel_quantile(p) + log_sizes, t) for p in (0.1, 0.5, 0.9)
    )
    years = model.first_year + t
    return [Band(years, lower, upper, "Central 80%"), Line(years, median, "Median")]


def _trend_removed(sample: Sample, model: FittedGev) -> Array:
    """Each age less the fitted location, which is the age at a Gumbel residual of zero for a block of that size."""
    return sample.ages - model.gev.from_gumbel(model.fit.theta, np.log(model.gev.sizes), model.gev.covariate)


def _detrended(sample: Sample, model: FittedGev, covariate: str) -> Figure:
    """The thesis's Figure 17."""
    dead = sample.people.assign(excess=_trend_removed(sample, model))[sample.people["died"].notna()]
    dead = dead.sort_values("excess").iloc[thinned(len(dead), _MOST_POINTS)]
    years, excess, names = decimal_year(dead["died"].to_numpy()), dead["excess"].to_numpy(), dead["name"].tolist()
    layers: list[Layer] = [
        Rule(0, "Fitted location", Colour.BLUE, vertical=False),
        Points(years, excess, "Dead", notes=hover_notes(dead), size=5, setting="exclude", keys=names),
        Label(years[-1], excess[-1], names[-1]),
    ]
    caption = f"The trend in {YEAR_AXES[covariate].lower()} is taken out. If it is the right one, no pattern is left."
    return Figure(
        "detrended",
        "Age with the trend removed",
        "Year of death",
        "Age less location (years)",
        layers,
        caption,
        folded=True,
    )


def _autocorrelations(sample: Sample, model: FittedGev | None, level: float) -> Figure:
    dead = ~sample.living
    series = {"Ages": sample.ages[dead]}
    if model and model.fit.converged:
        series["Trend removed"] = _trend_removed(sample, model)[dead]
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
    return Figure(
        "autocorrelation", "Autocorrelation", "Lag (deaths)", "Autocorrelation", layers, caption, folded=bool(model)
    )


def cohorts(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part, level = sample_of(inputs, settings), Part(), settings.level
    model = fit_maxima(sample, "trend", settings.covariate)
    if not (model and model.fit.converged):
        part.findings.append(_NO_TREND)
        _add_lexis(part, sample)
        return part
    if (verdict := trend_verdict(sample, settings.covariate)).misleads:
        part.findings.append(f"Do not rely on these forecasts. {verdict.caution}")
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
    caption = (
        "Each line is the age passed by one in so many, if the linear trend goes on. The bands join "
        f"{percent(level)} intervals at {len(knots)} of the years."
    )
    size = MEDIAN_SIZE if sample.unequal_blocks else ""
    part.figures.append(Figure("return_levels", "Return levels by cohort", axis, "Age (years)", layers, caption + size))
    record = age_to_beat(settings.record_age, sample.everyone["age"])
    chance = gev.exceedance(theta, record, t)
    drawn = gev.exceedance(model.fit.draws(DRAWS, settings.seed), record, t)
    lower, upper = np.quantile(drawn, tails(level), axis=0)
    part.add_by_year("p_record", years, (chance, lower, upper), "probability", DRAWN)
    layers = [Band(years, lower, upper, f"{percent(level)} band"), Line(years, chance, "Estimate"), extrapolated]
    caption = f"This is the chance for one of the {sample.noun} from that year, if the trend goes on.{size}"
    title = f"Chance of living past {record:.2f}"
    part.figures.append(Figure("record_chance", title, axis, "Probability", layers, caption, y_range=(0, 1.02)))
    columns |= {"P(record)": chance, "P lower": lower, "P upper": upper}
    part.tables.append(Table("cohorts", "Return levels and the chance of a record", pd.DataFrame(columns), folded=True))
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
        part.figures.append(
            Figure(
                "lexis",
                "Lexis diagram",
                "Year",
                "Age (years)",
                layers,
                "Each line is one life.",
                folded=bool(part.figures),
            )
        )
