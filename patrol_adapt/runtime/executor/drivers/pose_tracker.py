"""The robot's pose in the site's frame, from odometry and an optional localiser or TF."""

import math
from collections import deque

from patrol_adapt.runtime.executor.drivers.motion import LEAST_MOVE
from patrol_adapt.runtime.executor.settings import PoseSettings
from patrol_adapt.runtime.geometry import compose, relative
from patrol_adapt.runtime.records import Pose

_HISTORY = 500  # odometry readings kept to match a localiser's late fix


class PoseTracker:
    """Follows the odometry, and corrects it by each fix of the localiser."""

    def __init__(self, settings: PoseSettings) -> None:
        self._settings = settings
        self._history: deque[tuple[float, Pose]] = deque(maxlen=_HISTORY)
        self._origin: Pose | None = None  # of the odometry, in the site's frame
        if not settings.localiser_topic:
            self._origin = Pose(settings.odom_x, settings.odom_y, settings.odom_yaw)
        self._frame = self._odometry_frame = ""  # the first is that of the pose
        self._is_corrected = bool(settings.localiser_topic)
        self._origin_stamp: float | None = None
        self._driven_since_fix = 0.0
        self._counted_to: Pose | None = None
        self._early_fix: tuple[float, Pose, str] | None = None
        self._unread = 0.0  # s of odometry since the last `update`
        self._heard_at = -math.inf
        self._is_stale = True

    def on_odometry(self, stamp: float, pose: Pose, frame: str) -> None:
        if not all(map(math.isfinite, pose)):
            return
        if self._history:
            last_stamp, _ = self._history[-1]
            if stamp == last_stamp:
                return  # a frozen source repeats itself
            if stamp < last_stamp:
                self._history.clear()
            self._unread += max(stamp - last_stamp, 0.0)
        self._count_distance(pose)
        self._history.append((stamp, pose))
        self._odometry_frame = frame.lstrip("/")
        if not self._is_corrected:
            self._frame = frame
        elif self._early_fix:
            self.on_fix(*self._early_fix)

    def on_fix(self, stamp: float, pose: Pose, frame: str) -> None:
        """The localiser says that the robot was at `pose` at `stamp`."""
        if not all(map(math.isfinite, pose)):
            return
        self._early_fix = None if self._history else (stamp, pose, frame)
        if self._history:
            then = self._odometry_at(stamp)
            self._origin = compose(pose, relative(then, Pose(0.0, 0.0)))
            self._frame = frame
            self._driven_since_fix, self._counted_to = 0.0, then
            self._count_distance(self._history[-1][1])

    def lacks_origin_in(self, site_frame: str) -> bool:
        """Whether neither the odometry's own frame nor a setting places it on the site."""
        known = site_frame, self._settings.odom_frame
        return not self._settings.localiser_topic and self._odometry_frame not in known

    def on_origin(self, stamp: float, origin: Pose, frame: str) -> None:
        """TF says where the odometry's origin is. A new stamp, or 0 for ever, counts as a fix."""
        self._origin, self._frame, self._is_corrected = origin, frame, True
        if stamp != self._origin_stamp or not stamp:
            self._origin_stamp, self._driven_since_fix = stamp, 0.0

    def _count_distance(self, pose: Pose) -> None:
        """In strides, so that the jitter of a robot at rest adds up to nothing."""
        self._counted_to = self._counted_to or pose
        if (stride := math.dist(pose[:2], self._counted_to[:2])) > LEAST_MOVE:
            self._driven_since_fix += stride
            self._counted_to = pose

    @property
    def stamp(self) -> float:
        """Of the newest odometry."""
        return self._history[-1][0] if self._history else -math.inf

    def motion_since(self, stamp: float) -> Pose:
        """The robot as seen from where it was then. Needs odometry."""
        return relative(self._odometry_at(stamp), self._history[-1][1])

    def _odometry_at(self, stamp: float) -> Pose:
        best_gap, best = math.inf, self._history[-1][1]
        for time, pose in reversed(self._history):
            if abs(time - stamp) > best_gap:
                break
            best_gap, best = abs(time - stamp), pose
        return best

    def update(self, now: float) -> float:
        """Seconds of odometry that came since the last call, capped at the timeout."""
        period, self._unread = min(self._unread, self._settings.pose_timeout), 0.0
        if period:
            self._heard_at = now
        self._is_stale = now - self._heard_at > self._settings.pose_timeout
        return period

    @property
    def pose(self) -> Pose | None:
        if self.fault or not self._origin:
            return None
        return compose(self._origin, self._history[-1][1])

    @property
    def fault(self) -> str:
        """Why there is no pose, or nothing."""
        if self._is_stale:
            return "the odometry is stale" if self._history else "no odometry yet"
        if not self._origin:
            return "no pose from the localiser yet"
        limit = self._settings.max_distance_without_fix
        if self._is_corrected and self._driven_since_fix > limit:
            return f"no pose from the localiser for {limit:g} m"
        return ""

    def frame_fault(self, site_frame: str) -> str:
        """Why the pose's frame will not do for the site, or nothing."""
        frame, settings = self._frame.lstrip("/"), self._settings
        if frame == site_frame or (not settings.localiser_topic and frame == settings.odom_frame):
            return ""
        advice = (
            "" if settings.localiser_topic else "; publish TF, or set localiser_topic or odom_frame"
        )
        return f"the pose is in frame {frame!r} but the site is in {site_frame!r}{advice}"
