"""What publishers call their columns, sexes, ages and measures: a file for each language, and one for codes.

An entry is a list of phrases parted by commas. They are compared without case, accents or punctuation, and earlier
ones win. en.toml says what each section is for.
"""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files

_FILES = ("en", "fr", "de", "es", "codes", "other_languages")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_ACCENT = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"[a-z]+|[0-9]+")


@lru_cache(maxsize=4096)
def simplified(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", text).casefold())


def words_of(text: str) -> list[str]:
    """Words and numbers without case or accents. A capital inside a word starts a new one."""
    plain = _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    return _WORD.findall(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


@cache
def _sections() -> dict[str, dict[str, list[str]]]:
    sections: dict[str, dict[str, list[str]]] = {}
    for name in _FILES:
        for section, entries in tomllib.loads((files(__name__) / f"{name}.toml").read_text("utf-8")).items():
            for key, text in entries.items():
                given = [phrase.strip() for phrase in text.split(",")]
                spelt_out = [phrase.translate(_UMLAUTS) for phrase in given]
                sections.setdefault(section, {}).setdefault(key, []).extend(dict.fromkeys(given + spelt_out))
    return sections


def phrases(section: str, key: str) -> list[str]:
    return _sections()[section][key]


@cache
def synonyms(section: str, *keys: str) -> tuple[str, ...]:
    """The simplified phrases of some entries, best first."""
    return tuple(simplified(phrase) for key in keys for phrase in phrases(section, key))


@cache
def meanings(section: str) -> dict[str, str]:
    """The key of each simplified phrase of a section."""
    return {phrase: key for key in _sections()[section] for phrase in synonyms(section, key)}


@cache
def _phrase_pattern(section: str) -> re.Pattern[str]:
    known = {" ".join(words_of(phrase)) for entry in _sections()[section].values() for phrase in entry}
    return re.compile(rf"\b(?:{'|'.join(sorted(known, key=len, reverse=True))})\b")


def mentioned(section: str, text: str) -> list[str]:
    """The keys of a section's phrases that stand in a text as whole words, in the text's order."""
    return [
        meanings(section)[simplified(found)] for found in _phrase_pattern(section).findall(" ".join(words_of(text)))
    ]


@cache
def un_countries() -> dict[int, str]:
    """Names by the UN's numeric code."""
    names = tomllib.loads((files(__name__) / "un_countries.toml").read_text("utf-8"))
    return {int(code): name for code, name in names.items()}
