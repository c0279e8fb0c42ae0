"""What the user is asked before an export."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QWidget

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.gui.drawing.export import Size
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.widgets.blocks import having, label

FIGURE_FORMATS = {"png": "PNG image", "svg": "SVG drawing", "pdf": "PDF document"}


class FigureDialog(QDialog):
    def __init__(self, parent: QWidget, size: Size) -> None:
        super().__init__(parent)
        having(self, windowTitle="Save figure")
        form, self.kind = QFormLayout(), QComboBox()
        for kind, title in FIGURE_FORMATS.items():
            self.kind.addItem(title, kind)
        form.addRow("Format", self.kind)
        self.numbers = []
        for title, value, low, high, unit in (
            ("Width", size.width_mm, 50, 400, " mm"),
            ("Height", size.height_mm, 40, 400, " mm"),
            ("Resolution", size.dpi, 72, 1200, " dpi"),
        ):
            self.numbers.append(QSpinBox(minimum=low, maximum=high, suffix=unit))
            self.numbers[-1].setValue(round(value))
            form.addRow(title, self.numbers[-1])
        self.kind.currentIndexChanged.connect(lambda index: self.numbers[-1].setEnabled(index == 0))
        dialogs.finish_layout(self, form)

    @property
    def chosen_size(self) -> Size:
        return Size(*(box.value() for box in self.numbers))


class ChaptersDialog(QDialog):
    """Every analysis is listed; one without data cannot be ticked."""

    def __init__(self, parent: QWidget, available: Sequence[str], ticked: Sequence[str]) -> None:
        super().__init__(parent)
        having(self, windowTitle="Export report")
        self.boxes = {name: QCheckBox(analysis.title) for name, analysis in ANALYSES.items()}
        question = label("The report opens with a page of findings. Which chapters shall follow?")
        buttons = dialogs.finish_layout(self, question, *self.boxes.values())
        confirm = buttons.button(QDialogButtonBox.StandardButton.Ok)
        for name, box in self.boxes.items():
            box.setEnabled(name in available)
            box.setChecked(name in available and name in ticked)
            box.setText(box.text() if name in available else f"{box.text()} (no data open)")
            box.toggled.connect(lambda: confirm.setEnabled(bool(self.chosen)))
        confirm.setEnabled(bool(self.chosen))

    @property
    def chosen(self) -> list[str]:
        return [name for name, box in self.boxes.items() if box.isChecked()]
