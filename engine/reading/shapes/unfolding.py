"""Blocks side by side, ages by years, long forms and sheets, all brought to one row for each population and age."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.columns import Column
from lifespanlab.engine.reading.options import COUNTS
from lifespanlab.engine.reading.shapes.headings import wanted_measures
from lifespanlab.engine.reading.shapes.plan import DataSeries, Plan
from lifespanlab.engine.reading.shapes.repeats import KEYS, keep_totals, key_codes, one_spelling, tell_apart
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.table import CellTable
from lifespanlab.engine.reading.values.ages import PERIOD_IN_TEXT
from lifespanlab.engine.reading.values.labels import USABLE, Doubt, TitleMeaning, labels_in, without_words
from lifespanlab.engine.reading.values.numbers import is_missing
from lifespanlab.engine.reading.vocabulary import mentioned

# Some rows of the tidy table: their columns by title, and their numbers in the file.
Piece = tuple[dict[str, Column], Array]
_SPARE = "spare:"


def unfold(parts: Sequence[tuple[Sheet, Plan]]) -> Sheet:
    first, several, counts = parts[0][0], len(parts) > 1, parts[0][1].counts
    pieces: list[Piece] = []
    for (sheet, plan), own_name in zip(parts, own_names([sheet for sheet, _ in parts]), strict=True):
        said = {"year": sheet.caption.year}
        if several:
            place = PERIOD_IN_TEXT.sub("", sheet.caption.place).strip("_-. ")  # a file for each year is one place
            said |= {"population": f"{place} {own_name}", "sex": sheet.caption.sex, "part": sheet.part}
        if sheet.has("indicator"):
            _keep_wanted_indicators(sheet, counts)
        for block in _blocks(plan):
            pieces.append(_piece(sheet, plan, block, said))
            limits.refuse_too_large(first.name, sum(len(rows) for _, rows in pieces))
    tidy = _stacked(first, pieces, several)
    if counts:
        keep_totals(tidy)
    tell_apart(tidy)
    if tidy.has("indicator"):
        _spread_measures(tidy, counts)
    else:
        for series in (series for _, plan in parts for series in plan.series):
            _note_base(tidy, series.measure or "value", series)
    return tidy


def own_names(sheets: Sequence[Sheet]) -> list[str]:
    """What the names of the sheets say besides years, sexes and counts, if they differ in it: they are then places."""
    names = [sheet.part.removesuffix(sheet.caption.file).rpartition("/")[2] for sheet in sheets]
    names = [without_words(name, "sexes", "sex_codes", "counts") for name in names]
    rests = [" ".join(re.findall(r"[^\W\d_]+", name)) for name in names]
    return rests if len(set(rests)) > 1 else [""] * len(rests)


def _blocks(plan: Plan) -> list[list[DataSeries]]:
    blocks: dict[tuple[str, ...], list[DataSeries]] = {}
    for series in plan.series:
        blocks.setdefault((series.sex, series.year, series.age, series.group), []).append(series)
    return list(blocks.values())


def _piece(sheet: Sheet, plan: Plan, block: list[DataSeries], said: dict[str, str]) -> Piece:
    """A label above the block counts before one in its rows, and that before one in the title."""
    table, first = sheet.table, block[0]
    above = {"sex": first.sex, "year": first.year, "age": first.age, "group": first.group}
    columns = {field: Column.constant(text, len(sheet)) for field, text in said.items() if text}
    columns |= {field: sheet.column(field) for field in (*KEYS, "group") if sheet.has(field)}
    for field, places in plan.keys.items():
        if len(places) > 1:
            columns[field] = table.columns[max((at for at in places if at < first.index), default=places[0])]
    columns |= {field: Column.constant(text, len(sheet)) for field, text in above.items() if text}
    numbers = {series.measure or "value": table.columns[series.index] for series in block}
    leading = range(plan.series[0].index)
    spare = {_SPARE + table.headers[at]: table.columns[at] for at in leading if at not in sheet.mapping.values()}
    # Among counts, the mark of a gap tells a number that is unknown from a nil that was left out.
    given = np.any([~column.map(is_missing, bool) for column in numbers.values()], axis=0) | plan.counts
    return {title: column.take(given) for title, column in (columns | numbers | spare).items()}, table.rows[given]


def _stacked(first: Sheet, pieces: Sequence[Piece], several: bool) -> Sheet:
    titles = dict.fromkeys(title for columns, _ in pieces for title in columns)
    rows = np.concatenate([rows for _, rows in pieces])
    if not len(rows):
        first.fail("the table has no numbers in it")
    joined = {
        title: Column.joined([columns.get(title) or Column.constant("", len(rows)) for columns, rows in pieces])
        for title in titles
    }
    joined |= {field: one_spelling(joined[field]) for field in KEYS if field in joined}
    if "year" in joined and "" in joined["year"].values and several:
        joined["year"] = joined["year"].rewritten(lambda year: year or "0")
    parts = joined.pop("part", None)
    mapping = {title: at for at, title in enumerate(joined) if not title.startswith(_SPARE)}
    table = replace(
        CellTable.of(joined, rows), headers=tuple(title.removeprefix(_SPARE) for title in joined), parts=parts
    )
    cohort = first.caption.cohort or bool(mentioned("cohorts", first.header("year")))
    caption = replace(first.caption, sex="" if several else first.caption.sex, cohort=cohort)
    return replace(first, table=table, mapping=mapping, caption=caption, part="" if several else first.part, bases={})


def _note_base(sheet: Sheet, field: str, said: DataSeries | TitleMeaning) -> None:
    if field != "lx" and sheet.bases.setdefault(field, said.base) != said.base:
        sheet.fail(f"{field} is given per {said.base:,} in one place and per {sheet.bases[field]:,} in another")
    if field == "lx" and said.doubt == Doubt.CAPITAL and sheet.has(field):
        headers = tuple("Lx" if header == field else header for header in sheet.table.headers)
        sheet.table = replace(sheet.table, headers=headers)


def _keep_wanted_indicators(sheet: Sheet, counts: bool) -> None:
    column = sheet.column("indicator")
    said = {text: labels_in(text, counts) for text in column.values}
    measures = wanted_measures({labels.measure for labels in said.values()} & {*USABLE, *COUNTS}, sheet.options)
    if not measures - {"ax"}:
        present = listed([f"'{text[:40]}'" for text in said])
        needs = "death counts need deaths or exposures" if counts else "a life table needs lx, qx or mx"
        sheet.fail(f"{needs}, but {sheet.header('indicator')} has only {present}")
    least = {measure: min(each.doubt for each in said.values() if each.measure == measure) for measure in measures}
    sheet.table = sheet.table.take(column.map(lambda text: least.get(said[text].measure) == said[text].doubt, bool))


def _spread_measures(sheet: Sheet, counts: bool) -> None:
    """From a row for each measure to a column for each."""
    said = [labels_in(text, counts) for text in sheet.column("indicator").values]
    measures = sheet.column("indicator").map(lambda text: labels_in(text, counts).measure)
    keys = [field for field in KEYS if field != "indicator" and sheet.has(field)]
    row = key_codes([sheet.column(field) for field in keys])
    repeated = pd.DataFrame({"row": row, "measure": measures}).duplicated().to_numpy()
    sheet.flag("error", repeated, lambda at: f"an earlier row gives {measures[at]} for the same year and age")
    sheet.stop_on_errors()
    firsts = np.unique(row, return_index=True)[1]
    columns = {field: sheet.column(field).take(firsts) for field in keys}
    for measure in dict.fromkeys(labels.measure for labels in said):
        positions = np.full(len(firsts), -1)
        positions[row[measures == measure]] = np.flatnonzero(measures == measure)
        columns[measure] = sheet.column("value").spread(positions)
    table = sheet.table
    sheet.table = replace(CellTable.of(columns, table.rows[firsts]), parts=table.parts and table.parts.take(firsts))
    sheet.mapping = {field: at for at, field in enumerate(columns)}
    for labels in said:
        _note_base(sheet, labels.measure, labels)
