"""Dates that do not have a cell each: two in one cell, or one over three cells."""

import re

import numpy as np

from lifespanlab.engine.reading.columns import Column
from lifespanlab.engine.reading.fields import is_titled
from lifespanlab.engine.reading.shapes.repeats import key_codes
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.ages import years_and_days_pattern
from lifespanlab.engine.reading.values.numbers import is_missing
from lifespanlab.engine.reading.values.spelling import DateForm, spell
from lifespanlab.engine.reading.vocabulary import simplified, synonyms

_BETWEEN = re.compile(r" ?[–—] ?| - | to |(?<=\d{4})-(?=\d{4}$|\d{1,2}[ ./]|$)")
_RANGE_OF_AGES = re.compile(r"^\d{2,3}\b.*?(?:[-–—]|\bto\b) ?\d{2,3}\b")
_FOOTNOTE = re.compile(r"\[[^\]]{1,12}\]")
_UNKNOWN_PART = ("0", "00", "99")


def split_life_dates(sheet: Sheet) -> bool:
    """Whether a column such as "3 February 1855 – 4 July 1969 114 years, 151 days" was found, and split."""
    if {"born", "died"} & sheet.mapping.keys() or {"column.born", "column.died"} & sheet.options.keys():
        return False
    for index, (header, column) in enumerate(zip(sheet.table.headers, sheet.table.columns, strict=True)):
        if not is_titled(header, "life_dates") and sheet.mapping.get("age") != index:
            continue
        sample = [_life_dates(column[at]) for at in range(min(len(sheet), 20))]
        if sum(_is_date(born) and _is_date(died) for born, died, _ in sample) < len(sample) / 2:
            continue
        born, died, age = zip(*map(_life_dates, column.values), strict=True)
        sheet.set_column("born", Column.distinct(column.codes, born), f"{header} (born)")
        sheet.set_column("died", Column.distinct(column.codes, died), f"{header} (died)")
        if sheet.mapping.get("age", index) == index:
            sheet.set_column("age", Column.distinct(column.codes, age), f"{header} (age)")
        return True
    return False


def drop_ranges_of_age(sheet: Sheet) -> None:
    """Beside both dates, an age such as "109 – 112" spans a reign and is not the age at death."""
    if sheet.has("born", "died", "age") and "column.age" not in sheet.options:
        sample = [sheet.column("age")[at] for at in range(min(len(sheet), 20))]
        if sum(bool(_RANGE_OF_AGES.search(cell)) for cell in sample) > len(sample) / 3:
            sheet.remark("note", f"the column {sheet.header('age')} holds ranges, so ages were taken from the dates")
            sheet.replaced = sheet.replaced | {sheet.mapping["age"]}
            sheet.mapping = {field: at for field, at in sheet.mapping.items() if field != "age"}


def _is_date(text: str) -> bool:
    spelling = spell(text)
    return spelling.form not in (DateForm.BLANK, DateForm.UNREADABLE) and (
        spelling.form != DateForm.NUMBER or spelling.year > 999
    )


def _life_dates(text: str) -> tuple[str, str, str]:
    text, age = _FOOTNOTE.sub("", text).strip(), ""
    if found := re.search(rf"[ (]+(?=\d{{2,3}}\D)({years_and_days_pattern().pattern})\)?$", text, re.IGNORECASE):
        text, age = text[: found.start()], found[1]
    born, *died = _BETWEEN.split(text, maxsplit=1)
    words = born.lstrip("(*").split(" ")
    while len(words) > 1 and simplified(words[0]) in synonyms("dates", "born"):
        words.pop(0)
    return " ".join(words), "".join(died).lstrip("† "), age


def join_date_parts(sheet: Sheet) -> bool:
    """Whether a year, a month and a day were put together. Where the month or day is unknown, the year stays."""
    joined = False
    for date in ("born", "died"):
        fields = (date, f"{date}_month", f"{date}_day")
        if not sheet.has(*fields):
            continue
        parts = [sheet.column(field) for field in fields]
        if all(is_missing(year) or len(year) <= 4 for year in parts[0].values):
            codes = key_codes(parts)
            firsts = np.unique(codes, return_index=True)[1]
            dates = map(_date, *(part.take(firsts).map(str) for part in parts))
            sheet.set_column(date, Column.distinct(codes, dates))
            joined = True
    return joined


def _date(year: str, month: str, day: str) -> str:
    unknown = any(is_missing(part) or part in _UNKNOWN_PART for part in (year, month, day))
    return year if unknown else f"{year}-{month}-{day}"
