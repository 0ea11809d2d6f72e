"""The last runs of a search, for the targets that do not set the exposure and for the last bit."""

from collections.abc import Mapping

from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.problem.corridors import Rows
from patrol_adapt.planning.problem.layout import with_likely_moves
from patrol_adapt.planning.search.best_so_far import BestSoFar
from patrol_adapt.planning.search.descent import PERFECT
from patrol_adapt.planning.search.fresh_starts import opened
from patrol_adapt.planning.tuning import TUNING

_CERTAIN = 1 - 1e-5  # a miss chance that single precision cannot tell from 1


def finish(best: BestSoFar, budget: Budget, *, visits_all: bool) -> None:
    if best.found.peak <= PERFECT:
        return
    _win_back_lost(best, budget, visits_all=visits_all)
    _guard_others(best, budget.take(0.5))
    rows = best.found.rows
    wider = opened(best.site, rows, budget) or with_likely_moves(best.site, rows)
    best.run(wider, TUNING.gentle / 5, budget, length=3)


def _win_back_lost(best: BestSoFar, budget: Budget, *, visits_all: bool) -> None:
    """A lost target that sets the peak is worth being late for. A cheaper one must cost little."""
    top = best.site.highest_cost or 1
    costs = {target.name: target.cost / top for target in best.site.targets}
    for lift in 1.05, 1.3, 2.0:  # after a small one, its visits may be so rare that they are cut
        peak = best.found.peak
        if peak < min(costs.values()) * _CERTAIN:
            return
        steals = best.steals(best.found.rows)
        lost = [cost for name, cost in costs.items() if steals[name] >= cost * _CERTAIN > 0]
        sets_peak = max(lost, default=0.0) >= peak * _CERTAIN
        if not (sets_peak or (lost and visits_all)):
            return
        share = budget.take(0.5)
        lifted = {name: max(cost, min(1.0, lift * peak)) for name, cost in costs.items()}
        if rows := _with_costs(best, lifted, TUNING.cold, share, is_urgent=sets_peak):
            found = best.consider(rows, share)
            if not sets_peak and found.peak <= peak + TUNING.visit_price:
                best.site = best.site.with_costs(lifted)  # so that no later run drops it again
                best.found = BestSoFar(best.site).consider(rows, share)


def _guard_others(best: BestSoFar, budget: Budget) -> None:
    """Where some targets pin the peak, makes the others count more, if that costs nothing."""
    top = best.site.highest_cost or 1
    for aim, share in budget.shared_among((0.5, 0.8, 0.95)):  # of their worst steal
        if share.is_spent:
            return
        peak, steals = best.found.peak, best.steals(best.found.rows)
        others = {name: steal for name, steal in steals.items() if steal < peak - TUNING.progress}
        worst = max(others.values(), default=0.0)
        if not TUNING.gentle < worst < peak - TUNING.gentle:
            return
        lift = peak / (aim * worst)
        costs = {
            t.name: t.cost / top * (lift if t.name in others else 1) for t in best.site.targets
        }
        if rows := _with_costs(best, costs, TUNING.warm, share):
            best.consider(rows, share)


def _with_costs(
    best: BestSoFar,
    costs: Mapping[str, float],
    heat: float,
    budget: Budget,
    *,
    is_urgent: bool = False,
) -> Rows:
    """The best strategy after a run for other costs. Empty if no run fits."""
    other = BestSoFar(best.site.with_costs(costs))
    found = other.run(
        with_likely_moves(other.site, best.found.rows), heat, budget, is_urgent=is_urgent
    )
    return found.rows if found else {}
