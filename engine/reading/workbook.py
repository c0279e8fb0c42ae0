"""The sheets of an Excel workbook, .xlsx or the older .xls."""

import io
import warnings
import zipfile
from datetime import date, datetime
from functools import partial
from typing import Any

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.decoding import refuse_oversized
from lifespanlab.engine.reading.layouts import Layout, Rows

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# Larger numbers formatted as dates would pass the year 9999.
_LAST_SERIAL = 2_957_000


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def workbook_layouts(name: str, content: bytes) -> list[Layout]:
    return (_xlsx_layouts if content.startswith(_ZIP) else _xls_layouts)(name, content)


def _xlsx_layouts(name: str, content: bytes) -> list[Layout]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            refuse_oversized(name, sum(member.file_size for member in archive.infolist()))
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(f"{name} is an archive, not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except InputError:
        raise
    except Exception as error:  # openpyxl reports damage with many unrelated types
        raise InputError(f"{name} is a damaged or cut-off workbook.") from error
    return [Layout("Excel workbook", partial(_xlsx_rows, name, sheet), sheet.title) for sheet in book.worksheets]


def _xlsx_rows(name: str, sheet: Any) -> Rows:
    # Some programs declare a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    try:
        for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            yield number, [_text(value) for value in values[: limits.MAX_COLUMNS + 1]]
    except Exception as error:
        raise InputError(f"{name}: the sheet '{sheet.title}' is damaged or cut off.") from error


def _xls_layouts(name: str, content: bytes) -> list[Layout]:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
    except Exception as error:  # as with openpyxl
        raise InputError(f"{name} is a damaged, cut-off or password-protected workbook, or no workbook.") from error
    return [Layout("Excel 97-2003 workbook", partial(_xls_rows, sheet), sheet.name) for sheet in book.sheets()]


def _xls_rows(sheet: Any) -> Rows:
    import xlrd

    def value_of(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < _LAST_SERIAL:
            return xlrd.xldate_as_datetime(cell.value, sheet.book.datemode)
        return cell.value

    for number, cells in enumerate(sheet.get_rows(), start=1):
        yield number, [_text(value_of(cell)) for cell in cells]


def _text(value: object) -> str:
    if isinstance(value, datetime):
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float) and value % 1:
        text = repr(value)
        # A fourth decimal keeps a true number from looking like one with a thousands separator.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return "" if value is None else str(value).removesuffix(".0")
