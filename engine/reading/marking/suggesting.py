"""The best guess at a table, as marks that the user can accept or change."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise, product

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.reading.fields import is_titled
from lifespanlab.engine.reading.limits import MAX_COLUMNS
from lifespanlab.engine.reading.marking.cells import FileCells, SheetCells
from lifespanlab.engine.reading.marking.marked import options_with
from lifespanlab.engine.reading.marking.marks import Mark, Marks, Span, Spans, changed
from lifespanlab.engine.reading.marking.roles import (
    COHORT,
    HEADER,
    KEYS,
    MEASURES,
    NUMBERS,
    OF_COLUMNS,
    THOUSANDS,
    TRIANGLE,
    role_of,
)
from lifespanlab.engine.reading.marking.words import meanings_of, numbers_of_age, plain_date, word_in
from lifespanlab.engine.reading.options import SEXES
from lifespanlab.engine.reading.shapes.header import Header
from lifespanlab.engine.reading.shapes.locating import locate
from lifespanlab.engine.reading.shapes.plan import RADIX, DataSeries, Plan, cell_at
from lifespanlab.engine.reading.shapes.top_rows import TopRows, numbers_the_columns
from lifespanlab.engine.reading.values.captions import Caption
from lifespanlab.engine.reading.values.labels import labels_in
from lifespanlab.engine.reading.values.numbers import is_number
from lifespanlab.engine.reading.values.spelling import DateForm, spell

_SEX_OF_TITLE = {title: sex for sex, title in SEXES.items()}
_MOST_HEADER_ROWS = 4
_FEWEST_AGES = 5


def suggest(file: FileCells, options: Mapping[str, str]) -> dict[str, str]:
    """The options with marks: those of the reader's guess, or else what the cells themselves suggest."""
    headers: Sequence[Header] = ()
    with suppress(InputError):
        grids = [each.grid for each in file.sheets(options["separator"])] if "separator" in options else file.grids
        headers = locate(file.name, grids, options).headers
    if not (headers and headers[0].kind):
        cells = file.sheet(options.get("sheet", ""), options.get("separator", ""))
        return options_with(_from_cells(cells.top), cells, options)
    header = headers[0]
    cells = file.sheet(header.grid.part, options.get("separator") or file.separator_like(header))
    marks = _from_plan(header, header.plan, cells) if header.plan else _from_fields(header)
    if len(headers) > 1:
        marks = _with_sheets(marks, [each.grid.part for each in headers])
    marks = replace(marks, columns=changed(marks.columns, cells.width, MAX_COLUMNS, lambda _: Mark()))
    kind = {"kind": header.kind} if header.kind == "populations" else {}
    return options_with(marks, cells, {**options, **kind})


def _role(*roles: str) -> Mark:
    return Mark(frozenset(roles))


def _spans(marks: Mapping[int, Mark]) -> Spans:
    spans = tuple(Span(at, at, mark) for at, mark in sorted(marks.items()))
    return changed(spans, 0, 0, lambda mark: mark)


def _from_fields(header: Header) -> Marks:
    columns = {at: _role(role_of(field)) for field, at in header.mapping.items() if role_of(field) in OF_COLUMNS}
    both_dates = [at for at, title in enumerate(header.cells) if is_titled(title, "life_dates")]
    if both_dates and not {"born", "died"} & header.mapping.keys():
        columns = {at: mark for at, mark in columns.items() if "age" not in mark.roles}
        columns[both_dates[0]] = _role("life_dates")
    return Marks(_spans(columns), _spans({header.row: _role(HEADER)} if header.in_file else {}))


def _key_role(field: str) -> str:
    return "measure" if field == "indicator" else role_of(field)


