import math
import random
from dataclasses import replace

import pytest
from nav_msgs.msg import MapMetaData, OccupancyGrid
from patrol_msgs import msg
from rclpy.serialization import deserialize_message, serialize_message

from patrol_adapt.formats import messages, plan_cdr
from patrol_adapt.formats.facts import robot_facts_from_message, site_facts_from_message
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.ros import conversion
from patrol_adapt.ros.serialised_plans import read_plan, serialised_plan
from patrol_adapt.runtime.records import (
    ClosedEntry,
    Event,
    Mode,
    PlanRecord,
    Pose,
    RobotFacts,
    RobotReport,
    SiteFacts,
    SiteRevision,
)

GATE, VAULT = State("gate", 0), State("Tresor ü", 3)
SITE = Site(
    "depot",
    (Waypoint("gate", 0, -1, source_id="7"), Waypoint("Tresor ü", 4, 0, 100, 60, 0.9, 2)),
    (Edge("gate", "Tresor ü", 8, ((1, 2),)), Edge("Tresor ü", "gate", 9.5, closed=True)),
    tick=0.5,
    frame="floor",
)
PLAN = PlanRecord(
    fleet={"a": Strategy({GATE: {VAULT: 1 / 3, GATE: 2 / 3}, VAULT: {GATE: 1}})},
    patrol_id="p",
    plan_id=4,
    site_revision=2,
    kappa=0.25,
    is_bridge=True,
    stamp=3.5,
    protection=1,
    exposure=2,
    lost_targets={"x": "cut off"},
    peak_exposure=3,
    expected_switch_time=4,
    planning_time=5,
)


def sent(message):
    return deserialize_message(serialize_message(message), type(message))


def test_site_survives_the_wire():
    revision = SiteRevision(site=SITE, patrol_id="p", revision=3, stamp=12.25, cause="why")
    assert messages.site_from_message(sent(conversion.site_message(revision))) == revision


def test_plan_survives_the_wire():
    assert messages.plan_from_message(sent(conversion.plan_message(PLAN))) == PLAN


def random_plan(rng):
    def text():
        return "".join(rng.choices("abü門", k=rng.randrange(1, 12)))

    def strategy():
        states = sorted({State(text(), rng.choice([0, 1, 2**32 - 1])) for _ in range(6)})
        rows = {state: rng.sample(states, rng.choice([1, 2, 4])) for state in states}
        return Strategy({state: dict.fromkeys(row, 1 / len(row)) for state, row in rows.items()})

    fleet = {text(): strategy() for _ in range(rng.randrange(4))}
    return replace(PLAN, fleet=fleet, patrol_id=text())


@pytest.mark.parametrize("seed", range(40))
def test_our_bytes_for_a_plan_are_those_of_rclpy_whatever_the_padding(seed):
    rng = random.Random(seed)
    plan = random_plan(rng)
    message = conversion.plan_message(plan)
    assert deserialize_message(serialised_plan(plan), msg.Plan) == message
    message.header.frame_id = "x" * seed
    for part in message.strategies:
        rng.shuffle(part.moves)
    bare, record = read_plan(serialize_message(message))
    assert (bare.header, record) == (message.header, plan)


def test_a_plan_in_another_encoding_is_left_to_rclpy(monkeypatch):
    assert not plan_cdr.is_plain_cdr(b"\x00\x00\x00\x00")
    monkeypatch.setattr(plan_cdr, "is_plain_cdr", lambda data: False)
    message, record = read_plan(serialised_plan(PLAN))
    assert (message, record) == (conversion.plan_message(PLAN), PLAN)


def test_damaged_bytes_of_a_plan_are_refused_or_read_as_some_plan():
    data = serialised_plan(PLAN)
    for at in range(data.index(b"cut off")):
        with pytest.raises(InputError):
            read_plan(data[:at])
    refused = 0
    for at in range(len(data)):
        try:
            read_plan(data[:at] + b"\xff" + data[at + 1 :])
        except InputError:
            refused += 1
    assert refused > data.count(b"gate") * len("gate")


def test_report_survives_the_wire():
    bare = RobotReport(robot="a")
    full = RobotReport(
        robot="a",
        stamp=1.5,
        run_id="r",
        sequence=9,
        event=Event.ARRIVAL,
        mode=Mode.PATROLLING,
        detail="d",
        origin=GATE,
        destination=VAULT,
        travel_time=8,
        patrol_id="p",
        site_revision=2,
        plan_id=3,
        pending_plan_id=4,
        settled=True,
        avoided=frozenset({("a", "b"), ("c", "a")}),
        pose=Pose(1, 2),
    )
    for report in bare, full:
        assert messages.report_from_message(sent(conversion.report_message(report))) == report


