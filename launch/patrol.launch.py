"""Patrol with one real robot: the planner, the executor and the monitor."""

from launch import LaunchDescription

from patrol_adapt.ros.launching.actions import launch_description
from patrol_adapt.ros.launching.patrols import PATROL


def generate_launch_description() -> LaunchDescription:
    return launch_description(PATROL, __file__)
