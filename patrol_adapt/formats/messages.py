"""Reads patrol_msgs by their field names, so that live messages and a bag's serve alike."""

import enum
import math
from collections.abc import Iterable
from functools import cache
from typing import Any, TypeVar

import numpy as np

from patrol_adapt.evaluation.reports import Attack
from patrol_adapt.formats.fields import as_number, as_text
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange, PendingUpdate
from patrol_adapt.model.delays import Delay, Delays
from patrol_adapt.model.errors import (
    InputError,
    require_finite,
    require_non_negative,
    require_positive,
)
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.orders import CallRequest, Incident, Order, OrderKind
from patrol_adapt.model.site import Edge, EdgeKey, Site, Waypoint
from patrol_adapt.model.strategy import Move, State, Strategy, Timetable
from patrol_adapt.model.targets import Target, View
from patrol_adapt.runtime.records import (
    DEFAULT_VISIT_DISTANCE,
    AgendaRecord,
    Battery,
    ClosedEntry,
    CostUpdate,
    Duty,
    Event,
    HoleRecord,
    MapUpdate,
    MissedVisit,
    Mode,
    PlannerHeartbeat,
    PlanRecord,
    Pose,
    RobotReport,
    SiteRevision,
)

Message = Any
Code = TypeVar("Code", bound=enum.IntEnum)

FIGURES = "kappa", "hole", "peak_exposure", "floor", "old_exposure", "new_exposure"
BATTERY_TIMES = "time_left", "run_time", "charge_time"
NANOSECONDS = 1_000_000_000
BRIDGE_ROLE = 1
LARGEST_PICTURE = 4 << 20  # bytes
_PICTURE_MARKS = {"png": b"\x89PNG", "jpeg": b"\xff\xd8\xff"}
_LONGEST_TEXT = 1000  # letters
_LARGEST_COUNT = 2**48
EDGE_ACTIONS = {1: EdgeAction.CLOSE, 2: EdgeAction.OPEN, 3: EdgeAction.ADD, 4: EdgeAction.RETIME}


def seconds_from_stamp(stamp: Message) -> float:
    return float(stamp.sec + stamp.nanosec / NANOSECONDS)


def pose_from_message(message: Message) -> Pose:
    turn = message.orientation
    yaw = math.atan2(
        2 * (turn.w * turn.z + turn.x * turn.y),
        turn.w * turn.w + turn.x * turn.x - turn.y * turn.y - turn.z * turn.z,
    )
    return Pose(message.position.x, message.position.y, yaw)


def move_from_message(message: Message) -> Move:
    return Move(
        State(message.origin, message.origin_memory),
        State(message.destination, message.destination_memory),
    )


def site_from_message(message: Message) -> SiteRevision:
    targets = {each.name: _target(each) for each in message.targets}
    waypoints = tuple(_waypoint(each, targets.pop(each.name, None)) for each in message.waypoints)
    site = Site(
        name=message.name,
        waypoints=waypoints,
        edges=tuple(map(_edge, message.edges)),
        tick=message.tick,
        frame=message.header.frame_id,
        speed=message.speed,
        delays=_delays(message.delays),
        turn_time=message.turn_time,
        other_targets=tuple(targets.values()),
        visit_every=message.visit_every or None,
    )
    return SiteRevision(
        site=site,
        patrol_id=message.patrol_id,
        revision=message.revision,
        stamp=seconds_from_stamp(message.header.stamp),
        cause=message.cause,
    )


def _target(message: Message) -> Target:
    return Target(
        name=message.name,
        x=message.x,
        y=message.y,
        cost=message.cost,
        attack_time=message.attack_time,
        views=tuple(View(view.waypoint, view.detection) for view in message.views),
        visit_every=message.visit_every or None,
    )


def _waypoint(message: Message, seen: Target | None) -> Waypoint:
    return Waypoint(
        name=message.name,
        x=message.x,
        y=message.y,
        cost=message.cost,
        attack_time=message.attack_time or None,
        detection=message.detection,
        dwell=message.dwell,
        source_id=message.source_id,
        yaw=message.yaw if message.has_yaw else None,
        charger=bool(message.charger),
        parking=bool(message.parking),
        task=message.task,
        seen_from=seen.views if seen else (),
        visit_every=message.visit_every or None,
    )


def _edge(message: Message) -> Edge:
    return Edge(
        origin=message.origin,
        destination=message.destination,
        time=message.time,
        via=tuple((corner.x, corner.y) for corner in message.via),
        closed=bool(message.closed),
        source_id=message.source_id,
        delays=_delays(message.delays) if message.has_own_delays else None,
    )


def _delays(messages: Iterable[Message]) -> Delays:
    return tuple(Delay(each.chance, each.factor, each.extra) for each in messages)


