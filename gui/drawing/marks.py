"""Painting a figure's layers.

pyqtgraph's own curves and symbols use pens fixed in device pixels, which come out thin and blurred when
exported or shown at 200%. These are painted in the plot's own pixels, so every device scales them alike.
"""

from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Band, Bars, Family, HeatMap, Label, Layer, Line, Points, Rule, Whiskers
from lifespanlab.gui.drawing.geometry import Mapping, cell_edges
from lifespanlab.gui.drawing.strokes import dots, finite_runs, polygon, stroke
from lifespanlab.gui.widgets.theme import Theme, font

_ARROW = 7.0
PINNED_OPACITY = 0.3


def shade(colour: str, opacity: float = 1.0) -> QColor:
    made = QColor(colour)
    made.setAlphaF(opacity)
    return made


def pen(colour: QColor | str, width: float = 1.0, dashed: bool = False) -> QPen:
    made = QPen(QColor(colour), width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.BevelJoin)
    if dashed:
        made.setDashPattern([5 / width + 1, 3 / width + 0.5])
    return made


@cache
def colour_ramp(span: tuple[float, float]) -> Array:
    """256 rows of RGBA from the viridis map."""
    return np.asarray(pg.colormap.get("viridis").getLookupTable(*span, 256, alpha=True))


def ramp_levels(layer: Family | HeatMap) -> tuple[float, float]:
    low, high = layer.levels if isinstance(layer, HeatMap) else (layer.values.min(), layer.values.max())
    return low, max(high, low + 1e-9)


def _ramp_colours(layer: Family | HeatMap, values: Array, theme: Theme) -> Array:
    place = np.nan_to_num(np.interp(values, ramp_levels(layer), (0, 255))).astype(int)
    return colour_ramp(theme.ramp)[place] * np.isfinite(values)[..., None]


def paint_layer(painter: QPainter, layer: Layer, to: Mapping, theme: Theme) -> None:
    colour = theme.series[getattr(layer, "colour", 0)]
    painter.setBrush(Qt.BrushStyle.NoBrush)
    match layer:
        case Line():
            line = pen(shade(colour, layer.opacity), layer.width, layer.dashed)
            stroke(painter, to.x(layer.x), to.y(layer.y), line)
        case Band():
            _paint_band(painter, layer, to, shade(colour, layer.opacity))
        case Points():
            x, y = to.x(layer.x), to.y(layer.y)
            seen = (x > -9) & (x < to.width + 9) & (y > -9) & (y < to.height + 9)
            dots(painter, x[seen], y[seen], shade(colour, 0.9), layer.size, theme.surface if layer.hollow else "")
        case Bars():
            x, base = to.x(layer.edges), float(to.y(0))
            for left, right, top in zip(x[:-1], x[1:], to.y(np.nan_to_num(layer.heights)), strict=True):
                painter.fillRect(QRectF(left + 0.4, top, right - left - 0.8, base - top), shade(colour, 0.5))
        case Whiskers():
            _paint_whiskers(painter, layer, to, colour)
        case Rule():
            painter.setPen(pen(colour, 1.5 if layer.setting else 1, dashed=True))
            at = float(to.x(layer.value) if layer.vertical else to.y(layer.value))
            painter.drawLine(QLineF(at, 0, at, to.height) if layer.vertical else QLineF(0, at, to.width, at))
        case Label():
            painter.setFont(font(11))
            painter.setPen(QColor(theme.ink))
            left = label_start(layer, painter.fontMetrics().horizontalAdvance(layer.text), to)
            painter.drawText(QPointF(left, float(to.y(layer.y)) + 4), layer.text)
        case Family():
            # Qt strokes many times faster up to one device pixel, which half a pixel still is at 200%.
            weight = 2.0 if len(layer.rows) < 15 else 1.0 if len(layer.rows) < 60 else 0.5
            x, colours = to.x(layer.x), _ramp_colours(layer, layer.values, theme).tolist()
            for y, rgba in zip(to.y(layer.rows), colours, strict=True):
                stroke(painter, x, y, pen(QColor(*rgba), weight))
        case HeatMap():
            _paint_heat_map(painter, layer, to, theme)


