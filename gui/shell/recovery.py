"""A copy of unsaved work, kept so that a crash loses at most a few seconds."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from lifespanlab.engine.workspace.project import SUFFIX, save_project
from lifespanlab.engine.workspace.sources import new_key
from lifespanlab.gui.shell.document import Document
from lifespanlab.gui.shell.engine_thread import EngineThread, Job
from lifespanlab.gui.shell.preferences import state_folder

_DELAY = 3000


def _lock_for(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    # Stale only when its process is gone, however old it is.
    lock.setStaleLockTime(0)
    return lock


class Recovery(QObject):
    failed = Signal(object)

    def __init__(self, document: Document, engine: EngineThread, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._engine = document, engine
        self.path = state_folder() / "recovery" / f"{new_key()}{SUFFIX}"
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        self._lock = _lock_for(self.path)
        self._lock.tryLock(0)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY)
        self._timer.timeout.connect(self.snapshot)
        document.changed.connect(self._schedule)

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def snapshot(self) -> None:
        workspace, modified, path = self._document.workspace, self._document.modified, self.path

        def work() -> Iterator[None]:
            if modified:
                save_project(workspace, path, compress=False)  # fits wait while it is written
            else:
                path.unlink(missing_ok=True)
            yield

        self._engine.submit(Job(self, work, fail=self.failed.emit, essential=True))

    def abandoned(self) -> Path | None:
        """The newest copy left by a run that did not close."""
        copies = sorted(self.path.parent.glob(f"*{SUFFIX}"), key=lambda path: -path.stat().st_mtime)
        return next((path for path in copies if path != self.path and _lock_for(path).tryLock(0)), None)

    def adopt(self, path: Path) -> None:
        with suppress(OSError):
            path.replace(self.path)

    def close(self) -> None:
        self._timer.stop()
        with suppress(OSError):
            self.path.unlink(missing_ok=True)
        self._lock.unlock()
