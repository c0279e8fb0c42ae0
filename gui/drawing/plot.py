"""A figure laid out for a size and a view of its data: the same for the screen and for export."""

import math
from collections.abc import Generator, Sequence
from dataclasses import replace

from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter

from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Rule
from lifespanlab.gui.drawing.axes import level_ticks, upright_ticks, widest
from lifespanlab.gui.drawing.geometry import Mapping, Range
from lifespanlab.gui.drawing.legend import Legend
from lifespanlab.gui.drawing.marks import PINNED_OPACITY, paint_layer, pen
from lifespanlab.gui.widgets.theme import Theme, font

_MARGIN = 12
_CENTRED = Qt.AlignmentFlag.AlignCenter
_BELOW, _BESIDE = (
    Qt.TextFlag.TextDontClip.value | side.value
    for side in (Qt.AlignmentFlag.AlignHCenter, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
)


class Plot:
    """`to` maps the data into `area`. An `interactive` plot marks what can be dragged."""

    def __init__(
        self, figure: Figure, theme: Theme, size: QSizeF, x_range: Range, y_range: Range, interactive: bool = False
    ) -> None:
        self._theme, self._interactive = theme, interactive
        self._legend = Legend(figure, _MARGIN, size.width() - 2 * _MARGIN)
        labelled = any(isinstance(layer, Rule) and layer.vertical and layer.label for layer in figure.layers)
        top = round(self._legend.height + (20 if labelled else 5))
        tall = max(size.height() - top - 46, 20)
        self._y_ticks = upright_ticks(y_range, tall, figure.log_y, figure.categories)
        left = _MARGIN + (20 if figure.y_label else 0) + max(round(widest(self._y_ticks) + 10), 28)
        wide = max(size.width() - left - _MARGIN - 10, 20)
        self._x_ticks = level_ticks(x_range, wide, figure.log_x)
        self.area, self.to = QRectF(left, top, wide, tall), Mapping(figure, x_range, y_range, wide, tall)

    def painting(
        self, painter: QPainter, layers: Sequence[Layer], down_to: float = math.inf
    ) -> Generator[float, None, None]:
        """Yields the share done before each layer, since a figure for print takes a while."""
        to = self.to
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        self._legend.paint(painter, self._theme)
        # On screen, the title is often all that shows of the next row of figures.
        if down_to < self._legend.height:
            return
        painter.translate(self.area.topLeft())
        self._paint_axes(painter, to)
        self._paint_rule_labels(painter, [layer for layer in layers if isinstance(layer, Rule)], to)
        self._paint_axis_titles(painter, to)
        # The data comes last: Qt's SVG generator never lifts a clip once it is set.
        clip = Qt.ClipOperation.IntersectClip if painter.hasClipping() else Qt.ClipOperation.ReplaceClip
        painter.setClipRect(QRectF(0, 0, to.width, to.height), clip)
        stack = [*to.figure.behind, *layers]
        for done, layer in enumerate(stack):
            yield done / len(stack)
            painter.setOpacity(PINNED_OPACITY if done < len(to.figure.behind) else 1)
            paint_layer(painter, layer, to, self._theme)

    def _paint_axis_titles(self, painter: QPainter, to: Mapping) -> None:
        painter.save()
        painter.setFont(font(12))
        painter.setPen(QColor(self._theme.ink))
        painter.drawText(QRectF(-60, to.height + 23, to.width + 120, 18), _CENTRED, to.figure.x_label)
        painter.translate(_MARGIN - self.area.x(), to.height / 2)
        painter.rotate(-90)
        painter.drawText(QRectF(-to.height, -2, 2 * to.height, 18), _CENTRED, to.figure.y_label)
        painter.restore()

    def _paint_axes(self, painter: QPainter, to: Mapping) -> None:
        linear = replace(to, figure=replace(to.figure, log_x=False, log_y=False))
        xs = linear.x([value for value, _ in self._x_ticks]).tolist()
        ys = linear.y([value for value, _ in self._y_ticks]).tolist()
        painter.setPen(pen(self._theme.grid))
        for line in (*(QLineF(x, 0, x, to.height) for x in xs), *(QLineF(0, y, to.width, y) for y in ys)):
            painter.drawLine(line)
        painter.setPen(pen(self._theme.edge))
        painter.drawLine(QLineF(-1, to.height + 0.5, to.width + 1, to.height + 0.5))
        painter.setFont(font(11))
        painter.setPen(QColor(self._theme.muted))
        for x, (_, text) in zip(xs, self._x_ticks, strict=True):
            painter.drawText(QRectF(x - 50, to.height + 6, 100, 16), _BELOW, text)
        for y, (_, text) in zip(ys, self._y_ticks, strict=True):
            painter.drawText(QRectF(-106, y - 8, 100, 16), _BESIDE, text)

    def _paint_rule_labels(self, painter: QPainter, rules: list[Rule], to: Mapping) -> None:
        """Above the plot, each pushed clear of the one before. Arrows show which can be dragged."""
        painter.setFont(font(11))
        free = -30.0
        for rule in sorted((rule for rule in rules if rule.vertical and rule.label), key=lambda rule: rule.value):
            if 0 <= (at := float(to.x(rule.value))) <= to.width:
                text = f"← {rule.label} →" if rule.setting and self._interactive else rule.label
                width = painter.fontMetrics().horizontalAdvance(text)
                left = max(min(at - width / 2, to.width + 18 - width), free)
                painter.setPen(
                    QColor(self._theme.series[rule.colour] if rule.colour != Colour.GREY else self._theme.muted)
                )
                painter.drawText(QPointF(left, -5), text)
                free = left + width + 5
