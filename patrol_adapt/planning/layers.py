"""Memory in layers, which a bridge passes through one after the other.

The first layer holds the old strategy's states, and each later one a copy of the new strategy's.
A robot's layer tells it roughly how long ago the site changed, so it can first meet the attacks
under way and then settle down in the last layer, which is the closed class.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import count

import numpy as np

from patrol_adapt.evaluation.moves import Indices, Mask, Moves
from patrol_adapt.model import graphs
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import Row, State
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.elements import elements_in, renamed
from patrol_adapt.planning.layout import Chances, Layout

ONWARD = 0.15  # the usual first guess at the chance of going on to the next layer, at each move


class _Layer:
    """One strategy's states under the next free elements, since gaps would take time to sweep."""

    def __init__(self, core: Site, rows: Rows, taken: Counter[str], *, is_total: bool) -> None:
        """A total layer has a state at every waypoint. `taken` counts the elements, and grows."""
        self.rows = {
            state: {to: p for to, p in row.items() if to.waypoint in core.index}
            for state, row in rows.items()
            if state.waypoint in core.index
        }
        elements, self.names = elements_in(self.rows), dict[State, State]()
        for name in core.index:
            for element in sorted(elements[name]) or [0][:is_total]:
                self.names[State(name, element)] = State(name, taken[name])
                taken[name] += 1
        self.entries: defaultdict[EdgeKey, dict[State, float]] = defaultdict(dict)
        for state, row in self.rows.items():
            for to, chance in row.items():
                by_state = self.entries[state.waypoint, to.waypoint]
                by_state[to] = by_state.get(to, 0.0) + chance
        classes = graphs.closed_components({s: self.rows.get(s, {}) for s in self.names})
        home = {state for members in classes for state in members if self.rows.get(members[0])}
        self.passing = self.rows.keys() - home if home else set()  # as an earlier bridge's are
        lasting = (state for state in reversed(self.names) if state not in self.passing)
        self._first_at = {state.waypoint: state for state in lasting}

    def entered(self, origin: str, waypoint: str) -> list[State]:
        """The lasting states that this edge leads into, as an element tells the way in."""
        states = [s for s in self.entries.get((origin, waypoint), ()) if s not in self.passing]
        if not states and waypoint in self._first_at:
            states = [self._first_at[waypoint]]
        return [self.names[state] for state in states]

    def twin(self, origin: str, to: State) -> State | None:
        """The state in this layer for another layer's move. None if it never drives that edge."""
        states = self.entries.get((origin, to.waypoint))
        if not states:
            return None
        return self.names[to if to in states else max(states, key=states.__getitem__)]


class Layers:
    """With one layer alone, the old states keep their meaning and only their chances change."""

    def __init__(self, core: Site, old: Rows, new: Rows, widths: Sequence[int]) -> None:
        """There are as many layers as the widths add up to."""
        self._core, taken = core, Counter[str]()
        self._layers = [
            _Layer(core, new if number else old, taken, is_total=number < max(1, sum(widths) - 1))
            for number in range(sum(widths))
        ]
        self.memory = dict(taken)
        self._rank = {
            state: rank for rank, layer in enumerate(self._layers) for state in layer.names.values()
        }
        if len(self._layers) == 1:
            only = self._layers[0]
            self._rank = {own: int(state not in only.passing) for state, own in only.names.items()}
        self._last = max(self._rank.values())

    def layout(self, *, keeps_class: bool = False) -> Layout:
        """The moves that stay in their layer or go on to the next.

        With `keeps_class`, the last layer has only the new strategy's own.
        """

        def allows(states: Sequence[State], moves: Moves) -> Mask:
            number, places = {state: k for k, state in enumerate(states)}, self._core.index
            entries = [
                places[origin] * len(states) + number[state]
                for layer in self._layers
                for origin, to in self._core.open_ticks
                for state in layer.entered(origin, to)
            ]
            origins = np.array([places[state.waypoint] for state in states])[moves.origins]
            ranks = np.array([self._rank[state] for state in states])
            steps = ranks[moves.destinations] - ranks[moves.origins]
            own = [
                number[layer.names[state]] * len(states) + number[layer.names[to]]
                for layer in self._layers
                for state, row in layer.rows.items()
                for to in row
            ]
            is_free = (steps == 0) | (steps == 1)
            if keeps_class:
                is_free &= ranks[moves.origins] < self._last
            allowed = is_free & np.isin(origins * len(states) + moves.destinations, entries)
            allowed |= np.isin(moves.origins * len(states) + moves.destinations, own)
            is_stuck = np.bincount(moves.origins, allowed, len(states)) == 0
            return np.asarray(allowed | is_stuck[moves.origins])

        return Layout(self._core, self.memory, exact_ticks=True, allows=allows)

    def is_last(self, state: State) -> bool:
        """Whether the state is in the layer of the closed class."""
        return self._rank[state] == self._last

    def is_in_transit(self, layout: Layout) -> Mask:
        """By state: whether it comes before the last layer."""
        return np.array([not self.is_last(state) for state in layout.states])

    def old_rows(self, rows: Rows | None = None) -> Rows:
        """In the first layer. `rows` are others between the old states."""
        first = self._layers[0]
        return {
            first.names[state]: {first.names[to]: p for to, p in row.items() if to in first.names}
            for state, row in (first.rows if rows is None else rows).items()
            if state in first.names
        }

    def first_guess(self, layout: Layout, onward: float = ONWARD) -> Chances:
        """A robot goes by its layer's rows, and arrives in the next layer with this chance."""
        rows: dict[State, Row] = {}
        for layer in self._layers:
            rows |= renamed(layer.rows, layer.names.__getitem__)
        chances = layout.chances({state: rows.get(state, {}) for state in layout.states})
        return leaked(chances, self.onward_moves(layout), onward)

    def onward_moves(self, layout: Layout) -> Indices:
        """By move: the same drive into the next layer, or else the move itself."""
        moves, size = layout.moves, len(layout.states)
        twins = np.tile(np.arange(size), (len(self._core.index), 1))  # by origin and state
        for layer, following in zip(self._layers, self._layers[1:], strict=False):
            for (origin, _), states in layer.entries.items():
                for state in states:
                    if twin := following.twin(origin, state):
                        entered = layout.number[layer.names[state]]
                        twins[self._core.index[origin], entered] = layout.number[twin]
        keys = moves.origins * size + moves.destinations
        origins = np.take(layout.waypoints, moves.origins)
        wanted = moves.origins * size + twins[origins, moves.destinations]
        order = np.argsort(keys)
        found = order[np.searchsorted(keys, wanted, sorter=order) % len(keys)]
        return np.where(keys[found] == wanted, found, np.arange(len(keys)))

    def for_robots(self, rows: Rows) -> Rows:
        """With the old strategy's numbers back, since a robot keeps its element as it switches.

        The closed class gets the lowest free numbers, so they do not grow with each change.
        """
        first, *later = self._layers
        names = {own: state for state, own in first.names.items()}
        taken = set(first.names)
        for layer in reversed(later):
            for own in layer.names.values():
                free = (State(own.waypoint, element) for element in count())
                names[own] = next(state for state in free if state not in taken)
                taken.add(names[own])
        return renamed(rows, names.__getitem__)


def leaked(chances: Chances, onward_moves: Indices, share: float) -> Chances:
    """One trial's chances, with this share of every move given to its onward move."""
    onward = np.bincount(onward_moves, chances.ravel(), len(onward_moves))
    return np.asarray((1 - share) * chances + share * onward, dtype=np.float32)
