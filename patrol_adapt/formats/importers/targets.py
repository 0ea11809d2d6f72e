"""Which of the imported waypoints are targets, and at what cost."""

from collections.abc import Collection, Mapping, Sequence

from patrol_adapt.formats.fields import as_name, as_number, suggestion
from patrol_adapt.formats.importers.source import Node, some_of
from patrol_adapt.model.errors import InputError, require_non_negative
from patrol_adapt.model.site import Edge

Costs = dict[str, float | None]  # by target name; None leaves the cost to the file or the default


class TargetChooser:
    def __init__(self, nodes: Mapping[str, Node], edges: Sequence[Edge]) -> None:
        """`nodes` is keyed by waypoint name."""
        self._nodes = nodes
        self._name_by_id = {node.id: name for name, node in nodes.items()}
        neighbours: dict[str, set[str]] = {name: set() for name in nodes}
        for edge in edges:
            if edge.origin != edge.destination:
                neighbours[edge.origin].add(edge.destination)
                neighbours[edge.destination].add(edge.origin)
        own = [name for name, node in nodes.items() if not node.is_added]
        self._groups = {
            "all": own,
            "named": [name for name in own if nodes[name].name],
            "dead-ends": [name for name in own if len(neighbours[name]) == 1],
            "junctions": [name for name in own if len(neighbours[name]) > 2],
        }

    def chosen(self, words: Sequence[str]) -> Costs:
        """Each word is a name, a source id or a group, with an optional =COST. The last wins."""
        costs: Costs = {}
        for item in (item for word in words for item in self._items(as_name(word, "--targets"))):
            selector, cost = self._split_cost(item)
            for name in self._select(selector):
                costs[name] = costs.get(name) if cost is None else cost
        if not costs:
            raise InputError(f"--targets {' '.join(words)} selects no waypoint in this file")
        return costs

    def default(self, is_route_graph: bool, main_part: Collection[str], notes: list[str]) -> Costs:
        names, description = self._default_group(is_route_graph, main_part)
        names = [n for n in names if self._nodes[n].cost or not self._nodes[n].is_charger]
        notes.append(f"Took {description} as targets (--targets).")
        if is_route_graph and (outside := [name for name in names if name not in main_part]):
            notes.append(f"Left out as targets, being off the main part: {some_of(outside)}.")
            names = [name for name in names if name in main_part]
        return dict.fromkeys(names)

    def _default_group(self, is_route_graph: bool, main: Collection[str]) -> tuple[list[str], str]:
        valued = [
            name
            for name, node in self._nodes.items()
            if node.cost or (node.cost is None and node.attack_time)
        ]
        if valued:
            return valued, "the rows with a cost or an attack time"
        if is_route_graph:
            ends_and_junctions = self._groups["dead-ends"] + self._groups["junctions"]
            for names, description in (
                ([name for name, node in self._nodes.items() if node.is_station], "the stations"),
                (self._groups["named"], "the named waypoints"),
                (ends_and_junctions, "the dead ends and junctions"),
            ):
                if sum(name in main and not self._nodes[name].is_charger for name in names) >= 2:
                    return names, description
        return self._groups["all"], "all waypoints"

    def _items(self, word: str) -> list[str]:
        """A comma separates items, unless it is part of a waypoint's name."""
        if word in self._nodes or word.rpartition("=")[0] in self._nodes:
            return [word]
        return [item.strip() for item in word.split(",") if item.strip()]

    def _split_cost(self, item: str) -> tuple[str, float | None]:
        if item in self._nodes or "=" not in item:
            return item, None
        selector, _, text = item.rpartition("=")
        cost = as_number(text, f"--targets: the cost of {selector!r}")
        require_non_negative(cost, f"--targets: the cost of {selector!r}")
        return selector.strip(), cost

    def _select(self, selector: str) -> list[str]:
        group = selector.lower().replace("_", "-").replace(" ", "-")
        if selector in self._nodes:
            return [selector]
        if group in self._groups:
            return self._groups[group]
        if selector in self._name_by_id:
            return [self._name_by_id[selector]]
        hint = suggestion(selector, [*self._nodes, *self._groups])
        hint = hint or f"; give names, or one of {', '.join(self._groups)}"
        raise InputError(f"--targets: unknown waypoint {selector!r}{hint}")
