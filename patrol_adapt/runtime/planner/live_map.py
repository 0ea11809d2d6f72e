"""Closes and reopens edges from occupancy grids, slowly enough to ignore a passer-by."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import EdgeKey, Point, Site, path_length
from patrol_adapt.runtime.planner.blocked_edges import BlockedEdges
from patrol_adapt.runtime.records import RobotReport

_MOST_SAMPLES = 20_000_000
_SPACING = 0.7  # cells; under 1/√2, so that no cell of a turned lane falls between the samples
_POSE_LIFE = 2.0  # s for which a robot counts as where it last reported

_Flags = NDArray[np.bool_]
_Points = NDArray[np.float64]


class _Lane:
    """Points all over the strip of floor that an edge needs."""

    def __init__(self, path: Sequence[Point], half_width: float, spacing: float) -> None:
        across = np.linspace(-half_width, half_width, 2 * math.ceil(half_width / spacing) + 1)
        strips = [_strip(start, end, across, spacing) for start, end in pairwise(path)]
        self._points = np.concatenate(strips)
        self._taken = np.zeros(len(self._points), dtype=bool)  # by an obstacle, when last known
        self._expired = self._taken.copy()  # occupied in the grid, on evidence too old to count
        self._has_memory = False
        self.is_confirmed = False  # a robot has the obstacle in view
        self.is_shown = False  # the grid has an obstacle, seen or remembered

    def is_obstructed(
        self, grid: OccupancyMap, in_view: Callable[[_Points], _Flags], *, closed: bool
    ) -> bool:
        """Any obstacle in the grid closes an edge, but only a look at its place clears it."""
        occupied, free = _cells_at(grid, self._points)
        if not closed:
            self._taken[:] = False
        elif not self._has_memory:  # after a restart
            self._taken = occupied.copy() if occupied.any() else np.ones_like(occupied)
        self._has_memory = True
        seen = (self._taken | self._expired | occupied) & (occupied | free)
        if seen.any():
            seen[seen] = in_view(self._points[seen])
        self._expired &= ~(seen | free)
        self._taken = (occupied & ~self._expired) | (self._taken & ~seen)
        self.is_confirmed, self.is_shown = bool((seen & occupied).any()), bool(occupied.any())
        return bool(self._taken.any())

    def expire(self) -> None:
        self._expired |= self._taken


def _cells_at(grid: OccupancyMap, points: _Points) -> tuple[_Flags, _Flags]:
    """Whether each point is occupied, and whether it is free. Outside the grid it is neither."""
    cells = np.rint(grid.to_cells(points))
    inside = np.all((cells >= 0) & (cells < grid.free.shape), axis=-1)
    rows, columns = cells[inside].astype(np.intp).T
    occupied, free = np.zeros_like(inside), np.zeros_like(inside)
    occupied[inside], free[inside] = grid.occupied[rows, columns], grid.free[rows, columns]
    return occupied, free


def _visible_from(eye: Point, points: _Points, grid: OccupancyMap, reach: float) -> _Flags:
    """Within reach, and with no obstacle in between. A point's own cell hides nothing."""
    offsets = points - eye
    distances = np.hypot(*offsets.T)
    visible = np.asarray(distances <= reach)
    steps = np.arange(0.0, distances[visible].max(initial=0.0), grid.resolution * _SPACING)
    lengths = distances[visible, None]
    shares = steps / np.maximum(lengths, grid.resolution)
    occupied, _ = _cells_at(grid, eye + shares[..., None] * offsets[visible, None])
    visible[visible.copy()] = ~(occupied & (steps < lengths - 2 * grid.resolution)).any(axis=1)
    return visible


def _strip(
    start: Point, end: Point, across: NDArray[np.float64], spacing: float
) -> NDArray[np.float64]:
    centres = np.linspace(start, end, math.ceil(math.dist(start, end) / spacing) + 1)
    heading = math.atan2(end[1] - start[1], end[0] - start[0])
    sideways = np.outer(across, (-math.sin(heading), math.cos(heading)))
    return np.asarray(centres[:, None] + sideways).reshape(-1, 2)


