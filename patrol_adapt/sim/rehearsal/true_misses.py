"""The chance that one robot misses an attack, given all that really happened but its own draws."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from patrol_adapt.evaluation.known_start import KnownStart
from patrol_adapt.evaluation.moves import Indices, Mask, Reals
from patrol_adapt.model.delays import MAX_DELAYS, Delay
from patrol_adapt.model.history import Phase
from patrol_adapt.model.site import Edge, Site
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.sim.rehearsal.logbook import Leg, Logbook
from patrol_adapt.sim.rehearsal.sightings import ROUNDING, Sightings
from patrol_adapt.sim.rehearsal.world import World

_FEWEST_TICKS = 200  # to the longest attack; a coarser site is judged on finer ticks


class Misses(NamedTuple):
    """Of attacks that begin at one moment, by target."""

    foreseen: Reals  # if nothing had changed or gone wrong meanwhile
    real: Reals
    surprise: float  # the time of the first thing that did; infinite for none


class TrueMisses:
    """Times are seconds since the start.

    While the robot draws its moves, the draws and the times of later drives are averaged, and the
    time that it really lost is taken off the attack. At other times, as on a timetable or on the
    way to a charger, there is nothing to average, and its true visits count.
    """

    def __init__(self, log: Logbook, world: World) -> None:
        site = world.sites[0]
        self._log, self._world = log, world
        self._tick = site.tick / math.ceil(_FEWEST_TICKS * site.tick / site.longest_attack_time)
        self._attack_times = np.array([target.attack_time for target in site.targets])
        self._spells = list(_drawn_spells(log))
        self._spell_ends = [spell.end for spell in self._spells]
        self._order_starts = [orders.start for orders in log.orders]
        self._sure_visits = [visit for visit in log.visits if not self._is_drawn(visit.time)]
        self._chains = lru_cache(maxsize=16)(self._make_chains)
        self._timed = lru_cache(maxsize=16)(self._with_true_times)

    def of_sure_visits(self, starts: Reals) -> Reals:
        """By start and target."""
        return Sightings(self._sure_visits, self._world).misses(starts)

    def keeps_timetable(self, times: Reals) -> Mask:
        is_timed = [False, *(bool(orders.strategy.timetable) for orders in self._log.orders)]
        return np.array(is_timed)[np.searchsorted(self._order_starts, times, "right")]

    def of_draws(self, start: float, lanes: Indices) -> Misses:
        """For these targets, by their place in the site's."""
        foreseen, real, surprise = np.ones(len(lanes)), np.ones(len(lanes)), math.inf
        deadlines = start + self._attack_times[lanes]
        for spell in self._spells[bisect_right(self._spell_ends, start + ROUNDING) :]:
            if spell.start >= deadlines.max():
                break
            part = self._in_spell(spell, start, lanes)
            real *= part.real
            if spell.start <= start + ROUNDING:
                foreseen, surprise = part.foreseen, part.surprise
            else:
                surprise = min(surprise, spell.start)
        return Misses(foreseen, real, surprise)

    def _is_drawn(self, time: float) -> bool:
        index = bisect_left(self._spell_ends, time)
        return index < len(self._spells) and self._spells[index].start + ROUNDING < time

    def _in_spell(self, spell: "_Spell", start: float, lanes: Indices) -> Misses:
        """The intruder sees the move under way, and how long it takes."""
        leg, deadlines = spell.leg_at(start), start + self._attack_times[lanes]
        first = bisect_right(self._order_starts, leg.end) - 1
        last = bisect_right(self._order_starts, min(deadlines.max(), spell.end))
        changes = self._order_starts[first + 1 : last]

        def misses(orders: range, times: Sequence[float], seconds: Reals) -> Reals:
            chains = self._chains(leg.strategy, orders, leg.destination in leg.strategy.home)
            return chains.misses(leg.destination, leg.origin, times, seconds + ROUNDING, lanes)

        foreseen = misses(range(first, first + 1), [], deadlines - leg.end)
        surprise = min([*changes[:1], spell.next_loss(leg), spell.end])
        if surprise >= deadlines.max():
            return Misses(foreseen, foreseen, math.inf)
        arrival = spell.own_time(leg.end)
        seconds = spell.own_time(np.minimum(deadlines, spell.end)) - arrival
        times = (spell.own_time(np.array(changes)) - arrival).tolist()
        return Misses(
            foreseen, misses(range(first, max(last, first + 1)), times, seconds), surprise
        )

    def _make_chains(self, running: Strategy, orders: range, is_home: bool) -> KnownStart:
        phases = [
            Phase(each.start, self._timed(each.site), each.strategy, each.kappa)
            for each in self._log.orders[orders.start : orders.stop]
        ]
        return KnownStart([replace(phases[0], running=running, settled=is_home), *phases[1:]])

    def _with_true_times(self, site: Site) -> Site:
        edges = tuple(self._edge_with_true_times(site, edge) for edge in site.edges)
        return replace(site.without_stops(), edges=edges, tick=self._tick)

    def _edge_with_true_times(self, site: Site, edge: Edge) -> Edge:
        """A time between two ticks counts as one or the other, so that the mean is right."""
        chances: defaultdict[int, float] = defaultdict(float)
        for seconds, chance in self._world.drive_times(site, edge).items():
            ticks = max(round((seconds + site.waypoint(edge.origin).dwell) / self._tick, 6), 1)
            chances[math.floor(ticks)] += chance * (1 - ticks % 1)
            chances[math.ceil(ticks)] += chance * (ticks % 1)
        fewest, *later = sorted(chances)
        while len(later) > MAX_DELAYS:
            rarest = min(range(len(later) - 1), key=lambda index: chances[later[index]])
            chances[later[rarest + 1]] += chances[later.pop(rarest)]
        delays = (
            Delay(min(max(chances[ticks], 1e-9), 1.0), extra=(ticks - fewest) * self._tick)
            for ticks in later
        )
        return replace(edge, time=fewest * self._tick, delays=tuple(delays))


