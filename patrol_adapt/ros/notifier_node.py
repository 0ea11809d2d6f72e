"""Sends the patrol's errors and incidents to a person."""

import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rclpy.node import Node

from patrol_adapt.formats.text import errors_in, read_text
from patrol_adapt.model.errors import InputError
from patrol_adapt.ros import topics
from patrol_adapt.ros.diagnostics import PERIOD, publish_diagnostics
from patrol_adapt.ros.lifecycle import run_node, wall_timer
from patrol_adapt.ros.parameters import parameter, read_parameters
from patrol_adapt.ros.patrol_statuses import listen_to_statuses
from patrol_adapt.runtime.health import Health
from patrol_adapt.runtime.notifier.courier import Courier
from patrol_adapt.runtime.notifier.notices import Notices
from patrol_adapt.runtime.records import SiteRevision
from patrol_adapt.view.live import Role


@dataclass(frozen=True, kw_only=True)
class NotifierParameters:
    urls_file: str = parameter("", "File with one URL of Apprise on each line. Required.")


class NotifierNode:
    def __init__(self, node: Node) -> None:
        if not (name := read_parameters(node, NotifierParameters).urls_file):
            raise InputError("the parameter 'urls_file' must name a file")
        if "://" in name:
            raise InputError("others can read parameters; put the URL in a file, and name that")
        with errors_in(name):
            self._courier = Courier(read_text(Path(name).expanduser()).splitlines())
        self._notices = notices = Notices(self._courier.send, time.monotonic())
        topics.SITE.listen(node, self._on_site)
        topics.INCIDENTS.listen(node, lambda each: notices.on_incident(each, time.monotonic()))
        listen_to_statuses(node, self._on_statuses)
        wall_timer(node, PERIOD, lambda: notices.step(time.monotonic()))
        publish_diagnostics(node, lambda: [self._courier.health()])

    def close(self) -> None:
        self._courier.close()

    def _on_site(self, revision: SiteRevision) -> None:
        self._notices.site_name = revision.site.name

    def _on_statuses(self, sender: str, role: Role, healths: Sequence[Health], _: float) -> None:
        self._notices.on_statuses(sender, healths, time.monotonic())
        if role is Role.MONITOR:
            self._notices.on_monitor(time.monotonic())


def main() -> int:
    return run_node("patrol_notifier", NotifierNode)


if __name__ == "__main__":
    sys.exit(main())
