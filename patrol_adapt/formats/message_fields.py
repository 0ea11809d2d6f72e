"""Records as the fields of messages, for live topics and bags alike. `messages` reads them."""

import math
from collections.abc import Iterable, Mapping

from patrol_adapt.formats.messages import (
    BATTERY_TIMES,
    BRIDGE_ROLE,
    EDGE_ACTIONS,
    FIGURES,
    NANOSECONDS,
)
from patrol_adapt.model.changes import CostChange, EdgeChange, PendingUpdate
from patrol_adapt.model.delays import Delays
from patrol_adapt.model.orders import CallRequest, Incident, Order
from patrol_adapt.model.site import Edge, EdgeKey, Point, Waypoint
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.model.targets import Target, View
from patrol_adapt.runtime.records import (
    AgendaRecord,
    Battery,
    CostUpdate,
    HoleRecord,
    MapUpdate,
    PlannerHeartbeat,
    PlanRecord,
    Pose,
    Record,
    RobotReport,
    SiteRevision,
)

# By name. A nested message is a mapping too, and a field that is left out is zero or empty.
MessageFields = Mapping[str, object]

_ACTION_CODES = {action: code for code, action in EDGE_ACTIONS.items()}
_NOWHERE = State("", 0)


def record_fields(record: Record | MapUpdate | CostUpdate, frame: str = "") -> MessageFields:
    """`frame` is the site's, which a robot's pose is in."""
    match record:
        case RobotReport():
            return _report(record, frame)
        case PlannerHeartbeat():
            return header_fields(record.stamp, record.patrol_id)
        case SiteRevision():
            return _site(record)
        case AgendaRecord():
            return _agenda(record)
        case PlanRecord():
            return _plan(record)
        case HoleRecord():
            return _hole(record)
        case Incident():
            return _incident(record)
        case MapUpdate():
            return _update(record, map(_edge_change, record.changes))
        case CostUpdate():
            return _update(record, map(_cost_change, record.changes))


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


def _site(revision: SiteRevision) -> MessageFields:
    site = revision.site
    return {
        "header": header_fields(revision.stamp, site.frame),
        "patrol_id": revision.patrol_id,
        "revision": revision.revision,
        "cause": revision.cause,
        "name": site.name,
        "tick": site.tick,
        "speed": site.speed,
        "waypoints": list(map(_waypoint, site.waypoints)),
        "edges": list(map(_edge, site.edges)),
        "delays": _delays(site.delays),
        "turn_time": site.turn_time,
        "visit_every": site.visit_every or 0,
        "targets": [
            *(_target(each, each.seen_from) for each in site.waypoints if each.seen_from),
            *(_target(each, each.views) for each in site.other_targets),
        ],
    }


def _target(target: Target | Waypoint, views: Iterable[View]) -> MessageFields:
    return {
        "name": target.name,
        "x": target.x,
        "y": target.y,
        "cost": target.cost,
        "attack_time": target.attack_time or 0,
        "visit_every": target.visit_every or 0,
        "views": [view._asdict() for view in views],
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
        "has_yaw": waypoint.yaw is not None,
        "yaw": waypoint.yaw or 0,
        "charger": waypoint.charger,
        "parking": waypoint.parking,
        "task": waypoint.task,
        "visit_every": waypoint.visit_every or 0,
    }


def _edge(edge: Edge) -> MessageFields:
    return {
        "origin": edge.origin,
        "destination": edge.destination,
        "time": edge.time,
        "via": [{"x": x, "y": y} for x, y in edge.via],
        "closed": edge.closed,
        "source_id": edge.source_id,
        "has_own_delays": edge.delays is not None,
        "delays": _delays(edge.delays or ()),
    }


def _delays(delays: Delays) -> list[MessageFields]:
    return [{"chance": d.chance, "factor": d.factor, "extra": d.extra} for d in delays]


def _agenda(record: AgendaRecord) -> MessageFields:
    return {
        "header": header_fields(record.stamp),
        "patrol_id": record.patrol_id,
        "site_revision": record.site_revision,
        "closed_by_operators": list(map(_edge_name, sorted(record.closed))),
        "opened_by_operators": _edge_revisions(record.opened),
        "obstructed": list(map(_edge_name, sorted(record.obstructed))),
        "pending": list(map(pending_fields, record.pending)),
        "orders": list(map(_order, record.orders)),
    }


