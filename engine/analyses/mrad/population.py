"""The projected population, and its uncertainty beside the UN's."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.mrad.intervals import POSTERIOR, Fan, fan_probabilities, median_and_ends
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import Study, study_of
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array, weighted_quantiles
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.maximum_age.supercentenarians import entrants_per_head
from lifespanlab.engine.models.projection.simulation import Projection

_SPREAD = (0.025, 0.1, 0.5, 0.9, 0.975)
_BOUNDS = {80: (0.1, 0.9), 95: (0.025, 0.975)}


def people_reaching_110(name: str, study: Study, level: float) -> Quantity:
    """Those whom the paper's rule counts."""
    maximum, shares = study.maximum(), median_and_ends(level)
    if study.calibration:
        # Whole people would be shown in full, with digits that are only the simulation's noise.
        median, lower, upper = (float(f"{count:.3g}") for count in np.quantile(maximum.counts, shares))
    elif not study.projection:
        # By equation 5, a file's count depends on the hazard as well.
        counts = maximum.multipliers[:, None] * maximum.counts
        weights = np.broadcast_to(maximum.hazard.weights[:, None], counts.shape)
        median, lower, upper = weighted_quantiles(counts, weights, shares)
    else:
        # Rounded, so that a probability which falls between two trajectories takes their mean.
        median, lower, upper = np.quantile(maximum.counts, np.round(shares, 12), method="averaged_inverted_cdf")
    return Quantity(name, median, np.nan, lower, upper, "people", POSTERIOR)


def _alive(study: Study, dates: Array, seed: int) -> Array:
    """People aged 110-114 by [trajectory, date after the first]."""
    counted, per_head = np.diff(study.entrants.total_by(dates)), entrants_per_head(study.hazard.point)
    if not study.projection:
        return counted
    if not study.calibration:
        return counted / per_head
    # Calibrated, the fan also carries the rate's uncertainty and each person's luck.
    rng, posterior = np.random.default_rng([seed, 6]), study.hazard.posterior
    per_head = rng.choice(entrants_per_head(posterior), (len(counted), 1), p=posterior.weights)
    return rng.binomial(counted.round().astype(int), 1 / per_head)


def population(inputs: Inputs, settings: MradSettings) -> Part:
    study, part = study_of(inputs, settings), Part()
    dates = np.arange(settings.from_year, study.last_entry + 1.0, 5)
    alive = _alive(study, dates, settings.seed)
    fan = Fan(dates[1:], np.quantile(alive, fan_probabilities(settings.level), axis=0), settings.level)
    part.quantities += fan.quantities("population_110_114", "people", POSTERIOR)
    made = "projected and calibrated" if study.calibration else "projected"
    origin = f"{made} futures" if study.projection else f"trajectories in the file, read in {settings.unit}"
    caption = f"The median and {percent(settings.level)} interval of {len(alive):,} {origin}."
    layers = fan.layers()
    if study.calibration:
        counted_by_paper = np.diff(study.uncalibrated().entrants.total_by(dates))
        paper = np.median(counted_by_paper, axis=0) / entrants_per_head(study.hazard.point)
        layers.append(Line(fan.years, paper, "Without calibration", Colour.ORANGE, dashed=True))
    part.figures.append(Figure("population_fan", "People alive aged 110-114", "Year", "People", layers, caption))
    part.tables.append(Table("population", "People alive aged 110-114", fan.frame().round(), caption, folded=True))
    if projection := study.projection:
        counted = slice(settings.from_year - projection.base, study.last_entry - projection.base)
        totals = pd.Series({country: path[counted].sum() for country, path in projection.medium.items()})
        totals = totals.sort_values(ascending=False)
        part.add("people_reaching_110_medium", totals.sum(), "people")
        shocks = projection.futures.shocks
        variance = shocks.shared + shocks.own
        part.add("e0_shock_sd", np.median(np.sqrt(5 * variance)), "years in five")
        part.add("e0_shock_correlation", np.median(shocks.shared / np.maximum(variance, 1e-300)))
        years = np.arange(projection.base, settings.to_year) + 0.5
        layers = [
            Line(years[counted], projection.medium[country][counted], country, nth_colour(index))
            for index, country in enumerate(totals.index[:6])
        ]
        title, caption = "People reaching 110 each year", "On the UN's medium path of death rates."
        caption += f" These are the {len(layers)} countries with most." * (len(totals) > len(layers))
        caption += " The calibration moves in steps of five years." if study.calibration else ""
        part.figures.append(Figure("entrants_by_country", title, "Year", "People a year", layers, caption, log_y=True))
        frame = totals.round().rename_axis("Country").reset_index(name="People reaching 110")
        title, caption = f"People reaching 110 by {study.last_entry}", "On the UN's medium path of death rates."
        part.tables.append(Table("countries", title, frame, caption))
        _life_expectancy(part, inputs.need(Populations), projection, years, totals.index[0])
    return part


