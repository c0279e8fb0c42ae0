"""Sizes past which a file is refused at once. They hold inside archives and R files too."""

from lifespanlab.engine.framework.errors import InputError

MEGABYTE = 1_000_000
MAX_BYTES = 500 * MEGABYTE
MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_MEMBERS = 1_000
# Web pages, OpenDocument sheets and the text of R files are parsed cell by cell, some 100,000 a second.
MAX_SLOW_CELLS = 2_000_000


class LimitError(InputError):
    """Unlike other faults, this one ends the search for a layout that fits."""


def refuse_too_large(name: str, rows: int = 0, columns: int = 0) -> None:
    if rows > MAX_ROWS:
        raise LimitError(f"{name} has more than the limit of {MAX_ROWS:,} rows.")
    if columns > MAX_COLUMNS:
        raise LimitError(f"{name} has more than the limit of {MAX_COLUMNS:,} columns.")


def refuse_slow_cells(name: str, cells: int) -> None:
    if cells > MAX_SLOW_CELLS:
        raise LimitError(f"{name} has more than the limit of {MAX_SLOW_CELLS:,} cells for its format. Save it as CSV.")


def refuse_oversized(name: str, unpacked_size: int) -> None:
    if unpacked_size > MAX_UNPACKED_BYTES:
        raise LimitError(f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB.")
