"""How the forecast's uncertainty is shown: as intervals of quantities, and as a fan chart with its table."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.mrad.hazards import COLOURS, TITLES
from lifespanlab.engine.framework.arrays import Array, first_crossing, tails
from lifespanlab.engine.framework.figures import Band, Colour, Layer, Line
from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.models.forecasts.forecast import Chances

POSTERIOR = "posterior quantiles"
PREDICTIVE = "posterior predictive quantiles"


def median_and_ends(level: float) -> tuple[float, ...]:
    return 0.5, *tails(level)


def predicted(name: str, quantiles: Array | list[float], unit: str) -> Quantity:
    """From the quantiles at `median_and_ends`."""
    median, lower, upper = quantiles
    return Quantity(name, median, np.nan, lower, upper, unit, PREDICTIVE)


def probabilities(name: str, points: Array, chances: Chances, level: float) -> list[Quantity]:
    """One for each of the ages or years in `points`, named `name@point`."""
    return [
        Quantity(f"{name}@{point:g}", estimate, np.nan, lower, upper, "probability", POSTERIOR)
        for point, estimate, lower, upper in zip(points, chances.estimate, *chances.interval(level), strict=True)
    ]


def record_year(years: Array, chances: Chances, level: float) -> Quantity:
    """When the chance by each of `years` passes a half, and the ends of the interval."""
    crossings = [first_crossing(years, chances.estimate, probability) for probability in median_and_ends(level)]
    return predicted("record_year", crossings, "calendar year")


def keep_for_each_hazard(part: Part, by_hazard: dict[str, list[Quantity]]) -> None:
    """Those of the first hazard under their own names, and then all with the hazard's name in front."""
    part.quantities += next(iter(by_hazard.values()))
    for hazard, quantities in by_hazard.items():
        part.quantities += [replace(quantity, name=f"{hazard}.{quantity.name}") for quantity in quantities]


def curve_with_band(x: Array, chances: Chances, hazard: str, level: float) -> list[Layer]:
    lower, upper = chances.interval(level)
    return [Band(x, lower, upper, colour=COLOURS[hazard]), Line(x, chances.estimate, TITLES[hazard], COLOURS[hazard])]


def fan_probabilities(level: float) -> tuple[float, ...]:
    lower, upper = tails(level)
    return lower, 0.25, 0.5, 0.75, upper


@dataclass(frozen=True, eq=False)
class Fan:
    """`quantiles` has a row for each of `fan_probabilities(level)`, and a column for each year."""

    years: Array
    quantiles: Array
    level: float

    @property
    def series(self) -> tuple[Array, Array, Array]:
        """The median, with the ends of the interval."""
        return self.quantiles[2], self.quantiles[0], self.quantiles[4]

    def quantities(self, name: str, unit: str, interval: str) -> list[Quantity]:
        return [
            Quantity(f"{name}@{year:.0f}", median, np.nan, lower, upper, unit, interval)
            for year, median, lower, upper in zip(self.years, *self.series, strict=True)
        ]

    def layers(self, label: str = "Median", colour: Colour = Colour.BLUE) -> list[Layer]:
        lower, first_quartile, median, third_quartile, upper = self.quantiles
        return [
            Band(self.years, lower, upper, "Interval", colour, opacity=0.13),
            Band(self.years, first_quartile, third_quartile, "Middle half", colour, opacity=0.28),
            Line(self.years, median, label, colour),
        ]

    def frame(self) -> pd.DataFrame:
        frame = pd.DataFrame(self.quantiles.T, columns=["Lower", "25%", "Median", "75%", "Upper"])
        frame.insert(0, "Year", self.years.astype(int))
        return frame
