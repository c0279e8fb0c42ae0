"""Reading options under which a file in an older project gives what it gave when that was saved."""

from lifespanlab.engine.reading.kinds.projections import NAMED_BY_CODE
from lifespanlab.engine.workspace.sources import Source


def migrated(source: Source, version: int) -> Source:
    if source.shipped or version > 2:
        return source
    source = _from_format_2(source)
    return _from_format_1(source) if version == 1 else source


def _from_format_2(source: Source) -> Source:
    """Format 2 knew death counts only in the HMD's layout, one sheet to a file, and named no country by its code."""
    reading = source.reading
    if NAMED_BY_CODE in reading.detected and reading.table:
        return source.with_options({"column.country": f"#{reading.mapping['country'] + 1}"})
    if reading.kind != "death_counts":
        return source
    if "deaths" in reading.mapping and "exposures" not in reading.mapping and "kind" not in source.options:
        people = source.with_options({"kind": "lifetimes"})
        if people.kind and "count" in people.reading.mapping and reading.shape == "plain":
            return people
    source = source.with_options({"sex": None})  # it had no effect on counts
    if len(reading.sheets) > 1 and "sheet" not in source.options:
        singly = (source.with_options({"sheet": sheet}) for sheet in reading.sheets)
        return next((each for each in singly if each.kind == "death_counts"), source)
    return source


def _from_format_1(source: Source) -> Source:
    """Format 1 read one sheet of a workbook, and let `sex` only label a file, which did nothing to a list of people."""
    if "sex" in source.options and (everyone := source.with_options({"sex": None})).kind == "lifetimes":
        return everyone
    # Where several sheets are read together, `part` names the first.
    return source.with_options({"sheet": source.reading.part}) if source.reading.part else source
