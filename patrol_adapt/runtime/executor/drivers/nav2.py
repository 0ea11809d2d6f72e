"""The driver that hands each goal to Nav2, and what it makes of Nav2's answers."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from patrol_adapt.runtime.executor.drivers.driver import DriveStatus, Goal, Progress
from patrol_adapt.runtime.executor.drivers.progress_timeout import ProgressTimeout
from patrol_adapt.runtime.executor.settings import Nav2Settings
from patrol_adapt.runtime.records import Pose

_LEAST_GAIN = 0.1  # m
_RESEND_DELAY = 1.0  # s
# Every other code is a fault of the robot's set-up, such as 102, 202 and 9002 for TF.
_BLOCKING_CODES = {
    103: "invalid path",
    104: "the controller ran out of patience",
    105: "no progress",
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

    def send(self, goal: Goal) -> GoalAnswers: ...

    def cancel(self) -> None:
        """Call off the goal sent last, even if it has not been accepted yet."""


class Nav2Driver:
    """Tells a blocked way from a Nav2 that is not ready, and sends a lost goal again."""

    needs_pose = False

    def __init__(self, navigator: Navigator, settings: Nav2Settings) -> None:
        self.pose: Pose | None = None  # from the latest feedback
        self._navigator = navigator
        self._answer_timeout = settings.nav2_answer_timeout
        self._progress = ProgressTimeout(settings.nav2_progress_timeout, _LEAST_GAIN)
        self._goal: Goal | None = None
        self._heard: GoalAnswers | None = None
        self._trouble = ""  # why the last goal came to nothing
        self._answers = 0
        self._heard_at = 0.0
        self._send_at = 0.0

    def go_to(self, goal: Goal) -> None:
        self.stop()
        self._goal = goal
        self._progress.reset()

    def stop(self) -> None:
        self._drop_goal()
        self._goal, self._trouble = None, ""

    def update(self, now: float) -> DriveStatus:
        if self._goal and self._heard:
            verdict = self._follow(self._heard, self._goal, now)
            if verdict:
                self.stop()
                return verdict
        elif self._goal and now >= self._send_at:
            self._send(self._goal, now)
        return DriveStatus(Progress.NOT_READY if self._trouble else Progress.DRIVING, self._trouble)

    def _send(self, goal: Goal, now: float) -> None:
        if self._navigator.is_ready():
            self._heard, self._answers, self._heard_at = self._navigator.send(goal), 0, now
        else:
            self._trouble = "Nav2's action server is not there"

    def _follow(self, heard: GoalAnswers, goal: Goal, now: float) -> DriveStatus | None:
        """A status once the goal is reached or blocked."""
        if heard.answers != self._answers:
            if heard.feedback:
                self._take_feedback(heard.feedback, goal, now - self._heard_at)
            self._answers, self._heard_at = heard.answers, now
        if heard.ending and heard.ending.succeeded:
            return DriveStatus(Progress.ARRIVED)
        if obstacle := _obstacle(heard) or self._progress.complaint:
            return DriveStatus(Progress.BLOCKED, obstacle)
        if heard.ending:
            self._try_later(heard.ending.reason, now)
        elif now - self._heard_at > self._answer_timeout:
            self._try_later(f"no answer from Nav2 for {self._answer_timeout:g} s", now)
        return None

    def _take_feedback(self, feedback: Feedback, goal: Goal, elapsed: float) -> None:
        self._trouble = ""
        remaining = {"on_path": feedback.distance_remaining or math.inf}
        if feedback.frame == goal.frame:
            self.pose = feedback.pose
            remaining["straight"] = math.dist(feedback.pose[:2], goal.position)
        self._progress.observe(elapsed, **remaining)

    def _try_later(self, trouble: str, now: float) -> None:
        if self._heard and self._heard.ending and self._heard.ending.error_code:
            self._progress.reset()  # time lost to a named fault must not be laid on the edge
        self._drop_goal()
        self._trouble, self._send_at = trouble, now + _RESEND_DELAY

    def _drop_goal(self) -> None:
        if self._heard and not self._heard.ending:
            self._navigator.cancel()
        self._heard = None


def _obstacle(heard: GoalAnswers) -> str:
    """Why the goal's end speaks against the edge, if it does."""
    ending = heard.ending
    if not ending or not ending.aborted:
        return ""
    if ending.error_code is None:
        # A goal that failed Nav2's start checks is aborted before any feedback.
        return ending.reason if heard.feedback else ""
    cause = _BLOCKING_CODES.get(ending.error_code)
    return f"{cause} (Nav2 error {ending.error_code})" if cause else ""
