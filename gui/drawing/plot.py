"""A figure laid out for a size and a view of its data: the same for the screen and for export."""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QLineF, QMarginsF, QPointF, QRectF, QSizeF
from PySide6.QtGui import QColor, QImage, QPainter

from lifespanlab.engine.framework.figures import Colour, Figure, Label, Layer, Rule
from lifespanlab.gui.drawing.axes import level_ticks, upright_ticks
from lifespanlab.gui.drawing.geometry import Mapping, Range
from lifespanlab.gui.drawing.legend import Heading, Legend, listed_series
from lifespanlab.gui.drawing.lettering import CENTRE, ELLIPSIS, ON_SCREEN, RIGHT, TEXT, Faces
from lifespanlab.gui.drawing.marks import PINNED_OPACITY, colour_of, paint_layer, pen
from lifespanlab.gui.drawing.strokes import clip_to
from lifespanlab.gui.widgets.theme import Theme, in_greyscale

MARGIN, TOP = 12, 8
# The most of a figure's width that the names of rows or a legend beside it take, and of its height a legend.
_NAMES_SHARE, _LEGEND_SHARE = 0.34, 0.3
# In pixels: the room around a legend among the data, a tick mark, and the least side of a plot that can be read.
_CLEARANCE, _TICK, _LEAST_SIDE = 6, 4, 70


