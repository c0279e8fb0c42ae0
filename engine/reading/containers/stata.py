"""The table of a Stata file, with its labels in place of their codes."""

import io
import re
import warnings
from functools import partial

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.columns import Column, NumberColumn, date_column, number_text
from lifespanlab.engine.reading.containers.grid import CellGrid, ready_rows
from lifespanlab.engine.reading.table import CellTable

# Before Stata 13 a file starts with its version, its byte order, 1 and 0.
_START = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")


def is_stata(content: bytes) -> bool:
    return bool(_START.match(content))


def stata_grids(name: str, content: bytes) -> list[CellGrid]:
    try:
        with warnings.catch_warnings(action="ignore"):
            frame = pd.read_stata(io.BytesIO(content))
    except Exception as error:  # pandas reports damage with many unrelated types
        raise InputError(f"{name} is a damaged or cut-off Stata file, or its value labels repeat.") from error
    limits.refuse_too_large(name, *frame.shape)
    if frame.empty:
        raise InputError(f"{name} has no rows of data.")
    table = CellTable.of({title: _column(cells) for title, cells in frame.items()}, np.arange(1, len(frame) + 1))
    return [CellGrid("Stata data", partial(ready_rows, (), table), ready=table, typed=True)]


def _column(cells: pd.Series) -> Column:
    if cells.dtype.kind == "M":
        days = cells.to_numpy().astype("datetime64[D]")
        # A variable in Stata's format for years comes as 1 January of each.
        if (days == days.astype("datetime64[Y]"))[cells.notna()].all():
            return NumberColumn(cells.dt.year.to_numpy(float, na_value=np.nan))
        return date_column(np.where(cells.isna(), np.nan, days.astype(float)))
    if cells.dtype == np.float32:  # Stata's usual type, in which 110.1 would become 110.09999847
        return NumberColumn(cells.to_numpy().astype(str).astype(float))
    if cells.dtype.kind in "iuf":
        return NumberColumn(cells.to_numpy(float))
    codes, values = pd.factorize(cells)
    return Column.distinct(
        codes, [*(each if isinstance(each, str) else number_text(float(each)) for each in values), ""]
    )
