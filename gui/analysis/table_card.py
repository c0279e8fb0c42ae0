"""One table, with its caption and its buttons."""

import pandas as pd
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QFrame, QLineEdit, QSizePolicy

from lifespanlab.engine.framework.printing import PrintedTable, printed
from lifespanlab.engine.framework.results import Table
from lifespanlab.engine.workspace.latex import table_latex
from lifespanlab.gui.widgets.blocks import column, having, label, link, row, set_text
from lifespanlab.gui.widgets.glossary import explained
from lifespanlab.gui.widgets.tables import FrameView

FIRST_ROWS = 12
# Qt's widgets cannot be much taller than this many rows. A longer table scrolls by itself once it is opened.
_MOST_ROWS_ON_PAGE = 2000
# Qt's own maximum for a widget.
_ANY_HEIGHT = 2**24 - 1


def rows_matching(frame: pd.DataFrame, query: str) -> list[int]:
    """The rows whose text holds every word of the query, in any letter case."""
    words = frame.select_dtypes(exclude="number").astype(object).fillna("")
    lines = [" ".join(map(str, cells)).casefold() for cells in words.to_numpy().tolist()]
    return [at for at, line in enumerate(lines) if all(word in line for word in query.casefold().split())]


class TableCard(QFrame):
    """On a page that scrolls, a table does not: it shows its first rows, or all of them on request.

    A table that has the page to itself fills it instead, and can be searched.
    """

    save_requested = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        having(self, objectName="card")
        self.table: Table | None = None
        self._printed: PrintedTable | None = None
        self._opened, self._page_height = False, 0
        self.view, self._title, self._caption = FrameView(), label(role="title", wrap=False), explained(role="caption")
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.search = having(QLineEdit(placeholderText="Search", clearButtonEnabled=True), accessibleName="Search")
        self.search.setFixedWidth(240)
        self.search.textChanged.connect(self._show_rows)
        self.view.horizontalScrollBar().rangeChanged.connect(self._fit_height)
        self.more = link("", "Show or hide the rest of this table", self._toggle)
        self.save = link("Save…", "Save as a workbook, CSV or LaTeX", lambda: self.save_requested.emit(self.table))
        self.copy = link("Copy", "Copy the selected rows, or all, as a table for Word (Ctrl+C)", self.view.copy)
        self.latex = link("Copy LaTeX", "Copy the selected rows, or all, as LaTeX with booktabs", self._copy_latex)
        self.buttons = self.search, self.copy, self.latex, self.save, self.more
        header = row(self._title, self.search, self.copy, self.latex, self.save, spacing=2)
        header.setStretch(0, 1)
        self.setLayout(column(header, self._caption, self.view, row(self.more, None), margin=(13, 9), spacing=3))

    def show_table(self, table: Table, page_height: int = 0) -> None:
        """`page_height` is given for a table that has the page to itself."""
        self._page_height = page_height
        self.search.setVisible(bool(page_height))
        if table is not self.table:
            is_another = self.table is None or table.name != self.table.name
            self.table, self._opened = table, self._opened and not is_another
            self._printed = printed(table)
            if is_another:
                self.search.clear()
            self._title.setText(table.title)
            set_text(self._caption, self._printed.note)
            self.view.setAccessibleName(table.title)
            self._show_rows()
        self._fit_height()

    def _show_rows(self) -> None:
        if whole := self._printed:
            query = self.search.text()
            self.view.show_table(whole.with_rows(rows_matching(whole.frame, query)) if query else whole)

    def _copy_latex(self) -> None:
        QApplication.clipboard().setText(table_latex(self.view.chosen_rows()))

    def _toggle(self) -> None:
        self._opened = not self._opened
        self._fit_height()

    def _fit_height(self) -> None:
        rows, row_height = self.view.source.rowCount(), self.view.verticalHeader().defaultSectionSize()
        scrolls = bool(self._page_height) or (self._opened and rows > _MOST_ROWS_ON_PAGE)
        policy = Qt.ScrollBarPolicy
        self.view.setVerticalScrollBarPolicy(policy.ScrollBarAsNeeded if scrolls else policy.ScrollBarAlwaysOff)
        self.more.setVisible(rows > FIRST_ROWS and not self._page_height)
        self.more.setText("Show fewer rows" if self._opened else f"Show all {rows:,} rows")
        shown = rows if self._opened and not scrolls else min(rows, FIRST_ROWS)
        height = shown * row_height + self.view.horizontalHeader().sizeHint().height() + 2 * self.view.frameWidth()
        bar = self.view.horizontalScrollBar()
        height += bar.sizeHint().height() if bar.maximum() else 0
        # Either the card has a height, and the table takes what is left of it, or the other way round.
        self.view.setMinimumHeight(0 if self._page_height else height)
        self.view.setMaximumHeight(self._page_height or height)
        self.setMinimumHeight(self._page_height)
        self.setMaximumHeight(self._page_height or _ANY_HEIGHT)
