"""Shares a site's targets among robots, so that each share makes a short loop."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.model import graphs
from patrol_adapt.model.routes import Routes, quickest_returns
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.problem.problem import Positions
from patrol_adapt.planning.search.lookouts import lookout_of_each
from patrol_adapt.planning.search.tours import tour_of

Territories = Mapping[str, Sequence[str]]  # each robot's targets
Loop = list[int]  # targets in driving order

_ROTATIONS = 24  # places at which the whole tour is first cut


def divide(
    site: Site, robots: Sequence[str], positions: Positions, old: Fleet, budget: Budget
) -> Territories:
    """Robots keep as many of their old targets as they can. One that reaches none gets none."""
    territories: dict[str, Sequence[str]] = {}
    for (targets, group), time in budget.shared_among(_groups(site, robots, positions)):
        shares = _split(site, targets, len(group), time)
        known = [old[r].patrolled if r in old else {positions.get(r, "")} for r in group]
        overlaps = [
            [len(seen.intersection(s)) for s in shares] for seen in map(site.seen_from, known)
        ]
        _, matched = linear_sum_assignment(overlaps, maximize=True)
        territories.update({robot: shares[k] for robot, k in zip(group, matched, strict=True)})
    return territories


def _groups(
    site: Site, robots: Sequence[str], positions: Positions
) -> list[tuple[list[str], list[str]]]:
    """The targets and the robots of each connected part of the site."""
    valued = [t for t in site.targets if t.cost > 0] or list(site.targets)
    laps = quickest_returns(site, valued)
    hopeful = {t.name: t.cost for t in valued if laps[t.name] <= site.attack_ticks(t)}
    costs = hopeful or {t.name: t.cost for t in valued if math.isfinite(laps[t.name])}
    groups: list[tuple[list[str], list[str]]] = []
    homes, left = dict[str, str](), dict.fromkeys(costs)  # a waypoint, by a group's first target
    for part in sorted(graphs.strong_components(site.exits), key=len, reverse=True):
        seen = site.seen_from(set(part)) if part[1:] or site.is_open(part[0], part[0]) else ()
        if names := [name for name in left if name in seen]:
            groups.append((names, []))
            homes[names[0]], left = part[0], {name: None for name in left if name not in seen}

    def need(group: tuple[list[str], list[str]]) -> tuple[float, float]:
        values, members = [costs[name] for name in group[0]], len(group[1])
        return 0 if members else max(values), sum(values) / (members + 1)

    for robot in sorted(robots, key=lambda robot: robot not in positions):
        reach = (
            graphs.reachable(site.exits, [positions[robot]]) if robot in positions else site.index
        )
        if options := [group for group in groups if homes[group[0][0]] in reach]:
            max(options, key=need)[1].append(robot)
    return [group for group in groups if group[1]]


def _split(site: Site, targets: Sequence[str], count: int, budget: Budget) -> list[list[str]]:
    """Cuts one tour into arcs, then trades targets between them. Spare robots double up."""
    if count == 1:
        return [list(targets)]
    tour = tour_of(site, targets, budget.take(0.4))
    seen_at: dict[str, list[str]] = {}
    for name, stop in lookout_of_each([*map(site.target, targets)], tour).items():
        seen_at.setdefault(stop, []).append(name)
    order = list(seen_at)
    due = (min(site.attack_ticks(site.target(name)) for name in seen) for seen in seen_at.values())
    loads = _Loads(Routes(site, order).ticks_to(order), np.maximum(list(due), 1))
    stops = list(range(len(order)))
    firsts = sorted({len(order) * k // _ROTATIONS for k in range(_ROTATIONS)})
    cuts = [loads.cut(stops[first:] + stops[:first], count) for first in firsts]
    best: list[Loop] = []
    for loops in sorted(cuts, key=loads.ranking)[:4]:
        traded = loads.traded(loops, budget)
        best = min(best or traded, traded, key=loads.ranking)
    while not budget.is_spent:
        options = (loads.traded(loops, budget) for loops in loads.without_costliest_stop(best))
        better = (loops for loops in options if loads.ranking(loops) < loads.ranking(best))
        if not (found := next(better, None)):
            break
        best = found
    best.sort(key=loads.of, reverse=True)
    return [[n for stop in best[k % len(best)] for n in seen_at[order[stop]]] for k in range(count)]


class _Loads:
    """A loop's load is its lap over the shortest attack time in it."""

    def __init__(self, ticks: Reals, deadlines: Reals) -> None:
        self._ticks, self._deadlines = ticks, deadlines

    def lap(self, loop: Loop) -> float:
        return float(self._ticks[loop, loop[1:] + loop[:1]].sum())

    def of(self, loop: Loop) -> float:
        return self.lap(loop) / float(self._deadlines[loop].min())

    def ranking(self, loops: Sequence[Loop]) -> list[float]:
        return sorted(map(self.of, loops), reverse=True)

    def cut(self, tour: Loop, count: int) -> list[Loop]:
        """At most `count` arcs of the tour, with the heaviest as light as can be."""
        along = np.concatenate([[0], np.cumsum(self._ticks[tour[:-1], tour[1:]])])
        laps = along - along[:, None] + self._ticks[np.ix_(tour, tour)].T
        inside = np.triu(np.ones(laps.shape, dtype=bool))
        deadlines = np.minimum.accumulate(np.where(inside, self._deadlines[tour], np.inf), axis=1)
        arcs = np.where(inside, laps / deadlines, np.inf)  # [first stop][last stop]
        heaviest, starts = arcs[0], []
        for _ in range(min(count, len(tour)) - 1):
            options = np.maximum(np.concatenate([[np.inf], heaviest[:-1]])[:, None], arcs)
            heaviest = options.min(axis=0)
            starts.append(options.argmin(axis=0))
        ends = [len(tour)]
        for start in reversed(starts):
            ends.insert(0, int(start[ends[0] - 1]))
        return [tour[first:end] for first, end in zip([0, *ends], ends, strict=False)]

    def traded(self, loops: list[Loop], budget: Budget) -> list[Loop]:
        """Changes the loops until no single target is better off in another."""
        while not budget.is_spent and self._trade(loops):
            budget.spend(items=len(self._deadlines))
        return loops

    def without_costliest_stop(self, loops: Sequence[Loop]) -> Iterator[list[Loop]]:
        """The heaviest loop forces it on each other in turn, which may then trade one back."""
        giver = max(loops, key=self.of)
        stop = giver[int(self._savings(giver).argmax())]
        for taker in (loop for loop in loops if loop is not giver and len(giver) > 1):
            at = int(self._detours([stop], taker).argmin()) + 1
            others = [list(loop) for loop in loops if loop is not giver and loop is not taker]
            yield [[s for s in giver if s != stop], [*taker[:at], stop, *taker[at:]], *others]

    def _savings(self, loop: Loop) -> Reals:
        """Ticks, if the loop left out each of its stops."""
        before, after = np.roll(loop, 1), np.roll(loop, -1)
        through = self._ticks[before, loop] + self._ticks[loop, after]
        return np.asarray(through - self._ticks[before, after])

    def _detours(self, stops: Loop, loop: Loop) -> Reals:
        """Ticks, for each of these stops after each of the loop's."""
        after = loop[1:] + loop[:1]
        detours = self._ticks[np.ix_(loop, stops)].T + self._ticks[np.ix_(stops, after)]
        return np.asarray(detours - self._ticks[loop, after])

    def _trade(self, loops: list[Loop]) -> bool:
        """Hands one target to another loop, if that lightens the heavier of the two."""
        for giver in sorted(loops, key=self.of, reverse=True):
            if len(giver) == 1:
                continue
            kept = (self.lap(giver) - self._savings(giver)) / self._deadlines[giver].min()
            for taker in loops:
                if taker is not giver and self._hand_over(giver, kept, taker):
                    return True
        return False

    def _hand_over(self, giver: Loop, kept: Reals, taker: Loop) -> bool:
        detours = self._detours(giver, taker)
        deadlines = np.minimum(self._deadlines[giver], self._deadlines[taker].min())
        heavier = np.maximum(kept, (self.lap(taker) + detours.min(axis=1)) / deadlines)
        stop = int(heavier.argmin())
        if heavier[stop] >= self.of(giver) - 1e-9:
            return False
        taker.insert(int(detours[stop].argmin()) + 1, giver.pop(stop))
        return True
