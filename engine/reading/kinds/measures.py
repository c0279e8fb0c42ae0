"""Which columns of a life table give its survival, and their numbers."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import AmbiguityError
from lifespanlab.engine.reading.columns import NumberColumn
from lifespanlab.engine.reading.kinds.by_age import row_keys
from lifespanlab.engine.reading.options import COUNTS, MEASURES, SEXES
from lifespanlab.engine.reading.shapes.plan import RADIX
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.labels import base_of
from lifespanlab.engine.reading.values.numbers import is_missing, without_flag
from lifespanlab.engine.reading.vocabulary import simplified

_HIGHEST = {"lx": 1e300, "qx": 1 + 1e-9, "mx": 20}
# More rates than this share that are too high are no slips, but another measure.
_FEW = 0.1
_MEANINGS = {"lx": "a number of survivors", "qx": "a probability", "mx": "a death rate per person"}


@dataclass(frozen=True)
class Measures:
    """The numbers by measure, row by row. The first gives survival, and is in the field `source`."""

    source: str
    values: dict[str, Array] = field(default_factory=dict)


def measures_of(sheet: Sheet, ages: Array) -> dict[str, Measures]:
    """By the sex that their column is headed with, which is blank if the columns are headed with measures."""
    _tell_survivors_from_person_years(sheet)
    named, wanted = [measure for measure in MEASURES if sheet.has(measure)], sheet.options.get("measure", "")
    if named:
        if wanted and wanted not in named:
            sheet.fail(f"it has no {wanted}, only {' and '.join(named)}")
        first, *others = [wanted] if wanted else named
        values = {first: _checked(sheet, first, first)}
        if first == "lx" and others and (second := _if_sound(sheet, others[0])) is not None:
            values[others[0]] = second
        if "mx" in values and sheet.has("ax"):
            values["ax"] = sheet.numbers("ax", small=True) if first == "mx" else sheet.parsed("ax", small=True)[0]
        sheet.detected["Survival from"] = first
        return {"": Measures(first, values)}
    fields = [each for each in SEXES if sheet.has(each) and sheet.options.get("sex", each) == each]
    if not fields and not sheet.has("value"):
        sheet.fail(f"it has no column for {SEXES.get(sheet.options.get('sex', ''), 'survival')}")
    measure = wanted or _unnamed_measure(sheet, ages, fields[0] if fields else "value")
    sheet.detected["Survival from"] = "death rates by sex" if fields and measure == "mx" else measure
    return {
        SEXES.get(each, ""): Measures(each, {measure: _checked(sheet, each, measure)}) for each in fields or ["value"]
    }


def _unnamed_measure(sheet: Sheet, ages: Array, source: str) -> str:
    """From the title, or else from numbers that can be only one thing. The HMD's columns of sexes are death rates."""
    if source in SEXES and sheet.caption.measure in MEASURES:
        return sheet.caption.measure
    at_birth, at_end = ages == ages.min(), ages == ages.max()
    values = sheet.parsed(source, small=True, rewrite=without_flag)[0]
    if sheet.column(source).take(at_birth).map(lambda text: bool(RADIX.fullmatch(without_flag(text))), bool).all():
        measure, reason = "lx", "start at a round number"
    elif source in SEXES and (values > _HIGHEST["mx"]).mean() < _FEW:
        return "mx"
    elif (values[at_end] == 1).all() and not (values > 1).any():
        measure, reason = "qx", "end at 1"
    elif (values > 1).any() and not (values[ages < 80] > 1).any() and not (values > _HIGHEST["mx"]).any():
        measure, reason = "mx", "pass 1 only in old age"
    else:
        cause = f"{sheet.name} has numbers by age, like a life table, but does not say what they are."
        raise AmbiguityError(cause, "measure", _measures_that_fit(sheet, ages, values))
    sheet.remark("warning", f"the numbers were taken for {measure}, since they {reason}; if they are not, set measure")
    return measure


