"""Docking for a robot that charges by standing on the charger's waypoint."""

import math

from patrol_adapt.model.site import Site, Waypoint
from patrol_adapt.runtime.executor.calls import Call
from patrol_adapt.runtime.executor.drivers.driver import Driver, DriveStatus
from patrol_adapt.runtime.executor.movement import Movement
from patrol_adapt.runtime.executor.turn import Turn

_BACK_OFF = 1.5  # m; Nav2 would take a nearer point for a corner that it may cut


class Parking:
    """A `Dock` for one stay. It docks by turning to the waypoint's yaw."""

    def __init__(self, driver: Driver, movement: Movement, site: Site) -> None:
        self._driver = driver
        self._movement = movement
        self._site = site
        self._charger: Waypoint | None = None
        self._call = Call("")
        self._turn: Turn | None = None
        self._has_docked = False

    def dock(self, charger: str) -> Call:
        """A second try begins by driving off and on again."""
        self._charger, self._call, self._turn = self._site.waypoint(charger), Call(), None
        self._call.cancel = self._cancel
        if self._has_docked:
            self._drive_off_and_on(self._charger)
        return self._call

    def undock(self) -> Call:
        return Call("")

    def step(self, status: DriveStatus, site: Site) -> None:
        """Call while the robot has no drive under way."""
        self._site, charger = site, self._charger
        if not charger or self._call.failure is not None:
            return
        if self._turn:
            self._turn.advance(status)
        elif charger.yaw is not None:
            self._turn = Turn(self._driver, charger.position, charger.yaw, site.frame)
        # Whether the robot stands well enough shows in whether it charges.
        if not self._turn or self._turn.failure is not None:
            self._call.failure, self._has_docked = "", True

    def _cancel(self) -> None:
        self._call.failure = "cancelled"
        if self._turn:
            self._turn.cancel()

    def _drive_off_and_on(self, charger: Waypoint) -> None:
        site, start = self._site, charger.position
        edges = (site.edge_by_key[charger.name, name] for name in site.exits[charger.name])
        end = next((site.path(edge)[1] for edge in edges if site.path(edge)[1] != start), None)
        if end:
            share = min(_BACK_OFF / math.dist(start, end), 1.0)
            away = start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])
            self._movement.drive_back(site, (start, away, start))
