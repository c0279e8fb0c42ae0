"""The editor's window: its pages, its preview and its own history."""

from collections.abc import Mapping
from itertools import count

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QDialog, QPushButton, QTabWidget, QWidget

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.editing import with_edits, with_panels
from lifespanlab.engine.framework.edits import Edits
from lifespanlab.engine.framework.figures import Figure
from lifespanlab.engine.framework.results import Result
from lifespanlab.engine.workspace.workspace import Workspace
from lifespanlab.gui.exporting.editor.fields import AxisEnd
from lifespanlab.gui.exporting.editor.pages import PrintPage, TextPage
from lifespanlab.gui.exporting.editor.panels import PanelsPage
from lifespanlab.gui.exporting.editor.preview import Preview
from lifespanlab.gui.exporting.editor.series import SeriesPage
from lifespanlab.gui.exporting.figures import FigureExporter
from lifespanlab.gui.shell.document import Document, ProjectFile
from lifespanlab.gui.widgets.blocks import column, having, label, link, push_button, row, scrolling
from lifespanlab.gui.widgets.guard import guarded

_FORM_WIDTH = 400


class FigureEditor(QDialog):
    """It edits a draft of the workspace. However it is closed, `workspace` holds the work, so none is lost."""

    analysis: str
    figure: Figure

    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        results: Mapping[str, Result],
        opened: tuple[str, str],
        exporter: FigureExporter,
    ) -> None:
        super().__init__(parent)
        having(self, windowTitle="Edit figure")
        self._results, self._exporter = results, exporter
        # Each figure, after its analysis, that was opened from the one before. The last that still exists is on view.
        self._trail = [opened]
        self._draft = Document(self)
        self._draft.start(workspace, ProjectFile(workspace=workspace))
        self.text, self.series, self.print, self.panels = TextPage(), SeriesPage(), PrintPage(), PanelsPage()
        self._pages = {"Text and axes": self.text, "Series": self.series, "Print": self.print, "Panels": self.panels}
        self.preview, self.tabs = Preview(), having(QTabWidget(), objectName="tabs")
        self.tabs.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.tabs.setFixedWidth(_FORM_WIDTH)
        for title, page in self._pages.items():
            self.tabs.addTab(scrolling(page, "form"), title)
            page.changed.connect(self._change)
            page.refused.connect(self.preview.tell)
        self.panels.combined.connect(self._combine)
        self.panels.chosen.connect(self._open)
        self._lay_out()
        self._draft.changed.connect(self._show)
        self._show()
        self.resize(QSize(1180, 660).boundedTo(self.screen().availableSize() - QSize(20, 60)))

    def _lay_out(self) -> None:
        self.back = link("← Back to the panels", "", self._go_back)
        self.undo = push_button("Undo", "Take back the last change (Ctrl+Z)", self._draft.undo)
        self.redo = push_button("Redo", "Make it again (Ctrl+Shift+Z)", self._draft.redo)
        self.reset = push_button("Reset", "Remove every edit of this figure", self._reset)
        self.copy = push_button("Copy", "Copy as a picture", self._copy)
        self.save = push_button("Save…", "Save at this size, in the format chosen under Print", self._save)
        self.close_button = push_button("Done", "The edits stay with the figure, in the project", self.accept)
        self.said = label(role="caption", wrap=False)
        self.said.setMaximumWidth(520)
        buttons = row(
            self.undo, self.redo, self.reset, self.back, None, self.said, self.copy, self.save, self.close_button
        )
        self.setLayout(column(row(self.tabs, self.preview, spacing=14), buttons, margin=(12, 12), spacing=10))
        QShortcut(QKeySequence.StandardKey.Undo, self, self._draft.undo)
        QShortcut(QKeySequence.StandardKey.Redo, self, self._draft.redo)

    @property
    def workspace(self) -> Workspace:
        return self._draft.workspace

    def _change(self, edits: Edits, what: str) -> None:
        """A run of typing in one field is undone in one step."""
        name = self.figure.name
        if edits != self.figure.edits:
            typing = not isinstance(self.focusWidget(), QAbstractButton)
            self._draft.apply(self.workspace.with_edits(self.analysis, name, edits), f"{name}: {what}", typing)

    def _combine(self, edits: Edits) -> None:
        taken = self.workspace.edits(self.analysis)
        name = next(name for number in count(1) if (name := f"panels_{number}") not in taken)
        self._trail.append((self.analysis, name))
        self._draft.apply(self.workspace.with_edits(self.analysis, name, edits), "combining")

    def _open(self, analysis: str, name: str) -> None:
        self._trail.append((analysis, name))
        self.tabs.setCurrentIndex(0)
        self._show()

    def _go_back(self) -> None:
        self._trail.pop()
        self.tabs.setCurrentIndex(self.tabs.count() - 1)
        self._show()

    def _reset(self) -> None:
        edits = self.figure.edits
        self._change(Edits(panels=edits.panels, size=edits.size) if edits.panels else Edits(), "reset")

    def _show(self) -> None:
        edits = self.workspace.edits
        results = {name: with_edits(result, edits(name)) for name, result in self._results.items()}
        lenders = dict.fromkeys(ANALYSES) | results
        trail = [
            (analysis, figure)
            for analysis, name in self._trail
            if (figure := with_panels(results[analysis], edits(analysis), lenders).figures.get(name))
        ]
        if not trail:
            self.accept()
            return
        self.analysis, self.figure = trail[-1]
        self.panels.analysis, self.panels.results = self.analysis, results
        for page in self._pages.values():
            page.show_figure(self.figure)
        self.tabs.setTabVisible(1, not self.figure.panels)
        self.preview.show_figure(self.figure)
        self.back.setVisible(len(trail) > 1 and bool(trail[-2][1].panels))
        self.undo.setEnabled(bool(self._draft.undo_text))
        self.redo.setEnabled(bool(self._draft.redo_text))
        self.reset.setEnabled(self.figure.edited)
        self.said.clear()
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(False)

    def _finish_typing(self) -> None:
        """On macOS a button does not take the focus from a field."""
        field = self.focusWidget()
        if isinstance(field, QAbstractSpinBox):
            field.interpretText()
        elif isinstance(field, AxisEnd):
            field.enter()

    def _copy(self) -> None:
        self._finish_typing()
        self._exporter.copy_figure(self.figure)

    def _save(self) -> None:
        self._finish_typing()
        self._exporter.save_figure(self.figure, self)

    @guarded
    def done(self, outcome: int) -> None:
        self._finish_typing()
        super().done(outcome)
