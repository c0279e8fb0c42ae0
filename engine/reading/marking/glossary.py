"""The words of a marked table that the user may have to explain, with the meaning that each has so far."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from lifespanlab.engine.reading.marking.marks import Mark, mark_at
from lifespanlab.engine.reading.marking.roles import KEYS, NUMBERS, STATES
from lifespanlab.engine.reading.marking.rows import MarkedSheet, find_headings, likely_data, spanning
from lifespanlab.engine.reading.marking.words import LETTERS, meanings_of, plain_date, unusually_worded, word_in
from lifespanlab.engine.reading.values.calendars import DATE_FIELDS
from lifespanlab.engine.reading.values.spelling import DateForm, spell

_MOST_WORDS = 40
_MOST_HEADINGS = 500
# A column with more distinct texts than this holds no labels.
_MOST_TEXTS = 2_000
_WORDED_ROLES = (*KEYS, *STATES, *DATE_FIELDS)


class Word(NamedTuple):
    """`role` is that of the cells that have the word. `found` is what it means unless the user says otherwise."""

    role: str
    text: str
    found: str


class Glossary(NamedTuple):
    """The words by the column, the row or the names of sheets that have them.

    `headings` has a mark for each row that gives a key, whether the user marked it or it was found further down.
    """

    columns: dict[int, list[Word]]
    rows: dict[int, list[Word]]
    sheets: list[Word]
    headings: dict[int, Mark]


def glossary_of(marked: MarkedSheet, sheet_names: Sequence[str]) -> Glossary:
    marks, cells = marked.marks, marked.cells
    columns, rows = dict[int, list[Word]](), dict[int, list[Word]]()
    headings, data = dict[int, Mark](), likely_data(marked)
    for at in marked.columns(*_WORDED_ROLES):
        texts = cells.table.columns[at].take(data).values
        columns[at] = _words(marked, mark_at(marks.columns, at).roles, texts)
    of_numbers = marked.columns(*NUMBERS)
    for key, numbers in find_headings(marked, data).items():
        texts = [text for number in numbers[:_MOST_HEADINGS] for text in _over(cells.row(number), of_numbers)]
        words = _words(marked, [key], texts)
        rows |= {number: [*rows.get(number, []), *words] for number in numbers}
        headings |= {number: headings.get(number, Mark()).giving(key, True) for number in numbers}
    return Glossary(columns, rows, _words(marked, marks.sheets.roles, sheet_names), headings)


def _over(texts: list[str], columns: Sequence[int]) -> list[str]:
    """The texts of a header row that stand over some columns, or all of them if none is marked yet."""
    spanned = spanning(texts)
    return [spanned[at] for at in columns] or texts


def _words(marked: MarkedSheet, roles: Iterable[str], texts: Sequence[str]) -> list[Word]:
    """Those that are not understood come first, so that they are not cut off."""
    words = list[Word]()
    for role in sorted(roles):
        words += _of_dates(role, texts) if role in DATE_FIELDS else _of_role(marked, role, texts)
    return words if len(words) <= _MOST_WORDS else sorted(words, key=lambda word: bool(word.found))[:_MOST_WORDS]


def _of_role(marked: MarkedSheet, role: str, texts: Sequence[str]) -> Iterator[Word]:
    distinct = list(dict.fromkeys(word_in(role, text) for text in texts[:_MOST_TEXTS] if text))
    of_numbers = bool(marked.columns(*NUMBERS) or marked.columns("count"))
    unusual = unusually_worded(distinct) if role == "age" and of_numbers else set()
    for text, found in zip(distinct, meanings_of(role, distinct, {}), strict=True):
        # In a list, an age need not be whole, and is left to the reader of numbers.
        is_number = bool(found) or (not of_numbers and _has_digit(text))
        if role not in ("age", "year") or text in marked.marks.words or text in unusual or not is_number:
            yield Word(role, text, found)


def _of_dates(role: str, texts: Sequence[str]) -> Iterator[Word]:
    """Words in place of a death may say that the person is alive, and words within a date may be months."""
    unread = [text for text in texts[:_MOST_TEXTS] if spell(plain_date(text)).form == DateForm.UNREADABLE]
    months = dict.fromkeys(word for text in unread if _has_digit(text) for word in LETTERS.findall(text))
    yield from (Word("month", word, "") for word in months)
    yield from (Word(role, text, "") for text in unread if role == "died" and not _has_digit(text))


def _has_digit(text: str) -> bool:
    return any(map(str.isdecimal, text))
