"""Puts the nodes, the robots and the world together, and plays a night to them."""

import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from patrol_adapt.model.changes import PendingUpdate
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.orders import FLEET_COMMANDS
from patrol_adapt.model.script import ObstacleChange, TimedChange
from patrol_adapt.model.site import Site
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.planner.dispatcher import Dispatched
from patrol_adapt.runtime.planner.optimiser import TorchOptimiser
from patrol_adapt.runtime.planner.state import PlannerState, fresh_state
from patrol_adapt.runtime.records import CostUpdate, HoleRecord, MapUpdate, PlanRecord
from patrol_adapt.sim.battery import fitted_batteries
from patrol_adapt.sim.rehearsal.clock import EventClock
from patrol_adapt.sim.rehearsal.floor import Body, Floor
from patrol_adapt.sim.rehearsal.mishaps import closure_script, set_robot_mishaps
from patrol_adapt.sim.rehearsal.monitor import RehearsedMonitor
from patrol_adapt.sim.rehearsal.network import Network, Node
from patrol_adapt.sim.rehearsal.night import HOUR, Night, RobotSettings
from patrol_adapt.sim.rehearsal.planner import RehearsedPlanner
from patrol_adapt.sim.rehearsal.robot import RehearsedRobot
from patrol_adapt.sim.rehearsal.world import World
from patrol_adapt.sim.robot import OBSTACLE_RADIUS, obstacle_on, place_robots

_RUN_TIME = 4 * HOUR  # of a battery on a site with chargers, unless the parameters give one
_DIAGNOSTICS_PERIOD = 1.0  # s
_PROGRESS_STEPS = 200


