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
_HYPHENATION = re.compile(r"(?<=[a-z])- ?(?=[a-z])")
# The notation of models of mortality, in which the capital matters: dx and ex belong to a life table.
_COUNT_SYMBOLS = {"Dx": "deaths", "Dxt": "deaths", "Ex": "exposures", "Ext": "exposures", "Nx": "exposures"}


class Doubt(IntEnum):
    """Of several titles that may name one measure, the least doubtful is taken."""

    NONE = 0
    WORDS = 1
    CAPITAL = 2  # Lx is person-years and M(x) a commutation function, unless the case was lost
    SX = 3  # survivors in France, a survival ratio elsewhere


@dataclass(frozen=True)
class TitleMeaning:
    """`measure` is one of `USABLE` or a count, "other" or blank. `sex` is as written, since M may be either."""

    measure: str = ""
    sex: str = ""
    year: str = ""
    base: int = 1
    doubt: Doubt = Doubt.NONE

    def __bool__(self) -> bool:
        return bool(self.measure or self.sex or self.year)


@lru_cache(maxsize=4096)
def labels_in(text: str, counts: bool = False) -> TitleMeaning:
    """As the title of a function of a life table, or else of `counts`, whose year keeps the whole of its period."""
    if len(text) > LONGEST_LABEL:
        return TitleMeaning()
    text = unicodedata.normalize("NFKC", text)
    periods = {found[1]: found[0] for found in PERIOD_IN_TEXT.finditer(text)}
    years = list(periods.values() if counts else periods)
    rest = PERIOD_IN_TEXT.sub(" ", _NOTATION.sub(" ", text))
    measure, doubt = _count(text) if counts else _measure(text)
    sex = _sex(rest, measure not in ("", "other")) or (_sex_letter(rest) if years else "")
    base = (1000 if mentioned("thousands", text) else 1) if counts else base_of(text)
    return TitleMeaning(measure, sex, years[0] if len(years) == 1 else "", base, doubt)


def without_words(text: str, *sections: str) -> str:
    """The text without the words that are by themselves a phrase of these sections of the vocabulary."""
    pieces = re.split(r"([\W_]+)", text)
    words = zip(pieces[::2], [*pieces[1::2], ""], strict=True)
    kept = (word + gap for word, gap in words if not any(simplified(word) in meanings(each) for each in sections))
    return "".join(kept).strip("_-. ")


def _count(text: str) -> tuple[str, Doubt]:
    bare = without_words(PERIOD_IN_TEXT.sub(" ", text), "sexes", "sex_codes")
    if symbol := _COUNT_SYMBOLS.get(re.sub(r"[\W_]", "", bare)):
        return symbol, Doubt.CAPITAL
    if whole := meanings("counts").get(simplified(bare)):
        return whole, Doubt.NONE
    named, function = mentioned("counts", text), _measure(text)[0]
    if "other" in named or function in USABLE or _NOTATION.search(text) or (named and base_of(text) > 1):
        return "other", Doubt.NONE
    return named[0] if named else function, Doubt.WORDS


def _measure(text: str) -> tuple[str, Doubt]:
    run_together = meanings("measures").get(simplified(text))
    named = [run_together] if run_together else mentioned("measures", text)
    # A sex may stand inside the phrase, and a narrow column breaks its words with hyphens.
    named = named or mentioned("measures", without_words(_HYPHENATION.sub("", text), "sexes"))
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
    if named := set(mentioned("sexes", text)):
        return named.pop() if len(named) == 1 else "Total"
    if simplified(text) in meanings("sex_codes"):
        return simplified(text)
    words = words_of(text)
    ends = [word for word in words[:1] + words[-1:] if word in meanings("sex_codes")]
    return ends[0] if ends and beside_measure else ""


def _sex_letter(text: str) -> str:
    """Beside a year, a short title may end or start with the capital of a sex."""
    words = re.findall(r"[^\W_]+", text)
    return next((word.lower() for word in words[-1:] + words[:1] if word in tuple("FMWH") and len(words) <= 3), "")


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
