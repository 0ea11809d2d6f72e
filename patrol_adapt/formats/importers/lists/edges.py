"""The edges that a hand-written YAML or JSON file gives beside its waypoints, or within them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from patrol_adapt.formats.fields import Fields, as_flag, as_list, as_name, as_number
from patrol_adapt.formats.importers.source import Link, SourceGraph, counted
from patrol_adapt.model.errors import InputError

_END_KEYS = (("from", "to"), ("source", "target"), ("start", "end"), ("src", "dst"), ("u", "v"))
_WAY_OUT = "write each edge as {from: gate, to: vault}"


@dataclass(frozen=True)
class ListedEdge:
    ends: tuple[str, str]  # names or ids
    is_one_way: bool | None = None  # None where the file does not say
    time: float = 0.0  # s


def edges_beside(value: object, key: str) -> list[ListedEdge]:
    """From a list of edges, or from a mapping of each waypoint to its neighbours."""
    if isinstance(value, Mapping):
        return [
            edge for name, ends in value.items() for edge in edges_from(as_name(name, key), ends)
        ]
    numbered = enumerate(as_list(value, key), start=1)
    return [_edge(item, f"{key} entry {number}") for number, item in numbered]


def edges_from(origin: str, neighbours: object) -> Iterator[ListedEdge]:
    place = f"a neighbour of {origin!r}"
    for item in neighbours if isinstance(neighbours, list | dict) else filter(None, [neighbours]):
        if isinstance(item, Mapping):
            key = next((key for key in ("to", "target", "node", "name", "id") if key in item), "to")
            yield _edge({**item, "from": origin, "to": item.get(key)}, place)
        else:
            yield ListedEdge((origin, as_name(item, place)))


def add_edges(graph: SourceGraph, edges: Sequence[ListedEdge], ids: Mapping[str, str]) -> None:
    """`ids` has the nodes' ids by the names and ids in the file.

    A file that lists any edge in both directions means one direction by each entry.
    """
    if unknown := [end for edge in edges for end in edge.ends if end not in ids]:
        raise InputError(f"an edge ends at {unknown[0]!r}, and no waypoint has that name or id")
    arcs = [(ids[edge.ends[0]], ids[edge.ends[1]]) for edge in edges]
    is_directed = not {(b, a) for a, b in arcs if a != b}.isdisjoint(arcs)
    for edge, arc in zip(edges, arcs, strict=True):
        is_one_way = is_directed if edge.is_one_way is None else edge.is_one_way
        for ends in [arc] if is_one_way else [arc, arc[::-1]]:
            graph.add_link(Link(*ends, least_time=edge.time))
    graph.notes.append(
        f"Took the file's {counted(len(edges), 'edge')} as {'one' if is_directed else 'two'}-way "
        "unless marked otherwise, and ignored any weight but `time`."
    )


def _edge(item: object, place: str) -> ListedEdge:
    if isinstance(item, list) and len(item) in (2, 3):
        return ListedEdge((as_name(item[0], place), as_name(item[1], place)))
    keys = next((k for k in _END_KEYS if isinstance(item, Mapping) and item.keys() >= set(k)), None)
    if keys is None:
        raise InputError(f"{place}: its two ends are not clear; {_WAY_OUT}")
    fields = Fields(item, place)
    said = [fields.optional(key, as_flag, None) for key in ("one_way", "oneway", "directed")]
    if (is_two_way := fields.optional("bidirectional", as_flag, None)) is not None:
        said.append(not is_two_way)
    return ListedEdge(
        (fields.required(keys[0], as_name), fields.required(keys[1], as_name)),
        next((flag for flag in said if flag is not None), None),
        fields.optional("time", as_number, 0.0),
    )
