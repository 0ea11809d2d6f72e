"""The search for one robot's long-run strategy, from an old one or from nothing."""

import math
from collections.abc import Mapping
from dataclasses import replace

from patrol_adapt.evaluation.covered_targets import without_covered_targets
from patrol_adapt.evaluation.protection_bound import protection_bound
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.planning import annealing_run
from patrol_adapt.planning.annealing_run import PERFECT, AnnealingRun, fixed_logits, warm_logits
from patrol_adapt.planning.best_so_far import GAIN, MOST_KEPT_ELEMENTS, TIE, BestSoFar
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.elements import renamed, swapping_below
from patrol_adapt.planning.exploration import Exploration
from patrol_adapt.planning.layout import Chances, Layout, entering_as_in
from patrol_adapt.planning.memory import is_affordable
from patrol_adapt.planning.pacing import WANTED_STEPS, limited
from patrol_adapt.planning.reduced_site import ReducedSite
from patrol_adapt.planning.retuning import GENTLE
from patrol_adapt.planning.splice import spliced
from patrol_adapt.planning.state_splitting import merged, without_rare_moves

_HOPELESS = 1 - 1e-5  # a miss chance that single precision cannot tell from 1
_MENDING_STEPS = 1800  # the memory is the richest that leaves this many, over all trials
_POLISHING_SHARE = 0.06  # of the time, if that holds `_FEWEST_POLISHING_STEPS`
_FEWEST_POLISHING_STEPS = 100
_OPEN_POLISHING_STEPS = 3000  # that the time must leave, for polishing to try every move
_VISIT_PRICE = 0.01  # of the top cost; the most exposure to pay for visiting a cheap target
# A cheap target then counts as so many times the peak, and cannot be left out. After a small lift
# its visits may be so rare that they are cut.
_LIFTS = 1.05, 1.3, 2.0
_SLACK = 2e-3  # of the top cost; a target this far below the peak does not set it
_AIMS = 0.5, 0.8, 0.95  # for targets that do not set the peak, as shares of their worst steal
# Chances that moves which were cut get back, by trial.
_SHAKEN = (0.02,)
_NUDGED = (2e-4, 1e-3, 3e-3, 1e-4)  # the first is low, since a short run leaves many uncut
_REBUILT = (3e-3, 1e-2, 2e-4, 1e-3)
# Exposure that a change adds to the spliced strategy, as shares of the top cost.
_SLIGHT_DAMAGE = 0.03  # not worth being late for
_HEAVY_DAMAGE = 0.12
# What thinning takes out. Twice as much costs several times the protection.
_RARE_MOVE = 0.02
_ALIKE = 0.3  # the summed differences between the chances of two states


