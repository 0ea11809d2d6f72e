"""Takes a robot from a charger's waypoint to where it charges, and tells whether it is there."""

import math
from itertools import pairwise

from patrol_adapt.model.site import Point, Site, Waypoint
from patrol_adapt.runtime.executor.calls import Call, Dock
from patrol_adapt.runtime.executor.drivers.driver import Driver, DriveStatus
from patrol_adapt.runtime.executor.movement import Movement
from patrol_adapt.runtime.executor.turn import Turn
from patrol_adapt.runtime.geometry import distance_to_segment

_BACK_OFF = 1.5  # m; Nav2 would take a nearer point for a corner that it may cut
_OFF_THE_WAYS = 0.3  # m; more than Nav2's tolerance at a goal
DOCK_REACH = 1.5  # m from a charger's waypoint to its contacts; Nav2 ships with 0.7


class Berth:
    """For one stay. The robot turns to the waypoint's yaw, and then a dock takes it, if any."""

    def __init__(
        self,
        charger: Waypoint | None,
        dock: Dock | None,
        driver: Driver,
        movement: Movement,
        site: Site,
    ) -> None:
        """A dock that the site does not know has no `charger`, and can only be left."""
        self.name = charger.name if charger else ""
        self.has_dock = dock is not None
        self._charger, self._dock = charger, dock
        self._driver, self._movement, self._site = driver, movement, site
        self._yaw = charger.yaw if charger else None
        self._call = Call("")
        self._turn: Turn | None = None
        self._dock_call: Call | None = None
        self._tries = 0

    @property
    def status(self) -> bool | None:
        """Whether the robot is docked, if the dock itself tells."""
        return self._dock.is_docked if self._dock else None

    @property
    def position(self) -> Point | None:
        """None where it says nothing: without a dock, the robot charges on the waypoint."""
        return self._driver.pose[:2] if self._dock and self._driver.pose else None

    @property
    def seems_docked(self) -> bool:
        """By its pose: near the charger's waypoint, and off every way that leads there."""
        charger, position, site = self._charger, self.position, self._site
        if not (charger and position) or math.dist(position, charger.position) > DOCK_REACH:
            return False
        paths = (site.path(edge) for edge in site.edges if charger.name in edge.key)
        legs = (leg for path in paths for leg in pairwise(path))
        return all(distance_to_segment(position, *leg) > _OFF_THE_WAYS for leg in legs)

    def dock(self, *, in_place: bool = False) -> Call:
        """Without a dock, a second try begins by driving off and on again."""
        if in_place or self.seems_docked:
            return self._dock.dock(self.name, in_place=True) if self._dock else Call("")
        self._call, self._turn, self._dock_call = Call(cancel=self._cancel), None, None
        if self._tries and self._charger and not self._dock:
            self._drive_off_and_on(self._charger)
        return self._call

    def undock(self) -> Call:
        return self._dock.undock(self.name) if self._dock else Call("")

    def step(self, status: DriveStatus, site: Site) -> None:
        """Call while the robot has no drive under way."""
        self._site, charger = site, self._charger
        if not charger or self._call.failure is not None:
            return
        if self._turn:
            self._turn.advance(status)
        elif self._yaw is not None and not self._dock_call:
            self._turn = Turn(self._driver, charger.position, self._yaw, site.frame)
        # Whether the robot stands well enough shows in whether it charges.
        if not self._dock_call and (not self._turn or self._turn.failure is not None):
            if self._dock and self._yaw is None and self._driver.pose:
                self._yaw = self._driver.pose.yaw  # undocking may turn the robot round
            self._dock_call = self._dock.dock(self.name) if self._dock else Call("")
            self._tries += 1
        if self._dock_call:
            self._call.failure = self._dock_call.failure

    def _cancel(self) -> None:
        self._call.failure = "cancelled"
        if self._turn:
            self._turn.cancel()
        if self._dock_call:
            self._dock_call.cancel()

    def _drive_off_and_on(self, charger: Waypoint) -> None:
        site, start = self._site, charger.position
        edges = (site.edge_by_key[charger.name, name] for name in site.exits[charger.name])
        end = next((site.path(edge)[1] for edge in edges if site.path(edge)[1] != start), None)
        if end:
            share = min(_BACK_OFF / math.dist(start, end), 1.0)
            away = start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])
            self._movement.drive_back(site, (start, away, start))
