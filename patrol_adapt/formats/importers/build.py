"""A foreign file and the user's choices, made into a site."""

import zipfile
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from patrol_adapt.formats.importers.attack_time import (
    proposed_attack_time,
    quickest_lap,
)
from patrol_adapt.formats.importers.coordinates import Transform, apply_transforms, convert_degrees
from patrol_adapt.formats.importers.linking import link_without_map
from patrol_adapt.formats.importers.lists.meanings import Columns
from patrol_adapt.formats.importers.maps.free_space import FreeSpace
from patrol_adapt.formats.importers.maps.linking import link_on_map
from patrol_adapt.formats.importers.maps.sight import Sensor
from patrol_adapt.formats.importers.maps.views import looked_at, move_to_lookouts, with_views
from patrol_adapt.formats.importers.recognise import BARE_MAP, read_source
from patrol_adapt.formats.importers.source import Node, SourceGraph, counted, some_of
from patrol_adapt.formats.importers.targets import Costs, TargetChooser
from patrol_adapt.formats.importers.timing import Pace, default_pace, timed_edges
from patrol_adapt.formats.occupancy_map import read_occupancy_map
from patrol_adapt.formats.site_file import default_tick
from patrol_adapt.formats.text import MAX_FILE_BYTES, decode, errors_in, read_text
from patrol_adapt.model import graphs
from patrol_adapt.model.delays import SHORT_HOLD_UP, Delay
from patrol_adapt.model.errors import (
    InputError,
    require_chance,
    require_non_negative,
    require_positive,
)
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import DEFAULT_FRAME, Edge, Point, Site, Waypoint

DEFAULT_COST = 100.0
DEFAULT_RADIUS = 0.25  # m
_HOLD_UP_CHANCE = 0.01  # of a drive: about once in 20 minutes, for drives of 10 to 15 s


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """What a file says about a waypoint wins over `cost`, `attack_time` and `detection`."""

    name: str | None = None  # by default the file's
    targets: Sequence[str] = ()  # see TargetChooser.chosen
    cost: float = DEFAULT_COST
    attack_time: float | None = None  # s; by default a little over one lap of the targets
    detection: float = 1.0
    pace: Pace = field(default_factory=default_pace)
    hold_up: float = SHORT_HOLD_UP  # s that a drive now and then takes longer
    occupancy: OccupancyMap | None = None
    radius: float = DEFAULT_RADIUS  # m
    sensor: Sensor | None = None  # for views, which need the map
    visit_every: float | None = None  # s
    level: str | None = None
    graph: int | None = None
    encoding: str | None = None
    select: str | None = None  # a YAML file's list, or a LIF file's vehicle type
    columns: Columns | None = None
    origin: Point | None = None  # the longitude and latitude of (0, 0)
    transforms: Mapping[str, Transform] = field(default_factory=dict)  # to the robot's, by level
    frame: str | None = None  # by default the file's

    def __post_init__(self) -> None:
        require_positive(self.cost, "--cost")
        require_positive(self.radius, "--radius")
        require_non_negative(self.hold_up, "--hold-up")
        require_chance(self.detection, "--detection")
        if self.attack_time is not None:
            require_positive(self.attack_time, "--attack-time")
        if self.level is not None and self.pace.lift_time is not None:
            raise InputError("--level takes one level and --lift-time joins them all; give one")


@dataclass(frozen=True)
class Imported:
    site: Site
    format: str
    lap_time: float  # s for one loop of the targets on the site's main part; 0 if it has none
    notes: tuple[str, ...]  # what was assumed or dropped


def import_site(path: str | Path, options: ImportOptions | None = None) -> Imported:
    options = options or ImportOptions()
    with errors_in(path):
        graph = _read_in_robot_frame(path, options)
        if graph.format == BARE_MAP:
            options = replace(options, occupancy=read_occupancy_map(path))
        seen = _points_to_look_at(graph, options)
        _link(graph, options, seen)
        names = _unique_names(graph)
        nodes = {names[node.id]: node for node in graph.nodes.values()}
        nodes, edges = _without_traps(nodes, timed_edges(graph, names, options.pace), graph.notes)
        _note_docks(nodes, graph.notes)
        main_part = _main_part(nodes, edges)
        chooser = TargetChooser(nodes, edges)
        if options.targets:
            costs = chooser.chosen(options.targets)
        else:
            costs = chooser.default(graph.is_route_graph, main_part, graph.notes)
        if (cut_off := [name for name in costs if name not in main_part]) and not options.sensor:
            graph.notes.append(f"No loop of the main part can reach {some_of(cut_off)}.")
        places = [_waypoint(name, node) for name, node in nodes.items()]
        stops = [name for name in costs if name in main_part]
        lap = quickest_lap(places, edges, stops, options.pace.turn_time) if stops else []
        waypoints, tick = _with_targets(nodes, edges, costs, lap, options, graph.notes)
        if options.hold_up:
            note = f"Allowed for a hold-up of {options.hold_up:g} s on one drive in a hundred"
            graph.notes.append(f"{note} (--hold-up).")
        name = options.name or Path(path).name.lstrip(".").partition(".")[0]
        site = Site(
            _printable(name),
            waypoints,
            edges,
            tick,
            graph.frame,
            options.pace.speed,
            turn_time=options.pace.turn_time,
            delays=(Delay(_HOLD_UP_CHANCE, extra=options.hold_up),) if options.hold_up else (),
            visit_every=options.visit_every,
        )
        if options.sensor and options.occupancy:
            points = {
                n: nodes[n].moved_from or nodes[n].position for n in costs if nodes[n].id in seen
            }
            site = _with_sight(site, points, options.occupancy, options.sensor, graph.notes)
        return Imported(site, graph.format, sum(lap), tuple(dict.fromkeys(graph.notes)))


