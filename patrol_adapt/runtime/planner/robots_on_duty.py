"""The robots that the planner plans for. Times are seconds on a steady wall clock."""

from collections.abc import Container, Mapping

from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.runtime.liveness import Liveness
from patrol_adapt.runtime.records import RobotReport

_MOST_STRANGERS = 20


class RobotsOnDuty:
    """Follows which of the fleet's robots can be given work."""

    def __init__(
        self, names: tuple[str, ...], planned: tuple[str, ...], silence_timeout: float, now: float
    ) -> None:
        """With no `names` the fleet is one robot, of whichever name reports."""
        self.names = names or planned[:1] or (SOLE_ROBOT,)
        self.liveness = Liveness(silence_timeout, now)
        self.strangers: dict[str, float] = {}  # when each was last heard
        self._takes_any_name = not names
        self._timeout = silence_timeout
        self._on_duty = tuple(name for name in self.names if name in planned) or self.names

    def hear(self, report: RobotReport, now: float) -> bool:
        """Whether the report is from one of the fleet."""
        if report.robot and self._takes_any_name and self._is_vacant(report.robot, now):
            self.liveness = Liveness(self._timeout, now)
            self.names = self._on_duty = (report.robot,)
        if report.robot in self.names:
            self.liveness.hear(report, now)
            self.strangers.pop(report.robot, None)
        elif len(self.strangers) < _MOST_STRANGERS or report.robot in self.strangers:
            self.strangers[report.robot] = now
        return report.robot in self.names

    def present(self, now: float, on_a_move: Mapping[str, str]) -> tuple[str, ...]:
        """Those that can work. One that is on a move can, unless it has a reason to be stalled."""
        return tuple(
            name
            for name in self.names
            if not on_a_move.get(name, self.liveness.absence(name, now))
            and (name in self.liveness.latest or name in self._on_duty)
        )

    def on_duty(
        self,
        now: float,
        on_a_move: Mapping[str, str],
        away: Container[str],
        released: Container[str],
    ) -> tuple[str, ...]:
        """Robots that are `released` for a charge count only if no other is left.

        When all are absent or `away` the last on duty stay so: cut off, they are still patrolling.
        """
        self.strangers = {n: at for n, at in self.strangers.items() if now - at <= self._timeout}
        here = tuple(name for name in self.present(now, on_a_move) if name not in away)
        staying = tuple(name for name in here if name not in released)
        self._on_duty = staying or here or self._on_duty
        return self._on_duty

    def _is_vacant(self, newcomer: str, now: float) -> bool:
        [holder] = self.names
        gone = (
            holder not in self.liveness.latest or self.liveness.silence(holder, now) > self._timeout
        )
        return gone and newcomer != holder
