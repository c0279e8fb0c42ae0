"""Long work on the window's thread, spread over turns of the event loop so that the window never stalls."""

import time
from collections.abc import Generator, Iterator
from typing import TypeVar, cast

from PySide6.QtCore import QObject, Qt, QTimer, Signal

# In seconds: no further step is begun this long into a turn.
_TURN = 0.005
Outcome = TypeVar("Outcome")


def at_once(steps: Generator[object, None, Outcome]) -> Outcome:
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return cast(Outcome, end.value)


class Turns(QObject):
    """Runs a generator, which yields wherever it may be put off. `turned` follows each turn.

    To wait for something, the generator calls `pause` before it yields, and has that thing call `resume`.
    """

    running_changed = Signal()
    turned = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._steps: Iterator[None] | None = None
        self._timer = QTimer(self, interval=1, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self.turn)

    @property
    def running(self) -> bool:
        return self._steps is not None

    def start(self, steps: Iterator[None]) -> None:
        """In place of whatever was running. The first turn is taken at once."""
        self._steps = steps
        self._timer.start()
        self.running_changed.emit()
        self.turn()

    def pause(self) -> None:
        self._timer.stop()

    def resume(self) -> None:
        if self.running:
            self._timer.start()

    def stop(self) -> None:
        self._steps = None
        self._timer.stop()
        self.running_changed.emit()

    def finish(self) -> None:
        self._work_for(float("inf"))

    def turn(self) -> None:
        self._work_for(_TURN)

    def _work_for(self, length: float) -> None:
        # A step that runs an event loop of its own must not be entered again from there.
        if (steps := self._steps) is None or getattr(steps, "gi_running", False):
            return
        end = time.perf_counter() + length
        for _ in steps:
            if time.perf_counter() > end or not self._timer.isActive() or steps is not self._steps:
                break
        else:
            if steps is self._steps:
                self.stop()
        self.turned.emit()
