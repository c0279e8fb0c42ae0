"""The marks on a grid, and their spelling as reading options.

Columns have letters and rows have numbers, as in a spreadsheet: `mark.A=age`, `mark.B-D=qx,female`, `mark.1-3=header`.
`mark.table` holds for the whole table, and `mark.sheets` says what the names of the sheets give. `word.female=Naiset`
says what a word in the cells means.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.reading.marking.roles import (
    COHORT,
    HEADER,
    KEYS,
    MEASURES,
    MONTHS,
    OF_COLUMNS,
    SEXES,
    SKIP,
    STATES,
    THOUSANDS,
)

YEAR = re.compile(r"[12]\d{3}(-[12]\d{3})?")
AGE = re.compile(r"\d{1,3}(\+|-\d{1,3})?")
BASES = {**{f"per {10**power}": 10**power for power in range(2, 7)}, THOUSANDS: 1000}
_COLUMNS = re.compile(r"([A-Z]{1,3})(?:-([A-Z]{1,3}))?")
_ROWS = re.compile(r"(\d{1,8})(?:-(\d{1,8}))?")
_ALLOWED_ROLES = {
    "column": OF_COLUMNS.keys(),
    "row": {HEADER, SKIP, *KEYS, *MEASURES},
    "table": {COHORT, *MEASURES},
    "sheets": KEYS.keys() - {"age"},
}
LABELS = ("sex", "year", "age", "place", "base")


@dataclass(frozen=True)
class Mark:
    """`roles` says what the cells hold, and the labels say whom their numbers are for.

    `base` is "per 1000" and the like for rates, or "thousands" for counts.
    """

    roles: frozenset[str] = frozenset()
    sex: str = ""
    year: str = ""
    age: str = ""
    place: str = ""
    base: str = ""

    def __bool__(self) -> bool:
        return self != Mark()

    def __str__(self) -> str:
        labels = [self.base, self.sex, self.year, self.age and f"age {self.age}"]
        return ",".join(filter(None, [*sorted(self.roles), *labels, self.place and f"place:{self.place}"]))

    def label(self, key: str) -> str:
        """The age, year, sex, place or measure that the mark gives outright, or a blank."""
        return next(iter(self.roles & MEASURES.keys()), "") if key == "measure" else str(getattr(self, key))

    def with_label(self, key: str, value: str) -> "Mark":
        """A blank takes the label away."""
        if key == "measure":
            return replace(self, roles=frozenset(filter(None, [value, *self.roles - MEASURES.keys()])))
        return replace(self, **{key: value})  # type: ignore[arg-type]

    def with_role(self, role: str, on: bool) -> "Mark":
        return replace(self, roles=self.roles | {role} if on else self.roles - {role})

    def giving(self, key: str, on: bool) -> "Mark":
        """Of a header row, which is one of plain titles if it gives no key."""
        return Mark(self.with_role(key, on).roles.intersection(KEYS) or frozenset([HEADER]))

    @property
    def is_header(self) -> bool:
        """Of a row: one that gives the year, sex and so on of what lies under it is a header too."""
        return bool(self.roles & {HEADER, *KEYS})


class Span(NamedTuple):
    """Columns are counted from 0, and rows by their numbers in the file. Both ends belong to the span."""

    first: int
    last: int
    mark: Mark


Spans = tuple[Span, ...]


@dataclass(frozen=True)
class Marks:
    """The spans are in order and do not overlap. `words` gives the meaning of a cell's text."""

    columns: Spans = ()
    rows: Spans = ()
    table: Mark = Mark()
    sheets: Mark = Mark()
    words: Mapping[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self != Marks()

    def options(self) -> dict[str, str]:
        regions = [
            *((_range(str(span.first), str(span.last)), span.mark) for span in self.rows),
            *((_range(letters(span.first), letters(span.last)), span.mark) for span in self.columns),
            ("table", self.table),
            ("sheets", self.sheets),
        ]
        options = {f"mark.{region}": str(mark) for region, mark in regions if mark}
        for meaning in dict.fromkeys(self.words.values()):
            texts = [text.replace("|", "||") for text, each in self.words.items() if each == meaning]
            options[f"word.{meaning}"] = "|".join(texts)
        return options

    def with_sheets_giving(self, key: str, on: bool) -> "Marks":
        """What the names of the sheets give is no longer said of the whole table."""
        table = self.table.with_label(key, "") if on else self.table
        return replace(self, sheets=self.sheets.with_role(key, on), table=table)

    def moved(self, rows: int) -> "Marks":
        """For the same table, standing so many rows further down."""
        spans = (Span(max(first + rows, 0), last + rows, mark) for first, last, mark in self.rows)
        return replace(self, rows=tuple(span for span in spans if span.last >= 0))


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _column_number(text: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(text))) - 1


def _range(first: str, last: str) -> str:
    return first if first == last else f"{first}-{last}"


def mark_at(spans: Spans, position: int) -> Mark:
    return next((span.mark for span in spans if span.first <= position <= span.last), Mark())


def marks_within(spans: Spans, first: int, last: int) -> Iterator[Span]:
    """The spans cut to a stretch, with an empty mark where it has none."""
    edges = {edge for span in spans for edge in (span.first, span.last + 1) if first < edge <= last}
    for start, end in pairwise(sorted({first, last + 1, *edges})):
        yield Span(start, end - 1, mark_at(spans, start))


