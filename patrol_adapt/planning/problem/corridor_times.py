"""The time of a corridor of several edges, as the optimiser counts it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from patrol_adapt.model.delays import Delay, Outcome
from patrol_adapt.model.site import Edge, Site

_MOST_OUTCOMES = 4  # that are kept as they are; each costs as much work as the corridor itself
_RARE = 1e-6


def corridor_edge(site: Site, path: Sequence[str]) -> Edge:
    """One edge between the path's ends, in ticks. For several late drives it is an estimate."""
    if site.has_fixed_times:
        return Edge(path[0], path[-1], sum(site.open_ticks[step] for step in pairwise(path)))
    steps = zip(pairwise(path), [None, *path], strict=False)
    (quickest, _), *late = _summed([site.outcomes(key, before) for key, before in steps])
    delays = (Delay(min(1.0, chance), extra=ticks - quickest) for ticks, chance in late)
    return Edge(path[0], path[-1], quickest, delays=tuple(delays))


def _summed(drives: Sequence[Sequence[Outcome]]) -> Sequence[Outcome]:
    """The longest outcome is what an attack begins on, and only one drive is then at its worst."""
    if len(drives) == 1:
        return drives[0]
    means = [sum(ticks * chance for ticks, chance in drive) for drive in drives]
    longest = round(sum(means) + max(d[-1].ticks - m for d, m in zip(drives, means, strict=True)))
    chances: Mapping[int, float] = {0: 1.0}
    for drive in drives:
        longer: defaultdict[int, float] = defaultdict(float)
        for passed, before in chances.items():
            for ticks, chance in drive:
                longer[min(longest, passed + ticks)] += before * chance
        chances = longer
    found = [Outcome(*each) for each in sorted(chances.items())]
    if len(found) > _MOST_OUTCOMES:
        half = len(found) // 2
        found = [_mean(found[:half]), _mean(found[half:-1]), found[-1]]
    return [outcome for outcome in found if outcome.chance >= _RARE]


def _mean(outcomes: Sequence[Outcome]) -> Outcome:
    total = sum(chance for _, chance in outcomes)
    return Outcome(round(sum(ticks * chance for ticks, chance in outcomes) / (total or 1)), total)
