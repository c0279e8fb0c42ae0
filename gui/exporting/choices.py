"""What the user is asked before an export."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QRadioButton, QWidget

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.gui.exporting.report.blocks import ReportOptions
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.widgets.blocks import column, having


class ReportDialog(QDialog):
    """Every analysis is listed. One that is not `with_data` has only a demonstration, and says so."""

    def __init__(self, parent: QWidget, with_data: Sequence[str], ticked: Sequence[str], last: ReportOptions) -> None:
        super().__init__(parent)
        having(self, windowTitle="Export report")
        self.title, self.author = QLineEdit(last.title, placeholderText=ReportOptions.title), QLineEdit(last.author)
        self.short = QRadioButton("Short: each tab's answer, evidence, main or edited figures, and methods")
        self.full = QRadioButton("Full: every figure and table, with checksums and settings")
        self.boxes = {
            name: QCheckBox(analysis.title if name in with_data else f"{analysis.title} (simulated data only)")
            for name, analysis in ANALYSES.items()
        }
        form = QFormLayout()
        form.setVerticalSpacing(10)
        form.addRow("&Title", self.title)
        form.addRow("&Author", self.author)
        form.addRow("Length", column(self.short, self.full, spacing=4))
        form.addRow("Chapters", column(*self.boxes.values(), spacing=4))
        confirm = dialogs.finish_layout(self, form).button(QDialogButtonBox.StandardButton.Ok)
        (self.short if last.short else self.full).setChecked(True)
        for name, box in self.boxes.items():
            box.setChecked(name in ticked)
            box.toggled.connect(lambda: confirm.setEnabled(bool(self.chosen)))
        confirm.setEnabled(bool(self.chosen))

    @property
    def options(self) -> ReportOptions:
        title = self.title.text().strip() or ReportOptions.title
        return ReportOptions(self.short.isChecked(), title, self.author.text().strip())

    @property
    def chosen(self) -> list[str]:
        return [name for name, box in self.boxes.items() if box.isChecked()]
