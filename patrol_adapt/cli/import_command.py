"""`patrol import`: a map, a route graph or a list of waypoints becomes a site."""

import argparse
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.formats.atomic import require_writable, write_atomically
from patrol_adapt.formats.drawing_rules import NEAR_SIGHT, DrawingRules, drawing_keys
from patrol_adapt.formats.fields import as_name, as_number
from patrol_adapt.formats.importers.build import (
    DEFAULT_COST,
    DEFAULT_RADIUS,
    Imported,
    ImportOptions,
    import_site,
)
from patrol_adapt.formats.importers.coordinates import ANY_LEVEL, Transform, rigid_transform
from patrol_adapt.formats.importers.lists.meanings import Columns
from patrol_adapt.formats.importers.maps.sight import Sensor
from patrol_adapt.formats.importers.recognise import BARE_MAP
from patrol_adapt.formats.importers.reference_coordinates import load_transforms
from patrol_adapt.formats.importers.source import counted
from patrol_adapt.formats.importers.timing import Pace, default_pace
from patrol_adapt.formats.occupancy_map import image_path, load_occupancy_map
from patrol_adapt.formats.site_file import document_text, site_to_document
from patrol_adapt.model.delays import SHORT_HOLD_UP
from patrol_adapt.model.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="an occupancy map; waypoints in YAML, JSON, CSV, GPX or KML; a mission of "
        "QGroundControl or Mission Planner; or a graph of Nav2, Open-RMF, LIF, "
        "STRANDS or patrolling_sim",
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="SITE", help="the site file to write"
    )
    parser.add_argument("--name", help="the site's name (default: the file's)")
    parser.add_argument("--encoding", help="the file's code page, such as cp1252, if not Unicode")
    parser.add_argument("--level", help="the floor, Open-RMF level or LIF map to take")
    parser.add_argument(
        "--graph", type=int, metavar="N", help="the Open-RMF graph (default: the level's largest)"
    )
    parser.add_argument(
        "--select", metavar="NAME", help="the list of places, or the LIF vehicle type, to take"
    )
    parser.add_argument(
        "--columns",
        metavar="MEANINGS",
        help="what a waypoint's values are, in order, as in id,x,y,-,yaw_deg (- skips one); or "
        "what headings mean, as in Easting=x,Northing=y",
    )
    _add_frame_arguments(parser.add_argument_group("coordinates"))
    _add_target_arguments(parser.add_argument_group("targets"))
    _add_travel_arguments(parser.add_argument_group("travel"))


def _add_frame_arguments(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--origin",
        type=float,
        nargs=2,
        metavar=("LAT", "LON"),
        help="the robot's (0, 0), for positions in degrees (default: the first waypoint)",
    )
    group.add_argument(
        "--transform",
        nargs="+",
        metavar="VALUE",
        help="X Y [YAW], the pose of the file's origin in the robot's frame (m, rad); or a fleet "
        "adapter's configuration with reference_coordinates",
    )
    group.add_argument("--frame", help="the robot's frame (default: the file's, or map)")


def _add_target_arguments(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--targets",
        nargs="+",
        action="extend",
        metavar="WHICH[=COST]",
        help="all, named, dead-ends, junctions, or waypoints by name or source id",
    )
    group.add_argument(
        "--cost", type=float, default=DEFAULT_COST, help="of each target (default: %(default)g)"
    )
    group.add_argument(
        "--attack-time",
        type=float,
        metavar="S",
        help="seconds an attack takes (default: a little over one lap of the targets)",
    )
    group.add_argument(
        "--detection",
        type=float,
        default=1.0,
        metavar="P",
        help="chance that a visit detects an attack (default: %(default)g)",
    )
    for flag, unit, purpose in (
        ("--visit-every", "S", "seconds within which every target must be visited"),
        (
            "--sensor-range",
            "M",
            "metres that the robot sees; gives targets their views from the map",
        ),
        ("--sensor-fov", "DEG", "the sensor's field of view (default: all round)"),
        ("--sensor-detection", "P", "chance that a view detects an attack (default: --detection)"),
    ):
        group.add_argument(flag, type=float, metavar=unit, help=purpose)