def _read_in_robot_frame(path: str | Path, options: ImportOptions) -> SourceGraph:
    graph = read_source(
        _text(path, options.encoding),
        options.level,
        options.graph,
        select=options.select,
        columns=options.columns,
        join_levels=options.pace.lift_time is not None,
    )
    convert_degrees(graph, options.origin)
    apply_transforms(graph, options.transforms)
    graph.round_positions()
    if options.frame or options.transforms:
        graph.frame = options.frame or DEFAULT_FRAME
    elif graph.frame != DEFAULT_FRAME:
        graph.notes.append(
            f"Kept the file's frame {graph.frame!r}; the robot must have it (--frame)."
        )
    return graph


def _points_to_look_at(graph: SourceGraph, options: ImportOptions) -> set[str]:
    """The ids of a list's targets, but for those where the robot has something to do."""
    if not options.sensor or graph.links or graph.is_route_graph:
        return set()
    nodes = {name: graph.nodes[key] for key, name in _unique_names(graph).items()}
    chooser = TargetChooser(nodes, ())
    names = chooser.chosen(options.targets) if options.targets else chooser.default(False, (), [])
    chosen = (nodes[name] for name in names)
    return {node.id for node in chosen if not (node.dwell or node.is_charger or node.is_parking)}


def _link(graph: SourceGraph, options: ImportOptions, seen: set[str]) -> None:
    if len(graph.nodes) < 2 and not graph.links and graph.format != BARE_MAP:
        raise InputError(
            f"the file has {counted(len(graph.nodes), 'waypoint')}; a patrol needs two"
        )
    if options.sensor and options.occupancy is None:
        raise InputError("--sensor-range needs --map, to know what is in the way")
    if options.occupancy is None:
        link_without_map(graph)
        return
    space = FreeSpace(options.occupancy, options.radius)
    if options.sensor:
        nodes = [node for node in graph.nodes.values() if node.id in seen]
        graph.nodes |= {n.id: n for n in move_to_lookouts(nodes, space, options.sensor.reach)}
    link_on_map(graph, space, options.pace.stop_time * options.pace.speed, seen)


def _with_sight(
    site: Site, places: Mapping[str, Point], grid: OccupancyMap, sensor: Sensor, notes: list[str]
) -> Site:
    site = looked_at(site, places, grid, sensor) if places else with_views(site, grid, sensor)
    count = sum(name != each.name for each in site.targets for name in each.lookouts)
    notes.append(
        f"Found {counted(count, 'view')} within {sensor.reach:g} m. A 2D map knows neither glass "
        "nor low furniture, so check each target's `seen_from` in the site file."
    )
    if unseen := [each.name for each in site.targets if not each.views]:
        notes.append(f"No waypoint sees {', '.join(unseen)}.")
    return site


