"""Lines and markers."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from lifespanlab.engine.framework.arrays import Array

# In the plot's pixels: points so close differ by rounding alone.
_NO_LENGTH = 1e-9
# The corners of each marker, for a dot one unit across. They look equally heavy.
_CORNERS = {
    "square": np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * 0.45,
    "diamond": np.array([(0, -1), (1, 0), (0, 1), (-1, 0)]) * 0.62,
    "triangle": np.array([(0, -1), (0.87, 0.5), (-0.87, 0.5)]) * 0.7,
    "wedge": np.array([(0, 1), (0.87, -0.5), (-0.87, -0.5)]) * 0.7,
}
_RIM = 1.3


def clip_to(painter: QPainter, box: QRectF) -> None:
    painter.setClipRect(box, Qt.ClipOperation.IntersectClip if painter.hasClipping() else Qt.ClipOperation.ReplaceClip)


def polygon(x: Array, y: Array) -> QPolygonF:
    return pg.functions.arrayToQPolygonF(x, y) if len(x) else QPolygonF()


def finite_runs(values: Array) -> Array:
    """Rows of the start and stop of each stretch without a gap."""
    known = np.concatenate([[False], np.isfinite(values), [False]])
    return np.flatnonzero(known[1:] != known[:-1]).reshape(-1, 2)


def dots(painter: QPainter, x: Array, y: Array, colour: QColor, size: float, hole: str = "") -> None:
    for fill, width in ((colour, size), *([(QColor(hole), size - 2 * _RIM)] if hole else [])):
        painter.setPen(QPen(fill, width, c=Qt.PenCapStyle.RoundCap))
        painter.drawPoints(polygon(x, y))


def markers(painter: QPainter, x: Array, y: Array, colour: QColor, size: float, marker: str, paper: str) -> None:
    """An open marker is filled with the colour of the paper."""
    shape, hollow = marker.removeprefix("open "), marker.startswith("open ")
    if shape == "circle":
        dots(painter, x, y, colour, size, paper if hollow else "")
        return
    corners = _CORNERS[shape] * (size - _RIM * hollow)
    painter.setPen(
        QPen(colour, min(_RIM, size / 5), j=Qt.PenJoinStyle.MiterJoin) if hollow else QPen(Qt.PenStyle.NoPen)
    )
    painter.setBrush(QColor(paper) if hollow else colour)
    for across, down in zip(x, y, strict=True):
        painter.drawPolygon(polygon(across + corners[:, 0], down + corners[:, 1]))
    painter.setBrush(Qt.BrushStyle.NoBrush)


def stroke(painter: QPainter, x: Array, y: Array, line: QPen) -> None:
    """A point that is not finite leaves a gap."""
    painter.setPen(line)
    runs = finite_runs(x + y)
    # Qt would write a line of no length into a PDF as an invalid path.
    moves = np.append(0, np.cumsum(np.hypot(np.diff(x), np.diff(y)) > _NO_LENGTH))
    for start, stop in runs[moves[runs[:, 1] - 1] > moves[runs[:, 0]]]:
        painter.drawPolyline(polygon(x[start:stop], y[start:stop]))