def _add_travel_arguments(group: argparse._ArgumentGroup) -> None:
    usual = default_pace()
    group.add_argument(
        "--speed",
        type=float,
        metavar="V",
        help="average m/s, with stops, turns and doors included unless given below "
        f"(default: a top speed of {usual.speed:g})",
    )
    for flag, purpose, seconds in (
        ("--stop-time", "on each straight leg, to turn, start and stop", usual.stop_time),
        ("--turn-time", "more for a move back to the last waypoint", usual.turn_time),
        ("--door-time", "at each Open-RMF door", usual.door_time),
    ):
        group.add_argument(
            flag,
            type=float,
            metavar="S",
            help=f"seconds added {purpose} (default: {seconds:g}, or 0 with --speed)",
        )
    group.add_argument(
        "--hold-up",
        type=float,
        default=SHORT_HOLD_UP,
        metavar="S",
        help="seconds that one drive in a hundred takes longer (default: %(default)g)",
    )
    group.add_argument(
        "--lift-time",
        type=float,
        metavar="S",
        help="join all levels, with this many seconds for a ride and the wait for it",
    )
    group.add_argument(
        "--map", type=Path, metavar="MAP.yaml", help="an occupancy map to find paths on"
    )
    group.add_argument(
        "--radius",
        "--robot-radius",
        type=float,
        default=DEFAULT_RADIUS,
        metavar="M",
        help="metres that paths keep from obstacles (default: %(default)g)",
    )


def run(arguments: argparse.Namespace) -> Outcome:
    words: list[str] = arguments.transform or []
    image = arguments.map and image_path(arguments.map)
    inputs = arguments.file, arguments.map, image, Path(words[0]) if len(words) == 1 else None
    require_writable(arguments.output, inputs=inputs)
    options = ImportOptions(
        name=arguments.name,
        targets=arguments.targets or (),
        cost=arguments.cost,
        attack_time=arguments.attack_time,
        detection=arguments.detection,
        pace=_pace(arguments),
        hold_up=arguments.hold_up,
        occupancy=load_occupancy_map(arguments.map) if arguments.map else None,
        radius=arguments.radius,
        sensor=_sensor(arguments),
        visit_every=arguments.visit_every,
        level=arguments.level,
        graph=arguments.graph,
        encoding=arguments.encoding,
        select=arguments.select,
        columns=Columns.parse(arguments.columns) if arguments.columns else None,
        origin=arguments.origin and (arguments.origin[1], arguments.origin[0]),
        transforms=_transforms(words),
        frame=arguments.frame and as_name(arguments.frame, "--frame"),
    )
    imported = import_site(arguments.file, options)
    site = imported.site
    if imported.format == BARE_MAP:
        require_writable(arguments.output, inputs=[image_path(arguments.file)])
    document = site_to_document(site)
    if map_path := arguments.file if imported.format == BARE_MAP else arguments.map:
        rules = DrawingRules(
            map=map_path,
            radius=options.radius,
            stop_time=options.pace.stop_time,
            sensor=options.sensor or NEAR_SIGHT,
        )
        document |= drawing_keys(rules, arguments.output)
    write_atomically(arguments.output, document_text(document))
    data = {
        "waypoints": len(site.waypoints),
        "edges": len(site.edges),
        "targets": len(site.targets),
        "format": imported.format,
        "attack_time": site.longest_attack_time,
        "lap_time": round(imported.lap_time, 3),
        "notes": imported.notes,
    }
    return Outcome(_summary(imported, arguments.output), data, sites=[(site, None)])


def _transforms(words: Sequence[str]) -> dict[str, Transform]:
    if len(words) > 3:
        raise InputError("--transform takes X Y, X Y YAW, or a fleet adapter's configuration")
    if len(words) > 1:
        return {ANY_LEVEL: rigid_transform(*(as_number(word, "--transform") for word in words))}
    return load_transforms(words[0]) if words else {}


def _sensor(arguments: argparse.Namespace) -> Sensor | None:
    degrees, detection = arguments.sensor_fov, arguments.sensor_detection
    if arguments.sensor_range is None:
        if (degrees, detection) != (None, None):
            raise InputError("--sensor-fov and --sensor-detection need --sensor-range")
        return None
    return Sensor(
        arguments.sensor_range,
        math.radians(360 if degrees is None else degrees),
        arguments.detection if detection is None else detection,
    )


def _pace(arguments: argparse.Namespace) -> Pace:
    pace = default_pace() if arguments.speed is None else Pace(arguments.speed)
    given = {
        key: getattr(arguments, key) for key in ("stop_time", "door_time", "lift_time", "turn_time")
    }
    return replace(pace, **{key: value for key, value in given.items() if value is not None})


def _summary(imported: Imported, output: Path) -> str:
    site = imported.site
    lines = [
        f"{imported.format} -> {output}: {counted(len(site.waypoints), 'waypoint')}, "
        f"{counted(len(site.edges), 'directed edge')}, {counted(len(site.targets), 'target')}."
    ]
    if imported.lap_time:
        lines.append(f"One lap of the targets takes about {imported.lap_time:.0f} s.")
    return "\n".join([*lines, *(f"- {note}" for note in imported.notes)])
