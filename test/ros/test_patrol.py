"""Planner, executors, monitor and simulator together, each in a process of its own."""

import pytest
from std_srvs.srv import Trigger

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.changes import CostChange
from patrol_adapt.ros import conversion, topics
from patrol_adapt.runtime.records import Event
from support.dds import Network
from support.patrol import Patrol, start_executor, start_simulator
from support.planner_rig import close

FLEET = "r1", "r2", "r3"


@pytest.fixture
def patrol(tmp_path):
    with Network(tmp_path) as network:
        network.avoid_shared_memory()
        patrol = Patrol(network)
        yield patrol
        assert patrol.closed_edge_entries() == 0
        assert not any("Traceback" in process.log() for process in network.processes)


def await_hole(patrol, condition):
    def matching():
        return [hole for hole in patrol.holes if condition(hole)]

    return patrol.network.wait_for(matching, "a hole estimate")[-1]


def test_patrol_adapts_and_outlives_its_planner(patrol):
    network = patrol.network
    start_executor(network)
    network.start("monitor", use_sim_time=True, planner_timeout=2)
    start_simulator(network, patrol.site_file)
    patrol.await_health("/patrol_executor: orders", "no site yet")
    planner = patrol.start_planner(use_sim_time=True, state_file="state.json")
    patrol.await_arrivals(3)

    update = conversion.map_update_message(close("a", "b"))
    network.publish(topics.MAP_UPDATES, update, subscribers=2)
    current = patrol.await_site(lambda site: not site.is_open("a", "b"))
    adapted = patrol.await_plan(current.revision)
    patrol.await_arrivals(3, plan=adapted)
    assert any(r.event is Event.SWITCH and r.plan_id >= adapted.plan_id for r in patrol.reports)
    hole = await_hole(patrol, lambda hole: hole.plan_id >= adapted.plan_id)
    [plan] = network.wait_for(lambda: [p for p in patrol.plans if p.plan_id == hole.plan_id])
    assert hole.new_exposure == pytest.approx(evaluate(current.site, plan.fleet).exposure)

    answer = patrol.update_costs([CostChange("e", 7)])
    planner.kill()
    assert answer.accepted
    patrol.await_health("/patrol_monitor: planner", "silent")
    patrol.await_arrivals(5, plan=adapted)
    last, sites, plans = patrol.plans[-1], len(patrol.sites), len(patrol.plans)

    patrol.start_planner(use_sim_time=True, state_file="state.json")
    network.wait_for(lambda: patrol.sites[sites:] and patrol.plans[plans:], "the restart")
    restored = patrol.sites[sites]
    assert (restored.patrol_id, restored.revision) == (current.patrol_id, answer.revision)
    assert (restored.site.waypoint("e").cost, restored.site.is_open("a", "b")) == (7, False)
    # A plan may have been saved, and not yet published, as the planner died.
    assert patrol.plans[plans] == last or patrol.plans[plans].plan_id > last.plan_id
    patrol.await_arrivals(3, plan=patrol.await_plan(answer.revision))
    patrol.await_health("/patrol_monitor: planner", "alive")


def test_fleet_loses_a_robot_and_regains_it(patrol):
    network = patrol.network
    patrol.start_planner(use_sim_time=True, robots=list(FLEET), silence_timeout=2)
    network.start("monitor", use_sim_time=True, silence_timeout=2)
    start_simulator(network, patrol.site_file, FLEET, patience=0.5)
    executors = {robot: start_executor(network, robot) for robot in FLEET}
    for robot in FLEET:
        patrol.await_arrivals(1, robot)
    whole = patrol.await_plan(robots=FLEET)

    patrol.holes.clear()
    executors["r2"].kill()
    handover = patrol.await_plan(robots=("r1", "r3"))
    assert handover.plan_id > whole.plan_id
    assert not handover.lost_targets
    assert await_hole(patrol, lambda hole: list(hole.missing_robots) == ["r2"]).is_upper_bound
    patrol.await_arrivals(2, "r1", handover)

    start_executor(network, "r2")
    patrol.await_arrivals(2, "r2", patrol.await_plan(robots=FLEET))

    assert network.call(Trigger, "r3/patrol/pause").success
    patrol.await_plan(robots=("r1", "r2"))
    assert network.call(Trigger, "r3/patrol/resume").success
    patrol.await_arrivals(2, "r3", patrol.await_plan(robots=FLEET))