def plan_from_message(message: Message) -> PlanRecord:
    if message.id == 0:
        raise InputError("the plan has no id")
    fleet = {}
    for part in message.strategies:
        if part.robot in fleet:
            raise InputError(f"robot {part.robot!r} has two strategies")
        timetable = _timetable(part.timetable) if part.has_timetable else None
        fleet[part.robot] = Strategy(_rows(part.moves), timetable)
    return PlanRecord(
        fleet=fleet,
        patrol_id=message.patrol_id,
        plan_id=message.id,
        site_revision=message.site_revision,
        kappa=message.kappa,
        is_bridge=message.role == BRIDGE_ROLE,
        stamp=seconds_from_stamp(message.header.stamp),
        protection=message.protection,
        exposure=message.exposure,
        lost_targets={target.name: target.reason for target in message.lost_targets},
        peak_exposure=message.peak_exposure,
        expected_switch_time=message.expected_switch_time,
        planning_time=message.planning_time,
    )


def _timetable(message: Message) -> Timetable:
    start = State(message.waypoint, message.memory)
    ease, catch_up = message.ease or None, message.catch_up or None
    return Timetable(start, message.at, message.lap or None, message.slack, ease, catch_up)


def _rows(moves: Iterable[Message]) -> dict[State, dict[State, float]]:
    rows: dict[State, dict[State, float]] = {}
    state = cache(State)  # a plan names each state many times
    for message in moves:
        origin = state(message.origin, message.origin_memory)
        destination = state(message.destination, message.destination_memory)
        row = rows.setdefault(origin, {})
        if destination in row:
            raise InputError(f"move {origin} -> {destination} is listed twice")
        row[destination] = message.probability
    return rows


def agenda_from_message(message: Message) -> AgendaRecord:
    return AgendaRecord(
        patrol_id=message.patrol_id,
        site_revision=message.site_revision,
        stamp=seconds_from_stamp(message.header.stamp),
        closed=frozenset(map(_edge_key, message.closed_by_operators)),
        opened={_edge_key(each): each.revision for each in message.opened_by_operators},
        obstructed=frozenset(map(_edge_key, message.obstructed)),
        pending=tuple(map(pending_from_message, message.pending)),
        orders=tuple(map(_order, message.orders)),
    )


def _order(message: Message) -> Order:
    require_non_negative(message.stay + message.arrives_in, "an order's times")
    return Order(
        _code(OrderKind, message.kind),
        message.robot,
        message.place,
        seconds_from_stamp(message.leave_at),
        message.stay,
        message.name,
        message.cause,
        as_number(message.yaw, "an order's yaw") if message.has_yaw else None,
        message.arrives_in,
    )


def incident_from_message(message: Message) -> Incident:
    """Nothing in it is a reason to drop it. A bad position or picture is left out."""
    position, picture = (message.position.x, message.position.y), bytes(message.picture)
    kind = next((name for name, mark in _PICTURE_MARKS.items() if picture.startswith(mark)), "")
    has_picture = bool(kind) and len(picture) <= LARGEST_PICTURE
    return Incident(
        stamp=message.header.stamp.sec + message.header.stamp.nanosec / NANOSECONDS,
        source=message.source[:_LONGEST_TEXT],
        text=message.text[:_LONGEST_TEXT],
        place=message.place[:_LONGEST_TEXT],
        position=position if message.has_position and math.isfinite(sum(position)) else None,
        frame=message.header.frame_id,
        wants_call=bool(message.wants_call),
        picture=picture if has_picture else b"",
        picture_format=kind if has_picture else "",
    )


def call_from_message(request: Message) -> CallRequest:
    """Reads a request of patrol_msgs/Dispatch."""
    return CallRequest(
        place=request.place,
        position=None if request.place else (request.position.x, request.position.y),
        stay=request.stay,
        robot=request.robot,
        source=request.source,
        name=request.name,
    )


def pending_from_message(message: Message) -> PendingUpdate:
    """Reads a request of patrol_msgs/ScheduleUpdate too."""
    return PendingUpdate(
        as_text(message.name, "name"),
        seconds_from_stamp(message.at),
        tuple(map(_edge_change, message.edges)),
        tuple(map(_cost_change, message.costs)),
        as_text(message.source, "source"),
    )


def _edge_key(message: Message) -> EdgeKey:
    return message.origin, message.destination


def heartbeat_from_message(header: Message) -> PlannerHeartbeat:
    return PlannerHeartbeat(seconds_from_stamp(header.stamp), header.frame_id)


