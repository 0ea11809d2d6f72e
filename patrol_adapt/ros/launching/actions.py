"""Turns programs into the actions of `launch`. It decides nothing, since CI cannot run it."""

from collections.abc import Callable, Iterable

from launch import Action, LaunchDescription
from launch.actions import ExecuteProcess, LogInfo, OpaqueFunction, Shutdown, TimerAction
from launch_ros.actions import Node

from patrol_adapt.model.site import Site
from patrol_adapt.ros.launching.arguments import Values, declarations
from patrol_adapt.ros.launching.node_specs import NodeSpec
from patrol_adapt.ros.launching.patrols import DRIVERS, STATION_ARGUMENTS, simulated_robots, station
from patrol_adapt.ros.launching.programs import (
    Command,
    LaunchFile,
    Program,
    Setup,
    programs,
    require_package,
)

# Users' copies of the first release's launch files take all but `launch_description` from here.
__all__ = [
    "DRIVERS",
    "STATION_ARGUMENTS",
    "describe",
    "launch_description",
    "require_package",
    "simulated_robots",
    "start",
    "station",
]

_RESPAWN_DELAY = 2.0  # s


def launch_description(content: LaunchFile, launch_file: str) -> LaunchDescription:
    """`launch_file` is the file's own path, beside which config/ is found."""

    def actions(values: Values) -> list[Action]:
        setup = content.set_up(values)
        warnings = [LogInfo(msg=warning) for warning in setup.warnings]
        return [*warnings, *map(_action, programs(values, setup, launch_file))]

    return describe(declarations(content.arguments), actions)


def describe(
    arguments: Iterable[Action], actions: Callable[[Values], list[Action]]
) -> LaunchDescription:
    """`actions` runs before any process starts, so bad input starts none."""
    return LaunchDescription(
        [*arguments, OpaqueFunction(function=lambda context: actions(Values(context)))]
    )


def start(
    values: Values, specs: Iterable[NodeSpec], site: Site | None, launch_file: str
) -> list[Action]:
    """The nodes, and the recorder, the page and RViz where they are asked for."""
    return list(map(_action, programs(values, Setup(nodes=list(specs), site=site), launch_file)))


def _action(program: Program) -> Action:
    if isinstance(program, Command):
        return ExecuteProcess(
            cmd=list(program.words), name=program.label, output="screen", on_exit=_on_exit(program)
        )
    return Node(
        package=program.package,
        executable=program.executable,
        exec_name=program.label,
        namespace=program.namespace,
        arguments=list(program.arguments),
        ros_arguments=list(program.ros_arguments),
        parameters=[dict(program.parameters)] if program.parameters else None,
        remappings=list(program.remappings),
        additional_env=dict(program.environment),
        respawn=program.respawn,
        respawn_delay=_RESPAWN_DELAY,
        output=program.output,
    )


def _on_exit(command: Command) -> list[Action]:
    delay = command.ends_launch_after
    if delay is None:
        return []
    shutdown = Shutdown(reason=f"{command.label} ended")
    return [TimerAction(period=delay, actions=[shutdown]) if delay else shutdown]