def _text(path: str | Path, encoding: str | None) -> str:
    """Google Earth saves its KML in a zip file by default."""
    if not (Path(path).is_file() and zipfile.is_zipfile(path)):
        return read_text(path, encoding)
    try:
        with zipfile.ZipFile(path) as archive:
            inside = next((n for n in archive.namelist() if n.lower().endswith(".kml")), None)
            if inside is None:
                raise InputError("this is a workbook or another zip file; save the table as CSV")
            if archive.getinfo(inside).file_size > MAX_FILE_BYTES:
                raise InputError(f"its KML is past the size limit of {MAX_FILE_BYTES >> 20} MiB")
            return decode(archive.read(inside), encoding)
    except (zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise InputError(f"the zip file cannot be read: {error}") from None


def _printable(name: str) -> str:
    return "".join(letter for letter in name if letter.isprintable()) or "site"


def _unique_names(graph: SourceGraph) -> dict[str, str]:
    """By id. A node without a name goes by its id, and a shared name gains the id."""
    uses = Counter(node.name for node in graph.nodes.values() if node.name)
    taken, names = set(uses), {}
    for node in graph.nodes.values():
        name = node.name or node.id or "unnamed"
        while uses[node.name] != 1 and name in taken:
            name = f"{name}_{node.id}"
        taken.add(name)
        names[node.id] = name
    if shared := [name for name, count in uses.items() if count > 1]:
        graph.notes.append(f"Added ids to names that several waypoints share: {some_of(shared)}.")
    return names


def _without_traps(
    nodes: Mapping[str, Node], edges: Sequence[Edge], notes: list[str]
) -> tuple[dict[str, Node], tuple[Edge, ...]]:
    """Drops the waypoints from which one-way edges lead only to a standstill."""
    predecessors = _successors(nodes, [edge.key[::-1] for edge in edges])
    parts = graphs.strong_components(predecessors)
    on_loops = [part[0] for part in parts if len(part) > 1 or part[0] in predecessors[part[0]]]
    if not on_loops:
        raise InputError("the edges are one-way and form no loop, so every route is a dead end")
    can_go_on = graphs.reachable(predecessors, on_loops)
    trapped = {name for edge in edges for name in edge.key} - can_go_on
    if trapped:
        names = some_of(name for name in nodes if name in trapped)
        notes.append(f"Dropped {counted(len(trapped), 'waypoint')} with no way back: {names}.")
    kept = {name: node for name, node in nodes.items() if name not in trapped}
    return kept, tuple(edge for edge in edges if edge.destination not in trapped)


def _successors(nodes: Mapping[str, Node], arcs: Sequence[tuple[str, ...]]) -> dict[str, list[str]]:
    successors: dict[str, list[str]] = {name: [] for name in nodes}
    for origin, destination in arcs:
        successors[origin].append(destination)
    return successors


def _main_part(nodes: Mapping[str, Node], edges: Sequence[Edge]) -> set[str]:
    """The largest set of waypoints that one loop can pass."""
    successors = _successors(nodes, [edge.key for edge in edges])
    parts = graphs.strong_components(successors)
    largest = max(parts, key=lambda part: (len(part), part[0] in successors[part[0]]))
    return set(largest)


def _waypoint(name: str, node: Node) -> Waypoint:
    return Waypoint(
        name,
        *node.position,
        dwell=node.dwell,
        source_id=node.id,
        yaw=node.yaw,
        charger=node.is_charger,
        parking=node.is_parking,
    )


def _note_docks(nodes: Mapping[str, Node], notes: list[str]) -> None:
    if chargers := [name for name, node in nodes.items() if node.is_charger]:
        notes.append(f"Marked as chargers, which are no targets by default: {some_of(chargers)}.")
    if parking := [name for name, node in nodes.items() if node.is_parking]:
        notes.append(f"Marked as parking places: {some_of(parking)}.")


def _with_targets(
    nodes: Mapping[str, Node],
    edges: Sequence[Edge],
    costs: Costs,
    lap: Sequence[float],
    options: ImportOptions,
    notes: list[str],
) -> tuple[tuple[Waypoint, ...], float]:
    """The waypoints, and the site's tick."""

    def waypoints(attack_time: float) -> dict[str, Waypoint]:
        targets = {n: _target(n, nodes[n], costs[n], attack_time, options) for n in costs}
        return {name: targets.get(name) or _waypoint(name, node) for name, node in nodes.items()}

    if any(costs[name] is None and nodes[name].cost is None for name in costs):
        notes.append(f"Gave targets without a cost of their own {options.cost:g} (--cost).")
    attack_time = options.attack_time or sum(lap)
    needs_proposal = not options.attack_time and not all(nodes[n].attack_time for n in costs)
    if needs_proposal and not lap:
        raise InputError("no target lies on the site's main part; give --attack-time")
    tick = default_tick(waypoints(attack_time), edges)
    if needs_proposal:
        attack_time = proposed_attack_time([*lap, options.hold_up], tick)
        notes.append(
            f"Proposed an attack time of {attack_time:g} s, a little over one lap. It is a "
            "placeholder that a plain loop defeats: set --attack-time to what an intruder needs."
        )
    return tuple(waypoints(attack_time).values()), tick


def _target(
    name: str, node: Node, cost: float | None, attack_time: float, options: ImportOptions
) -> Waypoint:
    return replace(
        _waypoint(name, node),
        cost=next(value for value in (cost, node.cost, options.cost) if value is not None),
        attack_time=node.attack_time or attack_time,
        detection=node.detection or options.detection,
    )
