"""Several figures laid out as the panels of one."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from operator import attrgetter

from PySide6.QtCore import QMarginsF, QPointF, QRectF, QSizeF
from PySide6.QtGui import QPainter

from lifespanlab.engine.framework.figures import Figure, panel_letter
from lifespanlab.gui.drawing.geometry import Range, home_ranges
from lifespanlab.gui.drawing.legend import Heading, Legend, listed_series
from lifespanlab.gui.drawing.lettering import ON_SCREEN, Face, Faces
from lifespanlab.gui.drawing.plot import MARGIN, TOP, Plot
from lifespanlab.gui.drawing.strokes import clip_to
from lifespanlab.gui.widgets.theme import Theme, in_greyscale


def _ranges(panel: Figure, panels: list[Figure]) -> tuple[Range, Range]:
    """The same figure of two results is drawn to the same scales, so that the eye can compare them."""
    axes = attrgetter("name", "x_label", "y_label", "log_x", "log_y", "categories")
    twins = [home_ranges(each) for each in panels if axes(each) == axes(panel)]
    x, y = ((min(each[axis][0] for each in twins), max(each[axis][1] for each in twins)) for axis in (0, 1))
    return x, y


def _look(figure: Figure) -> list[object]:
    return [
        (
            each.label,
            each.colour,
            each.main.style,
            getattr(each.main, "dashed", False),
            set(map(type, each.layers.values())),
        )
        if hasattr(each.main, "colour")
        else each
        for each in listed_series(figure)
    ]


class Sheet:
    """The plots of a row, and of a column, are aligned. A legend that all would repeat is given once."""

    def __init__(self, figure: Figure, theme: Theme, size: QSizeF, faces: Faces = ON_SCREEN) -> None:
        self._theme = in_greyscale(theme) if figure.edits.greyscale else theme
        panels, width = list(figure.panels), size.width() - 2 * MARGIN
        shared = len(panels) > 1 and all(
            each.edits.legend == "above" and _look(each) == _look(panels[0]) for each in panels
        )
        self._heading = Heading(figure, faces, width)
        listed = listed_series(panels[0]) if shared else []
        self._legend = Legend(listed, QSizeF(width, 0.25 * size.height()), not panels[0].edits.full_strength)
        self._legend.corner = QPointF(MARGIN, TOP + self._heading.height)
        if shared:
            panels = [replace(each, edits=replace(each.edits, legend="none")) for each in panels]

        above = self._heading.height + self._legend.height
        across, down = figure.edits.grid_of_panels
        cell = QSizeF(size.width() / across, (size.height() - above) / down)
        faces = replace(faces, title=Face(faces.label.size, strong=True))
        free = [Plot(each, theme, cell, _ranges(each, panels), faces).margins for each in panels]
        self.plots: list[tuple[QRectF, Plot]] = []
        for at, panel in enumerate(panels):
            row, column = divmod(at, across)
            beside = free[row * across : (row + 1) * across]
            # The names of rows would take as much room from every plot above and below.
            named = [bool(each.categories) for each in panels[column::across]]
            lefts = [each.left() for each, wide in zip(free[column::across], named, strict=True) if wide == named[row]]
            least = QMarginsF(max(lefts), max(each.top() for each in beside), 0, max(each.bottom() for each in beside))
            place = QRectF(QPointF(column * cell.width(), above + row * cell.height()), cell)
            self.plots.append((place, Plot(panel, theme, cell, _ranges(panel, panels), faces, least=least)))

    def remarks(self) -> Iterator[str]:
        letters: dict[str, list[str]] = {}
        for at, (_, plot) in enumerate(self.plots):
            for remark in plot.remarks():
                letters.setdefault(remark, []).append(f"({panel_letter(at)})")
        return (f"{', '.join(where)}: {remark}" for remark, where in letters.items())

    def painting(self, painter: QPainter) -> Generator[float, None, None]:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        self._heading.paint(painter, MARGIN, TOP, self._theme)
        self._legend.paint(painter, self._theme)
        for at, (place, plot) in enumerate(self.plots):
            painter.save()
            clip_to(painter, place)
            painter.translate(place.topLeft())
            for done in plot.painting(painter):
                yield (at + done) / len(self.plots)
            painter.restore()
