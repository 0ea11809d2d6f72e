"""From the moves that a strategy chooses to the ways that they can go.

A move that may be late becomes one drive for each outcome. Where turning back takes time, each
state is numbered once for each waypoint that the robot can have come from.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from patrol_adapt.evaluation.moves import NEVER, Indices, Moves, Reals
from patrol_adapt.model.delays import Outcome
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State


@dataclass(frozen=True)
class Drives:
    """Sorted by origin. The outcomes of one move from one origin stand together."""

    moves: Moves  # between arrivals; a chance is that of the move and the outcome
    sources: Indices  # the chosen move
    shares: Reals  # the outcome's own chance


class Arrivals:
    """The states, each with where the robot came from if that matters on any of the sites."""

    def __init__(self, sites: Sequence[Site], states: Sequence[State]) -> None:
        """The states of one waypoint must stand together."""
        sizes = Counter(state.waypoint for state in states)
        self._names = list(sizes)
        entries: dict[str, set[str]] = {name: set() for name in sizes}
        if any(site.turn_time for site in sites):
            for origin, destination in {key for site in sites for key in site.edge_by_key}:
                if origin != destination and destination in entries:
                    entries[destination].add(origin)
        self._entries = [sorted(entries[name]) or [""] for name in sizes]
        self._sizes = np.array(list(sizes.values()))
        self._copies = np.array(list(map(len, self._entries)))
        self._places = np.repeat(np.arange(len(sizes)), self._sizes)
        firsts, counts = _starts(self._sizes), self._sizes * self._copies
        self.first_numbers = np.arange(len(states)) + (_starts(counts) - firsts)[self._places]
        places, ranks = repeated(counts)
        self.states: Indices = firsts[places] + ranks % self._sizes[places]  # by arrival

    def number(self, state: int, came_from: str) -> int:
        """Of the arrival in a state from that waypoint, or else of the state's first."""
        place = self._places[state]
        known = self._entries[place]
        entry = known.index(came_from) if came_from in known else 0
        return int(self.first_numbers[state] + entry * self._sizes[place])

    def drives(self, site: Site, moves: Moves) -> Drives:
        """A move that is closed on the site never arrives."""
        chosen, entries = repeated(self._copies[self._places[moves.origins]])
        origins, destinations = moves.origins[chosen], moves.destinations[chosen]
        ways = np.stack([self._places[origins], self._places[destinations], entries])
        shape = len(self._names), len(self._names), self._copies.max()
        codes, way_of = np.unique(np.ravel_multi_index(ways, shape), return_inverse=True)
        distinct = np.stack(np.unravel_index(codes, shape), axis=1).tolist()
        found = [self._way(site, *way) for way in distinct]
        next_entries = np.array([entry for entry, _ in found], dtype=np.intp)[way_of]
        origins = self._number(origins, entries)
        destinations = self._number(destinations, next_entries)

        counts = np.array([len(outcomes) for _, outcomes in found], dtype=np.intp)
        table = np.array([each for _, outcomes in found for each in outcomes]).reshape(-1, 2)
        rows, ranks = repeated(counts[way_of])
        order = np.argsort(origins[rows], kind="stable")
        rows, ranks = rows[order], ranks[order]
        ticks, shares = table[_starts(counts)[way_of[rows]] + ranks].T
        chances = moves.chances[chosen[rows]] * shares
        driven = Moves(origins[rows], destinations[rows], ticks.astype(np.intp), chances)
        return Drives(driven, chosen[rows], shares)

    def _way(
        self, site: Site, origin: int, destination: int, entry: int
    ) -> tuple[int, Sequence[Outcome]]:
        """The entry that a drive ends in, and its outcomes. Waiting leaves the heading alone."""
        key, known = (self._names[origin], self._names[destination]), self._entries[destination]
        outcomes: Sequence[Outcome] = [Outcome(NEVER, 1.0)]
        if site.is_open(*key):
            outcomes = site.outcomes(key, self._entries[origin][entry])
        if origin == destination:
            return entry, outcomes
        return known.index(key[0]) if key[0] in known else 0, outcomes

    def _number(self, states: Indices, entries: Indices) -> Indices:
        return np.asarray(self.first_numbers[states] + entries * self._sizes[self._places[states]])


def _starts(counts: Indices) -> Indices:
    return np.asarray(np.cumsum(counts) - counts)


def repeated(counts: Indices) -> tuple[Indices, Indices]:
    """Each index as often as its count, and the number of each repeat."""
    indices = np.repeat(np.arange(len(counts)), counts)
    return indices, np.arange(len(indices)) - _starts(counts)[indices]
