"""Connects a script's scenery to the robots' odometry and to the running Gazebo."""

import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from rclpy.node import Node

from patrol_adapt.formats.messages import pose_from_message
from patrol_adapt.model.site import Site
from patrol_adapt.ros import base_topics
from patrol_adapt.ros.log import Log
from patrol_adapt.sim.gazebo.scenery import Scenery
from patrol_adapt.sim.gazebo.services import RunningWorld


def gazebo_scenery(
    node: Node, site: Site, odometry_topics: Sequence[str], clean_up: ExitStack
) -> Scenery:
    """Its files last until `clean_up` closes."""
    folder = Path(clean_up.enter_context(tempfile.TemporaryDirectory(prefix="patrol_adapt_")))
    scenery = Scenery(site, RunningWorld(Log(node).info), odometry_topics, folder)

    def on_odometry(topic: str, message: Any) -> None:
        velocity = base_topics.velocity_from_message(message.twist)
        scenery.on_robot(topic, pose_from_message(message.pose.pose)[:2], *velocity)

    for topic in odometry_topics:
        node.create_subscription(
            base_topics.ODOMETRY.message_type,
            topic,
            partial(on_odometry, topic),
            base_topics.LISTENING,
        )
    return scenery
