"""The running planner's calls into `planning`. They load torch, so they belong on the worker."""

import gc
import itertools
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Protocol

from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model.changes import (
    CostChange,
    EdgeChange,
    apply_cost_changes,
    apply_edge_changes,
)
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.model.strategy import SOLE_ROBOT, Fleet, Strategy
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.foresight.clearing import clearing_time, with_clearing
from patrol_adapt.planning.foresight.outlook import Likely
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.problem.problem import Problem, problem_of
from patrol_adapt.planning.settings import Control, Settings
from patrol_adapt.planning.stages import Stages, steady_stage
from patrol_adapt.planning.tuning import TUNING
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.runtime.planner.situation import Situation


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
class Request:
    situation: Situation
    seconds: float  # on the control's clock
    past: Past | None = None  # None for a patrol alone, with no thought for the switch to it
    start: Fleet | None = None  # a plan for the site, to search from in place of the one in use
    notice: float | None = None  # s until the coming change, which is then the one to answer


class Optimiser(Protocol):
    def warm_up(self) -> None: ...

    def plan(self, request: Request, control: Control) -> Stages:
        """A cancelled call may raise CancelledError."""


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
        waypoints = tuple(Waypoint(name, x, 0, 1, 2) for x, name in enumerate(names))
        edges = tuple(Edge(*key, 1) for key in itertools.permutations(names, 2))
        site, changed = Site("warm-up", waypoints, edges), Site("warm-up", waypoints, edges[1:-1])
        settings = Settings(steps=4, seed=0, memory=1, threads=self._settings.threads or None)
        fleet = planner.plan_fleet(site, [SOLE_ROBOT], settings)
        planner.adapt_fleet(site, fleet, changed, settings, [SOLE_ROBOT])
        gc.freeze()  # a full collection would walk all of torch's objects, in the middle of a plan

    def plan(self, request: Request, control: Control) -> Stages:
        from patrol_adapt.planning.answer import answer
        from patrol_adapt.planning.foresight.likely import answer_for_likely
        from patrol_adapt.planning.foresight.notice import answer_with_notice

        situation, past, start = request.situation, request.past, request.start
        site, robots, in_use = situation.site, situation.robots, situation.in_use
        budget = Budget(site, self._within(request), control, request.seconds)
        if past is None:
            return (steady_stage(site, self._patrol(situation, start, budget)),)
        if situation.coming and request.notice is not None:
            problem = problem_of(situation.coming.site, robots, old=in_use)
            notice = max(0.0, request.notice - clearing_time(site, in_use, problem.site))
            stages = answer_with_notice(site, in_use, problem, notice, start, budget)
            return with_clearing(site, in_use, problem.site, stages)
        problem = _problem(situation, in_use)
        if past.is_calm and (likely := self._likely_on(site)):
            return answer_for_likely(past, problem, start, budget, likely)
        return answer(past, problem, start, budget)

    def _patrol(self, situation: Situation, start: Fleet | None, budget: Budget) -> Fleet:
        from patrol_adapt.planning.foresight.likely import plan_for_likely
        from patrol_adapt.planning.planner import best_team

        site, robots, given = situation.site, situation.robots, self._start_from
        if given is not None and not start:
            parts = dict.fromkeys(robots, given) if isinstance(given, Strategy) else given
            return {robot: completed(site, strategy) for robot, strategy in parts.items()}
        problem = _problem(situation, start)
        if not start and (likely := self._likely_on(site)):
            return plan_for_likely(problem, likely, budget).fleet
        return best_team(problem, start or {}, budget).fleet

    def _likely_on(self, site: Site) -> list[Likely]:
        """Without those that have come already."""
        found = []
        for update in self._likely:
            with suppress(InputError):  # a new version of the site lacks what it changes
                found.append(update.on(site))
        return [each for each in found if each.site != site]

    def _within(self, request: Request) -> Settings:
        """A coin must fall as soon as a bridge ends, since another change may meet it."""
        asked, attack_time = self._settings, request.situation.site.longest_attack_time
        return Settings(
            memory=asked.memory or None,
            steps=asked.steps if asked.steps >= 0 else None,
            seed=next(self._seeds) if asked.seed >= 0 else None,
            threads=asked.threads or None,
            kappa=asked.kappa or None,
            max_switch_time=asked.max_switch_time or TUNING.bridge_attacks * attack_time,
            bridge=asked.bridge,
            min_gain=asked.min_gain,
        )


def _problem(situation: Situation, old: Fleet | None) -> Problem:
    """A stalled robot will drive on, so a plan that leaves it out avoids no meeting."""
    problem = problem_of(situation.site, situation.robots, situation.positions, old)
    return replace(problem, robots_block=situation.robots_block and not situation.stalled)
