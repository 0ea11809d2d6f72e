"""A site being edited. Unlike a site, it may have no target yet."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count

from patrol_adapt.formats.drawing_rules import DrawingRules
from patrol_adapt.formats.site_file import default_tick, refuse_dead_ends
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Edge, EdgeKey, Point, Site, Waypoint
from patrol_adapt.model.targets import Target, View


@dataclass(frozen=True, kw_only=True)
class Draft:
    """No mapping is changed in place, so that older drafts serve to undo."""

    base: Site  # for all but its waypoints, targets and edges
    rules: DrawingRules
    waypoints: dict[str, Waypoint]
    valuables: dict[str, Target]
    edges: dict[EdgeKey, Edge]
    chooses_tick: bool
    notes: tuple[str, ...] = field(default=(), compare=False)  # on the last change

    @classmethod
    def of(cls, site: Site, rules: DrawingRules) -> "Draft":
        waypoints = {each.name: each for each in site.waypoints}
        return cls(
            base=site,
            rules=rules,
            waypoints=waypoints,
            valuables={each.name: each for each in site.other_targets},
            edges=dict(site.edge_by_key),
            chooses_tick=site.tick == default_tick(waypoints, site.edges, site.other_targets),
        )

    @cached_property
    def site(self) -> Site:
        """Raises InputError while no patrol could run on it."""
        edges, valuables = tuple(self.edges.values()), tuple(self.valuables.values())
        if not self.targets:
            raise InputError("there is nothing to protect yet; place a valuable")
        site = replace(
            self.base,
            waypoints=tuple(self.waypoints.values()),
            edges=edges,
            other_targets=valuables,
            tick=default_tick(self.waypoints, edges, valuables)
            if self.chooses_tick and edges
            else self.base.tick,
        )
        refuse_dead_ends(site)
        return site

    @property
    def targets(self) -> list[Waypoint | Target]:
        return [*(w for w in self.waypoints.values() if w.is_target), *self.valuables.values()]

    def named(self, name: str) -> Waypoint | Target:
        if found := self.valuables.get(name) or self.waypoints.get(name):
            return found
        raise InputError(f"nothing is named {name!r}")

    def fresh_name(self, stem: str, *, is_numbered: bool = True) -> str:
        names = (f"{stem}{n}" if is_numbered or n > 1 else stem for n in count(1))
        return next(n for n in names if n not in self.waypoints and n not in self.valuables)

    def path(self, edge: Edge) -> tuple[Point, ...]:
        ends = self.waypoints[edge.origin], self.waypoints[edge.destination]
        return ends[0].position, *edge.via, ends[1].position

    def neighbours(self, name: str) -> list[str]:
        ends = (end for key in self.edges if name in key for end in key if end != name)
        return list(dict.fromkeys(ends))

    def corridor(self, ends: EdgeKey) -> list[Edge]:
        """The edges between two waypoints, in either direction."""
        return [self.edges[key] for key in dict.fromkeys((ends, ends[::-1])) if key in self.edges]

    def with_point(self, point: Waypoint | Target) -> "Draft":
        if isinstance(point, Waypoint):
            return replace(self, waypoints={**self.waypoints, point.name: point})
        point.check()
        return replace(self, valuables={**self.valuables, point.name: point})

    def with_edges(self, edges: Iterable[Edge], without: Collection[Edge] = ()) -> "Draft":
        kept = {key: edge for key, edge in self.edges.items() if edge not in without}
        return replace(self, edges=kept | {edge.key: edge for edge in edges})

    def with_views(self, name: str, views: Iterable[View]) -> "Draft":
        """A waypoint's view of itself is left out."""
        point = self.named(name)
        if isinstance(point, Target):
            return self.with_point(replace(point, views=tuple(views)))
        others = tuple(view for view in views if view.waypoint != name)
        return self.with_point(replace(point, seen_from=others))

    def renamed(self, old: str, new: str | None) -> "Draft":
        """None removes it, with its edges and the views from it."""

        def name(own: str) -> str:
            return (new or "") if own == old else own

        def views(own: Iterable[View]) -> tuple[View, ...]:
            return tuple(View(name(at), chance) for at, chance in own if name(at))

        waypoints = (
            replace(each, name=name(own), seen_from=views(each.seen_from))
            for own, each in self.waypoints.items()
            if name(own)
        )
        valuables = (
            replace(each, name=name(own), views=views(each.views))
            for own, each in self.valuables.items()
            if name(own)
        )
        edges = (
            replace(edge, origin=name(edge.origin), destination=name(edge.destination))
            for key, edge in self.edges.items()
            if all(map(name, key))
        )
        return replace(
            self,
            waypoints={each.name: each for each in waypoints},
            valuables={each.name: each for each in valuables},
            edges={each.key: each for each in edges},
        )

    def noting(self, note: str) -> "Draft":
        return replace(self, notes=(*self.notes, note))
