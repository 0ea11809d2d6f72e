"""A first answer on a site so large that there is time for little more than its exposure."""

import math

from patrol_adapt.evaluation.covered_targets import without_covered_targets
from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model import graphs
from patrol_adapt.model.rows import renormalised
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.planning.annealing_run import AnnealingRun
from patrol_adapt.planning.best_so_far import MOST_KEPT_ELEMENTS
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.elements import renamed, swapping_below
from patrol_adapt.planning.layout import Layout, entering_as_in
from patrol_adapt.planning.memory import covering, is_affordable, steady_seconds
from patrol_adapt.planning.retuning import BOLD, BRISK, GENTLE, Retuning
from patrol_adapt.planning.splice import spliced_strategy
from patrol_adapt.planning.team import Team

# Shares of the protection that a change costs the spliced strategy.
_NO_DAMAGE = 0.02
_SLIGHT_DAMAGE = 0.12  # steps on coarse ticks would end no better
_HEAVY_DAMAGE = 0.4
_TRUE_STEPS = 15  # that must fit into the time, or the ticks are coarse
_FEWEST_STEPS = 12  # they cost less than what surrounds them, and more gain little


def hurried_team(site: Site, old: Fleet, old_exposure: float, budget: Budget) -> Team | None:
    """The old strategies with detours. A lone robot's is retuned if that leaves much damage.

    None if they need a real search, as when they lose a target or heavy damage stays as it is.
    """
    if len(graphs.strong_components(site.exits)) > 1 or any(own.timetable for own in old.values()):
        return None
    team = Team(site, {robot: spliced_strategy(site, own) for robot, own in old.items()}, {})
    damage = _damage(site, old_exposure, team.ranking.exposure)
    is_sound = damage < _SLIGHT_DAMAGE
    if len(old) == 1 and damage >= _NO_DAMAGE:
        ((robot, own),) = team.fleet.items()
        is_coarse = _true_steps(site, own, budget) < _TRUE_STEPS
        if not (is_coarse and is_sound):
            retuning = BOLD if damage > _HEAVY_DAMAGE else GENTLE if is_sound else BRISK
            retuned = team.with_strategy(robot, _retuned(site, own, retuning, is_coarse, budget))
            is_sound = retuned.ranking < team.ranking or damage <= _HEAVY_DAMAGE
            team = min(team, retuned, key=lambda each: each.ranking)
    return team if is_sound and not team.has_lost_targets else None


def _damage(site: Site, old_exposure: float, exposure: float) -> float:
    protection = site.highest_cost - old_exposure
    return (exposure - old_exposure) / protection if protection > 0 else 1.0


def _true_steps(site: Site, strategy: Strategy, budget: Budget) -> float:
    rows = strategy.home_rows.values()
    return budget.core_seconds / steady_seconds(site, sum(map(len, rows)), len(rows))


def _retuned(
    site: Site, strategy: Strategy, retuning: Retuning, is_coarse: bool, budget: Budget
) -> Strategy:
    """On the whole site and the strategy's own states, which saves reducing and completing."""
    swap = swapping_below(MOST_KEPT_ELEMENTS, strategy.home_rows)
    rows = renamed(strategy.home_rows, swap)
    memory = covering(dict.fromkeys(site.index, 1), rows)
    if not is_affordable(site, memory, math.inf):
        return strategy
    layout = Layout(without_covered_targets(site), memory, allows=entering_as_in(rows))
    if is_coarse:
        layout = layout.coarsened(layout.coarsest_factor)
    annealing = AnnealingRun(layout, layout.objective(budget.threads))
    result = retuning.run(annealing, layout.chances(rows), budget, _FEWEST_STEPS)
    # The other rows led round the old closed class, and so lead into the new one.
    retuned = Strategy({**_homeward_rows(strategy), **renamed(layout.rows(result.chances), swap)})
    return retuned if len(retuned.closed_classes) == 1 else completed(site, retuned)


def _homeward_rows(strategy: Strategy) -> Rows:
    """A robot leaves an earlier bridge at its first chance, since nothing has mended that."""
    rows = dict(strategy.rows)
    for state in rows.keys() - strategy.home:
        if homeward := {to: p for to, p in rows[state].items() if to in strategy.home}:
            rows[state] = renormalised(homeward)
    return rows