class Plot:
    """`to` maps the data into `area`, which leaves at least the margins `least`.

    An `interactive` plot marks what can be dragged, and lists hidden series, so that a click can bring them back.
    """

    def __init__(
        self,
        figure: Figure,
        theme: Theme,
        size: QSizeF,
        ranges: tuple[Range, Range],
        faces: Faces = ON_SCREEN,
        interactive: bool = False,
        least: QMarginsF | None = None,
    ) -> None:
        self._figure, self._size, self._ranges, self._faces = figure, size, ranges, faces
        self._theme = in_greyscale(theme) if figure.edits.greyscale else theme
        self._interactive, self._least = interactive, least or QMarginsF()
        self._heading = Heading(figure, faces, size.width() - 2 * MARGIN)
        self._lay_out(figure.edits.legend)
        if self._legend_place == "inside" and not self._fit_legend_among_data():
            self._lay_out("above")

    def _lay_out(self, place: str) -> None:
        figure, label, least = self._figure, self._faces.label, self._least
        (x_range, y_range), width, height = self._ranges, self._size.width(), self._size.height()
        rooms = {"right": (_NAMES_SHARE * width, 0.8 * height - self._heading.height), "inside": (0.6 * width, height)}
        room = QSizeF(*rooms.get(place, (width - 2 * MARGIN, _LEGEND_SHARE * height)))
        listed = [] if place == "none" else listed_series(figure, self._interactive)
        legend = Legend(listed, room, not figure.edits.full_strength, stacked=place in rooms)
        above, below = (legend.height * (place == side) for side in ("above", "below"))
        beside = (legend.width + 4) * (place == "right")

        labelled = any(isinstance(layer, Rule) and layer.vertical and layer.label for layer in figure.layers)
        top = max(round(TOP + self._heading.height + above + (20 if labelled else 7)), least.top())
        self._x_label = label.wrapped(figure.x_label, width - 2 * MARGIN - beside, 2)
        bottom = max(round(24 + len(self._x_label) * label.line + 7 * bool(self._x_label) + below), least.bottom())
        tall = max(height - top - bottom, 20)

        self._y_label = label.wrapped(figure.y_label, tall + 2 * min(top, bottom - below, 24), 3)
        ticks = upright_ticks(y_range, tall, figure.log_y, figure.categories)
        row_height = tall / (y_range[1] - y_range[0]) if figure.categories else TEXT.line
        name_width = _NAMES_SHARE * width if figure.categories else math.inf
        most_lines = int(np.clip(row_height / TEXT.line, 1, 4))
        # Rows closer than a line of text are named only now and then.
        every = math.ceil(0.8 * TEXT.line / row_height)
        self._y_ticks = [(at, TEXT.wrapped(text, name_width, most_lines)) for at, text in ticks[::every]]
        self._all_rows_named = every == 1
        names = max((TEXT.width(line) for _, lines in self._y_ticks for line in lines), default=0)
        left = MARGIN + len(self._y_label) * label.line + 5 * bool(self._y_label) + max(names + 10, 24)
        left, right = max(round(left), least.left()), max(round(MARGIN + 10 + beside), least.right())
        wide = max(width - left - right, 20)

        self._x_ticks = level_ticks(x_range, wide, figure.log_x)
        self.area, self.to = QRectF(left, top, wide, tall), Mapping(figure, x_range, y_range, wide, tall)
        self.margins = QMarginsF(left, top, right, bottom)
        corners = {"below": (MARGIN, height - below - 4), "right": (left + wide + 16, top)}
        legend.corner = QPointF(*corners.get(place, (MARGIN, TOP + self._heading.height)))
        self.legend, self._legend_place = legend, place

    def _fit_legend_among_data(self) -> bool:
        """Puts it in the empty place nearest to a corner of the plot, if there is one."""
        wide, tall = (math.ceil(side) + 2 * _CLEARANCE for side in (self.legend.width, self.legend.height))
        image = QImage(self.area.size().toSize(), QImage.Format.Format_ARGB32_Premultiplied)
        if wide > image.width() or tall > image.height():
            return False
        image.fill(0)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for _ in self._painting_data(painter, self._figure.layers):
                pass
        inked = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), image.width()) > 0
        # From running totals, the ink under the legend at every position.
        total = np.pad(inked.cumsum(0).cumsum(1), ((1, 0), (1, 0)))
        covered = total[tall:, wide:] - total[:-tall, wide:] - total[tall:, :-wide] + total[:-tall, :-wide]
        y, x = np.nonzero(covered == 0)
        if not len(x):
            return False
        best = np.argmin(np.minimum(x, covered.shape[1] - 1 - x) + np.minimum(y, covered.shape[0] - y))
        self.legend.corner = self.area.topLeft() + QPointF(x[best] + _CLEARANCE, y[best] + _CLEARANCE)
        return True

    def remarks(self) -> Iterator[str]:
        """What could not be drawn as it was asked for."""
        if self._legend_place != self._figure.edits.legend:
            yield "The legend stands above the plot, since it would cover data anywhere inside."
        notes = [TEXT.cut(each.text, self.to.width - 4) for each in self._figure.layers if isinstance(each, Label)]
        texts = self._heading.lines, self._x_label, self._y_label, notes, *(lines for _, lines in self._y_ticks)
        if any(ELLIPSIS in line for lines in texts for line in lines) or not (
            self.legend.whole and self._all_rows_named
        ):
            yield "Some text was cut to fit. Shorten it, hide series, or make the figure larger."
        if min(self.area.width(), self.area.height()) < _LEAST_SIDE:
            yield "The plot has little room. Make the figure larger, or the type smaller."

    def painting(
        self, painter: QPainter, layers: Sequence[Layer] | None = None, down_to: float = math.inf
    ) -> Generator[float, None, None]:
        """Yields the share done before each layer, since a figure for print takes a while."""
        to, layers = self.to, self._figure.layers if layers is None else layers
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        self._heading.paint(painter, MARGIN, TOP, self._theme)
        # On screen, the title is often all that shows of the next row of figures.
        if down_to < TOP + self._heading.height:
            return
        painter.translate(self.area.topLeft())
        self._paint_axes(painter, to)
        self._paint_rule_labels(painter, [layer for layer in layers if isinstance(layer, Rule)], to)
        self._paint_axis_titles(painter, to)
        painter.translate(-self.area.topLeft())
        if self._legend_place == "inside":
            box = QRectF(self.legend.corner, QSizeF(self.legend.width, self.legend.height))
            painter.fillRect(box + QMarginsF(3, 3, 3, 0), QColor(self._theme.surface))
        self.legend.paint(painter, self._theme)
        painter.translate(self.area.topLeft())
        # The data comes last: Qt's SVG generator never lifts a clip, though it does replace one.
        clip_to(painter, QRectF(0, 0, to.width, to.height))
        yield from self._painting_data(painter, layers)

    def _painting_data(self, painter: QPainter, layers: Sequence[Layer]) -> Iterator[float]:
        behind = self._figure.behind
        for done, layer in enumerate([*behind, *layers]):
            yield done / (len(behind) + len(layers))
            pinned = done < len(behind)
            painter.setOpacity(PINNED_OPACITY if pinned and not self._figure.edits.full_strength else 1)
            paint_layer(painter, layer, self.to, self._theme, pinned)

    def _paint_axis_titles(self, painter: QPainter, to: Mapping) -> None:
        face, ink = self._faces.label, self._theme.ink
        half = max(map(face.width, self._x_label), default=0) / 2
        centre = min(to.width / 2, self._size.width() - self.area.x() - MARGIN - half)
        face.draw(painter, self._x_label, centre, to.height + 24, ink, CENTRE)
        painter.save()
        painter.translate(MARGIN - self.area.x(), to.height / 2)
        painter.rotate(-90)
        face.draw(painter, self._y_label, 0, -1, ink, CENTRE)
        painter.restore()

    def _paint_axes(self, painter: QPainter, to: Mapping) -> None:
        theme = self._theme
        linear = replace(to, figure=replace(to.figure, log_x=False, log_y=False))
        xs = linear.x([value for value, _ in self._x_ticks]).tolist()
        ys = linear.y([value for value, _ in self._y_ticks]).tolist()
        base = QLineF(-1, to.height + 0.5, to.width + 1, to.height + 0.5)
        if to.figure.edits.grid:
            painter.setPen(pen(theme.grid))
            painter.drawLines([*(QLineF(x, 0, x, to.height) for x in xs), *(QLineF(0, y, to.width, y) for y in ys)])
            painter.setPen(pen(theme.edge))
            painter.drawLine(base)
        else:
            marks = [*(QLineF(x, to.height, x, to.height + _TICK) for x in xs), *(QLineF(-_TICK, y, 0, y) for y in ys)]
            painter.setPen(pen(theme.muted))
            painter.drawLines([base, QLineF(-0.5, 0, -0.5, to.height), *marks])
        for x, (_, text) in zip(xs, self._x_ticks, strict=True):
            TEXT.draw(painter, [text], x, to.height + 6, theme.muted, CENTRE)
        for y, (_, lines) in zip(ys, self._y_ticks, strict=True):
            TEXT.draw(painter, lines, -7, y - len(lines) * TEXT.line / 2, theme.muted, RIGHT)

    def _paint_rule_labels(self, painter: QPainter, rules: list[Rule], to: Mapping) -> None:
        """Above the plot, each pushed clear of its neighbours. Arrows show which can be dragged."""
        placed, free = [], -30.0
        for rule in sorted((rule for rule in rules if rule.vertical and rule.label), key=lambda rule: rule.value):
            if 0 <= (at := float(to.x(rule.value))) <= to.width:
                text = f"← {rule.label} →" if rule.setting and self._interactive else rule.label
                placed.append((rule, text, max(at - TEXT.width(text) / 2, free)))
                free = placed[-1][2] + TEXT.width(text) + 5
        free = to.width + 18
        for rule, text, left in reversed(placed):
            left = min(left, free - TEXT.width(text))
            grey = rule.colour == Colour.GREY and not rule.style.rgb
            TEXT.draw(painter, [text], left, -16, self._theme.muted if grey else colour_of(rule, self._theme))
            free = left - 5
