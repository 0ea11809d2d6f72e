import math
from dataclasses import replace

import pytest
from nav_msgs.msg import MapMetaData, OccupancyGrid
from patrol_msgs import msg
from rclpy.serialization import deserialize_message, serialize_message

from patrol_adapt.formats import messages
from patrol_adapt.formats.carriers import CARRIERS
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange, PendingUpdate
from patrol_adapt.model.delays import Delay
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.orders import Order, OrderKind
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.model.strategy import State, Strategy, Timetable
from patrol_adapt.model.targets import Target, View
from patrol_adapt.ros import conversion
from patrol_adapt.runtime.records import (
    AgendaRecord,
    Battery,
    ClosedEntry,
    CostUpdate,
    Duty,
    Event,
    MapUpdate,
    MissedVisit,
    Mode,
    PlannerHeartbeat,
    PlanRecord,
    Pose,
    RobotReport,
    SiteRevision,
)
from support.small_sites import tour

GATE, VAULT = State("gate", 0), State("Tresor ü", 3)
SITE = Site(
    "depot",
    (
        Waypoint("gate", 0, -1, source_id="7", charger=True, yaw=0.0),
        Waypoint(
            "Tresor ü", 4, 0, 100, 60, 0.9, 2, task="photograph", seen_from=(View("hall", 0.5),)
        ),
        Waypoint("hall", 0, 4, yaw=-3.0, parking=True, visit_every=90),
    ),
    (
        Edge("gate", "Tresor ü", 8, ((1, 2),), delays=(Delay(0.02, extra=30),)),
        Edge("Tresor ü", "gate", 9.5, closed=True, delays=()),
        Edge("gate", "hall", 8),
    ),
    tick=0.5,
    frame="floor",
    delays=(Delay(0.3, factor=1.1),),
    turn_time=4,
    other_targets=(Target("copper", 1, 2, 40, 90, (View("gate", 0.9),), visit_every=600),),
    visit_every=1800,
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


EDGES = (
    *(EdgeChange(action, "a", "b", 2.0, True) for action in EdgeAction),
    EdgeChange(EdgeAction.ADD, "a", "b"),
)
COSTS = (CostChange("a", 3),)
RECORDS = [
    SiteRevision(site=SITE, patrol_id="p", revision=3, stamp=12.25, cause="why (see site_facts)"),
    PLAN,
    replace(
        PLAN, fleet={"r": replace(tour("abcd"), timetable=Timetable(State("b", 0), 7.5, 30, 1))}
    ),
    RobotReport(robot="a"),
    RobotReport(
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
        duty=Duty.CHARGING,
        place="dock",
        finished_calls=("n",),
        battery=Battery(level=0.5, stamp=1.25, charger="dock", time_left=3),
        visit_distance=0.8,
        time_lost=2.5,
        closed_entries=(ClosedEntry(("a", "b"), 7, 1.25),),
        missed_visits=(MissedVisit("a", "no image", 1, 5.0),),
        unconfirmed_closures={("a", "b"): 3},
    ),
    AgendaRecord(
        patrol_id="p",
        site_revision=3,
        stamp=1.5,
        closed=frozenset({("a", "b")}),
        opened={("b", "a"): 2},
        obstructed=frozenset({("b", "c")}),
        pending=(PendingUpdate("night", 99.0, EDGES, COSTS, "me"),),
        orders=(Order(OrderKind.LOOK, "r", "dock", 12.0, 3.0, "n", "why", 0.5, 9.0),),
    ),
    MapUpdate(EDGES, "me", 1.5),
    CostUpdate(COSTS, "me", 1.5),
    PlannerHeartbeat(1.5, "p"),
]


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: type(record).__name__)
def test_one_message_carries_a_whole_record(record):
    assert CARRIERS[type(record)].read(sent(conversion.record_message(record))) == record


def test_yaw_survives_the_wire():
    pose = Pose(1, 2, -2.5)
    assert messages.pose_from_message(conversion.pose_message(pose)) == pytest.approx(pose)


def test_codes_match_the_message_definitions():
    for code in (*Event, *Mode, *Duty):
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
    message = conversion.record_message(PLAN)
    damage(message)
    with pytest.raises(InputError, match=cause):
        messages.plan_from_message(message)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"robot": "a\nb"}, "control characters"),
        ({"plan_id": 2**64 - 1}, "no planner can have reached"),
        ({"mode": 99}, "unknown mode 99"),
        ({"avoided_origins": ["a"]}, "differ in length"),
        ({"travel_time": math.nan}, "finite"),
        ({"duty": 99}, "unknown duty 99"),
        ({"visit_distance": math.nan}, "visit_distance"),
        ({"has_battery": True, "battery": msg.Battery(level=math.nan)}, "level"),
    ],
)
def test_malformed_report_is_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        messages.report_from_message(msg.RobotState(**fields))


def test_forgotten_action_is_refused():
    update = msg.MapUpdate(changes=[msg.EdgeChange(origin="a", destination="b")])
    with pytest.raises(InputError, match=r"1 \(close\)"):
        messages.map_update_from_message(update)


def grid_message(frame="map", data=(0, 99, 100, -1, 0, 0), resolution=0.5):
    origin = conversion.pose_message(Pose(1, 2, 0.5))
    info = MapMetaData(resolution=resolution, width=3, height=2, origin=origin)
    return OccupancyGrid(header=conversion.header_message(0, frame), info=info, data=data)


def test_grid_has_free_occupied_and_unknown_cells():
    grid = messages.occupancy_from_message(sent(grid_message()), "map", occupied_from=100)
    assert grid.occupied.tolist() == [[False, False, True], [False, False, False]]
    assert grid.free.tolist() == [[True, True, False], [False, True, True]]
    assert grid.origin == (1, 2)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [({"frame": "odom"}, "frame"), ({"data": [0]}, "1 cells"), ({"resolution": 0.0}, "above 0")],
)
def test_malformed_grid_is_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        messages.occupancy_from_message(grid_message(**fields), "map", occupied_from=100)
