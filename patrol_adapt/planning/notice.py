"""Adapting to a change that is known before it comes.

The robots move, in a few small steps, to a patrol from which the change does least harm. A coin
could still be pending at the change, and an attacker would see that, so they take each at once.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from patrol_adapt.evaluation.steady import completed, evaluate
from patrol_adapt.model.errors import require_non_negative
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.kappa import tolerance
from patrol_adapt.planning.linked_strategies import Goal, Link, optimised_together
from patrol_adapt.planning.parts import part_of
from patrol_adapt.planning.planner import adapt_fleet
from patrol_adapt.planning.settings import (
    DEFAULT_ADAPT_BUDGET,
    DEFAULT_NOTICE_BUDGET,
    Control,
    Settings,
)
from patrol_adapt.planning.settling import (
    MOST_EARLY_STAGES,
    longest_move,
    settling_time,
    stage_time,
    without_lingering,
)
from patrol_adapt.planning.shared_core import NoLoopError, SharedCore, are_versions
from patrol_adapt.planning.stages import Stage
from patrol_adapt.planning.switching import Step, completed_after, home_alone
from patrol_adapt.planning.team import Team
from patrol_adapt.planning.territories import Positions
from patrol_adapt.planning.trials import lean_torch

_MOST_SUDDEN_SHARE = 0.4  # of the budget, for the answer without notice
# Of the top cost. The answer's exposure stays this far below the peak, as leaving it opens a hole.
_MARGIN = 0.003


def adapt_with_notice(
    old_site: Site,
    old: Fleet,
    new_site: Site,
    notice: float,
    settings: Settings,
    control: Control | None = None,
    robots: Sequence[str] | None = None,
    positions: Positions | None = None,
    *,
    start: Fleet | None = None,
) -> tuple[Stage, ...]:
    """As `adapt_fleet`, with stages before the change if they fit the notice and lower the peak.

    `notice` is in seconds, and `robots` are those on duty after the change.
    """
    require_non_negative(notice, "notice")
    count = int(min(MOST_EARLY_STAGES, notice // stage_time(old_site, old)))
    if not (count and are_versions([old_site, new_site])):
        return adapt_fleet(
            old_site, old, new_site, settings, control, robots, positions, start=start
        )
    budget = Budget(settings, control, DEFAULT_NOTICE_BUDGET)
    share = budget.take(min(_MOST_SUDDEN_SHARE, DEFAULT_ADAPT_BUDGET / budget.whole_seconds))
    sudden = adapt_fleet(old_site, old, new_site, *part_of(share), robots, positions, start=start)
    level = max(evaluate(old_site, old).exposure, sudden[-1].evaluation.exposure)
    to_beat = _peak(sudden) - tolerance(new_site, budget)
    if to_beat <= level or budget.is_spent:
        return sudden
    before = Team(old_site, {robot: completed(old_site, own) for robot, own in old.items()}, {})
    change = _Change(before, Team(new_site, sudden[-1].fleet, positions or {}), level)
    with lean_torch():
        *early, answer = change.fleets(count, budget.take(0.92))
    # The time to settle is known only now, and may leave no room for the first stage.
    while early and _times_ahead(old_site, [before.fleet, *early], new_site)[0] > notice:
        early = early[1:]
    if not early or early[-1] == before.fleet or budget.is_cancelled:
        return sudden
    prepared = change.stages(early, answer, budget)
    return prepared if _peak(prepared) < to_beat else sudden


@dataclass(frozen=True)
class _Change:
    before: Team
    goal: Team  # where the answer without notice ends
    level: float  # no peak is lower

    def fleets(self, count: int, budget: Budget) -> list[Fleet]:
        """For so many stages before the change, and for the answer to it."""
        fleets = [*(dict(self.before.fleet) for _ in range(count)), dict(self.goal.fleet)]
        staying = [robot for robot in self.goal.fleet if robot in self.before.fleet]
        for robot, share in budget.shared_among(staying):
            with suppress(NoLoopError):
                for fleet, own in zip(fleets, self._strategies(robot, count, share), strict=False):
                    fleet[robot] = own
        return list(fleets)

    def stages(self, early: Sequence[Fleet], answer: Fleet, budget: Budget) -> tuple[Stage, ...]:
        """With the figures of the exact evaluator."""
        old_site, goal, fleets = self.before.site, self.goal, [self.before.fleet, *early]
        at_once = budget.take(0.0)
        at_once.settings = replace(budget.settings, kappa=1.0)
        times = _times_ahead(old_site, fleets, goal.site)
        stages = []
        for (before, fleet), ahead in zip(pairwise(fleets), times, strict=True):
            step = Step(old_site, before, Team(old_site, fleet, {}), at_once)
            stages.append(replace(step.stage(is_bridge=True), ahead=ahead))
        team = completed_after(early[-1], Team(goal.site, answer, goal.positions))
        is_final = team.ranking <= goal.ranking
        step = Step(old_site, early[-1], team, budget.take(0.4))
        stages.append(step.stage(is_bridge=not is_final))
        if not is_final:
            homes = {robot: home_alone(goal.site, own) for robot, own in goal.fleet.items()}
            final = completed_after(team.fleet, Team(goal.site, homes, goal.positions))
            # Its coin matters more than the last moments of the budget.
            patient = Budget(replace(budget.settings, time_budget=None), None, DEFAULT_ADAPT_BUDGET)
            stages.append(Step(goal.site, team.fleet, final, patient).stage())
        return tuple(stages)

    def _strategies(self, robot: str, count: int, budget: Budget) -> list[Strategy]:
        """Each robot is planned for what the others leave. Empty if the time is too short."""
        old, goal = self.before.fleet[robot], self.goal
        sites = [team.site_for(robot, team.guarded(robot)) for team in (self.before, goal)]
        core = SharedCore(sites, [old, goal.fleet[robot]], goal.positions.get(robot))
        (now, then), rows = core.cores, core.rows(old)
        # Small steps do not find the way to places that the robot never goes to.
        goes_further = not goal.fleet[robot].patrolled <= old.patrolled
        later = core.rows(goal.fleet[robot]) if goes_further else rows
        links = [
            Link(now, rows, is_fixed=True),
            *(Link(now, rows, follows=number) for number in range(count - 1)),
            Link(core.ready_for(now, then), later, follows=count - 1),
            Link(then, later, follows=count, margin=_MARGIN),
        ]
        moving = range(1, len(links))
        found = optimised_together(links, [Goal(1.0, moving, moving)], budget, self.level)
        if not found:
            return []
        strategies, site = [old], self.before.site
        for own in found[:-1]:
            strategy = core.strategy(site, own, strategies[-1])
            strategies.append(without_lingering(site, strategy, strategies[-1]))
        return [*strategies[1:], core.strategy(goal.site, found[-1], strategies[-1])]


def _times_ahead(site: Site, fleets: Sequence[Fleet], new_site: Site) -> list[float]:
    """For each fleet but the first, the seconds before the change by which to switch to it.

    Every attack that meets the next switch then begins in its closed class.
    """
    attack = max(site.longest_attack_time, new_site.longest_attack_time) + site.tick
    lasting = [
        attack
        + max(settling_time(site, before[robot], own) for robot, own in fleet.items())
        # In a fleet an attack can begin in the middle of a move.
        + (len(fleet) > 1) * max(longest_move(site, own) for own in fleet.values())
        for before, fleet in pairwise(fleets)
    ]
    return list(accumulate(reversed(lasting)))[::-1]


def _peak(stages: Sequence[Stage]) -> float:
    return max(stage.switch.peak_exposure for stage in stages)
