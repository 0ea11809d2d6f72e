"""Writes messages; `formats.messages` reads them. Humble refuses an int in a float field."""

import array
import math
from collections.abc import Callable, Iterable

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs import msg as geometry
from nav_msgs.msg import MapMetaData, OccupancyGrid
from patrol_msgs import msg
from std_msgs.msg import Header

from patrol_adapt.formats.facts import listed_facts, site_details, timetable_facts
from patrol_adapt.formats.messages import (
    BRIDGE_ROLE,
    EDGE_ACTIONS,
    FIGURES,
    NANOSECONDS,
    PLAN_HAS_FACTS,
    SITE_HAS_FACTS,
)
from patrol_adapt.model.changes import CostChange, EdgeChange
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.model.strategy import Move, State, Strategy
from patrol_adapt.runtime.records import (
    HoleRecord,
    PlanRecord,
    Pose,
    RobotFacts,
    RobotReport,
    SiteFacts,
    SiteRevision,
)

Graph = dict[str, list[msg.Waypoint] | list[msg.Edge]]  # the fields of a site's message, by name

_ACTION_CODES = {action: code for code, action in EDGE_ACTIONS.items()}
_NOWHERE = State("", 0)


def stamp_message(seconds: float) -> Time:
    whole, rest = divmod(round(seconds * NANOSECONDS), NANOSECONDS)
    return Time(sec=whole, nanosec=rest)


def header_message(seconds: float, frame: str = "") -> Header:
    return Header(stamp=stamp_message(seconds), frame_id=frame)


def pose_message(pose: Pose) -> geometry.Pose:
    return geometry.Pose(
        position=geometry.Point(x=float(pose.x), y=float(pose.y)),
        orientation=geometry.Quaternion(z=math.sin(pose.yaw / 2), w=math.cos(pose.yaw / 2)),
    )


def grid_message(grid: OccupancyMap, frame: str) -> OccupancyGrid:
    """Every cell that is not occupied is unknown, which leaves a costmap's own value alone."""
    height, width = grid.occupied.shape
    origin = pose_message(Pose(*grid.origin, grid.yaw))
    return OccupancyGrid(
        header=header_message(0.0, frame),
        info=MapMetaData(resolution=grid.resolution, width=width, height=height, origin=origin),
        data=array.array("b", np.where(grid.occupied, 100, -1).astype(np.int8).tobytes()),
    )


def move_message(move: Move, probability: float = 0.0) -> msg.Move:
    return msg.Move(probability=float(probability), **_move_fields(*move))


def _move_fields(origin: State, destination: State) -> dict[str, str | int]:
    return {
        "origin": origin.waypoint,
        "origin_memory": origin.memory,
        "destination": destination.waypoint,
        "destination_memory": destination.memory,
    }


def graph_fields(site: Site) -> Graph:
    return {
        "waypoints": list(map(_waypoint_message, site.waypoints)),
        "edges": list(map(_edge_message, site.edges)),
    }


def site_message(
    revision: SiteRevision, graph_of: Callable[[Site], Graph] = graph_fields
) -> msg.Site:
    site, cause = revision.site, revision.cause
    while cause.endswith(SITE_HAS_FACTS):  # users' words end up in the cause
        cause = cause.removesuffix(SITE_HAS_FACTS)
    return msg.Site(
        header=header_message(revision.stamp, site.frame),
        patrol_id=revision.patrol_id,
        revision=revision.revision,
        cause=cause + SITE_HAS_FACTS * any(site_details(site)),
        name=site.name,
        tick=float(site.tick),
        speed=float(site.speed),
        **graph_of(site),
    )


def _waypoint_message(waypoint: Waypoint) -> msg.Waypoint:
    return msg.Waypoint(
        name=waypoint.name,
        x=float(waypoint.x),
        y=float(waypoint.y),
        cost=float(waypoint.cost),
        attack_time=float(waypoint.attack_time or 0),
        detection=float(waypoint.detection),
        dwell=float(waypoint.dwell),
        source_id=waypoint.source_id,
    )


def _edge_message(edge: Edge) -> msg.Edge:
    return msg.Edge(
        origin=edge.origin,
        destination=edge.destination,
        time=float(edge.time),
        via=[geometry.Point(x=float(x), y=float(y)) for x, y in edge.via],
        closed=edge.closed,
        source_id=edge.source_id,
    )


