"""The planner without ROS: takes updates and reports, gives out sites and plans."""

import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.changes import CostChange, EdgeChange, PendingUpdate
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.orders import Incident, Order
from patrol_adapt.model.schedule import Schedule
from patrol_adapt.model.site import Site
from patrol_adapt.planning.past import Past
from patrol_adapt.runtime.clock_steps import ClockSteps
from patrol_adapt.runtime.confirmations import Confirmations
from patrol_adapt.runtime.history.patrol_log import CLOCK_LEAD, PatrolLog
from patrol_adapt.runtime.off_duty import OffDuty
from patrol_adapt.runtime.planner.agenda import Agenda
from patrol_adapt.runtime.planner.calls import CallPlanner
from patrol_adapt.runtime.planner.charging import ChargePlanner
from patrol_adapt.runtime.planner.closing_edges import ClosingEdges
from patrol_adapt.runtime.planner.dispatcher import Dispatcher
from patrol_adapt.runtime.planner.issued_plans import IssuedPlan, IssuedPlans
from patrol_adapt.runtime.planner.jobs import Submit
from patrol_adapt.runtime.planner.optimiser import Optimiser
from patrol_adapt.runtime.planner.order_book import OrderBook
from patrol_adapt.runtime.planner.pasts import past_of
from patrol_adapt.runtime.planner.rivals import RivalWatch
from patrol_adapt.runtime.planner.robots_on_duty import RobotsOnDuty
from patrol_adapt.runtime.planner.scheduler import PlanScheduler, Proposal
from patrol_adapt.runtime.planner.setbacks import Setbacks
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.runtime.planner.site_keeper import SiteKeeper
from patrol_adapt.runtime.planner.situation import Coming, Situation
from patrol_adapt.runtime.planner.state import (
    PlannerState,
    operator_closures,
)
from patrol_adapt.runtime.records import (
    AgendaRecord,
    CostUpdate,
    Duty,
    MapUpdate,
    PlannerHeartbeat,
    PlanRecord,
    RobotReport,
    SiteRevision,
)

_SAVE_RETRY_TIME = 5.0  # s


@dataclass(frozen=True, kw_only=True)
class Surroundings:
    """The planner's only ways to the outside."""

    ros_time: Callable[[], float]  # s
    wall_time: Callable[[], float]  # s; steady
    submit: Submit
    save: Callable[[PlannerState], object]  # may raise OSError
    publish: Callable[[SiteRevision | AgendaRecord | PlanRecord | PlannerHeartbeat], object]
    submit_idle: Submit | None = None  # at low priority
    is_time_simulated: bool = True  # or else ROS time is the wall clock, which can be set

    def steady_time(self) -> float:
        """Seconds that pass with ROS time, but are never set."""
        return self.ros_time() if self.is_time_simulated else self.wall_time()


