"""The work on one change: as much mending, bridging and assessing as the time allows."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.history import Recent
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.bridge import Kind, is_time_for
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet_search import best_team, warm_team
from patrol_adapt.planning.hand_over import hand_over
from patrol_adapt.planning.hurried import hurried_team
from patrol_adapt.planning.kappa import guessed_kappa
from patrol_adapt.planning.memory import evaluation_seconds
from patrol_adapt.planning.stages import WORTHWHILE_GAIN, Stage
from patrol_adapt.planning.switching import (
    bridge_team,
    can_bridge,
    completed_after,
    safest_route,
    safest_step,
    unassessed_stage,
)
from patrol_adapt.planning.team import Team, staffed
from patrol_adapt.planning.territories import Positions

# What each kind of work needs, in evaluations of the old strategies.
_EXACT_FIGURES = 15
_SECOND_STAGE = 6  # with its figures, after a bridge
_TO_FINISH = 3
_TO_FINISH_GRADUALLY = 8
_TO_ASSESS = 150  # with fewer, the figures would be bounds too loose to choose a bridge by
_TO_ASSESS_FLEET = 20  # its figures are bounds anyway, and only they show a need to hand over
_SEQUENCE_FACTOR = 4  # on that, for a second answer
_TO_MEND = 600
_TO_EXPLORE = 1000
_LASTING_DAMAGE = 0.03  # of the top cost; if mending leaves more, the old routes may no longer suit
# Of the top cost. A quick answer that exposes this much more than before leaves a hole that is
# worth half the time. On less, a rough search does more harm than good.
_HEAVY_DAMAGE = 0.08
# The warm start gets this long, within these shares of the budget.
_MENDING_SECONDS = 0.05
_MENDING_SHARES = 0.15, 0.5
_INTERIM_SHARE = 0.05  # of the budget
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
    keeps_class: bool
    old_exposure: float | None  # saves working that out

    def leave_time_for_figures(self) -> None:
        evaluations = _EXACT_FIGURES + _SECOND_STAGE * self.budget.settings.bridge
        seconds = evaluations * self._evaluation_seconds
        self.budget.reserve(min(seconds, self.budget.seconds_left / 2))

    def stages(self, start: Fleet | None) -> tuple[Stage, ...]:
        """`start` is a plan for a similar site."""
        old_site, old, budget = self.old_site, self.old, self.budget
        assesses, retunes, bridges = self._assesses, self._retunes, self._bridges
        if interim := self._interim:
            start = start or {robot: own.settled for robot, own in interim.fleet.items()}
        elif not (assesses or self._is_cut):
            start = None  # strategies that still work are not left blindly for unrelated ones
        if not assesses:
            return (self._unassessed(start),)
        warm = self._rerouted(self._warm(start, self._mending_share()))
        if route := hand_over(old_site, old, warm, budget):
            doubt = 1.0 if self.recent.histories else self.recent.doubt  # it knows of no past
            return replace(route[0].stage(is_bridge=True), doubt=doubt), route[1].stage()
        # Only a bridge can allow for the plans before the change, and assessing them takes time.
        recent = self.recent if bridges else self.recent.since_change()
        if self.is_provisional or retunes or warm.timetables or not bridges:
            kinds = [Kind.IN_PLACE] * retunes
            step = safest_step(old_site, old, warm, budget, kinds, recent, interim)
            return (step.stage(is_bridge=step.team.ranking > warm.ranking),)
        # After a first answer the moves already made set the peak, and a bent class would not help.
        keeps_class = self.keeps_class or recent.delay > 0
        route = safest_route(old_site, old, warm, self.robots, budget, recent, interim, keeps_class)
        return tuple(step.stage(is_bridge=step is not route[-1]) for step in route)

    def _unassessed(self, start: Fleet | None) -> Stage:
        """A first answer is taken at once, and a later one by a bridge or a coin, unchecked."""
        budget, kappa = self.budget, self.budget.settings.kappa or 1.0
        if self.is_provisional:
            team = self._hurried(0.5) or self._warm(start, self._share_without(_TO_FINISH))
            return unassessed_stage(self.old_site, team, kappa)
        interim, kind = self._interim, Kind.GRADUAL
        share = self._share_without(_TO_FINISH_GRADUALLY)
        damage = interim.ranking.exposure - self._old_exposure if interim else 0.0
        if damage > _HEAVY_DAMAGE * self.site.highest_cost and self._is_time_for(Kind.WAY_IN):
            kind, share = Kind.WAY_IN, 0.5
        team = warm = self._warm(start, share)
        if interim and can_bridge(warm, budget):
            terms = 0.0, budget.take(0.6), kind, self.recent, interim
            team = bridge_team(self.old_site, self.old, warm, *terms)
        elif not (warm.timetables or budget.settings.kappa):
            # A robot in mid-move has not taken the first answer up, and now never will.
            on_duty = {robot: own for robot, own in self.old.items() if robot in warm.fleet}
            staying = Team(self.site, on_duty, {})
            waiting = max(staying.ranking, (interim or staying).ranking).exposure
            kappa = guessed_kappa(self.site, waiting - warm.ranking.exposure, budget)
        stage = unassessed_stage(self.old_site, team, kappa)
        return replace(stage, leads_in=team.fleet != warm.fleet)

    @cached_property
    def _interim(self) -> Team | None:
        """The first answer. Where a bridge will get few steps, one is made if none was sent."""
        if self._is_crowded:
            return None
        if not self.recent.delay:
            is_possible = self.budget.settings.bridge and set(self.robots) == set(self.old)
            if self.is_provisional or not is_possible or self._is_time_for(Kind.WAY_AND_CLASS):
                return None
            return self._hurried(_INTERIM_SHARE) or self._warm(None, _INTERIM_SHARE)
        sent = {robot: own[-1].strategy for robot, own in self.recent.histories.items()}
        return Team(self.site, {robot: own for robot, own in sent.items() if own}, self.positions)

    @cached_property
    def _old_exposure(self) -> float:
        known = self.old_exposure
        return evaluate(self.old_site, self.old).exposure if known is None else known

    @cached_property
    def _evaluation_seconds(self) -> float:
        return evaluation_seconds(self.site, self.old) * self.budget.slowness

    @cached_property
    def _evaluations(self) -> float:
        """That would fit into the time, but at least one."""
        seconds = self._evaluation_seconds
        return max(1.0, self.budget.seconds_left / seconds) if seconds else np.inf

    @property
    def _to_assess(self) -> int:
        if len({*self.robots, *self.old}) > 1:
            return _TO_ASSESS_FLEET * (_SEQUENCE_FACTOR if self.recent.delay else 1)
        # Attacks begin in each phase, and run on through the later ones.
        phases = max(map(len, self.recent.histories.values()), default=1)
        return _TO_ASSESS * phases**2

    @cached_property
    def _assesses(self) -> bool:
        return self._retunes or self._evaluations >= self._to_assess

    @property
    def _is_cut(self) -> bool:
        return not all(self.site.is_open(*edge) for own in self.old.values() for edge in own.edges)

    @cached_property
    def _is_crowded(self) -> bool:
        """Whether quick changes have piled up layers that a robot may still be in."""
        entered = sum(len(own.entered) for own in self.old.values())
        lasting = sum(len(own.home) for own in self.old.values())
        return entered > _MOST_LAYERS * lasting and bool(self.recent.unsettled)

    @cached_property
    def _retunes(self) -> bool:
        """Whether to change the chances alone, and add no layers."""
        wanted = self.is_provisional or self._is_crowded
        return wanted and self._is_time_for(Kind.IN_PLACE)

    @cached_property
    def _bridges(self) -> bool:
        return self._retunes or (not self.is_provisional and self._is_time_for(Kind.WAY_IN))

    def _is_time_for(self, kind: Kind) -> bool:
        return is_time_for(kind, self.site, self.old, copy(self.budget).take(0.4))

    def _hurried(self, share: float) -> Team | None:
        if set(self.robots) != set(self.old):
            return None
        return hurried_team(self.site, self.old, self._old_exposure, self.budget.take(share))

    def _warm(self, start: Fleet | None, share: float) -> Team:
        old, site = self.old, self.site
        if start is None or self._retunes:
            start = old
        terms = start, self.budget.take(share), self._old_exposure
        warm = staffed(warm_team(site, self.robots, self.positions, *terms))
        return warm if start is old else completed_after(old, warm)

    def _rerouted(self, warm: Team) -> Team:
        """An answer that is prepared ahead has time to look for other routes first."""
        is_ahead = self.keeps_class and not (self.is_provisional or self.recent.histories)
        if not is_ahead or self._evaluations < _TO_EXPLORE:
            return warm
        if warm.ranking.exposure - self._old_exposure < _LASTING_DAMAGE * self.site.highest_cost:
            return warm
        homes = {robot: own.settled for robot, own in warm.fleet.items()}
        bold = best_team(self.site, self.robots, self.positions, homes, self.budget.take(0.6))
        gain = warm.ranking.exposure - bold.ranking.exposure
        is_worthwhile = gain > WORTHWHILE_GAIN * self.site.highest_cost
        return completed_after(self.old, bold) if is_worthwhile else warm

    def _mending_share(self) -> float:
        """The warm start gets all that the switch cannot put to use."""
        budget, (least, most) = self.budget, _MENDING_SHARES
        if not self._bridges:
            return self._share_without(self._to_assess)
        seconds, steps = _MENDING_SECONDS, _TO_MEND / budget.threads
        return min(max(least, seconds / budget.whole_seconds, steps / self._evaluations), most)

    def _share_without(self, evaluations: float) -> float:
        """Of the time, that leaves enough for so many, but half or more."""
        return max(_MENDING_SHARES[1], 1 - evaluations / self._evaluations)
