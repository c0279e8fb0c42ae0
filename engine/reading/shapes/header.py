"""A row of titles, with what was understood of it."""

from dataclasses import dataclass, field
from itertools import dropwhile

from lifespanlab.engine.reading.containers.grid import CellGrid
from lifespanlab.engine.reading.shapes.plan import Plan, cell_at
from lifespanlab.engine.reading.shapes.top_rows import TopRows
from lifespanlab.engine.reading.table import Rows
from lifespanlab.engine.reading.values.captions import Caption, caption_of

UNKNOWN, BARE_NUMBERS, RECOGNISED = range(3)


@dataclass(frozen=True)
class Header:
    """`rank` orders candidates: recognised columns first, then bare numbers, then merely the widest row.

    The data start after `row`. Without `in_file`, the titles are made up. A table by age has a `plan`.
    """

    rank: tuple[int, int]
    grid: CellGrid
    top_rows: TopRows
    row: int
    cells: list[str]
    kind: str = ""
    mapping: dict[str, int] = field(default_factory=dict)
    plan: Plan | None = None
    in_file: bool = True

    @property
    def recognised(self) -> bool:
        return self.rank[0] == RECOGNISED

    @property
    def caption(self) -> Caption:
        lines = [" ".join(filter(None, cells)) for number, cells in self.top_rows if number < self.row]
        return caption_of(lines, self.grid.part, self.grid.file, self.kind == "death_counts")

    def rows_below(self) -> Rows:
        return dropwhile(lambda row: row[0] <= self.row, self.grid.rows())

    def sample(self, field: str) -> list[str]:
        """The first cells of a field's column, without blanks."""
        rows = [cells for number, cells in self.top_rows if number > self.row and field in self.mapping]
        return [cell for cells in rows if (cell := cell_at(cells, self.mapping[field]))]
