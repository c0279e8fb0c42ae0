"""One figure, with its caption and its buttons."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QFrame, QSizePolicy

from lifespanlab.engine.framework.figures import Figure, Points, Rule
from lifespanlab.gui.drawing.view import FigureView
from lifespanlab.gui.widgets.blocks import column, having, label, link, row
from lifespanlab.gui.widgets.theme import Theme


class FigureCard(QFrame):
    edit_requested = Signal(object)
    save_requested = Signal(object)
    copy_requested = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        having(self, objectName="card")
        self.view, self._caption = FigureView(), label(role="caption")
        self.view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._caption.setMinimumHeight(32)
        self.reset = link("Reset", "Show the whole figure again (double-click, or 0)", self.view.reset_view)
        self.edit = link(
            "Edit…", "Labels, axes, series, size and panels", lambda: self.edit_requested.emit(self.figure)
        )
        self.copy = link("Copy", "Copy as a picture (Ctrl+C)", lambda: self.copy_requested.emit(self.figure))
        self.save = link("Save…", "Save as PNG, TIFF, SVG or PDF", lambda: self.save_requested.emit(self.figure))
        self.buttons = self.reset, self.edit, self.copy, self.save
        self.view.edit_made.connect(self._show_reset)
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

    @property
    def figure(self) -> Figure | None:
        return self.view.canvas.figure

    def _show_reset(self) -> None:
        self.reset.setVisible(self.view.zoomed)

    def show_figure(self, figure: Figure, theme: Theme) -> None:
        if figure is self.figure and theme is self.view.canvas.theme:
            return
        self.view.show_figure(figure, theme)
        self._show_reset()
        draggable = any(isinstance(layer, Rule) and layer.setting for layer in figure.layers)
        clickable = any(isinstance(layer, Points) and layer.setting for layer in figure.layers)
        hint = " Drag a line with arrows." if draggable else " Click a point to leave it out." if clickable else ""
        self._caption.setText((figure.caption + hint).strip())
