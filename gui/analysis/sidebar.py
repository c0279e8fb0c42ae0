"""The left of an analysis tab: its data, its settings and the pin."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from lifespanlab.engine.framework.analysis import Analysis
from lifespanlab.gui.analysis.settings_form import SettingsForm
from lifespanlab.gui.analysis.source_picker import SourcePicker
from lifespanlab.gui.shell.document import Document
from lifespanlab.gui.widgets.blocks import (
    SIDEBAR_WIDTH,
    column,
    having,
    label,
    panel,
    push_button,
    row,
    scrolling,
    set_text,
    tab_through,
)


class Sidebar(QFrame):
    def __init__(self, analysis: Analysis, document: Document) -> None:
        super().__init__()
        having(self, objectName="sidebar")
        self._name, self._document = analysis.name, document
        self.pickers = [SourcePicker(document, self._name, slot) for slot in analysis.slots]
        self.form = SettingsForm(document.workspace.settings(self._name))
        self.form.reset_requested.connect(lambda: document.apply(document.workspace.with_defaults(self._name), "reset"))
        controls = column(label("DATA", "group"), *self.pickers, self.form, None, margin=(12, 6), spacing=5)
        self.pin = push_button(
            "", "Keep this result faintly behind the live one, to see what a change does (Ctrl+P)", self.toggle_pin
        )
        self.pin_note = label(role="caption")
        self.pin_note.setAlignment(Qt.AlignmentFlag.AlignLeft)
        footer = column(self.pin_note, row(self.pin), margin=(12, 10), spacing=5)
        layout = column(scrolling(panel(controls, "form"), "form"), footer, spacing=0)
        layout.setContentsMargins(0, 0, 1, 0)
        self.setLayout(layout)
        self.setFixedWidth(SIDEBAR_WIDTH)
        tab_through([*(picker.button for picker in self.pickers), *self.form.main_stops, self.pin])

    @property
    def _pinned(self) -> bool:
        return self._name in self._document.workspace.pins

    def toggle_pin(self) -> None:
        workspace = self._document.workspace
        if self._pinned:
            self._document.apply(workspace.without_pin(self._name), "unpinning")
        elif self.pin.isEnabled():
            self._document.apply(workspace.with_pin(self._name), "pinning")

    def show_inputs(self) -> None:
        self.form.show_settings(self._document.workspace.settings(self._name))
        for picker in self.pickers:
            picker.refresh()

    def show_pin(self, description: str | None, can_pin: bool) -> None:
        """Without a `description`, which comes with the result, the last one stays."""
        self.pin.setText("Unpin" if self._pinned else "Pin this result")
        self.pin.setEnabled(self._pinned or can_pin)
        if description is not None or not self._pinned:
            set_text(self.pin_note, description or "")
