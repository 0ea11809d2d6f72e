"""One robot's patrol: join the graph, draw a move, dwell and drive."""

import random
from collections.abc import Callable, Sequence
from dataclasses import replace

from patrol_adapt.model.changes import EdgeChange
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import State
from patrol_adapt.runtime.executor.calls import Dock, StartTask, no_tasks
from patrol_adapt.runtime.executor.charging.charging import Charging
from patrol_adapt.runtime.executor.charging.readings import BatteryReading
from patrol_adapt.runtime.executor.clock import Clock
from patrol_adapt.runtime.executor.drivers.driver import Driver, DriveStatus
from patrol_adapt.runtime.executor.errands import Errands
from patrol_adapt.runtime.executor.move_chooser import MoveChooser, Orders, randomness
from patrol_adapt.runtime.executor.movement import Arrival, Movement
from patrol_adapt.runtime.executor.orders import OrderKeeper
from patrol_adapt.runtime.executor.peers import Peers
from patrol_adapt.runtime.executor.reporter import Reporter
from patrol_adapt.runtime.executor.right_of_way import RightOfWay
from patrol_adapt.runtime.executor.settings import ExecutorSettings
from patrol_adapt.runtime.executor.stopover import Stopover
from patrol_adapt.runtime.executor.timekeeper import Timekeeper
from patrol_adapt.runtime.health import Health
from patrol_adapt.runtime.inbox import StandBackError
from patrol_adapt.runtime.records import (
    AgendaRecord,
    Duty,
    Event,
    MapUpdate,
    Mode,
    PlanRecord,
    RobotReport,
    SiteRevision,
)


