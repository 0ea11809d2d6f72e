"""Site files: YAML in metres and seconds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from patrol_adapt.formats.atomic import write_atomically
from patrol_adapt.formats.fields import (
    Fields,
    as_flag,
    as_list,
    as_mapping,
    as_name,
    as_number,
    as_point,
    require_at_most,
    suggestion,
)
from patrol_adapt.formats.text import errors_in, read_text
from patrol_adapt.formats.yaml_lines import key_lines
from patrol_adapt.formats.yaml_text import parse_yaml
from patrol_adapt.model import limits
from patrol_adapt.model.delays import Delay, Delays, require_delays
from patrol_adapt.model.errors import InputError, require_positive
from patrol_adapt.model.site import (
    DEFAULT_FRAME,
    DEFAULT_SPEED,
    Edge,
    EdgeKey,
    Site,
    Waypoint,
    path_length,
)
from patrol_adapt.model.targets import Target, View
from patrol_adapt.model.ticks import choose_tick

SITE_VERSION = 1

_SITE_KEYS = (
    "version",
    "name",
    "frame",
    "tick",
    "speed",
    "delays",
    "turn_time",
    "visit_every",
    "waypoints",
    "targets",
    "edges",
    "editor",
)
_WAYPOINT_KEYS = (
    "name",
    "x",
    "y",
    "yaw",
    "cost",
    "attack_time",
    "detection",
    "dwell",
    "charger",
    "parking",
    "task",
    "seen_from",
    "visit_every",
    "source_id",
)
_TARGET_KEYS = ("name", "x", "y", "cost", "attack_time", "seen_from", "visit_every")
_EDGE_KEYS = ("from", "to", "time", "one_way", "via", "closed", "delays", "source_id")
_LONGEST_LISTS = {
    "waypoints": limits.MAX_WAYPOINTS,
    "targets": limits.MAX_WAYPOINTS,
    "edges": limits.MAX_EDGES,
}


def load_site(path: str | Path, *, allow_dead_ends: bool = False) -> Site:
    """Set `allow_dead_ends` for a site after a change, where deleted edges may trap a robot."""
    with errors_in(path):
        document = parse_yaml(read_text(path), _LONGEST_LISTS)
        site = site_from_document(document, default_name=Path(path).stem)
        if not allow_dead_ends:
            refuse_dead_ends(site)
        return site


def save_site(site: Site, path: str | Path) -> None:
    """Writes one line for each waypoint and edge. Loading the file gives an equal site."""
    write_atomically(path, document_text(site_to_document(site)))


def document_text(document: Mapping[str, object]) -> str:
    return "".join(f"{line}\n" for entry in document.items() for line in key_lines(*entry))


def site_from_document(document: object, *, default_name: str = "site") -> Site:
    """Takes any consistent site, dead ends included."""
    fields = Fields(document)
    if "moves" in fields.mapping or "robots" in fields.mapping:
        raise InputError("this is a strategy file, where a site file belongs")
    if fields.mapping.keys() & {"features", "levels"}:
        raise InputError("this is not a site file; convert it with `patrol import`")
    fields.check_version(SITE_VERSION)
    fields.allow_only(_SITE_KEYS)
    speed = fields.optional("speed", as_number, DEFAULT_SPEED)
    require_positive(speed, "speed")
    waypoints = _read_waypoints(fields.required("waypoints", as_list))
    edges = _read_edges(fields.optional("edges", as_list, ()), waypoints, speed)
    targets = tuple(_read_target(entry, waypoints) for entry in fields.entries("targets"))
    tick = fields.optional("tick", as_number, None)
    return Site(
        name=fields.optional("name", as_name, default_name),
        waypoints=tuple(waypoints.values()),
        edges=edges,
        tick=default_tick(waypoints, edges, targets) if tick is None else tick,
        frame=fields.optional("frame", as_name, DEFAULT_FRAME),
        speed=speed,
        is_tick_chosen=tick is None,
        delays=fields.optional("delays", as_delays, ()),
        turn_time=fields.optional("turn_time", as_number, 0.0),
        other_targets=targets,
        visit_every=fields.optional("visit_every", as_number, None),
    )


def site_to_document(site: Site) -> dict[str, object]:
    """Plain data that YAML and JSON can both hold."""
    timing = {
        "delays": delay_entries(site.delays),
        "turn_time": tidy(site.turn_time),
        "visit_every": tidy(site.visit_every or 0),
    }
    targets = [target_entry(target) for target in site.other_targets]
    return {
        "version": SITE_VERSION,
        "name": site.name,
        "frame": site.frame,
        "tick": tidy(site.tick),
        "speed": tidy(site.speed),
        **{key: value for key, value in timing.items() if value},
        "waypoints": [waypoint_entry(waypoint) for waypoint in site.waypoints],
        **({"targets": targets} if targets else {}),
        "edges": list(edge_entries(site.edges)),
    }


def as_delays(value: object, what: str) -> Delays:
    """From a list of mappings. `what` names the list in a refusal."""
    delays = []
    for number, entry in enumerate(as_list(value, what), start=1):
        fields = Fields(entry, f"{what} entry {number}")
        fields.allow_only(("chance", "factor", "extra"))
        chance = fields.required("chance", as_number)
        factor, extra = (fields.optional(key, as_number, None) for key in ("factor", "extra"))
        if factor is None and extra is None:
            raise fields.error("a delay needs a factor or an extra")
        with errors_in(fields.place):
            delays.append(Delay(chance, 1.0 if factor is None else factor, extra or 0.0))
    require_delays(delays, what)
    return tuple(delays)


def delay_entries(delays: Delays) -> list[dict[str, object]]:
    """The reverse of `as_delays`."""
    return [
        {
            **({"factor": tidy(delay.factor)} if delay.factor != 1 or not delay.extra else {}),
            **({"extra": tidy(delay.extra)} if delay.extra else {}),
            "chance": tidy(delay.chance),
        }
        for delay in delays
    ]


def default_tick(
    waypoints: Mapping[str, Waypoint], edges: Sequence[Edge], targets: Sequence[Target] = ()
) -> float:
    """The tick, in seconds, of a site whose file gives none."""
    attack_times = [each.attack_time for each in waypoints.values() if each.attack_time]
    attack_times += [target.attack_time for target in targets]
    travel_times = [edge.time + waypoints[edge.origin].dwell for edge in edges]
    return choose_tick(travel_times, attack_times, len(waypoints)) if attack_times else 1.0


def _read_waypoints(entries: Sequence[object]) -> dict[str, Waypoint]:
    require_at_most(len(entries), limits.MAX_WAYPOINTS, "waypoints")
    waypoints: dict[str, Waypoint] = {}
    for number, entry in enumerate(entries, start=1):
        fields = Fields(entry, f"waypoints entry {number}")
        waypoint = _read_waypoint(fields)
        if waypoint.name in waypoints:
            raise fields.error(f"duplicate waypoint name {waypoint.name!r}")
        waypoints[waypoint.name] = waypoint
    return waypoints


def _read_waypoint(fields: Fields) -> Waypoint:
    fields.allow_only(_WAYPOINT_KEYS)
    name = fields.required("name", as_name)
    x, y = fields.required("x", as_number), fields.required("y", as_number)
    cost = fields.optional("cost", as_number, None)
    attack_time = fields.optional("attack_time", as_number, None)
    if cost is None and attack_time is not None:
        raise fields.error(f"waypoint {name!r} has an attack_time but no cost")
    extras: dict[str, Any] = {
        "detection": fields.optional("detection", as_number, 1.0),
        "dwell": fields.optional("dwell", as_number, 0.0),
        "source_id": fields.optional("source_id", as_name, ""),
        "yaw": fields.optional("yaw", as_number, None),
        "charger": fields.optional("charger", as_flag, False),
        "parking": fields.optional("parking", as_flag, False),
        "task": fields.optional("task", as_name, ""),
        "seen_from": fields.optional("seen_from", _as_views, ()),
        "visit_every": fields.optional("visit_every", as_number, None),
    }
    with errors_in(fields.place):
        return Waypoint(name, x, y, cost or 0.0, attack_time, **extras)


def _read_target(fields: Fields, waypoints: Mapping[str, Waypoint]) -> Target:
    fields.allow_only(_TARGET_KEYS)
    if (name := fields.required("name", as_name)) in waypoints:
        raise fields.error(f"{name!r} is a waypoint; give that the cost and the seen_from")
    target = Target(
        name,
        *fields.position(),
        cost=fields.required("cost", as_number),
        attack_time=fields.required("attack_time", as_number),
        views=fields.required("seen_from", _as_views),
        visit_every=fields.optional("visit_every", as_number, None),
    )
    with errors_in(fields.place):
        target.check()
    return target


def _as_views(value: object, what: str) -> tuple[View, ...]:
    """A mapping of waypoints to detection chances, or a list of those that detect for certain."""
    if isinstance(value, list):
        return tuple(View(as_name(name, what)) for name in value)
    views = as_mapping(value, what).items()
    return tuple(View(as_name(name, what), as_number(p, f"{what}: {name}")) for name, p in views)


def _read_edges(
    entries: Sequence[object], waypoints: Mapping[str, Waypoint], speed: float
) -> tuple[Edge, ...]:
    require_at_most(len(entries), limits.MAX_EDGES, "edges")
    edges: dict[EdgeKey, Edge] = {}
    for number, entry in enumerate(entries, start=1):
        fields = Fields(entry, f"edges entry {number}")
        forward = _read_edge(fields, waypoints, speed)
        one_way = fields.optional("one_way", as_flag, False)
        is_loop = forward.origin == forward.destination
        for edge in [forward] if one_way or is_loop else [forward, _reversed(forward)]:
            if edge.key in edges:
                raise fields.error(
                    f"duplicate {edge}; an entry counts both ways unless it has `one_way: true`"
                )
            edges[edge.key] = edge
    return tuple(edges.values())


def _read_edge(fields: Fields, waypoints: Mapping[str, Waypoint], speed: float) -> Edge:
    fields.allow_only(_EDGE_KEYS)
    origin, destination = fields.required("from", as_name), fields.required("to", as_name)
    for name in (origin, destination):
        if name not in waypoints:
            raise fields.error(f"unknown waypoint {name!r}{suggestion(name, waypoints)}")
    corners = fields.optional("via", as_list, ())
    via = tuple(as_point(corner, f"{fields.prefix}a corner in via") for corner in corners)
    time = fields.optional("time", as_number, None)
    if time is None:
        length = path_length([waypoints[origin].position, *via, waypoints[destination].position])
        if length == 0:
            raise fields.error(f"edge {origin!r} -> {destination!r} has no length; give it a time")
        time = length / speed
    closed = fields.optional("closed", as_flag, False)
    source_id = fields.optional("source_id", as_name, "")
    delays = fields.optional("delays", as_delays, None)
    with errors_in(fields.place):
        return Edge(origin, destination, time, via, closed, source_id, delays)


def refuse_dead_ends(site: Site) -> None:
    """A closed edge counts as a way out: closures are facts to report, not slips of the pen."""
    if not site.edges:
        raise InputError("the site has no edges, so a robot cannot patrol it")
    origins = {edge.origin for edge in site.edges}
    for edge in site.edges:
        if not edge.closed and edge.destination not in origins:
            raise InputError(
                f"waypoint {edge.destination!r} is a dead end: {edge} leads in and no edge leads "
                "out; add one, or remove `one_way`"
            )


def _reversed(edge: Edge) -> Edge:
    return replace(edge, origin=edge.destination, destination=edge.origin, via=edge.via[::-1])


def waypoint_entry(waypoint: Waypoint) -> dict[str, object]:
    entry = {"name": waypoint.name, "x": tidy(waypoint.x), "y": tidy(waypoint.y)}
    if waypoint.yaw is not None:
        entry["yaw"] = tidy(waypoint.yaw)
    if waypoint.attack_time is not None:
        entry |= {"cost": tidy(waypoint.cost), "attack_time": tidy(waypoint.attack_time)}
    if waypoint.detection != 1:
        entry["detection"] = tidy(waypoint.detection)
    extras = {
        "dwell": tidy(waypoint.dwell),
        "charger": waypoint.charger,
        "parking": waypoint.parking,
        "task": waypoint.task,
        "seen_from": _views_entry(waypoint.seen_from),
        "visit_every": tidy(waypoint.visit_every or 0),
        "source_id": waypoint.source_id,
    }
    return entry | {key: value for key, value in extras.items() if value}


def target_entry(target: Target) -> dict[str, object]:
    numbers = {
        key: getattr(target, key) for key in ("x", "y", "cost", "attack_time", "visit_every")
    }
    given = {key: tidy(number) for key, number in numbers.items() if number is not None}
    return {"name": target.name, **given, "seen_from": _views_entry(target.views)}


def _views_entry(views: Sequence[View]) -> dict[str, object]:
    return {waypoint: tidy(detection) for waypoint, detection in views}


def edge_entries(edges: Sequence[Edge]) -> Iterator[dict[str, object]]:
    """An edge shares an entry with its mirror image only when that comes next, to keep order."""
    number = 0
    while number < len(edges):
        edge = edges[number]
        both_ways = number + 1 < len(edges) and edges[number + 1] == _reversed(edge)
        number += 2 if both_ways else 1
        extras = {
            "one_way": not both_ways and edge.origin != edge.destination,
            "closed": edge.closed,
            "via": [[tidy(x), tidy(y)] for x, y in edge.via],
            "source_id": edge.source_id,
        }
        entry = {"from": edge.origin, "to": edge.destination, "time": tidy(edge.time)}
        if edge.delays is not None:
            entry["delays"] = delay_entries(edge.delays)
        yield entry | {key: value for key, value in extras.items() if value}


def tidy(number: float) -> object:
    return int(number) if float(number).is_integer() else float(number)
