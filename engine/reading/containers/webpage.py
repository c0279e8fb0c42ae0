"""The tables of a saved web page."""

import re
from functools import partial
from html.parser import HTMLParser

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.containers.grid import CellGrid

_UNSEEN = {"script", "style", "sup"}
_VOID = {"br", "hr", "img", "input", "link", "meta", "wbr", "col"}


class _Table:
    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self.cell: list[str] | None = None
        self._spans = (1, 1)
        self._from_above: dict[int, tuple[str, int]] = {}

    def start_row(self) -> None:
        self.end_row()
        self.rows.append([])

    def start_cell(self, across: int, down: int) -> None:
        self.end_cell()
        if not self.rows:
            self.rows.append([])
        self._fill_from_above()
        self.cell, self._spans = [], (across, down)

    def end_cell(self) -> None:
        if self.cell is None:
            return
        across, down = self._spans
        for text in ["".join(self.cell), *[""] * (across - 1)]:
            if down > 1:
                self._from_above[len(self.rows[-1])] = text, down - 1
            self.rows[-1].append(text)
        self.cell = None

    def end_row(self) -> None:
        self.end_cell()
        if self.rows:
            self._fill_from_above()

    def _fill_from_above(self) -> None:
        while (column := len(self.rows[-1])) in self._from_above:
            text, left = self._from_above.pop(column)
            self.rows[-1].append(text)
            if left > 1:
                self._from_above[column] = text, left - 1


class _Parser(HTMLParser):
    """Collects the visible text of every cell, without footnote marks or hidden sort keys."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name, self._cells = name, 0
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self._hidden: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {key: value or "" for key, value in attrs}
        if tag == "table":
            self.open.append(_Table())
            self.tables.append(self.open[-1])
        elif self.open and tag == "tr":
            self.open[-1].start_row()
        elif self.open and tag in ("td", "th", "caption"):
            self._hidden.clear()
            across, down = (_span(attributes.get(key, "")) for key in ("colspan", "rowspan"))
            self._cells += across * down
            limits.refuse_slow_cells(self._name, self._cells)
            self.open[-1].start_cell(across, down)
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")
        elif tag not in _VOID and (
            tag in _UNSEEN or tag in self._hidden or "display:none" in attributes.get("style", "").replace(" ", "")
        ):
            self._hidden.append(tag)

    def handle_endtag(self, tag: str) -> None:
        if self._hidden and self._hidden[-1] == tag:
            self._hidden.pop()
        elif self.open and tag == "table":
            self.open.pop().end_row()
        elif self.open and tag in ("td", "th", "caption"):
            self.open[-1].end_cell()

    def handle_data(self, data: str) -> None:
        if self.open and self.open[-1].cell is not None and not self._hidden:
            self.open[-1].cell.append(data)


def _span(text: str) -> int:
    return min(max(int(text), 1), limits.MAX_COLUMNS) if text.isdecimal() and len(text) < 9 else 1


def is_webpage(text: str) -> bool:
    return text[:1000].lstrip().startswith("<") and bool(re.search(r"<(table|html)[\s>]", text, re.IGNORECASE))


def _count(text: str, *tags: str) -> int:
    return sum(text.count(f"<{tag}") + text.count(f"<{tag.upper()}") for tag in tags)


def webpage_grids(name: str, text: str) -> list[CellGrid]:
    rows = _count(text, "tr")
    limits.refuse_too_large(name, rows - 1)
    limits.refuse_slow_cells(name, max(rows, _count(text, "td", "th")))
    parser = _Parser(name)
    for start in range(0, len(text), 100_000):
        checkpoint()
        parser.feed(text[start : start + 100_000])
    if parser.open:
        raise InputError(f"{name} is cut off: a table in it never ends.")
    if not parser.tables:
        raise InputError(f"{name} is a web page with no table in it.")
    return [
        CellGrid("HTML table", partial(enumerate, table.rows, 1), str(number))
        for number, table in enumerate(parser.tables, start=1)
    ]
