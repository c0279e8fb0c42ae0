"""Any table as a reader gets it: plain headings, rounded numbers, and each interval in brackets after its estimate.

The window, the clipboard, LaTeX, workbooks and the report all start from `printed`. Only a CSV file does not.
"""

import math
import re
import tomllib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from lifespanlab.engine.framework import rounding
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.results import Table
from lifespanlab.engine.framework.wording import cell, from_to, in_unit, percent

# An end of an interval may miss an estimate of 0 or 1 by a rounding error.
_SLACK = 1e-9
_LOWER = re.compile(r"(?<![a-z])lower(?![a-z])", re.IGNORECASE)
_STANDARD_ERROR = re.compile(r"std\W*_?error|standard error", re.IGNORECASE)
_P_VALUE = re.compile(r"(?<![a-z])p[-_ ]value", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """`write` is given a row's values in the frame's columns at `sources`. The column sorts by the first of them."""

    heading: str
    sources: tuple[int, ...]
    write: Callable[..., str]
    numeric: bool


@dataclass(frozen=True, eq=False)
class PrintedTable:
    """Cells are written only when they are asked for, since the window shows few of a long table's."""

    name: str
    title: str
    note: str
    frame: pd.DataFrame
    columns: Sequence[Column]

    @cached_property
    def _arrays(self) -> list[Any]:
        return [each.to_numpy() if each.dtype in (float, bool) else each.array for _, each in self.frame.items()]

    def texts(self, column: Column, rows: Array) -> list[str]:
        return list(map(column.write, *(self._arrays[at].take(rows).tolist() for at in column.sources)))

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    @cached_property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(self.texts(column, np.arange(len(self.frame))) for column in self.columns), strict=True))

    @property
    def lines(self) -> list[list[str]]:
        """The headings and then the rows, for a page: an interval that does not fit goes to the next line whole."""
        return [
            [_unbroken(text) if column.numeric else text for text, column in zip(row, self.columns, strict=True)]
            for row in (self.headings, *self.rows)
        ]

    def with_rows(self, rows: Sequence[int] | Array | slice) -> "PrintedTable":
        """Rounded as in the whole table."""
        return replace(self, frame=self.frame.iloc[rows])


def _unbroken(text: str) -> str:
    estimate, bracket, interval = text.partition("(")
    return estimate + bracket + interval.replace(" ", "\N{NO-BREAK SPACE}")


def as_it_is(frame: pd.DataFrame) -> PrintedTable:
    """For a user's data, or cells that are text already."""
    numeric = map(pd.api.types.is_numeric_dtype, frame.dtypes)
    columns = [Column(str(name), (at,), cell, next(numeric)) for at, name in enumerate(frame.columns)]
    return PrintedTable("", "", "", frame, columns)


def printed(table: Table) -> PrintedTable:
    frame, remark = _with_delta_aic(table.frame)
    frame = frame.astype({name: float for name, dtype in frame.dtypes.items() if dtype.kind in "iu"})
    note = " ".join(filter(None, (table.subject and f"{table.subject.rstrip('.')}.", table.caption, remark)))
    return PrintedTable(table.name, table.title, note, frame, list(_Layout(table, frame).columns()))


