"""Several versions of one site as one robot's optimiser sees them, with the same junctions."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model import graphs
from patrol_adapt.model.routes import catchment
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.model.targets import Target, shared_views
from patrol_adapt.planning.problem.corridors import Corridors, Rows
from patrol_adapt.planning.problem.scope import scoped


class NoLoopError(Exception):
    """On one of the sites, the robot can reach no loop through a target."""


def are_versions(sites: Sequence[Site]) -> bool:
    """Whether the sites have the same waypoints, so that one strategy can serve them all."""
    return all(site.index.keys() == sites[0].index.keys() for site in sites)


def worst_of(sites: Sequence[Site]) -> Site:
    """Higher costs, quicker attacks, slower drives and fewer edges: a site to start planning on.

    Delays cannot always be ranked, so only an evaluation on the real sites gives sound figures.
    """
    waypoints = (
        replace(each, dwell=max(site.waypoint(each.name).dwell for site in sites))
        for each in sites[0].waypoints
    )
    versions: dict[str, list[Target]] = {}
    for target in (target for site in sites for target in site.targets):
        versions.setdefault(target.name, []).append(target)
    targets = (
        replace(
            each[0],
            cost=max(target.cost for target in each),
            attack_time=min(target.attack_time for target in each),
            views=shared_views(each),
        )
        for each in versions.values()
    )
    edges = []
    for edge in sites[0].edges:
        if all(site.is_open(*edge.key) for site in sites):
            slowest = max(sites, key=lambda site: _seconds(site, edge.key))
            own = slowest.edge_by_key[edge.key]
            edges.append(replace(own, delays=slowest.delays_of(own) or None))
        else:
            edges.append(replace(edge, closed=True))
    return sites[0].with_targets(
        targets,
        waypoints=waypoints,
        edges=tuple(edges),
        tick=min(site.tick for site in sites),
        delays=(),
        turn_time=max(site.turn_time for site in sites),
    )


def _seconds(site: Site, key: EdgeKey) -> tuple[float, float]:
    """A drive's mean time, and its longest."""
    outcomes = site.outcomes(key)
    return site.tick * sum(t * chance for t, chance in outcomes), site.tick * outcomes[-1].ticks


class SharedCore:
    """Each core has every junction that any needs, and a cost on the targets guarded there."""

    def __init__(
        self, sites: Sequence[Site], known: Sequence[Strategy], position: str | None
    ) -> None:
        """The cores keep the edges of the `known` strategies."""
        tick = min(site.tick for site in sites)
        edges = {e.key: replace(e, closed=False) for site in sites for e in site.edges}
        lookouts = frozenset().union(*(site.lookouts for site in sites))
        self._corridors = Corridors(replace(sites[0], edges=tuple(edges.values())), lookouts)
        contracted = [self._corridors.contracted(replace(site, tick=tick)) for site in sites]
        reach = sites[0].index if position is None else graphs.reachable(sites[0].exits, [position])
        keys = {
            (state.waypoint, to.waypoint)
            for strategy in known
            for state, row in self.rows(strategy).items()
            for to in row
        }
        keys = keys.union(*(_scoped(site, reach, keys).open_ticks for site in contracted))
        self.cores = [_widened(_scoped(site, reach, keys), site, keys) for site in contracted]

    def rows(self, strategy: Strategy) -> Rows:
        """Its closed class, between junctions."""
        return self._corridors.contract(strategy.home_rows)

    def ready_for(self, core: Site, changed: Site) -> Site:
        """Without the ways into a part that the change cuts off, or a corridor that it cuts."""
        safe = catchment(changed, [n for target in changed.targets for n in target.lookouts])

        def is_trap(key: EdgeKey) -> bool:
            is_cut = len(self._corridors.paths[key]) > 2 and not changed.is_open(*key)
            return key[0] in safe and (is_cut or key[1] not in safe)

        return replace(core, edges=tuple(edge for edge in core.edges if not is_trap(edge.key)))

    def strategy(self, site: Site, rows: Rows, before: Strategy | None = None) -> Strategy:
        """For the real site. A robot that `before` has sent into a corridor goes on through it."""
        expanded = self._corridors.expand(rows)
        junctions = {name for key in self._corridors.paths for name in key}
        earlier = before.home_rows if before else {}
        onward = {
            state: row
            for state, row in earlier.items()
            if state.waypoint not in junctions
            and all(site.is_open(state.waypoint, to.waypoint) for to in row)
        }
        return completed(site, Strategy({**onward, **expanded}), before.states if before else ())


def _scoped(site: Site, reach: Collection[str], wanted: Collection[EdgeKey]) -> Site:
    if core := scoped(site, reach, wanted):
        return core
    raise NoLoopError


def _widened(core: Site, site: Site, keys: Collection[EdgeKey]) -> Site:
    """With the junctions of the other versions, and the edges that lead on from those."""
    names = {name for key in keys for name in key}
    waypoints = (w for w in site.waypoints if w.name in names or w.name in core.index)
    onward = (edge for edge in site.edges if edge.key in keys and edge.origin not in core.index)
    return replace(core, waypoints=tuple(waypoints), edges=(*core.edges, *onward))
