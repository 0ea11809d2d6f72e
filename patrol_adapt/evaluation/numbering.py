"""One numbering of waypoints, states, targets and ticks for everything in an evaluation."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.drives import Arrivals, Drives
from patrol_adapt.evaluation.moves import NEVER, Mask, Moves, Reals
from patrol_adapt.model.rows import Rulebook
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.model.ticks import travel_ticks


class Numbering:
    """Where the sites differ in an attack time or a detection chance, the worst one counts."""

    def __init__(
        self, sites: Sequence[Site], strategies: Iterable[Strategy], *, threads: int = 1
    ) -> None:
        self.threads = threads
        self.isa = ""  # the fastest
        self.tick = min(site.tick for site in sites)
        states = {State(name, 0) for site in sites for name in site.index}
        distinct = sorted(states.union(*(strategy.states for strategy in strategies)))
        self._distinct = {state: number for number, state in enumerate(distinct)}
        self._arrivals = Arrivals(sites, distinct)
        self._has_fixed_times = all(site.has_fixed_times for site in sites)
        # Where turning back takes time, a state stands once for each way of arriving in it.
        self.states = [distinct[number] for number in self._arrivals.states.tolist()]
        self.number = dict(zip(distinct, self._arrivals.first_numbers.tolist(), strict=True))
        names = dict.fromkeys(state.waypoint for state in self.states)
        place = {name: number for number, name in enumerate(names)}
        self.waypoints = np.array([place[state.waypoint] for state in self.states])

        self._sites: dict[int, tuple[Site, Site]] = {}
        self._rows: dict[tuple[int, int], tuple[Strategy, Moves, Mask]] = {}
        variants: dict[str, set[tuple[int, float]]] = {}
        for site in map(self.in_ticks, {id(site): site for site in sites}.values()):
            for target in site.targets:
                variant = site.attack_ticks(target), target.detection
                variants.setdefault(target.name, set()).add(variant)
        self.targets = list(variants)
        self.is_exact = all(len(seen) == 1 for seen in variants.values())
        self.attack_ticks = np.array([min(seen)[0] for seen in variants.values()])
        self.horizon = int(self.attack_ticks.max())
        self._seen_at = [
            (place[name], min(chance for _, chance in seen)) for name, seen in variants.items()
        ]
        self.lanes = self._lanes()

    def shortened(self, seconds: float) -> "Numbering":
        """With every attack so much shorter, rounded up to ticks."""
        short = copy(self)
        short.attack_ticks = np.maximum(self.attack_ticks - travel_ticks(seconds, self.tick), 0)
        short.lanes = short._lanes()
        return short

    def _lanes(self) -> list[_kernels.Target]:
        return [
            _kernels.Target(place, ticks, detection, 1.0)
            for (place, detection), ticks in zip(self._seen_at, self.attack_ticks, strict=True)
        ]

    def in_ticks(self, site: Site) -> Site:
        """The site with this numbering's tick."""
        if id(site) not in self._sites:
            ticked = site if site.tick == self.tick else replace(site, tick=self.tick)
            self._sites[id(site)] = site, ticked  # holding the key's object keeps its id unique
        return self._sites[id(site)][1]

    def costs(self, site: Site) -> Reals:
        """The site's costs, in the order of `targets`."""
        return np.array([site.waypoint(n).cost if n in site.index else 0.0 for n in self.targets])

    def mask(self, states: Iterable[State]) -> Mask:
        """True at these states' numbers."""
        mask = np.zeros(len(self._distinct), dtype=bool)
        mask[[self._distinct[state] for state in states]] = True
        return mask[self._arrivals.states]

    def arrival(self, state: State, came_from: str) -> int:
        """The state's number for a robot that came from that waypoint."""
        return self._arrivals.number(self._distinct[state], came_from)

    def circling(self, site: Site, strategy: Strategy, states: Iterable[State]) -> Mask:
        """As `mask` for a closed class, but only with the ways of arriving that it has."""
        mask, (moves, _) = self.mask(states), self.rows(site, strategy)
        return mask & np.isin(np.arange(len(mask)), moves.leaving(mask).destinations)

    def free_drives(self, site: Site) -> Drives:
        """Every open edge from every state, to the first memory element."""
        site, number = self.in_ticks(site), self._distinct
        moves = Moves.listed(
            (origin, number[State(to, 0)], 0, 1.0)
            for state, origin in number.items()
            for to in site.exits.get(state.waypoint, ())
        )
        return self._arrivals.drives(site, moves)

    def rows(self, site: Site, strategy: Strategy) -> tuple[Moves, Mask]:
        """What a robot running the strategy does in every state, and where that is as planned."""
        site = self.in_ticks(site)
        key = id(site), id(strategy)
        if key not in self._rows:
            self._rows[key] = strategy, *self._list_rows(Rulebook(site, strategy))
        return self._rows[key][1:]

    def _list_rows(self, rules: Rulebook) -> tuple[Moves, Mask]:
        ticks, number = rules.site.open_ticks, self._distinct
        moves: list[tuple[int, int, int, float]] = []
        planned = []
        for state, origin in number.items():
            row = rules.planned(state)
            planned.append(bool(row))
            row = row or rules.planned_or_detour(state)
            moves += [
                (origin, number[to], ticks[state.waypoint, to.waypoint], chance)
                for to, chance in row.items()
            ] or [(origin, origin, NEVER, 1.0)]
        listed = Moves.listed(moves)
        if not self._has_fixed_times:
            listed = self._arrivals.drives(rules.site, listed).moves
        return listed, np.array(planned)[self._arrivals.states]
