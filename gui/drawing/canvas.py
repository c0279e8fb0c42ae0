"""A plot in a pyqtgraph scene, which pans and zooms it."""

from dataclasses import replace
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QStyleOptionGraphicsItem

from lifespanlab.engine.framework.figures import Figure, Rule
from lifespanlab.gui.drawing.geometry import home_ranges
from lifespanlab.gui.drawing.marks import shade
from lifespanlab.gui.drawing.panels import Sheet
from lifespanlab.gui.drawing.plot import Plot
from lifespanlab.gui.widgets.guard import guarded
from lifespanlab.gui.widgets.theme import LIGHT, Theme
from lifespanlab.gui.widgets.turns import at_once


class _PlotArea(pg.ViewBox):
    def __init__(self) -> None:
        super().__init__(enableMenu=False, defaultPadding=0)
        self.setMouseMode(pg.ViewBox.RectMode)
        self.disableAutoRange()
        self.box_colour = LIGHT.accent

    def updateScaleBox(self, p1: QPointF, p2: QPointF) -> None:
        super().updateScaleBox(p1, p2)
        self.rbScaleBox.setPen(pg.mkPen(self.box_colour))
        self.rbScaleBox.setBrush(shade(self.box_colour, 0.12))


class Canvas(pg.GraphicsWidget):
    """`dragged` holds the position of the rule being dragged, by its setting. A figure of panels has no `plot`."""

    arranged = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.figure: Figure | None = None
        self.plot: Plot | None = None
        self._sheet: Sheet | None = None
        self.theme: Theme = LIGHT
        self.dragged: dict[str, float] = {}
        self.setFlag(self.GraphicsItemFlag.ItemUsesExtendedStyleOption)
        self.area = _PlotArea()
        self.area.setParentItem(self)
        self.area.sigRangeChanged.connect(self.arrange)

    def show_figure(self, figure: Figure, theme: Theme, keep_view: bool = False) -> None:
        self.figure, self.theme, self.plot = figure, theme, None
        self.area.box_colour = theme.accent
        self.area.setVisible(not figure.panels)
        self.area.invertY(bool(figure.categories))
        if not keep_view:
            self.go_home()
        # A change of range has laid it out already.
        if self.plot is None:
            self.arrange()

    def go_home(self) -> None:
        if self.figure:
            x_range, y_range = home_ranges(self.figure)
            self.area.setRange(xRange=x_range, yRange=y_range, padding=0)

    @guarded
    def resizeEvent(self, event: Any) -> None:
        self.arrange()

    def arrange(self, *_: object) -> None:
        if not self.figure:
            return
        self._sheet = Sheet(self.figure, self.theme, self.size()) if self.figure.panels else None
        if not self._sheet:
            x_range, y_range = map(tuple, self.area.viewRange())
            self.plot = Plot(self.figure, self.theme, self.size(), (x_range, y_range), interactive=True)
            self.area.setGeometry(self.plot.area)
            # Left to pyqtgraph, this would happen during the next paint and ask for another.
            self.area.updateMatrix()
        self.arranged.emit()

    @guarded
    def paint(self, painter: QPainter, option: QStyleOptionGraphicsItem, *_: Any) -> None:
        if self._sheet:
            at_once(self._sheet.painting(painter))
        elif self.figure and self.plot:
            layers = [
                replace(layer, value=self.dragged[layer.setting])
                if isinstance(layer, Rule) and layer.setting in self.dragged
                else layer
                for layer in self.figure.layers
            ]
            at_once(self.plot.painting(painter, layers, option.exposedRect.bottom()))
