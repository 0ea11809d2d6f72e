"""The changes that the editor's page can ask for. Each gives a new draft, or an InputError."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from patrol_adapt.formats.drawing_rules import DrawingRules
from patrol_adapt.formats.fields import (
    Fields,
    as_flag,
    as_integer,
    as_name,
    as_number,
    as_point,
    require_at_most,
)
from patrol_adapt.formats.importers.build import DEFAULT_COST
from patrol_adapt.formats.importers.maps.free_space import FreeSpace
from patrol_adapt.formats.importers.maps.sight import Sensor
from patrol_adapt.model import limits
from patrol_adapt.model.errors import InputError, require_chance, require_positive
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import EdgeKey, Point, Waypoint
from patrol_adapt.model.targets import Target
from patrol_adapt.view.editor import corridors
from patrol_adapt.view.editor.draft import Draft
from patrol_adapt.view.editor.lookouts import with_lookouts, with_true_views, without_lookout

FIRST_ATTACK_TIME = 180.0  # s; the page shows it, and later valuables take the last one's
_KINDS: Mapping[str, Mapping[str, Any]] = {
    "waypoint": {},
    "dock": {"charger": True},
    "parking": {"parking": True},
}


class Changes:
    def __init__(self, grid: OccupancyMap) -> None:
        self._grid = grid
        self._floors = lru_cache(maxsize=2)(partial(corridors.floor_of, grid))
        self._actions: Mapping[str, Callable[[Draft, Fields], Draft]] = {
            "add": self._add,
            "move": self._move,
            "remove": self._remove,
            "describe": self._describe,
            "join": self._join,
            "cut": self._cut,
            "bend": self._bend,
            "keep_out": self._keep_out,
            "let_in": self._let_in,
            "set_robot": self._set_robot,
        }

    def applied(self, draft: Draft, request: Fields) -> Draft:
        action = request.required("action", as_name)
        if action not in self._actions:
            raise InputError(f"there is no action {action!r}")
        after = self._actions[action](replace(draft, notes=()), request)
        require_at_most(len(after.waypoints), limits.MAX_WAYPOINTS, "waypoints")
        require_at_most(len(after.valuables), limits.MAX_WAYPOINTS, "valuables")
        return after

    def _floor(self, rules: DrawingRules) -> FreeSpace:
        return self._floors(rules.radius, rules.keep_out)

    def _seeing(self, before: Draft, draft: Draft, *unseen: str) -> Draft:
        """With true views, and with lookouts for these valuables if they need one."""
        draft = with_true_views(before, draft, self._grid)
        return with_lookouts(draft, unseen, self._floor(draft.rules), self._grid)

    def _point(self, value: object) -> Point:
        x, y = as_point(value, "the place")
        row, column = self._grid.to_cells((x, y)).round().tolist()
        if not (0 <= row < self._grid.free.shape[0] and 0 <= column < self._grid.free.shape[1]):
            raise InputError("that place is off the map")
        return round(x, 2), round(y, 2)

    def _add(self, draft: Draft, request: Fields) -> Draft:
        kind, point = request.required("kind", as_name), self._point(request.mapping.get("at"))
        name, floor = draft.fresh_name(kind), self._floor(draft.rules)
        if kind == "valuable":
            last = draft.targets[-1] if draft.targets else None
            attack_time = (last and last.attack_time) or FIRST_ATTACK_TIME
            valuable = Target(name, *point, last.cost if last else DEFAULT_COST, attack_time)
            return self._seeing(draft, draft.with_point(valuable), name)
        if kind not in _KINDS:
            raise InputError(f"there is no kind of place {kind!r}")
        waypoint = Waypoint(name, *corridors.standing_place(floor, point), **_KINDS[kind])
        if access := corridors.nearest_access(draft, floor, waypoint.position):
            return self._seeing(draft, corridors.attached(draft, waypoint, access))
        if draft.edges:
            raise InputError("the map shows no way there that is wide enough for the robot")
        return self._seeing(draft, draft.with_point(waypoint))

    def _move(self, draft: Draft, request: Fields) -> Draft:
        own, point = _chosen(draft, request), self._point(request.mapping.get("at"))
        if isinstance(own, Target):
            after = draft.with_point(replace(own, x=point[0], y=point[1]))
            return self._seeing(draft, without_lookout(after, own.name), own.name)
        floor = self._floor(draft.rules)
        place = corridors.standing_place(floor, point)
        return self._seeing(draft, corridors.moved(draft, floor, own.name, place))

    def _remove(self, draft: Draft, request: Fields) -> Draft:
        own = _chosen(draft, request)
        if isinstance(own, Target):
            return self._seeing(draft, without_lookout(draft, own.name).renamed(own.name, None))
        return self._seeing(draft, corridors.removed(draft, own.name))

    def _describe(self, draft: Draft, request: Fields) -> Draft:
        """Sets the values that the request has. A waypoint with a cost is a target."""
        own, values = _chosen(draft, request), request.part("values")
        given: dict[str, Any] = {
            key: values.optional(key, as_number, None)
            for key in values.mapping.keys() & {"cost", "attack_time", "visit_every", "yaw"}
        }
        given |= {
            key: values.required(key, as_flag)
            for key in values.mapping.keys() & {"charger", "parking"}
        }
        if isinstance(own, Target):
            values.allow_only(("name", "cost", "attack_time", "visit_every"))
            if None in (given.get("cost", 0), given.get("attack_time", 0)):
                raise InputError("a valuable needs a value and an attack time")
        elif None in (given.get("cost", 0), given.get("attack_time", 0)):
            given |= {"cost": 0.0, "attack_time": None, "seen_from": ()}
        elif "cost" in given and not own.is_target:
            given.setdefault("attack_time", FIRST_ATTACK_TIME)
        after = self._seeing(draft, draft.with_point(replace(own, **given)))
        return _renamed(after, own.name, values.optional("name", as_name, own.name).strip())

    def _join(self, draft: Draft, request: Fields) -> Draft:
        ends = _ends(draft, request)
        if len(draft.corridor(ends)) == 2:
            raise InputError("those two are joined already")
        path = corridors.way(self._floor(draft.rules), [draft.named(n).position for n in ends])
        return self._seeing(draft, corridors.joined(draft, ends, path))

    def _cut(self, draft: Draft, request: Fields) -> Draft:
        return self._seeing(draft, draft.with_edges((), draft.corridor(_ends(draft, request))))

    def _bend(self, draft: Draft, request: Fields) -> Draft:
        ends, floor = _ends(draft, request), self._floor(draft.rules)
        old = {corner for edge in draft.corridor(ends) for corner in edge.via}
        corners = (
            point if point in old else corridors.standing_place(floor, self._point(list(point)))
            for point in (as_point(each, "a corner") for each in request.listed("via"))
        )
        start, end = (draft.named(name).position for name in ends)
        path = corridors.way(floor, (start, *corners, end))
        return self._seeing(draft, corridors.bent(draft, ends, path))

    def _keep_out(self, draft: Draft, request: Fields) -> Draft:
        points = (as_point(each, "a corner") for each in request.listed("corners"))
        low, high = self._grid.to_metres([(0, 0), [side - 1 for side in self._grid.free.shape]])
        area = tuple((round(x, 2), round(y, 2)) for x, y in (low.clip(p, high) for p in points))
        areas = *draft.rules.keep_out, tuple((float(x), float(y)) for x, y in area)
        return self._with_rules(draft, draft, replace(draft.rules, keep_out=areas))

    def _let_in(self, draft: Draft, request: Fields) -> Draft:
        number = request.required("area", as_integer)
        areas = tuple(area for n, area in enumerate(draft.rules.keep_out) if n != number)
        return self._with_rules(draft, draft, replace(draft.rules, keep_out=areas))

    def _set_robot(self, draft: Draft, request: Fields) -> Draft:
        values, rules, sensor = request.part("values"), draft.rules, draft.rules.sensor

        def value(key: str, now: float, words: str) -> float:
            require_positive(number := values.optional(key, as_number, now), words)
            return number

        degrees = value("sensor_fov", math.degrees(sensor.field_of_view), "the field of view")
        detection = value("sensor_detection", sensor.detection, "the chance to notice")
        require_chance(detection, "the chance to notice")
        if degrees > 360:
            raise InputError("the field of view is at most 360 degrees")
        reach = value("sensor_range", sensor.reach, "the range of sight")
        base = replace(
            draft.base,
            speed=value("speed", draft.base.speed, "the speed"),
            visit_every=values.optional("visit_every", as_number, None)
            if "visit_every" in values.mapping
            else draft.base.visit_every,
        )
        after = replace(draft, base=base)
        if base.speed != draft.base.speed:
            edges = draft.edges.values()
            after = after.with_edges(
                corridors.led_along(draft, e, after, draft.path(e)) for e in edges
            )
        rules = replace(
            rules,
            radius=value("radius", rules.radius, "the radius"),
            sensor=Sensor(reach, math.radians(degrees), detection),
        )
        return self._with_rules(draft, after, rules)

    def _with_rules(self, before: Draft, draft: Draft, rules: DrawingRules) -> Draft:
        if rules == draft.rules:
            return draft
        floors, draft = (self._floor(draft.rules), self._floor(rules)), replace(draft, rules=rules)
        if floors[0] is not floors[1]:
            draft = corridors.rerouted(draft, *floors)
        for name in draft.valuables if rules.sensor != before.rules.sensor else ():
            draft = without_lookout(draft, name)
        return self._seeing(before, draft, *draft.valuables)


def _chosen(draft: Draft, request: Fields) -> Waypoint | Target:
    return draft.named(request.required("name", as_name))


def _ends(draft: Draft, request: Fields) -> EdgeKey:
    ends = [as_name(name, "an end") for name in request.listed("ends")]
    if len(set(ends)) != 2 or len(ends) != 2 or not draft.waypoints.keys() >= set(ends):
        raise InputError("a corridor joins two waypoints")
    return ends[0], ends[1]


def _renamed(draft: Draft, old: str, new: str) -> Draft:
    """A valuable's own lookout follows."""
    if new == old:
        return draft
    if draft.fresh_name(new, is_numbered=False) != new or not new:
        raise InputError(f"the name {new!r} is taken" if new else "it needs a name")
    if old in draft.valuables and f"near_{old}" in draft.waypoints:
        draft = draft.renamed(f"near_{old}", draft.fresh_name(f"near_{new}", is_numbered=False))
    return draft.renamed(old, new)
