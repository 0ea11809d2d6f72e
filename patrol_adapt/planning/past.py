"""What the robots run, and what they did while the attacks that are still under way began."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from patrol_adapt.evaluation.assessment import Histories, Trails
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.evaluation.switch import with_single_classes
from patrol_adapt.model import graphs
from patrol_adapt.model.history import Phase, Trail
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Row, State
from patrol_adapt.planning.tuning import TUNING


@dataclass(frozen=True, kw_only=True)
class Past:
    """Times are seconds from now."""

    fleet: Fleet  # the strategies in use
    histories: Histories  # a robot without one was off patrol
    trails: Trails = field(default_factory=dict)  # empty unless the robots were watched
    # Robots of the fleet that stand or are unheard, with the seconds that each has lost.
    stalled: Mapping[str, float] = field(default_factory=dict)
    since: float = 0.0  # the answer's figures cover the attacks that end from then on
    clock: Callable[[], float] = float  # the time that planning has taken so far
    latency: float = 0.0  # the most that a plan then takes to reach the robots
    promised_peak: float = math.inf  # as the price of a call; no gain pays for a higher one

    @staticmethod
    def settled(site: Site, fleet: Fleet) -> "Past":
        """The robots have long been in their closed classes, and get the answer with the change."""
        fleet = with_single_classes(site, fleet)
        histories = {robot: [Phase(0.0, site, own, settled=True)] for robot, own in fleet.items()}
        return Past(fleet=fleet, histories=histories)

    @cached_property
    def exposure(self) -> float:
        """Of the first patrol in the histories, on its own site."""
        firsts = {robot: phases[0] for robot, phases in self.histories.items()}
        fleet = {robot: first.strategy for robot, first in firsts.items() if first.strategy}
        return evaluate(firsts[next(iter(fleet))].site, fleet).exposure if fleet else 0.0

    @cached_property
    def before_change(self) -> Histories:
        return {
            robot: [first, *(phase for phase in later if phase.start < self.since)]
            for robot, (first, *later) in self.histories.items()
        }

    @property
    def is_calm(self) -> bool:
        """Whether nothing has happened that an attack under way could meet."""
        return all(len(phases) == 1 for phases in self.histories.values())

    @cached_property
    def is_answered(self) -> bool:
        """Whether a robot has got a new strategy since the change."""
        return any(
            later.strategy != earlier.strategy and later.start >= self.since
            for phases in self.histories.values()
            for earlier, later in pairwise(phases)
        )

    @property
    def arrival(self) -> float:
        """By when an answer that is chosen now reaches the robots, as its figures take time too."""
        return max(0.0, self.clock()) * (1 + 2 * TUNING.figures_share) + 2 * self.latency

    def trail(self, robot: str) -> Trail:
        return self.trails.get(robot, Trail(now=0.0))

    def if_chosen(self, site: Site, fleet: Fleet, kappa: float) -> Histories:
        """What an answer is chosen by. A robot waits for the first answer to a change if it can,
        so that one counts as having come with the change."""
        if self.is_answered or any(own.timetable for own in fleet.values()):
            return self.if_sent(site, fleet, kappa, by=self.arrival)
        return self._with(self.before_change, fleet, Phase(self.since, site, None, kappa))

    def if_sent(self, site: Site, fleet: Fleet, kappa: float, *, by: float) -> Histories:
        """If this answer reaches the robots between now and then."""
        last = Phase(by, site, None, kappa, earliness=by - self.clock())
        return self._with(self.histories, fleet, last)

    def _with(self, histories: Histories, fleet: Fleet, last: Phase) -> Histories:
        """A robot that is left out drives on by its last orders, if it is seen to drive at all."""
        going_on = {
            robot: phases[-1].strategy
            for robot, phases in histories.items()
            if self.trail(robot).place and robot not in self.stalled
        }
        return {
            robot: [
                *(histories.get(robot) or [last]),
                replace(last, strategy=fleet.get(robot, going_on.get(robot))),
            ]
            for robot in {**histories, **fleet}
        }

    def rows(self, robot: str) -> dict[State, Row]:
        """Those that an attack under way can meet. With all, plans would only ever grow."""
        own = self.fleet[robot]
        starts = {place.state if (place := self.trail(robot).place) else min(own.home), *own.home}
        for phase in self.histories.get(robot, ()):
            if phase.settled and (running := phase.running or phase.strategy):
                starts |= running.home
        reached = graphs.reachable(own.rows, starts)
        return {state: own.rows[state] for state in sorted(reached & own.rows.keys())}
