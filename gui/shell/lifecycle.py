"""The life of the document: opening, saving, recovering and closing it. Nothing here needs a widget.

An operation is a generator. It yields a worker and a task, and is resumed with the task's outcome. Two rules keep
operations from crossing:

- Saves, and edits that take time, form a queue and run one at a time, in the order in which they were asked for.
- The document is replaced or closed only while that queue is empty, and only if it is then saved, or is exactly what
  the user agreed to discard. So whatever is in the queue belongs to the document on screen.
"""

from collections import deque
from collections.abc import Callable, Generator
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from PySide6.QtCore import QObject, QTimer

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.progress import Cancelled
from lifespanlab.engine.workspace.atomic import remove_drafts
from lifespanlab.engine.workspace.project import ChangedOnDisk, load_project, save_project
from lifespanlab.engine.workspace.sources import file_checksum
from lifespanlab.engine.workspace.workspace import Workspace
from lifespanlab.gui.shell.document import Document, ProjectFile
from lifespanlab.gui.shell.preferences import remember_files
from lifespanlab.gui.shell.recovery import Recovery, origin_of

# Runs a task elsewhere, then hands its outcome to the second argument or its error to the third.
Worker = Callable[[Callable[[], Any], Callable[[Any], object], Callable[[Exception], object]], object]
# Yielding None waits until the queue is empty.
Operation = Generator[tuple[Worker, Callable[[], Any]] | None, Any, Any]
_RECOVERY_DELAY_MS = 3000


class User(Protocol):
    """What the lifecycle needs of the window."""

    @property
    def exporting(self) -> bool: ...
    def finish_typing(self) -> None: ...
    def ask(self, question: str, *answers: str) -> str: ...
    def ask_project_path(self, stem: str) -> Path | None: ...
    def say(self, text: str) -> None: ...
    def report(self, error: BaseException) -> None: ...


def _load(path: Path) -> ProjectFile:
    remove_drafts(path.parent)
    # The checksum is taken first, so that a change during the loading is noticed at the next save.
    return ProjectFile(path, file_checksum(path), load_project(path))


def _same_file(one: Path | None, other: Path | None) -> bool:
    try:
        return bool(one and other and (one == other or one.samefile(other)))
    except OSError:
        return False


