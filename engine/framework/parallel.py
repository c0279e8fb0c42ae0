"""Sharing work among the processor's cores. It pays only for work on large arrays, which frees the interpreter."""

import os
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

from lifespanlab.engine.framework.progress import tracked

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
# More would mostly wait for the interpreter.
_WORKERS = min(os.cpu_count() or 1, 4)
# So many outcomes at most are made ahead of their use, which bounds the memory.
_AHEAD = 16


def in_parallel(work: Callable[[Item], Outcome], items: Sequence[Item], status: str) -> Generator[Outcome, None, None]:
    """In the order of `items`."""
    waiting, begun = deque(items), deque[Future[Outcome]]()
    pool = ThreadPoolExecutor(_WORKERS)
    try:
        for _ in tracked(items, status):
            while waiting and len(begun) < _AHEAD:
                # The context carries the progress, so that the workers pause and stop with their caller.
                begun.append(pool.submit(copy_context().run, work, waiting.popleft()))
            yield begun.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
