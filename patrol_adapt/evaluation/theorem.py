"""Theorem 1 of Brázdil et al. (UAI 2022): a bound on the hole of a κ-coin switch."""

from dataclasses import dataclass

from patrol_adapt.evaluation.assessment import Assessment, numbering_for
from patrol_adapt.evaluation.closed_classes import ranked_classes
from patrol_adapt.evaluation.misses import Effort
from patrol_adapt.evaluation.reports import SwitchReport
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.history import Phase
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Strategy

_ROUNDING = 1e-9  # share of the highest cost


@dataclass(frozen=True)
class Guarantee:
    """What the theorem promises, or why it does not apply."""

    bound: float | None = None
    switch_time: float | None = None  # s, a bound on the expected time
    failure: str = ""  # the condition that does not hold


def guarantee(
    old_site: Site, old: Strategy, new_site: Site, new: Strategy, exact: SwitchReport, effort: float
) -> Guarantee:
    """Checks the theorem's conditions for a switch, and gives its bounds if they hold."""
    for state in sorted(old.home):
        for to in old.rows[state]:
            if not new_site.is_open(state.waypoint, to.waypoint):
                edge = f"{state.waypoint!r} -> {to.waypoint!r}"
                return Guarantee(failure=f"the old strategy drives {edge}, which is closed")
    new_class = ranked_classes(new_site, new)[0]
    skipped = old.patrolled - {state.waypoint for state in new_class.members}
    if skipped:
        return Guarantee(failure=f"the new strategy does not keep visiting {min(skipped)!r}")

    slack = _ROUNDING * new_site.highest_cost
    unswitched = evaluate(new_site, old).exposure
    if new_site != old_site:
        history = {"": [Phase(0.0, old_site, old, settled=True), Phase(0.0, new_site, old)]}
        staying_put = Assessment(numbering_for(history), history, None, Effort(effort))
        if staying_put.may_exceed(max(exact.old_exposure, unswitched) + slack):
            return Guarantee(failure="the change opens a hole even if the old strategy stays")
    staying = max(0.0, unswitched - max(exact.old_exposure, exact.new_exposure))
    longest_attack = max(map(new_site.attack_ticks, new_site.targets))
    bound = staying + (1 - (1 - exact.kappa) ** longest_attack) * new_site.highest_cost
    if bound < exact.hole - slack:
        return Guarantee(failure="a switch passes through states worse than the new closed class")
    return Guarantee(bound, max(new_site.open_ticks.values()) * new_site.tick / exact.kappa)
