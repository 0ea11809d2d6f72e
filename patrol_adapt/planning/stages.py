"""The steps by which a patrol changes."""

from dataclasses import dataclass

from patrol_adapt.evaluation.reports import Evaluation, SwitchReport
from patrol_adapt.model.strategy import Fleet

WORTHWHILE_GAIN = 0.005  # of the top cost
# A lasting gain in protection is worth a passing rise in the peak of up to this share of it.
HOLE_PER_GAIN = 0.25


@dataclass(frozen=True)
class Stage:
    """One switch. The next starts once the robots are settled and the longest attack is over."""

    fleet: Fleet
    evaluation: Evaluation  # of the fleet as a steady patrol
    switch: SwitchReport  # from the stage before
    is_bridge: bool = False
    ahead: float = 0.0  # s before an announced change by which to switch; 0 from the change on
    leads_in: bool = False  # it holds a bridge into its own closed class
    doubt: float = 0.0  # the chance that the robots' past was other than `switch` assumes

    @property
    def before_change(self) -> bool:
        """Whether it runs on the old site."""
        return self.ahead > 0

    @property
    def forecast(self) -> float:
        """The peak exposure, with every attack that is in doubt counted as a success."""
        top, peak = self.evaluation.protection + self.evaluation.exposure, self.switch.peak_exposure
        return peak + self.doubt * max(0.0, top - peak)

    @property
    def kappa(self) -> float:
        return self.switch.kappa
