"""The figures over time, in bounded memory."""

from typing import NamedTuple

_MOST_POINTS = 600  # about a chart's width in pixels


class Point(NamedTuple):
    """Holds from its time until the next point's. The figures are None while they are unknown."""

    time: float  # s
    settled: float | None  # the exposure once the robots have settled
    peak: float | None


class History:
    def __init__(self) -> None:
        self.points: tuple[Point, ...] = ()

    def add(self, point: Point) -> None:
        """Only a change is kept. Points that lie ahead are from before the clock jumped back."""
        points = self.points
        if points and points[-1].time > point.time:
            points = tuple(each for each in points if each.time < point.time)
        if not points or points[-1][1:] != point[1:]:
            points = (*points, point)
        self.points = _merged(points) if len(points) > _MOST_POINTS else points


def _merged(points: tuple[Point, ...]) -> tuple[Point, ...]:
    """The two neighbours that span the least time become one, with the worse of their figures."""
    place = min(range(len(points) - 2), key=lambda n: points[n + 2].time - points[n].time)
    one, other = points[place : place + 2]
    if one.settled is None or one.peak is None or other.settled is None or other.peak is None:
        worse = Point(one.time, None, None)
    else:
        worse = Point(one.time, max(one.settled, other.settled), max(one.peak, other.peak))
    return (*points[:place], worse, *points[place + 2 :])
