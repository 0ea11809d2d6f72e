"""A hole estimate, and the slow step that works one out. It may run on any thread."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from patrol_adapt.evaluation.assessment import LIVE_EFFORT, assess_history
from patrol_adapt.evaluation.reports import Attack, SwitchReport
from patrol_adapt.evaluation.steady import joint_misses
from patrol_adapt.evaluation.switch import Switch
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.history import Phase, Trail
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.runtime.history.phases import Caveat, History
from patrol_adapt.runtime.history.sites_and_plans import Key, SitesAndPlans
from patrol_adapt.runtime.history.track import Past
from patrol_adapt.runtime.records import HoleRecord

_PASSING = {Caveat.SLOW, Caveat.CLOCK_OFF}  # the exposure that they leave is not the plan's


@dataclass(frozen=True, kw_only=True)
class Question:
    """How risky are the attacks that end at `since` or later, if nothing else changes?"""

    stamp: float
    since: float
    changed_at: float  # the earliest change that no question covered before; not before `since`
    published: SitesAndPlans
    pasts: Mapping[str, Past]
    trails: Mapping[str, Trail]
    known_trails: Mapping[str, Trail] = field(default_factory=dict)  # with the moves that were made
    plan: Key  # the newest that a robot has taken in
    missing: Mapping[str, str]  # why, by robot
    awaited: str  # the plan that has yet to come, if any
    is_renewal: bool = False  # nothing has changed, but the last change is over
    is_routine: bool = False  # no more than time has passed, or been lost


@dataclass(frozen=True)
class Estimate:
    """A record to publish, and what the monitor must remember about it."""

    record: HoleRecord
    since: float
    is_provisional: bool  # a plan has yet to answer the change
    caveats: frozenset[Caveat]
    # By target, the most chance that an attack has of going unseen:
    passing_misses: Mapping[str, float] = field(default_factory=dict)
    lasting_misses: Mapping[str, float] = field(default_factory=dict)  # once the change is over

    def says_the_same(self, other: "Estimate") -> bool:
        figures = [(each.record.peak_exposure, each.record.new_exposure) for each in (self, other)]
        return all(map(math.isclose, *figures))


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
    if any(trail.lost for trail in question.trails.values()):
        caveats |= {Caveat.LOST_TIME}
    phases = {robot: history.phases for robot, history in by_robot.items()}
    phases = phases or {SOLE_ROBOT: [Phase(question.since, revision.site, None)]}
    # The hole is measured from the steady exposures, so an overstated one would hide it.
    knows_old = Caveat.UNSEEN not in caveats
    ends_unseen = any(history.ends_unseen for history in by_robot.values())
    knows_new = not (question.awaited or ends_unseen or caveats & _PASSING)
    try:
        report, story = _assess(phases, question), _story(phases)
        if question.known_trails and _is_sure_theft(report, revision.site):
            # As when a robot would be shut in, had it been somewhere that it was not.
            known = assess_history(phases, question.since, trails=question.known_trails)
            report = min(report, known, key=lambda each: each.peak_exposure)
        lasting = _lasting_misses(phases)
    except InputError as error:
        report, story = _worst_case(question), f"the highest cost, since evaluation failed: {error}"
        knows_old, knows_new, lasting = False, False, {}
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
    valued = [target for target in revision.site.targets if target.cost > 0]
    passing = {t.name: min(1.0, report.peak_exposure / t.cost) for t in valued}
    since = question.changed_at if question.is_routine else question.since
    return Estimate(record, since, bool(question.awaited), caveats, passing, lasting)


def _is_sure_theft(report: SwitchReport, site: Site) -> bool:
    """Whether the change lets an attack succeed for certain, which neither patrol does alone."""
    cost = next((t.cost for t in site.targets if t.name == report.worst_attack.target), math.inf)
    return report.hole > 0 and report.peak_exposure >= cost


def _lasting_misses(phases: Mapping[str, Sequence[Phase]]) -> dict[str, float]:
    misses: dict[str, float] = {}
    last = {robot: own[-1] for robot, own in phases.items()}
    for site in {phase.site for phase in last.values()}:
        fleet = {r: p.strategy for r, p in last.items() if p.strategy and p.site == site}
        for target, miss in zip(site.targets, joint_misses(site, fleet), strict=True):
            misses[target.name] = misses.get(target.name, 1.0) * (miss if target.cost else 1.0)
    return misses


def _assess(phases: Mapping[str, Sequence[Phase]], question: Question) -> SwitchReport:
    """Only one robot's single switch from a steady patrol can have Theorem 1's bound."""
    (robot, history), *others = phases.items()
    old, new = history[0], history[-1]
    is_plain = not (
        others or question.is_routine or any(trail.lost for trail in question.trails.values())
    )
    is_plain &= not any(phase.strategy and phase.strategy.timetable for phase in history)
    if is_plain and len(history) == 2 and old.settled and old.strategy and new.strategy:
        fleets = {robot: old.strategy}, {robot: new.strategy}
        switch = Switch(old.site, fleets[0], new.site, fleets[1], effort=LIVE_EFFORT)
        return switch.report(new.kappa)
    return assess_history(phases, question.since, trails=question.trails)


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
