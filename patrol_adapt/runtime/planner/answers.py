"""What the second answer to a change is made for, and when it replaces the first."""

from dataclasses import dataclass, replace

from patrol_adapt.evaluation.lost import truly_lost
from patrol_adapt.model.site import Site
from patrol_adapt.planning.stages import HOLE_PER_GAIN, Stage
from patrol_adapt.runtime.planner.known_plans import standing
from patrol_adapt.runtime.planner.optimiser import Situation
from patrol_adapt.runtime.planner.settings import PlannerSettings

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Answering:
    """A change whose answer is out, and may still be bettered."""

    situation: Situation  # that `sent` was planned for
    sent: Stage
    changed_at: float  # s on the wall clock

    def next_terms(self, settings: PlannerSettings, now: float) -> tuple[Situation, float]:
        """The attacker meets the change and all answers as one, so the next is made for that."""
        situation, waited, whole = self.situation, now - self.changed_at, settings.improve_budget
        overrun = waited - settings.quick_budget
        budget = whole - min(max(0.0, overrun), whole / 2)
        assert situation.running
        terms = situation.site, self.sent.fleet, self.sent.kappa, situation.running
        recent = replace(situation.recent.then(*terms), delay=waited + budget)
        return replace(situation, recent=recent), budget


def beats(stage: Stage, rival: Stage, site: Site, settings: PlannerSettings) -> bool:
    """Whether the switch is clearly safer than its rival, or ends better by enough."""
    gain = settings.min_gain * site.highest_cost
    saved = rival.forecast - stage.forecast
    if rival.doubt == stage.doubt:  # which would hide a difference
        saved = rival.switch.peak_exposure - stage.switch.peak_exposure
    if saved > gain:
        return True
    lost, lost_before = (truly_lost(each.evaluation.lost_targets) for each in (stage, rival))
    if not lost.keys() <= lost_before.keys():
        return False
    pairs = zip(standing(rival.evaluation), standing(stage.evaluation), strict=True)
    gains = [before - after for before, after in pairs]
    return gains[0] >= -_ROUNDING and max(gains) > max(gain, -saved / HOLE_PER_GAIN)
