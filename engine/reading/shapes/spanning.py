"""Labels that span several columns: from the rows above and below the main row of titles, and from the title."""

from collections import Counter
from dataclasses import replace

from lifespanlab.engine.reading.shapes.plan import DataSeries, TitleRows, cell_at
from lifespanlab.engine.reading.values.labels import TitleMeaning


def with_other_rows(head: TitleRows, series: list[DataSeries]) -> list[DataSeries]:
    """Add what the rows above and below the main one say, and then what the title of the table says."""
    for row in [*head.lower, *head.upper]:
        for field in ("measure", "sex", "year"):
            said = {at: labels for at, cell in enumerate(row) if getattr(labels := head.labels(cell), field)}
            alike = len({(each.measure, each.sex, each.year, each.age) for each in series}) < len(series)
            needed = alike and field not in head.keys and not all(getattr(each, field) for each in series)
            if needed and len({getattr(labels, field) for labels in said.values()}) > 1:
                series = [_adopting(each, field, labels) for each, labels in _spanned(head, series, row, said, field)]
    corner = (
        head.labels(cell_at(head.titles, head.keys["age"][0])).measure if "age" in head.keys and not head.counts else ""
    )
    if "indicator" not in head.keys and not any(each.measure for each in series):
        units = {head.labels(cell_at(row, each.index)).measure for row in head.lower for each in series} - {""}
        measure = corner or (units.pop() if len(units) == 1 else head.caption.measure)
        series = [replace(each, measure=measure) for each in series]
    return [
        replace(each, base=max([each.base, *(head.labels(cell_at(row, each.index)).base for row in head.lower)]))
        for each in series
    ]


def _adopting(series: DataSeries, field: str, labels: TitleMeaning) -> DataSeries:
    if getattr(series, field):
        return series
    if field == "measure":
        return replace(series, measure=labels.measure or "other", base=labels.base, doubt=labels.doubt)
    return replace(series, **{field: getattr(labels, field)})


def _spanned(
    head: TitleRows, series: list[DataSeries], row: list[str], said: dict[int, TitleMeaning], field: str
) -> list[tuple[DataSeries, TitleMeaning]]:
    """A label spans a block of columns. It may stand anywhere above it, so with one for each block they go in order."""
    blocks, seen = [], Counter[str]()
    for each in series:
        blocks.append(seen[head.titles[each.index]])
        seen[head.titles[each.index]] += 1
    if len(said) == max(blocks) + 1 == min(seen.values()):
        return [(each, list(said.values())[block]) for each, block in zip(series, blocks, strict=True)]
    stops = [at for at, cell in enumerate(row) if at in said or (cell and field == "measure")]
    nearest = [max((at for at in stops if at <= each.index and not head.positional), default=-1) for each in series]
    spanned, taken = [], set()
    for each, at in zip(series, nearest, strict=True):
        labels, title = said.get(at, TitleMeaning()), head.titles[each.index]
        heading = next(filter(None, reversed(row[at + 1 : each.index + 1])), "")
        # A further block under a heading that is not understood, such as a total, is not of the sex before it.
        spanned.append(
            (each, TitleMeaning(sex=heading) if field == "sex" and heading and (at, title) in taken else labels)
        )
        taken.add((at, title))
    return spanned
