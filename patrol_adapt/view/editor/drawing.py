"""A session as the JSON that the editor's page draws."""

import math
from collections.abc import Iterator

from patrol_adapt.formats.importers.source import some_of
from patrol_adapt.model import graphs
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Waypoint
from patrol_adapt.model.targets import Target
from patrol_adapt.view.editor.draft import Draft
from patrol_adapt.view.editor.session import Session
from patrol_adapt.view.parts import Part, corridor_parts


def session_part(session: Session) -> Part:
    draft, rules = session.draft, session.draft.rules
    return {
        "version": session.version,
        "file": session.path.name,
        "isSaved": session.is_saved,
        "canUndo": session.can_undo,
        "canRedo": session.can_redo,
        "points": [_point(draft.named(name)) for name in (*draft.waypoints, *draft.valuables)],
        "corridors": corridor_parts(draft.edges),
        "keepOut": rules.keep_out,
        "robot": {
            "speed": draft.base.speed,
            "radius": rules.radius,
            "sensor_range": rules.sensor.reach,
            "sensor_fov": round(math.degrees(rules.sensor.field_of_view), 6),
            "sensor_detection": rules.sensor.detection,
            "visit_every": draft.base.visit_every,
        },
        "notes": draft.notes,
        "problems": list(_problems(draft)),
    }


def _point(own: Waypoint | Target) -> Part:
    part: Part = {
        "name": own.name,
        "x": own.x,
        "y": own.y,
        "cost": own.cost if own.attack_time else None,
        "attackTime": own.attack_time,
        "visitEvery": own.visit_every,
        "seenFrom": [view.waypoint for view in own.views if view.waypoint != own.name],
        "isWaypoint": isinstance(own, Waypoint),
    }
    if isinstance(own, Waypoint):
        part |= {"charger": own.charger, "parking": own.parking, "yaw": own.yaw}
    return part


def _problems(draft: Draft) -> Iterator[str]:
    try:
        site = draft.site
    except InputError as error:
        yield f"{str(error)[:1].upper()}{str(error)[1:]}."
        return
    main = max(map(set, graphs.strong_components(site.exits)), key=len)
    if unseen := [each.name for each in site.targets if not each.is_seen_from(main)]:
        yield (
            f"The robot sees {some_of(unseen)} from nowhere on its routes. Let it see farther, "
            "or add a waypoint nearby and join it to the rest."
        )
    places = (w.name for w in site.waypoints if w.charger or w.parking or w.visit_every)
    if apart := [name for name in places if name not in main]:
        yield f"No corridor leads to {some_of(apart)} and back."