class Rehearsal:
    """Times are seconds since the start, apart from the stamps in records."""

    def __init__(
        self, night: Night, record: Callable[[Any, float], object] = lambda record, stamp: None
    ) -> None:
        """`record` gets all that a recorder would hear, with the ROS time."""
        self.night = night
        self.clock = clock = EventClock(night.start)
        self.network, self.floor = Network(clock), Floor(clock)
        self.world = World(
            night.site,
            clock,
            lateness=night.mishaps.lateness if night.mishaps else (),
            draws_delays=night.simulator.draw_delays,
        )
        self.figures: list[tuple[float, float]] = []  # each published peak exposure, and when
        self.plans_sent = 0
        self.answers: list[Dispatched | InputError] = []  # to the script's calls
        self.alarms = Counter[str]()  # the seconds for which each was on, once the patrol had begun
        self.alarm_time = 0.0  # s for which any was
        self._record = record
        self._script = sorted(self._whole_script(), key=lambda change: change.at)  # still to come
        self.network.join(self)
        self.monitor = RehearsedMonitor(night.monitor, self.network, clock)
        self.robots = {robot.name: robot for robot in self._start_robots()}
        self.planner = self.start_planner(fresh_state(night.site, clock.stamp))
        self._follow_schedule()
        self._read_diagnostics()
        if night.mishaps:
            robots, rng = list(self.robots.values()), self._rng("robots")
            set_robot_mishaps(
                night.mishaps, robots, night.seconds, network=self.network, clock=clock, rng=rng
            )

    def run(self, on_progress: Callable[[float], object] = lambda share: None) -> "Rehearsal":
        """To the end of the night."""
        for step in range(1, _PROGRESS_STEPS + 1):
            self.clock.run(max(self.night.seconds * step / _PROGRESS_STEPS - self.clock.now, 0.0))
            on_progress(step / _PROGRESS_STEPS)
        return self

    def start_planner(self, state: PlannerState) -> RehearsedPlanner:
        night = self.night
        seed = night.planner.seed if night.planner.seed >= 0 else night.seed
        settings = replace(night.planner, robots=tuple(night.robots), seed=seed)
        return RehearsedPlanner(
            state,
            settings,
            TorchOptimiser(settings, night.patrol, night.likely),
            schedule=night.schedule,
            may_come=self._may_come,
            network=self.network,
            clock=self.clock,
        )

    def hear(self, record: object) -> None:
        self._record(record, self.clock.stamp)
        if isinstance(record, HoleRecord):
            self.figures.append((self.clock.now, record.peak_exposure))
        elif isinstance(record, PlanRecord):
            self.plans_sent += 1
            if self.plans_sent == 1:
                self._begin_script()

    def _rng(self, use: str) -> random.Random:
        return random.Random(f"{self.night.seed} {use}")

    def _start_robots(self) -> Iterator[RehearsedRobot]:
        night, simulator = self.night, self.night.simulator
        placed = place_robots(night.site, night.robots, simulator.starts, simulator.blocked_edges)
        if night.site.has_chargers and not simulator.battery_run_time:
            simulator = replace(simulator, battery_run_time=_RUN_TIME)
        batteries = fitted_batteries(night.site, night.robots, simulator)
        for name, place in placed.items():
            settings = replace(night.executors.get(name, RobotSettings()), robot=name)
            self.floor.bodies |= {at: Body(at, OBSTACLE_RADIUS) for at in place.obstacles}
            self.floor.bodies[name] = body = Body(place.pose[:2], settings.robot_radius)
            yield RehearsedRobot(
                settings,
                body,
                turn_rate=settings.max_turn_rate,
                battery=batteries.get(name),
                floor=self.floor,
                world=self.world,
                network=self.network,
                clock=self.clock,
                seed=str(night.seed),
            )

    def _whole_script(self) -> Sequence[TimedChange]:
        night = self.night
        if not night.mishaps:
            return night.script
        periods = night.schedule.periods if night.schedule else ()
        changes = [edge for each in night.script for edge in each.edges]
        changes += [edge for each in periods for edge in each.edges]
        spared = {key for change in changes for key in change.keys}
        rng = self._rng("closures")
        return [
            *night.script,
            *closure_script(night.site, night.mishaps, night.seconds, spared, rng),
        ]

    def _begin_script(self) -> None:
        """Its times count from the first plan, as in the launch files."""
        for number, change in enumerate(self._script, start=1):
            if change.notice:
                announce = partial(self._announce, change, f"change {number}")
                at = self.clock.stamp + change.at
                self.clock.after(change.at - change.notice, partial(announce, at))
            self.clock.after(change.at, partial(self._make, change))

    def _announce(self, change: TimedChange, name: str, at: float) -> None:
        update = PendingUpdate(name, at, change.edges, change.costs, change.note or "script")
        try:
            self.planner.planner.announce(update)
        except InputError:  # it is then sent at its time
            self.clock.after(at - self.clock.stamp, partial(self._send, change))

    def _make(self, change: TimedChange) -> None:
        self._script.remove(change)
        self.world.change(change)
        for obstacle in change.obstacles:
            self._move_obstacle(obstacle)
        if not change.notice:
            self._send(change)
        self._give_orders(change)
        self.planner.step()

    def _give_orders(self, change: TimedChange) -> None:
        dispatcher = self.planner.planner.dispatcher
        if change.order:
            dispatcher.command(FLEET_COMMANDS[change.order], change.note)
        if change.call:
            try:
                self.answers.append(dispatcher.dispatch(change.call))
            except InputError as error:
                self.answers.append(error)
        if change.incident:
            self.network.publish(replace(change.incident, stamp=self.clock.stamp))

    def _send(self, change: TimedChange) -> None:
        source, stamp = change.note or "script", self.clock.stamp
        if change.edges:
            self.network.publish(MapUpdate(change.edges, source, stamp))
        if change.costs:
            self.network.publish(CostUpdate(change.costs, source, stamp))

    def _move_obstacle(self, obstacle: ObstacleChange) -> None:
        site = self.world.site
        edge = next(edge for edge in site.edges if frozenset(edge.key) == obstacle.corridor)
        self.floor.settle()
        self.floor.bodies.pop(obstacle.corridor, None)
        if obstacle.is_placed:
            self.floor.bodies[obstacle.corridor] = Body(obstacle_on(site, edge), OBSTACLE_RADIUS)
        self.floor.foresee()

    def _may_come(self, site: Site) -> bool:
        """Whether the script's next change of edges, or an obstacle, can lead to this site."""
        changed = site.open_ticks.keys() ^ self.planner.saved.current.site.open_ticks.keys()
        edges = next((each.edges for each in self._script if each.edges), ())
        coming = {frozenset(edge.keys[0]) for edge in edges}
        coming |= {obstacle.corridor for each in self.night.script for obstacle in each.obstacles}
        return coming.issuperset(map(frozenset, changed))

    def _follow_schedule(self) -> None:
        schedule, now = self.night.schedule, self.clock.stamp
        if schedule:
            self.world.enter(schedule.in_force(now))
            for at, periods in schedule.turns(now, now + self.night.seconds):
                self.clock.after(at - now, partial(self.world.enter, periods))
                self.clock.after(at - now, lambda: self.planner.step())

    def _read_diagnostics(self) -> None:
        self.clock.after(_DIAGNOSTICS_PERIOD, self._read_diagnostics)
        if not self.figures:
            return
        nodes: dict[str, Node] = {"monitor": self.monitor, "planner": self.planner, **self.robots}
        raised = [
            f"{name}: {health.name}"
            for name, node in nodes.items()
            for health in node.health()
            if health.level is not Level.OK
        ]
        self.alarms.update(raised)
        self.alarm_time += _DIAGNOSTICS_PERIOD * bool(raised)
