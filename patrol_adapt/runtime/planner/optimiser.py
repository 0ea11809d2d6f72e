"""The running planner's calls into `planning`. They load torch, so they belong on the worker."""

import gc
import itertools
from collections.abc import Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Protocol

from patrol_adapt.evaluation.reports import SwitchReport
from patrol_adapt.evaluation.steady import completed, evaluate
from patrol_adapt.model.changes import (
    CostChange,
    EdgeChange,
    apply_cost_changes,
    apply_edge_changes,
)
from patrol_adapt.model.history import Recent
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.model.strategy import SOLE_ROBOT, Fleet, Strategy, settled_fleet
from patrol_adapt.planning.clearing import clearing_time, with_clearing
from patrol_adapt.planning.outlook import Likely
from patrol_adapt.planning.settings import Control, Settings
from patrol_adapt.planning.stages import Stage
from patrol_adapt.runtime.planner.settings import PlannerSettings

Stages = tuple[Stage, ...]
# The longest that a robot is expected to wait before it takes up the answer to a change. A bridge
# closes the hole as well as a slower coin would, and gives the better protection at once.
_ATTACKS_PER_ANSWER = 1.0


@dataclass(frozen=True)
class Coming:
    """The next change that is known ahead."""

    at: float  # s of ROS time
    site: Site  # from then on
    robots: tuple[str, ...]  # on duty from then on


@dataclass(frozen=True)
class LikelyUpdate:
    """A change that may come, as updates, so that it fits the site whatever else has changed."""

    edges: tuple[EdgeChange, ...]
    costs: tuple[CostChange, ...]
    chance: float

    def on(self, site: Site) -> Likely:
        changed = apply_cost_changes(apply_edge_changes(site, self.edges), self.costs)
        return Likely(changed, self.chance)


@dataclass(frozen=True, kw_only=True)
class Situation:
    """What to plan for."""

    site: Site
    revision: int
    robots: tuple[str, ...]  # on duty
    stamp: float = 0.0  # s of ROS time
    positions: Mapping[str, str] = field(default_factory=dict)
    running: tuple[Site, Fleet] | None = None  # what the robots run now, and for which site
    running_exposure: float | None = None  # on that site, where known
    start: Fleet | None = None  # a plan for this site or a similar one, to improve on
    recent: Recent = field(default_factory=Recent)  # unless the robots have long been settled
    is_provisional: bool = False  # more thought will follow, as after a first answer
    coming: Coming | None = None


class Optimiser(Protocol):
    """Budgets are seconds on the control's clock. A cancelled call may raise CancelledError."""

    def warm_up(self) -> None: ...

    def first(self, situation: Situation, budget: float, control: Control) -> Stages: ...

    def adapt(self, situation: Situation, budget: float, control: Control) -> Stages: ...

    def follow_up(
        self, situation: Situation, candidate: Fleet | None, budget: float, control: Control
    ) -> Stages:
        """No stage unless it is worth a switch."""

    def improve(
        self,
        situation: Situation,
        best: Fleet | None,
        afresh: bool,
        budget: float,
        control: Control,
    ) -> Stages:
        """A plan that beats the best one known, if any, with no thought for the switch to it."""

    def prepare(
        self, situation: Situation, notice: float, budget: float, control: Control
    ) -> Stages:
        """The stages before the coming change, which is `notice` seconds away, and from it on."""


class _Impatient(Control):
    """Ends cancelled work by raising, as a change waits while the best so far is evaluated."""

    def __init__(self, control: Control) -> None:
        super().__init__(control.report)
        self._control, self.clock = control, control.clock

    @property
    def cancelled(self) -> bool:
        if self._control.cancelled:
            raise CancelledError
        return False


