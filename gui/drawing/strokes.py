"""Lines and dots, drawn in steps short enough for the window's thread."""

from collections.abc import Generator, Iterator
from itertools import pairwise

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPaintEngine, QPainter, QPen, QPolygonF

from lifespanlab.engine.framework.arrays import Array

_DOTS_AT_ONCE = 16
# In the device's pixels: how far a line may run within one strip.
_STRIP_LENGTH = 4000
# In the plot's pixels: points so close differ by rounding alone.
_NO_LENGTH = 1e-9


def polygon(x: Array, y: Array) -> QPolygonF:
    return pg.functions.arrayToQPolygonF(x, y) if len(x) else QPolygonF()


def finite_runs(values: Array) -> Array:
    """Rows of the start and stop of each stretch without a gap."""
    known = np.concatenate([[False], np.isfinite(values), [False]])
    return np.flatnonzero(known[1:] != known[:-1]).reshape(-1, 2)


def dots(
    painter: QPainter, x: Array, y: Array, colour: QColor, size: float, hole: str = ""
) -> Generator[None, None, None]:
    for fill, width in ((colour, size), *([(QColor(hole), size - 2.6)] if hole else [])):
        painter.setPen(QPen(fill, width, c=Qt.PenCapStyle.RoundCap))
        for first in range(0, len(x), _DOTS_AT_ONCE):
            painter.drawPoints(polygon(x[first : first + _DOTS_AT_ONCE], y[first : first + _DOTS_AT_ONCE]))
            yield


def stroke(painter: QPainter, x: Array, y: Array, line: QPen) -> Iterator[None]:
    """The painter must be clipped to the plot. A point that is not finite leaves a gap."""
    painter.setPen(line)
    edges = finite_runs(x + y)
    separate_segments = len(edges) > 20 and (np.diff(edges) == 2).all()
    # Qt would write a line of no length into a PDF as an invalid path.
    moves = np.append(0, np.cumsum(np.hypot(np.diff(x), np.diff(y)) > _NO_LENGTH))
    edges = edges[moves[edges[:, 1] - 1] > moves[edges[:, 0]]]
    if separate_segments:
        for at in edges[:, 0]:
            painter.drawLine(QLineF(x[at], y[at], x[at + 1], y[at + 1]))
            yield
        return
    # A line of one pixel is quick however jagged, and a vector file wants it whole.
    thin = line.widthF() * painter.deviceTransform().m11() <= 1
    whole = thin or painter.paintEngine().type() != QPaintEngine.Type.Raster
    for start, stop in edges:
        if whole:
            painter.drawPolyline(polygon(x[start:stop], y[start:stop]))
            yield
        else:
            yield from _in_strips(painter, x[start:stop], y[start:stop], line)


def _in_strips(painter: QPainter, x: Array, y: Array, line: QPen) -> Iterator[None]:
    """A long line goes into pixels one upright strip at a time, each from the points that reach it.

    Qt's time grows with the square of the times that a line crosses a row of pixels. Clipping alone saves none of it.
    """
    scale, width = painter.deviceTransform().m11(), line.widthF()
    along = np.append(0, np.hypot(np.diff(x), np.diff(y)).cumsum())
    cuts = x[1:-1][np.diff(along[:-1] * scale // _STRIP_LENGTH) > 0]
    if not cuts.size:
        painter.drawPolyline(polygon(x, y))
        yield
        return
    view = painter.clipBoundingRect()
    borders = np.unique(np.clip([view.left(), *cuts, view.right()], view.left(), view.right()))
    lows, highs = np.minimum(x[:-1], x[1:]) - width - 1, np.maximum(x[:-1], x[1:]) + width + 1
    for left, right in pairwise(borders):
        if (reaching := np.flatnonzero((highs > left) & (lows < right))).size:
            within, resumed = slice(reaching[0], reaching[-1] + 2), QPen(line)
            if line.style() != Qt.PenStyle.SolidLine:
                resumed.setDashOffset(along[within.start] / width)
            painter.save()
            painter.setClipRect(QRectF(left, view.top(), right - left, view.height()), Qt.ClipOperation.IntersectClip)
            painter.setPen(resumed)
            painter.drawPolyline(polygon(x[within], y[within]))
            painter.restore()
            yield
