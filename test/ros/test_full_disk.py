"""Real nodes whose disk fills up. A limit on the size of their files stands in for that."""

import resource
from contextlib import contextmanager

from patrol_adapt.formats.bags.reader import BagReader
from patrol_adapt.formats.state_file import load_state
from support.dds import Network
from support.patrol import Patrol
from support.planner_rig import close


@contextmanager
def disk_full(*nodes):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    for node in nodes:
        resource.prlimit(node.process.pid, resource.RLIMIT_FSIZE, (0, usual[1]))
    yield
    for node in nodes:
        resource.prlimit(node.process.pid, resource.RLIMIT_FSIZE, usual)


def test_a_closure_is_obeyed_and_recorded_and_all_is_saved_once_there_is_room(tmp_path):
    with Network(tmp_path) as network:
        network.avoid_shared_memory()
        patrol = Patrol(network)
        recorder = network.start("recorder", bag="bag", flush_period=0.2)
        planner = patrol.start_planner(state_file="state.json")
        patrol.await_plan()
        patrol.await_health("/patrol_recorder: recording", "recording")
        with disk_full(planner, recorder):
            answer = patrol.update_map(close("a", "b"))
            assert (answer.accepted, "not saved yet" in answer.reason) == (True, True)
            assert ("a", "b") not in patrol.await_plan(2).fleet["robot"].edges
            patrol.await_health("/patrol_planner: site", "not saved yet")
            patrol.await_health("/patrol_recorder: recording", "cannot write the bag")
        patrol.await_health("/patrol_planner: site", "close")
        assert not load_state(tmp_path / "state.json").current.site.is_open("a", "b")

        def has_closure():
            records = (record for _, record in BagReader(tmp_path / "bag").entries())
            return any(getattr(record, "revision", 0) == 2 for record in records)

        network.wait_for(has_closure, "the closure in the bag")
        assert recorder.stop() == 0
