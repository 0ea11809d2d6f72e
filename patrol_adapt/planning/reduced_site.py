"""A site as one robot's optimiser sees it, and the way back to a strategy for the real site."""

from dataclasses import dataclass

from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model import graphs
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.planning.corridors import Corridors, Rows
from patrol_adapt.planning.scope import scoped


@dataclass(frozen=True)
class ReducedSite:
    """The junctions and targets that one robot plans for, and its old rows between them."""

    site: Site
    corridors: Corridors
    core: Site  # junctions in scope, strongly connected, with times in ticks
    old: Strategy | None
    old_rows: Rows  # the old strategy's closed class, between junctions

    @staticmethod
    def of(site: Site, position: str | None, old: Strategy | None) -> "ReducedSite | None":
        """None if no loop through a target can be reached from the position."""
        reach = site.index if position is None else graphs.reachable(site.exits, [position])
        home = old.home_rows if old else {}
        corridors = Corridors(site)
        rows = corridors.contract(home)
        driven = {(state.waypoint, to.waypoint) for state, row in rows.items() for to in row}
        core = scoped(corridors.contracted(site), reach, driven)
        return ReducedSite(site, corridors, core, old, rows) if core else None

    def strategy(self, rows: Rows) -> Strategy:
        """With a row for every state that the old strategy could be in, too."""
        expanded = Strategy(self.corridors.expand(rows))
        return completed(self.site, expanded, self.old.states if self.old else ())
