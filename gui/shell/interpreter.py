"""How the window and the engine thread share one interpreter. docs/developing.md gives the measurements."""

import gc
import sys
import threading
import time

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal

from lifespanlab.gui.widgets.turns import Turns

# The window can claim the interpreter only after waiting this long undisturbed, and each short NumPy call of the
# engine restarts that wait. Much shorter, and the switching itself slows both threads.
_SWITCH_INTERVAL = 5e-5
# A fit to a small sample makes those calls faster still. So the engine calls on the window this often, in seconds, and
# stands aside for as long if its last call has not been answered.
_CALL_INTERVAL = 0.006
_COLLECT_EVERY_MS = 500
# Collections of one generation before the next older one is due, as in Python's own schedule.
_YOUNG_COLLECTIONS, _MIDDLE_COLLECTIONS = 5, 20
# The engine never waits longer than this, whatever the window is doing.
_LONGEST_DRAWING_PAUSE = 0.3
# Qt paints the last figure a turn of the event loop after it was filled.
_LAST_PAINT_MS = 3
_DRAWING_EVENTS = QEvent.Type.Paint, QEvent.Type.Resize


class SharedInterpreter(QObject):
    """Lives on the window's thread. The engine thread calls only `expect_drawing` and `wait_for_window`."""

    _drawing_expected = Signal()
    _called = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._drawers: list[Turns] = []
        self._released = False
        self._drawn = threading.Event()
        self._drawn.set()
        self._resume = QTimer(self, singleShot=True)
        self._resume.timeout.connect(self._drawn.set)
        self._drawing_expected.connect(self._resume_unless_drawing, Qt.ConnectionType.QueuedConnection)
        self._next_call, self._answered = 0.0, threading.Event()
        self._answered.set()
        self._called.connect(self._answer, Qt.ConnectionType.QueuedConnection)
        sys.setswitchinterval(_SWITCH_INTERVAL)
        # A collection started by the engine thread could destroy Qt objects there, which can crash.
        gc.disable()
        self._modules = len(sys.modules)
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
        if not self._released:
            self._wait_for_drawing()
            self._wait_for_answer()

    def _wait_for_drawing(self) -> None:
        if not self._drawn.wait(_LONGEST_DRAWING_PAUSE):
            self._drawn.set()

    def _wait_for_answer(self) -> None:
        if time.perf_counter() > self._next_call:
            if self._answered.wait(_CALL_INTERVAL):
                self._answered.clear()
                self._called.emit()
            self._next_call = time.perf_counter() + _CALL_INTERVAL

    def _answer(self) -> None:
        self._answered.set()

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
        # What an import makes lives as long as the program, and would lengthen every later collection.
        if len(sys.modules) > self._modules:
            self._modules = len(sys.modules)
            gc.freeze()
        _, young, middle = gc.get_count()
        gc.collect(2 if middle > _MIDDLE_COLLECTIONS else 1 if young > _YOUNG_COLLECTIONS else 0)
