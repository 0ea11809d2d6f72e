"""Turns programs into the actions of `launch`. It decides nothing, since CI cannot run it."""

from launch import Action, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    Shutdown,
    TimerAction,
)
from launch_ros.actions import Node

from patrol_adapt.ros.launching.arguments import Values
from patrol_adapt.ros.launching.programs import (
    Command,
    LaunchFile,
    Program,
    programs,
)

_RESPAWN_DELAY = 2.0  # s


def launch_description(content: LaunchFile, launch_file: str) -> LaunchDescription:
    """`launch_file` is the file's own path, beside which config/ is found."""

    def actions(values: Values) -> list[Action]:
        setup = content.set_up(values)
        warnings = [LogInfo(msg=warning) for warning in setup.warnings]
        return [*warnings, *map(_action, programs(values, setup, launch_file))]

    # The actions are made before any process starts, so bad input starts none.
    start = OpaqueFunction(function=lambda context: actions(Values(context)))
    arguments = (
        DeclareLaunchArgument(name, default_value=each.default, description=each.description)
        for name, each in content.arguments.items()
    )
    return LaunchDescription([*arguments, start])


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
