"""From an Open-RMF building's coordinates to metres."""

import cmath
import math
from collections.abc import Callable, Mapping
from itertools import combinations
from statistics import fmean

from patrol_adapt.formats.fields import Fields, as_name, as_number, as_point, suggestion
from patrol_adapt.formats.importers.coordinates import checked_degrees, east_north
from patrol_adapt.formats.importers.rmf_levels import Level
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Point

Convert = Callable[[Point], Point]

_SYSTEMS = ("reference_image", "cartesian_meters", "wgs84", "web_mercator")
_WORLD_TILE = 256  # Open-RMF's web_mercator spans the globe with this many units


def reference_level(building: Fields, levels: Mapping[str, Level]) -> Level:
    name = building.optional("reference_level_name", as_name, "") or next(iter(levels))
    if name not in levels:
        raise InputError(f"reference_level_name: no level is called {name!r}")
    return levels[name]


def coordinate_system(building: Fields) -> str:
    system = building.optional("coordinate_system", as_name, _SYSTEMS[0])
    if system not in _SYSTEMS:
        raise InputError(f"unknown coordinate_system {system!r}{suggestion(system, _SYSTEMS)}")
    return system


def is_geographic(building: Fields) -> bool:
    """Whether `converter` gives longitude and latitude, rather than metres."""
    return coordinate_system(building) in ("wgs84", "web_mercator")


def converter(building: Fields, reference: Level, level: Level, notes: list[str]) -> Convert:
    """From the coordinates drawn on a level to the building's."""
    system = coordinate_system(building)
    if system == "reference_image":
        return _from_pixels(reference, level, notes)
    return _tile_to_degrees if system == "web_mercator" else lambda point: point


def to_metres(building: Fields, reference: Level, level: Level, notes: list[str]) -> Convert:
    """As `converter`, with degrees made metres east and north of the level's first lane."""
    convert = converter(building, reference, level, notes)
    if not is_geographic(building):
        return convert
    origin = checked_degrees(convert(level.point(level.segments("lanes")[0].start)))
    return lambda point: east_north(checked_degrees(convert(point)), origin)


def _from_pixels(reference: Level, level: Level, notes: list[str]) -> Convert:
    """Points are complex numbers here, so one factor both scales and turns them."""
    ours, theirs = _fiducials(level), _fiducials(reference)
    shared = [(ours[name], theirs[name]) for name in ours if name in theirs]
    if level is not reference and len(shared) >= 2:
        factor, shift = _alignment(shared, level)
        scale = _scale(reference)
    else:
        factor, shift, scale = complex(1), complex(0), _scale(level)
        if level is not reference:
            notes.append(
                f"Level {level.name} shares fewer than two fiducials with {reference.name}, so it "
                "is scaled by its own measurements and not aligned."
            )

    def convert(pixel: Point) -> Point:
        point = (_upright(pixel) * factor + shift) * scale
        return point.real, point.imag

    return convert


def _upright(pixel: Point) -> complex:
    return complex(pixel[0], -pixel[1])


def _fiducials(level: Level) -> dict[str, complex]:
    place = f"level {level.name!r}: a fiducial"
    named = [row for row in level.rows("fiducials") if len(row) > 2 and row[2]]
    return {as_name(row[2], place): _upright(as_point(row[:2], place)) for row in named}


def _alignment(shared: list[tuple[complex, complex]], level: Level) -> tuple[complex, complex]:
    """Open-RMF's averages over all pairs of fiducials, so that positions agree with its own."""
    spans = [(a[0] - b[0], a[1] - b[1]) for a, b in combinations(shared[:100], 2)]
    if not all(min(abs(ours), abs(theirs)) > 1e-9 for ours, theirs in spans):
        raise InputError(f"level {level.name!r}: two fiducials lie on the same spot")
    stretch = fmean(abs(ours / theirs) for ours, theirs in spans)
    turn = cmath.phase(sum(cmath.rect(1, cmath.phase(theirs / ours)) for ours, theirs in spans))
    factor = cmath.rect(1 / stretch, turn)
    return factor, sum(theirs - ours * factor for ours, theirs in shared) / len(shared)


def _scale(level: Level) -> float:
    """Metres per pixel."""
    scales = []
    for measurement in level.segments("measurements"):
        pixels = math.dist(level.point(measurement.start), level.point(measurement.end))
        metres = measurement.parameters.required("distance", as_number)
        if pixels < 1e-9 or metres <= 0:
            raise measurement.parameters.error(
                "a measurement needs a length and a distance above 0"
            )
        scales.append(metres / pixels)
    if not scales:
        raise InputError(
            f"level {level.name!r} has no measurements, so its scale is unknown; add one in the "
            "traffic editor"
        )
    return fmean(scales)


def _tile_to_degrees(point: Point) -> Point:
    x, y = point[0] / _WORLD_TILE, abs(point[1]) / _WORLD_TILE  # y's sign differs by release
    if not (0 <= x <= 1 and y <= 1):
        raise InputError(f"{point} is outside Open-RMF's web_mercator range of 0 to {_WORLD_TILE}")
    return 360 * x - 180, math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * y))))
