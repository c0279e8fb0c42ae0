"""A table for a word processor or a spreadsheet: as markup to paste, as plain text, and as a workbook."""

import io
import math
import re
from collections.abc import Iterable
from html import escape
from typing import Any

import pandas as pd

from lifespanlab.engine.framework.printing import PrintedTable
from lifespanlab.engine.workspace.outputs import table_text

_RULE, _THIN_RULE = "1pt solid black", "0.5pt solid black"
# LibreOffice pads only those sides of a cell that have a border, and leaves room for both only in `cellpadding`.
_PADDING = "border-left:0.5pt solid white;border-right:0.5pt solid white;padding:1.5pt;"
# The type is smaller from this many columns on, so that the table fits between a page's margins.
_MANY_COLUMNS = 9
# Pasted into Excel or Calc, a cell that is not declared to be text could be run as a formula.
_AS_TEXT = """mso-number-format:'\\@'" sdnum="0;0;@"""
_PLAIN_NUMBER = re.compile(r"−?[\d,]+(\.\d+)?")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# In characters.
_WIDEST_COLUMN = 60


def table_plain(table: PrintedTable) -> str:
    return table_text(pd.DataFrame(table.rows, columns=table.headings), "\t")


def table_html(table: PrintedTable) -> str:
    """With a journal's three rules. Word takes styles only from the cells themselves."""
    crowded = len(table.columns) >= _MANY_COLUMNS
    style = f"font-size:{7 if crowded else 9}pt;{_PADDING}"

    def line(texts: Iterable[str], level: str, rules: str = "") -> str:
        cells = []
        for text, column in zip(texts, table.columns, strict=True):
            as_text = "" if column.numeric and _PLAIN_NUMBER.fullmatch(text) else _AS_TEXT
            place = f'align="{"right" if column.numeric else "left"}" valign="{level}"'
            # A spreadsheet takes no true minus sign for a number's, and Writer sets one in the wrong size.
            signed = text.replace("−", "-") if column.numeric else text
            cells.append(f'<td {place} style="{rules}{style}{as_text}">{signed}</td>')
        return f"<tr>{''.join(cells)}</tr>"

    # LibreOffice would rather pass the margin than break a heading at a hyphen.
    headings = [re.sub(r"(?<=\w\w-)", "<br>" * crowded, escape(heading)) for heading in table.headings]
    head = line(headings, "bottom", f"border-top:{_RULE};border-bottom:{_THIN_RULE};")
    body = [line(map(escape, row), "top") for row in table.rows[:-1]]
    body += [line(map(escape, row), "top", f"border-bottom:{_RULE};") for row in table.rows[-1:]]
    return (
        f'<html><head><meta charset="utf-8"></head><body><p><b>{escape(table.title)}.</b> {escape(table.note)}</p>'
        f'<table cellspacing="0" cellpadding="4" style="border-collapse:collapse">'
        f"<thead>{head}</thead>{''.join(body)}</table></body></html>"
    )


def _put(sheet: Any, row: int, column: int, value: object) -> Any:
    if isinstance(value, int | float) and math.isfinite(value):
        return sheet.cell(row, column, value)
    made = sheet.cell(row, column, None if pd.isna(value) or value == "" else _NOT_IN_XML.sub("", str(value)))
    if made.value is not None:
        made.data_type, made.quotePrefix = "s", made.value[0] in "=+-@"  # or text could become a formula
    return made


def table_workbook(table: PrintedTable) -> bytes:
    """The first sheet is as printed, though a lone number keeps its digits behind a format. The second is the data."""
    from openpyxl import Workbook  # takes a fifth of a second, which the start of the window cannot spare
    from openpyxl.styles import Alignment, Border, Font, Side
    from openpyxl.utils import get_column_letter

    book, rule, bold = Workbook(), Side("thin"), Font("Calibri", 11, bold=True)
    sheet = book.active
    sheet.title, sheet.freeze_panes, sheet.sheet_view.showGridLines = "Table", "A4", False
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    widths = []
    for at, column in enumerate(table.columns, start=1):
        texts, side = [row[at - 1] for row in table.rows], "right" if column.numeric else "left"
        heading = _put(sheet, 3, at, column.heading)
        heading.font, heading.border = bold, Border(top=rule, bottom=rule)
        heading.alignment = Alignment(side, indent=1)
        values = table.frame.iloc[:, column.sources[0]].tolist()
        for row, (text, value) in enumerate(zip(texts, values, strict=True), start=4):
            number = _PLAIN_NUMBER.fullmatch(text) if column.numeric else None
            decimals = number[1] or "" if number else ""
            shows_value = number and round(value, len(decimals[1:])) == float(text.replace("−", "-").replace(",", ""))
            made = _put(sheet, row, at, value if shows_value else text)
            made.alignment = Alignment(side, "top", indent=1, wrap_text=len(text) > _WIDEST_COLUMN)
            if shows_value:
                made.number_format = ("#,##0" if "," in text else "0") + re.sub(r"\d", "0", decimals)
        sheet.cell(3 + len(texts), at).border += Border(bottom=rule)
        widths.append(min(max(map(len, [*texts, column.heading])), _WIDEST_COLUMN) + 4)
        sheet.column_dimensions[get_column_letter(at)].width = widths[-1]
    _put(sheet, 1, 1, table.title).font = bold
    _put(sheet, 2, 1, table.note).alignment = Alignment(vertical="top", wrap_text=True)
    sheet.merge_cells(start_row=2, start_column=1, end_row=2, end_column=len(widths))
    sheet.row_dimensions[2].height = 15 * (len(table.note) // sum(widths) + 1)  # a merged cell does not grow by itself
    data = book.create_sheet("Every digit")
    for row, cells in enumerate([table.frame.columns, *table.frame.itertuples(index=False)], start=1):
        for at, value in enumerate(cells, start=1):
            _put(data, row, at, value)
    book.save(content := io.BytesIO())
    return content.getvalue()
