"""Painting a figure's layers.

pyqtgraph's own curves and symbols use pens fixed in device pixels, which come out thin and blurred when
exported or shown at 200%. These are painted in the plot's own pixels, so every device scales them alike.
"""

from functools import cache

import numpy as np
import numpy.typing as npt
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF, qGray

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import (
    Band,
    Bars,
    Colour,
    Family,
    HeatMap,
    Label,
    Layer,
    Line,
    Points,
    Rule,
    Whiskers,
)
from lifespanlab.gui.drawing.geometry import Mapping, cell_edges
from lifespanlab.gui.drawing.lettering import TEXT
from lifespanlab.gui.drawing.strokes import finite_runs, markers, polygon, stroke
from lifespanlab.gui.widgets.theme import Theme

_ARROW = 7.0
PINNED_OPACITY = 0.3
# In pixels: a pinned interval stands this far aside, or the live one would hide it.
_DODGE = 5.0
# The lengths of ink and gap, in pixels, for a line two pixels wide.
_DASHES = {
    "dashed": (7, 4),
    "dotted": (2, 2.6),
    "dash-dot": (8, 3, 2, 3),
    "long dashes": (15, 4),
    "dash-dot-dot": (8, 2.5, 2, 2.5, 2, 2.5),
}
# From the lowest value to the highest. A heat map stays light enough for a black line to show on it.
_GREYS = {Family: (0.22, 1.0), HeatMap: (0.04, 0.68)}


def shade(colour: str, opacity: float = 1.0) -> QColor:
    made = QColor(colour)
    made.setAlphaF(opacity)
    return made


def pen(colour: QColor | str, width: float = 1.0, dash: str = "") -> QPen:
    made = QPen(QColor(colour), width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.BevelJoin)
    if dash in _DASHES:
        made.setDashPattern([length * (0.7 + 0.15 * width) / width for length in _DASHES[dash]])
    return made


def colour_of(layer: Layer, theme: Theme) -> str:
    if layer.style.rgb and theme.grey:
        return QColor(*[qGray(QColor(layer.style.rgb).rgb())] * 3).name()
    return layer.style.rgb or theme.series[getattr(layer, "colour", Colour.INK)]


def line_pen(layer: Line | Rule, theme: Theme) -> QPen:
    colour, dash = colour_of(layer, theme), layer.style.dash
    if isinstance(layer, Rule):
        return pen(colour, 1.5 if layer.setting else 1, dash or "dashed")
    # Black is heavier than any colour, and a thinner line shows its dashes better.
    width = min(layer.width, 0.5 + layer.width / 2) if theme.grey else layer.width
    return pen(shade(colour, layer.opacity), width, dash or "dashed" * layer.dashed)


def outline_pen(layer: Band | Bars, theme: Theme) -> QPen:
    return pen(shade(colour_of(layer, theme), 0.7), 0.7, layer.style.dash)


def area_opacity(layer: Band | Bars, theme: Theme) -> float:
    if isinstance(layer, Bars):
        return layer.style.bar_opacity
    return layer.opacity * (0.5 if theme.grey and layer.colour != Colour.GREY else 1)


def marker_of(layer: Points | Whiskers) -> str:
    return layer.style.marker or ("open circle" if getattr(layer, "hollow", False) else "circle")


@cache
def _viridis(span: tuple[float, float]) -> Array:
    return np.asarray(pg.colormap.get("viridis").getLookupTable(*span, 256, alpha=True))


def colour_ramp(layer: Family | HeatMap, theme: Theme) -> Array:
    """256 rows of RGBA."""
    if not theme.grey:
        return _viridis(theme.ramp)
    paper, ink = (np.array(QColor(colour).getRgb()) for colour in (theme.surface, theme.ink))
    greys = paper + np.linspace(*_GREYS[type(layer)], 256)[:, None] * (ink - paper)
    return greys.astype(np.uint8)


def ramp_levels(layer: Family | HeatMap) -> tuple[float, float]:
    low, high = layer.levels if isinstance(layer, HeatMap) else (layer.values.min(), layer.values.max())
    return low, max(high, low + 1e-9)


def _ramp_colours(layer: Family | HeatMap, values: Array, theme: Theme) -> Array:
    place = np.nan_to_num(np.interp(values, ramp_levels(layer), (0, 255))).astype(int)
    return colour_ramp(layer, theme)[place] * np.isfinite(values)[..., None]