class TorchOptimiser:
    def __init__(
        self,
        settings: PlannerSettings,
        start_from: Strategy | Fleet | None = None,
        likely: Sequence[LikelyUpdate] = (),
    ) -> None:
        self._likely = likely
        self._settings = settings
        self._start_from = start_from
        # With one seed throughout, every improvement would repeat the same search.
        self._seeds = itertools.count(settings.seed)

    def warm_up(self) -> None:
        """Pay for imports and first calls now, and not while a change waits for its plan."""
        from patrol_adapt.planning import planner

        names = "abc"
        waypoints = tuple(Waypoint(name, x, 0, 1, 3) for x, name in enumerate(names))
        edges = tuple(Edge(*key, 1) for key in itertools.permutations(names, 2))
        site, changed = Site("warm-up", waypoints, edges), Site("warm-up", waypoints, edges[1:-1])
        settings = Settings(steps=2, seed=0, memory=1, threads=self._settings.threads or None)
        planner.adapt_fleet(
            site, planner.plan_fleet(site, [SOLE_ROBOT], settings), changed, settings
        )
        gc.freeze()  # a full collection would walk all of torch's objects, in the middle of a plan

    def first(self, situation: Situation, budget: float, control: Control) -> Stages:
        from patrol_adapt.planning.likely import plan_for_likely
        from patrol_adapt.planning.planner import plan_fleet

        site, robots, given = situation.site, situation.robots, self._start_from
        fleet: Fleet
        if given is None:
            terms = robots, self._within(budget), control, situation.positions or None
            likely = self._likely_on(site)
            fleet = (
                plan_for_likely(site, likely, *terms).fleet if likely else plan_fleet(site, *terms)
            )
        else:
            parts = dict.fromkeys(robots, given) if isinstance(given, Strategy) else given
            fleet = {robot: completed(site, strategy) for robot, strategy in parts.items()}
        evaluation = evaluate(site, fleet)
        exposure = evaluation.exposure
        no_switch = SwitchReport(exposure, exposure, exposure, exposure, evaluation.worst_attack)
        return (Stage(fleet, evaluation, no_switch),)

    def adapt(self, situation: Situation, budget: float, control: Control) -> Stages:
        from patrol_adapt.planning.planner import adapt_fleet

        assert situation.running is not None
        old_site, old, start = situation.running[0], _in_play(situation), situation.start
        settings, control = self._for_answer(situation, budget), _Impatient(control)
        return adapt_fleet(
            old_site,
            old,
            situation.site,
            settings,
            control,
            robots=situation.robots,
            positions=situation.positions or None,
            start=start and settled_fleet(start),
            old_exposure=situation.running_exposure,
            recent=situation.recent,
            is_provisional=situation.is_provisional,
            keeps_class=True,
        )

    def follow_up(
        self, situation: Situation, candidate: Fleet | None, budget: float, control: Control
    ) -> Stages:
        from patrol_adapt.planning.likely import follow_up_for_likely
        from patrol_adapt.planning.planner import follow_up

        assert situation.running is not None
        likely = self._likely_on(situation.site)
        improve = partial(follow_up_for_likely, likely=likely) if likely else follow_up
        stage = improve(
            situation.site,
            _in_play(situation),
            self._within(budget),
            _Impatient(control),
            candidate=candidate and settled_fleet(candidate),
            positions=situation.positions or None,
        )
        return (stage,) if stage else ()

    def improve(
        self,
        situation: Situation,
        best: Fleet | None,
        afresh: bool,
        budget: float,
        control: Control,
    ) -> Stages:
        from patrol_adapt.planning.planner import better_patrol

        assert situation.running is not None
        if self._likely_on(situation.site):  # a lower exposure alone is then no gain
            return self.follow_up(situation, best, budget, control)
        start, places = settled_fleet(best or situation.running[1]), situation.positions or None
        terms = self._within(budget), _Impatient(control), places
        found = better_patrol(situation.site, start, *terms, is_afresh=afresh)
        return (found,) if found else ()

    def prepare(
        self, situation: Situation, notice: float, budget: float, control: Control
    ) -> Stages:
        from patrol_adapt.planning.notice import adapt_with_notice

        assert situation.running is not None
        assert situation.coming is not None
        site, coming = situation.site, situation.coming
        old = _in_play(situation)
        stages = adapt_with_notice(
            site,
            old,
            coming.site,
            max(0.0, notice - clearing_time(site, old, coming.site)),
            self._for_answer(situation, budget),
            _Impatient(control),
            coming.robots,
            start=situation.start,
        )
        return with_clearing(site, old, coming.site, stages)

    def _likely_on(self, site: Site) -> list[Likely]:
        """Without those that have come already."""
        return [each for update in self._likely if (each := update.on(site)).site != site]

    def _for_answer(self, situation: Situation, budget: float) -> Settings:
        settings, limit = (
            self._within(budget),
            _ATTACKS_PER_ANSWER * situation.site.longest_attack_time,
        )
        return replace(settings, max_switch_time=settings.max_switch_time or limit)

    def _within(self, budget: float) -> Settings:
        asked = self._settings
        counts_steps = asked.steps >= 0
        return Settings(
            memory=asked.memory or None,
            time_budget=None if counts_steps else budget,
            steps=asked.steps if counts_steps else None,
            seed=next(self._seeds) if asked.seed >= 0 else None,
            threads=asked.threads or None,
            kappa=asked.kappa or None,
            max_switch_time=asked.max_switch_time or None,
            bridge=asked.bridge,
        )


def _in_play(situation: Situation) -> Fleet:
    """The running strategies, without the states that their robots have left for good.

    Were those rows handed on, every later plan would be as large as the largest bridge.
    """
    assert situation.running is not None
    running, unsettled = situation.running[1], situation.recent.unsettled
    return {r: _entered_part(own) if r in unsettled else own.settled for r, own in running.items()}


def _entered_part(running: Strategy) -> Strategy:
    entered = running.entered
    rows = {state: row for state, row in running.rows.items() if state in entered}
    return running if len(rows) == len(running.rows) else replace(running, rows=rows)
