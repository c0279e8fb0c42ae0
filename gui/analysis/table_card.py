"""One table, with its caption and its buttons."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QSizePolicy

from lifespanlab.engine.framework.results import Table
from lifespanlab.gui.widgets.blocks import column, having, label, link, row, set_text
from lifespanlab.gui.widgets.tables import FrameView

_VISIBLE_ROWS = 12


class TableCard(QFrame):
    save_requested = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        having(self, objectName="card")
        self.table: Table | None = None
        self.view, self._title, self._caption = FrameView(), label(role="title", wrap=False), label(role="caption")
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.save = link("Save…", "Save as CSV", lambda: self.save_requested.emit(self.table))
        self.buttons = link("Copy", "Copy the selected rows, or all (Ctrl+C)", self.view.copy), self.save
        header = row(self._title, *self.buttons, spacing=2)
        header.setStretch(0, 1)
        self.setLayout(column(header, self._caption, self.view, margin=(13, 9), spacing=3))

    def show_table(self, table: Table, rows: int = _VISIBLE_ROWS) -> None:
        if table is not self.table:
            self.table = table
            self._title.setText(table.title)
            set_text(self._caption, table.caption)
            self.view.setAccessibleName(table.title)
            self.view.show_frame(table.frame)
        self.view.setFixedHeight(min(len(table.frame), rows) * self.view.verticalHeader().defaultSectionSize() + 42)
