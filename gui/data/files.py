"""Opening, correcting and saving: everything that changes which data the document holds."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget

from lifespanlab.engine.framework.errors import AmbiguityError, InputError, listed
from lifespanlab.engine.framework.progress import announce
from lifespanlab.engine.workspace.project import SUFFIX, is_project, load_project, save_project
from lifespanlab.engine.workspace.sources import Source, new_key, open_file
from lifespanlab.engine.workspace.workspace import Workspace
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.shell.document import Document
from lifespanlab.gui.shell.engine_thread import EngineThread
from lifespanlab.gui.shell.mishaps import report_error
from lifespanlab.gui.shell.preferences import remember_files
from lifespanlab.gui.shell.recovery import Recovery
from lifespanlab.gui.widgets.turns import Turns


def _read(source: Source) -> Source:
    _ = source.reading, source.sha256
    return source


class Files(QObject):
    """`opened` gives the sources just added, readable or not."""

    opened = Signal(list)
    said = Signal(str)

    def __init__(self, window: QWidget, document: Document, engine: EngineThread) -> None:
        super().__init__(window)
        self._window, self._document, self._engine = window, document, engine
        self.adding = Turns(self)
        engine.interpreter.give_way_to(self.adding)
        self.recovery = Recovery(document, self)
        self.recovery.failed.connect(lambda error: self.said.emit(f"No recovery copy is being kept. {error}"))

    def _in_background(self, task: Callable[[], Any], then: Callable[[Any], object], essential: bool = False) -> None:
        self._engine.call(task, then, partial(report_error, self._window), essential)

    def ask_and_open(self) -> None:
        self.open(dialogs.ask_open_paths(self._window))

    def open(self, paths: Sequence[Path]) -> None:
        """A project among the paths is opened first, and the other files are added to it."""
        project = next((path for path in paths if is_project(path)), None)
        if project:
            others = [path for path in paths if path != project]
            self.after_unsaved_work(lambda: self._open_project(project, others))
        elif paths:
            self._in_background(partial(self._read_files, paths), self._add)

    @staticmethod
    def _read_files(paths: Sequence[Path]) -> list[Source | InputError]:
        batch, found = new_key(), list[Source | InputError]()
        for number, path in enumerate(paths):
            announce(number / len(paths), f"Reading {path.name}")
            try:
                found.append(_read(open_file(path, batch=batch)))
            except InputError as error:
                found.append(error)
        return found

    def paste(self) -> None:
        """Spreadsheets offer tab-separated text, and browsers a table in HTML."""
        offered = QApplication.clipboard().mimeData()
        if offered and offered.hasUrls() and offered.urls()[0].isLocalFile():
            self.open([Path(url.toLocalFile()) for url in offered.urls()])
            return
        text, markup = (offered.text(), offered.html()) if offered else ("", "")
        content = f"<html>{markup}" if "</table" in markup.lower() and "\t" not in text else text + "\n"
        number = sum(source.origin == "pasted" for source in self._document.workspace.sources) + 1
        source = Source(f"Pasted table {number}", content.encode("utf-8", "replace"), origin="pasted", batch=new_key())
        self._in_background(lambda: [_read(source)], self._add)

    def _answered(self, source: Source) -> Source | None:
        """If reading stopped at a question, the source with the user's answer."""
        error = source.reading.error
        if isinstance(error, AmbiguityError) and (answer := dialogs.choose(self._window, error.cause, error.choices)):
            return source.with_options({error.option: answer})
        return None

    def _add(self, found: list[Source | InputError]) -> None:
        for index, each in enumerate(found):
            if isinstance(each, Source) and (answered := self._answered(each)):
                self._in_background(partial(_with_reread, found, index, answered), self._add)
                return
        self.adding.finish()
        self.adding.start(self._adding(found))

    def _adding(self, found: list[Source | InputError]) -> Iterator[None]:
        """In steps, since each has the window painted again."""
        errors = [each if isinstance(each, InputError) else each.reading.error for each in found]
        # A file that was at least a table stays in the Data tab, where it can be put right.
        sources = [each for each in found if isinstance(each, Source) and each.reading.table]
        if sources:
            self._document.apply(self._document.workspace.with_sources(sources), "opening of files")
            yield
            self.opened.emit(sources)
            yield
        if good := [source for source in sources if source.kind]:
            self.said.emit(f"Opened {listed([source.name for source in good])}.")
            remember_files(*(Path(source.path) for source in good if source.path))
        if messages := [str(error) for error in errors if error]:
            dialogs.tell(self._window, "\n\n".join([*messages[:5], "The data that was open before is still there."]))

    def correct(self, key: str, changes: Mapping[str, str | None], action: str, must_read: bool = False) -> None:
        """Read a source again with changed options. With `must_read`, a change that breaks it is refused."""
        if not (source := self._document.workspace.source(key)):
            return

        def adopt(edited: Source) -> None:
            current = self._document.workspace.source(key)
            if current is not source:  # another correction landed first, so make this one on top of it
                self.correct(key, changes, action, must_read)
            elif answered := self._answered(edited):
                self._in_background(partial(_read, answered), adopt)
            elif edited.reading.error and (must_read or source.shipped):
                dialogs.tell(self._window, f"{edited.reading.error} Nothing was changed.")
                self._document.changed.emit()
            elif edited is not source:
                self._document.apply(self._document.workspace.with_edited(edited), action)

        self._in_background(partial(_read, source.with_options(changes)), adopt)

    def _open_project(self, path: Path, others: Sequence[Path]) -> None:
        def adopt(workspace: Workspace) -> None:
            self._document.start(workspace, path)
            remember_files(path)
            self.said.emit(f"Opened {path.name}.")
            if broken := [str(s.reading.error) for s in workspace.sources if s.is_read and s.reading.error]:
                dialogs.tell(self._window, "\n\n".join(["These files of the project are not in use:", *broken[:5]]))
            self.open(others)

        self._in_background(partial(load_project, path), adopt)

    def new_project(self) -> None:
        self.after_unsaved_work(lambda: self._document.start(Workspace(), None))

    def save(self, ask_name: bool = False, then: Callable[[], object] = lambda: None) -> None:
        path, workspace = self._document.path, self._document.workspace
        if ask_name or path is None:
            path = dialogs.ask_save_path(
                self._window, path.stem if path else "project", {SUFFIX: "Lifespan Lab project"}
            )
        if not (target := path):
            return

        def saved(_: None) -> None:
            self._document.mark_saved(workspace, target)
            remember_files(target)
            self.said.emit(f"Saved {target.name}.")
            then()

        self._in_background(partial(save_project, workspace, target), saved, essential=True)

    def after_unsaved_work(self, then: Callable[[], object]) -> None:
        """Go on once the user has saved or given up what is unsaved."""
        question = "Save your data and settings as a project first?"
        answer = (
            dialogs.ask(self._window, question, "Save", "Discard", "Cancel") if self._document.modified else "Discard"
        )
        if answer == "Save":
            self.save(then=then)
        elif answer == "Discard":
            then()

    def offer_recovery(self) -> None:
        if not (path := self.recovery.abandoned()):
            return
        question = "Lifespan Lab did not close properly, and there is unsaved work from that run."
        answer = dialogs.ask(self._window, question, "Restore", "Delete it", "Decide later")
        if answer == "Delete it":
            path.unlink(missing_ok=True)
        elif answer == "Restore":

            def restore(workspace: Workspace) -> None:
                self._document.start(workspace, None, saved=False)
                self.recovery.adopt(path)

            self._in_background(partial(load_project, path), restore)


def _with_reread(found: list[Source | InputError], index: int, source: Source) -> list[Source | InputError]:
    return [*found[:index], _read(source), *found[index + 1 :]]