class Executor:
    """Call `step` often. The `receive_` methods raise InputError to refuse, and change nothing."""

    def __init__(
        self,
        driver: Driver,
        publish: Callable[[RobotReport], None],
        settings: ExecutorSettings | None = None,
        rng: random.Random | None = None,
        *,
        start_task: StartTask = no_tasks,
        dock: Dock | None = None,
    ) -> None:
        """With no `dock`, the robot charges by standing on a charger's waypoint."""
        self._driver = driver
        self._settings = settings or ExecutorSettings()
        rng = rng or randomness(None)
        self._order_keeper = OrderKeeper(self._settings.robot, rng)
        self._reporter = Reporter(self._order_keeper, publish, self._settings.visit_distance)
        self._clock = Clock()
        self._peers = Peers(self._settings.robot, self._clock)
        self._right_of_way = RightOfWay(self._peers)
        self._movement = Movement(
            driver,
            self._order_keeper,
            self._settings,
            self._clock,
            self._report,
            self._reporter.note_entry,
            self._right_of_way,
            rng,
        )
        self._stopover = Stopover(driver, self._clock, start_task, self._reporter.note_task)
        self._charging = Charging(
            driver,
            dock,
            self._movement,
            self._order_keeper,
            self._peers,
            self._settings,
            self._clock,
            rng,
        )
        self._errands = Errands(
            self._movement,
            self._stopover,
            self._charging,
            self._order_keeper,
            self._peers,
            self._clock,
        )
        self._timekeeper = Timekeeper()
        self._paused = False
        self._flipped: Orders | None = None  # the pending orders at the last draw

    @property
    def mode(self) -> Mode:
        if self._is_paused:
            return Mode.PAUSED
        return (self._leader or self._movement).mode

    @property
    def edge(self) -> EdgeKey | None:
        """The edge that the robot drives or is about to, be it on patrol or to a charger."""
        return self._movement.edge

    @property
    def idle_time(self) -> float:
        """Seconds for which `step` has nothing to do, unless a message or the driver has news."""
        now = self._clock.elapsed
        times = *self._stopover.due_times, *self._movement.due_times, self._reporter.heartbeat_time
        return min((time - now for time in times if time > now), default=0.0)

    @property
    def _is_paused(self) -> bool:
        return self._paused or self._errands.is_paused

    @property
    def _is_away(self) -> bool:
        """Its drives are then no moves, and its arrivals no visits."""
        return self._charging.is_active or self._errands.is_active

    @property
    def _leader(self) -> Charging | Errands | None:
        """What moves a robot that is away, if there is no other trouble to tell of."""
        movement, charging = self._movement, self._charging
        is_on_graph = movement.origin is not None and not movement.fault
        if not (self._is_away and (is_on_graph or charging.is_on_dock)):
            return None
        return charging if charging.is_active else self._errands

    def receive(self, record: object) -> None:
        """Take in a record of any kind. It ignores those that are not for an executor."""
        match record:
            case RobotReport():
                self.receive_report(record)
            case SiteRevision():
                self.receive_site(record)
            case PlanRecord():
                self.receive_plan(record)
            case AgendaRecord():
                self.receive_agenda(record)
            case MapUpdate():
                self.receive_edge_changes(record.changes)

    def receive_site(self, revision: SiteRevision) -> None:
        """Go by this site, unless a newer one is known."""
        before = self._order_keeper.site
        if self._order_keeper.take_site(revision):
            if before and not self._movement.is_unaffected(before, revision.site):
                self._movement.leave_graph("the site's waypoints changed")
            self._report(Event.ORDERS)

    def receive_plan(self, plan: PlanRecord) -> None:
        """Flip this plan's coin from the next arrival on."""
        if self._order_keeper.take_plan(plan):
            self._report(Event.ORDERS)

    def receive_agenda(self, agenda: AgendaRecord) -> None:
        """Learn which closures are an operator's, and which are to come."""
        if self._order_keeper.take_agenda(agenda, self._clock.elapsed):
            self._report(Event.ORDERS)

    def receive_edge_changes(self, changes: Sequence[EdgeChange]) -> None:
        """Obey the closures in an update to the planner, which may be down."""
        if self._order_keeper.take_edge_changes(changes, self._clock.elapsed):
            self._report(Event.ORDERS)

    def receive_report(self, report: RobotReport) -> None:
        """Learn where another robot is, and which charger it has claimed.

        Raises StandBackError if an executor of this name was there first.
        """
        if report.robot != self._settings.robot:
            self._peers.hear(report)
            self._charging.chargers.hear(report)
        elif self._reporter.is_outranked_by(report):
            raise StandBackError(
                f"another executor drives the robot {report.robot!r}, so this one stands back; "
                "stop that one first, or give this one another name in the parameter 'robot'"
            )

    def receive_battery(self, reading: BatteryReading) -> None:
        """On a site with chargers, the robot charges by itself from the first reading on."""
        self._charging.gauge.hear(reading)

    def note_refusal(self, reason: str) -> None:
        """Show in `health` why a site or a plan was refused."""
        self._order_keeper.refusal = reason

    def pause(self) -> None:
        """Stop the robot, and report it as off duty."""
        self._paused = True
        self._interrupt("the robot was paused")
        self.heartbeat()

    def resume(self) -> None:
        """Go on with the drive that was paused."""
        self._paused = False
        self.heartbeat()

    def heartbeat(self) -> None:
        """Publish the robot's state now."""
        self._report(Event.HEARTBEAT)

    def health(self) -> list[Health]:
        """The diagnostics of the robot, its orders, its tasks and its battery."""
        return [*self._reporter.health(), *self._charging.health(), *self._errands.health()]

    def keepout_mask(self) -> OccupancyMap | None:
        """Where the robot must not drive, once it has a site. A new object tells of a change."""
        pose = self._driver.pose
        return self._movement.keepout.mask(pose[:2] if pose else None, self._movement.way)

    def step(self, now: float, steady: float | None = None) -> None:
        """Ask the driver how it is doing, and act on that. `now` is seconds of ROS time.

        Where ROS time is the wall clock, which can be set, give seconds of a `steady` clock too.
        """
        movement, clock = self._movement, self._clock
        if clock.advance(now, steady):
            self._interrupt("the clock jumped back")
        if self._order_keeper.advance(clock.elapsed, clock.stamp):
            self._report(Event.ORDERS)
        self._follow_orders()
        site = None if self._is_paused else self._order_keeper.site
        if site and not self._charging.is_on_dock:
            movement.check_course(site)
        status = self._driver.update(clock.elapsed)
        self._stopover.follow(status)
        arrival = movement.follow(status, site)
        if site and arrival and movement.origin and not self._is_away:
            self._arrive(site, movement.origin, arrival)
        if site and not movement.drive:
            self._go_on(site, status)
        self._right_of_way.is_on_errand = self._is_away
        self._charging.observe(is_patrolling=self.mode is Mode.PATROLLING)
        self._reporter.note_battery(self._charging.battery)
        if self._reporter.is_due(self.mode, clock.elapsed):
            self.heartbeat()

    def _follow_orders(self) -> None:
        was_paused, site = self._is_paused, self._order_keeper.site
        if site:
            self._errands.follow(site)
        if self._is_paused and not was_paused:
            self._interrupt("the robot was paused")

    def _interrupt(self, reason: str) -> None:
        self._stopover.cut_short(reason)
        self._charging.interrupt()
        self._movement.interrupt()

    def _arrive(self, site: Site, state: State, arrival: Arrival) -> None:
        self._stopover.begin(site.waypoint(state.waypoint), site.frame, is_visit=bool(arrival.edge))
        self._timekeeper.note_arrival(is_move=bool(arrival.edge))

    def _go_on(self, site: Site, status: DriveStatus) -> None:
        """For a robot with no drive under way."""
        movement, charging = self._movement, self._charging
        origin = movement.origin
        if not origin:
            self._stopover.cut_short("the robot was taken away")
            if not charging.holds_back(site):
                movement.join(site)
            return
        if not (self._is_away or self._errands.takes_over()):
            self._patrol(site, origin)
        if not self._is_away:
            return
        if not charging.is_active:
            self._errands.step(site, origin.waypoint)
        if charging.is_active:
            charging.step(site, origin.waypoint, status)
        if not self._is_away:
            movement.rejoin()
            self._arrive(site, origin, Arrival(None))

    def _patrol(self, site: Site, origin: State) -> None:
        movement, stopover, chooser = self._movement, self._stopover, self._order_keeper.chooser
        if not chooser:
            movement.stand(Mode.WAITING, self._order_keeper.lack)
        stopover.step(self._decide(site, chooser, origin) if chooser else 0.0)
        if stopover.is_dwelling:
            return
        edge = movement.edge if stopover.is_over else None
        if self._charging.takes_over(site, origin.waypoint, edge):
            stopover.cut_short("the robot left to charge")
        elif edge:
            movement.set_off(site, edge)

    def _decide(self, site: Site, chooser: MoveChooser, origin: State) -> float:
        """Draw a move if one is owed. Returns the seconds that the timetable holds the robot."""
        is_new_plan = chooser.pending is not self._flipped
        if not self._movement.destination or (is_new_plan and self._stopover.is_waiting):
            self._draw(chooser, origin)
        return self._timekeeper.wait_left(site, chooser.active.strategy, origin, self._clock.stamp)

    def _draw(self, chooser: MoveChooser, origin: State) -> None:
        """Before the dwell, which the model counts as a part of the move."""
        before = chooser.active
        if move := chooser.decide(origin):
            self._movement.choose(move.destination)
            edge = chooser.site.edge_by_key[origin.waypoint, move.destination.waypoint]
            self._stopover.note_move(edge)
        else:
            self._movement.stand(Mode.STUCK, f"no open edge leaves {origin.waypoint!r}")
        self._flipped = chooser.pending
        if chooser.active is not before:
            self._report(Event.SWITCH)

    def _report(self, event: Event, travel_time: float = 0.0) -> None:
        movement = self._movement
        report = RobotReport(
            robot=self._settings.robot,
            stamp=self._clock.stamp,
            event=event,
            mode=self.mode,
            detail=movement.fault or movement.detail or self._stopover.detail,
            origin=movement.origin,
            destination=movement.destination,
            travel_time=travel_time,
            pose=self._driver.pose,
            time_lost=movement.time_lost,
            settled=not self._timekeeper.is_falling_back,
        )
        errands, battery, leader = self._errands, self._charging.battery, self._leader
        report = replace(report, finished_calls=errands.finished_calls)
        if self._is_away:
            report = replace(
                report,
                event=event if event is Event.ORDERS else Event.HEARTBEAT,
                detail=leader.detail if leader else report.detail,
                duty=errands.duty or Duty.CHARGING,
                place=(battery.charger if battery else "") or errands.place,
                origin=None,
                destination=None,
                travel_time=0.0,
            )
        self._reporter.note_battery(self._charging.battery)  # a claim goes before its drive
        self._reporter.send(report, self._clock.elapsed)
