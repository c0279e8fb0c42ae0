"""The editor's controls. Each shows one field of the edits, and reports a new value as soon as the user gives it."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QLineEdit, QWidget

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.settings import Spec
from lifespanlab.gui.widgets.blocks import having, restyle, row

Report = Callable[[Any], object]


class Words(QWidget):
    """Text that the analysis gave, and that the user can change or switch off. None is the analysis's own."""

    def __init__(self, name: str, report: Report, switch: bool = True) -> None:
        super().__init__()
        self._own = ""
        self.shown = having(QCheckBox(), toolTip="Show it", accessibleName=f"Show {name}")
        self.line = having(QLineEdit(placeholderText="None"), accessibleName=name)
        self.setLayout(row(*([self.shown] if switch else []), self.line, spacing=0))
        self.shown.clicked.connect(lambda on: report(None if on else ""))
        self.line.textEdited.connect(lambda text: report(None if text.strip() == self._own else text.strip()))

    def show_value(self, value: str | None, own: str) -> None:
        self._own, text = own, own if value is None else value
        self.shown.setChecked(bool(text))
        self.shown.setEnabled(bool(text or own))
        # What is being typed keeps its spaces and its cursor.
        if self.line.text().strip() != text:
            self.line.setText(text)
            self.line.setCursorPosition(0)


class AxisEnd(QLineEdit):
    """A number, or blank to follow the data. It counts once it is entered, since half a number is another number."""

    def __init__(self, spec: Spec, report: Report, refuse: Callable[[str], object]) -> None:
        super().__init__(placeholderText=spec.blank)
        self._spec, self._report, self._refuse = spec, report, refuse
        self.editingFinished.connect(self.enter)

    def enter(self) -> None:
        if self.isModified():
            self.setModified(False)
            try:
                self._report(self._spec.parse(self.text().replace("−", "-")))
            except InputError as error:
                restyle(self, "invalid", True)
                self._refuse(str(error))

    def show_value(self, value: float | None) -> None:
        restyle(self, "invalid", False)
        self.setText("" if value is None else f"{value:.6g}")


class Number(QDoubleSpinBox):
    def __init__(self, spec: Spec, report: Report) -> None:
        whole = spec.kind == "int"
        super().__init__(decimals=0 if whole else 1, minimum=spec.low, maximum=spec.high, singleStep=spec.step)
        having(self, suffix=f" {spec.unit}".rstrip(), keyboardTracking=False)
        self.valueChanged.connect(lambda value: report(int(value) if whole else value))

    def show_value(self, value: float) -> None:
        self.blockSignals(True)
        self.setValue(value)
        self.blockSignals(False)


class Choice(QComboBox):
    def __init__(self, spec: Spec, report: Report) -> None:
        super().__init__()
        for value, title in spec.choices.items():
            self.addItem(title, value)
        self.activated.connect(lambda index: report(self.itemData(index)))

    def show_value(self, value: str) -> None:
        self.setCurrentIndex(self.findData(value))


class Switch(QCheckBox):
    def __init__(self, spec: Spec, report: Report) -> None:
        super().__init__(spec.label)
        self.clicked.connect(lambda on: report(on))

    def show_value(self, value: bool) -> None:
        self.setChecked(value)


def field_for(spec: Spec, report: Report) -> Number | Choice | Switch:
    kind: type[Number | Choice | Switch] = Switch if spec.kind == "bool" else Choice if spec.choices else Number
    return having(kind(spec, report), toolTip=spec.help, accessibleName=spec.label)