def _from_plan(header: Header, plan: Plan, cells: SheetCells) -> Marks:
    caption = header.caption
    roles = {at: _key_role(key) for key, columns in plan.keys.items() for at in columns}
    columns = {at: _role(role) for at, role in roles.items() if role in KEYS | TRIANGLE}
    sexes = meanings_of("sex", [series.sex for series in plan.series], {})
    for series, sex in zip(plan.series, sexes, strict=True):
        columns[series.index] = replace(_mark_of(series, plan, caption), sex=sex)
    upper = [n for n, texts in cells.top if n < plan.row and texts in plan.header_rows and not cells.grid.positional]
    last = max([plan.row, *_rows_before_data(cells.top, plan.row)])
    rows = dict.fromkeys(range(min([plan.row, *upper]), last + 1), _role(HEADER))
    # One mark on the row of titles takes the place of a year or an age on each of many columns.
    for key in ("year", "age"):
        given = {series.index: columns[series.index].label(key) for series in plan.series}
        titled = meanings_of(key, cells.row(plan.row), {})
        if all(label and cell_at(titled, at).startswith(label) for at, label in given.items()):
            rows[plan.row] = _role(key, *rows[plan.row].roles - {HEADER})
            columns |= {at: columns[at].with_label(key, "") for at in given}
    marks = Marks(_spans(columns), _spans(rows), words=_measure_words(cells, plan))
    is_dated = plan.shape != "plain" or plan.counts or caption.year_is_sheet
    table = Mark(
        frozenset([COHORT] * (caption.cohort and "triangle" not in plan.keys)),
        sex="" if _gives(marks, "sex") else _SEX_OF_TITLE.get(caption.sex, ""),
        year=caption.year if is_dated and not _gives(marks, "year") else "",
    )
    return _with_headings(replace(marks, table=table), cells)


def _mark_of(series: DataSeries, plan: Plan, caption: Caption) -> Mark:
    measure = series.measure or ("" if "indicator" in plan.keys else caption.measure)
    base = max(series.base, caption.base if measure in ("qx", "mx", caption.measure) else 1)
    return Mark(
        frozenset([measure if measure in MEASURES else "value"]),
        year=series.year,
        age=meanings_of("age", [series.age], {})[0],
        # Blocks that each have a column of ages may continue each other.
        place=series.group if measure in MEASURES and len(plan.keys.get("age", ())) < 2 else "",
        base="" if base == 1 or measure in ("lx", "ax") else THOUSANDS if plan.counts else f"per {base}",
    )


def _gives(marks: Marks, key: str) -> bool:
    return any(key in span.mark.roles or span.mark.label(key) for span in (*marks.columns, *marks.rows))


def _rows_before_data(top: TopRows, titles: int) -> list[int]:
    below = [(number, texts) for number, texts in top if number > titles]
    first = next((at for at, (_, texts) in enumerate(below) if _is_data(texts)), 0)
    return [number for number, _ in below[:first]]


def _is_data(texts: Sequence[str]) -> bool:
    return sum(map(bool, texts)) > 1 and any(map(is_number, texts)) and not numbers_the_columns(texts)


def _with_headings(marks: Marks, cells: SheetCells) -> Marks:
    """A line that names a sex or a year over the first block is a heading, if another like it comes further down."""
    end = marks.rows[-1].last
    lines = [(number, texts) for number, texts in cells.top if number <= end and len(set(texts) - {""}) == 1]
    for key, (number, texts) in product(("sex", "year"), reversed(lines)):
        own, at = meanings_of(key, texts[-1:], {})[0], len(texts) - 1
        if own and not _gives(marks, key) and at < cells.width:
            below = cells.table.columns[at].take(cells.table.rows > end).values
            if set(meanings_of(key, [text for text in below if not is_number(text)], {})) - {"", own}:
                rows = changed(marks.rows, number, number, partial(Mark.giving, key=key, on=True))
                marks = replace(marks, rows=rows, table=marks.table.with_label(key, ""))
    return marks


def _measure_words(cells: SheetCells, plan: Plan) -> dict[str, str]:
    """For each measure that the vocabulary knows in the column of measures, its least doubtful name."""
    texts = [text for at in plan.keys.get("indicator", ()) for text in cells.table.columns[at].values]
    names: dict[str, str] = {}
    for text in sorted(texts, key=lambda text: labels_in(text, plan.counts).doubt):
        names.setdefault(labels_in(text, plan.counts).measure, word_in("measure", text))
    return {text: measure for measure, text in names.items() if measure in MEASURES}


def _with_sheets(marks: Marks, names: Sequence[str]) -> Marks:
    keys = [key for key in ("year", "sex") if all(meanings_of(key, names, {})) and not _gives(marks, key)]
    for key in keys or ["place"]:
        marks = marks.with_sheets_giving(key, True)
    return marks