def test_facts_survive_the_wire_and_unknown_kinds_are_skipped():
    shared = {"patrol_id": "p", "site_revision": 3, "stamp": 1.5}
    site = SiteFacts(closed=frozenset({("a", "b")}), opened={("b", "a"): 2}, **shared)
    robot = RobotFacts(
        robot="r",
        run_id="x",
        visit_distance=0.8,
        closures={("a", "b"): 3},
        closed_entries=(ClosedEntry(("a", "b"), 7, 1.25),),
        **shared,
    )
    for record, read in (site, site_facts_from_message), (robot, robot_facts_from_message):
        message = conversion.facts_message(record)
        message.facts.append(msg.Fact(kind="from a later release", numbers=[math.nan]))
        assert read(sent(message)) == record


@pytest.mark.parametrize("numbers", [[], [math.nan], [math.inf], [-1.0]])
def test_a_malformed_fact_is_refused(numbers):
    fact = msg.Fact(kind="closure", names=["a", "b"], numbers=numbers)
    with pytest.raises(InputError, match="'closure'"):
        robot_facts_from_message(msg.Facts(robot="r", facts=[fact]))


def test_yaw_survives_the_wire():
    pose = Pose(1, 2, -2.5)
    assert messages.pose_from_message(conversion.pose_message(pose)) == pytest.approx(pose)


def test_updates_survive_the_wire():
    edges = tuple(EdgeChange(action, "a", "b", 2.0, True) for action in EdgeAction)
    edges += (EdgeChange(EdgeAction.ADD, "a", "b"),)
    costs = (CostChange("a", 3),)
    assert messages.edge_changes_from_message(sent(conversion.map_update_message(edges))) == edges
    assert messages.cost_changes_from_message(sent(conversion.cost_update_message(costs))) == costs


def test_codes_match_the_message_definitions():
    for code in (*Event, *Mode):
        assert getattr(msg.RobotState, code.name) == code
    for code, action in messages.EDGE_ACTIONS.items():
        assert getattr(msg.EdgeChange, action.name) == code
    assert messages.BRIDGE_ROLE == msg.Plan.BRIDGE


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda plan: setattr(plan, "kappa", math.nan), "kappa"),
        (lambda plan: setattr(plan, "id", 0), "no id"),
        (lambda plan: plan.strategies.append(plan.strategies[0]), "two strategies"),
        (lambda plan: plan.strategies[0].moves.append(plan.strategies[0].moves[0]), "twice"),
        (lambda plan: plan.strategies[0].moves.pop(0), "sum to"),
    ],
)
def test_malformed_plan_is_refused(damage, cause):
    message = conversion.plan_message(PLAN)
    damage(message)
    with pytest.raises(InputError, match=cause):
        messages.plan_from_message(message)
    with pytest.raises(InputError, match=cause):
        read_plan(serialize_message(message))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"robot": "a\nb"}, "control characters"),
        ({"plan_id": 2**64 - 1}, "no planner can have reached"),
        ({"mode": 99}, "unknown mode 99"),
        ({"avoided_origins": ["a"]}, "differ in length"),
        ({"travel_time": math.nan}, "finite"),
    ],
)
def test_malformed_report_is_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        messages.report_from_message(msg.RobotState(**fields))


def test_forgotten_action_is_refused():
    update = msg.MapUpdate(changes=[msg.EdgeChange(origin="a", destination="b")])
    with pytest.raises(InputError, match=r"1 \(close\)"):
        messages.edge_changes_from_message(update)


def grid_message(frame="map", data=(0, 99, 100, -1, 0, 0), resolution=0.5):
    origin = conversion.pose_message(Pose(1, 2, 0.5))
    info = MapMetaData(resolution=resolution, width=3, height=2, origin=origin)
    return OccupancyGrid(header=conversion.header_message(0, frame), info=info, data=data)


def test_grid_has_free_occupied_and_unknown_cells():
    grid = messages.occupancy_from_message(sent(grid_message()), "map", occupied_from=100)
    assert grid.occupied.tolist() == [[False, False, True], [False, False, False]]
    assert grid.free.tolist() == [[True, True, False], [False, True, True]]
    assert (*grid.origin, grid.yaw) == pytest.approx((1, 2, 0.5))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [({"frame": "odom"}, "frame"), ({"data": [0]}, "1 cells"), ({"resolution": 0.0}, "above 0")],
)
def test_malformed_grid_is_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        messages.occupancy_from_message(grid_message(**fields), "map", occupied_from=100)
