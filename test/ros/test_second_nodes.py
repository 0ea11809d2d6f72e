"""Real nodes that are started twice by mistake."""

from functools import partial

import pytest

from patrol_adapt.runtime.health import Level
from support.dds import Network
from support.patrol import Patrol, start_executor, start_simulator
from support.planner_rig import close


@pytest.fixture(scope="module")
def patrol(tmp_path_factory):
    with Network(tmp_path_factory.mktemp("patrol")) as network:
        patrol = Patrol(network)
        start_simulator(network, patrol.site_file)
        network.start("monitor", use_sim_time=True)
        patrol.nodes = patrol.start_planner(use_sim_time=True), start_executor(network)
        patrol.await_plan()
        assert patrol.update_map(close("a", "b")).accepted
        patrol.await_arrivals(2, plan=patrol.await_plan(2))
        patrol.await_health("/patrol_monitor: planner", "")
        yield patrol


def second_one(patrol, start, clash):
    """Once the monitor has named it. One may be gone again before DDS has shown it the monitor."""
    for _ in range(5):
        node = start()
        patrol.network.wait_for(lambda node=node: not node.running, "its end")
        patrol.await_arrivals(2)
        alarm = patrol.await_health("/patrol_monitor: clashes", "")
        if clash in alarm.message:
            assert alarm.level == bytes([Level.ERROR])
            return node
    raise AssertionError(f"the monitor says {alarm.message!r}")


def test_a_second_planner_stands_back(patrol):
    first = patrol.sites[-1].patrol_id
    start = partial(patrol.start_planner, use_sim_time=True, state_file="other.json")
    second = second_one(patrol, start, "a second planner")
    assert (second.wait(), "another planner is in charge" in second.log()) == (2, True)
    assert {report.patrol_id for report in patrol.await_arrivals(3)} == {first}
    assert all(node.running for node in patrol.nodes)


def test_a_second_executor_stands_back(patrol):
    first = patrol.reports[-1].run_id
    second = second_one(patrol, partial(start_executor, patrol.network), "executor named 'robot'")
    assert (second.wait(), "another executor drives" in second.log()) == (2, True)
    assert {report.run_id for report in patrol.await_arrivals(3)} == {first}
    assert all(node.running for node in patrol.nodes)
