"""The user's updates to the bundled titleholders, which are remembered so that a new project can take them too."""

import json
from functools import partial

from lifespanlab.engine.workspace.sources import Source
from lifespanlab.engine.workspace.workspace import Workspace
from lifespanlab.gui.data.files import Files
from lifespanlab.gui.shell.document import Document
from lifespanlab.gui.shell.preferences import preferences
from lifespanlab.gui.shell.status import Notice

_KEY = "titleholders"


def _updates_in(workspace: Workspace | None) -> dict[str, str]:
    source = workspace.source(_KEY) if workspace else None
    return {key: text for key, text in source.options.items() if key.startswith("cell.")} if source else {}


def _preference_for(source: Source) -> str:
    """Updates name cells by their rows, so they hold only for the very list that they were made to."""
    return f"titleholder_updates/{source.sha256}"


class HolderUpdates:
    def __init__(self, document: Document, files: Files, notice: Notice) -> None:
        self._document, self._files, self._notice = document, files, notice
        self._file, self._updates = document.file, _updates_in(document.workspace)

    def follow_document(self) -> None:
        """Remember an edit of the list, or offer the remembered ones to a project that has just been started."""
        document, updates = self._document, _updates_in(self._document.workspace)
        # Opening a colleague's project is no update of the user's.
        edited = document.file is self._file and updates != self._updates
        self._file, self._updates = document.file, updates
        if not (source := document.workspace.source(_KEY)):
            return
        if edited:
            preferences().setValue(_preference_for(source), json.dumps(updates))
        elif not (document.file.path or document.modified):
            self._offer(json.loads(str(preferences().value(_preference_for(source), "{}"))))

    def _offer(self, updates: dict[str, str]) -> None:
        if updates:
            take = partial(self._files.correct, _KEY, updates, "updates to the titleholders", must_read=True)
            text = "You brought the list of titleholders up to date in an earlier project, but not yet in this one."
            self._notice.tell(text, "Use my updates", take)
