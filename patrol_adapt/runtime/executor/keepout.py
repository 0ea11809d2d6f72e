"""Keeps one robot out of closed corridors: notices an entry, and makes the mask for Nav2."""

from collections.abc import Sequence

from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import EdgeKey, Point
from patrol_adapt.runtime.executor.approaches import Approach
from patrol_adapt.runtime.executor.closed_areas import ClosedAreas
from patrol_adapt.runtime.executor.orders import OrderKeeper
from patrol_adapt.runtime.executor.settings import ExecutorSettings

_PLACE_STEP = 0.2  # m that a robot moves before the mask round it is drawn again


class Keepout:
    """`way` is the path that the robot was sent on, which stays open to it whatever closes."""

    def __init__(self, order_keeper: OrderKeeper, settings: ExecutorSettings) -> None:
        self._order_keeper = order_keeper
        self._settings = settings
        self._areas: ClosedAreas | None = None
        self._way: Sequence[Point] | None = None
        self._way_is_closed = False
        self._mask_for: object = None
        self._mask: OccupancyMap | None = None

    def entered(self, position: Point, way: Sequence[Point]) -> EdgeKey | None:
        """The closed edge that the robot has strayed into, if any."""
        areas = self._current_areas()
        return areas.entered(position, way) if areas else None

    def allowed(self, ways: Sequence[Approach]) -> list[Approach]:
        """The best way onto the graph, and the others that cross no more closed floor than it."""
        areas = self._current_areas()
        return [way for way in ways if not (areas and areas.is_crossed(way.path, [ways[0].path]))]

    def mask(self, position: Point | None, way: Sequence[Point]) -> OccupancyMap | None:
        """It never covers the robot or its way out. A new object tells of a change."""
        areas = self._current_areas()
        if areas is None:
            return None
        if way != self._way:
            self._way, self._way_is_closed = way, bool(way) and areas.is_crossed(way, ())
        ways = [way] if self._way_is_closed else []
        if position and areas.is_near(position):
            x, y = (round(value / _PLACE_STEP) * _PLACE_STEP for value in position)
            ways.append([(x, y)] * 2)
        subject = areas.site.edges, self._order_keeper.closures.blocked, ways
        if subject != self._mask_for:
            self._mask_for, self._mask = subject, areas.mask(ways)
        return self._mask

    def _current_areas(self) -> ClosedAreas | None:
        """Nobody forbids an edge that this robot alone has found blocked.

        Nor one with an obstacle in the live map, where the mask would come back as an obstacle.
        """
        site = self._order_keeper.ordered_site
        if site and not (self._areas and self._areas.site is site):
            self._areas, self._way = ClosedAreas(site, self._settings), None
        return self._areas
