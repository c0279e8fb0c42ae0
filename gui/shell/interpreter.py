"""How the window and the engine thread share one interpreter."""

import ctypes
import gc
import itertools
import sys
import threading

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal

from lifespanlab.gui.widgets.turns import Turns

_COLLECT_EVERY_MS = 500
# One collection in so many looks at every object. That frees closed files, and takes about a tenth of a second.
_FULL_COLLECTION_EVERY = 20
# The engine never waits longer than this, whatever the window is doing.
_LONGEST_DRAWING_PAUSE = 0.3
# Qt paints the last figure a turn of the event loop after it was filled.
_LAST_PAINT_MS = 3
_DRAWING_EVENTS = QEvent.Type.Paint, QEvent.Type.Resize


def free_closed_files() -> None:
    gc.collect()
    # The GNU C library holds on to what was freed, hundreds of megabytes after a few large files, unless it is asked.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


class SharedInterpreter(QObject):
    """Lives on the window's thread. The engine thread calls only `expect_drawing` and `wait_for_window`."""

    _drawing_expected = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._drawers: list[Turns] = []
        self._released = False
        self._drawn = threading.Event()
        self._drawn.set()
        self._resume = QTimer(self, singleShot=True)
        self._resume.timeout.connect(self._drawn.set)
        self._drawing_expected.connect(self._resume_unless_drawing, Qt.ConnectionType.QueuedConnection)
        # A collection started by the engine thread could destroy Qt objects there, which can crash.
        gc.disable()
        self._collections = itertools.count(1)
        self._collector = QTimer(self, interval=_COLLECT_EVERY_MS)
        self._collector.timeout.connect(self._collect_garbage)
        self._collector.start()

    def give_way(self) -> None:
        """Pause the engine until the window has drawn."""
        self._drawn.clear()
        self._resume_unless_drawing()

    def give_way_to(self, drawer: Turns) -> None:
        """Pause the engine whenever this is running."""
        self._drawers.append(drawer)
        drawer.running_changed.connect(self.give_way)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """For figures and tables, whose layout and painting call Python often and would queue for each call."""
        if event.type() in _DRAWING_EVENTS and self._drawn.is_set():
            self._drawn.clear()
            if not self._drawing:
                self._resume.start(0)
        return False

    def expect_drawing(self) -> None:
        """The window is about to draw a result, but has not had the turn to say so."""
        self._drawn.clear()
        self._drawing_expected.emit()

    def wait_for_window(self) -> None:
        if not (self._released or self._drawn.wait(_LONGEST_DRAWING_PAUSE)):
            self._drawn.set()

    def release_engine(self) -> None:
        self._released = True
        self._drawn.set()

    def restore(self) -> None:
        """Only once the engine thread has ended."""
        self._collector.stop()
        gc.enable()

    @property
    def _drawing(self) -> bool:
        return any(drawer.running for drawer in self._drawers)

    def _resume_unless_drawing(self) -> None:
        if self._drawing:
            self._resume.stop()
        else:
            self._resume.start(_LAST_PAINT_MS)

    def _collect_garbage(self) -> None:
        if next(self._collections) % _FULL_COLLECTION_EVERY:
            gc.collect(1)
        else:
            free_closed_files()
