"""The planner's plain classes with a clock, a worker and an optimiser that a test drives."""

from concurrent.futures import Future
from dataclasses import dataclass
from itertools import pairwise

from patrol_adapt.evaluation.reports import Attack, Evaluation, SwitchReport
from patrol_adapt.model import graphs
from patrol_adapt.model.changes import EdgeAction, EdgeChange
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.planning.stages import Stage
from patrol_adapt.runtime.planner.diagnostics import planner_health
from patrol_adapt.runtime.planner.jobs import Task
from patrol_adapt.runtime.planner.planner import Planner, Surroundings
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.runtime.planner.state import fresh_state
from patrol_adapt.runtime.records import (
    AgendaRecord,
    Event,
    Mode,
    PlanRecord,
    RobotReport,
    SiteRevision,
)

ATTACK_TIME = 30
EDGE_TIME = 5


def yard(attack_time=ATTACK_TIME):
    """A square a-b-c-d with 4 m sides, and a spur from c to e."""
    places = {"a": (0, 0), "b": (4, 0), "c": (4, 4), "d": (0, 4), "e": (8, 4)}
    waypoints = tuple(Waypoint(name, x, y, 100, attack_time) for name, (x, y) in places.items())
    pairs = [*pairwise("abcda"), ("c", "e")]
    edges = tuple(Edge(*key, EDGE_TIME) for pair in pairs for key in (pair, pair[::-1]))
    return Site("yard", waypoints, edges)


def close(origin, destination):
    return [EdgeChange(EdgeAction.CLOSE, origin, destination)]


def reopen(origin, destination):
    return [EdgeChange(EdgeAction.OPEN, origin, destination)]


def random_walk(site, start, memory=0):
    part = graphs.reachable(site.exits, [start])
    return Strategy(
        {
            State(name, memory): {State(to, memory): 1 / len(exits) for to in exits}
            for name, exits in site.exits.items()
            if name in part
        }
    )


@dataclass(frozen=True)
class Figures:
    """What the scripted optimiser claims for one stage."""

    exposure: float = 40
    peak: float = 50
    is_bridge: bool = False
    ahead: float = 0.0
    kappa: float = 1.0
    is_kept: bool = False
    holds_for: float = float("inf")


class ScriptedOptimiser:
    """Random walks, told apart by their memory element, with the figures in `answer`."""

    def __init__(self):
        self.calls = []
        self.answer = None
        self.stages = ()

    def warm_up(self):
        pass

    def plan(self, request, control):
        self.calls.append(request)
        if isinstance(self.answer, Exception):
            raise self.answer
        answer = enumerate(self.answer, start=2 * len(self.calls))
        self.stages = tuple(_stage(request.situation, memory, each) for memory, each in answer)
        return self.stages


def _stage(situation, memory, figures):
    fleet = {
        robot: random_walk(situation.site, situation.positions.get(robot, "a"), memory)
        for robot in situation.robots
    }
    attack = Attack("a", figures.exposure)
    evaluation = Evaluation(100 - figures.exposure, figures.exposure, {"a": attack}, {})
    switch = SwitchReport(figures.peak, 0, 0, figures.exposure, attack, figures.kappa)
    details = {name: getattr(figures, name) for name in ("is_kept", "holds_for")}
    return Stage(fleet, evaluation, switch, figures.is_bridge, figures.ahead, **details)


class Rig:
    def __init__(self, state=None, *, idles=False, schedule=None, now=0.0, **settings):
        self.ros_time, self.wall_time = now, 0.0
        self.sites, self.plans, self.agendas, self.saved = [], [], [], []
        self.disk_error = None
        self._sequence = 0
        self.optimiser = ScriptedOptimiser()
        surroundings = Surroundings(
            ros_time=lambda: self.ros_time,
            wall_time=lambda: self.wall_time,
            submit=self._submit,
            save=self._save,
            publish=self._publish,
            submit_idle=self._submit if idles else None,
        )
        state = state or fresh_state(yard(), 0.0)
        self.planner = Planner(
            state, PlannerSettings(**settings), self.optimiser, surroundings, schedule
        )

    @property
    def site(self):
        return self.sites[-1].site

    @property
    def task(self):
        running = self.planner.scheduler.running
        return running.job.task if running else None

    def finish(self, answer=None):
        """Let the job under way end with these figures, or this exception."""
        running = self.planner.scheduler.running
        gains_nothing = self.task in (Task.REFINE, Task.FOLLOW_UP)
        self.optimiser.answer = answer or [Figures(is_kept=gains_nothing)]
        try:
            running.result.set_result(running.work())
        except RuntimeError as error:
            running.result.set_exception(error)
        self.planner.step()

    def finish_all(self):
        """Every job that is due, but no idle work."""
        while self.task and not self.task.is_idle:
            self.finish()
        return self

    def use_all_idle_time(self):
        while self.task:
            self.finish()
        return self

    def wait(self, seconds=0.0, wall=0.0):
        self.ros_time += seconds
        self.wall_time += wall
        self.planner.step()

    def report(self, robot="robot", at="a", **fields):
        """A robot patrolling on the latest plan and site, but for the given fields."""
        usual = {
            "stamp": self.ros_time,
            "mode": Mode.PATROLLING,
            "origin": State(at, 0),
            "patrol_id": self.sites[-1].patrol_id,
            "site_revision": self.sites[-1].revision,
            "plan_id": self.plans[-1].plan_id if self.plans else 0,
            "settled": True,
        }
        self._sequence += 1
        self.planner.hear(RobotReport(robot=robot, sequence=self._sequence, **{**usual, **fields}))

    def drive(self, origin, destination, seconds):
        arrival = {"event": Event.ARRIVAL, "travel_time": seconds}
        self.report(at=origin, destination=State(destination, 0), **arrival)

    def health(self, name):
        return next(health for health in planner_health(self.planner) if health.name == name)

    def _submit(self, work):
        return Future()

    def _save(self, state):
        if self.disk_error:
            raise self.disk_error
        self.saved.append(state)

    def _publish(self, record):
        if isinstance(record, SiteRevision):
            assert self.disk_error or self.saved[-1].current == record, "published before saved"
            self.sites.append(record)
        elif isinstance(record, PlanRecord):
            assert self.disk_error or self.saved[-1].plans[-1].record == record, "not saved yet"
            self.plans.append(record)
        elif isinstance(record, AgendaRecord):
            self.agendas.append(record)
