"""A copy of unsaved work, kept so that a crash loses at most a few seconds."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from lifespanlab.engine.workspace.project import SUFFIX, save_project
from lifespanlab.engine.workspace.sources import new_key
from lifespanlab.engine.workspace.workspace import Workspace
from lifespanlab.gui.shell.document import Document
from lifespanlab.gui.shell.preferences import state_folder

_DELAY = 3000


def _lock_for(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    # Stale only when its process is gone, however old it is.
    lock.setStaleLockTime(0)
    return lock


class Recovery(QObject):
    failed = Signal(object)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        # On the engine's thread, a copy would interrupt a fit, and would itself wait for a long export.
        self._writer = ThreadPoolExecutor(1, "recovery")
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
        self._writer.submit(self._write, self._document.workspace if self._document.modified else None)

    def _write(self, unsaved: Workspace | None) -> None:
        try:
            if unsaved:
                save_project(unsaved, self.path, compress=False)  # compressing would take a core from the fits
            else:
                self.path.unlink(missing_ok=True)
        except Exception as error:  # the executor would keep it to itself
            self.failed.emit(error)

    def abandoned(self) -> Path | None:
        """The newest copy left by a run that did not close."""
        copies = sorted(self.path.parent.glob(f"*{SUFFIX}"), key=lambda path: -path.stat().st_mtime)
        return next((path for path in copies if path != self.path and _lock_for(path).tryLock(0)), None)

    def adopt(self, path: Path) -> None:
        with suppress(OSError):
            self._writer.submit(path.replace, self.path).result()  # after any copy that is being written

    def close(self) -> None:
        self._timer.blockSignals(True)  # a later change would start it again
        self._writer.shutdown(cancel_futures=True)
        with suppress(OSError):
            self.path.unlink(missing_ok=True)
        self._lock.unlock()
