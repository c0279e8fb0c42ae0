"""The title and legend. They stand above the plot, so they never cover data."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QLinearGradient, QPainter

from lifespanlab.engine.framework.figures import (
    Band,
    Bars,
    Family,
    Figure,
    HeatMap,
    Layer,
    Line,
    Points,
    Rule,
    Whiskers,
)
from lifespanlab.gui.drawing.marks import colour_ramp, paint_dots, pen, ramp_levels, shade
from lifespanlab.gui.widgets.theme import Theme, font

_SWATCH, _GAP, _ROW, _BAR = 18, 14, 17, 120
_TITLE_FLAGS = Qt.TextFlag.TextWordWrap.value | Qt.AlignmentFlag.AlignLeft.value


class Legend:
    """Laid out for a width; `height` is the room it takes."""

    def __init__(self, figure: Figure, left: float, width: float) -> None:
        self._title = figure.title
        self._title_box = QFontMetricsF(font(14, True)).boundingRect(
            QRectF(left, 8, width, 200), _TITLE_FLAGS, figure.title
        )
        self._title_box.setWidth(width)
        self._metrics = QFontMetricsF(font(11))
        self._entries: list[tuple[Layer, str, float, float]] = []
        x, y = left, self._title_box.bottom() + 12
        named = {
            getattr(layer, "label", ""): layer
            for layer in figure.layers
            if not (isinstance(layer, Rule) and layer.vertical)
        }
        for label, layer in sorted(named.items(), key=lambda entry: isinstance(entry[1], Band | Rule)):
            if label:
                text = self._metrics.elidedText(label, Qt.TextElideMode.ElideRight, width - _SWATCH - 6)
                needed = self._metrics.horizontalAdvance(text) + (
                    _BAR + 75 if isinstance(layer, Family | HeatMap) else _SWATCH + 5
                )
                x, y = (left, y + _ROW) if x > left and x + needed > left + width else (x, y)
                self._entries.append((layer, text, x, y))
                x += needed + _GAP
        self.height = y + (12 if self._entries else -4)

    def paint(self, painter: QPainter, theme: Theme) -> None:
        painter.setFont(font(14, True))
        painter.setPen(QColor(theme.ink))
        painter.drawText(self._title_box, _TITLE_FLAGS, self._title)
        painter.setFont(font(11))
        for layer, text, x, y in self._entries:
            if isinstance(layer, Family | HeatMap):
                self._paint_colour_bar(painter, layer, x, y, theme)
                continue
            _paint_swatch(painter, layer, x, y, theme)
            painter.setPen(QColor(theme.muted))
            painter.drawText(QPointF(x + _SWATCH + 5, y + 4), text)

    def _paint_colour_bar(self, painter: QPainter, layer: Family | HeatMap, x: float, y: float, theme: Theme) -> None:
        low, high = (f"{level:.4g}" if abs(level) >= 100 else f"{level:.3g}" for level in ramp_levels(layer))
        before = f"{layer.label}   {low}"
        left = x + self._metrics.horizontalAdvance(before) + 6
        gradient = QLinearGradient(left, 0, left + _BAR, 0)
        for step in range(0, 256, 15):
            gradient.setColorAt(step / 255, QColor(*colour_ramp(theme.ramp)[step].tolist()))
        painter.fillRect(QRectF(left, y - 5, _BAR, 10), gradient)
        painter.setPen(QColor(theme.muted))
        painter.drawText(QPointF(x, y + 4), before)
        painter.drawText(QPointF(left + _BAR + 6, y + 4), high)


def _paint_swatch(painter: QPainter, layer: Layer, x: float, y: float, theme: Theme) -> None:
    colour = theme.series[getattr(layer, "colour", 0)]
    if isinstance(layer, Band | Bars):
        painter.fillRect(
            QRectF(x, y - 5, _SWATCH, 10), shade(colour, layer.opacity + 0.04 if isinstance(layer, Band) else 0.5)
        )
    if isinstance(layer, Line | Rule | Whiskers):
        dashed = isinstance(layer, Rule) or getattr(layer, "dashed", False)
        painter.setPen(pen(colour, max(getattr(layer, "width", 1.4), 1.2), dashed))
        painter.drawLine(QLineF(x, y, x + _SWATCH, y))
    if isinstance(layer, Points | Whiskers):
        hole = theme.surface * getattr(layer, "hollow", False)
        paint_dots(painter, np.array([x + _SWATCH / 2]), np.array([y]), QColor(colour), 7, hole)
