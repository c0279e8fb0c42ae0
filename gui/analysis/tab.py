"""One analysis: its data and settings on the left, its result on the right."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton, QStackedLayout, QTabBar, QWidget

from lifespanlab.engine.framework.analysis import Analysis
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.results import Part, Result
from lifespanlab.engine.framework.settings import specs
from lifespanlab.gui.analysis.editors import YearSlider, toggled, value_at
from lifespanlab.gui.analysis.section_view import SectionView
from lifespanlab.gui.analysis.settings_form import SettingsForm
from lifespanlab.gui.analysis.source_picker import SourcePicker
from lifespanlab.gui.analysis.summary_view import SummaryView
from lifespanlab.gui.shell.document import Document
from lifespanlab.gui.shell.engine_thread import BACKGROUND, VISIBLE, EngineThread, Job
from lifespanlab.gui.widgets.blocks import SIDEBAR_WIDTH, column, having, label, link, panel, row, scrolling
from lifespanlab.gui.widgets.guard import guarded
from lifespanlab.gui.widgets.theme import Theme

ALL_NUMBERS = "All numbers"
# A quick update only says so; a slow one also veils the old result.
_VEIL_DELAY = 200
_CANCELLED = "Cancelled."


class AnalysisTab(QWidget):
    """`result` is None, or belongs to the present data and settings; it may still lack sections."""

    crashed = Signal(object)
    built = Signal(object)

    def __init__(self, analysis: Analysis, document: Document, engine: EngineThread, theme: Theme) -> None:
        super().__init__()
        self.analysis, self._document, self._engine, self._theme = analysis, document, engine, theme
        self.result: Result | None = None
        self.obstacle = ""
        self._asked: object = None
        self._built = False
        self._section_shown = ""
        self._dragged: dict[str, Any] = {}

    def _build(self) -> None:
        """Put off until the tab is first shown, to start sooner."""
        name = self.analysis.name
        self.pickers = [SourcePicker(self._document, name, slot) for slot in self.analysis.slots]
        self.form = SettingsForm(self._document.workspace.settings(name))
        self.form.edited.connect(self.change)
        for editor in self.form.editors.values():
            if isinstance(editor, YearSlider):
                editor.ready = lambda: self.result is not None and not self.section.drawing
        reset = having(QPushButton("Reset settings"), toolTip="Put this tab's settings back to their defaults")
        reset.clicked.connect(lambda: self._document.apply(self._document.workspace.with_defaults(name), "reset"))
        controls = column(
            label("DATA", "group"), *self.pickers, self.form, label(), reset, None, margin=(12, 6), spacing=5
        )
        sidebar = scrolling(panel(controls, "form"), "sidebar")
        sidebar.setFixedWidth(SIDEBAR_WIDTH)
        self.summary, self.section = SummaryView(), SectionView()
        self.sections = having(QTabBar(expanding=False), objectName="sections", accessibleName="Sections")
        for title in [*(section.title for section in self.analysis.sections), ALL_NUMBERS]:
            self.sections.addTab(title)
        self.sections.currentChanged.connect(self._section_chosen)
        self.section.drawing_changed.connect(self._engine.interpreter.note_drawing)
        self.section.rule_moved.connect(self._rule_moved)
        self.section.point_clicked.connect(self._point_clicked)
        self.state = label(role="caption", wrap=False)
        heading = column(self.summary, row(self.sections, None, self.state))
        heading.setContentsMargins(0, 0, 10, 0)
        content = column(heading, self.section)
        content.setContentsMargins(14, 10, 4, 4)
        content.setStretch(1, 1)
        self.notice, self.retry = label(role="finding"), link("Compute again", "F5", self.recompute)
        self.notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.veil = panel(column(None, self.notice, row(None, self.retry, None), None, margin=(90, 20)), "veil")
        self._content = panel(content, "page")
        layers = QStackedLayout()
        # Older PySide ignores this as an argument of the constructor.
        layers.setStackingMode(QStackedLayout.StackingMode.StackAll)
        layers.addWidget(self.veil)
        layers.addWidget(self._content)
        self.setLayout(row(sidebar, panel(layers), spacing=0))
        self._veil_timer = QTimer(self, singleShot=True, interval=_VEIL_DELAY)
        self._veil_timer.timeout.connect(self._cover)
        self.veil.hide()
        self._built = True
        self.built.emit(self.section)

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        self._engine.interpreter.give_way()
        if not self._built:
            self._build()
            # The new controls are painted first and the result a turn later, which halves the stall.
            QTimer.singleShot(10, self, self._show_result)
        else:
            self._show_result()
        self._show_inputs()

    @property
    def complete(self) -> bool:
        """Whether all is there that the section on view asks for."""
        wanted = {s.title for s in self.analysis.sections if not s.on_demand or self._title in (s.title, ALL_NUMBERS)}
        return self.result is not None and not self.result.summary.pending and wanted <= self.result.sections.keys()

    @property
    def cancelled(self) -> bool:
        return self.obstacle == _CANCELLED

    @property
    def _title(self) -> str:
        return self.sections.tabText(self.sections.currentIndex()) if self._built else ""

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._show_result()

    def change(self, name: str, value: Any) -> None:
        workspace = self._document.workspace
        settings = workspace.settings(self.analysis.name)
        if value != getattr(settings, name):
            spec = specs(settings)[name]
            changed = workspace.with_settings(self.analysis.name, {name: value})
            self._document.apply(
                changed, f"{spec.label} in {self.analysis.title}", merge=spec.kind in ("int", "float", "date")
            )

    def _rule_moved(self, name: str, position: float) -> None:
        """While the last position is still being fitted, only the newest one waits, so a drag never starves."""
        self._dragged = {name: value_at(specs(self.analysis.settings)[name], position)}
        if self.result or self.obstacle:
            self._follow_drag()

    def _follow_drag(self) -> None:
        if self._dragged:
            self.change(*self._dragged.popitem())

    def _point_clicked(self, name: str, key: str) -> None:
        self.change(name, toggled(getattr(self._document.workspace.settings(self.analysis.name), name), key))

    def refresh(self) -> None:
        """Compute again if the data or settings are no longer those last asked for."""
        workspace, name = self._document.workspace, self.analysis.name
        self._show_inputs()
        if (workspace.used(name), workspace.settings(name)) != self._asked:
            self.recompute()

    def recompute(self) -> None:
        workspace, analysis = self._document.workspace, self.analysis
        self._asked = workspace.used(analysis.name), workspace.settings(analysis.name)
        self.result, self.obstacle = None, ""
        self._submit()
        self._show_result()

    def _submit(self) -> None:
        workspace, analysis, first = self._document.workspace, self.analysis, self._title

        def work() -> Iterator[Result]:
            inputs, settings = workspace.inputs(analysis.name), workspace.settings(analysis.name)
            return analysis.stages(inputs, settings, first, everything=first == ALL_NUMBERS)

        self._engine.submit(Job(self, work, self._receive, self._fail, VISIBLE if self.isVisible() else BACKGROUND))

    def note_cancelled(self) -> None:
        if not (self.complete or self.obstacle):
            self.obstacle = _CANCELLED
            self._dragged = {}
            self._show_result()

    def _receive(self, result: Result) -> None:
        if self.result:
            known = self.result.sections | result.sections
            sections = {s.title: known[s.title] for s in self.analysis.sections if s.title in known}
            summary = self.result.summary if result.summary.pending else result.summary
            result = replace(result, summary=summary, sections=sections)
        self.result = result
        self._show_result()
        self._follow_drag()

    def _fail(self, error: Exception) -> None:
        expected = isinstance(error, InputError)
        self.obstacle = str(error) if expected else "This analysis stopped with an unexpected error."
        self._show_result()
        self._follow_drag()
        if not expected:
            self.crashed.emit(error)

    def _section_chosen(self) -> None:
        if not (self.obstacle or self._part()):
            self._submit()
        self._show_result()

    def _part(self) -> Part | None:
        if self.result is None:
            return None
        if self._title == ALL_NUMBERS:
            return Part(tables=[self.result.quantity_table()]) if self.complete else None
        return self.result.sections.get(self._title)

    def _show_inputs(self) -> None:
        if self._built and self.isVisible():
            self.form.show_settings(self._document.workspace.settings(self.analysis.name))
            for picker in self.pickers:
                picker.refresh()

    def _show_result(self) -> None:
        if not (self._built and self.isVisible()):
            return
        part, new_section = self._part(), self._title != self._section_shown
        if self.result:
            self.summary.show_part(self.result.summary, self.result.settings.level)
            self.form.offer(self.result.summary.options)
        if part or new_section:
            self.section.show_part(part or Part(), self._theme, new_section)
            self._section_shown = self._title
        self.state.setText("" if part else "Out of date" if self.obstacle else "Updating…")
        if part:
            self._veil_timer.stop()
            self.veil.hide()
        elif self.obstacle or not self.summary.finding.text():
            self._cover()
        elif not self._veil_timer.isActive():
            self._veil_timer.start()

    def _cover(self) -> None:
        self.notice.setText(self.obstacle or "Computing…")
        self.retry.setVisible(self.cancelled)
        # With only this section missing, the summary and the other sections stay within reach.
        if self.result:
            self.veil.setMask(self.section.geometry())
        else:
            self.veil.clearMask()
        self.veil.show()
        self.veil.raise_()
