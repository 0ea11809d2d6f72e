"""Strategies for a fleet, and what they leave exposed together. A lone robot is a fleet of one."""

import math
from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from patrol_adapt.evaluation.closed_classes import ranked_classes
from patrol_adapt.evaluation.meetings import meetings_per_hour
from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.evaluation.steady import joint_misses, unmet_visits
from patrol_adapt.evaluation.timetabled import kept_timetables
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.routes import ticks_between
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.planning.problem.problem import Positions, Problem
from patrol_adapt.planning.tuning import TUNING

_ROUNDING = 1e-6  # of a chance
_HOUR = 3600.0  # s


class Ranking(NamedTuple):
    """Lower is better. A lost target can pin the exposure, and then the rest still counts."""

    exposure: float
    rest: float  # the worst steal on the other targets, plus the cost of dearer ones that are lost


class Team:
    """A robot that reaches no loop has no strategy."""

    def __init__(self, site: Site, fleet: Fleet, positions: Positions) -> None:
        self.site, self.fleet, self.positions = site, fleet, positions
        self._misses = {robot: ranked_classes(site, own)[0].chances for robot, own in fleet.items()}
        self.timetables = kept_timetables(site, fleet)
        self._costs = np.array([target.cost for target in site.targets])

    def with_strategy(self, robot: str, strategy: Strategy) -> "Team":
        return Team(self.site, {**self.fleet, robot: strategy}, self.positions)

    def with_rows(self, fleet: Fleet) -> "Team":
        """For strategies that differ outside the closed classes alone, and so miss the same."""
        team = copy(self)
        team.fleet = fleet
        return team

    def worst_first(self) -> tuple[float, ...]:
        """As `ranking`, with the other steals to break a tie."""
        steals = np.sort(self._costs * self._joint_misses())[::-1]
        return tuple(np.round([*self.ranking, *steals], 3))

    def worst_steal(self, robot: str) -> float:
        """On the targets that the robot answers for."""
        return float((self._costs * self._joint_misses())[self._misses[robot] < 1].max(initial=0))

    def is_as_good_as(self, other: "Team") -> bool:
        alike = _ROUNDING * self.site.highest_cost
        return self.count_unmet_visits <= other.count_unmet_visits and all(
            a <= b + alike for a, b in zip(self.ranking, other.ranking, strict=True)
        )

    @cached_property
    def ranking(self) -> Ranking:
        return self._ranked(self._joint_misses())

    def _ranked(self, misses: Reals) -> Ranking:
        steals, lost = self._costs * misses, misses > 1 - _ROUNDING
        rest = steals[~lost].max(initial=0)
        return Ranking(float(steals.max()), float(rest + steals[lost & (steals > rest)].sum()))

    @cached_property
    def count_unmet_visits(self) -> int:
        return len(unmet_visits(self.site, self.fleet))

    @property
    def is_perfect(self) -> bool:
        return self.ranking.exposure <= _ROUNDING * self.site.highest_cost

    def site_for(self, robot: str, targets: Collection[str]) -> Site:
        """The site at the costs that the other robots leave, and at none outside the targets."""
        return narrowed(self.site, targets, self._joint_misses(without=robot))

    def left_over(self) -> Site:
        """The site at the costs that these robots leave."""
        return narrowed(self.site, self.site.target_index, self._joint_misses())

    def guarded(self, robot: str) -> list[str]:
        """The targets that the robot answers for."""
        misses = zip(self.site.targets, self._misses[robot], strict=True)
        return [target.name for target, miss in misses if miss < 1 or len(self.fleet) == 1]

    def within_reach(self, robot: str) -> list[str]:
        """Its own targets and the nearest few beyond."""
        own, names = self.guarded(robot), [target.name for target in self.site.targets]
        if not own:
            return names
        ticks = ticks_between(self.site, [*map(self.site.target, own)], self.site.targets)
        nearest = np.lexsort((~np.isin(names, own), ticks.min(axis=0)))
        return [names[k] for k in nearest[: len(own) + 1 + int(TUNING.border_share * len(own))]]

    @cached_property
    def timed_misses(self) -> Reals:
        """Of the robots with timetables, by target."""
        return joint_misses(self.site, {robot: self.fleet[robot] for robot in self.timetables})

    @cached_property
    def meetings(self) -> float:
        """In an hour."""
        return meetings_per_hour(self.site, self.fleet) if len(self.fleet) > 1 else 0.0

    def after_losing(self, lost: Mapping[str, float] | None) -> Ranking:
        """As `ranking`, if robots lose so many seconds."""
        return self._ranked(joint_misses(self.site, self.fleet, lost)) if lost else self.ranking

    def standing(self, problem: Problem, lost: Mapping[str, float] | None = None) -> Ranking:
        """As `after_losing`, with the price of the robots' meetings."""
        ranking = self.after_losing(lost)
        if not problem.robots_block:
            return ranking
        chance = -math.expm1(-self.meetings * self.site.longest_attack_time / _HOUR)
        price = TUNING.meeting_price * chance * self.site.highest_cost
        return Ranking(ranking.exposure + price, ranking.rest + price)

    def _joint_misses(self, without: str | None = None) -> Reals:
        others = {robot: own for robot, own in self.fleet.items() if robot != without}
        timed = {robot: own for robot, own in others.items() if robot in self.timetables}
        drawn = (self._misses[robot] for robot in others if robot not in timed)
        return np.asarray(np.prod([joint_misses(self.site, timed), *drawn], axis=0))


def narrowed(site: Site, targets: Collection[str], shares: Reals | None = None) -> Site:
    """The site with a cost on these targets alone, scaled by a share for each of `site.targets`."""
    kept = set(targets)
    scales = np.ones(len(site.targets)) if shares is None else shares
    return site.with_targets(
        replace(target, cost=target.cost * scale * (target.name in kept))
        for target, scale in zip(site.targets, scales.tolist(), strict=True)
    )


def staffed(team: Team) -> Team:
    """Raises InputError if no robot has a strategy."""
    if not team.fleet:
        raise InputError(
            f"site {team.site.name!r}: no robot can reach a loop of open edges through a target"
        )
    return team