def paint_layer(painter: QPainter, layer: Layer, to: Mapping, theme: Theme, pinned: bool = False) -> None:
    colour = colour_of(layer, theme)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    match layer:
        case Line():
            stroke(painter, to.x(layer.x), to.y(layer.y), line_pen(layer, theme))
        case Band():
            _paint_band(painter, layer, to, theme)
        case Points():
            x, y = to.x(layer.x), to.y(layer.y)
            seen = (x > -9) & (x < to.width + 9) & (y > -9) & (y < to.height + 9)
            markers(painter, x[seen], y[seen], shade(colour, 0.9), layer.size, marker_of(layer), theme.surface)
        case Bars():
            _paint_bars(painter, layer, to, theme)
        case Whiskers():
            _paint_whiskers(painter, layer, to, theme, _DODGE * (pinned and not layer.horizontal))
        case Rule():
            painter.setPen(line_pen(layer, theme))
            if np.isfinite(at := float(to.x(layer.value) if layer.vertical else to.y(layer.value))):
                painter.drawLine(QLineF(at, 0, at, to.height) if layer.vertical else QLineF(0, at, to.width, at))
        case Label():
            if np.isfinite(to.x(layer.x) + to.y(layer.y)):
                text = TEXT.cut(layer.text, to.width - 4)
                left = label_start(layer, TEXT.width(text), to)
                TEXT.draw(painter, [text], left, float(to.y(layer.y)) - TEXT.line / 2, colour)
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


def _floored(values: npt.ArrayLike, log: bool) -> Array:
    """On a logarithmic axis, an end at or below zero runs off the plot."""
    return np.maximum(values, 1e-300 if log else -np.inf)


def _paint_band(painter: QPainter, layer: Band, to: Mapping, theme: Theme) -> None:
    """Like a line, it leaves a gap where it has no value. An interval between two gaps is a narrow bar."""
    corners = np.array([to.x(layer.x), to.y(_floored(layer.lower, to.figure.log_y)), to.y(layer.upper)])
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(shade(colour_of(layer, theme), area_opacity(layer, theme)))
    for start, stop in finite_runs(corners.sum(axis=0)):
        x, low, high = corners[:, start:stop]
        if len(x) == 1:
            painter.drawRect(QRectF(QPointF(x[0] - 2, high[0]), QPointF(x[0] + 2, low[0])))
        else:
            painter.drawPolygon(polygon(np.append(x, x[::-1]), np.append(low, high[::-1])))
    if layer.style.outlined:
        for edge in corners[1:]:
            stroke(painter, corners[0], edge, outline_pen(layer, theme))


def _paint_bars(painter: QPainter, layer: Bars, to: Mapping, theme: Theme) -> None:
    x = to.x(_floored(layer.edges, to.figure.log_x))
    base, *tops = to.y(_floored(np.append(0, np.nan_to_num(layer.heights)), to.figure.log_y))
    fill = shade(colour_of(layer, theme), area_opacity(layer, theme))
    for left, right, top in zip(x[:-1], x[1:], tops, strict=True):
        painter.fillRect(QRectF(left + 0.4, top, right - left - 0.8, base - top), fill)
    if layer.style.outlined:
        stroke(painter, np.repeat(x, 2), np.array([base, *np.repeat(tops, 2), base]), outline_pen(layer, theme))


def _paint_whiskers(painter: QPainter, layer: Whiskers, to: Mapping, theme: Theme, aside: float) -> None:
    along, across, length = (to.x, to.y, to.width) if layer.horizontal else (to.y, to.x, to.height)
    log, colour = to.figure.log_x if layer.horizontal else to.figure.log_y, colour_of(layer, theme)

    def point(distance: float, place: float) -> QPointF:
        return QPointF(distance, place) if layer.horizontal else QPointF(place, distance)

    places = across(layer.position) + aside
    estimates, lowers, uppers = (along(_floored(each, log)) for each in (layer.estimate, layer.lower, layer.upper))
    for place, estimate, *ends in zip(places, estimates, lowers, uppers, strict=True):
        first, last = sorted(estimate if np.isnan(end) else end for end in ends)
        if np.isnan(first + last + place):
            continue
        start, stop = (
            np.clip(first, _ARROW, length - 4 * _ARROW) if first > length else max(first, 0),
            min(last, length),
        )
        painter.setPen(pen(colour, 1.1 if theme.grey else 1.8))
        painter.drawLine(point(start + _ARROW * (first < 0), place), point(stop - _ARROW * (last > length), place))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        # In black, a broad arrowhead would pass for a triangular marker.
        half = 2.5 if theme.grey else 4.5
        for tip, back, runs_off in ((0, _ARROW + 2, first < -1), (length, length - _ARROW - 2, last > length + 1)):
            if runs_off:
                painter.drawPolygon(
                    QPolygonF([point(tip, place), point(back, place - half), point(back, place + half)])
                )
    seen = (estimates >= 0) & (estimates <= length) & np.isfinite(places)
    x, y = (estimates, places) if layer.horizontal else (places, estimates)
    markers(painter, x[seen], y[seen], QColor(colour), 7 if theme.grey else 8, marker_of(layer), theme.surface)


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
