"""A site as one robot's optimiser sees it, and the way back to a strategy for the real site."""

from dataclasses import dataclass
from functools import lru_cache

from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model import graphs
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.planning.problem.corridors import Corridors, Rows
from patrol_adapt.planning.problem.layout import entries
from patrol_adapt.planning.problem.scope import scoped


@dataclass(frozen=True)
class ReducedSite:
    """The junctions and targets that one robot plans for, and its old rows between them."""

    site: Site
    corridors: Corridors
    core: Site  # junctions in scope, strongly connected, with times in ticks
    old: Strategy | None
    old_rows: Rows  # the old strategy's closed class, between junctions

    @staticmethod
    def of(
        site: Site, position: str | None, old: Strategy | None, also: Rows | None = None
    ) -> "ReducedSite | None":
        """It keeps the edges of `also` too. None if no loop through a target can be reached."""
        reach = site.index if position is None else graphs.reachable(site.exits, [position])
        home = old.home_rows if old else {}
        corridors, contracted = _contracted(site)
        rows = corridors.contract(home)
        driven = entries(rows, corridors.contract(also or {})).keys()
        core = _scoped(contracted, frozenset(reach), frozenset(driven))
        return ReducedSite(site, corridors, core, old, rows) if core else None

    def strategy(self, rows: Rows, states: tuple[State, ...] = ()) -> Strategy:
        """With a row for these states, and for those of the old closed class."""
        expanded = Strategy(self.corridors.expand(rows))
        return completed(self.site, expanded, (*states, *(self.old.home if self.old else ())))


@lru_cache(maxsize=4)  # one answer reduces its site for keeping, searching and bridging
def _contracted(site: Site) -> tuple[Corridors, Site]:
    corridors = Corridors(site)
    return corridors, corridors.contracted(site)


_scoped = lru_cache(maxsize=4)(scoped)