def _measures_that_fit(sheet: Sheet, ages: Array, values: Array) -> dict[str, str]:
    """So that no answer is offered which would then be refused."""
    order = np.argsort(ages, kind="stable")
    tables = row_keys(sheet, [sheet.column("year")])[order]
    rising = pd.Series(values[order]).groupby(tables).diff() > 0
    highest = np.nanmax(values, initial=0) / sheet.caption.base
    fits = {"lx": not rising.any(), "qx": highest <= _HIGHEST["qx"], "mx": highest <= _HIGHEST["mx"]}
    functions = {measure: title for measure, title in MEASURES.items() if fits[measure]}
    return functions | (COUNTS if highest > 1 or not functions else {})


def _sign_of_cells(sheet: Sheet, source: str) -> str:
    """The % or ‰ that ends every cell, as when a spreadsheet is pasted. Beside a bare number it could mean anything."""
    if isinstance(column := sheet.column(source), NumberColumn):
        return ""
    cells = (without_flag(text) for text in column.values if not is_missing(text))
    sign = next(cells, "")[-1:]
    return sign if sign in ("%", "‰") and all(text.endswith(sign) for text in cells) else ""


def _numbers(sheet: Sheet, source: str, measure: str) -> tuple[Array, Array]:
    """Per person, and which cells are blank."""
    if sign := _sign_of_cells(sheet, source):
        values, missing = sheet.parsed(source, small=True, rewrite=lambda text: without_flag(text).rstrip(f" {sign}"))
        sheet.detected[f"Base of {measure}"] = f"per {base_of(sign):,}"
        return values / base_of(sign), missing
    if measure == "lx":
        first = without_flag(sheet.column(source)[0])
        return sheet.parsed(source, whole=bool(first) and not first.isdecimal(), rewrite=without_flag)
    own = max(sheet.bases.get(source, 1), sheet.bases.get(measure, 1), base_of(sheet.header(source)))
    base = own if own > 1 else sheet.caption.base
    values, missing = sheet.parsed(source, small=base <= 1000, rewrite=without_flag)
    # A title's "per 100,000" may speak of the survivors alone.
    if base > 1 and (values > (1 if own > 1 else _HIGHEST[measure])).any():
        sheet.detected[f"Base of {measure}"] = f"per {base:,}"
        values = values / base
    return values, missing


def _checked(sheet: Sheet, source: str, measure: str) -> Array:
    values, missing = _numbers(sheet, source, measure)
    sheet.reject(source, np.isnan(values) & ~missing, "is not a number")
    sheet.reject(source, (values < 0) | (values > _HIGHEST[measure]), f"is not {_MEANINGS[measure]}")
    return values


def _if_sound(sheet: Sheet, measure: str) -> Array | None:
    """A second source of survival, to check the first against. It is no fault if it cannot serve."""
    try:
        values = _numbers(sheet, measure, measure)[0]
    except AmbiguityError:
        return None
    return None if ((values < 0) | (values > _HIGHEST[measure])).any() else values


def _tell_survivors_from_person_years(sheet: Sheet) -> None:
    """Only a capital separates lx from Lx. Where case is lost, lx is the one that starts at a round radix."""
    if not sheet.has("lx") or "column.lx" in sheet.options or simplified(sheet.header("lx")) != "lx":
        return
    headers = sheet.table.headers
    candidates = [index for index, header in enumerate(headers) if simplified(header) == "lx"]
    small = [index for index in candidates if headers[index].startswith("l")]
    if len(small) == 1:
        sheet.mapping["lx"] = small[0]
        return
    radixes = {
        at: sheet.table.columns[at].map(lambda v: len(v) * bool(RADIX.fullmatch(v)), int).sum() for at in candidates
    }
    sheet.mapping["lx"] = max(candidates, key=radixes.__getitem__)
    if not small and radixes[sheet.mapping["lx"]] < 2:
        if sheet.has("qx") or sheet.has("mx"):
            del sheet.mapping["lx"]
        else:
            sheet.remark("warning", "the column Lx was read as survivors; if it holds person-years, results are off")
