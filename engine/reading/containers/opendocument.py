"""The sheets of an OpenDocument spreadsheet.

They are taken from the XML, since python-calamine drops the merged cells of this format, and lays out every repeated
cell before a size can be checked.
"""

import io
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.progress import Cancelled, checkpoint
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.columns import number_text
from lifespanlab.engine.reading.containers.grid import CellGrid, Merge, unmerged
from lifespanlab.engine.reading.table import Rows

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "text")
)


class _Sheet:
    """Blank rows and cells are only counted until something follows them: a sheet ends with a million of them."""

    def __init__(self, name: str) -> None:
        self._name, self._blank_rows = name, 0
        self._rows: list[list[str]] = []
        self._merges: list[Merge] = []

    def add(self, row: Element) -> int:
        """The number of cells that the row adds."""
        cells: list[str] = []
        column, number = 0, len(self._rows) + self._blank_rows
        for cell in row:
            repeats = _times(cell, "number-columns-repeated")
            if text := _text(cell):
                limits.refuse_too_large(self._name, columns=column + repeats)
                cells += [""] * (column - len(cells)) + [text] * repeats
                if (down := _times(cell, "number-rows-spanned")) > 1:
                    self._merges.append((number, number + down - 1, column))
            column += repeats
        repeats = _times(row, "number-rows-repeated")
        if not cells:
            self._blank_rows += repeats
            return 0
        limits.refuse_too_large(self._name, number + repeats - 1)
        self._rows += [[]] * self._blank_rows + [cells] * repeats
        self._blank_rows = 0
        return len(cells) * repeats

    def rows(self) -> Rows:
        return unmerged(map(list, self._rows), self._merges)


def _times(element: Element, attribute: str) -> int:
    return max(int(element.get(_TABLE + attribute, "1")), 1)


def _text(cell: Element) -> str:
    if day := cell.get(_OFFICE + "date-value"):
        return day.partition("T")[0]
    shown = " ".join(map(_words, cell.findall(_TEXT + "p")))
    number = cell.get(_OFFICE + "value")
    # A failed formula may keep the value 0 behind its message.
    return number_text(float(number)) if number and not shown.startswith(("#", "Err:")) else shown


def _words(element: Element) -> str:
    gap = " " * (element.tag in (_TEXT + "s", _TEXT + "tab", _TEXT + "line-break"))
    return gap + (element.text or "") + "".join(_words(child) + (child.tail or "") for child in element)


def opendocument_grids(name: str, content: bytes) -> list[CellGrid]:
    try:
        return list(_grids(name, zipfile.ZipFile(io.BytesIO(content)).read("content.xml")))
    except (limits.LimitError, Cancelled):
        raise
    except Exception as error:  # damage shows in the archive, the XML or a number, each with its own types
        raise InputError(f"{name} is a damaged, cut-off or password-protected workbook.") from error


def _grids(name: str, markup: bytes) -> Iterator[CellGrid]:
    from defusedxml.ElementTree import iterparse

    limits.refuse_slow_cells(name, markup.count(b"<table:table-cell"))
    sheet, cells = _Sheet(name), 0
    for _, element in iterparse(io.BytesIO(markup)):
        if element.tag == _TABLE + "table-row":
            checkpoint()
            cells += sheet.add(element)
            limits.refuse_slow_cells(name, cells)
            element.clear()
        elif element.tag == _TABLE + "table":
            yield CellGrid("OpenDocument spreadsheet", sheet.rows, element.get(_TABLE + "name", ""))
            sheet = _Sheet(name)
