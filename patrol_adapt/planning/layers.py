"""Memory in layers, which a bridge passes through one after the other.

The first layer holds the old strategy's states, and the last is the closed class. A robot's layer
tells it roughly how long ago the site changed, so it can first meet the attacks under way and then
settle down. One layer would have to do both jobs with the same rows.
"""

from collections.abc import Sequence
from itertools import accumulate, count

import numpy as np

from patrol_adapt.evaluation.moves import Mask, Moves
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Row, State
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.elements import elements_in, renamed
from patrol_adapt.planning.layout import Chances, Layout

_STAYING = 0.3  # the first guess at the chance of staying in a layer, at each move


class Layers:
    """Elements are renumbered without gaps while planning, so that no step is spent on gaps."""

    def __init__(self, core: Site, old: Rows, new: Rows, widths: Sequence[int]) -> None:
        """A layer of width 2 has twice the elements that the two strategies need."""
        self._core, self._old, self._new, self._widths = core, old, new, widths
        self._old_elements, new_elements = elements_in(old), elements_in(new)
        self._unit = {
            name: _least_modulus(self._old_elements[name], new_elements[name])
            for name in core.index
        }
        self._starts = [0, *accumulate(widths)]  # of each layer, in units
        self._layer_by_unit = [layer for layer, width in enumerate(widths) for _ in range(width)]
        self.memory = {name: sum(widths) * unit for name, unit in self._unit.items()}

    def layout(self) -> Layout:
        """Every move that stays in its layer or goes on to the next."""
        return Layout(self._core, self.memory, exact_ticks=True, allows=self._keeps_order)

    def is_last(self, state: State) -> bool:
        """Whether the state is in the layer of the closed class."""
        return self._layer_of(state) == len(self._widths) - 1

    def is_in_transit(self, layout: Layout) -> Mask:
        """By state: whether it comes before the last layer."""
        return np.array([not self.is_last(state) for state in layout.states])

    def old_rows(self) -> Rows:
        """In the first layer."""
        known = self._unit.keys()
        rows = {
            state: {to: chance for to, chance in row.items() if to.waypoint in known}
            for state, row in self._old.items()
            if state.waypoint in known
        }
        return renamed(rows, self._in_first_layer)

    def first_guess(self, layout: Layout) -> Chances:
        """A robot stays in its layer by the old rows, and goes on to the next by the new ones."""
        plain = Layout(self._core, self._unit)
        everywhere = np.ones(len(plain.states), dtype=bool)
        old, new = (plain.rows(plain.chances(rows), everywhere) for rows in (self._old, self._new))
        rows: dict[State, Row] = {}
        for state in layout.states:
            layer = self._layer_of(state)
            own = self._in_first_layer(state)
            if self.is_last(state):
                rows[state] = self._into(layer, new[own], 1.0)
            else:
                staying = self._into(layer, old[own], _STAYING)
                rows[state] = {**staying, **self._into(layer + 1, new[own], 1 - _STAYING)}
        return layout.chances(rows)

    def for_robots(self, rows: Rows) -> Rows:
        """With the old strategy's numbers back, since a robot keeps its element as it switches.

        The closed class gets the lowest free numbers, so they do not grow with each change.
        """
        names = {}
        for name, unit in self._unit.items():
            taken = self._old_elements[name]
            numbers = {element % unit: element for element in taken}
            free = (element for element in count() if element not in taken)
            last = self._starts[-2] * unit
            for element in (*range(last, self.memory[name]), *range(last)):
                number = numbers[element] if element in numbers else next(free)
                names[State(name, element)] = State(name, number)
        return renamed(rows, names.__getitem__)

    def _keeps_order(self, states: Sequence[State], moves: Moves) -> Mask:
        layers = np.array([self._layer_of(state) for state in states])
        return np.isin(layers[moves.destinations] - layers[moves.origins], (0, 1))

    def _in_first_layer(self, state: State) -> State:
        return State(state.waypoint, state.memory % self._unit[state.waypoint])

    def _layer_of(self, state: State) -> int:
        return self._layer_by_unit[state.memory // self._unit[state.waypoint]]

    def _into(self, layer: int, row: Row, share: float) -> Row:
        copies = range(self._starts[layer], self._starts[layer + 1])
        return {
            State(name, element + copy * self._unit[name]): chance * share / len(copies)
            for (name, element), chance in row.items()
            for copy in copies
        }


def _least_modulus(*groups: set[int]) -> int:
    """That keeps the elements of each group apart."""
    return next(
        modulus
        for modulus in count(1)
        if all(len({element % modulus for element in own}) == len(own) for own in groups)
    )
