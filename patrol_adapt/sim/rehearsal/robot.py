"""One robot of a rehearsal: a real executor on a simulated body."""

import random

from patrol_adapt.model.changes import with_closed
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.runtime.executor.calls import Call
from patrol_adapt.runtime.executor.executor import Executor
from patrol_adapt.runtime.executor.settings import ExecutorSettings
from patrol_adapt.runtime.health import Health
from patrol_adapt.runtime.inbox import Inbox, StandBackError
from patrol_adapt.runtime.records import (
    AgendaRecord,
    Event,
    MapUpdate,
    PlanRecord,
    RobotReport,
    SiteRevision,
)
from patrol_adapt.sim.battery import SimulatedBattery
from patrol_adapt.sim.rehearsal.clock import EventClock, Timer
from patrol_adapt.sim.rehearsal.driver import DriverHooks, RehearsalDriver
from patrol_adapt.sim.rehearsal.floor import Body, Floor
from patrol_adapt.sim.rehearsal.logbook import Leg, Logbook, Orders, Visit
from patrol_adapt.sim.rehearsal.network import Network
from patrol_adapt.sim.rehearsal.world import World

_NODE_PERIOD = 0.05  # s between two steps of the executor node
_JUST_AFTER = 1e-6  # s; more than a stamp's rounding


class RehearsedRobot:
    """It steps its executor whenever that has something to do. Every task succeeds at once."""

    def __init__(
        self,
        settings: ExecutorSettings,
        body: Body,
        *,
        turn_rate: float,
        battery: SimulatedBattery | None,
        floor: Floor,
        world: World,
        network: Network,
        clock: EventClock,
        seed: str,
    ) -> None:
        self.name, self.battery, self.log = settings.robot, battery, Logbook()
        self._world, self._network, self._clock = world, network, clock
        self._timer = Timer(clock, self._step)
        hooks = DriverHooks(
            edge=lambda: self.executor.edge,
            on_edge=self._on_edge,
            on_news=lambda: self._timer.set(0.0),
            on_waypoint=self._on_waypoint,
        )
        drives, draws = (random.Random(f"{seed} {self.name} {use}") for use in ("drives", "draws"))
        self.driver = RehearsalDriver(
            body, floor, world, clock, turn_rate=turn_rate, rng=drives, hooks=hooks
        )
        self.executor: Executor = Executor(
            self.driver, self._send, settings, draws, start_task=self._do_task
        )
        self._stepped_at = self._leg_start = clock.now
        self._leg_seconds = 0.0  # that the move under way is to take
        self._owes_task: Visit | None = None
        self._sites: dict[tuple[str, int], Site] = {}
        self._plans: dict[tuple[str, int], PlanRecord] = {}
        self._orders: object = None  # as the last report named them
        self.refusal = ""  # why it has stood back, if it has
        self._inbox = Inbox(self._receive)
        self._step()
        network.join(self)

    def stop(self) -> None:
        """As when its process is killed."""
        self._network.leave(self)
        self.driver.stop()
        self._timer.cancel()

    def pause(self, seconds: float) -> None:
        for delay, order in (0.0, self.executor.pause), (seconds, self.executor.resume):
            self._clock.after(delay, self._step)
            self._clock.after(delay, order)
            self._clock.after(delay, self._step)

    def health(self) -> list[Health]:
        return self.executor.health()

    def hear(self, record: object) -> None:
        if isinstance(record, RobotReport):
            try:
                self.executor.receive_report(record)
            except StandBackError as error:
                self.refusal = str(error)
                self.stop()
        else:
            self._inbox.hear(record, self._clock.now)

    def _receive(self, record: object) -> None:
        if isinstance(record, SiteRevision):
            self._sites[record.patrol_id, record.revision] = record.site
        elif isinstance(record, PlanRecord):
            self._plans[record.patrol_id, record.plan_id] = record
        if isinstance(record, SiteRevision | PlanRecord | AgendaRecord | MapUpdate):
            self._step()
            try:
                self.executor.receive(record)
            except InputError as error:
                self.executor.note_refusal(f"refused orders: {error}")
            self._timer.set(min(_NODE_PERIOD, self.executor.idle_time + _JUST_AFTER))

    def _step(self) -> None:
        passed, self._stepped_at = self._clock.now - self._stepped_at, self._clock.now
        if battery := self.battery:
            battery.step(passed, self.driver.pose[:2])
            self.driver.has_power = not battery.is_flat
            self.log.lowest_battery = min(self.log.lowest_battery, battery.level)
            self.executor.receive_battery(battery.reading())
        self.executor.step(self._clock.stamp, self._clock.now)
        self._timer.set(self.executor.idle_time + _JUST_AFTER)

    def _on_edge(self, key: EdgeKey, seconds: float) -> None:
        self._leg_seconds = self._world.site.waypoint(key[0]).dwell + seconds
        visit = self.log.visits[-1] if self.log.visits else None
        if visit and visit.waypoint == key[0] and self._keeps_timetable:
            self.log.waits.setdefault(
                visit, self._clock.now - self._world.site.waypoint(key[0]).dwell
            )
        if self._world.has_been_closed(key):
            self.log.closed_entries.append((self._clock.now, key))

    @property
    def _keeps_timetable(self) -> bool:
        return bool(self.log.orders and self.log.orders[-1].strategy.timetable)

    def _on_waypoint(self, name: str) -> None:
        visit = Visit(self._clock.now, name)
        if self._world.site.waypoint(name).task:
            self._owes_task = visit
        else:
            self.log.visits.append(visit)

    def _do_task(self, _: str) -> Call:
        if self._owes_task:
            self.log.visits.append(self._owes_task)
        self._owes_task = None
        return Call(failure="")

    def _send(self, report: RobotReport) -> None:
        """The log takes only the draws from a report, since no body shows those."""
        self._log_orders(report)
        plan, now = self._plans.get((report.patrol_id, report.plan_id)), self._clock.now
        if report.event is Event.ARRIVAL and plan and (move := report.move):
            lost = max(now - self._leg_start - self._leg_seconds, 0.0)
            ends = move.origin.waypoint, move.destination
            self.log.legs.append(Leg(self._leg_start, now, *ends, plan.fleet[self.name], lost))
        if report.event in (Event.ARRIVAL, Event.JOINED):
            self._leg_start = now
        self._network.publish(report)

    def _log_orders(self, report: RobotReport) -> None:
        newest = report.patrol_id, report.pending_plan_id or report.plan_id
        named = newest, report.site_revision, report.avoided
        if named != self._orders and (plan := self._plans.get(newest)):
            self._orders, site = named, self._world.site
            known = self._sites[report.patrol_id, report.site_revision]
            shunned = report.avoided | (site.open_ticks.keys() - known.open_ticks.keys())
            strategy, site = plan.fleet[self.name], with_closed(site, shunned)
            self.log.orders.append(Orders(self._clock.now, strategy, plan.kappa, site))
