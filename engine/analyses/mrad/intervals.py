"""How the forecast's uncertainty is shown: as intervals of quantities, and as a fan chart with its table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.framework.figures import Band, Layer, Line
from lifespanlab.engine.framework.results import Quantity
from lifespanlab.engine.framework.wording import percent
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

    def layers(self) -> list[Layer]:
        lower, first_quartile, median, third_quartile, upper = self.quantiles
        return [
            Band(self.years, lower, upper, percent(self.level), opacity=0.13),
            Band(self.years, first_quartile, third_quartile, "50%", opacity=0.28),
            Line(self.years, median, "Median"),
        ]

    def frame(self) -> pd.DataFrame:
        frame = pd.DataFrame(self.quantiles.T, columns=["Lower", "25%", "Median", "75%", "Upper"])
        frame.insert(0, "Year", self.years.astype(int))
        return frame
