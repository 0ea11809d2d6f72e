"""A scene's records as real ROS messages."""

from patrol_adapt.ros import topics
from patrol_adapt.ros.conversion import record_message

TOPICS = {topic.record_type: topic for topic in (*topics.FROM_PLANNER, topics.STATE, topics.HOLE)}


def as_message(record):
    return TOPICS[type(record)], record_message(record)


class Relay:
    """Publishes a scene's records once each topic has its subscriber."""

    def __init__(self, network, scene):
        self._network = network
        scene.listeners.append(self)

    def hear(self, record):
        self._network.publish(*as_message(record))

    def step(self, clock, wall):
        pass
