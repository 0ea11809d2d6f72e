"""Gives robots on a timetable the places that they reach most safely from where they are."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from patrol_adapt.evaluation.courses import MOST_LAPS, course, starts_on_course
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.fleet.team import Team
from patrol_adapt.planning.fleet.timetables import loop_in_use
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.tuning import TUNING

# Of the easing that evenly spaced robots have room for. A wide gap leaves less.
_EASE_SHARES = 1.0, 0.5, 0.25
_HALF_SPEED = 1.0  # as an ease


class _Risk(NamedTuple):
    """Until all robots are in their places, in shares of the top cost."""

    peak: float
    amount: float  # of steal above the lasting exposure, times attack times, for a mean target


def placed(past: Past, team: Team) -> Team:
    """The robots keep their loop and their order. Places in use stay, unless clearly riskier."""
    if not (past.trails and team.timetables and loop_in_use(team.site, team.fleet)):
        return team
    now = _risk(past, team, team.fleet)
    is_in_use = all(
        robot in past.fleet and past.fleet[robot].timetable == team.fleet[robot].timetable
        for robot in team.timetables
    )
    if is_in_use and now.amount <= TUNING.gentle and now.peak <= TUNING.heavy_damage:
        return team
    options = ((_risk(past, team, fleet), fleet) for fleet in _placings(past, team))
    risk, fleet = min(options, key=lambda option: option[0])
    is_briefer = risk.peak <= now.peak and risk.amount < TUNING.worth_respacing * now.amount
    is_safer = is_briefer or risk.peak < now.peak - TUNING.gentle
    return Team(team.site, fleet, team.positions) if is_safer or not is_in_use else team


def _risk(past: Past, team: Team, fleet: Fleet) -> _Risk:
    site, histories = team.site, past.if_sent(team.site, fleet, 1.0, by=past.arrival)
    robots = [(past.trail(robot), histories[robot]) for robot in histories]
    timed = [(t, own) for t, own in robots if own[-1].strategy and own[-1].strategy.timetable]
    peak, amount = 0.0, 0.0
    for target, starts, lasting in zip(
        site.targets, starts_on_course(site.targets, timed, 0.0), team.timed_misses, strict=True
    ):
        steals = target.cost / (site.highest_cost or 1) * np.maximum(starts.misses - lasting, 0)
        peak = max(peak, steals.max())
        amount += steals[:-1] @ np.diff(starts.times) / site.longest_attack_time
    return _Risk(round(peak, 2), amount / len(site.targets))


def _placings(past: Past, team: Team) -> Iterator[Fleet]:
    """The robots fall back no more than they must: on the move, or standing."""
    lap = next(iter(team.timetables.values())).lap
    on_time = _times_to_be_on_time(past, team)
    order = sorted(on_time, key=on_time.__getitem__)
    even = np.arange(len(order)) * lap / len(order)
    wanted = np.array([on_time[robot] for robot in order])
    times = even + (wanted - even).max()
    # The least easing that gets each robot there in time.
    needed = np.ceil(1000 * (times - wanted) / lap / (MOST_LAPS - 2)) / 1000

    def fleet(eases: Sequence[float | None]) -> Fleet:
        changed = dict(team.fleet)
        for robot, time, ease in zip(order, times.tolist(), eases, strict=True):
            table = changed[robot].timetable
            assert table is not None
            table = replace(table, at=time % lap, ease=ease)
            changed[robot] = replace(changed[robot], timetable=table)
        return changed

    room = [table.ease or 0.0 for robot in order if (table := team.fleet[robot].timetable)]
    for share in _EASE_SHARES:
        yield fleet(np.maximum(np.maximum(share * np.array(room), needed), TUNING.gentle).tolist())
    # Where the loop passes a waypoint twice, a robot that stood there would block the others.
    own = team.fleet[order[0]]
    may_stand = len(own.patrolled) == len(own.loop)
    yield fleet([None if may_stand else _HALF_SPEED] * len(order))


def _times_to_be_on_time(past: Past, team: Team) -> Mapping[str, float]:
    """The `at` for which each robot would be just on time when it gets the plan, within a lap.

    One that is not on patrol is given the widest gap.
    """
    histories = past.if_sent(team.site, team.fleet, 1.0, by=past.arrival)
    times, lap = {}, next(iter(team.timetables.values())).lap
    for robot, due in team.timetables.items():
        trail, phases = past.trail(robot), histories[robot]
        stops = islice(course(trail, phases), len(team.fleet[robot].rows) + len(due.states))
        if stop := next((s for s in stops if s.due and s.phase == len(phases) - 1), None):
            ready = max(stop.arrives, past.arrival) + trail.clock
            times[robot] = (ready - due.times[stop.state] + due.at) % lap
    for robot in [robot for robot in team.timetables if robot not in times]:
        taken = np.sort([*times.values()] or [0.0])
        gaps = np.diff(taken, append=taken[0] + lap)
        times[robot] = float(taken[gaps.argmax()] + gaps.max() / 2) % lap
    return times
