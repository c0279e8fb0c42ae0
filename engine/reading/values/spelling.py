"""One written date, taken apart without yet deciding what is ambiguous in it."""

import re
from enum import IntEnum
from typing import NamedTuple

from lifespanlab.engine.reading.values.numbers import MISSING, without_footnote
from lifespanlab.engine.reading.vocabulary import meanings, simplified, synonyms, words_of


class DateForm(IntEnum):
    BLANK = 0
    MONTH_DAY = 1
    EITHER_ORDER = 2
    NUMBER = 3
    UNREADABLE = 4


class Spelling(NamedTuple):
    """A bare number, which is a year or a spreadsheet's serial, is kept in `year`."""

    form: DateForm
    year: float = 0
    first: int = 1
    second: int = 1
    two_digits: bool = False


_TRAILING = re.compile(
    r"[T ]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([AP]M)? ?(Z|UTC|[-+]\d\d:?\d\d)?$"  # time of day
    r"| ?\(aged? [^)]*\)$"
    r"|(?<=\d{4}) \d{1,2}\.$",  # GRG's numbered footnotes
    re.IGNORECASE,
)
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+")
_BARE = re.compile(r"-?[0-9]{1,5}([.,][0-9]+)?")


def _says_living(text: str) -> bool:
    if not text.lstrip("(")[:1].isalpha():
        return False
    words = [word for word in words_of(text.partition(" (")[0]) if word not in synonyms("living", "filler")]
    return "".join(words) in synonyms("living", "living")


def spell(text: str) -> Spelling:
    text = without_footnote(text)
    if text.casefold() in MISSING or _says_living(text):
        return Spelling(DateForm.BLANK)
    text = _TRAILING.sub("", text)
    if _BARE.fullmatch(text):
        return Spelling(DateForm.NUMBER, float(text.replace(",", ".")))
    if len(text) == 8 and text.isascii() and text.isdecimal():
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    tokens = _TOKEN.findall(text)
    digits = [token for token in tokens if token.isdecimal()]
    words = [simplified(token) for token in tokens if not token.isdecimal()]
    words = [word for word in words if word and word not in synonyms("dates", "filler")]
    if "?" in text or any(len(token) > 4 for token in digits):
        return Spelling(DateForm.UNREADABLE)
    year_first = bool(digits) and len(digits[0]) == 4
    if len(words) == 1 and words[0] in meanings("months") and len(digits) == 2:
        year, day = digits if year_first else reversed(digits)
        form, first, second = DateForm.MONTH_DAY, int(meanings("months")[words[0]]), int(day)
    elif not words and len(digits) == 3:
        year, *rest = digits if year_first else [digits[2], *digits[:2]]
        form, first, second = DateForm.MONTH_DAY if year_first else DateForm.EITHER_ORDER, int(rest[0]), int(rest[1])
    else:
        return Spelling(DateForm.UNREADABLE)
    return (
        Spelling(form, int(year), first, second, len(year) == 2)
        if len(year) in (2, 4)
        else Spelling(DateForm.UNREADABLE)
    )
