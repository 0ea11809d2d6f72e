"""One robot's patrol: join the graph, draw a move, dwell, drive, and cope with what goes wrong."""

import random
from collections.abc import Callable, Sequence

from patrol_adapt.model.changes import EdgeChange
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import EdgeKey, Point, Site, path_length
from patrol_adapt.model.strategy import Move, State
from patrol_adapt.runtime.executor.approaches import approaches, blind_approaches
from patrol_adapt.runtime.executor.course_check import CourseCheck
from patrol_adapt.runtime.executor.drive import Drive
from patrol_adapt.runtime.executor.drivers.driver import Driver, DriveStatus, Progress
from patrol_adapt.runtime.executor.keepout import Keepout
from patrol_adapt.runtime.executor.move_chooser import MoveChooser, randomness
from patrol_adapt.runtime.executor.orders import OrderKeeper
from patrol_adapt.runtime.executor.reporter import Reporter
from patrol_adapt.runtime.executor.settings import ExecutorSettings
from patrol_adapt.runtime.health import Health
from patrol_adapt.runtime.records import (
    Event,
    Mode,
    PlanRecord,
    Pose,
    RobotFacts,
    RobotReport,
    SiteFacts,
    SiteRevision,
)

_STAY_SHARE = 0.9  # leaves the driver time to confirm the arrival


