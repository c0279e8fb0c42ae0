"""One editor for each kind of setting."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QLocale, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QLineEdit,
    QMenu,
    QPushButton,
    QSizePolicy,
    QSlider,
    QWidget,
)

from lifespanlab.engine.datasets.dates import date_at
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.settings import Spec
from lifespanlab.gui.analysis.windows_editor import edit_windows
from lifespanlab.gui.widgets.blocks import having, label, panel, restyle, row

_PLAY_INTERVAL = 90


class Editor(QObject):
    """Emits `edited` with a checked value, or `refused` with the reason. `control` takes the keyboard focus."""

    edited = Signal(object)
    refused = Signal(str)

    def __init__(self, spec: Spec, control: QWidget, widget: QWidget | None = None) -> None:
        super().__init__(control)
        self.spec, self.control, self.widget = spec, control, widget or control
        control.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        control.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        control.setAccessibleName(spec.label)
        control.installEventFilter(self)

    def show_value(self, value: Any) -> None:
        raise NotImplementedError

    def offer(self, options: Sequence[Any]) -> None:
        """The values that the data allows, for editors that list them."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # Scrolling the form must not change the setting that happens to pass under the pointer.
        if event.type() == QEvent.Type.Wheel and isinstance(watched, QWidget) and not watched.hasFocus():
            event.ignore()
            return True
        return False


class _Tick(Editor):
    def __init__(self, spec: Spec) -> None:
        self._box = QCheckBox(spec.label)
        super().__init__(spec, self._box)
        self._box.clicked.connect(lambda: self.edited.emit(self._box.isChecked()))

    def show_value(self, value: Any) -> None:
        self._box.setChecked(value)


class _Choice(Editor):
    def __init__(self, spec: Spec) -> None:
        self._box, self._values = QComboBox(), list(spec.choices)
        super().__init__(spec, self._box)
        self._box.addItems(list(spec.choices.values()))
        self._box.activated.connect(lambda index: self.edited.emit(self._values[index]))

    def show_value(self, value: Any) -> None:
        self._value = value
        self._box.setCurrentIndex(self._values.index(value) if value in self._values else 0)


class _OneName(_Choice):
    def offer(self, options: Sequence[Any]) -> None:
        if [(name,) for name in options] != self._values:
            self._values = [(name,) for name in options]
            self._box.clear()
            self._box.addItems(list(options))
            self.show_value(self._value)


class _PlainSpinBox(QDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        return f"{value:.12g}"


class _Number(Editor):
    def __init__(self, spec: Spec) -> None:
        self._box = having(_PlainSpinBox(decimals=0 if spec.kind == "int" else 6), keyboardTracking=False)
        super().__init__(spec, self._box)
        self._box.setLocale(QLocale.c())
        self._box.setRange(spec.low, spec.high)
        self._box.setSingleStep(spec.step)
        self._box.valueChanged.connect(lambda value: self.edited.emit(int(value) if spec.kind == "int" else value))

    def show_value(self, value: Any) -> None:
        if value != self._box.value():
            self._box.blockSignals(True)
            self._box.setValue(value)
            self._box.blockSignals(False)


class _Text(Editor):
    """Anything optional or composite is typed, just as after --set."""

    def __init__(self, spec: Spec, *beside: QWidget) -> None:
        self._line = QLineEdit(placeholderText=spec.blank)
        super().__init__(spec, self._line, panel(row(self._line, *beside, spacing=4)) if beside else None)
        self._shown = ""
        self._line.editingFinished.connect(self._commit)

    def _commit(self) -> None:
        try:
            value = self.spec.parse(self._line.text())
        except InputError as error:
            restyle(self._line, "invalid", True)
            self.refused.emit(str(error))
        else:
            restyle(self._line, "invalid", False)
            self.edited.emit(value)

    def show_value(self, value: Any) -> None:
        if (text := self.spec.format(value)) != self._shown:
            self._shown = text
            self._line.setText(text)
            self._line.setCursorPosition(0)
            restyle(self._line, "invalid", False)


class _Names(_Text):
    def __init__(self, spec: Spec) -> None:
        button = having(QPushButton(), objectName="choose", accessibleName=f"Choose: {spec.label}")
        button.setFixedWidth(24)
        super().__init__(spec, button)
        self._options: Sequence[str] = ()
        self._menu = having(QMenu(button), styleSheet="QMenu { menu-scrollable: 1; }")
        button.setMenu(self._menu)
        self._menu.aboutToShow.connect(self._fill)

    def offer(self, options: Sequence[Any]) -> None:
        self._options = options

    def _fill(self) -> None:
        self._menu.clear()
        chosen = self.spec.parse(self._shown)
        self._menu.addAction(self.spec.blank[0].upper() + self.spec.blank[1:]).triggered.connect(
            lambda: self.edited.emit(())
        )
        self._menu.addSeparator()
        for name in self._options:
            action = self._menu.addAction(name.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(name in chosen)
            action.triggered.connect(lambda _=False, name=name: self.edited.emit(toggled(chosen, name)))


def value_at(spec: Spec, position: float) -> Any:
    """The value meant by a marker dragged to `position` on an axis."""
    if spec.kind == "date":
        return date_at(min(max(position, 1000), 3000))
    nearest = min(max(round(position / spec.step) * spec.step, spec.low), spec.high)
    return int(nearest) if spec.kind == "int" else round(float(nearest), 10)


def toggled(names: tuple[str, ...], name: str) -> tuple[str, ...]:
    """An entry may be only a part of the name that it stands for."""
    others = tuple(each for each in names if each != name)
    if others == names:
        others = tuple(each for each in names if each.casefold() not in name.casefold().split())
    return others if others != names else (*names, name)


class _Windows(Editor):
    def __init__(self, spec: Spec) -> None:
        self._button, self._value, self._in_use = QPushButton(), "", ""
        super().__init__(spec, self._button)
        self._button.clicked.connect(self._edit)

    def offer(self, options: Sequence[Any]) -> None:
        self._in_use = options[0]

    def _edit(self) -> None:
        if (text := edit_windows(self._button, self._value or self._in_use)) is not None:
            self.edited.emit(text)

    def show_value(self, value: Any) -> None:
        self._value = value
        self._button.setText("Edited…" if value else "Default…")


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


def editor_for(spec: Spec) -> Editor:
    by_control = {"slider": YearSlider, "windows": _Windows, "single": _OneName}
    by_kind = {"bool": _Tick, "choice": _Choice, "names": _Names}
    plain_number = spec.kind in ("int", "float") and not spec.blank
    make: Callable[[Spec], Editor] = (
        by_control.get(spec.control) or by_kind.get(spec.kind) or (_Number if plain_number else _Text)
    )
    return make(spec)
