"""A figure as it will print, at its size on paper."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QComboBox, QLabel, QScrollArea, QWidget

from lifespanlab.engine.framework.figures import Figure
from lifespanlab.gui.drawing.export import SCREEN_DPI, figure_image, remarks
from lifespanlab.gui.widgets.blocks import column, having, label, row, set_text

_MAGNIFICATIONS = {"Printed size": 1.0, "1.5 times as large": 1.5, "Twice as large": 2.0}
# A screen that claims a density outside these does not know its own size.
_LEAST_DPI, _MOST_DPI = 60, 220


class Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._figure: Figure | None = None
        self.picture, self._size, self.remarks = QLabel(), label(role="caption", wrap=False), label(role="warning")
        self.magnification = having(QComboBox(), accessibleName="Size of the preview")
        self.magnification.addItems(list(_MAGNIFICATIONS))
        self.magnification.currentIndexChanged.connect(self._draw)
        desk = having(QScrollArea(), objectName="desk", alignment=Qt.AlignmentFlag.AlignCenter)
        desk.setWidget(self.picture)
        self.setLayout(column(row(self._size, None, self.magnification), desk, self.remarks))

    def show_figure(self, figure: Figure) -> None:
        self._figure, size = figure, figure.edits.size
        self._size.setText(f"{size.width_mm:g} × {size.height_mm:g} mm")
        self.tell(*remarks(figure))
        self._draw()

    def tell(self, *texts: str) -> None:
        set_text(self.remarks, "\n".join(f"⚠ {text}" for text in texts))

    def _draw(self) -> None:
        if self._figure:
            dpi, ratio = self.screen().physicalDotsPerInch(), self.devicePixelRatioF()
            dpi = (dpi if _LEAST_DPI <= dpi <= _MOST_DPI else SCREEN_DPI) * _MAGNIFICATIONS[
                self.magnification.currentText()
            ]
            picture = QPixmap(figure_image(self._figure, replace(self._figure.edits.size, dpi=round(dpi * ratio))))
            picture.setDevicePixelRatio(ratio)
            self.picture.setPixmap(picture)
            self.picture.adjustSize()
