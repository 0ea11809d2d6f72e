"""Run the monitor against a recorded patrol that `ros2 bag play` plays."""

import posixpath
from pathlib import Path

from launch import Action, LaunchDescription
from launch.actions import ExecuteProcess, Shutdown, TimerAction

from patrol_adapt.formats.bags.reader import BagReader
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.ros import topics
from patrol_adapt.ros.launching import actions, node_specs
from patrol_adapt.ros.launching.arguments import Values, declare
from patrol_adapt.runtime.records import SiteRevision

# The name under which each is played. Updates are left out, since they are a planner's orders.
PLAYED = {
    topic.name: topic.name
    for topic in (topics.SITE, topics.PLAN, topics.STATE, topics.PLANNER_HEARTBEAT)
} | {topics.HOLE.name: "patrol/recorded_hole"}
GRACE = 2.0  # s for the monitor's last estimate


def generate_launch_description() -> LaunchDescription:
    # In a namespace of its own, old plans cannot reach a live robot.
    own = "bag", "bag_namespace", "rate", "delay"
    return actions.describe(declare(*own, namespace="replay", use_sim_time="true"), patrol_actions)


def patrol_actions(values: Values) -> list[Action]:
    bag = values.required_path("bag")
    site, recorded_namespace = first_site(bag, values.text("bag_namespace") or None)
    renamed = {
        posixpath.join(recorded_namespace, old): posixpath.join(values.namespace, new)
        for old, new in PLAYED.items()
    }
    actions.require_package("ros2bag", "A replay")
    player = ExecuteProcess(
        cmd=[
            *("ros2", "bag", "play", str(bag), "--clock", "--disable-keyboard-controls"),
            *("--rate", str(values.positive("rate") or 1)),
            *("--delay", str(values.positive("delay") or 0)),
            *("--topics", *renamed),
            *("--remap", *(f"{old}:={new}" for old, new in renamed.items())),
        ],
        name="player",
        output="screen",
        on_exit=[] if values.flag("rviz") else [TimerAction(period=GRACE, actions=[Shutdown()])],
    )
    return [*actions.start(values, [node_specs.monitor()], site, __file__), player]


def first_site(bag: Path, namespace: str | None) -> tuple[Site, str]:
    """The site, and the namespace that it was recorded in."""
    with errors_in(f"bag {bag}"):
        reader = BagReader(bag, namespace)
        for _, record in reader.entries():
            if isinstance(record, SiteRevision):
                return record.site, reader.namespace or "/"
        raise InputError(f"it has no message on {topics.SITE.name}, which the monitor needs")
