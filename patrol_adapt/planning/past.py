"""What the robots run, and what they did while the attacks that are still under way began."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from patrol_adapt.evaluation.assessment import Histories
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.evaluation.switch import with_single_classes
from patrol_adapt.model import graphs
from patrol_adapt.model.history import Phase
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Row, State


@dataclass(frozen=True, kw_only=True)
class Past:
    """Times are seconds from now."""

    fleet: Fleet  # the strategies in use
    histories: Histories  # a robot without one was off patrol
    places: Mapping[str, State] = field(default_factory=dict)  # of the next draws, where known
    since: float = 0.0  # the answer's figures cover the attacks that end from then on
    clock: Callable[[], float] = float  # the time that planning has taken so far
    latency: float = 0.0  # the most that a plan then takes to reach the robots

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

    def if_prompt(self, site: Site, fleet: Fleet, kappa: float) -> Histories:
        """If this answer had come with the change. Answers are chosen by that, as most robots are
        still on the same move when they get it."""
        return _with(self.before_change, fleet, Phase(self.since, site, None, kappa))

    def if_sent(self, site: Site, fleet: Fleet, kappa: float, *, by: float) -> Histories:
        """If this answer reaches the robots between now and then."""
        return _with(
            self.histories, fleet, Phase(by, site, None, kappa, earliness=by - self.clock())
        )

    def rows(self, robot: str) -> dict[State, Row]:
        """Those that an attack under way can meet. With all, plans would only ever grow."""
        own = self.fleet[robot]
        starts = {self.places.get(robot, min(own.home)), *own.home}
        for phase in self.histories.get(robot, ()):
            if phase.settled and (running := phase.running or phase.strategy):
                starts |= running.home
        reached = graphs.reachable(own.rows, starts)
        return {state: own.rows[state] for state in sorted(reached & own.rows.keys())}


def _with(histories: Histories, fleet: Fleet, last: Phase) -> Histories:
    return {
        robot: [*(histories.get(robot) or [last]), replace(last, strategy=fleet.get(robot))]
        for robot in {**histories, **fleet}
    }
