"""The YAML file of timed changes that the demo and the launch files play."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import yaml

from patrol_adapt.formats.atomic import write_atomically
from patrol_adapt.formats.fields import (
    Fields,
    as_flag,
    as_list,
    as_mapping,
    as_name,
    as_number,
    as_text,
)
from patrol_adapt.formats.text import errors_in, read_text
from patrol_adapt.formats.yaml_text import parse_yaml
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.orders import CallRequest, Incident
from patrol_adapt.model.script import ObstacleChange, TimedChange
from patrol_adapt.model.site import Site

VERSION = 1
_ACTIONS = {action.value: action for action in EdgeAction}
_OBSTACLE_KEYS = {True: "place_obstacle", False: "remove_obstacle"}


def load_script(path: str | Path, site: Site) -> tuple[TimedChange, ...]:
    """The changes in order of time, each tried on the site as the ones before it leave it."""
    with errors_in(path):
        fields = Fields(parse_yaml(read_text(path)))
        fields.check_version(VERSION)
        fields.allow_only(("version", "changes"))
        entries = [
            Fields(entry, f"change {number}")
            for number, entry in enumerate(fields.required("changes", as_list), 1)
        ]
        placed = sorted(((_change(e), e.place) for e in entries), key=lambda pair: pair[0].at)
        obstacles: frozenset[frozenset[str]] = frozenset()
        for change, place in placed:
            with errors_in(place):
                site = change.applied_to(site)
                obstacles = change.obstacles_after(obstacles, site)
    return tuple(change for change, _ in placed)


def _change(entry: Fields) -> TimedChange:
    keys = "at", "notice", "note", "costs", "order", "dispatch", "incident"
    entry.allow_only((*keys, *_ACTIONS, *_OBSTACLE_KEYS.values()))
    at = entry.required("at", as_number)
    note = entry.optional("note", as_text, "")
    notice = entry.optional("notice", as_number, 0.0)
    costs, edges = read_costs(entry), read_edge_changes(entry, f"change at {at:g} s")
    obstacles = tuple(
        _obstacle_change(is_placed, Fields(edge, f"change at {at:g} s: {key}"))
        for is_placed, key in _OBSTACLE_KEYS.items()
        if key in entry.mapping
        for edge in entry.required(key, _as_edges)
    )
    order = entry.optional("order", as_text, "").lower()
    call = _call(entry.part("dispatch")) if "dispatch" in entry.mapping else None
    incident = _incident(entry.part("incident")) if "incident" in entry.mapping else None
    with errors_in(entry.place):
        return TimedChange(at, edges, costs, note, obstacles, notice, order, call, incident)


def _call(fields: Fields) -> CallRequest:
    fields.allow_only(("place", "stay", "robot"))
    place, robot = fields.required("place", as_name), fields.optional("robot", as_name, "")
    stay = fields.optional("stay", as_number, 0.0)
    with errors_in(fields.place):
        return CallRequest(place=place, stay=stay, robot=robot, source="script")


def _incident(fields: Fields) -> Incident:
    fields.allow_only(("source", "text", "place", "wants_call"))
    return Incident(
        source=fields.optional("source", as_text, "script"),
        text=fields.required("text", as_text),
        place=fields.optional("place", as_name, ""),
        wants_call=fields.optional("wants_call", as_flag, False),
    )


def read_costs(entry: Fields) -> tuple[CostChange, ...]:
    """The entry's `costs`, if it has any."""
    return entry.required("costs", _as_costs) if "costs" in entry.mapping else ()


def read_edge_changes(entry: Fields, place: str) -> tuple[EdgeChange, ...]:
    """The entry's `close`, `open`, `add` and `retime`, in its order."""
    return tuple(
        _edge_change(_ACTIONS[key], Fields(edge, f"{place}: {key}"))
        for key in entry.mapping
        if key in _ACTIONS
        for edge in entry.required(key, _as_edges)
    )


def _as_costs(value: object, what: str) -> tuple[CostChange, ...]:
    return tuple(
        CostChange(as_name(target, f"{what}: a target"), as_number(cost, f"{what}: {target!r}"))
        for target, cost in as_mapping(value, what).items()
    )


def _as_edges(value: object, what: str) -> Sequence[object]:
    return [as_mapping(edge, what) for edge in (value if isinstance(value, list) else [value])]


def _edge_change(action: EdgeAction, edge: Fields) -> EdgeChange:
    edge.allow_only(("from", "to", "time", "one_way"))
    return EdgeChange(
        action,
        edge.required("from", as_name),
        edge.required("to", as_name),
        edge.optional("time", as_number, None),
        edge.optional("one_way", as_flag, False),
    )


def _obstacle_change(is_placed: bool, edge: Fields) -> ObstacleChange:
    edge.allow_only(("from", "to"))
    return ObstacleChange(edge.required("from", as_name), edge.required("to", as_name), is_placed)


def save_script(script: Iterable[TimedChange], path: str | Path) -> None:
    document = {"version": VERSION, "changes": [_entry(change) for change in script]}
    text = yaml.safe_dump(document, sort_keys=False, default_flow_style=None, allow_unicode=True)
    write_atomically(path, text)


def _entry(change: TimedChange) -> dict[str, object]:
    edges: dict[str, list[object]] = {}
    for edge in change.edges:
        edges.setdefault(edge.action.value, []).append(
            {"from": edge.origin, "to": edge.destination}
            | ({} if edge.time is None else {"time": edge.time})
            | ({"one_way": True} if edge.one_way else {})
        )
    for obstacle in change.obstacles:
        ends = {"from": obstacle.origin, "to": obstacle.destination}
        edges.setdefault(_OBSTACLE_KEYS[obstacle.is_placed], []).append(ends)
    costs = {each.target: each.cost for each in change.costs}
    details = {"notice": change.notice, "note": change.note, "costs": costs, **edges}
    details |= {
        "order": change.order,
        "dispatch": _given(change.call, ("place", "stay", "robot")),
        "incident": _given(change.incident, ("source", "text", "place", "wants_call")),
    }
    return {"at": change.at, **{key: value for key, value in details.items() if value}}


def _given(record: object, keys: Sequence[str]) -> dict[str, object]:
    return {key: value for key in keys if (value := getattr(record, key, None))}
