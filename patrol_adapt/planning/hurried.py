"""A first answer on a site so large that there is time for little more than its exposure."""

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.covered_targets import without_covered_targets
from patrol_adapt.evaluation.moves import Mask
from patrol_adapt.model import graphs
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.planning.annealing_run import AnnealingRun, Cooling
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.layout import Chances, Layout, entering_as_in
from patrol_adapt.planning.memory import covering
from patrol_adapt.planning.splice import spliced_strategy
from patrol_adapt.planning.team import Team
from patrol_adapt.planning.trials import NO_MOVE, THRESHOLD, TRACE

_SLIGHT_DAMAGE = 0.12  # share of the protection; a few steps would end no better
_FEW_STEPS = Cooling((0.2, 0.05), (0.03, 0.008), noise=0.0)
_FEWEST_STEPS = 6  # taken however late it is
_REVIVING_SHARE = 0.5  # of the states, which each gain a move
_REVIVED = 0.02  # the chance at which it starts


def hurried_team(site: Site, old: Fleet, old_exposure: float, budget: Budget) -> Team | None:
    """The old strategies with detours. A lone robot's is retuned if that leaves much damage.

    None if they need a real search, as when they lose a target.
    """
    if len(graphs.strong_components(site.exits)) > 1 or any(own.timetable for own in old.values()):
        return None
    tolerated = old_exposure + _SLIGHT_DAMAGE * (site.highest_cost - old_exposure)
    fleet = {robot: spliced_strategy(site, own) for robot, own in old.items()}
    if len(fleet) == 1:
        fleet = {robot: _retuned(site, own, tolerated, budget) for robot, own in fleet.items()}
    team = Team(site, fleet, {})
    is_sound = len(fleet) == 1 or team.ranking.exposure < tolerated
    return team if is_sound and not team.has_lost_targets else None


def _retuned(site: Site, strategy: Strategy, tolerated: float, budget: Budget) -> Strategy:
    """On the whole site and the strategy's own states, which saves reducing and completing."""
    rows = strategy.home_rows
    memory = covering(dict.fromkeys(site.index, 1), rows)
    layout = Layout(without_covered_targets(site), memory, allows=entering_as_in(rows))
    objective, chances = layout.objective(budget.threads), layout.chances(rows)
    peak = float(objective.peaks(chances[None], ())[0])
    if peak * site.highest_cost < tolerated:
        return strategy
    estimate = layout.coarse_objective(budget.threads, layout.coarsest_factor)
    start = np.where(_most_helpful(layout, estimate, chances), _REVIVED, chances)
    logits = np.where(start > 0, np.log(start + THRESHOLD), NO_MOVE)
    annealing = AnnealingRun(layout, objective, estimate=estimate, estimated_share=1.0)
    result = annealing.run(logits[None], _FEW_STEPS, budget, _FEWEST_STEPS)
    if result.peak >= peak:
        return strategy
    # The other rows led round the old closed class, and so lead into the new one.
    return Strategy({**strategy.rows, **layout.rows(result.chances)})


def _most_helpful(layout: Layout, objective: _kernels.Objective, chances: Chances) -> Mask:
    """Of the moves without a chance, at most one from each state. All would slow each step."""
    origins, temperature = layout.moves.origins, _FEW_STEPS.temperatures[0]
    _, (gradient,) = objective.soft_peaks(chances[None] + TRACE, temperature, THRESHOLD, ())
    harms = np.where(chances > 0, 0, gradient - np.bincount(origins, gradient * chances)[origins])
    by_state = np.lexsort((harms, origins))
    best = by_state[np.diff(origins[by_state], prepend=-1) > 0]
    chosen = np.zeros(len(chances), dtype=bool)
    chosen[best[harms[best].argsort()[: int(_REVIVING_SHARE * len(best))]]] = True
    return np.asarray(chosen & (harms < 0))