def _strategy_message(robot: str, strategy: Strategy) -> msg.RobotStrategy:
    moves = [move_message(Move(origin, to), chance) for origin, to, chance in strategy.moves()]
    return msg.RobotStrategy(robot=robot, moves=moves)


def plan_message(plan: PlanRecord) -> msg.Plan:
    message = bare_plan_message(plan)
    message.strategies = [_strategy_message(*part) for part in plan.fleet.items()]
    return message


def bare_plan_message(plan: PlanRecord) -> msg.Plan:
    """Without its strategies."""
    return msg.Plan(
        header=header_message(plan.stamp, PLAN_HAS_FACTS * any(timetable_facts(plan.fleet))),
        patrol_id=plan.patrol_id,
        id=plan.plan_id,
        site_revision=plan.site_revision,
        role=BRIDGE_ROLE if plan.is_bridge else msg.Plan.LONG_RUN,
        kappa=float(plan.kappa),
        protection=float(plan.protection),
        exposure=float(plan.exposure),
        lost_targets=[
            msg.LostTarget(name=name, reason=reason) for name, reason in plan.lost_targets.items()
        ],
        peak_exposure=float(plan.peak_exposure),
        expected_switch_time=float(plan.expected_switch_time),
        planning_time=float(plan.planning_time),
    )


def report_message(report: RobotReport, frame: str = "") -> msg.RobotState:
    avoided = sorted(report.avoided)
    return msg.RobotState(
        header=header_message(report.stamp, frame),
        robot=report.robot,
        run_id=report.run_id,
        sequence=report.sequence,
        event=int(report.event),
        mode=int(report.mode),
        detail=report.detail,
        **_move_fields(report.origin or _NOWHERE, report.destination or _NOWHERE),
        travel_time=float(report.travel_time),
        patrol_id=report.patrol_id,
        site_revision=report.site_revision,
        plan_id=report.plan_id,
        pending_plan_id=report.pending_plan_id,
        settled=report.settled,
        avoided_origins=[origin for origin, _ in avoided],
        avoided_destinations=[destination for _, destination in avoided],
        has_pose=report.pose is not None,
        pose=pose_message(report.pose or Pose(0, 0)),
    )


def facts_message(record: SiteFacts | PlanRecord | RobotFacts) -> msg.Facts:
    message = msg.Facts(
        header=header_message(record.stamp),
        patrol_id=record.patrol_id,
        site_revision=record.site_revision,
        facts=[
            msg.Fact(kind=kind, names=list(names), numbers=list(map(float, numbers)))
            for kind, names, numbers in listed_facts(record)
        ],
    )
    if isinstance(record, RobotFacts):
        message.robot, message.run_id = record.robot, record.run_id
    elif isinstance(record, PlanRecord):
        message.plan_id = record.plan_id
    return message


def map_update_message(changes: Iterable[EdgeChange], source: str = "") -> msg.MapUpdate:
    return msg.MapUpdate(source=source, changes=list(map(_edge_change_message, changes)))


def _edge_change_message(change: EdgeChange) -> msg.EdgeChange:
    return msg.EdgeChange(
        action=_ACTION_CODES[change.action],
        origin=change.origin,
        destination=change.destination,
        time=float(change.time or 0),
        one_way=change.one_way,
    )


def cost_update_message(changes: Iterable[CostChange], source: str = "") -> msg.CostUpdate:
    parts = [msg.CostChange(target=change.target, cost=float(change.cost)) for change in changes]
    return msg.CostUpdate(source=source, changes=parts)


def hole_message(record: HoleRecord) -> msg.HoleEstimate:
    attack = record.worst_attack
    return msg.HoleEstimate(
        header=header_message(record.stamp),
        patrol_id=record.patrol_id,
        site_revision=record.site_revision,
        plan_id=record.plan_id,
        worst_attack=msg.Attack(
            target=attack.target,
            robot=attack.robot,
            move=move_message(attack.move) if attack.move else msg.Move(),
            lead_time=float(attack.lead_time or 0),
            steal=float(attack.steal),
        ),
        is_upper_bound=bool(record.is_upper_bound),
        basis=record.basis,
        theorem_bound=math.nan if record.theorem_bound is None else float(record.theorem_bound),
        theorem_failure=record.theorem_failure,
        expected_switch_time=float(record.expected_switch_time),
        missing_robots=list(record.missing_robots),
        **{name: float(getattr(record, name)) for name in FIGURES},
    )
