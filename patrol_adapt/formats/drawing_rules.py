"""What a site was drawn with. Its file keeps that under `editor`, and no patrol reads it."""

import math
import os
from dataclasses import dataclass
from pathlib import Path

from patrol_adapt.formats.fields import Fields, as_list, as_number, as_point, as_text
from patrol_adapt.formats.importers.build import DEFAULT_RADIUS
from patrol_adapt.formats.importers.maps.sight import Sensor
from patrol_adapt.formats.importers.timing import default_pace
from patrol_adapt.formats.site_file import tidy
from patrol_adapt.model.errors import InputError, require_non_negative, require_positive
from patrol_adapt.model.site import Point

Area = tuple[Point, ...]

NEAR_SIGHT = Sensor(1.0)  # the robot drives up to a valuable
_KEYS = "map", "radius", "stop_time", "sensor_range", "sensor_fov", "sensor_detection", "keep_out"


@dataclass(frozen=True, kw_only=True)
class DrawingRules:
    map: Path | None = None
    radius: float = DEFAULT_RADIUS  # m
    stop_time: float = default_pace().stop_time  # s on each straight leg
    sensor: Sensor = NEAR_SIGHT
    keep_out: tuple[Area, ...] = ()

    def __post_init__(self) -> None:
        require_positive(self.radius, "the robot's radius")
        require_non_negative(self.stop_time, "the time for a stop")
        if any(len(area) < 3 for area in self.keep_out):
            raise InputError("an area to keep out of needs three corners")


def read_drawing_rules(document: object, site_path: Path) -> DrawingRules:
    fields, usual = Fields(document).part("editor"), DrawingRules()
    fields.allow_only(_KEYS)
    path, what = fields.optional("map", as_text, ""), f"{fields.prefix}keep_out"
    areas = (as_list(area, what) for area in fields.listed("keep_out"))
    return DrawingRules(
        map=site_path.parent / path if path else None,
        radius=fields.optional("radius", as_number, usual.radius),
        stop_time=fields.optional("stop_time", as_number, usual.stop_time),
        sensor=Sensor(
            fields.optional("sensor_range", as_number, usual.sensor.reach),
            math.radians(fields.optional("sensor_fov", as_number, 360.0)),
            fields.optional("sensor_detection", as_number, usual.sensor.detection),
        ),
        keep_out=tuple(tuple(as_point(corner, what) for corner in area) for area in areas),
    )


def drawing_keys(rules: DrawingRules, site_path: Path) -> dict[str, object]:
    """For the site's document. The map is named from the site file's folder."""
    entry = {
        "map": rules.map and os.path.relpath(rules.map.resolve(), site_path.parent.resolve()),
        "radius": tidy(rules.radius),
        "stop_time": tidy(rules.stop_time),
        "sensor_range": tidy(rules.sensor.reach),
        "sensor_fov": tidy(round(math.degrees(rules.sensor.field_of_view), 6)),
        "sensor_detection": tidy(rules.sensor.detection),
        "keep_out": [[[tidy(x), tidy(y)] for x, y in area] for area in rules.keep_out] or None,
    }
    return {"editor": {key: value for key, value in entry.items() if value is not None}}
