"""Numbers as people write them. The decimal mark is decided for a whole column."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

MISSING = frozenset(
    ["", ".", "..", "...", "…", "-", "–", "—", "na", "n/a", "n.a.", "n.a", "nan", "null", "none", "#n/a", ":"]
)
_FOOTNOTE = re.compile(r"(?<=\S)(\s*(\[[^\]]{1,12}\]|[*†‡§¹²³⁰-⁹]))+$")
_SPACED = re.compile(r"(?<=\d)[ '’](?=\d{3}(\D|$))")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_FLAG = re.compile(r"(?<=[\d:]) [a-z]{1,3}$")
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")
_SHAPES = {
    ".": re.compile(r"[-+]?(\d+|[1-9]\d{0,2}(,\d{3})+)?(\.\d+|(?<!,\d{3})\.)?([eE][-+]?\d+)?"),
    ",": re.compile(r"[-+]?(\d+|[1-9]\d{0,2}(\.\d{3})+)?(,\d+)?([eE][-+]?\d+)?"),
}


def without_footnote(text: str) -> str:
    return text if text[-1:].isascii() and text[-1:].isalnum() else _FOOTNOTE.sub("", text)


def tidy(text: str) -> str:
    text = without_footnote(text)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return text if text.replace(".", "").isdecimal() else _SPACED.sub("", text)


def without_flag(text: str) -> str:
    """Statistical offices put letters after a value, as in "77.2 p" for provisional."""
    return tidy(_FLAG.sub("", text) if text[-1:].isalpha() else text)


def is_missing(text: str) -> bool:
    return without_flag(text).casefold() in MISSING


def is_number(text: str) -> bool:
    """Whether a cell looks like a number, whichever its decimal mark."""
    return bool(_NUMBER.fullmatch(without_flag(text)))


def decimal_evidence(texts: Iterable[str]) -> dict[str, int]:
    """How many values can only be read with each mark as the decimal one, and how many ("?") with either."""
    votes = {".": 0, ",": 0, "?": 0}
    for text in texts:
        if "." in text or "," in text:
            if _EITHER.fullmatch(text):
                votes["?"] += 1
            elif len(text) > 1:
                for mark, shape in _SHAPES.items():
                    if shape.fullmatch(text):
                        votes[mark] += 1
                        break
    return votes


def parse_number(text: str, mark: str) -> float:
    """NaN where the text is not a number with this decimal mark."""
    if not _SHAPES[mark].fullmatch(text):
        return np.inf if text.casefold() in ("inf", "infinity") else np.nan
    try:
        return float(text.replace(",", "") if mark == "." else text.replace(".", "").replace(",", "."))
    except ValueError:
        return np.nan
