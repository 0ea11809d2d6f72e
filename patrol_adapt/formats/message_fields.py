"""Records as the fields of messages, for live topics and bags alike. `messages` reads them."""

import math
from collections.abc import Iterable, Mapping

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
from patrol_adapt.model.site import Edge, Waypoint
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.runtime.records import (
    HoleRecord,
    PlanRecord,
    Pose,
    RobotFacts,
    RobotReport,
    SiteFacts,
    SiteRevision,
)

# By name. A nested message is a mapping too, and a field that is left out is zero or empty.
MessageFields = Mapping[str, object]

_ACTION_CODES = {action: code for code, action in EDGE_ACTIONS.items()}
_NOWHERE = State("", 0)


def stamp_fields(seconds: float) -> MessageFields:
    whole, rest = divmod(round(seconds * NANOSECONDS), NANOSECONDS)
    return {"sec": whole, "nanosec": rest}


def header_fields(seconds: float, frame: str = "") -> MessageFields:
    return {"stamp": stamp_fields(seconds), "frame_id": frame}


def pose_fields(pose: Pose) -> MessageFields:
    return {
        "position": {"x": pose.x, "y": pose.y},
        "orientation": {"z": math.sin(pose.yaw / 2), "w": math.cos(pose.yaw / 2)},
    }


def site_fields(revision: SiteRevision) -> MessageFields:
    site, cause = revision.site, revision.cause
    while cause.endswith(SITE_HAS_FACTS):  # users' words end up in the cause
        cause = cause.removesuffix(SITE_HAS_FACTS)
    return {
        "header": header_fields(revision.stamp, site.frame),
        "patrol_id": revision.patrol_id,
        "revision": revision.revision,
        "cause": cause + SITE_HAS_FACTS * any(site_details(site)),
        "name": site.name,
        "tick": site.tick,
        "speed": site.speed,
        "waypoints": list(map(_waypoint, site.waypoints)),
        "edges": list(map(_edge, site.edges)),
    }


def _waypoint(waypoint: Waypoint) -> MessageFields:
    return {
        "name": waypoint.name,
        "x": waypoint.x,
        "y": waypoint.y,
        "cost": waypoint.cost,
        "attack_time": waypoint.attack_time or 0,
        "detection": waypoint.detection,
        "dwell": waypoint.dwell,
        "source_id": waypoint.source_id,
    }


def _edge(edge: Edge) -> MessageFields:
    return {
        "origin": edge.origin,
        "destination": edge.destination,
        "time": edge.time,
        "via": [{"x": x, "y": y} for x, y in edge.via],
        "closed": edge.closed,
        "source_id": edge.source_id,
    }


def plan_fields(plan: PlanRecord) -> MessageFields:
    return {
        **bare_plan_fields(plan),
        "strategies": [_strategy(*each) for each in plan.fleet.items()],
    }


def bare_plan_fields(plan: PlanRecord) -> MessageFields:
    """Without its strategies."""
    return {
        "header": header_fields(plan.stamp, PLAN_HAS_FACTS * any(timetable_facts(plan.fleet))),
        "patrol_id": plan.patrol_id,
        "id": plan.plan_id,
        "site_revision": plan.site_revision,
        "role": BRIDGE_ROLE if plan.is_bridge else 0,
        "kappa": plan.kappa,
        "protection": plan.protection,
        "exposure": plan.exposure,
        "lost_targets": [{"name": name, "reason": why} for name, why in plan.lost_targets.items()],
        "peak_exposure": plan.peak_exposure,
        "expected_switch_time": plan.expected_switch_time,
        "planning_time": plan.planning_time,
    }


def _strategy(robot: str, strategy: Strategy) -> MessageFields:
    moves = [
        {**_move(origin, to), "probability": chance} for origin, to, chance in strategy.moves()
    ]
    return {"robot": robot, "moves": moves}


def _move(origin: State, destination: State) -> MessageFields:
    return {
        "origin": origin.waypoint,
        "origin_memory": origin.memory,
        "destination": destination.waypoint,
        "destination_memory": destination.memory,
    }


def report_fields(report: RobotReport, frame: str = "") -> MessageFields:
    avoided = sorted(report.avoided)
    return {
        "header": header_fields(report.stamp, frame),
        "robot": report.robot,
        "run_id": report.run_id,
        "sequence": report.sequence,
        "event": int(report.event),
        "mode": int(report.mode),
        "detail": report.detail,
        **_move(report.origin or _NOWHERE, report.destination or _NOWHERE),
        "travel_time": report.travel_time,
        "patrol_id": report.patrol_id,
        "site_revision": report.site_revision,
        "plan_id": report.plan_id,
        "pending_plan_id": report.pending_plan_id,
        "settled": report.settled,
        "avoided_origins": [origin for origin, _ in avoided],
        "avoided_destinations": [destination for _, destination in avoided],
        "has_pose": report.pose is not None,
        "pose": pose_fields(report.pose or Pose(0, 0)),
    }


def facts_fields(record: SiteFacts | PlanRecord | RobotFacts) -> MessageFields:
    fields = {
        "header": header_fields(record.stamp),
        "patrol_id": record.patrol_id,
        "site_revision": record.site_revision,
        "facts": [
            {"kind": kind, "names": list(names), "numbers": list(map(float, numbers))}
            for kind, names, numbers in listed_facts(record)
        ],
    }
    if isinstance(record, RobotFacts):
        return {**fields, "robot": record.robot, "run_id": record.run_id}
    return {**fields, "plan_id": record.plan_id} if isinstance(record, PlanRecord) else fields


def map_update_fields(
    changes: Iterable[EdgeChange], source: str = "", stamp: float = 0.0
) -> MessageFields:
    listed = list(map(_edge_change, changes))
    return {"header": header_fields(stamp), "source": source, "changes": listed}


def _edge_change(change: EdgeChange) -> MessageFields:
    return {
        "action": _ACTION_CODES[change.action],
        "origin": change.origin,
        "destination": change.destination,
        "time": change.time or 0,
        "one_way": change.one_way,
    }


def cost_update_fields(
    changes: Iterable[CostChange], source: str = "", stamp: float = 0.0
) -> MessageFields:
    listed = list(map(_cost_change, changes))
    return {"header": header_fields(stamp), "source": source, "changes": listed}


def _cost_change(change: CostChange) -> MessageFields:
    return {"target": change.target, "cost": change.cost}


def hole_fields(record: HoleRecord) -> MessageFields:
    attack = record.worst_attack
    return {
        "header": header_fields(record.stamp),
        "patrol_id": record.patrol_id,
        "site_revision": record.site_revision,
        "plan_id": record.plan_id,
        "worst_attack": {
            "target": attack.target,
            "robot": attack.robot,
            "move": _move(*attack.move) if attack.move else {},
            "lead_time": attack.lead_time or 0,
            "steal": attack.steal,
        },
        "is_upper_bound": record.is_upper_bound,
        "basis": record.basis,
        "theorem_bound": math.nan if record.theorem_bound is None else record.theorem_bound,
        "theorem_failure": record.theorem_failure,
        "expected_switch_time": record.expected_switch_time,
        "missing_robots": list(record.missing_robots),
        **{name: getattr(record, name) for name in FIGURES},
    }
