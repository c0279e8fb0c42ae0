"""What the text of a cell says about the age, year, sex, place or measure of a number, in any language.

The user's own words come first. Ages and years are then told by their digits, and sexes by the vocabulary.
"""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence

from lifespanlab.engine.reading.kinds.status import state_of
from lifespanlab.engine.reading.marking.marks import AGE, YEAR
from lifespanlab.engine.reading.marking.roles import MEASURES, MONTHS, SEXES, SKIP, STATES
from lifespanlab.engine.reading.options import SEXES as SEX_TITLES
from lifespanlab.engine.reading.values.ages import PERIOD_IN_TEXT, age_span, is_all_ages, years_and_days_pattern
from lifespanlab.engine.reading.values.labels import sexes_of
from lifespanlab.engine.reading.values.numbers import is_number, tidy

_SEX_OF_TITLE = {title: sex for sex, title in SEX_TITLES.items()}
LETTERS = re.compile(r"[^\W\d_]{2,}")
_DIGITS = re.compile(r"\d+")
_NOT_WHOLE = re.compile(r"\d[.,/]\d|^[-−–(]")
_NUMBER_WITH_UNIT = re.compile(r"(\d+(?:[.,]\d+)?)[ -]?[^\W\d]+\.?")
_DATE_WITH_UNITS = re.compile(r"(\d{4}) ?[^\W\da-zA-Z](?: ?(\d\d?) ?[^\W\d] ?(\d\d?) ?[^\W\d])?")
# The vocabulary does not see such letters, and would take "100歳以上" for a plain 100.
_NOT_LATIN = re.compile(r"[^\W\d_a-zA-ZÀ-ɏ]")
_OLDEST, _LONGEST_AGE_LABEL = 200, 40
# The HMD puts a sign after a year in which the territory changed.
_SIGNED_YEAR = re.compile(r"\d{4}[-+]")


def meanings_of(key: str, texts: Sequence[str], words: Mapping[str, str]) -> list[str]:
    """For the texts that give one key: each as a mark would spell it, as "skip", or blank if it is not understood."""
    own = [words.get(word_in(key, text), "") for text in texts]
    own = [meaning if meaning == SKIP or fits(key, meaning) else "" for meaning in own]
    rest = [word_in(key, text) if not meaning else "" for text, meaning in zip(texts, own, strict=True)]
    return [meaning or found for meaning, found in zip(own, _unaided(key, rest), strict=True)]


def word_in(key: str, text: str) -> str:
    """The part of a cell that a meaning is given to: "Naiset 1986" and "Naiset 1987" name the same sex."""
    if key in ("age", "year"):
        return text
    return " ".join(PERIOD_IN_TEXT.sub(" ", text).split()).strip(" ,;:-_") or text


def fits(key: str, meaning: str) -> bool:
    if key in ("age", "year"):
        return bool((AGE if key == "age" else YEAR).fullmatch(meaning))
    return meaning in choices_for(key)


def choices_for(key: str) -> dict[str, str]:
    """The meanings that a word can have in a column with this role, other than an age or a year."""
    choices = {"sex": SEXES, "month": MONTHS, "measure": MEASURES, "dead": STATES, "alive": STATES}
    return {"alive": STATES["alive"]} if key == "died" else choices.get(key, {})


def _unaided(key: str, texts: Sequence[str]) -> list[str]:
    match key:
        case "age":
            return _ages(texts)
        case "year":
            return [_period(text) for text in texts]
        case "sex":
            return [_SEX_OF_TITLE.get(title, "") for title in sexes_of(texts)]
        case "measure":
            return [text if text in MEASURES else "" for text in texts]
        case "place":
            return list(texts)
        case "dead" | "alive":
            answers = {"yes": key, "no": "alive" if key == "dead" else "dead"}
            return [answers.get(state, state) for state in map(state_of, texts)]
    return [""] * len(texts)


def _period(text: str) -> str:
    text = tidy(text).removesuffix(".0")
    if _SIGNED_YEAR.fullmatch(text):
        return text
    periods = {found[0]: found for found in PERIOD_IN_TEXT.finditer(text)}
    if len(periods) != 1:
        return ""
    (found,) = periods.values()
    first, *others = map(int, _DIGITS.findall(found[0]))
    last = first if not others else others[0] if others[0] > 99 else first + (others[0] - first) % 100
    # 2020-12 is a month, and not a period of 92 years.
    return str(first) if last == first else f"{first}-{last}" if found[2] or last - first <= 10 else ""


def numbers_of_age(text: str) -> list[int]:
    """The one or two whole numbers in a text that may be the label of an age, whatever its words."""
    text = tidy(text).removesuffix(".0")
    if len(text) > _LONGEST_AGE_LABEL or _NOT_WHOLE.search(text):
        return []
    numbers = [int(digits) for digits in _DIGITS.findall(text)]
    return numbers if 0 < len(numbers) <= 2 and numbers == sorted(numbers) and numbers[-1] <= _OLDEST else []


def unusually_worded(texts: Sequence[str]) -> set[str]:
    """Among distinct labels of ages, those that differ from every other in more than their digits."""
    wordings = Counter(_DIGITS.sub("#", text) for text in texts)
    return {text for text in texts if wordings[_DIGITS.sub("#", text)] == 1 and len(texts) > 2}


def _ages(texts: Sequence[str]) -> list[str]:
    """Of labels in unknown words, the highest is an open group if it is worded like no other, as in "100 ja yli"."""
    numbers = {text: numbers_of_age(text) for text in texts}
    unusual = unusually_worded(list(numbers))
    starts = sorted(found[0] for found in numbers.values() if found)

    def label(text: str) -> str:
        if is_all_ages(text) and not numbers[text]:
            return SKIP
        if not _NOT_LATIN.search(text) and (span := age_span(text)):
            first, end = span
            return f"{first}+" if end == math.inf else str(first) if end == first + 1 else f"{first}-{end - 1}"
        if len(found := numbers[text]) != 1:
            return "-".join(map(str, found))
        return f"{found[0]}+" if text in unusual and found[0] == starts[-1] else str(found[0])

    def closed(text: str) -> str:
        """Among counts, a highest age that is a bare number is taken as open. "99 years" is not."""
        found = label(text)
        return f"{found}-{found}" if starts and found == str(starts[-1]) and not is_number(text) else found

    return [closed(text) for text in texts]


def plain_age(text: str) -> str:
    """The age of a person without its unit, as in "112歳". Text with more than one number is left as it is."""
    found = _NUMBER_WITH_UNIT.fullmatch(tidy(text))
    return found[1] if found and not years_and_days_pattern().fullmatch(text) else text


def plain_date(text: str) -> str:
    """A date that has the year first and a sign after each part, as in "1890年3月4日", in ISO form."""
    found = _DATE_WITH_UNITS.fullmatch(text if text.isascii() else tidy(text))
    return "-".join(filter(None, found.groups())) if found else text


def with_months(text: str, words: Mapping[str, str]) -> str:
    """A date with the name of its month in English, if the user has said which it is."""
    return LETTERS.sub(lambda word: MONTHS.get(words.get(word[0], ""), word[0]), text) if words else text
