"""The picture of protection against the size of the fleet."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from patrol_adapt.model.site import Site
from patrol_adapt.planning.fleet.sizes import FleetSize
from patrol_adapt.report.figures import ALARM, FAINT, ROBOT_COLOURS, literal, new_figure

_SIZE = 6.0, 3.6  # inches
_MOST_TICKS = 16


def fleet_size_figure(site: Site, rows: Sequence[FleetSize]) -> Figure:
    figure = new_figure(*_SIZE)
    axes = figure.add_subplot()
    sizes, top = [row.robots for row in rows], site.highest_cost
    bounds = [top if row.bound is None else row.bound for row in rows]
    axes.plot(sizes, bounds, "_--", color=FAINT, label="no patrol can do better")
    protections = [row.evaluation.protection for row in rows]
    axes.plot(sizes, protections, "o-", color=ROBOT_COLOURS[0], label="all on patrol")
    if rows[0].levels:
        lowest = [row.while_charging or 0.0 for row in rows]
        axes.plot(sizes, lowest, "s-", color=ALARM, label="while robots charge")
    axes.set_xticks(sizes[:: 1 + len(sizes) // _MOST_TICKS])
    axes.set_ylim(-0.03 * top, 1.05 * top or 1)
    axes.set(xlabel="robots", ylabel=f"protection, of {top:g}", title=literal(site.name))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncol=3, frameon=False)
    return figure
