"""The gallery in Gazebo 11. Works only below test/gazebo/run."""

import os
import sys
from bisect import bisect_left
from pathlib import Path
from typing import NamedTuple

from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.sim.example import EXAMPLE_MAP, EXAMPLE_SITE
from patrol_adapt.sim.gazebo_files import write_gazebo_files
from support.dds import NodeProcess

SITE = load_site(EXAMPLE_SITE)
# As with `gz sim`, time does not wait for the nodes. Lower this on a busy machine.
SPEED_UP = float(os.environ.get("GAZEBO_SPEED_UP", "4"))


class Truth(NamedTuple):
    time: float
    x: float
    y: float
    yaw: float
    tilt: float
    speed: float
    turn_rate: float
    wall_contacts: float


class Gazebo:
    """The gallery as `patrol world` writes it, and Gazebo's own word on where the robots are."""

    def __init__(self, network, robots, speed_up=SPEED_UP):
        self.network = network
        self.files = write_gazebo_files(
            network.folder, SITE, robots, load_occupancy_map(EXAMPLE_MAP)
        )
        self.log = network.folder / "truth.txt"
        self.log.touch()
        self.unread = ""
        self.offset = 0
        self.tracks = {name: [] for name in robots}
        relay = Path(__file__).parents[1] / "gazebo" / "relay.py"
        self.process = NodeProcess(
            [sys.executable, relay, self.files.world, self.files.bridge, self.log, str(speed_up)],
            network.environment,
            network.folder / "gazebo.log",
        )
        network.processes.append(self.process)

    def track(self, robot):
        assert self.process.running, "Gazebo has ended"
        with self.log.open() as log:
            log.seek(self.offset)
            *lines, self.unread = (self.unread + log.read()).split("\n")
            self.offset = log.tell()
        for topic, *numbers in map(str.split, lines):
            self.tracks[topic.split("/")[2]].append(Truth(*map(float, numbers)))
        return self.tracks[robot]

    def at(self, robot, time):
        self.network.wait_for(lambda: (t := self.track(robot)) and t[-1].time >= time, "Gazebo")
        return self.tracks[robot][bisect_left(self.tracks[robot], (time,))]
