"""The row a robot really draws from. The executor and the evaluator share these rules."""

from patrol_adapt.model.routes import next_hops
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Row, State, Strategy


def renormalised(kept: Row) -> Row:
    """The moves that are left of a row, with chances that add up to 1 again."""
    total = sum(kept.values())
    return {to: chance / total for to, chance in kept.items()}


def open_part(site: Site, state: State, row: Row) -> Row:
    """The row without its closed moves, renormalised. Empty when no move is left."""
    kept = {to: chance for to, chance in row.items() if site.is_open(state.waypoint, to.waypoint)}
    return row if len(kept) == len(row) else renormalised(kept)


class Rulebook:
    """A strategy's rows on a site that may have changed since, for any state at all."""

    def __init__(self, site: Site, strategy: Strategy) -> None:
        self.site = site
        self.strategy = strategy
        self.home = strategy.home
        self._entry: dict[str, State] = {}
        for state in sorted(self.home, reverse=True):
            if state.waypoint in site.index:
                self._entry[state.waypoint] = state
        self._hops: dict[str, str] | None = None
        self._cut_at = {key[0] for key in strategy.edges if not site.is_open(*key)}

    def planned(self, state: State) -> Row:
        """The strategy's open moves from a state. Empty when it has none left.

        A state the strategy has no row for borrows the row of the closed class's first state at
        that waypoint, or else takes the quickest way to the class.
        """
        row = self.strategy.rows.get(state)
        if row is None:
            row = self._lead_in(state.waypoint)
        return open_part(self.site, state, row) if state.waypoint in self._cut_at else row

    def planned_or_detour(self, state: State) -> Row:
        """As `planned`, but any open edge, evenly drawn, where the plan has no move left."""
        row = self.planned(state)
        if row:
            return row
        exits = self.site.exits.get(state.waypoint, ())
        return {self.entry(waypoint): 1 / len(exits) for waypoint in exits}

    def entry(self, waypoint: str) -> State:
        """The closed class's first state at the waypoint, if it has one."""
        return self._entry.get(waypoint, State(waypoint, 0))

    def _lead_in(self, waypoint: str) -> Row:
        if waypoint in self._entry:
            return self.strategy.rows[self._entry[waypoint]]
        if self._hops is None:
            self._hops = next_hops(self.site, self._entry)
        return {self.entry(self._hops[waypoint]): 1.0} if waypoint in self._hops else {}
