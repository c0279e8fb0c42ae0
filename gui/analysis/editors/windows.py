"""The dialog for editing and loading sampling windows."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from lifespanlab.engine.analyses.common.survival_settings import IDL_V3, format_windows, parse_windows
from lifespanlab.engine.datasets.people import Windows
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.settings import Spec
from lifespanlab.engine.models.lifetimes.windows import Spans
from lifespanlab.engine.workspace.sources import open_file
from lifespanlab.gui.analysis.editors.base import Editor
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.widgets.blocks import having, label, set_text
from lifespanlab.gui.widgets.guard import guarded

_SPARE_ROWS = 5


class WindowsDialog(QDialog):
    """`text` is the setting's new value once the dialog is accepted."""

    def __init__(self, parent: QWidget, spans: Spans) -> None:
        super().__init__(parent)
        having(self, windowTitle="Sampling windows")
        self.text = ""
        self.table, self._error = QTableWidget(0, 5), label(role="error")
        self.table.setHorizontalHeaderLabels(list(Windows("", {}).frame().columns))
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(25)
        about = "The first and last year of death that each country contributed. Others keep their defaults."
        buttons = dialogs.finish_layout(self, label(about), self.table, self._error)
        buttons.addButton("Load…", QDialogButtonBox.ButtonRole.ActionRole).clicked.connect(self._load)
        defaults = buttons.addButton("Use the defaults", QDialogButtonBox.ButtonRole.ResetRole)
        defaults.clicked.connect(lambda: self.done(QDialog.DialogCode.Accepted))
        self._error.hide()
        self.resize(560, 540)
        self._fill(spans)

    def _fill(self, spans: Spans) -> None:
        self.table.clearContents()
        self.table.setRowCount(len(spans) + _SPARE_ROWS)
        for row, (country, (old, young)) in enumerate(spans.items()):
            for at, value in enumerate((country, *(old or ("", "")), *(young or ("", "")))):
                self.table.setItem(row, at, QTableWidgetItem(str(value)))

    def _load(self) -> None:
        for path in dialogs.ask_open_paths(self)[:1]:
            try:
                dataset = open_file(path, {"kind": "windows"}).dataset
            except InputError as error:
                set_text(self._error, str(error))
            else:
                assert isinstance(dataset, Windows)
                self._fill(dataset.spans)

    @guarded
    def accept(self) -> None:
        entries = []
        for row in range(self.table.rowCount()):
            country, *years = (item.text().strip() if (item := self.table.item(row, at)) else "" for at in range(5))
            if country or any(years):
                entries.append(f"{country} {years[0]}-{years[1]} {years[2]}-{years[3]}")
        try:
            self.text = format_windows(parse_windows("; ".join(entries)))
        except InputError as error:
            set_text(self._error, str(error))
        else:
            super().accept()


def edit_windows(parent: QWidget, text: str) -> str | None:
    dialog = WindowsDialog(parent, parse_windows(text) or IDL_V3)
    return dialog.text if dialogs.run(dialog) else None


class SamplingWindows(Editor):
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
