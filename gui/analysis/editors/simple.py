"""Editors that are one ordinary control."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QLineEdit,
)

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.settings import Spec
from lifespanlab.gui.analysis.editors.base import Editor
from lifespanlab.gui.widgets.blocks import having, restyle


class Tick(Editor):
    def __init__(self, spec: Spec) -> None:
        self._box = QCheckBox(spec.label)
        super().__init__(spec, self._box)
        self._box.clicked.connect(lambda: self.edited.emit(self._box.isChecked()))

    def show_value(self, value: Any) -> None:
        self._box.setChecked(value)


class DropDown(Editor):
    def __init__(self, spec: Spec) -> None:
        self._box, self._values = QComboBox(), list(spec.choices)
        self._value: Any = None
        super().__init__(spec, self._box)
        self._box.addItems(list(spec.choices.values()))
        self._box.activated.connect(lambda index: self.edited.emit(self._values[index]))

    def show_value(self, value: Any) -> None:
        self._value = value
        self._box.setCurrentIndex(self._values.index(value) if value in self._values else 0)


class OneName(DropDown):
    def offer(self, options: Sequence[Any]) -> None:
        if [(name,) for name in options] != self._values:
            self._values = [(name,) for name in options]
            self._box.clear()
            self._box.addItems(list(options))
            self.show_value(self._value)


class _PlainSpinBox(QDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        return f"{value:.12g}"


class Number(Editor):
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


class Text(Editor):
    """For a date, or a number that may be left blank."""

    def __init__(self, spec: Spec) -> None:
        self._line = QLineEdit(placeholderText=spec.blank)
        super().__init__(spec, self._line)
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
