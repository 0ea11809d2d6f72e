"""Each edge's distribution of times, estimated from the robots' drives and erring on the slow side.

An edge counts with the whole site's drives, unless its own are clearly slower or quicker. The site
in turn counts with its latest drives where those are clearly slower than the rest.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import rel_entr

from patrol_adapt.evaluation.moves import Indices, Mask, Reals
from patrol_adapt.model.delays import Delay, Delays, drive_times
from patrol_adapt.model.site import Edge, EdgeKey, Site
from patrol_adapt.model.ticks import travel_ticks
from patrol_adapt.runtime.lateness import LASTING_DRIVES, STAMP_NOISE

CLEARLY = 7.0  # log likelihood ratio; chance alone gives it about once in a thousand times
FEWEST_CORRIDORS = 3  # for lateness to be the site's and not a corridor's
# For taking anything to be quicker. Every edge is looked at again and again, and the optimiser
# would seek out the one that was merely lucky.
BEYOND_DOUBT = 2 * CLEARLY
_Z = 2.326  # each chance is the upper end of a one-sided 99% interval (Wilson's)
_LEVELS = 32  # of lateness, for each edge
_LATEST = 12, 60  # drives of the site
_SPREAD = 0.4  # share of the corridors that the site's lateness touches, once there is much of it
_SECONDS_HANDICAP = 1.2  # keeps the pool on factors while both fit about as well
_MISHAP_SHARE = 0.02  # of the drives; rarer lateness is left to the monitor, as lost time
_ALWAYS = 0.95  # a chance from which a delay becomes the edge's time
_FEWEST_TURNS = 5


class Drive(NamedTuple):
    """One that a robot has timed."""

    edge: EdgeKey
    seconds: float  # from departure to arrival
    turned_back: bool = False
    stamp: float = 0.0


@dataclass(frozen=True)
class Timing:
    """What the drives have shown beyond what the site declares."""

    times: Mapping[EdgeKey, float] = field(default_factory=dict)  # s
    delays: Mapping[EdgeKey, Delays] = field(default_factory=dict)
    turn_time: float = 0.0  # s

    def applied_to(self, site: Site) -> Site:
        """Learned times only ever slow an edge."""
        if not (self.times or self.delays or self.turn_time):
            return site
        edges = tuple(
            replace(
                edge,
                time=max(edge.time, self.times.get(edge.key, 0.0)),
                delays=self.delays.get(edge.key, edge.delays),
            )
            for edge in site.edges
        )
        return replace(site, edges=edges, turn_time=max(site.turn_time, self.turn_time))


def estimate_timing(site: Site, drives: Sequence[Drive]) -> Timing:
    """Empty while the site explains the drives, which come oldest first."""
    number = {edge.key: index for index, edge in enumerate(site.edges)}
    drives = [drive for drive in drives if drive.edge in number]
    if not drives:
        return Timing()
    edges = np.array([number[drive.edge] for drive in drives])
    turned = np.array([drive.turned_back for drive in drives])
    seconds = np.array([drive.seconds for drive in drives]) - STAMP_NOISE
    times = np.array([edge.time for edge in site.edges])
    turn_time = _turn_time(site, seconds, times[edges], turned)
    seconds = seconds - max(turn_time, site.turn_time) * turned

    pool = _Pool(site, edges, seconds, times)
    longest = np.array([_longest(site, edge) for edge in site.edges])
    longest = np.max([longest, _lasting_longest(edges, seconds, len(times)), pool.longest], axis=0)
    levels, seconds = _levels(site, times, longest), np.minimum(seconds, longest[edges])
    late, counts = np.zeros(levels.shape), np.bincount(edges, minlength=len(times))[:, None]
    np.add.at(late, edges, seconds[:, None] > levels[edges])
    declared = _declared_tails(site, levels)
    if _explains(declared, late, counts):
        return Timing(turn_time=turn_time)

    pooled, lately = pool.tails(levels)
    own = _upper_bound(late, counts)
    tails = np.where(_is_clearly_above(late, counts, pooled), own, pooled)
    is_quicker = (own < pooled) & (evidence(late, counts, pooled) > BEYOND_DOUBT)
    tails = np.where(is_quicker, own * (late > 0), tails)
    tails = np.maximum.accumulate(np.max([tails, lately, declared], axis=0)[:, ::-1], axis=1)[
        :, ::-1
    ]
    return _timing(site, levels, tails, np.asarray((tails > declared).any(axis=1)), turn_time)


def _fewest_lasting(drives: int) -> int:
    """The late ones among so many drives that are more than mishaps."""
    return max(LASTING_DRIVES, math.ceil(_MISHAP_SHARE * drives))


def _lasting_longest(edges: Indices, seconds: Reals, count: int) -> Reals:
    """By edge, the longest time that enough of its own drives have taken."""
    order, counts = np.lexsort((seconds, edges)), np.bincount(edges, minlength=count)
    fewest = np.array([_fewest_lasting(drives) for drives in counts.tolist()])
    return np.where(counts >= fewest, seconds[order][np.maximum(counts.cumsum() - fewest, 0)], 0.0)


def _turn_time(site: Site, seconds: Reals, times: Reals, turned: Mask) -> float:
    """What drives that turn back usually take beyond the others, if the site allows less."""
    if turned.sum() < _FEWEST_TURNS or turned.all():
        return 0.0
    usual = max(1.0, float(np.median(seconds[~turned] / times[~turned])))
    beyond = seconds - usual * times
    is_over = beyond - site.turn_time * turned > site.tick / 2
    others = _upper_bound(is_over[~turned].sum(), (~turned).sum())
    if not _is_clearly_above(is_over[turned].sum(), turned.sum(), others):
        return 0.0
    turn_time = math.ceil(10 * np.median(beyond[turned])) / 10
    return turn_time if turn_time > site.turn_time else 0.0


class _Pool:
    """The lateness that many corridors share, as a factor or as seconds: whichever fits better."""

    def __init__(self, site: Site, edges: Indices, seconds: Reals, times: Reals) -> None:
        ends = np.sort([[site.index[name] for name in edge.key] for edge in site.edges], axis=1)
        corridors = (ends[:, 0] * len(site.index) + ends[:, 1])[edges]
        extras = seconds - times[edges]
        options = []
        for units, handicap in (times, 1.0), (np.ones(len(times)), _SECONDS_HANDICAP):
            lateness = np.ceil(100 * extras / units[edges]) / 100  # so that like drives are equal
            reach = _shared_reach(lateness, corridors)
            # The wrong scale is either loose, or tight only by leaving drives unexplained.
            misfit = handicap * reach * units.sum() * (FEWEST_CORRIDORS + (lateness > reach).sum())
            options.append((misfit or math.inf, reach, units, lateness))
        _, reach, self._units, lateness = min(options, key=lambda each: each[0])
        self._times, self._lateness = times, lateness[lateness <= reach]
        self.longest: Reals = times + reach * self._units  # s, by edge

    def tails(self, levels: Reals) -> tuple[Reals, Reals]:
        """The chance that a drive outlasts each level, by edge, and the same in a slow spell."""
        beyond = (levels - self._times[:, None]) / self._units[:, None] + 1e-9

        def outlasting(lateness: Reals) -> Indices:
            return len(lateness) - np.searchsorted(np.sort(lateness), beyond, "right")

        late = outlasting(self._lateness)
        tails = np.where(late > 0, _upper_bound(late, len(self._lateness)), 0.0)
        lately = np.zeros(tails.shape)
        for latest in (self._lateness[-count:] for count in _LATEST):
            late = outlasting(latest)
            is_slower = _is_clearly_above(late, len(latest), tails)
            lately = np.maximum(lately, is_slower * _upper_bound(late, len(latest)))
        return tails, lately


def _shared_reach(lateness: Reals, corridors: Indices) -> float:
    """The most lateness that is spread over the corridors, and not kept to a few."""
    order = np.argsort(-lateness, kind="stable")
    _, firsts = np.unique(corridors[order], return_index=True)
    touched = np.cumsum(np.isin(np.arange(len(order)), firsts))
    wanted = _SPREAD * np.minimum(np.arange(len(order)) + 1, len(firsts))
    # Drives of equal lateness stand or fall together.
    is_last = np.append(np.diff(lateness[order]) < -1e-9, True)
    is_last[: _fewest_lasting(len(order)) - 1] = False
    shared = np.flatnonzero(is_last & (touched >= np.maximum(FEWEST_CORRIDORS, wanted)))
    return max(0.0, float(lateness[order[shared[0]]])) if len(shared) else 0.0


def _longest(site: Site, edge: Edge) -> float:
    return max(seconds for seconds, _ in drive_times(edge.time, site.delays_of(edge)))


def _levels(site: Site, times: Reals, longest: Reals) -> Reals:
    """Seconds from each edge's time to its longest, which end on whole ticks."""
    dwells = np.array([site.waypoint(edge.origin).dwell for edge in site.edges])
    first, last = ([travel_ticks(s, site.tick) for s in each + dwells] for each in (times, longest))
    ticks = np.ceil(np.linspace(first, last, _LEVELS, axis=1) - 1e-9)
    return np.asarray(np.round(ticks * site.tick - dwells[:, None], 9))


