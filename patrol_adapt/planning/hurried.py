"""A first answer on a site so large that there is time for little more than its exposure."""

import math

from patrol_adapt.evaluation.covered_targets import without_covered_targets
from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model import graphs
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.planning.annealing_run import AnnealingRun
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.layout import Layout, entering_as_in
from patrol_adapt.planning.memory import covering, is_affordable
from patrol_adapt.planning.retuning import BOLD, BRISK
from patrol_adapt.planning.splice import spliced_strategy
from patrol_adapt.planning.team import Team

# Shares of the protection that a change costs the spliced strategy.
_SLIGHT_DAMAGE = 0.12  # a few steps would end no better
_HEAVY_DAMAGE = 0.4


def hurried_team(site: Site, old: Fleet, old_exposure: float, budget: Budget) -> Team | None:
    """The old strategies with detours. A lone robot's is retuned if that leaves much damage.

    None if they need a real search, as when they lose a target.
    """
    if len(graphs.strong_components(site.exits)) > 1 or any(own.timetable for own in old.values()):
        return None
    fleet = {robot: spliced_strategy(site, own) for robot, own in old.items()}
    if len(fleet) == 1:
        fleet = {robot: _retuned(site, own, old_exposure, budget) for robot, own in fleet.items()}
    team = Team(site, fleet, {})
    is_sound = (
        len(fleet) == 1 or _damage(site, old_exposure, team.ranking.exposure) < _SLIGHT_DAMAGE
    )
    return team if is_sound and not team.has_lost_targets else None


def _damage(site: Site, old_exposure: float, exposure: float) -> float:
    protection = site.highest_cost - old_exposure
    return (exposure - old_exposure) / protection if protection > 0 else 1.0


def _retuned(site: Site, strategy: Strategy, old_exposure: float, budget: Budget) -> Strategy:
    """On the whole site and the strategy's own states, which saves reducing and completing."""
    rows = strategy.home_rows
    memory = covering(dict.fromkeys(site.index, 1), rows)
    if not is_affordable(site, memory, math.inf):
        return strategy
    layout = Layout(without_covered_targets(site), memory, allows=entering_as_in(rows))
    objective, chances = layout.objective(budget.threads), layout.chances(rows)
    peak = float(objective.peaks(chances[None], ())[0])
    if (damage := _damage(site, old_exposure, peak * site.highest_cost)) < _SLIGHT_DAMAGE:
        return strategy
    estimate = layout.coarse_objective(budget.threads, layout.coarsest_factor)
    annealing = AnnealingRun(layout, objective, estimate=estimate, estimated_share=1.0)
    result = (BOLD if damage > _HEAVY_DAMAGE else BRISK).run(annealing, chances, budget)
    if result.peak >= peak:
        return strategy
    # The other rows led round the old closed class, and so lead into the new one.
    retuned = Strategy({**strategy.rows, **layout.rows(result.chances)})
    return retuned if len(retuned.closed_classes) == 1 else completed(site, retuned)
