"""Attacks a simulated patrol on its true visit times, and compares that with its report.

The attacker strikes as a robot sets off, by one of three rules, and makes one attack at a time
under each. The report allows an attack the highest exposure that it shows while the attack lasts.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from scipy.special import rel_entr

from benchmarks.week_patrol import SITE, WeekPatrol
from patrol_adapt.report.recorded.changes import Change
from patrol_adapt.report.recorded.levels import stretches
from patrol_adapt.report.recorded.results import Facts
from patrol_adapt.runtime.records import RobotReport

FALSE_ALARM_RATE = 0.01  # for all scores together
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Score:
    """Of one rule in one state of the patrol, without the attacks that the report gives away."""

    rule: str
    state: str
    attacks: int
    unseen: int
    allowed: float  # the unseen attacks that the report's figures let it expect
    chance: float  # at most, of so many or more if the figures hold


def play(patrol: WeekPatrol, facts: Facts) -> list[Score]:
    figures = list(stretches(facts.changes, facts.end))
    starts, changed = [each.start for each in figures], [each.time for each in facts.changes]
    revised = [revision.stamp for revision in patrol.revisions]
    outcomes = defaultdict[tuple[str, str], list[tuple[bool, float]]](list)
    busy_until: dict[str, float] = {}
    for departure in patrol.departures:
        start = departure.stamp
        change = facts.changes[max(bisect_right(changed, start) - 1, 0)]
        for rule, name in _strikes(departure, change):
            end = start + (SITE.waypoint(name).attack_time or 0.0)
            if start < busy_until.get(rule, facts.start) or end > facts.end:
                continue
            busy_until[rule] = end
            during = figures[bisect_right(starts, start) - 1 : bisect_right(starts, end)]
            sites = (patrol.revisions[bisect_right(revised, at) - 1].site for at in (start, end))
            cost = max(site.waypoint(name).cost for site in sites)
            allowed = max(each.exposure for each in during) / cost
            visits = patrol.visits[name]
            is_unseen = bisect_right(visits, start) == bisect_right(visits, end)
            if allowed < 1:
                state = _state(change, start, is_steady=len(during) == 1)
                outcomes[rule, state].append((is_unseen, allowed))
    return [_score(*key, own) for key, own in sorted(outcomes.items())]


def _strikes(departure: RobotReport, change: Change) -> Iterator[tuple[str, str]]:
    """Each rule that applies, with its target."""
    move, worst = departure.move, change.record.worst_attack
    if move is None:
        return
    if worst.move in (None, move) and worst.robot in (None, "", departure.robot):
        yield "the report's worst attack", worst.target
    left = SITE.waypoint(move.origin.waypoint)
    if left.is_target:
        yield "the target just left", left.name
    if left.cost == SITE.highest_cost:
        yield "a dearest target just left", left.name


def _state(change: Change, start: float, *, is_steady: bool) -> str:
    if not is_steady or start < change.calm_at:
        return "in a change"
    return "a robot away" if change.record.missing_robots else "steady"


def _score(rule: str, state: str, outcomes: list[tuple[bool, float]]) -> Score:
    """Hoeffding's bound, which holds although each attack is chosen from what came before."""
    attacks = len(outcomes)
    unseen, allowed = sum(won for won, _ in outcomes), sum(chance for _, chance in outcomes)
    got, due = unseen / attacks, allowed / attacks
    surprise = attacks * float(rel_entr(got, due) + rel_entr(1 - got, 1 - due))
    chance = math.exp(-surprise) if got > due else 1.0
    if any(won and chance_given < _ROUNDING for won, chance_given in outcomes):
        chance = 0.0
    return Score(rule, state, attacks, unseen, allowed, chance)
