"""Tells from Nav2's feedback on one goal whether the robot, or the way, is at fault."""

import math
from collections import deque

from patrol_adapt.model.site import Point
from patrol_adapt.runtime.executor.drivers.motion import LEAST_MOVE, has_moved
from patrol_adapt.runtime.executor.drivers.progress_timeout import ProgressTimeout
from patrol_adapt.runtime.records import Pose

_OLD_PATH = 1.5  # s for which Nav2 may still measure along the last goal's path
_STRIDE = 0.25  # m over which it is judged whether the robot follows Nav2's path
_REPLAN = 0.3  # m by which a path's length changes at once only when it is a new path
_ROUNDABOUT = 0.3  # m by which such a path is longer than the straight line
_SETBACK = 0.8  # m without progress; more than a recovery moves the robot
_MOST_NEW_ROUTES = 3  # Nav2 can forget a wall as it drives off, and come back, for ever


class Nav2Progress:
    """Standing still speaks against the robot. Only moving to no avail speaks against the way."""

    def __init__(self, goal: Point, timeout: float) -> None:
        self.has_tried = False  # the robot has moved since it last got nearer
        self.is_held = False  # it has not, for the whole timeout
        self._goal = goal
        self._age = 0.0  # s
        self._timeout = ProgressTimeout(timeout, LEAST_MOVE)
        self._gained_at: Pose | None = None
        self._last: tuple[Point, float] | None = None  # position, and metres left on the path
        self._gain = 0.0  # m along Nav2's paths
        self._trail: deque[tuple[Point, float]] = deque()  # positions, with that gain
        self._follows_path = self._path_is_roundabout = False
        self._new_routes = 0

    @property
    def is_on_detour(self) -> bool:
        return self._follows_path and self._path_is_roundabout

    @property
    def complaint(self) -> str:
        """Why the way counts as blocked, if it does."""
        if self._new_routes >= _MOST_NEW_ROUTES:
            return "Nav2 keeps turning back"
        return self._timeout.complaint if self.has_tried else ""

    def start_over(self) -> None:
        """Lay none of the time so far on the way."""
        self._timeout.reset()
        self._gained_at, self.has_tried, self.is_held = None, False, False

    def observe(self, pose: Pose, on_path: float, elapsed: float) -> bool:
        """`on_path` is the metres left on Nav2's path, or 0. True if the robot got nearer."""
        straight = math.dist(pose[:2], self._goal)
        self._age += elapsed
        self._follow_path(pose[:2], on_path, straight)
        if not on_path or self._age <= _OLD_PATH:
            on_path = math.inf
        origin = self._gained_at = self._gained_at or pose
        driven = math.dist(origin[:2], pose[:2])
        gained = self._timeout.observe(elapsed, straight=straight, on_path=on_path)
        if gained and driven > LEAST_MOVE / 2:  # else a new path is shorter, and that is all
            self._gained_at, self.has_tried, self.is_held = pose, False, False
            return True
        if driven > _SETBACK or (self.is_held and has_moved(origin, pose)):
            self._new_routes += self._follows_path and driven > _SETBACK
            self.start_over()
        else:
            self.has_tried |= has_moved(origin, pose)
            self.is_held = bool(self._timeout.complaint) and not self.has_tried
        return False

    def _follow_path(self, position: Point, on_path: float, straight: float) -> None:
        if self._last:
            gain = self._last[1] - on_path
            if abs(gain) <= math.dist(self._last[0], position) + _REPLAN:
                self._gain += gain
        self._last, trail = (position, on_path), self._trail
        if not trail or math.dist(trail[-1][0], position) > _STRIDE / 10:
            trail.append((position, self._gain))
        while len(trail) > 1 and math.dist(trail[1][0], position) >= _STRIDE:
            trail.popleft()
        if (stride := math.dist(trail[0][0], position)) >= _STRIDE:
            self._follows_path = self._gain - trail[0][1] > stride / 2
            self._path_is_roundabout |= self._follows_path and on_path > straight + _ROUNDABOUT
