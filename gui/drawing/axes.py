"""pyqtgraph's axis, with round ticks, plain numbers and lines that scale."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QFontMetricsF, QPainter

from lifespanlab.gui.drawing.marks import pen
from lifespanlab.gui.widgets.guard import guarded
from lifespanlab.gui.widgets.theme import Theme, font


def round_ticks(low: float, high: float, most: float) -> list[float]:
    rough = (high - low) / max(most, 2)
    if not rough > 0:
        return []
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [count * step for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def _log_ticks(low: float, high: float, most: float) -> list[float]:
    decades = np.arange(math.floor(low), math.ceil(high) + 1.0)
    for factors in ((1, 2, 5), (1,)):
        ticks = (decades[:, None] + np.log10(factors)).ravel()
        ticks = ticks[(ticks >= low) & (ticks <= high)]
        if 2 <= len(ticks) <= most:
            return list(ticks)
    if len(ticks) > most:
        return list(ticks[::-1][:: math.ceil(len(ticks) / max(most, 2))])
    return [math.log10(tick) for tick in round_ticks(10**low, 10**high, most) if tick > 0]


def _written(value: float) -> str:
    text = f"{value:,.0f}" if abs(value) >= 1e4 and value % 1 == 0 and abs(value) < 1e12 else f"{value:.12g}"
    return text.replace("e-0", "e-").replace("-", "−")


class Axis(pg.AxisItem):
    def __init__(self, orientation: str, view: pg.ViewBox) -> None:
        super().__init__(orientation, linkView=view, maxTickLength=0)
        self._log = False
        self._categories: Sequence[str] = ()
        self.setStyle(tickFont=font(11), tickTextOffset=6, hideOverlappingLabels=False, textFillLimits=[(0, 2.0)])

    def prepare(self, log: bool, categories: Sequence[str], theme: Theme) -> None:
        self._log, self._categories, self._theme = log, categories, theme
        self.setTextPen(theme.muted)

    def ticks_for(self, low: float, high: float, size: float) -> list[tuple[float, str]]:
        low, high = sorted((low, high))
        if self._categories:
            return [(at, name) for at, name in enumerate(self._categories) if low <= at <= high]
        room = 32.0 if self.orientation == "left" else 50.0
        for _ in range(2):
            if self._log:
                values = _log_ticks(max(low, -300), min(high, 300), size / room * 1.3)
                ticks = [(value, _written(float(f"{10**value:.6g}"))) for value in values]
            else:
                ticks = [(value, _written(float(f"{value:.13g}"))) for value in round_ticks(low, high, size / room)]
            room = room if self.orientation == "left" else max(room, self.widest(ticks) + 18)
        return ticks

    @staticmethod
    def widest(ticks: list[tuple[float, str]]) -> float:
        metrics = QFontMetricsF(font(11))
        return max((metrics.horizontalAdvance(text) for _, text in ticks), default=0.0)

    def tickValues(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, list[float]]]:
        area = self.linkedView().size()
        self._labels = dict(
            self.ticks_for(minVal, maxVal, area.height() if self.orientation == "left" else area.width())
        )
        return [(1.0, list(self._labels))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._labels[value] for value in values]

    def boundingRect(self) -> QRectF:
        return self.rect().adjusted(-30, -12, 30, 12)

    @guarded
    def paint(self, painter: QPainter, *_: Any) -> None:
        # The base class records a QPicture, which is rescaled by each device's resolution when replayed.
        painter.setFont(font(11))
        if specs := self.generateDrawSpecs(painter):
            (_, start, end), _, labels = specs
            if self.orientation == "bottom":
                painter.setPen(pen(self._theme.edge))
                painter.drawLine(start, end)
            painter.setPen(pen(self._theme.muted))
            for box, flags, text in labels:
                painter.drawText(box, int(flags), text)
