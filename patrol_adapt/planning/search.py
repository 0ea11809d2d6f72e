"""The search for one robot's long-run strategy: rounds of fresh starts and shake-ups."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np

from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.model import limits
from patrol_adapt.model.routes import loop_ticks
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.planning import annealing_run
from patrol_adapt.planning.annealing_run import AnnealingRun, Cooling
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.elements import renamed, swapping_below
from patrol_adapt.planning.layout import Allows, Chances, Layout, entering_as_in
from patrol_adapt.planning.memory import (
    MOST_BY_DEFAULT,
    Memory,
    affordable_memory,
    covering,
    is_affordable,
)
from patrol_adapt.planning.pacing import WANTED_STEPS, Pacer
from patrol_adapt.planning.reduced_site import ReducedSite
from patrol_adapt.planning.splice import spliced
from patrol_adapt.planning.timely_loop import timely_loop
from patrol_adapt.planning.tours import loop_rows, tour_of

_HOPELESS = 1 - 1e-5  # a miss chance that single precision cannot tell from 1
_POOR = 0.95  # a peak above which a tour is the better start
# The memory is the richest that leaves this many steps, over all trials.
_SCOUTING_STEPS = 5000
_REFINING_STEPS = 1800
_LONE_STEPS = 600  # of the one long run that a site gets when it is too large for rounds
_MOST_KEPT_ELEMENTS = 2 * MOST_BY_DEFAULT  # at a waypoint, when detours add to the old ones
_VISIT_PRICE = 0.01  # of the top cost; the most exposure to pay for visiting a cheap target
# A cheap target then counts as so many times the peak, and cannot be left out. After a small lift
# its visits may be so rare that they are cut.
_LIFTS = 1.05, 1.3, 2.0
# Chances that moves which were cut get back, by trial.
_SHAKEN = (0.02, 0.003, 0.04, 0.01)
_NUDGED = (2e-4, 1e-3, 3e-3, 1e-4)  # the first is low, since a short run leaves many uncut
_REBUILT = (3e-3, 1e-2, 2e-4, 1e-3)
# Exposure that a change adds to the spliced strategy, as shares of the top cost.
_SLIGHT_DAMAGE = 0.03  # not worth being late for
_HEAVY_DAMAGE = 0.12


class Search:
    """Has a best strategy from the start of `warm_up` or `explore` on."""

    def __init__(self, reduced: ReducedSite, budget: Budget, *, visits_all: bool = True) -> None:
        """Unless `visits_all`, a target may be left out for any gain, as when others guard it."""
        self._reduced = reduced
        self._core = reduced.core
        self._visits_all = visits_all
        self._most = budget.settings.memory
        self._threads = budget.threads
        # A robot keeps its element as it switches, so a bridge's high ones must come back.
        self._swap = swapping_below(self._most or _MOST_KEPT_ELEMENTS, reduced.old_rows)
        self._old_rows = spliced(reduced.core, renamed(reduced.old_rows, self._swap))
        self._rows: Rows = {}
        self._peak = math.inf
        self._pacer = Pacer(budget)

    def strategy(self) -> Strategy:
        """The best so far, for the real site."""
        return self._reduced.strategy(renamed(self._rows, self._swap))

    def warm_up(self, budget: Budget, old_exposure: float | None = None) -> None:
        """Mends the old strategy and improves it, staying closer to it the less was damaged."""
        share = budget.take(1.0 if self._cheapest() == 1 else 0.8)
        memory = self._holding(self._old_rows, self._most or _MOST_KEPT_ELEMENTS)
        if is_affordable(self._core, memory, self._pacer.core_seconds(share) / WANTED_STEPS):
            annealing = self._affordable_annealing(share, _REFINING_STEPS, self._old_rows)
        else:
            annealing = self._annealing(memory, entering_as_in(self._old_rows))
        chances = annealing.layout.chances(self._old_rows)
        self._consider(annealing, chances)
        damage = _HEAVY_DAMAGE
        if old_exposure is not None:
            damage = self._peak - old_exposure / (self._core.highest_cost or 1)
        revived, cooling = _NUDGED, annealing_run.MEND
        if damage > _HEAVY_DAMAGE:
            revived, cooling = _REBUILT, annealing_run.FROM_TOUR
        trials = self._pacer.batch(annealing.layout, share, rounds=1)
        logits = annealing_run.warm_logits(chances, revived[:trials], 0.0, budget.rng)
        if damage < _SLIGHT_DAMAGE:
            self._run(annealing, logits, cooling, share)
        else:
            self._insist(annealing, logits, cooling, share)
        self._rescue(budget)

    def explore(self, budget: Budget) -> None:
        """Races a tour and cold starts against the best so far, on little memory and then more."""
        core = self._core
        loop = tour_of(core, [target.name for target in core.targets], budget.take(0.1))
        tour = loop_rows(loop)
        for rows in filter(None, (self._old_rows, tour, self._timely_rows(loop, budget))):
            annealing = self._annealing(self._holding(rows, self._most))
            self._consider(annealing, annealing.layout.chances(rows))
        per_step = self._pacer.core_seconds(budget) / _SCOUTING_STEPS
        if not budget.has_deadline or is_affordable(core, self._holding(tour), per_step):
            self._rounds(budget.take(0.4), _SCOUTING_STEPS, tour, (True, False))
            self._rounds(budget.take(0.85), _REFINING_STEPS, tour, (False, False, False, True))
        else:
            self._long_run(budget.take(0.85), self._rows if self._peak < _POOR else tour)
        self._rescue(budget.take(0.5))
        if not self._is_over(budget):
            annealing = self._annealing(self._holding(self._rows))
            logits = annealing_run.warm_logits(
                annealing.layout.chances(self._rows), [1e-6], 0.0, budget.rng
            )
            result = annealing.run(logits, annealing_run.POLISH, budget)
            self._keep(annealing, result.peak, result.chances)

    def _long_run(self, budget: Budget, rows: Rows) -> None:
        """Cold starts are hopeless with few steps, so one trial gets them all."""
        if self._peak <= annealing_run.PERFECT:
            return
        coarsest = Layout(self._core, dict.fromkeys(self._core.index, 1)).coarsest_factor
        annealing = self._affordable_annealing(budget, _LONE_STEPS / coarsest, rows)
        chances = annealing.layout.chances(rows)
        logits = annealing_run.warm_logits(chances, [_SHAKEN[-1]], 0.0, budget.rng)
        self._insist(annealing, logits, annealing_run.FROM_TOUR, budget)

    def _rescue(self, budget: Budget) -> None:
        """Wins back targets that lack of time has lost, and cheap ones if that costs little."""
        ceiling = self._peak + _VISIT_PRICE
        for lift in _LIFTS:
            # A target that sets the peak is worth being late for: once, unless it is the dearest.
            is_urgent = self._peak >= _HOPELESS or (lift == _LIFTS[0] and self._peak_is_a_cost())
            if budget.is_cancelled or (budget.is_spent and not is_urgent):
                return
            if not self._loses_target():
                return
            before = self._core, self._peak, self._rows
            if self._visits_all:
                self._core = _with_least_cost(self._core, min(1.0, lift * self._peak))
            self._peak = math.inf
            annealing = self._annealing(self._holding(self._rows))
            chances = annealing.layout.chances(self._rows)
            logits = annealing_run.warm_logits(chances, [_SHAKEN[0]], 0.0, budget.rng)
            self._insist(annealing, logits, annealing_run.FROM_TOUR, budget.take(0.7))
            if self._peak > min(ceiling, before[1] + _VISIT_PRICE):
                self._core, self._peak, self._rows = before

    def _loses_target(self) -> bool:
        """Whether some attack on a target that counts is sure to succeed."""
        if self._peak < self._cheapest() * _HOPELESS:
            return False
        if self._peak >= _HOPELESS or not self._visits_all:
            return self._peak >= _HOPELESS
        layout = Layout(_with_least_cost(self._core, 1.0), self._holding(self._rows))
        misses = layout.objective(self._threads).peaks(layout.chances(self._rows)[None], ())
        return bool(misses[0] >= _HOPELESS)

    def _peak_is_a_cost(self) -> bool:
        exposure = self._peak * self._core.highest_cost
        return any(
            math.isclose(target.cost, exposure, rel_tol=1e-3) for target in self._core.targets
        )

    def _cheapest(self) -> float:
        """The lowest cost, as a share of the top cost."""
        return min(target.cost for target in self._core.targets) / (self._core.highest_cost or 1)

    def _timely_rows(self, loop: list[str], budget: Budget) -> Rows:
        core = self._core
        deadlines = set(map(core.attack_ticks, core.targets))
        if len(deadlines) == 1 or loop_ticks(core, loop) <= min(deadlines):
            return {}
        order = [name for name in dict.fromkeys(loop) if core.waypoint(name).is_target]
        timely = timely_loop(core, order, budget.take(0.05))
        if not timely or max(Counter(timely).values()) > limits.MAX_MEMORY:
            return {}
        return loop_rows(timely)

    def _rounds(
        self, budget: Budget, fewest_steps: int, tour: Rows, fresh_rounds: tuple[bool, ...]
    ) -> None:
        """Repeats the pattern of fresh and shaken rounds. Without a deadline, plays its first."""
        if self._is_over(budget):
            return
        annealing = self._affordable_annealing(budget, fewest_steps, self._rows)
        layout, rng = annealing.layout, budget.rng
        trials = self._pacer.batch(annealing.layout, budget, rounds=3)
        for fresh in itertools.cycle(fresh_rounds):
            left = 1.0
            if budget.has_deadline:
                left = max(1.0, budget.seconds_left / self._pacer.round_seconds(layout, trials))
            if fresh:
                logits = annealing_run.cold_logits(layout, trials, rng)
                toured = [_SHAKEN[-1]] * ((trials + 2) // 4)
                logits[: len(toured)] = annealing_run.warm_logits(
                    layout.chances(tour), toured, 0.1, rng
                )
            else:
                revived = np.resize(_SHAKEN, trials).tolist()
                logits = annealing_run.warm_logits(layout.chances(self._rows), revived, 0.4, rng)
            cooling = annealing_run.FROM_SCRATCH if fresh else annealing_run.WARM
            self._run(annealing, logits, cooling, budget.take(1 / round(left)))
            if round(left) == 1 or self._is_over(budget):
                return

    def _run(
        self, annealing: AnnealingRun, logits: Reals, cooling: Cooling, budget: Budget
    ) -> None:
        if not self._is_over(budget):
            result = self._pacer.run(annealing, logits, cooling, budget)
            self._keep(annealing, result.peak, result.chances)

    def _insist(
        self, annealing: AnnealingRun, logits: Reals, cooling: Cooling, budget: Budget
    ) -> None:
        if self._peak > annealing_run.PERFECT:
            result = self._pacer.insist(annealing, logits, cooling, budget)
            self._keep(annealing, result.peak, result.chances)

    def _is_over(self, budget: Budget) -> bool:
        return budget.is_spent or self._peak <= annealing_run.PERFECT

    def _consider(self, annealing: AnnealingRun, chances: Chances) -> None:
        self._keep(annealing, float(annealing.objective.peaks(chances[None], ())[0]), chances)

    def _keep(self, annealing: AnnealingRun, peak: float, chances: Chances) -> None:
        if peak < self._peak:
            self._peak, self._rows = peak, annealing.layout.rows(chances)

    def _annealing(self, memory: Memory, allows: Allows | None = None) -> AnnealingRun:
        layout = Layout(self._core, memory, allows=allows)
        return AnnealingRun(layout, layout.objective(self._threads))

    def _affordable_annealing(
        self, budget: Budget, fewest_steps: float, rows: Rows
    ) -> AnnealingRun:
        per_step = self._pacer.core_seconds(budget) / fewest_steps
        memory = affordable_memory(self._core, self._most, per_step)
        return self._annealing(covering(memory, rows, self._most or _MOST_KEPT_ELEMENTS))

    def _holding(self, rows: Rows, most: int | None = None) -> Memory:
        return covering(dict.fromkeys(self._core.index, 1), rows, most)


def _with_least_cost(site: Site, share: float) -> Site:
    """No target costs less than this share of the top cost."""
    least = share * site.highest_cost
    waypoints = (replace(w, cost=max(w.cost, least)) if w.is_target else w for w in site.waypoints)
    return replace(site, waypoints=tuple(waypoints))
