"""Patrol in Gazebo Harmonic: `gz sim`, the bridge and our nodes on simulated time."""

from launch import LaunchDescription

from patrol_adapt.ros.launching.actions import launch_description
from patrol_adapt.ros.launching.gazebo import GAZEBO


def generate_launch_description() -> LaunchDescription:
    return launch_description(GAZEBO, __file__)