class LiveMap:
    """Times are seconds that pass with ROS time, but are never set."""

    def __init__(
        self,
        *,
        clearance: float,
        close_time: float,
        reopen_time: float,
        look_range: float = 0.0,
        retry_time: float = math.inf,
    ) -> None:
        """A costmap forgets obstacles out of a robot's range, or keeps them after they have gone.

        So with a `look_range`, only a robot's look clears an edge, and an obstacle that none has
        seen for `retry_time` is put to a try.
        """
        self._clearance = clearance
        self._close_time = close_time
        self._reopen_time = reopen_time
        self._look_range = look_range
        self._tries = BlockedEdges(retry_time if look_range else math.inf)
        self._robots: dict[str, tuple[Point, float]] = {}  # where, and when
        self._grid_at = -math.inf
        self._resolution = 0.0
        self._lanes: dict[EdgeKey, _Lane] = {}
        self._disputed_since: dict[EdgeKey, float] = {}  # where the grids ask for a change

    def hear(self, report: RobotReport, now: float) -> None:
        """Note where a robot looks from."""
        if report.pose:
            self._robots[report.robot] = report.pose[:2], now

    def passed(self, key: EdgeKey) -> None:
        """A robot got through, so the next wait for a try is the shortest again."""
        self._tries.passed(key)

    def observe(
        self, site: Site, grid: OccupancyMap, obstructed: frozenset[EdgeKey], now: float
    ) -> None:
        """Note the edges on which the grid disagrees with `obstructed`.

        The site's own closures are not looked at, since a costmap shows their keepout mask.
        """
        self._lay_lanes(site, grid.resolution)
        self._grid_at = now
        in_view = partial(self._in_view, grid, now)
        self._disputed_since = {
            key: self._disputed_since.get(key, now)
            for key, lane in self._lanes.items()
            if site.is_open(*key)
            and lane.is_obstructed(grid, in_view, closed=key in obstructed) != (key in obstructed)
        }

    def settle(self, obstructed: frozenset[EdgeKey], now: float) -> frozenset[EdgeKey]:
        """The obstructed edges by now. The last grid stands until another comes."""
        self._disputed_since = {key: min(since, now) for key, since in self._disputed_since.items()}
        decided = {
            key
            for key, since in self._disputed_since.items()
            if now - since >= (self._reopen_time if key in obstructed else self._close_time)
        }
        self.forget(decided)
        return obstructed ^ decided

    def expire(self, obstructed: frozenset[EdgeKey], now: float) -> frozenset[EdgeKey]:
        """The obstructed edges that are due for a try. Their old obstacles count no longer."""
        is_last_word = now - self._grid_at > self._reopen_time  # as of a map that is sent once
        lanes = {key: self._lanes[key] for key in obstructed if key in self._lanes}
        upheld = {k for k, v in lanes.items() if (v.is_shown if is_last_word else v.is_confirmed)}
        due = self._tries.due(lanes.keys() - upheld, now)
        self._tries.reopen(due, revision=0)
        self.forget(due)
        for key in due:
            lanes[key].expire()
        return due

    def forget(self, keys: Iterable[EdgeKey]) -> None:
        """Stop waiting to change these edges."""
        for key in keys:
            self._disputed_since.pop(key, None)

    def _in_view(self, grid: OccupancyMap, now: float, points: _Points) -> _Flags:
        seen = np.full(len(points), not self._look_range)
        for eye, stamp in self._robots.values():
            if abs(now - stamp) <= _POSE_LIFE:
                seen |= _visible_from(eye, points, grid, self._look_range)
        return seen

    def _lay_lanes(self, site: Site, resolution: float) -> None:
        if resolution == self._resolution and len(self._lanes) == len(site.edges):
            return
        spacing, half_width = resolution * _SPACING, max(self._clearance, resolution / 2)
        paths = {edge.key: site.path(edge) for edge in site.edges}
        if sum(map(path_length, paths.values())) * 2 * half_width > _MOST_SAMPLES * spacing**2:
            raise InputError(f"cells of {resolution:g} m are too small for a site of this size")
        kept = self._lanes if resolution == self._resolution else {}
        self._lanes = {
            key: kept.get(key) or _Lane(path, half_width, spacing) for key, path in paths.items()
        }
        self._resolution = resolution
