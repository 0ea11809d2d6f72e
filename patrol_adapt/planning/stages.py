"""The steps by which a patrol changes."""

from dataclasses import dataclass

from patrol_adapt.evaluation.reports import Evaluation, SwitchReport
from patrol_adapt.model.strategy import Fleet


@dataclass(frozen=True)
class Stage:
    """One switch. The next starts once the robots are settled and the longest attack is over."""

    fleet: Fleet
    evaluation: Evaluation  # of the fleet as a steady patrol
    switch: SwitchReport  # from the stage before
    is_bridge: bool = False

    @property
    def kappa(self) -> float:
        return self.switch.kappa
