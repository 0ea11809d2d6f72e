"""What counting time in ticks costs on a site, in words that every command can add."""

import math
from collections.abc import Iterator
from dataclasses import replace

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model import limits
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy, as_fleet
from patrol_adapt.model.ticks import attack_ticks

_NOTABLE_ROUNDING = 0.05  # share of all drives together, or of one attack
_NOTABLE_LOSS = 0.01  # share of the highest cost
_REFINEMENTS = (2, 10, 100)  # each divides the next, so a finer tick never rounds more
# A second opinion must stay quick and small.
_MOST_CELLS = 2e6  # states x ticks
_MOST_WORK = 2e9  # moves x ticks x targets


def tick_warnings(site: Site, patrol: Strategy | Fleet | None = None) -> list[str]:
    """Empty when the tick costs nothing to speak of. With a patrol, the cost is measured."""
    loss = _measured_loss(site, patrol) if patrol else ""
    stretch, shrinkage = _stretch(site), _shrinkage(site)
    effects = [
        *[f"makes drives count {stretch:.0%} longer"] * (stretch > _NOTABLE_ROUNDING),
        *[f"makes an attack count {shrinkage:.0%} shorter"] * (shrinkage > _NOTABLE_ROUNDING),
    ]
    warnings = []
    if effects or loss:
        advice = loss or "A lower `tick` in the site gives tighter figures and slower planning."
        warnings.append(
            f"The tick of {site.tick:g} s {' and '.join(effects) or 'rounds times'}, so exposure "
            f"may be overstated. {advice}"
        )
    counted = site.most_attack_ticks * site.tick
    if site.longest_attack_time >= counted + site.tick:
        warnings.append(
            f"Attacks of up to {site.longest_attack_time:g} s count as {counted:g} s, to limit the "
            "number of ticks. The exposure of those targets is an upper bound."
        )
    return warnings


def _stretch(site: Site) -> float:
    seconds = sum(site.seconds_between_arrivals(key) for key in site.open_ticks)
    return sum(site.open_ticks.values()) * site.tick / seconds - 1 if seconds else 0.0


def _shrinkage(site: Site) -> float:
    attacks = (target.attack_time for target in site.targets if target.attack_time)
    return max(1 - attack_ticks(seconds, site.tick) * site.tick / seconds for seconds in attacks)


def _measured_loss(site: Site, patrol: Strategy | Fleet) -> str:
    """Names the coarsest tick that wins back about as much as any does."""
    finer = {fine.tick: evaluate(fine, patrol).protection for fine in _finer_sites(site, patrol)}
    if not finer:
        return ""
    now, enough = evaluate(site, patrol).protection, _NOTABLE_LOSS * site.highest_cost
    best = max(finer.values())
    if best - now <= enough:
        return ""
    tick = max(tick for tick, protection in finer.items() if protection >= best - enough / 2)
    return (
        f"With `tick: {tick:g}` in the site, this patrol's protection is {finer[tick]:.2f} rather "
        f"than {now:.2f}."
    )


def _finer_sites(site: Site, patrol: Strategy | Fleet) -> Iterator[Site]:
    if math.isclose(1 + _stretch(site) + _shrinkage(site), 1):
        return
    strategies = as_fleet(patrol).values()
    states = len(site.waypoints) + max(len(strategy.states) for strategy in strategies)
    moves = sum(len(row) for strategy in strategies for row in strategy.rows.values())
    affordable = min(
        _MOST_CELLS / states, _MOST_WORK / (moves * len(site.targets)), limits.MAX_ATTACK_TICKS
    )
    ticks = max(map(site.attack_ticks, site.targets)) + 2
    for parts in _REFINEMENTS:
        if ticks * parts <= affordable:
            yield replace(site, tick=site.tick / parts)