class Executor:
    """Call `step` often. The `receive_` methods raise InputError to refuse, and change nothing."""

    def __init__(
        self,
        driver: Driver,
        publish: Callable[[RobotReport], None],
        settings: ExecutorSettings | None = None,
        rng: random.Random | None = None,
        publish_facts: Callable[[RobotFacts], object] = lambda facts: None,
    ) -> None:
        self._driver = driver
        self._settings = settings or ExecutorSettings()
        self._order_keeper = OrderKeeper(self._settings.robot, rng or randomness(None))
        self._reporter = Reporter(
            self._order_keeper, publish, publish_facts, self._settings.visit_distance
        )
        self._keepout = Keepout(self._order_keeper, self._settings)
        self._course = CourseCheck(driver, self._settings)
        self._stamp: float | None = None  # the caller's time, which may jump back
        self._clock = 0.0  # s that have passed, which never do

        self._origin: State | None = None  # None while off the graph
        self._destination: State | None = None
        self._current_drive: Drive | None = None
        self._activity = Mode.WAITING
        self._detail = self._order_keeper.lack
        self._paused = False
        self._driver_fault = ""
        self._leave_at = 0.0
        self._left_at = 0.0
        self._failed_joins = 0
        self._joining_on: Site | None = None  # the site that the way in suits; None with no pose
        self._trespassed: set[str] = set()  # the ends of a closed corridor that it has yet to leave

    @property
    def mode(self) -> Mode:
        if self._paused:
            return Mode.PAUSED
        if self._driver_fault:
            return Mode.WAITING
        return Mode.STUCK if self._failed_joins else self._activity

    def receive_site(self, revision: SiteRevision) -> None:
        """Go by this site, unless a newer one is known."""
        before = self._order_keeper.site
        if self._order_keeper.take_site(revision):
            if before and _positions(before) != _positions(revision.site):
                self._leave_graph("the site's waypoints changed")
            self._report(Event.ORDERS)

    def receive_plan(self, plan: PlanRecord) -> None:
        """Flip this plan's coin from the next arrival on."""
        if self._order_keeper.take_plan(plan):
            self._report(Event.ORDERS)

    def receive_facts(self, facts: SiteFacts) -> None:
        """Learn which closures are an operator's, and keep them until one opens the edge."""
        if self._order_keeper.take_facts(facts, self._clock):
            self._report(Event.ORDERS)

    def receive_edge_changes(self, changes: Sequence[EdgeChange]) -> None:
        """Obey the closures in an update to the planner, which may be down."""
        if self._order_keeper.take_edge_changes(changes, self._clock):
            self._report(Event.ORDERS)

    def note_refusal(self, reason: str) -> None:
        """Show in `health` why a site or a plan was refused."""
        self._order_keeper.refusal = reason

    def pause(self) -> None:
        """Stop the robot, and report it as off duty."""
        self._paused = True
        self._interrupt()
        self.heartbeat()

    def resume(self) -> None:
        """Go on with the drive that was paused."""
        self._paused = False
        self.heartbeat()

    def heartbeat(self) -> None:
        """Publish the robot's state now."""
        self._report(Event.HEARTBEAT)

    def health(self) -> list[Health]:
        """The diagnostics of the robot and of its orders."""
        return self._reporter.health()

    def keepout_mask(self) -> OccupancyMap | None:
        """Where the robot must not drive, once it has a site. A new object tells of a change."""
        pose = self._driver.pose
        return self._keepout.mask(pose[:2] if pose else None, self._way)

    def step(self, now: float) -> None:
        """Ask the driver how it is doing, and act on that. `now` is seconds of ROS time."""
        self._advance_clock(now)
        if self._order_keeper.expire(self._clock):
            self._report(Event.ORDERS)
        site = None if self._paused else self._order_keeper.site
        if site:
            self._check_course(site)
        status = self._driver.update(self._clock)
        self._driver_fault = status.detail if status.progress is Progress.NOT_READY else ""
        if site and self._current_drive:
            self._follow(self._current_drive, status)
        if site and not self._current_drive:
            self._set_off(site)
        if self._reporter.is_due(self.mode, self._clock):
            self.heartbeat()

    def _advance_clock(self, now: float) -> None:
        elapsed = 0.0 if self._stamp is None else now - self._stamp
        self._stamp = now
        self._clock += max(elapsed, 0.0)
        if elapsed < 0:
            self._interrupt()

    def _interrupt(self) -> None:
        if self._current_drive:
            self._current_drive.halt(until=self._clock)
        else:
            self._driver.stop()  # it may still be rolling up to a waypoint that it has passed

    def _check_course(self, site: Site) -> None:
        """Drop what the robot must no longer do, before the driver acts on it."""
        pose = self._driver.pose
        if pose and self._current_drive and self._knows_better_way_in(site, pose):
            self._leave_graph("")
        elif pose and (self._origin or self._current_drive):
            self._check_place(site, pose)
        edge, drive = self._edge, self._current_drive
        if edge and not site.is_open(*edge):
            drives_on = drive and (not drive.standing or drive.is_past_half())
            if self._settings.turn_back_on_closure or not drives_on:
                self._turn_back(site, "the edge was closed")

    def _knows_better_way_in(self, site: Site, pose: Pose) -> bool:
        """Whether a first pose or a closure has outdated the way that the robot joins by."""
        if self._activity is not Mode.JOINING or self._joining_on is site:
            return False
        was_blind, self._joining_on = self._joining_on is None, site
        best = State(approaches(site, pose[:2])[0].waypoint, 0)
        return was_blind or (best != self._destination and not self._failed_joins)

    def _check_place(self, site: Site, pose: Pose) -> None:
        drive = self._current_drive
        detoured = self._edge if drive and self._course.is_detour(drive) else None
        if entered := self._keepout.entered(pose[:2], self._way):
            if set(entered) != self._trespassed:
                self._reporter.note_entry(entered, self._stamp or 0.0)
            self._trespassed = set(entered)
            if detoured:
                self._avoid(detoured)
            self._leave_graph(f"the robot entered the closed corridor {' - '.join(entered)}")
        elif self._is_off_course(site, pose):
            if detoured:
                self._give_up("the robot was led out of its corridor")
            else:
                self._leave_graph("the robot is not where it should be")

    def _is_off_course(self, site: Site, pose: Pose) -> bool:
        if self._current_drive:
            return self._course.has_left_path(pose, self._current_drive, is_move=bool(self._edge))
        place = self._origin and site.waypoint(self._origin.waypoint).position
        return bool(place and self._course.has_left_place(pose, place))

    @property
    def _way(self) -> Sequence[Point]:
        return self._current_drive.path if self._current_drive else ()

    @property
    def _edge(self) -> EdgeKey | None:
        """The edge of the move that is drawn and not given up."""
        if self._activity is Mode.PATROLLING and self._origin and self._destination:
            return self._origin.waypoint, self._destination.waypoint
        return None

    def _follow(self, drive: Drive, status: DriveStatus) -> None:
        progress = drive.advance(status, self._clock)
        self._driver_fault = self._driver_fault or drive.fault
        if progress is Progress.ARRIVED:
            self._arrive(drive)
        elif progress is Progress.BLOCKED:
            self._give_up(drive.obstacle)

    def _arrive(self, drive: Drive) -> None:
        self._current_drive, self._failed_joins, self._detail = None, 0, ""
        self._driver_fault, self._trespassed = "", set()
        if self._edge:
            duration = 0.0 if drive.disturbed else self._clock - self._left_at
            self._report(Event.ARRIVAL, travel_time=duration)
            self._origin, self._destination = self._destination, None
        else:
            self._origin, self._destination = self._origin or self._destination, None
            self._activity = Mode.PATROLLING if self._order_keeper.chooser else Mode.WAITING
            self._report(Event.JOINED)
        if self._origin and self._order_keeper.site:
            self._leave_at = (
                self._clock + self._order_keeper.site.waypoint(self._origin.waypoint).dwell
            )

    def _give_up(self, reason: str) -> None:
        edge, site = self._edge, self._order_keeper.site
        if edge and site:
            self._avoid(edge)
            self._turn_back(site, f"the edge is blocked: {reason}")
        else:
            self._failed_joins += 1
            self._leave_graph(f"no way to a waypoint: {reason}")
            self._leave_at = self._clock + self._settings.retry_delay

    def _avoid(self, edge: EdgeKey) -> None:
        self._order_keeper.avoid(edge, until=self._clock + self._settings.avoid_time)

    def _turn_back(self, site: Site, reason: str) -> None:
        if self._current_drive:
            self._start(Mode.RETURNING, self._current_drive.way_back(), site)
        self._detail = reason
        self._report(Event.ABANDONED)
        if not self._current_drive:
            self._destination, self._detail = None, ""
            self._report(Event.JOINED)

    def _leave_graph(self, reason: str) -> None:
        self._driver.stop()
        edge, self._activity, self._detail = self._edge, Mode.JOINING, reason
        if edge:
            self._report(Event.ABANDONED)
        self._origin = self._destination = self._current_drive = None
        self._leave_at = self._clock

    def _set_off(self, site: Site) -> None:
        chooser = self._order_keeper.chooser
        if not self._origin:
            if self._clock >= self._leave_at:
                self._join(site)
        elif not chooser:
            self._activity, self._detail = Mode.WAITING, self._order_keeper.lack
            self._destination = None
        else:
            if not self._destination:
                self._draw(chooser, self._origin)
            edge = self._edge
            if edge and self._clock >= self._leave_at:
                self._left_at = self._clock
                self._start(Mode.PATROLLING, site.path(site.edge_by_key[edge]), site)
                self._report(Event.DEPARTURE)

    def _draw(self, chooser: MoveChooser, origin: State) -> None:
        """Before the dwell, which the model counts as a part of the move."""
        before = chooser.active
        move = chooser.decide(origin)
        if move:
            self._activity, self._destination, self._detail = Mode.PATROLLING, move.destination, ""
            self._leave_at = max(self._leave_at, self._clock) + _stay(chooser.site, move)
        else:
            self._activity, self._detail = Mode.STUCK, f"no open edge leaves {origin.waypoint!r}"
        if chooser.active is not before:
            self._report(Event.SWITCH)

    def _join(self, site: Site) -> None:
        pose, chooser = self._driver.pose, self._order_keeper.chooser
        ways = self._keepout.allowed(approaches(site, pose[:2])) if pose else []
        if not pose and chooser and not self._driver.needs_pose:
            ways = blind_approaches(site, chooser.active.strategy)
        if not ways:
            self._activity = Mode.WAITING
            self._detail = self._order_keeper.lack
            return
        if self._activity is Mode.WAITING:
            self._detail = ""
        way = ways[self._failed_joins % len(ways)]
        self._destination = State(way.waypoint, 0)
        self._start(Mode.JOINING, way.path, site)
        self._joining_on = site if pose else None

    def _start(self, activity: Mode, path: Sequence[Point], site: Site) -> None:
        self._activity = activity
        edge = self._edge
        self._current_drive = Drive(
            self._driver,
            path,
            site.frame,
            self._settings,
            seconds=site.edge_by_key[edge].time if edge else path_length(path) / site.speed,
            stops=not edge or site.waypoint(edge[1]).dwell > 0,
        )

    def _report(self, event: Event, travel_time: float = 0.0) -> None:
        report = RobotReport(
            robot=self._settings.robot,
            stamp=self._stamp or 0.0,
            event=event,
            mode=self.mode,
            detail=self._driver_fault or self._detail,
            origin=self._origin,
            destination=self._destination,
            travel_time=travel_time,
            pose=self._driver.pose,
        )
        self._reporter.send(report, self._clock)


def _stay(site: Site, move: Move) -> float:
    """An edge from a waypoint straight back to itself means waiting there."""
    edge = site.edge_by_key[move.origin.waypoint, move.destination.waypoint]
    return _STAY_SHARE * edge.time if edge.origin == edge.destination and not edge.via else 0.0


def _positions(site: Site) -> dict[str, Point]:
    return {waypoint.name: waypoint.position for waypoint in site.waypoints}
