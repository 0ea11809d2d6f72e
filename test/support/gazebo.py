"""Gazebo's own word on a running world. Needs `gz`, as `make test-gazebo` provides it."""

import math
from bisect import bisect_left
from typing import NamedTuple

from patrol_adapt.runtime.records import Pose
from patrol_adapt.sim.gazebo.transport import Transport
from patrol_adapt.sim.robot_body import GazeboRobot
from patrol_adapt.sim.world import WORLD_NAME

PATIENCE = 1800  # s; only a failing test waits it out
_WORLD = f"/world/{WORLD_NAME}"


class Truth(NamedTuple):
    time: float
    x: float
    y: float
    yaw: float
    tilt: float

    @property
    def position(self):
        return self.x, self.y


class Witness:
    """Listens to topics that no node of ours reads."""

    def __init__(self, robots):
        self.tracks = {name: [] for name in robots}
        self.touched = {name: set() for name in robots}  # the names of models
        self.added, self.removed = [], []  # likewise, since the start
        self._names = {}
        self.transport = Transport()
        self.transport.subscribe(f"{_WORLD}/dynamic_pose/info", self._on_poses)
        self.transport.subscribe(f"{_WORLD}/scene/info", self._on_scene)
        self.transport.subscribe(f"{_WORLD}/scene/deletion", self._on_deletion)
        for name in robots:
            self.transport.subscribe(GazeboRobot(name, Pose(0, 0)).contact_topic, self._on_contacts)

    @property
    def time(self):
        return min(track[-1].time if track else -1 for track in self.tracks.values())

    def at(self, robot, time):
        """Between the two nearest poses, as Gazebo leaves some out when it runs fast."""
        track = self.tracks[robot]
        index = bisect_left(track, (time,), lo=1)
        before, after = track[index - 1], track[index]
        share = (time - before.time) / (after.time - before.time)
        return Truth(*(a + share * (b - a) for a, b in zip(before, after, strict=True)))

    def _on_poses(self, message):
        time = message["header"]["stamp"].seconds
        for pose in message["pose"]:
            track = self.tracks.get(pose["name"])
            if track is not None and not (track and track[-1].time == time):
                x, y, z, w = (float(pose["orientation"][key]) for key in "xyzw")
                place = (float(pose["position"][key]) for key in "xy")
                track.append(Truth(time, *place, 2 * math.atan2(z, w), 2 * math.hypot(x, y)))

    def _on_scene(self, message):
        for model in message["model"]:
            self._names[model["id"]] = model["name"]
            self.added.append(model["name"])

    def _on_deletion(self, message):
        self.removed += [self._names[number] for number in message["data"] if number in self._names]

    def _on_contacts(self, message):
        for contact in message["contact"]:
            one, other = (
                contact[side]["name"].split("::")[0] for side in ("collision1", "collision2")
            )
            self.touched.get(one, set()).add(other)
            self.touched.get(other, set()).add(one)
