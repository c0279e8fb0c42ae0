"""Starting the window."""

import gc
import signal
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent

from lifespanlab.engine.workspace.atomic import remove_drafts
from lifespanlab.gui.shell.dialogs import last_folder
from lifespanlab.gui.shell.window import MainWindow
from lifespanlab.gui.widgets.theme import qt_application

# Events that repeat the command line come with the first turns of the event loop, long before a user could act.
_LAUNCH_MS = 2000


class FinderListener(QObject):
    """macOS hands over files as events, one each: those double-clicked, and at launch those on the command line too."""

    def __init__(self, parent: QObject, open_files: Callable[[list[Path]], None], arguments: Sequence[str]) -> None:
        super().__init__(parent)
        self._open_files = open_files
        self._arguments = {Path(word).resolve() for word in arguments}
        self._arrived: list[Path] = []
        QTimer.singleShot(0, self, lambda: QTimer.singleShot(_LAUNCH_MS, self, lambda: self._arguments.clear()))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QFileOpenEvent) and event.file()):
            return False
        if (path := Path(event.file())).resolve() not in self._arguments:
            self._arrived.append(path)
            QTimer.singleShot(0, self, self._open_together)
        return True

    def _open_together(self) -> None:
        """Files chosen together belong together, as the life tables of two sexes do."""
        paths, self._arrived = self._arrived, []
        if paths:
            self._open_files(paths)


def start_window(paths: Sequence[Path]) -> MainWindow:
    window = MainWindow()
    sys.excepthook = lambda _type, error, _traceback: window.report(error)
    if sys.platform == "darwin":
        # sys.orig_argv also holds the script that Python was given, which macOS takes for one more file.
        qt_application().installEventFilter(FinderListener(window, window.files.open, sys.orig_argv + sys.argv))
    window.show()
    # What exists by now lives as long as the program, and would only lengthen every collection.
    gc.freeze()
    QTimer.singleShot(0, window, lambda: window.files.open(paths, starting=True))
    # A first save that was killed left its draft in the folder last chosen.
    window.disk.call(partial(remove_drafts, last_folder()), lambda _: None, window.report)
    return window


def open_window(paths: Sequence[Path]) -> int:
    application = qt_application()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = start_window(paths)
    status = application.exec()
    window.deleteLater()
    return status
