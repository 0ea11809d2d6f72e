import gc
import weakref

import pytest

from patrol_adapt.runtime.garbage import collect_if_due, defer_full_collections


class Cycle:
    def __init__(self):
        self.itself = self


@pytest.fixture
def deferred():
    thresholds = gc.get_threshold()
    defer_full_collections()
    gc.collect()
    yield
    gc.set_threshold(*thresholds)
    gc.unfreeze()


def full_collections():
    return gc.get_stats()[2]["collections"]


def test_many_new_objects_set_off_no_full_collection_until_one_is_asked_for(deferred):
    before, cycle = full_collections(), Cycle()
    watched = weakref.ref(cycle)
    plan = [[] for _ in range(500_000)]
    del cycle, plan
    assert full_collections() == before
    assert watched() is not None
    collect_if_due()
    assert watched() is None


def test_a_quiet_node_is_not_paused(deferred):
    before = full_collections()
    collect_if_due()
    assert full_collections() == before
