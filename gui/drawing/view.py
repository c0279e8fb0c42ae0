"""A live figure: hover, click, drag, zoom and reset."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip

from lifespanlab.engine.framework.figures import Figure, Rule
from lifespanlab.gui.drawing.canvas import Canvas
from lifespanlab.gui.drawing.readout import Readout, readout_at
from lifespanlab.gui.widgets.blocks import plain_tip
from lifespanlab.gui.widgets.guard import guarded
from lifespanlab.gui.widgets.theme import Theme

_ZOOM_KEYS = {Qt.Key.Key_Plus: 0.8, Qt.Key.Key_Equal: 0.8, Qt.Key.Key_Minus: 1.25}
_PAN_KEYS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class FigureView(pg.GraphicsView):
    rule_moved = Signal(str, float)
    point_clicked = Signal(str, str)
    zoom_changed = Signal(bool)

    def __init__(self) -> None:
        super().__init__(background=None)
        self.canvas = Canvas()
        self.setCentralItem(self.canvas)
        # A scene asks for its own repaint a turn late, which would paint most figures twice.
        self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)
        self.canvas.arranged.connect(self.viewport().update)
        self.setAcceptDrops(False)
        self.zoomed = False
        self._handles: dict[tuple[str, bool], pg.InfiniteLine] = {}
        self.canvas.area.sigRangeChanged.connect(self._range_changed)
        self._placing = False
        self.scene().sigMouseClicked.connect(self._clicked)
        self.scene().installEventFilter(self)

    @guarded
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # Once the pointer rests, the scene would replace the read-out with its own, empty, tooltip.
        return event.type() == QEvent.Type.GraphicsSceneHelp

    def show_figure(self, figure: Figure, theme: Theme) -> None:
        """A new version of the same figure keeps the user's zoom, and holds still under a dragged rule."""
        earlier = self.canvas.figure
        same = earlier is not None and (earlier.name, earlier.x_label, earlier.y_label) == (
            figure.name,
            figure.x_label,
            figure.y_label,
        )
        if not same:
            self.canvas.dragged.clear()
        self._set_zoomed(self.zoomed and same)
        if earlier is None or theme is not self.canvas.theme:
            self.setBackground(theme.surface)
        self.setAccessibleName(figure.title)
        self._placing = True
        self.canvas.show_figure(figure, theme, keep_view=self.zoomed or bool(self.canvas.dragged))
        self._placing = False
        rules = {
            (rule.setting, rule.vertical): rule for rule in figure.layers if isinstance(rule, Rule) and rule.setting
        }
        for key in rules.keys() - self._handles.keys():
            self._handles[key] = self._new_handle(*key)
        for key, handle in self._handles.items():
            handle.setVisible(key in rules)
            if key in rules and key[0] not in self.canvas.dragged:
                handle.setValue(rules[key].value)

    def _new_handle(self, setting: str, vertical: bool) -> pg.InfiniteLine:
        """An invisible grip; the canvas draws the rule itself."""
        unseen = pg.mkPen((0, 0, 0, 0), width=9)
        handle = pg.InfiniteLine(angle=90 * vertical, movable=True, pen=unseen, hoverPen=unseen, name=setting)
        handle.setCursor(Qt.CursorShape.SizeHorCursor if vertical else Qt.CursorShape.SizeVerCursor)
        handle.sigDragged.connect(self._dragged)
        handle.sigPositionChangeFinished.connect(self._dropped)
        self.canvas.area.addItem(handle, ignoreBounds=True)
        return handle

    def _dragged(self, handle: pg.InfiniteLine) -> None:
        self.canvas.dragged[handle.name()] = handle.value()
        self.rule_moved.emit(handle.name(), handle.value())

    def _dropped(self, handle: pg.InfiniteLine) -> None:
        self.canvas.dragged.clear()
        if self.canvas.figure:
            self.show_figure(self.canvas.figure, self.canvas.theme)

    def _range_changed(self, *_: object) -> None:
        if not self._placing and self.canvas.figure:
            self._set_zoomed(True)

    def _set_zoomed(self, zoomed: bool) -> None:
        self.zoomed = zoomed
        self.zoom_changed.emit(zoomed)

    def reset_view(self) -> None:
        self.canvas.go_home()
        self._set_zoomed(False)

    def readout(self, scene_position: QPointF) -> Readout | None:
        if self.canvas.plot is None:
            return None
        inside = self.canvas.area.mapFromScene(scene_position)
        return readout_at(self.canvas.plot.to, inside.x(), inside.y())

    def _clicked(self, event: Any) -> None:
        if event.double():
            self.reset_view()
        elif (
            event.button() == Qt.MouseButton.LeftButton and (found := self.readout(event.scenePos())) and found.setting
        ):
            self.point_clicked.emit(found.setting, found.key)

    @guarded
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if event.buttons():
            self.viewport().update()
        found = None if event.buttons() else self.readout(self.mapToScene(event.position().toPoint()))
        if found:
            hint = "\nClick to leave out or bring back" if found.setting else ""
            QToolTip.showText(event.globalPosition().toPoint(), plain_tip(found.text + hint), self)
        else:
            QToolTip.hideText()

    @guarded
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.viewport().update()

    @guarded
    def wheelEvent(self, event: QWheelEvent) -> None:
        # A bare wheel scrolls the page of figures.
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
            event.accept()
        else:
            event.ignore()

    @guarded
    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, area = event.key(), self.canvas.area
        if key in _ZOOM_KEYS:
            area.scaleBy((_ZOOM_KEYS[Qt.Key(key)],) * 2)
        elif key in _PAN_KEYS and self.zoomed:
            across, up = _PAN_KEYS[Qt.Key(key)]
            area.translateBy(x=0.1 * across * area.viewRect().width(), y=0.1 * up * area.viewRect().height())
        elif key == Qt.Key.Key_0:
            self.reset_view()
        else:
            event.ignore()
