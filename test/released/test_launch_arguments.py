"""Each launch file still declares its arguments, and requires no further one."""

import runpy

import pytest
from released.pins import ROOT, pinned

LAUNCH = pinned("launch")


def declared(launch, name):
    """The default of each argument, or None if it is required."""
    runpy.run_path(str(ROOT / f"launch/{name}.launch.py"))["generate_launch_description"]()
    calls = launch.DeclareLaunchArgument.call_args_list
    return {call.args[0]: call.kwargs.get("default_value") for call in calls}


@pytest.mark.parametrize("name", LAUNCH)
def test_a_launch_file_keeps_its_arguments(launch, name):
    defaults, required = declared(launch, name), LAUNCH[name]["required"]
    assert {*required, *LAUNCH[name]["optional"]} <= set(defaults)
    assert {argument for argument, value in defaults.items() if value is None} <= set(required)