class Search:
    """Has a best strategy from the start of `warm_up` or `explore` on, and after `thin`."""

    def __init__(self, reduced: ReducedSite, budget: Budget, *, visits_all: bool = True) -> None:
        """Unless `visits_all`, a target may be left out for any gain, as when others guard it."""
        self._reduced = reduced
        self._visits_all = visits_all
        self._best = BestSoFar(without_covered_targets(reduced.core), budget)
        # A robot keeps its element as it switches, so a bridge's high ones must come back.
        self._swap = swapping_below(self._best.most or MOST_KEPT_ELEMENTS, reduced.old_rows)
        self._old_rows = spliced(reduced.core, renamed(reduced.old_rows, self._swap))

    def strategy(self) -> Strategy:
        """The best so far, for the real site."""
        return self._reduced.strategy(renamed(self._best.rows, self._swap))

    def warm_up(self, budget: Budget, old_exposure: float | None = None) -> None:
        """Mends the old strategy and improves it, staying closer to it the less was damaged."""
        best = self._best
        share = budget.take(1.0 if best.cheapest == 1 else 0.8)
        memory = best.holding(self._old_rows, best.most or MOST_KEPT_ELEMENTS)
        if is_affordable(best.site, memory, best.pacer.core_seconds(share) / WANTED_STEPS):
            annealing = best.affordable_annealing(share, _MENDING_STEPS, self._old_rows)
        else:
            annealing = best.annealing(memory, entering_as_in(self._old_rows))
        chances = annealing.layout.chances(self._old_rows)
        best.consider(annealing, chances)
        damage = _HEAVY_DAMAGE
        if old_exposure is not None:
            damage = best.peak - old_exposure / (best.site.highest_cost or 1)
        if damage <= _HEAVY_DAMAGE and best.pacer.lacks_true_steps(annealing.layout, share):
            # Coarse ticks would undo a strategy that is nearly right.
            result = GENTLE.run(annealing, chances, share)
            best.keep(annealing.layout, result.peak, result.chances)
        else:
            self._mend(annealing, chances, damage, share)
        self._rescue(budget)

    def explore(self, budget: Budget) -> None:
        """Races tours and fresh starts against the old strategy, and adds memory to the winner."""
        best = self._best
        if (bound := protection_bound(best.site)) is not None:
            best.lowest_peak = 1 - bound / best.site.highest_cost
        exploration = Exploration(best, budget)
        exploration.start(self._old_rows, budget)
        exploration.grow(budget.take(1 - self._finishing_share(budget)))
        self._rescue(budget.take(0.5))
        self._guard_others(budget.take(0.5))
        self._polish(budget)

    def thin(self, budget: Budget) -> None:
        """The old strategy on fewer states and moves, even if that protects less."""
        best, rows = self._best, merged(without_rare_moves(self._old_rows, _RARE_MOVE), _ALIKE)
        annealing = best.annealing(best.holding(rows), entering_as_in(rows))
        logits = fixed_logits(annealing.layout.chances(rows))
        result = annealing.run(logits, annealing_run.MEND, budget)
        best.keep(annealing.layout, result.peak, result.chances)

    def _mend(
        self, annealing: AnnealingRun, chances: Chances, damage: float, budget: Budget
    ) -> None:
        best, revived, cooling = self._best, _NUDGED, annealing_run.MEND
        if damage > _HEAVY_DAMAGE:
            revived, cooling = _REBUILT, annealing_run.FROM_TOUR
        trials = best.pacer.batch(annealing.layout, budget, rounds=1)
        logits = warm_logits(chances, revived[:trials], 0.0, budget.rng)
        if damage >= _SLIGHT_DAMAGE and not best.is_unbeatable:
            best.insist(annealing, logits, cooling, budget)
        elif not best.is_over(budget):
            best.run(annealing, logits, cooling, budget)

    def _finishing_share(self, budget: Budget) -> float:
        """For cheap targets, and for polishing if that would get enough steps."""
        best = self._best
        if best.cheapest < 1:
            return 2 * _POLISHING_SHARE
        per_step = best.pacer.core_seconds(budget) * _POLISHING_SHARE / _FEWEST_POLISHING_STEPS
        return _POLISHING_SHARE * is_affordable(best.site, best.holding(best.rows), per_step)

    def _rescue(self, budget: Budget) -> None:
        """Wins back targets that lack of time has lost, and cheap ones if that costs little."""
        best = self._best
        ceiling = best.peak + _VISIT_PRICE
        for lift in _LIFTS:
            # A target that sets the peak is worth being late for: once, unless it is the dearest.
            is_urgent = best.peak >= _HOPELESS or (lift == _LIFTS[0] and self._peak_is_a_cost())
            if budget.is_cancelled or (budget.is_spent and not is_urgent):
                return
            if not self._loses_target():
                return
            before = best.site, best.peak, best.rows
            if self._visits_all:
                best.site = _with_least_cost(best.site, min(1.0, lift * best.peak))
            best.peak = math.inf
            annealing = best.annealing(best.holding(best.rows))
            logits = warm_logits(annealing.layout.chances(best.rows), _SHAKEN, 0.0, budget.rng)
            best.insist(annealing, logits, annealing_run.FROM_TOUR, budget.take(0.7))
            if best.peak > min(ceiling, before[1] + _VISIT_PRICE):
                best.site, best.peak, best.rows = before

    def _loses_target(self) -> bool:
        """Whether some attack on a target that counts is sure to succeed."""
        best = self._best
        if best.peak < best.cheapest * _HOPELESS:
            return False
        if best.peak >= _HOPELESS or not self._visits_all:
            return best.peak >= _HOPELESS
        layout = Layout(_with_least_cost(best.site, 1.0), best.holding(best.rows))
        misses = layout.objective(best.threads).peaks(layout.chances(best.rows)[None], ())
        return bool(misses[0] >= _HOPELESS)

    def _peak_is_a_cost(self) -> bool:
        site = self._best.site
        exposure = self._best.peak * site.highest_cost
        return any(math.isclose(target.cost, exposure, rel_tol=1e-3) for target in site.targets)

    def _guard_others(self, budget: Budget) -> None:
        """Where some targets pin the peak, makes the others count more, if that costs nothing."""
        best = self._best
        for aim, share in budget.shared_among(_AIMS):
            if share.is_spent or best.peak <= PERFECT:
                return
            steals = best.steals(best.rows)
            others = {name: steal for name, steal in steals.items() if steal < best.peak - GAIN}
            worst = max(others.values(), default=0.0)
            if not _SLACK < worst < best.peak - _SLACK:
                return
            lift = best.peak / (aim * worst)
            costs = {name: best.site.waypoint(name).cost * lift for name in others}
            layout = Layout(_with_costs(best.site, costs), best.holding(best.rows))
            lifted = AnnealingRun(layout, layout.objective(best.threads))
            logits = warm_logits(layout.chances(best.rows), _REBUILT[:1], 0.0, share.rng)
            short = limited(share, WANTED_STEPS)
            result = best.pacer.run(lifted, logits, annealing_run.MEND, short)
            best.consider(best.annealing(layout.memory), result.chances)

    def _polish(self, budget: Budget) -> None:
        best = self._best
        enough = best.lowest_peak + (TIE if best.lowest_peak else PERFECT)
        if budget.is_spent or best.peak <= enough:
            return
        if best.is_unbeatable:
            budget = limited(budget, WANTED_STEPS)
        while True:
            memory, before = best.holding(best.rows), best.peak
            per_step = best.pacer.core_seconds(budget) / _OPEN_POLISHING_STEPS
            is_open = budget.has_deadline and is_affordable(best.site, memory, per_step)
            annealing = best.annealing(memory, None if is_open else entering_as_in(best.rows))
            annealing = replace(annealing, good_enough=enough, skips_unused=not is_open)
            logits = warm_logits(annealing.layout.chances(best.rows), [1e-6], 0.0, budget.rng)
            result = annealing.run(logits, annealing_run.POLISH, budget)
            best.keep(annealing.layout, result.peak, result.chances)
            if not is_open or best.is_over(budget) or best.peak > before - TIE:
                return


def _with_least_cost(site: Site, share: float) -> Site:
    """No target costs less than this share of the top cost."""
    least = share * site.highest_cost
    return _with_costs(site, {target.name: max(target.cost, least) for target in site.targets})


def _with_costs(site: Site, costs: Mapping[str, float]) -> Site:
    waypoints = (replace(w, cost=costs[w.name]) if w.name in costs else w for w in site.waypoints)
    return replace(site, waypoints=tuple(waypoints))
