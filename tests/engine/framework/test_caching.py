import gc
import weakref
from dataclasses import dataclass

import pytest

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.workspace.bundled import bundled_sources
from lifespanlab.engine.workspace.sources import Source
from lifespanlab.engine.workspace.workspace import Workspace


@dataclass(frozen=True, eq=False)
class Sample:
    size: int


@derived(of="sample", keep=2)
def grown(by, sample):
    return Sample(sample.size + by)


def test_work_is_found_again_for_the_same_owner_and_arguments_only():
    first, second = Sample(1), Sample(1)
    assert grown(1, first) is grown(1, first)
    assert grown(1, first) is not grown(1, second)
    assert grown(2, sample=first).size == 3


def test_each_owner_keeps_only_its_latest_work():
    owner = Sample(1)
    earliest = weakref.ref(grown(1, owner))
    assert earliest() is not None
    grown(2, owner), grown(3, owner)
    assert earliest() is None


@pytest.mark.slow
@pytest.mark.parametrize("shipped", bundled_sources(), ids=lambda source: source.key)
def test_nothing_keeps_a_closed_file(shipped):
    """A copy of each bundled file stands for the user's own, beside the bundled data that lives for ever."""
    own = Source("own", shipped.content, shipped.options)
    workspace, dataset = Workspace().with_sources([own]), weakref.ref(own.dataset)
    for name in ANALYSES:
        if own in workspace.used(name):
            workspace.run(name)
    del workspace, own
    gc.collect()
    assert dataset() is None
