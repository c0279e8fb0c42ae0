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
from lifespanlab.gui.drawing.marks import PINNED_OPACITY, colour_ramp, pen, ramp_levels, shade
from lifespanlab.gui.drawing.strokes import dots
from lifespanlab.gui.widgets.theme import Theme, font

# In pixels: a swatch, the gap between entries, a row, a colour bar and the numbers at its ends.
_SWATCH, _GAP, _ROW, _BAR, _BAR_NUMBERS = 18, 14, 17, 120, 75
_TITLE_FLAGS = Qt.TextFlag.TextWordWrap.value | Qt.AlignmentFlag.AlignLeft.value


def _named_layers(figure: Figure) -> list[tuple[str, Layer]]:
    """One for each label, bands and rules last. An upright rule is labelled on the plot instead."""
    named: dict[str, Layer] = {}
    for layer in figure.layers:
        upright_rule = isinstance(layer, Rule) and layer.vertical
        if (label := getattr(layer, "label", "")) and not upright_rule:
            named[label] = layer
    entries = sorted(named.items(), key=lambda entry: isinstance(entry[1], Band | Rule))
    if figure.behind:
        faint_line = Line(np.empty(0), np.empty(0), opacity=PINNED_OPACITY)
        entries.append((figure.behind_label, faint_line))
    return entries


class Legend:
    """Laid out for a width; `height` is the room it takes."""

    def __init__(self, figure: Figure, left: float, width: float) -> None:
        self._title = figure.title
        room_for_title = QRectF(left, 8, width, 200)
        self._title_box = QFontMetricsF(font(14, True)).boundingRect(room_for_title, _TITLE_FLAGS, figure.title)
        self._title_box.setWidth(width)
        self._metrics = QFontMetricsF(font(11))
        self._entries: list[tuple[Layer, str, float, float]] = []
        x, y = left, self._title_box.bottom() + 12
        for label, layer in _named_layers(figure):
            text = self._metrics.elidedText(label, Qt.TextElideMode.ElideRight, width - _SWATCH - 6)
            key_width = _BAR + _BAR_NUMBERS if isinstance(layer, Family | HeatMap) else _SWATCH + 5
            needed = key_width + self._metrics.horizontalAdvance(text)
            row_is_full = x > left and x + needed > left + width
            if row_is_full:
                x, y = left, y + _ROW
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
        opacity = layer.opacity + 0.04 if isinstance(layer, Band) else 0.5
        painter.fillRect(QRectF(x, y - 5, _SWATCH, 10), shade(colour, opacity))
    if isinstance(layer, Line | Rule | Whiskers):
        dashed = isinstance(layer, Rule) or getattr(layer, "dashed", False)
        width = max(getattr(layer, "width", 1.4), 1.2)
        opacity = max(getattr(layer, "opacity", 1.0), PINNED_OPACITY)
        painter.setPen(pen(shade(colour, opacity), width, dashed))
        painter.drawLine(QLineF(x, y, x + _SWATCH, y))
    if isinstance(layer, Points | Whiskers):
        hole = theme.surface if getattr(layer, "hollow", False) else ""
        dots(painter, np.array([x + _SWATCH / 2]), np.array([y]), QColor(colour), 7, hole)
