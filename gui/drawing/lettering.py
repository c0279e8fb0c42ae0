"""A figure's text: measured, broken into lines and drawn."""

from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from lifespanlab.gui.widgets.theme import font

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
ELLIPSIS = "…"


@dataclass(frozen=True)
class Face:
    """`size` is in the figure's pixels. Qt's fonts have whole sizes, so any other is drawn to scale."""

    size: float
    strong: bool = False

    @cached_property
    def _whole(self) -> int:
        return max(round(self.size), 1)

    @cached_property
    def _metrics(self) -> QFontMetricsF:
        return QFontMetricsF(font(self._whole, self.strong))

    @property
    def line(self) -> float:
        return 1.25 * self.size

    def width(self, text: str) -> float:
        return self._metrics.horizontalAdvance(text) * self.size / self._whole

    def wrapped(self, text: str, width: float, most: int) -> list[str]:
        """At most so many lines. What is left out comes from the middle of the last, since ends tell names apart."""
        if self.width(text) <= width:
            return [text] if text else []
        lines = [""]
        for word in text.split(" "):
            longer = f"{lines[-1]} {word}".lstrip()
            if lines[-1] and len(lines) < most and self.width(longer) > width:
                lines.append(word)
            else:
                lines[-1] = longer
        room = width * self._whole / self.size + 1
        return [self._metrics.elidedText(line, Qt.TextElideMode.ElideMiddle, room) for line in lines]

    def cut(self, text: str, width: float) -> str:
        """A sentence loses its end, since joining its two ends might say something else."""
        return self._metrics.elidedText(text, Qt.TextElideMode.ElideRight, width * self._whole / self.size)

    def draw(self, painter: QPainter, lines: list[str], x: float, top: float, colour: str, side: float = LEFT) -> None:
        scale = self.size / self._whole
        if scale != 1:
            painter.save()
            painter.scale(scale, scale)
        painter.setFont(font(self._whole, self.strong))
        painter.setPen(QColor(colour))
        for row, text in enumerate(lines):
            baseline = top + (row + 0.79) * self.line
            painter.drawText(QPointF(x - (side and side * self.width(text)), baseline) / scale, text)
        if scale != 1:
            painter.restore()


# Numbers, legends and notes. In print, the whole figure is scaled to give this its size.
TEXT = Face(11)


@dataclass(frozen=True)
class Faces:
    label: Face = Face(12)
    title: Face = Face(14, strong=True)


ON_SCREEN = Faces()
