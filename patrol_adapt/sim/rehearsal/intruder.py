"""What an intruder who watches the robots can expect from each moment of a rehearsed night."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from patrol_adapt.evaluation.moves import Indices, Mask, Reals
from patrol_adapt.model.site import Site
from patrol_adapt.model.targets import View
from patrol_adapt.sim.rehearsal.logbook import Logbook
from patrol_adapt.sim.rehearsal.sightings import ROUNDING, Sightings
from patrol_adapt.sim.rehearsal.true_misses import TrueMisses
from patrol_adapt.sim.rehearsal.world import World

Times = Sequence[Sequence[float]]  # by target

_LOOKS_PER_ATTACK = 4  # at every target, for the times at which no robot leaves it


@dataclass(frozen=True)
class Attacks:
    """Each row is a start, and each column a target. One that is not worth a try has zeros."""

    starts: Reals  # s since the start of the night
    foreseen_steals: Reals  # as things stood at the start
    surprises: Reals  # by start: when something first changed or went wrong
    costs: Reals  # at the end
    chances: Reals  # of going unseen
    outcomes: Reals  # the same given the true visits, where only the detection is left to chance
    is_timed: Mask  # by start: a robot kept a timetable, so `chances` has the benefit of hindsight
    follows_visit: Mask  # the attack begins as a robot leaves its target, or arrives without a wait


def watch(logs: Sequence[Logbook], world: World, first: float, last: float) -> Attacks:
    """The attacks that begin between these times.

    Waiting only lowers the chance of an attack until some robot next arrives and draws, so the
    intruder strikes at arrivals, on the targets of that robot.
    """
    site = world.sites[0]
    attack_times = np.array([target.attack_time for target in site.targets])
    seen = Sightings((visit for log in logs for visit in log.visits), world)
    waits = _waits(logs, site)
    leavings = [
        [ends.get(t, t) for t in times] for times, ends in zip(seen.times, waits, strict=True)
    ]
    tries = sorted(_tries(logs, site, leavings, first, last), key=lambda each: each[0])
    starts = np.array([start for start, _ in tries])
    robots = [TrueMisses(log, world) for log in logs]
    sure = np.prod([robot.of_sure_visits(starts) for robot in robots], axis=0)
    unwatched = _unwatched(waits, starts)
    sure *= unwatched
    foreseen, chances = np.zeros(sure.shape), np.zeros(sure.shape)
    changes = np.array([*world.times, np.inf])
    surprises = changes[np.searchsorted(changes, starts, "right")]
    for row, (start, lanes) in enumerate(tries):
        lanes = lanes[sure[row, lanes] > 0]
        foreseen[row, lanes] = chances[row, lanes] = sure[row, lanes]
        for robot in robots if len(lanes) else ():
            misses = robot.of_draws(start, lanes)
            foreseen[row, lanes] *= misses.foreseen
            chances[row, lanes] *= misses.real
            surprises[row] = min(surprises[row], misses.surprise)
    # A timetable's true visits tell of a change before it comes, which nobody could foresee.
    is_timed = np.any([robot.keeps_timetable(starts) for robot in robots], axis=0)
    foreseen[is_timed[:, None] & (surprises[:, None] < starts[:, None] + attack_times)] = 0.0
    return Attacks(
        starts=starts,
        foreseen_steals=foreseen * _costs_at(world, starts[:, None] + 0 * attack_times),
        surprises=surprises,
        costs=_costs_at(world, starts[:, None] + attack_times - ROUNDING),
        chances=chances,
        outcomes=seen.misses(starts) * unwatched,
        is_timed=is_timed,
        follows_visit=_follow_visits(leavings, starts),
    )


def _waits(logs: Sequence[Logbook], site: Site) -> list[dict[float, float]]:
    """By target: from when until when a robot stood for its timetable, and was sure to see it."""
    waits = [(visit, end) for log in logs for visit, end in log.waits.items() if end > visit.time]
    return [
        {visit.time: end for visit, end in waits if View(visit.waypoint) in target.views}
        for target in site.targets
    ]


def _unwatched(waits: Sequence[Mapping[float, float]], starts: Reals) -> Mask:
    unwatched = np.ones((len(starts), len(waits)), dtype=bool)
    for lane, own in enumerate(waits):
        for first, last in np.searchsorted(starts, np.reshape([*own.items()], (-1, 2))).tolist():
            unwatched[first:last, lane] = False
    return unwatched


def _tries(
    logs: Sequence[Logbook], site: Site, leavings: Times, first: float, last: float
) -> list[tuple[float, Indices]]:
    """Each start, with the targets that may be worth it."""
    targets = site.targets
    step = min(target.attack_time or 0.0 for target in targets) / _LOOKS_PER_ATTACK
    everything = np.arange(len(targets))
    tries = [(time, everything) for time in np.arange(first, last, step).tolist()]
    tries += [(time, np.array([lane])) for lane, times in enumerate(leavings) for time in times]
    for log in logs:
        lanes: dict[int, Indices] = {}  # by strategy
        for leg in log.legs:
            if id(leg.strategy) not in lanes:
                own = sorted(site.target_index[n] for n in site.seen_from(leg.strategy.patrolled))
                lanes[id(leg.strategy)] = np.array(own, dtype=np.intp)
            tries.append((leg.start, lanes[id(leg.strategy)]))
    return [each for each in tries if first <= each[0] < last]


def _follow_visits(leavings: Times, starts: Reals) -> Mask:
    """Of several rows with one start, the first is marked."""
    follows = np.zeros((len(starts), len(leavings)), dtype=bool)
    for lane, times in enumerate(leavings):
        within = [time for time in times if starts[0] <= time <= starts[-1]]
        follows[np.searchsorted(starts, within), lane] = True
    return follows


def _costs_at(world: World, times: Reals) -> Reals:
    """`times` has a column for each target."""
    costs = np.array([[target.cost for target in site.targets] for site in world.sites])
    versions = np.searchsorted(world.times, times, "right") - 1
    return np.asarray(costs[versions, np.arange(costs.shape[1])])
