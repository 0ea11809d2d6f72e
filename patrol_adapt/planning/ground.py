"""A site as one robot's optimiser sees it, and the way back to a strategy for the real site."""

from dataclasses import dataclass

from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model import graphs
from patrol_adapt.model.routes import quickest_laps
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.planning.corridors import Corridors, Rows
from patrol_adapt.planning.scope import scoped


@dataclass(frozen=True)
class Ground:
    site: Site
    corridors: Corridors
    core: Site  # junctions in scope, strongly connected, with times in ticks
    old: Strategy | None
    old_rows: Rows  # the old strategy's closed class, between junctions

    @staticmethod
    def survey(site: Site, position: str | None, old: Strategy | None) -> "Ground | None":
        """None if no loop through a target can be reached from the position."""
        reach = site.index if position is None else graphs.reachable(site.exits, [position])
        home = {state: old.rows[state] for state in sorted(old.home)} if old else {}
        best, best_value = None, -1.0
        # Turning back in a corridor is a last resort, for targets that would otherwise be lost.
        for turning in (False, True):
            corridors = Corridors(site, turning=turning)
            rows = corridors.contract(home)
            driven = {(state.waypoint, to.waypoint) for state, row in rows.items() for to in row}
            core = scoped(corridors.contracted(site), reach, driven)
            if core and (value := _guarded_value(core)) > best_value:
                best, best_value = Ground(site, corridors, core, old, rows), value
            if not corridors.skips_waypoints or best_value >= _guarded_value(site):
                break
        return best

    def strategy(self, rows: Rows) -> Strategy:
        """With a row for every state that the old strategy could be in, too."""
        expanded = Strategy(self.corridors.expand(rows))
        return completed(self.site, expanded, self.old.states if self.old else ())


def _guarded_value(site: Site) -> float:
    """The cost of the targets that a robot could at least return to in time."""
    laps = quickest_laps(site, [target.name for target in site.targets])
    return sum(t.cost for t in site.targets if laps[t.name] <= site.attack_ticks(t))
