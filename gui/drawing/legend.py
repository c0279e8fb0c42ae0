"""The title, the subtitle and the legend."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF
from PySide6.QtGui import QColor, QLinearGradient, QPainter

from lifespanlab.engine.framework.figures import (
    Band,
    Bars,
    Family,
    Figure,
    HeatMap,
    Label,
    Line,
    Points,
    Rule,
    Whiskers,
)
from lifespanlab.engine.framework.series import Series, series_of
from lifespanlab.gui.drawing.lettering import ELLIPSIS, TEXT, Faces
from lifespanlab.gui.drawing.marks import (
    PINNED_OPACITY,
    area_opacity,
    colour_of,
    colour_ramp,
    line_pen,
    marker_of,
    outline_pen,
    pen,
    ramp_levels,
    shade,
)
from lifespanlab.gui.drawing.strokes import markers
from lifespanlab.gui.widgets.theme import Theme

# In pixels: a swatch, the gap between entries, that between rows, and the longest colour bar.
SWATCH, _GAP, _LEADING, _BAR = 26, 13, 3, 120
_KEY = SWATCH + 5
_HIDDEN_OPACITY = 0.35


class Heading:
    def __init__(self, figure: Figure, faces: Faces, width: float) -> None:
        self._face = faces.title
        self._title, self._subtitle = (
            faces.title.wrapped(figure.title, width, 3),
            TEXT.wrapped(figure.subject, width, 2),
        )
        self.lines = [*self._title, *self._subtitle]
        self.height = len(self._title) * faces.title.line + len(self._subtitle) * TEXT.line + 4 * bool(self.lines)

    def paint(self, painter: QPainter, left: float, top: float, theme: Theme) -> None:
        self._face.draw(painter, self._title, left, top, theme.ink)
        TEXT.draw(painter, self._subtitle, left, top + len(self._title) * self._face.line + 1, theme.muted)


def listed_series(figure: Figure, hidden_too: bool = False) -> list[Series]:
    """Those with a legend entry, bands and rules last. A note or an upright rule is labelled on the plot instead."""
    listed = [
        each
        for each in series_of(figure)
        if each.label
        and (hidden_too or not each.edit.hidden)
        and not (isinstance(each.main, Label) or (isinstance(each.main, Rule) and each.main.vertical))
    ]
    return sorted(listed, key=lambda each: (each.pinned, isinstance(each.main, Band | Rule)))


@dataclass(frozen=True)
class _Entry:
    series: Series
    lines: list[str]
    box: QRectF


def _ends(layer: Family | HeatMap) -> list[str]:
    return [f"{level:.4g}" if abs(level) >= 100 else f"{level:.3g}" for level in ramp_levels(layer)]


def _flowed(listed: Sequence[Series], width: float, widest: float, most_lines: int, stacked: bool) -> list[_Entry]:
    entries: list[_Entry] = []
    x = y = bottom = 0.0
    for series in listed:
        if isinstance(series.main, Family | HeatMap):
            numbers = TEXT.width("".join(_ends(series.main))) + 22
            lines = TEXT.wrapped(series.label, width - numbers - _BAR / 4, 1)
            needed = min(TEXT.width(lines[0]) + numbers + _BAR, width)
        else:
            lines = TEXT.wrapped(series.label, widest - _KEY, most_lines)
            needed = _KEY + max(map(TEXT.width, lines))
        if entries and (stacked or x + needed > width):
            x, y = 0.0, bottom
        entries.append(_Entry(series, lines, QRectF(x, y, needed, len(lines) * TEXT.line + _LEADING)))
        x, bottom = x + needed + _GAP, max(bottom, entries[-1].box.bottom())
    return entries


class Legend:
    """Its entries run in rows, or are `stacked`. To fit the room, long names are cut, and then the last entries."""

    def __init__(self, listed: Sequence[Series], room: QSizeF, faint_pin: bool, stacked: bool = False) -> None:
        self._faint_pin, self.corner, width = faint_pin, QPointF(), room.width()
        narrower = [] if stacked else [((width - _GAP * count) / count, 1) for count in (2, 3) if width > 150 * count]
        for widest, most_lines in (width, 3), (width, 1), *narrower:
            entries = _flowed(listed, width, widest, most_lines, stacked)
            if all(entry.box.bottom() <= room.height() for entry in entries):
                break
        else:
            entries = [entry for entry in entries if entry.box.bottom() <= room.height() - TEXT.line]
        self._entries, self._omitted = entries, len(listed) - len(entries)
        self.whole = not (self._omitted or any(ELLIPSIS in line for entry in entries for line in entry.lines))
        self.width = max((entry.box.right() for entry in entries), default=0.0)
        self.height = max((entry.box.bottom() for entry in entries), default=0.0) + TEXT.line * bool(self._omitted)

    @property
    def boxes(self) -> dict[Series, QRectF]:
        return {entry.series: entry.box.translated(self.corner) for entry in self._entries}

    def paint(self, painter: QPainter, theme: Theme) -> None:
        for entry in self._entries:
            series, box = entry.series, entry.box.translated(self.corner)
            strength, middle = _HIDDEN_OPACITY if series.edit.hidden else 1.0, box.top() + TEXT.line / 2
            painter.setOpacity(strength)
            if isinstance(series.main, Family | HeatMap):
                _paint_colour_bar(painter, series.main, entry.lines[0], box, theme)
            else:
                TEXT.draw(painter, entry.lines, box.left() + _KEY, box.top(), theme.muted)
                painter.setOpacity(strength * (PINNED_OPACITY if series.pinned and self._faint_pin else 1))
                paint_swatch(painter, series, box.left(), middle, theme)
            painter.setOpacity(1)
            if series.edit.hidden:
                painter.setPen(pen(theme.muted, 0.8))
                painter.drawLine(QLineF(box.left() + _KEY, middle, box.right(), middle))
        if self._omitted:
            top = self.corner.y() + self.height - TEXT.line
            TEXT.draw(painter, [f"and {self._omitted} more"], self.corner.x(), top, theme.muted)


def _paint_colour_bar(painter: QPainter, layer: Family | HeatMap, label: str, box: QRectF, theme: Theme) -> None:
    low, high = _ends(layer)
    left, right = box.left() + TEXT.width(f"{label}   {low}") + 6, box.right() - TEXT.width(high) - 6
    gradient = QLinearGradient(left, 0, right, 0)
    for step in range(0, 256, 15):
        gradient.setColorAt(step / 255, QColor(*colour_ramp(layer, theme)[step].tolist()))
    painter.fillRect(QRectF(left, box.top() + 2, right - left, 10), gradient)
    TEXT.draw(painter, [f"{label}   {low}"], box.left(), box.top(), theme.muted)
    TEXT.draw(painter, [high], right + 6, box.top(), theme.muted)


def paint_swatch(painter: QPainter, series: Series, x: float, y: float, theme: Theme) -> None:
    """One sample of each kind of layer in the series, from the left end `x` of the line at height `y`."""
    samples = {type(layer): layer for layer in (*series.layers.values(), series.main)}
    for layer in sorted(samples.values(), key=lambda layer: (isinstance(layer, Points), isinstance(layer, Line))):
        colour = colour_of(layer, theme)
        if isinstance(layer, Band | Bars):
            box = QRectF(x, y - 5, SWATCH, 10)
            painter.fillRect(box, shade(colour, area_opacity(layer, theme) + 0.04))
            if layer.style.outlined and Line not in samples:
                painter.setPen(outline_pen(layer, theme))
                painter.drawRect(box)
        if isinstance(layer, Line):
            layer = replace(layer, width=max(layer.width, 1.2), opacity=max(layer.opacity, PINNED_OPACITY))
        if isinstance(layer, Line | Rule):
            painter.setPen(line_pen(layer, theme))
            painter.drawLine(QLineF(x, y, x + SWATCH, y))
        if isinstance(layer, Whiskers):
            across, up = (SWATCH / 2, 0) if layer.horizontal else (0, 7)
            painter.setPen(pen(colour, 1.4))
            painter.drawLine(QLineF(x + SWATCH / 2 - across, y - up, x + SWATCH / 2 + across, y + up))
        if isinstance(layer, Points | Whiskers):
            markers(
                painter, np.array([x + SWATCH / 2]), np.array([y]), QColor(colour), 7, marker_of(layer), theme.surface
            )
