"""What a script puts into a running world: barriers and obstacles. Lengths in m."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from xml.etree.ElementTree import Element

from patrol_adapt.model.site import Edge, Point, Site, path_length
from patrol_adapt.runtime.geometry import bearing, compose, distance_to_path
from patrol_adapt.runtime.records import Pose
from patrol_adapt.sim import sdf
from patrol_adapt.sim.gazebo import marks

_BARRIER_WIDTH, _BARRIER_DEPTH, _BARRIER_HEIGHT = 1.0, 0.24, 1.1
_NARROWEST_BARRIER = 0.4
_STRIPES = 5
_OBSTACLE_SIDE = 0.5
_PASSING_ROOM = 0.35  # from another route to a prop, for a robot to get by
_SPOTS = 21  # tried along a corridor
# How far off a moving robot must be for a prop to appear. Gazebo takes a second or two to make one.
_OFF_CORRIDOR, _OFF_OBSTACLE = 0.6, 2.0
_NOTICE = 2.0  # s; a robot that set off just before it heard of a closure is seen to move by then
_RED, _WHITE, _ORANGE = (0.9, 0.05, 0.05), (1.0, 1.0, 1.0), (0.95, 0.5, 0.05)


@dataclass(frozen=True)
class Prop:
    """A model, and where robots must not be when it appears."""

    model: Element
    centre: Point = (0.0, 0.0)
    room: float = 0.0  # round the centre, free of all robots
    approach: Sequence[Point] = ()  # a path
    approach_room: float = 0.0  # round that path, free of moving robots
    delay: float = 0.0  # s from the change

    @property
    def name(self) -> str:
        return self.model.attrib["name"]

    def would_meet(self, position: Point, *, is_moving: bool) -> bool:
        """Whether a robot there is in the prop's way, or may soon be."""
        is_near = distance_to_path(position, self.approach) < self.approach_room
        return math.dist(position, self.centre) < self.room or (is_moving and is_near)


def barrier(site: Site, edge: Edge) -> Prop:
    """It lies flat on the floor where standing up would block another corridor too."""
    spot, clearance = _spot(site, edge, _BARRIER_WIDTH / 2)
    width = min(2 * clearance, _BARRIER_WIDTH)
    stands = width >= _NARROWEST_BARRIER
    width, height = (width, _BARRIER_HEIGHT) if stands else (_BARRIER_WIDTH, 5 * marks.PAINT)
    model, link = _model("barrier", site, edge, spot, height)
    if stands:
        sdf.add_collision(link, "collision", sdf.box(_BARRIER_DEPTH, width, height))
    for number in range(_STRIPES):
        stripe = sdf.box(_BARRIER_DEPTH, width / _STRIPES, height)
        stripe["pose"] = sdf.pose(0, width * ((number + 0.5) / _STRIPES - 0.5), 0)
        sdf.add_visual(link, f"stripe_{number}", stripe, _WHITE if number % 2 else _RED)
    return Prop(model, spot[:2], width / 2 + _PASSING_ROOM, site.path(edge), _OFF_CORRIDOR, _NOTICE)


def obstacle(site: Site, edge: Edge) -> Prop:
    """A crate. A robot that is already in the corridor may come upon it."""
    radius = _OBSTACLE_SIDE / math.sqrt(2)
    spot, _ = _spot(site, edge, radius)
    model, link = _model("obstacle", site, edge, spot, _OBSTACLE_SIDE)
    cube = sdf.box(_OBSTACLE_SIDE, _OBSTACLE_SIDE, _OBSTACLE_SIDE)
    sdf.add_collision(link, "collision", cube)
    sdf.add_visual(link, "crate", cube, _ORANGE)
    room = radius + _PASSING_ROOM
    # A robot that shuttles along a short corridor never gets farther than its ends.
    approach_room = min(_OFF_OBSTACLE, max(path_length(site.path(edge)) / 3, room))
    return Prop(model, spot[:2], room, [spot[:2]] * 2, approach_room)


def _model(kind: str, site: Site, edge: Edge, spot: Pose, height: float) -> tuple[Element, Element]:
    first, second = sorted(site.index[name] for name in edge.key)
    model, link = sdf.fixture(f"{kind}-{first}-{second}")
    sdf.add(model, "pose", sdf.pose(spot.x, spot.y, height / 2, yaw=spot.yaw))
    return model, link


def _spot(site: Site, edge: Edge, radius: float) -> tuple[Pose, float]:
    """Nearest the edge's middle where this radius is free, or else the most is. Also how much."""
    others = [site.path(other) for other in site.edges if {*other.key} != {*edge.key}]
    others += [(site.waypoint(name).position,) * 2 for name in edge.key]

    def free_radius(spot: Pose) -> float:
        gap = min(distance_to_path(spot[:2], path) for path in others)
        return min(gap - _PASSING_ROOM, radius)

    best = max(_from_the_middle(site.path(edge)), key=free_radius)
    return best, free_radius(best)


def _from_the_middle(path: Sequence[Point]) -> Iterator[Pose]:
    shares = sorted(((n + 0.5) / _SPOTS for n in range(_SPOTS)), key=lambda share: abs(share - 0.5))
    for share in shares:
        left = share * path_length(path)
        for start, end in pairwise(path):
            if left <= math.dist(start, end):
                yield compose(Pose(*start, bearing(start, end)), Pose(left, 0.0))
                break
            left -= math.dist(start, end)
