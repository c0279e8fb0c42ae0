"""The sheets of an Excel workbook, .xlsx or the older .xls."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime
from functools import partial
from typing import Any

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.columns import number_text
from lifespanlab.engine.reading.containers.grid import CellGrid, Merge, unmerged
from lifespanlab.engine.reading.table import Rows

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
# Numbers formatted as dates must give a year from 1000 to 9999.
_FIRST_SERIAL, _LAST_SERIAL = -328_000, 2_957_000
_MERGE = re.compile(rb"mergeCell ref=[\"']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})")
# A sheet with less XML than this is parsed once and kept, since it is gone through twice.
_SMALL_SHEET = 200_000


def xlsx_grids(name: str, content: bytes) -> list[CellGrid]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except Exception as error:  # openpyxl reports damage with many unrelated types
        raise InputError(f"{name} is a damaged or cut-off workbook.") from error
    archive, from_1904 = zipfile.ZipFile(io.BytesIO(content)), book.epoch.year == 1904
    return [
        CellGrid("Excel workbook", _XlsxSheet(name, archive, sheet).rows, sheet.title, counts_from_1904=from_1904)
        for sheet in book.worksheets
    ]


class _XlsxSheet:
    def __init__(self, name: str, archive: zipfile.ZipFile, sheet: Any) -> None:
        self._name, self._archive, self._sheet = name, archive, sheet
        self._merges: list[Merge] | None = None
        self._kept: list[list[str]] | None = None

    def rows(self) -> Rows:
        try:
            if self._merges is None:
                self._survey()
            yield from unmerged(self._cells() if self._kept is None else map(list, self._kept), self._merges or ())
        except limits.LimitError:
            raise
        except Exception as error:
            raise InputError(f"{self._name}: the sheet '{self._sheet.title}' is damaged or cut off.") from error

    def _survey(self) -> None:
        """When it streams a sheet, openpyxl tells neither its true length nor its merged cells."""
        from openpyxl.utils import column_index_from_string

        markup = self._archive.read(self._sheet._worksheet_path)
        limits.refuse_too_large(self._name, markup.count(b"</row>") - 1)
        self._kept = list(self._cells()) if len(markup) < _SMALL_SHEET else None
        self._merges = [
            (int(first) - 1, int(last) - 1, column_index_from_string(column.decode()) - 1)
            for column, first, last in _MERGE.findall(markup)
        ]

    def _cells(self) -> Iterator[list[str]]:
        # Some programs declare a wrong size, which would cut the sheet short.
        self._sheet.reset_dimensions()
        for number, values in enumerate(self._sheet.iter_rows(values_only=True)):
            beyond = values[limits.MAX_COLUMNS :]
            limits.refuse_too_large(self._name, number, len(values) * (beyond.count(None) < len(beyond)))
            yield [_text(value) for value in values[: limits.MAX_COLUMNS]]


def xls_grids(name: str, content: bytes) -> list[CellGrid]:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True, formatting_info=True)
    except Exception as error:  # as with openpyxl
        raise InputError(f"{name} is a damaged, cut-off or password-protected workbook, or no workbook.") from error
    return [
        CellGrid("Excel 97-2003 workbook", partial(_xls_rows, sheet), sheet.name, counts_from_1904=bool(book.datemode))
        for sheet in book.sheets()
    ]


def _xls_rows(sheet: Any) -> Rows:
    import xlrd

    # Counted from 1904, an earlier date is a negative number; counted from 1900, there is none.
    first_serial = _FIRST_SERIAL if sheet.book.datemode else 1

    def value_of(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_DATE and first_serial <= cell.value < _LAST_SERIAL:
            return xlrd.xldate_as_datetime(cell.value // 1, sheet.book.datemode)
        return cell.value

    merges = [(first, end - 1, column) for first, end, column, _ in sheet.merged_cells]
    return unmerged(([_text(value_of(cell)) for cell in cells] for cells in sheet.get_rows()), merges)


def _text(value: object) -> str:
    if isinstance(value, datetime):
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float):
        return number_text(value)
    return "" if value is None else str(value).removesuffix(".0")
