"""Puts memory where a strategy can use it, by merging and splitting states.

Neither changes what the robot does by much. The descent that follows makes the copies differ.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import count

import numpy as np

from patrol_adapt.evaluation.moves import Moves
from patrol_adapt.model.strategy import Row, State
from patrol_adapt.planning.problem.corridors import Rows
from patrol_adapt.planning.problem.elements import elements_in

_NO_CHOICE = 0.97  # the chance of a row's likeliest move
_LONGEST_PASSAGE = 8  # states
_RARE = 1e-5  # share of all moves
_MIXING_STEPS = 300


def merged(rows: Rows, tolerance: float) -> Rows:
    """Each state gives way to a busier one at its waypoint whose chances differ by less in all."""
    shares = _visit_shares(rows)
    while True:
        kept: defaultdict[str, list[State]] = defaultdict(list)
        heirs = {}
        for state in sorted(rows, key=shares.__getitem__, reverse=True):
            alike = (o for o in kept[state.waypoint] if _distance(rows[state], rows[o]) < tolerance)
            heirs[state] = next(alike, state)
            if heirs[state] == state:
                kept[state.waypoint].append(state)
        if all(state == heir for state, heir in heirs.items()):
            return rows
        rows = {state: _led_to(heirs, row) for state, row in rows.items() if heirs[state] == state}


def split(rows: Rows, more_states: int, most_elements: int, rng: np.random.Generator) -> Rows:
    """Where busy moves meet, one of them gets its own copy of the states up to the next choice.

    That choice can then depend on which way the robot came, and so on what it has just left out.
    """
    shares, used = _visit_shares(rows), elements_in(rows)
    grown = {state: dict(row) for state, row in rows.items()}
    # By destination: the share of the rarer side, shaken so that rounds differ, and its move.
    meetings: dict[State, tuple[float, State, State]] = {}
    for origin, row in rows.items():
        for to, chance in row.items():
            flow = shares[origin] * chance
            meeting = min(flow, shares[to] - flow) * rng.uniform(0.3, 1), origin, to
            meetings[to] = max(meetings.get(to, meeting), meeting)
    for share, origin, to in sorted(meetings.values(), reverse=True):
        if share < _RARE or len(grown) >= len(rows) + more_states:
            break
        if to not in grown[origin]:
            continue
        passage = _up_to_a_choice(grown, to)
        needed = Counter(state.waypoint for state in passage)
        if any(len(used[name]) + more > most_elements for name, more in needed.items()):
            continue
        last = origin
        for state, row in [(state, dict(grown[state])) for state in passage]:
            taken = used[state.waypoint]
            copy = State(state.waypoint, next(free for free in count() if free not in taken))
            taken.add(copy.memory)
            grown[copy], grown[last][copy] = row, grown[last].pop(state)
            last = copy
    return grown


def _up_to_a_choice(rows: Rows, first: State) -> list[State]:
    passage = [first]
    while len(passage) < _LONGEST_PASSAGE:
        to, chance = max(rows[passage[-1]].items(), key=lambda move: move[1])
        if chance < _NO_CHOICE:
            break
        passage.append(to)
    return passage


def _distance(one: Row, other: Row) -> float:
    return 2 - 2 * sum(min(chance, other.get(to, 0.0)) for to, chance in one.items())


def _led_to(heirs: Mapping[State, State], row: Row) -> Row:
    led: defaultdict[State, float] = defaultdict(float)
    for to, chance in row.items():
        led[heirs[to]] += chance
    return dict(led)


def _visit_shares(rows: Rows) -> dict[State, float]:
    """Roughly, which is enough to rank states. Half a step at a time damps a loop's swings."""
    number = {state: index for index, state in enumerate(rows)}
    moves = ((number[s], number[to], 1, p) for s, row in rows.items() for to, p in row.items())
    onward = Moves.listed(moves).matrix(len(rows)).T.tocsr()
    shares = np.full(len(rows), 1 / len(rows))
    for _ in range(_MIXING_STEPS):
        shares = (shares + onward @ shares) / 2
    return dict(zip(rows, shares.tolist(), strict=True))
