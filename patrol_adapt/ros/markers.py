"""The patrol as RViz markers."""

import math
import statistics
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from patrol_adapt.model import site as model
from patrol_adapt.ros.conversion import pose_message
from patrol_adapt.runtime.monitor.monitor import Monitor
from patrol_adapt.runtime.records import HoleRecord, Pose

_GREY = ColorRGBA(r=0.6, g=0.6, b=0.6, a=0.8)
_WHITE = ColorRGBA(r=1.0, g=1.0, b=1.0, a=1.0)
_BLUE = ColorRGBA(r=0.0, g=0.45, b=0.7, a=1.0)
_GREEN = ColorRGBA(r=0.0, g=0.62, b=0.45, a=1.0)
_AMBER = ColorRGBA(r=0.9, g=0.62, b=0.0, a=1.0)
_RED = ColorRGBA(r=0.85, g=0.15, b=0.1, a=0.8)
_SMALLEST = 0.05  # m


def patrol_markers(monitor: Monitor, site: model.Site) -> MarkerArray:
    """The whole picture, which replaces the last one."""
    pen = _Pen(site)
    markers = [*_site(pen, monitor), *_robots(pen, monitor)]
    if monitor.tracker.estimate:
        markers += _worst_attack(pen, monitor.tracker.estimate.record)
    # RViz warns of a list without points, and of two markers with one namespace and id.
    lists = Marker.LINE_LIST, Marker.SPHERE_LIST
    shown = [marker for marker in markers if marker.points or marker.type not in lists]
    for number, marker in enumerate(shown):
        marker.id = number
    return MarkerArray(markers=[Marker(header=pen.header, action=Marker.DELETEALL), *shown])


class _Pen:
    """Draws at a size that suits the site. A stamp of 0 lets RViz use the latest transform."""

    def __init__(self, site: model.Site) -> None:
        self.site = site
        self.header = Header(frame_id=site.frame)
        lengths = [model.path_length(site.path(edge)) for edge in site.edges]
        self.unit = max(_SMALLEST, statistics.median(lengths or [0.0]) / 10)  # m

    def marker(self, group: str, kind: int, size: float, color: ColorRGBA, **fields: Any) -> Marker:
        side = size * self.unit
        fields.setdefault("scale", Vector3(x=side, y=side, z=side))
        return Marker(header=self.header, ns=group, type=kind, color=color, **fields)

    def lines(
        self, group: str, edges: Iterable[model.Edge], size: float, color: ColorRGBA
    ) -> Marker:
        ends = [end for edge in edges for leg in pairwise(self.site.path(edge)) for end in leg]
        return self.marker(group, Marker.LINE_LIST, size, color, points=_points(ends))

    def dots(
        self, group: str, places: Iterable[model.Point], size: float, color: ColorRGBA
    ) -> Marker:
        return self.marker(group, Marker.SPHERE_LIST, size, color, points=_points(places))

    def text(self, group: str, text: str, place: model.Point, height: float) -> Marker:
        pose = pose_message(Pose(*place))
        pose.position.z = height * self.unit
        return self.marker(group, Marker.TEXT_VIEW_FACING, 1.2, _WHITE, text=text, pose=pose)


def _points(places: Iterable[model.Point]) -> list[Point]:
    return [Point(x=float(x), y=float(y)) for x, y in places]


def _site(pen: _Pen, monitor: Monitor) -> Iterator[Marker]:
    site, overdue = pen.site, monitor.overdue()
    yield pen.lines("edges", (edge for edge in site.edges if not edge.closed), 0.2, _GREY)
    yield pen.lines("closed edges", (edge for edge in site.edges if edge.closed), 0.4, _RED)
    yield pen.dots("waypoints", (w.position for w in site.waypoints if not w.is_target), 0.7, _GREY)
    yield pen.dots(
        "targets", (t.position for t in site.targets if t.name not in overdue), 1.4, _GREEN
    )
    yield pen.dots("overdue targets", (site.target(n).position for n in overdue), 1.8, _AMBER)
    for target in site.targets:
        yield pen.text("names", target.name, target.position, 2.0)


def _robots(pen: _Pen, monitor: Monitor) -> Iterator[Marker]:
    arrow = Vector3(x=3 * pen.unit, y=pen.unit, z=pen.unit)
    for robot, track in monitor.tracker.tracks.items():
        pose, origin = track.report.pose, track.report.origin
        if pose is None and origin and origin.waypoint in pen.site.index:
            pose = Pose(*pen.site.waypoint(origin.waypoint).position)
        if pose and all(map(math.isfinite, pose)):
            color = _BLUE if track.on_patrol else _RED
            yield pen.marker("robots", Marker.ARROW, 1, color, pose=pose_message(pose), scale=arrow)
            yield pen.text("robots", robot, (pose.x, pose.y), 3.5)


def _worst_attack(pen: _Pen, record: HoleRecord) -> Iterator[Marker]:
    attack, site = record.worst_attack, pen.site
    if attack.target not in site.target_index:
        return
    place = site.target(attack.target).position
    label = f"hole {'<= ' * record.is_upper_bound}{record.hole:.1f}"
    yield pen.text("worst attack", label, place, 5.0)
    yield pen.dots("worst attack", [place], 2.4, _RED)
    key = tuple(state.waypoint for state in attack.move or ())
    yield pen.lines("worst attack", (edge for edge in site.edges if edge.key == key), 0.6, _AMBER)
