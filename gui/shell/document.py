"""The workspace being edited, with its undo history and its file."""

from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from lifespanlab.engine.workspace.workspace import Workspace

_UNDO_DEPTH = 100


@dataclass(frozen=True, eq=False)
class ProjectFile:
    """A document's file as it was when last opened or saved: the checksum of its bytes, and what they hold."""

    path: Path | None = None
    checksum: str = ""
    workspace: Workspace | None = None


class Document(QObject):
    """An edit is a new workspace, given to `apply`. Only `Lifecycle` calls `start` and `mark_saved`."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.workspace = Workspace()
        self.file = ProjectFile(workspace=self.workspace)
        self._undone: list[tuple[str, Workspace]] = []
        self._done: list[tuple[str, Workspace]] = []

    @property
    def modified(self) -> bool:
        return self.workspace is not self.file.workspace

    @property
    def undo_text(self) -> str:
        return self._done[-1][0] if self._done else ""

    @property
    def redo_text(self) -> str:
        return self._undone[-1][0] if self._undone else ""

    def apply(self, workspace: Workspace, action: str, merge: bool = False) -> None:
        """With `merge`, a run of the same action, such as a drag, is undone in one step."""
        if not (merge and action == self.undo_text and self.modified and not self._undone):
            self._done = [*self._done[-_UNDO_DEPTH:], (action, self.workspace)]
        self._undone, self.workspace = [], workspace
        self.changed.emit()

    def undo(self) -> None:
        self._step(self._done, self._undone)

    def redo(self) -> None:
        self._step(self._undone, self._done)

    def _step(self, source: list[tuple[str, Workspace]], target: list[tuple[str, Workspace]]) -> None:
        if source:
            action, workspace = source.pop()
            target.append((action, self.workspace))
            self.workspace = workspace
            self.changed.emit()

    def start(self, workspace: Workspace, file: ProjectFile) -> None:
        self.workspace, self._done, self._undone = workspace, [], []
        self.mark_saved(file)

    def mark_saved(self, file: ProjectFile) -> None:
        self.file = file
        self.changed.emit()
