"""From a file's own coordinates to metres in the robot's frame."""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from patrol_adapt.formats.importers.source import Node, SourceGraph
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Point

ANY_LEVEL = ""

_EQUATOR_RADIUS = 6_378_137.0  # m, WGS 84
_ECCENTRICITY_SQUARED = 6.69437999e-3
_NO_SITE, _SMALL_SITE = 0.1, 1.0  # m across; as degrees, these are 11 km and 111 km
_FARTHEST_FROM_ORIGIN = 100_000.0  # m


@dataclass(frozen=True)
class Transform:
    """Points are complex numbers here, so one factor both scales and turns them."""

    factor: complex = 1
    shift: complex = 0  # m

    def moved(self, point: Point) -> Point:
        result = complex(*point) * self.factor + self.shift
        return result.real, result.imag

    def moved_node(self, node: Node) -> Node:
        yaw = None if node.yaw is None else node.yaw + cmath.phase(self.factor)
        return replace(node, position=self.moved(node.position), yaw=yaw)

    def __str__(self) -> str:
        return (
            f"scaled by {abs(self.factor):.4g}, turned by {cmath.phase(self.factor):.3f} rad and "
            f"shifted by ({self.shift.real:.3f}, {self.shift.imag:.3f}) m"
        )


def rigid_transform(x: float, y: float, yaw: float = 0.0) -> Transform:
    """For a file whose origin has this pose in the robot's frame."""
    return Transform(cmath.rect(1, yaw), complex(x, y))


def quaternion_yaw(x: float, y: float, z: float, w: float) -> float | None:
    """None for all zeros, which is how an orientation that nobody set is saved."""
    if not any((x, y, z, w)):
        return None
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def checked_degrees(point: Point) -> Point:
    """Longitude comes first, here and in every pair of degrees."""
    if not _are_degrees(point):
        raise InputError(f"{point} is not a wgs84 longitude and latitude")
    return point


def east_north(degrees: Point, origin: Point) -> Point:
    """Metres on the plane that touches the WGS 84 ellipsoid at the origin."""
    (x, y, z), (x0, y0, z0) = (_from_axis(point, origin[0]) for point in (degrees, origin))
    latitude = math.radians(origin[1])
    return y - y0, (z - z0) * math.cos(latitude) - (x - x0) * math.sin(latitude)


def _from_axis(degrees: Point, meridian: float) -> tuple[float, float, float]:
    """Metres from the Earth's centre, with x towards the meridian and z towards the North Pole."""
    longitude, latitude = math.radians(degrees[0] - meridian), math.radians(degrees[1])
    radius = _EQUATOR_RADIUS / math.sqrt(1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2)
    across = cmath.rect(radius * math.cos(latitude), longitude)
    return across.real, across.imag, radius * (1 - _ECCENTRICITY_SQUARED) * math.sin(latitude)


def convert_degrees(graph: SourceGraph, origin: Point | None) -> None:
    """An `origin` also declares positions to be degrees where the file does not say."""
    points = [node.position for node in graph.nodes.values()]
    if not points:
        return
    if origin is None and not graph.is_in_degrees:
        _suspect_degrees(points, graph.notes)
        return
    source = "--origin" if origin else "the file's origin" if graph.origin else "the first waypoint"
    origin = checked_degrees(origin or graph.origin or points[0])
    order = 1
    if not graph.is_in_degrees:
        order = min((1, -1), key=lambda step: math.dist(points[0][::step], origin))
        columns = "longitude, latitude" if order == 1 else "latitude, longitude"
        graph.notes.append(f"Read the positions as {columns}, which lies nearer to --origin.")
    for key, node in graph.nodes.items():
        degrees = checked_degrees((node.position[::order][0], node.position[::order][1]))
        chord = math.dist(*(_from_axis(point, 0) for point in (degrees, origin)))
        if chord > _FARTHEST_FROM_ORIGIN:
            raise InputError(
                f"waypoint {node.name or key!r} is over {chord // 1000:.0f} km from {source}; "
                "check both, and the order of latitude and longitude"
            )
        graph.nodes[key] = replace(node, position=east_north(degrees, origin))
    graph.notes.append(
        f"Converted degrees to metres east and north of {source} (latitude {origin[1]:.7f}, "
        f"longitude {origin[0]:.7f}). The robot's frame must have the same origin (--origin)."
    )
    if any(node.yaw for node in graph.nodes.values()):
        graph.notes.append("Took the headings as anticlockwise from east, not as compass bearings.")


def _are_degrees(point: Sequence[float]) -> bool:
    return abs(point[0]) <= 180 and abs(point[1]) <= 90


def _suspect_degrees(points: Sequence[Point], notes: list[str]) -> None:
    width = max(max(axis) - min(axis) for axis in zip(*points, strict=True))
    fit = any(all(_are_degrees(point[::order]) for point in points) for order in (1, -1))
    advice = "if they are latitude and longitude, give --origin LAT LON to convert them to metres"
    if fit and 0 < width < _NO_SITE:
        raise InputError(
            f"the positions look like degrees, since as metres the site is {width * 1000:.2g} mm "
            f"wide; {advice}"
        )
    if fit and 0 < width < _SMALL_SITE:
        notes.append(f"The site is only {width:.2f} m wide. Check the positions: {advice}.")


def apply_transforms(graph: SourceGraph, transforms: Mapping[str, Transform]) -> None:
    """`transforms` are by level. No way becomes shorter than the file has it."""
    if not transforms:
        graph.notes += [graph.frame_doubt] if graph.frame_doubt else []
        return
    levels = dict.fromkeys(node.level for node in graph.nodes.values())
    chosen = {level: _transform_for(level, transforms) for level in levels}
    graph.links = [
        replace(
            link,
            via=tuple(map(chosen[graph.nodes[link.origin].level].moved, link.via)),
            least_length=max(link.least_length, graph.drawn_length(link)),
        )
        for link in graph.links
    ]
    graph.nodes = {key: chosen[node.level].moved_node(node) for key, node in graph.nodes.items()}
    for level, transform in chosen.items():
        graph.notes.append(f"Positions{f' on {level}' * bool(level)} are {transform}.")


def _transform_for(level: str, transforms: Mapping[str, Transform]) -> Transform:
    if not level and len(transforms) == 1:
        return next(iter(transforms.values()))
    transform = transforms.get(level) or transforms.get(ANY_LEVEL)
    if transform is None:
        raise InputError(f"--transform has levels {', '.join(transforms)}, but not {level!r}")
    return transform
