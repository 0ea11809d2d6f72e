"""One planner process over DDS, with the test in the part of the robot and the operator."""

import math
import signal
import sys
import time
from pathlib import Path

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import MapMetaData, OccupancyGrid
from patrol_msgs.srv import ScheduleUpdate
from std_srvs.srv import Trigger

from patrol_adapt.evaluation.lost import truly_lost
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.formats.state_file import load_state
from patrol_adapt.formats.strategy_file import save_patrol
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.strategy import State
from patrol_adapt.ros import conversion, topics
from patrol_adapt.runtime.records import Event, Mode, Pose, RobotReport
from patrol_adapt.sim.example import EXAMPLE_MAP
from support.dds import Network
from support.editing import Editor
from support.patrol import Patrol
from support.planner_rig import EDGE_TIME, close, random_walk, reopen, yard
from support.views import printed_address

MAP = topics.Topic("map", OccupancyGrid, topics.LATCHED)
WALK = random_walk(yard(), "a")


@pytest.fixture(scope="module")
def patrol(tmp_path_factory):
    with Network(tmp_path_factory.mktemp("planner")) as network:
        patrol = Patrol(network)
        save_patrol(WALK, network.folder / "walk.json")
        patrol.planner = patrol.start_planner(
            strategy="walk.json",
            state_file="state.json",
            map_topic=MAP.name,
            map_close_time=0.2,
            map_reopen_time=0.2,
            map_look_range=0.0,
            blocked_retry_time=0.5,
        )
        patrol.await_site()
        patrol.await_plan()
        yield patrol
        assert patrol.planner.stop(signal.SIGTERM) == 0
        assert "Traceback" not in patrol.planner.log()


def report(patrol, at, **fields):
    current = patrol.sites[-1]
    known = {"patrol_id": current.patrol_id, "site_revision": current.revision}
    state = RobotReport(robot="robot", mode=Mode.PATROLLING, origin=State(at, 0), **known, **fields)
    patrol.network.publish(topics.STATE, conversion.record_message(state), subscribers=2)


def show_map(patrol, *obstacles, frame="map"):
    origin = conversion.pose_message(Pose(-1.25, -1.25))
    info = MapMetaData(resolution=0.5, width=22, height=14, origin=origin)
    cells = [0] * (info.width * info.height)
    for x, y in obstacles:
        cells[(2 * y + 2) * info.width + 2 * x + 2] = 100
    header = conversion.header_message(0, frame)
    patrol.network.publish(MAP, OccupancyGrid(header=header, info=info, data=cells))


def edges_used(plan):
    return {(a.waypoint, b.waypoint) for a, b, _ in plan.fleet["robot"].moves()}


def test_starts_from_the_strategy_file(patrol):
    assert (patrol.sites[0].site, patrol.plans[0].fleet) == (yard(), {"robot": WALK})
    assert patrol.plans[0].protection == pytest.approx(evaluate(yard(), WALK).protection)


def test_accepted_update_is_stored_published_and_planned_for(patrol):
    answer = patrol.update_map(close("a", "b"))
    assert (answer.accepted, answer.reason) == (True, "")
    assert not load_state(patrol.network.folder / "state.json").current.site.is_open("b", "a")
    plan = patrol.await_plan(answer.revision)
    current = patrol.await_site(lambda site: not site.is_open("a", "b"))
    assert not edges_used(plan) & {("a", "b"), ("b", "a")}
    assert plan.protection == pytest.approx(evaluate(current.site, plan.fleet).protection)
    assert patrol.update_map(reopen("a", "b")).revision == answer.revision + 1


def test_services_say_why_they_refuse(patrol):
    answers = {
        "unknown waypoint 'z'": patrol.update_map([*close("a", "b"), *close("a", "z")]),
        "negative": patrol.update_map([EdgeChange(EdgeAction.RETIME, "a", "b", -1)]),
        "not nan": patrol.update_costs([CostChange("a", 1), CostChange("b", math.nan)]),
        "not 1e+300": patrol.update_costs([CostChange("b", 1e300)]),
    }
    for cause, answer in answers.items():
        assert not answer.accepted
        assert cause in answer.reason
    assert {answer.revision for answer in answers.values()} == {patrol.update_map([]).revision}
    assert patrol.await_health("/patrol_planner: updates", "5 refused")


def test_no_update_is_lost_while_the_planner_stands_still(patrol):
    before = patrol.update_costs([CostChange("a", 1000)]).revision
    publisher = patrol.network.publisher(topics.COST_UPDATES)
    patrol.planner.send(signal.SIGSTOP)
    for cost in range(300, 0, -1):
        publisher.publish(conversion.cost_update_message([CostChange("a", cost)]))
    patrol.planner.send(signal.SIGCONT)
    assert patrol.await_site(lambda site: site.waypoint("a").cost == 1).revision == before + 300
    patrol.await_plan(before + 300)


def test_replan(patrol):
    before = patrol.await_plan(patrol.update_map([]).revision)
    assert patrol.network.call(Trigger, topics.REPLAN).success
    patrol.network.wait_for(lambda: patrol.plans[-1].plan_id > before.plan_id, "a new plan")
    assert patrol.plans[-1].site_revision == before.site_revision


