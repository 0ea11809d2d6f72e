"""What the launch files have in common: our nodes, RViz and other packages' programs as actions."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from pathlib import Path

import yaml
from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch import Action, LaunchDescription
from launch.actions import OpaqueFunction
from launch_ros.actions import Node

from patrol_adapt.formats.script_file import load_script
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.formats.strategy_file import load_patrol
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.ros.launching import node_specs
from patrol_adapt.ros.launching.arguments import Values
from patrol_adapt.ros.launching.node_specs import NodeSpec
from patrol_adapt.sim.pace import limits_for

PACKAGE = "patrol_adapt"
STATION_ARGUMENTS = "site", "strategy", "state_file", "script"
DRIVERS = "cmd_vel", "nav2"

_RESPAWNED = "planner", "executor", "monitor"  # the others would start their work over
_RESPAWN_DELAY = 2.0  # s
_WINDOW_PIXELS = 700  # that the site spans in RViz


def describe(
    arguments: Iterable[Action], actions: Callable[[Values], list[Action]]
) -> LaunchDescription:
    """`actions` runs before any process starts, so bad input starts none."""
    return LaunchDescription(
        [*arguments, OpaqueFunction(function=lambda context: actions(Values(context)))]
    )


def station(values: Values, robots: Sequence[str]) -> tuple[Site, list[NodeSpec]]:
    """The nodes of which a patrol has one, after a check of the files they will read."""
    path = values.required_path("site")
    site = load_site(path)
    if strategy := values.path("strategy"):
        load_patrol(strategy, site)
    planner = node_specs.planner(
        path, robots, strategy=strategy, state_file=values.path("state_file")
    )
    specs = [planner, node_specs.monitor()]
    if script := values.path("script"):
        load_script(script, site)
        specs.append(node_specs.script_player(path, script))
    return site, specs


def simulated_robots(values: Values, robots: Sequence[str], *, as_fleet: bool) -> list[NodeSpec]:
    """The built-in simulator, and executors quick enough for the site's travel times."""
    path = values.required_path("site")
    limits = asdict(limits_for(load_site(path)))
    return [
        node_specs.simulator(path, robots, values.positive("speedup"), as_fleet=as_fleet),
        *node_specs.executors(robots, node_specs.SIMULATED_BASE, limits, as_fleet=as_fleet),
    ]


def start(
    values: Values, specs: Iterable[NodeSpec], site: Site | None, launch_file: str
) -> list[Action]:
    """The nodes, and the recorder and RViz where they are asked for."""
    if values.flag("record"):
        bag = values.path("record_dir")
        if bag and bag.exists():
            raise InputError(f"record_dir: {bag} exists; name a new folder")
        specs = [node_specs.recorder(bag), *specs]
    actions = [_node(values, spec) for spec in specs]
    if values.flag("rviz"):
        view = Path(launch_file).absolute().parents[1] / "config" / "patrol.rviz"
        actions.append(_rviz(values, view, site))
    return actions


def _node(values: Values, spec: NodeSpec) -> Action:
    file = values.existing_path("params_file")
    parameters = spec.parameter_arguments(values.flag("use_sim_time"), file)
    return Node(
        **_program(spec),
        exec_name=spec.label,
        namespace=spec.namespace(values.namespace),
        remappings=spec.remappings(values.namespace),
        ros_arguments=[*parameters, *values.log_arguments],
        respawn=spec.executable in _RESPAWNED and values.flag("respawn"),
        respawn_delay=_RESPAWN_DELAY,
        output="screen",
    )


def _program(spec: NodeSpec) -> dict[str, object]:
    """Colcon installs executables where ROS looks for them, and pip does not."""
    if _has_executable(PACKAGE, spec.executable):
        return {"package": PACKAGE, "executable": spec.executable}
    python, *arguments = spec.python_command
    return {"executable": python, "arguments": arguments}


def _has_executable(package: str, executable: str) -> bool:
    try:
        return Path(get_package_prefix(package), "lib", package, executable).exists()
    except PackageNotFoundError:
        return False


def require_package(package: str, purpose: str) -> None:
    try:
        get_package_prefix(package)
    except PackageNotFoundError:
        debian_name = f"ros-$ROS_DISTRO-{package.replace('_', '-')}"
        raise InputError(f"{purpose} needs the package {package}; install {debian_name}") from None


def _rviz(values: Values, template: Path, site: Site | None) -> Action:
    require_package("rviz2", "rviz:=true")
    view = yaml.safe_load(template.read_text())
    if site:
        _look_at(site, view["Visualization Manager"])
    file = values.scratch / template.name
    file.write_text(yaml.safe_dump(view, sort_keys=False))
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=values.namespace,
        arguments=["-d", str(file)],
        parameters=[{"use_sim_time": values.flag("use_sim_time")}],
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
