"""Saving figures, tables, folders of results and reports."""

from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.printing import printed
from lifespanlab.engine.framework.results import Result, Table
from lifespanlab.engine.workspace.atomic import write_files
from lifespanlab.engine.workspace.latex import table_latex
from lifespanlab.engine.workspace.office import table_workbook
from lifespanlab.engine.workspace.opening import command_line
from lifespanlab.engine.workspace.outputs import result_files, table_bytes
from lifespanlab.engine.workspace.repeating import files_to_repeat, without_paths
from lifespanlab.engine.workspace.workspace import Workspace
from lifespanlab.gui.drawing.export import figure_file_steps
from lifespanlab.gui.exporting.choices import ReportDialog
from lifespanlab.gui.exporting.figures import FigureExporter
from lifespanlab.gui.exporting.report import report_steps
from lifespanlab.gui.exporting.report.blocks import ReportOptions
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.shell.engine_thread import EXPORT, EngineThread
from lifespanlab.gui.shell.errors import report_error
from lifespanlab.gui.shell.lifecycle import Lifecycle, Operation
from lifespanlab.gui.shell.preferences import preferences
from lifespanlab.gui.widgets.turns import Turns

Outcome = TypeVar("Outcome")
_TABLE_FORMATS = {".xlsx": "Excel workbook", ".csv": "CSV, with every digit", ".tex": "LaTeX"}


def _table_file(table: Table, suffix: str) -> bytes:
    if suffix == ".csv":
        return table_bytes(table.frame)
    return table_workbook(printed(table)) if suffix == ".xlsx" else table_latex(printed(table)).encode()


class Exporter(QObject):
    """Fitting, encoding and writing happen on the engine thread; drawing happens here, in short steps."""

    status = Signal(float, str)
    said = Signal(str)

    def __init__(self, window: QWidget, lifecycle: Lifecycle, engine: EngineThread) -> None:
        super().__init__(window)
        self._window, self._lifecycle, self._document, self._engine = window, lifecycle, lifecycle.document, engine
        self._omitted: set[str] = set()
        self._report_options = ReportOptions(short=True, author=str(preferences().value("author", "")))
        self._export = Turns(self)
        self.figures = FigureExporter(window, self._write, self.status.emit, self.said.emit)

    @property
    def busy(self) -> bool:
        return self._export.running or self.figures.busy

    def cancel(self) -> None:
        self._export.stop()
        self.figures.finish()

    def _fail(self, error: Exception) -> None:
        self.cancel()
        self.status.emit(1.0, "")
        report_error(self._window, error)

    def _write(self, contents: Callable[[], dict[Path, bytes]], target: Path, remark: str = "") -> None:
        def written(_: None) -> None:
            self.said.emit(f"Saved {target}.")
            if remark:
                dialogs.tell(self._window, remark)

        self._engine.call(lambda: write_files(contents()), written, self._fail, essential=True)

    def _from_engine(self, task: Callable[[], Outcome]) -> Generator[None, None, Outcome]:
        """The export waits for it."""
        outcomes: list[Outcome] = []

        def arrived(outcome: Outcome) -> None:
            outcomes.append(outcome)
            self._export.resume()

        self._engine.call(task, arrived, self._fail, EXPORT)
        self._export.pause()
        yield
        return outcomes[0]

    def save_table(self, table: Table) -> None:
        if path := dialogs.ask_save_path(self._window, table.name, _TABLE_FORMATS):
            self._write(lambda: {path: _table_file(table, path.suffix.lower())}, path)

    def copy_command(self, analysis: str) -> None:
        self._lifecycle.enqueue(self._copying_command(analysis))

    def _copying_command(self, analysis: str) -> Operation:
        try:
            command = yield self._lifecycle.disk, partial(command_line, self._document.workspace, analysis)
        except InputError as obstacle:
            if not (self._document.file.path and self._lifecycle.is_saved):
                question = f"{obstacle} To give the same results, the command must run the saved project."
                if dialogs.ask(self._window, question, "Save and copy", "Cancel") == "Cancel":
                    return
                yield from self._lifecycle.saving()
            command = command_line(self._document.workspace, analysis, self._document.file.path)
        QApplication.clipboard().setText(command)
        self.said.emit("Copied the command.")

    def _with_results(self, analyses: Sequence[str], draw: Callable[[list[Result], str], Iterator[None]]) -> None:
        """Run the analyses afresh, so that nothing stale is exported. One that fails is named and left out."""
        if self._export.running:
            dialogs.tell(self._window, "An export is still running. Wait for it, or cancel it.")
            return
        workspace = self._document.workspace

        def compute() -> tuple[list[Result], str]:
            results, obstacles = workspace.run_each(analyses)
            failures = [f"{ANALYSES[name].title} was left out. {reason}" for name, reason in obstacles.items()]
            if not results:
                raise InputError("\n\n".join(failures))
            return results, "\n\n".join(failures)

        def steps() -> Iterator[None]:
            try:
                yield from draw(*(yield from self._from_engine(compute)))
            except Exception as error:  # an export that fails must not leave the window waiting for it
                self._fail(error)

        self._export.start(steps())

    def export_all(self, with_project: bool = False) -> None:
        self.export_folder(self._document.workspace.analyses_with_data(), with_project)

    def export_folder(self, analyses: Sequence[str], with_project: bool = False) -> None:
        if folder := dialogs.ask_folder(self._window):
            project = self._document.workspace if with_project else None
            self._with_results(analyses, partial(self._draw_folder, folder, project))

    def _draw_folder(
        self, folder: Path, project: Workspace | None, results: list[Result], remark: str
    ) -> Iterator[None]:
        files: dict[Path, bytes] = {}
        figures = [(result.analysis, figure) for result in results for figure in result.figures.values()]
        for done, (analysis, figure) in enumerate(figures):
            self.status.emit(done / len(figures), "Drawing figures")
            encoded = yield from self._from_engine((yield from figure_file_steps(figure)))
            files |= {folder / analysis / name: content for name, content in encoded.items()}

        def everything() -> dict[Path, bytes]:
            for result in results:
                for name, content in result_files(without_paths(result) if project else result, True).items():
                    files[folder / result.analysis / name] = content
            if project:
                repeating = files_to_repeat(project, [result.analysis for result in results])
                files.update({folder / name: content for name, content in repeating.items()})
            return files

        self._write(everything, folder, remark)

    def export_report(self) -> None:
        available = self._document.workspace.analyses_with_data()
        ticked = [name for name in available if name not in self._omitted]
        dialog = ReportDialog(self._window, available, ticked, self._report_options)
        if not dialogs.run(dialog):
            return
        chapters, self._report_options = dialog.chosen, dialog.options
        preferences().setValue("author", self._report_options.author)
        self._omitted = set(available) - set(chapters)
        if path := dialogs.ask_save_path(self._window, "report", {".pdf": "PDF document", ".html": "Web page"}):
            self._with_results(chapters, partial(self._draw_report, path, self._report_options))

    def _draw_report(self, path: Path, options: ReportOptions, results: list[Result], remark: str) -> Iterator[None]:
        for step in report_steps(results, path.suffix.lower(), options):
            if callable(step):
                finish = step
                break
            self.status.emit(step, "Writing the report")
            yield
        self._write(lambda: {path: finish()}, path, remark)
