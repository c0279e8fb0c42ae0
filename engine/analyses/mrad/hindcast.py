"""How the projection has fared against registered deaths, before and after calibration."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.mrad.closure import add_closure
from lifespanlab.engine.analyses.mrad.intervals import median_and_ends, predicted
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import register_of, un_tables
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Points, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.calibration.backtest import Backtest, backtest
from lifespanlab.engine.models.calibration.ratio_model import BLOCK_YEARS, FIRST_YEAR
from lifespanlab.engine.models.calibration.register import YEARS_TO_REGISTER
from lifespanlab.engine.models.projection.cohorts import base_years

# The first start has twenty years of deaths to meet. The second has twenty to learn from, and ten left to forecast.
_START, _LATER_START = 2000, 2010
# A logarithmic axis has no zero, so a count of none is drawn here.
_NONE_AT = 0.5
_BEFORE, _CREDIT = "Uncalibrated", "Deaths: Human Mortality Database."


def hindcast(inputs: Inputs, settings: MradSettings) -> Part:
    part, dataset = Part(), inputs.find(Populations)
    if dataset is None:
        part.findings.append("A trajectories file has no past to check. Choose UN tables to see the hindcast.")
        return part
    if test := _started(inputs, settings, _START):
        known = register_of(inputs, settings, settings.calibrate_through)
        calibrated, left_out = test.calibrated(known), test.left_out(known)
        part.add("hindcast.registered", test.registered.sum(), "people")
        _by_country(part, test, calibrated, left_out, settings)
        _by_period(part, test, calibrated, _unseen_years(part, inputs, test, settings), settings.level)
        _each_count(part, test, calibrated)
        # These are about the countries with counts, whichever are forecast.
        count = len(set(test.countries))
        place = f"{count} countries" if count > 1 else test.countries[0]
        subject = f"Deaths at 110 and over in {place}, {test.years[0]}-{test.years[1]}"
        part.figures = [replace(each, subject=subject) for each in part.figures]
        part.tables = [replace(each, subject=subject) for each in part.tables]
        part.methods.append(
            f"The projection was checked by starting it from {test.base} and comparing it with the deaths since, with "
            "each country left out of its own calibration."
        )
    else:
        part.findings.append(f"{dataset.label} has no past population of a country with registered deaths.")
    add_closure(part, inputs, dataset, settings)
    return part


def _started(inputs: Inputs, settings: MradSettings, year: int) -> Backtest | None:
    """From the base year nearest to `year`."""
    dataset = un_tables(inputs)
    if not len(bases := base_years(dataset)):
        return None
    return backtest(dataset, register_of(inputs, settings), int(bases[np.abs(bases - year).argmin()]), settings.seed)


def _summed(values: Array, groups: Array) -> Array:
    """Over the last axis, for each distinct group in sorted order."""
    return np.stack([values[..., groups == group].sum(axis=-1) for group in np.unique(groups)], axis=-1)


def _interval(draws: Array, level: float) -> Array:
    """The median and the ends, as whole numbers of deaths."""
    return np.quantile(draws, median_and_ends(level), axis=0, method="inverted_cdf")


def _predicted(name: str, draws: Array, level: float) -> Quantity:
    return predicted(name, _interval(draws.sum(axis=1), level), "people")


def _by_country(part: Part, test: Backtest, calibrated: Array, left_out: Array, settings: MradSettings) -> None:
    names, level = np.unique(test.countries), settings.level
    registered, before = _summed(test.registered, test.countries), _summed(test.uncalibrated, test.countries)
    after = np.median(_summed(calibrated, test.countries), axis=0)
    median, lower, upper = _interval(_summed(left_out, test.countries), level)
    held, tried = (lower <= registered.round()) & (registered.round() <= upper), np.isfinite(median)
    total = part.add("hindcast.uncalibrated", before.sum().round(), "people")
    part.keep(_predicted("hindcast.calibrated", calibrated, level))
    part.add("hindcast.countries", tried.sum())
    part.add("hindcast.countries_covered", held.sum())
    part.findings.append(
        f"Started from {test.base}, the uncalibrated projection gives {total.text} deaths at 110 and over in "
        f"{test.years[0]}-{test.years[1]}, where {registered.sum():,.0f} were counted. Calibrated on the other "
        f"countries, its {percent(level)} interval holds the count in {held.sum()} of {tried.sum()} countries."
    )
    order = np.argsort(-registered, kind="stable")
    frame = pd.DataFrame(
        {
            "Country": names,
            "Registered": registered.round(),
            _BEFORE: before.round(),
            "Calibrated": after.round(),
            "Left out": median,
            "Lower": lower,
            "Upper": upper,
            "Holds": np.where(tried, np.where(held, "yes", "no"), ""),
        }
    ).iloc[order]
    rows, listed = np.arange(len(names)), frame["Country"].tolist()
    drawn = np.maximum([registered, before, median, lower, upper], _NONE_AT)
    registered, before, median, lower, upper = drawn[:, order]
    layers: list[Layer] = [
        Whiskers(rows, median, lower, upper, "Calibrated on the others", horizontal=True, notes=listed),
        Points(before, rows, _BEFORE, Colour.ORANGE, listed),
        Points(registered, rows, "Registered", Colour.INK, listed, size=9, hollow=True),
    ]
    title, x_label = f"Projected from {test.base}, by country", f"Deaths at 110+, {test.years[0]}-{test.years[1]}"
    estimated = "totals that are partly estimates, and " if settings.calibrate_on == "counts" else ""
    caption = (
        f"With {percent(level)} intervals. Left out are {estimated}the USA's register, whose ages are exaggerated."
    )
    part.figures.append(
        Figure("hindcast_by_country", title, x_label, "", layers, caption, log_x=True, categories=listed)
    )
    part.tables.append(Table("hindcast", title, frame.reset_index(drop=True), f"{caption} {_CREDIT}"))


def _unseen_years(part: Part, inputs: Inputs, first: Backtest, settings: MradSettings) -> tuple[Backtest, Array] | None:
    """A later start, calibrated only on the deaths before those that it forecasts."""
    test = _started(inputs, settings, _LATER_START)
    if test is None or test.base <= first.base:
        return None
    through = min(test.years[0] - 1, settings.calibrate_through or test.years[0])
    if np.isnan(draws := test.calibrated(register_of(inputs, settings, through))).any():
        return None
    forecast = part.keep(_predicted("hindcast.unseen", draws, settings.level))
    registered = part.add("hindcast.unseen_registered", test.registered.sum().round(), "people")
    part.add("hindcast.unseen_uncalibrated", test.uncalibrated.sum().round(), "people")
    part.findings.append(
        f"Started from {test.base} and knowing deaths only to {through}, it forecasts {forecast.phrase} for "
        f"{test.years[0]}-{test.years[1]}, where {registered.text} were counted."
    )
    return test, draws


def _middle_years(blocks: Array) -> Array:
    """Of the deaths in each block."""
    return FIRST_YEAR + YEARS_TO_REGISTER + BLOCK_YEARS * blocks + BLOCK_YEARS // 2


def _by_period(
    part: Part, test: Backtest, calibrated: Array, unseen: tuple[Backtest, Array] | None, level: float
) -> None:
    years = _middle_years(np.unique(test.blocks))
    median, lower, upper = _interval(_summed(calibrated, test.blocks), level)
    layers: list[Layer] = [
        Line(years, _summed(test.uncalibrated, test.blocks), _BEFORE, Colour.ORANGE),
        Whiskers(years - 0.4, median, lower, upper, "Calibrated"),
    ]
    if unseen:
        later, draws = unseen
        median, lower, upper = _interval(_summed(draws, later.blocks), level)
        position = _middle_years(np.unique(later.blocks)) + 0.4
        layers.append(Whiskers(position, median, lower, upper, "Forecast from a later start", Colour.GREEN))
    layers.append(Points(years, _summed(test.registered, test.blocks), "Registered", size=9, hollow=True))
    title = f"Projected from {test.base}, by period"
    caption = f"With {percent(level)} intervals. Each period holds only the countries that have a count for it."
    part.figures.append(Figure("hindcast_by_period", title, "Middle of five years", "Deaths at 110+", layers, caption))


def _each_count(part: Part, test: Backtest, calibrated: Array) -> None:
    middles = _middle_years(test.blocks)
    cells = np.array([f"{name}, {year - 2}-{year + 2}" for name, year in zip(test.countries, middles, strict=True)])
    values = _summed(np.array([test.registered, test.uncalibrated, calibrated.mean(axis=0)]), cells)
    registered, before, after = np.maximum(values, _NONE_AT)
    notes, ends = np.unique(cells).tolist(), np.array([_NONE_AT, max(registered.max(), before.max())])
    layers: list[Layer] = [
        Line(ends, ends, "No error", Colour.GREY, dashed=True, width=1.2),
        Points(registered, before, _BEFORE, Colour.ORANGE, notes),
        Points(registered, after, "Calibrated", Colour.BLUE, notes),
    ]
    title, caption = "Each country in each period", f"A count of none is drawn at {_NONE_AT:g}."
    axes = "Registered deaths", "Projected deaths"
    part.figures.append(Figure("hindcast_counts", title, *axes, layers, caption, log_x=True, log_y=True, folded=True))
    frame = pd.DataFrame(dict(zip(("Registered", _BEFORE, "Calibrated"), values.round(1), strict=True)))
    frame.insert(0, "Country and period", notes)
    part.tables.append(Table("hindcast_periods", title, frame, _CREDIT, folded=True))
