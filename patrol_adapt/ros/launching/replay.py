"""What replay.launch.py starts: the monitor and `ros2 bag play`."""

import posixpath
from pathlib import Path

from patrol_adapt.formats.bags.reader import BagReader
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.ros import topics
from patrol_adapt.ros.launching import node_specs
from patrol_adapt.ros.launching.arguments import Values, arguments_of
from patrol_adapt.ros.launching.programs import Command, LaunchFile, Setup, require_package
from patrol_adapt.runtime.records import SiteRevision

_FACTS = topics.SITE_FACTS, topics.PLAN_FACTS, topics.STATE_FACTS
# The name under which each is played. Updates are left out, since they are a planner's orders.
_PLAYED = {
    topic.name: topic.name
    for topic in (topics.SITE, topics.PLAN, topics.STATE, topics.PLANNER_HEARTBEAT, *_FACTS)
} | {topics.HOLE.name: "patrol/recorded_hole"}
_GRACE = 2.0  # s for the monitor's last estimate


def _set_up(values: Values) -> Setup:
    bag = values.required_path("bag")
    site, recorded_namespace = _first_site(bag, values.text("bag_namespace") or None)
    renamed = {
        posixpath.join(recorded_namespace, old): posixpath.join(values.namespace, new)
        for old, new in _PLAYED.items()
    }
    require_package("ros2bag", "A replay")
    if any(file.suffix == ".mcap" for file in (bag, *bag.glob("*"))):
        require_package("rosbag2_storage_mcap", "A replay of an MCAP bag")  # not part of Humble
    player = Command(
        label="player",
        words=[
            *("ros2", "bag", "play", str(bag), "--clock", "--disable-keyboard-controls"),
            *("--rate", str(values.positive("rate") or 1)),
            *("--delay", str(values.positive("delay") or 0)),
            *("--topics", *renamed),
            *("--remap", *(f"{old}:={new}" for old, new in renamed.items())),
        ],
        ends_launch_after=None if values.flag("rviz") else _GRACE,
    )
    return Setup(nodes=[node_specs.monitor()], site=site, others=[player])


def _first_site(bag: Path, namespace: str | None) -> tuple[Site, str]:
    """The site, and the namespace that it was recorded in."""
    with errors_in(f"bag {bag}"):
        reader = BagReader(bag, namespace)
        for _, record in reader.entries():
            if isinstance(record, SiteRevision):
                return record.site, reader.namespace or "/"
        raise InputError(f"it has no message on {topics.SITE.name}, which the monitor needs")


_ARGUMENTS = "bag", "bag_namespace", "rate", "delay"
# In a namespace of its own, old plans cannot reach a live robot.
REPLAY = LaunchFile(arguments_of(*_ARGUMENTS, namespace="replay", use_sim_time="true"), _set_up)
