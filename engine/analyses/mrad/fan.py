"""A distribution by year, shown as quantities, a fan chart and a table."""

from dataclasses import dataclass

import pandas as pd

from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.framework.figures import Band, Layer, Line
from lifespanlab.engine.framework.wording import percent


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
