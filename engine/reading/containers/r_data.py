"""The data frames, matrices and vectors of an .rda or .rds file. The file is parsed; nothing in it is run."""

import re
import warnings
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.dates import day_in_year
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.columns import Column, NumberColumn, date_column
from lifespanlab.engine.reading.containers.grid import CellGrid, ready_rows
from lifespanlab.engine.reading.table import CellTable

_START = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n")
# What stands before a string that is ASCII, UTF-8, Latin-1 or missing. Counting these bounds the time to parse.
_STRING_MARKS = (b"\0\4\0\x09\0\0", b"\0\0\x80\x09\0\0", b"\0\0\x40\x09\0\0", b"\0\0\0\x09\xff\xff\xff\xff")
_VECTORS = ("LGL", "INT", "REAL", "STR")
_SECONDS_A_DAY = 86_400
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Some 1,500 years from 1970, in seconds.
_LATEST_MOMENT = 5e10
# Summer time and changes of law give one place a few offsets from Greenwich.
_MOST_OFFSETS = 8


def is_r_data(content: bytes) -> bool:
    return bool(_START.match(content))


def r_grids(name: str, content: bytes) -> list[CellGrid]:
    limits.refuse_slow_cells(name, sum(map(content.count, _STRING_MARKS)))
    try:
        root = _parse(name, content)
        objects = _pairs(root) if content.startswith(b"RD") else {"": root}
        tables = [found for label, each in objects.items() for found in _tables(name, label, each)]
    except limits.LimitError:
        raise
    except Exception as error:  # rdata reports damage with many unrelated types
        raise InputError(f"{name} is a damaged or cut-off R file, or holds objects that cannot be read.") from error
    if not tables:
        raise InputError(f"{name} holds no data frame, matrix or vector with rows in it.")
    return [
        CellGrid("R data", partial(ready_rows, (), table), label, ready=table, typed=True) for label, table in tables
    ]


def _parse(name: str, content: bytes) -> Any:
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    def bounded(expand: Any, state: Any) -> Any:
        """R keeps 1:n as three numbers, however long it is."""
        lengths.append(int(state.value[0]))
        limits.refuse_too_large(name, lengths[-1])
        limits.refuse_oversized(name, 8 * sum(lengths))
        return expand(state)

    lengths: list[int] = []
    expanders = {
        kind: partial(bounded, expand) if kind.startswith(b"compact") else expand
        for kind, expand in DEFAULT_ALTREP_MAP.items()
    }
    with warnings.catch_warnings(action="ignore"):
        return parse_data(content, altrep_constructor_dict=expanders).object


def _string(char: Any) -> str:
    try:
        return (char.value or b"").decode()
    except UnicodeError:
        return char.value.decode("cp1252", "replace")


def _strings(vector: Any) -> list[str]:
    return [_string(char) for char in vector.value] if vector and vector.info.type.name == "STR" else []


def _pairs(node: Any) -> dict[str, Any]:
    """The entries of a pair list, in which R keeps the objects of a file and the attributes of an object."""
    entries = {}
    while node and node.info.type.name == "LIST":
        symbol = node.tag.referenced_object or node.tag
        entries[_string(symbol.value)], node = node.value
    return entries


def _tables(name: str, label: str, node: Any) -> Iterator[tuple[str, CellTable]]:
    kind, attributes = node.info.type.name, _pairs(node.attributes)
    names = _strings(attributes.get("names"))
    if kind == "VEC" and "data.frame" not in _strings(attributes.get("class")):
        limits.refuse_too_large(name, columns=len(node.value))
        for at, each in enumerate(node.value):
            yield from _tables(name, f"{label}${names[at] if names else at + 1}".lstrip("$"), each)
        return
    if kind == "VEC":
        limits.refuse_too_large(name, columns=len(names))
        flat = [(title, each) for title, each in zip(names, node.value, strict=True) if _is_flat(each)]
        length = next((len(each.value[5].value if _is_broken_down_time(each) else each.value) for _, each in flat), 0)
        columns = [(title, _column(name, each)) for title, each in flat]
        row_names = _strings(attributes.get("row.names"))
    elif kind in _VECTORS and "dimnames" in attributes and len(attributes["dim"].value) == 2:
        length, width = map(int, attributes["dim"].value)
        limits.refuse_too_large(name, length, width)
        row_names, titles = map(_strings, attributes["dimnames"].value)
        cells = _column(name, node)
        columns = [(title, cells.take(slice(at * length, (at + 1) * length))) for at, title in enumerate(titles)]
    elif _is_flat(node):
        length, row_names, columns = len(node.value), [], [(label or "x", _column(name, node))]
    else:
        return
    if length and columns:
        if row_names:
            columns.insert(0, ("", Column.distinct(np.arange(length), row_names)))
        headers, found = zip(*columns, strict=True)
        yield label, CellTable(headers, found, np.arange(1, length + 1), np.zeros(length, dtype=np.int16))


def _is_flat(node: Any) -> bool:
    return (node.info.type.name in _VECTORS and "dim" not in _pairs(node.attributes)) or _is_broken_down_time(node)


def _column(name: str, node: Any) -> Column:
    limits.refuse_too_large(name, len(node.value))
    if node.info.type.name == "STR":
        return Column.distinct(np.arange(len(node.value)), _strings(node))
    attributes = _pairs(node.attributes)
    if _is_broken_down_time(node):
        day, month, year = (_numbers(part) for part in node.value[3:6])
        return date_column(day_in_year(year + 1900, np.nan_to_num(month) + 1) + day - 1)
    classes, numbers = _strings(attributes.get("class")), _numbers(node)
    if "factor" in classes:
        return Column.distinct(np.nan_to_num(numbers).astype(int), ["", *_strings(attributes["levels"])])
    if "Date" in classes:
        return date_column(np.floor(numbers))
    if "POSIXct" in classes:
        return date_column(_local_days(numbers, "".join(_strings(attributes.get("tzone"))[:1])))
    return NumberColumn(numbers)


def _numbers(node: Any) -> Array:
    numbers = np.ma.filled(node.value.astype(float), np.nan)
    numbers[np.isnan(numbers)] = np.nan  # R's NA is a NaN that makes arithmetic complain
    return numbers


def _is_broken_down_time(node: Any) -> bool:
    return node.info.type.name == "VEC" and "POSIXlt" in _strings(_pairs(node.attributes).get("class"))


def _local_days(seconds: Array, zone_name: str) -> Array:
    """The days on which moments fall in their time zone."""
    codes, moments = pd.factorize(np.where(np.abs(seconds) < _LATEST_MOMENT, seconds, np.nan))
    try:
        zone = ZoneInfo(zone_name)
    except (KeyError, ValueError, OSError):
        # The zone was that of a computer unknown. Dates kept as times are its midnights, so they share a few hours.
        are_midnights = len(np.unique(moments % _SECONDS_A_DAY)) <= _MOST_OFFSETS
    else:
        local = ((_EPOCH + timedelta(seconds=each)).astimezone(zone).replace(tzinfo=UTC) for each in moments)
        moments = np.array([(each - _EPOCH).total_seconds() for each in local])
        # Tables of zones differ on the local times of the nineteenth century, by less than an hour.
        are_midnights = bool(((moments + 3600) % _SECONDS_A_DAY <= 7200).all())
    days = np.ceil(moments / _SECONDS_A_DAY - 0.5) if are_midnights else np.floor(moments / _SECONDS_A_DAY)
    return np.append(days, np.nan)[codes]
