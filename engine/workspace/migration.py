"""Reading options under which a file in an older project gives what it gave when that was saved."""

from lifespanlab.engine.workspace.sources import Source


def from_format_1(source: Source) -> Source:
    """Format 1 read one sheet of a workbook, and let `sex` only label a file, which did nothing to a list of people."""
    if source.shipped:
        return source
    if "sex" in source.options and (everyone := source.with_options({"sex": None})).kind == "lifetimes":
        return everyone
    # Where several sheets are read together, `part` names the first.
    return source.with_options({"sheet": source.reading.part}) if source.reading.part else source