def _un_bounds(dataset: Populations, sex: str, level: int, country: str) -> tuple[Array, Array, Array] | None:
    low, high = (dataset.grids.get(f"e0{sex}{level}{side}") for side in "lu")
    if not (low and high and country in low.countries):
        return None
    if low.countries != high.countries or low.values.shape != high.values.shape:
        return None
    row = low.countries.index(country)
    return low.times, low.values[row, :, 0], high.values[row, :, 0]


def _life_expectancy(part: Part, dataset: Populations, projection: Projection, years: Array, largest: str) -> None:
    """With the UN's e0 bounds among the inputs, compare the widths of the intervals."""
    low, _, median, _, high = projection.futures.expectancy(largest, _SPREAD, len(years))[0]
    layers: list[Layer] = [Band(years, low, high, "95% of trajectories"), Line(years, median, "Median")]
    if bounds := _un_bounds(dataset, "F", 95, largest):
        layers += [
            Line(bounds[0], bounds[1], "UN's 95% bounds", Colour.ORANGE, True),
            Line(bounds[0], bounds[2], "", Colour.ORANGE, True),
        ]
    title, axes = "Projected life expectancy", ("Year", "Life expectancy at birth (years)")
    caption = "The spread is fitted to past gains in life expectancy in the 13 countries of the IDL."
    part.figures.append(
        Figure("life_expectancy", title, *axes, layers, caption, subject=f"Women, {largest}", folded=True)
    )
    rows = []
    compared = list(projection.medium) if any(name.startswith("e0") for name in dataset.grids) else []
    for country in tracked(compared, "Comparing with the UN's bounds"):
        quantiles = projection.futures.expectancy(country, _SPREAD, len(years))
        for sex, letter in enumerate("FM"):
            for level, probabilities in _BOUNDS.items():
                if bounds := _un_bounds(dataset, letter, level, country):
                    lower, upper = (quantiles[sex, _SPREAD.index(p)] for p in probabilities)
                    ours = np.interp(bounds[0], years, upper - lower, left=np.nan, right=np.nan)
                    rows += [(level, *cells) for cells in zip(bounds[0], ours, bounds[2] - bounds[1], strict=True)]
    if len(frame := pd.DataFrame(rows, columns=["Interval (%)", "Year", "Width", "UN width"]).dropna()):
        frame["Ratio"] = frame["Width"] / frame["UN width"]
        for level, ratios in frame.groupby("Interval (%)")["Ratio"]:
            part.keep(
                Quantity(f"e0_width_ratio_{level}", ratios.mean(), np.nan, ratios.min(), ratios.max(), interval="range")
            )
            part.add(f"e0_width_within_25_percent_{level}", ((ratios - 1).abs() <= 0.25).mean(), "probability")
        means = frame.groupby(["Interval (%)", "Year"], as_index=False).mean()
        caption = "Widths in years, averaged over countries and sexes."
        part.tables.append(
            Table("life_expectancy_spread", "Spread of life expectancy against the UN's", means, caption)
        )