def _from_cells(top: TopRows) -> Marks:
    """With no word understood: the header ends where the digits begin, and ages, years and dates show by their form."""
    start = _first_data_row(top)
    above, body = top[max(start - _MOST_HEADER_ROWS, 0) : start], [texts for _, texts in top[start:]]
    rows = {number: _role(HEADER) for number, texts in above if sum(map(bool, texts)) > 1 or number == above[-1][0]}
    columns: dict[int, Mark] = {}
    for at in range(max(map(len, body), default=0)):
        texts = [text for row in body if sum(map(bool, row)) > 1 and (text := cell_at(row, at))]
        if role := _role_by_form(texts, {role for mark in columns.values() for role in mark.roles}):
            columns[at] = _role(role)
    if any("born" in mark.roles for mark in columns.values()):  # numbers that count up are then those of the rows
        columns = {at: mark for at, mark in columns.items() if not mark.roles & {"age", "year"}}
    for number, texts in above:
        for key in ("year", "age"):
            labels = meanings_of(key, texts, {})
            if number in rows and len(set(labels) - {""}) >= (2 if key == "year" else _FEWEST_AGES) and labels[-1]:
                rows[number] = _role(key)
                columns = {
                    at: mark for at, mark in columns.items() if not cell_at(labels, at) or mark.roles & NUMBERS.keys()
                }
    return Marks(_spans(columns), _spans(rows))


def _first_data_row(top: TopRows) -> int:
    """The position of the first of two full rows that have digits in the same columns."""
    for position, ((_, texts), (_, following)) in enumerate(pairwise(top)):
        columns = _with_digits(texts)
        is_full = sum(map(bool, texts)) > sum(map(bool, following)) / 2
        if columns and columns == _with_digits(following) and is_full and not _are_titles(texts, columns):
            return position
    return min(len(top) - 1, 1)


def _with_digits(texts: Sequence[str]) -> list[int]:
    return [at for at, text in enumerate(texts) if any(map(str.isdecimal, text))]


def _are_titles(texts: Sequence[str], with_digits: Sequence[int]) -> bool:
    """Years or ages that run across, or the numbers of the columns. Two years may be a birth and a death."""
    labels = [texts[at] for at in with_digits]
    are_years = len(labels) > 2 and all(meanings_of("year", labels, {})) and not any(map(_is_date, labels))
    return are_years or _counts_up(labels) or numbers_the_columns(texts)


def _is_date(text: str) -> bool:
    has_three_parts = len(re.findall(r"\d+|[^\W\d]{3,}", text)) >= 3
    no_dates = DateForm.BLANK, DateForm.UNREADABLE, DateForm.NUMBER
    return has_three_parts and spell(plain_date(text)).form not in no_dates


def _counts_up(texts: Sequence[str]) -> bool:
    starts = list(dict.fromkeys(found[0] for text in texts if (found := numbers_of_age(text))))
    steps = [later - earlier for earlier, later in pairwise(starts)]
    mostly_ages = sum(map(bool, map(numbers_of_age, texts))) > 0.8 * len(texts)
    return mostly_ages and len(starts) >= _FEWEST_AGES and set(steps) <= {1, 4, 5}


def _role_by_form(texts: Sequence[str], taken: set[str]) -> str:
    """Only what the form leaves in little doubt. Probabilities and death rates look alike, so neither is guessed."""
    if not texts:
        return ""
    if sum(map(_is_date, texts)) > 0.6 * len(texts):
        return next((role for role in ("born", "died") if role not in taken), "")
    numbers_the_rows = numbers_of_age(texts[0]) == [1] and len(set(texts)) == len(texts)
    if _counts_up(texts) and not numbers_the_rows:
        return "age"
    if all(meanings_of("year", texts, {})) and "year" not in taken and len(set(texts)) <= len(texts) / 2:
        return "year"
    if "age" in taken and len(texts[0]) > 4 and RADIX.fullmatch(texts[0]) and texts[1:2] != texts[:1]:
        return "lx"
    return "sex" if all(meanings_of("sex", texts, {})) and "sex" not in taken else ""
