"""The sheets of an .xlsx workbook."""

import io
import warnings
import zipfile
from datetime import date, datetime
from functools import partial
from typing import Any

from lifespanlab.engine.errors import InputError
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.decoding import refuse_oversized
from lifespanlab.engine.reading.layouts import Layout, Rows


def workbook_layouts(name: str, content: bytes) -> list[Layout]:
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
    return [Layout("Excel workbook", partial(_rows, name, sheet), sheet.title) for sheet in book.worksheets]


def _rows(name: str, sheet: Any) -> Rows:
    # Some programs declare a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    try:
        for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            yield number, [_text(value) for value in values[: limits.MAX_COLUMNS + 1]]
    except Exception as error:
        raise InputError(f"{name}: the sheet '{sheet.title}' is damaged or cut off.") from error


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
