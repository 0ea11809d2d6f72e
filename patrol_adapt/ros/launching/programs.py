"""What a launch starts, as plain data that can be made and checked without `launch`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import yaml
from ament_index_python.packages import PackageNotFoundError, get_package_prefix

from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.ros.launcher import launcher_environment
from patrol_adapt.ros.launching import node_specs, parameter_files
from patrol_adapt.ros.launching.arguments import Argument, Values
from patrol_adapt.ros.launching.node_specs import NodeSpec
from patrol_adapt.sim.example import map_for

PACKAGE = "patrol_adapt"

_RESPAWNED = "planner", "executor", "monitor", "notifier"  # the others would start their work over
_WINDOW_PIXELS = 700  # that the site spans in RViz


@dataclass(frozen=True, kw_only=True)
class RosProgram:
    """A ROS node, ours or another package's."""

    label: str
    package: str | None  # None when `executable` is a path
    executable: str
    namespace: str
    arguments: Sequence[str] = ()
    ros_arguments: Sequence[str] = ()
    parameters: Mapping[str, object] = field(default_factory=dict)
    remappings: Sequence[tuple[str, str]] = ()
    environment: Mapping[str, str] = field(default_factory=dict)  # besides the launch's own
    respawn: bool = False
    output: str = "screen"  # or "log"


@dataclass(frozen=True, kw_only=True)
class Command:
    """A program whose whole command line is given."""

    label: str
    words: Sequence[str]
    ends_launch_after: float | None = None  # s from its own end; None lets the others go on


Program = RosProgram | Command


@dataclass(frozen=True, kw_only=True)
class Setup:
    """What one launch file makes of its arguments."""

    nodes: Sequence[NodeSpec]
    site: Site | None  # for RViz to look at
    others: Sequence[Program] = ()
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class LaunchFile:
    """The content of a file in launch/. `set_up` raises InputError for bad arguments."""

    arguments: Mapping[str, Argument]
    set_up: Callable[[Values], Setup]


def programs(values: Values, setup: Setup, launch_file: str) -> list[Program]:
    """All that the setup names, and the recorder, the page and RViz where they are asked for."""
    specs: Iterable[NodeSpec] = setup.nodes
    if values.flag("record"):
        bag = values.path("record_dir")
        if bag and bag.exists():
            raise InputError(f"record_dir: {bag} exists; name a new folder")
        specs = [node_specs.recorder(bag), *specs]
    if values.flag("view"):
        specs = [*specs, _view(values)]
    elif values.flag("steer"):
        raise InputError("steer:=true needs view:=true")
    started = [*(_node(values, spec) for spec in specs), *setup.others]
    if values.flag("rviz"):
        view = Path(launch_file).absolute().parents[1] / "config" / "patrol.rviz"
        started.append(_rviz(values, view, setup.site))
    return started


def _view(values: Values) -> NodeSpec:
    """It takes the time from the stamps, which spares it a busy /clock."""
    map_file = map_for(values.path("site") if values.has("site") else None, values.path("map"))
    if map_file:
        load_occupancy_map(map_file)
    parameters = {"use_sim_time": False, "steer": values.optional_flag("steer"), "map": map_file}
    return NodeSpec("view", parameters)


def _node(values: Values, spec: NodeSpec) -> RosProgram:
    file, use_sim_time = values.existing_path("params_file"), values.optional_flag("use_sim_time")
    if file:
        file = parameter_files.without(file, spec.fixed_parameters(use_sim_time), values.scratch)
    parameters = spec.parameter_arguments(use_sim_time, file)
    # Colcon installs executables where ROS looks for them, and pip does not.
    is_installed = _has_executable(PACKAGE, spec.executable)
    executable, *arguments = [spec.executable] if is_installed else spec.python_command
    return RosProgram(
        label=spec.label,
        package=PACKAGE if is_installed else None,
        executable=executable,
        arguments=arguments,
        namespace=spec.namespace(values.namespace),
        remappings=spec.remappings(values.namespace),
        ros_arguments=[*parameters, "--enclave", spec.enclave, *values.log_arguments],
        environment=launcher_environment(),
        respawn=spec.executable in _RESPAWNED and values.flag("respawn"),
    )


def _has_executable(package: str, executable: str) -> bool:
    try:
        return Path(get_package_prefix(package), "lib", package, executable).exists()
    except PackageNotFoundError:
        return False


def require_package(package: str, purpose: str) -> None:
    """Raises InputError, with what to install, if a ROS package is missing."""
    try:
        get_package_prefix(package)
    except PackageNotFoundError:
        debian_name = f"ros-$ROS_DISTRO-{package.replace('_', '-')}"
        raise InputError(f"{purpose} needs the package {package}; install {debian_name}") from None


def _rviz(values: Values, template: Path, site: Site | None) -> RosProgram:
    require_package("rviz2", "rviz:=true")
    view = yaml.safe_load(template.read_text())
    if site:
        _look_at(site, view["Visualization Manager"])
    file = values.scratch / template.name
    file.write_text(yaml.safe_dump(view, sort_keys=False))
    return RosProgram(
        label="rviz2",
        package="rviz2",
        executable="rviz2",
        namespace=values.namespace,
        arguments=["-d", str(file)],
        parameters={"use_sim_time": values.flag("use_sim_time")},
        output="log",
    )


def _look_at(site: Site, manager: dict[str, dict[str, object]]) -> None:
    xs, ys = zip(*(waypoint.position for waypoint in site.waypoints), strict=True)
    manager["Global Options"]["Fixed Frame"] = site.frame
    manager["Views"]["Current"] = {
        "Class": "rviz_default_plugins/TopDownOrtho",
        "X": (min(xs) + max(xs)) / 2,
        "Y": (min(ys) + max(ys)) / 2,
        "Scale": _WINDOW_PIXELS / max(max(xs) - min(xs), max(ys) - min(ys), 1.0),
    }
