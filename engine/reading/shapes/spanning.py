"""Labels that span several columns: from the rows above and below the main row of titles, and from the title."""

from collections import Counter
from dataclasses import replace

from lifespanlab.engine.reading.shapes.plan import Head, Held, cell_at
from lifespanlab.engine.reading.values.labels import Labels, base_of, labels_in


def with_other_rows(head: Head, held: list[Held]) -> list[Held]:
    """Add what the rows above and below the main one say, and then what the title of the table says."""
    for row in [*head.lower, *head.upper]:
        for field in ("measure", "sex", "year"):
            said = {at: labels for at, cell in enumerate(row) if getattr(labels := labels_in(cell), field)}
            alike = len({(each.measure, each.sex, each.year, each.age) for each in held}) < len(held)
            needed = alike and field not in head.keys and not all(getattr(each, field) for each in held)
            if needed and len({getattr(labels, field) for labels in said.values()}) > 1:
                held = [_adopting(each, field, labels) for each, labels in _spanned(head, held, row, said, field)]
    corner = labels_in(cell_at(head.titles, head.keys["age"][0])).measure if "age" in head.keys else ""
    if "indicator" not in head.keys and not any(each.measure for each in held):
        units = {labels_in(cell_at(row, each.index)).measure for row in head.lower for each in held} - {""}
        measure = corner or (units.pop() if len(units) == 1 else head.caption.measure)
        held = [replace(each, measure=measure) for each in held]
    return [
        replace(each, base=max([each.base, *(base_of(cell_at(row, each.index)) for row in head.lower)]))
        for each in held
    ]


def _adopting(held: Held, field: str, labels: Labels) -> Held:
    if getattr(held, field):
        return held
    if field == "measure":
        return replace(held, measure=labels.measure or "other", base=labels.base, doubt=labels.doubt)
    return replace(held, **{field: getattr(labels, field)})


def _spanned(
    head: Head, held: list[Held], row: list[str], said: dict[int, Labels], field: str
) -> list[tuple[Held, Labels]]:
    """A label spans a block of columns. It may stand anywhere above it, so with one for each block they go in order."""
    blocks, seen = [], Counter[str]()
    for each in held:
        blocks.append(seen[head.titles[each.index]])
        seen[head.titles[each.index]] += 1
    if len(said) == max(blocks) + 1 == min(seen.values()):
        return [(each, list(said.values())[block]) for each, block in zip(held, blocks, strict=True)]
    stops = [at for at, cell in enumerate(row) if at in said or (cell and field == "measure")]
    nearest = [max((at for at in stops if at <= each.index and not head.positional), default=-1) for each in held]
    return [(each, said.get(at, Labels())) for each, at in zip(held, nearest, strict=True)]
