"""Reads patrol_msgs by their field names, so that live messages and a bag's serve alike."""

import enum
import math
from collections.abc import Iterable
from functools import cache
from typing import Any, TypeVar

import numpy as np

from patrol_adapt.evaluation.reports import Attack
from patrol_adapt.formats.fields import as_number, as_text
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.errors import (
    InputError,
    require_finite,
    require_non_negative,
    require_positive,
)
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.model.strategy import Fleet, Move, State, Strategy
from patrol_adapt.runtime.records import (
    Event,
    HoleRecord,
    Mode,
    PlanRecord,
    Pose,
    RobotReport,
    SiteRevision,
)

Message = Any
Code = TypeVar("Code", bound=enum.IntEnum)

FIGURES = "kappa", "hole", "peak_exposure", "floor", "old_exposure", "new_exposure"
NANOSECONDS = 1_000_000_000
BRIDGE_ROLE = 1
# Released messages have no field that could say so.
SITE_HAS_FACTS = " (see site_facts)"  # ends the cause
PLAN_HAS_FACTS = "see plan_facts"  # is the frame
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
    """Without the details that come as facts; `pairing` adds those."""
    site = Site(
        name=message.name,
        waypoints=tuple(map(_waypoint, message.waypoints)),
        edges=tuple(map(_edge, message.edges)),
        tick=message.tick,
        frame=message.header.frame_id,
        speed=message.speed,
    )
    return SiteRevision(
        site=site,
        patrol_id=message.patrol_id,
        revision=message.revision,
        stamp=seconds_from_stamp(message.header.stamp),
        cause=message.cause.removesuffix(SITE_HAS_FACTS),
    )


def _waypoint(message: Message) -> Waypoint:
    return Waypoint(
        name=message.name,
        x=message.x,
        y=message.y,
        cost=message.cost,
        attack_time=message.attack_time or None,
        detection=message.detection,
        dwell=message.dwell,
        source_id=message.source_id,
    )


def _edge(message: Message) -> Edge:
    return Edge(
        origin=message.origin,
        destination=message.destination,
        time=message.time,
        via=tuple((corner.x, corner.y) for corner in message.via),
        closed=bool(message.closed),
        source_id=message.source_id,
    )


def plan_from_message(message: Message, fleet: Fleet | None = None) -> PlanRecord:
    """Without timetables; `pairing` adds those. `fleet` is its strategies, if read already."""
    if message.id == 0:
        raise InputError("the plan has no id")
    if fleet is None:
        fleet = fleet_of((part.robot, _strategy(part.moves)) for part in message.strategies)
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


def fleet_of(parts: Iterable[tuple[str, Strategy]]) -> Fleet:
    fleet = {}
    for robot, strategy in parts:
        if robot in fleet:
            raise InputError(f"robot {robot!r} has two strategies")
        fleet[robot] = strategy
    return fleet


def twice_listed(origin: State, destination: State) -> InputError:
    return InputError(f"move {origin} -> {destination} is listed twice")


def _strategy(moves: Iterable[Message]) -> Strategy:
    rows: dict[State, dict[State, float]] = {}
    state = cache(State)  # a plan names each state many times
    for message in moves:
        origin = state(message.origin, message.origin_memory)
        destination = state(message.destination, message.destination_memory)
        row = rows.setdefault(origin, {})
        if destination in row:
            raise twice_listed(origin, destination)
        row[destination] = message.probability
    return Strategy(rows)


def report_from_message(message: Message) -> RobotReport:
    if len(message.avoided_origins) != len(message.avoided_destinations):
        raise InputError("avoided_origins and avoided_destinations differ in length")
    require_non_negative(message.travel_time, "travel_time")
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
    )


def _code(codes: type[Code], number: int) -> Code:
    try:
        return codes(number)
    except ValueError:
        raise InputError(f"unknown {codes.__name__.lower()} {number}") from None


def edge_changes_from_message(message: Message) -> tuple[EdgeChange, ...]:
    return tuple(map(_edge_change, message.changes))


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


def cost_changes_from_message(message: Message) -> tuple[CostChange, ...]:
    return tuple(
        CostChange(change.target, as_number(change.cost, f"waypoint {change.target!r}: cost"))
        for change in message.changes
    )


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
    return OccupancyMap((cells >= 0) & ~occupied, occupied, info.resolution, origin[:2], origin.yaw)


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
