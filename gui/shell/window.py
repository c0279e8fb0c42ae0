"""The main window: tabs, status bar, and the wiring between them."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit, QMainWindow, QTabWidget

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.editing import lenders_of
from lifespanlab.engine.framework.figures import Figure
from lifespanlab.engine.workspace.project import SUFFIX
from lifespanlab.engine.workspace.sources import Source
from lifespanlab.engine.workspace.switching import analyses_for
from lifespanlab.gui.analysis.section_view import SectionView
from lifespanlab.gui.analysis.tab import AnalysisTab
from lifespanlab.gui.data.files import Files
from lifespanlab.gui.data.holder_updates import HolderUpdates
from lifespanlab.gui.data.tab import DataTab
from lifespanlab.gui.exporting.editor.dialog import FigureEditor
from lifespanlab.gui.exporting.exporter import Exporter
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.shell.document import Document
from lifespanlab.gui.shell.engine_thread import BACKGROUND, VISIBLE, DiskThread, EngineThread, Job
from lifespanlab.gui.shell.errors import report_error
from lifespanlab.gui.shell.lifecycle import Lifecycle
from lifespanlab.gui.shell.menus import Menus
from lifespanlab.gui.shell.preferences import preferences
from lifespanlab.gui.shell.status import Notice, StatusBar
from lifespanlab.gui.widgets.blocks import column, having, panel
from lifespanlab.gui.widgets.guard import guarded
from lifespanlab.gui.widgets.theme import apply_theme, chosen_theme, qt_application

_EDITS_KEPT_EVERY_MS = 2000


class _Tabs(QTabWidget):
    def event(self, event: QEvent) -> bool:
        # Qt would repaint the whole window whenever any text on a page changed, though the pages never move.
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
            return True
        return super().event(event)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        qt_application()
        super().__init__()
        self.setAcceptDrops(True)
        self.theme_choice = str(preferences().value("theme", "system"))
        apply_theme(chosen_theme(self.theme_choice), self)
        self.document, self.engine, self.disk = Document(self), EngineThread(self), DiskThread(self)
        self.lifecycle = Lifecycle(self.document, self, self.engine.call, self.disk.call)
        self.files = Files(self, self.lifecycle)
        self.exporter = Exporter(self, self.lifecycle, self.engine)
        self.data_tab = DataTab(self.document, self.engine, self.files)
        self.analysis_tabs = {name: AnalysisTab(each, self.document, self.engine) for name, each in ANALYSES.items()}
        self.tabs: QTabWidget = having(_Tabs(), objectName="tabs")
        self.tabs.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.tabs.addTab(self.data_tab, "Data")
        for tab in self.analysis_tabs.values():
            self.tabs.addTab(tab, tab.analysis.title)
            tab.built.connect(self._connect_exports)
            tab.open_requested.connect(self.files.ask_and_open)
            tab.data_chosen.connect(self.files.choose)
            tab.update_requested.connect(self._show_titleholders)
            tab.crashed.connect(self.report)
        self.notice = Notice()
        self._holder_updates = HolderUpdates(self.document, self.files, self.notice)
        self.setCentralWidget(panel(column(self.tabs, self.notice, spacing=0)))
        self.status = StatusBar(self.cancel)
        self.setStatusBar(self.status)
        for source in (self.engine, self.exporter):
            source.status.connect(self._show_status)
        self.exporter.said.connect(self.say)
        self.files.changed.connect(lambda text: self.notice.tell(text, "Undo", self.document.undo))
        self.files.changed.connect(lambda: self.say(""))
        self.menus = Menus(self.menuBar(), self)
        self._may_close = False
        self._restore_state()
        self.tabs.currentChanged.connect(self._put_visible_tab_first)
        self.document.changed.connect(self._document_changed)
        self.files.opened.connect(self._show_opened)
        QApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)
        self._document_changed()
        self._put_visible_tab_first()

    def _restore_state(self) -> None:
        saved = preferences()
        geometry = saved.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            # Room is left for the frame, whose size is not known until the window is shown.
            self.resize((self.screen().availableSize() - QSize(8, 40)).boundedTo(QSize(1440, 900)))
        self.tabs.setCurrentWidget(self.analysis_tabs.get(str(saved.value("tab")), self.analysis_tabs["record"]))

    def _connect_exports(self, section: SectionView) -> None:
        section.edit_figure.connect(self._edit_figure)
        section.save_figure.connect(self.exporter.figures.save_figure)
        section.copy_figure.connect(self.exporter.figures.copy_figure)
        section.save_table.connect(self.exporter.save_table)

    def _edit_figure(self, figure: Figure) -> None:
        tab = self.analysis_tabs[self.current_analysis]
        if not (tab.result and figure.name in tab.result.figures):
            self.say("The figure can be edited once it is up to date.")
            return
        results = {name: each.result for name, each in self.analysis_tabs.items() if each.result}
        results |= {name: each for name, each in lenders_of(tab.result).items() if each and name not in results}
        editor = FigureEditor(
            self, self.document.workspace, results, (tab.analysis.name, figure.name), self.exporter.figures
        )
        self.exporter.said.connect(editor.said.setText)
        before = self.document.workspace

        def keep_edits() -> None:
            workspace, edits = self.document.workspace, editor.workspace.figure_edits
            if edits != workspace.figure_edits:
                # All that is done in the editor is undone in one step.
                self.document.apply(replace(workspace, figure_edits=edits), "editing a figure", workspace is not before)

        # The recovery copy follows the document, so the edits must not wait for the editor to close.
        keeping = QTimer(editor, interval=_EDITS_KEPT_EVERY_MS)
        keeping.timeout.connect(keep_edits)
        keeping.start()
        dialogs.run(editor)
        keeping.stop()
        keep_edits()
        if self.document.workspace is not before and editor.figure.panels:
            self.tabs.setCurrentWidget(self.analysis_tabs[editor.analysis])
            self.analysis_tabs[editor.analysis].show_panels()

    @property
    def current_analysis(self) -> str:
        """Blank on the Data tab."""
        tab = self.tabs.currentWidget()
        return tab.analysis.name if isinstance(tab, AnalysisTab) else ""

    @property
    def busy(self) -> bool:
        """Whether anything is still to be computed, written or drawn."""
        tab = self.tabs.currentWidget()
        drawing = isinstance(tab, AnalysisTab) and tab.drawing
        return drawing or self.engine.busy or self.exporter.busy or self.lifecycle.busy

    @property
    def exporting(self) -> bool:
        return self.exporter.busy

    def finish_typing(self) -> None:
        """Take what has been typed in a field as entered, although Enter has not been pressed."""
        field = self.focusWidget()
        if isinstance(field, QAbstractSpinBox):
            field.interpretText()
        elif isinstance(field, QLineEdit) and field.isModified():
            field.setModified(False)
            field.editingFinished.emit()

    def ask(self, question: str, *answers: str) -> str:
        return dialogs.ask(self, question, *answers)

    def ask_project_path(self, stem: str) -> Path | None:
        return dialogs.ask_save_path(self, stem, {SUFFIX: "Lifespan Lab project"})

    def say(self, text: str) -> None:
        self.status.message.setText(text)

    def report(self, error: BaseException) -> None:
        report_error(self, error)

    def choose_theme(self, choice: str) -> None:
        self.theme_choice = choice
        preferences().setValue("theme", choice)
        self._apply_theme()

    def _apply_theme(self) -> None:
        apply_theme(chosen_theme(self.theme_choice), self)
        for tab in self.analysis_tabs.values():
            tab.show_result()

    def cancel(self) -> None:
        if self.engine.busy or self.exporter.busy:
            self.exporter.cancel()
            self.engine.cancel_all()
            self.say("Cancelled.")

    def recompute(self) -> None:
        if self.current_analysis:
            self.analysis_tabs[self.current_analysis].recompute()

    def toggle_pin(self) -> None:
        self.analysis_tabs[self.current_analysis].sidebar.toggle_pin()

    def _show_titleholders(self) -> None:
        used = self.document.workspace.used(self.current_analysis)
        self.data_tab.select(next((source.key for source in used if source.kind == "titleholders"), ""))
        self.tabs.setCurrentWidget(self.data_tab)

    def turn_section(self, step: int) -> None:
        self.analysis_tabs[self.current_analysis].turn_section(step)

    def _show_status(self, fraction: float, text: str) -> None:
        if text or self.sender() is self.exporter or not self.exporter.busy:
            self.status.report(fraction, text)

    def _document_changed(self) -> None:
        path = self.document.file.path
        self.notice.hide()
        self._holder_updates.follow_document()
        self.setWindowTitle(f"{path.stem if path else 'Untitled'}[*] – Lifespan Lab")
        self.setWindowModified(self.document.modified)
        for tab in self.analysis_tabs.values():
            tab.refresh()

    def _put_visible_tab_first(self) -> None:
        current = self.tabs.currentWidget()

        def priority(job: Job) -> int:
            return (
                job.priority if not isinstance(job.key, AnalysisTab) else VISIBLE if job.key is current else BACKGROUND
            )

        self.engine.reprioritise(priority)
        if isinstance(current, AnalysisTab) and current.cancelled:
            current.recompute()

    def _show_opened(self, sources: list[Source]) -> None:
        """Go to a tab that uses the new data, or to the Data tab if it needs attention."""
        broken = [source for source in sources if not source.kind]
        self.data_tab.select((broken or sources)[0].key)
        users = analyses_for(self.document.workspace, sources)
        if broken:
            self.tabs.setCurrentWidget(self.data_tab)
        elif users and self.current_analysis and self.current_analysis not in users:
            self.tabs.setCurrentWidget(self.analysis_tabs[users[0]])

    @guarded
    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    @guarded
    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.files.open([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def _close_now(self) -> None:
        self._may_close = True
        QTimer.singleShot(0, self, self.close)

    @guarded
    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_close:
            self.lifecycle.close(self._close_now)
        if not self._may_close:
            event.ignore()
            return
        saved = preferences()
        saved.setValue("geometry", self.saveGeometry())
        saved.setValue("tab", self.current_analysis)
        self.exporter.cancel()
        self.engine.stop()
        self.disk.stop()
        self.lifecycle.recovery.close()
        event.accept()
