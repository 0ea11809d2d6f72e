"""Keeps a running world in step with a script, and drops nothing onto a robot."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Protocol
from xml.etree.ElementTree import Element

from patrol_adapt.model.script import TimedChange
from patrol_adapt.model.site import Edge, Point, Site
from patrol_adapt.model.targets import Target
from patrol_adapt.sim.gazebo import props
from patrol_adapt.sim.gazebo.labels import label, label_name
from patrol_adapt.sim.gazebo.props import Prop

Corridors = frozenset[frozenset[str]]

_LEAST_SPEED = 0.01  # m/s or rad/s


class World(Protocol):
    """A running simulation. Each call returns whether it took the request."""

    def create(self, model: Element) -> bool:
        """Add the model."""

    def remove(self, name: str) -> bool:
        """Take the model away."""


class Scenery:
    """Call `make_way` before a change is announced, `show` after it, and `update` often."""

    def __init__(self, site: Site, world: World, robots: Iterable[str], folder: Path) -> None:
        """The pictures of new labels go into the folder."""
        self._folder = folder
        self._labels: dict[str, Prop] = {}
        self._site = site
        self._world = world
        self._obstacles: Corridors = frozenset()
        self._closed_by_the_site = _closed_corridors(site)
        self._robots: dict[str, tuple[Point, bool] | None] = dict.fromkeys(robots)
        self._standing = {label_name(site, target) for target in site.targets}
        self._wanted = self._props(site, self._obstacles)
        self._wanted_since: dict[str, float] = {}

    def on_robot(self, robot: str, position: Point, speed: float, turn_rate: float) -> None:
        """Where a robot truly is, and how it moves."""
        self._robots[robot] = position, math.hypot(speed, turn_rate) > _LEAST_SPEED

    def make_way(self, change: TimedChange) -> bool:
        """Takes away what the change ends. False means that some of it is still there."""
        for name in sorted(self._standing - self._props(*self._after(change)).keys()):
            if not self._world.remove(name):
                return False
            self._standing.remove(name)
            del self._wanted[name]
        return True

    def show(self, change: TimedChange, now: float) -> None:
        """What the change brings will appear as soon as no robot is in its way."""
        self._site, self._obstacles = self._after(change)
        self._closed_by_the_site &= _closed_corridors(self._site)
        self._wanted = self._props(self._site, self._obstacles)
        self._wanted_since = {name: self._wanted_since.get(name, now) for name in self._wanted}

    def update(self, now: float) -> None:
        """Puts up what is waiting, where it can."""
        for name, prop in self._wanted.items():
            if name in self._standing or abs(now - self._wanted_since[name]) < prop.delay:
                continue
            if self._has_room(prop) and self._world.create(prop.model):
                self._standing.add(name)
                return  # the robots have moved meanwhile

    def _has_room(self, prop: Prop) -> bool:
        return all(
            robot and not prop.would_meet(robot[0], is_moving=robot[1])
            for robot in self._robots.values()
        )

    def _after(self, change: TimedChange) -> tuple[Site, Corridors]:
        site = change.applied_to(self._site)
        return site, change.obstacles_after(self._obstacles, site)

    def _props(self, site: Site, obstacles: Corridors) -> dict[str, Prop]:
        edges: dict[frozenset[str], Edge] = {frozenset(e.key): e for e in reversed(site.edges)}
        barred = _closed_corridors(site) - self._closed_by_the_site
        wanted = [
            *(props.barrier(site, edges[corridor]) for corridor in barred),
            *(props.obstacle(site, edges[corridor]) for corridor in obstacles),
            *(self._label(site, target) for target in site.targets),
        ]
        return {prop.name: prop for prop in wanted}

    def _label(self, site: Site, target: Target) -> Prop:
        if (name := label_name(site, target)) not in self._labels:
            self._labels[name] = Prop(label(site, target, self._folder))
        return self._labels[name]


def _closed_corridors(site: Site) -> Corridors:
    """Those that are open in neither direction."""
    corridors = frozenset(frozenset(edge.key) for edge in site.edges)
    return corridors - {frozenset(edge.key) for edge in site.edges if not edge.closed}
