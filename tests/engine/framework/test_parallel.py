import threading

import pytest

from lifespanlab.engine.framework import parallel
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.progress import Cancelled, Progress, checkpoint, watched_by


@pytest.fixture(autouse=True)
def two_workers(monkeypatch):
    monkeypatch.setattr(parallel, "_WORKERS", 2)


def test_outcomes_keep_their_order_though_a_later_one_ends_first():
    second_done = threading.Event()

    def work(item):
        assert item != 0 or second_done.wait(60)
        second_done.set()
        return 10 * item

    assert list(parallel.in_parallel(work, range(9), "")) == list(range(0, 90, 10))


def test_a_workers_error_reaches_the_caller_and_little_more_is_begun():
    begun = []

    def work(item):
        begun.append(item)
        raise InputError(f"Row {item}")

    with pytest.raises(InputError, match="Row 0"):
        list(parallel.in_parallel(work, range(100), ""))
    assert len(begun) <= parallel._AHEAD


def test_cancelling_stops_a_worker_at_its_checkpoint():
    progress, finished = Progress(), []

    def work(item):
        progress.cancel()
        checkpoint()
        finished.append(item)

    with watched_by(progress), pytest.raises(Cancelled):
        list(parallel.in_parallel(work, range(100), ""))
    assert not finished
