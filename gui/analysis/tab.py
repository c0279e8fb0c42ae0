"""One analysis: its data and settings on the left, its result on the right."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabBar, QWidget

from lifespanlab.engine.framework.analysis import Analysis
from lifespanlab.engine.framework.editing import PANELS, lenders_of
from lifespanlab.engine.framework.edits import Edits
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.pinning import pinned_table
from lifespanlab.engine.framework.progress import Cancelled
from lifespanlab.engine.framework.results import Part, Result
from lifespanlab.engine.framework.settings import specs
from lifespanlab.gui.analysis.cover import Cover
from lifespanlab.gui.analysis.editors.base import toggled, value_at
from lifespanlab.gui.analysis.section_view import SectionView
from lifespanlab.gui.analysis.sidebar import Sidebar
from lifespanlab.gui.analysis.summary_view import SummaryView
from lifespanlab.gui.drawing.view import ZOOMING
from lifespanlab.gui.shell.document import Document
from lifespanlab.gui.shell.engine_thread import BACKGROUND, VISIBLE, EngineThread, Job
from lifespanlab.gui.shell.guide import guide_for, guide_strip
from lifespanlab.gui.widgets.blocks import Layers, column, having, label, lay_out_now, panel, row
from lifespanlab.gui.widgets.guard import guarded

ALL_NUMBERS = "All numbers"
# A quick update only says so; a slow one also covers the old result.
_COVER_DELAY = 400
# In milliseconds. A section that follows its summary so soon is drawn with it, which is quicker than one by one.
_SUMMARY_WAITS = 30
_CANCELLED = "Cancelled."
# The headline cards must fit side by side.
_LEAST_ROOM = QSize(740, 340)

_WHERE_REAL_DATA_IS = {
    "lifetimes": "These people are simulated; the real ones are in the IDL.",
    "death_counts": "This country is simulated; real ones are in the Human Mortality Database.",
}


class AnalysisTab(QWidget):
    """`result` is None, or belongs to the present data and settings; it may still lack sections."""

    crashed = Signal(object)
    built = Signal(object)
    data_chosen = Signal(str, str, list)
    open_requested = Signal()
    update_requested = Signal()

    def __init__(self, analysis: Analysis, document: Document, engine: EngineThread) -> None:
        super().__init__()
        self.analysis, self._document, self._engine = analysis, document, engine
        self.result: Result | None = None
        self.obstacle = ""
        self._asked: object = None
        self._edits = document.workspace.figure_edits
        self._built = False
        self._section_shown = ""
        self._dragged: dict[str, Any] = {}
        # Sections that are cached arrive in a burst, and are shown once.
        self._arrival = QTimer(self, singleShot=True)
        self._arrival.timeout.connect(self._show_arrival)

    def _build(self) -> None:
        """Put off until the tab is first shown, to start sooner."""
        self.sidebar = Sidebar(self.analysis, self._document)
        self.form = self.sidebar.form
        self.form.edited.connect(self.change)
        self.form.ready = lambda: self.drawn
        layers = Layers()
        layers.setMinimumSize(_LEAST_ROOM)
        self.setLayout(row(self.sidebar, layers, spacing=0))
        for picker in self.sidebar.pickers:
            picker.chosen.connect(self.data_chosen)
        self.summary, self.section = SummaryView(), SectionView()
        self.sections = having(QTabBar(expanding=False), objectName="sections", accessibleName="Sections")
        for title in [*(section.title for section in self.analysis.sections), ALL_NUMBERS]:
            self.sections.addTab(title)
        self.sections.currentChanged.connect(self._section_chosen)
        self._engine.interpreter.give_way_to(self.section.filling)
        self.section.viewport().installEventFilter(self._engine.interpreter)
        self.section.viewport_added.connect(lambda viewport: viewport.installEventFilter(self._engine.interpreter))
        self.section.rule_moved.connect(self._rule_moved)
        self.section.point_clicked.connect(self._point_clicked)
        self.section.edit_made.connect(self._edit_made)
        self.state = label(role="caption", wrap=False)
        self.state.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        # Or its every change would lay the page out again.
        self.state.setFixedSize(72, 20)
        self.summary.update_requested.connect(self.update_requested)
        kinds = self.analysis.slots[0].kinds
        guide, remark = guide_for(kinds), _WHERE_REAL_DATA_IS.get(kinds[0], "")
        self.simulated = guide_strip(guide, remark, self.open_requested.emit) if guide else panel(row())
        self.simulated.hide()
        heading = column(self.simulated, self.summary, row(self.sections, None, self.state), spacing=4)
        heading.setContentsMargins(0, 0, 10, 0)
        content = column(heading, self.section, spacing=6)
        content.setContentsMargins(14, 8, 4, 4)
        content.setStretch(1, 1)
        self.cover = Cover(self.recompute)
        layers.add(panel(content, "page"), self.cover)
        self._cover_timer = QTimer(self, singleShot=True, interval=_COVER_DELAY)
        self._cover_timer.timeout.connect(self._show_cover)
        self.cover.hide()
        self.built.emit(self.section)
        self._built = True

    def turn_section(self, step: int) -> None:
        self.sections.setCurrentIndex((self.sections.currentIndex() + step) % self.sections.count())

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        self._engine.interpreter.give_way()
        if not self._built:
            self._build()
        elif not self._part():
            # Figures that went out of date while out of sight would only flash past, and hold up their successors.
            self.section.show_part(Part())
        self._show_inputs()
        self.show_result()

    @property
    def drawing(self) -> bool:
        return self._arrival.isActive() or (self._built and self.section.filling.running)

    @property
    def drawn(self) -> bool:
        """Whether the section on view shows the present result."""
        return self._built and not (self.state.text() or self.drawing)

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
        return self.sections.tabText(self.sections.currentIndex()) if self._built else self.analysis.sections[0].title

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
        self._follow_drag()

    def _follow_drag(self) -> None:
        if self._dragged and (self._part() or self.obstacle):
            self.change(*self._dragged.popitem())

    def _point_clicked(self, name: str, key: str) -> None:
        self.change(name, toggled(getattr(self._document.workspace.settings(self.analysis.name), name), key))

    def _edit_made(self, figure: str, edits: Edits, action: str) -> None:
        workspace = self._document.workspace.with_edits(self.analysis.name, figure, edits)
        self._document.apply(workspace, f"{action} in {self.analysis.title}", merge=action == ZOOMING)

    def show_panels(self) -> None:
        if self._has_panels:
            self.sections.setCurrentIndex(len(self.analysis.sections))

    @property
    def _has_panels(self) -> bool:
        return any(edits.panels for edits in self._document.workspace.edits(self.analysis.name).values())

    def _list_panels(self) -> None:
        """Their section is there only while the user has a figure of panels."""
        at = len(self.analysis.sections)
        listed = self.sections.tabText(at) == PANELS
        if self._has_panels and not listed:
            self.sections.insertTab(at, PANELS)
        elif listed and not self._has_panels:
            if self._title == PANELS:
                self.sections.setCurrentIndex(0)
            self.sections.removeTab(at)

    def _question(self) -> object:
        workspace, name = self._document.workspace, self.analysis.name
        borrowed = workspace.borrowed(name)
        return borrowed, [(workspace.used(n), workspace.settings(n), workspace.pins.get(n)) for n in (name, *borrowed)]

    def refresh(self) -> None:
        """Compute again if the data or settings are no longer those last asked for. An edit needs no computing."""
        workspace = self._document.workspace
        earlier, self._edits = self._edits, workspace.figure_edits
        self._show_inputs()
        if self._question() != self._asked:
            self.recompute()
        elif self.result and self._edits != earlier:
            self.result = workspace.edited(self.result)
            if self._title == PANELS and not self._part():
                self._submit()
            self.show_result()

    def recompute(self) -> None:
        self._asked = self._question()
        self.result, self.obstacle = None, ""
        self._submit()
        self.show_result()

    def _submit(self) -> None:
        workspace, analysis, first = self._document.workspace, self.analysis, self._title
        work = partial(workspace.stages, analysis.name, first, everything=first in (ALL_NUMBERS, PANELS))
        priority = VISIBLE if self.isVisible() else BACKGROUND
        job = Job(self, work, self._receive, self._fail, priority, awaited=lambda result: bool(result.sections))
        self._engine.submit(job)

    def _joined(self, earlier: Result, later: Result) -> Result:
        """A job started again for another section has not yet caught up with the other sections, or the verdict."""
        known = earlier.sections | later.sections
        sections = {s.title: known[s.title] for s in self.analysis.sections if s.title in known}
        pinned = self._joined(earlier.pinned, later.pinned) if earlier.pinned and later.pinned else later.pinned
        behind = later.summary.pending and not earlier.summary.pending
        return replace(earlier if behind else later, sections=sections, pinned=pinned)

    def _receive(self, result: Result) -> None:
        lenders = lenders_of(result) or (lenders_of(self.result) if self.result else {})
        result = self._joined(self.result, result) if self.result else result
        # The user may have edited a figure since the job began.
        self.result = self._document.workspace.edited(result, lenders)
        if self.isVisible():
            self._arrival.start(0 if self._part() else _SUMMARY_WAITS)

    def _show_arrival(self) -> None:
        self._engine.interpreter.give_way()
        self.show_result()
        self._follow_drag()

    def _fail(self, error: Exception) -> None:
        if isinstance(error, Cancelled):
            if not (self.complete or self.obstacle):
                self.obstacle, self._dragged = _CANCELLED, {}
                self.show_result()
            return
        expected = isinstance(error, InputError)
        self.obstacle = str(error) if expected else "This analysis stopped with an unexpected error."
        self.show_result()
        self._follow_drag()
        if not expected:
            self.crashed.emit(error)

    def _section_chosen(self) -> None:
        if not (self.obstacle or self._part()):
            self._submit()
        self.show_result()

    def _part(self) -> Part | None:
        if self.result is None:
            return None
        if self._title == ALL_NUMBERS:
            table = pinned_table if self.result.pinned else Result.quantity_table
            return Part(tables=[table(self.result)]) if self.complete else None
        return self.result.sections.get(self._title)

    def _show_inputs(self) -> None:
        if self._built and self.isVisible():
            self.sidebar.show_inputs()
            self._list_panels()
            main = self._document.workspace.main_sources(self.analysis.name)
            self.simulated.setVisible(any(source.origin == "simulated" for source in main))

    def show_result(self) -> None:
        if not (self._built and self.isVisible()):
            return
        part, new_section = self._part(), self._title != self._section_shown
        if self.result:
            self.summary.show_result(self.result)
            self.form.offer(self.result.summary.options)
        self.sidebar.show_pin(self.result.pinned_label if self.result else None, can_pin=not self.obstacle)
        lay_out_now()
        if part or new_section:
            self.section.show_part(part or Part(), new_section)
            self._section_shown = self._title
        self.state.setText("" if part else "Out of date" if self.obstacle else "Updating…")
        if part:
            self._cover_timer.stop()
            self.cover.hide()
        elif self.obstacle or not self.summary.has_result:
            self._show_cover()
        elif not self._cover_timer.isActive():
            self._cover_timer.start()

    def _show_cover(self) -> None:
        # With only this section missing, the summary and the other sections stay within reach.
        only = self.section.geometry() if self.result else None
        self.cover.show_notice(self.obstacle or "Computing…", only, self.cancelled)
