"""One figure or one table, with its caption and its buttons."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QFrame, QSizePolicy

from lifespanlab.engine.framework.figures import Figure, Points, Rule
from lifespanlab.engine.framework.results import Table
from lifespanlab.gui.drawing.view import FigureView
from lifespanlab.gui.widgets.blocks import column, having, label, link, row, set_text
from lifespanlab.gui.widgets.tables import FrameView
from lifespanlab.gui.widgets.theme import Theme

_VISIBLE_ROWS = 12


class FigureCard(QFrame):
    save_requested = Signal(object)
    copy_requested = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        having(self, objectName="card")
        self.figure: Figure | None = None
        self._theme: Theme | None = None
        self.view, self._caption = FigureView(), label(role="caption")
        self.view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._caption.setMinimumHeight(32)
        reset = link("Reset", "Show the whole figure again (double-click, or 0)", self.view.reset_view)
        reset.hide()
        self.view.zoom_changed.connect(reset.setVisible)
        self.save = link("Save…", "Save as PNG, SVG or PDF", lambda: self.save_requested.emit(self.figure))
        self.copy = link("Copy", "Copy as a picture (Ctrl+C)", lambda: self.copy_requested.emit(self.figure))
        self.buttons = reset, self.copy, self.save
        shortcut = QAction(self.view, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
        shortcut.setShortcut(QKeySequence.StandardKey.Copy)
        shortcut.triggered.connect(self.copy.click)
        self.view.addAction(shortcut)
        footer = row(self._caption, *self.buttons, margin=(10, 0), spacing=2)
        footer.setStretch(0, 1)
        layout = column(self.view, footer, margin=(3, 4), spacing=0)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_figure(self, figure: Figure, theme: Theme) -> None:
        if figure is self.figure and theme is self._theme:
            return
        self.figure, self._theme = figure, theme
        self.view.show_figure(figure, theme)
        draggable = any(isinstance(layer, Rule) and layer.setting for layer in figure.layers)
        clickable = any(isinstance(layer, Points) and layer.setting for layer in figure.layers)
        hint = " Drag the dashed line." if draggable else " Click a point to leave it out." if clickable else ""
        self._caption.setText((figure.caption + hint).strip())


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
