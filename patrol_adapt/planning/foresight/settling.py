"""When a robot that has switched at once is sure to be in its new closed class."""

from collections.abc import Collection
from graphlib import TopologicalSorter

from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model import graphs
from patrol_adapt.model.rows import Rulebook
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import Fleet, State, Strategy

_MOVES_TO_SETTLE = 3  # as a rule
_RARE = 1e-5


def stage_time(site: Site, fleet: Fleet) -> float:
    """About the seconds of notice that each stage before a change needs."""
    move = max((longest_move(site, own) for own in fleet.values()), default=0.0)
    return site.longest_attack_time + site.tick + (_MOVES_TO_SETTLE + (len(fleet) > 1)) * move


def without_lingering(site: Site, strategy: Strategy, before: Strategy) -> Strategy:
    """With no cycle outside the closed class, in which a robot could stay for any time."""
    states = tuple({*strategy.states, *before.states})
    strategy = _joined(completed(site, strategy, states))
    while lingering := _on_cycles(strategy):
        kept = {state: row for state, row in strategy.rows.items() if state not in lingering}
        mended = completed(site, Strategy(kept), states)
        if _on_cycles(mended) >= lingering:
            return completed(site, Strategy(strategy.home_rows), states)
        strategy = mended
    return strategy


def settling_time(
    site: Site, before: Strategy, strategy: Strategy, within: Collection[State] | None = None
) -> float:
    """Seconds from the switch until the robot is in the closed class, or `within` those states.

    Infinite if it may never get there.
    """
    rules, home = Rulebook(site, strategy), strategy.home if within is None else frozenset(within)
    ahead: dict[State, list[State]] = {}
    waiting = list(before.home - home)
    while waiting:
        if (state := waiting.pop()) not in ahead:
            ahead[state] = list(rules.planned(state))
            waiting += (to for to in ahead[state] if to not in home)
    if not all(ahead.values()) or _circling(ahead):
        return float("inf")
    seconds: dict[State, float] = {}
    for state in TopologicalSorter(ahead).static_order():
        steps = ahead.get(state, ())
        times = (longest_seconds(site, (state.waypoint, to.waypoint)) + seconds[to] for to in steps)
        seconds[state] = max(times, default=0.0)
    return longest_move(site, before) + max(seconds.values(), default=0.0)


def longest_move(site: Site, strategy: Strategy) -> float:
    """Seconds, among the open moves of the closed class."""
    keys = {(state.waypoint, to.waypoint) for state in strategy.home for to in strategy.rows[state]}
    return max((longest_seconds(site, key) for key in keys if site.is_open(*key)), default=0.0)


def longest_seconds(site: Site, key: EdgeKey) -> float:
    """From one arrival to the next, with a turn back and the longest delay."""
    return site.outcomes(key, key[1])[-1].ticks * site.tick


def _joined(strategy: Strategy) -> Strategy:
    """Makes such cycles part of the closed class, by rare moves that the robot makes anyway."""
    home_at = {state.waypoint: state for state in sorted(strategy.home)}
    rows, lingering = dict(strategy.rows), _on_cycles(strategy)
    for state in sorted(lingering):
        ahead = [to for to in strategy.rows[state] if to in lingering]
        if origin := home_at.get(state.waypoint):
            row = {**dict.fromkeys(ahead, _RARE), **rows[origin]}
            rows[origin] = {to: chance / sum(row.values()) for to, chance in row.items()}
    return Strategy(rows) if lingering else strategy


def _on_cycles(strategy: Strategy) -> set[State]:
    outside = strategy.rows.keys() - strategy.home
    return _circling({state: list(strategy.rows[state]) for state in sorted(outside)})


def _circling(ahead: dict[State, list[State]]) -> set[State]:
    within = {state: [to for to in steps if to in ahead] for state, steps in ahead.items()}
    parts = graphs.strong_components(within)
    return {s for part in parts if len(part) > 1 or part[0] in within[part[0]] for s in part}
