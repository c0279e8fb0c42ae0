"""The tables that the Data tab shows of one source."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.kinds import KIND_TITLES
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.reading.options import left_out
from lifespanlab.engine.workspace.sources import Source


@dataclass(frozen=True, eq=False)
class Previews:
    source: Source
    frames: tuple[pd.DataFrame, ...]


def previews_of(source: Source) -> Previews:
    """The file's rows, what was read from them, the problems, and what was detected."""
    checkpoint()  # waits while the Data tab is being painted
    reading, rows = source.reading, pd.DataFrame({"Row": [], "Status": []})
    if table := reading.table:
        status = pd.Series("", index=table.rows, dtype=object)
        for severity in ("note", "warning", "error"):
            flagged = [p.row for p in reading.problems if p.severity == severity and p.part in ("", reading.part)]
            status[status.index.isin(flagged)] = severity
        status[status.index.isin(left_out(source.options))] = "left out"
        cells = [each.map(str) for each in table.columns]
        rows = pd.DataFrame(dict(enumerate([table.rows, status.to_numpy(), *cells])), copy=False)
        rows.columns = ["Row", "Status", *table.headers]
    problems = pd.DataFrame(
        [(p.row or np.nan, p.severity, f"Sheet {p.part}: " * bool(p.part) + p.cause) for p in reading.problems],
        columns=["Row", "Severity", "Problem"],
    )
    facts = {"Kind": KIND_TITLES.get(reading.kind, "not recognised"), **reading.detected, "SHA-256": source.sha256}
    as_read = reading.dataset.frame() if reading.dataset else pd.DataFrame({"Nothing was read": []})
    return Previews(source, (rows, as_read, problems, pd.DataFrame(facts.items(), columns=["Property", "Detected"])))
