"""How many memory elements each waypoint gets."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from itertools import starmap, takewhile

from patrol_adapt.evaluation.covered_targets import without_covered_targets
from patrol_adapt.evaluation.round_trips import round_trip_factor
from patrol_adapt.model import limits, ticks
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Row, State

Memory = Mapping[str, int]  # by waypoint

LEADS_PER_STEP = 6  # that a step of a bridge looks at
MOST_BY_DEFAULT = 8  # more gains little, and slows every later evaluation
# Elements at a waypoint with d exits: ceil(factor * d + extra). Junctions need the most, but a
# dead end must carry what the robot knew on the way in.
_LEVELS = ((0, 1), (0.5, 0.5), (1, 0), (1, 1), (1.5, 1), (2, 1), (2, 2), (3, 3), (8, 8), (64, 0))
# A rough model of one step, which only has to rank layouts and size the first batch.
_SECONDS_PER_OPERATION = 0.45e-9
_OPERATIONS_PER_STATE = 20
_SECONDS_PER_TRIAL = 4e-5
_SECONDS_PER_BRIDGE_STEP = 3e-4
_BRIDGE_MOVES_PER_EXIT = 10  # they are scattered, so each counts for more than one
_LARGE_EVALUATION = 1e-3  # s
_LANES = 8
_FEWEST_COARSE_TICKS = 60
# Roughly where cpp_eval/sparse_part.hpp prefers delay lines.
_CACHED_CELLS = 30000
_MOST_SPARSE_MOVES = 16  # for each state


def move_count(site: Site, memory: Memory) -> int:
    return sum(memory[origin] * memory[to] for origin, to in site.open_ticks)


def step_seconds(site: Site, memory: Memory) -> float:
    """An estimate for one trial on one core."""
    operations = _operations(site, move_count(site, memory), sum(memory.values()))
    rows = _horizon(site) / _shared_ticks(site)
    return _SECONDS_PER_TRIAL + _sweep_seconds(site, operations * rows)


def steady_seconds(site: Site, moves: int, states: int) -> float:
    """The same for so many moves and states. Away from a change, a sweep skips repeated rows."""
    rows = _horizon(site) / _shared_ticks(site) / ticks_per_row(site)
    if rows * states > _CACHED_CELLS and moves < _MOST_SPARSE_MOVES * states:
        moves, states = 3 * moves // 2, states // 2  # in delay lines
    return _SECONDS_PER_TRIAL + _sweep_seconds(site, _operations(site, moves, states) * rows)


def ticks_per_row(site: Site) -> int:
    """The factor that such a sweep saves, besides the one that all travel times share."""
    period = round_trip_factor(site)
    if not site.has_fixed_times or period > min(site.open_ticks.values()):
        return 1
    return period // _shared_ticks(site)


def coarsest_factor(usual_ticks: float, horizon: int) -> float:
    """Ticks longer than the usual move, or too few to an attack, no longer tell plans apart."""
    return max(1.0, min(usual_ticks, horizon / _FEWEST_COARSE_TICKS))


def evaluation_seconds(site: Site, fleet: Fleet) -> float:
    """An estimate for the exact exposure of these strategies, on one core."""
    rows = [strategy.rows[state] for strategy in fleet.values() for state in strategy.home]
    operations = _operations(site, sum(map(len, rows)), len(rows))
    return _sweep_seconds(site, operations * _horizon(site))


def is_large(site: Site, fleet: Fleet) -> bool:
    """Whether the strategies' size limits what the answer to a change has time for."""
    return evaluation_seconds(site, fleet) > _LARGE_EVALUATION


def crossing_seconds(site: Site, moves: int, states: int) -> float:
    """The same for the attacks across a change, at every lead, given the old strategy's size."""
    operations = _operations(site, moves, states)
    return _SECONDS_PER_TRIAL + _sweep_seconds(site, operations * _horizon(site) ** 2 / 2)


def switch_step_seconds(site: Site, old: Collection[Row], states: int) -> float:
    """The same for a step of a bridge with so many states, across a change from the old rows."""
    exits = len(site.open_ticks) / len(site.waypoints)
    own = _operations(site, int(states * exits * _BRIDGE_MOVES_PER_EXIT), states)
    crossing = crossing_seconds(site, sum(map(len, old)), len(old))
    leads = min(1.0, LEADS_PER_STEP / max(1, _horizon(site)))
    return _SECONDS_PER_BRIDGE_STEP + _sweep_seconds(site, own * _horizon(site)) + leads * crossing


def rough_step_seconds(site: Site, old: Collection[Row], states: int) -> float:
    """The same on the coarsest ticks, and without the targets that others cover."""
    usual_ticks = sum(site.open_ticks.values()) / max(1, len(site.open_ticks))
    factor = coarsest_factor(usual_ticks, _horizon(site))
    return switch_step_seconds(without_covered_targets(site), old, states) / factor


def affordable_memory(site: Site, most: int | None, seconds_per_step: float) -> Memory:
    """The richest level whose step takes no longer, or else the poorest."""
    most = most or MOST_BY_DEFAULT
    poorest, *richer = _LEVELS

    def level(factor: float, extra: float) -> Memory:
        return {n: min(most, math.ceil(factor * len(site.exits[n]) + extra)) for n in site.index}

    fitting = takewhile(lambda m: is_affordable(site, m, seconds_per_step), starmap(level, richer))
    return [level(*poorest), *fitting][-1]


def is_affordable(site: Site, memory: Memory, seconds_per_step: float) -> bool:
    """Whether a step is quick enough with this memory, and its tables fit."""
    return (
        step_seconds(site, memory) <= seconds_per_step
        and sum(memory.values()) * _copies(site) * _horizon(site) <= limits.MAX_TABLE_CELLS / 8
        and move_count(site, memory) <= limits.MAX_MOVES
    )


def covering(memory: Memory, states: Iterable[State], most: int | None = None) -> Memory:
    """Raised where needed to hold the states, up to `most`."""
    raised = dict(memory)
    for waypoint, element in states:
        if waypoint in raised:
            raised[waypoint] = max(raised[waypoint], min(element + 1, most or element + 1))
    return raised


def _operations(site: Site, moves: int, states: int) -> float:
    """For one row of a table. Each way that a drive can go counts as a move."""
    outcomes = 1.0
    if not site.has_fixed_times:
        outcomes += sum(len(site.delays_of(edge)) for edge in site.edges) / max(1, len(site.edges))
    return _copies(site) * (moves * outcomes + _OPERATIONS_PER_STATE * states)


def _copies(site: Site) -> float:
    """Of a state, one for each way in, if turning back takes time. Junctions weigh the most."""
    if not site.turn_time:
        return 1.0
    entries = Counter(to for _, to in site.edge_by_key).values()
    return sum(count**2 for count in entries) / max(1, sum(entries))


def _shared_ticks(site: Site) -> int:
    return math.gcd(*site.open_ticks.values()) if site.has_fixed_times else 1


def _sweep_seconds(site: Site, operations: float) -> float:
    return operations * math.ceil(len(site.targets) / _LANES) * _SECONDS_PER_OPERATION


def _horizon(site: Site) -> int:
    return min(ticks.attack_ticks(site.longest_attack_time, site.tick), site.most_attack_ticks)
