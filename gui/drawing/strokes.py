"""Lines and dots."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from lifespanlab.engine.framework.arrays import Array

# In the plot's pixels: points so close differ by rounding alone.
_NO_LENGTH = 1e-9


def polygon(x: Array, y: Array) -> QPolygonF:
    return pg.functions.arrayToQPolygonF(x, y) if len(x) else QPolygonF()


def finite_runs(values: Array) -> Array:
    """Rows of the start and stop of each stretch without a gap."""
    known = np.concatenate([[False], np.isfinite(values), [False]])
    return np.flatnonzero(known[1:] != known[:-1]).reshape(-1, 2)


def dots(painter: QPainter, x: Array, y: Array, colour: QColor, size: float, hole: str = "") -> None:
    for fill, width in ((colour, size), *([(QColor(hole), size - 2.6)] if hole else [])):
        painter.setPen(QPen(fill, width, c=Qt.PenCapStyle.RoundCap))
        painter.drawPoints(polygon(x, y))


def stroke(painter: QPainter, x: Array, y: Array, line: QPen) -> None:
    """A point that is not finite leaves a gap."""
    painter.setPen(line)
    runs = finite_runs(x + y)
    # Qt would write a line of no length into a PDF as an invalid path.
    moves = np.append(0, np.cumsum(np.hypot(np.diff(x), np.diff(y)) > _NO_LENGTH))
    for start, stop in runs[moves[runs[:, 1] - 1] > moves[runs[:, 0]]]:
        painter.drawPolyline(polygon(x[start:stop], y[start:stop]))