def _order(order: Order) -> MessageFields:
    return vars(order) | {
        "kind": int(order.kind),
        "leave_at": stamp_fields(order.leave_at),
        "has_yaw": order.yaw is not None,
        "yaw": order.yaw or 0,
    }


def call_fields(call: CallRequest) -> MessageFields:
    """For a request of patrol_msgs/Dispatch."""
    return vars(call) | {"position": _point(call.position)}


def _point(point: Point | None) -> MessageFields:
    return {"x": point[0], "y": point[1]} if point else {}


def _incident(incident: Incident) -> MessageFields:
    names = "source", "text", "place", "wants_call", "picture_format"
    return {
        "header": header_fields(incident.stamp, incident.frame),
        "has_position": incident.position is not None,
        "position": _point(incident.position),
        "picture": list(incident.picture),
        **{name: getattr(incident, name) for name in names},
    }


def pending_fields(update: PendingUpdate) -> MessageFields:
    """They fit a request of patrol_msgs/ScheduleUpdate too."""
    return {
        "name": update.name,
        "at": stamp_fields(update.at),
        "source": update.source,
        "edges": list(map(_edge_change, update.edges)),
        "costs": list(map(_cost_change, update.costs)),
    }


def _edge_name(key: EdgeKey) -> MessageFields:
    return {"origin": key[0], "destination": key[1]}


def _edge_revisions(revisions: Mapping[EdgeKey, int]) -> list[MessageFields]:
    return [{**_edge_name(key), "revision": number} for key, number in revisions.items()]


def _plan(plan: PlanRecord) -> MessageFields:
    return {
        "header": header_fields(plan.stamp),
        "patrol_id": plan.patrol_id,
        "id": plan.plan_id,
        "site_revision": plan.site_revision,
        "role": BRIDGE_ROLE if plan.is_bridge else 0,
        "kappa": plan.kappa,
        "strategies": [_strategy(*each) for each in plan.fleet.items()],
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
    if not (table := strategy.timetable):
        return {"robot": robot, "moves": moves}
    times = {"at": table.at, "lap": table.lap or 0, "slack": table.slack}
    times |= {"ease": table.ease or 0, "catch_up": table.catch_up or 0}
    timetable = {**table.start._asdict(), **times}
    return {"robot": robot, "moves": moves, "has_timetable": True, "timetable": timetable}


def _move(origin: State, destination: State) -> MessageFields:
    return {
        "origin": origin.waypoint,
        "origin_memory": origin.memory,
        "destination": destination.waypoint,
        "destination_memory": destination.memory,
    }


def _report(report: RobotReport, frame: str) -> MessageFields:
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
        "duty": int(report.duty),
        **({"has_battery": True, "battery": _battery(report.battery)} if report.battery else {}),
        "visit_distance": report.visit_distance,
        "time_lost": report.time_lost,
        "patrolled_for": report.patrolled_for,
        "closed_entries": [
            {**_edge_name(edge), "number": number, "stamp": stamp_fields(stamp)}
            for edge, number, stamp in report.closed_entries
        ],
        "missed_visits": [
            {**each._asdict(), "stamp": stamp_fields(each.stamp)} for each in report.missed_visits
        ],
        "unconfirmed_closures": _edge_revisions(report.unconfirmed_closures),
        "place": report.place,
        "finished_calls": list(report.finished_calls),
    }


def _battery(battery: Battery) -> MessageFields:
    return {
        "stamp": stamp_fields(battery.stamp),
        "level": battery.level,
        "charger": battery.charger,
        "is_charging": battery.is_charging,
        **{name: getattr(battery, name) for name in BATTERY_TIMES},
    }


def _update(update: MapUpdate | CostUpdate, changes: Iterable[MessageFields]) -> MessageFields:
    return {"header": header_fields(update.stamp), "source": update.source, "changes": [*changes]}


def _edge_change(change: EdgeChange) -> MessageFields:
    return {
        "action": _ACTION_CODES[change.action],
        "origin": change.origin,
        "destination": change.destination,
        "time": change.time or 0,
        "one_way": change.one_way,
    }


def _cost_change(change: CostChange) -> MessageFields:
    return {"target": change.target, "cost": change.cost}


def _hole(record: HoleRecord) -> MessageFields:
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
