"""A square site and its plans, for tests of the robot's side."""

from dataclasses import replace
from itertools import pairwise

from patrol_adapt.model.changes import EdgeAction, EdgeChange, apply_edge_changes
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.runtime.records import Event, PlanRecord, SiteRevision

PLACES = {"a": (0.0, 0.0), "b": (4.0, 0.0), "c": (4.0, 4.0), "d": (0.0, 4.0)}
YARD = Site(
    "yard",
    tuple(Waypoint(name, *place, cost=10, attack_time=100) for name, place in PLACES.items()),
    tuple(Edge(*key, time=12) for key in ("ab", "ba", "bc", "cb", "cd", "dc", "da", "ad")),
)


def tour(names):
    return Strategy({State(u, 0): {State(v, 0): 1.0} for u, v in pairwise(names + names[0])})


def closing(*pairs):
    return [EdgeChange(EdgeAction.CLOSE, *pair) for pair in pairs]


def closed(*pairs, site=YARD):
    return apply_edge_changes(site, closing(*pairs))


def with_corners(*corners):
    """The yard with these corners between a and b."""
    vias = {("a", "b"): corners, ("b", "a"): corners[::-1]}
    return replace(YARD, edges=tuple(replace(e, via=vias.get(e.key, ())) for e in YARD.edges))


def with_dwell(seconds):
    return replace(YARD, waypoints=tuple(replace(w, dwell=seconds) for w in YARD.waypoints))


def revision(site=YARD, number=1, patrol_id="first"):
    return SiteRevision(site=site, patrol_id=patrol_id, revision=number)


def plan(strategy=None, plan_id=1, robot="robot", **fields):
    fields = {"patrol_id": "first", "site_revision": 1, **fields}
    return PlanRecord(fleet={robot: strategy or tour("abcd")}, plan_id=plan_id, **fields)


def places(report):
    """`ab` for a move from a to b, and `a` for a robot that stands at a."""
    return "".join(state.waypoint for state in (report.origin, report.destination) if state)


def only(event, reports):
    return [report for report in reports if report.event is event]


def moves(event, reports):
    return [places(report) for report in only(event, reports)]


def story(reports):
    """What happened, without heartbeats and orders."""
    routine = Event.HEARTBEAT, Event.ORDERS
    return [f"{r.event.name.lower()} {places(r)}" for r in reports if r.event not in routine]
