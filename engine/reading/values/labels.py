"""What a title says of the numbers under it: their measure, sex, year and base."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from lifespanlab.engine.reading.values.ages import PERIOD_IN_TEXT
from lifespanlab.engine.reading.vocabulary import meanings, mentioned, simplified, synonyms, words_of

USABLE = ("lx", "qx", "mx", "ax")
# A longer text is a sentence, and what it mentions in passing is no label.
LONGEST_LABEL = 160
_NOTATION = re.compile(
    r"(?<![A-Za-z0-9])(?:[nN15]_?|1000 ?)?([lqmadetpsLQMADETPS])_?[(\[]?[xX](?:, ?n)?[)\]]?"
    r"(?=$|[^A-Za-z]|[FMHWfm]\b|[A-Z][a-z])"
)


class Doubt(IntEnum):
    """Of several titles that may name one measure, the least doubtful is taken."""

    NONE = 0
    WORDS = 1
    CAPITAL = 2  # Lx is person-years and M(x) a commutation function, unless the case was lost
    SX = 3  # survivors in France, a survival ratio elsewhere


@dataclass(frozen=True)
class Labels:
    """`measure` is one of `USABLE`, "other" or blank. `sex` is as written, since M alone may be either."""

    measure: str = ""
    sex: str = ""
    year: str = ""
    base: int = 1
    doubt: Doubt = Doubt.NONE

    def __bool__(self) -> bool:
        return bool(self.measure or self.sex or self.year)


@lru_cache(maxsize=4096)
def labels_in(text: str) -> Labels:
    if len(text) > LONGEST_LABEL:
        return Labels()
    text = unicodedata.normalize("NFKC", text)
    measure, doubt = _measure(text)
    years = {found[1] for found in PERIOD_IN_TEXT.finditer(text)}
    rest = PERIOD_IN_TEXT.sub(" ", _NOTATION.sub(" ", text))
    return Labels(measure, _sex(rest, measure in USABLE), years.pop() if len(years) == 1 else "", base_of(text), doubt)


def _measure(text: str) -> tuple[str, Doubt]:
    run_together = meanings("measures").get(simplified(text))
    named = [run_together] if run_together else mentioned("measures", text)
    if "aside" in named:
        return "other", Doubt.NONE
    if found := _NOTATION.search(text.replace(" ", "") if len(text) <= 5 else text):
        letter = found[1]
        if named and (letter.isupper() or letter == "s"):
            return ("other" if "other" in named else named[0]), Doubt.WORDS
        if letter in "sS":
            return "lx", Doubt.SX
        measure = f"{letter.lower()}x"
        return measure if measure in USABLE else "other", Doubt.CAPITAL if letter.isupper() else Doubt.NONE
    titled = [measure for measure in USABLE if simplified(text) in synonyms("columns", measure)]
    return "other" if "other" in named else next(iter(named + titled), ""), Doubt.WORDS


def _sex(text: str, beside_measure: bool) -> str:
    if len(named := set(mentioned("sexes", text))) == 1:
        return named.pop()
    if simplified(text) in meanings("sex_codes"):
        return simplified(text)
    words = words_of(text)
    ends = [word for word in words[:1] + words[-1:] if word in meanings("sex_codes")]
    return ends[0] if ends and beside_measure and not named else ""


def base_of(text: str) -> int:
    """1,000 for a rate "per 1,000"."""
    named = mentioned("bases", text)
    return int(named[0]) if named else 1000 if "‰" in text else 100 if "%" in text else 1


def sexes_of(texts: Sequence[str]) -> list[str]:
    """Each of a column's values as "Females", "Males", "Total" or blank. Beside H or V, M is the Spanish mujer."""
    known = meanings("sexes") | meanings("sex_codes")
    words = [simplified(text.partition(":")[0]) for text in texts]
    if {"h", "v"} & set(words) and not {"f", "w"} & set(words):
        known["m"] = "Females"
    return [known.get(word) or _sex(text, False) for word, text in zip(words, texts, strict=True)]