def changed(spans: Spans, first: int, last: int, change: Callable[[Mark], Mark]) -> Spans:
    """With each mark of a stretch changed. Neighbours that then have the same mark become one span."""
    before = [span._replace(last=min(span.last, first - 1)) for span in spans if span.first < first]
    inside = [span._replace(mark=change(span.mark)) for span in marks_within(spans, first, last)]
    after = [span._replace(first=max(span.first, last + 1)) for span in spans if span.last > last]
    joined: list[Span] = []
    for span in (*before, *inside, *after):
        if joined and joined[-1].mark == span.mark and joined[-1].last + 1 == span.first:
            joined[-1] = joined[-1]._replace(last=span.last)
        elif span.mark:
            joined.append(span)
    return tuple(joined)


def is_mark(option: str) -> bool:
    return option.startswith(("mark.", "word."))


def is_replaced_by_marks(option: str) -> bool:
    """These options steer the guess at a layout, and no guess is made of a table that is marked."""
    return option in ("header", "shape")


def has_marks(options: Mapping[str, str]) -> bool:
    return any(map(is_mark, options))


def is_meaning(text: str) -> bool:
    """Whether a word can be said to mean this."""
    return text in {SKIP, *SEXES, *MEASURES, *STATES, *MONTHS} or bool(YEAR.fullmatch(text) or AGE.fullmatch(text))


def parse_marks(name: str, options: Mapping[str, str]) -> Marks:
    marks = Marks()
    for option, value in options.items():
        try:
            if option.startswith("mark."):
                marks = _with_mark(marks, option.removeprefix("mark."), value)
            elif option.startswith("word."):
                marks = _with_words(marks, option.removeprefix("word."), value)
        except InputError as error:
            raise InputError(f"{name}: the reading option {option}={value} cannot be used, since {error}.") from None
    return marks


def _with_mark(marks: Marks, region: str, value: str) -> Marks:
    if region == "table":
        return replace(marks, table=_parse_mark(value, "table"))
    if region == "sheets":
        return replace(marks, sheets=_parse_mark(value, "sheets"))
    if found := _COLUMNS.fullmatch(region.upper()):
        first, last = sorted(map(_column_number, (found[1], found[2] or found[1])))
        mark = _parse_mark(value, "column")
        return replace(marks, columns=changed(marks.columns, first, last, lambda old: _combined(old, mark)))
    if found := _ROWS.fullmatch(region):
        first, last = sorted(map(int, (found[1], found[2] or found[1])))
        mark = _parse_mark(value, "row")
        return replace(marks, rows=changed(marks.rows, first, last, lambda old: _combined(old, mark)))
    raise InputError("a mark is for columns (mark.B, mark.B-F), rows (mark.3, mark.3-9), mark.table or mark.sheets")


def _parse_mark(value: str, region: str) -> Mark:
    # The name of a place comes last, since it may hold commas.
    words, _, place = value.partition("place:")
    mark, allowed = Mark(place=place.strip()), _ALLOWED_ROLES[region]
    for word in filter(None, map(str.strip, words.split(","))):
        if word in allowed:
            said = Mark(frozenset([word]))
        elif word in SEXES:
            said = Mark(sex=word)
        elif YEAR.fullmatch(word):
            said = Mark(year=word)
        elif word.startswith("age ") and AGE.fullmatch(word.removeprefix("age ")):
            said = Mark(age=word.removeprefix("age "))
        elif word in BASES:
            said = Mark(base=word)
        else:
            roles = listed([role for role in (HEADER, SKIP, COHORT, *OF_COLUMNS) if role in allowed], 19)
            labels = "female, male, total, a year such as 1986, age 100+, per 1000, thousands and place:NAME"
            raise InputError(f"'{word}' is no mark for this. The roles are {roles}; the labels are {labels}")
        mark = _combined(mark, said)
    if not mark:
        raise InputError("it says nothing")
    if region == "sheets" and mark != Mark(mark.roles):
        raise InputError("the names of sheets can only give a year, sex, place or measure")
    return mark


def _combined(old: Mark, new: Mark) -> Mark:
    roles = old.roles | new.roles
    # One cell can give several keys, as in "Women 1986".
    if len(roles - {COHORT}) > 1 and not roles <= {HEADER, *KEYS}:
        raise InputError(f"the same cells cannot be marked as both {listed(sorted(roles - {COHORT}))}")
    labels = {}
    for label in LABELS:
        first, second = getattr(old, label), getattr(new, label)
        if first and second and first != second:
            raise InputError(f"the same cells cannot be marked as both {first} and {second}")
        labels[label] = first or second
    return Mark(roles, **labels)


def _with_words(marks: Marks, meaning: str, value: str) -> Marks:
    if not is_meaning(meaning):
        named = listed([*SEXES, *MEASURES, *STATES, SKIP], 20)
        raise InputError(f"a word can only mean a year (1986), an age (100+), a month (march), or one of {named}")
    words = dict(marks.words)
    for escaped in re.findall(r"(?:\|\||[^|])+", value):
        text = escaped.replace("||", "|").strip()
        if words.setdefault(text, meaning) != meaning:
            raise InputError(f"'{text}' is also said to mean {words[text]}")
    return replace(marks, words=words)
