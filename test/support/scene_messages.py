"""A scene's records as real ROS messages."""

from patrol_adapt.formats.bags.reader import PlannerHeartbeat
from patrol_adapt.ros import conversion, topics
from patrol_adapt.ros.conversion import hole_message
from patrol_adapt.runtime.records import (
    HoleRecord,
    PlanRecord,
    RobotFacts,
    RobotReport,
    SiteFacts,
    SiteRevision,
)

ROUTES = {
    SiteRevision: (topics.SITE, conversion.site_message),
    PlanRecord: (topics.PLAN, conversion.plan_message),
    RobotReport: (topics.STATE, conversion.report_message),
    RobotFacts: (topics.STATE_FACTS, conversion.facts_message),
    SiteFacts: (topics.SITE_FACTS, conversion.facts_message),
    HoleRecord: (topics.HOLE, hole_message),
    PlannerHeartbeat: (
        topics.PLANNER_HEARTBEAT,
        lambda beat: conversion.header_message(beat.stamp),
    ),
}


def as_message(record):
    topic, convert = ROUTES[type(record)]
    return topic, convert(record)


class Relay:
    """Publishes a scene's records once each topic has its subscriber."""

    def __init__(self, network, scene):
        self._network = network
        scene.listeners.append(self)

    def hear(self, record):
        self._network.publish(*as_message(record))

    def step(self, clock, wall):
        pass
