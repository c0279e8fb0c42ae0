"""The thread on which files are read and models fitted, and the one on which projects are written."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from lifespanlab.engine.framework.progress import Cancelled, Progress, checkpoint, watched_by
from lifespanlab.gui.shell.interpreter import SharedInterpreter

FILES, EXPORT, VISIBLE, BACKGROUND = range(4)
_STATUS_INTERVAL = 0.05


@dataclass(eq=False)
class Job:
    """`work` runs on the engine thread, and `deliver` gets each thing it yields on the window's thread.

    A job replaces any other with its `key`. One with priority FILES runs to its end; the others give way to more
    urgent work and start again. An `essential` job survives Cancel and closing; Cancel makes any other fail with
    `Cancelled`. The engine pauses for the window to draw the first outcome that is `awaited`.
    """

    key: object
    work: Callable[[], Iterator[Any]]
    deliver: Callable[[Any], object] = lambda _: None
    fail: Callable[[Exception], object] = lambda _: None
    priority: int = FILES
    essential: bool = False
    awaited: Callable[[Any], bool] = lambda _: False
    dropped: bool = False
    progress: Progress = field(default_factory=Progress)


class EngineThread(QObject):
    """`status` gives the fraction done and a line of text, which is blank when nothing is running."""

    status = Signal(float, str)
    _posted = Signal(object, object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._waiting: list[Job] = []
        self._running: Job | None = None
        self._unfinished: set[Job] = set()
        self._stopping = False
        self._last_status = 0.0, ""
        self._change = threading.Condition()
        self.interpreter = SharedInterpreter(self)
        self._posted.connect(self._receive, Qt.ConnectionType.QueuedConnection)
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
        priority: int = FILES,
        essential: bool = False,
    ) -> None:
        """A job with one outcome, ahead of any analysis."""

        def work() -> Iterator[Any]:
            yield task()

        self.submit(Job(object(), work, then, fail, priority, essential))

    def reprioritise(self, priority_of: Callable[[Job], int]) -> None:
        with self._change:
            for job in self._unfinished:
                job.priority = priority_of(job)
            self._interrupt_if_outranked()

    def cancel_all(self) -> None:
        with self._change:
            cancelled = self._drop(lambda job: not job.essential)
        for job in cancelled:
            job.fail(Cancelled())
        self._report_if_idle()

    def stop(self) -> None:
        with self._change:
            self._stopping = True
            self._drop(lambda job: not job.essential)
            self._change.notify()
        self.interpreter.release_engine()
        self._thread.join()
        self.interpreter.restore()

    def _drop(self, unwanted: Callable[[Job], bool]) -> list[Job]:
        dropped = [job for job in self._unfinished if unwanted(job)]
        for job in dropped:
            job.dropped = True
            job.progress.cancel()
            self._unfinished.remove(job)
        self._waiting = [job for job in self._waiting if not job.dropped]
        return dropped

    def _interrupt_if_outranked(self) -> None:
        if self._running and any(job.priority < self._running.priority for job in self._waiting):
            self._running.progress.cancel()

    def _serve(self) -> None:
        while job := self._next():
            self._attempt(job)
            del job  # or its data would live until the next job came

    def _attempt(self, job: Job) -> None:
        try:
            with watched_by(job.progress):
                self._run(job)
        except Cancelled:
            with self._change:
                self._waiting += [] if job.dropped else [job]
            return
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
            job.progress = Progress(partial(self._post_status, job), self.interpreter.wait_for_window)
            return job

    def _post_status(self, job: Job, fraction: float, text: str) -> None:
        """A fast loop reports far more often than is worth painting."""
        if text != self._last_status[1] or time.monotonic() - self._last_status[0] > _STATUS_INTERVAL:
            self._last_status = time.monotonic(), text
            self._posted.emit(job, self._announce, (fraction, text))

    def _run(self, job: Job) -> None:
        drawn = False
        for outcome in job.work():
            self._posted.emit(job, job.deliver, outcome)
            if not drawn and job.priority == VISIBLE and job.awaited(outcome):
                drawn = True
                self.interpreter.expect_drawing()
            if job.priority >= VISIBLE:
                checkpoint()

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


class DiskThread(QObject):
    """Runs its tasks in order, and is never cancelled."""

    _posted = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._executor = ThreadPoolExecutor(1, "disk")
        self._posted.connect(self._receive, Qt.ConnectionType.QueuedConnection)

    def call(self, task: Callable[[], Any], then: Callable[[Any], object], fail: Callable[[Exception], object]) -> None:
        def work() -> None:
            try:
                self._posted.emit(then, task())
            except Exception as error:  # the executor would keep it to itself
                self._posted.emit(fail, error)

        self._executor.submit(work)

    def _receive(self, handler: Callable[[Any], object], outcome: Any) -> None:
        handler(outcome)

    def stop(self) -> None:
        self._executor.shutdown()
