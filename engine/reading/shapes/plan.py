"""The description of a table by age, which serves for every shape.

A number has a measure, a sex, a year and an age. The shapes differ only in which of these stand above its column,
which beside it in its row, and which in the title of the table.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from lifespanlab.engine.reading.values.captions import Caption
from lifespanlab.engine.reading.values.labels import Doubt, TitleMeaning, labels_in

RADIX = re.compile(r"1[0,. ]*")


def cell_at(cells: Sequence[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


@dataclass(frozen=True)
class TitleRows:
    """The main row of titles, the rows above it (nearest first) and below it, and a `sample` of the data.

    The titles are read as those of `counts`, or else of a life table.
    """

    row: int
    titles: list[str]
    upper: list[list[str]]
    lower: list[list[str]]
    sample: list[list[str]]
    keys: dict[str, list[int]]
    caption: Caption
    positional: bool
    counts: bool

    def labels(self, text: str) -> TitleMeaning:
        return labels_in(text, self.counts)

    def cells(self, index: int) -> list[str]:
        return [cell_at(row, index) for row in self.sample]


@dataclass(frozen=True)
class DataSeries:
    """A column of numbers. `group` tells it from another of which the header says the same."""

    index: int
    measure: str = ""
    sex: str = ""
    year: str = ""
    base: int = 1
    doubt: Doubt = Doubt.NONE
    age: str = ""
    group: str = ""


@dataclass(frozen=True)
class Plan:
    """`understood` counts the columns whose titles mean something. `header_rows` may come again among the data."""

    shape: str
    row: int
    titles: list[str]
    header_rows: list[list[str]]
    keys: dict[str, list[int]]
    series: list[DataSeries]
    understood: int
    counts: bool = False

    @property
    def mapping(self) -> dict[str, int]:
        """The columns of the first block."""
        numbers = {series.measure or "value": series.index for series in reversed(self.series)}
        return {field: columns[0] for field, columns in self.keys.items()} | numbers
