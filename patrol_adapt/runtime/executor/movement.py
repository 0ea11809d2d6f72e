"""Moves one robot onto the graph and along its edges, and copes with what goes wrong on the way."""

import random
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from patrol_adapt.model.site import EdgeKey, Point, Site, path_length
from patrol_adapt.model.strategy import State
from patrol_adapt.runtime.drive_limits import longest_drive
from patrol_adapt.runtime.executor.approaches import approaches, blind_approaches
from patrol_adapt.runtime.executor.clock import Clock
from patrol_adapt.runtime.executor.course_check import CourseCheck
from patrol_adapt.runtime.executor.drive import Drive
from patrol_adapt.runtime.executor.drivers.driver import Driver, DriveStatus, Progress
from patrol_adapt.runtime.executor.keepout import Keepout
from patrol_adapt.runtime.executor.orders import OrderKeeper
from patrol_adapt.runtime.executor.right_of_way import RightOfWay, Ruling, waiting_for
from patrol_adapt.runtime.executor.settings import ExecutorSettings
from patrol_adapt.runtime.lateness import STAMP_NOISE, modelled_ticks
from patrol_adapt.runtime.records import GIVING_WAY, Event, Mode, Pose

_CLOSING = "the edge closes before the robot would be through"
_LINGER_MARGIN = 0.25  # s; for the steps until the arrival is reported


class Report(Protocol):
    """Publishes the robot's state as it is at the call."""

    def __call__(self, event: Event, travel_time: float = 0.0) -> None: ...


class Arrival(NamedTuple):
    """The end of a drive."""

    edge: EdgeKey | None  # None for a robot that has joined or turned back, which is no visit
    travel_time: float = 0.0  # s; 0 if the drive was disturbed


