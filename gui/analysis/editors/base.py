"""What every editor of a setting does."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtWidgets import (
    QPushButton,
    QSizePolicy,
    QWidget,
)

from lifespanlab.engine.datasets.dates import date_at
from lifespanlab.engine.framework.settings import Spec
from lifespanlab.gui.widgets.blocks import having, set_fitted_text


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


class ButtonEditor(Editor):
    """A button that shows the value in words, and calls `edit` when pressed."""

    def __init__(self, spec: Spec) -> None:
        self.button = having(QPushButton(), objectName="picker")
        super().__init__(spec, self.button)
        self.value: Any = None
        self.button.clicked.connect(lambda: self.edit())

    def edit(self) -> None:
        raise NotImplementedError

    def show_value(self, value: Any) -> None:
        self.value = value
        wordings = (self.spec.in_words(self.spec.format(value), most_names) for most_names in (3, 2, 1))
        set_fitted_text(self.button, *(words[:1].upper() + words[1:] for words in wordings))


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
