"""When an answer to a change replaces the one before, and when it calls for another."""

from dataclasses import dataclass, replace

from patrol_adapt.evaluation.lost import truly_lost
from patrol_adapt.model.site import Site
from patrol_adapt.planning.stages import HOLE_PER_GAIN, Stage
from patrol_adapt.runtime.planner.known_plans import standing
from patrol_adapt.runtime.planner.optimiser import Situation
from patrol_adapt.runtime.planner.settings import PlannerSettings

_ROUNDING = 1e-9
_WIDE_HOLE = 0.02  # of the top cost
# Of the longest attack time. A bridge that comes within this is nearly as safe as one at once.
_LATE_BRIDGE_SHARE = 0.05
_LATE_BRIDGE_BUDGETS = 4.0, 16.0  # the least and the most, in `improve_budget`


@dataclass(frozen=True)
class Answering:
    """A change whose answer is out, and may still be bettered."""

    situation: Situation  # that `sent` was planned for
    sent: Stage
    changed_at: float  # s on the wall clock
    late_budget: float = 0.0  # s, if the next answer is a late bridge

    def next_terms(self, settings: PlannerSettings, now: float) -> tuple[Situation, float]:
        """The attacker meets the change and all answers as one, so the next is made for that."""
        situation, waited, whole = self.situation, now - self.changed_at, settings.improve_budget
        overrun = waited - settings.quick_budget
        budget = self.late_budget or whole - min(max(0.0, overrun), whole / 2)
        assert situation.running
        terms = situation.site, self.sent.fleet, self.sent.kappa, situation.running
        recent = replace(situation.recent.then(*terms), delay=waited + budget)
        return replace(situation, recent=recent, is_mended=self.late_budget > 0), budget

    def with_late_bridge(self, settings: PlannerSettings) -> "Answering | None":
        """None unless one is worth a try."""
        budget = late_bridge_budget(self.situation.site, self.sent, settings)
        return replace(self, late_budget=budget) if budget else None


def late_bridge_budget(site: Site, answer: Stage, settings: PlannerSettings) -> float:
    """Seconds for a further try at an answer that has no bridge and may leave a wide hole, or 0."""
    least, most = (settings.improve_budget * share for share in _LATE_BRIDGE_BUDGETS)
    budget = min(most, _LATE_BRIDGE_SHARE * site.longest_attack_time)
    is_wide = answer.switch.avoidable_hole > _WIDE_HOLE * site.highest_cost
    is_allowed = settings.bridge and settings.use_idle_time and settings.steps < 0
    return budget if is_allowed and is_wide and not answer.leads_in and budget >= least else 0.0


def beats(stage: Stage, rival: Stage, site: Site, settings: PlannerSettings) -> bool:
    """Whether the switch is clearly safer than its rival, or ends better by enough."""
    gain = settings.min_gain * site.highest_cost
    saved = rival.switch.peak_exposure - stage.switch.peak_exposure
    if saved > gain:
        return True
    lost, lost_before = (truly_lost(each.evaluation.lost_targets) for each in (stage, rival))
    if not lost.keys() <= lost_before.keys():
        return False
    pairs = zip(standing(rival.evaluation), standing(stage.evaluation), strict=True)
    gains = [before - after for before, after in pairs]
    return gains[0] >= -_ROUNDING and max(gains) > max(gain, -saved / HOLE_PER_GAIN)
