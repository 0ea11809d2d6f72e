"""Patrol with the built-in simulated robot, faster than real time."""

from launch import LaunchDescription

from patrol_adapt.ros.launching.actions import launch_description
from patrol_adapt.ros.launching.patrols import SIM


def generate_launch_description() -> LaunchDescription:
    return launch_description(SIM, __file__)