def _declared_tails(site: Site, levels: Reals) -> Reals:
    tails = np.zeros(levels.shape)
    for row, edge in enumerate(site.edges):
        for delay in site.delays_of(edge):
            tails[row] += delay.chance * (delay.seconds(edge.time) - 1e-6 > levels[row])
    return np.minimum(tails, 1)


def _explains(tails: Reals, late: Reals, counts: Indices) -> bool:
    """On each edge, and on all together for being late at all and for the longest delay."""
    rows = np.arange(len(tails))
    columns = np.stack([0 * rows, np.maximum((tails > 0).sum(axis=1) - 1, 0)])
    expected = (tails[rows, columns] * counts[:, 0]).sum(axis=1) / counts.sum()
    overall = _is_clearly_above(late[rows, columns].sum(axis=1), counts.sum(), expected)
    return not (overall.any() or _is_clearly_above(late, counts, tails).any())


def _upper_bound(late: ArrayLike, counts: ArrayLike) -> Reals:
    k, n = np.asarray(late), np.asarray(counts)
    spread = _Z * np.sqrt(k * (n - k) / np.maximum(n, 1) + _Z**2 / 4)
    return np.asarray(np.minimum(1.0, (k + _Z**2 / 2 + spread) / (n + _Z**2)))


def evidence(late: ArrayLike, counts: ArrayLike, chance: ArrayLike) -> Reals:
    """The log likelihood ratio of the counted rate against that chance."""
    rate, chance = np.divide(late, np.maximum(counts, 1)), np.asarray(chance)
    divergence = rel_entr(rate, chance) + rel_entr(1 - rate, 1 - chance)
    return np.asarray(np.multiply(counts, np.minimum(divergence, 1e9)))


