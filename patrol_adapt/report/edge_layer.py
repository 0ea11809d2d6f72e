"""A site's corridors, and the traffic on them."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle, pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from patrol_adapt.model.site import Edge, EdgeKey, Point, Site, path_length
from patrol_adapt.report.figures import ALARM, FAINT, INK, ROBOT_COLOURS, literal

Frequencies = Mapping[EdgeKey, float]  # drives per second

_THINNEST, _WIDEST = 0.9, 5.5  # typographic points, on an uncrowded map
_MOSTLY_ONE_WAY = 0.9  # share of a corridor's traffic
_MOST_ROBOTS_LISTED = len(ROBOT_COLOURS)


def draw_edges(
    axes: Axes, site: Site, traffic: Mapping[str, Frequencies], scale: float
) -> list[Line2D]:
    """`traffic` is by robot, and `scale` shrinks marks on crowded maps. Returns legend entries."""
    open_edges = [edge for edge in site.edges if not edge.closed]
    _draw_lines(axes, site, open_edges, [1.1 * scale], FAINT, zorder=2)
    driven = {key for frequencies in traffic.values() for key in frequencies if frequencies[key]}
    one_way = [edge for edge in open_edges if not site.is_open(edge.destination, edge.origin)]
    _draw_arrows(axes, site, [edge for edge in one_way if edge.key not in driven], FAINT, 8 * scale)
    legend = _draw_traffic(axes, site, traffic, scale) if driven else []
    if driven and any(not {e.key, e.key[::-1]} & driven for e in open_edges):
        legend.append(Line2D([], [], color=FAINT, linewidth=1.1, label="not driven"))
    return legend + _draw_closures(axes, site, scale)


def highlight_edge(axes: Axes, site: Site, edge: Edge) -> None:
    _draw_lines(axes, site, [edge], [1.8], ALARM, zorder=4)
    _draw_arrows(axes, site, [edge], ALARM, 12, share=0.35)


def points_along(site: Site) -> NDArray[np.float64]:
    """Enough points on the edges to keep labels off them."""
    legs = np.array([leg for edge in site.edges for leg in pairwise(site.path(edge))])
    legs = legs.reshape(-1, 2, 2)
    shares = np.linspace(0, 1, max(2, min(40, 6000 // (len(legs) + 1))))[:, None, None]
    return np.asarray(legs[:, 0] + shares * (legs[:, 1] - legs[:, 0])).reshape(-1, 2)


def _draw_traffic(
    axes: Axes, site: Site, traffic: Mapping[str, Frequencies], scale: float
) -> list[Line2D]:
    by_robot = {robot: _per_corridor(site, frequencies) for robot, frequencies in traffic.items()}
    busiest = max((rate for rates in by_robot.values() for rate in rates.values()), default=0.0)
    legend = []
    for (robot, rates), colour in zip(by_robot.items(), cycle(ROBOT_COLOURS)):
        edges = [site.edge_by_key[key] for key in rates]
        widths = [scale * _width(rate / busiest) for rate in rates.values()]
        _draw_lines(axes, site, edges, widths, colour, zorder=3, alpha=0.9 / len(traffic) ** 0.4)
        flows = [e for e in edges if traffic[robot][e.key] >= _MOSTLY_ONE_WAY * rates[e.key]]
        for is_heavy, heads in ((False, 8), (True, 13)):
            alike = [edge for edge in flows if (rates[edge.key] > 0.4 * busiest) == is_heavy]
            _draw_arrows(axes, site, alike, colour, heads * scale)
        if 1 < len(traffic) <= _MOST_ROBOTS_LISTED:
            legend.append(Line2D([], [], color=colour, linewidth=3, label=f" {literal(robot)}"))
    colour = INK if len(traffic) > 1 else ROBOT_COLOURS[0]
    for share in (1, 0.25):
        label = f"{float(f'{3600 * busiest * share:.2g}'):g} drives an hour"
        legend.append(Line2D([], [], color=colour, linewidth=scale * _width(share), label=label))
    return legend


def _width(share: float) -> float:
    return max(_THINNEST, _WIDEST * share)


def _per_corridor(site: Site, frequencies: Frequencies) -> dict[EdgeKey, float]:
    """Both directions together, under the key of the busier one."""
    rates: dict[EdgeKey, float] = {}
    for key in sorted(frequencies, key=lambda key: -frequencies[key]):
        if frequencies[key] > 0 and key in site.edge_by_key:
            busier = key[::-1] if key[::-1] in rates else key
            rates[busier] = rates.get(busier, 0.0) + frequencies[key]
    return rates


def _draw_closures(axes: Axes, site: Site, scale: float) -> list[Line2D]:
    closed = [edge for edge in site.edges if edge.closed]
    legend = []
    for label, marker, is_passable in (("closed", "x", False), ("closed one way", "+", True)):
        edges = [e for e in closed if site.is_open(e.destination, e.origin) == is_passable]
        if not edges:
            continue
        if not is_passable:
            corridors = {frozenset(edge.key): edge for edge in edges}
            _draw_lines(axes, site, list(corridors.values()), [1.2], ALARM, zorder=4, dotted=True)
        x, y = np.transpose([_point_at(site.path(edge), 0.5)[0] for edge in edges])
        size = max(6.0, 9 * scale)
        legend += axes.plot(x, y, marker, color=ALARM, ms=size, mew=2, zorder=4, label=label)
    return legend


def _draw_lines(
    axes: Axes,
    site: Site,
    edges: Sequence[Edge],
    widths: Sequence[float],
    colour: str,
    *,
    zorder: float,
    alpha: float = 1.0,
    dotted: bool = False,
) -> None:
    lines = LineCollection(
        [site.path(edge) for edge in edges],
        linewidths=widths or [0],
        colors=colour,
        linestyles="dotted" if dotted else "solid",
        capstyle="round",
        joinstyle="round",
        alpha=alpha,
        zorder=zorder,
    )
    axes.add_collection(lines, autolim=False)


def _draw_arrows(
    axes: Axes, site: Site, edges: Sequence[Edge], colour: str, size: float, share: float = 0.55
) -> None:
    """Heads `size` typographic points long, on the edges that are long enough to carry one."""
    origin, unit = axes.transData.transform([(0, 0), (1, 0)])
    shortest = 2 * size / (float(unit[0] - origin[0]) * 72 / axes.figure.dpi)
    paths = [site.path(edge) for edge in edges]
    arrows = [_point_at(path, share) for path in paths if path_length(path) > shortest]
    if arrows:
        x, y, east, north = np.reshape(arrows, (-1, 4)).T
        axes.quiver(
            *(x, y, east, north),
            color=colour,
            pivot="middle",
            units="inches",
            scale_units="inches",
            scale=72 / size,
            width=size / 72 / 4,
            headwidth=3.8,
            headlength=4,
            headaxislength=3.2,
            zorder=4,
        )


def _point_at(path: Sequence[Point], share: float) -> tuple[Point, Point]:
    """The position and the unit direction, a share of the way along a path."""
    remaining = share * path_length(path)
    for start, end in pairwise(path):
        length = math.dist(start, end)
        if length > 0 and remaining <= length:
            east, north = (end[0] - start[0]) / length, (end[1] - start[1]) / length
            return (start[0] + east * remaining, start[1] + north * remaining), (east, north)
        remaining -= length
    return path[-1], (0.0, 0.0)
