"""A copy of unsaved work, kept so that a crash loses at most a few seconds."""

import json
import zipfile
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile

from lifespanlab.engine.workspace.atomic import remove_drafts
from lifespanlab.engine.workspace.project import SUFFIX, save_project
from lifespanlab.engine.workspace.sources import new_key
from lifespanlab.engine.workspace.workspace import Workspace
from lifespanlab.gui.shell.document import ProjectFile
from lifespanlab.gui.shell.preferences import state_folder


def _lock_for(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    # Stale only when its process is gone, however old it is.
    lock.setStaleLockTime(0)
    return lock


def origin_of(copy: Path) -> ProjectFile:
    """The file that a copy's work belongs in, if it has one."""
    with suppress(OSError, ValueError, TypeError, zipfile.BadZipFile), zipfile.ZipFile(copy) as archive:
        path, checksum = json.loads(archive.comment)
        return ProjectFile(Path(path), checksum)
    return ProjectFile()


class Recovery:
    """This window's copy. Its lock tells other windows that it is not abandoned."""

    def __init__(self) -> None:
        self.path = state_folder() / "recovery" / f"{new_key()}{SUFFIX}"
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        remove_drafts(self.path.parent)
        self.lock = _lock_for(self.path)
        self.lock.tryLock(0)

    def keep(self, workspace: Workspace, origin: ProjectFile) -> None:
        comment = json.dumps([str(origin.path), origin.checksum]) if origin.path else ""
        # Compressing would take a core from the fits.
        save_project(workspace, self.path, compress=False, comment=comment)

    def remove(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def abandoned(self) -> list[Path]:
        """The copies left by runs that did not close, newest first."""
        written = {}
        for path in self.path.parent.glob(f"*{SUFFIX}"):
            with suppress(OSError):  # another window may remove its copy meanwhile
                if path != self.path and _lock_for(path).tryLock(0):
                    written[path] = path.stat().st_mtime
        return sorted(written, key=written.__getitem__, reverse=True)

    def adopt(self, copy: Path) -> None:
        """Remove a restored copy, but only once this window has its own."""
        if self.path.exists():
            copy.unlink(missing_ok=True)

    def close(self) -> None:
        self.remove()
        self.lock.unlock()
