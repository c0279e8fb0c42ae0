"""Progress and cancellation for long work."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")


class Cancelled(Exception):
    """Raised inside work whose `Progress` was cancelled."""


class Progress:
    """Passes the fraction done and a status line to `listener`. Any thread may call `cancel`.

    `pause` is called at every checkpoint, and may hold the work up.
    """

    def __init__(
        self, listener: Callable[[float, str], None] | None = None, pause: Callable[[], None] = lambda: None
    ) -> None:
        self._listener, self._pause = listener, pause
        self._cancelled = threading.Event()

    def cancel(self) -> None:
        self._cancelled.set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()


# Ambient, so that cached numerical code can be interrupted without a Progress among its cache keys.
_current: ContextVar[Progress | None] = ContextVar("progress", default=None)


@contextmanager
def watched_by(progress: Progress | None) -> Iterator[None]:
    token = _current.set(progress or _current.get())
    try:
        yield
    finally:
        _current.reset(token)


def checkpoint() -> None:
    if progress := _current.get():
        progress._pause()
        if progress.cancelled:
            raise Cancelled


def announce(fraction: float, status: str) -> None:
    checkpoint()
    progress = _current.get()
    if progress and progress._listener:
        progress._listener(fraction, status)


def tracked(items: Sequence[Item], status: str) -> Iterator[Item]:
    for done, item in enumerate(items):
        announce(done / len(items), status)
        yield item
