"""Finding a table by age, whose header may take several rows: where its data start, and which columns are keys."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from lifespanlab.engine.reading.containers.grid import CellGrid
from lifespanlab.engine.reading.fields import is_known, is_titled, matched
from lifespanlab.engine.reading.options import asks_for_counts, chosen_columns, count_asked_for
from lifespanlab.engine.reading.shapes.headings import plan_from
from lifespanlab.engine.reading.shapes.plan import Plan, TitleRows, cell_at
from lifespanlab.engine.reading.shapes.top_rows import TopRows, numbers_the_columns, numbers_the_rows
from lifespanlab.engine.reading.values.ages import age_span, is_age_label, period_of
from lifespanlab.engine.reading.values.captions import caption_of
from lifespanlab.engine.reading.values.labels import labels_in, sexes_of
from lifespanlab.engine.reading.values.numbers import is_missing, is_number
from lifespanlab.engine.reading.vocabulary import synonyms, words_of

_HEADER_ROWS = 10
_FEWEST_AGES_ACROSS = 10
_WIDEST_GROUP = 10
_MOST_CODES = 10
_KEYS = ("year", "population", "sex", "indicator", "value", "triangle")
# "Persons" is a unit as often as it is both sexes.
_NO_ONE_SEX = ("", "persons", "people")


def plan_of(top_rows: TopRows, grid: CellGrid, options: Mapping[str, str], counts: bool = False) -> Plan | None:
    """Of a life table, or else of a table of `counts`."""
    rows, chosen = [cells for _, cells in top_rows], chosen_columns(options)
    if not (found := _ages_across(rows, counts) or _ages_down(rows, chosen.get("age"))):
        return None
    start, ages = found
    several = [at for at in range(max(start - _HEADER_ROWS, 0), start) if _may_be_titles(rows[at])]
    if not several:
        return None
    main = _main_row(rows, several, ages[0], counts) if ages else start - 1
    sample = [cells for cells in rows[start:] if not ages or is_age_label(cell_at(cells, ages[0]))]
    upper = [rows[at] for at in reversed(several) if at < main]
    lower = rows[main + 1 : start]
    keys = _keys(rows[main], [*lower, *upper], ages, sample, chosen, counts)
    caption = caption_of([" ".join(filter(None, cells)) for cells in rows[:main]], grid.part, grid.file, counts)
    if counts and asks_for_counts(options):
        caption = replace(caption, measure=count_asked_for(options, caption.measure))
    head = TitleRows(top_rows[main][0], rows[main], upper, lower, sample, keys, caption, grid.positional, counts)
    return plan_from(head, options)


def _main_row(rows: Sequence[list[str]], candidates: list[int], age_column: int, counts: bool) -> int:
    """The row that is best understood, from the one that names the age down, unless that one holds only units."""
    first = max((at for at in candidates if _is_age_title(cell_at(rows[at], age_column))), default=0)
    if first - 1 in candidates and _holds_units(rows[first], rows[first - 1], age_column, counts):
        return first - 1
    understood = {at: _understood(rows[at], counts) for at in candidates if at >= first}
    return max(understood, key=lambda at: (understood[at], at if understood[at] > 1 else -at))


def _holds_units(cells: list[str], above: list[str], age_column: int, counts: bool) -> bool:
    """Whether a row such as "Age, no., rate, years" only adds to the titles above it, which name the measures."""
    places = [at for at, cell in enumerate(cells) if cell and at > age_column]
    named = [labels_in(cell_at(above, at), counts).measure for at in places]
    own = [labels_in(cells[at], counts) for at in places]
    says_more = any(each.year or each.measure not in ("", "other") or each.sex not in _NO_ONE_SEX for each in own)
    return len(set(named) - {""}) > 1 and all(cell_at(above, at) for at in places) and not says_more


def _may_be_titles(cells: Sequence[str]) -> bool:
    """Not a line of text, a line such as "Nation:, Utopia", or a row of data whose age is garbled."""
    return sum(map(bool, cells)) > 1 and not cells[0].endswith(":") and not any(map(_is_measured, cells))


def _is_measured(cell: str) -> bool:
    return is_number(cell) and not (period_of(cell) or age_span(cell))


def _understood(cells: Sequence[str], counts: bool) -> int:
    return sum(bool(labels_in(cell, counts) or is_known(cell)) for cell in cells if cell)


def _is_age_title(text: str) -> bool:
    if is_titled(_stem(text), "age", "age_group"):
        return True
    first, *rest = words_of(text) or [""]
    about_age = len(rest) in (1, 2) and rest[-1] in synonyms("columns", "not_age")
    return first in synonyms("columns", "age") and not about_age and not labels_in(text).measure


def _starts(cells: Sequence[str]) -> list[int]:
    return [span[0] for cell in cells if (span := age_span(cell))]


def _ages_across(rows: Sequence[list[str]], counts: bool) -> tuple[int, list[int]] | None:
    """A life table starts at birth. Counts may start at any age, so their ages must go up in even steps."""
    for position, cells in enumerate(rows[:-1]):
        cells = cells[:-2] + [cell for cell in cells[-2:] if age_span(cell) or not is_age_label(cell)]
        if len(cells) > _FEWEST_AGES_ACROSS and all(map(age_span, cells[-_FEWEST_AGES_ACROSS:])):
            starts = _starts(cells)
            steps = {later - earlier for earlier, later in pairwise(starts)}
            from_first = starts[0] == 0 or (counts and steps in ({1}, {5}))
            if from_first and min(steps) > 0 and not age_span(cells[0]):
                return position + 1, []
    return None


def _ages_down(rows: Sequence[list[str]], chosen: str | None) -> tuple[int, list[int]] | None:
    """The first row of data, and the columns of ages."""
    for position, cells in enumerate(rows):
        ages = [at for at, cell in enumerate(cells) if is_age_label(cell)]
        numbers = {at for at, cell in enumerate(cells) if cell and (is_number(cell) or is_missing(cell))}
        if not position or numbers_the_columns(cells) or not any(numbers - {at} for at in ages):
            continue
        above = rows[max(position - _HEADER_ROWS, 0) : position]
        titles = {at: [row[at] for row in above if at < len(row) and row[at]] for at in ages}
        if chosen is not None:
            titled = [at for at in ages if chosen == f"#{at + 1}" or chosen in titles[at]]
        else:
            titled = [at for at in ages if any(map(_is_age_title, titles[at]))]
            # R titles its row numbers X, and a publisher may put codes of ages before the ages.
            titled.sort(key=lambda at: not any(is_titled(_stem(title), "age") for title in titles[at]))
        if titled:
            # Numbers between the title and here, such as 110.5, are ages of people and not groups.
            last = titles[titled[0]][-1:]
            return None if any(map(_is_measured, last)) else (position, titled)
        if chosen is None and not any(is_titled(cell, "age_at_death") for cell in above[-1][:2]):
            below = {at: [cell_at(row, at) for row in rows[position:]] for at in ages if age_span(cells[at])}
            for at in below:
                title = next((cell_at(row, at) for row in reversed(above) if len(row) > 1), "")
                unclaimed = not (is_known(title) or period_of(title) or age_span(title))
                if unclaimed and _holds_ages(below[at]):
                    # Row numbers count up from 0 too, but then the true ages count up beside them.
                    beside = numbers_the_rows(below[at]) and _counts_up(_starts(below.get(at + 1, ())), len(below[at]))
                    return position, [at + beside]
    return None


def _counts_up(starts: list[int], rows: int) -> bool:
    return len(starts) == rows and all(0 < later - earlier <= _WIDEST_GROUP for earlier, later in pairwise(starts))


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
    counts: bool,
) -> dict[str, list[int]]:
    """The columns of each key. Blocks side by side may each have their own."""
    width = max(len(main), *map(len, sample[:1]), 0)
    titles = [
        "" if at in ages else cell_at(main, at) or next((row[at] for row in others if is_known(cell_at(row, at))), "")
        for at in range(width)
    ]
    keys = {"age": [at for at in ages if _stem(cell_at(main, at)) == _stem(cell_at(main, ages[0]))]} if ages else {}
    for field, index in matched("death_counts" if counts else "life_tables", titles, chosen).items():
        if field in _KEYS:
            keys[field] = [at for at, title in enumerate(titles) if _stem(title) == _stem(titles[index])]
    cells = {at: [cell for row in sample if (cell := cell_at(row, at))] for at in range(width)}
    for at in keys.get("population", []) if "population" not in chosen else []:
        if is_titled(titles[at], "population") and all(map(is_number, cells[at])) and len(set(cells[at])) > _MOST_CODES:
            keys.pop("population", None)  # its size, and not its name
    if "value" in keys and "value" not in chosen:  # a flag under the same heading holds no numbers
        numbers = [at for at in keys["value"] if any(map(is_number, cells[at]))]
        keys["value"] = numbers or [at for at in keys["value"] if all(map(is_missing, cells[at]))]
        keys = {field: columns for field, columns in keys.items() if columns}
    tests = {
        "indicator": lambda texts: sum(bool(labels_in(text, counts).measure) for text in texts) > len(texts) / 2,
        "sex": lambda texts: all(sexes_of(texts)) and set(sexes_of(texts)) != {"Total"},
        "year": lambda texts: all(map(period_of, texts)),
    }
    for field, holds in tests.items():
        taken = {at for columns in keys.values() for at in columns}
        free = [at for at in range(width) if at not in taken and cells[at] and not labels_in(titles[at], counts)]
        if field not in keys and field not in chosen and (found := [at for at in free if holds(cells[at])]):
            keys[field] = found[:1]
    return keys
