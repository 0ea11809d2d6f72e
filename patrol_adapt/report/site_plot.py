"""The map of a site, with a patrol's traffic and exposures on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray
from scipy.spatial import KDTree

from patrol_adapt.evaluation.reports import Attack, Evaluation, catch_words
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.report.edge_layer import Frequencies, draw_edges
from patrol_adapt.report.figures import FAINT, house_style, inline_svg, literal, new_figure
from patrol_adapt.report.waypoint_layer import draw_waypoints

# Inches. The picture is cropped to what is drawn, so the figure only has to be large enough.
_USUAL_SIDE, _LARGEST_SIDE = 6.0, 14.0
_ROOMY_SPACING = 0.4  # between two targets
_LETTER_WIDTH = 0.075
_BORDER = 0.5
_FLATTEST = 0.25  # the shorter side over the longer
_SMALLEST_SCALE = 0.25
_MOST_MAP_PIXELS = 2000  # on a side


@dataclass(frozen=True)
class SiteView:
    """A site, and what to draw on it."""

    site: Site
    evaluation: Evaluation | None = None
    traffic: Mapping[str, Frequencies] = field(default_factory=dict)  # by robot
    occupancy: OccupancyMap | None = None
    attack: Attack | None = None  # to mark in place of the evaluation's worst
    title: str | None = None


def site_svg(
    site: Site,
    *,
    evaluation: Evaluation | None = None,
    frequencies: Frequencies | None = None,
    occupancy: OccupancyMap | None = None,
) -> str:
    """An <svg> element to put in an HTML page. `frequencies` are drives per second."""
    traffic = {SOLE_ROBOT: frequencies} if frequencies else {}
    with house_style():
        return inline_svg(site_figure(SiteView(site, evaluation, traffic, occupancy)))


def site_figure(view: SiteView) -> Figure:
    """The map fills the figure; its title, scales and legend hang outside."""
    centre, extent = _bounds(view)
    spacing = _typical_spacing(view.site)
    letters = np.median([len(target.name) for target in view.site.targets])
    wanted = np.clip(letters * _LETTER_WIDTH, _ROOMY_SPACING, 2 * _ROOMY_SPACING)
    side = float(np.clip(wanted * extent.max() / spacing, _USUAL_SIDE, _LARGEST_SIDE))
    inches_per_metre = side / extent.max()
    size = extent * inches_per_metre + 2 * _BORDER
    scale = (
        float(np.clip(spacing * inches_per_metre / _ROOMY_SPACING, _SMALLEST_SCALE**2, 1)) ** 0.5
    )
    figure = new_figure(*size)
    axes = figure.add_axes((0, 0, 1, 1))
    low, high = centre - size / inches_per_metre / 2, centre + size / inches_per_metre / 2
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="x (m)", ylabel="y (m)")
    axes.tick_params(color=FAINT, labelsize=8)
    for spine in axes.spines.values():
        spine.set_color(FAINT)
    axes.set_title(view.title or _title(view), loc="left", fontsize=11)
    if view.occupancy is not None:
        _draw_occupancy(axes, view.occupancy)
    legend = draw_edges(axes, view.site, view.traffic, scale)
    legend += draw_waypoints(axes, view.site, view.evaluation, _marked_attack(view), scale)
    if legend:
        axes.legend(
            handles=legend,
            loc="upper left",
            bbox_to_anchor=(0, -0.45 / size[1]),
            ncol=2 if size[0] < 9 else 3,
            frameon=False,
            borderaxespad=0,
        )
    return figure


def _marked_attack(view: SiteView) -> Attack | None:
    attack = view.attack or (view.evaluation.worst_attack if view.evaluation else None)
    return attack if attack and attack.steal > 0 else None


def _title(view: SiteView) -> str:
    name, evaluation = literal(view.site.name), view.evaluation
    if evaluation is None:
        return f"{name}: {len(view.site.waypoints)} waypoints, {len(view.site.targets)} targets"
    at_most, caught = "at most " * evaluation.is_bound, catch_words(view.site, evaluation, literal)
    return f"{name}: exposure {at_most}{evaluation.exposure:.1f}; {caught}"


def _bounds(view: SiteView) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The centre and the extent in metres, with the walls near the site."""
    site = view.site
    points = np.array(
        [*site.positions.values()] + [corner for edge in site.edges for corner in edge.via]
    )
    low, high = points.min(axis=0), points.max(axis=0)
    if view.occupancy is not None and view.occupancy.occupied.any():
        walls = view.occupancy.to_metres(np.argwhere(view.occupancy.occupied))
        reach = max(2.0, 0.2 * (high - low).max())
        low = np.clip(walls.min(axis=0), low - reach, low)
        high = np.clip(walls.max(axis=0), high, high + reach)
    longest = max((high - low).max(), 1e-3, 1e-9 * np.abs(points).max())
    return (low + high) / 2, np.maximum(high - low, _FLATTEST * longest)


def _typical_spacing(site: Site) -> float:
    """Metres from a target to the next one, where they stand close."""
    places = np.unique([target.position for target in site.targets], axis=0)
    if len(places) < 2:
        return math.inf
    distances, _ = KDTree(places).query(places, k=2)
    return max(float(np.percentile(distances[:, 1], 30)), 1e-6)


def _draw_occupancy(axes: Axes, occupancy: OccupancyMap) -> None:
    grey = np.where(occupancy.free, np.uint8(255), np.uint8(232))
    grey[occupancy.occupied] = 110
    # Keeping each block's darkest cell shrinks a large map without losing its thin walls.
    step = math.ceil(max(grey.shape) / _MOST_MAP_PIXELS)
    for axis, cells in enumerate(grey.shape):
        grey = np.minimum.reduceat(grey, np.arange(0, cells, step), axis=axis)
    height, width = (cells * step * occupancy.resolution for cells in grey.shape)
    placement = Affine2D().translate(*occupancy.origin)
    axes.imshow(
        grey,
        cmap="gray",
        vmin=0,
        vmax=255,
        origin="lower",
        extent=(0, width, 0, height),
        transform=placement + axes.transData,
        aspect="auto",
    )
