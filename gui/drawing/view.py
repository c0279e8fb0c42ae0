"""A live figure: hover, click, drag, zoom and reset."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip

from lifespanlab.engine.framework.editing import edited, with_series
from lifespanlab.engine.framework.edits import Edits
from lifespanlab.engine.framework.figures import Figure, Rule
from lifespanlab.engine.framework.series import Series
from lifespanlab.gui.drawing.canvas import Canvas
from lifespanlab.gui.drawing.geometry import on_axis
from lifespanlab.gui.drawing.readout import Readout, readout_at
from lifespanlab.gui.widgets.blocks import plain_tip
from lifespanlab.gui.widgets.guard import guarded
from lifespanlab.gui.widgets.theme import Theme

ZOOMING = "zooming"
_ZOOM_KEYS = {Qt.Key.Key_Plus: 0.8, Qt.Key.Key_Equal: 0.8, Qt.Key.Key_Minus: 1.25}
_PAN_KEYS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class FigureView(pg.GraphicsView):
    """A zoom, or a click on the legend, is an edit: `edit_made` gives the figure's name, its edits and the action."""

    rule_moved = Signal(str, float)
    point_clicked = Signal(str, str)
    edit_made = Signal(str, object, str)

    def __init__(self) -> None:
        super().__init__(background=None)
        self.canvas = Canvas()
        self.setCentralItem(self.canvas)
        # A scene asks for its own repaint a turn late, which would paint most figures twice.
        self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)
        self.canvas.arranged.connect(self.viewport().update)
        self.setAcceptDrops(False)
        self._moved = False
        self._handles: dict[tuple[str, bool], pg.InfiniteLine] = {}
        self.canvas.area.sigRangeChanged.connect(self._range_changed)
        self._placing = False
        self.scene().sigMouseClicked.connect(self._clicked)
        self.scene().installEventFilter(self)

    @guarded
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # Once the pointer rests, the scene would replace the read-out with its own, empty, tooltip.
        return event.type() == QEvent.Type.GraphicsSceneHelp

    @property
    def zoomed(self) -> bool:
        return bool(self.canvas.figure and self.canvas.figure.edits.zoom)

    def show_figure(self, figure: Figure, theme: Theme) -> None:
        """A new version of the same figure holds still while it is panned, or one of its rules is dragged."""
        earlier = self.canvas.figure
        if earlier is None or earlier.name != figure.name:
            self.canvas.dragged.clear()
            self._moved = False
        if earlier is None or theme is not self.canvas.theme:
            self.setBackground(theme.surface)
        self.setAccessibleName(figure.title)
        self._placing = True
        self.canvas.show_figure(figure, theme, keep_view=self._moved or bool(self.canvas.dragged))
        self._placing = False
        rules = {
            (rule.setting, rule.vertical): rule for rule in figure.layers if isinstance(rule, Rule) and rule.setting
        }
        for key in rules.keys() - self._handles.keys():
            self._handles[key] = self._new_handle(*key)
        for key, handle in self._handles.items():
            handle.setVisible(key in rules)
            if key in rules and key[0] not in self.canvas.dragged:
                handle.setValue(float(np.nan_to_num(on_axis(rules[key].value, self._is_log(key[1])), nan=-300)))

    def _is_log(self, across: bool) -> bool:
        figure = self.canvas.figure
        return figure is not None and (figure.log_x if across else figure.log_y)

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
        value = 10 ** handle.value() if self._is_log(handle.angle == 90) else handle.value()
        self.canvas.dragged[handle.name()] = value
        self.rule_moved.emit(handle.name(), value)

    def _dropped(self, handle: pg.InfiniteLine) -> None:
        self.canvas.dragged.clear()
        if self.canvas.figure:
            self.show_figure(self.canvas.figure, self.canvas.theme)

    def _range_changed(self, *_: object) -> None:
        self._moved |= not self._placing

    def _edit(self, edits: Edits, action: str) -> None:
        """Shown at once, since the result may be some time in coming."""
        assert self.canvas.figure
        self.show_figure(edited(self.canvas.figure, edits), self.canvas.theme)
        self.edit_made.emit(self.canvas.figure.name, edits, action)

    def _keep_zoom(self) -> None:
        figure, moved, self._moved = self.canvas.figure, self._moved, False
        if not (figure and moved) or figure.panels:
            return
        x, y = (
            np.power(10.0, np.clip(ends, -300, 300)) if self._is_log(across) else ends
            for ends, across in zip(self.canvas.area.viewRange(), (True, False), strict=True)
        )
        if x[0] < x[1] and y[0] < y[1]:
            self._edit(replace(figure.edits, zoom=tuple(map(float, (*x, *y)))), ZOOMING)

    def reset_view(self) -> None:
        if self.canvas.figure and self.zoomed:
            self._edit(replace(self.canvas.figure.edits, zoom=()), "showing the whole figure")

    def _series_at(self, scene_position: QPointF) -> Series | None:
        boxes = self.canvas.plot.legend.boxes if self.canvas.plot else {}
        return next((each for each, box in boxes.items() if box.contains(scene_position)), None)

    def readout(self, scene_position: QPointF) -> Readout | None:
        if self.canvas.plot is None:
            return None
        inside = self.canvas.area.mapFromScene(scene_position)
        return readout_at(self.canvas.plot.to, inside.x(), inside.y())

    def _clicked(self, event: Any) -> None:
        series = self._series_at(event.scenePos())
        if series and self.canvas.figure and event.button() == Qt.MouseButton.LeftButton:
            edit = replace(series.edit, hidden=not series.edit.hidden)
            self._edit(with_series(self.canvas.figure, edit), f"{'hiding' if edit.hidden else 'showing'} a series")
        elif event.double():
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
        position = self.mapToScene(event.position().toPoint())
        series, found = (None, None) if event.buttons() else (self._series_at(position), self.readout(position))
        if series:
            found = Readout(f"{series.label}\nClick to {'show' if series.edit.hidden else 'hide'} it")
        if found:
            hint = "\nClick to leave out or bring back" if found.setting else ""
            QToolTip.showText(event.globalPosition().toPoint(), plain_tip(found.text + hint), self)
        else:
            QToolTip.hideText()

    @guarded
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self._keep_zoom()
        self.viewport().update()

    @guarded
    def wheelEvent(self, event: QWheelEvent) -> None:
        # A bare wheel scrolls the page of figures.
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
            self._keep_zoom()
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
        self._keep_zoom()
