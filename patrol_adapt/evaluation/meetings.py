"""How often the robots of a fleet get in each other's way."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import combinations, pairwise

from patrol_adapt.evaluation.steady import edge_frequencies
from patrol_adapt.evaluation.timetabled import kept_timetables
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.model.timetables import DueTimes

_HOUR = 3600.0  # s
_PASSING_DISTANCE = 1.0  # m that a robot takes up at a waypoint


def meetings_per_hour(site: Site, fleet: Fleet) -> float:
    """Head-on in a corridor, or at one waypoint. It is an average where robots draw their moves."""
    timetables = kept_timetables(site, fleet)
    flows = {robot: edge_frequencies(site, own) for robot, own in fleet.items()}
    rate = 0.0
    for one, other in combinations(fleet, 2):
        due = timetables.get(one), timetables.get(other)
        if due[0] and due[1] and due[0].lap == due[1].lap:
            rate += _in_a_lap(site, due[0], due[1]) / due[0].lap
        else:
            rate += _by_chance(site, flows[one], flows[other])
    return rate * _HOUR


def _stay(site: Site, waypoint: str) -> float:
    return site.waypoint(waypoint).dwell + _PASSING_DISTANCE / site.speed


def _by_chance(site: Site, one: Mapping[EdgeKey, float], other: Mapping[EdgeKey, float]) -> float:
    arrivals: Counter[str] = Counter()
    for (_, waypoint), flow in other.items():
        arrivals[waypoint] += flow  # type: ignore[assignment]
    rate = 0.0
    for key, flow in one.items():
        rate += flow * arrivals[key[1]] * 2 * _stay(site, key[1])
        if key[0] != key[1] and (back := key[::-1]) in other:
            rate += flow * other[back] * (site.edge_by_key[key].time + site.edge_by_key[back].time)
    return rate


def _in_a_lap(site: Site, one: DueTimes, other: DueTimes) -> int:
    count, leading_to = 0, defaultdict(list)
    for leg in _legs(other):
        leading_to[leg[0][1]].append(leg)
    for (here, there), start, end in _legs(one):
        stay = _stay(site, there)
        for _, _, its_end in leading_to[there]:
            count += (end - its_end + stay) % one.lap < 2 * stay
        for its, its_start, its_end in leading_to[here] if here != there else ():
            is_near = 0 < (end - its_start) % one.lap < end - start + its_end - its_start
            count += is_near and its[0] == there
    return count


def _legs(due: DueTimes) -> list[tuple[EdgeKey, float, float]]:
    stops = [(state.waypoint, time) for state, time in due.times.items()]
    stops.append((stops[0][0], stops[0][1] + due.lap))
    return [((here, there), start, end) for (here, start), (there, end) in pairwise(stops)]
