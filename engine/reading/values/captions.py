"""What the lines above a table, the name of its sheet and the name of its file say about it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from lifespanlab.engine.reading.values.ages import period_of
from lifespanlab.engine.reading.values.labels import LONGEST_LABEL, TitleMeaning, labels_in, sexes_of, without_words
from lifespanlab.engine.reading.vocabulary import mentioned

_HMD_TITLE = re.compile(
    r"(?P<place>.+?),? +(?P<holds>Life tables|Death rates|Deaths|Exposure|Population size)(?:s| to risk)? "
    r"\((?P<type>cohort)?[^)]*\),? *(?P<sex>Females|Males|Total)?"
)
_HMD_NAME = re.compile(
    r"(?:(?P<place>\w+)\.)?(?:(?P<sex>[fmb])lt(?P<type>per|coh)_|(?P<cohort>c)?(?P<holds>Deaths|Exposure)s?_(?:\d|lexis))"
)
_HMD_SEXES = {"f": "Females", "m": "Males", "b": "Total"}
_HMD_COUNTS = {"Deaths": "deaths", "Exposure": "exposures", "Population size": "population_size"}
_NOT_A_PLACE = re.compile(r"\.(csv|tsv|txt)$|\d+x\d+", re.IGNORECASE)


@dataclass(frozen=True)
class Caption:
    """`place` falls back on the file's name."""

    file: str
    place: str
    sex: str = ""
    year: str = ""
    cohort: bool = False
    measure: str = ""
    base: int = 1
    from_hmd: bool = False
    year_is_sheet: bool = False


def caption_of(lines: Sequence[str], sheet: str, file: str, counts: bool = False) -> Caption:
    """Of a life table, or else of a table of `counts`."""
    if found := _HMD_TITLE.match(" ".join(lines)[: 4 * LONGEST_LABEL]):
        place = found["place"].removeprefix("The ").replace("United States of America", "United States")
        measure = _HMD_COUNTS.get(found["holds"], "other") if counts else "mx" * (found["holds"] == "Death rates")
        return Caption(file, place, found["sex"] or "", "", bool(found["type"]), measure, from_hmd=True)
    if found := _HMD_NAME.match(file):
        sex, measure = _HMD_SEXES.get(found["sex"], ""), _HMD_COUNTS.get(found["holds"], "other") * counts
        cohort = found["type"] == "coh" or bool(found["cohort"])
        return Caption(file, found["place"] or "", sex, cohort=cohort, measure=measure)
    sheet, stem = sheet.rpartition("/")[2], PurePath(file).stem
    named, said = labels_in(sheet, counts), [labels_in(line, counts) for line in lines]
    # A title may speak of men and women above a line that names one of them.
    single_sex = _agreed(labels.sex for labels in said if labels.sex != "Total")
    sex = sexes_of([named.sex or single_sex or _agreed(labels.sex for labels in said)])[0]
    measure = _measure([named]) or _measure(said) or _measure([labels_in(stem, counts)])
    # The files of the two sexes, or of deaths and of exposures, must name one place.
    if counts:
        sex, place = sex or sexes_of([labels_in(stem, counts).sex])[0], _NOT_A_PLACE.sub("", stem)
        place = without_words(place, "counts", "sexes", "sex_codes")
        place = place if without_words(place, "ages", "columns") else ""  # what is left of "deaths by age and sex"
    else:
        place = without_words(stem, "sexes", "sex_codes") if sex else stem
    return Caption(
        file,
        place,
        sex,
        named.year or _agreed(labels.year for labels in said),
        _is_by_cohort(lines, sheet, stem),
        measure,
        max([labels.base for labels in said if labels.measure == measure or not labels], default=1),
        year_is_sheet=bool(period_of(sheet)),
    )


def _is_by_cohort(lines: Sequence[str], *names: str) -> bool:
    """The name of a sheet or a file counts only if nothing speaks of a period table."""
    lines = [line for line in lines if len(line) <= LONGEST_LABEL]
    of_periods = any(mentioned("periods", text) for text in (*lines, *names))
    return any(mentioned("cohorts", text) for text in (lines if of_periods else (*lines, *names)))


def _agreed(labels: Iterable[str]) -> str:
    distinct = set(labels) - {""}
    return distinct.pop() if len(distinct) == 1 else ""


def _measure(said: Sequence[TitleMeaning]) -> str:
    return _agreed(labels.measure for labels in said)