def test_live_map_closes_and_reopens_an_edge(patrol):
    show_map(patrol, (2, 4), frame="odom")
    status = patrol.await_health("/patrol_planner: live map", "frame 'odom'")
    assert status.level == DiagnosticStatus.WARN
    show_map(patrol, (2, 4))
    current = patrol.await_site(lambda site: not site.is_open("c", "d"))
    assert current.cause == "live map: c -> d, d -> c obstructed"
    assert ("c", "d") not in edges_used(patrol.await_plan(current.revision))
    show_map(patrol)
    patrol.await_site(lambda site: site.is_open("c", "d"))


def test_blocked_edge_is_closed_and_tried_again(patrol):
    report(patrol, "d", avoided=frozenset({("d", "a")}))
    patrol.await_site(lambda site: not site.is_open("d", "a"))
    assert patrol.await_site(lambda site: site.is_open("d", "a")).cause == "trying d -> a again"


def test_drift_is_learned_and_planned_for(patrol):
    late = {"event": Event.ARRIVAL, "destination": State("c", 0), "travel_time": 2 * EDGE_TIME}
    report(patrol, "b", **late)
    report(patrol, "b", **late)
    report(patrol, "b", **late)
    current = patrol.await_site(lambda site: site.edge_by_key["b", "c"].time >= 2 * EDGE_TIME)
    patrol.await_plan(current.revision)
    status = patrol.await_health("/patrol_planner: travel times", "no slower")
    assert status.level == DiagnosticStatus.OK


@pytest.mark.parametrize(("at", "lost"), [("a", "cde"), ("e", "ab")])
def test_split_site_is_planned_for_the_robot_s_part(patrol, at, lost):
    report(patrol, at)
    patrol.update_map([*close("b", "c"), *close("d", "a")])
    patrol.network.wait_for(lambda: set(patrol.plans[-1].lost_targets) == set(lost), "the loss")
    dear = ", ".join(truly_lost(patrol.plans[-1].lost_targets))
    patrol.await_health("/patrol_planner: planning", f"lost targets: {dear};" if dear else "")
    whole = patrol.update_map([*reopen("b", "c"), *reopen("d", "a")])
    assert not patrol.await_plan(whole.revision).lost_targets


def test_bad_start_gets_one_clear_line(patrol):
    (patrol.network.folder / "cut.json").write_text('{"format": "patrol_ad')
    starts = {
        "cut.json: the state file is damaged": {"state_file": "cut.json"},
        "state.json: another planner is using": {"state_file": "state.json"},
        "parameter 'kappa' must be at least 0 and at most 1": {"kappa": 2},
    }
    processes = {cause: patrol.start_planner(**parameters) for cause, parameters in starts.items()}
    for cause, process in processes.items():
        assert process.wait() == 2
        [line] = process.log().splitlines()
        assert cause in line


def test_an_update_is_announced_withdrawn_and_applied_at_its_time(patrol):
    def ask(**fields):
        request = ScheduleUpdate.Request(**fields)
        return patrol.network.call(ScheduleUpdate, topics.SCHEDULE_UPDATE, request)

    def in_seconds(seconds):
        return conversion.stamp_message(time.time() + seconds)

    agendas = patrol.network.record(topics.AGENDA, topics.AGENDA.read)
    costs = conversion.cost_update_message([CostChange("d", 77)]).changes
    name = ask(at=in_seconds(1e6), costs=costs).name
    patrol.network.wait_for(
        lambda: agendas and [each.name for each in agendas[-1].pending] == [name]
    )
    assert ask(name=name, withdraw=True).accepted
    patrol.network.wait_for(lambda: not agendas[-1].pending)
    assert ask(at=in_seconds(0.3), costs=costs, source="cash").accepted
    assert patrol.await_site(lambda site: site.waypoint("d").cost == 77).cause.startswith("cash")


def test_takes_a_new_site_from_the_editor_and_from_its_file(tmp_path):
    with Network(tmp_path) as network:
        patrol = Patrol(network)
        patrol.start_planner()
        patrol.await_plan()
        patrol.update_costs([CostChange("a", 7)])
        words = "edit", patrol.site_file, "--map", EXAMPLE_MAP, "--steer"
        process = network.run("editor", [Path(sys.executable).with_name("patrol"), *words])
        editor = Editor(printed_address(network, process))
        editor("add", kind="valuable", at=[1, 1])
        network.wait_for(lambda: editor("send")["answer"]["accepted"], "the planner's answer")
        sent = patrol.await_site(lambda site: "valuable1" in site.target_index)
        assert (sent.site.target("a").cost, sent.cause) == (7, "editor: new site")
        patrol.await_plan(sent.revision)
        editor("undo")
        editor("save")
        assert network.call(Trigger, topics.RELOAD_SITE).success
        patrol.await_site(lambda site: "valuable1" not in site.target_index)
        patrol.site_file.write_text("waypoints: 3")
        assert "must be a list" in network.call(Trigger, topics.RELOAD_SITE).message
        assert process.stop() == 0
