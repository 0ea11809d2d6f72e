"""What replay.launch.py starts: the monitor and the player."""

from pathlib import Path

from patrol_adapt.formats.bags.reader import BagReader
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.ros import topics
from patrol_adapt.ros.launching import node_specs
from patrol_adapt.ros.launching.arguments import Values, arguments_of
from patrol_adapt.ros.launching.programs import Command, LaunchFile, Setup
from patrol_adapt.runtime.records import SiteRevision

_GRACE = 2.0  # s for the monitor's last estimate


def _set_up(values: Values) -> Setup:
    bag = values.required_path("bag")
    namespace = values.text("bag_namespace")
    site = _first_site(bag, namespace or None)
    parameters = {
        "bag": bag,
        "bag_namespace": namespace,
        "rate": values.positive("rate"),
        "delay": values.positive("delay"),
    }
    spec = node_specs.NodeSpec("player", parameters)
    player = Command(
        label=spec.label,
        words=[
            *spec.python_command,
            *("--ros-args", "-r", f"__ns:={values.namespace}"),
            *spec.parameter_arguments(use_sim_time=False),
        ],
        ends_launch_after=None if values.flag("rviz") else _GRACE,
    )
    return Setup(nodes=[node_specs.monitor()], site=site, others=[player])


def _first_site(bag: Path, namespace: str | None) -> Site:
    with errors_in(f"bag {bag}"):
        reader = BagReader(bag, namespace)
        for _, record in reader.entries():
            if isinstance(record, SiteRevision):
                return record.site
        raise InputError(f"it has no message on {topics.SITE.name}, which the monitor needs")


_ARGUMENTS = "bag", "bag_namespace", "rate", "delay"
# In a namespace of its own, old plans cannot reach a live robot.
REPLAY = LaunchFile(arguments_of(*_ARGUMENTS, namespace="replay", use_sim_time="true"), _set_up)
