"""The age, year, sex, place and measure of each number, from every mark that gives one. The marks must agree."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.reading.columns import Column
from lifespanlab.engine.reading.marking.marks import letters, mark_at
from lifespanlab.engine.reading.marking.roles import NUMBERS, SKIP
from lifespanlab.engine.reading.marking.rows import MarkedSheet, spanning, within
from lifespanlab.engine.reading.marking.words import meanings_of, word_in
from lifespanlab.engine.reading.shapes.repeats import key_codes

_EXAMPLES = {"age": "100+", "year": "1986", "sex": "female", "measure": "lx"}


class _Said(NamedTuple):
    """What one mark says for each row of data, or a blank. `source` names the mark in a sentence."""

    source: str
    labels: Column


class Keys:
    """`headings` has, for each key, the rows that give it for the data under them."""

    def __init__(self, marked: MarkedSheet, headings: Mapping[str, Sequence[int]]) -> None:
        self._marked, self._headings = marked, headings
        self._rows = marked.sheet.table.rows
        self._numbers = marked.columns(*NUMBERS)
        self._of_columns: dict[tuple[str, int], _Said] = {}
        self._of_headings: dict[tuple[str, int], list[tuple[str, str]]] = {}

    def of(self, key: str, column: int) -> Column | None:
        """For each row of one column: the label, "skip", or a blank. None if no mark gives this key at all."""
        said = [
            *self._from_table(key),
            *self._from_row_blocks(key),
            *self._from_headings(key, column),
            *(self._from_column(key, at) for at in self._beside(key, column)),
        ]
        if own := mark_at(self._marked.marks.columns, column).label(key):
            said.append(_Said(f"the mark on column {letters(column)}", Column.constant(own, len(self._rows))))
        return reduce(lambda first, second: self._agreed(key, first, second), said).labels if said else None

    def _from_table(self, key: str) -> Iterator[_Said]:
        marks, part = self._marked.marks, self._marked.cells.grid.part
        if label := marks.table.label(key):
            yield _Said("the mark on the whole table", Column.constant(label, len(self._rows)))
        if key in marks.sheets.roles:
            if not (label := meanings_of(key, [part], marks.words)[0]):
                self._marked.fail(_not_understood(key, part, "the name of the sheet"))
            yield _Said("the name of the sheet", Column.constant(label, len(self._rows)))

    def _from_row_blocks(self, key: str) -> Iterator[_Said]:
        spans = [span for span in self._marked.marks.rows if span.mark.label(key)]
        codes = np.zeros(len(self._rows), dtype=np.int32)
        for code, span in enumerate(spans, start=1):
            codes[within(self._rows, span.first, span.last)] = code
        if codes.any():
            yield _Said("the mark on this row", Column.distinct(codes, ["", *(s.mark.label(key) for s in spans)]))

    def _from_headings(self, key: str, column: int) -> Iterator[_Said]:
        if not (rows := self._headings.get(key)):
            return
        latest = np.searchsorted(rows, self._rows)
        labels, is_marked = [""], bool(mark_at(self._marked.marks.columns, column).label(key))
        for position, row in enumerate(rows, start=1):
            text, label = self._spanned(key, row)[column]
            if key == "place" and position > 1 and position - 1 not in latest:
                label = f"{labels[-1]} {label}".strip()  # two header rows that together name a place
            if not (label or is_marked):
                label = self._without_label(key, text, row, column)
            if position > 1 and position - 1 not in latest and key != "place" and labels[-1] not in ("", label):
                self._marked.fail(f"this row and row {rows[position - 2]} are both marked as giving the {key}", row)
            labels.append(label)
        yield _Said("its header row", Column.distinct(latest, labels))

    def _without_label(self, key: str, text: str, row: int, column: int) -> str:
        """A measure that has no meaning is not wanted. Any other key must be known."""
        if key == "measure" and text:
            return SKIP
        if text:
            self._marked.fail(_not_understood(key, text, f"above column {letters(column)}"), row)
        self._marked.fail(f"this row gives no {key} above column {letters(column)}; mark it on the column itself", row)

    def _spanned(self, key: str, row: int) -> list[tuple[str, str]]:
        """For each column, its text in a header row and what that means."""
        if (key, row) not in self._of_headings:
            texts = self._marked.cells.row(row)
            meant = dict(zip(texts, meanings_of(key, texts, self._marked.marks.words), strict=True))
            self._of_headings[key, row] = [(text, meant[text]) for text in spanning(texts)]
        return self._of_headings[key, row]

    def _beside(self, key: str, column: int) -> list[int]:
        """The columns that give a key. Of blocks side by side that each have their own, those nearest on the left."""
        columns = self._marked.columns(key)
        if not (self._numbers and (left := [at for at in columns if at < column])):
            return columns
        start = max((at for at in self._numbers if at < left[-1]), default=-1)
        further_names = [at for at in columns if at > self._numbers[-1] and key == "place"]
        return [at for at in left if at > start] + further_names

    def _from_column(self, key: str, at: int) -> _Said:
        if (key, at) not in self._of_columns:
            cells = self._filled_down(at)
            texts = cells.values
            labels = meanings_of(key, texts, self._marked.marks.words)
            unknown = [code for code, text in enumerate(texts) if text and not labels[code]]
            if unknown and key != "measure":
                position = int(np.argmax(np.isin(cells.codes, unknown)))
                cause = _not_understood(key, cells[position], f"in column {letters(at)}")
                self._marked.fail(cause, int(self._rows[position]))
            for code in unknown:
                labels[code] = SKIP
            if key == "age":
                self._tell_open_groups(cells, labels)
            self._of_columns[key, at] = _Said(f"column {letters(at)}", Column.distinct(cells.codes, labels))
        return self._of_columns[key, at]

    def _filled_down(self, at: int) -> Column:
        """A key that is printed only on the first of its rows."""
        column = self._marked.sheet.table.columns[at]
        given = column.map(bool, bool)
        if not (given[0] and given.mean() <= 0.5):
            return column
        self._marked.sheet.remark("note", f"each blank in column {letters(at)} was taken to repeat the cell above it")
        return column.take(np.maximum.accumulate(np.arange(len(given)) * given))

    def _tell_open_groups(self, cells: Column, labels: Sequence[str]) -> None:
        for text, label in zip(cells.values, labels, strict=True):
            if label.endswith("+"):
                self._marked.sheet.detected["Open age group"] = f"'{text}', read as {label}"

    def _agreed(self, key: str, first: _Said, second: _Said) -> _Said:
        """Two names of a place are put together, as for a country and a variant."""
        pairs = key_codes([first.labels, second.labels])
        labels = []
        for position in np.unique(pairs, return_index=True)[1].tolist():
            given = list(dict.fromkeys(filter(None, [first.labels[position], second.labels[position]])))
            if len(given) > 1 and SKIP not in given and key != "place":
                cause = f"{first.source} gives the {key} as {given[0]}, but {second.source} gives it as {given[1]}"
                self._marked.fail(cause, int(self._rows[position]))
            labels.append(SKIP if SKIP in given else " ".join(given))
        return _Said(first.source, Column.distinct(pairs, labels))


def _not_understood(key: str, text: str, where: str) -> str:
    word, article = word_in(key, text)[:40], "an" if key == "age" else "a"
    option = f'"word.{_EXAMPLES.get(key, SKIP)}={word}"'
    return (
        f"'{word}' ({where}) is not known as {article} {key}. Choose what it means, or leave it out, "
        f"beside the grid in the Data tab, or as with --read {option}"
    )


def having_label(labels: Column, label: str) -> Array:
    return labels.map(label.__eq__, bool)
