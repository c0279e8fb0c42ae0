"""Choosing several numbers: an even run, or a few particular ones."""

from itertools import pairwise

from PySide6.QtWidgets import QDialog, QLineEdit, QRadioButton, QSpinBox, QWidget

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.settings import Spec
from lifespanlab.gui.analysis.editors.base import ButtonEditor
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.widgets.blocks import having, label, row, set_text
from lifespanlab.gui.widgets.guard import guarded

_LARGEST = 10**6


class NumbersDialog(QDialog):
    def __init__(self, parent: QWidget, spec: Spec, value: tuple[float, ...]) -> None:
        super().__init__(parent)
        having(self, windowTitle=spec.label)
        self._spec, self.value, self._error = spec, value, label(role="error")
        self.evenly, self.singly = QRadioButton("Evenly, from"), QRadioButton("Just these:")
        low, high = int(max(spec.low, 0)), int(min(spec.high, _LARGEST))
        steps = {after - before for before, after in pairwise(value)}
        self.first = self._box("From", low, high, value[0] if value else low)
        self.last = self._box("To", low, high, value[-1] if value else low)
        self.step = self._box("Every", 1, max(high - low, 1), min(steps, default=1))
        self.line = having(QLineEdit(", ".join(f"{each:.12g}" for each in value)), accessibleName="Just these")
        self.line.setPlaceholderText(spec.blank)
        self.line.textEdited.connect(lambda: self.singly.setChecked(True))
        even = len(steps) == 1 and all(each % 1 == 0 for each in value)
        (self.evenly if even else self.singly).setChecked(True)
        run = row(self.evenly, self.first, label("to"), self.last, label("every"), self.step, None)
        dialogs.finish_layout(self, label(spec.help), run, row(self.singly, self.line), self._error)
        self._error.hide()

    def _box(self, name: str, low: int, high: int, value: float) -> QSpinBox:
        box = having(QSpinBox(minimum=low, maximum=high), accessibleName=name, minimumWidth=76)
        box.setValue(round(value))
        box.valueChanged.connect(lambda: self.evenly.setChecked(True))
        return box

    @guarded
    def accept(self) -> None:
        run = f"{self.first.value()}:{self.last.value()}:{self.step.value()}"
        try:
            self.value = self._spec.parse(run if self.evenly.isChecked() else self.line.text())
        except InputError as error:
            set_text(self._error, str(error))
        else:
            super().accept()


class Numbers(ButtonEditor):
    def edit(self) -> None:
        dialog = NumbersDialog(self.button, self.spec, self.value or ())
        if dialogs.run(dialog):
            self.edited.emit(dialog.value)
