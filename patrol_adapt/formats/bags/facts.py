"""Reads release 0.1's patrol_msgs/Facts: statements of a kind, with names and numbers."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from patrol_adapt.formats.messages import Message, seconds_from_stamp
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange, PendingUpdate
from patrol_adapt.model.delays import Delay, Delays
from patrol_adapt.model.errors import InputError, require_finite, require_non_negative
from patrol_adapt.model.orders import Order, OrderKind
from patrol_adapt.model.site import EdgeKey
from patrol_adapt.model.strategy import State, Timetable
from patrol_adapt.runtime.records import (
    DEFAULT_VISIT_DISTANCE,
    AgendaRecord,
    Battery,
    ClosedEntry,
    MissedVisit,
    PlanRecord,
    SiteRevision,
)

# How many names and numbers each kind has at least.
_SHAPES = {
    "closed": (2, 0),
    "opened": (2, 1),
    "site_delays": (0, 0),
    "delays": (2, 0),
    "turn_time": (0, 1),
    "yaw": (1, 1),
    "charger": (1, 0),
    "task": (2, 0),
    "pending": (2, 1),
    "pending_edge": (4, 2),
    "pending_cost": (2, 1),
    "charge_order": (2, 1),
    "timetable": (2, 4),
    "visit_distance": (0, 1),
    "closure": (2, 1),
    "closed_entry": (2, 2),
    "missed_visit": (2, 2),
    "battery": (1, 5),
}
_UNKNOWN_TIME = 1e15  # s; stands for an infinite one


class Fact(NamedTuple):
    """As patrol_msgs/Fact."""

    kind: str
    names: Sequence[str] = ()
    numbers: Sequence[float] = ()

    @property
    def edge(self) -> EdgeKey:
        return self.names[0], self.names[1]


ByKind = defaultdict[str, list[Fact]]


def completed_site(revision: SiteRevision, message: Message) -> SiteRevision:
    """With the details that these facts hold."""
    facts, site = _by_kind(message), revision.site
    delays = {fact.edge: _delays(fact) for fact in facts["delays"]}
    yaws = {fact.names[0]: fact.numbers[0] for fact in facts["yaw"]}
    tasks = {fact.names[0]: fact.names[1] for fact in facts["task"]}
    chargers = {fact.names[0] for fact in facts["charger"]}
    waypoints = (
        replace(w, yaw=yaws.get(w.name), charger=w.name in chargers, task=tasks.get(w.name, ""))
        for w in site.waypoints
    )
    site = replace(
        site,
        waypoints=tuple(waypoints),
        edges=tuple(replace(edge, delays=delays.get(edge.key)) for edge in site.edges),
        delays=tuple(delay for fact in facts["site_delays"] for delay in _delays(fact)),
        turn_time=max((fact.numbers[0] for fact in facts["turn_time"]), default=0.0),
    )
    return replace(revision, site=site)


def completed_plan(plan: PlanRecord, message: Message) -> PlanRecord:
    """With the timetables that these facts hold."""
    fleet = dict(plan.fleet)
    for fact in _by_kind(message)["timetable"]:
        (robot, waypoint), (memory, at, lap, slack) = fact.names[:2], fact.numbers[:4]
        if robot not in fleet:
            raise InputError(f"robot {robot!r} has a timetable, but no strategy")
        timetable = Timetable(State(waypoint, int(memory)), at, lap or None, slack)
        fleet[robot] = replace(fleet[robot], timetable=timetable)
    return replace(plan, fleet=fleet)


def agenda(message: Message) -> AgendaRecord:
    facts = _by_kind(message)
    return AgendaRecord(
        patrol_id=message.patrol_id,
        site_revision=message.site_revision,
        stamp=seconds_from_stamp(message.header.stamp),
        closed=frozenset(fact.edge for fact in facts["closed"]),
        opened={fact.edge: int(fact.numbers[0]) for fact in facts["opened"]},
        pending=tuple(_pending_updates(facts)),
        orders=tuple(
            Order(OrderKind.CHARGE, fact.names[0], fact.names[1], fact.numbers[0])
            for fact in facts["charge_order"]
        ),
    )


def report_fields(message: Message) -> dict[str, Any]:
    """Those of the robot's reports from now on."""
    facts, stamp = _by_kind(message), seconds_from_stamp(message.header.stamp)
    distances = [fact.numbers[0] for fact in facts["visit_distance"]]
    return {
        "visit_distance": min(distances, default=DEFAULT_VISIT_DISTANCE),
        "unconfirmed_closures": {fact.edge: int(fact.numbers[0]) for fact in facts["closure"]},
        "closed_entries": tuple(
            ClosedEntry(fact.edge, int(fact.numbers[0]), fact.numbers[1])
            for fact in facts["closed_entry"]
        ),
        "missed_visits": tuple(
            MissedVisit(fact.names[0], fact.names[1], int(fact.numbers[0]), fact.numbers[1])
            for fact in facts["missed_visit"]
        ),
        "battery": next((_battery(fact, stamp) for fact in facts["battery"]), None),
    }


def _battery(fact: Fact, stamp: float) -> Battery:
    left, run, charge = (math.inf if time >= _UNKNOWN_TIME else time for time in fact.numbers[2:5])
    return Battery(
        level=fact.numbers[0],
        stamp=stamp,
        charger=fact.names[0],
        is_charging=bool(fact.numbers[1]),
        time_left=left,
        run_time=run,
        charge_time=charge,
    )


def _pending_updates(facts: ByKind) -> Iterator[PendingUpdate]:
    edges: defaultdict[str, list[EdgeChange]] = defaultdict(list)
    costs: defaultdict[str, list[CostChange]] = defaultdict(list)
    actions = {action.value: action for action in EdgeAction}
    for fact in facts["pending_edge"]:
        (name, origin, destination, action), (time, one_way) = fact.names[:4], fact.numbers[:2]
        if action not in actions:
            raise InputError(f"a pending update has the unknown action {action!r}")
        change = EdgeChange(actions[action], origin, destination, time or None, bool(one_way))
        edges[name].append(change)
    for fact in facts["pending_cost"]:
        costs[fact.names[0]].append(CostChange(fact.names[1], fact.numbers[0]))
    for fact in facts["pending"]:
        name, source = fact.names[:2]
        yield PendingUpdate(name, fact.numbers[0], tuple(edges[name]), tuple(costs[name]), source)


def _delays(fact: Fact) -> Delays:
    if len(fact.numbers) % 3:
        raise InputError(f"a fact {fact.kind!r} needs three numbers for each delay")
    return tuple(Delay(*fact.numbers[k : k + 3]) for k in range(0, len(fact.numbers), 3))


def _by_kind(message: Message) -> ByKind:
    facts = ByKind(list)
    for fact in message.facts:
        if fact.kind not in _SHAPES:
            continue
        names, numbers = _SHAPES[fact.kind]
        if len(fact.names) < names or len(fact.numbers) < numbers:
            raise InputError(f"a fact {fact.kind!r} needs {names} names and {numbers} numbers")
        require = require_finite if fact.kind == "yaw" else require_non_negative
        for number in fact.numbers[:numbers]:
            require(number, f"a number of the fact {fact.kind!r}")
        facts[fact.kind].append(Fact(fact.kind, list(fact.names), list(map(float, fact.numbers))))
    return facts
