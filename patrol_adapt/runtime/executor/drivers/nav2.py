"""The driver that hands each goal to Nav2, and what it makes of Nav2's answers."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from patrol_adapt.runtime.executor.drivers.driver import DriveStatus, Goal, Progress
from patrol_adapt.runtime.executor.drivers.motion import CANNOT_MOVE
from patrol_adapt.runtime.executor.drivers.nav2_progress import Nav2Progress
from patrol_adapt.runtime.executor.settings import Nav2Settings
from patrol_adapt.runtime.records import Pose

_POSE_LIFE = 1.0  # s; Nav2 tells the pose only while it has a goal
_LEAST_PATIENCE = 10.0  # s; Nav2's default controller can take that long to turn round
_PATIENCE_SHARE = 0.25  # of the edge's time, on top
_AT_GOAL = 0.3  # m
_NO_PROGRESS = 105
_RESEND_DELAY = 1.0  # s
# Every other code is a fault of the robot's set-up, such as 102, 202 and 9002 for TF.
_BLOCKING_CODES = {
    103: "invalid path",
    104: "the controller ran out of patience",
    _NO_PROGRESS: "no progress",
    106: "no valid control",
    204: "the goal is outside the map",
    206: "the goal is occupied",
    207: "the planner timed out",
    208: "no path",
    703: "collision ahead in a recovery",
    714: "collision ahead in a recovery",
}


class Feedback(NamedTuple):
    """What Nav2 tells while it drives."""

    pose: Pose
    frame: str
    distance_remaining: float  # m along Nav2's path; 0 while it has none


class Ending(NamedTuple):
    """How a goal ended."""

    succeeded: bool = False
    aborted: bool = False  # neither: rejected or cancelled
    error_code: int | None = None  # Humble has none
    reason: str = ""


@dataclass
class GoalAnswers:
    """What has been heard about one goal. Each has its own, so a late answer misleads no other."""

    answers: int = 0
    feedback: Feedback | None = None
    ending: Ending | None = None


class Navigator(Protocol):
    """What the driver needs of Nav2's action client."""

    def is_ready(self) -> bool: ...

    def locate(self) -> Pose | None:
        """The robot's pose in the site's frame, if that can be had without a goal."""

    def send(self, goal: Goal) -> GoalAnswers:
        """A goal that is still running gives way to this one."""

    def cancel(self) -> None:
        """Call off every goal that has not ended, even one that has not been accepted yet."""


class Nav2Driver:
    """Tells a blocked way from a Nav2 that is not ready, and sends a lost goal again."""

    needs_pose = False
    pose_can_jump = True

    def __init__(self, navigator: Navigator, settings: Nav2Settings) -> None:
        self.pose: Pose | None = None  # from the latest feedback while that is fresh, or else TF
        self._navigator = navigator
        self._settings = settings
        self._patience = settings.nav2_progress_timeout
        self._progress = Nav2Progress((0.0, 0.0), self._patience)
        self._goal: Goal | None = None
        self._heard: GoalAnswers | None = None
        self._is_running = False  # Nav2 may be at work on a goal, this one or the last
        self._took_over = False  # this goal was sent while another ran
        self._trouble = ""  # why the robot gets nowhere; it stands until the robot does
        self._feedback: Feedback | None = None
        self._answers = 0
        self._heard_at = self._posed_at = self._send_at = 0.0

    def expect(self, seconds: float) -> None:
        scaled = _LEAST_PATIENCE + _PATIENCE_SHARE * seconds
        self._patience = min(scaled, self._settings.nav2_progress_timeout)

    def is_on_detour(self) -> bool:
        return self._progress.is_on_detour

    def go_to(self, goal: Goal) -> None:
        self._goal, self._heard = goal, None
        self._progress = Nav2Progress(goal.position, self._patience)

    def stop(self) -> None:
        self._drop_goal()
        self._goal, self._trouble = None, ""

    def update(self, now: float) -> DriveStatus:
        if now - self._posed_at > _POSE_LIFE:
            self.pose = self._navigator.locate()
        if self._goal and self._heard:
            verdict = self._follow(self._heard, self._goal, now)
            if verdict:
                self.stop()
                return verdict
        if self._goal and not self._heard and now >= self._send_at:
            self._send(self._goal, now)
        return DriveStatus(Progress.NOT_READY if self._trouble else Progress.DRIVING, self._trouble)

    def _send(self, goal: Goal, now: float) -> None:
        if self._navigator.is_ready():
            self._heard, self._answers, self._heard_at = self._navigator.send(goal), 0, now
            self._took_over, self._is_running = self._is_running, True
        else:
            self._trouble = "Nav2's action server is not there"

    def _follow(self, heard: GoalAnswers, goal: Goal, now: float) -> DriveStatus | None:
        """A status once the goal is reached or blocked."""
        if heard.answers != self._answers:
            if heard.feedback and heard.feedback is not self._feedback:
                self._take_feedback(heard.feedback, goal, now)
            self._answers, self._heard_at = heard.answers, now
        if heard.ending and heard.ending.succeeded:
            return self._after_success(goal, now)
        if obstacle := self._obstacle(heard) or self._progress.complaint:
            return DriveStatus(Progress.BLOCKED, obstacle)
        timeout = self._settings.nav2_answer_timeout
        if heard.ending:
            if heard.ending.error_code not in (None, 0, _NO_PROGRESS):
                self._progress.start_over()  # time lost to a named fault is not the edge's
            self._try_later(heard.ending.reason, now)
        elif now - self._heard_at > timeout:
            self._try_later(f"no answer from Nav2 for {timeout:g} s", now)
        return None

    def _after_success(self, goal: Goal, now: float) -> DriveStatus | None:
        if not self.pose:
            self._try_later(f"Nav2 gives no pose in the frame {goal.frame!r}", now)
        elif self._took_over and math.dist(self.pose[:2], goal.position) > _AT_GOAL:
            self._drop_goal()  # Nav2 plans once a second, and came to the end of the old path first
        else:
            return DriveStatus(Progress.ARRIVED)
        return None

    def _take_feedback(self, feedback: Feedback, goal: Goal, now: float) -> None:
        self._feedback = feedback
        if feedback.frame.lstrip("/") != goal.frame.lstrip("/"):
            self._trouble = f"Nav2 works in the frame {feedback.frame!r}, not in {goal.frame!r}"
            return
        self.pose, self._posed_at = feedback.pose, now
        if self._progress.observe(self.pose, feedback.distance_remaining, now - self._heard_at):
            self._trouble = ""
        elif self._progress.is_held:
            self._trouble = self._trouble or CANNOT_MOVE

    def _obstacle(self, heard: GoalAnswers) -> str:
        """Why the goal's end speaks against the edge, if it does."""
        ending = heard.ending
        if not ending or not ending.aborted:
            return ""
        if ending.error_code in (None, _NO_PROGRESS) and not self._progress.has_tried:
            return ""
        if ending.error_code is None:
            return ending.reason
        cause = _BLOCKING_CODES.get(ending.error_code)
        return f"{cause} (Nav2 error {ending.error_code})" if cause else ""

    def _try_later(self, trouble: str, now: float) -> None:
        self._drop_goal()
        self._trouble, self._send_at = trouble, now + _RESEND_DELAY

    def _drop_goal(self) -> None:
        has_ended = self._heard and self._heard.ending and not self._took_over
        if self._is_running and not has_ended:
            self._navigator.cancel()
        self._heard, self._is_running = None, False