class Lifecycle(QObject):
    """`engine` reads and fits. `disk` writes, in order, and so never waits for a fit or an export."""

    def __init__(self, document: Document, user: User, engine: Worker, disk: Worker) -> None:
        super().__init__(document)
        self.document, self.engine, self.disk, self._user = document, engine, disk, user
        self.recovery = Recovery()
        self._queue: deque[Operation] = deque()
        self._leaving: Operation | None = None
        self._waiting: Operation | None = None
        self._recovery_timer = QTimer(self, singleShot=True, interval=_RECOVERY_DELAY_MS)
        self._recovery_timer.timeout.connect(self.update_recovery_copy)
        document.changed.connect(self._schedule_recovery_copy)

    @property
    def busy(self) -> bool:
        return bool(self._queue or self._leaving)

    def start(self, project: Path | None, then: Callable[[], object]) -> None:
        """Offer what a crash left behind, and open the project that the program was started with."""
        self._leave(self._starting(project, then))

    def new(self) -> None:
        self._leave(self._renewing())

    def open(self, project: Path, then: Callable[[], object]) -> None:
        self._leave(self._opening(project, then))

    def close(self, then: Callable[[], object]) -> None:
        self._leave(self._closing(then))

    def save(self, ask_name: bool = False) -> None:
        self._user.finish_typing()
        self.enqueue(self.saving(ask_name))

    def enqueue(self, operation: Operation) -> None:
        self._queue.append(operation)
        if len(self._queue) == 1:
            self._resume(operation)

    def _leave(self, operation: Operation) -> None:
        """Of several wishes to leave the document, the last one holds."""
        self._leaving, self._waiting = operation, None
        self._resume(operation)

    def _resume(self, operation: Operation, outcome: Any = None, error: Exception | None = None) -> None:
        if operation is not self._leaving and operation not in self._queue:
            return
        try:
            step = operation.throw(error) if error else operation.send(outcome)
        except Exception as end:
            if not isinstance(end, StopIteration | Cancelled):
                self._user.report(end)
        else:
            if step:
                worker, task = step
                worker(task, partial(self._resume, operation), partial(self._resume, operation, None))
            else:
                self._waiting = operation
            return
        self._follow(operation)

    def _follow(self, finished: Operation) -> None:
        if finished is self._leaving:
            self._leaving = None
        elif finished in self._queue:
            self._queue.popleft()
            if self._queue:
                self._resume(self._queue[0])
            elif waiting := self._waiting:
                self._waiting = None
                self._resume(waiting)

    @property
    def is_saved(self) -> bool:
        """Whether the document is untouched, or its file holds it at this moment."""
        file = self.document.file
        return not self.document.modified and (file.path is None or file_checksum(file.path) == file.checksum)

    def saving(self, ask_name: bool = False) -> Operation:
        file = self.document.file
        path = file.path
        if ask_name or path is None:
            path = self._user.ask_project_path(path.stem if path else "project")
        if path is None:
            raise Cancelled
        workspace, expected = self.document.workspace, file.checksum if _same_file(path, file.path) else None
        try:
            checksum = yield self.disk, partial(save_project, workspace, path, replacing=expected)
        except ChangedOnDisk as conflict:
            question = f"{conflict} Replacing it would lose those changes."
            answer = self._user.ask(question, "Save under another name", "Replace", "Cancel")
            if answer == "Cancel":
                raise Cancelled from None
            if answer != "Replace":
                return (yield from self.saving(ask_name=True))
            checksum = yield self.disk, partial(save_project, workspace, path)
        self.document.mark_saved(ProjectFile(path, checksum, workspace))
        self.update_recovery_copy()
        remember_files(path)
        self._user.say(f"Saved {path.name}.")

    def _securing(self, discarded: Workspace | None = None) -> Operation:
        """Ends when the document may be left at once, and gives the workspace that the user chose to discard."""
        while True:
            self._user.finish_typing()
            workspace, file = self.document.workspace, self.document.file
            if self._queue:
                yield None
                continue
            if workspace is discarded or self.is_saved:
                return discarded
            question = "Save your data and settings as a project first?"
            if file.path:
                state = "has unsaved changes" if self.document.modified else "has been changed or removed on disk"
                question = f"{file.path.name} {state}. Save what this window holds first?"
            answer = self._user.ask(question, "Save", "Discard", "Cancel")
            if answer == "Discard":
                discarded = workspace
                continue
            if answer == "Save":
                self.save()
            if self._queue:
                yield None
            if self.document.file is file:
                raise Cancelled

    def _replace(self, workspace: Workspace, file: ProjectFile, message: str) -> None:
        self.document.start(workspace, file)
        self.update_recovery_copy()
        self._user.say(message)

    def _renewing(self) -> Operation:
        yield from self._securing()
        workspace = Workspace()
        self._replace(workspace, ProjectFile(workspace=workspace), "Started a new project.")

    def _opening(self, path: Path, then: Callable[[], object]) -> Operation:
        discarded = yield from self._securing()
        while True:
            file = self.document.file
            loaded = yield self.engine, partial(_load, path.absolute())
            discarded = yield from self._securing(discarded)
            # If this very file was saved while it was loading, what was loaded is out of date.
            if self.document.file is file or not _same_file(path, self.document.file.path):
                break
        self._replace(loaded.workspace, loaded, f"Opened {path.name}.")
        remember_files(path)
        sources = loaded.workspace.sources
        if broken := [str(source.reading.error) for source in sources if source.is_read and source.reading.error]:
            self._user.report(InputError("\n\n".join(["These files of the project are not in use:", *broken[:5]])))
        then()

    def _closing(self, then: Callable[[], object]) -> Operation:
        yield from self._securing()
        question = "An export is still running. If you quit now, it will not be written."
        if not (self._user.exporting and self._user.ask(question, "Quit anyway", "Cancel") == "Cancel"):
            self.document.changed.disconnect(self._schedule_recovery_copy)
            self._recovery_timer.stop()
            then()

    def _starting(self, project: Path | None, then: Callable[[], object]) -> Operation:
        for copy in self.recovery.abandoned():
            origin = origin_of(copy)
            work = f"unsaved work on {origin.path.name}" if origin.path else "unsaved work"
            question = f"Lifespan Lab did not close properly, and there is {work} from that run."
            answer = self._user.ask(question, "Restore", "Delete it", "Decide later")
            if answer == "Delete it":
                copy.unlink(missing_ok=True)
            elif answer == "Restore":
                try:
                    workspace = yield self.engine, partial(load_project, copy)
                except InputError as error:
                    self._user.report(error)
                    continue
                yield from self._securing()
                self._replace(workspace, origin, "Restored the unsaved work.")
                self.disk(partial(self.recovery.adopt, copy), lambda _: None, self._recovery_failed)
                break
        if project and not _same_file(project, self.document.file.path):
            yield from self._opening(project, then)
        else:
            then()

    def _schedule_recovery_copy(self) -> None:
        if not self._recovery_timer.isActive():
            self._recovery_timer.start()

    def update_recovery_copy(self) -> None:
        document = self.document
        keep = partial(self.recovery.keep, document.workspace, document.file)
        self.disk(keep if document.modified else self.recovery.remove, lambda _: None, self._recovery_failed)

    def _recovery_failed(self, error: Exception) -> None:
        self._user.say(f"No recovery copy is being kept. {error}")
