"""Opening, correcting, choosing and closing data: everything that changes which data the analyses use."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget

from lifespanlab.engine.framework.errors import AmbiguityError, InputError, listed
from lifespanlab.engine.framework.progress import announce
from lifespanlab.engine.reading.marking.cells import file_cells
from lifespanlab.engine.workspace.project import is_project
from lifespanlab.engine.workspace.sources import Source, new_key, open_file
from lifespanlab.engine.workspace.switching import outdated_settings, settings_in_doubt, switched, switches_in_words
from lifespanlab.engine.workspace.workspace import Workspace
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.shell.lifecycle import Lifecycle, Operation
from lifespanlab.gui.shell.preferences import remember_files


def _read(source: Source) -> Source:
    _ = source.reading, source.sha256
    return source


def _can_be_marked(source: Source) -> bool:
    """Whether a file in which no header was found has rows of numbers all the same."""
    try:
        cells = file_cells(source.name, source.content, source.options).sheet()
        return cells.has_data and cells.width > 1
    except InputError:
        return False


def _read_files(paths: Sequence[Path]) -> list[Source | InputError]:
    batch, found = new_key(), list[Source | InputError]()
    for number, path in enumerate(paths):
        announce(number / len(paths), f"Reading {path.name}")
        try:
            found.append(_read(open_file(path, batch=batch)))
        except InputError as error:
            found.append(error)
    return found


class Files(QObject):
    """`opened` gives the sources just added, readable or not. `changed` says what the last edit did to the tabs."""

    opened = Signal(list)
    changed = Signal(str)

    def __init__(self, window: QWidget, lifecycle: Lifecycle) -> None:
        super().__init__(window)
        self._window, self._lifecycle, self._document = window, lifecycle, lifecycle.document

    def ask_and_open(self) -> None:
        self.open(dialogs.ask_open_paths(self._window))

    def open(self, paths: Sequence[Path], starting: bool = False) -> None:
        """A project among the paths is opened first, and the other files are added to it."""
        project = next((path for path in paths if is_project(path)), None)
        add_others = partial(self.open, [path for path in paths if path != project])
        if starting:
            self._lifecycle.start(project, add_others)
        elif project:
            self._lifecycle.open(project, add_others)
        elif paths:
            self._lifecycle.enqueue(self._adding(partial(_read_files, paths)))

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
        self._lifecycle.enqueue(self._adding(lambda: [_read(source)]))

    def correct(self, key: str, changes: Mapping[str, str | None], action: str, must_read: bool = False) -> None:
        """Read a source again with changed options. With `must_read`, a change that breaks it is refused."""
        self._lifecycle.enqueue(self._correcting(key, changes, action, must_read))

    def choose(self, analysis: str, slot: str, keys: Sequence[str]) -> None:
        self._lifecycle.enqueue(self._switching(lambda old: old.with_choice(analysis, slot, keys), "choice of data"))

    def close(self, key: str) -> None:
        if source := self._document.workspace.source(key):
            done = f"Closed {source.name}."
            self._lifecycle.enqueue(self._switching(lambda old: old.without_source(key), "closing of a dataset", done))

    def _clarifying(self, source: Source) -> Operation:
        """Gives the source as read with the user's answers to any questions that stopped its reading."""
        while isinstance(error := source.reading.error, AmbiguityError):
            if not (answer := dialogs.choose(self._window, error.cause, error.choices)):
                break
            source = yield self._lifecycle.engine, partial(_read, source.with_options({error.option: answer}))
        return source

    def _adding(self, read: Callable[[], list[Source | InputError]]) -> Operation:
        sources, errors = [], []
        for found in (yield self._lifecycle.engine, read):
            if isinstance(found, InputError):
                errors.append(found)
                continue
            source = yield from self._clarifying(found)
            # A file that was at least a table stays in the Data tab, which gives the cause and the means to mark it.
            if source.reading.table or (yield self._lifecycle.engine, partial(_can_be_marked, source)):
                sources.append(source)
            else:
                errors.append(source.reading.error)
        if sources:
            good = [source for source in sources if source.kind]
            done = f"Opened {listed([source.name for source in good])}." if good else ""
            yield from self._switching(lambda old: old.with_sources(sources), "opening of files", done)
            remember_files(*(Path(source.path) for source in good if source.path))
            self.opened.emit(sources)
        if messages := [str(error) for error in errors if error]:
            dialogs.tell(self._window, "\n\n".join([*messages[:5], "The data that was open before is still there."]))

    def _correcting(self, key: str, changes: Mapping[str, str | None], action: str, must_read: bool) -> Operation:
        if not (source := self._document.workspace.source(key)):
            return
        edited = yield self._lifecycle.engine, partial(_read, source.with_options(changes))
        edited = yield from self._clarifying(edited)
        if self._document.workspace.source(key) is not source:  # the user undid an earlier correction meanwhile
            yield from self._correcting(key, changes, action, must_read)
        elif edited.reading.error and (must_read or source.shipped):
            dialogs.tell(self._window, f"{edited.reading.error} Nothing was changed.")
            self._document.changed.emit()
        elif edited is not source:
            yield from self._switching(lambda old: old.with_edited(edited), action)

    def _switching(self, change: Callable[[Workspace], Workspace], action: str, done: str = "") -> Operation:
        """Make a change of data, drop the settings that it outdates, and tell the user of both."""
        before, outdated = self._document.workspace, []
        if settings_in_doubt(before, change(before)):
            outdated = yield self._lifecycle.engine, partial(outdated_settings, before, change(before))
        before = self._document.workspace  # the user may have gone on working
        after = change(before)
        for analysis, key, value, _ in outdated:
            after = after.with_settings(analysis, {key: value})
        self._document.apply(after, action)
        if done or outdated or len(switched(before, after)) > 1:
            sentences = done, switches_in_words(before, after), *(sentence for *_, sentence in outdated)
            self.changed.emit(" ".join(filter(None, sentences)))