class _Spell:
    """Moves that were drawn and driven one after the other."""

    def __init__(self, legs: Sequence[Leg]) -> None:
        self.legs, self.start, self.end = legs, legs[0].start, legs[-1].end
        self._ends = [leg.end for leg in legs]
        slow = [leg for leg in legs if leg.lost > ROUNDING]
        self._loss_starts = [leg.start for leg in slow]
        totals = np.cumsum([0.0, *(leg.lost for leg in slow)])
        self._times = [self.start, *(t for leg in slow for t in (leg.start, leg.start + leg.lost))]
        self._lost = np.repeat(totals, 2)[:-1]

    def leg_at(self, time: float) -> Leg:
        return self.legs[bisect_right(self._ends, time + ROUNDING)]

    def next_loss(self, after: Leg) -> float:
        index = bisect_right(self._loss_starts, after.start)
        return self._loss_starts[index] if index < len(self._loss_starts) else math.inf

    def own_time(self, times: float | Reals) -> Reals:
        """On a clock that stands still while the robot loses time."""
        return np.asarray(times - np.interp(times, self._times, self._lost))


def _drawn_spells(log: Logbook) -> Iterator[_Spell]:
    """A move counts only if the body bears its visit out."""
    times = [visit.time for visit in log.visits]
    legs: list[Leg] = []
    for leg in log.legs:
        visit = log.visits[bisect_right(times, leg.end) - 1] if times else None
        is_visit = visit and visit.time > leg.start and visit.waypoint == leg.destination.waypoint
        if legs and leg.start != legs[-1].end:
            yield _Spell(legs)
            legs = []
        if is_visit and not leg.strategy.timetable:
            legs.append(leg)
    if legs:
        yield _Spell(legs)
