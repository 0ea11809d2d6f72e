"""What a robot was told, and when."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy


@dataclass(frozen=True)
class Phase:
    """A stretch of time in which a robot's site and newest strategy stay the same.

    The first phase of a history counts as having lasted for ever, whatever its start.
    """

    start: float  # s
    site: Site
    strategy: Strategy | None  # None while the robot is not on patrol
    kappa: float = 1.0  # chance of switching to `strategy` at each arrival
    # What was seen as the phase began. Leaving these out is safe, but can only raise the figures.
    running: Strategy | None = None  # the strategy in use: `strategy` or an earlier phase's
    settled: bool = False  # the robot was in that strategy's closed class


def before_change(phases: Sequence[Phase]) -> list[Phase]:
    """Those that began before 0 s, as the first always has."""
    return [phases[0], *(phase for phase in phases[1:] if phase.start < 0)]


@dataclass(frozen=True)
class Recent:
    """What robots were told while attacks that are still under way began. The change is at 0 s."""

    histories: Mapping[str, Sequence[Phase]] = field(default_factory=dict)  # by robot
    delay: float = 0.0  # s from the change until the next plan goes out
    doubt: float = 0.0  # the chance that an attack meets something that the histories leave out

    @property
    def unsettled(self) -> set[str]:
        """The robots that may have been outside one closed class before the change."""
        return {
            robot
            for robot, phases in self.histories.items()
            if not phases[0].settled or len(before_change(phases)) > 1
        }

    @property
    def doubt_if_settled(self) -> float:
        """For figures that take each robot to have been settled before the change."""
        return 1.0 if self.unsettled else self.doubt

    def since_change(self) -> "Recent":
        """As if each robot had been settled before the change, in the last strategy sent."""
        histories = {}
        for robot, phases in self.histories.items():
            before = before_change(phases)
            if after := phases[len(before) :]:
                last = before[-1]
                strategy = last.strategy if last.kappa == 1 else last.running or last.strategy
                histories[robot] = [Phase(0.0, last.site, strategy, settled=True), *after]
        return Recent(histories, self.delay, self.doubt_if_settled)

    def then(self, site: Site, fleet: Fleet, kappa: float, running: tuple[Site, Fleet]) -> "Recent":
        """With the next plan, sent after `delay`. The robots ran `running` at the change."""
        histories = {
            robot: [
                *self.phases(robot, running[0], running[1].get(robot)),
                Phase(self.delay, site, fleet.get(robot), kappa),
            ]
            for robot in {**running[1], **fleet}
        }
        return replace(self, histories=histories)

    def phases(self, robot: str, site: Site, running: Strategy | None) -> Sequence[Phase]:
        """A robot without a history has long been settled in the strategy that it runs."""
        return self.histories.get(robot) or [Phase(0.0, site, running, settled=True)]
