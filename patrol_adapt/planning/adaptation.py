"""The work on one change: as much mending, bridging and assessing as the time allows."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.history import Recent
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.bridge import Kind, is_time_for
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet_search import warm_team
from patrol_adapt.planning.hand_over import hand_over
from patrol_adapt.planning.hurried import hurried_team
from patrol_adapt.planning.kappa import guessed_kappa
from patrol_adapt.planning.memory import evaluation_seconds
from patrol_adapt.planning.stages import Stage
from patrol_adapt.planning.switching import (
    completed_after,
    safest_route,
    safest_step,
    unassessed_stage,
)
from patrol_adapt.planning.team import Team, staffed
from patrol_adapt.planning.territories import Positions

# What each kind of work needs, in evaluations of the old strategies.
_EXACT_FIGURES = 25
_TO_FINISH = 3
_TO_ASSESS = 20
_TO_ASSESS_SEQUENCE = 60  # a second answer, with the change and the first
_TO_BRIDGE_SEQUENCE = 600  # with fewer, a second answer would be late, and leaves it to a third
_TO_MEND = 600
# The warm start gets this long, within these shares of the budget.
_MENDING_SECONDS = 0.05
_MENDING_SHARES = 0.15, 0.5
_MOST_LAYERS = 3.8  # states per state of the closed class; a lone bridge has about 3


@dataclass(frozen=True, kw_only=True)
class Adaptation:
    """From the old strategies on the old site to new ones for `robots` on `site`."""

    old_site: Site
    old: Fleet
    site: Site
    robots: Sequence[str]
    positions: Positions
    budget: Budget
    recent: Recent
    is_provisional: bool
    is_mended: bool  # the start is an earlier answer to this change

    def leave_time_for_figures(self) -> None:
        seconds = _EXACT_FIGURES * self._evaluation_seconds / self.budget.threads
        self.budget.reserve(min(seconds, self.budget.seconds_left / 2))

    def stages(self, start: Fleet | None, old_exposure: float | None) -> tuple[Stage, ...]:
        """`start` is a plan for a similar site, and `old_exposure` saves working that out."""
        old_site, old, budget = self.old_site, self.old, self.budget
        assesses, retunes, bridges = self._assesses, self._retunes, self._bridges
        if self.is_provisional and not assesses and (team := self._hurried(old_exposure)):
            return (unassessed_stage(old_site, team, self._unassessed_kappa(team)),)
        warm = self._warm(start, old_exposure)
        if not assesses:
            return (unassessed_stage(old_site, warm, self._unassessed_kappa(warm)),)
        # Only a bridge can allow for the plans before the change, and assessing them takes time.
        recent = self.recent if bridges else self.recent.since_change()
        route = hand_over(old_site, old, warm, budget)
        if not route and (self.is_provisional or retunes or warm.timetables or not bridges):
            step = safest_step(old_site, old, warm, budget, [Kind.IN_PLACE] * retunes, recent)
            return (step.stage(is_bridge=step.team.ranking > warm.ranking),)
        route = route or safest_route(old_site, old, warm, self.robots, budget, recent)
        return tuple(step.stage(is_bridge=step is not route[-1]) for step in route)

    @cached_property
    def _evaluation_seconds(self) -> float:
        return evaluation_seconds(self.site, self.old) * self.budget.slowness

    @cached_property
    def _evaluations(self) -> float:
        """That would fit into the time."""
        seconds = self._evaluation_seconds
        return self.budget.seconds_left / seconds if seconds else np.inf

    @property
    def _to_assess(self) -> int:
        return _TO_ASSESS_SEQUENCE if self.recent.delay else _TO_ASSESS

    @property
    def _assesses(self) -> bool:
        """A second answer is there to mend, so it keeps at least half of its time for that."""
        return self._evaluations >= self._to_assess * (2 if self.recent.delay else 1)

    @cached_property
    def _retunes(self) -> bool:
        """Whether to add no layers: for lack of time, or since quick changes have piled them up."""
        strategies = self.old.values()
        entered = sum(len(own.entered) for own in strategies)
        is_crowded = entered > _MOST_LAYERS * sum(len(own.home) for own in strategies)
        wanted = self.is_provisional or (is_crowded and bool(self.recent.unsettled))
        return wanted and self._assesses and self._is_time_for(Kind.IN_PLACE)

    @cached_property
    def _bridges(self) -> bool:
        is_second = self.recent.delay and not self.is_mended
        must_hurry = self.is_provisional or (is_second and self._evaluations < _TO_BRIDGE_SEQUENCE)
        return self._retunes or (not must_hurry and self._is_time_for(Kind.WAY_IN))

    def _is_time_for(self, kind: Kind) -> bool:
        return is_time_for(kind, self.site, self.old, copy(self.budget).take(0.4))

    def _hurried(self, old_exposure: float | None) -> Team | None:
        if set(self.robots) != set(self.old):
            return None
        before = (
            evaluate(self.old_site, self.old).exposure if old_exposure is None else old_exposure
        )
        return hurried_team(self.site, self.old, before, self.budget.take(0.5))

    def _warm(self, start: Fleet | None, old_exposure: float | None) -> Team:
        old, site = self.old, self.site
        if start and self.is_mended:  # mending it further would open a hole of its own
            return completed_after(old, Team(site, start, self.positions))
        is_cut = not all(site.is_open(*edge) for own in old.values() for edge in own.edges)
        # Strategies that still work are left for unrelated ones only with figures or a slow coin.
        if start is None or self._retunes or not (self._assesses or is_cut or self.recent.delay):
            start = old
        if start is old and old_exposure is None:
            old_exposure = evaluate(self.old_site, old).exposure
        share = self.budget.take(self._mending_share())
        warm = staffed(warm_team(site, self.robots, self.positions, start, share, old_exposure))
        return warm if start is old else completed_after(old, warm)

    def _mending_share(self) -> float:
        """The warm start gets all that the switch cannot put to use."""
        evaluations, budget, (least, most) = self._evaluations, self.budget, _MENDING_SHARES
        if not self._assesses:
            return max(most, 1 - _TO_FINISH / max(evaluations, 1))
        if not self._bridges:
            return max(most, 1 - 1.5 * self._to_assess / evaluations)
        seconds, steps = _MENDING_SECONDS, _TO_MEND / budget.threads
        return min(max(least, seconds / budget.whole_seconds, steps / evaluations), most)

    def _unassessed_kappa(self, team: Team) -> float:
        """A first answer is taken at once. A slow coin hides a second, unless waiting is costly."""
        sent = {robot: own[-1].strategy for robot, own in self.recent.histories.items()}
        first = {robot: strategy for robot, strategy in sent.items() if strategy}
        if self.budget.settings.kappa or not (first and self.recent.delay) or team.timetables:
            return self.budget.settings.kappa or 1.0
        # A robot in mid-move has not taken the first answer up, and now never will.
        waiting = max(Team(self.site, fleet, {}).ranking.exposure for fleet in (first, self.old))
        return guessed_kappa(self.site, waiting - team.ranking.exposure, self.budget)
