"""Which columns of a table by age hold its numbers, and what their titles say of them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lifespanlab.engine.reading.fields import is_known, is_titled
from lifespanlab.engine.reading.options import COUNTS, MEASURES, chosen_columns
from lifespanlab.engine.reading.shapes.plan import RADIX, DataSeries, Plan, TitleRows, cell_at
from lifespanlab.engine.reading.shapes.spanning import with_other_rows
from lifespanlab.engine.reading.shapes.top_rows import numbers_the_rows
from lifespanlab.engine.reading.values.ages import age_span
from lifespanlab.engine.reading.values.labels import USABLE, labels_in
from lifespanlab.engine.reading.values.numbers import is_missing, is_number


def plan_from(head: TitleRows, options: Mapping[str, str]) -> Plan | None:
    wanted = options.get("shape", "")
    free = [at for at in range(len(head.titles)) if not any(at in columns for columns in head.keys.values())]
    labelled = [each for at in free if (each := _own_labels(head, at))]
    named = [series for series in labelled if series.measure]
    if head.counts:  # "cause of death" and "population group" head no numbers
        named = [series for series in named if series.measure == "other" or _has_numbers(head.cells(series.index))]
    if "age" not in head.keys:
        shape, series = "wide", [DataSeries(at, age=head.titles[at]) for at in free if age_span(head.titles[at])]
    elif wanted == "blocks" or (not wanted and any(series.measure in MEASURES | COUNTS for series in named)):
        shape, series = "blocks", named
    else:
        shape, series = _unnamed(head, free, [series for series in labelled if not series.measure], bool(named), wanted)
    series = _usable(head, with_other_rows(head, series), options)
    keys = {field: columns for field, columns in head.keys.items() if field != "value"}
    if shape == "blocks":
        keys.pop("indicator", None)
    stated = any(each.measure for each in series) or "indicator" in keys or wanted
    by_year = len({each.year for each in series}) > 1
    if not series or not (stated or by_year or _is_grid_of_ages(head)):
        return None
    if "indicator" in keys:
        shape = "long"
    elif len({each.measure for each in series}) == len(series) and not any(each.sex or each.year for each in series):
        shape = "plain"
    rows = [row for row in (head.titles, *head.upper, *head.lower) if sum(map(bool, row)) > 1]
    understood = sum(map(len, keys.values())) + max(len(labelled), len(series))
    return Plan(shape, head.row, head.titles, rows, keys, series, understood, head.counts)


def _own_labels(head: TitleRows, index: int) -> DataSeries | None:
    """A sex or a year that has a column of its own is not read from the titles too."""
    said = head.labels(head.titles[index])
    said = replace(said, **{field: "" for field in ("sex", "year") if field in head.keys})  # type: ignore[arg-type]
    return DataSeries(index, said.measure, said.sex, said.year, said.base, said.doubt) if said else None


def _unnamed(
    head: TitleRows, free: list[int], labelled: list[DataSeries], has_others: bool, wanted: str
) -> tuple[str, list[DataSeries]]:
    """The columns of numbers where no title names a measure that can be used."""
    numeric = [at for at in free if head.titles[at] and _is_numeric(head.cells(at))]
    numeric = [at for at in numeric if not numbers_the_rows(head.cells(at))]
    labelled = [series for series in labelled if series.index in numeric]
    if "value" in head.keys and wanted != "wide":
        return "wide", [DataSeries(at) for at in head.keys["value"]]
    if labelled:
        return "wide", [series for series in labelled if series.year] or labelled
    unknown = [at for at in numeric if not is_known(head.titles[at]) or is_titled(head.titles[at], "total")]
    if has_others and not wanted:
        return "wide", []
    if len(unknown) == 1 and (len(free) == 1 or "indicator" in head.keys):
        return "wide", [DataSeries(unknown[0])]
    in_words = not any(is_number(head.titles[at]) for at in unknown)
    spanned = any(labels_in(cell).sex or labels_in(cell).year for row in head.upper[:1] for cell in row[1:])
    groups = wanted == "wide" or (
        in_words and (spanned or head.caption.measure in MEASURES | COUNTS) and _is_grid_of_ages(head)
    )
    return "wide", [DataSeries(at) for at in unknown] if groups else []


def _has_numbers(cells: Sequence[str]) -> bool:
    return any(map(is_number, cells)) or all(map(is_missing, cells))


def _is_numeric(cells: Sequence[str]) -> bool:
    return sum(is_number(cell) or is_missing(cell) for cell in cells) > len(cells) / 2


def _is_grid_of_ages(head: TitleRows) -> bool:
    """Whether the rows are the ages of a table from birth, and not of people."""
    if "age" not in head.keys:
        return True
    cells = head.cells(head.keys["age"][0])
    if (head.counts and head.caption.measure in COUNTS) or ("value" in head.keys and not any(map(is_number, cells))):
        return True
    starts = [span[0] for cell in cells if (span := age_span(cell))]
    return 0 in starts and (starts[0] == 0 or len(set(starts)) == len(starts))


def wanted_measures(present: set[str], options: Mapping[str, str]) -> set[str]:
    """Death rates are needed only where there are no probabilities, and populations where there are no exposures."""
    present = present - {field for field, header in chosen_columns(options).items() if not header}
    if present & COUNTS.keys():
        return present & ({"deaths", "exposures"} if "exposures" in present else COUNTS.keys())
    if options.get("measure") in present:
        present = present - (MEASURES.keys() - {options["measure"]})
    return present & ({"lx", "qx"} if "qx" in present else {"", *USABLE})


def _usable(head: TitleRows, series: list[DataSeries], options: Mapping[str, str]) -> list[DataSeries]:
    """Of the columns of which the header says the same, the least doubtful; if several, each is a group."""
    measures = wanted_measures({each.measure for each in series}, options)
    rivals: dict[tuple[str, ...], list[DataSeries]] = {}
    for each in series:
        if each.measure in measures and measures != {"ax"}:
            rivals.setdefault((each.measure, each.sex, each.year, each.age), []).append(each)
    usable = []
    for (measure, *_), alike in rivals.items():
        least = min(each.doubt for each in alike)
        alike = [each for each in alike if each.doubt == least]
        if measure == "lx" and len(alike) > 1 and len(head.keys.get("age", ())) < len(alike):
            from_birth = [row for row in head.sample if (age_span(cell_at(row, head.keys["age"][0])) or (1,))[0] == 0]
            alike = [e for e in alike if any(RADIX.fullmatch(cell_at(row, e.index)) for row in from_birth)] or alike
        groups = _groups(head, alike) if len(alike) > 1 else [""]
        usable += [replace(each, group=group) for each, group in zip(alike, groups, strict=True)]
    return sorted(usable, key=lambda each: each.index)


def _groups(head: TitleRows, alike: list[DataSeries]) -> list[str]:
    for row in [*head.upper[:1], head.titles]:
        names = [next(filter(None, reversed(row[: each.index + 1])), "") for each in alike]
        if len(set(names)) == len(names) and not any(head.labels(name).measure for name in names):
            return names
    return [f"block {number + 1}" for number in range(len(alike))]
