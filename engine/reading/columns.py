"""A column of cells. It keeps its distinct values once, so that each is parsed once."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.dates import iso_dates
from lifespanlab.engine.framework.arrays import Array

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u200e\u200f\u2060]")
_ESCAPED_FORMULA = ("'=", "'+", "'-", "'@")


def clean(cell: str) -> str:
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    cell = " ".join(cell.split())
    return cell[1:] if cell.startswith(_ESCAPED_FORMULA) else cell


def number_text(number: float) -> str:
    text = "" if number != number else repr(number).removesuffix(".0")
    # A fourth decimal keeps a true number from looking like one with a thousands separator.
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def _packed(cells: Iterable[str]) -> Array:
    """As Python strings the cells would take four times the memory."""
    return np.array(list(cells), dtype=np.dtypes.StringDType())


class Column:
    """`raw` holds the distinct cells as written, and `codes` each row's place among them."""

    def __init__(self, codes: Array, raw: Array) -> None:
        self.codes, self.raw = codes, raw

    @staticmethod
    def of(codes: Array, cells: Iterable[str]) -> "Column":
        return Column(codes, _packed(cells))

    @staticmethod
    def distinct(codes: Array, cells: Iterable[str]) -> "Column":
        """As `of`, for cells that may repeat or be unused."""
        same, texts = pd.factorize(np.array(list(cells), dtype=object))
        return Column.of(same[codes], texts).take(slice(None))

    @staticmethod
    def constant(text: str, length: int) -> "Column":
        return Column.of(np.zeros(length, dtype=np.int32), [text])

    @staticmethod
    def joined(pieces: Sequence["Column"]) -> "Column":
        offsets = np.cumsum([0, *(len(piece.raw) for piece in pieces)])
        codes = np.concatenate([piece.codes + offset for piece, offset in zip(pieces, offsets, strict=False)])
        return Column.distinct(codes, (cell for piece in pieces for cell in piece.raw.tolist()))

    @property
    def values(self) -> list[str]:
        return [clean(cell) for cell in self.raw.tolist()]

    def __getitem__(self, position: int) -> str:
        return clean(self.raw[self.codes[position]])

    def map(self, convert: Callable[[str], Any], dtype: Any = object) -> Array:
        return np.array([convert(value) for value in self.values], dtype=dtype)[self.codes]

    def rewritten(self, convert: Callable[[str], str]) -> "Column":
        return Column.distinct(self.codes, map(convert, self.values))

    def take(self, chosen: Array | slice) -> "Column":
        codes = self.codes[chosen]
        used = np.bincount(codes, minlength=len(self.raw)) > 0
        return Column((np.cumsum(used, dtype=np.int32) - 1)[codes], self.raw[used])

    def spread(self, positions: Array) -> "Column":
        """The cells at `positions`, and a blank for -1."""
        return Column.distinct(np.append(self.codes, len(self.raw))[positions], [*self.raw.tolist(), ""])


class NumberColumn(Column):
    """Cells that came as numbers, NaN for a blank. They become text only if something asks for it."""

    def __init__(self, numbers: Array) -> None:
        self.numbers = numbers

    @cached_property
    def _text(self) -> Column:
        codes, numbers = pd.factorize(self.numbers, use_na_sentinel=False)
        return Column.of(codes.astype(np.int32), map(number_text, numbers.tolist()))

    def __getattr__(self, name: str) -> Array:
        if name not in ("codes", "raw"):
            raise AttributeError(name)
        return getattr(self._text, name)

    def __getitem__(self, position: int) -> str:
        return number_text(float(self.numbers[position]))

    def take(self, chosen: Array | slice) -> "Column":
        return NumberColumn(self.numbers[chosen])


def date_column(days: Array) -> Column:
    """From day numbers, NaN for a blank."""
    codes, distinct = pd.factorize(np.where(np.isfinite(days), days, np.nan), use_na_sentinel=False)
    return Column.of(codes.astype(np.int32), iso_dates(distinct).tolist())
