"""A pandas DataFrame as a source. It is written out as CSV, so that it passes the same checks as a file."""

from collections.abc import Mapping

import pandas as pd

from lifespanlab.engine.workspace.sources import Source


def frame_source(frame: pd.DataFrame, name: str, options: Mapping[str, str], batch: str = "") -> Source:
    """The index becomes a column, unless it merely numbers the rows."""
    numbers_rows = not any(frame.index.names) and pd.api.types.is_integer_dtype(frame.index)
    text = frame.to_csv(
        index=not numbers_rows, date_format="%Y-%m-%d", float_format=lambda value: str(value).removesuffix(".0")
    )
    # In a file, 1.234 could be a thousand and more. Here it is known to be a fraction.
    has_fractions = any(map(pd.api.types.is_float_dtype, frame.dtypes))
    known = {"encoding": "utf-8", **({"decimal": "point"} if has_fractions else {})}
    return Source(name, text.encode(), {**known, **options}, origin="pasted", batch=batch)
