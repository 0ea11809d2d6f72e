"""The steps by which a patrol changes."""

import math
from dataclasses import dataclass, replace

from patrol_adapt.evaluation.reports import Evaluation, SwitchReport
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet


@dataclass(frozen=True)
class Stage:
    """One switch. The next starts once the robots are settled and the longest attack is over."""

    fleet: Fleet
    evaluation: Evaluation  # of the fleet as a steady patrol
    switch: SwitchReport  # from the stage before
    is_bridge: bool = False
    ahead: float = 0.0  # s before an announced change by which to switch; 0 from the change on
    leads_in: bool = False  # it holds a bridge into its own closed class
    is_kept: bool = False  # it is the plan in use, mended at most
    holds_for: float = math.inf  # s from its past, within which it must go out for its peak to hold

    @property
    def before_change(self) -> bool:
        """Whether it runs on the old site."""
        return self.ahead > 0

    @property
    def kappa(self) -> float:
        return self.switch.kappa

    def sent_after(self, seconds: float) -> "Stage":
        """If that is later than its figures allow for, the peak is the highest cost."""
        if seconds <= self.holds_for:
            return self
        peak = max(self.switch.peak_exposure, self.evaluation.protection + self.evaluation.exposure)
        return replace(self, switch=replace(self.switch, peak_exposure=peak, is_bound=True))


Stages = tuple[Stage, ...]


def steady_stage(site: Site, fleet: Fleet) -> Stage:
    """For robots that run the patrol already, or have run none."""
    evaluation = evaluate(site, fleet)
    exposure = evaluation.exposure
    no_switch = SwitchReport(exposure, exposure, exposure, exposure, evaluation.worst_attack)
    return Stage(fleet, evaluation, replace(no_switch, is_bound=evaluation.is_bound))