def _is_clearly_above(late: ArrayLike, counts: ArrayLike, chance: ArrayLike) -> Mask:
    is_above = np.greater(late, np.multiply(counts, chance))
    return np.asarray(is_above & (evidence(late, counts, chance) > CLEARLY))


def _timing(site: Site, levels: Reals, tails: Reals, differs: Mask, turn_time: float) -> Timing:
    """Rounds every drive up to one of three levels, chosen to add the least."""
    times, delays = {}, {}
    for row in np.flatnonzero(differs):
        edge, seconds, tail = site.edges[row], levels[row], tails[row]
        first, last = int((tail >= _ALWAYS).sum()), int((tail > 0).sum())
        if first:
            times[edge.key] = float(seconds[first])
        delays[edge.key] = _delays(seconds[first : last + 1], tail[first : last + 1], edge, first)
    return Timing(times, delays, turn_time)


def _delays(seconds: Reals, tail: Reals, edge: Edge, is_retimed: int) -> Delays:
    low, high = np.triu_indices(len(seconds))
    added = (
        seconds[low] * tail[0]
        + (seconds[high] - seconds[low]) * tail[low]
        + (seconds[-1] - seconds[high]) * tail[high]
    )
    cuts = [0, low[added.argmin()], high[added.argmin()], len(seconds) - 1]
    beyond = np.ceil(tail[cuts] * 1e4) / 1e4  # short numbers, for files
    time = seconds[0] if is_retimed else edge.time
    return tuple(
        Delay(round(float(chance), 4), extra=round(float(seconds[cut] - time), 9))
        for cut, chance in zip(cuts[1:], -np.diff(beyond), strict=True)
        if chance > 1e-6
    )
