"""Patrol with several robots, on one computer or with each part on its own."""

from launch import LaunchDescription

from patrol_adapt.ros.launching.actions import launch_description
from patrol_adapt.ros.launching.patrols import FLEET


def generate_launch_description() -> LaunchDescription:
    return launch_description(FLEET, __file__)