def label_start(label: Label, width: float, to: Mapping) -> float:
    """To the right of its point, unless the plot's edge or a rule is in the way there."""
    at = float(to.x(label.x))
    rules = [float(to.x(layer.value)) for layer in to.figure.layers if isinstance(layer, Rule) and layer.vertical]
    sides = at + 7, at - 7 - width
    inside = [left for left in sides if 0 < left < to.width - width - 5]
    clear = [left for left in inside if not any(left - 2 < rule < left + width + 2 for rule in rules)]
    return (*clear, *inside, max(sides[1], 2))[0] if 0 <= at <= to.width else sides[at > 0]


def _paint_band(painter: QPainter, layer: Band, to: Mapping, colour: QColor) -> None:
    """Like a line, it leaves a gap where it has no value. An interval between two gaps is a narrow bar."""
    floor = 1e-300 if to.figure.log_y else -np.inf
    corners = np.array([to.x(layer.x), to.y(np.maximum(layer.lower, floor)), to.y(layer.upper)])
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    for start, stop in finite_runs(corners.sum(axis=0)):
        x, low, high = corners[:, start:stop]
        if len(x) == 1:
            painter.drawRect(QRectF(QPointF(x[0] - 2, high[0]), QPointF(x[0] + 2, low[0])))
        else:
            painter.drawPolygon(polygon(np.append(x, x[::-1]), np.append(low, high[::-1])))


def _paint_whiskers(painter: QPainter, layer: Whiskers, to: Mapping, colour: str) -> None:
    along, across, length = (to.x, to.y, to.width) if layer.horizontal else (to.y, to.x, to.height)

    def point(distance: float, place: float) -> QPointF:
        return QPointF(distance, place) if layer.horizontal else QPointF(place, distance)

    rows = zip(across(layer.position), *(along(v) for v in (layer.estimate, layer.lower, layer.upper)), strict=True)
    for place, estimate, *ends in rows:
        first, last = sorted(estimate if np.isnan(end) else end for end in ends)
        if np.isnan(first + last + place):
            continue
        start, stop = (
            np.clip(first, _ARROW, length - 4 * _ARROW) if first > length else max(first, 0),
            min(last, length),
        )
        painter.setPen(pen(colour, 1.8))
        painter.drawLine(point(start + _ARROW * (first < 0), place), point(stop - _ARROW * (last > length), place))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        for tip, back, runs_off in ((0, _ARROW + 2, first < -1), (length, length - _ARROW - 2, last > length + 1)):
            if runs_off:
                painter.drawPolygon(QPolygonF([point(tip, place), point(back, place - 4.5), point(back, place + 4.5)]))
        if 0 <= estimate <= length:
            painter.drawEllipse(point(estimate, place), 4, 4)


def _paint_heat_map(painter: QPainter, layer: HeatMap, to: Mapping, theme: Theme) -> None:
    x, y = cell_edges(layer.x), cell_edges(layer.y)
    # Cells may differ in size, and several pixels to a cell keep viewers from blurring them.
    columns, rows = (
        np.searchsorted(edges, np.linspace(edges[0], edges[-1], int(4 * np.ptp(edges)), endpoint=False), "right") - 1
        for edges in (x, y)
    )
    pixels = np.ascontiguousarray(
        _ramp_colours(layer, layer.z, theme).astype(np.uint8)[columns].swapaxes(0, 1)[rows[::-1]]
    )
    image = QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888).copy()
    (left, right), (bottom, top) = to.x(x[[0, -1]]), to.y(y[[0, -1]])
    painter.drawImage(QRectF(left, top, right - left, bottom - top), image)