class Movement:
    """The caller picks each edge with `choose`, and says when to `set_off`."""

    def __init__(
        self,
        driver: Driver,
        order_keeper: OrderKeeper,
        settings: ExecutorSettings,
        clock: Clock,
        report: Report,
        note_entry: Callable[[EdgeKey, float], None],
        right_of_way: RightOfWay,
        rng: random.Random,
    ) -> None:
        self.origin: State | None = None  # None while off the graph
        self.destination: State | None = None
        self.drive: Drive | None = None
        self.detail = order_keeper.lack
        self.fault = ""  # of the driver
        self.keepout = Keepout(order_keeper, settings)
        self._driver = driver
        self._order_keeper = order_keeper
        self._settings = settings
        self._clock = clock
        self._report = report
        self._note_entry = note_entry
        self._right_of_way = right_of_way
        self._rng = rng
        self._course = CourseCheck(driver, settings)
        self._activity = Mode.WAITING
        self._aside: State | None = None  # that a robot which gives way drives to
        self._postponed: EdgeKey | None = None  # the move that it then goes on with
        self._join_at = 0.0
        self._left_at = self._due_at = 0.0
        self._foreseen_until = 0.0  # for the drive along the edge, at its longest
        self._lost_before = 0.0  # s, on earlier drives
        self._finished: Drive | None = None  # at its end, but not yet reported
        self._failed_joins = 0
        self._joining_on: Site | None = None  # the site that the way in suits; None with no pose
        self._trespassed: set[str] = set()  # the ends of a closed corridor that it has yet to leave

    @property
    def mode(self) -> Mode:
        if self.fault:
            return Mode.WAITING
        return Mode.STUCK if self._failed_joins else self._activity

    @property
    def way(self) -> Sequence[Point]:
        """The path that the robot was sent on."""
        return self.drive.path if self.drive else ()

    @property
    def edge(self) -> EdgeKey | None:
        """The edge that is chosen and not given up."""
        if self._activity is Mode.PATROLLING and self.origin and self.destination:
            return self.origin.waypoint, self.destination.waypoint
        return None

    @property
    def time_lost(self) -> float:
        """Seconds by which drives along edges have outlasted their longest foreseen times."""
        overdue = self._clock.elapsed - self._foreseen_until if self.drive and self.edge else 0.0
        return self._lost_before + max(overdue, 0.0)

    @property
    def due_times(self) -> list[float]:
        """When it may try to join, must stop lingering, and goes on with a halted drive."""
        times = [self._join_at]
        if self.drive and self.drive is self._finished:
            times.append(self._due_at - _LINGER_MARGIN)
        if self.drive and self.drive.resume_at is not None:
            times.append(self.drive.resume_at)
        return times

    def choose(self, destination: State) -> None:
        """For a robot at a waypoint: where it goes next."""
        self._activity, self.destination, self.detail = Mode.PATROLLING, destination, ""

    def stand(self, activity: Mode, reason: str) -> None:
        """For a robot at a waypoint: why it goes nowhere."""
        self._activity, self.destination, self.detail = activity, None, reason

    def set_off(self, site: Site, edge: EdgeKey, *, stops: bool = False) -> None:
        """Begin to drive the chosen edge, unless it would close under the robot.

        The robot comes to rest at the end only if it `stops`, or has a dwell there.
        """
        if self._order_keeper.closes_too_soon(edge):
            self._turn_back(site, _CLOSING)
            return
        self._left_at = self._clock.elapsed
        self._due_at = self._left_at + site.edge_by_key[edge].time
        longest = modelled_ticks(site, edge, came_from=edge[1]) * site.tick + STAMP_NOISE
        self._foreseen_until = self._left_at + longest - site.waypoint(edge[0]).dwell
        stops |= site.waypoint(edge[1]).dwell > 0
        self._start(Mode.PATROLLING, site.path(site.edge_by_key[edge]), site, stops=stops)
        self._report(Event.DEPARTURE)

    def drive_back(self, site: Site, path: Sequence[Point]) -> None:
        """For a robot at a waypoint: drive a path that ends there again."""
        self._start(Mode.RETURNING, path, site)

    def rejoin(self) -> None:
        """Report that the robot is at its origin, and ready to patrol."""
        self.stand(Mode.PATROLLING if self._order_keeper.chooser else Mode.WAITING, "")
        self._report(Event.JOINED)

    def interrupt(self) -> None:
        """Stop the robot. The drive goes on at the next `follow`."""
        if self.drive:
            self.drive.halt(until=self._clock.elapsed)
        else:
            self._driver.stop()  # it may still be rolling up to a waypoint that it has passed

    def check_course(self, site: Site) -> None:
        """Drop what the robot must no longer do, before the driver acts on it."""
        pose = self._driver.pose
        if pose and self.drive and self._knows_better_way_in(site, pose):
            self.leave_graph("")
        elif pose and (self.origin or self.drive):
            self._check_place(site, pose)
        edge, drive = self.edge, self.drive
        if edge and not site.is_open(*edge):
            drives_on = drive and (not drive.standing or drive.is_past_half())
            if self._settings.turn_back_on_closure or not drives_on:
                self._turn_back(site, "the edge was closed")
        elif edge and drive and drive.disturbed and drive.standing and not drive.is_past_half():
            if self._order_keeper.closes_too_soon(edge):
                self._turn_back(site, _CLOSING)

    def follow(self, status: DriveStatus, site: Site | None) -> Arrival | None:
        """Act on the driver's answer, unless there is no site to go by."""
        self.fault = status.detail if status.progress is Progress.NOT_READY else ""
        drive = self.drive
        if not (site and drive):
            return None
        if drive is self._finished:
            return None if self._may_linger() else self._arrive(drive)
        progress = drive.advance(status, self._clock.elapsed)
        if progress is Progress.ARRIVED and self._may_linger():
            self._finished = drive
            self._driver.stop()
            return None
        self.fault = drive.fault if drive.is_held_up else self.fault or drive.fault
        if progress is Progress.BLOCKED:
            self._resolve_block(site, drive, drive.obstacle)
        if progress is not Progress.ARRIVED or self._goes_on_after_giving_way(site):
            return None
        return self._arrive(drive)

    def leave_graph(self, reason: str) -> None:
        """Forget where the robot was, so that it must `join` again."""
        self._driver.stop()
        self._lost_before = self.time_lost
        edge, self._activity, self.detail = self.edge or self._postponed, Mode.JOINING, reason
        if edge:
            self._report(Event.ABANDONED)
        self.origin = self.destination = self.drive = self._aside = self._postponed = None
        self._join_at = self._clock.elapsed

    def is_unaffected(self, before: Site, site: Site) -> bool:
        """Whether the waypoints and the edge that the robot is using are where they were."""
        names = [state.waypoint for state in (self.origin, self.destination, self._aside) if state]
        if not all(n in site.index and site.positions[n] == before.positions[n] for n in names):
            return False
        key = self.edge or self._postponed
        old, new = (each.edge_by_key.get(key) if key else None for each in (before, site))
        return not (old and new) or old.via == new.via

    def join(self, site: Site) -> None:
        """For a robot that stands off the graph: head for a waypoint, as soon as it can."""
        if self._clock.elapsed < self._join_at:
            return
        pose, chooser = self._driver.pose, self._order_keeper.chooser
        ways = self.keepout.allowed(approaches(site, pose[:2])) if pose else []
        if not pose and chooser and not self._driver.needs_pose:
            ways = blind_approaches(site, chooser.active.strategy)
        if not ways:
            self.stand(Mode.WAITING, self._order_keeper.lack)
            return
        if self._activity is Mode.WAITING:
            self.detail = ""
        way = ways[self._failed_joins % len(ways)]
        self.destination = State(way.waypoint, 0)
        self._start(Mode.JOINING, way.path, site)
        self._joining_on = site if pose else None

    def _knows_better_way_in(self, site: Site, pose: Pose) -> bool:
        """Whether a first pose or a closure has outdated the way that the robot joins by."""
        if self._activity is not Mode.JOINING or self._joining_on is site:
            return False
        was_blind, self._joining_on = self._joining_on is None, site
        best = State(approaches(site, pose[:2])[0].waypoint, 0)
        return was_blind or (best != self.destination and not self._failed_joins)

    def _check_place(self, site: Site, pose: Pose) -> None:
        drive, entered = self.drive, self.keepout.entered(pose[:2], self.way)
        if not entered and not self._is_off_course(site, pose):
            return
        detoured = self.edge if drive and self._course.is_detour(drive) else None
        if entered:
            if set(entered) != self._trespassed:
                self._note_entry(entered, self._clock.stamp)
            self._trespassed = set(entered)
            if detoured:
                self._avoid(detoured)
            self.leave_graph(f"the robot entered the closed corridor {' - '.join(entered)}")
        elif drive and detoured:
            reason = "the robot was led out of its corridor"
            self._resolve_block(site, drive, reason, can_wait=False)
        else:
            self.leave_graph("the robot is not where it should be")

    def _is_off_course(self, site: Site, pose: Pose) -> bool:
        if self.drive:
            return self._course.has_left_path(pose, self.drive, is_move=bool(self.edge))
        place = self.origin and site.waypoint(self.origin.waypoint).position
        return bool(place and self._course.has_left_place(pose, place))

    def _may_linger(self) -> bool:
        """A robot that is early spends the spare time waiting for the answer to a change.

        One move by the old strategy can open a wide hole, and ending the drive on time opens none.
        """
        has_time = self.edge is not None and self._clock.elapsed < self._due_at - _LINGER_MARGIN
        return has_time and self._order_keeper.expects_plan

    def _arrive(self, drive: Drive) -> Arrival:
        self._lost_before = self.time_lost
        self.drive, self._failed_joins, self.detail = None, 0, ""
        self.fault, self._trespassed = "", set()
        self._right_of_way.note_arrival()
        if edge := self.edge:
            duration = 0.0 if drive.disturbed else self._clock.elapsed - self._left_at
            self._report(Event.ARRIVAL, travel_time=duration)
            self.origin, self.destination = self.destination, None
            return Arrival(edge, duration)
        chooser, joined = self._order_keeper.chooser, self.destination
        joined = chooser.start_at(joined.waypoint) if chooser and joined else joined
        self.origin, self._aside = self._aside or self.origin or joined, None
        self.rejoin()
        return Arrival(None)

    def _resolve_block(
        self, site: Site, drive: Drive, reason: str, *, can_wait: bool = True
    ) -> None:
        """Another robot in the way closes no corridor."""
        edge, rules = self.edge, self._right_of_way
        ruling = rules.rule(site, edge, drive.leg_ahead(), self._clock.elapsed)
        if ruling is Ruling.WAIT and can_wait:
            self.detail = waiting_for(rules.other)
            drive.try_again(self._clock.elapsed)
        elif edge and ruling is not Ruling.GIVE_UP:
            self._give_way(site, edge, drive, rules.other)
        else:
            self._give_up(site, reason)

    def _give_way(self, site: Site, edge: EdgeKey, drive: Drive, other: str) -> None:
        """Back out and go one edge further, since the other robot may want the edge's origin."""
        path = drive.way_back()
        keeper, back = self._order_keeper, longest_drive(site, edge)
        names = self._right_of_way.free_ways_aside(site, edge)
        if names := [name for name in names if not keeper.closes_too_soon((edge[0], name), back)]:
            self._aside = State(self._rng.choice(names), 0)
            path = *path, *site.path(site.edge_by_key[edge[0], self._aside.waypoint])[1:]
        self._start(Mode.RETURNING, path, site)
        self._postponed, self.detail = edge, f"{GIVING_WAY} {other}"

    def _goes_on_after_giving_way(self, site: Site) -> bool:
        """Back to the origin and along the edge, which only loses time. Or it gives the move up."""
        if not (edge := self._postponed):
            return False
        leg = (self._aside.waypoint, edge[0]) if self._aside else edge
        is_open = site.is_open(*leg) and site.is_open(*edge)
        is_free = is_open and not self._right_of_way.is_any_bound_for(site, (leg, edge))
        if not is_free or self._order_keeper.closes_too_soon(leg):
            self._postponed = None
            self._report(Event.ABANDONED)
            return False
        activity = Mode.RETURNING if self._aside else Mode.PATROLLING
        self._aside, self._postponed = None, edge if self._aside else None
        self._start(activity, site.path(site.edge_by_key[leg]), site).disturbed = True
        return True

    def _give_up(self, site: Site, reason: str) -> None:
        if edge := self.edge:
            self._avoid(edge)
            self._turn_back(site, f"the edge is blocked: {reason}")
        else:
            self._failed_joins += 1
            self.leave_graph(f"no way to a waypoint: {reason}")
            self._join_at = self._clock.elapsed + self._settings.retry_delay

    def _turn_back(self, site: Site, reason: str) -> None:
        if self.drive:
            self._start(Mode.RETURNING, self.drive.way_back(), site)
        self.detail = reason
        self._report(Event.ABANDONED)
        if not self.drive:
            self.destination, self.detail = None, ""
            self._report(Event.JOINED)

    def _avoid(self, edge: EdgeKey) -> None:
        self._order_keeper.avoid(edge, until=self._clock.elapsed + self._settings.avoid_time)

    def _start(
        self, activity: Mode, path: Sequence[Point], site: Site, *, stops: bool = True
    ) -> Drive:
        self._lost_before, self._activity = self.time_lost, activity
        edge = self.edge
        seconds = site.edge_by_key[edge].time if edge else path_length(path) / site.speed
        self.drive = Drive(
            self._driver,
            path,
            site.frame,
            self._settings,
            seconds=seconds,
            foreseen_delay=longest_drive(site, edge) - seconds if edge else 0.0,
            stops=stops,
        )
        return self.drive
