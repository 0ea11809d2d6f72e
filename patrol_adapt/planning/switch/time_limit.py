"""Keeps a bridge to its time limit. Its search sees only the peak, and not how long that lasts."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from patrol_adapt.evaluation.moves import Moves, Reals
from patrol_adapt.model.rows import Rulebook
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Row, State, Strategy

_SHARES = 1 / 2 ** np.arange(7, -1, -1)


def within_time(site: Site, bridge: Strategy, limit: float) -> Strategy:
    """From no state is the robot expected to need `limit` seconds more than by the direct way.

    At each move it takes that way with the least chance that is enough.
    """
    rules = Rulebook(site, bridge.settled)
    outside = [state for state in bridge.rows if state not in bridge.home]
    direct = {state: rules.planned(state) or bridge.rows[state] for state in outside}
    given = rows = {state: bridge.rows[state] for state in outside}
    allowed = _seconds_to_leave(site, direct) + limit
    for share in _SHARES.tolist():
        if np.all(_seconds_to_leave(site, rows) <= allowed):
            break
        rows = {state: _mixed(given[state], direct[state], share) for state in outside}
    return bridge if rows is given else Strategy({**bridge.rows, **rows})


def _mixed(row: Row, other: Row, share: float) -> Row:
    chances = defaultdict(float, {to: (1 - share) * chance for to, chance in row.items()})
    for to, chance in other.items():
        chances[to] += share * chance
    return chances


def _seconds_to_leave(site: Site, rows: Mapping[State, Row]) -> Reals:
    """The mean from each of these states, until the robot is in none of them."""
    number, count = {state: k for k, state in enumerate(rows)}, len(rows)
    moves = Moves.listed(
        (number[state], number.get(to, count), site.open_ticks[state.waypoint, to.waypoint], chance)
        for state, row in rows.items()
        for to, chance in row.items()
    )
    return site.tick * moves.mean_ticks(count + 1)
