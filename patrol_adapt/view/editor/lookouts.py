"""Keeps a draft's views true, and adds waypoints from which valuables are seen."""

import math
from collections.abc import Iterable
from dataclasses import replace

from patrol_adapt.formats.importers.maps.free_space import FreeSpace
from patrol_adapt.formats.importers.maps.sight import Sight
from patrol_adapt.formats.importers.maps.views import TIME_TO_FACE, until_seen
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Point, Waypoint
from patrol_adapt.view.editor.corridors import attached, is_spare, nearest_access, removed
from patrol_adapt.view.editor.draft import Draft


def with_true_views(before: Draft, draft: Draft, grid: OccupancyMap) -> Draft:
    """Only those that the change bears on are worked out, so that views given by hand stay."""
    sensor, old, new = draft.rules.sensor, _stances(before), _stances(draft)
    changed = {name for name in new if old.get(name) != new[name] or sensor != before.rules.sensor}
    places = {each.name: each.position for each in before.targets}
    if not new:
        return draft
    sight = Sight(grid, sensor, list(draft.waypoints.values()), list(draft.edges.values()))
    for target in draft.targets:
        redone = changed if places.get(target.name) == target.position else new.keys()
        kept = [view for view in target.views if view.waypoint not in redone]
        is_near = any(math.dist(new[n][0], target.position) <= sensor.reach for n in redone)
        found = sight.views(target.position) if is_near else ()
        views = [*kept, *(view for view in found if view.waypoint in redone)]
        if set(views) != set(target.views):
            draft = draft.with_views(target.name, views)
    return draft


def _stances(draft: Draft) -> dict[str, tuple[Point, object]]:
    """All that a waypoint's views depend on."""
    if draft.rules.sensor.field_of_view == math.tau:
        return {name: (own.position, None) for name, own in draft.waypoints.items()}
    ways_in: dict[str, set[Point]] = {name: set() for name in draft.waypoints}
    for edge in draft.edges.values():
        ways_in[edge.destination].add(draft.path(edge)[-2])
    return {
        name: (own.position, (own.yaw, own.dwell > 0, ways_in[name]))
        for name, own in draft.waypoints.items()
    }


def with_lookouts(
    draft: Draft, names: Iterable[str], floor: FreeSpace, grid: OccupancyMap
) -> Draft:
    """For each of these valuables that no waypoint on a corridor sees, if there is a way."""
    for name in names:
        if not any(map(draft.neighbours, draft.valuables[name].lookouts)):
            draft = _with_lookout(draft, name, floor, grid)
    return draft


def _with_lookout(draft: Draft, name: str, floor: FreeSpace, grid: OccupancyMap) -> Draft:
    target, reach = draft.valuables[name].position, draft.rules.sensor.reach
    on_floor = [w.position for w in draft.waypoints.values() if not floor.objection(w.position)]
    stand = on_floor and floor.nearest_fit(target, reach, floor.piece_with_most(on_floor))
    access = stand and nearest_access(draft, floor, stand)
    if not access:
        return draft
    path = until_seen(access.path, floor, grid, target, reach)
    if len(path) == 1 and any(w.position == path[0] for w in draft.waypoints.values()):
        path = access.path  # that waypoint does not face it
    x, y = path[-1]
    lookout = Waypoint(draft.fresh_name(f"near_{name}", is_numbered=False), x, y)
    facing = round(math.atan2(target[1] - y, target[0] - x), 4)
    for each in lookout, replace(lookout, yaw=facing, dwell=TIME_TO_FACE):
        after = with_true_views(draft, attached(draft, each, access._replace(path=path)), grid)
        if each.name in after.valuables[name].lookouts:
            return after
    return draft


def without_lookout(draft: Draft, name: str) -> Draft:
    """Removes the waypoint that was added for a valuable, unless something else needs it."""
    own = f"near_{name}"
    others = (each for each in draft.valuables.values() if each.name != name)
    if own not in draft.waypoints or any(each.lookouts == [own] for each in others):
        return draft
    is_needless = is_spare(draft, own) and len(draft.neighbours(own)) <= 2
    return removed(draft, own) if is_needless else draft
