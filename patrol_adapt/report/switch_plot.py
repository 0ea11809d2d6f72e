"""A switch: exposure against the attack's start, above the map of the changed site."""

from collections.abc import Sequence
from dataclasses import replace

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from patrol_adapt.evaluation.reports import SwitchReport
from patrol_adapt.model.site import Site
from patrol_adapt.report.figures import ALARM, FAINT, INK, ROBOT_COLOURS, literal
from patrol_adapt.report.site_plot import SiteView, site_figure

Curve = Sequence[tuple[float, float]]  # an attack's start in s after the change, and its steal

_CHART_HEIGHT, _CHART_GAP, _NARROWEST_CHART = 2.6, 1.35, 7.0  # inches
_AFTER_THE_CHANGE = 0.15  # share of the time before it that the chart shows


def switch_figure(old_site: Site, new: SiteView, report: SwitchReport, curve: Curve) -> Figure:
    """The curve's last point stands for every start from the change on."""
    attack = report.worst_attack if report.worst_attack.target in new.site.index else None
    title = "The new patrol, and the worst attack during the switch"
    site = _with_removed_edges(old_site, new.site)
    figure = site_figure(replace(new, site=site, attack=attack, title=title))
    width, height = figure.get_size_inches()
    box = (0, 1 + _CHART_GAP / height, max(1, _NARROWEST_CHART / width), _CHART_HEIGHT / height)
    axes = figure.add_axes(box)
    at_most = "at most " if report.is_bound else ""
    axes.set_title(
        f"{literal(site.name)}: hole {at_most}{report.hole:.1f}, peak exposure "
        f"{at_most}{report.peak_exposure:.1f}, with κ = {report.kappa:g}",
        loc="left",
        fontsize=11,
    )
    _draw_curve(axes, report, curve, max(old_site.highest_cost, site.highest_cost) or 1)
    return figure


def _with_removed_edges(old: Site, new: Site) -> Site:
    """An edge that the new site no longer lists is drawn as closed."""
    removed = tuple(
        replace(edge, closed=True)
        for edge in old.edges
        if edge.key not in new.edge_by_key and all(name in new.index for name in edge.key)
    )
    return replace(new, edges=new.edges + removed)


def _draw_curve(axes: Axes, report: SwitchReport, curve: Curve, highest_cost: float) -> None:
    first = curve[0][0]
    starts = [first * 1.08, *(start for start, _ in curve), -first * _AFTER_THE_CHANGE]
    steals = [curve[0][1], *(steal for _, steal in curve), curve[-1][1]]
    steady = max(report.old_exposure, report.new_exposure)
    axes.step(starts, steals, where="post", color=INK, linewidth=1.6, label="worst steal", zorder=3)
    if report.hole > 0:
        above = [max(steal, steady) for steal in steals]
        axes.fill_between(
            starts, steady, above, step="post", color=ALARM, alpha=0.3, linewidth=0, label="hole"
        )
    for name, level, colour, style in (
        ("old exposure", report.old_exposure, ROBOT_COLOURS[0], "--"),
        ("new exposure", report.new_exposure, ROBOT_COLOURS[1], "-."),
        ("floor", report.floor, ALARM, ":"),
    ):
        axes.axhline(level, color=colour, linestyle=style, lw=1.1, label=f"{name} {level:.1f}")
    axes.axvline(0, color=FAINT, linewidth=1)
    axes.annotate(" the change", (0, 0.03), xycoords=("data", "axes fraction"), fontsize=8)
    axes.set(
        xlim=(starts[0], starts[-1]),
        ylim=(-0.02 * highest_cost, 1.04 * highest_cost),
        xlabel="start of the attack (s after the change)",
        ylabel="exposure",
    )
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper left", bbox_to_anchor=(0, -0.19), ncol=5, frameon=False, borderpad=0)
