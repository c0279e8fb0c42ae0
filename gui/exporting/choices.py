"""What the user is asked before an export."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QWidget

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.widgets.blocks import having, label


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
