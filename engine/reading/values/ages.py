"""Labels of ages and of periods: "85 years and over", "Y_LT1", "2020/22"."""

import math
import re
from functools import cache, lru_cache

from lifespanlab.engine.reading.values.numbers import tidy
from lifespanlab.engine.reading.vocabulary import meanings, phrases, simplified, synonyms, words_of

_OLDEST_LABEL = 200
_NO_LABEL = re.compile(r"\d[.,/]\d|^[-−–.,]|[?#]")
_YEAR = r"(1[5-9]\d\d|2[01]\d\d)"
PERIOD_IN_TEXT = re.compile(rf"(?<![\d.,]){_YEAR}(?: ?(?:[-–—/_.]|to|bis|à|a) ?(?:{_YEAR}|\d\d))?(?!\d|[.,]\d)")


def _bare(label: str) -> str:
    """Without the column's title before it, as in "Age at death, 5 years", or an explanation after a colon."""
    title, comma, rest = label.partition(", ")
    repeats_title = comma and simplified(title) in synonyms("columns", "age", "age_group", "age_at_death")
    return (rest if repeats_title else label).partition(":")[0]


@lru_cache(maxsize=4096)
def age_span(text: str) -> tuple[int, float] | None:
    """The first age of a group, and the first age after it, which is infinite for an open group."""
    text = re.sub(r"[.,]00?$", "", _bare(tidy(text)))
    if len(text) > 40 or _NO_LABEL.search(text):
        return None
    words = words_of(text)
    numbers = [int(word) for word in words if word.isdecimal()]
    roles = {meanings("ages").get(word) for word in words if not word.isdecimal()}
    if None in roles or not 0 < len(numbers) <= 2 or max(numbers) > _OLDEST_LABEL:
        return None
    first, under = numbers[0], "under" in roles or "<" in text
    if len(numbers) == 2:
        return (first, numbers[1] + (not under)) if first <= numbers[1] else None
    if "over" in roles or re.search("[+>≥]", text):
        return first, math.inf
    return (0, first) if under else (first, first + 1)


def group_start(text: str) -> str:
    """The first age of a group; other text is left for the reader of numbers to judge."""
    span = age_span(text)
    return str(span[0]) if span else tidy(text)


def is_all_ages(text: str) -> bool:
    return simplified(_bare(text)) in meanings("all_ages")


def is_unknown_age(text: str) -> bool:
    return simplified(_bare(text)) in synonyms("other_ages", "unknown")


def is_remaining_ages(text: str) -> bool:
    """Eurostat's open group, which starts wherever a country's single ages end."""
    return simplified(_bare(text)) in synonyms("other_ages", "remaining")


def is_age_label(text: str) -> bool:
    return bool(age_span(text)) or is_all_ages(text) or is_unknown_age(text) or is_remaining_ages(text)


def period_of(text: str) -> str:
    """The first year, if the text is nothing but a year or a period. R puts an X before a title that is a number."""
    found = PERIOD_IN_TEXT.fullmatch(tidy(text).lstrip("xX").removesuffix(".0"))
    return found[1] if found else ""


def period_start(text: str) -> str:
    """A period is named by its first year. The HMD puts a sign after a year in which the territory changed."""
    found = re.fullmatch(r"(\d{4})(?:[-+]| ?[-–—] ?\d{4})", text)
    return found[1] if found else period_of(text) or group_start(text)


def period_end(text: str) -> float:
    """The last year that the label of a period names, in full or by its last two digits. NaN if it names only one."""
    found = re.search(r"(\d{4})\D+(\d{4}|\d\d)$", tidy(text))
    if not found:
        return math.nan
    first, last = int(found[1]), int(found[2])
    return last if last >= first else first + (last - first) % 100


@cache
def years_and_days_pattern() -> re.Pattern[str]:
    """Matches "122 years, 164 days", and has the two numbers as its groups."""
    years, days, joiner = ("|".join(phrases("dates", key)) for key in ("years", "days", "and"))
    return re.compile(rf"(\d+) ?(?:{years})\.?(?:,? ?(?:(?:{joiner}) )?(\d+) ?(?:{days}))?", re.IGNORECASE)
