"""The slider that steps through the years."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QPushButton,
    QSlider,
)

from lifespanlab.engine.framework.settings import Spec
from lifespanlab.gui.analysis.editors.base import Editor
from lifespanlab.gui.widgets.blocks import label, panel, row

_PLAY_INTERVAL = 90


class YearSlider(Editor):
    """With Play, which steps on only when `ready` says that the last year has been drawn."""

    def __init__(self, spec: Spec) -> None:
        self._slider, self._year, self.play = QSlider(Qt.Orientation.Horizontal), label(wrap=False), QPushButton("Play")
        super().__init__(spec, self._slider, panel(row(self._slider, self._year, self.play, spacing=6)))
        self.ready: Callable[[], bool] = lambda: True
        self._years: Sequence[int] = ()
        self._value: int | None = None
        self._year.setFixedWidth(36)
        self.play.setFixedWidth(62)
        self.play.setCheckable(True)
        self._timer = QTimer(self, interval=_PLAY_INTERVAL)
        self._timer.timeout.connect(self._advance)
        self.play.toggled.connect(self._set_playing)
        self._slider.valueChanged.connect(lambda index: self.edited.emit(self._years[index]))

    def offer(self, options: Sequence[Any]) -> None:
        self._years = options
        self.widget.setEnabled(len(options) > 1)
        self.show_value(self._value)

    def show_value(self, value: Any) -> None:
        self._value, years = value, self._years
        index = (
            len(years) - 1
            if value is None
            else min(range(len(years)), key=lambda at: abs(years[at] - value), default=0)
        )
        self._slider.blockSignals(True)
        self._slider.setMaximum(max(len(years) - 1, 0))
        if not self._slider.isSliderDown():
            self._slider.setValue(index)
        self._slider.blockSignals(False)
        self._year.setText("" if not years or not years[index] else "latest" if value is None else str(years[index]))

    def _set_playing(self, playing: bool) -> None:
        self.play.setText("Pause" if playing else "Play")
        if not playing:
            self._timer.stop()
            return
        if self._slider.value() == self._slider.maximum():
            self._slider.setValue(0)
        self._timer.start()

    def _advance(self) -> None:
        if self._slider.value() == self._slider.maximum() or not self._slider.isVisible():
            self.play.setChecked(False)
        elif self.ready():
            self._slider.setValue(self._slider.value() + 1)
