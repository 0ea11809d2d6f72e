"""Run the monitor against a recorded patrol."""

from launch import LaunchDescription

from patrol_adapt.ros.launching.actions import launch_description
from patrol_adapt.ros.launching.replay import REPLAY


def generate_launch_description() -> LaunchDescription:
    return launch_description(REPLAY, __file__)
