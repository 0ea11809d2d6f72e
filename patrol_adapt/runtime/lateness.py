"""The one rule for when a drive is late: it outlasts its longest outcome, or delays pile up."""

import math
from collections import defaultdict

from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.ticks import travel_ticks
from patrol_adapt.runtime.records import Event, RobotReport

STAMP_NOISE = 1e-3  # s
LASTING_DRIVES = 3  # late ones, from which lateness belongs to an edge and is no mishap

# The odds of a delay, as a multiple of the foreseen ones, that the test of frequency looks for.
_ODDS = 4.0
_ALARM = math.log(1e6)  # a robot that is as foreseen gets there less than once in a million drives


def modelled_ticks(site: Site, key: EdgeKey, came_from: str | None = None) -> int:
    """The most from one arrival to the next, also for an edge that has closed under the robot."""
    return site.outcomes(key, came_from)[-1].ticks


def driven_ticks(site: Site, seconds: float) -> int:
    """The ticks that a measured time counts as."""
    return travel_ticks(seconds - STAMP_NOISE, site.tick)


def is_late(site: Site, key: EdgeKey, seconds: float, came_from: str | None = None) -> bool:
    """Whether a drive took more ticks than the site foresees. `seconds` leaves the dwell out."""
    driven = driven_ticks(site, seconds + site.waypoint(key[0]).dwell)
    return driven > modelled_ticks(site, key, came_from)


class Headings:
    """Where each robot came from, which tells whether its next drive turns back."""

    def __init__(self) -> None:
        self._came_from: dict[str, str] = {}

    def observe(self, report: RobotReport) -> str | None:
        """Returns the waypoint before the origin of the report's move, if that is known."""
        before, move = self._came_from.get(report.robot), report.move
        if report.event is Event.JOINED:
            self._came_from.pop(report.robot, None)
        elif report.event is Event.ARRIVAL and move and move[0].waypoint != move[1].waypoint:
            self._came_from[report.robot] = move.origin.waypoint
        return before


class DelayFrequency:
    """Tells where foreseen delays come clearly more often than their chances (Page's CUSUM)."""

    def __init__(self) -> None:
        self.too_often: frozenset[EdgeKey] = frozenset()  # replaced, not changed
        self._site: Site | None = None
        # By edge, or None for the whole site, and for any delay or the longest one.
        self._scores: defaultdict[tuple[EdgeKey | None, int], float] = defaultdict(float)
        self._alarms: set[tuple[EdgeKey | None, int]] = set()

    def record(self, site: Site, key: EdgeKey, ticks: int, came_from: str | None) -> None:
        """Take in the ticks from one arrival to the next."""
        if site is not self._site and (self._site is None or _timing(site) != _timing(self._site)):
            self._scores.clear()
            self._alarms.clear()
        self._site, outcomes = site, site.outcomes(key, came_from)
        for level in (0, -2) if len(outcomes) > 1 else ():
            bound = outcomes[level].ticks
            chance = sum(outcome.chance for outcome in outcomes if outcome.ticks > bound)
            step = math.log(_ODDS) * (ticks > bound) - math.log1p((_ODDS - 1) * chance)
            for test in (key, level), (None, level):
                score = self._scores[test] = min(max(self._scores[test] + step, 0.0), _ALARM)
                if score == _ALARM:
                    self._alarms.add(test)
                elif score < _ALARM / 2:
                    self._alarms.discard(test)
        edges = {edge for edge, _ in self._alarms}
        self.too_often = frozenset(site.edge_by_key if None in edges else filter(None, edges))


def _timing(site: Site) -> object:
    return site.turn_time, [(edge.time, site.delays_of(edge)) for edge in site.edges]