def _with_delta_aic(frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Only models of the same observations can be compared, so each size of sample has a best one of its own."""
    if "AIC" not in frame or "ΔAIC" in frame:
        return frame, ""
    sizes = frame["n"] if "n" in frame else pd.Series(0, frame.index)
    frame = frame.copy()
    frame.insert(frame.columns.get_loc("AIC") + 1, "ΔAIC", frame["AIC"] - frame["AIC"].groupby(sizes).transform("min"))
    return frame, "ΔAIC is measured from the best model with the same n." if sizes.nunique() > 1 else ""


@cache
def _styles() -> dict[str, dict[str, Any]]:
    return tomllib.loads((files(__package__) / "headings.toml").read_text("utf-8"))


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is pd.NA or value is pd.NaT else cell(value)


@dataclass(frozen=True)
class _Estimate:
    """The positions of the columns that are rounded together, by their roles: estimate, lower, upper, error, unit."""

    places: dict[str, int]
    most_decimals: int

    def _rounded(self, values: Sequence[Any]) -> list[str]:
        row = dict(zip(self.places, values, strict=True))
        numbers = [row.get(role, math.nan) for role in ("estimate", "lower", "upper", "error")]
        if row.get("unit") == "calendar year":
            return ["" if math.isnan(each) else in_unit(each, row["unit"]) for each in numbers]
        estimate, lower, upper, error = numbers
        return rounding.to_uncertainty(estimate, lower, upper, error, self.most_decimals)

    def with_interval(self, *values: Any) -> str:
        estimate, lower, upper, _ = self._rounded(values)
        if lower == upper and lower in ("", estimate):
            return estimate
        span = from_to(lower or "–", upper or "–")
        return f"{estimate} ({span})".lstrip() if "estimate" in self.places else span

    def error(self, *values: Any) -> str:
        return self._rounded(values[1:])[-1]


class _Layout:
    """Finds which columns of a frame belong together, and how each is written."""

    def __init__(self, table: Table, frame: pd.DataFrame) -> None:
        self._table, self._frame, self._names = table, frame, [str(name) for name in frame.columns]
        self._numbers = {
            at: frame.iloc[:, at].to_numpy(float, na_value=np.nan)
            for at, dtype in enumerate(frame.dtypes)
            if dtype.kind == "f"
        }

    def _style(self, kind: str, at: int) -> Any:
        styles, name = _styles()[kind], self._names[at]
        return styles.get(f"{self._table.name}.{name}", styles.get(name))

    def _heading(self, at: int) -> str:
        listed, name = self._style("headings", at), self._names[at]
        if listed is not None:
            return listed
        return name.replace("_", " ").capitalize() if re.fullmatch(r"[a-z][a-z\d_ ]{2,}", name) else name

    def _is_error(self, at: int) -> bool:
        return at in self._numbers and bool(_STANDARD_ERROR.fullmatch(self._names[at]))

    def _is_blank(self, at: int) -> bool:
        values = self._frame.iloc[:, at]
        return len(values) > 0 and bool((values.isna() | values.isin([""])).all())

    def _groups(self) -> list[dict[str, int]]:
        """An interval's estimate is the median between its ends, its namesake, or else the column before it."""
        numeric = {self._names[at].lower(): at for at in self._numbers}
        groups: list[dict[str, int]] = []
        for name, lower in numeric.items():
            upper = numeric.get(_LOWER.sub("upper", name), lower)
            if upper == lower:
                continue
            ends, before = {"lower": lower, "upper": upper}, lower - 1 - self._is_error(lower - 1)
            stem = _LOWER.sub("", name).strip(" ,_")
            at = numeric["median"] if lower < numeric.get("median", -1) < upper else numeric.get(stem, before)
            free = at in self._numbers and not any(at in group.values() for group in groups)
            groups.append({"estimate": at, **ends} if free and self._lies_within(at, lower, upper) else ends)
        for at in filter(self._is_error, range(1, len(self._names))):
            group = next((group for group in groups if at - 1 in group.values()), None)
            if group is not None:
                group["error"] = at
            elif at - 1 in self._numbers:
                groups.append({"estimate": at - 1, "error": at})
        return groups

    def _lies_within(self, *places: int) -> bool:
        """An age or a year that happens to stand before an interval is not its estimate."""
        estimate, lower, upper = (self._numbers[at] for at in places)
        return 2 * np.sum((estimate < lower - _SLACK) | (estimate > upper + _SLACK)) <= np.sum(lower <= upper)

    def _joined(self, places: dict[str, int]) -> Iterator[Column]:
        exact = rounding.exact_decimals(np.concatenate([self._numbers[at] for at in places.values()]))
        if "unit" in self._names:
            places = {**places, "unit": self._names.index("unit")}
        group, sources = _Estimate(places, 99 if exact is None else exact), tuple(places.values())
        interval = f"{percent(self._table.level)} interval" if self._table.level else "interval"
        if "estimate" not in places:
            rest = _LOWER.sub("", self._names[places["lower"]]).replace("_", " ").strip(" ,")
            heading = f"{interval.capitalize()}, {rest}".strip(" ,")
        elif "lower" in places and not self._is_blank(places["lower"]):
            heading = f"{self._heading(places['estimate'])} ({interval})"
        else:
            heading = self._heading(places["estimate"])
        yield Column(heading, sources, group.with_interval, True)
        if "error" in places:
            yield Column(self._heading(places["error"]), (places["error"], *sources), group.error, True)

    def _single(self, at: int) -> Column:
        write: Callable[..., str] = _text
        if at in self._numbers:
            values = self._numbers[at]
            exact, listed = rounding.exact_decimals(values), self._style("decimals", at)
            grouped = bool((np.abs(values[np.isfinite(values)]) >= rounding.GROUPED_FROM).any())
            decimals = exact if listed is None else listed
            if _P_VALUE.search(self._names[at]):
                write = rounding.p_value
            elif decimals is None:
                write = partial(rounding.significant, grouped=grouped)
            else:
                write = partial(rounding.fixed, decimals=decimals, grouped=grouped)
        return Column(self._heading(at), (at,), write, at in self._numbers)

    def columns(self) -> Iterator[Column]:
        groups = self._groups()
        joined = {column.sources[0]: column for group in groups for column in self._joined(group)}
        taken = {at for group in groups for at in group.values()}
        for at in range(len(self._names)):
            if self._style("headings", at) != "" and not self._is_blank(at) and (at in joined or at not in taken):
                yield joined.get(at) or self._single(at)
