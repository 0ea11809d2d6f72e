"""How many memory elements each waypoint gets."""

import math
from collections.abc import Iterable, Mapping

from patrol_adapt.model import limits
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State

Memory = Mapping[str, int]  # by waypoint

MOST_BY_DEFAULT = 8  # more gains little, and slows every later evaluation
# Elements at a waypoint with d exits: ceil(factor * d + extra). Junctions need the most, but a
# dead end must carry what the robot knew on the way in.
_LEVELS = ((0, 1), (0.5, 0.5), (1, 0), (1, 1), (1.5, 1), (2, 1), (2, 2), (3, 3), (8, 8), (64, 0))
# A rough model of one step, which only has to rank layouts and size the first batch.
_SECONDS_PER_OPERATION = 0.8e-9
_OPERATIONS_PER_STATE = 8
_SECONDS_PER_TRIAL = 4e-5
_LANES = 16


def move_count(site: Site, memory: Memory) -> int:
    return sum(memory[origin] * memory[to] for origin, to in site.open_ticks)


def step_seconds(site: Site, memory: Memory) -> float:
    """An estimate for one trial on one core."""
    operations = move_count(site, memory) + _OPERATIONS_PER_STATE * sum(memory.values())
    ticks = _horizon(site) / math.gcd(*site.open_ticks.values())
    return _SECONDS_PER_TRIAL + _sweep_seconds(site, operations * ticks)


def crossing_seconds(site: Site, moves: int, states: int) -> float:
    """The same for the attacks across a change, at every lead, given the old strategy's size."""
    operations = moves + _OPERATIONS_PER_STATE * states
    return _SECONDS_PER_TRIAL + _sweep_seconds(site, operations * _horizon(site) ** 2 / 2)


def affordable_memory(site: Site, most: int | None, seconds_per_step: float) -> Memory:
    """The richest level whose step takes no longer, or else the poorest."""
    most = most or MOST_BY_DEFAULT
    levels = [
        {n: min(most, math.ceil(factor * len(site.exits[n]) + extra)) for n in site.index}
        for factor, extra in _LEVELS
    ]
    fitting = [memory for memory in levels if is_affordable(site, memory, seconds_per_step)]
    return fitting[-1] if fitting else levels[0]


def is_affordable(site: Site, memory: Memory, seconds_per_step: float) -> bool:
    """Whether a step is quick enough with this memory, and its tables fit."""
    return (
        step_seconds(site, memory) <= seconds_per_step
        and sum(memory.values()) * _horizon(site) <= limits.MAX_TABLE_CELLS / 8
        and move_count(site, memory) <= limits.MAX_MOVES
    )


def covering(memory: Memory, states: Iterable[State], most: int | None = None) -> Memory:
    """Raised where needed to hold the states, up to `most`."""
    raised = dict(memory)
    for waypoint, element in states:
        if waypoint in raised:
            raised[waypoint] = max(raised[waypoint], min(element + 1, most or element + 1))
    return raised


def _sweep_seconds(site: Site, operations: float) -> float:
    return operations * math.ceil(len(site.targets) / _LANES) * _SECONDS_PER_OPERATION


def _horizon(site: Site) -> int:
    return max(map(site.attack_ticks, site.targets))
