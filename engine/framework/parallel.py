"""Sharing work among the processor's cores. It pays only for work on large arrays, which frees the interpreter."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

from lifespanlab.engine.framework.progress import tracked

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
# More would mostly wait for the interpreter.
_WORKERS = min(os.cpu_count() or 1, 4)


def in_parallel(work: Callable[[Item], Outcome], items: Sequence[Item], status: str) -> Iterator[Outcome]:
    """In the order of `items`. Only a few outcomes are made ahead of their use, which bounds the memory."""
    waiting, begun = deque(items), deque[Future[Outcome]]()
    with ThreadPoolExecutor(_WORKERS) as pool:
        for _ in tracked(items, status):
            while waiting and len(begun) < 2 * _WORKERS:
                # The context carries the progress, so that the workers pause and stop with their caller.
                begun.append(pool.submit(copy_context().run, work, waiting.popleft()))
            yield begun.popleft().result()
