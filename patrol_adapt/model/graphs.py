"""Graph searches over a mapping from each node to its successors."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import TypeVar

import numpy as np
from scipy.sparse import csgraph, csr_matrix

Node = TypeVar("Node", bound=Hashable)


def reachable(successors: Mapping[Node, Iterable[Node]], starts: Iterable[Node]) -> set[Node]:
    """The starts and all that they lead to."""
    seen = set(starts)
    frontier = list(seen)
    while frontier:
        for node in successors.get(frontier.pop(), ()):
            if node not in seen:
                seen.add(node)
                frontier.append(node)
    return seen


def strong_components(successors: Mapping[Node, Collection[Node]]) -> list[list[Node]]:
    """Strongly connected components, in the mapping's order. Every node must be a key."""
    index = {node: number for number, node in enumerate(successors)}
    columns = [index[node] for row in successors.values() for node in row]
    row_starts = np.cumsum([0, *map(len, successors.values())])
    matrix = csr_matrix((np.ones(len(columns)), columns, row_starts), shape=(len(index),) * 2)
    _, labels = csgraph.connected_components(matrix, connection="strong")
    components: dict[int, list[Node]] = {}
    for node, label in zip(successors, labels.tolist(), strict=True):
        components.setdefault(label, []).append(node)
    return list(components.values())


def closed_components(successors: Mapping[Node, Collection[Node]]) -> list[list[Node]]:
    """The strong components that no arc leaves."""
    return [
        members
        for members in strong_components(successors)
        if {node for member in members for node in successors[member]} <= set(members)
    ]
