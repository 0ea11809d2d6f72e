"""Judges a rehearsed night from the robots' true positions, and the published figure by that."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.sim.rehearsal.contest import TOLERANCE, Contest
from patrol_adapt.sim.rehearsal.intruder import Attacks, watch
from patrol_adapt.sim.rehearsal.rehearsal import Rehearsal
from patrol_adapt.sim.rehearsal.sightings import ROUNDING, Sightings

FAR_ABOVE = 0.2  # of the highest cost


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """Shares and means are over the time from the first figure to the last attack that ends.

    Time off duty is left out.
    """

    published_exposure: float  # mean
    true_exposure: float  # mean of the most that an attack under way could expect to steal
    share_at_highest_cost: float  # of the published figure
    share_far_above_truth: float
    attacks_over_figure: int  # that could expect more than the figure, and went unseen
    is_beaten: bool  # those did better than luck explains
    gaps: int  # between visits to a target
    long_gaps: int  # over its attack time
    longest_gap: float  # s
    demanded_visits: int  # by `visit_every`
    late_demanded_visits: int
    share_with_alarm: float
    alarms: Mapping[str, float]  # the share of each, the largest first
    plans_sent: int
    closed_edge_entries: int
    lowest_battery: float | None
    planner_failures: Sequence[str]


def judge(rehearsal: Rehearsal) -> Judgement:
    """Raises InputError if the patrol has not run for long enough."""
    world, end = rehearsal.world, rehearsal.clock.now
    site, logs = world.site, [robot.log for robot in rehearsal.robots.values()]
    if not rehearsal.figures:
        why = rehearsal.planner.failures or ["the night is too short"]
        raise InputError(f"the patrol never began: {why[-1]}")
    first = rehearsal.figures[0][0]
    last = last_attack_start(site, end, first)
    attacks, seconds = watch(logs, world, first, last), np.arange(first, last)
    rests = [
        (rest.start - rehearsal.night.start, rest.end - rehearsal.night.start)
        for rest in rehearsal.monitor.monitor.off_duty.rests
    ]
    for start, until in rests:
        seconds = seconds[(seconds < start) | (seconds >= until)]
    if not len(seconds):
        raise InputError("the robots were off duty for the whole night; rehearse another time")
    published = _published_at(rehearsal.figures, seconds)
    truth = _worst_under_way(attacks, site, seconds)
    highest = np.array([each.highest_cost for each in world.sites])
    highest = highest[np.searchsorted(world.times, seconds, "right") - 1]
    contest = Contest(attacks, site, rehearsal.figures)
    visits = [visit for log in logs for visit in log.visits]
    gaps = Sightings(visits, world).gaps(first, end, rests)
    demands = Sightings(visits, world, lambda each: [*each.demands.values()])
    demanded = demands.gaps(first, end, rests)
    has_batteries = any(robot.battery for robot in rehearsal.robots.values())
    return Judgement(
        published_exposure=float(published.mean()),
        true_exposure=float(truth.mean()),
        share_at_highest_cost=float(np.mean(published >= (1 - TOLERANCE) * highest)),
        share_far_above_truth=float(np.mean(published - truth > FAR_ABOVE * highest)),
        attacks_over_figure=contest.count_unseen_over_figure(),
        is_beaten=contest.is_figure_beaten(),
        gaps=len(gaps),
        long_gaps=sum(gap > attack_time + ROUNDING for gap, attack_time in gaps),
        longest_gap=max((gap for gap, _ in gaps), default=0.0),
        demanded_visits=len(demanded),
        late_demanded_visits=sum(gap > longest + ROUNDING for gap, longest in demanded),
        share_with_alarm=min(rehearsal.alarm_time / (end - first), 1.0),
        alarms={name: min(on / (end - first), 1.0) for name, on in rehearsal.alarms.most_common()},
        plans_sent=rehearsal.plans_sent,
        closed_edge_entries=sum(len(log.closed_entries) for log in logs),
        lowest_battery=min(log.lowest_battery for log in logs) if has_batteries else None,
        planner_failures=rehearsal.planner.failures,
    )


def last_attack_start(site: Site, end: float, first: float = 0.0) -> float:
    """Of those that can be judged, as a robot's last move is not over. InputError for none."""
    last = end - site.longest_attack_time - site.longest_move_time
    if last <= first + 1:
        raise InputError(f"{end:.0f} s is too short a night to judge attacks in; rehearse longer")
    return last


def _published_at(figures: Sequence[tuple[float, float]], seconds: Reals) -> Reals:
    times, values = np.array(figures).T
    return np.asarray(values[np.searchsorted(times, seconds, "right") - 1])


def _worst_under_way(attacks: Attacks, site: Site, seconds: Reals) -> Reals:
    """An attack counts as it was foreseen until something happens, as no figure can know more."""
    worst, real_steals = np.zeros(len(seconds)), attacks.costs * attacks.chances
    attack_times = np.array([target.attack_time for target in site.targets])
    for attack_time in set(attack_times.tolist()):
        lanes, ends = attack_times == attack_time, attacks.starts + attack_time
        turns = np.minimum(attacks.surprises, ends)
        for steals, span in (
            (attacks.foreseen_steals, (attacks.starts, turns)),
            (real_steals, (turns, ends)),
        ):
            spans = np.searchsorted(seconds, span).T.tolist()
            for steal, (begin, end) in zip(steals[:, lanes].max(axis=1), spans, strict=True):
                np.maximum(worst[begin:end], steal, out=worst[begin:end])
    return worst
