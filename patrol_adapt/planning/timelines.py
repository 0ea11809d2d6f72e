"""A robot's recent phases as the optimiser of a bridge sees them, between junctions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from patrol_adapt.model.history import Phase, before_change
from patrol_adapt.model.rows import Rulebook
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Row, State, Strategy
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.reduced_site import ReducedSite

_LIKELY_COIN = 0.5  # a slower one counts only once it has fallen; the final figures are exact


@dataclass(frozen=True)
class CoreSpell:
    """What the robot did in one phase, in every state that it could be in."""

    rows: Rows
    core: Site
    ended: int  # ticks before the next plan


def timelines(reduced: ReducedSite, phases: Sequence[Phase], delay: float) -> list[list[CoreSpell]]:
    """The change is at 0 s and the next plan at `delay`. Each timeline is oldest first.

    A robot that makes no decision under the first answer meets the next as if it came at once.
    """
    before = before_change(phases)
    found = [_timeline(reduced, phases, delay)]
    if len(before) < len(phases):
        later = phases[len(before) + 1 :]
        skipping = [*before, *(replace(phase, start=0.0) for phase in later[:1]), *later[1:]]
        found.append(_timeline(reduced, skipping, delay if later else 0.0))
    return found


def _timeline(reduced: ReducedSite, phases: Sequence[Phase], end: float) -> list[CoreSpell]:
    strategies = _in_use(phases, reduced.old)
    first, spells = strategies[0], list[CoreSpell]()
    states = set(first.home if phases[0].settled else first.rows)
    ends = [*(phase.start for phase in phases[1:]), end]
    for phase, strategy, until in zip(phases, strategies, ends, strict=True):
        site, ended = phase.site, math.ceil((end - until) / reduced.site.tick)
        if site.tick != reduced.site.tick or site.index.keys() != reduced.site.index.keys():
            site = reduced.site  # the final figures use the true one
        if not spells or ended < spells[-1].ended:
            rows = _reached_rows(Rulebook(site, strategy), states)
            states |= rows.keys()
            corridors = reduced.corridors
            spells.append(CoreSpell(corridors.contract(rows), corridors.contracted(site), ended))
    return spells


def _in_use(phases: Sequence[Phase], running: Strategy | None) -> list[Strategy]:
    """By phase, the strategy that the robot most likely went by. It runs `running` at the end."""
    in_use = [phases[0].running or phases[0].strategy]
    afterwards = [*(phase.running for phase in phases[1:]), running][1:]
    for phase, later in zip(phases[1:], afterwards, strict=True):
        has_fallen = later and phase.strategy and later.home == phase.strategy.home
        is_taken = phase.kappa >= _LIKELY_COIN or has_fallen
        in_use.append(phase.strategy if is_taken else phase.running or in_use[-1])
    return [strategy for strategy in in_use if strategy]


def _reached_rows(rules: Rulebook, starts: set[State]) -> dict[State, Row]:
    rows: dict[State, Row] = {}
    waiting = sorted(starts)
    while waiting:
        if (state := waiting.pop()) not in rows:
            rows[state] = rules.planned_or_detour(state)
            waiting += rows[state]
    return rows
