"""Long work on the window's thread, spread over turns of the event loop so that the window never stalls."""

import time
from collections.abc import Iterator

from PySide6.QtCore import QObject, Qt, QTimer, Signal

# In seconds: no further step is begun this long into a turn.
_TURN = 0.005


class Turns(QObject):
    """Runs a generator, which yields wherever it may be paused. `turned` follows each turn."""

    running_changed = Signal()
    turned = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._steps: Iterator[None] = iter(())
        self._timer = QTimer(self, interval=1, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(lambda: self._turn(_TURN))

    @property
    def running(self) -> bool:
        return self._timer.isActive()

    def start(self, steps: Iterator[None]) -> None:
        """In place of whatever was running. The first turn is taken at once."""
        self._steps = steps
        self._timer.start()
        self.running_changed.emit()
        self._turn(_TURN)

    def finish(self) -> None:
        if self.running:
            self._turn(float("inf"))

    def _turn(self, length: float) -> None:
        end = time.perf_counter() + length
        for _ in self._steps:
            if time.perf_counter() > end:
                break
        else:
            self._timer.stop()
            self.running_changed.emit()
        self.turned.emit()
