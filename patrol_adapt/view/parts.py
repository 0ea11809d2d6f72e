"""Records as the JSON that the page draws. A frame is made of parts, each sent when it changes."""

import json
import math
from collections.abc import Iterable, Mapping

from patrol_adapt.evaluation.lost import truly_lost
from patrol_adapt.evaluation.reports import Evaluation, caught_percent
from patrol_adapt.model.changes import PendingUpdate
from patrol_adapt.model.orders import Order, OrderKind
from patrol_adapt.model.site import Edge, EdgeKey, Site
from patrol_adapt.runtime.monitor.tracker import DUTY_WORDS
from patrol_adapt.runtime.off_duty import OffDuty
from patrol_adapt.runtime.records import (
    Battery,
    HoleRecord,
    Pose,
    RobotReport,
    SiteRevision,
)

Frame = Mapping[str, str]  # JSON, by the part's name
Part = dict[str, object]

_ROUNDING = 1e-6  # of a figure, which must not tip it over to the next tenth


def encoded(part: object) -> str:
    """On one line."""
    return json.dumps(part, separators=(",", ":"), allow_nan=False)


def joined(frame: Frame) -> str:
    """The parts as one JSON object."""
    return "{" + ",".join(f'"{name}":{text}' for name, text in frame.items()) + "}"


def changed(known: Frame, frame: Frame) -> dict[str, str]:
    """The parts of `frame` that differ."""
    return {name: text for name, text in frame.items() if known.get(name) != text}


def risk_figure(exposure: float) -> float:
    """Rounded up to a tenth."""
    return max(0, math.ceil(exposure * 10 - _ROUNDING)) / 10


def site_part(revision: SiteRevision) -> Part:
    site = revision.site
    waypoints = [
        {
            "name": each.name,
            "x": each.x,
            "y": each.y,
            "isTarget": each.is_target,
            "charger": each.charger,
        }
        for each in site.waypoints
    ]
    targets = [
        {
            "name": each.name,
            "x": each.x,
            "y": each.y,
            "cost": each.cost,
            "attackTime": each.attack_time,
            "seenFrom": [name for name in each.lookouts if name != each.name],
        }
        for each in site.targets
    ]
    return {
        "name": site.name,
        "version": version_of(revision),
        "highestCost": site.highest_cost,
        "waypoints": waypoints,
        "targets": targets,
        "corridors": corridor_parts(site.edge_by_key),
    }


def version_of(revision: SiteRevision) -> str:
    return f"{revision.patrol_id}/{revision.revision}"


def corridor_parts(edges: Mapping[EdgeKey, Edge]) -> list[Part]:
    """Both directions of an edge are one corridor."""
    corridors: dict[EdgeKey, Part] = {}
    for edge in edges.values():
        if edge.key[::-1] not in corridors:
            back = edges.get(edge.key[::-1], edge)
            corridors[edge.key] = {
                "ends": edge.key,
                "via": edge.via,
                "time": max(edge.time, back.time),
                "closed": edge.closed or back.closed,
                "open": not (edge.closed and back.closed),  # with `closed`: in one direction
            }
    return list(corridors.values())


def risk_part(site: Site, record: HoleRecord, *, is_current: bool) -> Part:
    attack = record.worst_attack
    return {
        "settled": risk_figure(record.new_exposure),
        "peak": risk_figure(record.peak_exposure),
        "hole": risk_figure(record.hole),
        "isBound": record.is_upper_bound,
        "isCurrent": is_current,
        "target": attack.target,
        "caught": caught_percent(site, attack),
        "robot": attack.robot,
        "move": [state.waypoint for state in attack.move or ()],
    }


def targets_part(evaluation: Evaluation) -> Part:
    """Lists of pairs, since some names are not safe as keys of a JavaScript object."""
    return {
        "exposures": [(name, risk_figure(steal)) for name, steal in evaluation.targets.items()],
        "lost": list(truly_lost(evaluation.lost_targets).items()),
    }


def robot_part(site: Site, report: RobotReport, left_out: str) -> Part:
    """`left_out` says why the figures do not count on the robot, if they do not."""
    pose, origin = report.pose, report.origin
    if pose is None and origin and origin.waypoint in site.index:
        pose = Pose(*site.waypoint(origin.waypoint).position)
    battery = report.battery
    return {
        "name": report.robot,
        "pose": [round(n, 2) for n in pose] if pose and all(map(math.isfinite, pose)) else None,
        "heard": round(report.stamp),
        "mode": report.mode.name.lower(),
        "detail": report.detail,
        "to": report.destination.waypoint if report.destination else "",
        "leftOut": left_out,
        "isOrdered": left_out in DUTY_WORDS.values(),
        "battery": _battery(battery) if battery else None,
    }


def _battery(battery: Battery) -> Part:
    share = battery.level if math.isfinite(battery.level) else None
    return {"share": share, "isCharging": battery.is_charging}


def pending_part(update: PendingUpdate) -> Part:
    return {
        "name": update.name,
        "at": update.at,
        "source": update.source,
        "edges": [
            {"action": change.action.value, "ends": [change.origin, change.destination]}
            for change in update.edges
        ],
        "costs": [(change.target, change.cost) for change in update.costs],
    }


def rest_part(off_duty: OffDuty) -> Part | None:
    """None while the robots are on duty."""
    order = off_duty.order
    is_shift = order is not None and order.kind is OrderKind.END_SHIFT
    until = order.ends_at if order and is_shift else None
    return {"words": off_duty.excuse, "until": until} if off_duty.excuse else None


def call_parts(orders: Iterable[Order]) -> list[Part]:
    return [
        {
            "name": order.name,
            "place": order.place,
            "robot": order.robot,
            "cause": order.cause,
            "dueAt": order.leave_at + order.arrives_in,
        }
        for order in orders
        if order.kind is OrderKind.LOOK
    ]
