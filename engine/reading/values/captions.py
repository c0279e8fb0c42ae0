"""What the lines above a table, the name of its sheet and the name of its file say about it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from lifespanlab.engine.reading.values.ages import period_of
from lifespanlab.engine.reading.values.labels import LONGEST_LABEL, Labels, labels_in, sexes_of
from lifespanlab.engine.reading.vocabulary import mentioned

_HMD_TITLE = re.compile(
    r"(?P<place>.+?),? +(?P<holds>Life tables|Death rates|Deaths|Exposure)(?:s| to risk)? "
    r"\((?P<type>cohort)?[^)]*\),? *(?P<sex>Females|Males|Total)?"
)
_HMD_NAME = re.compile(r"(?:(?P<place>\w+)\.)?(?:(?P<sex>[fmb])lt(?P<type>per|coh)_|(?P<holds>Deaths|Exposure)s?_\d)")
_HMD_SEXES = {"f": "Females", "m": "Males", "b": "Total"}
_COUNTS = {"Deaths": "deaths", "Exposure": "exposures"}


@dataclass(frozen=True)
class Caption:
    """`place` falls back on the file's name. `counts` is "deaths" or "exposures" for such a table of the HMD."""

    file: str
    place: str
    sex: str = ""
    year: str = ""
    cohort: bool = False
    measure: str = ""
    base: int = 1
    counts: str = ""
    from_hmd: bool = False
    year_is_sheet: bool = False


def caption_of(lines: Sequence[str], sheet: str, file: str) -> Caption:
    if found := _HMD_TITLE.match(" ".join(lines)[: 4 * LONGEST_LABEL]):
        place = found["place"].removeprefix("The ").replace("United States of America", "United States")
        measure, counts = "mx" * (found["holds"] == "Death rates"), _COUNTS.get(found["holds"], "")
        return Caption(file, place, found["sex"] or "", "", bool(found["type"]), measure, 1, counts, from_hmd=True)
    if found := _HMD_NAME.match(file):
        sex, counts = _HMD_SEXES.get(found["sex"], ""), _COUNTS.get(found["holds"], "")
        return Caption(file, found["place"] or "", sex, cohort=found["type"] == "coh", counts=counts)
    sheet = sheet.rpartition("/")[2]
    named, said = labels_in(sheet), [labels_in(line) for line in lines]
    sex = sexes_of([named.sex or _agreed(labels.sex for labels in said)])[0]
    stem = PurePath(file).stem
    measure = _measure([named]) or _measure(said) or _measure([labels_in(stem)])
    return Caption(
        file,
        _without_sex(stem) if sex else stem,
        sex,
        named.year or _agreed(labels.year for labels in said),
        any(mentioned("cohorts", line) for line in lines if len(line) <= LONGEST_LABEL),
        measure,
        max([labels.base for labels in said if labels.measure == measure or not labels], default=1),
        year_is_sheet=bool(period_of(sheet)),
    )


def _agreed(labels: Iterable[str]) -> str:
    distinct = set(labels) - {""}
    return distinct.pop() if len(distinct) == 1 else ""


def _measure(said: Sequence[Labels]) -> str:
    return _agreed(labels.measure for labels in said)


def _without_sex(stem: str) -> str:
    """So that the files of the two sexes name one place."""
    pieces = re.split(r"([\W_]+)", stem)
    words = zip(pieces[::2], [*pieces[1::2], ""], strict=True)
    return "".join(word + gap for word, gap in words if not sexes_of([word])[0]).strip("_-. ")
