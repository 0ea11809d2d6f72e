"""The work on one change: as much mending, bridging and assessing as the time allows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.history import Recent
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, settled_fleet
from patrol_adapt.planning.allowance import Allowance
from patrol_adapt.planning.bridge import Kind
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet_search import best_team, warm_team
from patrol_adapt.planning.hand_over import hand_over
from patrol_adapt.planning.hurried import hurried_team
from patrol_adapt.planning.kappa import guessed_kappa
from patrol_adapt.planning.stages import Stage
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

_BRIEF_MENDING = 0.15  # of the budget
_REROUTING_GAIN = 0.02  # of the protection; less is not worth the wider hole of new routes
# Of the top cost. A quick answer that exposes this much more than before leaves a hole that is
# worth half the time. On less, a rough search does more harm than good.
_HEAVY_DAMAGE = 0.08
_INTERIM_SHARE = 0.05  # of the budget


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

    @cached_property
    def allowance(self) -> Allowance:
        terms = self.robots, self.budget, self.recent, self.is_provisional
        return Allowance(self.site, self.old, *terms)

    def stages(self, start: Fleet | None) -> tuple[Stage, ...]:
        """`start` is a plan for a similar site."""
        old_site, old, budget, allowance = self.old_site, self.old, self.budget, self.allowance
        assesses, retunes, bridges = allowance.assesses, allowance.retunes, allowance.bridges
        if interim := self._interim:
            start = start or settled_fleet(interim.fleet)
        elif not (assesses or self._is_cut):
            start = None  # strategies that still work are not left blindly for unrelated ones
        if not assesses:
            return (self._unassessed(start),)
        if self._is_ahead and allowance.has_time_to_explore:
            warm = self._rerouted(start)
        else:
            warm = self._warm(start, allowance.mending_share())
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
        share = self.allowance.share_before_finishing()
        if self.is_provisional:
            team = self._hurried(0.5) or self._warm(start, share)
            return unassessed_stage(self.old_site, team, kappa)
        interim, kind = self._interim, Kind.GRADUAL
        damage = interim.ranking.exposure - self._old_exposure if interim else 0.0
        is_heavy = damage > _HEAVY_DAMAGE * self.site.highest_cost
        if is_heavy and self.allowance.is_time_for(Kind.WAY_IN):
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
        if self.allowance.is_crowded:
            return None
        if not self.recent.delay:
            wanted = self.budget.settings.bridge and self._keeps_robots and not self.is_provisional
            if not wanted or self.allowance.is_time_for(Kind.WAY_AND_CLASS):
                return None
            return self._hurried(_INTERIM_SHARE) or self._warm(None, _INTERIM_SHARE)
        sent = {robot: own[-1].strategy for robot, own in self.recent.histories.items()}
        return Team(self.site, {robot: own for robot, own in sent.items() if own}, self.positions)

    @cached_property
    def _old_exposure(self) -> float:
        known = self.old_exposure
        return evaluate(self.old_site, self.old).exposure if known is None else known

    @property
    def _is_ahead(self) -> bool:
        """Whether the answer is prepared for settled robots, before its change has come."""
        return self.keeps_class and not (self.is_provisional or self.recent.histories)

    @property
    def _keeps_robots(self) -> bool:
        return set(self.robots) == set(self.old)

    @property
    def _is_cut(self) -> bool:
        return not all(self.site.is_open(*edge) for own in self.old.values() for edge in own.edges)

    def _hurried(self, share: float) -> Team | None:
        if not self._keeps_robots:
            return None
        return hurried_team(self.site, self.old, self._old_exposure, self.budget.take(share))

    def _warm(self, start: Fleet | None, share: float) -> Team:
        old, site = self.old, self.site
        if start is None or self.allowance.retunes:
            start = old
        exposure = self._old_exposure if len(old) == 1 else None  # a fleet's mending ignores it
        terms = start, self.budget.take(share), exposure
        warm = staffed(warm_team(site, self.robots, self.positions, *terms))
        return warm if start is old else completed_after(old, warm)

    def _rerouted(self, start: Fleet | None) -> Team:
        """Long mending gains less than a search for other routes does."""
        warm = self._warm(start, _BRIEF_MENDING)
        margin = _REROUTING_GAIN * (self.site.highest_cost - warm.ranking.exposure)
        if warm.ranking.exposure <= self._old_exposure + margin:
            return warm
        homes = settled_fleet(warm.fleet)
        bold = best_team(self.site, self.robots, self.positions, homes, self.budget.take(0.7))
        is_worthwhile = bold.ranking.exposure < warm.ranking.exposure - margin
        return completed_after(self.old, bold) if is_worthwhile else warm
