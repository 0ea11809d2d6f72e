"""An ideal differential drive: no slip, no inertia, and exact odometry."""

import math
from collections.abc import Sequence
from itertools import pairwise

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Edge, Point, Site
from patrol_adapt.runtime.executor.drivers.steering import STANDSTILL, Velocity
from patrol_adapt.runtime.geometry import compose, distance_to_segment
from patrol_adapt.runtime.records import Pose
from patrol_adapt.sim.starts import spread_starts

STEP = 0.1  # s of simulated time
COMMAND_TIMEOUT = 0.5  # s; like most bases, it stops when commands cease
OBSTACLE_RADIUS = 0.3  # m


class SimulatedRobot:
    """Follows its last command, and stops at round obstacles."""

    def __init__(self, pose: Pose, obstacles: Sequence[Point] = ()) -> None:
        self.pose = pose
        self.velocity = STANDSTILL
        self.obstacles = obstacles
        self.has_power = True
        self.pace = 1.0  # share of the commanded speed that it makes
        self._command = STANDSTILL
        self._steps_left = 0

    def command(self, velocity: Velocity) -> None:
        self._command = velocity if all(map(math.isfinite, velocity)) else STANDSTILL
        self._steps_left = round(COMMAND_TIMEOUT / STEP)

    def step(self) -> None:
        forward, turn = self._command if self._steps_left > 0 and self.has_power else STANDSTILL
        self.velocity = Velocity(forward * self.pace, turn)
        self._steps_left -= 1
        if self._collides(self._moved()):
            self.velocity = Velocity(0.0, self.velocity.turn)
        self.pose = self._moved()

    def _moved(self) -> Pose:
        half_turn = self.velocity.turn * STEP / 2
        chord = self.velocity.forward * STEP * (math.sin(half_turn) / half_turn if half_turn else 1)
        arc = Pose(chord * math.cos(half_turn), chord * math.sin(half_turn), 2 * half_turn)
        return compose(self.pose, arc)

    def _collides(self, pose: Pose) -> bool:
        return any(
            distance_to_segment(obstacle, self.pose[:2], pose[:2]) < OBSTACLE_RADIUS
            for obstacle in self.obstacles
        )


def place_robots(
    site: Site, names: Sequence[str], starts: Sequence[str] = (), blocked_edges: Sequence[str] = ()
) -> dict[str, SimulatedRobot]:
    """Robots at these waypoints, or spread out. A blocked edge is `ORIGIN,DESTINATION`."""
    if len(set(names)) < len(names):
        raise InputError("two robots have the same name")
    if starts and len(starts) != len(names):
        raise InputError(f"there are {len(starts)} starts for {len(names)} robots")
    obstacles = [obstacle_on(site, _named_edge(site, edge)) for edge in blocked_edges]
    return {
        name: SimulatedRobot(Pose(*site.waypoint(start).position), obstacles)
        for name, start in zip(names, starts or spread_starts(site, len(names)), strict=True)
    }


def obstacle_on(site: Site, edge: Edge) -> Point:
    """The middle of the edge's longest leg."""
    start, end = max(pairwise(site.path(edge)), key=lambda leg: math.dist(*leg))
    return (start[0] + end[0]) / 2, (start[1] + end[1]) / 2


def _named_edge(site: Site, blocked: str) -> Edge:
    edge = next((edge for edge in site.edges if ",".join(edge.key) == blocked), None)
    if not edge:
        raise InputError(f"blocked edge {blocked!r} is not an ORIGIN,DESTINATION of the site")
    return edge
