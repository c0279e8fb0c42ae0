"""Starting the window."""

import gc
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent

from lifespanlab.gui.shell.window import MainWindow
from lifespanlab.gui.widgets.theme import qt_application


class _FinderListener(QObject):
    """macOS hands over a double-clicked file as an event, not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self._window.files.open([Path(event.file())])
        return False


def start_window(paths: Sequence[Path]) -> MainWindow:
    window = MainWindow()
    sys.excepthook = lambda _type, error, _traceback: window.report(error)
    if sys.platform == "darwin":
        qt_application().installEventFilter(_FinderListener(window))
    window.show()
    # What exists by now lives as long as the program, and would only lengthen every collection.
    gc.freeze()

    def greet() -> None:
        window.files.offer_recovery()
        window.files.open(paths)

    QTimer.singleShot(0, window, greet)
    return window


def open_window(paths: Sequence[Path]) -> int:
    application = qt_application()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = start_window(paths)
    status = application.exec()
    window.deleteLater()
    return status