class Planner:
    """Call every method from one thread. It tries to save whatever it publishes first."""

    def __init__(
        self,
        state: PlannerState,
        settings: PlannerSettings,
        optimiser: Optimiser,
        surroundings: Surroundings,
        schedule: Schedule | None = None,
    ) -> None:
        self.outside = surroundings
        self.issued = IssuedPlans(state.current.patrol_id, state.plans)
        is_resumed = bool(state.plans) or state.current.revision > 1
        self.keeper = SiteKeeper(
            state.layers,
            state.current,
            settings,
            self._save,
            surroundings.steady_time,
            is_resumed,
            schedule,
        )
        self.agenda = Agenda(state.layers, self.keeper.schedule, surroundings.ros_time())
        self.confirmations = Confirmations()
        self._log = PatrolLog(settings.silence_timeout)
        self.scheduler = PlanScheduler(
            settings,
            self.issued,
            optimiser,
            past_of=self._past,
            submit=surroundings.submit,
            submit_idle=surroundings.submit_idle,
        )
        latest = self.issued.latest
        planned = tuple(latest.record.fleet) if latest else ()
        self.robots_on_duty = RobotsOnDuty(
            settings.robots, planned, settings.silence_timeout, surroundings.wall_time()
        )
        self.charging = ChargePlanner()
        self.dispatcher = Dispatcher(
            OrderBook(state.orders),
            call_planner=self._call_planner,
            peak_without=self._peak_without,
            ros_time=surroundings.ros_time,
            on_change=self._advance,
        )
        self._saved_orders, self._off_duty = state.orders, OffDuty()
        self.save_failure = ""
        self._saved_at = 0.0  # the last try
        self._rivals = RivalWatch(state.current.patrol_id, surroundings.wall_time())
        self._clock_steps = ClockSteps()
        self._original = state.original
        self._published: tuple[object, ...] | None = None  # the revision, then its agenda
        # The site revision and the robots for which a plan was last asked.
        self._asked = latest.record.site_revision if latest else 0, frozenset(planned)
        self._robots_block = False
        self._stalled: tuple[str, ...] = ()
        self._shares_clock: dict[str, bool] = {}  # or else the robot's lost time cannot be told
        self._strays: set[tuple[str, str]] = set()
        self._closing = ClosingEdges()
        self._setbacks = Setbacks(settings.silence_timeout)

        self._save()
        self.keeper.follow_clock(surroundings.ros_time())
        self._renew_agenda()
        self._publish_site()
        for plan in self.issued.in_use():
            self._log.on_plan(plan.record)
        if latest:
            surroundings.publish(latest.record)
        self._advance()

    def receive(self, record: object) -> None:
        """Take in a record of any kind. Raises InputError for a bad update, or StandBackError."""
        match record:
            case RobotReport():
                self.hear(record)
            case PlannerHeartbeat():
                self._rivals.hear_heartbeat(record)
            case MapUpdate():
                self.update_map(record.changes, record.source)
            case CostUpdate():
                self.update_costs(record.changes, record.source)
            case Incident():
                self.dispatcher.hear_incident(record)

    @property
    def fleet_order(self) -> Order | None:
        """That keeps all the robots off their patrol now."""
        return self._off_duty.order

    def beat(self) -> None:
        """Call once a second."""
        if self._rivals.beats(self.outside.wall_time()):
            self.outside.publish(PlannerHeartbeat(self.outside.ros_time(), self.issued.patrol_id))

    def update_map(self, changes: Sequence[EdgeChange], source: str = "") -> None:
        """Applies whole, or raises InputError and changes nothing."""
        self.keeper.update_map(changes, source, self.outside.ros_time())
        self._advance()

    def update_costs(self, changes: Sequence[CostChange], source: str = "") -> None:
        """Applies whole, or raises InputError and changes nothing."""
        self.keeper.update_costs(changes, source, self.outside.ros_time())
        self._advance()

    def update_site(self, site: Site, source: str = "") -> None:
        """Takes a whole new version, or raises InputError and changes nothing."""
        self.keeper.update_site(self._whole_site, site, source, self.outside.ros_time())
        self._advance()

    @property
    def _whole_site(self) -> Site:
        """As it came from its file or in an update, without the updates since."""
        return self.keeper.layers.given or self._original

    def announce(self, update: PendingUpdate) -> str:
        """Keeps an update for its time, or raises InputError. Returns its name, chosen if empty."""
        update = replace(update, name=update.name or uuid.uuid4().hex[:8])
        self.keeper.announce(update, self.outside.ros_time())
        self.step()
        return update.name

    def withdraw(self, name: str) -> None:
        """Raises InputError unless an update of this name is still pending."""
        self.keeper.follow_clock(self.outside.ros_time())
        self.keeper.withdraw(name, self.outside.ros_time())
        self._advance()

    def see(self, grid: OccupancyMap) -> None:
        """Take in an occupancy grid of the live map."""
        self.keeper.see(grid, self.outside.ros_time())
        self._advance()

    def hear(self, report: RobotReport) -> None:
        """Take in a robot's report."""
        if self.robots_on_duty.hear(report, self.outside.wall_time()):
            now = self.outside.ros_time()
            self._rivals.hear_report(report)
            self.issued.hear(report)
            self._robots_block |= report.is_giving_way
            self._shares_clock[report.robot] = (
                -CLOCK_LEAD <= now - report.stamp <= self._log.timeout
            )
            if report.stamp <= now + CLOCK_LEAD:
                self._log.on_report(report)
            is_led = report.is_resting or report.duty is Duty.ON_CALL  # so it is not sent to charge
            self.charging.hear(report.robot, None if is_led else report.battery, now)
            self.dispatcher.book.hear(report)
            self.keeper.hear(self._closing.left_out_of(report), now)
            self._advance()

    def replan(self) -> None:
        """Plan again, as after a change."""
        self.scheduler.note_change(self.outside.ros_time(), self.outside.wall_time())
        self._advance()

    def step(self) -> None:
        """Call several times a second, and as soon as the planning thread finishes a job."""
        self.keeper.step(self.outside.ros_time())
        if self.save_failure and self.outside.wall_time() >= self._saved_at + _SAVE_RETRY_TIME:
            self._save()
        self._advance()

    def close(self) -> None:
        """Cancel the work under way."""
        self.scheduler.cancel()

    def _advance(self) -> None:
        now, current = self.outside.wall_time(), self.keeper.current
        self._renew_agenda()
        self._follow_orders()
        self._follow_batteries(now)
        stamp, scheduler = self.outside.ros_time(), self.scheduler
        self._follow_log(stamp, now)
        robots = self._on_duty(now)
        counted_on = frozenset((*robots, *self._stalled))
        if self._asked != (current.revision, counted_on):
            before, self._asked = self._asked[0], (current.revision, counted_on)
            self._strays.clear()
            scheduler.note_change(stamp if before == current.revision else current.stamp, now)
            self._issue(scheduler.prepared(self._situation(robots), after_revision=before))
        elif self.fleet_order:
            pass  # where the robots are matters only once they are back
        elif scheduler.waiting_since is None and self._is_plan_of_no_use(robots):
            scheduler.note_change(stamp, now)
        elif self._setbacks.call_for_review(self._log, self.issued.latest, self._stalled):
            scheduler.review()
        self._publish_site()
        self._issue(scheduler.collect(stamp, now))
        self._issue(scheduler.ahead(self._situation(robots), now))
        scheduler.start_next(self._situation(robots), now)

    @property
    def _on_a_move(self) -> dict[str, str]:
        """The robots that have not left their strategies, each with why it is stalled, if it is."""
        return {
            robot: track.doubt
            for robot, track in self._log.tracks.items()
            if track.leg_start is not None and self._shares_clock.get(robot)
        }

    def _on_duty(self, now: float) -> tuple[str, ...]:
        """Those that can be given work. A stalled one stays in the plan until it is handed over."""
        tracks, latest, charging = self._log.tracks, self.issued.latest, self.charging
        on_a_move, called = self._on_a_move, {call.robot for call in self.dispatcher.book.calls}
        # The plan waits for a fleet that is away by order, as all its robots come back together.
        longest_move = self.keeper.current.site.longest_move_time
        if self.fleet_order or self._off_duty.explains_delay(longest_move):
            on_a_move, called = dict.fromkeys(on_a_move, ""), set()
        leaving = {*charging.turns, *called}
        robots = self.robots_on_duty.on_duty(now, on_a_move, charging.away, leaving)
        self._stalled = tuple(
            robot
            for robot in (latest.record.fleet if latest else ())
            if on_a_move.get(robot)
            and robot not in (*robots, *leaving)
            and not tracks[robot].is_given_up
        )
        return robots

    def _follow_log(self, stamp: float, now: float) -> None:
        log, liveness = self._log, self.robots_on_duty.liveness
        log.advance(stamp, {robot: liveness.silence(robot, now) for robot in log.tracks})
        log.on_site(self.keeper.current)
        log.take_news()

    def _past(self, situation: Situation, since: float, latency: float) -> Past:
        past = past_of(self._log, situation, since, self.outside.ros_time, latency)
        return replace(past, promised_peak=self.dispatcher.book.promised_peak(situation.stamp))

    def _follow_orders(self) -> None:
        book, now = self.dispatcher.book, self.outside.ros_time()
        book.expire(now)
        self._off_duty.orders = *book.orders, *self.agenda.shift_ends
        self._off_duty.follow(now, 0.0)
        if book.orders != self._saved_orders:
            self._save()

    def _call_planner(self) -> CallPlanner:
        fleet = self.robots_on_duty
        reports = {n: fleet.liveness.latest[n] for n in fleet.names if n in fleet.liveness.latest}
        troubles = {name: "not heard from" for name in fleet.names if name not in reports}
        troubles |= fleet.liveness.absences(reports, self.outside.wall_time())
        troubles |= dict.fromkeys(self.charging.turns, "due to charge, or charging")
        return CallPlanner(
            site=self.keeper.current.site,
            reports=reports,
            troubles=troubles,
            calls=self.dispatcher.book.calls,
            now=self.outside.ros_time(),
        )

    def _peak_without(self, robot: str) -> float:
        """If the others merely drive on, which any plan for them has to beat."""
        site, latest = self.keeper.current.site, self.issued.latest
        staying = set(self._on_duty(self.outside.wall_time())) - {robot}
        fleet = {name: own for name, own in self.issued.fleet_in_use().items() if name in staying}
        is_calm = self.issued.are_settled(site.longest_attack_time)
        if self.fleet_order or not (latest and fleet and is_calm):
            return site.highest_cost
        return evaluate(site, fleet).exposure

    def _follow_batteries(self, now: float) -> None:
        if step := self._clock_steps.observe(self.outside.ros_time(), self.outside.steady_time()):
            self.charging.shift(step)
        if self.charging.batteries:
            fleet, site = self.robots_on_duty, self.keeper.current.site
            going_on = {r: "" for r in self._on_a_move if not self._log.tracks[r].is_given_up}
            places = {r: fleet.liveness.position(r) for r in fleet.present(now, going_on)}
            ros_time = self.outside.ros_time()
            self.charging.follow(site, self.agenda.updates, places, self.issued, ros_time)

    def _renew_agenda(self) -> None:
        if not self.agenda.is_current(self.keeper.layers, now := self.outside.ros_time()):
            self.agenda = Agenda(self.keeper.layers, self.keeper.schedule, now)

    def _publish_site(self) -> None:
        """Closing an edge that is blocked anyway gives a new agenda, but no new revision."""
        current, layers, before = self.keeper.current, self.keeper.layers, self._published
        orders = *self.dispatcher.book.orders, *self.agenda.shift_ends, *self.charging.orders
        self._published = current.revision, layers, self.agenda.updates, orders
        if self._published != before:
            now = self.outside.ros_time()
            agenda = AgendaRecord(
                patrol_id=current.patrol_id,
                site_revision=current.revision,
                stamp=now,
                closed=operator_closures(self._whole_site, layers.declared),
                opened=layers.opened,
                pending=self.agenda.updates,
                orders=orders,
                obstructed=frozenset(layers.obstructed & layers.unobstructed.open_ticks.keys()),
            )
            self._closing.note(current.site, agenda.pending, now)
            self.outside.publish(agenda)
        if not before or before[0] != current.revision:
            self.confirmations.on_site(current)
            self.outside.publish(current)

    def _is_plan_of_no_use(self, robots: tuple[str, ...]) -> bool:
        """As when a robot has turned back from the very edge whose closure split the site."""
        latest = self.issued.latest
        if latest is None:
            return False
        reach = latest.catchments
        places = self._positions(robots)
        cut_off = {
            r for r in robots if r not in reach or (r in places and places[r] not in reach[r])
        }
        # Asked once for each place, since there may be no patrol that the robot can get to.
        strays = {(robot, places.get(robot, "")) for robot in cut_off} - self._strays
        self._strays |= strays
        return bool(strays) or self.issued.is_behind

    def _positions(self, robots: tuple[str, ...]) -> dict[str, str]:
        known = self.keeper.current.site.index
        places = {robot: self.robots_on_duty.liveness.position(robot) for robot in robots}
        return {robot: place for robot, place in places.items() if place and place in known}

    def _situation(self, robots: tuple[str, ...]) -> Situation:
        in_use, change = self.issued.fleet_in_use(), self.agenda.next_change
        if len(in_use) == len(self.robots_on_duty.names) == 1:
            # A sole robot inherits the strategy, whatever name it was planned under.
            in_use = dict(zip(robots, in_use.values(), strict=True))
        return Situation(
            site=self.keeper.current.site,
            revision=self.keeper.current.revision,
            robots=robots,
            stalled=self._stalled,
            stamp=self.outside.ros_time(),
            positions=self._positions(robots),
            in_use=in_use,
            coming=Coming(*change) if change else None,
            robots_block=self._robots_block,
        )

    def _issue(self, proposal: Proposal | None) -> None:
        if proposal is None:
            return
        stage = proposal.stage
        record = PlanRecord(
            fleet=stage.fleet,
            patrol_id=self.issued.patrol_id,
            plan_id=self.issued.next_id,
            site_revision=proposal.situation.revision,
            kappa=stage.kappa,
            is_bridge=stage.is_bridge,
            stamp=self.outside.ros_time(),
            protection=stage.evaluation.protection,
            exposure=stage.evaluation.exposure,
            lost_targets=stage.evaluation.lost_targets,
            peak_exposure=stage.switch.peak_exposure,
            expected_switch_time=stage.switch.expected_switch_time,
            planning_time=proposal.planning_time,
        )
        self.issued.add(IssuedPlan(record, proposal.situation.site))
        self._log.on_plan(record)
        if gone := set(self._stalled) - record.fleet.keys():  # that calls for no further answer
            self._asked = self._asked[0], self._asked[1] - gone
        self._save()
        self._publish_site()  # only now, as every node then wakes and competes for the cores
        self.outside.publish(record)

    def _save(self) -> None:
        """A failure stops nothing: the diagnostics show it, and `step` tries again."""
        keeper, self._saved_at = self.keeper, self.outside.wall_time()
        plans, self._saved_orders = (*self.issued.in_use(),), self.dispatcher.book.orders
        state = PlannerState(
            self._original, keeper.layers, keeper.current, plans, self._saved_orders
        )
        try:
            self.outside.save(state)
        except OSError as error:
            self.save_failure = (
                "the latest changes are in force, but not saved yet, so a restart would lose "
                f"them: cannot write the state file {error.filename}: {error.strerror}"
            )
        else:
            self.save_failure = ""
