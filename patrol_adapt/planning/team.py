"""The search for a whole fleet. A lone robot is a fleet of one."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.evaluation.steady import worst_misses
from patrol_adapt.model.routes import Routes
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.ground import Ground
from patrol_adapt.planning.race import PERFECT
from patrol_adapt.planning.search import Search
from patrol_adapt.planning.territories import Positions, divide

_SHARED_GAIN = 0.002  # of the top cost; for less, robots would rather keep out of each other's way
_BORDER_SHARE = 0.25  # targets beyond its own that a robot may help with, per target of its own


class Team:
    """Strategies for the robots, and what they leave exposed. Robots with no loop have none."""

    def __init__(self, site: Site, fleet: Fleet, positions: Positions) -> None:
        self.site, self.positions = site, positions
        self.fleet = dict(fleet)
        self._misses = {robot: worst_misses(site, strategy) for robot, strategy in fleet.items()}
        self._costs = np.array([target.cost for target in site.targets])

    @property
    def ranking(self) -> tuple[float, float]:
        """Lower is better: the value of what is lost for certain, and the worst of the rest."""
        misses = self._joint_misses()
        steals = self._costs * misses
        lost = misses > 1 - PERFECT
        rest = float(steals[~lost].max(initial=0))
        return max(rest, float(steals[lost].max(initial=0))), rest + float(
            steals[lost & (steals > rest)].sum()
        )

    @property
    def has_lost_targets(self) -> bool:
        return bool((self._costs * (self._joint_misses() > 1 - PERFECT)).any())

    @property
    def is_perfect(self) -> bool:
        return self.ranking[0] <= PERFECT * self.site.highest_cost

    def site_for(self, robot: str, targets: Collection[str]) -> Site:
        """The site at the costs that the others leave, and at none outside the targets."""
        return _with_costs(self.site, self._costs * self._joint_misses(robot), targets)

    def guarded(self, robot: str) -> list[str]:
        if len(self.fleet) == 1:
            return [target.name for target in self.site.targets]
        return [t.name for t, miss in zip(self.site.targets, self._misses[robot], strict=True) if miss < 1]

    def refine(self, budget: Budget) -> None:
        """Each robot in turn improves against what the others leave, and may cross its border."""
        robots = sorted(self.fleet, key=lambda robot: self._misses[robot].min(), reverse=True)
        for number, robot in enumerate(robots):
            share = budget.take(1 / (len(robots) - number))
            if self.is_perfect or share.is_spent:
                continue
            site = self.site_for(robot, self._with_border(robot))
            if ground := Ground.survey(site, self.positions.get(robot), self.fleet[robot]):
                search = Search(ground, share)
                search.warm_up(share)
                self._adopt_if_better(robot, search.strategy())

    def _adopt_if_better(self, robot: str, strategy: Strategy) -> None:
        before, old = self.ranking, self._misses[robot]
        self._misses[robot] = worst_misses(self.site, strategy)
        if self.ranking <= before:
            self.fleet[robot] = strategy
        else:
            self._misses[robot] = old

    def _with_border(self, robot: str) -> list[str]:
        own, names = self.guarded(robot), [target.name for target in self.site.targets]
        if not own:
            return names
        nearest = Routes(self.site, own).ticks_to(names).min(axis=0).argsort(kind="stable")
        return [names[k] for k in nearest[: len(own) + 1 + int(_BORDER_SHARE * len(own))]]

    def _joint_misses(self, without: str | None = None) -> Reals:
        others = [misses for robot, misses in self._misses.items() if robot != without]
        return np.asarray(np.prod([np.ones(len(self._costs)), *others], axis=0))


def best_team(
    site: Site, robots: Sequence[str], positions: Positions, old: Fleet, budget: Budget
) -> Team:
    """The better of separate territories and one strategy for all, refined together."""
    if len(robots) == 1:
        return _searched({robots[0]: site}, site, positions, old, budget)
    team = divided_team(site, robots, positions, old, budget.take(0.4))
    if team.is_perfect or budget.is_spent:
        return team
    rivals = [team]
    alone = _searched({"": site}, site, {}, {}, budget.take(0.5))
    if alone.fleet and not positions:
        rivals.append(Team(site, dict.fromkeys(robots, alone.fleet[""]), positions))
    for number, rival in enumerate(rivals * 2):
        rival.refine(budget.take(1 / (2 * len(rivals) - number)))
    shared = rivals[-1]
    return shared if shared.ranking < team.ranking else team


def divided_team(
    site: Site,
    robots: Sequence[str],
    positions: Positions,
    old: Fleet,
    budget: Budget,
) -> Team:
    territories = divide(site, robots, positions, old, budget.take(0.2))
    costs = np.array([target.cost for target in site.targets])
    sites = {r: _with_costs(site, costs, territories[r]) for r in robots if r in territories}
    return _searched(sites, site, positions, old, budget)


def warmed_team(site: Site, old: Fleet, positions: Positions, budget: Budget) -> Team:
    """Every robot keeps its targets, and a strategy close to its old one."""
    before = Team(site, old, positions) if len(old) > 1 else None
    fleet = {}
    for number, (robot, strategy) in enumerate(old.items()):
        share = budget.take(1 / (len(old) - number))
        own = site
        if before:
            visited = {state.waypoint for members in strategy.closed_classes for state in members}
            own = before.site_for(robot, visited)
        if ground := Ground.survey(own, positions.get(robot), strategy):
            search = Search(ground, share)
            search.warm_up(share)
            fleet[robot] = search.strategy()
    return Team(site, fleet, positions)


def _searched(
    sites: dict[str, Site], site: Site, positions: Positions, old: Fleet, budget: Budget
) -> Team:
    fleet = {}
    for number, (robot, own) in enumerate(sites.items()):
        share = budget.take(1 / (len(sites) - number))
        if ground := Ground.survey(own, positions.get(robot), old.get(robot)):
            search = Search(ground, share)
            if ground.old_rows:
                search.start_from_old()
            search.explore(share)
            fleet[robot] = search.strategy()
    return Team(site, fleet, positions)


def _with_costs(site: Site, costs: Reals, targets: Collection[str]) -> Site:
    new = {t.name: cost for t, cost in zip(site.targets, costs.tolist(), strict=True)}
    kept = set(targets)
    waypoints = (replace(w, cost=new[w.name] if w.name in kept and w.is_target else 0.0) for w in site.waypoints)
    return replace(site, waypoints=tuple(waypoints))
