"""A hole estimate, and the slow step that works one out. It may run on any thread."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from patrol_adapt.evaluation.assessment import LIVE_EFFORT, assess_history
from patrol_adapt.evaluation.reports import Attack, SwitchReport
from patrol_adapt.evaluation.switch import Switch
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.history import Phase
from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.runtime.history.phases import Caveat, History
from patrol_adapt.runtime.history.sites_and_plans import Key, SitesAndPlans
from patrol_adapt.runtime.history.track import Past
from patrol_adapt.runtime.records import HoleRecord

_PASSING = {Caveat.SLOW, Caveat.OFF_TIMETABLE}  # the exposure that they leave is not the plan's


@dataclass(frozen=True, kw_only=True)
class Question:
    """How risky are the attacks that end at `since` or later, if nothing else changes?"""

    stamp: float
    since: float
    changed_at: float  # the earliest change that no question covered before; not before `since`
    published: SitesAndPlans
    pasts: Mapping[str, Past]
    plan: Key  # the newest that a robot has taken in
    missing: Mapping[str, str]  # why, by robot
    awaited: str  # the plan that has yet to come, if any
    is_renewal: bool = False  # nothing has changed, but the last change is over


@dataclass(frozen=True)
class Estimate:
    """A record to publish, and what the monitor must remember about it."""

    record: HoleRecord
    since: float
    is_provisional: bool  # a plan has yet to answer the change
    caveats: frozenset[Caveat]


def histories(question: Question) -> dict[str, History]:
    """Each robot's phases, as far back as the attacks in question reach."""
    start = question.since - question.published.revisions[-1].site.longest_attack_time
    return {
        robot: History(robot, past, question.published, start)
        for robot, past in question.pasts.items()
    }


def answer(question: Question) -> Estimate:
    """Works the estimate out. If that fails, the figure is the highest cost."""
    revision = question.published.revisions[-1]
    by_robot = histories(question)
    caveats = frozenset[Caveat]().union(*(history.caveats for history in by_robot.values()))
    phases = {robot: history.phases for robot, history in by_robot.items()}
    phases = phases or {SOLE_ROBOT: [Phase(question.since, revision.site, None)]}
    # The hole is measured from the steady exposures, so an overstated one would hide it.
    knows_old = Caveat.UNSEEN not in caveats
    ends_unseen = any(history.ends_unseen for history in by_robot.values())
    knows_new = not (question.awaited or ends_unseen or caveats & _PASSING)
    try:
        report, story = _assess(phases, question.since), _story(phases)
    except InputError as error:
        report, story = _worst_case(question), f"the highest cost, since evaluation failed: {error}"
        knows_old = knows_new = False
    baseline = max(report.old_exposure * knows_old, report.new_exposure * knows_new)
    remarks = [story, question.awaited, *(each.value for each in Caveat if each in caveats)]
    remarks += [f"without {robot}: {why}" for robot, why in question.missing.items()]
    record = HoleRecord(
        stamp=question.stamp,
        patrol_id=revision.patrol_id,
        site_revision=revision.revision,
        plan_id=question.plan.number if question.plan.patrol_id == revision.patrol_id else 0,
        kappa=report.kappa,
        hole=max(0.0, report.peak_exposure - baseline),
        peak_exposure=report.peak_exposure,
        floor=report.floor,
        old_exposure=report.old_exposure,
        new_exposure=report.new_exposure,
        worst_attack=report.worst_attack,
        is_upper_bound=report.is_bound or not knows_new or bool(caveats),
        basis="; ".join(filter(None, remarks)),
        theorem_bound=report.theorem_bound,
        theorem_failure=report.theorem_failure,
        expected_switch_time=report.expected_switch_time,
        missing_robots=tuple(question.missing),
    )
    return Estimate(record, question.since, bool(question.awaited), caveats)


def _assess(phases: Mapping[str, Sequence[Phase]], since: float) -> SwitchReport:
    """Only one robot's single switch from a steady patrol can have Theorem 1's bound."""
    (robot, history), *others = phases.items()
    old, new = history[0], history[-1]
    if not others and len(history) == 2 and old.settled and old.strategy and new.strategy:
        fleets = {robot: old.strategy}, {robot: new.strategy}
        switch = Switch(old.site, fleets[0], new.site, fleets[1], effort=LIVE_EFFORT)
        return switch.report(new.kappa)
    return assess_history(phases, since)


def _story(phases: Mapping[str, Sequence[Phase]]) -> str:
    steps = max(map(len, phases.values())) - 1
    if steps > 1:
        return f"the real sequence of {steps} steps: a late plan, a pending coin or a second change"
    return "one change" if steps else "the steady patrol"


def _worst_case(question: Question) -> SwitchReport:
    targets = [target for each in question.published.revisions for target in each.site.targets]
    target = max(targets, key=lambda target: target.cost)
    return SwitchReport(
        peak_exposure=target.cost,
        floor=0.0,
        old_exposure=target.cost,
        new_exposure=target.cost,
        worst_attack=Attack(target.name, target.cost),
        theorem_failure="the switch was not evaluated",
        is_bound=True,
    )
