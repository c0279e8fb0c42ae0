"""Finding a table by age, whose header may take several rows: where its data start, and which columns are keys."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from lifespanlab.engine.reading.containers.grid import CellGrid
from lifespanlab.engine.reading.fields import is_known, is_titled, matched
from lifespanlab.engine.reading.options import chosen_columns
from lifespanlab.engine.reading.shapes.headings import plan_from
from lifespanlab.engine.reading.shapes.plan import Plan, TitleRows, cell_at
from lifespanlab.engine.reading.shapes.top_rows import TopRows, numbers_the_columns
from lifespanlab.engine.reading.values.ages import age_span, period_of
from lifespanlab.engine.reading.values.captions import caption_of
from lifespanlab.engine.reading.values.labels import labels_in, sexes_of
from lifespanlab.engine.reading.values.numbers import is_missing, is_number
from lifespanlab.engine.reading.vocabulary import synonyms, words_of

_HEADER_ROWS = 10
_FEWEST_AGES_ACROSS = 10
_KEYS = ("year", "population", "sex", "indicator", "value")


def plan_of(top_rows: TopRows, grid: CellGrid, options: Mapping[str, str]) -> Plan | None:
    rows, chosen = [cells for _, cells in top_rows], chosen_columns(options)
    if not (found := _ages_across(rows) or _ages_down(rows, chosen.get("age"))):
        return None
    start, ages = found
    first = max(start - _HEADER_ROWS, 0)
    several = [at for at in range(first, start) if _may_be_titles(rows[at])]
    if not several:
        return None
    titled = [at for at in several if ages and _is_age_title(cell_at(rows[at], ages[0]))]
    candidates = [at for at in several if at >= max(titled, default=0)] if ages else [start - 1]
    main = max(candidates, key=lambda at: (_understood(rows[at]), at if _understood(rows[at]) > 1 else -at))
    sample = [cells for cells in rows[start:] if not ages or age_span(cell_at(cells, ages[0]))]
    upper = [rows[at] for at in reversed(several) if at < main]
    lower = rows[main + 1 : start]
    keys = _keys(rows[main], [*lower, *upper], ages, sample, chosen)
    caption = caption_of([" ".join(filter(None, cells)) for cells in rows[:main]], grid.part, grid.file)
    return plan_from(
        TitleRows(top_rows[main][0], rows[main], upper, lower, sample, keys, caption, grid.positional), options
    )


def _may_be_titles(cells: Sequence[str]) -> bool:
    """Not a line of text, a line such as "Nation:, Utopia", or a row of data whose age is garbled."""
    measured = any(is_number(cell) and not (period_of(cell) or age_span(cell)) for cell in cells)
    return sum(map(bool, cells)) > 1 and not cells[0].endswith(":") and not measured


def _understood(cells: Sequence[str]) -> int:
    return sum(bool(labels_in(cell) or is_known(cell)) for cell in cells if cell)


def _is_age_title(text: str) -> bool:
    if is_titled(_stem(text), "age", "age_group"):
        return True
    return "".join(words_of(text)[:1]) in synonyms("columns", "age") and not labels_in(text).measure


def _starts(cells: Sequence[str]) -> list[int]:
    return [span[0] for cell in cells if (span := age_span(cell))]


def _ages_across(rows: Sequence[list[str]]) -> tuple[int, list[int]] | None:
    for position, cells in enumerate(rows[:-1]):
        if len(cells) > _FEWEST_AGES_ACROSS and all(map(age_span, cells[-_FEWEST_AGES_ACROSS:])):
            starts = _starts(cells)
            if starts[0] == 0 and all(a < b for a, b in pairwise(starts)) and not age_span(cells[0]):
                return position + 1, []
    return None


def _ages_down(rows: Sequence[list[str]], chosen: str | None) -> tuple[int, list[int]] | None:
    """The first row of data, and the columns of ages."""
    for position, cells in enumerate(rows):
        ages = [at for at, cell in enumerate(cells) if age_span(cell)]
        numbers = {at for at, cell in enumerate(cells) if cell and (is_number(cell) or is_missing(cell))}
        if not position or numbers_the_columns(cells) or not any(numbers - {at} for at in ages):
            continue
        above = rows[max(position - _HEADER_ROWS, 0) : position]
        titles = {at: [row[at] for row in above if at < len(row) and row[at]] for at in ages}
        if chosen is not None:
            titled = [at for at in ages if chosen == f"#{at + 1}" or chosen in titles[at]]
        else:
            titled = [at for at in ages if any(map(_is_age_title, titles[at]))]
        if titled:
            # Numbers between the title and here, such as 110.5, are ages of people and not groups.
            last = titles[titled[0]][-1:]
            return None if any(is_number(cell) and not age_span(cell) for cell in last) else (position, titled)
        if chosen is None and not any(is_titled(cell, "age_at_death") for cell in above[-1][:2]):
            for at in ages:
                title = next((cell_at(row, at) for row in reversed(above) if len(row) > 1), "")
                unclaimed = not (is_known(title) or period_of(title) or age_span(title))
                if unclaimed and _holds_ages([cell_at(row, at) for row in rows[position:]]):
                    return position, [at]
    return None


def _holds_ages(cells: Sequence[str]) -> bool:
    """Without a title, ages show by their words, or by counting up from birth."""
    starts = _starts(cells)
    distinct = list(dict.fromkeys(starts))
    if len(distinct) < 4 or len(starts) < len(cells) / 2:
        return False
    worded = sum(bool(age_span(cell)) and not is_number(cell) for cell in cells) > len(starts) / 2
    return worded or (distinct[0] == 0 and distinct == sorted(distinct))


def _stem(title: str) -> str:
    """pandas and R number the titles that repeat: age, age.1."""
    return re.sub(r"[._]+\d\d?$", "", title)


def _keys(
    main: list[str],
    others: Sequence[list[str]],
    ages: list[int],
    sample: Sequence[list[str]],
    chosen: Mapping[str, str],
) -> dict[str, list[int]]:
    """The columns of each key. Blocks side by side may each have their own."""
    width = max(len(main), *map(len, sample[:1]), 0)
    titles = [
        "" if at in ages else cell_at(main, at) or next((row[at] for row in others if is_known(cell_at(row, at))), "")
        for at in range(width)
    ]
    keys = {"age": [at for at in ages if _stem(cell_at(main, at)) == _stem(cell_at(main, ages[0]))]} if ages else {}
    for field, index in matched("life_tables", titles, chosen).items():
        if field in _KEYS:
            keys[field] = [at for at, title in enumerate(titles) if _stem(title) == _stem(titles[index])]
    cells = {at: [cell for row in sample if (cell := cell_at(row, at))] for at in range(width)}
    if "value" in keys and "value" not in chosen:  # a flag under the same heading holds no numbers
        keys["value"] = [at for at in keys["value"] if any(map(is_number, cells[at]))] or keys["value"]
    tests = {
        "indicator": lambda texts: sum(bool(labels_in(text).measure) for text in texts) > len(texts) / 2,
        "sex": lambda texts: all(sexes_of(texts)) and set(sexes_of(texts)) != {"Total"},
        "year": lambda texts: all(map(period_of, texts)),
    }
    for field, holds in tests.items():
        taken = {at for columns in keys.values() for at in columns}
        free = [at for at in range(width) if at not in taken and cells[at] and not labels_in(titles[at])]
        if field not in keys and field not in chosen and (found := [at for at in free if holds(cells[at])]):
            keys[field] = found[:1]
    return keys
