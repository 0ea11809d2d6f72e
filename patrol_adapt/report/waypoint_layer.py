"""A site's waypoints and targets, and the worst attack on them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from patrol_adapt.evaluation.lost import truly_lost
from patrol_adapt.evaluation.reports import Attack, Evaluation
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.report.edge_layer import highlight_edge, points_along
from patrol_adapt.report.figures import ALARM, INK, literal
from patrol_adapt.report.labels import Label, place_labels

_TARGET_SIZE, _WAYPOINT_SIZE, _RING_SIZE = 13.0, 4.5, 23.0  # typographic points across
_MOST_WAYPOINTS_ALL_NAMED = 60
_MOST_VIEWS = 400
_VIEW = "#1b8a7a"
_MUTED = "#667079"


def draw_waypoints(
    axes: Axes, site: Site, evaluation: Evaluation | None, attack: Attack | None, scale: float
) -> list[Line2D]:
    """Returns legend entries."""
    passed = np.reshape([w.position for w in site.waypoints if not w.is_target], (-1, 2))
    axes.plot(
        *passed.T, "o", color=_MUTED, mfc="white", ms=_WAYPOINT_SIZE * scale, mew=scale, zorder=5
    )
    _draw_targets(axes, site, evaluation, scale)
    lost = [
        site.target(name).position
        for name in truly_lost(evaluation.lost_targets if evaluation else {})
    ]
    legend = _draw_views(axes, site, attack, scale)
    if lost:
        size = 0.6 * _TARGET_SIZE * scale
        axes.plot(*np.transpose(lost), "x", color="white", ms=size, mew=1.6 * scale, zorder=6.5)
        legend.append(Line2D([], [], ls="", marker="X", color="#800026", ms=8, label="lost target"))
    if attack is not None:
        legend += _draw_attack(axes, site, attack, scale)
    _draw_names(axes, site, evaluation, attack, scale)
    return legend


def _draw_views(axes: Axes, site: Site, attack: Attack | None, scale: float) -> list[Line2D]:
    """Where they would fill the picture, only those of the attacked target."""
    lines = {
        (target.name, name): (site.waypoint(name).position, target.position)
        for target in site.targets
        for name in target.lookouts
        if name != target.name
    }
    if len(lines) > _MOST_VIEWS:
        lines = {key: line for key, line in lines.items() if attack and key[0] == attack.target}
    if not lines:
        return []
    style: dict[str, Any] = {"color": _VIEW, "linestyle": ":", "linewidth": 1.1 * scale}
    axes.add_collection(LineCollection(list(lines.values()), zorder=4, **style), autolim=False)
    return [Line2D([], [], label="view from a waypoint", **style)]


def _draw_targets(axes: Axes, site: Site, evaluation: Evaluation | None, scale: float) -> None:
    """Coloured by exposure, or by cost when there is no patrol to judge."""
    exposures = evaluation.targets if evaluation else {}
    values = [exposures.get(target.name, target.cost) for target in site.targets]
    x, y = np.transpose([target.position for target in site.targets])
    dots = axes.scatter(
        x,
        y,
        s=(_TARGET_SIZE * scale) ** 2,
        c=values,
        cmap="YlOrRd" if evaluation else "Purples",
        norm=Normalize(0, site.highest_cost or 1),
        edgecolors=INK,
        linewidths=0.8 * scale,
        zorder=6,
    )
    if evaluation is None and len(set(values)) == 1:
        return
    width = axes.bbox.width / axes.figure.dpi
    bar = axes.inset_axes((1 + 0.15 / width, 0, 0.14 / width, 1))
    axes.figure.colorbar(dots, cax=bar, label="exposure" if evaluation else "cost of a target")


def _draw_attack(axes: Axes, site: Site, attack: Attack, scale: float) -> list[Line2D]:
    x, y = site.target(attack.target).position
    axes.plot(x, y, "o", ms=_ring(scale), mfc="none", mec=ALARM, mew=2, zorder=6)
    label = f"worst attack: {literal(attack.target)}, steals {attack.steal:.1f}"
    if attack.lead_time:
        label += f", from {attack.lead_time:g} s before the change"
    legend = [Line2D([], [], ls="", marker="o", ms=11, mfc="none", mec=ALARM, mew=2, label=label)]
    if attack.move is None:
        return legend
    origin, destination = (state.waypoint for state in attack.move)
    if (origin, destination) in site.edge_by_key:
        highlight_edge(axes, site, site.edge_by_key[origin, destination])
    robot = literal(attack.robot) if attack.robot not in ("", SOLE_ROBOT) else "the robot"
    label = f"begun as {robot} leaves {literal(origin)} for {literal(destination)}"
    return [*legend, Line2D([], [], color=ALARM, marker=">", ms=5, lw=1.5, label=label)]


def _ring(scale: float) -> float:
    return _RING_SIZE - _TARGET_SIZE * (1 - scale)


def _draw_names(
    axes: Axes, site: Site, evaluation: Evaluation | None, attack: Attack | None, scale: float
) -> None:
    exposures = evaluation.targets if evaluation else {}
    attacked = attack.target if attack else None
    size = max(6.0, 8.5 * scale**0.5)
    ranked = sorted(
        site.targets, key=lambda t: (t.name != attacked, -exposures.get(t.name, t.cost))
    )
    targets = [Label(t.name, t.position, _TARGET_SIZE * scale / 2, size) for t in ranked]
    if attack is not None:
        targets[0] = targets[0]._replace(clearance=_ring(scale) / 2 + 1, colour=ALARM)
    others = [
        Label(waypoint.name, waypoint.position, 3 * scale, size - 1.5, _MUTED)
        for waypoint in site.waypoints
        if not waypoint.is_target and len(site.waypoints) <= _MOST_WAYPOINTS_ALL_NAMED
    ]
    place_labels(axes, targets + others, targets + others, points_along(site))
