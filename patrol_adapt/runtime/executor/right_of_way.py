"""Which of two robots that block each other gives way. Both come to the same answer."""

import enum
import math
from collections.abc import Collection, Sequence

from patrol_adapt.model.site import EdgeKey, Point, Site
from patrol_adapt.runtime.executor.drivers.motion import LEAST_MOVE
from patrol_adapt.runtime.executor.peers import Peer, Peers
from patrol_adapt.runtime.geometry import bearing, distance_to_path, wrapped
from patrol_adapt.runtime.records import Duty, Mode

_NEAR = 2.5  # m between the centres of two robots, of which one stops for the other
_LONGEST_WAIT = 120.0  # s behind a robot that stands, after which it counts as an obstacle
_WILL_MOVE = Mode.JOINING, Mode.PATROLLING, Mode.RETURNING, Mode.PAUSED


class Ruling(enum.Enum):
    """What a robot that has used up its tries does."""

    GIVE_UP = enum.auto()  # no robot is to blame, so the way is blocked
    WAIT = enum.auto()  # the other robot will move
    GIVE_WAY = enum.auto()


class RightOfWay:
    """A robot with a dead end behind it goes first, or else the one whose name sorts first."""

    def __init__(self, peers: Peers) -> None:
        self.other = ""  # the robot that the last ruling was about
        self.is_on_errand = False  # such a robot goes before all that patrol, and can back out
        self._peers = peers
        self._waiting_since: float | None = None
        self._waited_for: dict[str, Point | None] = {}  # where each robot was at the last ruling

    def note_arrival(self) -> None:
        self._waiting_since, self._waited_for = None, {}

    def rule(
        self, site: Site, edge: EdgeKey | None, leg: tuple[Point, Point], now: float
    ) -> Ruling:
        """`leg` runs from the robot to the point it cannot reach. Off an edge it only waits."""
        ahead = [peer for peer in self._peers.present() if _is_in_the_way(peer, *leg)]
        if self._waiting_since is None or not all(map(self._has_stood_still, ahead)):
            self._waiting_since = now
        if not ahead or now - self._waiting_since >= _LONGEST_WAIT:
            self._waiting_since = None
            return Ruling.GIVE_UP
        first = [peer for peer in ahead if edge and self._goes_first(peer, site, edge)]
        self._waited_for = {} if first else {peer.report.robot: peer.position for peer in ahead}
        self.other = (first or ahead)[0].report.robot
        if not first:
            return Ruling.WAIT
        self._waiting_since = None
        return Ruling.GIVE_WAY

    def free_ways_aside(self, site: Site, edge: EdgeKey) -> list[str]:
        """Those that no other robot stands on, comes from or heads for, if there are any."""
        peers = self._peers.present()
        taken = {state.waypoint for peer in peers for state in peer.report.move or ()}

        def is_clear(name: str) -> bool:
            path = site.path(site.edge_by_key[edge[0], name])
            return not any(_leads_to(path, peer.position) for peer in peers if peer.position)

        ways = ways_aside(site, edge)
        ways = [name for name in ways if is_clear(name)] or ways
        ways = [name for name in ways if not site.waypoint(name).charger] or ways
        return [name for name in ways if name not in taken] or ways

    def is_any_bound_for(self, site: Site, edges: Collection[EdgeKey]) -> bool:
        """For an end of one. A robot on an errand tells no move, and counts while it is on one."""
        paths = [site.path(site.edge_by_key[key]) for key in edges]

        def is_bound(peer: Peer) -> bool:
            if move := peer.report.move:
                return any(move.destination.waypoint in key for key in edges)
            at = peer.position if peer.report.mode is Mode.RETURNING else None
            return bool(at and any(distance_to_path(at, path) <= _NEAR for path in paths))

        return any(map(is_bound, self._peers.present()))

    def _goes_first(self, peer: Peer, site: Site, edge: EdgeKey) -> bool:
        """One on patrol must come head-on, or want the same waypoint from another side."""
        move = peer.report.move
        if peer.report.mode is Mode.RETURNING and not move:  # it is on an errand
            if self.is_on_errand:
                other = _has_room_behind(site, edge[::-1]), peer.report.robot
                return other < (_has_room_behind(site, edge), self._peers.robot)
            return _has_room_behind(site, edge)
        if peer.report.mode is Mode.RETURNING and self._has_stood_still(peer):
            return True  # it cannot get out of this robot's way
        if not move or peer.report.mode is not Mode.PATROLLING:
            return False
        theirs = move.origin.waypoint, move.destination.waypoint
        if theirs == edge or theirs[1] not in edge:
            # It need not pass this robot, so it goes first only if each holds up the other.
            me = self._peers.robot
            is_held_up = peer.report.detail == waiting_for(me) and self._has_stood_still(peer)
            return is_held_up and (edge[1] in theirs or peer.report.robot < me)
        if self.is_on_errand:
            return not _has_room_behind(site, theirs)
        return (_room(site, theirs), peer.report.robot) < (_room(site, edge), self._peers.robot)

    def _has_stood_still(self, peer: Peer) -> bool:
        before = self._waited_for.get(peer.report.robot)
        return bool(before and peer.position and math.dist(before, peer.position) <= LEAST_MOVE)


def waiting_for(robot: str) -> str:
    """A report's detail, by which that robot knows that it is in the way."""
    return f"waiting for {robot} to clear the way"


def ways_aside(site: Site, edge: EdgeKey) -> list[str]:
    """Where a robot that backs out of this edge can go, to let another by."""
    return [name for name in site.exits.get(edge[0], ()) if name not in edge]


def _room(site: Site, edge: EdgeKey) -> int:
    return _has_room_behind(site, edge) + bool(ways_aside(site, edge))


def _has_room_behind(site: Site, edge: EdgeKey) -> bool:
    """Whether the corridor behind a robot on this edge forks or comes round, and so is no trap."""
    way = [edge[1], edge[0]]
    while len(onward := set(site.exits.get(way[-1], ())) - set(way[-2:])) == 1:
        if onward <= set(way):
            return True
        way += onward
    return bool(onward)


def _leads_to(path: Sequence[Point], point: Point) -> bool:
    """Whether it comes near the point, and nearer than it begins."""
    return distance_to_path(point, path) < min(_NEAR, math.dist(point, path[0]) - LEAST_MOVE)


def _is_in_the_way(peer: Peer, position: Point, goal: Point) -> bool:
    will_move = peer.report.mode in _WILL_MOVE or peer.report.duty is Duty.ON_CALL
    if not (peer.position and will_move):
        return False
    angle = wrapped(bearing(position, peer.position) - bearing(position, goal))
    return math.dist(position, peer.position) <= _NEAR and abs(angle) < math.pi / 2
