"""The one thread on which files are read and models fitted."""

import gc
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from lifespanlab.engine.framework.progress import Cancelled, Progress, checkpoint, watched_by

FILES, VISIBLE, BACKGROUND = range(3)
_LONGEST_DRAWING_PAUSE = 0.3
_LAST_PAINT_MS = 15
_STATUS_INTERVAL = 0.05


@dataclass(eq=False)
class Job:
    """`work` runs on the engine thread, and `deliver` gets each thing it yields on the window's thread.

    A job replaces any other with its `key`. One with priority FILES runs to its end; the others give way to more
    urgent work and start again. An `essential` job survives Cancel and closing.
    """

    key: object
    work: Callable[[], Iterator[Any]]
    deliver: Callable[[Any], object] = lambda _: None
    fail: Callable[[Exception], object] = lambda _: None
    priority: int = FILES
    essential: bool = False
    dropped: bool = False
    progress: Progress = field(default_factory=Progress)


class EngineThread(QObject):
    """`status` gives the fraction done and a line of text, which is blank when nothing is running."""

    status = Signal(float, str)
    _posted = Signal(object, object, object)
    # Not sent through `_posted`, which discards a dropped job's messages: the pause must end even then.
    _first_result_posted = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._waiting: list[Job] = []
        self._running: Job | None = None
        self._unfinished: set[Job] = set()
        self._stopping = False
        self._last_status = 0.0, ""
        self._change = threading.Condition()
        self._drawing = False
        self._drawn = threading.Event()
        self._drawn.set()
        self._resume = QTimer(self, singleShot=True, interval=_LAST_PAINT_MS)
        self._resume.timeout.connect(self._drawn.set)
        self._first_result_posted.connect(self._resume_unless_drawing, Qt.ConnectionType.QueuedConnection)
        self._posted.connect(self._receive, Qt.ConnectionType.QueuedConnection)
        # The window can claim the interpreter only after waiting this long undisturbed, and each short NumPy call
        # of the engine restarts that wait. Much shorter, and the switching itself slows both threads.
        sys.setswitchinterval(5e-5)
        # A collection started by the engine thread could destroy Qt objects there, which crashes.
        gc.disable()
        self._collector = QTimer(self, interval=500)
        self._collector.timeout.connect(_collect_garbage)
        self._collector.start()
        self._thread = threading.Thread(target=self._serve, name="engine", daemon=True)
        self._thread.start()

    @property
    def busy(self) -> bool:
        return bool(self._unfinished)

    def submit(self, job: Job) -> None:
        with self._change:
            self._drop(lambda other: other.key == job.key)
            self._unfinished.add(job)
            self._waiting.append(job)
            self._interrupt_if_outranked()
            self._change.notify()

    def call(
        self,
        task: Callable[[], Any],
        then: Callable[[Any], object],
        fail: Callable[[Exception], object],
        essential: bool = False,
    ) -> None:
        """A job with one outcome, ahead of any analysis."""

        def work() -> Iterator[Any]:
            yield task()

        self.submit(Job(object(), work, then, fail, essential=essential))

    def reprioritise(self, priority_of: Callable[[Job], int]) -> None:
        with self._change:
            for job in self._unfinished:
                job.priority = priority_of(job)
            self._interrupt_if_outranked()

    def give_way(self) -> None:
        """Pause until the window has drawn, which takes twice as long if it must share the interpreter."""
        self._drawn.clear()
        self._resume_unless_drawing()

    def note_drawing(self, drawing: bool) -> None:
        """For drawing that is spread over several turns of the event loop."""
        self._drawing = drawing
        self.give_way()

    def cancel_all(self) -> None:
        with self._change:
            self._drop(lambda job: not job.essential)
        self._report_if_idle()

    def stop(self) -> None:
        with self._change:
            self._stopping = True
            self._drop(lambda job: not job.essential)
            self._change.notify()
        self._drawn.set()
        self._thread.join()
        self._collector.stop()
        gc.enable()

    def _drop(self, unwanted: Callable[[Job], bool]) -> None:
        for job in [job for job in self._unfinished if unwanted(job)]:
            job.dropped = True
            job.progress.cancel()
            self._unfinished.remove(job)
        self._waiting = [job for job in self._waiting if not job.dropped]

    def _interrupt_if_outranked(self) -> None:
        if self._running and any(job.priority < self._running.priority for job in self._waiting):
            self._running.progress.cancel()

    def _serve(self) -> None:
        while job := self._next():
            try:
                with watched_by(job.progress):
                    self._run(job)
            except Cancelled:
                with self._change:
                    self._waiting += [] if job.dropped else [job]
                continue
            except Exception as error:  # shown and logged on the window's thread
                self._posted.emit(job, job.fail, error)
            self._posted.emit(job, self._finish, job)

    def _next(self) -> Job | None:
        with self._change:
            self._running = None
            self._change.wait_for(lambda: self._waiting or self._stopping)
            if not self._waiting:
                return None
            job = self._running = min(self._waiting, key=lambda job: job.priority)
            self._waiting.remove(job)
            job.progress = Progress(partial(self._post_status, job), self._wait_for_drawing)
            return job

    def _post_status(self, job: Job, fraction: float, text: str) -> None:
        """A fast loop reports far more often than is worth painting."""
        if text != self._last_status[1] or time.monotonic() - self._last_status[0] > _STATUS_INTERVAL:
            self._last_status = time.monotonic(), text
            self._posted.emit(job, self._announce, (fraction, text))

    def _run(self, job: Job) -> None:
        for count, outcome in enumerate(job.work()):
            self._posted.emit(job, job.deliver, outcome)
            if count == 0 and job.priority == VISIBLE:
                # The window is about to draw it, but has not had the turn to say so.
                self._drawn.clear()
                self._first_result_posted.emit()
            if job.priority != FILES:
                checkpoint()

    def _wait_for_drawing(self) -> None:
        if not (self._stopping or self._drawn.wait(_LONGEST_DRAWING_PAUSE)):
            self._drawn.set()

    def _resume_unless_drawing(self) -> None:
        if self._drawing:
            self._resume.stop()
        else:
            self._resume.start()

    def _receive(self, job: Job, handler: Callable[[Any], object], outcome: Any) -> None:
        """Whatever a dropped job had already posted is stale, and stops here."""
        if not (job.dropped or self._stopping):
            handler(outcome)

    def _announce(self, status: tuple[float, str]) -> None:
        self.status.emit(*status)

    def _finish(self, job: Job) -> None:
        with self._change:
            self._unfinished.discard(job)
        self._report_if_idle()

    def _report_if_idle(self) -> None:
        if not self.busy:
            self.status.emit(1.0, "")


def _collect_garbage() -> None:
    _, young, old = gc.get_count()
    gc.collect(2 if old > 20 else 1 if young > 5 else 0)