def report_from_message(message: Message) -> RobotReport:
    if len(message.avoided_origins) != len(message.avoided_destinations):
        raise InputError("avoided_origins and avoided_destinations differ in length")
    for name in "travel_time", "visit_distance", "time_lost", "patrolled_for":
        require_non_negative(getattr(message, name), name)
    if max(message.site_revision, message.plan_id, message.pending_plan_id) > _LARGEST_COUNT:
        raise InputError("it names a revision or a plan that no planner can have reached")
    origin, destination = move_from_message(message)
    return RobotReport(
        robot=as_text(message.robot, "robot"),
        stamp=seconds_from_stamp(message.header.stamp),
        run_id=message.run_id,
        sequence=message.sequence,
        event=_code(Event, message.event),
        mode=_code(Mode, message.mode),
        detail=message.detail,
        origin=origin if origin.waypoint else None,
        destination=destination if destination.waypoint else None,
        travel_time=message.travel_time,
        patrol_id=message.patrol_id,
        site_revision=message.site_revision,
        plan_id=message.plan_id,
        pending_plan_id=message.pending_plan_id,
        settled=bool(message.settled),
        avoided=frozenset(zip(message.avoided_origins, message.avoided_destinations, strict=True)),
        pose=pose_from_message(message.pose) if message.has_pose else None,
        duty=_code(Duty, message.duty),
        battery=_battery(message.battery) if message.has_battery else None,
        visit_distance=message.visit_distance or DEFAULT_VISIT_DISTANCE,
        time_lost=message.time_lost,
        patrolled_for=message.patrolled_for,
        closed_entries=tuple(
            ClosedEntry(_edge_key(each), each.number, seconds_from_stamp(each.stamp))
            for each in message.closed_entries
        ),
        missed_visits=tuple(
            MissedVisit(each.waypoint, each.reason, each.number, seconds_from_stamp(each.stamp))
            for each in message.missed_visits
        ),
        unconfirmed_closures={_edge_key(e): e.revision for e in message.unconfirmed_closures},
        place=message.place,
        finished_calls=tuple(message.finished_calls),
    )


def _battery(message: Message) -> Battery:
    times = {name: getattr(message, name) for name in BATTERY_TIMES}
    require_non_negative(message.level, "the battery's level")
    if not all(time >= 0 for time in times.values()):
        raise InputError("a time of the battery is negative or not a number")
    return Battery(
        level=message.level,
        stamp=seconds_from_stamp(message.stamp),
        charger=message.charger,
        is_charging=bool(message.is_charging),
        **times,
    )


def _code(codes: type[Code], number: int) -> Code:
    try:
        return codes(number)
    except ValueError:
        raise InputError(f"unknown {codes.__name__.lower()} {number}") from None


def map_update_from_message(message: Message) -> MapUpdate:
    changes = tuple(map(_edge_change, message.changes))
    return MapUpdate(changes, message.source, seconds_from_stamp(message.header.stamp))


def _edge_change(message: Message) -> EdgeChange:
    place = f"edge {message.origin!r} -> {message.destination!r}"
    if message.action not in EDGE_ACTIONS:
        choices = ", ".join(f"{code} ({action.value})" for code, action in EDGE_ACTIONS.items())
        raise InputError(f"{place}: action must be one of {choices}, not {message.action}")
    require_non_negative(message.time, f"{place}: time")
    return EdgeChange(
        action=EDGE_ACTIONS[message.action],
        origin=message.origin,
        destination=message.destination,
        time=as_number(message.time, f"{place}: time") or None,
        one_way=bool(message.one_way),
    )


def cost_update_from_message(message: Message) -> CostUpdate:
    changes = tuple(map(_cost_change, message.changes))
    return CostUpdate(changes, message.source, seconds_from_stamp(message.header.stamp))


def _cost_change(message: Message) -> CostChange:
    return CostChange(message.target, as_number(message.cost, f"waypoint {message.target!r}: cost"))


def occupancy_from_message(message: Message, frame: str, occupied_from: int) -> OccupancyMap:
    """Reads a nav_msgs/OccupancyGrid, which must be in the given frame."""
    info, origin = message.info, pose_from_message(message.info.origin)
    if message.header.frame_id.lstrip("/") != frame.lstrip("/"):
        raise InputError(f"it is in the frame {message.header.frame_id!r}, the site in {frame!r}")
    require_positive(info.resolution, "resolution")
    require_finite(sum(origin), "origin")
    if len(message.data) != info.height * info.width:
        raise InputError(f"it has {len(message.data)} cells for {info.width} x {info.height}")
    cells = np.asarray(message.data, dtype=np.int8).reshape(info.height, info.width)
    occupied = cells >= occupied_from
    return OccupancyMap((cells >= 0) & ~occupied, occupied, info.resolution, origin[:2])


def hole_from_message(message: Message) -> HoleRecord:
    for name in FIGURES:
        require_finite(getattr(message, name), name)
    attack = message.worst_attack
    return HoleRecord(
        stamp=seconds_from_stamp(message.header.stamp),
        patrol_id=message.patrol_id,
        site_revision=message.site_revision,
        plan_id=message.plan_id,
        worst_attack=Attack(
            target=attack.target,
            steal=attack.steal,
            robot=attack.robot,
            move=move_from_message(attack.move) if attack.move.origin else None,
            lead_time=attack.lead_time,
        ),
        is_upper_bound=bool(message.is_upper_bound),
        basis=message.basis,
        theorem_bound=None if math.isnan(message.theorem_bound) else message.theorem_bound,
        theorem_failure=message.theorem_failure,
        expected_switch_time=message.expected_switch_time,
        missing_robots=tuple(message.missing_robots),
        **{name: getattr(message, name) for name in FIGURES},
    )
