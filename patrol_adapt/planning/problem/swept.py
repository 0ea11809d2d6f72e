"""Chosen moves as the kernels sweep them, on true ticks or on coarser ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.drives import Arrivals, Drives
from patrol_adapt.evaluation.moves import Indices, Moves
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.planning.problem.layout import Layout
from patrol_adapt.planning.tuning import TUNING

LEAST_COARSENING = 1.5  # less would not repay building the coarse sweep
_ROUNDING = 1e-9  # ticks


@dataclass(frozen=True)
class Swept:
    """One strategy's drives, between the arrivals that it or one before it can lead to."""

    drives: Drives
    chain: _kernels.Chain
    states: Indices  # of the layout, by arrival


def swept(layout: Layout, strategies: Sequence[tuple[Site, Moves]], horizon: int) -> list[Swept]:
    """For strategies on the layout's states that follow one another, and so share a table."""
    arrivals = Arrivals([site for site, _ in strategies], layout.states)
    order, parts = np.array([], dtype=np.intp), []
    for site, moves in strategies:
        drives = arrivals.drives(site, moves)
        order = np.concatenate([order, np.setdiff1d(drives.moves.destinations, order)])
        parts.append((drives, len(order)))
    numbers = np.full(len(arrivals.states), len(order))
    numbers[order] = np.arange(len(order))
    states = arrivals.states[order]
    places = np.array([layout.site.index[state.waypoint] for state in layout.states])[states]

    found = []
    for drives, count in parts:
        origins = numbers[drives.moves.origins]
        kept = np.argsort(origins, kind="stable")[: np.count_nonzero(origins < count)]
        moves = drives.moves[kept]
        moves = replace(moves, origins=origins[kept], destinations=numbers[moves.destinations])
        chain = moves.chain(len(order), horizon, places[:count])
        found.append(Swept(Drives(moves, drives.sources[kept], drives.shares[kept]), chain, states))
    return found


def horizon_of(site: Site) -> int:
    return max(map(site.attack_ticks, site.targets))


def targets_of(site: Site, top_cost: float) -> list[_kernels.Target]:
    """Shortest attack first, with costs as shares of the top one."""
    return [
        _kernels.Target(
            [(site.index[name], chance) for name, chance in t.views],
            site.attack_ticks(t),
            t.cost / top_cost,
            t.is_demand,
        )
        for t in sorted(site.targets, key=site.attack_ticks)
    ]


def coarsest_factor(core: Site) -> float:
    """Ticks longer than the usual move, or too few to an attack, no longer tell plans apart."""
    usual = sum(core.open_ticks.values()) / len(core.open_ticks)
    return min(usual, horizon_of(core) / TUNING.fewest_coarse_ticks)


def coarsened(core: Site, factor: float) -> Site:
    """With every drive at its mean time, in ticks so much longer. Attacks stretch with the bias.

    The two ways along a corridor round in opposite directions, so a return errs little.
    """
    means = {key: sum(t * chance for t, chance in core.outcomes(key)) for key in core.open_ticks}
    ticks = {
        key: max(1, int(mean / factor + (0.25 if key[0] < key[1] else 0.75)))
        for key, mean in means.items()
    }
    scale = sum(ticks.values()) / sum(means.values())
    targets = (
        replace(each, attack_time=math.floor(core.attack_ticks(each) * scale + _ROUNDING) + 0.5)
        for each in core.targets
    )
    return Site(
        core.name,
        tuple(Waypoint(each.name, each.x, each.y) for each in core.waypoints),
        tuple(Edge(*key, time) for key, time in ticks.items()),
        turn_time=round(core.turn_time / core.tick * scale),
        other_targets=tuple(targets),
    )


def in_longest_ticks(core: Site) -> Site:
    """With a factor that all its times share divided out, which changes no steal."""
    factor = math.gcd(*core.open_ticks.values())
    return coarsened(core, factor) if core.has_fixed_times and factor > 1 else core
